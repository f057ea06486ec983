import numpy as np
import parcel_oracle
import pytest
from activation_cases import PYRCEL, of_modes, on_pyrcel_case, random_cases
from oracles import activation_size
from scipy.special import ndtr
from scipy.stats import norm
from shared_data import DATA, SAMPLE

import ccnquad as cq
from ccnquad import fields
from ccnquad.validation.mode_families import Mixture

MAM4 = np.array(
    [[3e8, 1.1e-7, 1.8, 0.4], [2e9, 2.6e-8, 1.6, 0.5], [1e6, 2e-6, 1.8, 1.0], [5e8, 6e-8, 1.6, 0.0]]
)
SULFATE, SALT, SOOT = [1, 8e-8, 1.7, 0.6], [1e-5, 3e-6, 2.0, 1.16], [1, 8e-8, 1.6, 1e-10]
# Modes, the factor on their numbers, updraft, temperature and pressure.
CORNERS = [
    ([SULFATE], 1e6, 0.01, 305, 1.05e5),
    ([SULFATE], 1e6, 20, 260, 3e4),
    ([SULFATE], 1e11, 0.01, 240, 3e4),
    ([SULFATE], 1e11, 20, 305, 1.05e5),
    ([SULFATE, SALT], 1e11, 0.2, 290, 9e4),
    ([SULFATE, [0.01, *SALT[1:]]], 5e7, 0.3, 240, 1.05e5),
    ([SOOT], 1e11, 0.1, 305, 3e4),
]


def assert_close_to_a_parcel_model(found, expected):
    """Rows of peak and droplet number, each within 2 % on average and 8 % at worst."""
    error = np.abs(np.array(found, float) / expected - 1)
    assert error.mean(axis=0).max() < 0.02
    assert error.max() < 0.08


def as_points(modes, temperature=280.0):
    return Mixture(*np.transpose(modes), temperature).population()


def test_modes_match_pyrcel():
    assert len(PYRCEL) == 40
    expected = [(case["peak_supersaturation"], case["droplet_number"]) for case in PYRCEL]
    assert_close_to_a_parcel_model([on_pyrcel_case(case)[:2] for case in PYRCEL], expected)


def test_points_match_pyrcel():
    found = [
        cq.activate(
            as_points(case["modes"], case["temperature"]),
            case["updraft"],
            case["pressure"],
            case["accommodation"],
            case["latent_heat"],
            cq.Constants(surface_tension=case["surface_tension"]),
        )
        for case in PYRCEL
    ]
    assert_close_to_a_parcel_model(found, [(c["peak_supersaturation"], c["droplet_number"]) for c in PYRCEL])


def test_modes_match_a_stiff_sectional_parcel_over_the_whole_range():
    corners = [(np.array(modes) * [factor, 1, 1, 1], *air, 1.0) for modes, factor, *air in CORNERS]
    found, expected = [], []
    for modes, updraft, *air, accommodation in corners + [case[1:] for case in random_cases(11, 12)]:
        peak = parcel_oracle.peak_of_modes(modes, updraft, *air, accommodation, count=240)
        found.append(
            of_modes(modes, updraft, peak.temperature, peak.pressure, accommodation=accommodation)[:2]
        )
        expected.append(peak[:2])
    assert_close_to_a_parcel_model(found, expected)


@pytest.mark.parametrize("count", [1, 2, 5])
@pytest.mark.parametrize("updraft", [0.05, 2.0])
def test_a_few_points_reach_the_peak_of_a_stiff_parcel(count, updraft):
    diameter = np.array([1e-7, 3e-7, 5e-8, 2e-6, 2e-7])[:count]
    kappa, number = np.array([[0.6, 0.1, 0.3, 1.1, 0.001], [3e8, 1e8, 2e9, 1e6, 5e8]])[:, :count]
    peak, temperature, pressure = parcel_oracle.ascend(diameter / 2, kappa, number, updraft, 285.0, 9e4, 1.0)
    cloud = cq.activate(cq.Population(diameter, kappa, number, temperature), updraft, pressure)
    assert cloud.peak_supersaturation == pytest.approx(100 * peak, rel=0.03)


