"""Population → moments → points → spectrum."""

from dataclasses import replace

import numpy as np
import pytest
from oracles import LEVELS, error, exact_critical_point, joined, lognormal, lognormal_fraction, random_mixture
from scipy.integrate import cumulative_trapezoid

import ccnquad as cq
from ccnquad.moments import tables
from ccnquad.moments.kernels import activation_family
from ccnquad.validation.metrics import CCN_SUPERSATURATIONS, ccn_error

pytestmark = pytest.mark.filterwarnings("error::ccnquad.CcnquadWarning")

CCN8 = cq.MomentSet.load("ccn8")
MIXTURE = random_mixture(0)
HARD = {
    "no particles": cq.Population([], [], []),
    "no number": cq.Population([1e-7], 0.3, 0.0),
    "one particle": cq.Population(1e-7, 0.3, 1e9),
    "one insoluble particle": cq.Population(1e-7, 0.0, 1e9),
    "two sizes": cq.Population([4e-8, 2e-7], 0.5, [3e8, 1e8]),
    "two sizes and kappas": cq.Population([4e-8, 2e-7], [1.28, 0.0], [3e8, 1e8]),
    "one kappa": replace(MIXTURE, kappa=0.3),
    "all kappa zero": replace(MIXTURE, kappa=0.0),
    "weights spanning 1e8": replace(MIXTURE, number=np.geomspace(1, 1e8, len(MIXTURE))),
    "a faint giant": joined(lognormal(3e-8, 1.05, 0.6), cq.Population(2e-5, 1.2, 10.0)),
    "next to nothing": replace(MIXTURE, number=1e-40),
    "2 nm mode": lognormal(2e-9, 1.6, 0.6),
    "10 um mode": lognormal(1e-5, 2.0, 1.2),
}


@pytest.fixture(params=["spectrum", "ccn8", "ccn10"])
def preset(request):
    return cq.MomentSet.load(request.param)


def ccn_error_of(points, population, moment_set):
    return ccn_error(
        cq.ccn_spectrum(points, CCN_SUPERSATURATIONS, moment_set), population.ccn(CCN_SUPERSATURATIONS)
    )


def by_program(population, moment_set):
    return cq.quadrature(moment_set, moment_set.moments(population), population.temperature)


@pytest.mark.parametrize("reduce", [by_program, cq.compress])
@pytest.mark.parametrize("case", HARD)
def test_hard_populations_keep_their_moments_and_give_a_proper_spectrum(preset, case, reduce):
    population = HARD[case]
    points = reduce(population, preset)
    assert len(points) <= len(preset)
    # A solver may leave a point of no real weight in a class that is empty.
    np.testing.assert_allclose(preset.moments(points), preset.moments(population), rtol=1e-8, atol=1e-60)
    ccn = cq.ccn_spectrum(points, np.geomspace(1e-6, 1e4, 2000), preset)
    assert (np.diff(ccn) >= 0).all()
    assert 0 <= ccn[0] <= ccn[-1] <= population.total_number * (1 + 1e-12)
    assert ccn[-1] >= 0.99 * population.total_number


@pytest.mark.parametrize("sigma", [1.05, 1.4, 2.0])
@pytest.mark.parametrize(
    ("median", "kappa"),
    [(2e-9, 0.6), (2e-8, 1.28), (8e-8, 0.3), (1e-7, 0.0), (4e-7, 0.01), (1e-6, 0.6), (1e-5, 1.2)],
)
def test_a_single_mode_matches_its_closed_form(preset, median, sigma, kappa):
    ccn = cq.ccn_spectrum(
        by_program(lognormal(median, sigma, kappa, temperature=260.0), preset), LEVELS, preset
    )
    np.testing.assert_allclose(ccn / 1e9, lognormal_fraction(median, sigma, kappa, 260.0), atol=0.01)


@pytest.mark.parametrize(("median", "kappa"), [(2e-9, 0.6), (1e-5, 1.2)])
def test_a_mode_past_the_usual_levels_activates_at_about_its_own(preset, median, kappa):
    population = lognormal(median, 1.6, kappa)
    # Local kernels are flat out there, so they know only on which side the mode lies.
    levels = (
        [0.005, 10]
        if preset.knots
        else exact_critical_point(median, kappa, 293.0)[0] * np.array([1 / 8, 1, 8])
    )
    ccn = cq.ccn_spectrum(by_program(population, preset), levels, preset)
    np.testing.assert_allclose(ccn, population.ccn(levels), atol=2e7)


