"""Each way into, through and out of sections, against closed forms, points and PartMC's particles."""

import pickle
import re

import numpy as np
import pytest
from scipy.stats import norm
from shared_data import ROOT

import ccnquad as cq
from ccnquad.validation.metrics import SUPERSATURATIONS

SPECIES = {"SO4": cq.Species(1800, 0.65), "ORG": cq.Species(1400, 0.1), "BC": cq.Species(1800, 0.0)}
SCHEME = cq.Sections.load("standard", SPECIES)
DENSITY, KAPPA = np.array([[each.density, each.kappa] for each in SPECIES.values()]).T
MODES = {
    "number": [3e9, 1e9, 2e9],
    "median_diameter": [3e-8, 1.3e-7, 6e-8],
    "sigma": [1.5, 1.6, 1.7],
    "mass_fractions": [{"SO4": 1}, {"SO4": 1, "ORG": 1}, {"BC": 7, "ORG": 0.5}],
}
STATE = SCHEME.from_modes(**MODES)
STATE.flags.writeable = False
MASSES = np.array([[mode.get(name, 0) for name in SPECIES] for mode in MODES["mass_fractions"]])
MODE_KAPPA = (MASSES / DENSITY) @ KAPPA / (MASSES / DENSITY).sum(axis=1)


def fine_points(temperature=293.15, count=2000):
    z = np.linspace(-5, 7, count)
    share = norm.pdf(z) / norm.pdf(z).sum()
    diameter = np.c_[MODES["median_diameter"]] * np.c_[MODES["sigma"]] ** z
    number = np.outer(MODES["number"], share)
    return cq.Population(diameter.ravel(), MODE_KAPPA.repeat(count), number.ravel(), temperature)


def assert_totals(q, expected, columns=slice(None)):
    np.testing.assert_allclose(q.sum(axis=0)[columns], expected[columns], rtol=1e-13, atol=1e-30)


def test_modes_keep_their_number_and_masses_by_either_description():
    volume = np.pi / 6 * np.power(MODES["median_diameter"], 3) * np.exp(4.5 * np.log(MODES["sigma"]) ** 2)
    masses = MASSES * np.c_[volume * MODES["number"] / (MASSES / DENSITY).sum(axis=1)]
    assert_totals(STATE, np.r_[sum(MODES["number"]), masses.sum(axis=0)])
    by_mass = [dict(zip(SPECIES, row, strict=True)) for row in masses]
    again = SCHEME.from_modes(MODES["number"], sigma=MODES["sigma"], masses=by_mass)
    np.testing.assert_allclose(again, STATE, rtol=1e-9)


@pytest.mark.parametrize("temperature", [230.0, 300.0])
def test_ccn_follow_the_closed_form_of_the_modes(temperature):
    cut = cq.activation_diameter(np.c_[SUPERSATURATIONS], MODE_KAPPA, temperature)
    exact = norm.sf(np.log(cut / MODES["median_diameter"]) / np.log(MODES["sigma"])) @ MODES["number"]
    found = SCHEME.ccn(STATE, SUPERSATURATIONS, temperature=temperature)
    assert np.abs(found - exact).max() < 0.015 * STATE[:, 0].sum()
    np.testing.assert_allclose(found[20:41], exact[20:41], rtol=0.07)


@pytest.mark.parametrize("per_section", [2, 6, 32])
def test_points_hold_each_sections_number_and_masses_and_go_back_to_it(per_section):
    points = SCHEME.points(STATE, 280.0, per_section=per_section)
    held = np.c_[points.number, points.number[:, None] * points.composition.mass]
    np.testing.assert_allclose(held.reshape(len(SCHEME), per_section, -1).sum(axis=1), STATE, rtol=1e-13)
    used = points.number > 0
    volumes = (points.composition.mass / DENSITY)[used]
    np.testing.assert_allclose(volumes.sum(axis=1), np.pi / 6 * points.dry_diameter[used] ** 3, rtol=1e-12)
    np.testing.assert_allclose(volumes @ KAPPA / volumes.sum(axis=1), points.kappa[used], rtol=1e-12)
    np.testing.assert_allclose(SCHEME.from_population(points), STATE, rtol=1e-13)
    assert points.temperature == 280.0


