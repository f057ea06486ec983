"""Make the PartMC populations on which accuracy is measured.

usage: python scripts/make_library.py DATA [RUN ...] [--particles N] [--hours H] [--held-out]

It writes six snapshots of each run to DATA/library as particle tables, and PartMC's own output for the urban plume
to DATA/plume. With --held-out it writes the runs on which nothing was fitted, to DATA/held_out. Runs that are already
there are kept, so a stopped command goes on where it was.

PartMC (the PyPartMC wheel) does emission, dilution and Brownian coagulation. The wheel has no MOSAIC, so each half
hour a prescribed volume condenses, in proportion to each particle's uptake rate.
"""

import argparse
import shutil
import tempfile
from collections.abc import Collection, Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np
import PyPartMC as pm
from make_sample import write_table

import ccnquad as cq
from ccnquad._support.atomic import atomic_path
from ccnquad.validation import scenarios
from ccnquad.validation.scenarios import HOURS, SPECIES, Mode, Scenario

PARTICLES = 6000
PLUME_PARTICLES = 10000
PLUME_HOURS = (1, 6, 24)  # those of Fierce & McGraw (2017)
HELD_OUT_RUNS = ("plume30", *(f"{kind}{seed}" for kind in scenarios.KINDS[1:] for seed in range(29, 38)))

TIME_STEP = 120.0  # s
STEPS_PER_HOUR = 30
MEAN_FREE_PATH = 65e-9  # m, of the vapour


def distribution(modes: Mapping[str, Mode]) -> dict[str, Any]:
    """Modes as PyPartMC takes them."""
    return {
        name: {
            "mass_frac": [{species: [float(mass)]} for species, mass in mode.masses.items()],
            "diam_type": "geometric",
            "mode_type": "log_normal",
            "num_conc": mode.number,
            "geom_mean_diam": mode.median_diameter,
            "log10_geom_std_dev": mode.log10_sigma,
        }
        for name, mode in modes.items()
    }


def forcing(scenario: Scenario) -> dict[str, Any]:
    """Twelve hours of emission into a mixed layer that deepens until noon, and dilution with background air."""
    no_gas = [{"time": [0]}, {"rate": [0]}, {"SO2": [0]}]
    emission, background = [distribution(scenario.emission)], [distribution(scenario.background)]
    return {
        "temp_profile": [{"time": [0]}, {"temp": [scenario.temperature]}],
        "pressure_profile": [{"time": [0]}, {"pressure": [1e5]}],
        "height_profile": [{"time": [0, 21600, 86400]}, {"height": [171, 418, 418]}],
        "gas_emissions": no_gas,
        "gas_background": no_gas,
        "aero_emissions": [{"time": [0, 43200]}, {"rate": [1, 0]}, {"dist": [emission, emission]}],
        "aero_background": [{"time": [0]}, {"rate": [1.5e-5]}, {"dist": [background]}],
        "loss_function": "none",
    }


def condense(state: Any, scenario: Scenario, hour: float) -> None:
    """Add what condenses in the half hour up to ``hour``."""
    volume = 1800 * scenario.noon_condensation * (0.1 + max(0, np.sin(np.pi * hour / 12)))
    diameter = np.array(state.dry_diameters)
    knudsen = 2 * MEAN_FREE_PATH / diameter
    # Fuchs and Sutugin's rate with an accommodation coefficient of 0.1, written out so that ccnquad has no part in it.
    uptake = diameter * 0.075 * (1 + knudsen) / (knudsen * knudsen + knudsen + 0.0283 * knudsen + 0.075)
    gains = volume * uptake / (uptake @ np.array(state.num_concs))
    shares = np.array([scenario.condensed_shares.get(name, 0.0) for name in SPECIES])
    # The wrapper hands out copies, so each particle is taken out and put back.
    particles = [state.particle(place) for place in range(diameter.size)]
    for place in reversed(range(diameter.size)):
        state.remove_particle(place)
    for particle, gain in zip(particles, gains, strict=True):
        particle.set_vols(list(np.array(particle.volumes) + gain * shares))
        state.add_particle(particle)


