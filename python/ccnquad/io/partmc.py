"""Read the particle and sectional output of PartMC (2.1 and later), and that of WRF-PartMC."""

import re
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ccnquad._support import checks
from ccnquad._support.checks import FloatArray
from ccnquad.io import composition, netcdf
from ccnquad.io.composition import Species, particle_place
from ccnquad.io.netcdf import Group, Variable
from ccnquad.io.request import Request
from ccnquad.io.series import Records, Series, particle_series
from ccnquad.io.table import Column, check_length, temperatures
from ccnquad.labels.columns import Label
from ccnquad.labels.units import words

_SLAB_VALUES = 2**18
_MAX_SPECIES = 10_000
_TRACE = 1e-30  # A bin with this share of the number may have lost its mass to underflow.


class Origin(NamedTuple):
    """What tells whether two files stand for the same air."""

    time: float
    column: tuple[float, ...]
    """Where in WRF-PartMC's domain, whose processes hold different columns. Empty for a box."""
    processes: float
    """How many files of a parallel run each stand for this air."""


def is_partmc(group: Group) -> bool:
    """Tell whether ``group`` holds a PartMC state, which may have no particles."""
    return "aero_particle_mass" in group.variables or netcdf.inherited(group, "aero_density") is not None


def origin_of(group: Group) -> Origin:
    """Return the state's time and place."""
    time, root = _scalar(group, "time", 0), group.parent or group
    in_wrf = {"n_parts", "x_index", "z_index"} & {*group.variables} or re.fullmatch(r"level_\d+", group.name)
    if not in_wrf and "WRF" not in netcdf.attribute(root, "source") + netcdf.attribute(root, "title"):
        return Origin(time, (), _scalar(group, "total_processes", 1))
    places = (netcdf.inherited(group, name) for name in ("x_index", "y_index", "process"))
    return Origin(time, tuple(netcdf.floats(place).ravel()[0] for place in places if place is not None), 1)


def read_partmc(group: Group, request: Request) -> list[Series]:
    """Read one state, or the chosen levels of a WRF-PartMC column that stores its levels end to end."""
    clock = netcdf.inherited(group, "elapsed_time" if "elapsed_time" in group.variables else "time")
    time = float(netcdf.floats(clock).ravel()[0]) if clock is not None and clock.size else np.nan
    records = Records(times=[time if np.isfinite(time) else None], time_unit="s")
    if "n_parts" not in group.variables:
        request.records(1, "state")
        is_sectional = "aero_number_concentration" in group.variables
        return [_bins(group, records, request) if is_sectional else _particles(group, None, records, request)]
    levels = group["n_parts"].size
    if named := re.fullmatch(r"(?:level_)?0*([1-9][0-9]*)", request.group or ""):
        request = replace(request, record=named[1])
    elif request.group:
        raise ValueError(f"there is no group {request.group!r}; the levels are level_1 to level_{levels}")
    return [
        _particles(group, number - 1, replace(records, numbers=[number], chosen=True), request)
        for number in request.records(levels, "WRF-PartMC levels", can_average=False)
    ]


def _particles(group: Group, level: int | None, records: Records, request: Request) -> Series:
    """Read particles, holding only a slab of the mass array at a time unless the composition is wanted."""
    temperature = _temperature(group, level, request)
    if "aero_particle_mass" not in group.variables and "aero_particle" not in group.dimensions:
        if {"aero_num_conc", "aero_comp_vol"} & group.variables.keys():
            raise ValueError("this PartMC file has particle weights but no variable 'aero_particle_mass'")
        none, kept = np.empty(0), None
        if request.composition:
            names, dry = _species(group, _variable(group, "aero_species").size)
            kept = composition.of_species(names, dry, np.empty((0, len(dry))))
        return particle_series(none, none, none, temperature, records, kept)

    mass = _by_species(group, "aero_particle_mass", "kg")
    count = mass.shape[1 - mass.dimensions.index("aero_species")]
    particles = range(count) if level is None else _particles_of(group, level)
    if particles.stop > count:
        raise ValueError(f"'part_start_index' and 'n_parts' reach past the file's {count} particles")
    check_length(len(particles), "'aero_particle'")
    names, dry = _species(group, mass.shape[mass.dimensions.index("aero_species")])
    masses = np.empty((len(particles), len(dry))) if request.composition else None
    volumes = _volumes(mass, particles, names, dry, masses)
    diameter, kappa = composition.size_and_kappa(*volumes, request, particles.start)
    if (dimension := _scalar(group, "fractal_dimension", 3)) != 3:
        composition.note_fractal(f" (dimension {dimension:g})", request)
    number = _number(group, count, particles, request)
    if "aero_frozen" in group.variables and group["aero_frozen"].shape == (count,):
        frozen = netcdf.floats(group["aero_frozen"], slice(particles.start, particles.stop))
        composition.note_frozen(frozen, number, request)
    kept = None if masses is None else composition.of_species(names, dry, masses)
    return particle_series(diameter, kappa, number, temperature, records, kept)


