"""Read a table of particles, modes or bins from the variables of a netCDF group."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache, partial

import numpy as np

from ccnquad._support.checks import FloatArray
from ccnquad.io import netcdf, quality
from ccnquad.io.netcdf import Group, Variable
from ccnquad.io.request import Request, listed
from ccnquad.io.series import Records, keyed
from ccnquad.io.table import Column, Table, check_length
from ccnquad.labels import meaning
from ccnquad.labels.columns import (
    AMOUNT_ROLES,
    CASE,
    IGNORE,
    ROLES,
    SIZE_ROLES,
    SPREAD_ROLES,
    TIME,
    Label,
    label,
)
from ccnquad.labels.units import CONCENTRATION, PER_LENGTH

_Labelled = Sequence[tuple[Variable, Label]]
_FAMILIES = (AMOUNT_ROLES, SIZE_ROLES, SPREAD_ROLES + AMOUNT_ROLES[1:], *((role,) for role in ROLES))


def has_table(group: Group, request: Request) -> bool:
    """Tell whether any variable of ``group`` is a particle size."""
    return any(found.role in SIZE_ROLES for _, found in _labelled(group, request))


def netcdf_table(group: Group, request: Request) -> Table:
    """Read the variables along the sizes' dimension. One more dimension may count records."""
    labelled = _labelled(group, request)
    size, size_label = _size(labelled)
    amounts = [variable for variable, found in labelled if found.role in AMOUNT_ROLES]
    along = _row_dimension(size)
    amount = next((variable for variable in amounts if along in variable.dimensions), size)
    if amount is not size and _counts_records(along):
        along = ""  # Each time or level holds one mode.
    count = size.shape[size.dimensions.index(along)] if along else 1
    bounds = group.variables.get(netcdf.attribute(size, "bounds"))
    by_row = {found.role for variable, found in labelled if along in variable.dimensions}
    used = [pair for pair in labelled if pair[0] is not bounds and _is_column(*pair, along, by_row)]
    wanted = [role for role in ("kappa", "temperature") if getattr(request, role) is None]
    checked = [amount, *(variable for variable, found in used if found.role in wanted)]
    flags = {each.name: each for owner in checked for each in quality.flags_of(owner, owner is amount)}
    used = [(variable, found) for variable, found in used if variable.name not in flags]
    across, length = _record_dimension(used, along, count)
    others = [pair for pair in labelled if pair not in used]
    _account_for_others(others, along, across, request)
    check_length(length * count, "the table")
    numbers = request.records(length, f"records along {across!r}" if across else "record")
    selection = _Selection(along, count, across, numbers)
    columns = [selection.column(variable, found) for variable, found in used]
    for key in (each for each in columns if amounts and each.label.role in (TIME, CASE)):
        if np.ptp(key.load(), axis=1).any():
            raise ValueError(
                f"{key.label.name!r} varies along {along!r}, so the rows are not one population; give it a "
                f"dimension of its own, or add them all up with --column {key.label.name}=ignore"
            )
    for name, variable in flags.items():
        if label(name, request.columns).role != IGNORE:
            columns.append(quality.netcdf_flags(variable, selection.values(variable), request))
    totals = [pair for pair in others if "tot" in pair[1].stem and CONCENTRATION.find(pair[1].unit)]
    if len(totals) == 1 and {*totals[0][0].dimensions} <= {across}:
        columns.append(selection.column(*totals[0]).as_role("total"))
    if bounds is not None and bounds.shape == (count, 2):
        for side, edges in zip(("lower", "upper"), np.sort(netcdf.floats(bounds)).T, strict=True):
            role = f"{side}_{size_label.role.rpartition('_')[2]}"
            place = partial("{0}[{2}]".format, bounds.name)
            columns.append(Column(replace(size_label, role=role), edges[np.newaxis].view, place))
    return Table(columns, selection.records(group, length > 1, request), _title(group, size, amount))


