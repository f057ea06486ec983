"""Packing a state into tracers, and unpacking whatever transport leaves."""

import pickle

import numpy as np
import pytest
from fronts import front
from shared_data import ROOT

import ccnquad as cq
from ccnquad.validation.library_day import SIX_SPECIES
from ccnquad.validation.metrics import CCN_SUPERSATURATIONS, ccn_error

PRESETS = ["compact", "small", "standard", "large"]
# Modes as number, median diameter, sigma and masses in any unit.
CLEAN = [
    (1.5e8, 4e-8, 1.6, {"so4": 1, "soa": 0.2}),
    (6e7, 1.6e-7, 1.5, {"so4": 1}),
    (2e6, 1e-6, 1.8, {"ncl": 1}),
]
POLLUTED = [
    (6e9, 3e-8, 1.6, {"so4": 1, "soa": 1}),
    (2e9, 1.2e-7, 1.7, {"so4": 1, "soa": 1, "pom": 0.5, "bc": 0.1}),
    (4e9, 6e-8, 1.7, {"bc": 1, "pom": 1}),
    (1e6, 2e-6, 1.8, {"dst": 1}),
]


def state(scheme, modes):
    return scheme.from_modes(*map(list, zip(*modes, strict=True)))


def largest_diameter(scheme, q):
    points = scheme.points(q, per_section=32)
    return points.dry_diameter[points.number > 0].max(initial=0)


@pytest.fixture(params=PRESETS)
def scheme(request):
    return cq.Sections.load(request.param, SIX_SPECIES)


@pytest.fixture
def compact():
    return cq.Sections.load("compact", SIX_SPECIES)


def test_tracers_are_the_numbers_and_then_each_species_femtograms_by_group():
    species = {name: SIX_SPECIES[name] for name in ("so4", "bc")}
    scheme = cq.Sections.load(ROOT / "tests/stored/layout_v2.toml", species)
    q = np.arange(18.0).reshape(6, 3) * [1, 1e-18, 1e-18]
    np.testing.assert_allclose(
        scheme.pack(q), [0, 3, 6, 9, 12, 15, 1 + 4, 7, 10 + 13 + 16, 2 + 5, 8, 11 + 14 + 17]
    )
    assert scheme.tracer_names[5:10] == ("number_06", "so4_soot", "so4_coarse", "so4_fine", "bc_soot")
    assert scheme.tracer_units == ("m-3",) * 6 + ("fg m-3",) * 6


def test_compact_has_32_tracers_and_the_other_presets_one_for_each_element(scheme):
    tracers = scheme.pack(state(scheme, POLLUTED))
    assert tracers.size == len(set(scheme.tracer_names)) == scheme.layout.tracer_count(6)
    assert tracers.size <= 32 if scheme.layout.groups else tracers.size == len(scheme) * 7


def test_packing_is_linear_for_states_of_either_sign(scheme):
    a, b = state(scheme, CLEAN), state(scheme, POLLUTED)
    np.testing.assert_allclose(
        scheme.pack(3 * a - 0.1 * b), 3 * scheme.pack(a) - 0.1 * scheme.pack(b), rtol=1e-11
    )


@pytest.mark.parametrize(
    "modes",
    [
        CLEAN,
        POLLUTED,
        [(1e5, 3e-6, 2.0, {"dst": 1})],
        [(1e6, 2e-6, 1.8, {"ncl": 1})],
        [(0, 1e-7, 1.5, {"bc": 1})],
    ],
)
def test_a_round_trip_keeps_the_tracers_and_the_ccn(scheme, modes):
    q = state(scheme, modes)
    back = scheme.unpack(scheme.pack(q))
    np.testing.assert_allclose(scheme.pack(back), scheme.pack(q), rtol=1e-13)
    np.testing.assert_array_equal(back[:, 0], q[:, 0])
    assert scheme.misplaced_share(scheme.pack(q)) < 1e-9
    if scheme.layout.groups:
        found, expected = (scheme.ccn(each, CCN_SUPERSATURATIONS) for each in (back, q))
        np.testing.assert_allclose(found, expected, rtol=0.05, atol=0.002 * q[:, 0].sum())
    else:
        np.testing.assert_allclose(back, q, rtol=1e-15)


def test_sulfate_stays_fine_beside_dust_that_outweighs_it(compact):
    points = compact.points(compact.unpack(compact.pack(state(compact, POLLUTED))), per_section=32)
    mass = dict(zip(compact.species, (points.number[:, None] * points.composition.mass).T, strict=True))
    above = {
        name: mass[name][points.dry_diameter > 1.5e-6].sum() / mass[name].sum() for name in ("so4", "dst")
    }
    # The lognormal modes have 0.1 % and 99 % of their mass there.
    assert above["so4"] < 0.05
    assert above["dst"] > 0.8


