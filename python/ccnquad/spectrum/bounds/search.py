"""Finds the particles that would most improve a bounding program, among all sizes and κ that ccnquad accepts.

Meshes that reach the hard limits give starting points. From each, a pattern search climbs to the peak
between the nodes, and reports it with a margin for what its last step could not resolve.
"""

from dataclasses import dataclass
from itertools import pairwise
from typing import Final, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ccnquad._support import checks
from ccnquad._support.checks import FloatArray
from ccnquad.moments import tables
from ccnquad.moments.kernels import CLASS_KINDS
from ccnquad.moments.moment_set import MomentSet
from ccnquad.physics.kohler import activation_diameter, critical_supersaturation
from ccnquad.population import Population

_KAPPAS: Final = np.concatenate(
    [[0], np.geomspace(1e-12, 1e-4, 12, endpoint=False), np.geomspace(1e-4, checks.KAPPA_RANGE[1], 30)]
)
# First steps in ln D and ln κ, about the meshes' spacing.
_FIRST_STEPS: Final = (0.05, 0.2)
_NODES_BETWEEN_KNOTS: Final = 10
_MOST_STEPS: Final = 60
_RESOLVED: Final = 1e-6


class Candidates(NamedTuple):
    """Particles, and whether their program counts them (1) or not (0)."""

    diameter: FloatArray
    kappa: FloatArray
    counted: FloatArray


class Goals(NamedTuple):
    """What each program counts: the particles that are ``active`` at ``supersaturation``, or the others."""

    supersaturation: FloatArray
    active: NDArray[np.bool_]

    def taken(self, index: NDArray[np.intp] | NDArray[np.bool_]) -> "Goals":
        return Goals(self.supersaturation[index], self.active[index])

    def counts(self, critical: FloatArray) -> NDArray[np.bool_]:
        """Which of the particles with these s_c each program counts, as (program, particle)."""
        return np.asarray((critical <= self.supersaturation[:, np.newaxis]) == self.active[:, np.newaxis])