@pytest.mark.parametrize(("diameter", "kappa"), [(2e-8, 0.002), (5e-8, 0.6), (2e-7, 0.0), (1e-6, 0.3)])
def test_particles_of_one_size_all_activate_however_many(diameter, kappa):
    """Nothing else can stop the rise, so the peak must pass their s_c."""
    updraft = np.geomspace(0.01, 20, 100)
    for number in 1e7, 1e9, 1e11:
        assert (cq.activate(cq.Population([diameter], kappa, number), updraft).droplet_number == number).all()
        assert (
            of_modes([[number, diameter, 1.0, kappa]], updraft, 280.0, 9e4).droplet_number == number
        ).all()


def test_a_narrow_crowd_stops_the_parcel_where_a_stiff_one_stops():
    modes = [[7e10, 3.5e-8, 1.2, 2e-4]]
    peak = parcel_oracle.peak_of_modes(modes, 0.05, 260.0, 6e4, count=48)
    found = of_modes(modes, 0.05, peak.temperature, peak.pressure)
    assert found.peak_supersaturation == pytest.approx(peak.supersaturation, rel=0.02)


def test_the_hosts_constants_reach_the_parcel(monkeypatch):
    changed = {"GRAVITY": 6.0, "HEAT_CAPACITY": 1300.0, "LATENT_HEAT": 2.25e6, "AIR": 0.022, "TENSION": 0.05}
    for name, value in changed.items():
        monkeypatch.setattr(parcel_oracle, name, value)
    expected = parcel_oracle.peak_of_modes(MAM4[:3], 1.0, 280.0, 9e4, count=150)
    found = of_modes(
        MAM4[:3],
        1.0,
        expected.temperature,
        expected.pressure,
        latent_heat=2.25e6,
        constants=cq.Constants(surface_tension=0.05, water_molar_mass=18.0, gas_constant=8314.472),
        air=cq.Air(gravity=6.0, heat_capacity=1300.0, gas_constant=8.314472 / 0.022),
    )
    assert found[:2] == pytest.approx(expected[:2], rel=0.015)


def test_droplets_rise_with_the_updraft_and_never_jump():
    updraft = np.geomspace(0.01, 20, 3000)  # steps of 0.25 %
    for kind, modes, _, temperature, pressure, accommodation in random_cases(12, 60):
        cloud = of_modes(modes, updraft, temperature, pressure, accommodation=accommodation)
        steps = np.diff(np.log(cloud.droplet_number))
        assert np.diff(cloud.peak_supersaturation).min() > 0, kind
        assert steps.min() >= 0 and np.abs(np.diff(steps)).max() < 0.01, kind


def test_the_peak_of_points_rises_with_the_updraft_and_never_jumps():
    updraft = np.geomspace(0.01, 20, 1000)
    for path in sorted(SAMPLE.glob("*_06h.nc"))[::2]:
        points = cq.read(path)
        few = cq.Population(points.dry_diameter[:300], points.kappa[:300], points.number[:300])
        steps = np.diff(np.log(cq.activate(few, updraft).peak_supersaturation))
        assert steps.min() > 0 and steps.max() < 0.01, path.name


@pytest.mark.parametrize("updraft", [0.1, 3.0])
def test_modes_bins_and_points_of_one_aerosol_agree(updraft):
    modes = MAM4[:3] * [1, 1, 1, 0] + [0, 0, 0, 0.5]
    edges = np.geomspace(3e-9, 4e-5, 81)
    number = modes[:, 0] @ np.diff(ndtr(np.log(edges / modes[:, 1:2]) / np.log(modes[:, 2:3])))
    expected = of_modes(modes, updraft, 280.0, 9e4)[:2]
    assert fields.activate_bins(edges, number, [0.5], updraft, 280.0, 9e4)[:2] == pytest.approx(
        expected, rel=0.01
    )
    assert cq.activate(as_points(modes), updraft) == pytest.approx(expected, rel=0.005)


