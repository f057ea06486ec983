"""Exchange with a host's vapours, wet coagulation, the sinks, nuclei and settling, each against its own oracle."""

import numpy as np
import pytest
from chemistry_runs import AIR, SPECIES, collision_rate, first_particles, population, sections_beside, swept
from scipy.integrate import quad

import ccnquad as cq
from ccnquad.population import Composition
from ccnquad.validation.metrics import CCN_SUPERSATURATIONS, ccn_error
from ccnquad.validation.partmc_run import class_mass
from ccnquad.validation.scenarios import SPECIES as MATERIALS

NAMES = tuple(name for name in MATERIALS if name != "H2O")
DENSITY, _, KAPPA = np.array([MATERIALS[name] for name in NAMES], float).T
MOSAIC = cq.Sections.load("standard", Composition(NAMES, DENSITY, KAPPA, np.empty((0, len(NAMES)))))
SCHEME = cq.Sections.load("standard", SPECIES)
PARTICLES = population(*first_particles())
URBAN = MOSAIC.from_modes(
    [2e9, 5e9], [1.2e-7, 6e-8], 1.7, [{"SO4": 1, "NH4": 0.66, "NO3": 1, "ARO1": 0.3}, {"OC": 1, "BC": 2}]
)
VAPOUR = {"NO3": 5e-9, "NH4": 5e-10, "ARO1": 2e-10}
SOOT = slice(0, 8)  # the sections with κ below 0.093


def held(q, name):
    return q[..., 1 + NAMES.index(name)]


def equal_particles(diameter, number, **masses):
    return MOSAIC.from_modes(number, diameter, 1.0, [masses])


def test_mosaics_species_are_known_by_name_and_others_do_not_evaporate():
    kinds = {name: MOSAIC.species[name].partitioning for name in ("NO3", "NH4", "LIM2", "OC", "SO4", "OIN")}
    assert [*kinds.values()] == [
        "aqueous",
        "neutralising",
        "organic",
        "absorbing",
        "involatile",
        "involatile",
    ]
    plain = cq.Sections.load(
        "standard", {name: cq.Species(s.density, s.kappa) for name, s in MOSAIC.species.items()}
    )
    np.testing.assert_allclose(plain.exchange(URBAN, {}, 600.0, vapour=VAPOUR, **AIR), URBAN, rtol=1e-12)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"partitioning": "wet"}, "partitioning must be one of involatile"),
        ({"partitioning": "neutralising"}, "needs its molar_mass and a positive charge"),
        ({"molar_mass": 62}, "molar_mass"),
        ({"charge": 0.5}, "charge"),
    ],
)
def test_a_bad_species_is_refused(arguments, message):
    with pytest.raises(ValueError, match=message):
        cq.Species(1800, 0.6, **arguments)


@pytest.mark.parametrize(("name", "solvent"), [("NO3", "SO4"), ("ARO1", "OC")])
@pytest.mark.parametrize(("steps", "step"), [(1, 1e9), (100, 2e4)])
def test_two_populations_reach_the_equilibrium_of_raoults_law(name, solvent, steps, step):
    """They are large, so Kelvin's effect is nothing and the species ends in proportion to its solvent."""
    soluble = equal_particles(2e-6, 1e6, SO4=10, OC=1, **{name: 0.2})
    q = soluble + equal_particles(2e-6, 1e6, SO4=0.1, OC=1, BC=10)
    for _ in range(steps):
        q = MOSAIC.exchange(q, {}, step, vapour={name: 1e-8}, **AIR)
    expected = held(q, solvent)[SOOT].sum() / held(q, solvent).sum()
    assert held(q, name)[SOOT].sum() / held(q, name).sum() == pytest.approx(expected, rel=0.01)


def test_small_particles_hold_less_by_kelvins_factor():
    q = equal_particles(3e-8, 1e9, OC=1) + equal_particles(1e-6, 1e6, OC=1, ARO1=1e-3)
    q = MOSAIC.exchange(q, {}, 1e9, vapour={"ARO1": 1e-8}, **AIR | {"relative_humidity": 0.0})
    large, small = (held(q, "ARO1") / held(q, "OC").clip(1e-99))[q[:, 0] > 0]
    kelvin = 4 * 0.073 * 0.15 / 1400 / (8.314 * 290)
    assert small / large == pytest.approx(np.exp(kelvin / 1e-6 - kelvin / 3e-8), rel=0.015)


