"""Moments, points and reconstructed CCN for fields of cells."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ccnquad._bridge.axes import run_along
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
    points, sizes = _points(dry_diameter, kappa, number), {"moment": len(_checked(moment_set))}
    found = _run("moments_from_points", moment_set, points, axis, threads=threads, sizes=sizes)
    return Moments(found["moments"], found["status"])


def points_from_moments(
    moment_set: MomentSet, moments: ArrayLike, *, axis: int = -1, threads: int = 1
) -> Points:
    """Points with each cell's moments, or with the nearest that a population can have."""
    given, sizes = checked_moments(moment_set, moments, axis), {"point": tables.sizes(moment_set).points}
    found = _run("points_from_moments", moment_set, given, axis, threads=threads, sizes=sizes)
    return Points(*map(found.__getitem__, Points._fields))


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
    points, sizes = _points(dry_diameter, kappa, number), {"kept": len(_checked(moment_set))}
    kept = _run("compress", moment_set, points, axis, threads=threads, sizes=sizes)
    return Points(kept["new_diameter"], kept["new_kappa"], kept["new_number"], kept["status"])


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
    air = {"supersaturation": checked_levels(supersaturation), "temperature": temperature}
    found = _run(
        "ccn_from_points", moment_set, _points(dry_diameter, kappa, number), axis, threads=threads, **air
    )
    return Ccn(found["ccn"], found["status"])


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
    air = {"supersaturation": checked_levels(supersaturation), "temperature": temperature}
    given = checked_moments(moment_set, moments, axis)
    found = _run("ccn_from_moments", moment_set, given, axis, noise=noise, threads=threads, **air)
    return Ccn(found["ccn"], found["status"])


def _points(dry_diameter: ArrayLike, kappa: ArrayLike, number: ArrayLike) -> dict[str, ArrayLike]:
    return {"dry_diameter": dry_diameter, "kappa": kappa, "number": number}


def checked_moments(moment_set: MomentSet, moments: ArrayLike, axis: int) -> dict[str, ArrayLike]:
    """The moments as an input of `run_along`."""
    _checked(moment_set)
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


def _checked(moment_set: MomentSet) -> MomentSet:
    checks.instance("moment_set", moment_set, MomentSet)
    return moment_set


def _run(
    routine: str, moment_set: MomentSet, items: dict[str, ArrayLike], axis: int, **others: Any
) -> dict[str, Any]:
    return run_along(
        routine, items, axis, lists_hold_for_all=False, moment_set=_checked(moment_set), **others
    )