@dataclass(frozen=True)
class _Selection:
    """The dimension of the table's rows with its length, and that of the records with those chosen."""

    along: str
    count: int
    across: str
    numbers: Sequence[int]

    def column(self, variable: Variable, found: Label) -> Column:
        def place(record: int, row: int) -> str:
            indices = {self.along: row, self.across: self.numbers[record] - 1}
            within = ", ".join(str(indices.get(name, 0)) for name in variable.dimensions)
            return f"{variable.name}[{within}]" if within else str(variable.name)

        return Column(found, cache(partial(self.values, variable)), place)

    def records(self, group: Group, chosen: bool, request: Request) -> Records:
        """Return the chosen records with their times and names."""
        keys, clocks = {}, []
        for variable in group.variables.values():
            found, is_text = label(variable.name, request.columns), not netcdf.is_numeric(variable)
            dimensions = variable.dimensions[:-1] if variable.dtype == "S1" else variable.dimensions
            is_clock = found.role == TIME or " since " in netcdf.unit_of(variable)
            is_case = chosen and (variable.name == self.across or (is_text and found.role in (CASE, IGNORE)))
            if dimensions == (self.across,) * bool(self.across) and is_clock and not is_text:
                clocks.append(variable)
            elif dimensions == (self.across,) * bool(self.across) and (is_clock or is_case):
                cells = netcdf.texts(variable)
                keys[Label(found.name, TIME if is_clock else CASE)] = [cells[n - 1] for n in self.numbers]
        records = replace(keyed(keys, self.numbers, request), chosen=chosen)
        if not clocks or not request.timed:
            return records
        clock = min(clocks, key=lambda each: each.name != self.across)
        times, unit = netcdf.times(clock, self.values(clock).ravel())
        return replace(records, times=times, time_unit=unit)

    def values(self, variable: Variable) -> FloatArray:
        """Return the chosen values by (record, size)."""
        first = self.numbers[0] - 1
        ranges = {self.across: slice(first, self.numbers[-1]), self.along: slice(None)}
        for dimension, length in zip(variable.dimensions, variable.shape, strict=True):
            if length != 1 and (dimension not in ranges or variable.dimensions.count(dimension) > 1):
                raise ValueError(
                    f"{variable.name!r} lies along {dimension!r}, but the sizes lie along {self.along!r}; "
                    f"drop it with --column {variable.name}=ignore"
                )
        values = netcdf.floats(variable, tuple(ranges.get(name, 0) for name in variable.dimensions) or ...)
        order = [name for name in variable.dimensions if name in ranges]
        if self.across not in order:
            return values.reshape(1, values.size)
        by_record = np.moveaxis(values, order.index(self.across), 0)[np.subtract(self.numbers, first + 1)]
        return by_record.reshape(len(self.numbers), self.count if self.along in order else 1)


def _labelled(group: Group, request: Request) -> _Labelled:
    named = [(variable, _label(variable, request)) for variable in group.variables.values()]

    def described(variable: Variable, found: Label) -> Label:
        """Let a description give a role, unless a name already gives it."""
        if found.role:
            return found
        guess = meaning.by_description(found, netcdf.attribute(variable, "long_name"))
        family = next((roles for roles in _FAMILIES if guess.role in roles), ())
        taken = any(
            rival.role in family and other.dimensions == variable.dimensions for other, rival in named
        )
        return found if taken else guess

    return [(variable, described(variable, found)) for variable, found in named]


def _label(variable: Variable, request: Request) -> Label:
    found, unit = label(variable.name, request.columns), netcdf.unit_of(variable)
    if found.role in ROLES and found.unit and unit:
        quantity = ROLES[found.role]
        if quantity.find(found.unit) != quantity.find(unit):
            raise ValueError(f"the name of {variable.name!r} and its unit attribute {unit!r} disagree")
    description = "; ".join(filter(None, (netcdf.attribute(variable, name) for name in meaning.DESCRIPTIONS)))
    return replace(found, unit=unit or found.unit, description=description)


def _counts_records(dimension: str) -> bool:
    return label(dimension, {}).role in (TIME, CASE)


