"""``ccnquad export``: a moment set or a layout of sections as Fortran source for a host model."""

import argparse
import re
from pathlib import Path

from ccnquad._support import atomic
from ccnquad.cli.options import Subparsers
from ccnquad.io.writer import output_suffix
from ccnquad.moments import export, set_file
from ccnquad.moments.moment_set import MomentSet
from ccnquad.sections import export as layout_export
from ccnquad.sections import layout


def add_parser(subparsers: Subparsers) -> None:
    """Add the command and its options."""
    parser = subparsers.add_parser(
        "export",
        help="write a moment set or a layout as a Fortran module",
        description="Write a moment set, or a layout of sections, as a Fortran module that a host model compiles "
        "with the library.",
    )
    parser.add_argument(
        "moment_set", metavar="SET", help="a moment set or a layout: a preset's name or a TOML file"
    )
    parser.add_argument("-o", "--output", metavar="FILE.f90", required=True, help="the file to write")
    parser.add_argument("--module", metavar="NAME", help="the module's name (default: ccnquad_<set's name>)")


def run(args: argparse.Namespace) -> int:
    """Write the module."""
    output_suffix(args.output, (".f90",))
    atomic.check_output(args.output, [args.moment_set])
    given = (
        layout.Layout.load(args.moment_set)
        if _is_layout(args.moment_set)
        else MomentSet.load(args.moment_set)
    )
    name = args.module or re.sub(r"[^A-Za-z0-9]+", "_", f"ccnquad_{given.name}")[:63]
    if isinstance(given, MomentSet):
        atomic.write_text(args.output, export.fortran_source(given, name))
    else:
        atomic.write_text(args.output, layout_export.fortran_source(given, name))
    return 0


def _is_layout(source: str) -> bool:
    if source in set_file.preset_names():
        return False
    if source not in layout.FORMAT.preset_names() and not Path(source).is_file():
        presets = ", ".join(set_file.preset_names() + layout.FORMAT.preset_names())
        raise ValueError(f"{source!r} is neither a file nor a preset ({presets})")
    try:
        return layout.FORMAT.load(
            source, lambda keys: "kappa_edges" in keys or "supersaturation_edges" in keys
        )
    except ValueError:
        # MomentSet.load says what is wrong with it.
        return False
