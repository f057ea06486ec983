"""Labelled columns from text or netCDF: their roles, units and ranges."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache

import numpy as np
from numpy.typing import NDArray

from ccnquad._support import checks
from ccnquad._support.checks import FloatArray
from ccnquad.io.request import Request
from ccnquad.io.series import Records
from ccnquad.labels.columns import ROLES, SIZE_ROLES, SPREAD_ROLES, WIDTH_ROLES, Label
from ccnquad.labels.units import CONCENTRATION, PER_LENGTH, Unit

Mask = NDArray[np.bool_]


@dataclass(frozen=True)
class Column:
    """A label with its values, and the words for where each stands.

    ``load`` gives the values as written (NaN where missing) by (record, size). An axis along which they are
    the same may have length one. ``place`` takes both indices.
    """

    label: Label
    load: Callable[[], FloatArray]
    place: Callable[[int, int], str]

    def take(self, positions: Sequence[int]) -> "Column":
        """Return the column of some records."""
        load = cache(lambda: values[positions] if len(values := self.load()) > 1 else values)
        return Column(self.label, load, lambda record, size: self.place(positions[record], size))

    def filled(self, where: Mask, value: float = np.nan) -> "Column":
        """Return the column with some values emptied or replaced."""
        return replace(self, load=np.where(where, value, self.load()).view)

    def as_role(self, role: str) -> "Column":
        """Return the column with another role."""
        return replace(self, label=replace(self.label, role=role))

    def unit(self, request: Request) -> Unit:
        """Return the unit from the label or the options. It is never guessed from the values."""
        name, spelling, quantity = self.label.name, self.label.unit, ROLES[self.label.role]
        stated, given = quantity.find(spelling), request.units.get(quantity)
        if self.label.hides_factor:
            raise ValueError(f"{name!r} is scaled by a factor; write it in the unit, as in N (10^3 cm-3)")
        if quantity.is_foreign(spelling):
            per_mass = quantity in (CONCENTRATION, PER_LENGTH) and "g" in spelling.lower()
            raise ValueError(
                f"{name!r} is in {spelling!r}, which no option turns into {quantity.si}; convert the values"
                + (" (a number per kg of air needs the air density as a factor)" if per_mass else "")
            )
        if stated and given and stated != given:
            raise ValueError(
                f"{name!r} is in {stated.name}, but {quantity.option} says {given.name}; "
                "correct the file or drop the option"
            )
        if unit := stated or given:
            return unit
        if not quantity.option:
            raise ValueError(f"{name!r} has the unit {spelling!r}, but must be a pure number")
        cause = f"has the unknown unit {spelling!r}" if spelling else "has no unit"
        raise ValueError(f"{name!r} {cause}; state it in the file or, with no factor, by {quantity.choices}")

    def si(
        self,
        request: Request,
        where: Mask | bool = True,
        limits: tuple[float, float] | None = None,
        hint: str = "",
    ) -> FloatArray:
        """Return the values in SI, with a radius as a diameter, refusing impossible ones ``where`` they count."""
        quantity, unit, written = ROLES[self.label.role], self.unit(request), self.load()
        doubling = 2 if self.label.role.endswith("radius") else 1
        with np.errstate(over="ignore", invalid="ignore"):
            values = written * (unit.scale * doubling) + unit.offset
        low, high = limits or quantity.limits
        bad = ~(np.isfinite(values) & (values >= low) & (values <= high)) & where
        if not bad.any():
            return values
        record, size = np.minimum(np.argwhere(bad)[0], np.subtract(written.shape, 1))
        value = written[record, size]
        if not np.isfinite(value):
            cause = "missing (empty, NaN, flagged or a fill value)" if np.isnan(value) else "infinite"
        elif value < 0 and not unit.offset and not hint:
            cause = f"negative ({value:g})"
        elif quantity.option:
            cause = (
                f"{value:g} {unit.name}, outside the possible {low / doubling:g} to {high / doubling:g} "
                f"{quantity.si}; check the value and its unit (in the file, or {quantity.choices})"
            )
        else:
            cause = f"{value:g}, outside the possible {low:g} to {high:g}{hint}"
        raise ValueError(f"{self.place(record, size)} is {cause}")


@dataclass(frozen=True)
class Table:
    """What every layout is brought to: columns by record and size, under the file's title."""

    columns: Sequence[Column]
    records: Records
    title: str = ""
    kind: str = ""
    """What the sizes are, if the layout tells."""

    def __len__(self) -> int:
        return len(self.records.numbers)

    def having(self, *roles: str) -> list[Column]:
        """Return the columns that have any of ``roles``."""
        return [column for column in self.columns if column.label.role in roles]

    def pick(self, *roles: str) -> Column | None:
        """Return the one column that has any of ``roles``, refusing two."""
        if len(found := self.having(*roles)) > 1:
            first, second = (column.label.name for column in found[:2])
            raise ValueError(
                f"both {first!r} and {second!r} give the {roles[0].replace('_', ' ')}; "
                "give one of them its true role, or ignore, with --column NAME=ROLE"
            )
        return found[0] if found else None

    def changed(self, columns: Sequence[Column], change: Callable[[Column], Column]) -> "Table":
        """Return the table with a change to some of its ``columns``."""
        return replace(self, columns=[change(each) if each in columns else each for each in self.columns])

    def take(self, positions: Sequence[int]) -> "Table":
        """Return the table of some records."""
        columns = [column.take(positions) for column in self.columns]
        return replace(self, columns=columns, records=self.records.take(positions))

    def without(self, lost: Mask) -> "Table":
        """Return the table of the records that are not ``lost``."""
        return self.take(np.flatnonzero(~lost).tolist()) if lost.any() else self

    def by_sizes(self) -> Iterator["Table"]:
        """Yield the runs of records that share their sizes."""
        changes = np.zeros(len(self) - 1, np.bool_)
        for column in self.having(*SIZE_ROLES, *SPREAD_ROLES, *WIDTH_ROLES):
            if len(column.load()) > 1:
                changes |= np.diff(np.nan_to_num(column.load(), posinf=0, neginf=0), axis=0).any(axis=1)
        for run in np.split(np.arange(changes.size + 1), np.flatnonzero(changes) + 1):
            yield self.take(run.tolist()) if changes.any() else self


def check_length(length: int, what: str) -> None:
    """Refuse, before anything is allocated, more values than there may be particles."""
    if length > checks.MAX_PARTICLES:
        raise ValueError(
            f"{what} has {length:,} entries, over the limit of {checks.MAX_PARTICLES:,} particles"
        )


def temperatures(column: Column | None, request: Request) -> FloatArray:
    """Return each record's temperature, or one for all: the user's, else the column's, else the default."""
    if column is None or request.temperature is not None or column.load().size == 0:
        return np.array([request.default_temperature()])
    # A spreadsheet often states it in the first row only.
    stated = ~np.isnan(column.load())
    try:
        values = column.si(request, stated | ~stated.any(axis=1, keepdims=True))
    except ValueError as error:
        raise ValueError(f"{error}; or give --temperature") from None
    least, greatest = np.nanmin(values, axis=1), np.nanmax(values, axis=1)
    if (varies := least < greatest).any():
        raise ValueError(
            f"{column.label.name!r} varies from {least[varies][0]:g} to {greatest[varies][0]:g} K, but a "
            "population has one temperature; give --temperature"
        )
    return np.asarray(least)