def test_partmc_output_keeps_its_species_and_its_ccn():
    particles = cq.read(ROOT / "examples/data/urban_plume.nc", composition=True)
    scheme = cq.Sections.load("standard", particles.composition)
    q = scheme.from_population(particles)
    assert_totals(q, np.r_[particles.total_number, particles.number @ particles.composition.mass])
    found = scheme.ccn(q, SUPERSATURATIONS, particles.temperature)
    assert np.abs(found - particles.ccn(SUPERSATURATIONS)).max() < 0.02 * particles.total_number
    with pytest.raises(ValueError, match="the population has the unknown species"):
        SCHEME.from_population(particles)


@pytest.mark.parametrize("updraft", [0.2, 1.0, 5.0])
def test_droplets_and_their_fractions_are_those_of_the_particles(updraft):
    points = fine_points(283.0)
    expected, found = cq.activate(points, updraft), SCHEME.activate(STATE, updraft, 283.0)
    assert found.peak_supersaturation == pytest.approx(expected.peak_supersaturation, rel=0.02)
    assert found.droplet_number == pytest.approx(expected.droplet_number, rel=0.03)
    assert found.number_fraction @ STATE[:, 0] == pytest.approx(found.droplet_number, rel=1e-12)
    active = (
        cq.critical_supersaturation(points.dry_diameter, points.kappa, 283.0) < found.peak_supersaturation
    )
    volume = (STATE[:, 1:] / DENSITY).sum(axis=1)
    share = np.average(active, weights=points.number * points.dry_diameter**3)
    assert found.mass_fraction @ volume / volume.sum() == pytest.approx(share, abs=0.02)


def test_a_spread_of_updrafts_gives_the_mean_over_them():
    updraft = np.linspace(0.002, 3, 750)
    each, share = SCHEME.activate(STATE, updraft), norm.pdf(updraft, 0.4, 0.5) * (updraft[1] - updraft[0])
    found = SCHEME.activate(STATE, 0.4, spread=0.5)
    assert found.droplet_number == pytest.approx(share @ each.droplet_number, rel=0.01)
    np.testing.assert_allclose(found.mass_flux, (share * updraft) @ each.mass_fraction, atol=0.015)
    assert SCHEME.activate(STATE, -1.0).droplet_number == 0


def test_wet_diameters_lie_on_the_kohler_curve():
    points, wet = SCHEME.points(STATE), SCHEME.wet_diameter(STATE, 0.9, 280.0)
    soluble = points.kappa > 0
    dry, kappa, wet = points.dry_diameter[soluble], points.kappa[soluble], wet[soluble]
    kelvin = 4 * 0.073 * 0.018 / (8.314472 * 280.0 * 1000)
    humidity = (wet**3 - dry**3) / (wet**3 - (1 - kappa) * dry**3) * np.exp(kelvin / wet)
    np.testing.assert_allclose(humidity, 0.9, rtol=1e-6)


def test_loss_takes_number_and_mass_at_their_own_rates():
    def rate(diameter, kappa):
        return 1e9 * diameter**2

    points = fine_points()
    left = points.number * np.exp(-rate(points.dry_diameter, None) * 1e4)
    q = SCHEME.remove(STATE, rate, 1e4)
    assert 1 - q[:, 0].sum() / STATE[:, 0].sum() == pytest.approx(1 - left.sum() / 6e9, rel=0.02)
    assert (q[:, 1:] / DENSITY).sum() == pytest.approx(
        np.pi / 6 * left @ points.dry_diameter**3, rel=0.05, abs=0
    )
    np.testing.assert_array_equal(q, SCHEME.remove(STATE, rate(SCHEME.points(STATE).dry_diameter, None), 1e4))
    np.testing.assert_allclose(SCHEME.remove(STATE, 1e-4, 1e4), STATE / np.e, rtol=1e-14)


@pytest.mark.parametrize("vapour", [{}, {"accommodation": 1.0, "mean_free_path": 1e-8}])
def test_condensation_follows_the_uptake_of_points(vapour):
    grown = cq.dynamics.condense(fine_points(), 5e-10 / 1800, 0.65, **vapour)
    q = SCHEME.condense(STATE, {"SO4": 5e-10}, **vapour)
    assert np.abs(SCHEME.ccn(q, SUPERSATURATIONS) - grown.ccn(SUPERSATURATIONS)).max() < 0.025 * 6e9
    assert np.abs(SCHEME.ccn(STATE, SUPERSATURATIONS) - grown.ccn(SUPERSATURATIONS)).max() > 0.08 * 6e9
    assert_totals(q, STATE.sum(axis=0) + np.array([0, 5e-10, 0, 0]))


