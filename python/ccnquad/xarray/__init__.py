"""`ccnquad.fields` for xarray: coordinates are kept, and chunked input stays lazy under Dask.

Needs the ``xarray`` extra. ``dim`` names the dimension of a cell's points, modes, bins or moments. An array with
a ``units`` attribute is converted, or refused if that is not possible; one without is taken as SI. One that is
labelled as something else, such as a radius or dN/dlogD, is refused. σg and κ may be plain numbers. Each result is
a Dataset with CF attributes, which also holds ``status`` per cell.
"""

from collections.abc import Callable, Hashable, Mapping
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

try:
    import xarray as xr
except ImportError as error:
    raise ImportError("ccnquad.xarray needs xarray; install ccnquad with its [xarray] extra") from error

from ccnquad import fields
from ccnquad._support import checks
from ccnquad.moments.moment_set import MomentSet
from ccnquad.physics.kohler import PARTMC_CONSTANTS, Constants
from ccnquad.xarray._blocks import PerCell, apply
from ccnquad.xarray._labels import in_set_order, moment_coordinate
from ccnquad.xarray._units import in_our_units

__all__ = [
    "activate_bins",
    "activate_modes",
    "activate_moments",
    "activate_points",
    "aerosol_water",
    "ccn_from_bins",
    "ccn_from_modes",
    "ccn_from_moments",
    "ccn_from_points",
    "moments_from_points",
    "wet_diameter",
]


def moments_from_points(
    moment_set: MomentSet,
    dry_diameter: xr.DataArray,
    kappa: PerCell,
    number: xr.DataArray,
    *,
    dim: Hashable = "point",
) -> xr.Dataset:
    """``moments`` along the new dimension ``moment``, whose coordinate says which set they belong to."""
    labels = moment_coordinate(moment_set)
    items = {"dry_diameter": dry_diameter, "kappa": kappa, "number": number}
    result = apply(partial(fields.moments_from_points, moment_set), items, dim, {}, {"moments": labels})
    result["moments"].attrs = {"long_name": f"moments of set {moment_set.name}"}
    return result


def ccn_from_points(
    moment_set: MomentSet,
    dry_diameter: xr.DataArray,
    kappa: PerCell,
    number: xr.DataArray,
    supersaturation: ArrayLike,
    temperature: PerCell,
    *,
    dim: Hashable = "point",
) -> xr.Dataset:
    """``ccn`` (m⁻³) along the new dimension ``supersaturation`` (percent)."""
    checks.instance("moment_set", moment_set, MomentSet)
    items = {"dry_diameter": dry_diameter, "kappa": kappa, "number": number}
    return _ccn(partial(fields.ccn_from_points, moment_set), items, dim, supersaturation, temperature)


def ccn_from_moments(
    moment_set: MomentSet,
    moments: xr.DataArray,
    supersaturation: ArrayLike,
    temperature: PerCell,
    *,
    noise: float = 0.0,
    dim: Hashable = "moment",
) -> xr.Dataset:
    """``ccn`` (m⁻³) along the new dimension ``supersaturation`` (percent).

    Moments that `moments_from_points` labelled may come in any order, and those of another set are refused.
    """
    items = {"moments": in_set_order(moment_set, moments, dim)}
    routine = partial(fields.ccn_from_moments, moment_set, noise=noise)
    return _ccn(routine, items, dim, supersaturation, temperature)


def ccn_from_modes(
    number: xr.DataArray,
    median_diameter: xr.DataArray,
    sigma: PerCell,
    kappa: PerCell,
    supersaturation: ArrayLike,
    temperature: PerCell,
    *,
    constants: Constants = PARTMC_CONSTANTS,
    clip_negative: bool = False,
    dim: Hashable = "mode",
) -> xr.Dataset:
    """The exact ``ccn`` (m⁻³) of lognormal modes, along the new dimension ``supersaturation`` (percent)."""
    items = {"number": number, "median_diameter": median_diameter, "sigma": sigma, "kappa": kappa}
    return _ccn(
        partial(fields.ccn_from_modes, constants=constants, clip_negative=clip_negative),
        items,
        dim,
        supersaturation,
        temperature,
    )


def ccn_from_bins(
    edges: ArrayLike,
    number: xr.DataArray,
    kappa: PerCell,
    supersaturation: ArrayLike,
    temperature: PerCell,
    *,
    constants: Constants = PARTMC_CONSTANTS,
    clip_negative: bool = False,
    dim: Hashable = "bin",
) -> xr.Dataset:
    """The exact ``ccn`` (m⁻³) of size bins between rising dry diameters ``edges``, shared by all cells."""
    routine = partial(
        fields.ccn_from_bins,
        np.asarray(in_our_units("edges", edges)),
        constants=constants,
        clip_negative=clip_negative,
    )
    return _ccn(routine, {"number": number, "kappa": kappa}, dim, supersaturation, temperature)


