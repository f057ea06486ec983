"""Run PartMC, and compare what ccnquad makes of its output with PartMC's own values."""

from typing import NamedTuple

import numpy as np
import pytest
from oracles import LEVELS, lognormal_fraction

import ccnquad as cq
from ccnquad.io import read_series
from ccnquad.validation.metrics import CCN_SUPERSATURATIONS, ccn_error

partmc = pytest.importorskip("PyPartMC")

TEMPERATURE = 281.5
# Density, ions, molar mass and kappa. The salt's kappa follows from its ions.
SPECIES = {
    "SO4": (1800.0, 0, 0.096, 0.65),
    "H2O": (1000.0, 0, 0.018, 0.0),
    "NaCl": (2200.0, 2, 0.0585, 0.0),
    "OC": (1400.0, 0, 0.15, 0.1),
    "BC": (1800.0, 0, 0.012, 0.0),
}


class Truth(NamedTuple):
    diameter: np.ndarray
    kappa: np.ndarray
    number: np.ndarray
    critical: np.ndarray

    def ccn(self, levels):
        return (self.critical <= levels[:, np.newaxis]) @ self.number


def mode(number, diameter, **masses):
    return {
        "mass_frac": [{name: [float(mass)]} for name, mass in masses.items()],
        "diam_type": "geometric",
        "mode_type": "log_normal",
        "num_conc": number,
        "geom_mean_diam": diameter,
        "log10_geom_std_dev": 0.2,
    }


def constant(name, value):
    return [{"time": [0]}, {name: [value]}]


def source(rate, **what):
    return [*constant("rate", rate), what]


def scenario_and_air(gases, species, background, emission, rate):
    scenario = partmc.Scenario(
        gases,
        species,
        {
            "temp_profile": constant("temp", TEMPERATURE),
            "pressure_profile": constant("pressure", 1e5),
            "height_profile": constant("height", 200.0),
            "gas_emissions": source(0, SO2=[0]),
            "gas_background": source(0, SO2=[0]),
            "aero_emissions": source(rate, dist=[[emission]]),
            "aero_background": source(2e-5 * rate, dist=[[background]]),
            "loss_function": "none",
        },
    )
    air = partmc.EnvState(
        {"rel_humidity": 0.6}
        | dict.fromkeys(("latitude", "longitude", "altitude", "start_time", "start_day"), 0)
    )
    scenario.init_env_state(air, 0.0)
    return scenario, air


@pytest.fixture(scope="module")
def simulation(tmp_path_factory):
    """An hour of soot emission, dilution and coagulation in a wet background: its file, and PartMC's values."""
    folder = tmp_path_factory.mktemp("partmc")
    partmc.rand_init(7)
    species = partmc.AeroData(tuple({name: [*values, 0, 0]} for name, values in SPECIES.items()))
    gases = partmc.GasData(("SO2",))
    background = {
        "aitken": mode(8e9, 4e-8, SO4=1, OC=1, H2O=0.5),
        "accumulation": mode(3e9, 1.3e-7, SO4=2, OC=1, H2O=2),
        "salt": mode(2e8, 3e-7, NaCl=1, H2O=3),
    }
    scenario, air = scenario_and_air(gases, species, background, {"soot": mode(2e8, 7e-8, BC=1)}, rate=1)
    state, gas = partmc.AeroState(species, 3000, "nummass"), partmc.GasState(gases)
    state.dist_sample(partmc.AeroDist(species, [background]), 1.0, 0.0, True, True)
    options = {"output_prefix": str(folder / "run"), "do_coagulation": True, "coag_kernel": "brown"}
    options = partmc.RunPartOpt(options | {"t_max": 3600.0, "del_t": 120.0})
    partmc.run_part(
        scenario, air, species, state, gases, gas, options, partmc.CampCore(), partmc.Photolysis()
    )
    partmc.output_state(str(folder / "state"), species, state, gases, gas, air)

    particles = [state.particle(index) for index in range(len(state))]
    truth = Truth(
        np.array(state.dry_diameters),
        np.array([particle.solute_kappa for particle in particles]),
        np.array(state.num_concs),
        100 * (np.array([particle.crit_rel_humid(air) for particle in particles]) - 1),
    )
    [file] = folder.glob("state*.nc")
    return cq.read(file), truth


def test_the_run_has_soot_salt_coagulated_particles_and_unequal_weights(simulation):
    _, truth = simulation
    assert truth.kappa.min() == 0 and truth.kappa.max() > 1.2
    assert np.unique(truth.kappa.round(6)).size > 50
    assert truth.number.max() > 10 * truth.number.min()


def test_each_particle_is_partmcs(simulation):
    population, truth = simulation
    assert population.temperature == TEMPERATURE
    np.testing.assert_allclose(population.dry_diameter, truth.diameter, rtol=1e-12)
    np.testing.assert_allclose(population.kappa, truth.kappa, rtol=1e-12)
    np.testing.assert_allclose(population.number, truth.number, rtol=1e-12)
    critical = cq.critical_supersaturation(population.dry_diameter, population.kappa, TEMPERATURE)
    np.testing.assert_allclose(critical, truth.critical, rtol=1e-7)
    np.testing.assert_allclose(population.ccn(LEVELS), truth.ccn(LEVELS), rtol=1e-10)


@pytest.mark.parametrize("name", ["spectrum", "ccn8", "ccn10"])
def test_the_spectrum_is_near_partmcs_and_the_bounds_hold_it(simulation, name):
    (population, truth), moment_set = simulation, cq.MomentSet.load(name)
    moments, total = moment_set.moments(population), truth.number.sum()
    points, levels = cq.quadrature(moment_set, moments, TEMPERATURE), np.array(CCN_SUPERSATURATIONS)
    np.testing.assert_allclose(
        cq.ccn_spectrum(points, LEVELS, moment_set), truth.ccn(LEVELS), atol=0.03 * total
    )
    assert ccn_error(cq.ccn_spectrum(points, levels, moment_set), truth.ccn(levels)) < 0.1
    low, high = cq.ccn_bounds(moment_set, moments, LEVELS[::10], TEMPERATURE)
    np.testing.assert_allclose(
        truth.ccn(LEVELS[::10]).clip(low, high), truth.ccn(LEVELS[::10]), atol=1e-5 * total
    )


def test_a_sectional_run_starts_with_the_mode_that_it_was_given(tmp_path):
    species, gases = partmc.AeroData(({"SO4": [*SPECIES["SO4"], 0, 0]},)), partmc.GasData(("SO2",))
    start = {"sulfate": mode(1e9, 1e-7, SO4=1)}
    scenario, air = scenario_and_air(gases, species, start, start, rate=0)
    options = {"output_prefix": str(tmp_path / "run"), "do_coagulation": True, "coag_kernel": "brown"}
    options = partmc.RunSectOpt(options | {"t_max": 60.0, "del_t": 60.0, "t_output": 60.0}, air)
    grid = partmc.BinGrid(150, "log", 1e-9, 2e-6)
    partmc.run_sect(grid, gases, species, partmc.AeroDist(species, [start]), scenario, air, options)
    first, last = (next(read_series(file)) for file in sorted(tmp_path.glob("run*.nc")))
    assert (first.time, last.time, first.population.temperature) == (0, 60, TEMPERATURE)
    expected = 1e9 * lognormal_fraction(1e-7, 10**0.2, 0.65, TEMPERATURE)
    np.testing.assert_allclose(first.population.ccn(LEVELS), expected, rtol=0, atol=1e6)
    assert 0.999e9 < last.population.total_number < first.population.total_number
