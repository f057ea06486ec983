"""The light of populations, modes and sections, and what is refused."""

import os
import pickle
from pathlib import Path

import numpy as np
import pytest
from scipy.optimize import brentq
from shared_data import ROOT
from solar_bands import INDEX, WAVELENGTH
from soot_runs import SPECIES, green_light

import ccnquad as cq

SCHEME = cq.Sections.load("standard", {name: cq.Species(*values) for name, values in SPECIES.items()})
GREEN = green_light(SPECIES)
HUMIDITY = np.array([0.0, 0.85])
URBAN = SCHEME.from_modes(
    [2e9, 3e9, 5e8, 1e9, 5e5],
    [1.2e-7, 6e-8, 9e-8, 8e-8, 1e-6],
    [1.6, 1.7, 1.8, 1.6, 1.8],
    [
        {"SO4": 3, "ARO1": 2, "BC": 0.2},
        {"BC": 7, "OC": 3},
        {"OC": 1},
        {"BC": 4, "OC": 3, "SO4": 1},
        {"OIN": 3, "Na": 1},
    ],
)
MOSAIC = Path(os.environ.get("CCNQUAD_MOSAIC", ROOT / "data/mosaic"))


def values(light):
    return np.array([light.scattering, light.absorption, light.asymmetry])


def dry_particles(species, volume, number):
    composition = cq.Composition(species, np.ones(len(species)), np.zeros(len(species)), np.array(volume))
    return cq.Population(np.cbrt(6 / np.pi * np.sum(volume, 1)), 0.0, number, composition=composition)


def section_errors(populations):
    """By population, quantity and humidity."""
    errors = []
    for each in populations:
        scheme, refraction = (
            cq.Sections.load("standard", each.composition),
            green_light(each.composition.species),
        )
        air = {"relative_humidity": HUMIDITY, "temperature": each.temperature}
        found = scheme.optics(scheme.from_population(each), refraction, **air)
        errors.append(np.abs(values(found) / values(cq.optics(each, refraction, **air)) - 1))
    return np.array(errors)


def test_moist_particles_are_dry_ones_with_koehlers_water_in_the_shell():
    volume = np.pi / 6 * np.array([[4e-8, 3e-8, 5e-8], [3e-7, 1e-7, 2e-7]]) ** 3
    density, kappa, number = np.array([1800, 2600, 1800.0]), np.array([0.65, 0.1, 0]), [1e10, 1e7]
    dry, kappas = np.cbrt(6 / np.pi * volume.sum(1)), volume @ kappa / volume.sum(1)
    composition = cq.Composition(("SO4", "OIN", "BC"), density, kappa, volume * density)
    index = {"SO4": 1.52, "OIN": 1.55 + 0.006j, "BC": 1.85 + 0.71j, "water": 1.33}
    population = cq.Population(dry, kappas, number, 270.0, composition=composition)
    found = cq.optics(population, cq.Refraction(5e-7, index, ["BC", "OIN"]), relative_humidity=0.9)

    kelvin, expected = 4 * 0.073 * 0.018 / (8.314472 * 270 * 1000), 0
    for (salt, dust, soot), d, k, n in zip(volume, dry, kappas, number, strict=True):
        y = brentq(lambda y, d=d, k=k: y / (y + k) * np.exp(kelvin / d / np.cbrt(1 + y)) - 0.9, 0, 50)
        water = y * (salt + dust + soot)
        shell = np.average([index["SO4"], index["water"]], weights=[salt, water])
        core = np.average([index["OIN"], index["BC"]], weights=[dust, soot])
        particle = dry_particles(("shell", "core"), [[salt + water, dust + soot]], n)
        one = values(cq.optics(particle, cq.Refraction(5e-7, {"shell": shell, "core": core}, "core")))
        expected += one * [1, 1, one[0]]
    np.testing.assert_allclose(values(found), expected / [1, 1, expected[0]], rtol=1e-6)
    assert found.single_scattering_albedo == pytest.approx(expected[0] / expected[:2].sum())


