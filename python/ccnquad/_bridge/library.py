"""The one door to Fortran: loads the build that suits this processor, and knows its routines and limits."""

import importlib
import importlib.util
import json
import os
from collections.abc import Iterator, Mapping
from enum import IntEnum
from importlib import resources
from typing import Any, Final, NamedTuple


class Status(IntEnum):
    """The status codes of the Fortran module. Those below 10 come with a usable result."""

    OK = 0
    ADJUSTED = 1
    OUTSIDE_DOMAIN = 2
    VOLUME_NOT_KEPT = 3
    LEFT_OVER = 4
    BAD_VALUE = 10
    BAD_SIZE = 11
    BAD_SET = 12
    UNKNOWN_PRESET = 13
    NOT_CONVERGED = 14
    POLE_IN_DOMAIN = 15
    NO_MEMORY = 16
    BAD_WAVELENGTH = 17
    BAD_INDEX = 18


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
# The routines and types of interfaces/python/ccnq_binding.f90.
BINDING: Final = importlib.import_module(f"ccnquad._wrapped_{VARIANT}").ccnq_binding
_DESCRIBED: Final = json.loads(resources.files(__package__).joinpath("routines.json").read_bytes())
VERSION: Final[str] = _DESCRIBED["version"]


class Argument(NamedTuple):
    """An argument as interfaces/routines/ describes it. A dimension is a name, and a number that is added to it."""

    name: str
    intent: str
    optional: bool
    dimensions: list[tuple[str, int]]
    limits: tuple[float, float]
    unit: str


ROUTINES: Final = {name: [Argument(*row) for row in rows] for name, rows in _DESCRIBED["routines"].items()}


class Twin(NamedTuple):
    """A Fortran object, which lives as long as its handle. Python's object has it as ``_fortran_twin``."""

    handle: Any
    address: int


def define(kind: str, *arguments: Any) -> tuple[Twin, int]:
    """Set up an object with the binding's ``define_<kind>``, and give its status."""
    handle = getattr(BINDING, f"{kind}_handle")()
    given = [each._fortran_twin.handle if hasattr(each, "_fortran_twin") else each for each in arguments]
    address, status = getattr(BINDING, f"define_{kind}")(handle, *given)
    return Twin(handle, int(address)), status


def namelist(options: Mapping[str, Any]) -> str:
    """Numbers, tuples and nested mappings as text that sets the same-named components of a Fortran type."""

    def assignments(prefix: str, values: Mapping[str, Any]) -> Iterator[str]:
        for name, value in values.items():
            if isinstance(value, Mapping):
                yield from assignments(f"{prefix}%{name}", value)
            elif items := value if isinstance(value, tuple) else (value,):
                yield f"{prefix}%{name} = {', '.join(map(repr, items))}"

    return f"&given {', '.join(assignments('options', options))} /"


def limits(name: str) -> tuple[float, float]:
    """The least and greatest value that the Fortran library takes for a quantity."""
    low, high = _DESCRIBED["limits"][name]
    return low, high


def describe(status: int) -> str:
    """A status in the Fortran module's words."""
    return bytes(BINDING.message(int(status))).decode().strip()


def check(status: int, subject: str) -> Status:
    """Raise ``ValueError`` if ``status`` comes without a result."""
    if status >= Status.BAD_VALUE:
        raise ValueError(f"{subject}: {describe(status)}")
    return Status(status)