def test_one_wide_bin_acts_as_its_particles():
    diameter = 1e-8 * 100 ** ((np.arange(5000) + 0.5) / 5000)
    for kappa in 0.0, 0.003, 0.6:
        whole = fields.activate_bins([1e-8, 1e-6], [1e9], [kappa], 0.5, 280.0, 9e4)
        each = fields.activate_points(diameter, kappa, 2e5, 0.5, 280.0, 9e4)
        assert whole[:2] == pytest.approx(each[:2], rel=0.01)
        larger = diameter > activation_size(whole.peak_supersaturation, kappa, 280.0)
        assert whole.mass_fraction[0] == pytest.approx(np.average(larger, weights=diameter**3), 1e-3)


def test_fractions_are_those_above_the_activation_diameter_at_the_peak():
    cloud = of_modes(MAM4, 1.5, 280.0, 9e4)
    smallest = [activation_size(cloud.peak_supersaturation, kappa, 280.0) for kappa in MAM4[:, 3]]
    score = np.log(MAM4[:, 1] / smallest) / np.log(MAM4[:, 2])
    np.testing.assert_allclose(cloud.number_fraction, ndtr(score), rtol=1e-6)
    np.testing.assert_allclose(cloud.mass_fraction, ndtr(score + 3 * np.log(MAM4[:, 2])), rtol=1e-6)
    np.testing.assert_allclose(cloud.mass_flux, 1.5 * cloud.mass_fraction)
    assert cloud.droplet_number == pytest.approx(MAM4[:, 0] @ cloud.number_fraction)
    points = as_points(MAM4)
    peak, droplets = cq.activate(points, 1.5)
    assert droplets == pytest.approx(points.ccn(peak))


@pytest.mark.parametrize(
    ("mean", "spread", "limits"),
    [(0, 0.4, (0, 100)), (-0.5, 0.5, (-5, 5)), (2, 0.1, (0, 100)), (0.3, 1.5, (0.2, 2)), (0.1, 5, (0, 10))],
)
def test_a_spread_gives_the_means_and_fluxes_of_single_updrafts(mean, spread, limits):
    edges = np.linspace(max(limits[0], 0), min(limits[1], mean + 6 * spread), 3001)
    updraft, share = (edges[1:] + edges[:-1]) / 2, np.diff(norm.cdf(edges, mean, spread))
    each = of_modes(MAM4, updraft, 280.0, 9e4)
    cloud = of_modes(MAM4, mean, 280.0, 9e4, spread=spread, updraft_range=limits)
    for found, single in zip(cloud[:-1], each[:-1], strict=True):
        np.testing.assert_allclose(found, share @ single, rtol=0.02, atol=2e-5)
    points = cq.activate(as_points(MAM4), mean, spread=spread, updraft_range=limits)
    assert points == pytest.approx(cloud[:2], rel=0.01)


def test_a_vanishing_spread_is_one_updraft():
    cloud = of_modes(MAM4, 0.7, 280.0, 9e4, spread=[0, 1e-6, 2e-5, 1e-3])
    np.testing.assert_allclose(cloud.droplet_number, cloud.droplet_number[0], rtol=1e-4)


def test_moments_give_the_droplets_of_all_the_particles():
    spectrum, updraft = cq.MomentSet.load("spectrum"), np.array([0.1, 0.5, 2.0])
    errors = []
    for path in sorted((DATA / "library" if DATA.is_dir() else SAMPLE).glob("*.nc")):
        points = cq.read(path)
        cloud = fields.activate_moments(spectrum, spectrum.moments(points), updraft, points.temperature, 9e4)
        errors.append(cloud.droplet_number / cq.activate(points, updraft).droplet_number - 1)
        np.testing.assert_allclose(cloud.droplet_flux, updraft * cloud.droplet_number)
    assert np.abs(errors).mean(axis=0).max() < 0.03


