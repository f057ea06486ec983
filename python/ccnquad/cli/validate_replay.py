"""``ccnquad validate --replay``: one PartMC run, once more in sections."""

import argparse
from pathlib import Path

from ccnquad.cli.messages import report
from ccnquad.sections import Layout, Sections
from ccnquad.sections.species import species_of
from ccnquad.validation.partmc_run import read_run
from ccnquad.validation.replay import DEFAULT_STEP, replay
from ccnquad.validation.replay_report import FILES, Report
from ccnquad.validation.report import check_folder
from ccnquad.validation.run_sources import Stated

_OWN_OPTIONS = ("layout", "sources", "time_step")
_SHARED_OPTIONS = ("paths", "report", "json", "replay")


def add_options(parser: argparse.ArgumentParser) -> None:
    """Add the options of a replay after those of ``validate``."""
    add = parser.add_argument_group("sections against a PartMC run").add_argument
    add("--replay", action="store_true", help="take the files as one run, and run it again in sections")
    add("--layout", help="a preset's name or a TOML file (default: standard)")
    add("--sources", metavar="FILE", help="what the run emitted (default: taken from its youngest particles)")
    add("--time-step", type=float, metavar="S", help=f"in seconds (default: {DEFAULT_STEP:g})")
    parser.set_defaults(defaults=vars(parser.parse_args(["PATH"])))


def check_options(args: argparse.Namespace) -> None:
    """Refuse an option that would have no effect."""
    for name, default in args.defaults.items():
        if (
            name not in _SHARED_OPTIONS
            and getattr(args, name) != default
            and args.replay != (name in _OWN_OPTIONS)
        ):
            fault = "has no effect with" if args.replay else "needs"
            raise ValueError(f"--{name.replace('_', '-')} {fault} --replay")


def run(args: argparse.Namespace) -> int:
    """Print the results before the report is written, so that a full disk does not lose them."""
    layout = Layout.load(args.layout or "standard")
    stated = None if args.sources is None else Stated.load(args.sources)
    files = [
        file
        for path in map(Path, args.paths)
        for file in (sorted(path.glob("*.nc")) if path.is_dir() else [path])
    ]
    if args.report is not None:
        check_folder(args.report, [*files, *filter(None, [args.sources, args.layout])], FILES)
    partmc = read_run(files, stated)
    for note in partmc.notes:
        report("warning", note)
    scheme = Sections(layout, species_of(partmc.composition))
    step = DEFAULT_STEP if args.time_step is None else args.time_step
    results = Report(layout.name, replay(partmc, scheme, step), replay(partmc, scheme, step, by_uptake=True))
    print(results.as_json() if args.json else results.as_text())
    if args.report is not None:
        results.write(Path(args.report))
    return 0
