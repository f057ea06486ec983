"""The fast path of optics at 14 solar bands: its cost in a host's build, and its error against Mie theory itself."""

import argparse
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from host_cells import MAM4_SIGMA, four_modes

import ccnquad as cq

HERE = Path(__file__).resolve().parent
sys.path.insert(0, str(HERE.parent / "tests/support"))
from solar_bands import INDEX, WAVELENGTH  # noqa: E402
from soot_runs import HELD_OUT_SEEDS, day  # noqa: E402

CHUNKS, CELLS_PER_CHUNK = 3, 64


def make_cells(runs, layout):
    """Unrelated cells, each with its own humidity. Every other one also has coarse salt and dust."""
    random = np.random.default_rng(0)
    populations = [each for seed in HELD_OUT_SEEDS for each in day(runs, seed)]
    populations = [populations[i] for i in random.permutation(len(populations))[: CHUNKS * CELLS_PER_CHUNK]]
    scheme = cq.Sections.load(layout, populations[0].composition)
    q = np.array([scheme.from_population(each) for each in populations])
    number, median = (random.uniform(*span, (len(q) // 2, 2)) for span in ((1e4, 2e6), (7e-7, 2e-6)))
    q[::2] += scheme.from_modes(number, median, [1.8, 1.6], [{"Na": 1}, {"OIN": 1, "Na": 0.05}])
    air = np.array([random.uniform(0, 0.98, len(q)), random.uniform(260, 298, len(q))]).T
    return (
        scheme,
        scheme.unpack(scheme.pack(q)),
        air,
        np.array([four_modes(each, None) for each in populations]),
    )


def print_cost(folder, layout, scheme, q, air, modes):
    def chunked(array):
        return np.moveaxis(array.reshape(CHUNKS, CELLS_PER_CHUNK, *array.shape[1:]), 1, -1)

    density, kappa = np.array([(each.density, each.kappa) for each in scheme.species.values()]).T
    index = np.array([INDEX[name] for name in ("water", *scheme.species)])
    head = np.int32([CHUNKS, len(scheme)]), MAM4_SIGMA, density, kappa, WAVELENGTH, index
    arrays = *head, chunked(q.swapaxes(1, 2)), chunked(air), chunked(modes)
    (folder / "cells").write_bytes(b"".join(array.tobytes() for array in arrays))
    sources = [HERE.parent / name for name in (HERE.parent / "fortran/sources.txt").read_text().split()]
    command = [
        os.environ.get("FC", "gfortran"),
        "-O2",
        *sources,
        HERE / "modal_peer.f90",
        HERE / "optics_cost.f90",
    ]
    subprocess.run([*command, "-o", "cost"], cwd=folder, check=True)
    printed = subprocess.run([folder / "cost", layout], cwd=folder, check=True, capture_output=True).stdout
    set_up, unrelated, diagnostic, alike, megabytes = map(float, printed.split())
    print(f"Set-up takes {set_up:.1f} s, and the tables {megabytes:.0f} MB.")
    for cells, seconds in (("unrelated", unrelated), ("repeated", alike)):
        ratio = seconds / diagnostic
        print(
            f"Of {cells} cells of `{layout}`, each takes {1e6 * seconds:.1f} µs: {ratio:.0f} modal diagnostics."
        )


def print_error(scheme, q, air):
    refraction = cq.Refraction(WAVELENGTH, INDEX, ["BC"])
    fast, exact = (
        scheme.optics(q, refraction, relative_humidity=air[:, 0], temperature=air[:, 1], exact=exact)
        for exact in (False, True)
    )
    for name in ("scattering", "absorption", "asymmetry"):
        error = 100 * np.abs(getattr(fast, name) / getattr(exact, name) - 1)
        worst = 1e6 * WAVELENGTH[error.max(0).argmax()]
        print(f"Error of {name}: mean {error.mean():.2f} %, worst {error.max():.2f} %, at {worst:g} µm.")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("runs", type=Path, help="a folder in which to keep PartMC runs, which take a minute")
    parser.add_argument("--layout", default="compact")
    args = parser.parse_args()
    scheme, q, air, modes = make_cells(args.runs, args.layout)
    with tempfile.TemporaryDirectory() as folder:
        print_cost(Path(folder), args.layout, scheme, q, air, modes)
    print_error(scheme, q, air)


if __name__ == "__main__":
    main()
