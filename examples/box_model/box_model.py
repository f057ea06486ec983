"""A day of the urban plume in a few dozen points, plotted against PartMC.

usage: python box_model.py [PLOT.png] [--step SECONDS]

The air starts as background and is diluted with it. For twelve hours it takes up emissions into a mixed
layer that deepens through the morning. Every half hour a prescribed volume condenses, as in the PartMC run.
"""

import argparse
import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

import numpy as np

import ccnquad as cq
from ccnquad import dynamics

HOUR = 3600.0
HALF_HOUR = 1800.0
PRESSURE = 1e5  # Pa
DILUTION = 1.5e-5  # s⁻¹
LEVELS = np.logspace(-2, 1, 61)  # supersaturation, percent


@dataclass(frozen=True)
class Scenario:
    background: cq.Population
    emission: cq.Population  # its number is per m² and second
    noon_condensation: float  # m³ per m³ of air and second
    condensed_kappa: float


URBAN_PLUME = Scenario(
    background=dynamics.lognormal_points(
        number=[3.2e9, 2.9e9],
        median_diameter=[20e-9, 116e-9],
        sigma=[10**0.161, 10**0.217],
        kappa=0.2328,
        temperature=293.0,
    ),
    # Cooking, diesel and petrol.
    emission=dynamics.lognormal_points(
        number=[9e6, 1.6e8, 5e7],
        median_diameter=[86.4e-9, 50e-9, 50e-9],
        sigma=[10**0.28, 10**0.24, 10**0.24],
        kappa=[1e-3, 4.355e-4, 8.78e-4],
    ),
    noon_condensation=1.5e-12 / HOUR,
    condensed_kappa=0.485,
)


def mixing_height(time: float) -> float:
    return 171 + 247 * min(time / (6 * HOUR), 1)


def sources(scenario: Scenario, start: float, end: float) -> tuple[float, list[tuple[float, cq.Population]]]:
    """The share of the box's air that stays from start to end, and what comes in. Both are exact."""
    undiluted = math.exp(-DILUTION * (end - start))
    keep = undiluted * mixing_height(start) / mixing_height(end)
    emitted = (1 - undiluted) / DILUTION / mixing_height(end) if start < 12 * HOUR else 0.0
    return keep, [(1 - keep, scenario.background), (emitted, scenario.emission)]


def condensed_volume(scenario: Scenario, time: float) -> float:
    """What condenses in the half hour that ends at this time after sunrise."""
    return scenario.noon_condensation * HALF_HOUR * (0.1 + max(0, math.sin(math.pi * time / (12 * HOUR))))


def run(scenario: Scenario, moment_set: cq.MomentSet, step: float) -> Iterator[tuple[float, cq.Population]]:
    """The hour and the points at sunrise and after each half hour. ``step`` must divide 1800 s."""
    points = scenario.background
    yield 0.0, points
    for start in HALF_HOUR * np.arange(48):
        end = start + HALF_HOUR
        # Mixing runs half a step ahead of coagulation, which makes the splitting second order.
        times = [start, *np.arange(start + step / 2, end, step), end]
        for before, after in pairwise(times):
            if before > start:
                points = dynamics.coagulate(points, step, moment_set, pressure=PRESSURE)
            keep, inflow = sources(scenario, before, after)
            points = dynamics.mix([(keep, points), *inflow], moment_set)
        points = dynamics.condense(points, condensed_volume(scenario, end), scenario.condensed_kappa)
        yield end / HOUR, points


def partmc_counts() -> dict[float, tuple[float, np.ndarray]]:
    """By hour, PartMC's total number and its CCN at LEVELS, m⁻³."""
    rows = np.loadtxt(Path(__file__).with_name("partmc_ccn.csv"), delimiter=",", skiprows=1)
    return {row[0]: (row[1], row[2:]) for row in rows}


def plot(day: dict[float, cq.Population], moment_set: cq.MomentSet, path: Path) -> None:
    from matplotlib.figure import Figure

    ccn = {hour: cq.ccn_spectrum(points, LEVELS, moment_set) for hour, points in day.items()}
    totals, counted = map(np.array, zip(*partmc_counts().values(), strict=True))
    hours = list(partmc_counts())
    figure = Figure(figsize=(10, 4.2), layout="constrained")
    series, spectra = figure.subplots(1, 2, sharey=True)
    series.plot(list(day), [points.total_number / 1e6 for points in day.values()], "k", label="all particles")
    series.plot(hours, totals / 1e6, "ko", fillstyle="none")
    for level in (40, 30, 20):
        values = [spectrum[level] / 1e6 for spectrum in ccn.values()]
        (line,) = series.plot(list(day), values, label=f"CCN at {LEVELS[level]:.2g} %")
        series.plot(hours, counted[:, level] / 1e6, "o", color=line.get_color(), fillstyle="none")
    for hour, colour in ((1, "C4"), (6, "C5"), (24, "C9")):
        spectra.semilogx(LEVELS, ccn[hour] / 1e6, colour, label=f"after {hour} h")
        spectra.plot(LEVELS[::2], counted[hours.index(hour), ::2] / 1e6, f"{colour}o", fillstyle="none")
    series.set(xlabel="Hours after sunrise", ylabel="Number (cm⁻³)", xticks=range(0, 25, 6), ylim=0)
    spectra.set(xlabel="Supersaturation (%)")
    series.legend(frameon=False)
    spectra.legend(frameon=False)
    figure.suptitle(
        f"Urban plume: {len(moment_set)} points (lines) and PartMC with prescribed condensation (circles)"
    )
    figure.savefig(path, dpi=110)


def main() -> None:
    parser = argparse.ArgumentParser(description="A day of the urban plume, plotted against PartMC.")
    parser.add_argument("plot", nargs="?", type=Path, default=Path("box_model.png"))
    parser.add_argument("--step", type=int, default=600, metavar="SECONDS", help="a divisor of 1800")
    arguments = parser.parse_args()
    if arguments.step < 1 or HALF_HOUR % arguments.step:
        parser.error("--step must divide 1800")

    moment_set = cq.MomentSet.load("dynamic")
    day = dict(run(URBAN_PLUME, moment_set, arguments.step))
    print("hour  number/PartMC  error in activated fraction")
    for hour, (total, counted) in partmc_counts().items():
        points = day[hour]
        error = np.abs(
            cq.ccn_spectrum(points, LEVELS, moment_set) / points.total_number - counted / total
        ).max()
        print(f"{hour:4.0f}  {points.total_number / total:13.3f}  {error:.3f}")
    try:
        plot(day, moment_set, arguments.plot)
    except (OSError, ValueError) as cause:
        parser.error(f"cannot write the plot: {cause}")
    print(f"The plot is in {arguments.plot}.")


if __name__ == "__main__":
    main()
