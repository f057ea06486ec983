"""The cells on which host_cost.py times the library: each family's air, in every form that a host may hold it."""

from dataclasses import replace

import numpy as np

import ccnquad as cq
from ccnquad.validation.mode_families import FAMILIES, mixtures

CELLS_PER_FAMILY = 256
MAM4_SIGMA = np.array([1.8, 1.6, 1.8, 1.6])
# In the order of rising kappa.
SPECIES = {
    "soot": cq.Species(density=1800, kappa=0.0),
    "primary organic": cq.Species(density=1000, kappa=0.001),
    "dust": cq.Species(density=2600, kappa=0.07),
    "secondary organic": cq.Species(density=1400, kappa=0.14),
    "sulfate": cq.Species(density=1800, kappa=0.65),
    "sea salt": cq.Species(density=2200, kappa=1.28),
}
DENSITY, KAPPA = np.array([(one.density, one.kappa) for one in SPECIES.values()], float).T
# In a step, secondary organic and sulfate each add this share to a cell's mass.
CONDENSING = np.array([0, 0, 0, 0.01, 0.01, 0])


def families(library):
    """Each family's populations, and its mixtures of modes where it has them."""
    files = sorted(library.glob("*.nc"))
    if not files:
        raise SystemExit(f"{library} holds no .nc files")
    read, random = [cq.read(path) for path in files], np.random.default_rng(0)
    found = {"library": [(read[i], None) for i in random.permutation(CELLS_PER_FAMILY) % len(read)]}
    for family in FAMILIES:
        drawn = [
            replace(one, temperature=random.uniform(260, 298))
            for one in mixtures(family, 7, CELLS_PER_FAMILY)
        ]
        found[family] = [(one.population(200), one) for one in drawn]
    return found


def four_modes(population, mixture):
    """Number, median diameter and kappa of MAM4's accumulation, Aitken, coarse and primary-carbon modes."""
    if mixture is not None and np.array_equal(mixture.sigma, MAM4_SIGMA):
        return mixture.number, mixture.median_diameter, mixture.kappa
    diameter, kappa = population.dry_diameter, population.kappa
    mode = np.select([diameter > 1e-6, kappa < 0.05, diameter < 5e-8], [2, 3, 1], 0)
    cubes = population.number * diameter**3
    # A trace in every mode keeps the peer from dividing by zero.
    trace = np.array([1.1e-7, 2.6e-8, 2e-6, 5e-8]) ** 3
    number, cube = np.bincount(mode, population.number, 4) + 1, np.bincount(mode, cubes, 4) + trace
    kappas = (np.bincount(mode, cubes * kappa, 4) + trace * [0.5, 0.5, 1.16, 1e-10]) / cube
    return number, np.cbrt(cube / number) * np.exp(-1.5 * np.log(MAM4_SIGMA) ** 2), kappas


def section_state(scheme, population):
    """The population in sections, each particle mixed from the two species whose kappa is nearest its own."""
    shares = np.array([np.interp(population.kappa, KAPPA, row) for row in np.eye(len(KAPPA))]).T
    return scheme.from_particles(
        population.number, (np.pi / 6 * population.dry_diameter**3)[:, None] * shares * DENSITY
    )


def write_cells(cells, path):
    """Write what cell_cost.f90 reads, and return the cells' pressures and updrafts."""
    random = np.random.default_rng(1)
    pressure, updraft = random.uniform(6e4, 1e5, len(cells)), 0.01 * 300 ** random.random(len(cells))
    sets = [cq.MomentSet.load(name) for name in ("spectrum", "ccn8", "ccn10")]
    compact = cq.Sections.load("compact", SPECIES)
    scheme, rows = cq.Sections.load("standard", SPECIES), []
    for (population, mixture), *air in zip(cells, pressure, updraft, strict=True):
        q, moments = section_state(scheme, population), [one.moments(population) for one in sets]
        parts = [*four_modes(population, mixture), *moments, CONDENSING * q[:, 1:].sum(), q.T.ravel()]
        parts.append(compact.pack(section_state(compact, population)))
        rows.append(np.concatenate([[population.temperature, *air], *parts]))
    arrays = np.int32(np.shape(rows)), MAM4_SIGMA, DENSITY, KAPPA, np.transpose(rows)
    path.write_bytes(b"".join(array.tobytes() for array in arrays))
    return pressure, updraft
