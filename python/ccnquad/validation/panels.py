"""Single panels, from which the figures are put together."""

from typing import Final

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure

from ccnquad._support.checks import FloatArray
from ccnquad.io.text import printable
from ccnquad.moments.moment_set import MomentSet
from ccnquad.physics.kohler import Constants, critical_supersaturation
from ccnquad.population import Population
from ccnquad.spectrum.reconstruction import ccn_density, ccn_spectrum
from ccnquad.validation.results import Results

BLUE: Final = "#0072b2"
ORANGE: Final = "#d55e00"
DENSITY: Final = "(1/N) dN/d ln s$_c$"
FRACTION: Final = "Activated fraction"

_LOWEST_KAPPA: Final = 1e-3
_LEAST_FRAME: Final = ((10, 300), (0.02, 0.8))  # nm and κ
_LONGEST_LABEL: Final = 32
_LEAST_ERROR: Final = 1e-4  # smaller ones are drawn here, on a log axis
_GOLDEN_RATIO: Final = 0.618  # its multiples scatter a row's dots evenly


def label(text: str) -> str:
    """Users' text, short enough for a figure. Draw it with ``parse_math=False``."""
    text = printable(str(text))
    return text if len(text) <= _LONGEST_LABEL else f"{text[:10]}…{text[11 - _LONGEST_LABEL :]}"


class Plane:
    """Panels of dry diameter and κ, framed to hold a population and its points. κ near 0 is drawn at the floor."""

    def __init__(self, population: Population, points: Population) -> None:
        self.population, self.points = population, points
        both = np.hstack([self._place(each)[:, each.number > 0] for each in (population, points)])
        both = np.hstack([both, _LEAST_FRAME])
        self.edges = [
            np.geomspace(values.min() / 1.4, values.max() * 1.4, count)
            for values, count in zip(both, (56, 44), strict=True)
        ]

    def density(self, axes: Axes) -> None:
        share = self.population.number / self.population.total_number
        counts = np.histogramdd(self._place(self.population).T, bins=self.edges, weights=share)[0]
        density = counts.T / np.prod([np.log(edges[1] / edges[0]) for edges in self.edges])
        scale = LogNorm(density.max() / 1e3, density.max())
        mesh = axes.pcolormesh(*self.edges, np.ma.masked_equal(density, 0), norm=scale, cmap="Blues")
        axes.figure.colorbar(mesh, ax=axes, label="(1/N) dN/(d ln D d ln κ)", pad=0.02)
        self._frame(axes)

    def dots(self, axes: Axes) -> None:
        """The points, larger for more number."""
        area = 12 + 300 * self.points.number / self.points.total_number
        diameter, kappa = self._place(self.points)
        axes.scatter(diameter, kappa, s=area, color=ORANGE, edgecolor="white", zorder=3)
        self._frame(axes)

    def _frame(self, axes: Axes) -> None:
        axes.set(xscale="log", yscale="log", xlabel="Dry diameter (nm)", ylabel="κ")
        axes.set(xlim=self.edges[0][[0, -1]], ylim=self.edges[1][[0, -1]])
        for axis in (axes.xaxis, axes.yaxis):
            axis.set_major_formatter("{x:g}")

    @staticmethod
    def _place(population: Population) -> FloatArray:
        return np.array([population.dry_diameter * 1e9, np.maximum(population.kappa, _LOWEST_KAPPA)])


