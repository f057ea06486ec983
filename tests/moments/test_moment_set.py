import pickle
from dataclasses import replace
from importlib import resources
from math import comb

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from oracles import exact_critical_point, joined, random_mixture
from scipy.special import eval_legendre
from shared_data import ROOT

import ccnquad as cq
from ccnquad.moments import export, set_file, tables

CCN8 = cq.MomentSet.load("ccn8")
NUMBER = cq.Kernel("number")
PRESETS = set_file.preset_names()


def legendre(order, x):
    return eval_legendre(abs(order), 1 / x if order < 0 else x)


def test_activation_and_volume_moments_match_their_definition():
    population = random_mixture(0, 70)
    diameter, kappa, number = population.dry_diameter, population.kappa, population.number
    mixed = cq.Kernel("activation", index=1, degree=3, size_power=2, kappa_power=1)
    moment_set = replace(CCN8, kernels=(*CCN8.kernels, mixed), activation_centre=0.5, activation_width=0.9)
    critical = np.array([exact_critical_point(d, k, 288.15)[0] for d, k in zip(diameter, kappa, strict=True)])
    t, x = 1 / (1 + (0.5 / critical) ** (1 / 0.9)), 1 / (1 + (8e-8 / diameter) ** (1 / 0.7))
    volume = np.pi / 6 * diameter**3
    kernels = [comb(6, i) * t**i * (1 - t) ** (6 - i) for i in range(7)]
    kernels += [volume, kappa * volume, 3 * t * (1 - t) ** 2 * x**2 * kappa / (kappa + 0.1)]
    np.testing.assert_allclose(moment_set.moments(population), kernels @ number, rtol=1e-12)


def test_legendre_moments_match_scipy_and_floor_kappa():
    orders = [(4, 0), (0, -1), (-2, 4), (5, 5), (-3, -3), (16, 8)]
    moment_set = cq.MomentSet(
        name="x",
        kernels=(NUMBER, *(cq.Kernel("legendre", m, n) for m, n in orders)),
        diameter_unit=1e-6,
        diameter_range=(1e-9, 9e-7),
        kappa_range=(1e-3, 0.9),
    )
    diameter, kappa, number = np.array([2e-8, 1e-7, 6e-7]), np.array([0.0, 0.2, 0.7]), np.array([1.0, 2, 3])
    x, y = np.log(diameter / 1e-6), np.log([1e-3, 0.2, 0.7])
    expected = [6, *(legendre(m, x) * legendre(n, y) @ number for m, n in orders)]
    np.testing.assert_allclose(
        moment_set.moments(cq.Population(diameter, kappa, number)), expected, rtol=1e-12
    )


def test_projection_uses_exact_s_c_at_the_points_temperature():
    points = cq.Population([3e-8, 2e-7], [0.0, 0.6], [2.0, 5.0], 250.0)
    critical = np.array([exact_critical_point(d, k, 250.0)[0] for d, k in [(3e-8, 0.0), (2e-7, 0.6)]])
    x = np.log(critical * (250 / 288.15) ** 1.5)
    expected = [eval_legendre(order, x) @ points.number for order in (0, 1, 4)]
    moment_set = replace(CCN8, reconstruction_orders=(0, 1, 4))
    np.testing.assert_allclose(tables.projected_moments(moment_set, points), expected, rtol=1e-12)


@pytest.mark.parametrize("name", PRESETS)
def test_moments_add_when_air_mixes(name):
    moment_set, parts = cq.MomentSet.load(name), (random_mixture(1), random_mixture(2))
    expected = sum(moment_set.moments(part) for part in parts)
    np.testing.assert_allclose(moment_set.moments(joined(*parts)), expected, rtol=1e-12)


def test_particles_outside_the_domain_are_reported_and_still_counted():
    sea_salt = cq.Population([1e-7, 2e-7], [0.3, 1.28], [3.0, 1.0])
    with pytest.warns(cq.CcnquadWarning, match=r"1 particles \(25 % of the number\) lie outside"):
        assert cq.MomentSet.load("fierce2017").moments(sea_salt)[0] == 4


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"kernels": (NUMBER, cq.Kernel("legendre", 0, -1))}, "pole at 1, within 1 % of kappa_range"),
        ({"kernels": (NUMBER, cq.Kernel("legendre", -1, 0)), "diameter_unit": 1e-6}, "pole at 1e-06"),
        ({"reconstruction_orders": (1, -2)}, "pole .* supersaturation_range"),
        ({"kernels": CCN8.kernels[1:]}, "must fix number"),
        ({"kernels": (NUMBER, NUMBER)}, "more than once"),
        ({"grid": (8000, 8000)}, "limit of 8192"),
        ({"reconstruction_degree": 10**9}, "outside the limits 0 to 16"),
        ({"activation_width": np.nan}, "activation_width is NaN"),
        ({"kappa_range": (1.0, 0.1)}, "kappa_range must rise"),
    ],
)
def test_bad_sets_are_refused(change, message):
    with pytest.raises(ValueError, match=message):
        replace(CCN8, **change)


