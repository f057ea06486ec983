"""PartMC runs of a day with varied sources of soot, to which the optics of sections are fitted and held.

PartMC does emission, dilution and coagulation. Condensation is prescribed, not MOSAIC's: some goes by uptake, as
sulfate does, and the rest by the solute that a particle holds, as nitrate does in humid air.
"""

import numpy as np
import PyPartMC as pm
from oracles import of_masses

import ccnquad as cq

# Density and κ.
SPECIES = {
    "SO4": (1800, 0.65),
    "ARO1": (1400, 0.1),
    "Na": (2200, 1.28),
    "OIN": (2600, 0.1),
    "OC": (1000, 0.001),
    "BC": (1800, 0.0),
}
DENSITY, KAPPA = np.array(list(SPECIES.values())).T
HOURS = (1, 3, 7, 13, 24)
PARTICLES = 2500
STEP = 600.0
FITTED_SEEDS, HELD_OUT_SEEDS = [*range(120), *range(160, 400)], range(120, 160)
# By seed, in turn.
SOURCES = ("Traffic and cooking", "Pure soot", "Soot beside smoke", "Random sources")


def green_light(species):
    return cq.Refraction(550e-9, dict.fromkeys(species, 1.5) | {"BC": 1.85 + 0.71j, "water": 1.33}, ["BC"])


def mode(number, diameter, log_sigma, **fractions):
    return {
        "mass_frac": [{name: [float(value)]} for name, value in fractions.items() if value > 0],
        "diam_type": "geometric",
        "mode_type": "log_normal",
        "num_conc": number,
        "geom_mean_diam": diameter,
        "log10_geom_std_dev": log_sigma,
    }


def sources(seed, rng):
    """Background and emitted modes."""

    def about(value, factor):
        return value * factor ** rng.uniform(-1, 1)

    def carbon(number, diameter, soot):
        return mode(about(number, 3), about(diameter, 1.5), rng.uniform(0.13, 0.27), BC=soot, OC=1 - soot)

    old = {"SO4": 1, rng.choice(["OC", "ARO1"]): about(1, 3), "BC": rng.choice([0, 0, 0, about(0.06, 2)])}
    load = about(1.2e9, 4)
    background = {
        "aitken": mode(about(load, 2), about(2.5e-8, 1.5), 0.17, **old),
        "accumulation": mode(load, about(1.2e-7, 1.3), about(0.2, 1.2), **old),
    }
    emitted = [
        {
            "diesel": carbon(1.2e8, 5e-8, 0.7),
            "petrol": carbon(5e7, 5e-8, 0.2),
            "food": carbon(9e6, 8.6e-8, 0),
        },
        {"soot": carbon(5e7, 7e-8, 1), "organic": carbon(rng.choice([1e5, 3e7]), 8e-8, 0)},
        {"soot": carbon(3e7, 9e-8, rng.uniform(0.7, 1)), "smoke": carbon(3e7, 1e-7, rng.uniform(0, 0.08))},
        {f"source{i}": carbon(4e7, 7e-8, rng.uniform(0.05, 1)) for i in range(rng.integers(1, 4))},
    ][seed % 4]
    if rng.random() < 0.3:
        emitted["coarse"] = mode(about(3e5, 3), about(3e-7, 1.5), 0.27, **{rng.choice(["Na", "OIN"]): 1})
    if rng.random() < 0.3:
        emitted["sulfate"] = mode(about(3e7, 3), about(6e-8, 1.5), 0.2, SO4=1)
    return background, emitted


