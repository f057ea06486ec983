"""The measures of error, on differences that are worked out by hand."""

import numpy as np
import pytest
from oracles import LEVELS

from ccnquad.validation import metrics


@pytest.mark.parametrize(
    ("reconstructed", "counted", "expected"),
    [
        ([110, 200, 400, 1000], [100, 200, 400, 1000], 0.1),
        ([101, 200, 300, 1000], [100, 200, 400, 1000], 0.25),
        ([4, 200, 400, 1000], [2, 200, 400, 1000], 0.2),  # against a hundredth of 1000
        ([3, 0, 0, 1000], [0, 0, 0, 1000], 0.3),
        ([0, 0, 0, 1], [0, 0, 0, 0], np.nan),
    ],
)
@pytest.mark.parametrize("unit", [1e-9, 1e6])
def test_the_ccn_error_is_the_largest_relative_error(reconstructed, counted, expected, unit):
    found = metrics.ccn_error(unit * np.array([reconstructed] * 2), unit * np.array(counted))
    np.testing.assert_allclose(found, [expected] * 2)


def test_the_sweep_error_sees_each_of_41_levels_and_no_other():
    levels = metrics.ALL_SUPERSATURATIONS
    seen = metrics.errors(levels * (1 + 0.1 * np.eye(levels.size)), levels).sweep > 0.099
    np.testing.assert_allclose(np.sort(levels[seen]), np.geomspace(0.1, 1, 41))


def test_the_measures_of_activated_fraction():
    np.testing.assert_allclose(metrics.SUPERSATURATIONS, LEVELS)
    differences = np.array([np.full(61, -0.1), np.sqrt(LEVELS) / 10]).reshape(2, 1, 61)
    found = metrics.fraction_error(0.5 + differences, np.full(61, 0.5))
    np.testing.assert_allclose(found, [[0.1], [0.1**0.5]])
    expected = [[0.01 * 9.99], [(10**2 - 0.01**2) / 200]]
    np.testing.assert_allclose(metrics.epsilon(differences, np.zeros(61)), expected)


def test_a_spectrum_at_other_supersaturations_is_refused():
    with pytest.raises(ValueError, match="counted has shape"):
        metrics.fraction_error(np.zeros(61), np.zeros(60))
    with pytest.raises(ValueError, match="4 supersaturations"):
        metrics.ccn_error(np.zeros(61), np.zeros(61))


def test_percentiles_leave_out_errors_that_are_undefined():
    assert metrics.median_and_p95([np.nan, *range(101)]) == (50, 95)
    assert np.isnan(metrics.median_and_p95([np.nan])).all()