def activate_modes(
    number: xr.DataArray,
    median_diameter: xr.DataArray,
    sigma: PerCell,
    kappa: PerCell,
    updraft: PerCell,
    temperature: PerCell,
    pressure: PerCell,
    *,
    dim: Hashable = "mode",
    **options: Any,
) -> xr.Dataset:
    """Droplets from an updraft on lognormal modes. Options and results are those of `fields.activate_modes`."""
    items = {"number": number, "median_diameter": median_diameter, "sigma": sigma, "kappa": kappa}
    return _activate(fields.activate_modes, items, dim, updraft, temperature, pressure, options)


def activate_bins(
    edges: ArrayLike,
    number: xr.DataArray,
    kappa: PerCell,
    updraft: PerCell,
    temperature: PerCell,
    pressure: PerCell,
    *,
    dim: Hashable = "bin",
    **options: Any,
) -> xr.Dataset:
    """Droplets from an updraft on size bins. Options and results are those of `fields.activate_bins`."""
    routine = partial(fields.activate_bins, np.asarray(in_our_units("edges", edges)))
    return _activate(
        routine, {"number": number, "kappa": kappa}, dim, updraft, temperature, pressure, options
    )


def activate_points(
    dry_diameter: xr.DataArray,
    kappa: PerCell,
    number: xr.DataArray,
    updraft: PerCell,
    temperature: PerCell,
    pressure: PerCell,
    *,
    dim: Hashable = "point",
    **options: Any,
) -> xr.Dataset:
    """Droplets from an updraft on points. Options and results are those of `fields.activate_points`."""
    items = {"dry_diameter": dry_diameter, "kappa": kappa, "number": number}
    return _activate(fields.activate_points, items, dim, updraft, temperature, pressure, options)


def activate_moments(
    moment_set: MomentSet,
    moments: xr.DataArray,
    updraft: PerCell,
    temperature: PerCell,
    pressure: PerCell,
    *,
    dim: Hashable = "moment",
    **options: Any,
) -> xr.Dataset:
    """Droplets from an updraft on moments. Options and results are those of `fields.activate_moments`."""
    items = {"moments": in_set_order(moment_set, moments, dim)}
    routine = partial(fields.activate_moments, moment_set)
    return _activate(routine, items, dim, updraft, temperature, pressure, options)


def wet_diameter(
    dry_diameter: xr.DataArray,
    kappa: PerCell,
    relative_humidity: PerCell,
    temperature: PerCell,
    *,
    constants: Constants = PARTMC_CONSTANTS,
    dim: Hashable = "point",
) -> xr.Dataset:
    """Each point's equilibrium ``wet_diameter`` (m). Relative humidity is a fraction, unless its units say percent."""
    items = {"dry_diameter": dry_diameter, "kappa": kappa}
    air = {"relative_humidity": relative_humidity, "temperature": temperature}
    return apply(partial(fields.wet_diameter, constants=constants), items, dim, air, {"wet_diameter": dim})


def aerosol_water(
    dry_diameter: xr.DataArray,
    kappa: PerCell,
    number: xr.DataArray,
    relative_humidity: PerCell,
    temperature: PerCell,
    *,
    constants: Constants = PARTMC_CONSTANTS,
    dim: Hashable = "point",
) -> xr.Dataset:
    """The ``water`` (kg m⁻³) that each cell's points hold in equilibrium."""
    items = {"dry_diameter": dry_diameter, "kappa": kappa, "number": number}
    air = {"relative_humidity": relative_humidity, "temperature": temperature}
    return apply(partial(fields.aerosol_water, constants=constants), items, dim, air, {"water": None})


def _ccn(
    routine: Callable[..., Any],
    items: Mapping[str, PerCell],
    dim: Hashable,
    supersaturation: ArrayLike,
    temperature: PerCell,
) -> xr.Dataset:
    levels = np.atleast_1d(checks.supersaturation(in_our_units("supersaturation", supersaturation)))
    coordinate = xr.Variable("supersaturation", levels, {"long_name": "supersaturation", "units": "percent"})
    if not isinstance(temperature, xr.DataArray) and not hasattr(temperature, "magnitude"):
        temperature = checks.temperature(temperature)
    routine = partial(routine, supersaturation=levels)
    return apply(routine, items, dim, {"temperature": temperature}, {"ccn": coordinate})


def _activate(
    routine: Callable[..., Any],
    items: Mapping[str, PerCell],
    dim: Hashable,
    updraft: PerCell,
    temperature: PerCell,
    pressure: PerCell,
    options: Mapping[str, Any],
) -> xr.Dataset:
    varying = {
        name: value
        for name, value in options.items()
        if np.ndim(value) or hasattr(value, "units") or isinstance(value, xr.DataArray)
    }
    fixed = {name: value for name, value in options.items() if name not in varying}
    air = {"updraft": updraft, "temperature": temperature, "pressure": pressure, **varying}
    results: dict[str, Hashable | None] = {"peak_supersaturation": None, "droplet_number": None}
    if "moments" in items:
        results["droplet_flux"] = None
    else:
        results |= dict.fromkeys(("number_fraction", "mass_fraction", "number_flux", "mass_flux"), dim)
    return apply(partial(routine, **fixed), items, dim, air, results)
