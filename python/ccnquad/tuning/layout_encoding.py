"""The genes of a layout of sections: its edges of κ, the edges in s_c within each band, and its groups."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Final

import numpy as np

from ccnquad._support.checks import FloatArray
from ccnquad.sections.layout import MAX_SECTIONS, Layout
from ccnquad.tuning.genes import NEUTRAL, Encoding, pick, rounded, signed

_PRESETS: Final = ("small", "standard", "large")
# A search for groups starts from `compact` where another starts from `small`.
_PRESETS_FOR_GROUPS: Final = ("compact", "standard", "large")

# How far the genes reach, in ln: an edge of κ; a band's share of the sections; its edges together; their spread.
_KAPPA_REACH: Final = 1.5
_BAND_REACH: Final = np.array([[0.8], [1.0], [0.4]])
# A single edge moves by up to this share of the usual gap in its band.
_EDGE_REACH: Final = 0.5
# The least step in ln between edges, which keeps them apart when they are rounded.
_LEAST_GAP: Final = 0.03
# The preset's edges below this s_c in percent stay. They part coarse particles for deposition, which CCN cannot judge.
_COARSE: Final = 0.01
# No edge moves above this s_c in percent, which is that of a cluster of molecules.
_HIGHEST: Final = 100.0
# Mineral dust stays in the soluble band, which has those edges.
_DUST_KAPPA: Final = 0.12
# New particles grow through the soluble band down to about this s_c, in percent.
_GROWN: Final = 0.6
# A band with fewer edges cannot spare any for them.
_EDGES_TO_SPARE: Final = 4
# The coarse group starts with a section for each edge below this s_c in percent, as in `compact`.
_COARSE_GROUP: Final = 0.075
# A cut between groups moves by up to this many sections.
_CUT_REACH: Final = 2.0
# How many numbers of groups are tried, and the highest.
_GROUP_COUNTS: Final = 3
_MOST_GROUPS: Final = 32


def nearest_preset(sections: int, grouped: bool = False) -> Layout:
    """The preset from which the search for so many sections starts."""
    presets = map(Layout.load, _PRESETS_FOR_GROUPS if grouped else _PRESETS)
    return min(presets, key=lambda preset: abs(len(preset) - sections))


@dataclass(frozen=True)
class LayoutEncoding(Encoding[Layout]):
    """Layouts of so many ``sections``, with the bands of the nearest preset.

    One gene moves each of the preset's edges of κ. Three for each band change its share of the sections, and
    shift and stretch its edges. The others move one edge each.
    """

    sections: int
    grouped: bool = False

    @property
    def genes(self) -> int:
        return self.sections - 1 - len(self._coarse) + _BAND_REACH.size * len(self._bands)

    @property
    def start(self) -> list[float]:
        return [NEUTRAL] * self.genes

    def candidate(self, fractions: list[float]) -> Layout:
        # The square makes most moves small, since the preset is good and each edge counts.
        moves, count = signed(fractions) * np.abs(signed(fractions)), len(self._bands)
        of_kappa, of_bands, of_edges = np.split(moves, np.cumsum([count - 1, _BAND_REACH.size * count]))
        weights, shifts, stretches = _BAND_REACH * of_bands.reshape(-1, count)
        by_band = np.split(of_edges, np.cumsum(self._edge_counts(weights))[:-1])
        *lower, soluble = map(_moved, self._bands, shifts, stretches, by_band)
        soluble = np.append(np.log(self._coarse), self._with_room_for_nuclei(soluble))
        kappa_edges = np.log(self.preset.kappa_edges) + _KAPPA_REACH * of_kappa
        highest = np.log(max(_DUST_KAPPA, self.preset.kappa_edges[-1]))
        return Layout(_apart(np.minimum(kappa_edges, highest)), tuple(map(_apart, (*lower, soluble))))

    @cached_property
    def preset(self) -> Layout:
        """That from which the search starts."""
        return nearest_preset(self.sections, self.grouped)

    @cached_property
    def _bands(self) -> list[FloatArray]:
        """Those of the preset's edges that may move, in ln s_c."""
        *lower, soluble = self.preset.supersaturation_edges
        return [np.log(edges) for edges in (*lower, soluble[len(self._coarse) :])]

    @cached_property
    def _coarse(self) -> list[float]:
        return [edge for edge in self.preset.supersaturation_edges[-1] if edge < _COARSE]

    def _edge_counts(self, weights: FloatArray) -> list[int]:
        running = np.cumsum([0, *(np.exp(weights) * [band.size for band in self._bands])])
        ends = np.round(running / running[-1] * (self.sections - len(self._bands) - len(self._coarse)))
        return [int(count) for count in np.diff(ends)]

    def _with_room_for_nuclei(self, edges: FloatArray) -> FloatArray:
        """Keep the preset's highest edge and widest gap, whether or not the runs have new particles."""
        if edges.size < _EDGES_TO_SPARE:
            return edges
        usual = _resampled(self._bands[-1], max(self._edge_counts(np.zeros(1))[-1], _EDGES_TO_SPARE))
        widest = np.diff(usual)[usual[:-1] > np.log(_GROWN)].max()
        raised = np.append(edges[:-1], max(edges[-1], usual[-1]))
        for place in reversed(range(edges.size - 1)):
            if raised[place + 1] - widest > np.log(_GROWN):
                raised[place] = max(edges[place], raised[place + 1] - widest)
        return raised


