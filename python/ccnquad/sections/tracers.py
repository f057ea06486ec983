"""A state as the tracers that a host carries."""

from typing import Unpack

from numpy.typing import ArrayLike

from ccnquad._support.checks import FloatArray
from ccnquad.sections.base import CellOptions, SectionsBase


class Tracers(SectionsBase):
    @property
    def tracer_names(self) -> tuple[str, ...]:
        """Each section's number, as ``number_01``, and then species by species each group's mass, as ``SO4_fine``."""
        numbers = [f"number_{section + 1:02d}" for section in range(len(self))]
        masses = [
            f"{species}_{group}"
            for species in self.species
            for group in self.layout.group_names
            if species not in self.lacks.get(group, ())
        ]
        return (*numbers, *masses)

    @property
    def tracer_units(self) -> tuple[str, ...]:
        """``m-3`` for numbers. Masses are in ``fg m-3``, 10⁻¹⁸ kg/m³, which makes them as large as numbers."""
        return ("m-3",) * len(self) + ("fg m-3",) * (len(self.tracer_names) - len(self))

    def pack(self, q: ArrayLike, **options: Unpack[CellOptions]) -> FloatArray:
        """The tracers of ``q``, along a last axis. Packing is linear, so it serves for emissions too."""
        tracers: FloatArray = self._run("pack", options, q=q)["tracers"]
        return tracers

    def unpack(self, tracers: ArrayLike, **options: Unpack[CellOptions]) -> FloatArray:
        """The state of any ``tracers`` that transport leaves, with each species' mass.

        A negative tracer is filled from the others of its species, or from the other numbers. Mass with far too few
        particles is given the number that suits its section.
        """
        state: FloatArray = self._run("unpack", options, tracers=tracers)["q"]
        return state

    def misplaced_share(self, tracers: ArrayLike, **options: Unpack[CellOptions]) -> FloatArray:
        """How far transport has pulled the ``tracers`` apart, from 0 to 1. Mixing alone leaves zero.

        It is the share of each cell's particles that have a negative number, or a mean size or κ beyond their edges.
        """
        share: FloatArray = self._run("misplaced_share", options, tracers=tracers)["share"]
        return share
