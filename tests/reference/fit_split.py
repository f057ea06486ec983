"""Fit the networks of fortran/optics/ccnq_section_split.f90 to Mie theory for each particle, and write their weights.

usage: fit_split.py FOLDER

FOLDER keeps the states, which take 15 minutes to make. The fit takes ten more on two cores.
"""

import pickle
import sys
from pathlib import Path

import numpy as np
from network_fit import UNITS, build, fit, pointers, write_weights

import ccnquad as cq

HERE = Path(__file__).resolve().parent
sys.path.insert(0, str(HERE.parent / "support"))
import particle_days  # noqa: E402
from soot_runs import DENSITY, FITTED_SEEDS, KAPPA, SPECIES, day, population  # noqa: E402

WEIGHTS, CLUES, ESTIMATES = "fortran/optics/ccnq_split_weights.f90", 25, 6
NETWORKS = ("separate_weights", "grouped_weights")
# The network, the layouts that the days take in turn, and the rounds.
STAGES = [
    (0, [["standard"]] * 4 + [["small"], ["large"]], 24),
    (0, [["standard", "small", "large"]], 9),
    (1, [["compact"]], 24),
]
SCHEMES = {
    name: cq.Sections.load(name, {key: cq.Species(*values) for key, values in SPECIES.items()})
    for name in ("standard", "small", "large", "compact")
}
OWN_DAYS = 120
HUMIDITY, WAVELENGTH = np.array([0.0, 0.85]), np.array([4e-7, 5.5e-7, 1e-6])
INDEX = {"water": 1.33, **dict.fromkeys(SPECIES, 1.5), "BC": 1.85 + 0.71j}
# Of the errors in scattering, absorption and asymmetry, at each wavelength.
IMPORTANCE = np.outer([1, 1.5, 0.8], [0.6, 1, 0.5])[:, None]
# The species of particle_days, as these.
SAME = np.eye(len(SPECIES))[[0, 0, 1, 4, 5, 2]]


def modes(seed):
    """A host's first state: a few lognormal modes of one composition each."""
    random, deviate = np.random.default_rng(seed), np.linspace(-4, 6.5, 400)
    soot = random.choice([1, random.random(), random.random()])
    # Number, median diameter, and proportions by mass.
    kinds = [
        (2e9, 3e-8, [1, random.random(), 0, 0, 0, 0]),
        (1e9, 1.3e-7, random.random(6) ** 2 * [2, 1, 0, 0, 1, 0.2 * random.integers(2)]),
        (1e9, 8e-8, [0, 0, 0, 0, 1 - soot, soot]),
        (1e9, 9e-8, [0.1 * random.random(), 0, 0, 0, 1, 0]),
        (3e6, 5e-7, [0, 0, 1, 0, 0, 0]),
        (5e5, 1e-6, [0.1 * random.random(), 0, 0, 1, 0, 0]),
    ]
    number, mass = [], []
    for kind in random.choice(6, random.integers(1, 5), replace=False, p=[0.1, 0.3, 0.25, 0.15, 0.1, 0.1]):
        count, median, mix = kinds[kind]
        diameter = median * 1.7 ** random.uniform(-1, 1) * random.uniform(1.25, 1.95) ** deviate
        number.append(count * 5 ** random.uniform(-1, 1) * np.exp(-(deviate**2) / 2) / 95)
        mass.append(np.outer(np.pi / 6 * diameter.clip(2e-9, 5e-5) ** 3, mix / (mix @ (1 / DENSITY))))
    return population(np.concatenate(number), np.concatenate(mass))


def states(folder, seed):
    """Each layout's tracers and the true light, for a day of PartMC, three states of modes, and perhaps our own day."""
    if not (path := folder / f"light{seed}.pk").exists():
        hourly = particle_days.follow(seed)[1][seed % 4 :: 4] if seed < OWN_DAYS else []
        found = [*day(folder, seed), *(population(p.number, p.composition.mass @ SAME) for p in hourly)]
        found += [modes(3 * seed + i) for i in range(3)]
        refraction = cq.Refraction(WAVELENGTH, INDEX, ["BC"])
        light = [cq.optics(each, refraction, relative_humidity=HUMIDITY) for each in found]
        tracers = {name: [s.pack(s.from_population(each)) for each in found] for name, s in SCHEMES.items()}
        path.write_bytes(pickle.dumps((tracers, [[x.scattering, x.absorption, x.asymmetry] for x in light])))
    return pickle.loads(path.read_bytes())


def case(library, name, tracers, truth):
    scheme, truth = SCHEMES[name], np.array(truth)
    layout, light = scheme.layout, np.zeros(truth.shape)
    counts = [len(each) for each in layout.supersaturation_edges]
    reals = layout.kappa_edges, np.concatenate(layout.supersaturation_edges), [DENSITY, KAPPA], HUMIDITY
    arguments = pointers(
        np.int32([len(counts), len(scheme), len(truth), bool(layout.groups)]),
        np.int32(counts),
        *(np.ascontiguousarray(each, float) for each in (*reals, scheme.unpack(np.array(tracers[name])))),
        light,
    )
    absorbs = truth > [[[0]], [[1e-14]], [[0]]]

    def errors():
        library.find_light(*arguments)
        return absorbs * IMPORTANCE * np.log((light + 1e-30) / (np.abs(truth) + 1e-30))

    return errors


def main(folder):
    size = UNITS * (CLUES + ESTIMATES)
    library, arrays = build(folder, WEIGHTS, NETWORKS, size, HERE / "split_light.f90")
    library.set_up(*pointers(WAVELENGTH, np.outer(list(INDEX.values()), np.ones(3))))
    days = [states(folder, seed) for seed in FITTED_SEEDS]
    for network, turns, rounds in STAGES:
        cases = [case(library, name, *each) for i, each in enumerate(days) for name in turns[i % len(turns)]]

        def report(held_out=cases[:16]):
            errors = 100 * np.abs(np.concatenate([each() for each in held_out]) / IMPORTANCE)[..., 1]
            return f"mean {errors.mean((0, 2)).round(1)}, worst {errors.max((0, 2)).round()}"

        fit(arrays[network], CLUES, cases[16:], report, scale=0.1, ridge=2e-4, batch=180, rounds=rounds)
    comment = "The networks of ccnq_section_split. tests/reference/fit_split.py writes this file."
    write_weights(WEIGHTS, comment, dict(zip(NETWORKS, arrays, strict=True)))


if __name__ == "__main__":
    Path(sys.argv[1]).mkdir(exist_ok=True)
    main(Path(sys.argv[1]).resolve())
