"""Droplets from an updraft, by lifting a parcel of air to its peak supersaturation."""

from dataclasses import asdict, dataclass, fields
from functools import lru_cache
from typing import Any, Final, NamedTuple

from numpy.typing import ArrayLike

from ccnquad._bridge import cells, library
from ccnquad._support import checks
from ccnquad._support.checks import FloatArray
from ccnquad.physics.kohler import PARTMC_CONSTANTS, Constants
from ccnquad.population import Population, point_arrays


@dataclass(frozen=True, kw_only=True)
class Air:
    """Properties of dry air, and gravity.

    Parameters
    ----------
    heat_capacity : float
        At constant pressure, J/kg/K.
    gas_constant : float
        J/kg/K.
    gravity : float
        m/s².
    thermal_accommodation : float
        Of air molecules on a droplet.
    """

    heat_capacity: float = 1004.0
    gas_constant: float = 287.05
    gravity: float = 9.81
    thermal_accommodation: float = 0.96

    def __post_init__(self) -> None:
        for field in fields(self):
            value = checks.scalar(field.name, getattr(self, field.name), library.limits(field.name))
            object.__setattr__(self, field.name, value)

    @property
    def _fortran_twin(self) -> library.Twin:
        return _in_fortran(self)


DRY_AIR: Final = Air()
ACCOMMODATION: Final = 1.0
LATENT_HEAT: Final = 2.5e6
ANY_UPDRAFT: Final = (0.0, library.limits("updraft")[1])


class Cloud(NamedTuple):
    """The peak supersaturation above cloud base, in percent, and the droplets that it makes, in m⁻³."""

    peak_supersaturation: FloatArray
    droplet_number: FloatArray


def activate(
    population: Population,
    updraft: ArrayLike,
    pressure: ArrayLike = 9e4,
    accommodation: float = ACCOMMODATION,
    latent_heat: float = LATENT_HEAT,
    constants: Constants = PARTMC_CONSTANTS,
    *,
    spread: ArrayLike = 0.0,
    updraft_range: tuple[float, float] = ANY_UPDRAFT,
    air: Air = DRY_AIR,
    cloud_number: ArrayLike = 0.0,
    cloud_water: ArrayLike = 0.0,
) -> Cloud:
    """Lift a population through cloud base, and count the points whose s_c the peak reaches.

    Parameters
    ----------
    population : Population
        Its temperature is that at cloud base. Points are taken as they are, so pass all the particles:
        for a few points that only stand for moments, use `fields.activate_moments`.
    updraft : array_like
        m/s. No updraft or a downdraft gives no droplets.
    pressure : array_like
        At cloud base, Pa.
    accommodation : float
        Condensation coefficient of water.
    latent_heat : float
        Of condensation, J/kg.
    constants : Constants
        Properties of water.
    spread : array_like
        Standard deviation of a Gaussian of updrafts about ``updraft``, m/s. The results are then means over
        all the air, to which downdrafts add nothing.
    updraft_range : tuple of float
        With a spread, updrafts outside this range add nothing either, m/s.
    air : Air
        Properties of dry air, and gravity.
    cloud_number, cloud_water : array_like
        Droplets that are there already, m⁻³, and their liquid water, kg/m³. They take up vapour, and so lower the
        peak. The droplets that are returned come from the aerosol given, and do not include them.

    Returns
    -------
    Cloud
        With the shape to which the arrays among the arguments broadcast. Scalars give scalars.
    """
    checks.instance("population", population, Population)
    found = cells.run(
        "activate_points",
        **point_arrays(population),
        **ascent(updraft_range, accommodation, latent_heat, constants, air),
        **rising_air(updraft, population.temperature, pressure, spread, cloud_number, cloud_water),
        constants=constants,
    )
    return Cloud(found["peak"], found["droplets"])


def rising_air(*values: ArrayLike) -> dict[str, Any]:
    """The arguments that may differ from cell to cell, by name."""
    names = "updraft", "temperature", "pressure", "spread", "cloud_number", "cloud_water"
    return dict(zip(names, values, strict=True))


def ascent(
    updraft_range: ArrayLike, accommodation: float, latent_heat: float, constants: Constants, air: Air
) -> dict[str, Any]:
    """Check the arguments that all cells share, and give all but the constants by name."""
    checks.instance("constants", constants, Constants)
    checks.instance("air", air, Air)
    checks.scalar("water_density", constants.water_density, library.limits("water_density"), "kg/m³")
    of_vapour = constants.gas_constant / constants.water_molar_mass
    checks.scalar("gas_constant / water_molar_mass", of_vapour, library.limits("gas_constant"), "J/kg/K")
    ends = checks.in_range("updraft_range", updraft_range, library.limits("updraft"), "m/s")
    if ends.shape != (2,) or ends[0] > ends[1]:
        raise ValueError(f"updraft_range must be the lowest updraft and then the highest, not {ends}")
    return {"updraft_range": ends, "accommodation": accommodation, "latent_heat": latent_heat, "air": air}


@lru_cache(maxsize=64)
def _in_fortran(air: Air) -> library.Twin:
    twin, status = library.define("air", library.namelist(asdict(air)))
    library.check(status, "air")
    return twin
