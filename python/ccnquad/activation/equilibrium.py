"""What Köhler theory alone tells of a field of cells: exact CCN, wet diameters and aerosol water."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ccnquad._bridge.cells import over_classes, routine_with
from ccnquad._support import checks
from ccnquad._support.checks import FloatArray
from ccnquad.moments.fields import Ccn, checked_levels
from ccnquad.physics.kohler import PARTMC_CONSTANTS, Constants


class WetDiameter(NamedTuple):
    wet_diameter: FloatArray
    status: NDArray[np.int32]


class Water(NamedTuple):
    water: FloatArray
    status: NDArray[np.int32]


def ccn_from_modes(
    number: ArrayLike,
    median_diameter: ArrayLike,
    sigma: ArrayLike,
    kappa: ArrayLike,
    supersaturation: ArrayLike,
    temperature: ArrayLike,
    *,
    constants: Constants = PARTMC_CONSTANTS,
    axis: int = -1,
    threads: int = 1,
) -> Ccn:
    """Each cell's exact CCN, m⁻³, from lognormal modes.

    A mode has a ``number`` in m⁻³, a number median dry diameter in m, a geometric standard deviation and a κ.
    """
    levels = checked_levels(supersaturation)
    modes = {"number": number, "median_diameter": median_diameter, "sigma": sigma, "kappa": kappa}
    routine = _routine("ccn_from_modes", constants, levels)
    (ccn,), status = over_classes(routine, modes, [levels.size], axis, threads, temperature=temperature)
    return Ccn(ccn, status)


def ccn_from_bins(
    edges: ArrayLike,
    number: ArrayLike,
    kappa: ArrayLike,
    supersaturation: ArrayLike,
    temperature: ArrayLike,
    *,
    constants: Constants = PARTMC_CONSTANTS,
    axis: int = -1,
    threads: int = 1,
) -> Ccn:
    """Each cell's exact CCN, m⁻³, from bins whose ``number`` (m⁻³) is spread evenly in ln D.

    ``edges`` are the rising dry diameters, in m, that bound the bins of all cells.
    """
    levels = checked_levels(supersaturation)
    routine = _routine("ccn_from_bins", constants, levels, checked_edges(edges, number, axis))
    bins = {"number": number, "kappa": kappa}
    (ccn,), status = over_classes(routine, bins, [levels.size], axis, threads, temperature=temperature)
    return Ccn(ccn, status)


def wet_diameter(
    dry_diameter: ArrayLike,
    kappa: ArrayLike,
    relative_humidity: ArrayLike,
    temperature: ArrayLike,
    *,
    constants: Constants = PARTMC_CONSTANTS,
    axis: int = -1,
    threads: int = 1,
) -> WetDiameter:
    """Each point's diameter, m, in equilibrium with the air of its cell."""
    points = {"dry_diameter": dry_diameter, "kappa": kappa}
    air = {"temperature": temperature, "relative_humidity": relative_humidity}
    (wet,), status = over_classes(_routine("wet_diameter", constants), points, [-1], axis, threads, **air)
    return WetDiameter(wet, status)


def aerosol_water(
    dry_diameter: ArrayLike,
    kappa: ArrayLike,
    number: ArrayLike,
    relative_humidity: ArrayLike,
    temperature: ArrayLike,
    *,
    constants: Constants = PARTMC_CONSTANTS,
    axis: int = -1,
    threads: int = 1,
) -> Water:
    """The liquid water that each cell's points hold in equilibrium with its air, kg/m³."""
    points = {"dry_diameter": dry_diameter, "kappa": kappa, "number": number}
    air = {"temperature": temperature, "relative_humidity": relative_humidity}
    (water,), status = over_classes(
        _routine("aerosol_water", constants), points, [None], axis, threads, **air
    )
    return Water(water, status)


def checked_edges(edges: ArrayLike, number: ArrayLike, axis: int) -> FloatArray:
    """The edges of the bins that ``number`` has along ``axis``."""
    checked = checks.in_range("edges", edges, checks.DIAMETER_RANGE, "m")
    if checked.ndim != 1 or checked.size < 2 or (np.diff(checked) < 0).any():
        raise ValueError("edges must be a list of two or more rising diameters")
    shape = np.shape(number) or (1,)
    along = 0 if len(shape) == 1 else axis
    if along in range(-len(shape), len(shape)) and shape[along] != checked.size - 1:
        raise ValueError(f"{checked.size} edges bound {checked.size - 1} bins, but number has {shape[along]}")
    return checked


def _routine(name: str, constants: Constants, *common: object) -> Callable[..., None]:
    checks.instance("constants", constants, Constants)
    return routine_with(name, constants, *common)
