"""Ways into sections."""

from collections.abc import Sequence
from typing import Any, Final, Unpack

import numpy as np
from numpy.typing import ArrayLike

from ccnquad._bridge import cells, library
from ccnquad._support import checks
from ccnquad._support.checks import FloatArray
from ccnquad.population import Population
from ccnquad.sections.base import BySpecies, CellOptions, SectionsBase, goes_on

_MASSES: Final = library.limits("mass")
_ANY_AMOUNT: Final = library.limits("amount")


class Sources(SectionsBase):
    def from_modes(
        self,
        number: ArrayLike,
        median_diameter: ArrayLike | None = None,
        sigma: ArrayLike | None = None,
        mass_fractions: Sequence[BySpecies] | None = None,
        *,
        masses: Sequence[BySpecies] | None = None,
        **options: Unpack[CellOptions],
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
        by_mass = masses is not None
        if sigma is None or by_mass != (median_diameter is None) or by_mass != (mass_fractions is None):
            raise ValueError(
                "give number and sigma, with either median_diameter and mass_fractions, or masses"
            )
        name, modes = ("masses", masses) if by_mass else ("mass_fractions", mass_fractions)
        if not isinstance(modes, Sequence) or isinstance(modes, str):
            raise ValueError(f"{name} must be a list with a mapping of species for each mode")
        each = [
            self._by_species(f"{name}[{i}]", mode, _MASSES if by_mass else _ANY_AMOUNT, options)
            for i, mode in enumerate(modes)
        ]
        named = {"number": number, "sigma": sigma, "median_diameter": median_diameter}
        go_on = goes_on(options)
        given: dict[str, Any] = {
            key: cells.numbers(key, value, go_on) for key, value in named.items() if value is not None
        }
        count = max((array.shape[-1] for array in given.values() if array.ndim), default=len(each))
        count = count if len(each) == 1 else len(each)
        for key, array in given.items():
            if array.shape[-1:] not in ((), (1,), (count,)):
                raise ValueError(f"{key} has {array.shape[-1]} modes, but there are {count}")
            given[key] = np.broadcast_to(array, (*array.shape[:-1], count))
        shape = checks.broadcast_shape({f"{name}[{i}]": array[..., 0] for i, array in enumerate(each)})
        mass = np.zeros((*shape, count, len(self.species)))
        for i in range(count):
            mass[..., i, :] = each[i % len(each)]
        if not by_mass:
            largest = mass.max(axis=-1, keepdims=True)
            if not go_on and (blank := (largest[..., 0] <= 0) & (given["number"] > 0)).any():
                raise ValueError(f"mass_fractions[{np.argwhere(blank)[0, -1]}] gives no species any mass")
            mass /= np.maximum(largest, np.finfo(float).tiny)
        q: FloatArray = self._run("add_modes", options, q=np.zeros(self.shape), mass=mass, **given)["q"]
        return q

    def from_particles(
        self, number: ArrayLike, mass: ArrayLike, **options: Unpack[CellOptions]
    ) -> FloatArray:
        """The state of particles with weights ``number`` (m⁻³) and ``mass`` (particle, species), kg in one particle."""
        if np.ndim(mass) < 2 or np.shape(mass)[-1] != len(self.species):
            raise ValueError(
                f"mass has shape {np.shape(mass)}, but must end in (particle, {len(self.species)} species)"
            )
        weights, count = (
            cells.numbers("number", number, goes_on(options)),
            np.shape(mass)[-2],
        )
        if weights.shape[-1:] not in ((), (count,)):
            raise ValueError(f"number has {weights.shape[-1]} particles, but mass has {count}")
        weights = np.broadcast_to(weights, (*weights.shape[:-1], count))
        q: FloatArray = self._run(
            "add_particles", options, q=np.zeros(self.shape), number=weights, mass=mass
        )["q"]
        return q

    def from_population(self, population: Population) -> FloatArray:
        """The state of a population that has a composition, as from ``read(path, composition=True)``.

        Species are matched by name. They keep their masses, and take the scheme's densities and κ.
        """
        checks.instance("population", population, Population)
        if population.composition is None:
            raise ValueError("the population has no species; read PartMC output with composition=True")
        columns = dict(zip(population.composition.species, population.composition.mass.T, strict=True))
        present = {name: column for name, column in columns.items() if column.any()}
        mass = self._by_species("the population", present, _MASSES, {})
        return self.from_particles(
            population.number, np.broadcast_to(mass, (len(population), len(self.species)))
        )
