"""What a cell costs in a host's own build, as a multiple of a modal CCN diagnostic built with the same flags."""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from host_cells import CELLS_PER_FAMILY, SPECIES, families, write_cells

import ccnquad as cq
from ccnquad.validation.metrics import CAM_SUPERSATURATIONS, ccn_error

HERE = Path(__file__).resolve().parent
ROOT = HERE.parent
BUILDS = {"O2": "-O2", "native": "-O3 -march=native"}
JOBS = {
    "peer": "The modal diagnostic: four modes → CCN by the power law",
    "vector_peer": "The same, vectorised through libmvec",
    "modes": "Four modes → exact CCN",
    "spectrum": "`spectrum`'s moments → CCN",
    "droplets": "Four modes → droplets",
    "spectrum_droplets": "`spectrum`'s moments → droplets",
    "sections": "`standard` sections → CCN and droplets",
    "step": "`standard` sections: 1800 s of condensation and coagulation",
    "compact": "`compact`: unpack, 1800 s of exchange and coagulation at 80 % humidity, pack",
    "ccn8": "`ccn8`'s moments → CCN",
    "ccn10": "`ccn10`'s moments → CCN",
}
GIVE_CCN = set(JOBS) - {"droplets", "spectrum_droplets", "step", "compact"}
GIVE_DROPLETS = {"droplets", "spectrum_droplets", "sections"}


def measure(folder, flags, jobs, rounds):
    """For each job and cell: seconds in a mixed chunk and among its own copies, droplets, and CCN at six levels."""
    compiler = [os.environ.get("FC", "gfortran"), *flags.split()]
    sources = [ROOT / name for name in (ROOT / "fortran/sources.txt").read_text().split()]
    subprocess.run([*compiler, "-c", *sources, HERE / "modal_peer.f90"], cwd=folder, check=True)
    subprocess.run(
        [*compiler, HERE / "cell_cost.f90", *folder.glob("*.o"), "-o", "cell_cost"], cwd=folder, check=True
    )
    subprocess.run([folder / "cell_cost", "cells", "results", str(rounds), *jobs], cwd=folder, check=True)
    return dict(zip(jobs, np.fromfile(folder / "results").reshape(len(jobs), 9, -1), strict=True))


def medians(errors):
    """In percent: of the last family, mam4, whose cells four modes hold exactly, and of all cells."""
    return f"{100 * np.nanmedian(errors[-CELLS_PER_FAMILY:]):.1f} / {100 * np.nanmedian(errors):.1f}"


def print_table(flags, results, names, counted, droplets):
    peer = results["peer"][0].mean()
    print(f"\nBuilt with `{flags}`. Errors are medians in percent, for mam4 / all cells.\n")
    header = [
        "Work",
        "µs",
        "× diagnostic",
        *names,
        "p99 × diagnostic",
        "p99 / median",
        "CCN error",
        "Droplet error",
    ]
    print("|", " | ".join(header), "|\n|" + "---|" * len(header))
    for job, (mixed, alone, found, *ccn) in results.items():
        median, p99 = np.percentile(alone, [50, 99])
        figures = [
            mixed.mean() * 1e6,
            mixed.mean() / peer,
            *mixed.reshape(len(names), -1).mean(axis=1) / peer,
        ]
        errors = [
            medians(ccn_error(np.transpose(ccn[2:]), counted[:, 2:])) * (job in GIVE_CCN),
            medians(np.abs(found / droplets - 1)) * (job in GIVE_DROPLETS),
        ]
        print(
            "|",
            " | ".join([JOBS[job], *(f"{x:.3g}" for x in [*figures, p99 / peer, p99 / median]), *errors]),
            "|",
        )


def partmc_step(mixture):
    """Processor seconds for one step of 1800 s of PyPartMC's coagulation, with 10⁴ particles of six species."""
    sys.path.insert(0, str(ROOT / "tests/support"))
    from box_runs import partmc_box

    modes = list(zip(mixture.number, mixture.median_diameter, mixture.sigma, strict=True))
    step = partmc_box(modes, particles=10_000, step=1800, steps=1, species=len(SPECIES))
    start = time.process_time()
    step()
    return time.process_time() - start


def print_partmc(by_family, steps):
    print("\nThe step beside PyPartMC's coagulation alone, on the first 16 cells of each family of modes.\n")
    print("| Family | PyPartMC, ms |", " | ".join(f"Cheaper at `{flags}`" for flags in steps), "|")
    print("|" + "---|" * (2 + len(steps)))
    for place, (family, cells) in enumerate(by_family.items()):
        if cells[0][1] is not None:
            theirs = np.mean([min(partmc_step(mixture) for _ in range(2)) for _, mixture in cells[:16]])
            ratios = [theirs / ours[place * CELLS_PER_FAMILY :][:16].mean() for ours in steps.values()]
            print(f"| {family} | {1e3 * theirs:.2g} |", " | ".join(f"{ratio:.0f}×" for ratio in ratios), "|")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("library", type=Path, help="a folder of PartMC populations")
    parser.add_argument("--build", nargs="+", choices=BUILDS, default=list(BUILDS))
    parser.add_argument("--job", nargs="+", choices=JOBS, default=list(JOBS))
    parser.add_argument("--rounds", type=int, default=24)
    args = parser.parse_args()
    by_family, steps = families(args.library), {}
    cells = [cell for family in by_family.values() for cell in family]
    counted = np.array([(mixture or population).ccn(CAM_SUPERSATURATIONS) for population, mixture in cells])
    with tempfile.TemporaryDirectory() as name:
        air = zip(cells, *write_cells(cells, Path(name, "cells")), strict=True)
        droplets = np.array(
            [cq.activate(cell[0], updraft, pressure).droplet_number for cell, pressure, updraft in air]
        )
        for flags in map(BUILDS.get, args.build):
            results = measure(Path(name), flags, list(dict.fromkeys(["peer", *args.job])), args.rounds)
            print_table(flags, results, list(by_family), counted, droplets)
            if "step" in results:
                steps[flags] = results["step"][1]
    if steps:
        print_partmc(by_family, steps)


if __name__ == "__main__":
    main()
