"""Every table and picture of docs/explanation/accuracy.md.

usage: python benchmarks/accuracy.py DATA [PART ...]        PART: families noise paper bounds (default: all)

DATA holds library/ and plume/, which scripts/make_library.py makes, and perhaps the measured scans.
`bounds` exits 1 if a counted spectrum lies outside its bounds by more than 1e-3.
"""

import sys
from dataclasses import replace
from functools import cache, partial
from pathlib import Path

import numpy as np

import ccnquad as cq
from ccnquad._support import notices
from ccnquad._support.parallel import workers
from ccnquad.validation import figures, metrics
from ccnquad.validation.methods import methods_for
from ccnquad.validation.metrics import SUPERSATURATIONS, median_and_p95

ROOT = Path(__file__).resolve().parents[1]
sys.path.insert(0, str(ROOT / "tests/support"))
import families  # noqa: E402

TITLES = {
    "library": "Library",
    "ambient": "Ambient",
    "nucleation": "Nucleation",
    "mam4": "MAM4",
    "scans": "Scans",
}
SETS = ("spectrum", "ccn10", "ccn8")
RIVALS = ("hist9", "hist11", "bins15", "modes4", "fit3")
PLOTTED = {"spectrum": "#0072b2", "ccn8": "#d55e00", "hist9": "#009e73", "fit3": "#999999"}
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


def by_family(data, pool):
    names = [name for name in TITLES if name != "scans" or (data / families.SCANS).exists()]
    sets = [cq.MomentSet.load(name) for name in SETS]
    methods = {method.name: method for method in methods_for(sets)}
    spectra = {}
    for name in names:
        family = load(name, data)
        found = pool.map(partial(rival_spectra, [methods[rival] for rival in RIVALS]), family.populations)
        spectra[name] = {each.name: host_spectra(each, family) for each in sets}
        spectra[name] |= zip(RIVALS, np.swapaxes(list(found), 0, 1), strict=True)
    errors = {
        method: [metrics.errors(spectra[name][method], load(name, data).counted) for name in names]
        for method in (*SETS, *RIVALS)
    }

    headings = ["Method", "Numbers", *(TITLES[name] for name in names)]
    for caption, cell in (
        ("CCN error in percent, median / p95", lambda each: percent(each.ccn)),
        ("Mean fraction error", lambda each: f"{each.fraction.mean():.4f}"),
    ):
        rows = [[f"`{name}`", methods[name].numbers_stored, *map(cell, row)] for name, row in errors.items()]
        table(caption, headings, rows)
    ours = errors[SETS[0]]
    rows = [
        [TITLES[name], *map(percent, np.abs(each.relative).T)] for name, each in zip(names, ours, strict=True)
    ]
    levels = [f"{level:g} %" for level in metrics.CAM_SUPERSATURATIONS]
    table(f"Relative error of {SETS[0]} in percent, median / p95", ["Family", *levels], rows)
    print(f"\nIts worst CCN error is {100 * max(np.nanmax(each.ccn) for each in ours):.0f} %.")
    save(error_curves(spectra, data), "accuracy.png")


def error_curves(spectra, data):
    """The p95 of the relative error at every supersaturation, since a method may be good at four of them only."""
    from matplotlib.figure import Figure

    figure = Figure(figsize=(11, 3.3), layout="constrained")
    panels, shown = figure.subplots(1, len(spectra), sharey=True), slice(6, 47)
    for axes, (name, by_method) in zip(panels, spectra.items(), strict=True):
        counted = load(name, data).counted[:, shown]
        for method, colour in PLOTTED.items():
            relative = np.abs(by_method[method][:, shown] / np.where(counted > 0, counted, np.nan) - 1)
            p95 = [100 * median_and_p95(level)[1] for level in relative.T]
            axes.loglog(SUPERSATURATIONS[shown], p95, color=colour, lw=1 + (method == SETS[0]), label=method)
        axes.set(title=TITLES[name], xlabel="Supersaturation (%)", ylim=(0.1, 300))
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
    table("CCN error on the library with noise on each moment, in percent, median / p95", headings, rows)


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
    table("Mean fraction error of fierce2017 on the plume / on the library", headings, rows)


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
        ["Set", "Plume", "Library at 24 h"],
        rows,
    )
    print(f"\nNo count lies outside its bounds by more than {worst:.0e} of the number.")
    titles = [f"Urban plume after {hour} h" for hour in (1, 6, 24)]
    save(figures.spectra(plume, cq.MomentSet.load(SETS[0]), titles=titles), "spectrum.png")
    return worst > 1e-3


if __name__ == "__main__":
    parts = {"families": by_family, "noise": noise, "paper": paper, "bounds": bounds}
    if len(sys.argv) < 2 or not set(sys.argv[2:]) <= set(parts):
        sys.exit(__doc__)
    folder = Path(sys.argv[1])
    if not all(any((folder / name).glob("*.nc")) for name in ("library", "plume")):
        sys.exit(f"{folder} must hold library/*.nc and plume/*.nc: run scripts/make_library.py {folder}")
    with workers() as chosen:
        failures = [parts[name](folder, chosen) for name in sys.argv[2:] or parts]
    sys.exit(int(any(failures)))
