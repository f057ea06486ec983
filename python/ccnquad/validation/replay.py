"""A PartMC run once more, in sections. Its chemistry's bulk masses are given, so only their sharing is ours."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, Final

import numpy as np

from ccnquad._support import checks
from ccnquad._support.checks import FloatArray
from ccnquad.io.partmc_history import GASES
from ccnquad.sections.scheme import Sections
from ccnquad.validation.metrics import CCN_SUPERSATURATIONS, ccn_error
from ccnquad.validation.partmc_run import Run, class_mass

DEFAULT_STEP: Final = 600.0


@dataclass(frozen=True, eq=False)
class Replay:
    """The sections at each of a run's times. ``ccn`` and ``class_mass`` are as the run's."""

    run: Run
    states: FloatArray
    ccn: FloatArray
    class_mass: FloatArray

    @property
    def ccn_error(self) -> FloatArray:
        """At each time after the first."""
        return ccn_error(self.ccn[1:], self.run.ccn[1:])


def replay(
    run: Run,
    scheme: Sections,
    step: float = DEFAULT_STEP,
    *,
    by_uptake: bool = False,
    transport: Callable[[FloatArray], FloatArray] | None = None,
) -> Replay:
    """In steps of at most ``step`` (s): dilute and emit, coagulate, and bring each secondary species to the run's mass.

    ``scheme`` has the run's species. ``by_uptake`` puts `Sections.condense` in the place of `Sections.exchange`.
    ``transport`` is what a host does to the state between steps; unless given, it packs and unpacks it.
    """
    step = checks.scalar("step", step, (1, 86400), "s")
    if tuple(scheme.species) != run.composition.species:
        raise ValueError(f"the scheme must have the run's species: {', '.join(run.composition.species)}")
    transport = transport or (lambda q: scheme.unpack(scheme.pack(q)))
    secondary = {name: place for place, name in enumerate(scheme.species) if name in GASES}
    emitted = np.reshape([source.state(scheme) for source in run.sources.values()], (-1, *scheme.shape))
    bulk = run.class_mass.sum(axis=1)
    q = scheme.from_population(run.first)
    states = [q]
    for k, (before, after) in enumerate(pairwise(run.air)):
        count = math.ceil((after.time - before.time) / step - 1e-9)
        seconds, kept = (after.time - before.time) / count, run.kept[k] ** (0.5 / count)
        # Mixing takes half a step on each side of the rest, which makes the splitting second order.
        source = np.tensordot(run.added[k], emitted, 1) / np.sum(kept ** np.arange(2 * count))
        for i in range(count):
            middle = (i + 0.5) / count
            air: dict[str, Any] = {
                "temperature": _between(run.temperature[k], run.temperature[k + 1], middle),
                "pressure": _between(before.pressure, after.pressure, middle),
                "relative_humidity": _between(before.relative_humidity, after.relative_humidity, middle),
            }
            q = kept * transport(q) + source
            if run.coagulates:
                q = scheme.coagulate(q, seconds, **air)
            wanted = bulk[k] + (i + 1) / count * (bulk[k + 1] - bulk[k]) - source[:, 1:].sum(axis=0)
            change = np.maximum(wanted, 0) / kept - q[:, 1:].sum(axis=0)
            amounts = {name: change[place] for name, place in secondary.items()}
            vapour = {
                name: _between(value, after.vapour.get(name, 0), middle)
                for name, value in before.vapour.items()
            }
            if q.any():
                q = (
                    scheme.condense(q, amounts)
                    if by_uptake
                    else scheme.exchange(q, amounts, seconds, vapour=vapour, **air)
                )
            q = kept * q + source
        states.append(q)
    ccn = [scheme.ccn(q, CCN_SUPERSATURATIONS, t) for q, t in zip(states, run.temperature, strict=True)]
    masses = [class_mass(scheme.points(q, per_section=2)) for q in states]
    return Replay(run, np.array(states), np.array(ccn), np.array(masses))


def _between(before: float, after: float, share: float) -> float:
    return before + share * (after - before)