@dataclass(frozen=True)
class GroupedEncoding(Encoding[Layout]):
    """Layouts with groups that need at most so many ``tracers`` for so many ``species``.

    One gene picks the number of groups, which leaves a number of sections. Each band is a group, and the other
    groups are cut from the most soluble one. A gene moves each cut, and the rest are those of `LayoutEncoding`.
    """

    tracers: int
    species: int

    @property
    def genes(self) -> int:
        return 1 + max(self._choices) + max(edges.genes for edges in self._choices.values())

    @property
    def start(self) -> list[float]:
        return [0.5 / len(self._choices)] + [NEUTRAL] * (self.genes - 1)

    @cached_property
    def preset(self) -> Layout:
        """That which the result has to beat."""
        return Layout.load("compact")

    def candidate(self, fractions: list[float]) -> Layout:
        count, edges = pick(list(self._choices.items()), fractions[0])
        of_cuts, of_edges = fractions[1 : 1 + count], fractions[1 + max(self._choices) :]
        layout = edges.candidate(of_edges[: edges.genes])
        *lower, soluble = (len(band) + 1 for band in layout.supersaturation_edges)
        parts = min(count - len(lower), soluble)
        # The first cut parts the coarse particles from the rest, and the others divide that evenly.
        coarse = np.searchsorted(layout.supersaturation_edges[-1], _COARSE_GROUP)
        moves = signed(of_cuts[: parts - 1])
        cuts = np.linspace(coarse, soluble, parts)[:-1] + _CUT_REACH * moves * np.abs(moves)
        steps = np.arange(parts - 1)
        apart = np.maximum.accumulate(np.clip(np.sort(cuts.round()) - steps, 1, soluble - parts + 1)) + steps
        sizes = [*lower, *(int(size) for size in np.diff([0, *apart, soluble]))]
        names = (
            _numbered("soot", len(lower)) + ["coarse"] * (parts > 1) + _numbered("fine", max(parts - 1, 1))
        )
        return replace(layout, groups=tuple(zip(names, sizes, strict=True)))

    @cached_property
    def _choices(self) -> dict[int, LayoutEncoding]:
        """The edges for each number of groups that is tried, with the likeliest first."""
        groups = len(self.preset.groups)
        likeliest = min(self.tracers / (self.species + len(self.preset) / groups), _MOST_GROUPS)
        choices = {}
        for count in sorted(range(2, _MOST_GROUPS + 1), key=lambda count: abs(count - likeliest)):
            edges = LayoutEncoding(min(self.tracers - count * self.species, MAX_SECTIONS), grouped=True)
            if edges.sections > count > len(edges.preset.kappa_edges):
                choices[count] = edges
            if len(choices) == _GROUP_COUNTS:
                break
        return choices


def _numbered(name: str, count: int) -> list[str]:
    return [name] if count == 1 else [f"{name}{place + 1}" for place in range(count)]


def _resampled(edges: FloatArray, count: int) -> FloatArray:
    """Thinned or filled in to ``count``. A single edge lies in the middle."""
    places = np.linspace(0, 1, count) if count > 1 else np.full(count, 0.5)
    return np.interp(places, np.linspace(0, 1, edges.size), edges)


def _moved(preset: FloatArray, shift: float, stretch: float, moves: FloatArray) -> FloatArray:
    """A band's edges in ln s_c, one for each of the ``moves``."""
    gap, centre = np.ptp(preset) / max(moves.size - 1, 1), preset.mean()
    edges = _resampled(preset, moves.size) + _EDGE_REACH * gap * moves
    return np.sort(np.clip(centre + shift + np.exp(stretch) * (edges - centre), *np.log([_COARSE, _HIGHEST])))


def _apart(logs: FloatArray) -> tuple[float, ...]:
    """Values that rise strictly, from their logarithms in any order."""
    room = _LEAST_GAP * np.arange(logs.size)
    return rounded(np.exp(np.maximum.accumulate(np.sort(logs) - room) + room), 3)
