"""The invented air from which learn_prior.py learns: simulated days of particles, and mixtures of modes.

No PartMC run, MOSAIC state or measurement is in it, so all of those can test the result.
A population is one row: its number in each bin of ln s_c, then its kappa times volume.
"""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike
from scipy.special import ndtr

import ccnquad as cq
from ccnquad.dynamics import brownian_kernel
from ccnquad.physics.kohler import activation_diameter, critical_supersaturation
from ccnquad.validation import mode_families, scenarios

Array: TypeAlias = Any  # of NumPy, in whichever precision the step needs
Range: TypeAlias = tuple[float, float]

TEMPERATURE = cq.MomentSet.load("spectrum").reference_temperature
WATER = cq.Constants()
KELVIN_DIAMETER = (
    4
    * WATER.surface_tension
    * WATER.water_molar_mass
    / (WATER.gas_constant * TEMPERATURE * WATER.water_density)
)
BIN_WIDTH = 0.04
EDGES = -8.48 + BIN_WIDTH * np.arange(361)  # ln s_c in percent
BINS = EDGES.size - 1
# The benchmark runs have the seeds 0 to 4, and the runs that test the prior 20 to 37.
SCENARIO_SEEDS = (40, 100)

TIME_STEP = 1800.0  # s
SNAPSHOT_STEPS = (1, 2, 4, 6, 9, 12, 18, 24, 30, 36, 42, 48)
MEAN_FREE_PATH = 65e-9  # m
SIZES = np.geomspace(1e-9, 2e-5, 100)  # m, of the table of Brownian kernels
KAPPAS = np.geomspace(1e-4, 1.3, 80)  # of the table of activation diameters


def between(
    random: Generator, low: ArrayLike, high: ArrayLike, size: int | tuple[int, int] | None = None
) -> Array:
    return np.exp(random.uniform(np.log(low), np.log(high), size))


@dataclass
class Day:
    """Modes are rows of number, median diameter, sigma and kappa. An emission's number is per m² and second."""

    background: Array
    emission: Array
    noon_condensation: float  # m³ per m³ of air and second
    condensed_kappa: float
    emission_hours: float = 12
    aqueous_share: float = 0  # of what condenses, which goes by solute and not by uptake rate
    cloud_supersaturation: float = np.inf  # percent: by night only the particles that activate at it grow


def scenario_day(random: Generator) -> Day:
    """A day like those of make_library.py, with its parameters scattered further."""
    kind = random.choice(scenarios.KINDS, p=[0.04, 0.28, 0.12, 0.26, 0.12, 0.18])
    scenario = scenarios.scenario(f"{kind}{random.integers(*SCENARIO_SEEDS)}")

    def scattered(modes: Mapping[str, scenarios.Mode]) -> Array:
        rows = np.array([(m.number, m.median_diameter, m.sigma, m.kappa) for m in modes.values()])
        return rows * np.array([1.6, 1.15, 1.03, 1.2]) ** random.uniform(-1, 1, rows.shape)

    rate = scenario.noon_condensation * between(random, 0.6, 1.6)
    return Day(scattered(scenario.background), scattered(scenario.emission), rate, scenario.condensed_kappa)


def any_day(random: Generator) -> Day:
    """A day with any sources, and with the ways of growth that the scenarios lack."""

    def mode(number: float, sizes: Range, kappas: Range) -> tuple[float, ...]:
        sigma = 10 ** random.uniform(0.08, 0.3)
        return number, between(random, *sizes), sigma, between(random, *kappas)

    load = between(random, 0.05, 2)
    background = [
        mode(load * between(random, 3e8, 6e9), (1.5e-8, 6e-8), (0.1, 0.7)),
        mode(load * between(random, 3e8, 4e9), (8e-8, 2e-7), (0.1, 0.7)),
    ]
    emission = [
        mode(load * between(random, 3e6, 3e8), (2e-8, 1.8e-7), (3e-4, 0.01 if random.random() < 0.7 else 0.7))
        for _ in range(random.integers(1, 5))
    ]
    if random.random() < 0.2:
        emission.append(mode(between(random, 1e4, 2e6), (2e-7, 1e-6), (0.03, 1.28)))
    return Day(
        np.array(background),
        np.array(emission),
        load * between(random, 0.2, 20) * 1e-12 / 3600,
        random.uniform(0.1, 0.65),
        random.choice([6, 12, 12, 24]),
        random.choice([0, random.uniform(0, 0.95)]),
        between(random, 0.1, 0.6) if random.random() < 0.15 else np.inf,
    )


