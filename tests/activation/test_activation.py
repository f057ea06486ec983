from functools import partial

import numpy as np
import parcel_oracle
import pytest
from activation_cases import PYRCEL, cloudy_cases, of_modes, on_pyrcel_case, random_cases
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


def assert_close_to_a_parcel_model(found, expected, mean, worst):
    """Rows of peak and droplet number. The bounds are about a third above what the code gives."""
    error = np.abs(np.array(found, float) / expected - 1)
    assert error.mean(axis=0).max() < mean
    assert error.max() < worst


def as_points(modes, temperature=280.0):
    return Mixture(*np.transpose(modes), temperature).population()


def test_modes_match_pyrcel():
    assert len(PYRCEL) == 40
    expected = [(case["peak_supersaturation"], case["droplet_number"]) for case in PYRCEL]
    assert_close_to_a_parcel_model([on_pyrcel_case(case)[:2] for case in PYRCEL], expected, 0.006, 0.025)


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
    assert_close_to_a_parcel_model(
        found, [(c["peak_supersaturation"], c["droplet_number"]) for c in PYRCEL], 0.006, 0.025
    )


def test_modes_match_a_stiff_sectional_parcel_over_the_whole_range():
    corners = [(np.array(modes) * [factor, 1, 1, 1], *air, 1.0) for modes, factor, *air in CORNERS]
    found, expected = [], []
    for modes, updraft, *air, accommodation in corners + [case[1:] for case in random_cases(11, 12)]:
        peak = parcel_oracle.peak_of_modes(modes, updraft, *air, accommodation, count=240)
        found.append(
            of_modes(modes, updraft, peak.temperature, peak.pressure, accommodation=accommodation)[:2]
        )
        expected.append(peak[:2])
    assert_close_to_a_parcel_model(found, expected, 0.013, 0.07)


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


def test_the_peak_among_droplets_is_that_of_a_stiff_parcel():
    found, expected = [], []
    for modes, updraft, *air, (number, water) in cloudy_cases(15, 6):
        peak = parcel_oracle.peak_of_modes(modes, updraft, *air, count=120, cloud=(number, water))
        found.append(of_modes(modes, updraft, *peak[2:], cloud_number=number, cloud_water=water)[:2])
        expected.append(peak[:2])
    assert_close_to_a_parcel_model(found, expected, 0.005, 0.012)


def test_droplets_alone_hold_the_supersaturation_of_their_closed_form():
    """Cooling over uptake, with the diffusivity, conductivity and kinetic length of the manual at 280 K."""
    t, p, heat, r_vapour, radius, number = 280.0, 9e4, 2.5e6, 8.314472 / 0.018, 1e-5, 1e8
    vapour = 611.2 * np.exp(17.67 * (t - 273.15) / (t - 29.65))
    density = (p - vapour) / (287.05 * t)
    by_vapour, by_heat = 1e3 * r_vapour * t / vapour, 1e3 * heat / t * (heat / (r_vapour * t) - 1)
    resistance = by_vapour / (2.11e-5 * 101325 / p * (t / 273.15) ** 1.94) + by_heat / (4.39e-3 + 7.1e-5 * t)
    kinetic = by_vapour * np.sqrt(2 * np.pi / (r_vapour * t))
    kinetic += by_heat / (0.96 * density * 1004) * np.sqrt(2 * np.pi / (287.05 * t))
    gamma = 1e3 / density * (p * r_vapour / (vapour * 287.05) + heat**2 / (1004 * r_vapour * t**2))
    alpha = 9.81 / t * (heat / (1004 * r_vapour * t) - 1 / 287.05)
    expected = alpha * (resistance + kinetic / radius) / (4 * np.pi * gamma * number * radius)
    water = 4 / 3 * np.pi * radius**3 * 1e3 * number
    cloud = of_modes(MAM4 * [0, 1, 1, 1], 1.0, t, p, cloud_number=number, cloud_water=water)
    assert cloud[:2] == pytest.approx((100 * expected, 0), rel=0.004)


def test_every_shape_of_aerosol_feels_the_same_droplets_and_none_if_either_is_zero():
    modes = MAM4[:3] * [1, 1, 1, 0] + [0, 0, 0, 0.5]
    points, spectrum = as_points(modes), cq.MomentSet.load("spectrum")
    edges = np.geomspace(3e-9, 4e-5, 81)
    bins = np.histogram(points.dry_diameter, edges, weights=points.number)[0]
    scheme = cq.Sections.load("standard", {"a": cq.Species(1800, 0.5)})
    q = scheme.from_particles(points.number, 1800 * np.pi / 6 * points.dry_diameter[:, None] ** 3)
    air = 2.0, 280.0, 9e4
    shapes = [
        partial(of_modes, modes, *air),
        partial(fields.activate_bins, edges, bins, [0.5], *air),
        partial(fields.activate_points, points.dry_diameter, points.kappa, points.number, *air),
        partial(fields.activate_moments, spectrum, spectrum.moments(points), *air),
        partial(scheme.activate, q, *air),
        partial(cq.activate, points, 2.0),
    ]
    cloud = {"cloud_number": [3e8, 0, 3e8], "cloud_water": [5e-4, 5e-4, 0]}
    for activate in shapes:
        peak, clear = activate(**cloud).peak_supersaturation, activate().peak_supersaturation
        assert peak[0] == pytest.approx(shapes[0](**cloud).peak_supersaturation[0], rel=0.02)
        assert peak[0] < 0.7 * clear and peak[1] == peak[2] == clear