def _bins(group: Group, records: Records, request: Request) -> Series:
    """Read sectional or exact-solution output: dN/dlnD and each species' dM/dlnD, on a grid of wet size."""
    if _scalar(group, "fractal_dimension", 3) != 3:
        raise ValueError(
            "this sectional output is of fractal particles, whose bins are not volume-equivalent"
        )
    count = group["aero_number_concentration"].size
    name = "aero_radius_edges" if "aero_radius_edges" in group.variables else "aero_diam_edges"
    factor = 2 if "radius" in name else 1
    edges = factor * checks.in_range(name, _vector(group, name, count + 1, "m"), (1e-30, 1e30), "m")
    if (np.diff(edges) <= 0).any():
        raise ValueError(f"{name!r} must rise")
    per_ln = _vector(group, "aero_number_concentration", count, "1/m^3")
    per_ln = checks.in_range("aero_number_concentration", per_ln, checks.NUMBER_RANGE)
    number = per_ln * np.diff(np.log(edges))
    mass = _by_species(group, "aero_mass_concentration", "kg/m^3")
    masses = np.moveaxis(netcdf.floats(mass), mass.dimensions.index("aero_species"), 0)
    if masses.shape[1] != count:
        raise ValueError(f"{mass.name!r} has {masses.shape[1]} bins where {count} are expected")
    _, dry = _species(group, len(masses))
    density = checks.in_range("aero_density", _vector(group, "aero_density", len(masses)), (50, 3e4), "kg/m³")
    volumes = checks.in_range(mass.name, masses, (0, 1e30), "kg/m³") / density[:, np.newaxis]
    dry_volume, volume = volumes[list(dry)].sum(axis=0), volumes.sum(axis=0)
    if (dry_volume[number > _TRACE * number.sum()] == 0).any():
        raise ValueError(
            "this sectional output has particles with no dry mass, and so no dry diameter or kappa"
        )
    filled = dry_volume > 0
    kappa = np.array([value for _, value in dry.values()]) @ volumes[list(dry)]
    kappa /= np.where(filled, dry_volume, 1)
    drying = np.cbrt(np.divide(dry_volume, volume, out=np.ones(count), where=filled))
    given = request.replacing_kappa()
    return Series(
        "bins",
        (drying * edges[:-1], drying * edges[1:]),
        np.atleast_2d(kappa if given is None else given),
        (number * filled)[np.newaxis],
        np.array([_temperature(group, None, request)]),
        records,
    )


def _by_species(group: Group, name: str, unit: str) -> Variable:
    variable = _variable(group, name, unit)
    if variable.ndim != 2 or variable.dimensions.count("aero_species") != 1:
        raise ValueError(f"{name!r} has dimensions {variable.dimensions}, not (species, particle or bin)")
    return variable


def _variable(group: Group, name: str, unit: str = "") -> Variable:
    variable = netcdf.inherited(group, name)
    if variable is None:
        raise ValueError(f"this PartMC file has no variable {name!r}")
    stated = netcdf.unit_of(variable)
    if unit and stated and words(stated) != words(unit):
        raise ValueError(f"{name!r} is in {stated!r}, but PartMC writes it in {unit}")
    return variable


def _vector(group: Group, name: str, length: int, unit: str = "") -> FloatArray:
    variable = _variable(group, name, unit)
    if variable.size != length:
        raise ValueError(f"{name!r} has {variable.size} values where {length} are expected")
    return netcdf.floats(variable).ravel()


def _scalar(group: Group, name: str, default: float) -> float:
    return default if netcdf.inherited(group, name) is None else float(_vector(group, name, 1)[0])


def _particles_of(group: Group, level: int) -> range:
    levels = group["n_parts"].size
    start, count = (
        int(checks.scalar(f"{name}[{level}]", _vector(group, name, levels)[level], (least, 2.0**62)))
        for name, least in (("part_start_index", 1), ("n_parts", 0))
    )
    return range(start - 1, start - 1 + count)


def _temperature(group: Group, level: int | None, request: Request) -> float:
    variable = netcdf.inherited(group, "temperature")
    if variable is None:
        return request.default_temperature()
    index = level if level is not None and variable.shape == group["n_parts"].shape else ...
    label = Label("temperature", "temperature", netcdf.unit_of(variable) or "K")
    column = Column(label, lambda: netcdf.floats(variable, index).reshape(1, -1), "the temperature".format)
    return float(temperatures(column, request)[0])