def errors_beside_particles(name, step, **options):
    """The worst CCN error, and the worst error in the share of the species that the fresh particles hold."""
    scheme, hourly = sections_beside(name, step, **options)
    ccn, shares, place = [], [], list(SPECIES).index(name)
    for q, particles in hourly:
        ccn.append(ccn_error(scheme.ccn(q, CCN_SUPERSATURATIONS, 290.0), particles.ccn(CCN_SUPERSATURATIONS)))
        ours, theirs = (class_mass(each)[:, place] for each in (scheme.points(q), particles))
        shares.append(abs(ours[0] / ours.sum() - theirs[0] / theirs.sum()))
    return max(ccn), max(shares)


@pytest.mark.parametrize(("name", "limit"), [("nitrate", 0.015), ("secondary", 0.12)])
def test_the_way_to_equilibrium_is_that_of_particles_at_any_step(name, limit):
    """With organics the fresh particles pass 0.5 % inside one wide section, which sets the error of short steps."""
    long, usual, short = (errors_beside_particles(name, step) for step in (1800.0, 600.0, 60.0))
    assert max(long[0], usual[0], short[0]) < limit
    assert max(long[1], usual[1], short[1]) < 0.03
    assert short[1] < long[1]
    assert short[0] < 1.2 * usual[0]


def test_sharing_by_uptake_fails_that_test():
    ccn, share = errors_beside_particles("nitrate", 600.0, by_uptake=True)
    assert ccn > 1
    assert share > 0.1


@pytest.mark.parametrize("step", [0.0, 1e-3, 60.0, 1800.0, 1e30])
@pytest.mark.parametrize("vapour", [VAPOUR, {"NO3": 1e-20, "NH4": 1e-3}, {"NO3": 0}, None])
def test_each_species_closes_and_none_turns_negative(step, vapour):
    humidity, scale = np.array([0, 0.4, 0.7, 0.99, 1])[:, None], np.array([-1, -0.5, 0, 1e-3, 30])
    amounts = {name: scale * held(URBAN, name).sum() for name in ("SO4", "NO3", "NH4", "ARO1")}
    q = MOSAIC.exchange(URBAN, amounts, step, vapour=vapour, **AIR | {"relative_humidity": humidity})
    assert q.min() >= 0
    for name in NAMES:
        before = held(URBAN, name).sum()
        assert np.abs(held(q, name).sum(axis=-1) - before - amounts.get(name, 0)).max() <= 1e-12 * before


def test_no_more_evaporates_than_there_is_and_nothing_condenses_on_nothing():
    with pytest.warns(cq.CcnquadWarning, match="less NO3 evaporated"):
        assert not held(MOSAIC.exchange(URBAN, {"NO3": -1e-6}, 60.0, vapour=VAPOUR, **AIR), "NO3").any()
    with pytest.raises(ValueError, match="NO3 has no particles to condense on"):
        MOSAIC.exchange(0 * URBAN, {"NO3": 1e-9}, 60.0, **AIR)
    with pytest.raises(ValueError, match=r"vapour\['NO3'\]"):
        MOSAIC.exchange(URBAN, {}, 60.0, vapour={"NO3": -1e-9}, **AIR)


def test_soot_gets_nitrate_by_uptake_in_dry_air_and_smoothly_less_as_the_air_gets_humid():
    humidity, amounts = np.linspace(0, 0.99, 199), {"NO3": 1e-11, "NH4": 2.9e-12}
    q = MOSAIC.exchange(URBAN, amounts, 600.0, vapour=VAPOUR, **AIR | {"relative_humidity": humidity})
    share = held(q, "NO3")[:, SOOT].sum(axis=1) / 1e-11
    by_uptake = held(MOSAIC.condense(URBAN, amounts, mean_free_path=1.1e-7), "NO3")[SOOT].sum() / 1e-11
    assert share[humidity <= 0.35] == pytest.approx(by_uptake, rel=0.01)
    assert share[humidity >= 0.65].max() < 0.05 * by_uptake
    assert np.abs(np.diff(share)).max() < 0.06 * by_uptake


@pytest.mark.parametrize("vapour", [{}, {"NO3": 5e-9}, {"NO3": 5e-9, "NH4": 1e-20}])
def test_soot_stays_fresh_and_ammonium_follows_the_anions_though_a_vapour_is_missing(vapour):
    q = MOSAIC.exchange(URBAN, {"NO3": 1e-9, "NH4": 1e-9 * 18 / 62}, 600.0, vapour=vapour, **AIR)
    assert held(q, "NO3")[SOOT].sum() < 1e-12
    anions = held(q, "SO4") / 48 + held(q, "NO3") / 62
    main = anions > 1e-3 * anions.sum()
    np.testing.assert_allclose(held(q, "NH4")[main] / 18, anions[main], rtol=0.05)


