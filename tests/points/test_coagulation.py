import mpmath as mp
import numpy as np
import pytest
from box_runs import partmc_box
from scipy.integrate import solve_ivp

import ccnquad as cq
from ccnquad.dynamics import brownian_kernel, coagulate, lognormal_points

DYNAMIC = cq.MomentSet.load("dynamic")
BOLTZMANN = 1.380649e-23


def after(points, duration, steps, **options):
    for _ in range(steps):
        points = coagulate(points, duration / steps, DYNAMIC, **options)
    return points


def textbook_kernel(diameters, temperature, pressure, density):
    """Fuchs's kernel in radii, with the constants that PartMC gives for it, to 50 digits."""
    with mp.workdps(50):
        t = mp.mpf(temperature)
        viscosity = 1.8325e-5 * 416.16 / (t + 120) * (t / 296.16) ** 1.5
        air_density = pressure * 0.0289644 / (8.314462618 * t)
        path = 2 * viscosity / air_density / mp.sqrt(8 * 8.314462618 * t / (mp.pi * 0.0289644))
        radius = diffusivity = speed2 = delta2 = 0
        for r in (mp.mpf(diameter) / 2 for diameter in diameters):
            slip = 1 + path / r * (1.249 + 0.42 * mp.exp(-0.87 * r / path))
            b = BOLTZMANN * t * slip / (6 * mp.pi * r * viscosity)
            c = mp.sqrt(8 * BOLTZMANN * t / (mp.pi * density * 4 * mp.pi * r**3 / 3))
            free = 8 * b / (mp.pi * c)
            delta = ((2 * r + free) ** 3 - (4 * r**2 + free**2) ** 1.5) / (6 * r * free) - 2 * r
            radius, diffusivity, speed2, delta2 = (
                radius + r,
                diffusivity + b,
                speed2 + c**2,
                delta2 + delta**2,
            )
        resistance = radius / (radius + mp.sqrt(delta2)) + 4 * diffusivity / (radius * mp.sqrt(speed2))
        return float(4 * mp.pi * radius * diffusivity / resistance)


@pytest.mark.parametrize(
    ("temperature", "pressure", "density"), [(293, 1e5, 1500), (210, 5e3, 2600), (400, 1, 10)]
)
def test_the_kernel_is_the_textbook_formula(temperature, pressure, density):
    sizes = np.logspace(-11, -2, 10)
    kernel = brownian_kernel(sizes[:, np.newaxis], sizes, temperature, pressure=pressure, density=density)
    expected = [[textbook_kernel((a, b), temperature, pressure, density) for b in sizes] for a in sizes]
    np.testing.assert_allclose(kernel, expected, rtol=1e-9)


def test_the_kernel_has_the_free_molecular_and_continuum_limits():
    mass = 1500 * np.pi / 6 * 1e-27
    kinetic = np.pi * 1e-18 * np.sqrt(16 * BOLTZMANN * 296.16 / (np.pi * mass))
    assert brownian_kernel(1e-9, 1e-9, 296.16) / kinetic == pytest.approx(1, abs=1e-3)
    assert brownian_kernel(1e-3, 1e-3, 296.16) / (8 * BOLTZMANN * 296.16 / (3 * 1.8325e-5)) == pytest.approx(
        1, abs=2e-3
    )


@pytest.mark.parametrize(
    ("modes", "temperature", "pressure"),
    [
        ([(1e12, 5e-9, 1.2)], 293.0, 1e5),
        ([(1e12, 1e-7, 1.5)], 230.0, 3e4),
        ([(2e12, 2e-6, 1.2)], 293.0, 1e5),
        ([(3e10, 2e-8, 1.3), (3e10, 3e-7, 1.3)], 280.0, 8e4),
    ],
)
def test_number_falls_as_in_partmc(modes, temperature, pressure):
    pytest.importorskip("PyPartMC")
    run = partmc_box(modes, particles=50_000, step=10, steps=60, temperature=temperature, pressure=pressure)
    before, left = run()
    number, median, sigma = np.transpose(modes)
    points = lognormal_points(
        number=number, median_diameter=median, sigma=sigma, kappa=0.5, temperature=temperature
    )
    lost = 1 - coagulate(points, 600, DYNAMIC, pressure=pressure).total_number / points.total_number
    assert lost > 0.2
    assert lost == pytest.approx(1 - left / before, rel=0.025)


