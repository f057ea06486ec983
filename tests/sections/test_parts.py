"""Parts of a state, against closed forms and PartMC's particles."""

import numpy as np
import pytest
from scipy.optimize import brentq
from scipy.stats import norm
from shared_data import ROOT

import ccnquad as cq

PLUME = cq.read(ROOT / "examples/data/urban_plume.nc", composition=True)
SCHEME = cq.Sections.load("standard", PLUME.composition)
STATE = SCHEME.from_population(PLUME)


def assert_part_holds(part, chosen, tolerance):
    own = [PLUME.number[chosen].sum(), PLUME.number[chosen] @ PLUME.composition.mass[chosen].sum(axis=1)]
    np.testing.assert_allclose([part[:, 0].sum(), part[:, 1:].sum()], own, rtol=tolerance)


@pytest.mark.parametrize("level", [0.1, 0.25, 1.0])
def test_the_activated_part_is_that_of_the_particles_and_its_number_is_the_ccn(level):
    part = SCHEME.activated(STATE, level, temperature=PLUME.temperature)
    critical = cq.critical_supersaturation(PLUME.dry_diameter, PLUME.kappa, PLUME.temperature)
    assert_part_holds(part, critical <= level, 0.03)
    assert part[:, 0].sum() == pytest.approx(SCHEME.ccn(STATE, level, PLUME.temperature), rel=1e-13)


@pytest.mark.parametrize("diameter", [5e-8, 1e-7, 2e-7])
def test_the_part_above_a_size_is_that_of_the_particles(diameter):
    assert_part_holds(SCHEME.larger_than(STATE, diameter), PLUME.dry_diameter > diameter, 0.03)


@pytest.mark.parametrize(
    "material", [(2600, 0.068), (2600, 0.14), (1900, 1.16)], ids=["dust", "aged", "salt"]
)
@pytest.mark.parametrize(("median", "sigma"), [(4e-7, 2.2), (6e-7, 1.6), (1e-6, 1.8), (2e-6, 2.0)])
def test_pm25_of_a_coarse_mode_is_that_of_the_closed_form(material, median, sigma):
    scheme = cq.Sections.load("standard", {"coarse": cq.Species(*material)})
    q = scheme.from_modes(1e6, median, sigma, [{"coarse": 1}])
    fine = (q - scheme.larger_than(q, 2.5e-6))[:, 1].sum() / q[:, 1].sum()
    assert fine == pytest.approx(
        norm.cdf(np.log(2.5e-6 / median) / np.log(sigma) - 3 * np.log(sigma)), rel=0.03
    )


@pytest.mark.parametrize("aerodynamic", [False, True])
@pytest.mark.parametrize("humidity", [0.0, 0.5, 0.95])
def test_a_wet_or_aerodynamic_size_cuts_where_that_particle_is(humidity, aerodynamic):
    scheme = cq.Sections.load("standard", {"salt": cq.Species(2200, 1.28)})
    q = scheme.from_modes(1e6, 7e-7, 2.0, [{"salt": 1}])

    def excess(dry):
        wet = cq.fields.wet_diameter([dry], [1.28], humidity, 280.0).wet_diameter[0]
        density = 1000 + 1200 * (dry / wet) ** 3 if aerodynamic else 1000

        def settling(diameter):
            return diameter**2 * (1 + 6.6e-8 / diameter * (2.514 + 0.8 * np.exp(-0.55 * diameter / 6.6e-8)))

        return density * settling(wet) / (1000 * settling(2.5e-6)) - 1

    found = scheme.larger_than(
        q, 2.5e-6, relative_humidity=humidity, temperature=280.0, aerodynamic=aerodynamic
    )
    np.testing.assert_allclose(
        found, scheme.larger_than(q, brentq(excess, 1e-7, 1e-5, xtol=1e-16)), rtol=1e-4
    )


def test_a_part_lies_between_nothing_and_the_whole_and_grows_as_the_cut_widens():
    random = np.random.default_rng(3)
    q = (
        STATE
        * random.lognormal(0, 1.5, (30, 1, *STATE.shape))
        * random.choice([1, 1, 1, 0, -1e-3], (30, 1, *STATE.shape))
    )
    for parts in (
        SCHEME.activated(q, [0, *np.geomspace(1e-3, 100, 30)]),
        SCHEME.larger_than(q, np.geomspace(1e-2, 1e-11, 40)),
    ):
        assert (parts >= 0).all()
        assert (parts <= np.maximum(q, 0)).all()
        assert (np.diff(parts, axis=1) >= -1e-8 * np.abs(q)).all()
    np.testing.assert_array_equal(SCHEME.larger_than(STATE, 1e-11), STATE)
    assert not SCHEME.activated(STATE, 0.0).any()


def test_a_size_in_micrometres_is_refused():
    with pytest.raises(ValueError, match=r"diameter is 2\.5, outside the range"):
        SCHEME.larger_than(STATE, 2.5)
