"""Two linear programs per supersaturation, over every particle that ccnquad accepts.

Each maximises the fraction of the number that it counts: the active particles for the upper bound, the
others for the lower. The bound comes from the dual side. If no particle earns more than p per unit of bulk at
the prices y, then no population with moments m can count more than y·m + p·(its total bulk). That holds for any
y, so a program that stops early gives a wider bound, not a wrong one.
"""

from typing import Final

import numpy as np
from numpy.typing import ArrayLike

from ccnquad import checks, linear_program, tables
from ccnquad.bounds import search, simplex
from ccnquad.bounds.search import Goals, Points, Space
from ccnquad.checks import FloatArray
from ccnquad.moment_set import MomentSet
from ccnquad.population import Population

# A program stops when its bound is this close to a fraction that some population attains.
_GAP: Final = 1e-4
_MOST_ROUNDS: Final = 40
# What a relative misfit of a moment costs. On the boundary of moment space the prices would grow without end.
_HIGHEST_PRICE: Final = 1e5
_LEVELS_AT_ONCE: Final = 64


def ccn_bounds(
    moment_set: MomentSet,
    moments: ArrayLike,
    supersaturation: ArrayLike,
    temperature: float = checks.DEFAULT_TEMPERATURE,
) -> tuple[FloatArray, FloatArray]:
    """The least and the greatest CCN concentration, m⁻³, of any population with these moments.

    Parameters
    ----------
    moment_set : MomentSet
    moments : array_like
        As `MomentSet.moments` gives them.
    supersaturation : array_like
        Percent. Both results have the same shape.
    temperature : float
        K.

    The bounds cover particles of any dry diameter and κ that a `Population` accepts, on the set's grid or
    not. Moments that no population has are treated as in `quadrature`.
    """
    values = tables.checked_moments(moment_set, moments)
    levels = checks.supersaturation(supersaturation)
    seeds = linear_program.seed_points(moment_set, values, checks.temperature(temperature), guided=False)
    ordered, place = np.unique(levels, return_inverse=True)
    low, high = np.zeros((2, ordered.size))
    total = tables.total_number(moment_set, values)
    if len(seeds):
        programs = _Programs(moment_set, values / total, seeds)
        for first in range(np.count_nonzero(ordered == 0), ordered.size, _LEVELS_AT_ONCE):
            part = slice(first, first + _LEVELS_AT_ONCE)
            # Widened by more than the error of the threshold's diameter.
            both = np.outer([1 + 1e-7, 1 - 1e-7], np.minimum(ordered[part], 1e300))
            goals = Goals(both.ravel(), np.repeat([True, False], both.shape[1]))
            high[part], inactive = programs.greatest(goals).reshape(both.shape)
            low[part] = 1 - inactive
    # A spectrum never falls, so each bound also holds on one side of its supersaturation.
    low, high = np.maximum.accumulate(low), np.minimum.accumulate(high[::-1])[::-1]
    place = place.reshape(levels.shape)
    return total * np.minimum(low, high)[place], total * high[place]


class _Programs:
    """All that the programs for one population share. ``moments`` are per particle."""

    def __init__(self, moment_set: MomentSet, moments: FloatArray, seeds: Population) -> None:
        table = tables.kernel_values(moment_set, seeds.dry_diameter, seeds.kappa)
        share = seeds.number / seeds.total_number
        unsigned = np.array([kernel.kind != "legendre" for kernel in moment_set.kernels], float)
        scale = np.maximum(np.abs(table) @ share, np.where(unsigned, np.maximum(moments, 1e-60), 1e-2))
        self.space = Space(moment_set, seeds.temperature, scale, unsigned)
        self.meshes = search.meshes(self.space)
        self.seeds = seeds
        # The seeds' moments are sure to be feasible. Unless the given ones are plainly not, both are covered.
        self.target, given = table @ share / scale, moments / scale
        close = np.abs(given - self.target).max() <= linear_program.NOTICEABLE
        self.covered = np.array([self.target, given if close else self.target])

    def greatest(self, goals: Goals) -> FloatArray:
        """For each goal, a fraction of the number that no population's counted particles exceed."""
        count, rows = goals.active.size, self.target.size
        kappa = search.kappa_nodes(self.space.moment_set)
        threshold = self.space.diameter(goals.supersaturation[:, np.newaxis], kappa)
        edge = Points(*np.broadcast_arrays(threshold, kappa, 1.0))
        seeded = goals.counts(self.space.critical(self.seeds.dry_diameter, self.seeds.kappa))
        seeds = Points(*np.broadcast_arrays(self.seeds.dry_diameter, self.seeds.kappa, seeded.astype(float)))

        # Slack columns make up the first basis. They stand at a particle's place only to keep the shapes regular.
        signs = np.where(self.target < 0, -1.0, 1.0)
        slack = np.tile(np.vstack([np.diag(signs), -np.diag(signs)]), (count, 1, 1))
        slack_gain = np.full((count, 2 * rows), -_HIGHEST_PRICE)
        nowhere = Points(*(np.repeat(values[:, :1], 2 * rows, axis=1) for values in seeds))
        basis = (slack[:, :rows], slack_gain[:, :rows], *(values[:, :rows] for values in nowhere))
        standing = _joined((slack, slack_gain, *nowhere), self._entries(seeds))
        fresh = self._entries(edge)

        bound, live = np.ones(count), np.arange(count)
        for _ in range(_MOST_ROUNDS):
            pool = _joined(basis, standing, fresh)
            chosen, prices = simplex.maximise(pool[0], pool[1], self.target)
            basis = tuple(part[np.arange(live.size)[:, np.newaxis], chosen] for part in pool)
            starts = _joined(
                basis[2:],
                search.threshold_peaks(self.space, edge, prices, 3),
                *(mesh.peaks(goals, prices, 2 + rows // 2) for mesh in self.meshes),
            )
            peaks, profit = search.climb(self.space, goals, prices, Points(*starts))
            proven = (prices + np.maximum(profit, 0)[:, np.newaxis] * self.space.unsigned) @ self.covered.T
            bound[live] = np.minimum(bound[live], proven.max(axis=1))
            unsettled = bound[live] - prices @ self.target > _GAP
            live = live[unsettled]
            if not live.size:
                break
            fresh = self._entries(Points(*(values[unsettled] for values in peaks)))
            basis, standing = (tuple(part[unsettled] for part in parts) for parts in (basis, standing))
            goals, edge = (
                Goals(*(part[unsettled] for part in goals)),
                Points(*(part[unsettled] for part in edge)),
            )
        return np.maximum(bound, 0)

    def _entries(self, points: Points) -> tuple[FloatArray, ...]:
        columns, gain = self.space.columns(points.diameter, points.kappa)
        return columns, gain * points.counted, *points


def _joined(*groups: tuple[FloatArray, ...]) -> tuple[FloatArray, ...]:
    return tuple(np.concatenate(parts, axis=1) for parts in zip(*groups, strict=True))