def condense(state, volume, organic, by_solute):
    """Add a volume (m³ per m³ of air) to the particles, and return their numbers and volumes by species."""
    particles = [state.particle(i) for i in range(len(state))]
    volumes, number = np.array([each.volumes for each in particles]), np.array(state.num_concs)
    knudsen = 2 * 65e-9 / np.array(state.dry_diameters)
    uptake = (1 + knudsen) / (knudsen * (knudsen**2 + 1.0283 * knudsen + 0.075))
    uptake, solute = (share / (share @ number) for share in (uptake, volumes[:, :-1] @ KAPPA))
    volumes[:, 0] += volume * (1 - organic) * (by_solute * solute + (1 - by_solute) * uptake)
    volumes[:, 1] += volume * organic * uptake
    for i in reversed(range(len(particles))):
        state.remove_particle(i)
    for particle, row in zip(particles, volumes, strict=True):
        particle.set_vols(list(row))
        state.add_particle(particle)
    return number, volumes[:, :-1]


def run(folder, seed, hours):
    rng = np.random.default_rng(seed)
    pm.rand_init(seed + 1)
    background, emitted = sources(seed, rng)
    rate = 1e-12 * 10 ** rng.uniform(-1.3, 0.5)  # m³ per m³ of air in an hour, at noon
    organic, by_solute = rng.uniform(0, 0.9), rng.choice([0, rng.uniform(0.5, 0.97)])
    materials = {**SPECIES, "H2O": (1000, 0.0)}
    aerosol = pm.AeroData(tuple({name: [float(a), 0, 0.018, b, 0, 0]} for name, (a, b) in materials.items()))
    gas, no_gas = pm.GasData(("SO2",)), [{"time": [0]}, {"rate": [0]}, {"SO2": [0]}]
    place = {"latitude": 0, "longitude": 0, "altitude": 0, "start_time": 21600, "start_day": 200}
    air = pm.EnvState({"rel_humidity": 0.5, **place})
    scenario = pm.Scenario(
        gas,
        aerosol,
        {
            "temp_profile": [{"time": [0]}, {"temp": [290.0]}],
            "pressure_profile": [{"time": [0]}, {"pressure": [1e5]}],
            "height_profile": [{"time": [0, 21600, 86400]}, {"height": [171, 418, 418]}],
            "gas_emissions": no_gas,
            "gas_background": no_gas,
            "aero_emissions": [
                {"time": [0, 43200]},
                {"rate": [1, int(rng.random() < 0.3)]},
                {"dist": [[emitted], [emitted]]},
            ],
            "aero_background": [{"time": [0]}, {"rate": [1.5e-5]}, {"dist": [[background]]}],
            "loss_function": "none",
        },
    )
    scenario.init_env_state(air, 0.0)
    coagulation = {"do_coagulation": True, "coag_kernel": "brown"}
    options = pm.RunPartOpt(
        {"output_prefix": str(folder / "x"), "t_max": 86400.0, "del_t": STEP, **coagulation}
    )
    state = pm.AeroState(aerosol, PARTICLES, "flat")
    state.dist_sample(pm.AeroDist(aerosol, [background]), 1.0, 0.0, True, True)
    fixed = (scenario, air, aerosol, state, gas, pm.GasState(gas), options, pm.CampCore(), pm.Photolysis())
    carried = (0.0, 0.0, 1)
    for step in range(1, 145):
        carried = pm.run_part_timestep(*fixed, step, 0.0, *carried)
        hour = step / 6
        if step % 3 == 2:
            condense(state, rate / 2 * (0.1 + max(0, np.sin(np.pi * hour / 12))), organic, by_solute)
        if hour in hours:
            number, volumes = condense(state, 0, 0, 0)
            np.savez(folder / f"run{seed:03d}_{hour:02.0f}h.npz", number=number, mass=volumes * DENSITY)


def population(number, mass):
    return of_masses(SPECIES, DENSITY, KAPPA, 290.0, number, mass)


def day(folder, seed, hours=HOURS):
    """A run's populations at these hours. It is made only if the folder does not hold it yet."""
    paths = [folder / f"run{seed:03d}_{hour:02d}h.npz" for hour in hours]
    if not all(path.exists() for path in paths):
        folder.mkdir(parents=True, exist_ok=True)
        run(folder, seed, hours)
    return [population(stored["number"], stored["mass"]) for stored in map(np.load, paths)]