def test_the_hosts_own_amounts_go_to_their_sections():
    amount = np.zeros(len(SCHEME))
    amount[STATE[:, 1].argmax()] = 1e-6 * STATE[:, 1].max()
    q = SCHEME.condense(STATE, {"SO4": amount})
    assert_totals(q, STATE.sum(axis=0) + np.array([0, amount.sum(), 0, 0]))
    assert set(np.flatnonzero(np.abs(q - STATE)[:, 1] > 1e-3 * amount.sum())) <= {
        amount.argmax(),
        amount.argmax() - 1,
    }
    field = SCHEME.condense([STATE, STATE], {"SO4": amount}, by_section=True)
    np.testing.assert_array_equal(field, [q, q])


def test_nothing_moves_if_nothing_happens():
    np.testing.assert_allclose(SCHEME.condense(STATE, {}), STATE, rtol=1e-12)
    np.testing.assert_allclose(
        SCHEME.coagulate(STATE, 1e-12), STATE, rtol=1e-9, atol=1e-12 * STATE[:, 1].max()
    )


def test_no_more_evaporates_than_there_is():
    with pytest.warns(cq.CcnquadWarning, match="less SO4 evaporated"):
        q = SCHEME.condense(STATE, {"SO4": -1.0})
    assert q.min() >= 0
    assert q[:, 1].sum() < 1e-14 * STATE[:, 1].sum()
    assert_totals(q, STATE.sum(axis=0), slice(2, None))
    pure = SCHEME.from_modes(1e9, 5e-8, 1.5, [{"ORG": 1}])
    assert SCHEME.condense(pure, {"ORG": -pure[:, 2]}).max() < 1e-14 * pure[:, 2].sum()


@pytest.mark.parametrize("steps", [1, 100])
def test_coagulation_follows_that_of_points(steps):
    """Those are checked against the discrete equation and PartMC."""
    one_density = cq.Sections.load(
        "standard", {name: cq.Species(1500, SPECIES[name].kappa) for name in SPECIES}
    )
    q, dynamic = 5 * one_density.from_modes(**MODES), cq.MomentSet.load("dynamic")
    points = cq.dynamics.coagulate(one_density.points(q, 270.0), 2e4, dynamic, pressure=7e4)
    for _ in range(steps):
        q = one_density.coagulate(q, 2e4 / steps, temperature=270.0, pressure=7e4)
    assert q[:, 0].sum() == pytest.approx(points.total_number, rel=0.03)
    assert points.total_number < 0.5 * 3e10
    gap = one_density.ccn(q, SUPERSATURATIONS, 270.0) - cq.ccn_spectrum(points, SUPERSATURATIONS, dynamic)
    assert np.abs(gap).max() < 0.025 * points.total_number


@pytest.mark.parametrize("step", [1e-3, 60.0, 1e5, 1e12, 1e30])
def test_no_value_turns_negative_at_any_step_length(step):
    q = SCHEME.coagulate(STATE + SCHEME.from_modes(1e13, 2e-9, 1.2, [{"SO4": 1}]), step)
    assert q.min() >= 0
    np.testing.assert_allclose(q[:, 2:].sum(axis=0), STATE[:, 2:].sum(axis=0), rtol=1e-12)
    assert SCHEME.remove(q, 1.0, step).min() >= 0


@pytest.mark.parametrize(
    ("columns", "factor"),
    [(0, 0), (slice(1, None), 0), (0, 1e3), (0, 1e-3), (0, -1e-3), (1, -1e-3), (slice(None), -1e-6)],
    ids=["no number", "no mass", "too small", "too large", "negative number", "negative mass", "negative"],
)
def test_any_state_that_advection_leaves_is_accepted_and_loses_nothing(columns, factor):
    q = STATE.copy()
    q[STATE[:, 1].argmax(), columns] *= factor
    totals, keeps_number = q.sum(axis=0), q[STATE[:, 1].argmax(), 0] > 0 or columns != 0
    for result in (
        SCHEME.condense(q, {}),
        SCHEME.remove(q, 0.0, 1.0),
        SCHEME.from_population(SCHEME.points(q)),
    ):
        assert result.min() >= 0
        assert_totals(result, totals, slice(0 if keeps_number else 1, None))
        assert result[:, 0].sum() >= totals[0] * (1 - 1e-13)
    assert_totals(SCHEME.coagulate(q, 900.0), totals, slice(1, None))
    assert 0 < SCHEME.activate(q, 1.0).droplet_number < SCHEME.ccn(q, 10.0)


def test_a_mean_outside_its_section_moves_to_its_own():
    narrow = SCHEME.from_modes(1e9, 1e-7, 1.0, [{"SO4": 1}])
    np.testing.assert_allclose(SCHEME.condense(np.roll(narrow, 7, axis=0), {}), narrow, rtol=1e-12)


