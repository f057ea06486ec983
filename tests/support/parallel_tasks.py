"""Tasks that workers in other processes can import."""

import os
import time
import warnings

from threadpoolctl import threadpool_info

from ccnquad._support import notices


def square(number):
    time.sleep(0.1 * (number == 0))  # so that the first finishes last
    if number < 0:
        raise ValueError(f"{number} is negative")
    if number % 2:
        notices.warn(f"{number} is odd")
    return number**2


def blas_threads(_):
    return {pool["num_threads"] for pool in threadpool_info() if pool["user_api"] == "blas"}


def die(_):
    os._exit(1)


def warnings_are_untouched(_):
    names = [getattr(category, "__name__", "") for _, _, category, *_ in warnings.filters]
    return "ccnquad" not in warnings.showwarning.__module__ and "CcnquadWarning" not in names
