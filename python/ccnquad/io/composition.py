"""From the species in each particle to its dry diameter and κ, by PartMC's rules."""

import re
from collections.abc import Sequence

import numpy as np

from ccnquad._support import checks
from ccnquad._support.checks import FloatArray
from ccnquad.io.request import Request
from ccnquad.physics.kohler import PARTMC_CONSTANTS
from ccnquad.population import Composition

Species = dict[int, tuple[float, float]]
"""The density and κ of each dry species, by its index among all species."""

_WATER_MOLAR_VOLUME = PARTMC_CONSTANTS.water_molar_mass / PARTMC_CONSTANTS.water_density  # m³/mol
_WATER = re.compile(r"(?:.*\.)?(?:h2o|water)(?:_aq|\(aq\)|_l)?", re.IGNORECASE)  # CAMP prefixes the phase


def is_water(name: str) -> bool:
    """Tell whether a species' name is one of those that PartMC and CAMP runs give to water."""
    return bool(_WATER.fullmatch(name))


def species_kappa(name: str, kappa: float, ions: float, density: float, molar_mass: float) -> float:
    """Return a dry species' κ: as given, or that of an ideal solute with ``ions`` ions."""
    checks.scalar(f"the number of ions of species {name!r}", ions, (0, np.inf))
    if ions > 0:
        if kappa != 0:
            raise ValueError(f"species {name!r} has both {ions:g} ions and kappa = {kappa:g}; set only one")
        checks.scalar(f"the molar mass of species {name!r}", molar_mass, (1e-6, 1e6), "kg/mol")
        kappa = ions * _WATER_MOLAR_VOLUME * density / molar_mass
    return checks.scalar(f"the kappa of species {name!r}", kappa, checks.KAPPA_RANGE)


def particle_place(index: int) -> str:
    """Word a particle's place both ways, since PartMC counts from 1 and Python from 0."""
    return f"particle {index + 1} (index {index})"


def size_and_kappa(
    volume: FloatArray, solute: FloatArray, request: Request, first: int = 0
) -> tuple[FloatArray, FloatArray | float]:
    """Turn, in place, dry volume (m³) into dry diameter and κ·volume into κ. ``first`` numbers particles."""
    if (wet := volume <= 0).any():
        raise ValueError(
            f"{particle_place(first + int(np.argmax(wet)))} has no dry mass (it is pure water or empty), "
            f"so it has no dry diameter or kappa; {np.count_nonzero(wet)} of {wet.size} particles are so"
        )
    with np.errstate(over="ignore", invalid="ignore"):
        solute /= volume
        volume *= 6 / np.pi
    diameter = np.cbrt(volume, out=volume)
    low, high = checks.DIAMETER_RANGE
    if (bad := ~((diameter >= low) & (diameter <= high))).any():
        index = int(np.argmax(bad))
        raise ValueError(
            f"{particle_place(first + index)} has a dry diameter of {diameter[index]:g} m, outside the "
            f"possible {low:g} to {high:g} m; check its masses for fill values"
        )
    given = request.replacing_kappa()
    return diameter, solute if given is None else given


def note_fractal(detail: str, request: Request) -> None:
    """Say that PartMC's own diameters differ from those used here."""
    request.notes.append(
        f"the particles are fractal{detail}; the volume-equivalent dry diameter is used, which differs from "
        "the diameter that PartMC reports"
    )


def note_frozen(frozen: FloatArray, number: FloatArray, request: Request) -> None:
    """Say so if some particles are ice."""
    if (ice := frozen > 0).any():
        share = number[ice].sum() / (number.sum() or 1)
        request.notes.append(
            f"{ice.sum()} particles ({100 * share:.3g} % of the number) are frozen; they count as CCN like the "
            "others, by their dry size and κ"
        )


def of_species(names: Sequence[str], dry: Species, mass: FloatArray) -> Composition:
    """Return the composition of particles with ``mass`` by (particle, dry species)."""
    density, kappa = np.reshape(list(dry.values()), (-1, 2)).T.copy()
    return Composition(tuple(names[index] for index in dry), density, kappa, mass)


def dry_species(names: Sequence[str], water_index: int | None = None) -> list[int]:
    """Return the indices of the species that are not water by name or by the 0-based ``water_index``."""
    return [index for index, name in enumerate(names) if index != water_index and not is_water(name)]
