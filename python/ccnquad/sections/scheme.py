"""A layout with its species, and what can be done with a state of its sections."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, fields
from functools import cached_property
from typing import Any, Final

import numpy as np
from numpy.typing import ArrayLike

from ccnquad._bridge import library
from ccnquad._support import checks, notices
from ccnquad._support.atomic import PathLike
from ccnquad._support.checks import FloatArray
from ccnquad.activation.cloud import ACCOMMODATION, ANY_UPDRAFT, DRY_AIR, LATENT_HEAT, Air, ascent
from ccnquad.activation.droplets import Activation
from ccnquad.fields import wet_diameter
from ccnquad.physics.kohler import PARTMC_CONSTANTS, Constants
from ccnquad.population import Composition, Population
from ccnquad.sections import sources
from ccnquad.sections.cells import BySpecies, Cells, by_species
from ccnquad.sections.layout import Layout

MAX_SPECIES: Final = int(library.limits("species")[1])
_MAX_POINTS: Final = int(library.limits("points_per_section")[1])
_MASSES: Final = library.limits("mass")
_SIGNED_MASSES: Final = (-_MASSES[1], _MASSES[1])
_ANY_AMOUNT: Final = library.limits("amount")
_PRESSURES: Final = library.limits("pressure")
_DENSITIES: Final = library.limits("density")
_ACCOMMODATIONS: Final = library.limits("accommodation")
_FREE_PATHS: Final = library.limits("free_path")
# Enough for a count of the points to follow the smooth spectrum, and for rates as steep as that of settling.
_DEFAULT_POINTS: Final = 16


@dataclass(frozen=True)
class Species:
    """A dry aerosol material: its density in kg/m³, and its κ."""

    density: float
    kappa: float

    def __post_init__(self) -> None:
        vars(self).update(
            density=checks.scalar("density", self.density, _DENSITIES, "kg/m³"),
            kappa=checks.scalar("kappa", self.kappa, checks.KAPPA_RANGE),
        )


@dataclass(frozen=True, eq=False)
class Sections:
    """A layout with the host's species. ``len`` gives the number of sections.

    A state ``q`` is a plain array (section, 1 + species): number in m⁻³, then each species' mass in kg/m³, in the
    order of ``species``. States add and scale. Leading dimensions are cells, and every argument that may vary by
    cell broadcasts against them. No method changes its arguments.

    Parameters
    ----------
    layout : Layout
    species : mapping of str to Species
        Up to 32.
    constants : Constants
        Of water, for CCN and droplets.
    """

    layout: Layout
    species: Mapping[str, Species]
    constants: Constants = field(default=PARTMC_CONSTANTS, kw_only=True)

    @classmethod
    def load(
        cls,
        source: PathLike,
        species: Mapping[str, Species] | Composition,
        *,
        constants: Constants = PARTMC_CONSTANTS,
    ) -> "Sections":
        """Take the layout from a preset (``small``, ``standard`` or ``large``) or a TOML file.

        ``species`` may be the ``composition`` of a population, whose species the scheme then has.
        """
        if isinstance(species, Composition):
            species = dict(zip(species.species, map(Species, species.density, species.kappa), strict=True))
        return cls(Layout.load(source), species, constants=constants)

    @property
    def shape(self) -> tuple[int, int]:
        """The shape of one cell's state."""
        return len(self), 1 + len(self.species)

    def from_modes(
        self,
        number: ArrayLike,
        median_diameter: ArrayLike | None = None,
        sigma: ArrayLike | None = None,
        mass_fractions: Sequence[BySpecies] | None = None,
        *,
        masses: Sequence[BySpecies] | None = None,
    ) -> FloatArray:
        """The state of lognormal modes, with their exact number and masses.

        Parameters
        ----------
        number, median_diameter, sigma : array_like
            With the modes along the last axis, or one value for all: number concentration (m⁻³), number median
            dry diameter (m) and geometric standard deviation (1 to 4).
        mass_fractions : sequence of mappings
            For each mode, the proportions of its species by mass. They need not add up to 1.
        masses : sequence of mappings
            For each mode, its species in kg/m³, as a modal scheme holds them. Give this in place of
            ``median_diameter`` and ``mass_fractions``.
        """
        return sources.from_modes(self, number, median_diameter, sigma, mass_fractions, masses)

    def from_particles(self, number: ArrayLike, mass: ArrayLike) -> FloatArray:
        """The state of particles with weights ``number`` (m⁻³) and ``mass`` (particle, species), kg in one particle."""
        return sources.from_particles(self, number, mass)

    def from_population(self, population: Population) -> FloatArray:
        """The state of a population that has a composition, as from ``read(path, composition=True)``.

        Species are matched by name. They keep their masses, and take the scheme's densities and κ.
        """
        return sources.from_population(self, population)

    def condense(
        self,
        q: ArrayLike,
        amounts: BySpecies,
        *,
        by_section: bool = False,
        accommodation: float = 0.1,
        mean_free_path: ArrayLike = 6.5e-8,
    ) -> FloatArray:
        """Condense or evaporate each species, in proportion to the rates at which the particles take it up now.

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
        state = self._state(q)
        amount = by_species("amounts", amounts, self.species, _SIGNED_MASSES)
        by_section = by_section or (state.ndim == 2 and amount.ndim == 2)
        if by_section and (shapes := {np.shape(value)[-1:] for value in amounts.values()}) != {(len(self),)}:
            raise ValueError(
                f"amounts by section must each end in {len(self)} sections, not {sorted(shapes)}"
            )
        axes = 2 if by_section else 1
        sticking = checks.scalar("accommodation", accommodation, _ACCOMMODATIONS)
        free_path = checks.in_range("mean_free_path", mean_free_path, _FREE_PATHS, "m")
        cells = Cells(q=state.shape[:-2], amounts=amount.shape[:-axes], mean_free_path=free_path.shape)
        packed, asked, left = cells.pack(state, 2), cells.pack(amount, axes), cells.zeros(len(self.species))
        routine = "sections_condense_each" if by_section else "sections_condense"
        if cells.call(routine, self, packed, asked, sticking, cells.pack(free_path), left).any():
            # What is left of an amount that takes all there is may be rounding.
            scale = 1e-12 * np.abs(asked).reshape(-1, *left.shape).sum(axis=0)
            for name, rest, noise in zip(self.species, left, scale, strict=True):
                if (rest > noise).any():
                    raise ValueError(f"{name} has no particles to condense on{cells.place(rest > noise)}")
                if (rest < -noise).any():
                    place = cells.place(rest < -noise)
                    notices.warn(
                        f"less {name} evaporated than was asked{place}: there is no more", stacklevel=2
                    )
        return cells.unpack(packed)

    def coagulate(
        self,
        q: ArrayLike,
        time_step: float,
        temperature: ArrayLike = checks.DEFAULT_TEMPERATURE,
        pressure: ArrayLike = 101325.0,
    ) -> FloatArray:
        """Brownian coagulation over ``time_step`` (s) of any length, at ``temperature`` (K) and ``pressure`` (Pa)."""
        state, kelvins = self._state(q), _temperatures(temperature)
        pascals = checks.in_range("pressure", pressure, _PRESSURES, "Pa")
        step = checks.scalar("time_step", time_step, _ANY_AMOUNT, "s")
        cells = Cells(q=state.shape[:-2], temperature=kelvins.shape, pressure=pascals.shape)
        packed = cells.pack(state, 2)
        cells.call("sections_coagulate", self, packed, cells.pack(kelvins), cells.pack(pascals), step)
        return cells.unpack(packed)

    def remove(
        self, q: ArrayLike, rate: ArrayLike | Callable[[FloatArray, FloatArray], ArrayLike], time_step: float
    ) -> FloatArray:
        """First-order loss over ``time_step`` (s), in which mass and number are lost at their own rates.

        ``rate`` (s⁻¹) is one value, or one along its last axis for each of the `points` of ``q``, or a function that
        gives those from arrays of the points' dry diameter (m) and κ.
        """
        state = self._state(q)
        if callable(rate):
            rate = rate(*self._points(state, _DEFAULT_POINTS)[:2])
        rates = checks.in_range("rate", rate, _ANY_AMOUNT, "s⁻¹")
        if rates.shape[-1:] in ((), (1,)):
            rates = np.broadcast_to(rates, (*rates.shape[:-1], 2 * len(self)))
        if rates.shape[-1] not in range(2 * len(self), _MAX_POINTS * len(self) + 1, 2 * len(self)):
            raise ValueError(
                f"rate has {rates.shape[-1]} values, but needs one for each point: "
                f"2, 4, ... or {_MAX_POINTS} for each of {len(self)} sections"
            )
        step = checks.scalar("time_step", time_step, _ANY_AMOUNT, "s")
        cells = Cells(q=state.shape[:-2], rate=rates.shape[:-1])
        packed = cells.pack(state, 2)
        cells.call("sections_remove", self, packed, cells.pack(rates, 1), step)
        return cells.unpack(packed)

    def ccn(
        self, q: ArrayLike, supersaturation: ArrayLike, temperature: ArrayLike = checks.DEFAULT_TEMPERATURE
    ) -> FloatArray:
        """CCN in m⁻³, with the shape of the cells and then that of ``supersaturation`` (percent)."""
        state, kelvins = self._state(q), _temperatures(temperature)
        levels = checks.supersaturation(supersaturation)
        cells = Cells(q=state.shape[:-2], temperature=kelvins.shape)
        ccn = cells.zeros(levels.size)
        cells.call("sections_ccn", self, cells.pack(state, 2), cells.pack(kelvins), levels.ravel(), ccn)
        return cells.unpack(ccn).reshape(cells.shape + levels.shape)[()]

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
    ) -> Activation:
        """The peak supersaturation and droplets of an updraft, with each section's activated fractions and fluxes.

        The arguments after ``q`` are those of `ccnquad.activate`, with the ``temperature`` at cloud base.
        """
        state = self._state(q)
        settings = ascent(updraft_range, accommodation, latent_heat, self.constants, air)
        given = {
            "updraft": checks.in_range("updraft", updraft, library.limits("updraft"), "m/s"),
            "temperature": _temperatures(temperature),
            "pressure": checks.in_range("pressure", pressure, _PRESSURES, "Pa"),
            "spread": checks.in_range("spread", spread, library.limits("spread"), "m/s"),
        }
        cells = Cells(q=state.shape[:-2], **{name: array.shape for name, array in given.items()})
        cloud, shares = cells.zeros(2), cells.zeros(len(self), 4)
        status = cells.call(
            "sections_activate",
            self,
            cells.pack(state, 2),
            np.array([cells.pack(array) for array in given.values()], order="F"),
            settings,
            cloud,
            shares,
        )
        peak, droplets = (cells.unpack(row)[()] for row in cloud)
        of_number, of_mass, number_flux, mass_flux = (cells.unpack(shares[:, row]) for row in range(4))
        return Activation(
            peak, droplets, of_number, of_mass, number_flux, mass_flux, status.reshape(cells.shape)
        )

    def wet_diameter(
        self,
        q: ArrayLike,
        relative_humidity: ArrayLike,
        temperature: ArrayLike = checks.DEFAULT_TEMPERATURE,
        *,
        per_section: int = _DEFAULT_POINTS,
    ) -> FloatArray:
        """The diameter (m) of each of the `points` of ``q``, in equilibrium at a ``relative_humidity`` of 0 to 1."""
        state, kelvins = self._state(q), _temperatures(temperature)
        humidity = checks.in_range(
            "relative_humidity", relative_humidity, library.limits("relative_humidity")
        )
        cells = Cells(q=state.shape[:-2], relative_humidity=humidity.shape, temperature=kelvins.shape)
        diameter, kappa, _, _ = self._points(np.broadcast_to(state, cells.shape + self.shape), per_section)
        return wet_diameter(diameter, kappa, humidity, kelvins, constants=self.constants).wet_diameter

    def points(
        self,
        q: ArrayLike,
        temperature: float = checks.DEFAULT_TEMPERATURE,
        *,
        per_section: int = _DEFAULT_POINTS,
    ) -> Population:
        """One cell's particles as points with a ``composition``, which have each section's exact number and masses.

        Each section in turn gives ``per_section`` points, an even number up to 32. An empty one's have no number.
        """
        state = self._state(q)
        if state.ndim != 2:
            raise ValueError(
                f"q has shape {state.shape}, but points are those of one cell, of shape {self.shape}"
            )
        diameter, kappa, number, mass = self._points(state, per_section)
        composition = Composition(tuple(self.species), *self._properties(), mass)
        return Population(diameter, kappa, number, temperature, composition=composition)

    def __len__(self) -> int:
        return len(self.layout)

    def __post_init__(self) -> None:
        for name, kind in (("layout", Layout), ("species", Mapping), ("constants", Constants)):
            checks.instance(name, getattr(self, name), kind)
        if not 1 <= len(self.species) <= MAX_SPECIES:
            raise ValueError(f"species must name 1 to {MAX_SPECIES} species, not {len(self.species)}")
        for name, material in self.species.items():
            checks.instance("a species' name", name, str)
            checks.instance(f"species[{name!r}]", material, Species)
        vars(self).update(species=dict(self.species))
        _ = self._fortran_twin

    def __getstate__(self) -> dict[str, Any]:
        # The Fortran handle is an address in this process.
        return {entry.name: getattr(self, entry.name) for entry in fields(self)}

    @cached_property
    def _fortran_twin(self) -> Any:
        handle, bands = library.call("sections_handle"), self.layout.supersaturation_edges
        status = library.call(
            "define_sections",
            handle,
            np.array([*self.layout.kappa_edges, 0.0]),
            np.array([len(band) for band in bands], np.int32),
            np.array([*(edge for band in bands for edge in band), 0.0]),
            *self._properties(),
            self.constants,
        )
        library.check(status, "sections")
        return handle

    def _properties(self) -> tuple[FloatArray, FloatArray]:
        """Each species' density and κ."""
        materials = self.species.values()
        return np.array([each.density for each in materials]), np.array([each.kappa for each in materials])

    def _state(self, q: ArrayLike) -> FloatArray:
        state = checks.in_range("q", q, (-checks.NUMBER_RANGE[1], checks.NUMBER_RANGE[1]))
        if state.shape[-2:] != self.shape:
            raise ValueError(
                f"q has shape {state.shape}, but must end in {self.shape}: sections, and 1 + species"
            )
        checks.in_range("the masses q[..., 1:]", state[..., 1:], _SIGNED_MASSES, "kg/m³")
        return state

    def _points(self, state: FloatArray, per_section: int) -> list[FloatArray]:
        """Dry diameter, κ, number and the masses in one particle, for every cell."""
        if checks.whole_number("per_section", per_section, 2, _MAX_POINTS) % 2:
            raise ValueError(f"per_section must be even, not {per_section}")
        cells, count = Cells(q=state.shape[:-2]), per_section * len(self)
        results = [*(cells.zeros(count) for _ in range(3)), cells.zeros(count, len(self.species))]
        cells.call("sections_points", self, cells.pack(state, 2), *results)
        return [cells.unpack(result) for result in results]


def _temperatures(values: ArrayLike) -> FloatArray:
    return checks.in_range("temperature", values, checks.TEMPERATURE_RANGE, "K")
