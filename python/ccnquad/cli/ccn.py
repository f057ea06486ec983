"""``ccnquad ccn``: the CCN spectrum of each input, reconstructed and counted."""

import argparse
import sys
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

import ccnquad as cq
from ccnquad._bridge import library
from ccnquad._support import atomic, checks, notices
from ccnquad.cli import plot
from ccnquad.cli.ccn_results import Task, solve
from ccnquad.cli.ccn_text import text_lines
from ccnquad.cli.messages import release, report
from ccnquad.cli.options import Subparsers, add_reader_options, reader_options
from ccnquad.io import input_files
from ccnquad.io.reader import read_source
from ccnquad.io.request import DATE_ORDERS, new_request
from ccnquad.io.result_file import Results, Spectra, json_lines, write_results
from ccnquad.io.writer import output_suffix
from ccnquad.labels.units import PRESSURE, split_value

DEFAULT_SUPERSATURATIONS = "0.02,0.05,0.1,0.2,0.3,0.5,1"
DEFAULT_MOMENT_SET = "spectrum"
DEFAULT_PRESSURE = 9e4  # Pa
_DESCRIPTION = """\
Reduce each input to a few weighted points, and print the CCN spectrum rebuilt
from them beside the one counted in the input.

formats, told apart by content:
  PartMC and WRF-PartMC output, of particles or sections
  tables of particles, lognormal modes or size bins (CSV, other text, netCDF)
  scans in time: TSI AIM 9 to 11, NanoScan and FMPS, ARM and CF netCDF, .sum
  files, and tables with the sizes in their header
"""
_EXAMPLES = """\
examples:
  ccnquad ccn urban_plume.nc -s 0.1,0.3,1
  ccnquad ccn modes.csv --updraft 0.1,0.5,2 --pressure 900hPa
  ccnquad ccn scans.txt --kappa 0.3 --temperature 15C --record all -o ccn.csv
  ccnquad ccn partmc_run/ --plot through_time.png
"""


