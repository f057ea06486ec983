"""Runs through time on which a layout is judged, each with the spectra that its particles give.

A spectrum here has the 61 activated fractions, and then the CCN at the other supersaturations over the particles'
total number. So the fraction error is that of the shape, and the CCN error that of the concentration.
"""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import PurePosixPath
from typing import Final, NamedTuple

import numpy as np

from ccnquad import dynamics
from ccnquad._support.checks import KAPPA_RANGE, FloatArray
from ccnquad.population import Population
from ccnquad.sections import Sections, Species
from ccnquad.sections.layout import Layout
from ccnquad.validation import scenarios
from ccnquad.validation.library_day import run_days
from ccnquad.validation.metrics import ALL_SUPERSATURATIONS, SUPERSATURATIONS
from ccnquad.validation.thinning import thin

# The ageing of `AgedBoxes`: half a day in the half-hour steps of a global model. Among the settings that were
# tried, these ranked layouts most nearly as the days of the benchmark runs do.
_STEPS: Final = 24
_GROWTH_PER_STEP: Final = 0.75e-9  # m, in diameter
_CONDENSED_KAPPA: Final = 0.45  # between sulfate and secondary organics
_EXCHANGED_SHARE: Final = 0.05  # of the air, in each step
# Particles below this κ count as freshly emitted, and go on being emitted. Without that, a layout that never lets
# soot age would score well.
_FRESH_KAPPA: Final = 0.005
_EMITTED_SHARE: Final = 0.1  # of the first number, in each step
_MOST_EMITTED: Final = 5.0  # times their own number, so that a few stray particles make no plume
_PARTICLES: Final = 1000

# Two species of one density make a particle of any κ.
_DENSITY: Final = 1000.0
_SPECIES: Final = {"insoluble": Species(_DENSITY, 0.0), "soluble": Species(_DENSITY, KAPPA_RANGE[1])}


class Count(NamedTuple):
    """A population's total number (m⁻³), temperature (K) and activated fractions."""

    number: float
    temperature: float
    fractions: FloatArray


class Ageing(NamedTuple):
    """A box's particles at the start and their count at the end.

    In each step ``inflow`` (m⁻³) more of each particle comes in, and the volume ``condensed`` (m³/m³) condenses.
    """

    start: Population
    inflow: FloatArray
    condensed: float
    end: Count


class Outcome(NamedTuple):
    """A layout's spectra, and the relative errors of its total numbers."""

    spectra: FloatArray
    number_errors: FloatArray


def count(population: Population) -> Count:
    """What `LibraryBoxes` needs of a snapshot."""
    total = population.total_number
    return Count(total, population.temperature, population.ccn(ALL_SUPERSATURATIONS) / total)


def age(population: Population) -> Ageing:
    """What `AgedBoxes` needs of a population: each of its particles is followed as it grows."""
    points = start = thin(population, _PARTICLES)
    condensed = float(_GROWTH_PER_STEP * np.pi / 2 * start.number @ start.dry_diameter**2)
    fresh = start.number * (start.kappa < _FRESH_KAPPA)
    emitted = _EMITTED_SHARE * start.total_number
    inflow = _EXCHANGED_SHARE * start.number + fresh * emitted / max(fresh.sum(), emitted / _MOST_EMITTED)
    for _ in range(_STEPS):
        grown = dynamics.condense(points, condensed, _CONDENSED_KAPPA)
        points = Population(
            np.append(grown.dry_diameter, start.dry_diameter),
            np.append(grown.kappa, start.kappa),
            np.append((1 - _EXCHANGED_SHARE) * grown.number, inflow),
            start.temperature,
        )
    return Ageing(start, inflow, condensed, count(points))


@dataclass(frozen=True)
class Counts:
    """Several of `Count`, along the first axis."""

    number: FloatArray
    temperature: FloatArray
    fractions: FloatArray

    @classmethod
    def of(cls, counts: list[Count]) -> "Counts":
        return cls(*map(np.array, zip(*counts, strict=True)))

    def compare(self, scheme: Sections, states: FloatArray) -> Outcome:
        """The outcome of one state for each count."""
        number = states[..., 0].sum(axis=-1)
        spectra = scheme.ccn(states, ALL_SUPERSATURATIONS, self.temperature) / self.number[:, np.newaxis]
        spectra[:, : SUPERSATURATIONS.size] *= (self.number / number)[:, np.newaxis]
        return Outcome(spectra, number / self.number - 1)


class AgedBoxes:
    """Each population in a box of its own, with condensation, emission and exchange with its first air."""

    def __init__(self, named: Mapping[str, Ageing]) -> None:
        self.names, self.counts = list(named), Counts.of([box.end for box in named.values()])
        self._numbers, self._mass = (
            np.zeros((2, len(named), _PARTICLES)),
            np.zeros((len(named), _PARTICLES, 2)),
        )
        for place, (start, inflow, *_) in enumerate(named.values()):
            # The slots that a box does not fill repeat its particles, with no number.
            self._numbers[:, place, : len(start)] = start.number, inflow
            masses = _masses(np.pi / 6 * start.dry_diameter**3, start.kappa)
            self._mass[place] = np.resize(masses.T, (_PARTICLES, 2))
        volumes = np.array([box.condensed for box in named.values()])
        self._condensed = dict(zip(_SPECIES, _masses(volumes, _CONDENSED_KAPPA), strict=True))

    def run(self, layout: Layout) -> Outcome:
        """All boxes in sections."""
        scheme = Sections(layout, _SPECIES)
        states, inflow = (scheme.from_particles(number, self._mass) for number in self._numbers)
        for _ in range(_STEPS):
            states = (1 - _EXCHANGED_SHARE) * scheme.condense(states, self._condensed) + inflow
            if layout.groups:
                states = scheme.unpack(scheme.pack(states))
        return self.counts.compare(scheme, states)


class LibraryBoxes:
    """Snapshots of the benchmark runs, whose names tell their scenario and hour."""

    def __init__(self, named: Mapping[str, Count]) -> None:
        self.names, self.counts = list(named), Counts.of(list(named.values()))
        runs, hours = zip(
            *(_run_and_hour(name, each.temperature) for name, each in named.items()), strict=True
        )
        distinct = list(dict.fromkeys(runs))
        self._scenarios = [scenarios.scenario(run) for run in distinct]
        self._places = [distinct.index(run) for run in runs], [scenarios.HOURS.index(hour) for hour in hours]

    def run(self, layout: Layout) -> Outcome:
        """All runs in sections, with their own emission, dilution, coagulation and condensation."""
        scheme, states = run_days(layout, self._scenarios)
        return self.counts.compare(scheme, states[self._places])


def _masses(volume: FloatArray, kappa: FloatArray | float) -> FloatArray:
    """The masses of the two species, along the first axis."""
    soluble = kappa / _SPECIES["soluble"].kappa
    return _DENSITY * np.array([volume * (1 - soluble), volume * soluble])


def _run_and_hour(name: str, temperature: float) -> tuple[str, int]:
    found = re.fullmatch(
        rf"((?:{'|'.join(scenarios.KINDS)})[0-9]{{1,9}})_([0-9]{{2}})h", PurePosixPath(name).stem
    )
    if not found or int(found[2]) not in scenarios.HOURS:
        raise ValueError(
            f"{name}: --replay needs snapshots named as those of the benchmark runs are, such as dust01_06h.nc"
        )
    if not np.isclose(temperature, scenarios.scenario(found[1]).temperature):
        raise ValueError(
            f"{name}: --replay needs the benchmark run {found[1]}, which has another temperature"
        )
    return found[1], int(found[2])