@pytest.mark.parametrize("reduce", [by_program, cq.compress])
def test_two_sizes_give_two_steps(preset, reduce):
    small, large = (exact_critical_point(d, 0.5, 293.15)[0] for d in (4e-8, 2e-7))
    levels = np.outer([large, small], [0.98, 1.02]).ravel()
    ccn = cq.ccn_spectrum(reduce(HARD["two sizes"], preset), levels, preset)
    np.testing.assert_allclose(ccn, [0, 1e8, 1e8, 4e8], atol=1e5)


@pytest.mark.parametrize("seed", range(5))
def test_the_spectrum_depends_on_the_moments_alone(preset, seed):
    population = replace(random_mixture(seed, 20_000), temperature=preset.reference_temperature)
    one, other = (cq.ccn_spectrum(f(population, preset), LEVELS, preset) for f in (by_program, cq.compress))
    np.testing.assert_allclose(one, other, atol=1e-8 * population.total_number)
    assert error(one, population) < 0.03
    assert ccn_error_of(by_program(population, preset), population, preset) < (
        0.1 if preset == CCN8 else 0.04
    )


@pytest.mark.parametrize("orders", [(), (0, 1, 2, 3, 4)])
def test_the_density_integrates_to_the_spectrum_and_has_the_projected_moments(orders):
    moment_set = replace(CCN8, reconstruction_orders=orders)
    population = replace(MIXTURE, temperature=288.15)
    x = np.linspace(np.log(1e-3), np.log(1e2), 20_000)
    density, total = cq.ccn_density(population, np.exp(x), moment_set), population.total_number
    spectrum = cq.ccn_spectrum(population, np.exp(x), moment_set)
    np.testing.assert_allclose(cumulative_trapezoid(density, x, initial=0), spectrum, atol=1e-4 * total)
    at_points = np.log(cq.critical_supersaturation(population.dry_diameter, population.kappa, 288.15))
    for power in (1, 2, 3, 4):
        kernel = np.asarray if orders else lambda x: 1 / (1 + np.exp((np.log(0.4) - x) / 1.2))
        expected = kernel(at_points) ** power @ population.number
        assert np.trapezoid(density * kernel(x) ** power, x) == pytest.approx(expected, rel=0.01)


def test_the_bivariate_density_of_two_moments_each_is_lognormal():
    orders = [(1, 0), (2, 0), (0, 1), (0, 2)]
    kernels = (cq.Kernel("number"), *(cq.Kernel("legendre", *pair) for pair in orders))
    moment_set = cq.MomentSet(
        name="x", kernels=kernels, diameter_unit=1e-7, kappa_range=(1e-3, 10), grid=(90, 60)
    )
    # ln(D / 100 nm) has mean 0.2 and variance 0.25; ln kappa has mean -2 and variance 0.36.
    density = tables.bivariate_density(moment_set, np.array([1, 0.2, 1.5 * 0.29 - 0.5, -2, 1.5 * 4.36 - 0.5]))
    diameter, kappa = tables.grid(moment_set)
    expected = np.exp(-((np.log(diameter / 1e-7) - 0.2) ** 2) / 0.5 - (np.log(kappa) + 2) ** 2 / 0.72)
    np.testing.assert_allclose(density.number, expected / expected.sum(), atol=1e-7)
    assert density.residual < 1e-6


@pytest.mark.parametrize("seed", range(8))
def test_guides_hold_where_they_overlap_the_tracked_moments(seed):
    kernels = (*activation_family(4), *CCN8.kernels[-2:], cq.Kernel("activation", index=5, degree=11))
    moment_set = replace(CCN8, kernels=kernels, reconstruction_degree=10)
    moments = moment_set.moments(random_mixture(seed))
    density = cq.Population(
        *tables.grid(moment_set), tables.bivariate_density(moment_set, moments).number, 288.15
    )
    found = tables.projected_moments(moment_set, cq.quadrature(moment_set, moments, 288.15))
    np.testing.assert_allclose(found, tables.projected_moments(moment_set, density), rtol=1e-4)


def test_insoluble_particles_are_found_by_a_set_without_activation_kernels():
    moment_set = cq.MomentSet(name="x", kernels=tuple(map(cq.Kernel, ("number", "volume", "kappa_volume"))))
    population = cq.Population([5e-8, 2e-7], 0, 1e8)
    with pytest.warns(cq.CcnquadWarning, match="too coarse"):
        points = by_program(population, moment_set)
    np.testing.assert_allclose(moment_set.moments(points), moment_set.moments(population), rtol=1e-8)


def test_the_sets_constants_are_used():
    constants = cq.Constants(surface_tension=0.076)
    moment_set, population = replace(CCN8, constants=constants), lognormal(8e-8, 1.2, 0.3)
    ccn = cq.ccn_spectrum(by_program(population, moment_set), LEVELS, moment_set)
    np.testing.assert_allclose(ccn, population.ccn(LEVELS, constants=constants), atol=2e6)
    assert error(ccn, population) > 0.05