@pytest.mark.parametrize("name", PRESETS)
def test_a_set_survives_saving_and_pickling(name, tmp_path):
    moment_set = replace(cq.MomentSet.load(name), description='"quoted"\nµ', provenance={"seed": 3})
    moment_set.save(tmp_path / "set.toml")
    population = random_mixture(3)
    for copy in (cq.MomentSet.load(tmp_path / "set.toml"), pickle.loads(pickle.dumps(moment_set))):
        assert (copy, copy.description, copy.provenance) == (moment_set, '"quoted"\nµ', {"seed": 3})
        np.testing.assert_array_equal(copy.moments(population), moment_set.moments(population))


def test_a_version_1_file_keeps_its_meaning(tmp_path):
    path = tmp_path / "mine.toml"
    path.write_text('format_version = 1\nkernels = [{kind = "activation", degree = 2}]\n', encoding="utf-16")
    t = 1 / (1 + (0.4 / exact_critical_point(1e-7, 0.3, 288.15)[0]) ** (1 / 1.2))
    moments = cq.MomentSet.load(path).moments(cq.Population(1e-7, 0.3, 1.0))
    np.testing.assert_allclose(moments, [(1 - t) ** 2, 2 * t * (1 - t), t**2], rtol=1e-12)


def test_a_file_of_the_first_release_opens_whole():
    paper = cq.MomentSet.load("fierce2017")
    kernels = (
        *paper.kernels[:3],
        cq.Kernel("volume"),
        cq.Kernel("activation", index=1, degree=3, size_power=1),
    )
    stored = cq.MomentSet.load(ROOT / "tests/stored/moment_set_v1.toml")
    constants = cq.Constants(surface_tension=0.076)
    assert stored == replace(paper, name="mine", kernels=kernels, activation_centre=0.3, constants=constants)
    assert (stored.description, stored.provenance) == ("saved by the first release", {"seed": 3})


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("format_version = 3", "newer than this release"),
        ('kernels = [{kind = "number"}]', "format_version is missing"),
        ('format_version = 1\nkernels = [{kind = "number"}]\ncentre = 1', "unknown key 'centre'"),
        (
            'format_version = 1\nkernels = [{kind = "legendre", kappa_order = 999}]',
            "outside the limits -16 to 16",
        ),
        ('format_version = 1\nkernels = [{kind = "volume", degree = 2}]', "volume kernel has no degree"),
        ('format_version = 2\nkernels = [{kind = "local"}]', "local kernels need 7 to 19 knots"),
        ('format_version = 2\nkernels = [{kind = "local"}]\nknots = 3', "knots must be a list"),
        ("format_version = 1\nkappa_edges = []", "a layout of sections, not a moment set"),
        ("format_version = ", "not valid TOML"),
    ],
)
def test_a_bad_file_is_named_with_its_fault(text, message, tmp_path):
    (tmp_path / "bad.toml").write_text(text)
    with pytest.raises(ValueError, match=f"bad.toml: .*{message}"):
        cq.MomentSet.load(tmp_path / "bad.toml")


def test_an_unknown_name_lists_the_presets():
    with pytest.raises(ValueError, match=r"neither a file nor a preset.*ccn8"):
        cq.MomentSet.load("ccn9")


VALUES = [
    "nan",
    "-1",
    "0",
    "1e400",
    "9" * 400,
    "true",
    '"x"',
    "[]",
    "[[1]]",
    "[[1], 2]",
    "{}",
    "[{}]",
    "1979-05-27",
]


@settings(max_examples=400, derandomize=True, deadline=None, database=None)
@given(st.sampled_from(PRESETS), st.data())
def test_a_damaged_file_gives_a_set_or_a_clear_error(tmp_path_factory, name, data):
    path = tmp_path_factory.getbasetemp() / "damaged.toml"
    cq.MomentSet.load(name).save(path)
    content = path.read_bytes()
    if data.draw(st.booleans()):
        start = data.draw(st.integers(0, len(content)))
        content = (
            content[:start]
            + data.draw(st.binary(max_size=3))
            + content[start + data.draw(st.integers(0, 30)) :]
        )
    else:
        lines = content.decode().splitlines()
        place = data.draw(st.sampled_from([i for i, line in enumerate(lines) if " = " in line]))
        lines[place] = f"{lines[place].split(' = ')[0]} = {data.draw(st.sampled_from(VALUES))}"
        content = "\n".join(lines).encode()
    path.write_bytes(content)
    try:
        moment_set = cq.MomentSet.load(path)
    except ValueError as error:
        assert str(path) in str(error)
        assert "\n" not in str(error)
    else:
        assert np.isfinite(moment_set.moments(cq.Population(1e-7, 0.3, 1.0))).all()


def test_the_fortran_presets_are_those_of_the_toml_files():
    assert (ROOT / "fortran/moments/ccnq_presets.f90").read_text() == export.presets_source(), (
        "run `make generated`"
    )
    for name in PRESETS:
        installed = resources.files("ccnquad").joinpath(f"moments/presets/{name}.toml")
        assert installed.read_bytes() == (ROOT / f"python/ccnquad/moments/presets/{name}.toml").read_bytes()
