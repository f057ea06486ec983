"""Moments, points and reconstructed CCN for fields of cells."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ccnquad._bridge import library
from ccnquad._bridge.cells import over_cells
from ccnquad._support import checks
from ccnquad._support.checks import FloatArray
from ccnquad.moments import tables
from ccnquad.moments.moment_set import MomentSet


class Moments(NamedTuple):
    moments: FloatArray
    status: NDArray[np.int32]


class Points(NamedTuple):
    """Unused points have a number of zero."""

    dry_diameter: FloatArray
    kappa: FloatArray
    number: FloatArray
    status: NDArray[np.int32]


class Ccn(NamedTuple):
    ccn: FloatArray
    status: NDArray[np.int32]


def moments_from_points(
    moment_set: MomentSet,
    dry_diameter: ArrayLike,
    kappa: ArrayLike,
    number: ArrayLike,
    *,
    axis: int = -1,
    threads: int = 1,
) -> Moments:
    """Each cell's moments."""
    routine = _routine("moments_from_points", moment_set)
    (moments,), status = over_cells(
        routine, _points(dry_diameter, kappa, number), [len(moment_set)], axis, threads
    )
    return Moments(moments, status)


def points_from_moments(
    moment_set: MomentSet, moments: ArrayLike, *, axis: int = -1, threads: int = 1
) -> Points:
    """Points with each cell's moments, or with the nearest that a population can have."""
    routine = _routine("points_from_moments", moment_set)
    outputs = [*[tables.sizes(moment_set).points] * 3, None]
    (diameter, kappa, number, _), status = over_cells(
        routine, checked_moments(moment_set, moments, axis), outputs, axis, threads
    )
    return Points(diameter, kappa, number, status)


def compress(
    moment_set: MomentSet,
    dry_diameter: ArrayLike,
    kappa: ArrayLike,
    number: ArrayLike,
    *,
    axis: int = -1,
    threads: int = 1,
) -> Points:
    """At most one of each cell's points per moment, with the same moments."""
    routine = _routine("compress", moment_set)
    kept, status = over_cells(
        routine, _points(dry_diameter, kappa, number), [len(moment_set)] * 3, axis, threads
    )
    return Points(kept[0], kept[1], kept[2], status)


def ccn_from_points(
    moment_set: MomentSet,
    dry_diameter: ArrayLike,
    kappa: ArrayLike,
    number: ArrayLike,
    supersaturation: ArrayLike,
    temperature: ArrayLike,
    *,
    axis: int = -1,
    threads: int = 1,
) -> Ccn:
    """Each cell's reconstructed CCN, m⁻³."""
    levels = checked_levels(supersaturation)
    routine = _routine("ccn_from_points", moment_set, levels)
    (ccn,), status = over_cells(
        routine, _points(dry_diameter, kappa, number), [levels.size], axis, threads, temperature=temperature
    )
    return Ccn(ccn, status)


def ccn_from_moments(
    moment_set: MomentSet,
    moments: ArrayLike,
    supersaturation: ArrayLike,
    temperature: ArrayLike,
    *,
    noise: float = 0.0,
    axis: int = -1,
    threads: int = 1,
) -> Ccn:
    """Each cell's reconstructed CCN, m⁻³, straight from its moments.

    ``noise`` is the moments' relative uncertainty, up to 0.1. Detail that it could have made is smoothed away.
    """
    noise = checks.scalar("noise", noise, library.limits("noise"))
    levels = checked_levels(supersaturation)
    routine = _routine("ccn_from_moments", moment_set, levels, noise)
    (ccn,), status = over_cells(
        routine,
        checked_moments(moment_set, moments, axis),
        [levels.size],
        axis,
        threads,
        temperature=temperature,
    )
    return Ccn(ccn, status)


def _points(dry_diameter: ArrayLike, kappa: ArrayLike, number: ArrayLike) -> dict[str, ArrayLike]:
    return {"dry_diameter": dry_diameter, "kappa": kappa, "number": number}


def checked_moments(moment_set: MomentSet, moments: ArrayLike, axis: int) -> dict[str, ArrayLike]:
    """The moments as an input of `over_cells`."""
    shape = np.shape(moments)
    if axis in range(-len(shape), len(shape)) and shape[axis] != len(moment_set):
        raise ValueError(
            f"moments has length {shape[axis]} along axis {axis}, "
            f"but moment set {moment_set.name!r} has {len(moment_set)} moments"
        )
    return {"moments": moments}


def checked_levels(supersaturation: ArrayLike) -> FloatArray:
    """One or more supersaturations, in percent."""
    levels = np.atleast_1d(checks.supersaturation(supersaturation))
    if levels.ndim > 1 or not levels.size:
        raise ValueError(f"supersaturation must be one value or a list of them, not of shape {levels.shape}")
    return levels


def _routine(name: str, moment_set: MomentSet, *common: object) -> Callable[..., None]:
    checks.instance("moment_set", moment_set, MomentSet)
    return lambda first, last, *arrays: library.call(name, moment_set, first, last, *common, *arrays)
