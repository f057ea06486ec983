import numpy as np
import pytest
from oracles import activation_size, exact_critical_point
from shared_data import DATA, needs_data

import ccnquad as cq


def random_particles(count, smallest=1e-11, largest=1e-2):
    rng = np.random.default_rng(1)
    kappa = np.choose(
        rng.integers(3, size=count), [0, 10 ** rng.uniform(-14, 1, count), rng.uniform(0, 2.5, count)]
    )
    return np.exp(rng.uniform(np.log(smallest), np.log(largest), count)), kappa, rng.uniform(150, 400, count)


@needs_data
def test_every_reference_row_is_met():
    diameter, kappa, temperature, expected = np.loadtxt(
        DATA / "kohler_reference.csv", delimiter=",", skiprows=1
    ).T
    np.testing.assert_allclose(
        cq.critical_supersaturation(diameter, kappa, temperature), expected, rtol=1e-11
    )


@pytest.mark.parametrize("surface_tension", [0.01, 0.073, 0.076])
def test_critical_point_matches_mpmath_over_the_whole_range(surface_tension):
    particles = random_particles(150)
    constants = cq.Constants(surface_tension=surface_tension)
    expected = np.array([exact_critical_point(*row, surface_tension) for row in zip(*particles, strict=True)])
    np.testing.assert_allclose(
        cq.critical_supersaturation(*particles, constants=constants), expected[:, 0], rtol=1e-12
    )
    np.testing.assert_allclose(
        cq.critical_wet_diameter(*particles, constants=constants), expected[:, 1], rtol=1e-12
    )


@pytest.mark.parametrize("kappa", [0.0, 1e-3, 0.1, 0.65, 1.28])
def test_agrees_with_partmc(kappa):
    partmc = pytest.importorskip("PyPartMC")
    species = partmc.AeroData(({"H2O": [1000.0, 0, 0.018, 0.0, 0, 0]}, {"X": [1800.0, 0, 0.1, kappa, 0, 0]}))
    air = partmc.EnvState(
        dict.fromkeys(("rel_humidity", "latitude", "longitude", "altitude", "start_time", "start_day"), 0)
    )
    air.set_temperature(281.0)
    diameters = np.geomspace(5e-9, 5e-6, 12)
    humidity = [partmc.AeroParticle(species, [0, np.pi / 6 * d**3]).crit_rel_humid(air) for d in diameters]
    expected = 100 * (np.array(humidity) - 1)
    np.testing.assert_allclose(cq.critical_supersaturation(diameters, kappa, 281.0), expected, rtol=1e-8)


def test_activation_diameter_matches_the_inverted_curve():
    for kappa in (0.0, 1e-3, 0.3, 2.5):
        levels = np.array([0.01, 0.3, 10.0])
        expected = [activation_size(level, kappa, 280.0) for level in levels]
        np.testing.assert_allclose(cq.activation_diameter(levels, kappa, 280.0), expected, rtol=1e-9)


def test_activation_diameter_undoes_critical_supersaturation():
    diameter, kappa, temperature = random_particles(5000)
    critical = cq.critical_supersaturation(diameter, kappa, temperature)
    np.testing.assert_allclose(cq.activation_diameter(critical, kappa, temperature), diameter, rtol=1e-11)


def test_a_result_does_not_depend_on_its_place_in_the_array():
    diameter, kappa, _ = random_particles(333)
    alone = [cq.critical_supersaturation(d, k, 290.0) for d, k in zip(diameter, kappa, strict=True)]
    np.testing.assert_array_equal(cq.critical_supersaturation(diameter, kappa, 290.0), alone)


def test_broadcasts_like_a_ufunc():
    diameter, kappa, temperature = np.array([[3e-8], [2e-7]]), [0, 0.1, 1], np.array([[[250]], [[300]]])
    result = cq.critical_supersaturation(diameter, kappa, temperature)
    assert result.shape == (2, 2, 3)
    assert result[1, 0, 2] == pytest.approx(exact_critical_point(3e-8, 1, 300)[0], rel=1e-12)
    assert isinstance(cq.critical_supersaturation(1e-7, 0.3, 293), float)
    assert cq.critical_supersaturation(np.empty((0, 4)), 0.3, 293).shape == (0, 4)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (([1e-7, np.nan], 0.3, 293), r"dry_diameter\[1\] is NaN"),
        ((0.0, 0.3, 293), "dry_diameter is 0, outside"),
        ((100.0, 0.3, 293), "dry_diameter is 100, outside"),
        ((1e-7, -0.1, 293), "kappa is negative"),
        ((1e-7, 0.3, 20), "temperature is 20, outside"),
        ((1e-7, 0.3 + 1j, 293), "kappa must hold real numbers"),
        (([1e-7] * 2, [0.3] * 3, 293), "do not broadcast"),
    ],
)
def test_bad_input_is_named(arguments, message):
    with pytest.raises(ValueError, match=message):
        cq.critical_supersaturation(*arguments)


def test_constants_in_other_units_are_refused():
    with pytest.raises(ValueError, match="SI units"):
        cq.Constants(surface_tension=73)
