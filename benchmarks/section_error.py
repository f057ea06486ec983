"""The error of sections: against tracers beside size bins and MAM4, against the step, and in days of growth."""

import argparse
import sys
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests/support"))

from box_day import table
from matplotlib.figure import Figure
from section_runs import Library, burst, evaporation
from shared_data import SAMPLE

import ccnquad as cq
from ccnquad.validation.library_day import SIX_SPECIES
from ccnquad.validation.metrics import fraction_error

LAYOUTS = {name: cq.Layout.load(name) for name in ("compact", "small", "standard", "large")}
LACKS = {"soot": ["dst", "ncl"], "coarse": ["bc"]}
# Each count of bins gets the best of these ranges of edges, in m.
BIN_COUNTS, BIN_RANGES = (5, 12, 20, 36), ((1e-8, 5e-7), (1.5e-8, 3e-7), (2e-8, 5e-7), (4e-8, 2e-7))
# Tracers, and the median and p95 of the CCN error. Measured apart, with E3SM's box model on 20 other such days:
# mam4-jax takes gases and lets organics evaporate, so it cannot be given the amounts that condense in these runs.
MAM4 = 18, 40, 90


def percents(errors):
    return 100 * np.percentile(errors[1], [50, 95])


def pair(errors):
    return "{:.1f} / {:.1f}".format(*percents(errors))


def against_tracers(title, runs):
    """Print a table, and give each state's tracers and errors."""
    rows, noisy = {}, {}
    presets = [(name, layout, {}) for name, layout in LAYOUTS.items()]
    for name, layout, lacks in [("compact, lacking", LAYOUTS["compact"], LACKS), *presets]:
        tracers = len(cq.Sections(layout, SIX_SPECIES, lacks=lacks).tracer_names)
        clean, noisy[name] = (
            runs.errors(runs.spectra(layout, species=SIX_SPECIES, lacks=lacks, noise=noise))
            for noise in (0, 0.01)
        )
        rows[name] = tracers, clean
    for count in BIN_COUNTS:
        tries = [runs.errors(runs.spectra_of_bins(np.geomspace(*ends, count - 1))) for ends in BIN_RANGES]
        rows[f"{count} size bins"] = (
            count * (1 + len(SIX_SPECIES)),
            min(tries, key=lambda errors: errors[1].mean()),
        )
    cells = [
        [
            name,
            tracers,
            pair(errors),
            pair(noisy[name]) if name in noisy else "",
            errors[0].mean(),
            abs(errors[2]).max(),
        ]
        for name, (tracers, errors) in rows.items()
    ]
    columns = ["State", "Tracers", "CCN error", "With 1 % noise", "Fraction error, mean", "Number, within"]
    table(f"{len(runs.names)} {title}, at steps of 1800 s", columns, cells)
    return rows


def against_step(runs):
    rows = []
    for step in (1800.0, 600.0, 60.0):
        points = runs.spectra_of_points(cq.MomentSet.load("dynamic"), step, lumps=False)
        row = [f"{step:g}"]
        for layout in LAYOUTS["compact"], LAYOUTS["standard"]:
            row.append(pair(runs.errors(runs.spectra(layout, step=step, species=SIX_SPECIES))))
            row.append(pair(runs.errors(runs.spectra(layout, step=step, lumps=False), points)))
        rows.append(row)
    steady = "From points, condensing each step"
    table("CCN error against the step", ["Step (s)", "compact", steady, "standard", steady], rows)
    print("The points of `dynamic`:", pair(runs.errors(runs.spectra_of_points(cq.MomentSet.load("dynamic")))))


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


def plot(rows, title, path):
    figure = Figure(figsize=(7.5, 4.2), layout="constrained")
    axes = figure.subplots()
    found = {name: (tracers, *percents(errors)) for name, (tracers, errors) in rows.items()}
    kinds = {
        "Sections": [found[name] for name in found if "bins" not in name],
        "Size bins": [found[name] for name in found if "bins" in name],
        "MAM4, measured apart": [MAM4],
    }
    for label, states in kinds.items():
        tracers, median, p95 = np.transpose(states)
        tracers *= 1.02 if label == "Size bins" else 1  # or their bars would hide the others
        axes.errorbar(
            tracers, median, [0 * p95, p95 - median], fmt="o-", elinewidth=0.8, capsize=3, label=label
        )
    for name in LAYOUTS:
        axes.annotate(name, found[name][:2], (0, -14), textcoords="offset points", ha="center")
    axes.set(xscale="log", yscale="log", ylim=(2, 110), title=title)
    axes.set(xlabel="Tracers, with six species", ylabel="CCN error (%): median, and up to p95")
    for axis, ticks in (axes.xaxis, [18, 32, 50, 84, 140, 252]), (axes.yaxis, [2, 5, 10, 20, 50, 100]):
        axis.set_ticks(ticks, map(str, ticks))
        axis.set_ticks([], minor=True)
    axes.legend(frameon=False)
    figure.savefig(path, dpi=100)


def new_runs(folder):
    """Leaves out the plume, which is a benchmark scenario, and the seeds on which `compact` was tuned."""
    runs = {file.stem[:-4] for file in folder.glob("*h.nc")}
    return sorted(run for run in runs if int(run[-2:]) >= 30 and not run.startswith("plume"))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "library", type=Path, nargs="?", default=SAMPLE, help="the benchmark runs (default: the sample)"
    )
    parser.add_argument("plot", type=Path, nargs="?", help="the file for the plot")
    parser.add_argument(
        "--new", type=Path, help="a folder of runs with other seeds, which the plot then shows"
    )
    args = parser.parse_args()
    runs, title = Library(args.library), "benchmark runs"
    rows = against_tracers(title, runs)
    against_step(runs)
    days_of_growth()
    if args.new:
        runs, title = (
            Library(args.new, new_runs(args.new)),
            "new runs",
        )
        rows = against_tracers(title, runs)
    if args.plot:
        plot(rows, f"A day of each of {len(runs.names)} {title}, against PartMC", args.plot)


if __name__ == "__main__":
    main()
