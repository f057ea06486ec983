"""``ccnquad tune``: search for the moment set or the layout of sections that best suits a user's populations."""

import argparse
import json
from dataclasses import fields, replace
from pathlib import Path
from typing import Any, Final

from ccnquad._support import atomic, parallel
from ccnquad.cli.messages import report
from ccnquad.cli.options import Subparsers, add_reader_options, reader_options
from ccnquad.cli.worker_options import add_worker_options
from ccnquad.io import input_files
from ccnquad.io.text import printable
from ccnquad.io.writer import output_suffix
from ccnquad.tuning.checkpoint import stored_setting
from ccnquad.tuning.objectives import OBJECTIVES
from ccnquad.tuning.options import (
    POOL_DEFAULTS,
    LayoutOptions,
    SearchOptions,
    SectionOptions,
    SetOptions,
    TracerOptions,
    default_pool,
)
from ccnquad.tuning.pools import POOLS, pinned_kernels
from ccnquad.tuning.runs import GROUPINGS

_SEARCH: Final[dict[str, dict[str, Any]]] = {
    "hold_out": {"type": float, "metavar": "SHARE", "help": "the share of runs kept from the search"},
    "runs": {"choices": GROUPINGS, "help": "what the files of one simulation run have in common"},
    "seed": {"type": int, "metavar": "N", "help": "one seed gives one result"},
    "candidates": {"type": int, "metavar": "N", "help": "how many there are in each generation"},
}


def add_parser(subparsers: Subparsers) -> None:
    """Add the command and its options."""
    parser = subparsers.add_parser(
        "tune",
        help="find the best moment set or layout of sections for your own populations",
        description="Search for the moment set, or with --tracers or --sections the layout, that best reproduces "
        "the CCN spectra of your populations. If the search is stopped, the same command resumes it.",
    )
    add = parser.add_argument
    add("paths", metavar="PATH", nargs="+", help="files of populations, or folders of them")
    add("-o", "--output", metavar="OUT.toml", required=True, help="the file for the result")
    add("--report", metavar="DIR", help="write the plots to this folder")
    add("--json", action="store_true", help="print the summary as JSON")
    add("-q", "--quiet", action="store_true", help="show no progress")
    add("--restart", action="store_true", help="discard the checkpoint, OUT.toml.checkpoint")

    add = parser.add_argument_group("the search").add_argument
    add(
        "--objective",
        choices=OBJECTIVES,
        help="minimise the mean CCN error, sweep error or fraction error (error), the fraction error plus the CCN "
        "error (both) or plus the sweep error (whole), or the paper's epsilon " + _defaults("objective"),
    )
    add("--generations", type=int, metavar="N", help=f"how long to search {_defaults('generations')}")
    for name, settings in _SEARCH.items():
        worded = {**settings, "help": f"{settings['help']} (default: %(default)s)"}
        add(f"--{name.replace('_', '-')}", default=getattr(SearchOptions, name), **worded)

    add = parser.add_argument_group("a moment set").add_argument
    add(
        "--pool",
        choices=POOLS,
        help="local (the default): local kernels, as in the preset spectrum; paper: Legendre products; "
        "extended: those and activation kernels",
    )
    add("--moments", type=int, metavar="K", help=f"how many, besides number {_defaults('moments')}")
    add(
        "--pin",
        action="append",
        metavar="MOMENT",
        help="a moment that every set holds: volume, kappa_volume, legendre:M,N or none; may be repeated "
        "(default: volume and kappa_volume, but none in the paper pool)",
    )
    add(
        "--fast",
        action="store_true",
        help="search the extended pool, but only for sets that need no grid, like ccn8",
    )
    add(
        "--rank-orders",
        action="store_true",
        help="rank all choices of 6 of 10 Legendre orders of ln s_c, as --pool paper always does",
    )

    add = parser.add_argument_group("a layout of sections").add_argument
    add(
        "--tracers",
        type=int,
        metavar="N",
        help="search for sections and groups that need at most N tracers, in place of a moment set",
    )
    add(
        "--species",
        type=int,
        metavar="N",
        help=f"how many species those tracers must carry (default: {TracerOptions.species})",
    )
    add(
        "--sections",
        type=int,
        metavar="N",
        help="search for a layout of N sections, each with masses of its own",
    )
    add(
        "--replay",
        action="store_true",
        help="the files are snapshots of the benchmark runs: replay each run's own day, in place of ageing each file",
    )
    add_worker_options(parser)
    add_reader_options(parser)


