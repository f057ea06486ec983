"""The error measures, and that each baseline is near exact on what it can represent."""

import numpy as np
import pytest
from oracles import LEVELS, joined, lognormal, lognormal_fraction

import ccnquad as cq
from ccnquad.validation import baselines, metrics, modes
from ccnquad.validation.methods import methods_for

CONSTANTS = cq.Constants()


def test_the_measures_of_known_differences():
    np.testing.assert_allclose(metrics.SUPERSATURATIONS, LEVELS)
    differences = np.array([np.full(61, -0.1), np.sqrt(LEVELS) / 10]).reshape(2, 1, 61)
    np.testing.assert_allclose(metrics.error(0.5 + differences, np.full(61, 0.5)), [[0.1], [0.1**0.5]])
    expected = [[0.01 * 9.99], [(10**2 - 0.01**2) / 200]]
    np.testing.assert_allclose(metrics.epsilon(differences, np.zeros(61)), expected)
    with pytest.raises(ValueError, match="counted has shape"):
        metrics.error(np.zeros(61), np.zeros(60))


@pytest.mark.parametrize(
    ("baseline", "count", "tolerance"),
    [
        (baselines.sections, 8, 0.015),
        (baselines.sections, 40, 1e-3),
        (baselines.histogram, 9, 3e-3),
        (modes.fit_particles, 3, 2e-3),
        (modes.fit_spectrum, 3, 1e-3),
    ],
)
def test_one_mode_matches_its_closed_form(baseline, count, tolerance):
    fraction = baseline(lognormal(7e-8, 1.7, 0.3), LEVELS, CONSTANTS, count)
    np.testing.assert_allclose(fraction, lognormal_fraction(7e-8, 1.7, 0.3), atol=tolerance)


def test_modes_keep_an_external_mixture_apart_and_sections_mix_it():
    mixture = joined(lognormal(8e-8, 1.5, 0.0), lognormal(8e-8, 1.5, 0.6))
    apart = (lognormal_fraction(8e-8, 1.5, 0.0) + lognormal_fraction(8e-8, 1.5, 0.6)) / 2
    for fit in (modes.fit_particles, modes.fit_spectrum):
        np.testing.assert_allclose(fit(mixture, LEVELS, CONSTANTS, 3), apart, atol=3e-3)
    mixed = baselines.sections(mixture, LEVELS, CONSTANTS, 40)
    np.testing.assert_allclose(mixed, lognormal_fraction(8e-8, 1.5, 0.3), atol=2e-3)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "population",
    [
        cq.Population([1e-7], 0.3, 1.0),
        cq.Population([1e-11, 1e-2], [0, 10], [1e30, 1e-30]),
        cq.Population([1e-2, 1e-7], 10, [1e-300, 0]),
        cq.Population([1e-11], 0, 1.0),
    ],
)
def test_every_baseline_gives_a_spectrum_for_degenerate_populations(population):
    for method in methods_for([cq.MomentSet.load("ccn8")])[1:]:
        fraction = method.fraction(population, LEVELS)
        assert fraction[0] >= -1e-12 and fraction[-1] <= 1 + 1e-12, method.name
        assert np.diff(fraction).min() >= -1e-12, method.name
