"""From moments to a quadrature, by linear programming."""

from typing import Final, Literal

import numpy as np
from numpy.typing import ArrayLike

from ccnquad._bridge import cells, library
from ccnquad._support import checks, notices
from ccnquad._support.checks import FloatArray
from ccnquad.moments import tables
from ccnquad.moments.kernels import CLASS_KINDS
from ccnquad.moments.moment_set import MomentSet
from ccnquad.population import Population, points_in_use

# Relative misfits of a moment: accepted from a vertex, worth a warning, and too large for an answer.
_EXACT: Final = 1e-10
_NOTICEABLE: Final = 1e-6
_HOPELESS: Final = 0.1
# A node whose kernel exceeds a moment by more than this could take only a share of the number that rounding loses.
_UNUSABLE: Final = 1e14
# In the distance from the bulk, ln κ counts twice as much as ln D, and κ below this offset is as good as none.
_KAPPA_WEIGHT: Final = 2
_KAPPA_OFFSET: Final = 0.01


def quadrature(
    moment_set: MomentSet,
    moments: ArrayLike,
    temperature: float = checks.DEFAULT_TEMPERATURE,
    method: Literal["guided", "paper"] = "guided",
) -> Population:
    """A few weighted points with the given moments.

    Parameters
    ----------
    moment_set : MomentSet
    moments : array_like
        As `MomentSet.moments` gives them.
    temperature : float
        K. The points carry it; it does not affect where they are.
    method : {"guided", "paper"}
        ``"guided"`` gives a spectrum that does not depend on which vertex the solver stops at.
        ``"paper"`` is the entropy-cost program of Fierce & McGraw (2017), whose spectrum does.

    Moments that no population has give the nearest answer with a `CcnquadWarning`, or a
    ``ValueError`` if that is more than 10 % off.
    """
    values = tables.checked_moments(moment_set, moments)
    temperature = checks.temperature(temperature)
    if method not in ("guided", "paper"):
        raise ValueError(f"method must be 'guided' or 'paper', not {method!r}")
    return solve(moment_set, values, tables.grid(moment_set), temperature, method)


def solve(
    moment_set: MomentSet,
    moments: FloatArray,
    nodes: tuple[FloatArray, FloatArray],
    temperature: float,
    method: str,
) -> Population:
    """The program on the given nodes.

    The Fortran module's own points join the nodes. They refine the grid where this population needs
    it, so the program is feasible even for a single size, and they carry the guides.
    """
    guided = method == "guided"
    seeds = seed_points(moment_set, moments, temperature, guided)
    if not len(seeds):
        return seeds
    diameter, kappa = np.append(nodes[0], seeds.dry_diameter), np.append(nodes[1], seeds.kappa)
    table = tables.kernel_values(moment_set, diameter, kappa, guides=guided)
    share = seeds.number / seeds.total_number
    target, scale = table[:, -len(seeds) :] @ share, np.abs(table[:, -len(seeds) :]) @ share
    if guided:
        weights = vertex(table, target, scale, _compactness_cost(seeds, diameter, kappa))
    else:
        cost = entropy_cost(moment_set, moments, table)
        weights = vertex(table[:, : -len(seeds)], target, scale, cost[: -len(seeds)])
        if weights is None:
            weights = vertex(table, target, scale, cost)
    if weights is None:
        # On the boundary of moment space the seeds are the only vertex, and too ill-conditioned for HiGHS.
        return seeds
    used = np.flatnonzero(weights)
    used = used[np.lexsort((kappa[used], diameter[used]))]
    return Population(diameter[used], kappa[used], weights[used] * seeds.total_number, temperature)


def entropy_cost(moment_set: MomentSet, moments: FloatArray, table: FloatArray) -> FloatArray:
    """The paper's cost at each column of ``table``: minus the log of the maximum-entropy density, plus a constant."""
    return -tables.bivariate_density(moment_set, moments).multiplier @ table