def test_tracers_that_transport_has_parted_keep_their_mass_and_give_no_giants(scheme):
    random, tracers = np.random.default_rng(0), scheme.pack(state(scheme, CLEAN + POLLUTED[:3]))
    size = 100, tracers.size
    parted = tracers * random.lognormal(0, 3, size) * random.choice([1, 1, 1, 0, -0.01], size)
    q = scheme.unpack(parted)
    totals = 1e-18 * parted[:, len(scheme) :].reshape(100, 6, -1).sum(axis=-1)
    np.testing.assert_allclose(q[..., 1:].sum(axis=1), totals, rtol=1e-10)
    assert q[(totals >= 0).all(axis=1)].min() >= 0
    assert (totals < 0).any()
    largest = max(largest_diameter(scheme, cell) for cell in q)
    assert largest <= (2e-5 if scheme.layout.groups else 1e-4)
    assert np.median(scheme.misplaced_share(parted)) > 0.2


@pytest.mark.parametrize("kept", [0, 1e-9])
def test_mass_that_has_lost_its_number_becomes_particles_of_its_sections_sizes(scheme, kept):
    tracers = scheme.pack(state(scheme, POLLUTED[:3]))
    tracers[: len(scheme)] *= kept
    points = scheme.points(scheme.unpack(tracers))
    volume = points.number * points.dry_diameter**3
    assert volume[points.dry_diameter > 1e-5].sum() < 0.01 * volume.sum()
    assert scheme.misplaced_share(tracers) == pytest.approx(1)


def error_at_front(scheme, q, share):
    """The largest CCN error beside the mixture of the two kinds of air."""
    mixture = np.multiply.outer(1 - share, state(scheme, CLEAN)) + np.multiply.outer(
        share, state(scheme, POLLUTED)
    )
    return ccn_error(*(scheme.ccn(each, CCN_SUPERSATURATIONS, 285.0) for each in (q, mixture))).max()


def test_ccn_at_a_front_under_weno_are_those_of_the_mixture(scheme):
    tracers, share = front(*(scheme.pack(state(scheme, modes)) for modes in (CLEAN, POLLUTED)))
    error = error_at_front(scheme, scheme.unpack(tracers), share)
    print(f"{scheme.layout.name}: {100 * error:.2f} %")
    assert error < 0.05
    assert scheme.misplaced_share(tracers).max() < 0.01


def test_misplaced_share_shows_a_host_that_advects_kilograms():
    scheme = cq.Sections.load("small", SIX_SPECIES)
    q, share = front(state(scheme, CLEAN), state(scheme, POLLUTED))
    print(f"small in kilograms: {100 * error_at_front(scheme, q, share):.0f} %")
    assert error_at_front(scheme, q, share) > 0.2
    assert scheme.misplaced_share(scheme.pack(q)).max() > 0.2


def test_mass_that_a_group_lacks_goes_to_the_nearest_group_that_holds_it(compact):
    lacks = {"soot": ["ncl", "dst"], "coarse": ["bc"], "fine": ["dst"]}
    scheme = pickle.loads(pickle.dumps(cq.Sections.load("compact", SIX_SPECIES, lacks=lacks)))
    q = np.random.default_rng(0).uniform(1, 2, scheme.shape) * np.r_[1e8, [1e-10] * 6]
    expected = dict(zip(compact.tracer_names, compact.pack(q), strict=True))
    moves = {
        "ncl_soot": "ncl_fine",
        "dst_soot": "dst_coarse",
        "dst_fine": "dst_coarse",
        "bc_coarse": "bc_fine",
    }
    for source, target in moves.items():
        expected[target] += expected.pop(source)
    assert scheme.tracer_names == tuple(expected)
    np.testing.assert_allclose(scheme.pack(q), list(expected.values()), rtol=1e-14)
    np.testing.assert_allclose(
        scheme.unpack(scheme.pack(q))[:, 1:].sum(axis=0), q[:, 1:].sum(axis=0), rtol=1e-14
    )


@pytest.mark.parametrize(
    ("lacks", "cause"),
    [
        ({"giant": ["bc"]}, "unknown group 'giant'; the groups are soot, coarse, fine"),
        ({"soot": ["salt"]}, "unknown species 'salt'"),
        ({"soot": "ncl"}, "must be a list"),
        (dict.fromkeys(["soot", "coarse", "fine"], ("bc",)), "every group lacks bc"),
    ],
)
def test_bad_lacks_are_refused_with_their_cause(lacks, cause):
    with pytest.raises(ValueError, match=cause):
        cq.Sections.load("compact", SIX_SPECIES, lacks=lacks)


def test_bad_tracers_are_refused_with_their_cause(compact):
    count = len(compact.tracer_names)
    with pytest.raises(ValueError, match=rf"must end in \({count},\)"):
        compact.unpack(np.zeros(count - 1))
    with pytest.raises(ValueError, match=r"tracers.*NaN"):
        compact.unpack(np.full((2, count), np.nan))
    with pytest.raises(ValueError, match="would pass"):
        compact.unpack(np.full(count, 1e29))