def test_acid_that_condenses_without_ammonia_draws_no_ammonium_from_other_particles():
    q = MOSAIC.exchange(URBAN, {"SO4": 1e-12}, 600.0, **AIR)
    assert held(q, "SO4")[SOOT].sum() > 1e-13
    assert not held(q, "NH4")[SOOT].any()


def test_sea_salt_keeps_its_chloride_until_nitrate_drives_it_out():
    sulfate = equal_particles(6e-8, 1e9, SO4=96, NH4=36)
    q, coarse = sulfate + equal_particles(1e-6, 1e6, Na=23, Cl=35.5), slice(8, 11)
    vapour = {"NO3": 2e-9, "Cl": 2e-9, "NH4": 1e-12}
    assert (
        held(MOSAIC.exchange(q, {}, 1e5, vapour=vapour, **AIR), "Cl")[11:].sum() < 1e-9 * held(q, "Cl").sum()
    )
    moles = 0.002 * held(q, "Na").sum() / 23
    for _ in range(50):
        q = MOSAIC.exchange(q, {"NO3": 62 * moles, "Cl": -35.5 * moles}, 600.0, vapour=vapour, **AIR)
    assert held(q, "NO3")[coarse].sum() > 0.9 * held(q, "NO3").sum()
    anions = held(q, "NO3") / 62 + held(q, "Cl") / 35.5
    assert anions[coarse].sum() == pytest.approx(held(q, "Na").sum() / 23, rel=0.02, abs=0)


def moles(q, name):
    return held(q, name) / MOSAIC.species[name].molar_mass


def test_salt_and_sulfate_end_with_the_same_vapour_pressure_of_each_acid():
    """It follows the acid's share of the solution, times the share of the anions that sodium does not balance."""
    q = equal_particles(1e-6, 1e7, SO4=96, NO3=40) + equal_particles(5e-6, 1e5, Na=23, Cl=35.5)
    for _ in range(40):
        q = MOSAIC.exchange(q, {}, 1e7, vapour={"NO3": 2e-9, "Cl": 2e-9}, **AIR)
    kinds = np.array([moles(q, "Na") > moles(q, "SO4"), moles(q, "Na") < moles(q, "SO4")])
    nitrate, chloride, sodium, sulfate = (kinds @ moles(q, name) for name in ("NO3", "Cl", "Na", "SO4"))
    anions = nitrate + chloride + 2 * sulfate
    unbalanced = (1 - sodium / anions) / (nitrate + chloride + 0.38 * sulfate * 96 / 62)
    for acid in (nitrate, chloride):
        over_salt, over_sulfate = acid * unbalanced
        assert over_salt == pytest.approx(over_sulfate, rel=0.02)


@pytest.mark.parametrize("humidity", [0.3, 0.55, 0.9])
@pytest.mark.parametrize("vapour", [{}, {"NO3": 1e-12, "Cl": 1e-12}, {"NO3": 2e-9, "Cl": 2e-9, "NH4": 2e-9}])
def test_nitrate_that_drives_out_chloride_stays_off_fine_particles_however_slow_the_vapour(humidity, vapour):
    fine = MOSAIC.from_modes([1e9, 4e9], [8e-8, 6e-8], 1.5, [{"SO4": 96, "NH4": 36}, {"OC": 1, "BC": 1}])
    q = fine + equal_particles(2e-6, 1e6, Na=23, Cl=35.5)
    swapped = 0.1 * moles(q, "Cl").sum()
    amounts = {"NO3": 0.062 * swapped, "Cl": -0.0355 * swapped}
    for _ in range(6):
        q = MOSAIC.exchange(q, amounts, 600.0, vapour=vapour, **AIR | {"relative_humidity": humidity})
    assert held(q, "NO3")[held(q, "Na") == 0].sum() < 0.002 * held(q, "NO3").sum()


def test_calcium_takes_up_acid_at_its_full_rate_though_ammonia_is_scarce():
    q = equal_particles(1e-7, 1e9, SO4=96, NH4=36) + equal_particles(2e-6, 1e6, OIN=9, Ca=1)
    sink = MOSAIC.condensation_sink(equal_particles(2e-6, 1e6, OIN=9, Ca=1), **AIR, molar_mass=0.062)
    q = MOSAIC.exchange(q, {"NO3": 2e-9 * sink * 60}, 60.0, vapour={"NO3": 2e-9, "NH4": 1e-13}, **AIR)
    assert held(q, "NO3")[held(q, "Ca") > 0].sum() > 0.97 * held(q, "NO3").sum()


