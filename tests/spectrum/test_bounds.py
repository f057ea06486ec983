"""The bounds hold for real particles, and are as tight as closed forms and an independent program say."""

from dataclasses import replace

import numpy as np
import pytest
from oracles import LEVELS, activation_size, exact_critical_point, joined, lognormal, random_mixture
from scipy.optimize import linprog
from shared_data import DATA, needs_data

import ccnquad as cq
from ccnquad.moments import tables
from ccnquad.moments.kernels import activation_family
from ccnquad.spectrum.bounds import simplex

CCN8, FIERCE = cq.MomentSet.load("ccn8"), cq.MomentSet.load("fierce2017")
SPECTRUM = cq.MomentSet.load("spectrum")
NUMBER, VOLUME, KAPPA_VOLUME = map(cq.Kernel, ("number", "volume", "kappa_volume"))
FEW = np.array([0.02, 0.1, 0.3, 1.0, 4.0])

HARD = {
    "one particle": cq.Population([7.3e-8], 0.31, 1e8),
    "two sizes": cq.Population([3.1e-8, 2.2e-7], [0.1, 0.6], [3e8, 1e8], 250.0),
    "three between nodes": cq.Population([2.13e-8, 7.7e-8, 3.03e-7], [0.013, 0.21, 0.57], [1e8, 2e8, 3e7]),
    "narrow mode": lognormal(8e-8, 1.05, 0.3, count=200),
    "insoluble": lognormal(2e-7, 1.7, 0.0, count=200),
    "hard limits": cq.Population([1e-11, 4e-10, 3e-4, 1e-2], [10, 0, 0, 10], [1e8, 1e8, 1e7, 1e6]),
    "one size, far kappas": cq.Population(
        [2.277e-7, 2.3e-7, 2.175e-7, 2.303e-7], [10, 0.5, 0, 10], [4e7, 3e7, 2e7, 1e7], 230.0
    ),
}


def fractions(moment_set, population, levels):
    bounds = cq.ccn_bounds(
        moment_set, moment_set.moments(population), levels, temperature=population.temperature
    )
    return np.array(bounds) / population.total_number


def assert_inside(moment_set, population, levels):
    low, high = fractions(moment_set, population, levels)
    counted = population.ccn(levels, constants=moment_set.constants) / population.total_number
    assert (low <= counted + 1e-5).all() and (counted <= high + 1e-5).all()
    return high - low


def test_mean_and_variance_give_the_chebyshev_markov_bounds():
    quadratic = cq.MomentSet(
        name="quadratic", kernels=activation_family(2), activation_centre=0.4, activation_width=1.2
    )
    mean, variance = 0.45, 0.03
    square = variance + mean**2
    moments = np.array([1 - 2 * mean + square, 2 * (mean - square), square])
    t = np.linspace(0.04, 0.96, 24)
    # Left and right of the middle zone the extremes have two atoms (Cantelli); within it, atoms at 0, t and 1.
    left, right = t <= mean - variance / (1 - mean), t >= mean + variance / mean
    atom = variance / (variance + (t - mean) ** 2)
    low = np.select([left, right], [0, 1 - atom], (square - (1 + t) * mean + t) / t)
    high = np.select([left, right], [atom, 1], 1 - (square - t * mean) / (1 - t))
    assert left.any() and right.any() and not (left | right).all()

    found = cq.ccn_bounds(quadratic, moments, 0.4 * (t / (1 - t)) ** 1.2, quadratic.reference_temperature)
    np.testing.assert_allclose(found, [low, high], atol=3e-4)
    assert (found[0] <= low + 1e-9).all() and (found[1] >= high - 1e-9).all()


def test_number_and_volume_give_markovs_inequality():
    given, levels = cq.MomentSet(name="volume", kernels=(NUMBER, VOLUME)), [0.01, 0.03, 0.05, 1.0]
    low, high = fractions(given, cq.Population([6e-8], 0.3, 1e8, 280.0), levels)
    smallest_active = np.array([activation_size(level, 10.0, 280.0) for level in levels])
    np.testing.assert_allclose(high, np.minimum((6e-8 / smallest_active) ** 3, 1), atol=3e-4)
    np.testing.assert_allclose(low, 0, atol=1e-12)


@pytest.mark.parametrize("level", [0.08, 0.6])
def test_highs_on_a_fine_grid_comes_close_from_within(level):
    population = random_mixture(3)
    kappas = np.append(0, np.geomspace(1e-4, 10, 16))
    threshold = np.array([activation_size(level, kappa, population.temperature) for kappa in kappas])
    ratio = np.exp(np.concatenate([np.linspace(-5, 5, 300), [-1e-6, 1e-6, -8, 7]]))
    table = tables.kernel_values(
        CCN8, np.outer(threshold, ratio).clip(1e-11, 1e-2).ravel(), kappas.repeat(ratio.size)
    )
    table *= population.total_number / CCN8.moments(population)[:, np.newaxis]
    size = table.max(axis=0)
    active = np.tile(ratio > 1, kappas.size) / size
    least, greatest = (
        sign * linprog(sign * active, A_eq=table / size, b_eq=np.ones(len(table))).fun for sign in (1, -1)
    )
    low, high = fractions(CCN8, population, level)
    assert -1e-5 < least - low < 3e-3
    assert -1e-5 < high - greatest < 3e-3