@dataclass(frozen=True)
class Space:
    """Particles as columns of the programs.

    Rows are divided by ``scale``. Volume rows span 27 decades, so each column is then divided by its
    bulk: the sum of its rows that cannot be negative. A population's total bulk follows from its moments.
    """

    moment_set: MomentSet
    temperature: float
    scale: FloatArray
    unsigned: FloatArray

    def columns(self, diameter: FloatArray, kappa: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Each particle's column along a new last axis, and its gain if it is counted."""
        table = tables.kernel_values(self.moment_set, diameter.ravel(), kappa.ravel())
        table /= self.scale[:, np.newaxis]
        gain = 1 / (self.unsigned @ table)
        return (table * gain).T.reshape(*diameter.shape, len(table)), gain.reshape(diameter.shape)

    def critical(
        self, diameter: FloatArray, kappa: FloatArray, temperature: ArrayLike | None = None
    ) -> FloatArray:
        kelvins = self.temperature if temperature is None else temperature
        return critical_supersaturation(diameter, kappa, kelvins, constants=self.moment_set.constants)

    def diameter(
        self, critical: FloatArray, kappa: FloatArray, temperature: ArrayLike | None = None
    ) -> FloatArray:
        kelvins = self.temperature if temperature is None else temperature
        exact = activation_diameter(critical, kappa, kelvins, constants=self.moment_set.constants)
        return np.clip(exact, *checks.DIAMETER_RANGE)


class Mesh:
    """Nodes as (κ, size), with their columns."""

    def __init__(self, space: Space, diameter: FloatArray, kappa: FloatArray) -> None:
        self.diameter, self.kappa = np.broadcast_arrays(diameter, kappa[:, np.newaxis])
        self.critical = space.critical(self.diameter, self.kappa).ravel()
        self.columns, self.gain = space.columns(self.diameter.ravel(), self.kappa.ravel())

    def peaks(self, goals: Goals, prices: FloatArray, count: int) -> Candidates:
        """For each program, the nodes at the highest peaks of profit as seen along either axis."""
        profit, counted = self._profit(goals, prices)
        program = np.arange(len(prices))[:, np.newaxis]
        sizes, kappas = _peaks(profit.max(axis=1), count), _peaks(profit.max(axis=2), count // 2)
        row = np.hstack([profit[program, :, sizes].argmax(axis=-1), kappas])
        column = np.hstack([sizes, profit[program, kappas].argmax(axis=-1)])
        return self._nodes(counted, row, column)

    def best_of_each_kappa(self, goals: Goals, prices: FloatArray) -> Candidates:
        """For each program, two nodes in every row. A peak narrower than the mesh can hide from `peaks`."""
        profit, counted = self._profit(goals, prices)
        return self._nodes(
            counted, np.arange(len(self.kappa)).repeat(2), _peaks(profit, 2).reshape(len(prices), -1)
        )

    def _profit(self, goals: Goals, prices: FloatArray) -> tuple[FloatArray, NDArray[np.bool_]]:
        counted = goals.counts(self.critical)
        profit = counted * self.gain
        profit -= prices @ self.columns.T
        return profit.reshape(-1, *self.kappa.shape), counted.reshape(-1, *self.kappa.shape)

    def _nodes(
        self, counted: NDArray[np.bool_], row: NDArray[np.intp], column: NDArray[np.intp]
    ) -> Candidates:
        chosen = counted[np.arange(len(counted))[:, np.newaxis], row, column]
        return Candidates(self.diameter[row, column], self.kappa[row, column], chosen.astype(float))


def meshes(space: Space, seeds: Population) -> list[Mesh]:
    """One mesh along lines of equal s_c for activation kernels, and one of equal size for the others.

    Both have lines through the seeds, where a population of a few sizes has its ridges of profit.
    """
    given, found = space.moment_set, []
    kappa = kappa_nodes(given)
    activation = any(kernel.kind in CLASS_KINDS for kernel in given.kernels)
    if activation:
        everywhere = 100 * np.expm1(np.geomspace(1e-12, 600, 100))
        varying = [np.geomspace(*ends, _NODES_BETWEEN_KNOTS + 1) for ends in pairwise(given.knots)]
        if any(kernel.kind == "activation" for kernel in given.kernels):
            varying.append(_logistic_nodes(given.activation_centre, given.activation_width))
        seeded = space.critical(seeds.dry_diameter, seeds.kappa, given.reference_temperature)
        critical = np.unique(np.concatenate([everywhere, *varying, seeded]))
        found.append(
            Mesh(space, space.diameter(critical, kappa[:, np.newaxis], given.reference_temperature), kappa)
        )
    sizes = [np.geomspace(*checks.DIAMETER_RANGE, 60)]
    if _has_legendre(given):
        sizes.append(_chebyshev_nodes(given.diameter_range, 120))
    if any(kernel.size_power for kernel in given.kernels):
        sizes.append(_logistic_nodes(given.size_centre, given.size_width))
    if len(sizes) > 1 or not activation:
        diameter = np.clip(np.concatenate([*sizes, seeds.dry_diameter]), *checks.DIAMETER_RANGE)
        found.append(Mesh(space, np.unique(diameter), kappa))
    return found


def kappa_nodes(moment_set: MomentSet) -> FloatArray:
    """Values of κ from 0 to its limit, dense where the kernels vary."""
    if _has_legendre(moment_set):
        return np.union1d(_KAPPAS, _chebyshev_nodes(moment_set.kappa_range, 40))
    return _KAPPAS


def threshold_peaks(space: Space, edge: Candidates, prices: FloatArray, count: int) -> Candidates:
    """The highest peaks of profit among each program's own particles on its threshold."""
    columns, gain = space.columns(edge.diameter, edge.kappa)
    best = _peaks(gain - (columns @ prices[..., np.newaxis])[..., 0], count)
    return Candidates(*(np.take_along_axis(values, best, axis=1) for values in edge))


def climb(
    space: Space, goals: Goals, prices: FloatArray, starts: Candidates
) -> tuple[Candidates, FloatArray]:
    """Move each (program, start) uphill. Return the peaks, and for each program a ceiling on their profit.

    Counted particles stay on their side of the threshold. The others may cross, as that understates their gain.
    """
    shape = starts.diameter.shape
    diameter, kappa, counted = (values.flatten() for values in starts)
    program = np.repeat(np.arange(shape[0]), shape[1])
    steps = np.tile(_FIRST_STEPS, (diameter.size, 1))
    ceiling = np.full(diameter.size, -np.inf)
    order = np.lexsort(starts) + shape[1] * np.arange(shape[0])[:, np.newaxis]
    repeated = np.all(
        [np.diff(values[order], prepend=-1) == 0 for values in (diameter, kappa, counted)], axis=0
    )
    live = order[~repeated]
    for _ in range(_MOST_STEPS):
        own = program[live]
        sizes, kappas = _neighbours(space, goals.taken(own), diameter[live], kappa[live], steps[live])
        _hold_side(space, goals.taken(own), counted[live] > 0, sizes, kappas)
        columns, gain = space.columns(sizes, kappas)
        profit = gain * counted[live, np.newaxis] - (columns @ prices[own, :, np.newaxis])[..., 0]
        top = profit.max(axis=1)
        moved = top > profit[:, 0] + 1e-3 * _RESOLVED
        best = np.where(moved, profit.argmax(axis=1), 0)
        diameter[live], kappa[live] = (values[np.arange(live.size), best] for values in (sizes, kappas))
        # Between the neighbours, a concave peak rises above the centre by no more than they fall below it.
        # With size resolved, either pair in κ will do.
        falls = top[:, np.newaxis] - np.minimum(profit[:, 1::2], profit[:, 2::2])
        margin = np.maximum(falls[:, 0], falls[:, 1:].min(axis=1))
        ceiling[live] = top + margin
        rises = np.stack([profit[:, 1:3].max(axis=1), profit[:, 3:].max(axis=1)], axis=1) > profit[:, :1]
        steps[live] = np.minimum(steps[live] * np.where(rises & moved[:, np.newaxis], 1.5, 0.3), 2.0)
        live = live[(moved & (top < 1e3 * _RESOLVED)) | (margin > _RESOLVED + 0.5 * np.abs(top))]
        if not live.size:
            break
    return Candidates(*(values.reshape(shape) for values in (diameter, kappa, counted))), ceiling.reshape(
        shape
    ).max(axis=1)


def _neighbours(
    space: Space, goals: Goals, diameter: FloatArray, kappa: FloatArray, steps: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """Each point, two of another size, two of another κ, and two of another κ but the same s_c.

    That s_c is the air's for a point on its threshold, and elsewhere the one that activation kernels see.
    """
    size, own = diameter[:, np.newaxis], kappa[:, np.newaxis]
    resized = np.clip(size * np.exp(steps[:, :1] * [-1, 1]), *checks.DIAMETER_RANGE)
    other = np.minimum(own * np.exp(steps[:, 1:] * [-1, 1]), checks.KAPPA_RANGE[1])
    level = goals.supersaturation[:, np.newaxis]
    on_threshold = np.abs(space.critical(size, own) - level) < 1e-6 * level
    temperature = np.where(on_threshold, space.temperature, space.moment_set.reference_temperature)
    along = space.diameter(space.critical(size, own, temperature), other, temperature)
    return np.hstack([size, resized, size, size, along]), np.hstack([own, own, own, other, other])


def _hold_side(
    space: Space, goals: Goals, counted: NDArray[np.bool_], diameter: FloatArray, kappa: FloatArray
) -> None:
    """Put counted particles that have crossed their threshold back on it."""
    crossed = np.zeros(diameter.shape, bool)
    crossed[counted] = ~goals.taken(counted).counts(space.critical(diameter[counted], kappa[counted]))
    diameter[crossed] = space.diameter(goals.supersaturation[np.nonzero(crossed)[0]], kappa[crossed])


def _peaks(profile: FloatArray, count: int) -> NDArray[np.intp]:
    """The places of the local maxima along the last axis that may reach highest, filled up with the best."""
    rise = np.diff(profile, prepend=profile[..., :1] - 1e-6, append=profile[..., -1:] - 1e-6)
    before, after = rise[..., :-1], rise[..., 1:]
    height = np.where((before > 0) & (after <= 0), profile + (before - after) / 4, -np.inf)
    order = np.argsort(-height)[..., :count]
    return np.where(np.take_along_axis(height, order, axis=-1) > -np.inf, order, order[..., :1])


def _has_legendre(moment_set: MomentSet) -> bool:
    return any(kernel.kind == "legendre" for kernel in moment_set.kernels)


def _chebyshev_nodes(ends: tuple[float, float], count: int) -> FloatArray:
    """Crowded at both ends of a logarithmic range, where polynomials turn fastest and poles are near."""
    along = np.sin(np.linspace(0, np.pi / 2, count)) ** 2
    return np.asarray(np.clip(ends[0] * (ends[1] / ends[0]) ** along, *ends))


def _logistic_nodes(centre: float, width: float) -> FloatArray:
    """Chebyshev nodes in the logistic coordinate of the activation kernels."""
    return np.asarray(centre * np.tan(np.linspace(0, np.pi / 2, 102)[1:-1]) ** (2 * width))
