"""Fit the coefficients of fortran/optics/ccnq_soot_spread.f90 to PartMC runs, and print them.

usage: fit_soot_spread.py FOLDER [LAYOUT]

FOLDER keeps the runs, which take three minutes to make. The fit takes another one.
"""

import sys
from pathlib import Path
from types import SimpleNamespace

import numpy as np
from scipy.optimize import least_squares

import ccnquad as cq

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "support"))
from soot_runs import FITTED_SEEDS, SPECIES, day, green_light
from soot_split import FITS, describe, each_light, split_light

NAMES, REFRACTION = list(SPECIES), green_light(SPECIES)
HUMIDITY, TEMPERATURE = np.array([[0.0], [0.85]]), 290.0
# Of the errors in scattering, absorption and asymmetry: of a cell, and of each section as a share of its cell.
CELL_WEIGHTS, SECTION_WEIGHTS = [0.7, 1, 0.5], [0.5, 1]
# Errors beyond 5 % count linearly, and coefficients are drawn to zero at 3 % for each unit.
ROBUST_SCALE, RIDGE = 0.05, 0.03
# Sections with less of a cell's light are not solved again at each step of the fit.
LEAST_SHARE = 0.004
# From zeros, the fit ends in a poorer minimum, in which the second regression is flat.
START = np.array([0.1, 0.5, 2, -4, 4, -3, 0.1, 0.5, 0.1])


def section_truth(scheme: cq.Sections, population: cq.Population) -> np.ndarray:
    """By humidity, section and kind of light: the sum over each section's own particles."""
    mass = population.composition.mass
    points = (
        population.dry_diameter,
        population.kappa,
        population.number,
        mass / population.composition.density,
    )
    light = each_light(NAMES, REFRACTION, *(each[:, None] for each in points), HUMIDITY, TEMPERATURE)
    return scheme.from_particles(np.ones((len(mass), 1)), mass[:, None])[..., 0].T @ light


def fit(layout: str, populations: list[cq.Population]) -> np.ndarray:
    scheme = cq.Sections.load(layout, populations[0].composition)
    truth = np.stack([section_truth(scheme, each) for each in populations], 1)
    totals = truth.sum(2)
    states = [scheme.unpack(scheme.pack(scheme.from_population(each))) for each in populations]
    described = [vars(describe(scheme, q, 4)) for q in states]
    columns = {key: np.array([each[key] for each in described]) for key in described[0]}

    def light(x: np.ndarray, chosen: np.ndarray) -> np.ndarray:
        sections = SimpleNamespace(**{key: column[chosen] for key, column in columns.items()})
        return split_light(sections, x.reshape(3, 3), NAMES, REFRACTION, HUMIDITY, TEMPERATURE)

    found = light(START, np.ones(truth.shape[1:3], bool)).reshape(truth.shape)
    kept = (found / totals[:, :, None]).max((0, 3)) > LEAST_SHARE

    def residuals(x: np.ndarray) -> np.ndarray:
        found[:, kept] = light(x, kept)
        ratio = found.sum(2) / totals
        ratio[..., 2] /= ratio[..., 0]
        errors = [(ratio - 1) * CELL_WEIGHTS, RIDGE * x]
        if not scheme.layout.groups:  # a group moves soot between its sections
            errors.append(((found - truth) / totals[:, :, None])[:, kept, :2] * SECTION_WEIGHTS)
        return np.concatenate([each.ravel() for each in errors])

    return least_squares(residuals, START, loss="soft_l1", f_scale=ROBUST_SCALE, ftol=2e-3).x


if __name__ == "__main__":
    runs = [population for seed in FITTED_SEEDS for population in day(Path(sys.argv[1]), seed)]
    for preset in sys.argv[2:] or FITS:
        print(f"{FITS[preset]}(9) = [{', '.join(f'{value:.2f}_dp' for value in fit(preset, runs))}]")
