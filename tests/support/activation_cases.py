"""Cases on which droplets are judged: pyrcel's stored runs, and inputs for the parcel model of parcel_oracle."""

import json
from pathlib import Path

import numpy as np

import ccnquad as cq
from ccnquad.validation.mode_families import FAMILIES, mixtures

PYRCEL = json.loads((Path(__file__).parents[1] / "reference/parcel_reference.json").read_text())
KINDS = (*FAMILIES, "one mode", "sea salt", "soot")


def random_cases(seed, count):
    """(kind, modes, updraft, temperature, pressure, accommodation), from 1 to 10⁵ cm⁻³ and 0.01 to 20 m/s."""
    rng = np.random.default_rng(seed)

    def between(low, high):
        return float(np.exp(rng.uniform(np.log(low), np.log(high))))

    for i in range(count):
        kind = KINDS[i % len(KINDS)]
        sulfate = [1.0, between(5e-8, 2e-7), 1.6, 0.6]
        if kind == "one mode":
            modes = np.array([[1.0, between(2e-8, 3e-7), between(1.2, 2.5), between(0.01, 1.2)]])
        elif kind == "sea salt":
            modes = np.array([sulfate, [between(1e-6, 1e-2), between(1e-6, 5e-6), 2.0, 1.16]])
        elif kind == "soot":
            modes = np.array([sulfate, [between(1, 1e3), between(4e-8, 1.5e-7), 1.7, 1e-10]])
        else:
            m = mixtures(kind, seed, i + 1)[-1]
            modes = np.column_stack([m.number, m.median_diameter, m.sigma, m.kappa])
        modes[:, 0] *= between(1e6, 1e11) / modes[modes[:, 1] > 1.2e-8, 0].sum()  # new particles are extra
        air = between(0.01, 20), rng.uniform(240, 305), rng.uniform(3e4, 1.05e5)
        yield kind, modes, *air, float(rng.choice([0.04, 0.1, 1.0]))


def cloudy_cases(seed, count):
    """(modes, updraft, temperature, pressure, cloud number and water), for 10 to 1000 cm⁻³ and 0.01 to 2 g/m³."""
    rng = np.random.default_rng(seed)
    for i in range(count):
        m = mixtures(FAMILIES[i % len(FAMILIES)], seed, i + 1)[-1]
        updraft, *cloud = np.exp(rng.uniform(np.log([0.05, 1e7, 1e-5]), np.log([10, 1e9, 2e-3])))
        air = rng.uniform(260, 300), rng.uniform(6e4, 1e5)
        yield np.column_stack([m.number, m.median_diameter, m.sigma, m.kappa]), updraft, *air, tuple(cloud)


def of_modes(modes, updraft, temperature, pressure, **options):
    return cq.fields.activate_modes(*np.transpose(modes), updraft, temperature, pressure, **options)


def on_pyrcel_case(case):
    return of_modes(
        case["modes"],
        case["updraft"],
        case["temperature"],
        case["pressure"],
        accommodation=case["accommodation"],
        latent_heat=case["latent_heat"],
        constants=cq.Constants(surface_tension=case["surface_tension"]),
    )
