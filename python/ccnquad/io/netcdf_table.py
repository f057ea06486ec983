"""Read a table of particles, modes or bins from the variables of a netCDF group."""

from dataclasses import replace
from functools import cache

import numpy as np

from ccnquad.checks import FloatArray
from ccnquad.io import netcdf
from ccnquad.io.columns import AMOUNT_ROLES, ROLES, SIZE_ROLES, Label, label
from ccnquad.io.distributions import table_population
from ccnquad.io.netcdf import Group, Variable
from ccnquad.io.request import Request
from ccnquad.io.table import Column
from ccnquad.population import Population


def has_table(group: Group, request: Request) -> bool:
    """Tell whether any variable of ``group`` is a particle size."""
    return any(label(name, request.columns).role in SIZE_ROLES for name in group.variables)


def read_table(group: Group, request: Request, rows: slice = slice(None)) -> Population:
    """Read the variables along the sizes' dimension. One more dimension may count records."""
    labels = {name: _label(variable, request) for name, variable in group.variables.items()}
    sizes = [group.variables[name] for name, found in labels.items() if found.role in SIZE_ROLES]
    size = min(sizes, key=lambda variable: (variable.ndim == 0, variable.ndim))
    along = size.dimensions[-1] if size.ndim else None
    netcdf.check_length(size.shape[-1] if size.ndim else 1, repr(size.name))
    count = len(range(size.shape[-1])[rows]) if size.ndim else 1
    bounds = group.variables.get(netcdf.attribute(size, "bounds"))

    variables = [
        variable
        for name, variable in group.variables.items()
        if variable is not bounds
        and (
            labels[name].role in ROLES
            or (not labels[name].role and along in variable.dimensions and name != along)
        )
    ]
    others = {
        dimension: length
        for variable in variables
        if labels[variable.name].role and along in variable.dimensions
        for dimension, length in zip(variable.dimensions, variable.shape, strict=True)
        if dimension != along and length != 1
    }
    if len(others) > 1:
        raise ValueError(f"the table also varies along {', '.join(map(repr, others))}; select one cell first")
    across, length = next(iter(others.items()), ("", 1))
    netcdf.check_length(length * count, "the table")
    records = request.records(length, f"records along {across!r}" if across else "record", can_average=True)

    def column(variable: Variable) -> Column:
        found = labels[variable.name]

        @cache
        def load() -> FloatArray:
            index = []
            for dimension, extent in zip(variable.dimensions, variable.shape, strict=True):
                if dimension not in (along, across) and extent != 1:
                    raise ValueError(
                        f"{variable.name!r} lies along {dimension!r}, but the sizes lie along {along!r}; "
                        f"drop it with --column {variable.name}=ignore"
                    )
                chosen = slice(records[0], records[-1] + 1) if dimension == across else 0
                index.append(rows if dimension == along else chosen)
            values = netcdf.floats(variable, tuple(index) or ...)
            if across in variable.dimensions:
                axis = [name for name in variable.dimensions if name in (along, across)].index(across)
                values = _mean(values, axis, found)
            return (
                values.reshape(1) if found.role == "temperature" and not values.ndim else _all(values, count)
            )

        return Column(found, load, lambda i: f"{variable.name}[{i}]" if variable.ndim else variable.name)

    # A total or a mean size for each record is no column of the table.
    columns = [
        column(variable)
        for variable in variables
        if netcdf.is_numeric(variable) or labels[variable.name].role
        if along in variable.dimensions
        or not any(
            labels[other.name].role in _family(labels[variable.name].role) and along in other.dimensions
            for other in variables
        )
    ]
    if bounds is not None and bounds.shape == (count, 2):
        edges, middle = np.sort(netcdf.floats(bounds)), column(size)
        role = middle.label.role.rpartition("_")[2]
        columns += [middle.with_role(f"lower_{role}", lambda: edges[:, 0])]
        columns += [middle.with_role(f"upper_{role}", lambda: edges[:, 1])]
    return table_population(columns, request)


def _all(values: FloatArray, count: int) -> FloatArray:
    return values if values.ndim else np.full(count, values)


def _family(role: str) -> tuple[str, ...]:
    return next((roles for roles in (AMOUNT_ROLES, SIZE_ROLES) if role in roles), (role,))


def _mean(values: FloatArray, axis: int, found: Label) -> FloatArray:
    """Average over records. Only amounts add, so sizes and κ must be the same in all."""
    with np.errstate(all="ignore"):
        if found.role not in (*AMOUNT_ROLES, "temperature"):
            if np.any(np.ptp(values, axis=axis) > 0):
                raise ValueError(f"{found.name!r} differs between records; choose one with --record N")
            return np.asarray(values.min(axis=axis))
        # A negative amount must be reported, not hidden in a mean.
        least = values.min(axis=axis)
        return np.asarray(np.where((least < 0) & (found.role in AMOUNT_ROLES), least, values.mean(axis=axis)))


def _label(variable: Variable, request: Request) -> Label:
    found, unit = label(variable.name, request.columns), netcdf.unit_of(variable)
    if found.role not in ROLES or not unit:
        return found
    quantity = ROLES[found.role]
    if found.unit and quantity.find(found.unit) != quantity.find(unit):
        raise ValueError(f"the name of {variable.name!r} and its unit attribute {unit!r} disagree")
    return replace(found, unit=unit)
