"""Each baseline is near exact on what it can represent."""

import numpy as np
import pytest
from oracles import LEVELS, joined, lognormal, lognormal_fraction

import ccnquad as cq
from ccnquad.validation import baselines, mode_fits
from ccnquad.validation.methods import methods_for

CONSTANTS = cq.Constants()


@pytest.mark.parametrize(
    ("baseline", "count", "tolerance"),
    [
        (baselines.size_bins, 8, 0.015),
        (baselines.size_bins, 40, 1e-3),
        (baselines.histogram, 9, 3e-3),
        (mode_fits.fit_particles, 3, 2e-3),
        (mode_fits.fit_spectrum, 3, 1e-3),
    ],
)
def test_one_mode_matches_its_closed_form(baseline, count, tolerance):
    fraction = baseline(lognormal(7e-8, 1.7, 0.3), LEVELS, CONSTANTS, count)
    np.testing.assert_allclose(fraction, lognormal_fraction(7e-8, 1.7, 0.3), atol=tolerance)


def test_nuclei_do_not_spoil_the_histogram_s_ccn():
    mode, levels = lognormal(1e-7, 1.7, 0.3), np.array([0.05, 0.1, 0.2])
    crowded = joined(mode, lognormal(3e-9, 1.2, 0.3, number=1e12))
    ccn = crowded.total_number * baselines.histogram(crowded, levels, CONSTANTS, 9)
    np.testing.assert_allclose(ccn, mode.ccn(levels), rtol=0.05)


def test_modes_keep_an_external_mixture_apart_and_size_bins_mix_it():
    mixture = joined(lognormal(8e-8, 1.5, 0.0), lognormal(8e-8, 1.5, 0.6))
    apart = (lognormal_fraction(8e-8, 1.5, 0.0) + lognormal_fraction(8e-8, 1.5, 0.6)) / 2
    for fit in (mode_fits.fit_particles, mode_fits.fit_spectrum):
        np.testing.assert_allclose(fit(mixture, LEVELS, CONSTANTS, 3), apart, atol=3e-3)
    mixed = baselines.size_bins(mixture, LEVELS, CONSTANTS, 40)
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
