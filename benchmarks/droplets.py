"""The figures of docs/explanation/activation.md.

usage: droplets.py [CASES [FIGURE.png]]

Prints errors against pyrcel's stored runs, against the stiff parcel model of the tests on CASES random cases
(120 by default, a few minutes) and on half as many among droplets, and
of droplets from moments against those from all the particles.
"""

import sys
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

import ccnquad as cq

ROOT = Path(__file__).resolve().parents[1]
sys.path.insert(0, str(ROOT / "tests/support"))

import parcel_oracle  # noqa: E402
from activation_cases import KINDS, PYRCEL, cloudy_cases, of_modes, on_pyrcel_case, random_cases  # noqa: E402
from shared_data import DATA, SAMPLE  # noqa: E402

SEED = 21
STYLES = {"ccnquad": ("#0072B2", "o"), "MBN": ("#009E73", "s"), "ARG": ("#D55E00", "^")}


def column(name):
    return np.array([case[name] for case in PYRCEL])


def show(name, ratio):
    error = 100 * np.abs(np.asarray(ratio) - 1)
    print(f"  {name:28} mean {error.mean():5.1f} %   worst {error.max():5.1f} %")


def against_pyrcel():
    peak, droplets = np.array([on_pyrcel_case(case)[:2] for case in PYRCEL]).T
    found = {"ccnquad": droplets, "MBN": column("mbn_droplet_number"), "ARG": column("arg_droplet_number")}
    print(f"pyrcel, {len(PYRCEL)} cases")
    show("ccnquad, peak", peak / column("peak_supersaturation"))
    for name, number in found.items():
        show(f"{name}, droplets", number / column("droplet_number"))
    return found


def against_the_stiff_parcel(count):
    cases, ratios = [], []
    for kind, modes, updraft, *air, accommodation in random_cases(SEED, count):
        try:
            peak = parcel_oracle.peak_of_modes(modes, updraft, *air, accommodation)
        except parcel_oracle.NoPeakError:
            continue
        cloud = of_modes(modes, updraft, peak.temperature, peak.pressure, accommodation=accommodation)
        cases.append((kind, modes.tolist(), updraft, peak))
        ratios.append(np.divide(cloud[:2], peak[:2]))
    ratios, kinds = np.array(ratios), np.array([case[0] for case in cases])
    print(f"stiff parcel, {len(cases)} cases; {count - len(cases)} more had no peak")
    show("all, peak", ratios[:, 0])
    show("all, droplets", ratios[:, 1])
    for kind in KINDS:
        show(f"{kind}, droplets", ratios[kinds == kind, 1])
    print("  worst:", *cases[np.abs(ratios[:, 1] - 1).argmax()])


def among_droplets(count):
    ratios = []
    for modes, updraft, *air, (number, water) in cloudy_cases(SEED, count):
        try:
            peak = parcel_oracle.peak_of_modes(modes, updraft, *air, cloud=(number, water))
        except parcel_oracle.NoPeakError:
            continue
        cloud = of_modes(modes, updraft, *peak[2:], cloud_number=number, cloud_water=water)
        ratios.append(np.divide(cloud[:2], peak[:2]))
    print(f"stiff parcel among droplets, {len(ratios)} cases; {count - len(ratios)} more had no peak")
    show("peak", np.array(ratios)[:, 0])
    show("droplets", np.array(ratios)[:, 1])


def from_moments():
    populations = [
        cq.read(path) for path in sorted((DATA / "library" if DATA.is_dir() else SAMPLE).glob("*.nc"))
    ]
    spectrum = cq.MomentSet.load("spectrum")
    print(f"moments of spectrum, {len(populations)} populations")
    for updraft in 0.1, 0.5, 2.0:
        ratios = [
            cq.fields.activate_moments(
                spectrum, spectrum.moments(p), updraft, p.temperature, 9e4
            ).droplet_number
            / cq.activate(p, updraft).droplet_number
            for p in populations
        ]
        show(f"{updraft} m/s, droplets", ratios)


def draw(found, path):
    figure = Figure(figsize=(10, 4), layout="constrained")
    curves, errors = figure.subplots(1, 2)
    updraft, expected = np.geomspace(0.05, 10, 100), column("droplet_number")
    for name in dict.fromkeys(name for name in column("name") if name.startswith("whitby")):
        chosen = column("name") == name
        case = PYRCEL[chosen.argmax()]
        line = on_pyrcel_case(case | {"updraft": updraft}).droplet_number / 1e6
        curves.loglog(updraft, line, color=STYLES["ccnquad"][0], label="ccnquad")
        curves.plot(column("updraft")[chosen], expected[chosen] / 1e6, "kx", label="pyrcel")
        curves.annotate(name.split()[1], (10.5, line[-1]), va="center")
    curves.set(
        xlabel="Updraft (m/s)", ylabel="Droplets (cm⁻³)", xlim=(0.04, 50), title="Four Whitby aerosols"
    )
    curves.legend(handles=curves.lines[:2], frameon=False)
    errors.axhline(0, color="0.6", linewidth=0.8)
    for name, (colour, marker) in STYLES.items():
        error = 100 * (found[name] / expected - 1)
        errors.semilogx(expected / 1e6, error, marker, color=colour, markersize=4.5, label=name)
    errors.set(xlabel="Droplets in pyrcel (cm⁻³)", ylabel="Error in droplets (%)", title="All 40 cases")
    errors.legend(frameon=False)
    figure.savefig(path, dpi=100)


if __name__ == "__main__":
    found = against_pyrcel()
    if len(sys.argv) > 2:
        draw(found, sys.argv[2])
    count = int(sys.argv[1]) if len(sys.argv) > 1 else 120
    against_the_stiff_parcel(count)
    among_droplets(count // 2)
    from_moments()
