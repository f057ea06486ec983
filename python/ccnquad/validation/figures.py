"""The figures of Fierce & McGraw (2017) for any population. Each function returns a Matplotlib figure.

The figures do not go through pyplot, so they need no display and no closing.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import Final, Literal

from matplotlib.figure import Figure

from ccnquad._support import checks
from ccnquad.moments.kernels import Kernel
from ccnquad.moments.moment_set import MomentSet
from ccnquad.points.linear_program import quadrature
from ccnquad.population import Population
from ccnquad.spectrum.bounds import ccn_bounds
from ccnquad.validation.panels import BLUE, ORANGE, Plane, Supersaturations, label

__all__ = ["flow", "moment_choices", "points", "spectra"]

Method = Literal["guided", "paper"]

_ORDERS: Final = ((0, 1, 2), (0, 1, 2, 3, 4, 5), (0, 1, 3, 4, 7, 8))
_COLOURS: Final = ("#e69f00", "#cc79a7", "#009e73", "#56b4e9", "#d55e00", "#999999")


def flow(population: Population, moment_set: MomentSet, *, method: Method = "guided") -> Figure:
    """The seven steps to the spectrum: three from the particles, and four from the points (the paper's Figure 1)."""
    reduced = _reduced(population, moment_set, method)
    figure = Figure(figsize=(13, 6), layout="constrained")
    axes = figure.subplot_mosaic("a.bc;defg")
    plane, along = Plane(population, reduced), Supersaturations(population, moment_set.constants)
    plane.density(axes["a"])
    plane.dots(axes["d"])
    along.stems(axes["e"], reduced)
    for step in "bf":
        along.counted_density(axes[step])
    for step in "cg":
        along.counted_spectrum(axes[step])
    along.density(axes["f"], reduced, moment_set, "reconstructed")
    along.spectrum(axes["g"], reduced, moment_set, "reconstructed")
    axes["g"].legend(frameon=False, fontsize="small")
    titles = (
        f"{len(population):,} particles",
        "their critical supersaturations",
        "the counted spectrum",
        f"{len(reduced)} points of {label(moment_set.name)}",
        "their critical supersaturations",
        "the maximum-entropy density",
        "the reconstructed spectrum",
    )
    for step, title in zip("abcdefg", titles, strict=True):
        axes[step].set_title(f"({step}) {title}", loc="left", fontsize="medium", parse_math=False)
    return figure


def moment_choices(
    population: Population, moment_set: MomentSet, *, orders: Sequence[Sequence[int]] = _ORDERS
) -> Figure:
    """Reconstructions from the population's exact moments of s_c (the paper's Figure 2).

    There is one for each list of Legendre orders of ln s_c in ``orders``, and one as the set itself does it.
    """
    _check(population, moment_set)
    figure = Figure(figsize=(10, 3.8), layout="constrained")
    left, right = figure.subplots(1, 2)
    along = Supersaturations(population, moment_set.constants)
    along.counted_density(left)
    along.counted_spectrum(right)
    plain = replace(moment_set, kernels=(Kernel("number"),), reconstruction_degree=0, knots=())
    choices = [replace(plain, reconstruction_orders=each) for each in orders]  # type: ignore[arg-type]
    curves = [
        (
            choice,
            f"orders {', '.join(map(str, choice.reconstruction_orders))}",
            _COLOURS[place % len(_COLOURS)],
        )
        for place, choice in enumerate(choices)
    ]
    if all(choice.reconstruction_orders != moment_set.reconstruction_orders for choice in choices):
        curves.append((moment_set, f"as in {label(moment_set.name)}", BLUE))
    for curve in curves:
        along.density(left, population, *curve)
        along.spectrum(right, population, *curve)
    for text in right.legend(frameon=False, fontsize="small").get_texts():
        text.set_parse_math(False)
    return figure


def points(
    populations: Population | Sequence[Population],
    moment_set: MomentSet,
    *,
    method: Method = "guided",
    titles: Sequence[str] | None = None,
) -> Figure:
    """The points over the density in dry diameter and κ, one panel per population (the paper's Figure 4)."""
    columns = _columns(populations, titles)
    figure = Figure(figsize=(4.3 * len(columns), 3.5), layout="constrained")
    for axes, (population, title) in zip(
        figure.subplots(1, len(columns), squeeze=False)[0], columns, strict=True
    ):
        reduced = _reduced(population, moment_set, method)
        plane = Plane(population, reduced)
        plane.density(axes)
        plane.dots(axes)
        axes.set_title(title, fontsize="medium", parse_math=False)
    return figure


def spectra(
    populations: Population | Sequence[Population],
    moment_set: MomentSet,
    *,
    method: Method = "guided",
    titles: Sequence[str] | None = None,
) -> Figure:
    """Stems and density above, spectrum and bounds below, one column per population (the paper's Figure 5)."""
    columns = _columns(populations, titles)
    figure = Figure(figsize=(1 + 3.2 * len(columns), 5.8), layout="constrained")
    grid = figure.subplots(2, len(columns), squeeze=False)
    for (top, bottom), (population, title) in zip(grid.T, columns, strict=True):
        reduced = _reduced(population, moment_set, method)
        along = Supersaturations(population, moment_set.constants)
        along.stems(top, reduced)
        along.counted_density(top)
        along.density(top, reduced, moment_set, "reconstructed")
        along.counted_spectrum(bottom)
        along.spectrum(bottom, reduced, moment_set, "reconstructed")
        levels = along.levels[::4]
        bounds = ccn_bounds(moment_set, moment_set.moments(population), levels, population.temperature)
        low, high = (bound / population.total_number for bound in bounds)
        bottom.fill_between(levels, low, high, color=BLUE, alpha=0.18, lw=0, label="bounds")
        top.set_title(title, fontsize="medium", parse_math=False)
        note = f"stems: shares of {len(reduced)} points"
        top.text(0.03, 0.98, note, transform=top.transAxes, va="top", color=ORANGE, fontsize="small")
    grid[1, 0].legend(frameon=False, fontsize="small")
    return figure


def _check(population: Population, moment_set: MomentSet) -> None:
    checks.instance("population", population, Population)
    checks.instance("moment_set", moment_set, MomentSet)
    if population.total_number == 0:
        raise ValueError("population has no particles, so there is nothing to draw")


def _reduced(population: Population, moment_set: MomentSet, method: Method) -> Population:
    _check(population, moment_set)
    return quadrature(moment_set, moment_set.moments(population), population.temperature, method)


def _columns(
    populations: Population | Sequence[Population], titles: Sequence[str] | None
) -> list[tuple[Population, str]]:
    given = list(populations) if isinstance(populations, Sequence) else [populations]
    names = [""] * len(given) if titles is None else [titles] if isinstance(titles, str) else list(titles)
    if not given:
        raise ValueError("populations is empty")
    if len(names) != len(given):
        raise ValueError(f"titles has length {len(names)}, but populations has length {len(given)}")
    return list(zip(given, map(label, names), strict=True))