def _species(group: Group, count: int) -> tuple[list[str], Species]:
    """Return all names, and the density and κ of each dry species by its index."""
    names = [name.strip() for name in netcdf.attribute(_variable(group, "aero_species"), "names").split(",")]
    if len(names) != count or not all(names) or count > _MAX_SPECIES:
        raise ValueError(f"the 'names' attribute of 'aero_species' does not name the file's {count} species")
    water = int(checks.scalar("aero_i_water", _scalar(group, "aero_i_water", 0), (0, count)))
    density, kappa = _vector(group, "aero_density", count, "kg/m^3"), _vector(group, "aero_kappa", count)
    has_ions = netcdf.inherited(group, "aero_num_ions") is not None
    ions = _vector(group, "aero_num_ions", count) if has_ions else np.zeros(count)
    dry = composition.dry_species(names, water - 1)
    molar_mass = _vector(group, "aero_molec_weight", count, "kg/mol") if ions[dry].any() else np.zeros(count)
    return names, {
        i: (
            checks.scalar(f"the density of species {names[i]!r}", density[i], (50, 3e4), "kg/m³"),
            composition.species_kappa(names[i], kappa[i], ions[i], density[i], molar_mass[i]),
        )
        for i in dry
    }


def _volumes(
    mass: Variable, particles: range, names: list[str], dry: Species, kept: FloatArray | None
) -> tuple[FloatArray, FloatArray]:
    """Return each particle's dry volume and κ·volume, and fill ``kept`` with its dry masses."""
    volume, solute = np.zeros(len(particles)), np.zeros(len(particles))
    for species, start, masses in _rows(mass, particles):
        if (bad := ~(np.isfinite(masses) & (masses >= 0))).any():
            value = masses[bad][0]
            raise ValueError(
                f"'aero_particle_mass' of species {names[species]!r} in "
                f"{particle_place(start + int(np.argmax(bad)))} is "
                + ("NaN or a fill value" if np.isnan(value) else f"{value:g}, which is no possible mass")
            )
        if species in dry:
            density, kappa = dry[species]
            slab = slice(start - particles.start, start - particles.start + masses.size)
            with np.errstate(over="ignore"):
                volume[slab] += masses / density
                solute[slab] += masses / density * kappa
            if kept is not None:
                kept[slab, list(dry).index(species)] = masses
    return volume, solute


def _rows(mass: Variable, particles: range) -> Iterator[tuple[int, int, FloatArray]]:
    """Yield (species, first particle, masses), visiting each stored chunk once."""
    order = 1 if mass.dimensions[0] == "aero_species" else -1
    species_count = mass.shape[::order][0]
    chunks = mass.chunking()
    if isinstance(chunks, list):
        height, length = chunks[::order]
        mass.set_var_chunk_cache(size=height * length * mass.datatype.itemsize + 2**20)
    else:
        height, length = species_count, 1
    step = max(1, _SLAB_VALUES // height)
    length *= max(1, step // length)
    for block in range(particles.start - particles.start % length, particles.stop, length):
        end = min(block + length, particles.stop)
        for top in range(0, species_count, height):
            for start in range(max(block, particles.start), end, step):
                index = slice(top, top + height), slice(start, min(start + step, end))
                slab = netcdf.floats(mass, index[::order])
                for offset, row in enumerate(slab if order == 1 else slab.T):
                    yield top + offset, start, row


def _number(group: Group, count: int, particles: range, request: Request) -> FloatArray:
    """Return the weights. The variable tells the layout, since files misstate their version."""
    name = next((name for name in ("aero_num_conc", "aero_comp_vol") if name in group.variables), None)
    if name is None:
        raise ValueError("this PartMC file has no weights: neither 'aero_num_conc' nor 'aero_comp_vol'")
    is_volume = name == "aero_comp_vol"
    variable = _variable(group, name, "m^3" if is_volume else "")
    if variable.shape != (count,):
        raise ValueError(f"{name!r} has shape {variable.shape}, but the file has {count} particles")

    def load() -> FloatArray:
        values = netcdf.floats(variable, slice(particles.start, particles.stop))[np.newaxis]
        with np.errstate(all="ignore"):
            return 1 / values if is_volume else values

    what = f"1/{name}" if is_volume else name
    label = Label(what, "number", "m-3" if is_volume else netcdf.unit_of(variable) or "m-3")
    column = Column(label, load, lambda _, at: f"{what!r} of {particle_place(particles.start + at)}")
    return column.si(request).ravel()