def test_two_acids_close_whatever_the_host_asks():
    random, names = np.random.default_rng(0), ("NO3", "Cl", "NH4", "SO4")
    salt = MOSAIC.from_modes([1e7, 1e6], [4e-7, 1e-6], 1.8, [{"Na": 23, "Cl": 35.5}, {"OIN": 9, "Ca": 1}])
    q = URBAN + 10 ** random.uniform(-6, 1, (300, 1, 1)) * salt
    before = {name: held(q, name).sum(axis=1) for name in names}
    amounts = {name: before[name] * random.choice([-0.999, -0.3, 0, 1e-6, 0.5, 20], 300) for name in names}
    vapour = {name: 10 ** random.uniform(-16, -6, 300) * random.integers(2, size=300) for name in names}
    q = MOSAIC.exchange(q, amounts, 600.0, vapour=vapour, **AIR | {"relative_humidity": random.random(300)})
    assert q.min() >= 0
    for name in names:
        gap = held(q, name).sum(axis=1) - before[name] - amounts[name]
        assert (np.abs(gap) <= 1e-12 * (before[name] + np.abs(amounts[name]))).all()


@pytest.mark.parametrize("step", [1800.0, 600.0, 120.0])
def test_a_plume_that_ages_together_stays_in_its_band_longer_than_by_the_power_laws_alone(step):
    """The oracle grows each particle by its own uptake. `condense` has no closure, and errs by about 0.5."""
    deviate = np.linspace(-4, 4, 2000)
    number = np.exp(-(deviate**2) / 2) * 4e9 / np.exp(-(deviate**2) / 2).sum()
    mass = np.outer(1000 * np.pi / 6 * (1e-7 * 1.45**deviate) ** 3, [0, 1, 0, 0])
    q = plain = SCHEME.from_population(population(number, mass))
    rate, errors = 3e-10 / 3600, []
    for _ in range(6):
        for _ in range(int(3600 / step)):
            q = SCHEME.exchange(q, {"sulfate": rate * step}, step, **AIR | {"relative_humidity": 0.0})
            plain = SCHEME.condense(plain, {"sulfate": rate * step})
        for _ in range(30):
            uptake = swept(population(number, mass).dry_diameter, 0.098)
            mass[:, 0] += rate * 120 * uptake / (number @ uptake)
        fresh = population(number, mass).kappa < SCHEME.layout.kappa_edges[-1]
        share = np.average(fresh, weights=number * mass[:, 0])
        errors.append([each[SOOT, 1].sum() / each[:, 1].sum() - share for each in (q, plain)])
    closed, unclosed = np.abs(errors).max(axis=0)
    assert closed < 0.6 * unclosed


def wet_diameters(humidity):
    return cq.fields.wet_diameter(PARTICLES.dry_diameter, PARTICLES.kappa, humidity, 290.0).wet_diameter


@pytest.mark.parametrize("humidity", [0.0, 0.6, 0.99])
def test_sulfate_and_the_condensation_sink_follow_uptake_at_the_wet_size(humidity):
    air, q = AIR | {"relative_humidity": humidity}, SCHEME.from_population(PARTICLES)
    rates = PARTICLES.number * swept(wet_diameters(humidity), 0.098)
    gained = SCHEME.exchange(q, {"sulfate": 1e-14}, 60.0, **air)[:, 1] - q[:, 1]
    assert gained[SOOT].sum() / 1e-14 == pytest.approx(
        rates[PARTICLES.kappa < 0.1].sum() / rates.sum(), rel=0.03
    )
    assert SCHEME.condensation_sink(q, **air) == pytest.approx(rates.sum(), rel=0.02)
    heavy = PARTICLES.number @ swept(wet_diameters(humidity), 0.3, accommodation=1.0)
    assert SCHEME.condensation_sink(q, **air, accommodation=1.0, molar_mass=0.3) == pytest.approx(
        heavy, rel=0.02
    )


def test_nuclei_grow_by_the_same_length_as_their_neighbours_in_one_long_step():
    q = equal_particles(3e-9, 1e10, SO4=1) + equal_particles(4e-8, 1e9, SO4=1)
    amount = 1800 * np.pi / 6 * (1e10 * (9e-9**3 - 3e-9**3) + 1e9 * (4.6e-8**3 - 4e-8**3))
    points = MOSAIC.points(MOSAIC.exchange(q, {"SO4": amount}, 1800.0, **AIR | {"relative_humidity": 0.0}))
    small = (points.dry_diameter < 2e-8) * points.number
    assert np.cbrt(small @ points.dry_diameter**3 / small.sum()) == pytest.approx(9e-9, rel=0.03)


