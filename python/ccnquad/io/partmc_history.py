"""What a PartMC state says besides its particles: the air, the vapours, and where the particles came from."""

from pathlib import Path
from typing import Final, NamedTuple

import numpy as np

from ccnquad._support import checks
from ccnquad._support.checks import FloatArray
from ccnquad.io import composition, netcdf, partmc, paths
from ccnquad.io.netcdf import Group

ORGANICS: Final = ("ARO1", "ARO2", "ALK1", "OLE1", "API1", "API2", "LIM1", "LIM2")
GASES: Final = {"SO4": "H2SO4", "NO3": "HNO3", "Cl": "HCl", "NH4": "NH3", "MSA": "MSA", "CO3": "CO2"} | {
    name: name for name in ORGANICS
}
"""The gas that each of MOSAIC's aerosol species is exchanged with."""

_GAS_CONSTANT: Final = 8.314462618  # J/(mol K)


class Air(NamedTuple):
    """One state's time (s), pressure (Pa), relative humidity (0 to 1) and vapours (kg/m³, by aerosol species)."""

    time: float
    pressure: float
    relative_humidity: float
    vapour: dict[str, float]
    has_water: bool
    """Whether the particles hold any. Without MOSAIC or condensation they stay dry in any air."""


class Origins(NamedTuple):
    """The primary particles that have merged into each particle."""

    sources: tuple[str, ...]
    primaries: FloatArray
    """Their count, by (particle, source)."""
    oldest: FloatArray
    youngest: FloatArray
    """When the first and the last of them entered the box, s."""


def read_air(path: Path) -> Air | None:
    """Read the air of a PartMC state. Another netCDF file gives None."""
    with _open(path) as root:
        if not partmc.is_partmc(root):
            return None
        time = _value(root, "elapsed_time" if "elapsed_time" in root.variables else "time", (0, 1e12))
        pressure = _value(root, "pressure", (1e-2, 1e7))
        moles = 1e-9 * pressure / (_GAS_CONSTANT * _value(root, "temperature", checks.TEMPERATURE_RANGE))
        ppb = _by_name(root, "gas_species", "gas_mixing_ratio")
        vapour = {
            name: max(ppb[GASES[name]], 0) * moles * molar_mass
            for name, molar_mass in _by_name(root, "aero_species", "aero_molec_weight").items()
            if GASES.get(name) in ppb
        }
        return Air(
            time, pressure, min(_value(root, "relative_humidity", (0, 2)), 1), vapour, _has_water(root)
        )


def read_origins(path: Path, count: int) -> Origins | None:
    """Read where the ``count`` particles of a PartMC state came from, if it says."""
    with _open(path) as root:
        sources = _names(root, "aero_source")
        if not sources or not {"aero_least_create_time", "aero_greatest_create_time"} <= {*root.variables}:
            return None
        if "aero_n_orig_part" in root.variables:
            primaries = _values(root, "aero_n_orig_part", (len(sources), count)).T
        elif "aero_component_len" in root.variables:
            primaries = _from_components(root, count, len(sources))
        else:
            return None
        times = (_values(root, f"aero_{end}_create_time", (count,)) for end in ("least", "greatest"))
        return Origins(sources, primaries, *times)


def _from_components(root: Group, count: int, sources: int) -> FloatArray:
    """PartMC 2.8 lists a sample of each particle's primary particles."""
    listed = _values(root, "aero_component_len", (count,))
    source = _values(root, "aero_component_source_num", (int(listed.sum()),))
    checks.in_range("aero_component_source_num", source, (1, sources))
    primaries = np.zeros((count, sources))
    np.add.at(primaries, (np.repeat(np.arange(count), listed.astype(int)), source.astype(int) - 1), 1)
    if "aero_particle_n_primary_parts" in root.variables:
        primaries *= (_values(root, "aero_particle_n_primary_parts", (count,)) / listed.clip(1))[:, None]
    return primaries


def _has_water(root: Group) -> bool:
    mass = root.variables.get("aero_particle_mass")
    if mass is None or mass.dimensions[:1] != ("aero_species",):
        return False
    rows = (
        row
        for row, name in enumerate(_names(root, "aero_species")[: len(mass)])
        if composition.is_water(name)
    )
    return any((netcdf.floats(mass, row) > 0).any() for row in rows)


def _open(path: Path) -> Group:
    with paths.local_file(path).open("rb") as stream:
        start = stream.read(4096)
    if not netcdf.is_netcdf(start):
        raise ValueError("this is not PartMC output")
    return netcdf.open_input(path, start)


def _names(root: Group, name: str) -> tuple[str, ...]:
    listed = netcdf.attribute(root[name], "names") if name in root.variables else ""
    return tuple(each.strip() for each in listed.split(",")) if listed else ()


def _by_name(root: Group, labels: str, name: str) -> dict[str, float]:
    names = _names(root, labels)
    if not names or name not in root.variables:
        return {}
    return dict(zip(names, _values(root, name, (len(names),), least=-np.inf).tolist(), strict=True))


def _value(root: Group, name: str, limits: tuple[float, float]) -> float:
    return checks.scalar(name, _values(root, name, ()), limits)


def _values(root: Group, name: str, shape: tuple[int, ...], least: float = 0) -> FloatArray:
    if name not in root.variables:
        raise ValueError(f"this PartMC file has no variable {name!r}, which a replay needs")
    if root[name].shape != shape:
        raise ValueError(f"{name!r} has shape {root[name].shape} where {shape} is expected")
    return checks.in_range(name, netcdf.floats(root[name]), (least, 1e30))
