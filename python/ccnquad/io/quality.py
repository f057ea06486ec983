"""Values that must not count: those flagged bad, as ARM, CF and instruments mark them, and fill values."""

import re
from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np

from ccnquad._support.checks import FloatArray
from ccnquad.io import netcdf
from ccnquad.io.netcdf import Variable
from ccnquad.io.request import Request, listed
from ccnquad.io.table import Column, Mask, Table
from ccnquad.labels.columns import AMOUNT_ROLES, FLAG, Label

_BAD = re.compile(
    r"\b(?:bad|incorrect|invalid\w*|fail\w*|missing|errors?|erroneous|fault[sy]?|reject\w*|discard\w*|unusable"
    r"|non ?functional|malfunction\w*|not (?:good|valid|ok|usable|use|passed)|out(?:side| of)(?: valid)? range)\b"
)
_DENIED = re.compile(
    r"\b(?:no|not|non|never|without)(?: known| \w+(?= err| fault))? (?!good|valid|ok|us|pass|func)\w+"
    r"|\w+ free\b|^(?:good with|pass).*"
)
_GOOD = re.compile(
    r"\b(?:normal|ok|good|valid|pass\w*|accept\w*|none|false|no (?:error|fault)s?|filling reservoir)\b"
)
_DOUBTFUL = re.compile("suspect|indeterminate|questionable")
_DECLARED = re.compile(r"(?i)(?:missing|fill)[ _]?values?\W{1,4}?(-?[1-9]\d*(?:\.\d+)?(?:e\+?\d+)?)")
_RUNS = [float(f"{'9' * digits}e{power}") for digits in range(3, 13) for power in range(-6, 40)]
_NINES = np.array([*_RUNS, *(np.float32(run) for run in _RUNS if 1 < run < 1e7 and np.float32(run) % 10)])
# A measured 999 lies among its neighbours. One that is this many times larger than both is a fill value.
_STANDS_OUT = 3


def _spaced(text: str) -> str:
    return " ".join(re.findall("[A-Z]?[a-z]+|[A-Z]+(?![a-z])", text)).lower()


def _is_bad(text: str) -> bool:
    return bool(_BAD.search(_DENIED.sub("", _spaced(text))))


def _flags(name: str, bad: Mask, reasons: Sequence[str]) -> Column:
    found = Label(name, FLAG, description="; ".join(reasons[:4])[:300])
    return Column(found, lambda: bad.astype(np.float64), lambda *_: name)


def text_flags(name: str, cells: Sequence[str], records: int) -> Column:
    """Return a column of flags in text, where all is bad but zero and words such as "OK"."""
    said = [cell for cell in dict.fromkeys(cells) if cell.strip("0 .,")]
    bad = [cell for cell in said if _is_bad(cell) or not _GOOD.search(_spaced(cell))]
    return _flags(name, np.isin(cells, bad).reshape(records, -1), bad)


def flags_of(variable: Variable, is_amount: bool) -> Iterator[Variable]:
    """Yield the flags that ``variable`` names, or that are named after it. An amount also has those of no owner."""
    variables = variable.group().variables
    listed_by = {name: _words(each, "ancillary_variables") for name, each in variables.items()}
    for name, flags in variables.items():
        said = f"{name} {netcdf.attribute(flags, 'standard_name')} {' '.join(flags.ncattrs())}"
        fits = netcdf.is_numeric(flags) and {*flags.dimensions} <= {*variable.dimensions}
        if fits and flags is not variable and re.search("(?i)qc|flag|quality|_assessment", said):
            within = [other for other in variables if other != name and f"_{other}_" in f"_{name}_"]
            owners = [other for other in variables if name in listed_by[other]] + sorted(within, key=len)[-1:]
            is_general = not owners and re.search("(?i)qc|flag|quality|status", name)
            if variable.name in owners or (is_amount and is_general):
                yield flags


