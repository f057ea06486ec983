"""From points to a CCN spectrum, by maximum entropy."""

import numpy as np
from numpy.typing import ArrayLike

from ccnquad._bridge import library
from ccnquad._support import checks, notices
from ccnquad._support.checks import FloatArray
from ccnquad.moments.moment_set import MomentSet
from ccnquad.population import Population

# A misfit of the projected moments below this moves the activated fraction too little to mention.
_NOTICEABLE = 1e-3


def ccn_spectrum(points: Population, supersaturation: ArrayLike, moment_set: MomentSet) -> FloatArray:
    """Reconstructed CCN concentration, m⁻³.

    Parameters
    ----------
    points : Population
        Usually from `quadrature` or `compress`. Its temperature is used.
    supersaturation : array_like
        Percent. The result has the same shape.
    moment_set : MomentSet
        Says which moments of s_c the spectrum is rebuilt from.
    """
    return _reconstruct(points, supersaturation, moment_set)[0]


def ccn_density(points: Population, supersaturation: ArrayLike, moment_set: MomentSet) -> FloatArray:
    """The derivative of `ccn_spectrum` by ln s, m⁻³. It is zero where the spectrum is a few exact steps."""
    return _reconstruct(points, supersaturation, moment_set)[1]


def activated_share(points: Population, supersaturation: float, moment_set: MomentSet) -> FloatArray:
    """The share of each point's number that activates at one supersaturation (percent).

    The shares, times the points' numbers, add up to `ccn_spectrum`.
    """
    checks.instance("points", points, Population)
    checks.instance("moment_set", moment_set, MomentSet)
    level = checks.scalar("supersaturation", supersaturation, (0.0, np.inf), "%")
    share = np.zeros(len(points))
    if len(points):
        cell = (points.dry_diameter, points.kappa, points.number, points.temperature)
        library.check(library.call("activated_share", moment_set, *cell, level, share), "points")
    return share


def _reconstruct(
    points: Population, supersaturation: ArrayLike, moment_set: MomentSet
) -> tuple[FloatArray, FloatArray]:
    checks.instance("points", points, Population)
    checks.instance("moment_set", moment_set, MomentSet)
    levels = checks.supersaturation(supersaturation)
    ccn, density = np.zeros(levels.shape), np.zeros(levels.shape)
    if len(points) and levels.size:
        cell = (points.dry_diameter, points.kappa, points.number, points.temperature)
        residual, status = library.call(
            "spectrum", moment_set, *cell, levels.ravel(), ccn.reshape(-1), density.reshape(-1)
        )
        if library.check(status, "points") == library.Status.ADJUSTED and residual > _NOTICEABLE:
            notices.warn(
                f"the spectrum matches the points' moments of s_c only to {residual:.2g} (relative)",
                stacklevel=3,
            )
    # Sums in Fortran and in NumPy may differ in the last bit.
    return np.minimum(ccn, points.total_number)[()], density[()]
