"""A PartMC run, reduced to what drove it and to what a replay is judged by.

Coagulation keeps the count of primary particles. So the fall in the count of those that were there at the last
state gives the dilution, and the rest of each source's count gives what it added.
"""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from typing import Final

import numpy as np
from numpy.typing import NDArray

from ccnquad._support.checks import FloatArray
from ccnquad.io import read
from ccnquad.io.partmc_history import GASES, Air, Origins, read_air, read_origins
from ccnquad.population import Composition, Population
from ccnquad.sections.species import species_of
from ccnquad.validation.metrics import CCN_SUPERSATURATIONS
from ccnquad.validation.run_sources import Mode, Sample, Stated, youngest

CLASS_KAPPA: Final = 0.1
"""Particles below this κ are the first class, and the rest the second."""


@dataclass(frozen=True, eq=False)
class Run:
    """Arrays have a row for each state, or for each interval between two states."""

    first: Population
    composition: Composition
    air: Sequence[Air]
    temperature: FloatArray
    ccn: FloatArray
    """m⁻³, at `CCN_SUPERSATURATIONS`."""
    class_mass: FloatArray
    """kg/m³, by (state, class, species)."""
    kept: FloatArray
    """The share of the box's air that stays through each interval."""
    sources: Mapping[str, Mode | Sample]
    added: FloatArray
    """The particles (m⁻³) from each source that entered in an interval and were not diluted before its end."""
    coagulates: bool
    notes: Sequence[str]
    """What the files did not say, and what was assumed in its place."""

    @property
    def time(self) -> FloatArray:
        """Of each state, s."""
        return np.array([air.time for air in self.air])


def class_mass(population: Population) -> FloatArray:
    """kg/m³, by (class, species)."""
    low = population.kappa < CLASS_KAPPA
    return np.asarray(np.array([low, ~low]) * population.number @ _composition(population).mass)


def read_run(files: Sequence[Path], stated: Stated | None = None) -> Run:
    """Read the states of one run, one at a time and in the order of their times."""
    stated, timed = stated or Stated({}), _in_order(files)
    air = [each for each, _ in timed]
    notes = [
        f"{path} is left out, as it is no PartMC state" for path in sorted({*files} - {p for _, p in timed})
    ]
    if not any(each.has_water for each in air) and any(each.relative_humidity for each in air):
        notes.append("the particles hold no water at any time, so the replay is in dry air")
        air = [each._replace(relative_humidity=0.0) for each in air]
    ledger = _Ledger()
    rows: list[tuple[float, FloatArray, FloatArray]] = []
    for each, path in timed:
        with _naming(path):
            population = read(path, composition=True)
            if not rows:
                first = population
            if not _composition(population).has_species_of(_composition(first)):
                raise ValueError(f"its species are not those of {timed[0][1]}")
            ledger.enter(each.time, population, read_origins(path, len(population)))
        rows.append((population.temperature, population.ccn(CCN_SUPERSATURATIONS), class_mass(population)))
    temperature, ccn, masses = map(np.array, zip(*rows, strict=True))
    composition = _composition(first)

    if stated.dilution is None:
        kept = np.array(ledger.kept)
    else:
        kept = np.exp(-stated.dilution * np.diff([each.time for each in air]))
    if unknown := [name for name in stated.source if name not in ledger.names]:
        known = ", ".join(ledger.names) or "not named in its files"
        raise ValueError(f"the run has no source {unknown[0]!r}; its sources are {known}")
    for name, mode in stated.source.items():
        if unknown := [key for key in mode.mass_fractions if key not in composition.species]:
            raise ValueError(
                f"source.{name} has the unknown species {unknown[0]!r}; the run's are {', '.join(composition.species)}"
            )
    inert = np.array([name not in GASES for name in composition.species], float)
    sources: dict[str, Mode | Sample] = {
        name: sample.as_emitted(inert) for name, sample in ledger.samples.items()
    } | dict(stated.source)
    added = ledger.added(kept)[:, [ledger.names.index(name) for name in sources]]
    notes.extend(_notes(ledger, sources, air, composition, masses))
    return Run(first, composition, air, temperature, ccn, masses, kept, sources, added, ledger.merged, notes)


