"""Every table and picture of docs/explanation/accuracy.md.

usage: python benchmarks/accuracy.py DATA [PART ...]        PART: held-out rivals noise paper bounds (default: all)

DATA holds library/, held_out/ and plume/, which scripts/make_library.py makes, and perhaps the measured scans.
$CCNQUAD_MOSAIC may name a folder whose data_new/ holds PartMC-MOSAIC states.
`bounds` exits 1 if a counted spectrum lies outside its bounds by more than 1e-3.
"""

import os
import sys
from dataclasses import replace
from functools import cache, partial
from pathlib import Path

import numpy as np

import ccnquad as cq
from ccnquad._support import notices
from ccnquad._support.parallel import workers
from ccnquad.validation import figures, metrics, mode_families
from ccnquad.validation.methods import methods_for
from ccnquad.validation.metrics import SUPERSATURATIONS, median_and_p95

ROOT = Path(__file__).resolve().parents[1]
sys.path.insert(0, str(ROOT / "tests/support"))
import families  # noqa: E402

TITLES = {
    "library": "Benchmark runs",
    "ambient": "Ambient",
    "nucleation": "Nucleation",
    "mam4": "MAM4",
    "scans": "Scans",
}
SETS = ("spectrum", "ccn10", "ccn8")
RIVALS = ("hist9", "bins15", "modes4", "fit3")
PLOTTED = {"spectrum": "#0072b2", "ccn8": "#d55e00", "hist9": "#009e73", "hist11": "#999999"}
FIRST_HELD_OUT_SCAN, HELD_OUT_SEED = 30, 78
NOISE_DRAWS = 10
WIDE = (2e-9, 1e-5)
PAPER_CHOICES = {
    "The preset": {},
    "Diameter in nm, 2 nm to 10 µm": {"diameter_unit": 1e-9, "diameter_range": WIDE},
    "Diameter in m, 2 nm to 10 µm": {"diameter_unit": 1.0, "diameter_range": WIDE},
    "κ up to 0.9": {"kappa_range": (1e-3, 0.9)},
    "64 × 32 nodes": {"grid": (64, 32)},
    "s_c as a fraction": {"supersaturation_unit": 100.0},
}
load = cache(families.load)


def table(caption, headings, rows):
    rule = ["---", *["--:"] * (len(headings) - 1)]
    print(
        f"\n{caption}\n", *(f"| {' | '.join(map(str, row))} |" for row in (headings, rule, *rows)), sep="\n"
    )


def percent(errors):
    return " / ".join(f"{100 * value:.{int(value < 0.0995)}f}" for value in median_and_p95(errors))


def save(figure, name):
    from PIL import Image

    path = ROOT / "docs/images" / name
    figure.savefig(path, dpi=100)
    Image.open(path).convert("RGB").quantize(128).save(path, optimize=True)


def host_spectra(moment_set, family, moments=None, noise=0.0):
    moments = family.moments(moment_set) if moments is None else moments
    return cq.fields.ccn_from_moments(
        moment_set, moments, families.LEVELS, family.temperature, noise=noise
    ).ccn


def rival_spectra(methods, population):
    return [method.fraction(population, families.LEVELS) for method in methods]


def spectra_by_method(family, names, pool):
    """The activated fractions that each named set or rival gives."""
    sets = [cq.MomentSet.load(name) for name in SETS]
    rivals = [method for method in methods_for(sets) if method.baseline and method.name in names]
    found = np.swapaxes([*pool.map(partial(rival_spectra, rivals), family.populations)], 0, 1)
    spectra = {each.name: host_spectra(each, family) for each in sets}
    spectra |= {rival.name: each for rival, each in zip(rivals, found, strict=True)}
    return {name: spectra[name] for name in names}


def held_out_families(data):
    """By title, the populations that had no part in the knots, the learned prior or any choice about them."""
    found = {"Held-out runs": load("held_out", data)}
    if "CCNQUAD_MOSAIC" in os.environ:
        found["MOSAIC"] = load("data_new", Path(os.environ["CCNQUAD_MOSAIC"]))
    found |= {TITLES[name]: load(name, data, seed=HELD_OUT_SEED) for name in mode_families.FAMILIES}
    if (data / families.SCANS).exists():
        found["Scans"] = families.Family(*(each[FIRST_HELD_OUT_SCAN:] for each in load("scans", data)))
    return found


def held_out(data, pool):
    air = held_out_families(data)
    spectra = {title: spectra_by_method(family, PLOTTED, pool) for title, family in air.items()}
    errors = {
        title: {name: metrics.errors(found, air[title].counted) for name, found in by_method.items()}
        for title, by_method in spectra.items()
    }
    shown = ("spectrum", "hist9", "hist11")
    for measure, caption in (("ccn", "CCN error"), ("sweep", "Sweep error")):
        rows = [
            [name, *(percent(getattr(each[name], measure)) for each in errors.values())] for name in shown
        ]
        table(f"{caption} in percent, median / p95", ["Method", *air], rows)
    ours = [each["spectrum"] for each in errors.values()]
    rows = [
        [f"{level:g} %", *(percent(np.abs(each.relative[:, place])) for each in ours)]
        for place, level in enumerate(metrics.CAM_SUPERSATURATIONS[:2])
    ]
    table("Relative error of spectrum in percent, median / p95", ["At", *air], rows)
    print(f"\nIts worst CCN error is {100 * max(np.nanmax(each.ccn) for each in ours):.0f} %.")
    save(error_curves(spectra, air), "accuracy.png")


