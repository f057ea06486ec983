"""Random days of about 10,000 weighted particles, which coagulate and follow the law of `Sections.exchange` one by one.

Sections that get the same bulk amounts differ from them only by what a section cannot resolve.
"""

from typing import NamedTuple

import numpy as np
from chemistry_runs import collision_rate, swept
from oracles import of_masses
from scipy.optimize import brentq

import ccnquad as cq
from ccnquad.validation.metrics import CCN_SUPERSATURATIONS

SPECIES = {
    "sulfate": cq.Species(1800, 0.65),
    "nitrate": cq.Species(1800, 0.65, "aqueous", molar_mass=0.062),
    "secondary": cq.Species(1400, 0.1, "organic", molar_mass=0.15),
    "primary": cq.Species(1000, 0.001, "absorbing", molar_mass=0.2),
    "soot": cq.Species(1800, 0.0),
    "salt": cq.Species(2200, 1.2),
}
DENSITY, KAPPA = np.array([(each.density, each.kappa) for each in SPECIES.values()]).T
# The solvent of nitrate and of secondary matter, in 1 kg of each species.
SOLVENTS = {1: [0.38, 0, 0, 0, 0, 0.57], 2: [0, 0, 0, 0.75, 0, 0]}
HOURS, STEP, TEMPERATURE = 16, 300.0, 290.0
STEPS = int(HOURS * 3600 / STEP)
WATER_KELVIN = 4 * 0.073 * 0.018 / (8.314 * TEMPERATURE * 1000)


class Day(NamedTuple):
    """A mode is its median diameter, sigma, and proportions by mass. Amounts are of the first three species."""

    modes: list
    first: np.ndarray  # m⁻³ of each mode
    added: np.ndarray  # m⁻³ by (step, mode)
    dilution: float
    humidity: float
    amounts: np.ndarray
    vapour: np.ndarray


def invent(random):
    def between(low, high, size=None):
        return np.exp(random.uniform(np.log(low), np.log(high), size))

    uniform = random.uniform
    soot = [uniform(0.5, 1), uniform(0, 0.1), uniform(0.1, 0.4), uniform(0, 1)][: random.integers(1, 5)]
    fresh = [(between(4e-8, 1.4e-7), uniform(1.2, 1.9), [0, 0, 0, 1 - share, share, 0]) for share in soot]
    mixed = [1, 0, 0, uniform(0.1, 1.5), 0, 0]
    aged = [
        (between(1.5e-8, 5e-8), uniform(1.3, 1.6), mixed),
        (between(8e-8, 1.8e-7), uniform(1.4, 1.8), mixed),
        (between(2e-7, 6e-7), uniform(1.6, 2), [0, 0, 0, 0, 0, 1]),
    ]
    emitted = between(0.1, 2) * between(1.5e4, 1.2e5, len(soot)) * [(7e-8 / mode[0]) ** 1.5 for mode in fresh]
    around = np.r_[
        between(0.05, 1.3) * between([1e9, 7e8], [4e9, 3e9]), between(1e6, 2e7) * (uniform() < 0.25)
    ]
    # Half the days begin with a plume, whose particles age together.
    first = np.r_[emitted * between(1e4, 2e5) * (uniform() < 0.5), around * (uniform() < 0.75)]
    dilution, humidity = between(7e-6, 5e-5), random.choice([0.2, uniform(0.7, 0.9), uniform(0.85, 0.97)])
    hour = (np.arange(STEPS) + 0.5) * STEP / 3600
    added = STEP * np.c_[np.outer(hour < uniform(4, 24), emitted), np.tile(dilution * around, (STEPS, 1))]
    sun = np.sin(np.pi * (hour + uniform(-4, 3)) / 12)[:, None]
    # Each hour's gain at noon, kg/m³. Nitrate comes and goes at its own times, and is absent on some days.
    peak = between([4e-11, 1e-10, 3e-11], [8e-10, 4e-9, 1.5e-9]) * [1, uniform() < 0.6, 1]
    amounts = STEP / 3600 * peak * (np.maximum(sun, 0) + np.array([0.05, 0, 0.02]))
    amounts[:, 1] = STEP / 3600 * peak[1] * (np.sin(np.pi * hour / uniform(6, 14) + uniform(-2, 2)) + 0.2)
    vapour = np.array([0, between(4e-10, 5e-9), peak[2] * between(0.2, 3)])
    return Day(fresh + aged, first, added, dilution, humidity, amounts, vapour)


def draw(mode, number, places):
    """Number, and kg by (particle, species), at places from 0 to 1. Large particles are sampled more often."""
    median, sigma, mix = mode
    grid = np.linspace(-4, 6.5, 800)
    true = np.exp(-(grid**2) / 2)
    used = 0.55 * true + 0.45 * np.exp(-((grid - min(3 * np.log(sigma), 2)) ** 2) / 2)
    deviate = np.interp(places, (np.cumsum(used) - used / 2) / used.sum(), grid)
    volume = np.pi / 6 * (median * sigma**deviate) ** 3
    return np.interp(deviate, grid, true / used) * number, np.outer(volume, mix / (mix @ (1 / DENSITY)))