class _Ledger:
    """The primary particles of each source, from state to state."""

    def __init__(self) -> None:
        self.names: tuple[str, ...] = ()
        self.counts: list[FloatArray] = []
        self.kept: list[float] = []
        self.active: list[NDArray[np.bool_]] = []
        self.samples: dict[str, Sample] = {}
        self.merged = False
        self._time = 0.0

    def enter(self, time: float, population: Population, origins: Origins | None) -> None:
        number = population.number
        if origins is None:
            none = np.zeros(len(population))
            origins, self.merged = Origins((), np.zeros((len(population), 0)), none, none), True
        if self.counts and origins.sources != self.names:
            raise ValueError("its sources are not those of the earlier files")
        primaries = origins.primaries.sum(axis=1)
        self.merged |= bool((primaries > 1).any())
        if self.counts:
            new, before = origins.oldest > self._time, self.counts[-1].sum()
            # An old particle seldom takes up more than one new one in an interval.
            old = ~new * (primaries - (origins.youngest > self._time))
            self.kept.append(float(number @ old / before) if before > 0 else 1.0)
            self.active.append(new @ origins.primaries > 0)
            for name, own in zip(self.names, origins.primaries.T, strict=True):
                if (chosen := new & (own == 1) & (primaries == 1) & (number > 0)).any():
                    mass = _composition(population).mass[chosen]
                    sample = Sample(time - origins.oldest[chosen], number[chosen], mass)
                    self.samples[name] = youngest([sample, *filter(None, [self.samples.get(name)])])
        self.names, self._time = origins.sources, time
        self.counts.append(number @ origins.primaries)

    def added(self, kept: FloatArray) -> FloatArray:
        """By (interval, source). Where sampling noise lowers a count, the next interval makes up for it."""
        held, rows = self.counts[0], []
        for share, count, active in zip(kept, self.counts[1:], self.active, strict=True):
            rows.append(active * np.maximum(count - share * held, 0))
            held = share * held + rows[-1]
        return np.array(rows)


def _notes(
    ledger: _Ledger,
    sources: Mapping[str, Mode | Sample],
    air: Sequence[Air],
    composition: Composition,
    mass: FloatArray,
) -> Iterator[str]:
    if not ledger.names:
        yield "the files do not say where their particles came from, so nothing is emitted"
    for name, active in zip(ledger.names, np.transpose(ledger.active), strict=True):
        if active.any() and name not in sources:
            yield f"source {name} is left out, as no file holds a particle of it alone; state it in a sources file"
    if sampled := [f"{name} ({s.age.size})" for name, s in sources.items() if isinstance(s, Sample)]:
        yield f"the files do not say what was emitted; it is taken from the youngest particles of {', '.join(sampled)}"
    if not ledger.merged:
        yield "no particle has merged with another, so the replay has no coagulation"
    present = [name for name, held in zip(composition.species, mass.sum(axis=(0, 1)), strict=True) if held]
    volatile = {
        name
        for name, each in species_of(composition).items()
        if each.partitioning not in ("involatile", "absorbing")
    }
    if lacking := [name for name in present if name in volatile and name not in air[0].vapour]:
        yield f"the files have no vapour for {', '.join(lacking)}, so their pace is guessed"


def _in_order(files: Sequence[Path]) -> list[tuple[Air, Path]]:
    timed = []
    for path in files:
        with _naming(path):
            if air := read_air(path):
                timed.append((air, path))
    if len(timed) < 2:
        raise ValueError(f"a replay needs at least two states of a run, not {len(timed)}")
    timed.sort(key=lambda pair: pair[0].time)
    for (before, one), (after, other) in pairwise(timed):
        if before.time == after.time:
            raise ValueError(f"{one} and {other} are both at {after.time:g} s; name the files of one run")
    return timed


@contextmanager
def _naming(path: Path) -> Iterator[None]:
    try:
        yield
    except ValueError as error:
        raise ValueError(f"{path}: {str(error).removeprefix(f'{path}: ')}") from None


def _composition(population: Population) -> Composition:
    if population.composition is None:
        raise ValueError("it holds no particles with species; a replay needs PartMC's particle output")
    return population.composition