def sample(modes: Array, numbers: Array, weight: float, random: Generator) -> Array:
    """The volume and kappa times volume of particles, each of which stands for ``weight`` per m³."""
    _, median, sigma, kappa = np.repeat(modes, random.poisson(numbers / weight), axis=0).T
    volume = np.pi / 6 * np.minimum(median * sigma ** random.normal(size=median.size), SIZES[-1]) ** 3
    return np.array([volume, kappa * volume])


def diameters(particles: Array) -> Array:
    return np.cbrt(6 / np.pi * particles[0])


def critical(particles: Array) -> Array:
    return critical_supersaturation(diameters(particles), particles[1] / particles[0], TEMPERATURE)


def coagulate(particles: Array, weight: float, kernel: Array, random: Generator) -> Array:
    """Each particle meets one other, with the chance that it has with all."""
    count = particles.shape[1]
    size = np.log(diameters(particles) / SIZES[0]) / np.log(SIZES[1] / SIZES[0])
    place = np.rint(size).astype(int).clip(0, SIZES.size - 1)
    first, second = random.permutation(count)[: count // 2 * 2].reshape(2, -1)
    merged = random.random(first.size) < kernel[place[first], place[second]] * count * weight * TIME_STEP
    particles[:, first[merged]] += particles[:, second[merged]]
    return np.delete(particles, second[merged], axis=1)


def condense(particles: Array, weight: float, day: Day, hour: float) -> Array:
    diameter = diameters(particles)
    knudsen = 2 * MEAN_FREE_PATH / diameter
    uptake = diameter * (1 + knudsen) / (knudsen * (knudsen + 1.0283) + 0.075)
    if hour > 12 and np.isfinite(day.cloud_supersaturation):
        uptake = np.where(critical(particles) < day.cloud_supersaturation, 1, 1e-9)
    share = (1 - day.aqueous_share) * uptake / uptake.sum()
    share += day.aqueous_share * particles[1] / particles[1].sum()
    volume = TIME_STEP * day.noon_condensation * (0.1 + max(0, np.sin(np.pi * hour / 12)))
    return particles + np.outer([1, day.condensed_kappa], volume / weight * share)


def simulate(day: Day, kernel: Array, random: Generator) -> Iterator[Array]:
    """Yield snapshots of emission into a deepening mixed layer, dilution, coagulation and condensation."""
    usual_count = between(random, 3000, 10000)
    weight = day.background[:, 0].sum() / usual_count
    particles = sample(day.background, day.background[:, 0], weight, random)
    for step in range(1, SNAPSHOT_STEPS[-1] + 1):
        hour = step * TIME_STEP / 3600
        before, height = np.interp([hour - TIME_STEP / 3600, hour], [0, 6], [171, 418])
        kept = before / height * np.exp(-1.5e-5 * TIME_STEP)
        entrained = (1 - kept) * day.background[:, 0]
        emitted = day.emission[:, 0] * TIME_STEP / height * (hour <= day.emission_hours)
        # Thin the particles rather than let their count grow.
        thinning = min(
            1, 1.5 * usual_count / (kept * particles.shape[1] + (entrained.sum() + emitted.sum()) / weight)
        )
        weight /= thinning
        staying = particles.compress(random.random(particles.shape[1]) < kept * thinning, axis=1)
        new = sample(np.vstack([day.background, day.emission]), np.r_[entrained, emitted], weight, random)
        particles = condense(coagulate(np.hstack([staying, new]), weight, kernel, random), weight, day, hour)
        if step in SNAPSHOT_STEPS:
            place = ((np.log(critical(particles)) - EDGES[0]) / BIN_WIDTH).astype(int).clip(0, BINS - 1)
            yield np.r_[np.bincount(place, minlength=BINS), particles[1].sum()] / place.size


def days(draw: Callable[[Generator], Day], count: int, random: Generator) -> Array:
    """The snapshots of ``count`` days that ``draw`` invents."""
    kernel = brownian_kernel(SIZES[:, np.newaxis], SIZES, TEMPERATURE)
    return np.array([row for _ in range(count) for row in simulate(draw(random), kernel, random)], np.float32)


def from_modes(
    number: Array,
    median: Array,
    sigma: Array,
    kappa: Array,
    detected: Callable[[Array], Array] = np.ones_like,
    reach: Array = np.inf,
) -> Array:
    """Rows from modes as (population, mode).

    ``detected`` gives the share that is counted at each ln D, and the tails end at ``reach`` standard deviations.
    """
    table = np.log(activation_diameter(np.exp(EDGES), KAPPAS[:, np.newaxis], TEMPERATURE)).astype(np.float32)
    rows = np.zeros((len(number), BINS + 1), np.float32)
    for count, centre, width, hygroscopicity in np.transpose([number, median, sigma, kappa], (2, 0, 1)):
        nearest = np.abs(np.log(np.maximum(hygroscopicity, KAPPAS[0])[:, None] / KAPPAS)).argmin(axis=1)
        size = table[nearest]
        score = (np.log(centre)[:, None] - size) / np.log(width)[:, None]
        score[:, -1] = np.inf
        larger = ndtr(score.clip(-reach, reach))
        middle = (size[:, 1:] + size[:, :-1]) / 2
        binned = count[:, None] * np.diff(larger) * detected(middle)
        rows[:, :-1] += binned
        rows[:, -1] += np.pi / 6 * KAPPAS[nearest] * (binned * np.exp(3 * middle)).sum(axis=1)
    return rows / rows[:, :-1].sum(axis=1, keepdims=True)


def family(name: str, count: int, random: Generator) -> Array:
    """Mixtures of one of the benchmark's families, from seeds other than those on which it is scored."""
    drawn = mode_families.mixtures(name, int(random.integers(10, 70)), count)
    modes = np.zeros((4, count, 5)) + np.array([0, 1e-7, 1.5, 0.3])[:, None, None]
    for place, one in enumerate(drawn):
        modes[:, place, : one.number.size] = one.number, one.median_diameter, one.sigma, one.kappa
    return from_modes(*modes)


def any_modes(count: int, modes: int, sigmas: Range, random: Generator) -> Array:
    """Modes of any size and kappa, some with their tails cut off as in a sample."""
    shape = count, modes
    median = between(random, *((2.5e-9, 2.5e-6) if modes == 1 else (1.2e-8, 5e-7)), shape)
    number = between(random, 0.05, 1, shape) * np.minimum(1, (1.5e-7 / median) ** 2)
    kappa = np.where(
        random.random(shape) < 0.2, between(random, 1e-4, 0.05, shape), between(random, 0.05, 1.28, shape)
    )
    reach = np.where(random.random((count, 1)) < 0.4, random.uniform(3, 5, (count, 1)), np.inf)
    return from_modes(number, median, random.uniform(*sigmas, shape), kappa, reach=reach)


def scans(count: int, random: Generator) -> Array:
    """Three modes of one kappa as an instrument sees them: cut off at both ends, and with ragged counts."""
    median = between(random, [1e-8, 3e-8, 8e-8], [3e-8, 9e-8, 2.2e-7], (count, 3))
    number = between(random, [0.03, 0.1, 0.02], [3, 1, 1], (count, 3))
    low, high = np.log(between(random, [6e-9, 4e-7], [2.2e-8, 1.2e-6], (count, 2))).T[..., None]
    ragged = np.exp(between(random, 0.02, 0.3, (count, 1)) * random.normal(size=(count, BINS // 3))).repeat(
        3, axis=1
    )
    kappa = between(random, 0.1, 0.7, (count, 1)).repeat(3, axis=1)
    sigma = random.uniform(1.3, 2.0, (count, 3))
    return from_modes(number, median, sigma, kappa, lambda size: ragged * ((low < size) & (size < high)))


def nuclei(count: int, random: Generator) -> Array:
    shape = count, 1
    median, sigma = between(random, 1.5e-9, 6e-9, shape), random.uniform(1.2, 1.6, shape)
    return from_modes(np.ones(shape), median, sigma, random.uniform(0.1, 0.7, shape))


def simulated_air() -> dict[str, Array]:
    """The days by kind, as rows. They take two minutes."""
    random = np.random.default_rng(0)
    return {"scenario days": days(scenario_day, 1200, random), "any days": days(any_day, 1500, random)}


def modal_air() -> dict[str, Array]:
    """The mixtures of modes by kind, as rows."""
    random = np.random.default_rng(1)
    return {
        **{name: family(name, 25_000, random) for name in mode_families.FAMILIES},
        "one mode": any_modes(25_000, 1, (1.1, 2.2), random),
        "sharp modes": np.vstack([any_modes(3000, modes, (1.02, 1.13), random) for modes in (1, 1, 2, 3)]),
        "any modes": np.vstack([any_modes(8000, modes, (1.15, 2.1), random) for modes in (2, 3, 4)]),
        "scans": scans(15_000, random),
        "nuclei": nuclei(2000, random),
    }
