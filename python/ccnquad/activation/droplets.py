"""Droplets from an updraft for fields of cells. `ccnquad.activate` explains the arguments that they share."""

from typing import Any, Final, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ccnquad._bridge import library
from ccnquad._bridge.axes import run_along
from ccnquad._support import checks
from ccnquad._support.checks import FloatArray
from ccnquad.activation.cloud import ACCOMMODATION, ANY_UPDRAFT, DRY_AIR, LATENT_HEAT, Air, ascent, rising_air
from ccnquad.activation.equilibrium import checked_edges
from ccnquad.moments.fields import checked_moments
from ccnquad.moments.moment_set import MomentSet
from ccnquad.physics.kohler import PARTMC_CONSTANTS, Constants


class Activation(NamedTuple):
    """Each cell's peak (percent) and droplets (m⁻³), and what activates of each mode, bin or point.

    A flux, in m/s, is the mean over the cell of a fraction times the updraft.
    """

    peak_supersaturation: FloatArray
    droplet_number: FloatArray
    number_fraction: FloatArray
    mass_fraction: FloatArray
    number_flux: FloatArray
    mass_flux: FloatArray
    status: NDArray[np.int32]


BY_CLASS: Final = ("number_fraction", "mass_fraction", "number_flux", "mass_flux")


class Droplets(NamedTuple):
    """Each cell's peak (percent), droplets (m⁻³) and their upward flux (m⁻² s⁻¹)."""

    peak_supersaturation: FloatArray
    droplet_number: FloatArray
    droplet_flux: FloatArray
    status: NDArray[np.int32]


def activate_modes(
    number: ArrayLike,
    median_diameter: ArrayLike,
    sigma: ArrayLike,
    kappa: ArrayLike,
    updraft: ArrayLike,
    temperature: ArrayLike,
    pressure: ArrayLike,
    *,
    spread: ArrayLike = 0.0,
    updraft_range: tuple[float, float] = ANY_UPDRAFT,
    accommodation: float = ACCOMMODATION,
    latent_heat: float = LATENT_HEAT,
    constants: Constants = PARTMC_CONSTANTS,
    air: Air = DRY_AIR,
    cloud_number: ArrayLike = 0.0,
    cloud_water: ArrayLike = 0.0,
    clip_negative: bool = False,
    axis: int = -1,
    threads: int = 1,
) -> Activation:
    """Droplets from up to 64 lognormal modes, given as for `ccn_from_modes`."""
    shared = ascent(updraft_range, accommodation, latent_heat, constants, air) | {"constants": constants}
    shared |= rising_air(updraft, temperature, pressure, spread, cloud_number, cloud_water)
    modes = {"number": number, "median_diameter": median_diameter, "sigma": sigma, "kappa": kappa}
    result = _activate("activate_modes", shared | {"clip_negative": clip_negative}, modes, axis, threads)
    if (result.status == library.Status.BAD_SIZE).any():
        raise ValueError(f"a cell may hold at most {library.limits('activated_modes')[1]:g} modes")
    return result


def activate_bins(
    edges: ArrayLike,
    number: ArrayLike,
    kappa: ArrayLike,
    updraft: ArrayLike,
    temperature: ArrayLike,
    pressure: ArrayLike,
    *,
    spread: ArrayLike = 0.0,
    updraft_range: tuple[float, float] = ANY_UPDRAFT,
    accommodation: float = ACCOMMODATION,
    latent_heat: float = LATENT_HEAT,
    constants: Constants = PARTMC_CONSTANTS,
    air: Air = DRY_AIR,
    cloud_number: ArrayLike = 0.0,
    cloud_water: ArrayLike = 0.0,
    clip_negative: bool = False,
    axis: int = -1,
    threads: int = 1,
) -> Activation:
    """Droplets from size bins, given as for `ccn_from_bins`."""
    shared = ascent(updraft_range, accommodation, latent_heat, constants, air) | {"constants": constants}
    shared |= rising_air(updraft, temperature, pressure, spread, cloud_number, cloud_water)
    bounds = checked_edges(edges, number, axis)
    bins = {"number": number, "kappa": kappa}
    return _activate(
        "activate_bins", shared | {"edges": bounds, "clip_negative": clip_negative}, bins, axis, threads
    )


def activate_points(
    dry_diameter: ArrayLike,
    kappa: ArrayLike,
    number: ArrayLike,
    updraft: ArrayLike,
    temperature: ArrayLike,
    pressure: ArrayLike,
    *,
    spread: ArrayLike = 0.0,
    updraft_range: tuple[float, float] = ANY_UPDRAFT,
    accommodation: float = ACCOMMODATION,
    latent_heat: float = LATENT_HEAT,
    constants: Constants = PARTMC_CONSTANTS,
    air: Air = DRY_AIR,
    cloud_number: ArrayLike = 0.0,
    cloud_water: ArrayLike = 0.0,
    axis: int = -1,
    threads: int = 1,
) -> Activation:
    """Droplets from points (m, m⁻³), each of which activates whole or not at all in one updraft."""
    shared = ascent(updraft_range, accommodation, latent_heat, constants, air) | {"constants": constants}
    shared |= rising_air(updraft, temperature, pressure, spread, cloud_number, cloud_water)
    points = {"dry_diameter": dry_diameter, "kappa": kappa, "number": number}
    return _activate("activate_points", shared, points, axis, threads)


def activate_moments(
    moment_set: MomentSet,
    moments: ArrayLike,
    updraft: ArrayLike,
    temperature: ArrayLike,
    pressure: ArrayLike,
    *,
    spread: ArrayLike = 0.0,
    updraft_range: tuple[float, float] = ANY_UPDRAFT,
    accommodation: float = ACCOMMODATION,
    latent_heat: float = LATENT_HEAT,
    air: Air = DRY_AIR,
    cloud_number: ArrayLike = 0.0,
    cloud_water: ArrayLike = 0.0,
    noise: float = 0.0,
    axis: int = -1,
    threads: int = 1,
) -> Droplets:
    """Droplets from the spectrum that `ccn_from_moments` gives, with the set's constants."""
    checks.instance("moment_set", moment_set, MomentSet)
    shared = ascent(updraft_range, accommodation, latent_heat, moment_set.constants, air)
    shared |= rising_air(updraft, temperature, pressure, spread, cloud_number, cloud_water)
    given = checked_moments(moment_set, moments, 0 if np.ndim(moments) == 1 else axis)
    found = run_along(
        "activate_moments",
        given,
        axis,
        ["droplet_flux"],
        moment_set=moment_set,
        noise=noise,
        threads=threads,
        **shared,
    )
    return Droplets(found["peak"], found["droplets"], found["droplet_flux"], found["status"])


def activation_of(found: dict[str, Any]) -> Activation:
    """The results of a routine that was asked for `BY_CLASS`."""
    return Activation(*(found[name] for name in ("peak", "droplets", *BY_CLASS, "status")))


def _activate(
    routine: str, shared: dict[str, Any], classes: dict[str, ArrayLike], axis: int, threads: int
) -> Activation:
    return activation_of(run_along(routine, classes, axis, BY_CLASS, threads=threads, **shared))