def _row_dimension(variable: Variable) -> str:
    """Return the last dimension that is not of times, levels or length one, if there is such; "" for a scalar."""
    dimensions = reversed(list(zip(variable.dimensions, variable.shape, strict=True)))
    return str(min(dimensions, key=lambda d: (_counts_records(d[0]), d[1] == 1), default=("", 1))[0])


def _size(labelled: _Labelled) -> tuple[Variable, Label]:
    """Return the size that runs along the amounts, and not one such as each scan's mean diameter.

    Of several distributions, the user's choice comes first, and then one that merges the others.
    """
    sizes = [pair for pair in labelled if pair[1].role in SIZE_ROLES]
    sized = {_row_dimension(variable) for variable, _ in sizes}
    ranked = [
        (_row_dimension(variable) in sized, not found.stem, "merged" in found.stem, variable.ndim, -at)
        for at, (variable, found) in enumerate(labelled)
        if found.role in AMOUNT_ROLES
    ]
    along = _row_dimension(labelled[-max(ranked)[-1]][0]) if ranked else ""
    return min(sizes, key=lambda pair: (pair[0].ndim == 0, _row_dimension(pair[0]) != along, pair[0].ndim))


def _is_column(variable: Variable, found: Label, along: str, by_row: set[str]) -> bool:
    if found.role not in ROLES:
        is_data = along in variable.dimensions and variable.name != along and netcdf.is_numeric(variable)
        return is_data and found.role != IGNORE
    if along in variable.dimensions:
        return True
    # One value stands for all rows, unless it sums them up: a total, or a mean size or width.
    return by_row.isdisjoint(next(roles for roles in _FAMILIES if found.role in roles))


def _record_dimension(used: _Labelled, along: str, count: int) -> tuple[str, int]:
    others: dict[str, int] = {}
    for variable, found in used:
        if found.role in AMOUNT_ROLES and found.stem and along not in variable.dimensions and count > 1:
            raise ValueError(
                f"{variable.name!r} is one value for {count} rows, and may be their total; if each row has "
                f"this amount, say so with --column {variable.name}={found.role}"
            )
        if found.role in ROLES and (along in variable.dimensions or not along):
            others |= dict(zip(variable.dimensions, variable.shape, strict=True))
    others.pop(along, None)
    if len(varying := [name for name, length in others.items() if length != 1]) > 1:
        raise ValueError(
            f"the table also varies along {', '.join(map(repr, varying))}; select one cell first"
        )
    return next(((name, others[name]) for name in varying or others), ("", 1))


def _account_for_others(unused: _Labelled, along: str, across: str, request: Request) -> None:
    """Name the particles that lie along other dimensions, such as those of a second species or instrument."""
    apart = [(variable, found) for variable, found in unused if {*variable.dimensions} - {along, across}]
    if chosen := [repr(found.name) for _, found in apart if found.role in ROLES and not found.stem]:
        raise ValueError(
            f"{listed(chosen)} would be dropped, as they do not lie along {along!r} like the other sizes and "
            "numbers; join all particles in one table, or read one kind at a time"
        )
    if others := [
        repr(found.name)
        for variable, found in apart
        if found.role != IGNORE
        and variable.size > 1
        and any(q.find(found.unit) for q in (CONCENTRATION, PER_LENGTH))
    ]:
        request.notes.append(
            f"the particles along {along!r} are read, and not those in {listed(others)}; --column NAME=ROLE "
            "chooses another amount"
        )


def _title(group: Group, size: Variable, amount: Variable) -> str:
    """Return what the file says of the table outside its variables' names and descriptions."""
    general = ("title", "summary", "comment", "instrument", "diameter", "size")
    remarks = [str(group.getncattr(name)) for name in group.ncattrs() if name.lower().startswith(general)]
    for variable in (size, amount):
        others = (variable.getncattr(name) for name in variable.ncattrs() if name not in meaning.DESCRIPTIONS)
        remarks += [remark for remark in others if isinstance(remark, str)]
    return "\n".join([*remarks, *size.dimensions])
