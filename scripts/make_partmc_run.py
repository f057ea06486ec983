"""Make the small PartMC run in examples/data/partmc_run: six hours of the urban plume, without MOSAIC.

usage: python scripts/make_partmc_run.py OUT_DIR
"""

import sys
import tempfile
from pathlib import Path

import netCDF4
from make_library import snapshots

from ccnquad._support.atomic import atomic_path

PARTICLES = 1200
HOURS = range(1, 7)
UNUSED = (
    "aero_frozen",
    "aero_imf_",
    "aero_ice_",
    "aero_particle_weight_",
    "aero_water_",
    "aero_id",
    "aero_removed",
)


def shrink(source: Path, target: Path) -> None:
    """Copy a state in compressed float32, without the longest variables that a replay does not read."""
    with netCDF4.Dataset(source) as old, atomic_path(target) as scratch, netCDF4.Dataset(scratch, "w") as new:
        new.source = old.source
        for name, dimension in old.dimensions.items():
            new.createDimension(name, len(dimension))
        for name, variable in old.variables.items():
            if not name.startswith(UNUSED):
                long = variable.size > PARTICLES / 2
                kind = "f4" if long and variable.dtype == "f8" else variable.dtype
                copy = new.createVariable(name, kind, variable.dimensions, zlib=long)
                copy.setncatts(
                    {key: variable.getncattr(key) for key in ("unit", "names") if key in variable.ncattrs()}
                )
                copy[...] = variable[...]


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    with tempfile.TemporaryDirectory() as folder:
        for hour, output in snapshots("plume00", PARTICLES, HOURS, Path(folder)):
            shrink(output, Path(sys.argv[1], f"plume_0001_{hour:08d}.nc"))