def coagulate(random, number, mass, wet, passes=4):
    """In random pairs, each particle of the rarer kind takes up a whole number of the other."""
    density = 1000 + (6 / np.pi * mass.sum(axis=1) - 6000 / np.pi * mass @ (1 / DENSITY)) / wet**3
    for _ in range(passes):
        pairs = random.permutation(number.size)[: number.size // 2 * 2].reshape(2, -1)
        many, few = np.where(number[pairs[0]] > number[pairs[1]], pairs, pairs[::-1])
        rate = collision_rate(wet[many], density[many], wet[few], density[few])
        met = np.floor(rate * number[many] * (number.size - 1) * STEP / passes + random.random(rate.size))
        met = np.minimum(met, 0.999 * number[many] // number[few])
        mass[few] += met[:, None] * mass[many]
        number[many] -= met * number[few]


def dissolve(number, mass, solvent, brought, release, total):
    """The masses after an implicit step toward Raoult's law, with the one constant that leaves the total."""
    supply = mass + brought

    def after(log_constant):
        middle = supply - solvent - np.exp(log_constant) * release
        half = (np.sqrt(middle**2 + 4 * solvent * supply) + np.abs(middle)) / 2 + 1e-99
        return np.where(middle > 0, half, solvent * supply / half)

    if number @ after(-60) <= total:
        return mass + release * (total - number @ mass).clip(0) / (number @ release)
    return after(brentq(lambda x: np.log(number @ after(x) / total + 1e-99), -60, 30, xtol=1e-4))


def follow(seed):
    """The day, with the amounts that there were to take; and each hour's population."""
    random = np.random.default_rng(seed)
    day, hourly = invent(random), []
    kept = np.exp(-day.dilution * STEP / 2)
    damp = np.clip((day.humidity - 0.7) / 0.15, 0, 1)
    dissolved = 0.1 + 0.9 * damp**2 * (3 - 2 * damp)
    each = int(7000 / np.count_nonzero(day.added))
    drawn = [
        draw(mode, n / 600, (np.arange(600) + 0.5) / 600)
        for mode, n in zip(day.modes, day.first, strict=True)
        if n
    ]
    number, mass = np.empty(0), np.empty((0, len(SPECIES)))
    for step in range(STEPS):
        places = ((step * each + np.arange(each)) * (np.sqrt(5) - 1) / 2 + 0.3) % 1
        new = [draw(mode, n / each, places) for mode, n in zip(day.modes, day.added[step], strict=True) if n]
        # They enter before and after the step in turn, so that their mean age is right.
        early = step % 2 == 0
        number, mass = map(np.concatenate, zip((number, mass), *drawn, *new[: early * len(new)], strict=True))
        drawn = []
        number *= kept
        dry, solute = 6 / np.pi * mass @ (1 / DENSITY), 6 / np.pi * mass @ (KAPPA / DENSITY)
        wet = np.cbrt(dry)
        for _ in range(3 * (day.humidity > 0.5)):
            activity = day.humidity * np.exp(-WATER_KELVIN / wet)
            wet = np.cbrt(dry + solute * activity / (1 - activity))
        coagulate(random, number, mass, wet)
        uptake = STEP * swept(wet, 0.098)
        mass[:, 0] += day.amounts[step, 0] * uptake / (number @ uptake)
        for place, material in ((2, SPECIES["secondary"]), (1, SPECIES["nitrate"])):
            held = number @ mass[:, place]
            day.amounts[step, place] = max(day.amounts[step, place], -0.2 * held)
            if (total := held + day.amounts[step, place]) <= 0:
                continue
            liquid = place == 2 or day.humidity > 0.5
            kelvin = liquid * WATER_KELVIN * material.molar_mass / material.density / 18e-6
            brought = uptake * np.sqrt(0.098 / material.molar_mass) * day.vapour[place]
            solvent = liquid * mass @ SOLVENTS[place] * (dissolved if place == 1 else 1) + 1e-50
            mass[:, place] = dissolve(
                number, mass[:, place], solvent, brought, uptake * np.exp(kelvin / wet), total
            )
        number, mass = map(np.concatenate, zip((number * kept, mass), *new[early * len(new) :], strict=True))
        if (step + 1) * STEP % 3600 == 0:
            hourly.append(of_masses(SPECIES, DENSITY, KAPPA, TEMPERATURE, number, mass.copy()))
    return day, hourly


def summary(population, kappa):
    """CCN, and the shares of the three secondary species that particles below this κ hold."""
    mass = population.number[:, None] * population.composition.mass[:, :3]
    return np.r_[
        population.ccn(CCN_SUPERSATURATIONS), (population.kappa < kappa) @ mass / (mass.sum(axis=0) + 1e-99)
    ]
