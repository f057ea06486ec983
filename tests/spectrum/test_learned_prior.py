"""The learned prior, on air that it did not learn from. The smoothest prior and the histogram are its rivals."""

from dataclasses import replace
from functools import cache

import families
import numpy as np
import pytest
from families import LEVELS

import ccnquad as cq
from ccnquad.validation import baselines, metrics
from ccnquad.validation.mode_families import FAMILIES

SPECTRUM = cq.MomentSet.load("spectrum")
OTHER_KNOTS = (0.005, 0.01, 0.03, 0.08, 0.17, 0.33, 0.6, 1.3, 2.6, 8.0, 16.0)


@cache
def load(name):
    return families.load(name, mixtures=60, points_per_mode=600)


def rebuilt(moment_set, moments, temperature):
    ccn, status = cq.fields.ccn_from_moments(moment_set, moments, LEVELS, temperature)
    assert not status.any()
    return ccn


def errors(name, moment_set=SPECTRUM, solute_factor=1.0):
    family = load(name)
    moments = family.moments(moment_set)
    moments[:, -1] *= solute_factor
    return metrics.errors(rebuilt(moment_set, moments, family.temperature), family.counted)


@pytest.mark.parametrize("name", ["sample", *FAMILIES])
def test_spectrum_beats_the_histogram_between_the_four_levels(name):
    family = load(name)
    histograms = [baselines.histogram(each, LEVELS, SPECTRUM.constants, 9) for each in family.populations]
    np.testing.assert_array_less(
        metrics.median_and_p95(errors(name).sweep),
        metrics.median_and_p95(metrics.errors(histograms, family.counted).sweep),
    )


@pytest.mark.parametrize("knots", [SPECTRUM.knots, OTHER_KNOTS])
def test_the_learned_prior_beats_the_smoothest(knots):
    # A last knot this high is beyond what the network serves, and changes nothing below 1 %.
    learned, smoothest = (replace(SPECTRUM, knots=(*knots[:-1], last)) for last in (knots[-1], 60.0))
    ours, theirs = (np.mean([errors(name, each).sweep for name in FAMILIES]) for each in (learned, smoothest))
    assert ours < 0.8 * theirs


def test_kappa_volume_sharpens_the_tail():
    with_it, without = (np.abs(errors("mam4", solute_factor=each).relative[:, 0]) for each in (1, 0))
    assert np.median(with_it) < 0.6 * np.median(without)


@pytest.mark.parametrize("factor", [-1, 0, 0.3, 3, 1e30])
def test_a_wrong_kappa_volume_does_little_harm(factor):
    assert np.median(errors("ambient", solute_factor=factor).sweep) < 0.015


def test_a_set_without_kappa_volume_gives_one_spectrum_by_both_routes():
    moment_set, population = replace(SPECTRUM, kernels=SPECTRUM.kernels[:9]), load("ambient").populations[0]
    population = replace(population, temperature=SPECTRUM.reference_temperature)
    expected = rebuilt(SPECTRUM, SPECTRUM.moments(population) * [*[1] * 10, 0], population.temperature)
    np.testing.assert_array_equal(
        rebuilt(moment_set, moment_set.moments(population), population.temperature), expected
    )
    np.testing.assert_allclose(cq.ccn_spectrum(population, LEVELS, moment_set), expected, rtol=1e-6)


def test_kappa_volume_is_read_under_the_sets_own_constants():
    # Half the surface tension gives particles of half the diameter the same s_c.
    population = load("mam4").populations[0]
    halved = replace(SPECTRUM, constants=cq.Constants(surface_tension=SPECTRUM.constants.surface_tension / 2))
    smaller = replace(population, dry_diameter=population.dry_diameter / 2)
    np.testing.assert_allclose(
        rebuilt(halved, halved.moments(smaller), 280.0),
        rebuilt(SPECTRUM, SPECTRUM.moments(population), 280.0),
        rtol=1e-4,
    )


@pytest.mark.parametrize("scale", [1e-30, 3.0, 1e30])
def test_the_spectrum_scales_with_number_and_never_falls(scale):
    family = load("sample")
    moments = family.moments(SPECTRUM)
    scaled = rebuilt(SPECTRUM, scale * moments, family.temperature)
    np.testing.assert_allclose(scaled, scale * rebuilt(SPECTRUM, moments, family.temperature), rtol=1e-6)
    assert (np.diff(scaled[:, : metrics.SUPERSATURATIONS.size]) >= 0).all()
