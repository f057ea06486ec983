"""The genes of the extended and the paper's pool: which kernels a set holds.

A free moment has two genes: a row of the pool, and a place in it. The last gene is the shape of the grid.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Final

from ccnquad.moments.kernels import MAX_ORDER, Kernel
from ccnquad.tuning.genes import Encoding, pick
from ccnquad.tuning.pools import ACTIVATION_ROWS, CENTRES, KAPPA_GRIDS, NUMBER, WIDTHS, Candidate, Rows

# By how much the degree of the reconstruction exceeds that of the set's own family.
_EXTRA_DEGREES: Final = (0, 1, 2, 3, 4, 6, 8)


@dataclass(frozen=True)
class KernelEncoding(Encoding[Candidate]):
    """Sets of number, the ``pinned`` kernels, and ``free`` more from ``rows``.

    With ``orders`` the spectrum is rebuilt from those Legendre orders. Otherwise four more genes give the centre
    and width of activation kernels, the degree of a whole family of them, and that of the reconstruction.
    ``fast`` gives all free moments to the family, and rebuilds the spectrum from it alone.
    """

    rows: Rows
    pinned: tuple[Kernel, ...]
    free: int
    orders: tuple[int, ...] = ()
    fast: bool = False

    @property
    def genes(self) -> int:
        return len(self._settings) + 2 * self.free + 1

    @property
    def start(self) -> list[float]:
        """Where there are families, the largest, placed as in ``ccn8``."""
        preset = (Candidate.activation_centre, Candidate.activation_width, self._degrees[-1], 0)
        pairs = zip(self._settings, preset, strict=False)
        return [(options.index(value) + 0.5) / len(options) for options, value in pairs]

    def candidate(self, fractions: list[float]) -> Candidate:
        """The order of the free moments does not matter to the result."""
        *genes, grid = fractions
        candidate = self._without_grid(iter(genes))
        if any(kernel.kappa_order for kernel in candidate.kernels):
            return replace(candidate, grid=pick(KAPPA_GRIDS, grid))
        return candidate

    def _without_grid(self, genes: Iterator[float]) -> Candidate:
        if self.orders:
            kernels = (NUMBER, *self.pinned, *self._draw(genes, self.free, ()))
            return Candidate(kernels, reconstruction_orders=self.orders)
        centre, width, degree, extra = (pick(options, next(genes)) for options in self._settings)
        family = ACTIVATION_ROWS[int(degree) - 2] if degree else (NUMBER,)
        kernels = (*family, *self.pinned, *self._draw(genes, self.free - int(degree), family))
        rebuilt = int(min(max(degree, 2) + extra, MAX_ORDER))
        return Candidate(kernels, centre, width, 0 if rebuilt == degree else rebuilt)

    @cached_property
    def _degrees(self) -> tuple[int, ...]:
        return (self.free,) if self.fast else (0, *range(2, min(self.free, MAX_ORDER) + 1))

    @cached_property
    def _settings(self) -> tuple[tuple[float, ...], ...]:
        return () if self.orders else (CENTRES, WIDTHS, self._degrees, (0,) if self.fast else _EXTRA_DEGREES)

    @cached_property
    def _kernels(self) -> list[Kernel]:
        return [kernel for row in self.rows for kernel in row]

    @cached_property
    def _place(self) -> dict[Kernel, int]:
        return {kernel: place for place, kernel in enumerate(self._kernels)}

    def _draw(self, genes: Iterator[float], count: int, family: tuple[Kernel, ...]) -> list[Kernel]:
        """Different kernels: one that is taken gives way to the next in the pool."""
        held = {self._place.get(kernel) for kernel in (*self.pinned, *family)}
        drawn: set[int] = set()
        for _ in range(count):
            place = self._place[pick(pick(self.rows, next(genes)), next(genes))]
            while place in held or place in drawn:
                place = (place + 1) % len(self._kernels)
            drawn.add(place)
        return [self._kernels[place] for place in sorted(drawn)]
