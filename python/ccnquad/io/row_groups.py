"""Part a table's rows into records, and refuse to add up rows that are not one population."""

import re
import unicodedata
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cache
from itertools import accumulate
from statistics import median_low

import numpy as np

from ccnquad.io.request import Request
from ccnquad.io.series import Records, keyed
from ccnquad.io.text import is_number
from ccnquad.labels.columns import AMOUNT_ROLES, CASE, IGNORE, SIZE_ROLES, SPREAD_ROLES, TIME, Label

Cells = Mapping[Label, Sequence[str]]
# No fit tells apart two modes whose sizes and κ differ by less than this share, so they are one mode twice.
_SAME_MODE = 0.25
_OF_PARTICLES = re.compile("dens|rho|mass|mol|species|type|source|comp|charge|^(?:mode|bin)")
_VALUE = re.compile(r"\d*[.,]?\d+(?:[eE][-+]?\d+)?")


def records_of(cells: Cells, request: Request) -> tuple[Records, Sequence[Sequence[int]]]:
    """Return the chosen records and the rows of each."""
    count = len(next(iter(cells.values())))
    # Without amounts the rows are single particles, which a counter stamps one by one.
    if not count or not any(found.role in AMOUNT_ROLES for found in cells):
        return Records(request.records(1, "table")), [range(count)]
    keys = {found: _filled_down(cells[found]) for found in cells if found.role in (TIME, CASE)}
    is_wide, what = any(found.mode for found in cells), "rows"
    rows = [[row] for row in range(count)] if is_wide else _groups(keys, count)
    if keys and not is_wide:
        name = max(keys, key=lambda found: len(set(keys[found]))).name
        what = f"populations, as {name!r} varies (--column {name + '=ignore'!r} adds them all)"
    positions = [number - 1 for number in request.records(len(rows), what)]
    _check_other_groups(cells, rows[positions[0]], request)
    firsts = {found: [column[each[0]] for each in rows] for found, column in keys.items()}
    # Cases may differ in their number of modes, and the user's own choice of one is trusted.
    usual = median_low(map(len, rows)) if any(found.role == TIME for found in keys) else count
    for at in positions if keys and all(found.stem or found.role == TIME for found in keys) else ():
        if _repeats(cells, rows[at], usual):
            raise ValueError(
                f"the sizes come twice for {' '.join(column[at] for column in firsts.values())!r}; add a column "
                f"'case' to part them, or give --column {next(iter(keys)).name + '=case'!r} if they are one population"
            )
    crowded = (at + 1 for at in positions if len(rows[at]) >= 2 * usual)
    request.report("twice the usual number of rows, which are added up as one time", crowded)
    records = replace(keyed(firsts, range(1, len(rows) + 1), request), chosen=is_wide or len(rows) > 1)
    return records.take(positions), [rows[at] for at in positions]


def _filled_down(column: Sequence[str]) -> list[str]:
    """A spreadsheet may name a case in its first row only."""
    return list(accumulate(column, lambda above, cell: cell or above, initial=""))[1:]


def _groups(keys: Cells, count: int) -> list[list[int]]:
    """Return the rows that agree in all ``keys``, however a case is spelled."""
    groups: dict[tuple[str, ...], list[int]] = {}
    as_key = cache(lambda cell: unicodedata.normalize("NFKC", cell).casefold().rstrip("."))
    for row in range(count):
        groups.setdefault(tuple(as_key(column[row]) for column in keys.values()), []).append(row)
    return list(groups.values())


def _repeats(cells: Cells, rows: Sequence[int], usual: int) -> bool:
    """Tell whether each row has a twin, or there are more modes than ``usual`` and their sizes start anew."""

    def values(*roles: str) -> list[float]:
        column = next((cells[found] for found in cells if found.role in roles), None)
        picked = [column[row] if column else "1" for row in rows]
        return [float(cell.replace(",", ".")) if _VALUE.fullmatch(cell) else np.nan for cell in picked]

    size, kappa = values(*SIZE_ROLES), values("kappa")
    if len(rows) > 1000 or not any(found.role in SPREAD_ROLES for found in cells):
        return min(Counter(zip(size, kappa, strict=True)).values()) > 1
    alike = np.all([np.isclose(each, np.c_[each], _SAME_MODE, 0) for each in (size, kappa)], axis=0)
    starts_anew = len(rows) > usual + 1 and min(np.diff(size)) < 0 < max(np.diff(size))
    return bool(starts_anew or alike.sum(axis=1).min() > 1)


def _check_other_groups(cells: Cells, rows: Sequence[int], request: Request) -> None:
    """Refuse a column of unknown name whose groups of rows look like populations, and name any other."""
    for found, column in cells.items():
        is_unknown = found.role in ("", IGNORE) and re.match("(?!note|comment|unnamed).", found.stem)
        if is_unknown and 1 < len(counts := Counter(column[row] for row in rows)) < len(rows):
            said, is_numeric = f"{found.name!r} parts the rows into groups", is_number(column[rows[0]])
            advice = f"if they are separate populations, give --column {found.name + '=case'!r}"
            if _OF_PARTICLES.search(found.stem):
                advice = "if there are several populations, add a column 'case'"
            elif (is_numeric and len({*counts.values()}) == 1) or _repeats(cells, rows, len(rows)):
                raise ValueError(f"{said} that are alike; {advice}, or else the role ignore")
            if found.role or not is_numeric:
                request.notes.append(f"{said}, which are added up; {advice}")
