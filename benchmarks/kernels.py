"""Each kernel beside its peer, with the accuracy of what was timed. usage: kernels.py FOLDER_OF_POPULATIONS"""

import sys
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
import peers
from peers import seconds

import ccnquad as cq
from ccnquad.moments import tables
from ccnquad.validation.metrics import CAM_SUPERSATURATIONS

CCN8 = cq.MomentSet.load("ccn8")


def duration(time):
    unit, name = next(pair for pair in ((1e-3, "ms"), (1e-6, "µs"), (1e-9, "ns")) if time >= pair[0])
    return f"{time / unit:.3g} {name}"


def faster(work, ours, peer, check):
    print(
        f"| {work} | {duration(ours)} | {duration(peer)} | {peer / ours:.3g}× faster | {check} |", flush=True
    )


def kohler():
    state, air = peers.partmc_state(10**5)
    diameter, kappa = np.array(state.dry_diameters), cq.read(state, temperature=293.0).kappa
    peer, humidity = seconds(lambda: state.crit_rel_humids(air), 5)
    ours, critical = seconds(lambda: cq.critical_supersaturation(diameter, kappa, 293.0), 20)
    gap = np.abs(critical / (100 * (np.array(humidity) - 1)) - 1).max()
    faster("Exact s_c, per particle", ours / kappa.size, peer / kappa.size, f"agree to {gap:.0e}")


def cells(populations):
    moments = np.array([CCN8.moments(p) for p in populations])
    field = np.resize(moments, (100_000, len(CCN8)))
    diagnose = partial(cq.fields.ccn_from_moments, CCN8, field, CAM_SUPERSATURATIONS, 285.0)
    in_turns = [[seconds(partial(diagnose, threads=threads), 1)[0] for threads in (1, 2)] for _ in range(20)]
    one, two = np.min(in_turns, axis=0) / len(field)
    maximum_entropy(moments, one)

    table = tables.kernel_values(CCN8, *tables.grid(replace(CCN8, grid=(120, 24))))
    peer = np.mean([seconds(peers.highs(table, each / each[:7].sum()))[0] for each in moments[::4]])
    ours, points = seconds(partial(cq.fields.points_from_moments, CCN8, moments), 10)
    misfit = np.abs(cq.fields.moments_from_points(CCN8, *points[:3]).moments / moments - 1).max()
    faster("Moments → points", ours / len(moments), peer, f"moments to {misfit:.0e}")
    faster("Moments → CCN on 2 threads, against 1", two, one, "")


def maximum_entropy(moments, ours):
    times, gaps = [], []
    for each in moments:
        solve, edges = peers.entropy_problem(each[:7])
        time, mass = seconds(solve)
        levels = CCN8.activation_centre * np.exp(CCN8.activation_width * edges[1:])
        ccn = cq.fields.ccn_from_moments(CCN8, each, levels, CCN8.reference_temperature).ccn
        times.append(time)
        # Euler-Maclaurin: a sum over midpoints is the integral less the density's slope / 24.
        gaps.append(np.abs(ccn / each[:7].sum() - mass.cumsum() - np.diff(mass, append=mass[-1]) / 24).max())
    faster("Maximum entropy", ours, np.mean(times), f"agree to {np.mean(gaps):.0e}")


def compress(populations):
    rng, measured = np.random.default_rng(0), []
    for source in populations[:: max(len(populations) // 10, 1)]:
        pick = rng.choice(len(source), 10**4, p=source.number / source.total_number)
        population = cq.Population(
            source.dry_diameter[pick] * rng.lognormal(0, 0.01, 10**4), source.kappa[pick], 1.0
        )
        table, moments = (
            tables.kernel_values(CCN8, population.dry_diameter, population.kappa),
            CCN8.moments(population),
        )
        ours, points = seconds(partial(cq.compress, population, CCN8), 10)
        peer = seconds(peers.highs(table, moments / 10**4))[0]
        measured.append((ours, peer, np.abs(CCN8.moments(points) / moments - 1).max()))
    ours, peer, _ = np.mean(measured, axis=0)
    faster("Compress 10⁴ particles", ours, peer, f"moments to {np.max(measured, axis=0)[2]:.0e}")


def main(folder):
    populations = [cq.read(path) for path in sorted(Path(folder).glob("*.nc"))]
    if not populations:
        sys.exit(f"{folder} holds no .nc files")
    print(
        f"{len(populations)} populations from {folder}; Python uses the {cq._bridge.library.VARIANT} kernels.\n"
    )
    print("| Work | ccnquad | Rival | Ratio | Accuracy |\n|---|---|---|---|---|")
    kohler()
    compress(populations)
    cells(populations)


if __name__ == "__main__":
    main(sys.argv[1])
