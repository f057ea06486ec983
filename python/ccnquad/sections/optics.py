"""What a state of sections does to light."""

from functools import partial
from typing import Unpack

from numpy.typing import ArrayLike

from ccnquad._support import checks
from ccnquad.optics.refraction import Light, Refraction, find_light
from ccnquad.sections.base import CellOptions, SectionsBase


class Optics(SectionsBase):
    def optics(
        self,
        q: ArrayLike,
        refraction: Refraction,
        *,
        relative_humidity: ArrayLike = 0.0,
        temperature: ArrayLike = checks.DEFAULT_TEMPERATURE,
        even_soot: bool = False,
        exact: bool = False,
        **options: Unpack[CellOptions],
    ) -> Light:
        """What ``q`` does to light, in equilibrium at ``relative_humidity`` (0 to 1) and ``temperature`` (K).

        A section's particles differ in their cores and κ, unless ``even_soot`` says that all have its composition.
        With ``exact``, Mie theory is solved for many sizes in place of the tables that a host uses.
        """
        run = partial(
            self._run, "optics_of_sections", options, q=q, temperature=temperature, even_soot=even_soot
        )
        return find_light(run, refraction, list(self.species), relative_humidity, exact)
