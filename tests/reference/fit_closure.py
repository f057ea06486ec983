"""Fit the network of fortran/sections/ccnq_section_closure.f90 to invented days, and write its weights.

usage: fit_closure.py FOLDER

FOLDER keeps the days, which take ten minutes to make. The fit takes 15 on two cores.
"""

import pickle
import sys
from pathlib import Path

import numpy as np
from network_fit import UNITS, build, fit, pointers, write_weights

import ccnquad as cq
from ccnquad.sections.species import PARTITIONINGS

HERE = Path(__file__).resolve().parent
sys.path.insert(0, str(HERE.parent / "support"))
from particle_days import DENSITY, HOURS, KAPPA, SPECIES, STEP, TEMPERATURE, follow, summary  # noqa: E402

WEIGHTS, CLUES, CORRECTIONS = "fortran/sections/ccnq_closure_weights.f90", 23, 9
FITTED, HELD_OUT = range(280), range(280, 320)
# A day's layout and step (s) follow from its seed. Each layout's shares are judged at its highest edge of κ.
LAYOUTS, STEPS = ["standard"] * 5 + ["small", "large"], [600, 1800, 150, 600, 300, 600]
SCHEMES = {name: cq.Sections.load(name, SPECIES) for name in LAYOUTS}


def case(library, folder, seed):
    """A function that gives one day's hourly errors in sections: of ln CCN at four levels, and of three shares."""
    if not (path := folder / f"{seed}.pk").exists():
        day, hourly = follow(seed)
        edges = [each.layout.kappa_edges[-1] for each in SCHEMES.values()]
        path.write_bytes(pickle.dumps((day, {k: np.array([summary(p, k) for p in hourly]) for k in edges})))
    day, truths = pickle.loads(path.read_bytes())
    scheme, step = SCHEMES[LAYOUTS[seed % len(LAYOUTS)]], STEPS[seed % len(STEPS)]
    layout = scheme.layout
    true_ccn, true_shares = np.hsplit(truths[layout.kappa_edges[-1]], [4])
    counts = [len(each) for each in layout.supersaturation_edges]
    modes = np.array(
        [
            scheme.from_modes(1.0, d, sigma, [dict(zip(SPECIES, mix, strict=True))])
            for d, sigma, mix in day.modes
        ]
    )
    added, amounts = (
        np.repeat(x / 2, 2, axis=0).reshape(-1, int(2 * step / STEP), x.shape[1]).sum(axis=1)
        for x in (day.added, day.amounts)
    )
    kinds = [(PARTITIONINGS.index(each.partitioning), each.molar_mass) for each in SPECIES.values()]
    q, ccn = np.zeros((HOURS, *scheme.shape)), np.zeros((HOURS, 4))
    reals = (
        layout.kappa_edges,
        np.concatenate(layout.supersaturation_edges),
        [DENSITY, KAPPA, *np.transpose(kinds)],
        [TEMPERATURE, day.humidity, np.exp(-day.dilution * step / 2)],
        np.tensordot(day.first, modes, 1),
        np.tensordot(added, modes, 1),
        np.pad(amounts, ((0, 0), (0, 3))),
        np.pad(day.vapour, (0, 3)),
    )
    sizes = np.int32([len(counts), len(scheme), 3600 // step, HOURS])
    arguments = pointers(
        sizes, np.int32(counts), *(np.ascontiguousarray(each, float) for each in reals), q, ccn
    )

    def errors():
        library.replay(*arguments)
        low, total = q[:, : -counts[-1] - 1, 1:4].sum(axis=1), q[..., 1:4].sum(axis=1)
        shares = (low / (total + 1e-99) - true_shares) * (total > 0.03 * total.max(0))
        relative = (ccn - true_ccn) / np.maximum(true_ccn, 0.01 * true_ccn[:, 3:])
        return np.c_[np.log1p(np.maximum(relative, -0.9)), shares]

    return errors


def main(folder):
    size = UNITS * (CLUES + CORRECTIONS)
    library, (weights,) = build(folder, WEIGHTS, ["closure_weights"], size, HERE / "closure_replay.f90")
    fitted, held_out = ([case(library, folder, seed) for seed in seeds] for seeds in (FITTED, HELD_OUT))

    def report():
        found = 100 * np.abs([each() for each in held_out])
        ccn, shares = np.percentile(found[..., :4].max(axis=2), [50, 95]), found[..., 4:].max(axis=1).mean(0)
        return f"CCN {ccn.round(1)}, each day's worst shares {shares.round(1)}"

    fit(weights, CLUES, fitted, report, scale=0.06, ridge=2e-5, batch=32, rounds=20)
    comment = "The network of ccnq_section_closure. tests/reference/fit_closure.py writes this file."
    write_weights(WEIGHTS, comment, {"closure_weights": weights})


if __name__ == "__main__":
    Path(sys.argv[1]).mkdir(exist_ok=True)
    main(Path(sys.argv[1]).resolve())
