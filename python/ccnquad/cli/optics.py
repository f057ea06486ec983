"""``ccnquad optics``: what the particles of PartMC files do to light."""

import argparse
import csv
import io
import re
from collections.abc import Iterator
from pathlib import Path

import ccnquad as cq
from ccnquad._support import atomic
from ccnquad.cli.options import Subparsers
from ccnquad.io import input_files
from ccnquad.io.result_file import csv_cell
from ccnquad.io.text import printable
from ccnquad.io.writer import output_suffix

_PER_METRE = {"nm": 1e9, "um": 1e6, "µm": 1e6, "μm": 1e6, "m": 1.0, "": 1.0}
# Each column's name in CSV, and its heading and factor on the terminal.
_COLUMNS = {
    "wavelength_m": ("wavelength (nm)", 1e9),
    "relative_humidity": ("humidity (%)", 100),
    "scattering_per_m": ("scattering (Mm-1)", 1e6),
    "absorption_per_m": ("absorption (Mm-1)", 1e6),
    "single_scattering_albedo": ("albedo", 1),
    "asymmetry": ("asymmetry", 1),
}


def add_parser(subparsers: Subparsers) -> None:
    """Add the command and its options."""
    summary = "print the scattering, absorption and asymmetry of PartMC's particles"
    parser = subparsers.add_parser(
        "optics", help=summary, description=f"By core-shell Mie theory, {summary}."
    )
    add = parser.add_argument
    add("files", nargs="+", metavar="FILE", help="a PartMC file, or a folder of them")
    add("--wavelength", type=_wavelengths, action="extend", metavar="W,W,...", help="default: 550nm")
    add(
        "--relative-humidity",
        type=_humidities,
        action="extend",
        metavar="H,H,...",
        help="0.85 or 85%%; default: 0",
    )
    add(
        "--index",
        type=_index,
        action="append",
        metavar="NAME=N+Ki",
        help="the index of a species or of water, or a list with one for each wavelength (default: MOSAIC's)",
    )
    add("--core", metavar="NAME,...", help="the species that form a core, or 'none' (default: BC)")
    add("--layout", help="put the particles into these sections first: a preset's name or a TOML file")
    add("--group", metavar="NAME", help="the netCDF group to read, such as a WRF-PartMC level")
    add("-o", "--output", metavar="FILE.csv", help="also write the results, in SI units")


def _wavelengths(text: str) -> list[float]:
    parts = [
        re.fullmatch(r"\s*([0-9]*\.?[0-9]+(?:[eE][-+]?[0-9]+)?)\s*(nm|[uµμ]m|m|)\s*", part)
        for part in text.split(",")
    ]
    if not all(parts):
        raise argparse.ArgumentTypeError(f"{text!r} is not a list of wavelengths such as 550nm,1.02um")
    return [float(part[1]) / _PER_METRE[part[2]] for part in parts if part]


def _humidities(text: str) -> list[float]:
    try:
        return [
            float(part.removesuffix("%")) / (100 if part.endswith("%") else 1) for part in text.split(",")
        ]
    except ValueError:
        raise argparse.ArgumentTypeError(
            f"{text!r} is not a list of humidities such as 0,0.85 or 85%"
        ) from None


def _index(text: str) -> tuple[str, list[complex]]:
    name, _, values = text.rpartition("=")
    try:
        if name:
            return name, [complex(re.sub(r"i$", "j", value.replace(" ", ""))) for value in values.split(",")]
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"{text!r} is not of the form BC=1.85+0.71i")


def run(args: argparse.Namespace) -> int:
    """Print a table for each file."""
    files = input_files(args.files)
    if args.output:
        output_suffix(args.output, (".csv",))
        atomic.check_output(args.output, files)
    cores = [] if args.core == "none" else (args.core or "BC").split(",")
    refraction = cq.Refraction.mosaic(args.wavelength or [550e-9], dict(args.index or ()), cores)
    table = io.StringIO()
    writer = csv.writer(table, lineterminator="\n")
    writer.writerow(["file", *_COLUMNS])
    for file in files:
        rows = list(_rows(file, refraction, args))
        print(printable(str(file)))
        print("".join(f"  {heading:>9}" for heading, _ in _COLUMNS.values()))
        for row in rows:
            cells = zip(row, _COLUMNS.values(), strict=True)
            print(
                "".join(f"  {value * factor:{max(len(heading), 9)}.4g}" for value, (heading, factor) in cells)
            )
            writer.writerow([csv_cell(str(file)), *row])
    if args.output:
        atomic.write_text(args.output, table.getvalue())
    return 0


def _rows(file: Path, refraction: cq.Refraction, args: argparse.Namespace) -> Iterator[list[float]]:
    try:
        population = cq.read(file, composition=True, group=args.group)
    except ValueError as error:
        raise ValueError(f"optics needs PartMC's particles, with their species: {error}") from None
    assert population.composition is not None
    species = population.composition.species
    # A misspelt name would leave a default in force.
    for name in [*dict(args.index or ()), *(refraction.core if args.core else ())]:
        if name not in (*species, "water"):
            raise ValueError(f"{file}: there is no species {name!r}, only {', '.join(species)} and water")
    if missing := [name for name in species if name not in refraction.index]:
        raise ValueError(
            f"{file}: give the refractive index of {', '.join(missing)}, as --index {missing[0]}=1.5"
        )
    scheme = cq.Sections.load(args.layout, population.composition) if args.layout else None
    for humidity in args.relative_humidity or [0.0]:
        if scheme:
            light = scheme.optics(
                scheme.from_population(population),
                refraction,
                relative_humidity=humidity,
                temperature=population.temperature,
            )
        else:
            light = cq.optics(population, refraction, relative_humidity=humidity)
        results = (light.scattering, light.absorption, light.single_scattering_albedo, light.asymmetry)
        for wavelength, *values in zip(refraction.wavelength, *results, strict=True):
            yield [float(wavelength), humidity, *map(float, values)]
