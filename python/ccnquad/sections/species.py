"""The materials of which a host's particles are made."""

from dataclasses import dataclass

from ccnquad._bridge import library
from ccnquad._support import checks


@dataclass(frozen=True)
class Species:
    """A dry aerosol material: its density in kg/m³, and its κ."""

    density: float
    kappa: float

    def __post_init__(self) -> None:
        vars(self).update(
            density=checks.scalar("density", self.density, library.limits("density"), "kg/m³"),
            kappa=checks.scalar("kappa", self.kappa, checks.KAPPA_RANGE),
        )