def test_no_updraft_a_downdraft_or_no_aerosol_gives_no_droplets():
    spectrum, points = cq.MomentSet.load("spectrum"), as_points(MAM4)
    clouds = [
        of_modes(MAM4, [0.0, -2.0], 280.0, 9e4),
        of_modes(MAM4, -3.0, 280.0, 9e4, spread=0.1),
        of_modes(MAM4 * [0, 1, 1, 1], 1.0, 280.0, 9e4, spread=[0.0, 0.5]),
        fields.activate_bins([1e-8, 1e-7], [0.0], [0.5], 1.0, 280.0, 9e4),
        fields.activate_moments(spectrum, np.zeros(len(spectrum)), 1.0, 280.0, 9e4),
        fields.activate_moments(spectrum, spectrum.moments(points), -1.0, 280.0, 9e4),
        cq.activate(points, [0.0, -1.0]),
        cq.activate(cq.Population([], [], []), 1.0),
    ]
    assert not any(np.any(result) for cloud in clouds for result in cloud)


@pytest.mark.parametrize("axis", [0, 1, -1])
def test_a_field_gives_each_cell_its_own_result_and_a_bad_cell_spoils_no_other(axis):
    rng = np.random.default_rng(0)
    number, updraft = MAM4[:, 0] * rng.uniform(0.1, 10, (4, 3, 4)), rng.uniform(0.1, 3, (4, 3))
    updraft[2, 1] = np.nan
    cloud = fields.activate_modes(
        np.moveaxis(number, -1, axis), *MAM4.T[1:], updraft, 280.0, [9e4, 8e4, 7e4], axis=axis, threads=2
    )
    alone = fields.activate_modes(number[3, 2], *MAM4.T[1:], updraft[3, 2], 280.0, 7e4)
    assert cloud.droplet_number[3, 2] == alone.droplet_number
    np.testing.assert_array_equal(np.moveaxis(cloud.mass_fraction, axis, -1)[3, 2], alone.mass_fraction)
    np.testing.assert_array_equal(np.isnan(cloud.droplet_number), np.isnan(updraft))
    np.testing.assert_array_equal(cloud.status == fields.Status.BAD_VALUE, np.isnan(updraft))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"updraft": np.nan}, "updraft is NaN"),
        ({"pressure": -1.0}, "pressure is negative"),
        ({"spread": -0.1}, "spread is negative"),
        ({"accommodation": 0.0}, "accommodation is 0"),
        ({"latent_heat": 2500.0}, "latent_heat is 2500"),
        ({"updraft_range": (2, 1)}, "lowest updraft and then the highest"),
        ({"updraft": [1, 2], "pressure": [9e4] * 3}, "do not broadcast"),
        ({"air": cq.Constants()}, "air must be"),
        ({"constants": cq.Constants(water_molar_mass=1.8e-5, water_density=1.0)}, "water_density is 1"),
    ],
)
def test_bad_input_names_its_cause(change, message):
    arguments = {"updraft": 1.0, "pressure": 9e4} | change
    with pytest.raises(ValueError, match=message):
        cq.activate(cq.Population([1e-7], 0.5, 1e8), **arguments)
    with pytest.raises(ValueError, match=message):
        of_modes(MAM4, temperature=280.0, **arguments)


def test_too_many_modes_and_a_wrong_unit_are_refused():
    with pytest.raises(ValueError, match="at most 64 modes"):
        of_modes(np.repeat(MAM4, 17, axis=0), 1.0, 280.0, 9e4)
    with pytest.raises(ValueError, match=r"heat_capacity is 1\.004"):
        cq.Air(heat_capacity=1.004)
