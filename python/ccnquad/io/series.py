"""The one model of all input: the number of particles at each time and size."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import compress

import numpy as np
from numpy.typing import ArrayLike

from ccnquad._support.checks import FloatArray
from ccnquad.io.discretize import bin_points, mode_points
from ccnquad.io.request import Request
from ccnquad.io.text import is_number
from ccnquad.io.times import Time, parse_times, time_cells
from ccnquad.labels.columns import CASE, TIME, Label
from ccnquad.population import Composition, Population


@dataclass(frozen=True)
class Records:
    """Which records of a file some values belong to. ``numbers`` count from 1."""

    numbers: Sequence[int] = (1,)
    times: Sequence[Time] = (None,)
    time_unit: str = ""
    """The unit of times that are numbers, if the file states it."""
    chosen: bool = False
    """Whether the file is laid out in records, as opposed to holding one population."""
    cases: Sequence[str] = ()
    """The records' names, if they have any."""

    def case(self, position: int) -> str:
        """Return a record's name, or ""."""
        return self.cases[position] if self.cases else ""

    def where(self, mask: ArrayLike) -> list[int]:
        """Return the numbers of some records for `Request.report`, to which 0 means the whole file."""
        return [number * self.chosen for number in compress(self.numbers, np.ravel(mask))]

    def take(self, positions: Sequence[int]) -> "Records":
        """Return the records at ``positions``."""
        numbers, times = [self.numbers[at] for at in positions], [self.times[at] for at in positions]
        return replace(self, numbers=numbers, times=times, cases=[*map(self.case, positions)])


def keyed(
    keys: Mapping[Label, Sequence[str]], numbers: Sequence[int], request: Request, order: str = ""
) -> Records:
    """Return records with the times, and names such as "clean" or "lev=2", that the columns ``keys`` give them."""
    clocks, named = ([found for found in keys if found.role == role] for role in (TIME, CASE))
    stamps = [time_cells([keys[found][at] for found in clocks]) for at in range(len(numbers))]
    names = ([f"{found.name}={cell}" if is_number(cell) else cell for cell in keys[found]] for found in named)
    cases = [", ".join(filter(None, parts)) for parts in zip(*names, strict=True)]
    return Records(
        numbers, parse_times(stamps, request, order), clocks[0].unit if clocks else "", True, cases
    )


@dataclass(frozen=True)
class Series:
    """Records that share their sizes, in SI units. A file whose sizes change gives several series."""

    kind: str
    sizes: tuple[FloatArray, ...]
    """Of particles (diameter,), of modes (median diameter, ln σg), of bins (lower edge, upper edge)."""
    kappa: FloatArray
    """Broadcasts against ``number``."""
    number: FloatArray
    """By (record, size). A channel that was not measured is NaN, and counts as empty."""
    temperature: FloatArray
    records: Records = Records()
    composition: Composition | None = None

    def __len__(self) -> int:
        return len(self.number)

    def population(self, position: int) -> Population:
        """Return one record as weighted points."""
        return self._population(position, self.number[position], self.temperature[position])

    def mean(self) -> Population:
        """Return the mean of all records as weighted points.

        A gap within a scan takes the mean of the scans that have that channel. Beyond its ends a scan is empty.
        """
        if self.kappa.shape[0] > 1:
            raise ValueError("kappa differs between records; choose one with --record N, or give --kappa")
        order = np.argsort(self.sizes[0])
        present = ~np.isnan(self.number[:, order])
        within = np.maximum.accumulate(present, 1) & np.maximum.accumulate(present[:, ::-1], 1)[:, ::-1]
        scans = len(self) - (within & ~present).sum(axis=0)[np.argsort(order)]
        number = np.nansum(self.number, axis=0) / np.maximum(scans, 1)
        return self._population(0, number, _mean(self.temperature))

    def _population(self, position: int, number: FloatArray, temperature: float) -> Population:
        kappa = np.broadcast_to(self.kappa, self.number.shape)[position]
        if self.kind == "particles":
            return Population(self.sizes[0], kappa, number, temperature, composition=self.composition)
        first, second, kappa, number = (values[number > 0] for values in (*self.sizes, kappa, number))
        points = mode_points if self.kind == "modes" else bin_points
        return Population(*points(first, second, kappa, number), temperature)


def particle_series(
    diameter: FloatArray,
    kappa: FloatArray | float,
    number: FloatArray,
    temperature: float,
    records: Records,
    composition: Composition | None = None,
) -> Series:
    """Return the series of one record of particles, without copying them."""
    arrays = np.atleast_2d(kappa), number[np.newaxis], np.array([temperature])
    return Series("particles", (diameter,), *arrays, records, composition)


def average(populations: Sequence[Population], weights: Sequence[int]) -> Population:
    """Return the mixture of ``populations`` in the proportions of ``weights``."""
    first, total = populations[0], sum(weights)
    if len(populations) == 1:
        return first
    composition = first.composition
    if composition:
        others = [each.composition for each in populations if each.composition]
        if not all(composition.has_species_of(other) for other in others):
            raise ValueError("the files differ in their species, so they have no one composition")
        composition = replace(composition, mass=np.concatenate([other.mass for other in others]))
    return Population(
        np.concatenate([each.dry_diameter for each in populations]),
        np.concatenate([each.kappa for each in populations]),
        np.concatenate([each.number * weight for each, weight in zip(populations, weights, strict=True)])
        / total,
        _mean(np.repeat([each.temperature for each in populations], weights)),
        composition=composition,
    )


def _mean(values: FloatArray) -> float:
    """Return a mean that leaves equal values exactly as they are."""
    return float(values[0] + (values - values[0]).mean())
