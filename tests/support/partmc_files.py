"""Small files in PartMC's layouts, built from known diameters and κ."""

import netCDF4
import numpy as np

NAMES = ("SO4", "BC", "H2O")
DENSITY = np.array([1800.0, 2000.0, 1000.0])
DIAMETER = np.array([50e-9, 100e-9, 200e-9])
SULFATE_SHARE = np.array([1.0, 0.5, 0.0])
KAPPA = 0.6 * SULFATE_SHARE
NUMBER = np.array([4e8, 2e8, 1e7])


def masses():
    """Return kg by (species, particle). Each particle holds three times its dry volume in water."""
    shares = np.array([SULFATE_SHARE, 1 - SULFATE_SHARE, [3, 3, 3]])
    return shares * np.pi / 6 * DIAMETER**3 * DENSITY[:, None]


def put(group, name, dimensions, values, unit=None, **storage):
    values = np.ma.asarray(values)
    for dimension, length in zip(dimensions, values.shape, strict=True):
        if dimension not in group.dimensions and dimension not in getattr(group.parent, "dimensions", ()):
            group.createDimension(dimension, length)
    variable = group.createVariable(name, "i4" if values.dtype.kind == "i" else "f8", dimensions, **storage)
    if unit:
        variable.unit = unit
    variable[...] = values
    return variable


def put_species(group, names=NAMES, density=DENSITY, kappa=(0.6, 0.0, 0.0), ions=(0, 0, 1)):
    put(group, "aero_species", ["aero_species"], np.arange(len(names)) + 1).names = ",".join(names)
    put(group, "aero_density", ["aero_species"], density, "kg/m^3")
    put(group, "aero_kappa", ["aero_species"], kappa, "1")
    put(group, "aero_num_ions", ["aero_species"], ions)
    put(group, "aero_molec_weight", ["aero_species"], np.resize([0.096, 0.012, 0.018], len(names)), "kg/mol")


def put_particles(group, mass=None, number=NUMBER, old=False, transposed=False, **storage):
    mass, order = masses() if mass is None else mass, -1 if transposed else 1
    dimensions = ["aero_species", "aero_particle"][::order]
    put(group, "aero_particle_mass", dimensions, mass.T if transposed else mass, "kg", **storage)
    if old:
        put(group, "aero_comp_vol", ["aero_particle"], 1 / number, "m^3")
    else:
        put(group, "aero_num_conc", ["aero_particle"], number, "m^{-3}")


def partmc_file(path, form="NETCDF4", species=None, scalars=None, empty=False, **particles):
    with netCDF4.Dataset(path, "w", format=form) as root:
        put(root, "temperature", [], 280.0, "K")
        for name, value in (scalars or {}).items():
            put(root, name, [], value)
        put_species(root, **species or {})
        if not empty:
            put_particles(root, **particles)
    return path


def assert_is_the_sample(population, number=NUMBER, temperature=280.0):
    np.testing.assert_allclose(population.dry_diameter, DIAMETER, rtol=1e-13)
    np.testing.assert_allclose(population.kappa, KAPPA, rtol=1e-13)
    np.testing.assert_allclose(population.number, number, rtol=1e-13)
    assert population.temperature == temperature
