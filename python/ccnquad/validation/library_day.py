"""The day of the benchmark runs, in sections. examples/box_model tells the same day in points."""

import math
from collections.abc import Collection, Mapping, Sequence
from itertools import pairwise
from typing import Final

import numpy as np

from ccnquad._support.checks import FloatArray
from ccnquad.sections import Sections, Species
from ccnquad.sections.layout import Layout
from ccnquad.validation.scenarios import HOURS, SPECIES, Mode, Scenario

HOUR: Final = 3600.0
HALF_HOUR: Final = 1800.0
PRESSURE: Final = 1e5  # Pa
DILUTION: Final = 1.5e-5  # s⁻¹

# Species of equal density and κ behave alike, so the first of them stands for all.
_FIRST: Final = {(material.density, material.kappa): name for name, material in reversed(SPECIES.items())}
_STAND_IN: Final = {name: _FIRST[material.density, material.kappa] for name, material in SPECIES.items()}
LIBRARY_SPECIES: Final = {
    name: Species(material.density, material.kappa)
    for name, material in SPECIES.items()
    if _STAND_IN[name] == name and name != "H2O"
}
# The same aerosol in the six species of MAM4. Its dust has the κ of the runs' mixture of minerals.
SIX_SPECIES: Final = {
    "so4": LIBRARY_SPECIES["SO4"],
    "pom": LIBRARY_SPECIES["OC"],
    "soa": LIBRARY_SPECIES["ARO1"],
    "bc": LIBRARY_SPECIES["BC"],
    "dst": Species(2600, 0.143),
    "ncl": LIBRARY_SPECIES["Cl"],
}
_AMONG_SIX: Final = {
    "SO4": "so4",
    "MSA": "so4",
    "OC": "pom",
    "ARO1": "soa",
    "BC": "bc",
    "OIN": "dst",
    "CO3": "dst",
    "Cl": "ncl",
}


def run_days(
    layout: Layout,
    scenarios: Sequence[Scenario],
    step: float = HALF_HOUR,
    noise: float = 0.0,
    seed: int = 0,
    *,
    lumps: bool = True,
    species: Mapping[str, Species] = LIBRARY_SPECIES,
    lacks: Mapping[str, Collection[str]] | None = None,
) -> tuple[Sections, FloatArray]:
    """The scheme, and the states (scenario, hour of ``HOURS``, section, 1 + species).

    A layout with groups is packed and unpacked between all steps.

    Parameters
    ----------
    layout : Layout
    scenarios : sequence of Scenario
    step : float
        s; a divisor of 1800.
    noise, seed
        Each half hour every tracer is multiplied by its own seeded 1 + ``noise`` × a standard normal number.
    lumps : bool
        Whether the vapour condenses once each half hour, as in the PartMC runs, or in every step.
    species : mapping of str to Species
        With the names of ``LIBRARY_SPECIES`` or of ``SIX_SPECIES``.
    lacks : mapping
        As for `Sections`.
    """
    if not step > 0 or HALF_HOUR % step:
        raise ValueError(f"step must divide {HALF_HOUR:g} s, but is {step!r}")
    scheme, random = Sections(layout, species, lacks=lacks or {}), np.random.default_rng(seed)
    background = np.array([_state(scheme, scenario.background) for scenario in scenarios])
    emission = np.array([_state(scheme, scenario.emission) for scenario in scenarios])
    temperature = np.array([scenario.temperature for scenario in scenarios])
    at_noon: dict[str, FloatArray] = {}  # kg m⁻³ s⁻¹
    for run, scenario in enumerate(scenarios):
        for name, share in scenario.condensed_shares.items():
            rates = at_noon.setdefault(_stand_in(scheme, name), np.zeros(len(scenarios)))
            rates[run] += scenario.noon_condensation * share * SPECIES[name].density

    q, states = background, []
    for start in HALF_HOUR * np.arange(2 * HOURS[-1]):
        end = start + HALF_HOUR
        seconds = (HALF_HOUR if lumps else step) * daylight(end)
        amounts = {name: seconds * rate for name, rate in at_noon.items()}
        # Mixing runs half a step ahead of the rest, which makes the splitting second order.
        for before, after in pairwise([start, *np.arange(start + step / 2, end, step), end]):
            if before > start:
                q = scheme.coagulate(q, step, temperature, PRESSURE)
                q = q if lumps else scheme.condense(q, amounts)
            keep, emitted = exchange(before, after)
            q = keep * q + (1 - keep) * background + emitted * emission
            if layout.groups and start < before and after < end:
                q = scheme.unpack(scheme.pack(q))
        q = scheme.condense(q, amounts) if lumps else q
        if layout.groups:
            tracers = scheme.pack(q)
            q = scheme.unpack(tracers * (1 + noise * random.standard_normal(tracers.shape)))
        elif noise:
            q = q * (1 + noise * random.standard_normal(q.shape))
        if end / HOUR in HOURS:
            states.append(q)
    return scheme, np.stack(states, axis=1)


def daylight(time: float) -> float:
    """Condensation in the half hour that ends at this time after sunrise (s), over the scenario's noon rate."""
    return 0.1 + max(0, math.sin(math.pi * time / (12 * HOUR)))


def exchange(start: float, end: float) -> tuple[float, float]:
    """The share of the box's air that stays from start to end, and the emission that it takes up, s/m."""

    def mixing_height(time: float) -> float:
        return 171 + 247 * min(time / (6 * HOUR), 1)

    undiluted = math.exp(-DILUTION * (end - start))
    emitted = (1 - undiluted) / DILUTION / mixing_height(end) if start < 12 * HOUR else 0.0
    return undiluted * mixing_height(start) / mixing_height(end), emitted


def _stand_in(scheme: Sections, name: str) -> str:
    first = _STAND_IN[name]
    return first if first in scheme.species else _AMONG_SIX[first]


def _state(scheme: Sections, modes: Mapping[str, Mode]) -> FloatArray:
    q = np.zeros(scheme.shape)
    for mode in modes.values():
        masses = dict.fromkeys(scheme.species, 0.0)
        for name, mass in mode.masses.items():
            masses[_stand_in(scheme, name)] += mass
        q += scheme.from_modes(mode.number, mode.median_diameter, mode.sigma, [masses])
    return q
