"""Loads the compiled kernels that suit this processor, and words their status codes."""

import importlib
import importlib.util
import os
from enum import IntEnum
from typing import Any

import numpy as np

from ccnquad.checks import FloatArray


class Status(IntEnum):
    """The status codes of the Fortran module. Those below 10 come with a usable result."""

    OK = 0
    ADJUSTED = 1
    OUTSIDE_DOMAIN = 2
    BAD_VALUE = 10
    BAD_SIZE = 11
    BAD_SET = 12
    UNKNOWN_PRESET = 13
    NOT_CONVERGED = 14
    POLE_IN_DOMAIN = 15
    NO_MEMORY = 16


def _has_avx2() -> bool:
    try:
        features = importlib.import_module("numpy._core._multiarray_umath").__cpu_features__
    except (ImportError, AttributeError):
        return False
    return bool(features.get("AVX2") and features.get("FMA3"))


def _variant() -> str:
    if os.environ.get("CCNQUAD_KERNELS") == "baseline" or not _has_avx2():
        return "baseline"
    return "avx2" if importlib.util.find_spec("ccnquad._kernels_avx2") else "baseline"


VARIANT = _variant()
binding: Any = importlib.import_module(f"ccnquad._wrapped_{VARIANT}").ccnq_binding


def describe(status: int) -> str:
    """A status in the Fortran module's words."""
    return bytes(binding.message(int(status))).decode().strip()


def check(status: int, subject: str) -> Status:
    """Raise ``ValueError`` if ``status`` comes without a result."""
    if status >= Status.BAD_VALUE:
        raise ValueError(f"{subject}: {describe(status)}")
    return Status(status)


def one_cell(items: FloatArray) -> FloatArray:
    """A one-dimensional array as a field of one cell, sharing its memory."""
    return items[np.newaxis, :, np.newaxis]
