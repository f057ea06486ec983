"""Exact CCN from modes and bins, wet diameters and aerosol water."""

import mpmath
import numpy as np
import pytest
from oracles import activation_size, kelvin_diameter
from scipy.special import ndtr

import ccnquad as cq
from ccnquad import fields
from ccnquad.validation.mode_families import FAMILIES, mixtures

CAM_LEVELS = [0.02, 0.05, 0.1, 0.2, 0.5, 1.0]


def smallest_sizes(levels, kappas, temperature):
    return np.array([[activation_size(s, kappa, temperature) for kappa in kappas] for s in levels])


@pytest.mark.parametrize("family", FAMILIES)
def test_ccn_from_modes_is_the_closed_form(family):
    for m in mixtures(family, 5, 6):
        score = np.log(m.median_diameter / smallest_sizes(CAM_LEVELS, m.kappa, 270.0)) / np.log(m.sigma)
        ccn, status = fields.ccn_from_modes(m.number, m.median_diameter, m.sigma, m.kappa, CAM_LEVELS, 270.0)
        assert status == fields.Status.OK
        np.testing.assert_allclose(ccn, ndtr(score) @ m.number, rtol=1e-6)


@pytest.mark.parametrize("kappa", [0.0, 1e-10, 1e-4, 0.01, 1.16, 10.0])
def test_one_mode_is_exact_far_into_its_tail_and_at_any_supersaturation(kappa):
    levels = [0.003, *CAM_LEVELS, 9.9, 10.1, 60.0]
    for median in 3e-9, 5e-8:
        score = np.log(median / smallest_sizes(levels, [kappa], 290.0)[:, 0]) / np.log(1.6)
        ccn, _ = fields.ccn_from_modes([1e9], [median], [1.6], [kappa], levels, 290.0)
        np.testing.assert_allclose(ccn, 1e9 * ndtr(score), rtol=1e-5)


def test_a_mode_of_one_size_is_a_step_and_nothing_activates_at_saturation():
    critical = cq.critical_supersaturation(1e-7, 0.3, 290.0)
    ccn, _ = fields.ccn_from_modes(
        [1e9], [1e-7], [1.0], [0.3], critical * np.array([0, 0.9999, 1.0001]), 290.0
    )
    assert ccn.tolist() == [0, 0, 1e9]
    assert fields.ccn_from_modes([1e9], [1e-3], [4.0], [10.0], 0.0, 290.0).ccn == 0


def test_many_modes_and_levels_add_up():
    levels, median = np.geomspace(0.01, 10, 70), np.geomspace(1e-8, 1e-6, 150)
    together, _ = fields.ccn_from_modes(1e7, median, 1.5, 0.2, levels, 280.0)
    apart, _ = fields.ccn_from_modes(1e7, median[:, np.newaxis], 1.5, 0.2, levels, 280.0)
    np.testing.assert_allclose(together, apart.sum(axis=0), rtol=1e-12)


def test_ccn_from_bins_counts_the_part_of_each_bin_above_the_activation_diameter():
    edges, kappa = np.geomspace(1e-8, 1e-5, 13), np.resize([0.6, 0.0, 0.05], 12)
    number = np.geomspace(1e9, 1e4, 12)
    part = np.log(edges[1:] / smallest_sizes(CAM_LEVELS, kappa, 280.0)) / np.diff(np.log(edges))
    ccn, _ = fields.ccn_from_bins(edges, np.outer(number, [1, 2]), kappa, CAM_LEVELS, 280.0, axis=0)
    np.testing.assert_allclose(ccn, np.outer(part.clip(0, 1) @ number, [1, 2]), rtol=1e-6)


@pytest.mark.parametrize(
    ("edges", "message"),
    [([1e-7, 1e-8, 1e-6], "rising"), ([1e-8, 1e-7], "but number has 2"), ([10, 20, 30], "edges")],
)
def test_bad_edges_are_named(edges, message):
    with pytest.raises(ValueError, match=message):
        fields.ccn_from_bins(edges, [1e8, 1e8], [0.3, 0.3], 0.2, 280.0)


def water_ratio(diameter, kappa, humidity, temperature):
    """Water over dry volume, by bisecting the Köhler curve at 40 digits."""
    with mpmath.workdps(40):
        low, high = mpmath.mpf(-400), mpmath.mpf(40)
        for _ in range(60):
            y = mpmath.exp((low + high) / 2)
            curve = y / (y + kappa) * mpmath.exp(kelvin_diameter(temperature) / diameter / mpmath.cbrt(1 + y))
            low, high = (low, (low + high) / 2) if curve > humidity else ((low + high) / 2, high)
        return float(y)


@pytest.mark.parametrize("humidity", [1e-3, 0.5, 0.9, 0.9999, 1.0])
def test_wet_diameter_and_water_solve_the_kohler_curve(humidity):
    grid = np.meshgrid([3e-11, 5e-10, 2e-9, 1e-7, 1e-5, 1e-2], [1e-12, 1e-3, 0.6, 10.0])
    diameter, kappa = (np.reshape(values, (-1, 1)) for values in grid)
    ratio = np.vectorize(water_ratio)(diameter, kappa, humidity, 280.0)
    wet, _ = fields.wet_diameter(diameter, kappa, humidity, 280.0)
    water, _ = fields.aerosol_water(diameter, kappa, 1e6, humidity, 280.0)
    np.testing.assert_allclose(wet, diameter * np.cbrt(1 + ratio), rtol=1e-11)
    np.testing.assert_allclose(water, (1e9 * np.pi / 6 * diameter**3 * ratio)[:, 0], rtol=1e-10)


def test_dry_air_and_insoluble_particles_hold_no_water():
    assert (fields.wet_diameter([1e-7, 1e-6], [0.6, 0.0], 0.0, 280.0).wet_diameter == [1e-7, 1e-6]).all()
    assert fields.aerosol_water([1e-7], [0.0], [1e9], 1.0, 280.0).water == 0


def test_humidity_in_percent_is_refused():
    with pytest.raises(ValueError, match="relative_humidity is 90, outside the range 0 to 1"):
        fields.wet_diameter([1e-7], [0.6], 90.0, 280.0)
    status = fields.wet_diameter([1e-7], [0.6], [0.9, 90.0], 280.0).status
    assert status.tolist() == [fields.Status.OK, fields.Status.BAD_VALUE]