def netcdf_flags(flags: Variable, values: FloatArray, request: Request) -> Column:
    """Return the column of a flag variable's ``values``. What is only suspect is kept."""
    codes = np.nan_to_num(values, posinf=0, neginf=0).clip(-(2.0**62), 2.0**62).astype(np.int64)
    bad, explained, reasons, unclear = np.zeros(codes.shape, np.bool_), codes == 0, [], []
    for mask, value, assessment, reason in _tests(flags):
        explained |= (found := (codes & mask != 0) if value is None else (codes & mask == value))
        if found.any() and _is_bad(assessment):
            bad |= found
            reasons.append(reason or f"flag {value or mask}")
        elif codes[found].any() and not any(kept.search(_spaced(assessment)) for kept in (_GOOD, _DOUBTFUL)):
            unclear.append(assessment)
    if kept := listed([*unclear, *map(str, np.unique(codes[~explained]))]):
        request.notes.append(f"{flags.name!r} does not say which are bad of {kept}, so their values are kept")
    return _flags(flags.name, bad, reasons)


def _tests(flags: Variable) -> Iterator[tuple[int, int | None, str, str]]:
    """Yield (mask, value, assessment, reason), for codes whose masked bits equal the value, or else are not 0."""
    own = any(name.endswith("_assessment") for name in flags.ncattrs())
    owner, prefix = (flags, "") if own else (flags.group(), "qc_")
    meanings = _words(flags, "flag_meanings")
    for name in owner.ncattrs() if own or not meanings else ():
        if arm := re.fullmatch(rf"{prefix}(bit|flag)_(\d\d?)_assessment", name):
            number, reason = int(arm[2]), netcdf.attribute(owner, name.replace("assessment", "description"))
            mask, value = (2 ** min(number, 62) // 2, None) if arm[1] == "bit" else (-1, number)
            yield mask, value, netcdf.attribute(owner, name), reason
    masks, values = ([int(code) for code in _words(flags, f"flag_{kind}")] for kind in ("masks", "values"))
    assessments = _words(flags, "flag_assessments") or meanings * (not own)
    codes = masks or [-1] * len(values), [*values] if values else [None for _ in masks]
    yield from zip(*codes, assessments, meanings, strict=False)


def _words(flags: Variable, name: str) -> list[str]:
    stored = flags.getncattr(name) if name in flags.ncattrs() else ""
    if isinstance(stored, str):
        return stored.replace(",", " ").split()
    return [item if isinstance(item, str) else str(int(item)) for item in np.ravel(stored).tolist()]


def without_flagged(tables: Sequence[Table], request: Request) -> Iterator[Table]:
    """Empty the flagged amounts, and leave out records that are bad as a whole, unless the file has no others."""
    masks = [sum((c.load() for c in table.having(FLAG)), np.zeros((len(table), 1))) > 0 for table in tables]
    lost = not all(bad.all() for bad in masks)
    for table, bad in zip(tables, masks, strict=True):
        whole = np.asarray(bad.all(axis=1))
        for flags in table.having(FLAG):
            name, reasons = flags.label.name, flags.label.description
            trouble = f"flagged bad in {name!r} ({reasons}; --column {name + '=ignore'!r} drops the flags)"
            records = table.records.where(whole & flags.load().any(axis=1))
            request.report(trouble if lost else f"{trouble}, but read for want of others", records, lost=lost)
        if (partly := bad & ~whole[:, np.newaxis]).any():
            table = table.changed(table.having(*AMOUNT_ROLES), partial(Column.filled, where=partly))
        yield table.without(whole & lost)


def without_fills(column: Column, table: Table, kind: str, request: Request) -> Column:
    """Empty the runs of nines, such as 99999.99, and any fill value that the title names."""
    values, role = column.load(), column.label.role
    fill = np.isin(values, _NINES) & (values > (9.9 if role == "kappa" else 99.9))
    if role in AMOUNT_ROLES and fill.any():
        others = np.pad(np.where(fill, 0, np.nan_to_num(values)), [(0, 0), (1, 1)])
        stands_out = values > _STANDS_OUT * np.maximum(others[:, :-2], others[:, 2:])
        is_long = (values >= 9999) & (values % 10 >= 9)
        is_all = (fill | ~(values >= 0)).all(axis=1, keepdims=True) & (values.shape[1] > 1)
        by_kind = {"bins": stands_out | (is_long & (values > 9999)), "modes": is_long}
        fill &= is_all | by_kind.get(kind, stands_out & is_long)
    if not (fill := fill | np.isin(values, [*map(float, _DECLARED.findall(table.title))])).any():
        return column
    trouble = f"{values[fill][0]:.9g} in {column.label.name!r} is taken as a fill value"
    request.report(trouble, table.records.where(np.broadcast_to(fill.any(axis=1), len(table))))
    return column.filled(fill)
