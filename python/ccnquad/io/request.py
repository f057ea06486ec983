"""What the user asked of one read, and the notes that the read leaves for them."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from itertools import groupby
from typing import Any

from ccnquad._support import checks
from ccnquad.labels.columns import ALL_ROLES, same_name
from ccnquad.labels.units import (
    CONCENTRATION,
    LENGTH,
    PER_LENGTH,
    TEMPERATURE,
    Quantity,
    Unit,
    kelvin,
    unsigned,
)

KINDS = ("particles", "modes", "bins")
DECIMALS = ("point", "comma")
_MARKS = {".": "point", ",": "comma"}
DATE_ORDERS = ("dmy", "mdy", "ymd")
_UNITS = {"diameter": [LENGTH], "number": [CONCENTRATION, PER_LENGTH], "temperature": [TEMPERATURE]}


@dataclass(frozen=True)
class Request:
    """The options of ``read``, which `new_request` checks. Notes become warnings once the read has succeeded."""

    timed: bool
    """Whether the records' times are wanted."""
    units: Mapping[Quantity, Unit]
    columns: Mapping[str, str]
    temperature: float | None = None
    kappa: float | None = None
    kind: str | None = None
    decimal: str | None = None
    group: str | None = None
    record: str | None = None
    date_order: str | None = None
    composition: Any = False
    notes: list[str] = field(default_factory=list)
    troubles: dict[str, list[int]] = field(default_factory=dict)
    """The records that each trouble touches, so that it is named once."""
    losses: list[str] = field(default_factory=list)
    """The troubles for which records were left out."""

    def default_temperature(self) -> float:
        """Return the temperature for input that states none."""
        if self.temperature is not None:
            return self.temperature
        self.notes.append(
            f"no temperature is given, so {checks.DEFAULT_TEMPERATURE} K is used; set it with --temperature"
        )
        return checks.DEFAULT_TEMPERATURE

    def replacing_kappa(self) -> float | None:
        """Return the κ that the user gave for input that has its own."""
        if self.kappa is not None:
            self.notes.append(f"--kappa {self.kappa:g} replaces the κ that the input holds")
        return self.kappa

    def records(self, count: int, what: str, *, can_average: bool = True) -> list[int]:
        """Return the numbers, from 1, that are chosen among ``count`` scans, times or levels."""
        if count == 0:
            raise ValueError(f"the file holds no {what}")
        is_all = self.record == "all" or (self.record == "mean" and can_average)
        if is_all or (self.record, count) == (None, 1):
            return list(range(1, count + 1))
        spans = _spans(self.record) if self.record not in (None, "mean") else []
        if spans and max(span[-1] for span in spans) <= count:
            return sorted({number for span in spans for number in span})
        average = ", or average them with --record mean" if can_average else ""
        raise ValueError(
            f"the file holds {count} {what}; choose one with --record 1 to {count}, take each with "
            f"--record all{average}"
        )

    def report(self, trouble: str, records: Iterable[int], *, lost: bool = False) -> None:
        """Note a trouble of some records. ``lost`` says that they are left out for it."""
        if numbers := [int(record) for record in records]:
            trouble = f"{trouble}, and left out" if lost else trouble
            self.troubles.setdefault(trouble, []).extend(numbers)
            self.losses.extend([trouble] * lost)

    def worded(self, trouble: str) -> str:
        """Return one trouble with its records, such as "records 2-4, 9: cut short, and left out"."""
        numbers = sorted(set(self.troubles[trouble]))
        if numbers == [0]:
            return trouble
        runs = [[n for _, n in run] for _, run in groupby(enumerate(numbers), lambda pair: pair[1] - pair[0])]
        spans = listed([f"{run[0]}-{run[-1]}" if run[1:] else str(run[0]) for run in runs])
        return f"{len(numbers)} records ({spans}): {trouble}" if numbers[1:] else f"record {spans}: {trouble}"

    @contextmanager
    def naming(self, name: object) -> Iterator["Request"]:
        """Yield a request for one input, whose errors and notes come to start with its name."""
        own = replace(self, notes=[], troubles={}, losses=[])
        try:
            yield own
        except ValueError as error:
            raise ValueError(f"{name}: {error}") from error.__cause__
        notes = [*dict.fromkeys(own.notes), *map(own.worded, own.troubles)]
        self.notes.extend(f"{name}: {note}" for note in notes)


def new_request(timed: bool, *, columns: Mapping[str, str] | None = None, **options: Any) -> Request:
    """Check the options of ``read``."""
    given = {name: value for name, value in options.items() if value is not None}
    units: dict[Quantity, Unit] = {}
    for what, quantities in _UNITS.items():
        if (spelling := given.pop(f"{what}_unit", None)) is not None:
            forms = [str(spelling), unsigned(str(spelling))] if what == "number" else [str(spelling)]
            if not (found := {each: unit for each in quantities for unit in map(each.find, forms) if unit}):
                raise ValueError(f"the unit {spelling!r} is not known; give {quantities[0].choices}")
            units |= found
    if not isinstance(columns, Mapping | None):
        raise ValueError("columns must map each column's name to its role")
    roles = {same_name(str(name)): str(role).lower() for name, role in (columns or {}).items()}
    for name, role in roles.items():
        _choice(f"the role of column {name!r}", role, ALL_ROLES)
    if given.get("composition") and "kappa" in given:
        raise ValueError("a composition has its species' own κ; drop kappa or composition")
    checked: dict[str, Callable[[Any], Any]] = {
        "temperature": lambda value: kelvin(value, units.get(TEMPERATURE)),
        "kappa": lambda value: checks.scalar("kappa", value, checks.KAPPA_RANGE),
        "kind": lambda value: _choice("kind", value, KINDS),
        "decimal": lambda value: _choice("decimal", _MARKS.get(str(value), value), DECIMALS),
        "date_order": lambda value: _choice("date_order", value, DATE_ORDERS),
        "composition": lambda value: value,
    }
    given = {name: checked.get(name, str)(value) for name, value in given.items()}
    if given.get("record", "all") not in ("all", "mean"):
        _spans(given["record"])
    return Request(timed and given.get("record") != "mean", units, roles, **given)


def _choice(name: str, value: str, choices: Sequence[str]) -> str:
    if value not in choices:
        raise ValueError(f"{name} must be one of {', '.join(choices)}, not {value!r}")
    return value


def _spans(record: str | None) -> list[range]:
    """Parse records such as "1-5,9"."""
    found = [re.fullmatch(r"\s*(\d{1,12})(?:-(\d{1,12}))?\s*", part) for part in str(record).split(",")]
    spans = [range(int(span[1]), int(span[2] or span[1]) + 1) if span else range(0) for span in found]
    if not all(span and span[0] >= 1 for span in spans):
        raise ValueError(f"record must be numbers from 1 such as 3 or 1-5,9, or all, or mean, not {record!r}")
    return spans


def listed(names: Sequence[str]) -> str:
    """Join names for a message, leaving out the middle of a long list."""
    return ", ".join(names if len(names) <= 8 else [*names[:6], "…", names[-1]])


def check_version(found: object, supported: int, what: str) -> None:
    """Refuse one of ccnquad's own formats if a later release wrote it."""
    if str(found) not in map(str, range(1, supported + 1)):
        raise ValueError(
            f"this {what} has format version {found}, but this release reads up to version {supported}; "
            "upgrade ccnquad"
        )
