"""A size-resolved parcel model on SciPy's stiff solver, which shares no code with the library.

It follows temperature, pressure, supersaturation and the water of every section, with the full κ-Köhler curve.
Modes are rows of (number in m⁻³, median diameter in m, sigma, kappa).
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.integrate import solve_ivp
from scipy.special import ndtr

GRAVITY, HEAT_CAPACITY, LATENT_HEAT, GAS = 9.81, 1004.0, 2.5e6, 8.314472
WATER, AIR, DENSITY, TENSION = 0.018, 0.028965, 1000.0, 0.073
START = -0.01
INSOLUBLE = 1e-7  # a κ below this moves a critical supersaturation by under 1 %


class NoPeakError(Exception):
    """Coarse particles took up so much water that supersaturation was still rising after 10 km."""


class Peak(NamedTuple):
    supersaturation: float  # percent
    droplet_number: float
    temperature: float
    pressure: float


def kelvin_radius(temperature):
    return 2 * TENSION * WATER / (GAS * temperature * DENSITY)


def kohler(water, radius, kappa, temperature):
    """Equilibrium supersaturation; `water` is its volume over the dry volume."""
    return np.expm1(kelvin_radius(temperature) / (radius * np.cbrt(1 + water)) - np.log1p(kappa / water))


def bisect(rising, low, high):
    for _ in range(45):
        middle = (low + high) / 2
        above = rising(middle) > 0
        low, high = np.where(above, low, middle), np.where(above, middle, high)
    return middle


def critical_water(radius, kappa, temperature):
    def falling(log_water):
        y = np.exp(log_water)
        return kelvin_radius(temperature) / (3 * radius * (1 + y) ** (4 / 3)) - kappa / (y * (y + kappa))

    return np.exp(bisect(falling, -40.0, 30.0))


def activation_radius(s, kappa, temperature):
    def spare(log_radius):
        radius = np.exp(log_radius)
        return s - kohler(critical_water(radius, kappa, temperature), radius, kappa, temperature)

    return np.exp(bisect(spare, np.log(3e-10), np.log(1e-3)))


def sections(modes, count, finest_at):
    """Dry radius, κ and number of `count` sections, which crowd around the radii `finest_at`."""
    parts = []
    for (number, median, sigma, kappa), centre in zip(modes, finest_at, strict=True):
        z = np.linspace(-4.0, 6.5, 2000)
        x = np.log(median / 2) + np.log(sigma) * z
        crowd = np.cumsum((1 + 8 * np.exp(-2 * (x - np.log(1.2 * centre)) ** 2)) * (x > np.log(1e-9)) + 1e-9)
        edges = np.interp(np.linspace(crowd[0], crowd[-1], count // len(modes) + 1), crowd, z)
        share = -np.diff(ndtr(-edges))
        mean = -np.diff(np.exp(-(edges**2) / 2)) / np.sqrt(2 * np.pi) / share
        parts.append([median / 2 * sigma**mean, np.full(share.size, kappa), number * share])
    radius, kappa, number = np.hstack(parts)
    return radius[radius > 1e-9], kappa[radius > 1e-9], number[radius > 1e-9]


def ascend(
    radius, kappa, number, updraft, temperature, pressure, accommodation, tolerance=1e-5, cloud=(1, 0)
):
    """Supersaturation (a fraction), temperature and pressure at the peak, from equilibrium at 99 % humidity.

    `cloud` is the number and water of droplets that keep their size, and take up vapour in supersaturated air.
    """
    cloud_radius = np.cbrt(cloud[1] / (4 / 3 * np.pi * DENSITY * cloud[0]))
    # The state is ln(water + offset), since soot stays dry until it activates.
    soluble = kappa > INSOLUBLE
    offset = np.where(soluble, 0.0, 1.0)

    def air(s, t, p):
        vapour = 611.2 * np.exp(17.67 * (t - 273.15) / (t - 29.65))
        dry_density = (p - (1 + s) * vapour) * AIR / (GAS * t)
        return vapour, dry_density, dry_density + (1 + s) * vapour * WATER / (GAS * t)

    def resistance_at(r, s, t, p):
        vapour, _, density = air(s, t, p)
        diffusivity = 0.211e-4 * (101325 / p) * (t / 273.15) ** 1.94
        diffusivity /= 1 + diffusivity / (accommodation * r) * np.sqrt(2 * np.pi * WATER / (GAS * t))
        conductivity = 4.39e-3 + 7.1e-5 * t
        conductivity /= 1 + conductivity / (0.96 * r * density * HEAT_CAPACITY) * np.sqrt(
            2 * np.pi * AIR / (GAS * t)
        )
        resistance = DENSITY * GAS * t / (vapour * diffusivity * WATER)
        return resistance + LATENT_HEAT * DENSITY * (LATENT_HEAT * WATER / (GAS * t) - 1) / (conductivity * t)

    def growth(log_water, s, t, p):
        """Rate of each section's water volume over its dry volume."""
        state = np.exp(np.clip(log_water, -60, 60))
        water = np.maximum(state - offset, 1e-30)
        r = radius * np.cbrt(1 + water)
        resistance = resistance_at(r, s, t, p)
        excess = s - kohler(water, radius, kappa * soluble, t)
        return 3 * r * np.where(soluble, excess, np.maximum(excess, 0)) / (resistance * radius**3), state

    def cloud_uptake(s, t, p):
        """The droplets' rates of what `depletion` gives, for a unit of supersaturation."""
        if s <= 0 or cloud_radius == 0:
            return np.zeros(2)
        volume = 3 * cloud[0] * cloud_radius / resistance_at(cloud_radius, s, t, p)
        return np.array(depletion(s, t, p, volume))

    def depletion(s, t, p, cubes=number * radius**3):
        """Condensed mass per kg of air, and the supersaturation lost, for a unit of each section's water."""
        vapour, dry_density, _ = air(s, t, p)
        mass = 4 / 3 * np.pi * DENSITY * cubes / dry_density
        return mass, mass * (
            p * AIR / (WATER * vapour) + WATER * LATENT_HEAT**2 / (HEAT_CAPACITY * GAS * t**2)
        )

    def rates(_, state):
        s, t, p = state[-3:]
        rate, water = growth(state[:-3], s, t, p)
        mass, loss = depletion(s, t, p)
        forcing = GRAVITY * (WATER * LATENT_HEAT / (HEAT_CAPACITY * t) - AIR) / (GAS * t)
        cloud_mass, cloud_loss = s * cloud_uptake(s, t, p)
        warming = (LATENT_HEAT * (mass @ rate + cloud_mass) - GRAVITY * updraft) / HEAT_CAPACITY
        return np.append(
            rate / water,
            [forcing * updraft - loss @ rate - cloud_loss, warming, -air(s, t, p)[2] * GRAVITY * updraft],
        )

    def jacobian(_, state):
        """The stiff part: each section with itself and with the supersaturation."""
        s, t, p = state[-3:]
        rate, water = growth(state[:-3], s, t, p)
        by_water = (growth(state[:-3] + 1e-6, s, t, p)[0] - rate) / 1e-6
        by_s = (growth(state[:-3], s + 1e-7, t, p)[0] - rate) / 1e-7
        mass, loss = depletion(s, t, p)
        heat = LATENT_HEAT / HEAT_CAPACITY * mass
        own, n = np.arange(radius.size), radius.size
        last = np.full(n, n)
        values = np.r_[
            (by_water - rate) / water,
            by_s / water,
            -loss * by_water,
            heat * by_water,
            -loss @ by_s - cloud_uptake(s, t, p)[1],
            heat @ by_s,
        ]
        places = np.r_[own, own, last, last + 1, n, n + 1], np.r_[own, last, own, own, n, n]
        return sparse.csc_array((values, places), shape=(n + 3, n + 3))

    def turning(time, state):
        return rates(time, state)[-3] if state[-3] > 0 else 1.0

    turning.terminal = True
    ceiling = np.log(critical_water(radius, kappa, temperature))
    start = bisect(lambda x: kohler(np.exp(x), radius, kappa, temperature) - START, -60.0, ceiling)
    solution = solve_ivp(
        rates,
        (0, 1e4 / updraft),
        np.append(start * soluble, [START, temperature, pressure]),
        "BDF",
        jac=jacobian,
        events=turning,
        rtol=tolerance / 10,
        atol=np.append(np.full(radius.size, 100 * tolerance), [1e-4 * tolerance, 1e-4, 0.1]),
    )
    assert solution.success, solution.message
    if solution.status == 0:
        raise NoPeakError
    return solution.y[-3:, -1]


def peak_of_modes(modes, updraft, temperature, pressure, accommodation=1.0, count=300, cloud=(1, 0)):
    """A rough run finds where the sections must be fine, and a second run gives the result."""
    modes = np.asarray(modes, float)
    number, median, sigma, kappa = modes.T
    smallest = median / 2
    for size, tolerance in (count // 4, 3e-4), (count, 1e-5):
        s, t, p = ascend(
            *sections(modes, size, smallest), updraft, temperature, pressure, accommodation, tolerance, cloud
        )
        smallest = activation_radius(s, kappa, t)
    return Peak(100 * s, number @ ndtr(np.log(median / 2 / smallest) / np.log(sigma)), t, p)
