"""What sections tell: CCN, droplets, wet sizes and points."""

from typing import Any, Unpack

import numpy as np
from numpy.typing import ArrayLike

from ccnquad._bridge import cells
from ccnquad._support import checks
from ccnquad._support.checks import FloatArray
from ccnquad.activation.cloud import ACCOMMODATION, ANY_UPDRAFT, DRY_AIR, LATENT_HEAT, Air, ascent, rising_air
from ccnquad.activation.droplets import BY_CLASS, Activation, activation_of
from ccnquad.population import Composition, Population
from ccnquad.sections.base import DEFAULT_POINTS, CellOptions, SectionsBase, goes_on


class Outputs(SectionsBase):
    def ccn(
        self,
        q: ArrayLike,
        supersaturation: ArrayLike,
        temperature: ArrayLike = checks.DEFAULT_TEMPERATURE,
        **options: Unpack[CellOptions],
    ) -> FloatArray:
        """CCN in m⁻³, with the shape of the cells and then that of ``supersaturation`` (percent)."""
        levels = checks.supersaturation(supersaturation)
        found = self._run(
            "ccn_from_sections", options, q=q, temperature=temperature, supersaturation=levels.ravel()
        )
        ccn: FloatArray = found["ccn"]
        return ccn.reshape(ccn.shape[:-1] + levels.shape)[()]

    def activate(
        self,
        q: ArrayLike,
        updraft: ArrayLike,
        temperature: ArrayLike = checks.DEFAULT_TEMPERATURE,
        pressure: ArrayLike = 9e4,
        accommodation: float = ACCOMMODATION,
        latent_heat: float = LATENT_HEAT,
        *,
        spread: ArrayLike = 0.0,
        updraft_range: tuple[float, float] = ANY_UPDRAFT,
        air: Air = DRY_AIR,
        cloud_number: ArrayLike = 0.0,
        cloud_water: ArrayLike = 0.0,
        **options: Unpack[CellOptions],
    ) -> Activation:
        """The peak supersaturation and droplets of an updraft, with each section's activated fractions and fluxes.

        The arguments after ``q`` are those of `ccnquad.activate`, with the ``temperature`` at cloud base.
        """
        given = ascent(updraft_range, accommodation, latent_heat, self.constants, air)
        given |= rising_air(updraft, temperature, pressure, spread, cloud_number, cloud_water)
        return activation_of(self._run("activate_sections", options, BY_CLASS, q=q, **given))

    def wet_diameter(
        self,
        q: ArrayLike,
        relative_humidity: ArrayLike,
        temperature: ArrayLike = checks.DEFAULT_TEMPERATURE,
        *,
        per_section: int = DEFAULT_POINTS,
        **options: Unpack[CellOptions],
    ) -> FloatArray:
        """The diameter (m) of each of the `points` of ``q``, in equilibrium at a ``relative_humidity`` of 0 to 1."""
        air: dict[str, Any] = {"relative_humidity": relative_humidity, "temperature": temperature}
        shape = checks.broadcast_shape({"the cells of q": np.empty(np.shape(q)[:-2], bool), **air})
        state = cells.numbers("q", q, goes_on(options))
        points = self._points(np.broadcast_to(state, shape + state.shape[-2:]), per_section, options)
        dry = {name: points[name] for name in ("dry_diameter", "kappa")}
        status, threads = options.get("status"), options.get("threads", 1)
        found = cells.run(
            "wet_diameter", **dry, **air, constants=self.constants, threads=threads, go_on=goes_on(options)
        )
        if status is not None:
            status[...] = found["status"]
        wet: FloatArray = found["wet_diameter"]
        return wet

    def points(
        self,
        q: ArrayLike,
        temperature: float = checks.DEFAULT_TEMPERATURE,
        *,
        per_section: int = DEFAULT_POINTS,
    ) -> Population:
        """One cell's particles as points with a ``composition``, which have each section's exact number and masses.

        Each section in turn gives ``per_section`` points, an even number up to 32. An empty one's have no number.
        """
        if np.ndim(q) > 2:
            raise ValueError(
                f"q has shape {np.shape(q)}, but points are those of one cell, of shape {self.shape}"
            )
        found = self._points(q, per_section, {}, "mass")
        composition = Composition(tuple(self.species), *self._properties(), found["mass"])
        return Population(
            found["dry_diameter"], found["kappa"], found["number"], temperature, composition=composition
        )
