"""From points to a CCN spectrum, by maximum entropy."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ccnquad._bridge import cells, library
from ccnquad._support import checks, notices
from ccnquad._support.checks import FloatArray
from ccnquad.moments.moment_set import MomentSet
from ccnquad.population import Population, point_arrays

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
    air: dict[str, Any] = {"temperature": points.temperature, "supersaturation": level}
    share: FloatArray = cells.run("activated_share", moment_set=moment_set, **point_arrays(points), **air)[
        "share"
    ]
    return share


def _reconstruct(
    points: Population, supersaturation: ArrayLike, moment_set: MomentSet
) -> tuple[FloatArray, FloatArray]:
    checks.instance("points", points, Population)
    checks.instance("moment_set", moment_set, MomentSet)
    levels = checks.supersaturation(supersaturation)
    found = cells.run(
        "ccn_from_points",
        ["residual", "density"],
        moment_set=moment_set,
        **point_arrays(points),
        temperature=points.temperature,
        supersaturation=levels.ravel(),
    )
    if found["status"] == library.Status.ADJUSTED and found["residual"] > _NOTICEABLE:
        notices.warn(
            f"the spectrum matches the points' moments of s_c only to {found['residual']:.2g} (relative)",
            stacklevel=3,
        )
    ccn, density = found["ccn"].reshape(levels.shape), found["density"].reshape(levels.shape)
    # Sums in Fortran and in NumPy may differ in the last bit.
    return np.minimum(ccn, points.total_number)[()], density[()]