def vertex(table: FloatArray, target: FloatArray, scale: FloatArray, cost: FloatArray) -> FloatArray | None:
    """Least-cost weights ≥ 0 with ``table @ weights == target``, or None if HiGHS finds none to `_EXACT`."""
    from scipy.optimize import linprog, nnls

    # Volume rows span 15 decades, so scale rows by their moments and columns by their largest entry.
    scale = np.maximum(scale, 1e-100)
    rows, right = table / scale[:, np.newaxis], target / scale
    largest = np.abs(rows).max(axis=0)
    usable = np.flatnonzero(largest < _UNUSABLE)
    if not usable.size:
        return None
    rows = rows[:, usable] / largest[usable]
    options = {"presolve": False, "primal_feasibility_tolerance": 1e-9, "maxiter": 2000}
    result = linprog(
        cost[usable] / largest[usable], A_eq=rows, b_eq=right, method="highs-ds", options=options
    )  # type: ignore[call-overload]
    if not result.success:
        return None
    # HiGHS drops tiny entries and stops at its tolerance, so solve again on its basis.
    basis = np.flatnonzero(result.x)
    try:
        amounts, misfit = nnls(rows[:, basis], right, maxiter=100 * len(rows))
    except (RuntimeError, np.linalg.LinAlgError):  # older SciPy cycles on a basis that is nearly singular
        return None
    if misfit > _EXACT:
        return None
    weights = np.zeros(table.shape[1])
    weights[usable[basis]] = amounts / largest[usable[basis]]
    return weights


def _compactness_cost(seeds: Population, diameter: FloatArray, kappa: FloatArray) -> FloatArray:
    """Squared distance from the bulk, by number and by volume, so that the points are plausible particles."""
    cubes = seeds.number * seeds.dry_diameter**3
    relative = diameter / np.cbrt(cubes.sum() / seeds.total_number)
    bulk_kappa = cubes @ seeds.kappa / cubes.sum()
    distance = (
        np.log(relative) ** 2
        + (_KAPPA_WEIGHT * np.log((kappa + _KAPPA_OFFSET) / (bulk_kappa + _KAPPA_OFFSET))) ** 2
    )
    return np.asarray((1 + relative**3) * distance)


def seed_points(moment_set: MomentSet, moments: FloatArray, temperature: float, guided: bool) -> Population:
    """The Fortran module's points for these moments, or for the nearest that a population has."""
    room = {"point": tables.sizes(moment_set).points}
    found = cells.run("points_from_moments", ["residual"], moment_set=moment_set, moments=moments, sizes=room)
    adjusted, misfit = found["status"] == library.Status.ADJUSTED, float(found["residual"])
    seeds = points_in_use(found, temperature)
    nearest = f"no population has these moments of {moment_set.name!r}; the nearest found misses one by {misfit:.2g}"
    if misfit > _HOPELESS and _gross_misfit(moment_set, moments, seeds) > _HOPELESS:
        raise ValueError(f"moments: {nearest} (relative). Check their order and units")
    if misfit > _NOTICEABLE:
        notices.warn(f"{nearest} (relative), and is used", stacklevel=4)
    elif adjusted and guided and tables.sizes(moment_set).points > len(moment_set):
        notices.warn(
            f"the grid of moment set {moment_set.name!r} is too coarse for this population's maximum-entropy "
            "density, so the spectrum is approximate; use a finer grid or a set with activation kernels",
            stacklevel=4,
        )
    return seeds


def _gross_misfit(moment_set: MomentSet, moments: FloatArray, seeds: Population) -> float:
    """The largest relative misfit, with activation classes measured against the whole number."""
    table = tables.kernel_values(moment_set, seeds.dry_diameter, seeds.kappa)
    classes = [kernel.kind in CLASS_KINDS for kernel in moment_set.kernels]
    scale = np.where(classes, seeds.total_number, np.maximum(np.abs(moments), np.abs(table) @ seeds.number))
    return float(np.max(np.abs(table @ seeds.number - moments) / np.maximum(scale, 1e-300)))