@pytest.mark.parametrize("steps", [1, 7, 500])
def test_a_constant_kernel_gives_smoluchowski_s_solution(steps):
    number, kernel, tau = 1e11, 2e-15, 8.0
    points = after(
        cq.Population([3e-8], 0.3, number), 2 * tau / (kernel * number), steps, constant_kernel=kernel
    )
    size = np.arange(1, 600)
    exact = cq.Population(
        3e-8 * np.cbrt(size), 0.3, number * (tau / (1 + tau)) ** (size - 1) / (1 + tau) ** 2
    )
    assert points.total_number == pytest.approx(number / (1 + tau), rel=1e-11)
    np.testing.assert_allclose(
        DYNAMIC.moments(points)[:13], DYNAMIC.moments(exact)[:13], atol=2e-3 * exact.total_number
    )
    # Partners of one kind add their mean volume, which loses a little of the variance.
    assert points.number @ (points.dry_diameter / 3e-8) ** 6 == pytest.approx(
        number * (1 + 2 * tau), rel=0.025
    )
    assert points.number[points.dry_diameter < 3.1e-8].sum() == pytest.approx(exact.number[0], rel=0.05)


@pytest.mark.parametrize("steps", [1, 60])
def test_brownian_coagulation_follows_the_discrete_equation(steps):
    diameter = 2e-8 * np.cbrt(np.arange(1, 201))
    kernel = brownian_kernel(diameter[:, np.newaxis], diameter, 293.15)
    product = np.add.outer(np.arange(200), np.arange(200)).ravel() + 1

    def tendency(_, number):
        pairs = kernel * np.outer(number, number)
        return np.bincount(product, pairs.ravel())[:200] / 2 - pairs.sum(axis=1)

    number = solve_ivp(tendency, (0, 3600), 1e12 * np.eye(200)[0], rtol=1e-8, atol=1).y[:, -1]
    exact = cq.Population(diameter, 0.6, np.maximum(number, 0))
    points = after(cq.Population([2e-8], 0.6, 1e12), 3600, steps)
    assert points.total_number == pytest.approx(exact.total_number, rel=0.01)
    np.testing.assert_allclose(
        DYNAMIC.moments(points)[:13], DYNAMIC.moments(exact)[:13], atol=5e-3 * exact.total_number
    )


def test_a_coarse_particle_collects_many_small_ones_in_one_step():
    points = coagulate(cq.Population([5e-9, 1e-5], [0.6, 0.0], [1e8, 1e6]), 1800, DYNAMIC)
    left = np.exp(-brownian_kernel(5e-9, 1e-5, 293.15) * 1e6 * 1800)
    coarse = points.dry_diameter > 1e-6
    assert (1 - left) * 1e8 / 1e6 > 2
    assert points.number[~coarse].sum() == pytest.approx(1e8 * left, rel=1e-3)
    assert points.number[coarse] @ points.kappa[coarse] == pytest.approx(
        0.6 * 1e8 * (1 - left) * 5e-4**3, rel=1e-3
    )


@pytest.mark.parametrize("step", [0, 1e-12, 1, 1e4, 1e8, 1e12])
def test_any_step_keeps_numbers_positive_and_conserves_volume(step):
    rng = np.random.default_rng(6)
    for size in (1, 2, 36, 500):
        start = cq.Population(
            10 ** rng.uniform(-9, -5.5, size), rng.uniform(0, 1.3, size), 10 ** rng.uniform(0, 11, size)
        )
        points = coagulate(start, step, DYNAMIC)
        assert len(points) <= len(DYNAMIC)
        assert points.number.min() > 0
        assert points.total_number <= start.total_number * (1 + 1e-13)
        np.testing.assert_allclose(DYNAMIC.moments(points)[-2:], DYNAMIC.moments(start)[-2:], rtol=1e-12)


def test_a_kernel_of_zero_changes_nothing():
    start = cq.Population([2e-8, 1e-7], [0.0, 0.6], [1e12, 1e11])
    np.testing.assert_array_equal(coagulate(start, 1e6, DYNAMIC, constant_kernel=0).number, start.number)
