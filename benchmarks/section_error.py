"""The error of sections: against tracers beside size bins and points, against step and noise, and in days of growth.

usage: section_error.py [LIBRARY [PLOT.png]]

LIBRARY is the folder of the library's snapshots. Without it the shipped sample serves.
"""

import sys
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests/support"))

from box_day import table
from box_runs import LADDER, set_of
from matplotlib.figure import Figure
from section_runs import Library, burst, evaporation
from shared_data import SAMPLE

import ccnquad as cq
from ccnquad.validation.metrics import SUPERSATURATIONS, fraction_error

LAYOUTS = {name: cq.Layout.load(name) for name in ("small", "standard", "large")}
# Each count of bins gets the best of these ranges of edges, in m.
BIN_RANGES = ((1e-8, 5e-7), (1.5e-8, 3e-7), (2e-8, 5e-7))
NOISE_SEEDS = range(5)
COLUMNS = ["Fraction error, mean", "Largest", "CCN error, median", "p95", "Number, within"]


def summary(errors):
    fraction, ccn, number = errors
    percents = np.median(ccn), np.percentile(ccn, 95), np.abs(number).max()
    return [fraction.mean(), f"{fraction.max():.3f}", *(f"{100 * value:.1f} %" for value in percents)]


def against_tracers(library):
    """Rows of kind, parts and errors."""
    rows = [("Sections", len(layout), library.errors(library.spectra(layout))) for layout in LAYOUTS.values()]
    for count in map(len, LAYOUTS.values()):
        tries = [
            library.errors(library.spectra_of_bins(np.geomspace(*ends, count - 1))) for ends in BIN_RANGES
        ]
        rows.append(("Size bins", count, min(tries, key=lambda errors: errors[0].mean())))
    for moment_set in map(set_of, LADDER[1:4]):
        rows.append(("Points", len(moment_set), library.errors(library.spectra_of_points(moment_set))))
    cells = [[kind, parts, 3 * parts, *summary(errors)] for kind, parts, errors in rows]
    table(
        "Against PartMC, at steps of 1800 s", ["State", "Parts", "Numbers, with two species", *COLUMNS], cells
    )
    return rows


def against_step(library):
    layout, rows = LAYOUTS["standard"], []
    for step in (1800.0, 600.0, 60.0):
        noisy = [
            library.errors(library.spectra(layout, step=step, noise=0.01, seed=s))[0] for s in NOISE_SEEDS
        ]
        points = library.spectra_of_points(cq.MomentSet.load("dynamic"), step, lumps=False)
        steady = library.errors(library.spectra(layout, step=step, lumps=False), points)[0]
        rows.append(
            [
                f"{step:g}",
                *summary(library.errors(library.spectra(layout, step=step))),
                np.mean(noisy),
                steady.mean(),
            ]
        )
    table("`standard`", ["Step (s)", *COLUMNS, "With 1 % noise", "From points, condensing each step"], rows)


def days_of_growth():
    days = {
        "Nucleation for 12 h": lambda layout: burst(layout, 12),
        "Nucleation for 6 h": lambda layout: burst(layout, 6),
        "Nucleation for 3 h": lambda layout: burst(layout, 3),
        "Nucleation in one step": lambda layout: burst(layout, 0),
        "Organics condense, and half evaporates": lambda layout: evaporation(layout, "organic"),
        "Sulfate condenses, and half evaporates": lambda layout: evaporation(layout, "sulfate"),
    }
    rows = []
    for name, day in days.items():
        errors = [fraction_error(*day(layout)) for layout in LAYOUTS.values()]
        rows.append([name, *(f"{by_hour[-1]:.3f} / {by_hour.max():.3f}" for by_hour in errors)])
    table(
        "Fraction error against uncompressed points: at the end / at the worst hour", ["Day", *LAYOUTS], rows
    )


def plot(rows, path):
    figure = Figure(figsize=(9, 3.6), layout="constrained")
    ladder, bursts = figure.subplots(1, 2)
    for kind in dict.fromkeys(row[0] for row in rows):
        parts, errors = zip(
            *((3 * n, found[0].mean()) for name, n, found in rows if name == kind), strict=True
        )
        ladder.plot(parts, errors, "o-", label=f"{kind} (no tracers)" if kind == "Points" else kind)
    ladder.set(xlabel="Numbers in a cell, with two species", ylabel="Mean fraction error", ylim=0)
    ladder.set_title("The library's days, against PartMC")
    for colour, hours in (("C3", 12), ("C4", 3)):
        in_sections, in_points = burst(LAYOUTS["standard"], hours)[:, -1]
        bursts.semilogx(SUPERSATURATIONS, in_sections, colour, label=f"nucleation for {hours} h")
        bursts.plot(SUPERSATURATIONS, in_points, f"{colour}o", fillstyle="none", markersize=4)
    bursts.set(xlabel="Supersaturation (%)", ylabel="Activated fraction", xlim=(0.2, 10))
    bursts.set_title("Sections (lines) and all points (circles)")
    for axes in figure.axes:
        axes.legend(frameon=False)
    figure.savefig(path, dpi=100)


if __name__ == "__main__":
    runs = Library(Path(sys.argv[1]) if len(sys.argv) > 1 else SAMPLE)
    print(f"{len(runs.names)} runs")
    ladder = against_tracers(runs)
    against_step(runs)
    days_of_growth()
    if len(sys.argv) > 2:
        plot(ladder, sys.argv[2])
