"""Local kernels and the preset `spectrum`. Its error in each family of air is in test_library_accuracy.py."""

from dataclasses import replace

import numpy as np
import pytest
from oracles import (
    LEVELS,
    activation_size,
    exact_critical_point,
    joined,
    lognormal,
    lognormal_fraction,
    random_mixture,
)
from scipy.interpolate import BSpline
from scipy.special import ndtr
from shared_data import ROOT

import ccnquad as cq
from ccnquad.moments.kernels import local_family
from ccnquad.validation.metrics import CCN_SUPERSATURATIONS, ccn_error
from ccnquad.validation.mode_families import mixtures

pytestmark = pytest.mark.filterwarnings("error::ccnquad.CcnquadWarning")

SPECTRUM = cq.MomentSet.load("spectrum")
VOLUMES = SPECTRUM.kernels[-2:]


def splines(knots, critical):
    """The kernels as (point, kernel), from SciPy: each inner one on five knots, and the outer two the rest."""
    knots, x = np.log(knots), np.log(critical)
    inner = [
        np.nan_to_num(BSpline.basis_element(knots[first : first + 5], extrapolate=False)(x))
        for first in range(len(knots) - 4)
    ]
    rest = 1 - sum(inner)
    return np.stack([rest * (x < knots[3]), *inner, rest * (x > knots[-4])], axis=-1)


def from_moments(population, levels, moment_set=SPECTRUM):
    ccn, status = cq.fields.ccn_from_moments(
        moment_set, moment_set.moments(population), levels, population.temperature
    )
    assert status == 0
    return ccn


def by_program(population, levels):
    points = cq.quadrature(SPECTRUM, SPECTRUM.moments(population), population.temperature)
    return cq.ccn_spectrum(points, levels, SPECTRUM)


def by_compression(population, levels):
    return cq.ccn_spectrum(cq.compress(population, SPECTRUM), levels, SPECTRUM)


ROUTES = [from_moments, by_program, by_compression]


def test_the_preset_keeps_its_meaning():
    assert SPECTRUM.knots == (0.0042, 0.0077, 0.0226, 0.067, 0.146, 0.28, 0.564, 1.127, 2.13, 11.35, 18.0)
    assert SPECTRUM.kernels == (*local_family(9), cq.Kernel("volume"), cq.Kernel("kappa_volume"))


def test_local_moments_are_sums_of_b_splines():
    diameter = np.geomspace(2e-9, 5e-6, 50)
    number = np.random.default_rng(0).uniform(1, 2, diameter.size)
    critical = [exact_critical_point(d, 0.3, 288.15)[0] for d in diameter]
    moments = SPECTRUM.moments(cq.Population(diameter, 0.3, number))
    np.testing.assert_allclose(moments[:9], number @ splines(SPECTRUM.knots, critical), rtol=1e-11)


def test_a_version_2_file_keeps_its_meaning():
    stored = cq.MomentSet.load(ROOT / "tests/stored/moment_set_v2.toml")
    kernels = splines([0.01, 0.03, 0.1, 0.3, 1, 3, 10], [exact_critical_point(1e-7, 0.3, 288.15)[0]])[0]
    expected = [np.pi / 6 * 1e-21, *kernels[::-1]]
    np.testing.assert_allclose(
        stored.moments(cq.Population(1e-7, 0.3, 1.0)), expected, rtol=1e-11, atol=1e-35
    )


