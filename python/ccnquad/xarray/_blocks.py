"""Runs a function of `ccnquad.fields` over the blocks of DataArrays, and describes its results."""

import re
from collections.abc import Callable, Hashable, Mapping
from itertools import combinations
from typing import Any, Final

import numpy as np
import xarray as xr

from ccnquad._bridge.library import Status
from ccnquad._support import checks, notices
from ccnquad.xarray._units import in_our_units

PerCell = xr.DataArray | float

_VERTICAL: Final = re.compile("(?i)lev|layer|height|alt|pres|stag|interface|half|^n?z")
# Long name, units and, where the CF table has one, standard name.
_DESCRIPTIONS: Final = {
    "ccn": (
        "number concentration of cloud condensation nuclei",
        "m-3",
        "number_concentration_of_cloud_condensation_nuclei_in_air",
    ),
    "droplet_number": (
        "number concentration of activated droplets",
        "m-3",
        "number_concentration_of_cloud_liquid_water_particles_in_air",
    ),
    "peak_supersaturation": ("peak supersaturation of the rising air", "percent"),
    "number_fraction": ("activated fraction of number", "1"),
    "mass_fraction": ("activated fraction of dry mass", "1"),
    "number_flux": ("mean of updraft times activated fraction of number", "m s-1"),
    "mass_flux": ("mean of updraft times activated fraction of dry mass", "m s-1"),
    "droplet_flux": ("upward flux of activated droplets", "m-2 s-1"),
    "wet_diameter": ("equilibrium wet diameter", "m"),
    "water": ("aerosol water", "kg m-3", "mass_concentration_of_water_in_ambient_aerosol_particles_in_air"),
}


def apply(
    routine: Callable[..., Any],
    items: Mapping[str, PerCell],
    dim: Hashable,
    per_cell: Mapping[str, PerCell],
    results: Mapping[str, xr.Variable | Hashable | None],
) -> xr.Dataset:
    """Call ``routine(*items, **per_cell)``, which returns ``results`` and then a status.

    A result lies along a new coordinate, along ``dim``, or (None) has one value for each cell.
    """
    arrays = {name: in_our_units(name, value) for name, value in {**items, **per_cell}.items()}
    for name in sorted(items, key=lambda name: name in ("sigma", "kappa")):
        array, first = arrays[name], arrays.get("number", arrays.get("dry_diameter", xr.DataArray()))
        cells = {*getattr(array, "dims", range(np.ndim(array)))}
        # One value, or one for each cell, stands for all modes or points.
        if name in ("sigma", "kappa") and cells <= {*first.dims} - {dim}:
            arrays[name] = xr.DataArray(array).expand_dims({dim: first.sizes[dim]})
        require_dimension(name, arrays[name], dim)
    _check_cells(arrays, dim)
    new = {axis.dims[0]: axis for axis in results.values() if isinstance(axis, xr.Variable)}
    axes = [getattr(axis, "dims", () if axis is None else (axis,)) for axis in results.values()]
    count, names = len(items), list(per_cell)

    def block(*arrays: Any) -> tuple[Any, ...]:
        along, others, holds_highest = arrays[:count], arrays[count:-1], arrays[-1]
        cells = np.broadcast_shapes(*(array.shape[:-1] for array in along), *map(np.shape, others))
        whole = (np.broadcast_to(array, (*cells, array.shape[-1])) for array in along)
        with notices.collected() as said:
            found = tuple(routine(*whole, **dict(zip(names, others, strict=True))))
        # A block may hold only a model's top, so the one with the highest pressure speaks for all.
        for message in (each for each in said if np.any(holds_highest) or not each.startswith("pressure")):
            notices.warn(message, notices.outside_ccnquad())
        return found

    pressure: Any = arrays.get("pressure")
    is_highest: Any = pressure == pressure.max() if getattr(pressure, "chunks", None) else True
    given = [*arrays.values(), is_highest]
    *values, status = xr.apply_ufunc(
        block,
        *(array if array.chunks is None else array.chunk({dim: -1}) for array in given[:count]),
        *given[count:],
        input_core_dims=[[dim]] * count + [[]] * (len(names) + 1),
        output_core_dims=[*axes, ()],
        dask="parallelized",
        output_dtypes=[np.float64] * len(results) + [np.int32],
        dask_gufunc_kwargs={"output_sizes": {name: axis.size for name, axis in new.items()}},
    )
    for name, value in zip(results, values, strict=True):
        value.attrs = dict(
            zip(("long_name", "units", "standard_name"), _DESCRIPTIONS.get(name, ()), strict=False)
        )
    status.attrs = {
        "standard_name": "status_flag",
        "flag_values": np.array(list(Status), np.int32),
        "flag_meanings": " ".join(code.name.lower() for code in Status),
    }
    return xr.Dataset({**dict(zip(results, values, strict=True)), "status": status}).assign_coords(new)


def _check_cells(arrays: Mapping[str, Any], dim: Hashable) -> None:
    """Refuse arrays without names, and warn of two dimensions that no array joins and that look like one axis."""
    for name, array in arrays.items():
        if np.ndim(array):
            checks.instance(name, array, xr.DataArray)
    labelled = [array for array in arrays.values() if isinstance(array, xr.DataArray)]
    # A dimension that is named after an argument is a sweep of it.
    sizes = {str(d): n for array in labelled for d, n in array.sizes.items() if d not in (dim, "w", *arrays)}
    for one, other in combinations(sizes, 2):
        is_staggered = abs(sizes[one] - sizes[other]) < 2 < sizes[one] + sizes[other]
        is_joined = any({one, other} <= {*map(str, array.dims)} for array in labelled)
        if not is_joined and (is_staggered or all(map(_VERTICAL.search, (one, other)))):
            notices.warn(
                f"no argument has both {one!r} and {other!r}, so each of one is paired with each of the other; if "
                "they are one axis, or staggered, bring all arguments to the same dimension first",
                notices.outside_ccnquad(),
            )


def require_dimension(name: str, array: xr.DataArray, dim: Hashable) -> None:
    checks.instance(name, array, xr.DataArray)
    if dim not in array.dims:
        raise ValueError(f"{name} has no dimension {dim!r}, only {array.dims}; name it with dim=")
