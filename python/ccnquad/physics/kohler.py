"""Exact critical points of the κ-Köhler curve."""

import math
from dataclasses import asdict, dataclass, fields
from functools import lru_cache
from typing import Any, Final

import numpy as np
from numpy.typing import ArrayLike

from ccnquad._bridge import cells, library
from ccnquad._support import checks
from ccnquad._support.checks import FloatArray


@dataclass(frozen=True, kw_only=True)
class Constants:
    """Properties of water in the Kelvin term. The defaults are PartMC's.

    Parameters
    ----------
    surface_tension : float
        N/m. CAM uses 0.076.
    water_molar_mass : float
        kg/mol.
    water_density : float
        kg/m³.
    gas_constant : float
        J/mol/K.
    """

    surface_tension: float = 0.073
    water_molar_mass: float = 0.018
    water_density: float = 1000.0
    gas_constant: float = 8.314472

    def __post_init__(self) -> None:
        for field in fields(self):
            value = checks.scalar(field.name, getattr(self, field.name), library.limits("constant"))
            object.__setattr__(self, field.name, value)
        kelvin = 4 * self.surface_tension * self.water_molar_mass / (self.gas_constant * self.water_density)
        low, high = library.limits("kelvin")
        if not low <= kelvin <= high:
            raise ValueError(
                f"constants give 4·surface_tension·water_molar_mass/(gas_constant·water_density) = {kelvin:.3g} "
                f"m·K, outside {low:g} to {high:g}; they must be in SI units"
            )

    @property
    def _fortran_twin(self) -> Any:
        return _in_fortran(self)


@lru_cache(maxsize=64)
def _in_fortran(constants: Constants) -> library.Twin:
    twin, status = library.define("constants", library.namelist(asdict(constants)))
    library.check(status, "constants")
    return twin


PARTMC_CONSTANTS: Final = Constants()


def critical_supersaturation(
    dry_diameter: ArrayLike,
    kappa: ArrayLike,
    temperature: ArrayLike,
    *,
    constants: Constants = PARTMC_CONSTANTS,
) -> FloatArray:
    """Supersaturation at which particles activate, in percent.

    Parameters
    ----------
    dry_diameter, kappa, temperature : array_like
        In m and K. They broadcast against each other, and scalars give a scalar.
    constants : Constants
        Properties of water.
    """
    diameter = checks.in_range("dry_diameter", dry_diameter, checks.DIAMETER_RANGE, "m")
    return _each_particle("supersaturation", "dry_diameter", diameter, kappa, temperature, constants)


def critical_wet_diameter(
    dry_diameter: ArrayLike,
    kappa: ArrayLike,
    temperature: ArrayLike,
    *,
    constants: Constants = PARTMC_CONSTANTS,
) -> FloatArray:
    """Droplet diameter at the peak of the Köhler curve, in m. Arguments as for `critical_supersaturation`."""
    diameter = checks.in_range("dry_diameter", dry_diameter, checks.DIAMETER_RANGE, "m")
    return _each_particle("wet_diameter", "dry_diameter", diameter, kappa, temperature, constants)


def activation_diameter(
    supersaturation: ArrayLike,
    kappa: ArrayLike,
    temperature: ArrayLike,
    *,
    constants: Constants = PARTMC_CONSTANTS,
) -> FloatArray:
    """Critical dry diameter in m: larger particles activate at ``supersaturation`` (percent).

    This inverts `critical_supersaturation`. The result is held within 1e-11 to 1e-2 m.
    """
    return _each_particle(
        "dry_diameter",
        "supersaturation",
        checks.supersaturation(supersaturation),
        kappa,
        temperature,
        constants,
    )


def _each_particle(
    result: str, name: str, given: FloatArray, kappa: ArrayLike, temperature: ArrayLike, constants: Constants
) -> FloatArray:
    checks.instance("constants", constants, Constants)
    kappas = checks.in_range("kappa", kappa, checks.KAPPA_RANGE)
    kelvins = checks.in_range("temperature", temperature, checks.TEMPERATURE_RANGE, "K")
    try:
        shape = np.broadcast_shapes(given.shape, kappas.shape, kelvins.shape)
    except ValueError:
        raise ValueError(
            f"{name}, kappa and temperature have shapes {given.shape}, {kappas.shape} and {kelvins.shape}, "
            "which do not broadcast"
        ) from None
    if math.prod(shape) > checks.MAX_PARTICLES:
        raise ValueError(f"{name} and kappa broadcast past the limit of {checks.MAX_PARTICLES:,} particles")
    # Particles at one temperature make one cell, and share vectors.
    rows = (-1,) if kelvins.size == 1 else (-1, 1)
    particles: dict[str, Any] = {
        key: np.broadcast_to(values, shape).reshape(rows)
        for key, values in ((name, given), ("kappa", kappas))
    }
    kelvins = kelvins.reshape(()) if kelvins.size == 1 else np.broadcast_to(kelvins, shape).ravel()
    routine = "critical_supersaturation" if name == "dry_diameter" else "activation_diameter"
    found: FloatArray = cells.run(routine, [result], **particles, temperature=kelvins, constants=constants)[
        result
    ]
    return found.reshape(shape)[()]
