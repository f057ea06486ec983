"""Sections and a host's chemistry."""

from typing import Final, Unpack

import numpy as np
from numpy.typing import ArrayLike

from ccnquad._bridge import library
from ccnquad._support import checks
from ccnquad._support.checks import FloatArray
from ccnquad.sections.base import BySpecies, CellOptions, goes_on
from ccnquad.sections.processes import Processes

_MASSES: Final = library.limits("mass")


class Chemistry(Processes):
    def exchange(
        self,
        q: ArrayLike,
        amounts: BySpecies,
        time_step: float,
        *,
        temperature: ArrayLike,
        pressure: ArrayLike,
        relative_humidity: ArrayLike,
        vapour: BySpecies | None = None,
        accommodation: float = 0.1,
        **options: Unpack[CellOptions],
    ) -> FloatArray:
        """Share the host's bulk condensation and evaporation among the particles, as each `Species` partitions.

        Semi-volatile species relax toward equilibrium, and so move between sections even if their amount is zero.

        Parameters
        ----------
        q : array_like
        amounts : mapping
            By species, kg per m³ of air; negative to evaporate. No more evaporates than there is, with a warning.
        time_step : float
            s, of any length.
        temperature, pressure, relative_humidity : array_like
            K, Pa, and 0 to 1.
        vapour : mapping
            By species, the mean concentration of its gas during the step, as kg of the species per m³. It sets how
            fast a semi-volatile species moves. Zero, or none, means that it is not known.
        accommodation : float
            The vapours' mass accommodation coefficient.
        """
        amount = self._by_species("amounts", amounts, library.limits("signed_mass"), options)
        found = self._run(
            "exchange",
            options,
            ["left_over"],
            q=q,
            amount=amount,
            vapour=self._by_species("vapour", {} if vapour is None else vapour, _MASSES, options),
            time_step=time_step,
            temperature=temperature,
            pressure=pressure,
            relative_humidity=relative_humidity,
            accommodation=accommodation,
        )
        if not goes_on(options) and found["status"].any():
            self._report_left_over(found["left_over"], np.abs(amount))
        state: FloatArray = found["q"]
        return state

    def condensation_sink(
        self,
        q: ArrayLike,
        *,
        temperature: ArrayLike,
        pressure: ArrayLike,
        relative_humidity: ArrayLike,
        accommodation: float = 0.1,
        molar_mass: float = 0.098,
        **options: Unpack[CellOptions],
    ) -> FloatArray:
        """The rate (s⁻¹) at which the wet particles take up a vapour of ``molar_mass`` (kg/mol), as in `exchange`.

        Measured sinks, and nucleation rates that were fitted to them, mostly assume an ``accommodation`` of 1.
        """
        air = {"temperature": temperature, "pressure": pressure, "relative_humidity": relative_humidity}
        vapour = {"accommodation": accommodation, "molar_mass": molar_mass}
        sink: FloatArray = self._run("condensation_sink", options, q=q, **air, **vapour)["sink"]
        return sink

    def coagulation_sink(
        self,
        q: ArrayLike,
        dry_diameter: ArrayLike,
        *,
        temperature: ArrayLike,
        pressure: ArrayLike,
        relative_humidity: ArrayLike,
        **options: Unpack[CellOptions],
    ) -> FloatArray:
        """The rate (s⁻¹) at which nuclei of ``dry_diameter`` (m) are lost to the wet particles."""
        air = {"temperature": temperature, "pressure": pressure, "relative_humidity": relative_humidity}
        sink: FloatArray = self._run("coagulation_sink", options, q=q, dry_diameter=dry_diameter, **air)[
            "sink"
        ]
        return sink

    def add_nuclei(
        self,
        q: ArrayLike,
        number: ArrayLike,
        mass_fractions: BySpecies,
        *,
        growth_rate: ArrayLike,
        temperature: ArrayLike,
        pressure: ArrayLike,
        relative_humidity: ArrayLike,
        formed_diameter: float = 1.5e-9,
        dry_diameter: float = 1e-8,
        **options: Unpack[CellOptions],
    ) -> FloatArray:
        """Add the nuclei that survive the `coagulation_sink` while they grow to a size that sections resolve.

        ``number`` (m⁻³) form at ``formed_diameter`` (m), and grow at ``growth_rate`` (m/s) to ``dry_diameter`` (m).
        ``mass_fractions`` are the proportions of their species. The host takes what ``q`` gains from its vapours.
        """
        proportions = self._by_species("mass_fractions", mass_fractions, _MASSES, options)
        if not goes_on(options) and not proportions.any(axis=-1).all():
            raise ValueError("mass_fractions gives no species any mass")
        first = checks.scalar("formed_diameter", formed_diameter, checks.DIAMETER_RANGE, "m")
        state: FloatArray = self._run(
            "add_nuclei",
            options,
            q=q,
            number=number,
            proportions=proportions,
            formed_diameter=first,
            dry_diameter=checks.scalar("dry_diameter", dry_diameter, (first, checks.DIAMETER_RANGE[1]), "m"),
            growth_rate=growth_rate,
            temperature=temperature,
            pressure=pressure,
            relative_humidity=relative_humidity,
        )["q"]
        return state
