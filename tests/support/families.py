"""The families of populations on which accuracy is measured, for tests and benchmarks."""

from typing import NamedTuple

import numpy as np
from shared_data import DATA, SAMPLE

import ccnquad as cq
from ccnquad.io import read_series
from ccnquad.validation import metrics, mode_families

LEVELS = metrics.ALL_SUPERSATURATIONS
# No preset was tuned on this seed.
SEED = 77
SCANS = "public/boston_smps.txt"


class Family(NamedTuple):
    """Populations, and their activated fractions at LEVELS: counted, or in closed form for modes."""

    populations: list
    counted: np.ndarray

    @property
    def temperature(self):
        return np.array([population.temperature for population in self.populations])

    def moments(self, moment_set):
        """Per particle, so that their spectra are activated fractions."""
        return np.array([moment_set.moments(each) / each.total_number for each in self.populations])


def load(name, data=DATA, mixtures=200, points_per_mode=4000, seed=SEED):
    """One of sample, scans and the families of modes, or a folder of ``data`` such as library."""
    if name in mode_families.FAMILIES:
        exact = mode_families.mixtures(name, seed, mixtures)
        populations = [mixture.population(points_per_mode) for mixture in exact]
    elif name == "scans":
        scans = read_series(data / SCANS, kappa=0.3, temperature=293.15)
        exact = populations = [scan.population for scan in scans]
    else:
        folder = SAMPLE if name == "sample" else data / name
        exact = populations = [cq.read(path) for path in sorted(folder.glob("*.nc"))]
    assert populations, f"there is no population of {name}"
    return Family(populations, np.array([each.ccn(LEVELS) / each.total_number for each in exact]))