def test_more_moments_give_tighter_bounds():
    population = random_mixture(1)
    ladder = [activation_family(2), activation_family(4), activation_family(6)]
    ladder.append((*ladder[-1], VOLUME, KAPPA_VOLUME))
    bounds = np.array(
        [fractions(cq.MomentSet(name="rung", kernels=rung), population, FEW) for rung in ladder]
    )
    low, high = np.moveaxis(np.diff(bounds, axis=0), 1, 0)
    assert low.min() > -3e-4 and high.max() < 3e-4
    assert ((low - high).sum(axis=1) > 1e-3).all()


@pytest.mark.filterwarnings("ignore::ccnquad.CcnquadWarning")
@pytest.mark.parametrize("moment_set", [SPECTRUM, CCN8, FIERCE], ids=["spectrum", "ccn8", "fierce2017"])
@pytest.mark.parametrize("case", HARD)
def test_hard_populations_lie_inside_on_both_sides_of_their_steps(moment_set, case):
    population = HARD[case]
    steps = cq.critical_supersaturation(population.dry_diameter, population.kappa, population.temperature)
    steps = steps[:: max(len(steps) // 3, 1)]
    assert_inside(moment_set, population, np.concatenate([steps, steps * (1 - 1e-6)]))


def test_one_size_pins_the_spectrum_and_follows_the_sets_constants():
    cam = replace(CCN8, constants=cq.Constants(surface_tension=0.076))
    critical = exact_critical_point(7.3e-8, 0.31, 293.15, surface_tension=0.076)[0]
    low, high = fractions(cam, HARD["one particle"], [critical / 1.3, critical * 0.99, critical * 1.3])
    assert high[0] < 0.01 and low[2] > 0.99
    assert low[1] < 1e-3


def test_a_faint_coarse_mode_beyond_the_grid_is_covered():
    population = joined(lognormal(5e-8, 1.6, 0.2, count=300), lognormal(3e-4, 1.3, 0.0, number=1e7, count=20))
    assert assert_inside(CCN8, population, np.append(FEW, [3e-4, 1e-3])).max() < 0.7


def test_local_kernels_bound_the_ccn_beside_nuclei():
    air = random_mixture(0)
    population = joined(air, lognormal(3e-9, 1.3, 0.6, 3 * air.total_number, count=100))
    assert (
        assert_inside(SPECTRUM, population, FEW[:4]).max() < 0.4 * air.total_number / population.total_number
    )


@needs_data
def test_library_populations_lie_inside():
    """A few of them; benchmarks/accuracy.py checks all populations at all supersaturations."""
    for path in sorted((DATA / "library").glob("*.nc"))[::21]:
        assert assert_inside(CCN8, cq.read(path), LEVELS[::10]).mean() < 0.3


@needs_data
@pytest.mark.parametrize("hour", ["01", "06", "24"])
def test_the_plume_lies_inside_the_papers_wide_bounds(hour):
    assert 0.5 < assert_inside(FIERCE, cq.read(DATA / "plume" / f"plume_{hour}h.nc"), LEVELS[::5]).max() <= 1


def test_results_have_the_shape_and_order_of_the_supersaturations():
    population = random_mixture(0)
    low, high = fractions(CCN8, population, [[1.0, 0.0], [0.1, 1.0], [1e308, 1e-300]])
    assert low.shape == high.shape == (3, 2)
    assert low[0, 1] == high[0, 1] == 0 and low[0, 0] == low[1, 1] > low[1, 0]
    assert low[2, 0] > 0.95 and high[2, 1] < 1e-3
    assert fractions(CCN8, population, 0.3).shape == (2,)
    assert fractions(CCN8, population, []).shape == (2, 0)
    assert not np.any(cq.ccn_bounds(CCN8, np.zeros(len(CCN8)), FEW))


def test_more_supersaturations_than_one_batch():
    quadratic = cq.MomentSet(name="quadratic", kernels=activation_family(2))
    levels, population = np.geomspace(0.05, 2, 70), random_mixture(0)
    many, few = fractions(quadratic, population, levels), fractions(quadratic, population, levels[::23])
    np.testing.assert_allclose(many[:, ::23], few, atol=3e-4)


def test_slightly_unrealizable_moments_give_the_nearest_populations_bounds():
    moments = CCN8.moments(HARD["two sizes"])
    moments[3] *= 0.999
    with pytest.warns(cq.CcnquadWarning, match="no population has these moments"):
        low, high = cq.ccn_bounds(CCN8, moments, 0.4, 250.0)
    assert 0.8e8 < low <= high < 1.2e8


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((CCN8, [1, 2], 0.3), "moments has shape"),
        ((CCN8, np.full(len(CCN8), np.nan), 0.3), "NaN"),
        ((CCN8, np.zeros(len(CCN8)), -0.3), "supersaturation is negative"),
        ((CCN8, np.zeros(len(CCN8)), 0.3, 20), "temperature"),
        (("ccn8", np.zeros(len(CCN8)), 0.3), "moment_set"),
    ],
)
def test_bad_arguments_are_named(arguments, message):
    with pytest.raises(ValueError, match=message):
        cq.ccn_bounds(*arguments)


def test_the_batched_simplex_agrees_with_highs():
    rng = np.random.default_rng(0)
    columns = np.concatenate([np.tile(np.eye(5), (8, 1, 1)), rng.uniform(size=(8, 40, 5))], axis=1)
    gains, target = rng.normal(size=(8, 45)), rng.uniform(size=5)
    expected = [
        -linprog(-gain, A_eq=table.T, b_eq=target).fun for table, gain in zip(columns, gains, strict=True)
    ]
    np.testing.assert_allclose(simplex.maximise(columns, gains, target).prices @ target, expected, rtol=1e-8)