@pytest.mark.parametrize(("median", "sigma"), [(2e-8, 1.5), (1.1e-7, 1.8), (1.5e-6, 1.6), (6e-8, 2.5)])
def test_a_mode_is_the_sum_of_its_particles(median, sigma):
    z = np.linspace(-6, 9, 3000)
    diameter = np.minimum(median * sigma**z, 1e-4)
    number = 1e8 * np.exp(-(z**2) / 2) * (z[1] - z[0]) / np.sqrt(2 * np.pi)
    composition = cq.Composition(("SO4", "BC"), np.ones(2), np.zeros(2), np.tile([9.0, 1.0], (z.size, 1)))
    air = {"relative_humidity": HUMIDITY, "temperature": 280.0}
    expected = values(cq.optics(cq.Population(diameter, 0.5, number, composition=composition), GREEN, **air))
    for exact, tolerance in ((True, 0.003), (False, 0.015)):
        mode = [1e8], [median], [sigma], [0.5], {"SO4": 9, "BC": 1}
        np.testing.assert_allclose(
            values(cq.fields.optics_of_modes(*mode, GREEN, exact=exact, **air)), expected, tolerance
        )


def test_modes_lie_along_any_axis_and_a_bad_cell_spoils_no_other():
    number, soot = np.array([[1e8, 2e8, -1.0], [1e9, 1e9, 1e9]]), np.array([[0, 0.1, 0], [0.5, 0.9, 0]])
    two, rest = cq.Refraction([5e-6, 7e-6], GREEN.index, ["BC"]), ([1e-7, 5e-8], [1.8, 1.6], [0.5, 0.1])
    field = cq.fields.optics_of_modes(number, *rest, {"SO4": 1 - soot, "BC": soot}, two, axis=0)
    cell = cq.fields.optics_of_modes(number[:, 1], *rest, {"SO4": [0.9, 0.1], "BC": [0.1, 0.9]}, two)
    np.testing.assert_allclose(values(field)[:, :, 1], values(cell), rtol=1e-6)
    assert field.status.tolist() == [0, 0, cq.fields.Status.BAD_VALUE]


def test_sections_with_even_soot_are_their_points():
    expected = cq.optics(SCHEME.points(URBAN, per_section=32), GREEN, relative_humidity=HUMIDITY)
    found = SCHEME.optics(URBAN, GREEN, relative_humidity=HUMIDITY, even_soot=True)
    np.testing.assert_allclose(values(found), values(expected), rtol=0.01)


@pytest.mark.parametrize(
    ("median", "sigma", "mix"),
    [(1.3e-7, 1.7, {"SO4": 1}), (7e-8, 1.6, {"BC": 7, "OC": 3}), (6e-7, 1.8, {"Na": 1, "OIN": 0.01})],
)
def test_sections_of_one_mode_have_its_light(median, sigma, mix):
    volume = {name: mass / SPECIES[name][0] for name, mass in mix.items()}
    kappa = np.average([SPECIES[name][1] for name in mix], weights=list(volume.values()))
    expected = cq.fields.optics_of_modes(
        [1e8], [median], [sigma], [kappa], volume, GREEN, relative_humidity=HUMIDITY
    )
    found = SCHEME.optics(SCHEME.from_modes(1e8, median, sigma, [mix]), GREEN, relative_humidity=HUMIDITY)
    np.testing.assert_allclose(values(found), values(expected), rtol=0.06, atol=1e-15)


def test_tables_follow_small_particles_through_kelvins_effect_and_into_the_ultraviolet():
    bands = [1, 12, 13]
    refraction = cq.Refraction(WAVELENGTH[bands], {name: index[bands] for name, index in INDEX.items()}, "BC")
    scheme = cq.Sections.load("compact", SCHEME.species)
    mixes = [{"SO4": 1, "OC": 1}, {"SO4": 1, "BC": 0.1}, {"BC": 1, "OC": 1}]
    q = scheme.unpack(scheme.pack(scheme.from_modes([5e9, 3e8, 2e9], [3e-8, 9e-8, 4e-8], 1.5, mixes)))
    fast, exact = (
        scheme.optics(q, refraction, relative_humidity=[0.5, 0.97], exact=e) for e in (False, True)
    )
    np.testing.assert_allclose(values(fast), values(exact), rtol=0.01)


@pytest.mark.parametrize(("bands", "core"), [([1, 9, 13], ["BC"]), ([9], []), ([5], ["BC", "OIN"])])
def test_tables_are_within_a_percent_of_mie_theory(bands, core):
    refraction = cq.Refraction(WAVELENGTH[bands], {name: index[bands] for name, index in INDEX.items()}, core)
    fast, exact = (
        SCHEME.optics(URBAN, refraction, relative_humidity=[0, 0.7, 0.97], exact=e) for e in (False, True)
    )
    np.testing.assert_allclose(values(fast), values(exact), rtol=0.01)


