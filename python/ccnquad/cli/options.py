"""The options with which every command reads its input."""

import argparse
from typing import TYPE_CHECKING, Any, TypeAlias

from ccnquad.io.request import DECIMALS, KINDS
from ccnquad.labels.columns import ALL_ROLES

if TYPE_CHECKING:
    Subparsers: TypeAlias = argparse._SubParsersAction[Any]
else:
    Subparsers = Any

_OPTIONS: dict[str, dict[str, Any]] = {
    "temperature": {"metavar": "K", "help": "replaces the file's temperature: 293.15, or 20C"},
    "kappa": {"type": float, "help": "one hygroscopicity for all particles, for tables that have none"},
    "diameter_unit": {"metavar": "UNIT", "help": "unit of sizes that state none: nm, um, m"},
    "number_unit": {"metavar": "UNIT", "help": "unit of concentrations that state none: cm-3, m-3"},
    "temperature_unit": {"metavar": "UNIT", "help": "unit of a temperature that states none: K, C"},
    "kind": {"choices": KINDS, "help": "what a table's rows are, where its columns do not tell"},
    "decimal": {"choices": DECIMALS, "help": "the decimal mark, where 1,234 or 1.234 leaves it open"},
    "group": {"metavar": "NAME", "help": "the netCDF group to read, such as a WRF-PartMC level"},
    "record": {
        "action": "append",
        "metavar": "N",
        "help": "the scan, time or level to read, from 1; or 'mean' of all scans",
    },
}


def _column(text: str) -> tuple[str, str]:
    name, equals, role = text.rpartition("=")
    if not equals:
        raise argparse.ArgumentTypeError(f"{text!r} is not of the form NAME=ROLE")
    return name, role


def add_reader_options(parser: argparse.ArgumentParser, *, series: bool = False) -> argparse._ArgumentGroup:
    """Add the keywords of ``ccnquad.read`` as a group of options. ``series`` offers several records."""
    group = parser.add_argument_group("reading input")
    for keyword, settings in _OPTIONS.items():
        action = group.add_argument(f"--{keyword.replace('_', '-')}", **settings)
        if series and keyword == "record":
            action.help = f"{action.help}; or a result for each of 'all', or of 1-5,9"
    group.add_argument(
        "--column",
        action="append",
        type=_column,
        metavar="NAME=ROLE",
        help=f"what a column holds; may be repeated. Roles: {', '.join(ALL_ROLES)}",
    )
    return group


def reader_options(args: argparse.Namespace) -> dict[str, Any]:
    """Return the options given, as a picklable dict of keywords for ``ccnquad.read``."""
    columns = dict(args.column or ())
    if twice := [name for name, role in args.column or () if role != columns[name]]:
        raise ValueError(f"--column gives {twice[0]!r} two roles")
    given = {keyword: getattr(args, keyword) for keyword in _OPTIONS} | {
        "record": args.record and ",".join(dict.fromkeys(args.record)),
        "columns": columns or None,
    }
    return {keyword: value for keyword, value in given.items() if value is not None}
