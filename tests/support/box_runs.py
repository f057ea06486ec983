"""The example box model, and the scenarios and PartMC results that it is judged on."""

import importlib.util
import sys
from dataclasses import replace

import numpy as np
from shared_data import ROOT, SAMPLE

import ccnquad as cq
from ccnquad.moments.kernels import activation_family
from ccnquad.validation import scenarios
from ccnquad.validation.metrics import SUPERSATURATIONS, fraction_error

EXAMPLE = ROOT / "examples" / "box_model"
# The degrees of the activation kernels that go with 1, x, x² and so on.
LADDER = ((6,), (8, 3), (8, 6, 4), (12, 9, 6, 3), (12, 12, 10, 7, 5))


def _load(path):
    """Import a script without leaving bytecode beside it."""
    spec = importlib.util.spec_from_file_location(path.stem, path)
    module = sys.modules[path.stem] = importlib.util.module_from_spec(spec)
    exec(compile(path.read_bytes(), path, "exec"), vars(module))
    return module


box_model = _load(EXAMPLE / "box_model.py")


def set_of(degrees):
    """The preset with other degrees."""
    kernels = [kernel for power, degree in enumerate(degrees) for kernel in activation_family(degree, power)]
    kernels += [cq.Kernel("volume"), cq.Kernel("kappa_volume")]
    return replace(cq.MomentSet.load("dynamic"), kernels=tuple(kernels))


def library_runs(data, names):
    """By name, each run's scenario and PartMC's counts: from the library, or else from the shipped sample."""
    folder = data / "library" if (data / "library").is_dir() else SAMPLE

    def points(modes, temperature):
        columns = ("number", "median_diameter", "sigma", "kappa")
        values = {name: [getattr(mode, name) for mode in modes.values()] for name in columns}
        return cq.dynamics.lognormal_points(**values, temperature=temperature)

    runs = {}
    for name in names:
        given = scenarios.scenario(name)
        scenario = box_model.Scenario(
            points(given.background, given.temperature),
            points(given.emission, given.temperature),
            given.noon_condensation,
            given.condensed_kappa,
        )
        files = {hour: folder / f"{name}_{hour:02d}h.nc" for hour in scenarios.HOURS}
        states = {hour: cq.read(file) for hour, file in files.items() if file.exists()}
        assert states, f"{folder} has no snapshot of {name}"
        runs[name] = scenario, {h: (s.total_number, s.ccn(SUPERSATURATIONS)) for h, s in states.items()}
    return runs


def plume_run():
    return box_model.URBAN_PLUME, box_model.partmc_counts()


def fractions(scenario, hours, moment_set, step):
    """At each of the hours, the total number and the activated fractions."""
    day = dict(box_model.run(scenario, moment_set, step))
    totals = np.array([day[hour].total_number for hour in hours])
    ccn = np.array([cq.ccn_spectrum(day[hour], SUPERSATURATIONS, moment_set) for hour in hours])
    return totals, ccn / totals[:, np.newaxis]


def against_partmc(run, moment_set, step):
    """At each of PartMC's hours, the error and the relative difference in total number."""
    scenario, counts = run
    totals, activated = fractions(scenario, counts, moment_set, step)
    counted_totals, counted = map(np.array, zip(*counts.values(), strict=True))
    return fraction_error(activated, counted / counted_totals[:, np.newaxis]), totals / counted_totals - 1


def partmc_box(modes, emitted=(), *, particles, step, steps, temperature=293.0, pressure=1e5, species=1):
    """Set up PyPartMC, and return a function that runs it and gives the number before and after.

    Modes are (number, median diameter, sigma). With emitted modes, the air is exchanged as in the box model.
    """
    import PyPartMC as pm

    def distribution(given):
        return {
            f"mode{place}": {
                "mass_frac": [{"X0": [1.0]}],
                "diam_type": "geometric",
                "mode_type": "log_normal",
                "num_conc": float(number),
                "geom_mean_diam": float(median),
                "log10_geom_std_dev": float(np.log10(sigma)),
            }
            for place, (number, median, sigma) in enumerate(given)
        }

    pm.rand_init(1)
    aerosol = pm.AeroData(tuple({f"X{i}": [1500.0, 0, 0.1, 0.5, 0, 0]} for i in range(species)))
    gas = pm.GasData(("SO2",))
    no_gas = [{"time": [0]}, {"rate": [0]}, {"SO2": [0]}]
    times = [0, 21600, 86400]
    heights = [box_model.mixing_height(time if emitted else 0) for time in times]
    source, rate = [distribution(emitted or modes)], 1.0 if emitted else 0.0
    scenario = pm.Scenario(
        gas,
        aerosol,
        {
            "temp_profile": [{"time": [0]}, {"temp": [temperature]}],
            "pressure_profile": [{"time": [0]}, {"pressure": [pressure]}],
            "height_profile": [{"time": times}, {"height": heights}],
            "gas_emissions": no_gas,
            "gas_background": no_gas,
            "aero_emissions": [{"time": [0, 43200]}, {"rate": [rate, 0]}, {"dist": [source, source]}],
            "aero_background": [
                {"time": [0]},
                {"rate": [rate * box_model.DILUTION]},
                {"dist": [[distribution(modes)]]},
            ],
            "loss_function": "none",
        },
    )
    place = {"latitude": 0, "longitude": 0, "altitude": 0, "start_time": 0, "start_day": 1}
    air = pm.EnvState({"rel_humidity": 0.0, **place})
    scenario.init_env_state(air, 0.0)
    clock = {"t_max": float(step * steps), "del_t": float(step)}
    options = pm.RunPartOpt(
        {"output_prefix": "unused", "do_coagulation": True, "coag_kernel": "brown", **clock}
    )
    state = pm.AeroState(aerosol, particles, "flat")
    state.dist_sample(pm.AeroDist(aerosol, [distribution(modes)]), 1.0, 0.0, True, True)
    box = (scenario, air, aerosol, state, gas, pm.GasState(gas), options, pm.CampCore(), pm.Photolysis())

    def advance():
        before, carried = state.total_num_conc, (0.0, 0.0, 1)
        for index in range(1, steps + 1):
            carried = pm.run_part_timestep(*box, index, 0.0, *carried)
        return before, state.total_num_conc

    return advance
