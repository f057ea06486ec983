"""Open netCDF files safely, and take numbers and units from their variables."""

import os
import re
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import timedelta, timezone
from pathlib import Path
from typing import Any

import numpy as np

from ccnquad._support.checks import FloatArray
from ccnquad.io.classic import check_whole
from ccnquad.io.hdf5 import check_heaps
from ccnquad.io.table import check_length
from ccnquad.io.times import Time

Group = Any  # netCDF4.Dataset or netCDF4.Group; the library is imported only when a file is opened.
Variable = Any

_CLASSIC = (b"CDF\x01", b"CDF\x02", b"CDF\x05")
_HDF5 = b"\x89HDF"
_ZONE = re.compile(r"(.*\d:[\d:.]+|.*\d(?= [-+]))(?: *(?:UTC|GMT)? *([-+])| +)(\d\d?):?(\d\d)?")
_LIBRARY = threading.RLock()  # The netCDF library is not safe in threads.


def is_netcdf(start: bytes) -> bool:
    """Tell from a file's first bytes whether it is netCDF. HDF5 may follow a user block."""
    return start.startswith(_CLASSIC) or any(start.startswith(_HDF5, at) for at in (0, 512, 1024, 2048))


@contextmanager
def dataset(path: Path, mode: str = "r") -> Iterator[Group]:
    """Open a file whose name may be in any encoding."""
    import netCDF4

    name = os.fsencode(path.absolute()).decode("latin-1")
    with _LIBRARY, netCDF4.Dataset(name, "w" if mode == "w" else "r", encoding="latin-1") as root:
        yield root


@contextmanager
def open_input(path: Path, start: bytes) -> Iterator[Group]:
    """Open a file to read, with the library's errors as ``ValueError``."""
    if start.startswith(_CLASSIC):
        check_whole(path)
    else:
        check_heaps(path)
    try:
        with dataset(path) as root:
            yield root
    # The library raises each of these for damaged metadata.
    except (OSError, RuntimeError, AttributeError, UnicodeError) as error:
        cause = getattr(error, "strerror", None) or error
        raise ValueError(f"the netCDF file is truncated, damaged or still being written ({cause})") from error


def attribute(owner: Group | Variable, *names: str) -> str:
    """Return the first of the attributes ``names``, in any letter case, as text; "" if there is none."""
    present = {name.lower(): name for name in owner.ncattrs()}
    return next((str(owner.getncattr(present[name])).strip() for name in names if name in present), "")


def unit_of(variable: Variable) -> str:
    """Return the unit attribute, which CF calls ``units`` and PartMC ``unit``."""
    return attribute(variable, "units", "unit")


def inherited(group: Group, name: str) -> Variable | None:
    """Return the variable of ``group`` or of the nearest group above it."""
    while group is not None and name not in group.variables:
        group = group.parent
    return None if group is None else group.variables[name]


def is_numeric(variable: Variable) -> bool:
    """Tell whether ``variable`` holds plain real numbers."""
    return isinstance(variable.datatype, np.dtype) and variable.datatype.kind in "fiu"


def floats(variable: Variable, index: Any = ...) -> FloatArray:
    """Return ``variable[index]`` as float64, unpacked, with NaN for each fill, missing or invalid value.

    The library's own masking skips an attribute of another type than its variable, as many files have them.
    """
    from netCDF4 import default_fillvals

    if not is_numeric(variable):
        raise ValueError(f"{variable.name!r} must hold numbers")
    if index is ...:
        check_length(int(np.prod(variable.shape, dtype=object)), repr(variable.name))
    variable.set_auto_maskandscale(False)
    stored = np.asarray(variable[index])
    kind = stored.dtype if stored.dtype.kind == "f" else np.float64

    def numbers(name: str, kind: Any = kind) -> list[Any]:
        try:
            return list(np.ravel(variable.getncattr(name)).astype(kind)) if name in variable.ncattrs() else []
        except (TypeError, ValueError):
            if name in ("scale_factor", "add_offset"):
                raise ValueError(f"{variable.name!r} has an unusable {name}") from None
            return []

    with np.errstate(invalid="ignore", over="ignore"):
        fill = numbers("_FillValue") or [default_fillvals[stored.dtype.str[1:]]] * (stored.itemsize > 1)
        missing = np.isin(stored, np.array([*fill, *numbers("missing_value")], kind))
        if attribute(variable, "_unsigned").lower() == "true" and stored.dtype.kind == "i":
            stored = stored.view(stored.dtype.str.replace("i", "u"))
        for least in (*numbers("valid_min"), *numbers("valid_range")[:1]):
            missing |= stored < least
        for greatest in (*numbers("valid_max"), *numbers("valid_range")[1:]):
            missing |= stored > greatest
        values = np.array(stored, dtype=np.float64, copy=None)
        for name, operation in (("scale_factor", np.multiply), ("add_offset", np.add)):
            for term in numbers(name, np.float64)[:1]:
                operation(values, term, out=values)
    values[missing] = np.nan
    return values


def texts(variable: Variable) -> list[str]:
    """Return the values of a variable of strings, characters or numbers as text."""
    stored: Any = np.ma.atleast_1d(variable[...])
    if stored.dtype == "S1":
        stored = [b"".join(row.compressed()).decode(errors="replace") for row in np.ma.atleast_2d(stored)]
    return [str(cell).strip() for cell in stored]


def times(variable: Variable, values: FloatArray) -> tuple[list[Time], str]:
    """Return ``values`` of a CF time as dates on the file's own clock; failing that, as numbers with their unit."""
    import netCDF4

    known, unit = np.isfinite(values), unit_of(variable)
    try:
        calendar = attribute(variable, "calendar") or "standard"
        zone = _ZONE.fullmatch(unit)
        since, sign, hours, minutes = zone.groups("") if zone else (unit, "", "", "")
        offset = timedelta(hours=int(hours or 0), minutes=int(minutes or 0)) * int(f"{sign}1")
        dates: Any = netCDF4.num2date(np.where(known, values, 0), since, calendar, False, True)
        found, unit = [date.replace(tzinfo=timezone(offset) if offset else None) for date in dates], ""
    except (ValueError, OverflowError, TypeError):  # No date of origin, or a model's calendar
        found = values.tolist()
    return [time if is_known else None for time, is_known in zip(found, known, strict=True)], unit
