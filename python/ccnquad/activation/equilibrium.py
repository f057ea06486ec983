"""What Köhler theory alone tells of a field of cells: exact CCN, wet diameters and aerosol water."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ccnquad._bridge.axes import run_along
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
    clip_negative: bool = False,
    axis: int = -1,
    threads: int = 1,
) -> Ccn:
    """Each cell's exact CCN, m⁻³, from lognormal modes.

    A mode has a ``number`` in m⁻³, a number median dry diameter in m, a geometric standard deviation and a κ.
    With ``clip_negative``, a negative number, as advection leaves, counts as zero. Otherwise its cell fails.
    """
    modes = {"number": number, "median_diameter": median_diameter, "sigma": sigma, "kappa": kappa}
    air = {"supersaturation": checked_levels(supersaturation), "temperature": temperature}
    found = _run("ccn_from_modes", modes, constants, axis, threads, clip_negative=clip_negative, **air)
    return Ccn(found["ccn"], found["status"])


def ccn_from_bins(
    edges: ArrayLike,
    number: ArrayLike,
    kappa: ArrayLike,
    supersaturation: ArrayLike,
    temperature: ArrayLike,
    *,
    constants: Constants = PARTMC_CONSTANTS,
    clip_negative: bool = False,
    axis: int = -1,
    threads: int = 1,
) -> Ccn:
    """Each cell's exact CCN, m⁻³, from bins whose ``number`` (m⁻³) is spread evenly in ln D.

    ``edges`` are the rising dry diameters, in m, that bound the bins of all cells. ``clip_negative`` is as in
    `ccn_from_modes`.
    """
    air = {"supersaturation": checked_levels(supersaturation), "temperature": temperature}
    bins, bounds = {"number": number, "kappa": kappa}, checked_edges(edges, number, axis)
    found = _run(
        "ccn_from_bins", bins, constants, axis, threads, edges=bounds, clip_negative=clip_negative, **air
    )
    return Ccn(found["ccn"], found["status"])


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
    found = _run("wet_diameter", points, constants, axis, threads, **air)
    return WetDiameter(found["wet_diameter"], found["status"])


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
    found = _run("aerosol_water", points, constants, axis, threads, **air)
    return Water(found["water"], found["status"])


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


def _run(
    routine: str, items: dict[str, ArrayLike], constants: Constants, axis: int, threads: int, **others: Any
) -> dict[str, Any]:
    checks.instance("constants", constants, Constants)
    return run_along(routine, items, axis, constants=constants, threads=threads, **others)