def add_parser(subparsers: Subparsers) -> None:
    """Add the command and its options."""
    parser = subparsers.add_parser(
        "ccn",
        help="print the CCN spectrum of each file or scan",
        description=_DESCRIPTION,
        epilog=_EXAMPLES,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    add = parser.add_argument
    add("files", nargs="+", metavar="FILE", help="a file of one of these formats, or a folder of them")
    add(
        "-s",
        "--supersaturation",
        type=_supersaturations,
        action="extend",
        metavar="S,S,...",
        help=f"supersaturations in percent (default: {DEFAULT_SUPERSATURATIONS})",
    )
    add(
        "--moment-set",
        default=DEFAULT_MOMENT_SET,
        metavar="SET",
        help="a preset's name or a TOML file (default: %(default)s)",
    )
    add(
        "--updraft",
        type=_updrafts,
        action="extend",
        metavar="W,W,...",
        help="add the droplets that a parcel makes at these updrafts, in m/s",
    )
    add("--pressure", type=_pressure, metavar="P", help="at cloud base, in Pa or as 900hPa (the default)")
    add("--bounds", action="store_true", help="add the least and greatest CCN that the moments allow")
    add("--average", action="store_true", help="average the files, as processes or repeats of a PartMC state")
    add("-o", "--output", metavar="OUT.nc|.csv", help="also write the results as CF netCDF or CSV")
    add(
        "--plot",
        metavar="OUT.png",
        help="also draw the spectra, or a series through time (.png, .svg or .pdf)",
    )
    add("--json", action="store_true", help="print JSON in SI units instead of the table")
    add_reader_options(parser, series=True).add_argument(
        "--date-order", choices=DATE_ORDERS, help="the order of day, month and year in dates such as 01/02/20"
    )


def _numbers(unit: str, example: str, text: str) -> list[float]:
    try:
        return [float(item.strip().removesuffix(unit)) for item in text.split(",")]
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is not a list of {example}") from None


_supersaturations = partial(_numbers, "%", "percentages such as 0.1,0.3,1")
_updrafts = partial(_numbers, "m/s", "speeds such as 0.1,0.5,2")


def _pressure(text: str) -> float:
    number, unit = split_value(text) or ("", "?")
    if not (found := PRESSURE.find(unit or "Pa")):
        raise argparse.ArgumentTypeError(f"{text!r} is not a pressure such as 900hPa or 90000")
    pressure, (low, high) = float(number) * found.scale, library.limits("pressure")
    # The routines take thinner air than any cloud base has, but a number this low is meant in hPa.
    if not max(low, 0 if unit else 2000) <= pressure <= high:
        hint = "" if unit else f"; if you mean hPa, give {number}hPa"
        raise argparse.ArgumentTypeError(f"{pressure:g} Pa is no pressure at a cloud base{hint}")
    return pressure


def _task(args: argparse.Namespace) -> Task:
    levels = args.supersaturation or _supersaturations(DEFAULT_SUPERSATURATIONS)
    axes = {"supersaturation": checks.supersaturation(levels)}
    if args.updraft:
        axes["updraft"] = checks.in_range("updraft", args.updraft, (0, library.limits("updraft")[1]), "m/s")
    elif args.pressure:
        raise ValueError("--pressure only bears on droplets; give --updraft too")
    return Task(cq.MomentSet.load(args.moment_set), axes, args.pressure or DEFAULT_PRESSURE, args.bounds)


def run(args: argparse.Namespace) -> int:
    """Compute every result first, so that bad input leaves no output."""
    from tqdm import tqdm

    files = input_files(args.files)
    for path, suffixes in ((args.output, (".nc", ".csv")), (args.plot, plot.SUFFIXES)):
        if path is not None:
            atomic.check_output(path, [*files, args.moment_set])
            output_suffix(path, suffixes)
    task = _task(args)
    smooth = replace(task, axes=plot.plot_axes(task.axes), bounds=False)
    spectra, curves, notes = [], [], []
    inputs = [files] if args.average else [[file] for file in files]
    with tqdm(inputs, unit="file", delay=1, leave=False, disable=None if inputs[1:] else True) as progress:
        for paths in progress:
            found, drawn, said = _solve_input(paths, task, smooth if args.plot else None, args)
            spectra += found
            curves += drawn
            notes += said
    if not spectra:
        raise ValueError(f"no record is left to read: {notes[-1]}")
    results = Results(spectra, task.moment_set.name, task.axes, task.pressure)
    if args.output:
        write_results(results, args.output, release())
    if args.plot:
        times = results.times
        is_run = any(Path(name).is_dir() for name in args.files) and None not in times and len(set(times)) > 1
        is_series = is_run or len(curves) < len(times)
        plot.draw(
            results, None if is_series else replace(results, spectra=curves, axes=smooth.axes), args.plot
        )
    for note in notes:
        report("warning", note)
    sys.stdout.writelines(f"{line}\n" for line in (json_lines if args.json else text_lines)(results))
    return 0


def _solve_input(
    paths: Sequence[Path], task: Task, smooth: Task | None, args: argparse.Namespace
) -> tuple[list[Spectra], list[Spectra], list[str]]:
    """Return one input's results, the curve to plot if it has a single record, and its warnings."""
    from tqdm import tqdm

    name = str(paths[0]) + (f" and {len(paths) - 1} more, averaged" if paths[1:] else "")
    request = new_request(True, date_order=args.date_order, **reader_options(args))
    spectra, curves = [], []
    found = read_source(paths, request)
    count = sum(map(len, found))
    progress = tqdm(total=count, unit="record", delay=0.5, leave=False, disable=None)
    with progress, request.naming(name) as own, notices.collected() as said:
        for series in found:
            for slab in solve(name, series, task, own):
                spectra.append(slab)
                progress.update(slab.number.size)
        own.notes.extend(said)
        if smooth and count == 1:
            curves = list(solve(name, found[0], smooth, new_request(False)))
    if spectra:
        spectra[0] = replace(spectra[0], warnings=tuple(request.notes))
    return spectra, curves, request.notes
