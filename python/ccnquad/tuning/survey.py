"""All that any candidate moment set needs to know of a population, worked out once."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Final

import numpy as np

from ccnquad import fields
from ccnquad._support import checks
from ccnquad._support.checks import FloatArray
from ccnquad.moments import tables
from ccnquad.moments.kernels import MAX_MOMENTS, MAX_ORDER, Kernel, number_rows
from ccnquad.moments.moment_set import MomentSet
from ccnquad.physics.kohler import activation_diameter, critical_supersaturation
from ccnquad.population import Population
from ccnquad.tuning import orders, pools
from ccnquad.tuning.pools import Candidate, Domain
from ccnquad.validation.metrics import ALL_SUPERSATURATIONS

# These kernels depend on s_c alone, so a fine histogram in s_c gives their moments wherever they are placed.
_KINDS_OF_S_C: Final = ("activation", "local")
# Its nodes in ln s_c (percent). Sharing a particle between two of them widens the spectrum by 0.4 % in s_c.
_NODES: Final = np.linspace(-14, 14, 2801)
# The κ of the particles that stand for the nodes. Any would do.
_NODE_KAPPA: Final = 0.5
# How far a domain reaches past the data.
_DOMAIN_MARGIN: Final = 1.1


@dataclass(frozen=True)
class Plan:
    """What to work out for each population."""

    kernels: tuple[Kernel, ...]  # all but those of s_c
    rank_orders: bool
    objective: str


@dataclass(frozen=True)
class Survey:
    """One population, per particle."""

    temperature: float
    extent: tuple[float, float, float]  # least and greatest diameter, greatest κ
    counted: FloatArray  # activated fraction
    moments: FloatArray  # of the plan's kernels
    histogram: FloatArray  # the share at each node, at the reference temperature
    order_errors: FloatArray  # of each of orders.CHOICES


@dataclass(frozen=True)
class Cases:
    """Populations as one candidate sees them, along the first axis."""

    moments: FloatArray
    temperature: FloatArray
    counted: FloatArray

    def __len__(self) -> int:
        return len(self.temperature)

    def parts(self, size: int) -> list["Cases"]:
        """Slices of at most ``size`` populations."""
        cuts = [slice(first, first + size) for first in range(0, len(self), size)]
        return [Cases(self.moments[cut], self.temperature[cut], self.counted[cut]) for cut in cuts]


class MomentTable:
    """The surveys of several populations, from which any candidate's moments follow."""

    def __init__(self, plan: Plan, named: Mapping[str, Survey]) -> None:
        self.names, surveys = list(named), named.values()
        self.counted = np.array([each.counted for each in surveys])
        self._moments = dict(zip(plan.kernels, np.transpose([each.moments for each in surveys]), strict=True))
        self._histograms = np.transpose([each.histogram for each in surveys])
        self._temperature = np.array([each.temperature for each in surveys])

    def cases(self, candidate: Candidate | MomentSet) -> Cases:
        """The populations with the candidate's moments."""
        moments = self._moments
        if of_s_c := tuple(kernel for kernel in candidate.kernels if kernel.kind in _KINDS_OF_S_C):
            placed = MomentSet(
                name="survey",
                kernels=of_s_c if number_rows(of_s_c) else (*of_s_c, pools.NUMBER),
                activation_centre=candidate.activation_centre,
                activation_width=candidate.activation_width,
                knots=candidate.knots,
                grid=(2, 2),
            )
            values = tables.kernel_values(placed, *_node_particles())[: len(of_s_c)]
            moments = moments | dict(zip(of_s_c, values @ self._histograms, strict=True))
        columns = [moments[kernel] for kernel in candidate.kernels]
        return Cases(np.stack(columns, axis=1), self._temperature, self.counted)


def plan_for(pool: pools.Rows, pinned: tuple[Kernel, ...], rank_orders: bool, objective: str) -> Plan:
    """A plan that covers the pool, the pinned kernels and the presets that the result is compared with."""
    wanted = dict.fromkeys(
        (pools.NUMBER, *pools.VOLUMES, *pinned, *(kernel for row in pool for kernel in row))
    )
    return Plan(
        tuple(kernel for kernel in wanted if kernel.kind not in _KINDS_OF_S_C), rank_orders, objective
    )


def survey(plan: Plan, population: Population) -> Survey:
    """The survey of a population that is not empty."""
    diameter, kappa, temperature = population.dry_diameter, population.kappa, population.temperature
    points = (diameter, kappa, population.number / population.total_number)
    counted = population.ccn(ALL_SUPERSATURATIONS) / population.total_number
    moments: dict[Kernel, float] = {}
    for group in _kernel_sets(plan.kernels):
        moments |= zip(group.kernels, fields.moments_from_points(group, *points).moments, strict=True)
    return Survey(
        temperature=temperature,
        extent=(float(diameter.min()), float(diameter.max()), float(kappa.max())),
        counted=counted,
        moments=np.array([moments[kernel] for kernel in plan.kernels]),
        histogram=_histogram(*points),
        order_errors=orders.errors(points, temperature, counted, plan.objective)
        if plan.rank_orders
        else np.empty(0),
    )


def domain_of(surveys: Sequence[Survey]) -> Domain:
    """The usual domain, widened to hold every particle."""
    smallest, largest, kappa = zip(*(each.extent for each in surveys), strict=True)
    low, high = Domain.diameter_range
    ends = min(low, min(smallest) / _DOMAIN_MARGIN), max(high, max(largest) * _DOMAIN_MARGIN)
    return Domain(
        (max(ends[0], checks.DIAMETER_RANGE[0]), min(ends[1], checks.DIAMETER_RANGE[1])), max(kappa)
    )


def _histogram(diameter: FloatArray, kappa: FloatArray, share: FloatArray) -> FloatArray:
    """Each particle is shared between the nodes on either side, which keeps the mean of ln s_c."""
    critical = critical_supersaturation(diameter, kappa, MomentSet.reference_temperature)
    place = np.interp(np.log(critical), _NODES, np.arange(_NODES.size))
    below = np.minimum(place.astype(int), _NODES.size - 2)
    upper = share * (place - below)
    return np.asarray(
        np.bincount(below, share - upper, _NODES.size) + np.bincount(below + 1, upper, _NODES.size)
    )


@cache
def _node_particles() -> tuple[FloatArray, FloatArray]:
    kappa = np.full(_NODES.size, _NODE_KAPPA)
    return activation_diameter(np.exp(_NODES), kappa, MomentSet.reference_temperature), kappa


@cache
def _kernel_sets(kernels: tuple[Kernel, ...]) -> list[MomentSet]:
    """Sets that hold the kernels between them, on the widest domains that they allow.

    Moments with a pole are wrong for a population that reaches it, but then no candidate may hold them.
    """
    sets, room = [], MAX_MOMENTS - MAX_ORDER
    for pole, greatest_kappa in ((True, pools.BELOW_POLE), (False, checks.KAPPA_RANGE[1])):
        group = [kernel for kernel in kernels if (kernel.kappa_order < 0) == pole and kernel != pools.NUMBER]
        sets += [
            MomentSet(
                name="survey",
                kernels=(pools.NUMBER, *group[first : first + room]),
                diameter_range=checks.DIAMETER_RANGE,
                kappa_range=(pools.KAPPA_FLOOR, greatest_kappa),
                grid=(2, 2),
            )
            for first in range(0, len(group), room)
        ]
    return sets
