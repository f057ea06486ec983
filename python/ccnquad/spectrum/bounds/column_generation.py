"""Two linear programs per supersaturation, over every particle that ccnquad accepts.

Each maximises the fraction of the number that it counts: the active particles for the upper bound, the
others for the lower. The bound comes from the dual side. If no particle earns more than p per unit of bulk at
the prices y, then no population with moments m can count more than y·m + p·(its total bulk). That holds for any
y, so a program that stops early gives a wider bound, not a wrong one.
"""

from typing import Any, Final

import numpy as np
from numpy.typing import ArrayLike

from ccnquad._support import checks
from ccnquad._support.checks import FloatArray
from ccnquad.moments import tables
from ccnquad.moments.kernels import number_rows
from ccnquad.moments.moment_set import MomentSet
from ccnquad.points import linear_program
from ccnquad.population import Population
from ccnquad.spectrum.bounds import search, simplex
from ccnquad.spectrum.bounds.search import Candidates, Goals, Space

# A program stops when its bound is this close to a fraction that some population attains.
_GAP: Final = 2e-4
# The search gives up on a peak once it is worth a column, so the greatest profit may be higher than it reports.
_CAUTION: Final = 4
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
        self.meshes = search.meshes(self.space, seeds)
        self.seeds = seeds
        self.number_prices = scale * np.isin(np.arange(scale.size), number_rows(moment_set.kernels))
        # Where the seeds miss the moments, perhaps no population has them, so the seeds' own are covered too.
        given, nearest = moments / scale, table @ share / scale
        self.targets = [given] if np.abs(given - nearest).max() * _HIGHEST_PRICE < _GAP else [given, nearest]

    def greatest(self, goals: Goals) -> FloatArray:
        """For each goal, a fraction of the number that no population's counted particles exceed."""
        return np.asarray(np.max([self._greatest(goals, target) for target in self.targets], axis=0))

    def _greatest(self, goals: Goals, target: FloatArray) -> FloatArray:
        prices, bound = self._generate(goals, target)
        starts = _joined(*(mesh.best_of_each_kappa(goals, prices) for mesh in self.meshes))
        profit = search.climb(self.space, goals, prices, Candidates(*starts))[1]
        return np.clip(np.maximum(bound, self._proven(prices, profit, target)), 0, 1)

    def _generate(self, goals: Goals, target: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Solve on a few columns, search for better ones, and repeat. Return the best prices and their bound."""
        count, rows = goals.active.size, target.size
        kappa = search.kappa_nodes(self.space.moment_set)
        threshold = self.space.diameter(goals.supersaturation[:, np.newaxis], kappa)
        edge = Candidates(*np.broadcast_arrays(threshold, kappa, 1.0))
        seeded = goals.counts(self.space.critical(self.seeds.dry_diameter, self.seeds.kappa))
        seeds = Candidates(
            *np.broadcast_arrays(self.seeds.dry_diameter, self.seeds.kappa, seeded.astype(float))
        )

        # Slack columns make up the first basis. They stand at a particle's place only to keep the shapes regular.
        signs = np.diag(np.where(target < 0, -1.0, 1.0))
        slack = np.tile(np.vstack([signs, -signs]), (count, 1, 1))
        nowhere = (np.repeat(values[:, :1], 2 * rows, axis=1) for values in seeds)
        standing = _joined((slack, np.full(slack.shape[:2], -_HIGHEST_PRICE), *nowhere), self._entries(seeds))
        basis, fresh = tuple(part[:, :rows] for part in standing), self._entries(edge)

        # At first every particle is priced at its number, which proves the bound 1.
        best = np.tile(self.number_prices, (count, 1))
        bound, live = np.ones(count), np.arange(count)
        for _ in range(_MOST_ROUNDS):
            pool = _joined(basis, _taken(standing, live), fresh)
            chosen, prices = simplex.maximise(pool[0], pool[1], target)
            basis = _taken(pool, (np.arange(live.size)[:, np.newaxis], chosen))
            own = goals.taken(live)
            starts = _joined(
                basis[2:],
                _taken(seeds, live),
                search.threshold_peaks(self.space, Candidates(*_taken(edge, live)), prices, 3),
                *(mesh.peaks(own, prices, 2 + rows // 2) for mesh in self.meshes),
            )
            peaks, profit = search.climb(self.space, own, prices, Candidates(*starts))
            proven = self._proven(prices, profit, target)
            better = proven < bound[live]
            best[live[better]], bound[live[better]] = prices[better], proven[better]
            unsettled = bound[live] - np.maximum(prices @ target, 0) > _GAP
            live = live[unsettled]
            if not live.size:
                break
            basis, fresh = _taken(basis, unsettled), self._entries(Candidates(*_taken(peaks, unsettled)))
        return best, bound

    def _proven(self, prices: FloatArray, profit: FloatArray, target: FloatArray) -> FloatArray:
        return np.asarray(prices @ target + _CAUTION * np.maximum(profit, 0) * (self.space.unsigned @ target))

    def _entries(self, points: Candidates) -> tuple[FloatArray, ...]:
        """Columns, gains and the points themselves, each as (program, entry)."""
        columns, gain = self.space.columns(points.diameter, points.kappa)
        return columns, gain * points.counted, *points


def _joined(*groups: tuple[FloatArray, ...]) -> tuple[FloatArray, ...]:
    return tuple(np.concatenate(parts, axis=1) for parts in zip(*groups, strict=True))


def _taken(group: tuple[FloatArray, ...], index: Any) -> tuple[FloatArray, ...]:
    return tuple(part[index] for part in group)
