"""Thousands of particles that exchange one semi-volatile species with a given vapour, under a stiff solver."""

from functools import cache

import numpy as np
from oracles import of_masses
from scipy import sparse
from scipy.integrate import solve_ivp
from scipy.special import ndtri

import ccnquad as cq

AIR = {"temperature": 290.0, "pressure": 1e5, "relative_humidity": 0.9}
SPECIES = {
    "sulfate": cq.Species(1800, 0.65, molar_mass=0.096, charge=-2),
    "primary": cq.Species(1000, 0.001, "absorbing", molar_mass=0.2),
    "nitrate": cq.Species(1800, 0.65, "aqueous", molar_mass=0.062, charge=-1),
    "secondary": cq.Species(1400, 0.1, "organic", molar_mass=0.15),
}
DENSITY, KAPPA = np.array([(each.density, each.kappa) for each in SPECIES.values()]).T
# Aged particles and fresh ones: number, median diameter, sigma, and masses of sulfate and primary matter.
MODES = [(1e9, 1e-7, 1.7, (1, 0.1)), (3e9, 7e-8, 1.6, (0.004, 1))]
# For each species: the vapour over its pure form (kg/m³), and the solvent in 1 kg of each other species.
SOLUTIONS = {"nitrate": (5e-9, [0.38, 0, 0, 0]), "secondary": (2e-9, [0, 0.75, 0, 0])}
HOURS = 6
PER_MODE = 1500


def swept(wet_diameter, molar_mass, accommodation=0.1, temperature=290.0, pressure=1e5):
    """Fuchs and Sutugin's rate (m³/s) at which a particle clears the air of a vapour."""
    diffusivity = 0.94e-5 * (temperature / 298.15) ** 1.75 * 101325 / pressure * np.sqrt(0.098 / molar_mass)
    knudsen = 6 * diffusivity / np.sqrt(8 * 8.314 * temperature / (np.pi * molar_mass)) / wet_diameter
    factor = (1 + knudsen) / (1 + 0.377 * knudsen + 4 / (3 * accommodation) * knudsen * (1 + knudsen))
    return 2 * np.pi * diffusivity * wet_diameter * factor


def collision_rate(diameter, density, others, other_density):
    """Fuchs's kernel (m³/s), as in Seinfeld and Pandis's table, in air at 290 K and 1e5 Pa."""

    def motion(d, rho):
        energy, knudsen = 1.380649e-23 * 290, 2 * 6.5e-8 / d
        diffusivity = (
            energy * (1 + knudsen * (1.257 + 0.4 * np.exp(-1.1 / knudsen))) / (3 * np.pi * 1.8e-5 * d)
        )
        speed = np.sqrt(48 * energy / (np.pi**2 * rho * d**3))
        path = 8 * diffusivity / (np.pi * speed)
        return np.array(
            [
                d,
                diffusivity,
                speed**2,
                2 * (((d + path) ** 3 - (d**2 + path**2) ** 1.5) / (3 * d * path) - d) ** 2,
            ]
        )

    d, b, c, g = (motion(others, other_density).T + motion(diameter, density).T).T
    return 2 * np.pi * d * b / (d / (d + np.sqrt(2 * g)) + 8 * b / (np.sqrt(c) * d))


def first_particles():
    """Number, and kg by (particle, species)."""
    deviate = ndtri((np.arange(PER_MODE) + 0.5) / PER_MODE)
    number, mass = [], []
    for count, median, sigma, masses in MODES:
        mix = np.array([*masses, 0, 0])
        number.append(np.full(PER_MODE, count / PER_MODE))
        mass.append(np.outer(np.pi / 6 * (median * sigma**deviate) ** 3, mix / (mix @ (1 / DENSITY))))
    return np.concatenate(number), np.concatenate(mass)


def population(number, mass):
    return of_masses(SPECIES, DENSITY, KAPPA, AIR["temperature"], number, mass)


def vapour(name, time):
    """It rises to 70 % of saturation in four hours, and then falls."""
    return 0.7 * SOLUTIONS[name][0] * np.sin(np.pi * (time + 600) / (9 * 3600))


@cache
def particles_through_time(name):
    """A function of time that gives the population."""
    number, first = first_particles()
    place, material, (saturation, weights) = list(SPECIES).index(name), SPECIES[name], SOLUTIONS[name]
    solvent, unit = first @ weights, first.sum(axis=1)
    water_kelvin = 4 * 0.073 * 0.018 / (8.314 * AIR["temperature"] * 1000)
    kelvin = water_kelvin * material.molar_mass / material.density / 18e-6

    def masses(gained):
        mass = first.copy()
        mass[:, place] = np.maximum(gained, 0) * unit
        return mass

    def rate(time, gained):
        mass = masses(gained)
        dry, solute = 6 / np.pi * mass @ (1 / DENSITY), 6 / np.pi * mass @ (KAPPA / DENSITY)
        wet = np.cbrt(dry)
        for _ in range(4):
            activity = AIR["relative_humidity"] * np.exp(-water_kelvin / wet)
            wet = np.cbrt(dry + solute * activity / (1 - activity))
        over = saturation * np.exp(kelvin / wet) * gained / (gained + solvent / unit)
        return swept(wet, material.molar_mass) * (vapour(name, time) - over) / unit

    options = {"rtol": 1e-4, "atol": 1e-7, "jac_sparsity": sparse.identity(unit.size), "dense_output": True}
    found = solve_ivp(rate, (0, HOURS * 3600), 0 * unit, "BDF", **options)
    return lambda time: population(number, masses(found.sol(time)))


def sections_beside(name, step, by_uptake=False):
    """The scheme, and each hour's state and particles. The sections get the particles' bulk mass and their vapour."""
    scheme, particles, place = (
        cq.Sections.load("standard", SPECIES),
        particles_through_time(name),
        list(SPECIES).index(name),
    )
    q, hourly = scheme.from_population(particles(0)), []
    for time in np.arange(step, HOURS * 3600 + 1, step):
        now = particles(time)
        amounts = {name: now.number @ now.composition.mass[:, place] - q[:, 1 + place].sum()}
        gas = {name: vapour(name, time - step / 2)}
        q = scheme.condense(q, amounts) if by_uptake else scheme.exchange(q, amounts, step, vapour=gas, **AIR)
        if time % 3600 == 0:
            hourly.append((q, now))
    return scheme, hourly