def snapshots(run: str, particles: int, hours: Collection[int], scratch: Path) -> Iterator[tuple[int, Path]]:
    """Run PartMC, and yield each snapshot's hour and file."""
    scenario = scenarios.scenario(run)
    aerosol = pm.AeroData(
        tuple(
            {name: [float(each.density), 0, each.molar_mass, each.kappa, 0, 0]}
            for name, each in SPECIES.items()
        )
    )
    gas = pm.GasData(("SO2",))
    gas_state = pm.GasState(gas)
    place = {"latitude": 0, "longitude": 0, "altitude": 0, "start_time": 21600, "start_day": 200}
    air = pm.EnvState({"rel_humidity": 0.5, **place})
    driver = pm.Scenario(gas, aerosol, forcing(scenario))
    driver.init_env_state(air, 0.0)
    # These options seed PartMC's generator, from the time of day if they hold no seed or 0.
    clock = {"t_max": 86400.0, "del_t": TIME_STEP, "rand_init": scenario.seed + 1}
    options = pm.RunPartOpt(
        {"output_prefix": str(scratch / "unused"), "do_coagulation": True, "coag_kernel": "brown", **clock}
    )
    state = pm.AeroState(aerosol, particles, "flat")
    state.dist_sample(pm.AeroDist(aerosol, [distribution(scenario.background)]), 1.0, 0.0, True, True)
    box = (driver, air, aerosol, state, gas, gas_state, options, pm.CampCore(), pm.Photolysis())
    carried = (0.0, 0.0, 1)
    for step in range(1, max(hours) * STEPS_PER_HOUR + 1):
        carried = pm.run_part_timestep(*box, step, 0.0, *carried)
        hour = step / STEPS_PER_HOUR
        if step % (STEPS_PER_HOUR // 2) == 0:
            condense(state, scenario, hour)
        if hour in hours:
            pm.output_state(str(scratch / f"hour{step}"), aerosol, state, gas, gas_state, air)
            yield int(hour), next(scratch.glob(f"hour{step}_*.nc"))


def make(folder: Path, run: str, particles: int, hours: int) -> None:
    """Write one run's files, unless its last is there."""
    tables = {hour: folder / f"{run}_{hour:02d}h.nc" for hour in HOURS if hour <= hours}
    if tables[max(tables)].exists():
        return
    print(f"{run}: {particles} particles for {hours} h", flush=True)
    with tempfile.TemporaryDirectory() as scratch:
        for hour, output in snapshots(run, particles, tables, Path(scratch)):
            if run == "plume00" and hour in PLUME_HOURS:
                with atomic_path(folder.parent / "plume" / f"plume_{hour:02d}h.nc") as copy:
                    shutil.copyfile(output, copy)
            write_table(cq.read(output), tables[hour])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("data", type=Path, metavar="DATA", help="the folder for library/ and plume/")
    parser.add_argument(
        "runs", nargs="*", metavar="RUN", help="such as dust01 (default: the 21 benchmark runs)"
    )
    parser.add_argument(
        "--particles",
        type=int,
        metavar="N",
        help=f"default: {PARTICLES}, and {PLUME_PARTICLES} for the plume",
    )
    parser.add_argument("--hours", type=int, choices=HOURS, default=HOURS[-1], help="the last snapshot")
    parser.add_argument("--held-out", action="store_true", help="write to held_out/, by default its 46 runs")
    args = parser.parse_args()
    if args.particles is not None and args.particles < 1:
        parser.error("--particles must be at least 1")
    try:
        for run in args.runs:
            scenarios.scenario(run)
    except ValueError as error:
        parser.error(str(error))
    folder = args.data / ("held_out" if args.held_out else "library")
    for each in (folder, args.data / "plume"):
        each.mkdir(parents=True, exist_ok=True)
    for run in args.runs or (HELD_OUT_RUNS if args.held_out else scenarios.RUNS):
        usual = PLUME_PARTICLES if run.startswith("plume") else PARTICLES
        make(folder, run, args.particles or usual, args.hours)


if __name__ == "__main__":
    main()
