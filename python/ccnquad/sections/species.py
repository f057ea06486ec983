"""The materials of which a host's particles are made."""

from dataclasses import KW_ONLY, dataclass
from typing import Final, Literal, get_args

from ccnquad._bridge import library
from ccnquad._support import checks
from ccnquad.population import Composition

# In the order of the constants of ccnq_partitioning.f90.
Partitioning = Literal["involatile", "absorbing", "organic", "aqueous", "neutralising"]
PARTITIONINGS: Final = get_args(Partitioning)

# MOSAIC's species: partitioning, molar mass and charge. PartMC's files hold a placeholder for the molar mass of OC.
# Carbonate has no charge here because acids drive it out, so that calcium holds them.
_MOSAIC: Final[dict[str, tuple[Partitioning, float, int]]] = {
    "SO4": ("involatile", 0.096, -2),
    "MSA": ("involatile", 0.095, -1),
    "Na": ("involatile", 0.023, 1),
    "Ca": ("involatile", 0.040, 2),
    "NO3": ("aqueous", 0.062, -1),
    "Cl": ("aqueous", 0.0355, -1),
    "NH4": ("neutralising", 0.018, 1),
    "OC": ("absorbing", 0.200, 0),
    **dict.fromkeys(("ARO1", "ARO2"), ("organic", 0.150, 0)),
    **dict.fromkeys(("ALK1", "OLE1"), ("organic", 0.140, 0)),
    **dict.fromkeys(("API1", "API2"), ("organic", 0.184, 0)),
    **dict.fromkeys(("LIM1", "LIM2"), ("organic", 0.200, 0)),
}


@dataclass(frozen=True)
class Species:
    """A dry aerosol material.

    Parameters
    ----------
    density, kappa : float
        Density in kg/m³.
    partitioning : str
        For `Sections.exchange`. An ``"involatile"`` species does not evaporate. Nor does an ``"absorbing"`` one, which
        is organic matter in which the semi-volatile ``"organic"`` ones dissolve. An ``"aqueous"`` one, such as nitrate,
        dissolves in aerosol water. A ``"neutralising"`` one, such as ammonium, follows the anions.
    molar_mass : float
        kg/mol.
    charge : int
        As an ion, such as -2 for sulfate.
    """

    density: float
    kappa: float
    partitioning: Partitioning = "involatile"
    _: KW_ONLY
    molar_mass: float = 0.1
    charge: int = 0

    def __post_init__(self) -> None:
        vars(self).update(
            density=checks.scalar("density", self.density, library.limits("density"), "kg/m³"),
            kappa=checks.scalar("kappa", self.kappa, checks.KAPPA_RANGE),
            molar_mass=checks.scalar("molar_mass", self.molar_mass, library.limits("molar_mass"), "kg/mol"),
            charge=checks.whole_number("charge", self.charge, *map(int, library.limits("charge"))),
        )
        if self.partitioning not in PARTITIONINGS:
            raise ValueError(
                f"partitioning must be one of {', '.join(PARTITIONINGS)}, not {self.partitioning!r}"
            )
        if self.partitioning == "neutralising" and self.charge <= 0:
            raise ValueError("a neutralising species needs its molar_mass and a positive charge")


def species_of(composition: Composition) -> dict[str, Species]:
    """A composition's species. Those with MOSAIC's names partition as they do there."""
    found = {}
    for name, density, kappa in zip(composition.species, composition.density, composition.kappa, strict=True):
        partitioning, molar_mass, charge = _MOSAIC.get(name, ("involatile", Species.molar_mass, 0))
        found[name] = Species(density, kappa, partitioning, molar_mass=molar_mass, charge=charge)
    return found