def test_a_negative_total_stays_with_its_cell():
    q = STATE.copy()
    q[:, 3] = 0
    q[2:4, 3] = -3e-15, 1e-15
    assert_totals(SCHEME.coagulate(q, 900.0), q.sum(axis=0), slice(1, None))


def test_leading_dimensions_are_cells():
    scale, temperature = np.array([[1.0], [0.0], [0.3]]), np.array([250.0, 290.0])
    field = SCHEME.from_modes(**{**MODES, "number": scale[..., None] * MODES["number"]})
    field = SCHEME.condense(SCHEME.coagulate(field, 900.0, temperature), {"ORG": 1e-10 * scale})
    ccn = SCHEME.ccn(field, [[0.1, 1.0]], temperature)
    assert (field.shape, ccn.shape) == ((3, 2, *SCHEME.shape), (3, 2, 1, 2))
    one = SCHEME.from_modes(**{**MODES, "number": 0.3 * np.array(MODES["number"])})
    one = SCHEME.condense(SCHEME.coagulate(one, 900.0, 290.0), {"ORG": 1e-10 * 0.3})
    np.testing.assert_array_equal(field[2, 1], one)
    np.testing.assert_array_equal(ccn[2, 1, 0], SCHEME.ccn(one, [0.1, 1.0], 290.0))
    assert not field[1].any()
    assert SCHEME.activate(field, 1.0).mass_fraction.shape == (3, 2, len(SCHEME))
    assert SCHEME.wet_diameter(STATE, [0.5, 0.9], per_section=2).shape == (2, 2 * len(SCHEME))
    assert SCHEME.coagulate(field[:0], 900.0).shape == (0, 2, *SCHEME.shape)
    assert not SCHEME.from_modes([], [], [], []).any()


def test_a_scheme_survives_a_pickle():
    assert pickle.loads(pickle.dumps(SCHEME)).ccn(STATE, 0.3) == SCHEME.ccn(STATE, 0.3)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: cq.Species(1.8, 0.6), "density is 1.8, outside"),
        (lambda: cq.Sections.load("standard", {}), "1 to 32 species, not 0"),
        (lambda: cq.Sections.load("standard", {"SO4": (1800, 0.6)}), "species['SO4'] must be a Species"),
        (lambda: cq.Sections.load("tiny", SPECIES), "(compact, large, small, standard)"),
        (lambda: SCHEME.from_modes(1e9, 1e-7, 1.5, [{"NO3": 1}]), "unknown species 'NO3'"),
        (lambda: SCHEME.from_modes(1e9, 1e-7, 1.5, [{"SO4": 0}]), "gives no species any mass"),
        (lambda: SCHEME.from_modes(1e9, 1e-7, 1.5, {"SO4": 1}), "must be a list"),
        (lambda: SCHEME.from_modes(1e9, 1e-7, 1.5, masses=[{"SO4": 1}]), "or masses"),
        (lambda: SCHEME.from_modes(**{**MODES, "sigma": [1.5, 1.6]}), "sigma has 2 modes, but there are 3"),
        (lambda: SCHEME.from_modes(1e30, 1e-3, 1.5, [{"SO4": 1}]), "would pass"),
        (lambda: SCHEME.from_population(fine_points()), "composition=True"),
        (lambda: SCHEME.ccn(STATE.T, 0.3), "must end in (20, 4)"),
        (lambda: SCHEME.ccn(STATE * np.nan, 0.3), "q[0, 0] is NaN"),
        (lambda: SCHEME.ccn([STATE] * 2, 0.3, [280.0] * 3), "q (2,), temperature (3,)"),
        (
            lambda: SCHEME.condense([STATE, 0 * STATE], {"BC": 1e-9}),
            "BC has no particles to condense on in cell [1]",
        ),
        (lambda: SCHEME.condense(STATE, {"BC": [1e-9, 0]}), "must each end in 20 sections"),
        (lambda: SCHEME.coagulate(STATE, -1.0), "time_step is negative"),
        (lambda: SCHEME.remove(STATE, np.ones(20), 1.0), "one for each point"),
        (lambda: SCHEME.points(STATE, per_section=3), "must be even"),
        (lambda: SCHEME.points([STATE] * 2), "one cell"),
    ],
)
def test_bad_input_is_refused_with_its_cause(call, cause):
    with pytest.raises(ValueError, match=re.escape(cause)):
        call()
