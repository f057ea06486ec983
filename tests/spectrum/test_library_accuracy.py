"""The presets' accuracy in every family. The shipped sample and the modes need no benchmark data."""

from functools import cache

import families
import numpy as np
import pytest
from families import LEVELS
from shared_data import DATA, needs_library

import ccnquad as cq
from ccnquad.validation import metrics, mode_families
from ccnquad.validation.metrics import median_and_p95

pytestmark = pytest.mark.filterwarnings("error::ccnquad.CcnquadWarning")

PARTICLES = ["sample", pytest.param("library", marks=needs_library)]
SCANS = pytest.param(
    "scans", marks=pytest.mark.skipif(not (DATA / families.SCANS).exists(), reason="no scans")
)
# The greatest median and p95 of the CCN error of `spectrum`.
CCN_LIMITS = {
    "sample": (0.013, 0.045),
    "library": (0.013, 0.045),
    "scans": (0.018, 0.05),
    **dict.fromkeys(mode_families.FAMILIES, (0.008, 0.03)),
}
# The most points, and the greatest mean and p95 of the fraction error on PartMC's particles.
FRACTION_LIMITS = {"spectrum": (11, 0.0075, 0.03), "ccn8": (9, 0.012, 0.03), "ccn10": (11, 0.008, 0.016)}


@cache
def load(name):
    return families.load(name, mixtures=60, points_per_mode=200)


def from_moments(family, moment_set, moments, **options):
    ccn, status = cq.fields.ccn_from_moments(moment_set, moments, LEVELS, family.temperature, **options)
    assert (status <= cq.fields.Status.ADJUSTED).all()
    return ccn


def by_program(population, moment_set):
    return cq.quadrature(moment_set, moment_set.moments(population), population.temperature)


def by_fortran(population, moment_set):
    *points, status = cq.fields.points_from_moments(moment_set, moment_set.moments(population))
    assert status == 0
    return cq.Population(*points, population.temperature)


ROUTES = {"moments": None, "program": by_program, "fortran": by_fortran, "compress": cq.compress}


@cache
def errors(family_name, set_name, route):
    family, moment_set = load(family_name), cq.MomentSet.load(set_name)
    if route == "moments":
        return metrics.errors(from_moments(family, moment_set, family.moments(moment_set)), family.counted)
    spectra = []
    for population in family.populations:
        points = ROUTES[route](population, moment_set)
        assert len(points) <= FRACTION_LIMITS[set_name][0]
        np.testing.assert_allclose(moment_set.moments(points), moment_set.moments(population), rtol=1e-8)
        spectra.append(cq.ccn_spectrum(points, LEVELS, moment_set) / population.total_number)
    return metrics.errors(spectra, family.counted)


@pytest.mark.parametrize("route", ROUTES)
@pytest.mark.parametrize("family", [*PARTICLES, *mode_families.FAMILIES, SCANS])
def test_spectrum_has_a_small_ccn_error_in_every_family(family, route):
    ccn = errors(family, "spectrum", route).ccn
    assert not np.isnan(ccn).any()
    np.testing.assert_array_less(median_and_p95(ccn), CCN_LIMITS[family])


@pytest.mark.parametrize("family", mode_families.FAMILIES)
def test_spectrum_follows_the_tail_at_the_lowest_supersaturations(family):
    p95 = np.percentile(np.abs(errors(family, "spectrum", "moments").relative[:, :2]), 95, axis=0)
    np.testing.assert_array_less(p95, [0.3, 0.1])


@pytest.mark.parametrize("route", ROUTES)
@pytest.mark.parametrize("name", FRACTION_LIMITS)
@pytest.mark.parametrize("family", PARTICLES)
def test_each_preset_has_a_small_fraction_error(family, name, route):
    fraction = errors(family, name, route).fraction
    # Thinning has added its own steps to the sample's count.
    limits = np.multiply(FRACTION_LIMITS[name][1:], 1.1 if family == "sample" else 1)
    np.testing.assert_array_less([fraction.mean(), np.percentile(fraction, 95)], limits)


@pytest.mark.parametrize("name", FRACTION_LIMITS)
@pytest.mark.parametrize("family", PARTICLES)
def test_real32_moments_give_the_same_spectrum(family, name):
    family, moment_set = load(family), cq.MomentSet.load(name)
    moments = family.moments(moment_set)
    rounded, exact = (
        from_moments(family, moment_set, each) for each in (moments.astype(np.float32), moments)
    )
    change = metrics.errors(rounded, exact)
    assert change.fraction.max() < 0.002
    assert change.ccn.max() < 0.005


def noisy_errors(family, name, size, declared):
    family, moment_set = load(family), cq.MomentSet.load(name)
    moments = family.moments(moment_set)
    noisy = moments * (1 + size * np.random.default_rng(0).normal(size=(5, *moments.shape)))
    return metrics.errors(from_moments(family, moment_set, noisy, noise=size * declared), family.counted)


@pytest.mark.parametrize("declared", [False, True])
@pytest.mark.parametrize("name", FRACTION_LIMITS)
@pytest.mark.parametrize("family", PARTICLES)
def test_a_thousandth_of_noise_does_little_harm(family, name, declared):
    # The polynomial of ccn10 has the highest degree, and so magnifies most the noise that it is not told of.
    limit = 0.035 if name == "ccn10" and not declared else 0.025
    assert noisy_errors(family, name, 1e-3, declared).fraction.mean() < limit


@pytest.mark.parametrize("family", [*PARTICLES, *mode_families.FAMILIES, SCANS])
def test_spectrum_bears_a_hundredth_of_noise_that_it_is_not_told_of(family):
    assert np.median(noisy_errors(family, "spectrum", 1e-2, False).ccn) < 0.04
