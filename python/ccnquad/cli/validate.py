"""``ccnquad validate``: reconstructed against counted CCN over many files, beside the baselines."""

import argparse
import os
from collections.abc import Sequence
from itertools import chain
from pathlib import Path

from ccnquad._support import parallel
from ccnquad.cli import BAD_INPUT, validate_replay
from ccnquad.cli.messages import report
from ccnquad.cli.options import Subparsers, add_reader_options, reader_options
from ccnquad.cli.worker_options import add_worker_options
from ccnquad.io import input_files
from ccnquad.io.request import DATE_ORDERS
from ccnquad.moments.moment_set import MomentSet
from ccnquad.validation.methods import methods_for
from ccnquad.validation.report import check_folder, write_report
from ccnquad.validation.results import Results
from ccnquad.validation.scoring import Entry, score_files

DEFAULT_SETS = ("spectrum", "ccn8", "ccn10", "fierce2017")


def add_parser(subparsers: Subparsers) -> None:
    """Add the command and its options."""
    parser = subparsers.add_parser(
        "validate",
        help="measure the error of moment sets and baselines on your own populations",
        description="Compare reconstructed with counted CCN for every file, beside size bins, lognormal modes "
        "and a histogram. A file that cannot be read is reported, the rest are scored, and the exit code is 2.",
    )
    add = parser.add_argument
    add("paths", nargs="+", metavar="PATH", help="PartMC output, a table of particles, or a folder of them")
    add(
        "--moment-set",
        action="append",
        metavar="SET",
        help=f"a preset's name or a TOML file; may be repeated (default: {', '.join(DEFAULT_SETS)})",
    )
    add("--report", metavar="DIR", help="also write the tables, and the paper's figures for the first set")
    add("--json", action="store_true", help="print JSON instead of the tables")
    add_worker_options(parser)
    add_reader_options(parser, series=True).add_argument(
        "--date-order", choices=DATE_ORDERS, help="the order of day, month and year in dates such as 01/02/20"
    )
    validate_replay.add_options(parser)


def run(args: argparse.Namespace) -> int:
    """Print the results before the report is written, so that a full disk does not lose them."""
    from tqdm import tqdm

    validate_replay.check_options(args)
    if args.replay:
        return validate_replay.run(args)
    sources = list(dict.fromkeys(args.moment_set or DEFAULT_SETS))
    moment_sets = [MomentSet.load(source) for source in sources]
    files, missing = _find(args.paths)
    if args.report is not None:
        check_folder(args.report, [*files, *sources])
    methods, options = methods_for(moment_sets), {**reader_options(args), "date_order": args.date_order}
    with parallel.workers(args.jobs, args.scheduler) as workers:
        by_file = score_files(files, methods, options, workers)
        with tqdm(by_file, total=len(files), unit="file", delay=1, leave=False, disable=None) as progress:
            results = Results(methods, [*missing, *chain.from_iterable(progress)])

    for message in results.warnings():
        report("warning", message)
    errors = results.errors() if results.scored else results.causes() or ["no file holds any particles"]
    for message in errors:
        report("error", message)
    if results.scored:
        print(results.as_json() if args.json else results.as_text())
        if args.report is not None:
            write_report(results, moment_sets[0], options, args.report)
    return BAD_INPUT if errors else 0


def _find(paths: Sequence[str]) -> tuple[list[Path], list[Entry]]:
    """The files under all paths, each once, and what is wrong with the paths that give none."""
    files: dict[str, Path] = {}
    missing = []
    for path in paths:
        try:
            for file in input_files([path]):
                files.setdefault(os.path.realpath(file), file)
        except (ValueError, OSError) as error:
            missing.append(Entry(Path(path), errors=(str(error).removeprefix(f"{Path(path)}: "),)))
    return list(files.values()), missing