def test_pure_soot_beside_soot_free_particles():
    z = np.linspace(-4, 5, 300)
    diameter = np.concatenate([7e-8 * 1.6**z, 1.1e-7 * 1.7**z])
    number = np.outer([2e9, 1e9], np.exp(-(z**2) / 2) * (z[1] - z[0]) / np.sqrt(2 * np.pi)).ravel()
    share = np.repeat(np.eye(2), z.size, 0)
    density, kappa = np.array([SPECIES["BC"], SPECIES["OC"]]).T
    composition = cq.Composition(
        ("BC", "OC"), density, kappa, np.pi / 6 * diameter[:, None] ** 3 * share * density
    )
    population = cq.Population(diameter, share @ kappa, number, composition=composition)
    even = SCHEME.optics(SCHEME.from_population(population), GREEN, even_soot=True)
    assert even.absorption > 1.3 * cq.optics(population, GREEN).absorption
    assert section_errors([population])[:, 1].max() < 0.12


def test_the_plume_meets_the_targets():
    errors = section_errors([cq.read(ROOT / "examples/data/urban_plume.nc", composition=True)])
    assert (errors.mean((0, 2)) < [0.03, 0.05, 0.03]).all()


@pytest.mark.skipif(not MOSAIC.is_dir(), reason="no MOSAIC runs; set CCNQUAD_MOSAIC")
@pytest.mark.parametrize("folder", ["data", "data_new"])
def test_mosaic_days_meet_the_targets(folder):
    errors = section_errors(
        cq.read(path, composition=True) for path in sorted(MOSAIC.glob(f"{folder}/*.nc"))[1::3]
    )
    assert (errors.mean((0, 2)) < [0.03, 0.05, 0.03]).all()
    assert errors[:, 1].max() < 0.12


def test_results_have_the_shape_of_cells_and_wavelengths():
    wavelength = np.geomspace(4e-7, 1e-5, 70)
    many = pickle.loads(pickle.dumps(cq.Refraction(wavelength, {"a": np.linspace(1.4, 1.6, 70)})))
    particle = dry_particles(("a",), [[1e-20]], 1e6)
    last = cq.optics(particle, cq.Refraction(1e-5, {"a": 1.6}))
    assert cq.optics(particle, many).scattering[-1] == pytest.approx(last.scattering, rel=1e-12, abs=0)
    assert np.shape(last.scattering) == ()
    field = SCHEME.optics(
        np.array([0, 1, 1e-9])[:, None, None, None] * URBAN, GREEN, relative_humidity=HUMIDITY
    )
    assert field.absorption.shape == (3, 2)
    assert not values(field)[:, 0].any()
    np.testing.assert_allclose(field.extinction[2], 1e-9 * field.extinction[1], rtol=1e-5)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ((0.55, {"BC": 1.5}), "wavelength is 0.55.*metres"),
        (([550, 700], {"BC": 1.5}), "metres"),
        (([], {"BC": 1.5}), "one value or a list"),
        ((5e-7, {"BC": 1.85 - 0.71j}), "'BC'.*wrong sign"),
        ((5e-7, {"BC": -1.5}), "real part.*'BC'"),
        ((5e-7, {"BC": np.nan}), "NaN"),
        ((5e-7, {"BC": "1.5"}), "must be a number"),
        (([5e-7, 6e-7], {"BC": [1.5, 1.6, 1.7]}), "one for each wavelength"),
        ((5e-7, {"BC": 1.5}, ["soot"]), "core has 'soot'"),
        ((5e-7, {"water": 1.33}, ["water"]), "not a dry species"),
    ],
)
def test_bad_refraction_is_refused(arguments, words):
    with pytest.raises(ValueError, match=words):
        cq.Refraction(*arguments)


def test_what_optics_lacks_is_named():
    with pytest.raises(ValueError, match="species 'ARO1', 'Na'"):
        SCHEME.optics(URBAN, cq.Refraction(5e-7, {"SO4": 1.5, "water": 1.33}))
    with pytest.raises(ValueError, match="species 'water'"):
        SCHEME.optics(URBAN, cq.Refraction(5e-7, dict.fromkeys(SPECIES, 1.5)), relative_humidity=0.5)
    with pytest.raises(ValueError, match="composition=True"):
        cq.optics(cq.Population([1e-7], 0.3, 1e6), GREEN)
    with pytest.raises(ValueError, match="relative_humidity is 85"):
        SCHEME.optics(URBAN, GREEN, relative_humidity=85.0)
    with pytest.warns(cq.CcnquadWarning, match="visible"):
        cq.Refraction.mosaic(1e-5)