def test_only_a_set_with_knots_is_saved_in_the_newer_format(tmp_path):
    for name, version in (("spectrum", 2), ("ccn8", 1)):
        cq.MomentSet.load(name).save(tmp_path / "set.toml")
        text = (tmp_path / "set.toml").read_text()
        assert text.startswith(f"format_version = {version}\n")
        assert ("knots" in text) == (version == 2)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"knots": ()}, "local kernels need 7 to 19 knots, not 0"),
        ({"knots": SPECTRUM.knots[::-1]}, "but 11.35 follows 18"),
        ({"knots": (*SPECTRUM.knots[:-1], 11.4)}, "1.2 to 20 times the one before"),
        ({"knots": (np.nan, *SPECTRUM.knots[1:])}, "knots is NaN"),
        ({"knots": (1e-5, *SPECTRUM.knots[1:])}, "knots is .* outside"),
        ({"knots": SPECTRUM.knots[1:]}, "must hold the local kernels 0 to 7 and no others"),
        ({"kernels": SPECTRUM.kernels[1:]}, r"but it holds \[1, 2,"),
        ({"kernels": (cq.Kernel("number"),)}, "but it holds none"),
    ],
)
def test_knots_and_kernels_must_agree(change, message):
    with pytest.raises(ValueError, match=message):
        replace(SPECTRUM, **change)


@pytest.mark.parametrize("sigma", [1.05, 1.1, 1.2, 1.3, 1.5, 2.0])
def test_a_single_mode_is_found_wherever_it_lies(sigma):
    sizes = np.array([activation_size(level, 0.4, 288.15) for level in LEVELS])
    errors = {}
    for median in np.geomspace(3e-9, 2e-6, 150):
        ccn = from_moments(lognormal(median, sigma, 0.4, temperature=288.15), LEVELS)
        errors[median] = np.abs(ccn / 1e9 - ndtr(np.log(median / sizes) / np.log(sigma))).max()
    assert max(error for median, error in errors.items() if sizes[-1] < median < sizes[0]) < 0.01
    # Past the outermost levels only one or two kernels see the mode.
    assert max(errors.values()) < 0.015


@pytest.mark.parametrize("route", ROUTES[1:])
@pytest.mark.parametrize(
    ("median", "kappa"), [(1e-8, 0.6), (3e-8, 0.1), (6e-8, 0.0), (1.5e-7, 1.2), (5e-7, 0.3)]
)
def test_a_narrow_mode_is_found_through_points(route, median, kappa):
    ccn = route(lognormal(median, 1.05, kappa), LEVELS)
    np.testing.assert_allclose(ccn / 1e9, lognormal_fraction(median, 1.05, kappa), atol=0.01)


@pytest.mark.parametrize("route", ROUTES)
@pytest.mark.parametrize("family", ["ambient", "mam4"])
def test_a_burst_of_nuclei_leaves_the_ccn_as_it_was(route, family):
    levels = np.geomspace(0.1, 1, 11)
    changes = []
    for mixture in mixtures(family, 5, 100 if route is from_moments else 15):
        air = mixture.population(200)
        nuclei = lognormal(3e-9, 1.3, 0.6, 300 * air.total_number, air.temperature, count=200)
        changes.append(np.abs(route(joined(air, nuclei), levels) / route(air, levels) - 1).max())
    # The last class also tells a little about the rest, and the nuclei drown that.
    assert np.percentile(changes, 90) < 0.02
    assert max(changes) < 0.06


@pytest.mark.parametrize(("name", "limit"), [("spectrum", 0.02), ("ccn8", 0.12), ("ccn10", 0.15)])
def test_nuclei_beside_two_ordinary_modes(name, limit):
    modes = [(3e-9, 1.3, 0.6, 3e10), (4e-8, 1.6, 0.3, 1e9), (1.5e-7, 1.6, 0.3, 3e8)]
    population = joined(*(lognormal(*mode, temperature=288.15) for mode in modes))
    levels = [0.05, 0.1, 0.3]
    np.testing.assert_allclose(
        from_moments(population, levels, cq.MomentSet.load(name)), population.ccn(levels), rtol=limit
    )


@pytest.mark.parametrize(("name", "limit"), [("ccn8", 0.18), ("ccn10", 0.11)])
def test_the_polynomial_presets_see_past_nuclei(name, limit):
    moment_set, air = cq.MomentSet.load(name), mixtures("nucleation", 5, 60)
    found = [from_moments(mixture.population(200), CCN_SUPERSATURATIONS, moment_set) for mixture in air]
    assert np.median(ccn_error(found, [mixture.ccn(CCN_SUPERSATURATIONS) for mixture in air])) < limit


