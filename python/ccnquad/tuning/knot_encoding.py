"""The genes of the local pool: where the knots of the local kernels lie."""

from dataclasses import dataclass
from functools import cached_property
from typing import Final

import numpy as np

from ccnquad._support.checks import FloatArray
from ccnquad.moments.kernels import KNOT_RANGE, KNOT_RATIOS, Kernel, local_family
from ccnquad.moments.moment_set import MomentSet
from ccnquad.tuning.genes import NEUTRAL, Encoding, rounded, signed
from ccnquad.tuning.pools import Candidate

# How far all knots may move together, in ln s_c: from coarse sea salt to a fresh nucleation mode.
_SHIFT: Final = 2.0
_STRETCH: Final = 1.6
# Room in ln s_c for the rounding of the knots, which must stay within their limits.
_MARGIN: Final = 0.011


@dataclass(frozen=True)
class KnotEncoding(Encoding[Candidate]):
    """Sets of ``free + 1`` local kernels, which add up to number, and the ``pinned`` kernels.

    The knots start from those of the preset ``spectrum``. Two genes shift and stretch them all, and one gene
    for each knot moves it by up to its distance from its neighbours.
    """

    pinned: tuple[Kernel, ...]
    free: int

    @property
    def genes(self) -> int:
        return 2 + self._preset.size

    @property
    def start(self) -> list[float]:
        return [NEUTRAL] * self.genes

    def candidate(self, fractions: list[float]) -> Candidate:
        shift, stretch, *moves = signed(fractions)
        centre = self._preset.mean()
        moved = np.sort(self._preset + np.gradient(self._preset) * moves)
        knots = centre + _SHIFT * shift + _STRETCH**stretch * (moved - centre)
        return Candidate(
            (*local_family(self.free + 1), *self.pinned), knots=rounded(np.exp(_within_limits(knots)), 4)
        )

    @cached_property
    def _preset(self) -> FloatArray:
        """The preset's knots in ln s_c, thinned or filled in to the count that the kernels need."""
        knots = np.log(MomentSet.load("spectrum").knots)
        return np.interp(np.linspace(0, knots.size - 1, self.free + 3), np.arange(knots.size), knots)


def _within_limits(knots: FloatArray) -> FloatArray:
    (least, greatest), (low, high) = np.log([KNOT_RATIOS, KNOT_RANGE]) + np.array([_MARGIN, -_MARGIN])
    extra = np.clip(np.diff(knots), least, greatest) - least
    room = high - low - least * extra.size
    offsets = np.cumsum([0, *(least + extra * room / max(extra.sum(), room))])
    return np.asarray(offsets + np.clip(np.mean(knots - offsets), low, high - offsets[-1]))
