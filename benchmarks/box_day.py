"""A day of the box model: error against points and step, and its cost beside PyPartMC's.

usage: box_day.py [DATA]

With a data folder that holds library/, errors cover all of its runs. Without, the plume alone.
"""

import sys
import tempfile
import time
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests/support"))
sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests/fortran"))

from box_runs import (
    EXAMPLE,
    LADDER,
    against_partmc,
    box_model,
    fractions,
    library_runs,
    partmc_box,
    plume_run,
    set_of,
)
from fortran_harness import SOURCES, need, run

import ccnquad as cq
from ccnquad.validation.metrics import fraction_error

STEPS = (1800, 600, 120, 60)
DYNAMIC = cq.MomentSet.load("dynamic")
# The plume's modes as (number, median diameter, sigma).
BACKGROUND = [(3.2e9, 20e-9, 10**0.161), (2.9e9, 116e-9, 10**0.217)]
EMITTED = [(9e6, 86.4e-9, 10**0.28), (1.6e8, 50e-9, 10**0.24), (5e7, 50e-9, 10**0.24)]


def table(title, header, rows):
    print(f"\n{title}\n")
    for row in (header, ["---"] * len(header), *rows):
        print(
            "| " + " | ".join(f"{cell:.4f}" if isinstance(cell, float) else str(cell) for cell in row) + " |"
        )


def summary(results):
    errors, number = map(np.array, zip(*results, strict=True))
    return [errors.mean(), errors.max(), f"{100 * np.abs(number).max():.1f} %"]


def errors(runs):
    columns = ["Mean error", "Largest error", "Largest difference in number"]
    by_step = {
        step: {name: against_partmc(one, DYNAMIC, step) for name, one in runs.items()} for step in STEPS
    }
    hours = [f"{hour:g} h" for hour in runs["plume00"][1]]
    rows = [[step, *found["plume00"][0], summary([found["plume00"]])[2]] for step, found in by_step.items()]
    table("Error of the plume", ["Step (s)", *hours, columns[2]], rows)
    rows = [[step, *summary(found.values())] for step, found in by_step.items()]
    table(f"Against step, {len(runs)} runs", ["Step (s)", *columns], rows)

    groups = {
        kind: [name for name in runs if name.startswith(kind)]
        for kind in sorted({name[:-2] for name in runs})
    }
    groups["seeds 1"] = [name for name in runs if name.endswith("01")]
    groups["seeds 3 and 4, which chose the preset"] = [name for name in runs if name[-2:] in ("03", "04")]
    groups["other seeds"] = [name for name in runs if name[-2:] not in ("03", "04")]
    rows = [
        [group, len(names), *summary(by_step[600][name] for name in names)]
        for group, names in groups.items()
        if names
    ]
    table("By scenario, step 600 s", ["Runs", "Count", *columns], rows)

    def spectra(moment_set):
        return np.array([fractions(*one, moment_set, 600)[1] for one in runs.values()])

    finest, rows = spectra(set_of(LADDER[-1])), []
    for degrees in LADDER:
        moment_set = set_of(degrees)
        found = summary(against_partmc(one, moment_set, 600) for one in runs.values())
        rows.append([len(moment_set), degrees, *found, fraction_error(spectra(moment_set), finest).mean()])
    table(
        "Against points, step 600 s", ["Points", "Degrees", *columns, "Mean difference from the last"], rows
    )


def seconds(action):
    start = time.process_time()
    action()
    return time.process_time() - start


def python_day(step):
    return min(seconds(lambda: list(box_model.run(box_model.URBAN_PLUME, DYNAMIC, step))) for _ in range(3))


def partmc_day(step, species):
    return seconds(
        partmc_box(BACKGROUND, EMITTED, particles=10_000, step=step, steps=86400 // step, species=species)
    )


def costs():
    """The least of several rounds that each time everything, so that a change in load meets all alike."""
    with tempfile.TemporaryDirectory() as name:
        programs = [Path(name, "any"), Path(name, "native")]
        for program, flags in zip(programs, ([], ["-march=native"]), strict=True):
            run(need("gfortran"), "-O3", *flags, *SOURCES, EXAMPLE / "box_model.f90", "-o", program, cwd=name)

        def row(step):
            fortran = [min(float(run(program, step).split()[-1]) for _ in range(3)) for program in programs]
            return *fortran, python_day(step), partmc_day(step, 20), partmc_day(step, 1)

        times = 1e3 * np.min([[row(step) for step in STEPS[:3]] for _ in range(4)], axis=0)
    library_run = times[-1, 3]
    table(
        "Processor time for a day of the plume, in ms, and in brackets how many times less than PyPartMC's with "
        "20 species at 120 s. PyPartMC has 10⁴ particles and does no condensation",
        [
            "Step (s)",
            "Fortran",
            "With `-march=native`",
            "Python",
            "PyPartMC, 20 species",
            "PyPartMC, 1 species",
        ],
        [
            [step, *(f"{t:.1f} ({library_run / t:.0f}×)" for t in found[:3]), *map(round, found[3:])]
            for step, found in zip(STEPS, times, strict=False)
        ],
    )


def main(data=None):
    runs = {"plume00": plume_run()}
    if data and Path(data, "library").is_dir():
        runs = library_runs(
            Path(data), sorted(path.name[:-7] for path in Path(data, "library").glob("*_24h.nc"))
        )
    elif data:
        sys.exit(f"{data} does not hold library/")
    errors(runs)
    costs()


if __name__ == "__main__":
    main(*sys.argv[1:])