def run(args: argparse.Namespace) -> int:
    """Search, write the result and its plots, and print a summary."""
    from ccnquad.tuning import figures, layout_search, set_search, summary
    from ccnquad.tuning.search import Result, Search

    checkpoint = Path(f"{args.output}.checkpoint")
    if args.species is not None and args.tracers is None:
        raise ValueError("--species needs --tracers")
    for_set = args.sections is None and args.tracers is None
    options = _set_options(args, checkpoint) if for_set else _layout_options(args)
    files = input_files(args.paths)
    output_suffix(args.output, (".toml",))
    outputs = [args.output, checkpoint]
    if args.report is not None:
        plots = [_folder(args.report) / name for name in (figures.CONVERGENCE, figures.TUNED_AND_RANDOM)]
        outputs += plots
    for output in outputs:
        atomic.check_output(output, files)

    try:
        with parallel.workers(args.jobs, args.scheduler) as workers:
            search = Search(options, checkpoint, workers, args.restart, args.quiet)
            result: Result[Any]
            if isinstance(options, SetOptions):
                result = set_search.tune_set(search, options, files, reader_options(args), args.rank_orders)
                contents: dict[str, Any] = {"kernels": [str(kernel) for kernel in result.best.kernels]}
                lines = summary.of_set(result.best, set_search.PRESETS)
            else:
                result = layout_search.tune_layout(search, options, files, reader_options(args))
                contents = {
                    name: getattr(result.best, name)
                    for name in ("kappa_edges", "supersaturation_edges", "groups")
                }
                lines = summary.of_layout(result.best, layout_search.encoding_for(options).preset.name)
    except KeyboardInterrupt:
        if checkpoint.exists():
            report(
                "note", f"the same command{', without --restart,' * args.restart} resumes from {checkpoint}"
            )
        raise
    tuned = replace(result.best, name=printable(Path(args.output).stem))
    tuned.save(args.output)
    if args.report is not None:
        figures.convergence(result.history, options.objective, plots[0])
        figures.tuned_and_random(result.comparison, options.objective, plots[1])
    checkpoint.unlink(missing_ok=True)
    if args.json:
        print(json.dumps({"output": args.output, **contents, **tuned.provenance}, indent=2))
    else:
        print("\n".join([f"Wrote {printable(args.output)}", *lines]))
    return 0


def _defaults(name: str) -> str:
    searches = {**POOL_DEFAULTS, "a layout": LayoutOptions}
    values = (f"{getattr(each, name)} for {label}" for label, each in searches.items() if hasattr(each, name))
    return f"(default: {', '.join(values)})"


def _set_options(args: argparse.Namespace, checkpoint: Path) -> SetOptions:
    if args.replay:
        raise ValueError("--replay needs --sections or --tracers")
    pinned = None if args.pin is None else pinned_kernels(args.pin)
    pool = args.pool or default_pool(args.moments, pinned, args.fast)
    # The extended pool was the default of the first release, whose stopped searches the same command resumes.
    if not (args.pool or args.restart) and stored_setting(checkpoint, "pool") == "extended":
        pool = "extended"
    given = {name: value for name, value in {**vars(args), "pinned": pinned}.items() if value is not None}
    # So does one that was stopped while the CCN error stood in the local pool's default objective.
    if pool == "local" and not args.restart and stored_setting(checkpoint, "objective") == "both":
        given.setdefault("objective", "both")
    values = {**POOL_DEFAULTS[pool]._asdict(), **given, "pool": pool}
    return SetOptions(**{entry.name: values[entry.name] for entry in fields(SetOptions)})


def _layout_options(args: argparse.Namespace) -> SectionOptions | TracerOptions:
    if args.sections is not None and args.tracers is not None:
        raise ValueError("give either --sections or --tracers: a number of tracers sets that of the sections")
    flag = "--sections" if args.tracers is None else "--tracers"
    for name in ("pool", "moments", "pin", "fast", "rank_orders"):
        if getattr(args, name) is not None and getattr(args, name) is not False:
            raise ValueError(f"--{name.replace('_', '-')} is for a moment set, and cannot go with {flag}")
    kind = SectionOptions if args.tracers is None else TracerOptions
    given = {entry.name: getattr(args, entry.name) for entry in fields(kind)}
    return kind(**{name: value for name, value in given.items() if value is not None})


def _folder(name: str) -> Path:
    folder = Path(name)
    if folder.exists() and not folder.is_dir():
        raise ValueError(f"{name}: --report needs a folder, and this is a file")
    folder.mkdir(parents=True, exist_ok=True)
    return folder
