"""What happens to sections through time."""

from collections.abc import Callable
from typing import Final, Unpack

import numpy as np
from numpy.typing import ArrayLike

from ccnquad._bridge import cells, library
from ccnquad._support import checks, notices
from ccnquad._support.checks import FloatArray
from ccnquad.sections.base import DEFAULT_POINTS, MAX_POINTS, BySpecies, CellOptions, SectionsBase, goes_on

_SIGNED_MASSES: Final = library.limits("signed_mass")


class Processes(SectionsBase):
    def condense(
        self,
        q: ArrayLike,
        amounts: BySpecies,
        *,
        by_section: bool = False,
        accommodation: float = 0.1,
        mean_free_path: ArrayLike = 6.5e-8,
        **options: Unpack[CellOptions],
    ) -> FloatArray:
        """Condense or evaporate each species, in proportion to the rates at which the particles take it up now.

        This is wrong for semi-volatile species in moist air, where it gives soot the nitrate of wet particles.
        Use `exchange` for those.

        Parameters
        ----------
        q : array_like
        amounts : mapping
            By species, kg per m³ of air; negative to evaporate. No more evaporates than there is, with a warning.
        by_section : bool
            Whether each amount has a last axis of sections, which says where it goes. For one cell, an amount with
            a value for each section is read so in any case.
        accommodation, mean_free_path : float
            The vapour's mass accommodation coefficient and mean free path (m), for Fuchs and Sutugin's uptake.
        """
        amount = self._by_species("amounts", amounts, _SIGNED_MASSES, options)
        by_section = by_section or (np.ndim(q) == 2 and amount.ndim == 2)
        if by_section and (shapes := {np.shape(value)[-1:] for value in amounts.values()}) != {(len(self),)}:
            raise ValueError(
                f"amounts by section must each end in {len(self)} sections, not {sorted(shapes)}"
            )
        routine = "condense_by_section" if by_section else "condense_sections"
        vapour = {"accommodation": accommodation, "mean_free_path": mean_free_path}
        found = self._run(routine, options, ["left_over"], q=q, amount=amount, **vapour)
        if not goes_on(options) and found["status"].any():
            self._report_left_over(
                found["left_over"], np.abs(amount).sum(axis=-2) if by_section else np.abs(amount)
            )
        state: FloatArray = found["q"]
        return state

    def coagulate(
        self,
        q: ArrayLike,
        time_step: float,
        temperature: ArrayLike = checks.DEFAULT_TEMPERATURE,
        pressure: ArrayLike = 101325.0,
        *,
        relative_humidity: ArrayLike | None = None,
        **options: Unpack[CellOptions],
    ) -> FloatArray:
        """Brownian coagulation over ``time_step`` (s) of any length, at ``temperature`` (K) and ``pressure`` (Pa).

        With a ``relative_humidity`` (0 to 1) the particles collide at their wet size.
        """
        air = {"temperature": temperature, "pressure": pressure, "relative_humidity": relative_humidity}
        state: FloatArray = self._run("coagulate_sections", options, q=q, time_step=time_step, **air)["q"]
        return state

    def remove(
        self,
        q: ArrayLike,
        rate: ArrayLike | Callable[[FloatArray, FloatArray], ArrayLike],
        time_step: float,
        **options: Unpack[CellOptions],
    ) -> FloatArray:
        """First-order loss over ``time_step`` (s), in which mass and number are lost at their own rates.

        ``rate`` (s⁻¹) is one value, or one along its last axis for each of the `points` of ``q``, or a function that
        gives those from arrays of the points' dry diameter (m) and κ. One rate for each cell needs a last axis of
        length 1.
        """
        if callable(rate):
            points = self._points(q, DEFAULT_POINTS, options)
            rate = rate(points["dry_diameter"], points["kappa"])
        elif 0 < np.ndim(rate) <= np.ndim(q) - 2 and np.shape(rate)[-1] == np.shape(q)[-3] > 1:
            raise ValueError(
                f"rate has shape {np.shape(rate)}, which may be meant for the cells or for their points. Give "
                "rate[..., None] for one rate in each cell, or an axis more than the cells have for one at each point"
            )
        rates = cells.numbers("rate", rate, goes_on(options))
        if rates.shape[-1:] in ((), (1,)):
            rates = np.broadcast_to(rates, (*rates.shape[:-1], 2 * len(self)))
        if rates.shape[-1] not in range(2 * len(self), MAX_POINTS * len(self) + 1, 2 * len(self)):
            raise ValueError(
                f"rate has {rates.shape[-1]} values, but needs one for each point: "
                f"2, 4, ... or {MAX_POINTS} for each of {len(self)} sections"
            )
        state: FloatArray = self._run("remove_from_sections", options, q=q, rate=rates, time_step=time_step)[
            "q"
        ]
        return state

    def _report_left_over(self, left: FloatArray, asked: FloatArray) -> None:
        """Both are by species. What is left of an amount that takes all there is may be rounding."""
        beyond_rounding = np.where(np.abs(left) > 1e-12 * asked, left, 0)
        for name, rest in zip(self.species, np.moveaxis(beyond_rounding, -1, 0), strict=True):
            if (rest > 0).any():
                raise ValueError(f"{name} has no particles to condense on{cells.place(rest > 0)}")
            if (rest < 0).any():
                notices.warn(
                    f"less {name} evaporated than was asked{cells.place(rest < 0)}: there is no more",
                    stacklevel=3,
                )
