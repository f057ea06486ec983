"""Peak extra memory of reading a PartMC file of 20 species and 10⁶ particles, over its mass array's size.

Each layout is read in a fresh process, whose resident set includes the netCDF library's buffers. Linux only.
Exits 1 if a ratio reaches the target of one half.
"""

import re
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

import ccnquad as cq

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests/support"))
from partmc_files import partmc_file

SPECIES, PARTICLES = 20, 10**6
LAYOUTS = {
    "classic": {"form": "NETCDF3_64BIT_OFFSET"},
    "netCDF-4": {},
    "netCDF-4, compressed": {"zlib": True, "complevel": 1},
}


def resident(field):
    return 1024 * int(re.search(rf"{field}:\s*(\d+)", Path("/proc/self/status").read_text())[1])


def extra_bytes(path):
    before = resident("VmRSS")
    cq.read(path)
    return resident("VmHWM") - before


def main():
    mass = np.random.default_rng(1).uniform(0, 1e-19, (SPECIES, PARTICLES))
    species = {
        "names": [f"S{i}" for i in range(SPECIES)],
        "density": [1500.0] * SPECIES,
        "kappa": [0.3] * SPECIES,
        "ions": [0] * SPECIES,
    }
    ratios = []
    with tempfile.TemporaryDirectory() as folder:
        for name, layout in LAYOUTS.items():
            path = partmc_file(Path(folder, "big.nc"), species=species, mass=mass, number=mass[0], **layout)
            ratios.append(int(subprocess.check_output([sys.executable, __file__, path])) / mass.nbytes)
            print(f"{name:22} peak extra memory / mass array = {ratios[-1]:.2f}")
    return int(max(ratios) >= 0.5)


if __name__ == "__main__":
    if len(sys.argv) > 1:
        print(extra_bytes(sys.argv[1]))
    else:
        sys.exit(main())