def test_the_spectrum_has_the_moments_that_it_was_made_from():
    population = replace(random_mixture(0, 5000), temperature=288.15)
    x = np.linspace(np.log(1e-4), np.log(400), 40_000)
    density = cq.ccn_density(population, np.exp(x), SPECTRUM)
    found = np.trapezoid(density[:, np.newaxis] * splines(SPECTRUM.knots, np.exp(x)), x, axis=0)
    np.testing.assert_allclose(
        found, SPECTRUM.moments(population)[:9], rtol=0.01, atol=2e-5 * population.total_number
    )
    np.testing.assert_allclose(
        from_moments(population, LEVELS), cq.ccn_spectrum(population, LEVELS, SPECTRUM), rtol=1e-6
    )


@pytest.mark.parametrize(
    ("knots", "limit"),
    [
        (np.geomspace(0.01, 10, 7), 0.15),
        (np.geomspace(0.005, 20, 19), 0.01),
        (np.geomspace(1e-4, 1e3, 19), 0.1),
    ],
)
def test_other_knots_work_too(knots, limit):
    moment_set = replace(SPECTRUM, knots=tuple(knots), kernels=(*VOLUMES, *local_family(len(knots) - 2)))
    for mixture in mixtures("ambient", 5, 10):
        found = from_moments(mixture.population(400), CCN_SUPERSATURATIONS, moment_set)
        assert ccn_error(found, mixture.ccn(CCN_SUPERSATURATIONS)) < limit


def test_a_number_kernel_beside_the_classes_sets_the_total():
    population = random_mixture(1)
    moment_set = replace(SPECTRUM, kernels=(*SPECTRUM.kernels, cq.Kernel("number")))
    moments = moment_set.moments(population) * [*[1] * 11, 1.01]
    ccn, status = cq.fields.ccn_from_moments(moment_set, moments, LEVELS, population.temperature)
    assert status == cq.fields.Status.ADJUSTED
    np.testing.assert_allclose(ccn, 1.01 * from_moments(population, LEVELS), rtol=1e-6)


def test_noise_that_no_narrow_mode_can_have_is_smoothed_and_reported():
    population = lognormal(8e-8, 1.05, 0.3)
    moments = SPECTRUM.moments(population)
    moments[moments[:9].argmax()] *= 1.05
    ccn, status = cq.fields.ccn_from_moments(SPECTRUM, moments, [0.2, 0.5], population.temperature)
    assert status == cq.fields.Status.ADJUSTED
    np.testing.assert_allclose(ccn, [0, moments[:9].sum()], atol=0.01 * population.total_number)


@pytest.mark.parametrize("noise", [0, 1e-3, 1e-2])
@pytest.mark.parametrize("name", ["spectrum", "ccn8", "ccn10", "dynamic", "fierce2017"])
def test_points_from_noisy_moments_are_plausible_and_can_coagulate(name, noise):
    moment_set, rng = cq.MomentSet.load(name), np.random.default_rng(0)
    paths = sorted((ROOT / "examples/data/sample").glob("urban*.nc" if name == "fierce2017" else "*.nc"))
    for path in paths[:: 8 if name == "dynamic" else 2]:
        population = cq.read(path)
        exact = cq.fields.moments_from_points(
            moment_set, population.dry_diameter, population.kappa, population.number
        )[0]
        *arrays, status = cq.fields.points_from_moments(
            moment_set, exact * (1 + noise * rng.normal(size=exact.size))
        )
        assert status <= cq.fields.Status.ADJUSTED
        points = cq.Population(*(values[arrays[2] > 0] for values in arrays), population.temperature)
        assert 4e-10 < points.dry_diameter.min() <= points.dry_diameter.max() < 1e-5
        assert points.kappa.max() <= 1.5
        if name != "fierce2017":
            later = cq.dynamics.coagulate(points, 1800.0, moment_set)
            assert 0.5 * points.total_number < later.total_number < points.total_number