def rivals(data, pool):
    air = {
        TITLES[name]: load(name, data)
        for name in TITLES
        if name != "scans" or (data / families.SCANS).exists()
    }
    spectra = {title: spectra_by_method(family, (*SETS, *RIVALS), pool) for title, family in air.items()}
    rows = []
    for name in (*SETS, *RIVALS):
        errors = [metrics.errors(spectra[title][name], family.counted) for title, family in air.items()]
        rows.append(
            [f"`{name}`", *(percent(each.ccn) for each in errors), f"{errors[0].fraction.mean():.4f}"]
        )
    caption = "CCN error in percent, median / p95, and the mean fraction error on the benchmark runs"
    table(caption, ["Method", *air, "Fraction error"], rows)


def error_curves(spectra, air):
    """The p95 of the relative error at every supersaturation, since a method may be good at four of them only."""
    from matplotlib.figure import Figure

    figure = Figure(figsize=(12, 3.2), layout="constrained")
    panels, shown = figure.subplots(1, len(spectra), sharey=True), slice(6, 47)
    for axes, (name, by_method) in zip(panels, spectra.items(), strict=True):
        counted = air[name].counted[:, shown]
        for method, colour in PLOTTED.items():
            relative = np.abs(by_method[method][:, shown] / np.where(counted > 0, counted, np.nan) - 1)
            p95 = [100 * median_and_p95(level)[1] for level in relative.T]
            axes.loglog(SUPERSATURATIONS[shown], p95, color=colour, lw=1 + (method == SETS[0]), label=method)
        axes.set(title=name, xlabel="Supersaturation (%)", ylim=(0.1, 300))
        axes.xaxis.set_major_formatter("{x:g}")
        axes.yaxis.set_major_formatter("{x:g}")
        axes.grid(alpha=0.3)
    panels[0].set_ylabel("p95 of the error in CCN (%)")
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside right center", frameon=False)
    return figure


def noise(data, _):
    family, rows = load("library", data), []
    for moment_set in map(cq.MomentSet.load, SETS):
        moments = family.moments(moment_set)
        draws = np.random.default_rng(0).normal(size=(NOISE_DRAWS, *moments.shape))
        spectra = [host_spectra(moment_set, family, moments.astype(np.float32))] + [
            host_spectra(moment_set, family, moments * (1 + size * draws), declared)
            for size in (1e-3, 1e-2)
            for declared in (0.0, size)
        ]
        rows.append(
            [f"`{moment_set.name}`", *(percent(metrics.errors(s, family.counted).ccn) for s in spectra)]
        )
    headings = ["Set", "real32", "0.1 %", "0.1 %, declared", "1 %", "1 %, declared"]
    table(
        "CCN error on the benchmark runs with noise on each moment, in percent, median / p95", headings, rows
    )


def spectra_by_route(moment_set, population):
    with notices.collected():
        moments = moment_set.moments(population)
        routes = [
            cq.quadrature(moment_set, moments, population.temperature, each) for each in ("guided", "paper")
        ]
        spectra = [cq.ccn_spectrum(points, families.LEVELS, moment_set) for points in (*routes, population)]
    return np.array(spectra) / population.total_number


def paper(data, pool):
    rows = []
    for name, changes in PAPER_CHOICES.items():
        spectra = partial(spectra_by_route, replace(cq.MomentSet.load("fierce2017"), **changes))
        plume, library = (
            metrics.errors([*pool.map(spectra, family.populations)], family.counted[:, np.newaxis]).fraction
            for family in (load("plume", data), load("library", data))
        )
        rows.append([name, *map("{:.3f} / {:.3f}".format, plume.mean(axis=0), library.mean(axis=0))])
    headings = ["Choice", '`"guided"`', '`"paper"`', "From exact moments of s_c"]
    table("Mean fraction error of fierce2017 on the plume / on the benchmark runs", headings, rows)


def excess_and_width(moment_set, population):
    found = cq.ccn_bounds(
        moment_set, moment_set.moments(population), SUPERSATURATIONS, population.temperature
    )
    low, high, counted = np.array([*found, population.ccn(SUPERSATURATIONS)]) / population.total_number
    return np.maximum(low - counted, counted - high).max(), (high - low).max()


def bounds(data, pool):
    plume, rows, worst = load("plume", data).populations, [], 0.0
    # The last snapshot of each run, since bounds take seconds.
    groups = plume, load("library", data).populations[5::6]
    for name in (*SETS, "fierce2017"):
        measure = partial(excess_and_width, cq.MomentSet.load(name))
        found = [np.array([*pool.map(measure, group)]) for group in groups[: 1 + (name == SETS[0])]]
        worst = max(worst, *(each[:, 0].max() for each in found))
        rows.append([f"`{name}`", *(f"{each[:, 1].mean():.2f}" for each in found), ""][:3])
    table(
        "Greatest width of the bounds in activated fraction, mean over populations",
        ["Set", "Plume", "Benchmark runs at 24 h"],
        rows,
    )
    print(f"\nNo count lies outside its bounds by more than {worst:.0e} of the number.")
    titles = [f"Urban plume after {hour} h" for hour in (1, 6, 24)]
    save(figures.spectra(plume, cq.MomentSet.load(SETS[0]), titles=titles), "spectrum.png")
    return worst > 1e-3


if __name__ == "__main__":
    parts = {"held-out": held_out, "rivals": rivals, "noise": noise, "paper": paper, "bounds": bounds}
    if len(sys.argv) < 2 or not set(sys.argv[2:]) <= set(parts):
        sys.exit(__doc__)
    folder = Path(sys.argv[1])
    if not all(any((folder / name).glob("*.nc")) for name in ("library", "held_out", "plume")):
        sys.exit(
            f"{folder} lacks populations: run scripts/make_library.py {folder}, and again with --held-out"
        )
    with workers() as chosen:
        failures = [parts[name](folder, chosen) for name in sys.argv[2:] or parts]
    sys.exit(int(any(failures)))