class Supersaturations:
    """Panels along supersaturation, from 0.01 % to 10 % or as far as nearly all of a population needs."""

    def __init__(self, population: Population, constants: Constants) -> None:
        self.population, self.constants = population, constants
        wide = np.logspace(-5, 3, 33)
        fraction = self._counted(wide)
        low, high = wide[fraction < 0.01].max(initial=wide[0]), wide[fraction > 0.97].min(initial=wide[-1])
        self.levels = np.geomspace(min(low, 0.01), max(high, 10), 241)

    def counted_density(self, axes: Axes) -> None:
        edges = self.levels[::4]
        density = np.diff(self._counted(edges)) / np.diff(np.log(edges))
        axes.plot(np.sqrt(edges[:-1] * edges[1:]), density, "k--", lw=1.2, label="counted", zorder=3)
        self._frame(axes, DENSITY)

    def counted_spectrum(self, axes: Axes) -> None:
        axes.plot(self.levels, self._counted(self.levels), "k--", lw=1.2, label="counted", zorder=3)
        self._frame(axes, FRACTION)

    def density(
        self, axes: Axes, points: Population, moment_set: MomentSet, name: str, colour: str = BLUE
    ) -> None:
        density = ccn_density(points, self.levels, moment_set) / points.total_number
        axes.plot(self.levels, density, color=colour, lw=2, label=name)
        self._frame(axes, DENSITY)

    def spectrum(
        self, axes: Axes, points: Population, moment_set: MomentSet, name: str, colour: str = BLUE
    ) -> None:
        fraction = ccn_spectrum(points, self.levels, moment_set) / points.total_number
        axes.plot(self.levels, fraction, color=colour, lw=2, label=name)
        self._frame(axes, FRACTION)

    def stems(self, axes: Axes, points: Population) -> None:
        """Each point's share of the number at its s_c. One beyond the frame stands on its edge."""
        critical = critical_supersaturation(
            points.dry_diameter, points.kappa, points.temperature, constants=self.constants
        )
        place, share = np.clip(critical, *self.levels[[0, -1]]), points.number / points.total_number
        axes.vlines(place, 0, share, color=ORANGE, lw=1.2)
        axes.plot(place, share, "o", color=ORANGE, ms=4.5, clip_on=False)
        self._frame(axes, "Share of the number")

    def _counted(self, levels: FloatArray) -> FloatArray:
        return self.population.ccn(levels, constants=self.constants) / self.population.total_number

    def _frame(self, axes: Axes, quantity: str) -> None:
        across = "Supersaturation (%)" if quantity == FRACTION else "Critical supersaturation (%)"
        axes.set(xscale="log", xlim=self.levels[[0, -1]], xlabel=across, ylabel=quantity)
        axes.xaxis.set_major_formatter("{x:g}")
        axes.spines[["top", "right"]].set_visible(False)
        axes.set_ylim(0, 1.02 if quantity == FRACTION else max(1.3 * axes.dataLim.y1, 1e-3))


def errors_by_method(results: Results) -> Figure:
    """For both measures, a row of dots for each method, one per population, with a bar at their median."""
    figure = Figure(figsize=(10, 1.2 + 0.3 * len(results.summaries)), layout="constrained")
    left, right = figure.subplots(1, 2, sharey=True)
    for row, summary in enumerate(results.summaries):
        name, colour = summary.method.name, "0.5" if summary.method.baseline else BLUE
        scores = [entry.scores[name] for entry in results.scored if name in entry.scores]
        heights = row + 0.5 * ((0.5 + _GOLDEN_RATIO * np.arange(len(scores))) % 1 - 0.5)
        for axes, scale, errors, median in (
            (left, 100, [score.ccn for score in scores], summary.ccn.median),
            (right, 1, [score.fraction for score in scores], summary.fraction.median),
        ):
            axes.plot(scale * np.maximum(errors, _LEAST_ERROR), heights, ".", color=colour, alpha=0.6, ms=4)
            axes.plot([scale * np.maximum(median, _LEAST_ERROR)] * 2, [row - 0.4, row + 0.4], color="black")
    names = [
        f"{label(each.method.name)} ({each.method.numbers_stored} numbers)" for each in results.summaries
    ]
    left.set_yticks(range(len(names)), names, parse_math=False)
    left.invert_yaxis()
    # Each axis shows a decade at least, even if no population has CCN.
    left.update_datalim([(1.0, 0.0), (10.0, 0.0)])
    right.update_datalim([(0.001, 0.0), (0.01, 0.0)])
    for axes, measure in ((left, "CCN error in percent"), (right, "Fraction error")):
        axes.set(xscale="log", xlabel=f"{measure} (bar: median)")
        axes.xaxis.set_major_formatter("{x:g}")
        axes.xaxis.set_minor_formatter("")
        axes.grid(axis="x", alpha=0.3)
    return figure