def test_activated_shares_add_up_to_the_spectrum_in_order_of_s_c(preset):
    points = joined(*[cq.compress(MIXTURE, preset)] * 2)
    order = np.argsort(cq.critical_supersaturation(points.dry_diameter, points.kappa, points.temperature))
    for level in (0.0, 0.05, 0.3, 1.0, 1e4):
        share = cq.activated_share(points, level, preset)
        assert share @ points.number == pytest.approx(cq.ccn_spectrum(points, level, preset), rel=1e-12)
        assert (np.diff(share[order]) <= 0).all()
        np.testing.assert_array_equal(*np.split(share, 2))


@pytest.mark.parametrize("count", [5, 10, 65, 2041, 50_000])
@pytest.mark.parametrize("name", ["spectrum", "ccn8", "fierce2017"])
def test_compress_keeps_some_of_the_points_and_all_of_the_moments(name, count):
    moment_set, population = cq.MomentSet.load(name), random_mixture(0, count)
    points = cq.compress(population, moment_set)
    assert len(points) <= len(moment_set)
    assert (points.number > 0).all()
    assert np.isin(
        points.dry_diameter + 1j * points.kappa, population.dry_diameter + 1j * population.kappa
    ).all()
    np.testing.assert_allclose(moment_set.moments(points), moment_set.moments(population), rtol=1e-11)
    np.testing.assert_array_equal(cq.compress(population, moment_set).number, points.number)


def test_slightly_unrealizable_moments_give_the_nearest_points_with_a_warning():
    population = lognormal(8e-8, 1.3, 0.3)
    moments = CCN8.moments(population) * (1 + 1e-3 * (-1) ** np.arange(1, 10))
    with pytest.warns(cq.CcnquadWarning, match="no population has these moments"):
        points = cq.quadrature(CCN8, moments, 293.0)
    np.testing.assert_allclose(CCN8.moments(points)[:7], moments[:7], atol=3e-3 * population.total_number)
    np.testing.assert_allclose(CCN8.moments(points)[7:], moments[7:], rtol=1e-8)
    assert error(cq.ccn_spectrum(points, LEVELS, CCN8), population) < 0.05
    assert (
        ccn_error(cq.ccn_spectrum(points, [0.2, 0.3, 0.5, 1], CCN8), population.ccn([0.2, 0.3, 0.5, 1])) < 0.1
    )


@pytest.mark.parametrize("value", [0.0, -1e-3])
@pytest.mark.parametrize(("name", "limit"), [("ccn8", 0.1), ("spectrum", 0.02)])
def test_a_faint_class_that_transport_has_emptied_does_little_harm(name, limit, value):
    population, moment_set = lognormal(1.5e-7, 1.6, 0.5), cq.MomentSet.load(name)
    moments = moment_set.moments(population)
    assert moments[6] < 0.01 * population.total_number
    moments[6] *= value
    levels = np.append(LEVELS, CCN_SUPERSATURATIONS)
    ccn, status = cq.fields.ccn_from_moments(moment_set, moments, levels, population.temperature)
    assert status == cq.fields.Status.ADJUSTED
    assert error(ccn[:-4], population) < 0.05
    assert ccn_error(ccn[-4:], population.ccn(CCN_SUPERSATURATIONS)) < limit


@pytest.mark.parametrize(
    ("moments", "message"),
    [
        (np.ones(8), r"shape \(8,\), but moment set 'ccn8' has 9"),
        (np.full(9, np.nan), r"moments\[0\] is NaN"),
        (-CCN8.moments(MIXTURE), r"moments\[0\] is negative"),
        (np.eye(9)[7], "hold no number"),
        (np.eye(9)[3], "no population has these moments"),
        (CCN8.moments(MIXTURE) * [*[1] * 7, 1e-6, 1e-6], "no population has these moments"),
    ],
)
def test_bad_moments_are_refused(moments, message):
    with pytest.raises(ValueError, match=message):
        cq.quadrature(CCN8, moments)


def test_other_bad_arguments_are_named():
    with pytest.raises(ValueError, match=r"supersaturation\[1\] is negative"):
        cq.ccn_spectrum(MIXTURE, [0.1, -1], CCN8)
    with pytest.raises(ValueError, match="population must be a Population, not MomentSet"):
        cq.compress(CCN8, MIXTURE)
    with pytest.raises(ValueError, match="method must be"):
        cq.quadrature(CCN8, CCN8.moments(MIXTURE), method="best")