def sink_of_particles(diameter, humidity):
    wet, mass = wet_diameters(humidity), PARTICLES.composition.mass.sum(axis=1)
    density = 1000 + (6 / np.pi * mass - 1000 * PARTICLES.dry_diameter**3) / wet**3
    return PARTICLES.number @ collision_rate(diameter, 1500, wet, density)


@pytest.mark.parametrize("humidity", [0.0, 0.95])
def test_nuclei_are_lost_to_the_wet_particles(humidity):
    air, q = AIR | {"relative_humidity": humidity}, SCHEME.from_population(PARTICLES)
    expected = [sink_of_particles(diameter, humidity) for diameter in (1.5e-9, 5e-9)]
    assert SCHEME.coagulation_sink(q, [1.5e-9, 5e-9], **air) == pytest.approx(expected, rel=0.03)


def test_water_speeds_the_coagulation_of_small_particles_as_it_does_their_sink():
    q = SCHEME.from_population(PARTICLES) + SCHEME.from_modes(1e7, 5e-9, 1.2, [{"secondary": 1}])
    left = SCHEME.coagulate(q, 600.0, **AIR | {"relative_humidity": [0.0, 0.95]})[:, -1, 0]
    dry, wet = np.log(left / q[-1, 0])
    assert wet / dry == pytest.approx(sink_of_particles(5e-9, 0.95) / sink_of_particles(5e-9, 0.0), rel=0.06)


def test_ammonia_goes_to_the_particles_that_have_acid():
    q = equal_particles(1e-7, 1e9, SO4=1) + equal_particles(1e-7, 1e9, BC=1)
    assert held(MOSAIC.exchange(q, {"NH4": 1e-10}, 600.0, **AIR), "NH4")[SOOT].sum() < 1e-16


def test_coagulation_in_dry_air_is_that_without_a_humidity():
    np.testing.assert_array_equal(
        MOSAIC.coagulate(URBAN, 600.0, relative_humidity=0.0), MOSAIC.coagulate(URBAN, 600.0)
    )


def test_only_the_nuclei_that_survive_their_growth_are_added():
    q, speed = SCHEME.from_population(PARTICLES), 2e-8 / 3600
    lost = quad(lambda diameter: sink_of_particles(diameter, 0.9) / speed, 1.5e-9, 1e-8)[0]
    added = (SCHEME.add_nuclei(q, 1e9, {"sulfate": 1}, growth_rate=[speed, 0.0], **AIR) - q).sum(axis=1)
    assert 0.5 < lost < 5
    assert -np.log(added[0, 0] / 1e9) == pytest.approx(lost, rel=0.03)
    assert added[0, 1] / added[0, 0] == pytest.approx(1800 * np.pi / 6 * 1e-24, rel=1e-6, abs=0)
    assert not added[1].any()
    with pytest.raises(ValueError, match="dry_diameter"):
        SCHEME.add_nuclei(q, 1e9, {"sulfate": 1}, growth_rate=speed, dry_diameter=1e-9, **AIR)


def settling(diameter, _=None):
    """Stokes's speed, with slip, over a layer of 1 km: s⁻¹."""
    return 2200 * 9.81 * diameter * (diameter + 1.66e-7) / (18 * 1.8e-5) / 1000


@pytest.mark.parametrize("name", ["Na", "OIN"])
@pytest.mark.parametrize(("median", "sigma"), [(2e-6, 1.5), (2e-6, 1.8), (2e-6, 2.0), (5e-6, 1.8)])
def test_a_coarse_mode_settles_at_its_rate_and_keeps_its_mass_for_72_hours(name, median, sigma):
    deviate = np.linspace(-6, 9, 600)
    diameter = median * sigma**deviate
    mass = np.exp(-(deviate**2) / 2) * diameter**3
    q = MOSAIC.from_modes([1e6, 1e9], [median, 1.2e-7], [sigma, 1.7], [{name: 1}, {"SO4": 1}])
    first = held(q, name).sum()
    rate = 1 - held(MOSAIC.remove(q, settling, 1.0), name).sum() / first
    assert rate == pytest.approx(np.average(settling(diameter), weights=mass), rel=0.1)
    for _ in range(72):
        q = MOSAIC.remove(q, settling, 3600.0)
    expected = np.average(np.exp(-72 * 3600 * settling(diameter)), weights=mass)
    assert held(q, name).sum() / first == pytest.approx(expected, rel=0.1)
