"""Expected values that share no code with the package, and populations with known spectra."""

import mpmath
import numpy as np
from scipy.optimize import minimize_scalar
from scipy.special import ndtr, ndtri

import ccnquad as cq

LEVELS = np.geomspace(0.01, 10, 61)


def kelvin_diameter(temperature, surface_tension=0.073):
    return 4 * surface_tension * 0.018 / (8.314472 * temperature * 1000)


def exact_critical_point(diameter, kappa, temperature, surface_tension=0.073):
    """s_c in percent and the wet diameter, by bisecting the slope of the Köhler curve at 60 digits."""
    with mpmath.workdps(60):
        a = mpmath.mpf(kelvin_diameter(temperature, surface_tension)) / diameter
        if kappa == 0:
            return float(100 * mpmath.expm1(a)), diameter
        low, high = mpmath.mpf(-60), mpmath.mpf(20)  # ln(growth factor - 1)
        for _ in range(80):
            g = 1 + mpmath.exp((low + high) / 2)
            rising = 3 * g**2 / (g**3 - 1) - 3 * g**2 / (g**3 - 1 + kappa) > a / g**2
            low, high = ((low + high) / 2, high) if rising else (low, (low + high) / 2)
        saturation = (g**3 - 1) / (g**3 - 1 + kappa) * mpmath.exp(a / g)
        return float(100 * (saturation - 1)), float(g * diameter)


def activation_size(level, kappa, temperature):
    """The least dry diameter that activates: the peak over wet diameter of the Köhler curve solved for D."""
    kelvin, log_saturation = kelvin_diameter(temperature), np.log1p(level / 100)
    if kappa == 0:
        return kelvin / log_saturation

    def dry(share):  # wet diameter as a share of that of pure water
        wet = share * kelvin / log_saturation
        return wet / np.cbrt(1 + kappa / np.expm1(kelvin / wet - log_saturation))

    return -minimize_scalar(lambda x: -dry(x), bounds=(0.2, 1 - 1e-9), options={"xatol": 1e-10}).fun


def lognormal(median, sigma, kappa, number=1e9, temperature=293.0, count=4000):
    """A mode as particles at evenly spaced quantiles."""
    diameter = median * sigma ** ndtri((np.arange(count) + 0.5) / count)
    return cq.Population(diameter, kappa, number / count, temperature)


def lognormal_fraction(median, sigma, kappa, temperature=293.0):
    sizes = np.array([activation_size(level, kappa, temperature) for level in LEVELS])
    return ndtr(np.log(median / sizes) / np.log(sigma))


def of_masses(species, density, kappa, temperature, number, mass):
    """The population of particles with these masses, kg by (particle, species)."""
    volume = mass @ (1 / density)
    composition = cq.Composition(tuple(species), density, kappa, mass)
    arrays = np.cbrt(6 / np.pi * volume), mass @ (kappa / density) / volume, number
    return cq.Population(*arrays, temperature, composition=composition)


def joined(*parts):
    arrays = (
        np.concatenate([getattr(part, name) for part in parts])
        for name in ("dry_diameter", "kappa", "number")
    )
    return cq.Population(*arrays, parts[0].temperature)


def random_mixture(seed, count=500):
    """Three sampled modes with a spread in kappa and in weight."""
    rng = np.random.default_rng(seed)
    mode = rng.integers(3, size=count)
    median = np.array([3e-8, 6e-8, 1.4e-7]) * 1.3 ** rng.normal(size=3)
    diameter = median[mode] * 1.55 ** rng.normal(size=count).clip(-3, 3)
    kappa = np.array([0.3, 0.03, 0.4])[mode] * rng.uniform(0.6, 1.5, count)
    return cq.Population(diameter, kappa, 1e6 * rng.uniform(0.5, 2, count), rng.uniform(265, 300))


def error(ccn, population):
    return np.abs(ccn - population.ccn(LEVELS)).max() / population.total_number