def test_negative_numbers_count_as_zero_only_on_request():
    number = np.array([[3e8, -2e3, 1e6, 5e8], [3e8, 0, 1e6, 5e8], [3e8, np.nan, 1e6, 5e8]])
    edges = [2e-8, 6e-8, 2e-7, 1e-6, 5e-6]
    for call in (
        partial(fields.activate_modes, number, *MAM4.T[1:], 0.5, 280.0, 9e4),
        partial(fields.activate_bins, edges, number, [0.5], 0.5, 280.0, 9e4),
        partial(fields.ccn_from_modes, number, *MAM4.T[1:], 0.3, 280.0),
        partial(fields.ccn_from_bins, edges, number, [0.5], 0.3, 280.0),
    ):
        *results, status = call(clip_negative=True)
        assert list(status) == [fields.Status.OK, fields.Status.OK, fields.Status.BAD_VALUE]
        assert call().status[0] == fields.Status.BAD_VALUE
        for clipped, strict in zip(results, call(), strict=False):
            np.testing.assert_array_equal(clipped[0], strict[1])


def test_high_peaks_allow_for_the_warmer_air_below():
    """Peaks above 40 % are 8 % too high on average without `warmer_below`, and 11 % too low with twice as much."""
    ratios = []
    for mode, updraft, *air in (
        ([1e6, 8e-8, 1.7, 0.6], 20, 260, 3e4),
        ([5e5, 1e-7, 1.5, 0.3], 10, 280, 8e4),
        ([2e6, 6e-8, 1.5, 0.6], 15, 250, 5e4),
    ):
        peak = parcel_oracle.peak_of_modes([mode], updraft, *air, count=24)
        ratios.append(of_modes([mode], updraft, *peak[2:]).peak_supersaturation / peak.supersaturation)
    assert np.mean(ratios) == pytest.approx(1, abs=0.04)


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


@pytest.mark.parametrize("sigma", [1.0, 1.003, 1.05, 1.15, 1.25])
def test_narrow_modes_give_droplets_that_never_fall_and_are_never_zero(sigma):
    rng, updraft = np.random.default_rng(13), np.geomspace(0.01, 20, 120)
    for count in [1, 1, 2, 3] * 5:
        number, median, kappa = np.exp(
            rng.uniform(*np.log([[1e6, 2e-8, 1e-4], [1e11, 5e-7, 1.2]]), (count, 3))
        ).T
        widths = [sigma, sigma, 1.8][:count]
        droplets = fields.activate_modes(number, median, widths, kappa, updraft, 280.0, 9e4).droplet_number
        assert droplets[0] > 100 and np.diff(droplets).min() >= 0, (number, median, kappa)


def test_sharp_bins_and_sections_give_droplets_that_never_fall_and_are_never_zero():
    rng, updraft = np.random.default_rng(14), np.geomspace(0.01, 20, 120)
    scheme, edges = cq.Sections.load("standard", {"a": cq.Species(1800, 0.6)}), np.geomspace(1e-8, 1e-6, 21)
    for number, diameter in np.exp(rng.uniform(*np.log([[1e7, 3e-8], [1e11, 4e-7]]), (10, 2))):
        bins = np.histogram(diameter, edges)[0] * number
        q = scheme.from_particles([number], [[np.pi / 6 * diameter**3 * 1800]])
        for cloud in (
            fields.activate_bins(edges, bins, [0.6], updraft, 280.0, 9e4),
            scheme.activate(q, updraft),
        ):
            assert cloud.droplet_number[0] > 100 and np.diff(cloud.droplet_number).min() >= 0, (
                number,
                diameter,
            )


def test_heavy_haze_makes_no_false_peak_just_above_saturation():
    modes = [[2.4e8, 9.7e-8, 1.6, 0], [3.1e10, 7.6e-8, 1.3, 1.1], [2.6e9, 3e-7, 1.8, 0.027]]
    peak = of_modes(modes, np.geomspace(0.01, 0.1, 200), 280.0, 9e4).peak_supersaturation
    assert np.diff(peak).min() > 0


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
        ({"cloud_number": -1.0}, "cloud_number is negative"),
        ({"cloud_water": 0.5}, "cloud_water is 0.5"),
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
