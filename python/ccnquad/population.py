"""A population: weighted points in dry diameter and κ."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ccnquad._support import checks
from ccnquad._support.checks import FloatArray
from ccnquad.physics.kohler import PARTMC_CONSTANTS, Constants, critical_supersaturation

_SLAB = 2**16


@dataclass(frozen=True, eq=False)
class Composition:
    """The dry species of a population's particles.

    Parameters
    ----------
    species : tuple of str
        Their names. Water is not among them.
    density, kappa : ndarray
        Of each species; density in kg/m³.
    mass : ndarray
        Of each species in one particle of each point, kg, with shape (point, species).
    """

    species: tuple[str, ...]
    density: FloatArray
    kappa: FloatArray
    mass: FloatArray

    def has_species_of(self, other: "Composition") -> bool:
        """Tell whether ``other`` has the same species in the same order."""
        return self.species == other.species and np.array_equal(
            [self.density, self.kappa], [other.density, other.kappa]
        )


@dataclass(frozen=True, eq=False, init=False, repr=False)
class Population:
    """Weighted points, whether 10⁵ simulated particles or a quadrature of nine.

    Parameters
    ----------
    dry_diameter : array_like
        Volume-equivalent dry diameter of each point, m.
    kappa : array_like
        Hygroscopicity of each point, or one value for all.
    number : array_like
        Number concentration that each point stands for, m⁻³, or one value for all.
    temperature : float
        Air temperature, K.
    composition : Composition, optional
        The points' species, as ``read(source, composition=True)`` keeps them.

    The arrays are copied, and the attributes of the same names are read-only.
    """

    dry_diameter: FloatArray
    kappa: FloatArray
    number: FloatArray
    temperature: float
    composition: Composition | None

    def __init__(
        self,
        dry_diameter: ArrayLike,
        kappa: ArrayLike,
        number: ArrayLike,
        temperature: float = checks.DEFAULT_TEMPERATURE,
        *,
        composition: Composition | None = None,
    ) -> None:
        size = None
        for name, values, limits, unit in (
            ("dry_diameter", dry_diameter, checks.DIAMETER_RANGE, "m"),
            ("kappa", kappa, checks.KAPPA_RANGE, ""),
            ("number", number, checks.NUMBER_RANGE, "m⁻³"),
        ):
            if getattr(values, "size", 0) > checks.MAX_PARTICLES:
                raise ValueError(f"{name} holds more than the limit of {checks.MAX_PARTICLES:,} particles")
            array = checks.in_range(name, values, limits, unit)
            if array.ndim > 1:
                raise ValueError(f"{name} must be one-dimensional, not of shape {array.shape}")
            if size is None:
                size = array.size
            if array.ndim == 1 and array.size != size:
                raise ValueError(f"{name} has length {array.size}, but dry_diameter has length {size}")
            owned = np.broadcast_to(array, (size,)).copy()
            owned.flags.writeable = False
            object.__setattr__(self, name, owned)
        object.__setattr__(self, "temperature", checks.temperature(temperature))
        if composition is not None:
            checks.instance("composition", composition, Composition)
            if np.shape(composition.mass) != (wanted := (size, len(composition.species))):
                raise ValueError(f"composition.mass has shape {np.shape(composition.mass)}, not {wanted}")
        object.__setattr__(self, "composition", composition)

    def __reduce__(self) -> tuple[partial["Population"], tuple[FloatArray, FloatArray, FloatArray, float]]:
        rebuild = partial(Population, composition=self.composition)
        return rebuild, (self.dry_diameter, self.kappa, self.number, self.temperature)

    def __len__(self) -> int:
        return self.dry_diameter.size

    def __repr__(self) -> str:
        return f"<Population of {len(self)} points, {self.total_number:.6g} m⁻³, {self.temperature:g} K>"

    @property
    def total_number(self) -> float:
        """Number concentration of all particles, m⁻³."""
        return float(self.number.sum())

    def ccn(self, supersaturation: ArrayLike, *, constants: Constants = PARTMC_CONSTANTS) -> FloatArray:
        """Counted CCN in m⁻³: the number of all points whose exact s_c is at most ``supersaturation`` (percent)."""
        levels = checks.supersaturation(supersaturation)
        ordered, place = np.unique(levels, return_inverse=True)
        between = np.zeros(ordered.size + 1)
        for first in range(0, len(self), _SLAB):
            slab = slice(first, first + _SLAB)
            critical = critical_supersaturation(
                self.dry_diameter[slab], self.kappa[slab], self.temperature, constants=constants
            )
            between += np.bincount(np.searchsorted(ordered, critical), self.number[slab], between.size)
        counted = np.minimum(between.cumsum(), self.total_number)
        ccn: FloatArray = counted[place.ravel()].reshape(levels.shape)
        return ccn[()]


def points_in_use(slots: Mapping[str, FloatArray], temperature: float) -> Population:
    """The population in Fortran's ``dry_diameter``, ``kappa`` and ``number``, whose unused slots have no number."""
    used = slots["number"] > 0
    return Population(slots["dry_diameter"][used], slots["kappa"][used], slots["number"][used], temperature)


def point_arrays(population: Population) -> dict[str, Any]:
    """A population's points as the arguments of a Fortran routine."""
    return {"dry_diameter": population.dry_diameter, "kappa": population.kappa, "number": population.number}
