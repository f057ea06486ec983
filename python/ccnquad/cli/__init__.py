"""The ``ccnquad`` command. Each subcommand is a module with ``add_parser(subparsers)`` and ``run(args)``."""

import argparse
import io
import os
import re
import sys
import warnings
from collections.abc import Sequence
from importlib import import_module
from typing import Any, NoReturn

from ccnquad._support.checks import CcnquadWarning
from ccnquad.cli.messages import release, report

COMMANDS: tuple[str, ...] = ("ccn", "export", "optics", "tune", "validate")

BAD_INPUT = 2
INTERRUPTED = 130
BROKEN_PIPE = 141


class _Store(argparse.Action):
    """Keep an option's last value, as argparse does, but say so when that drops another."""

    def __call__(self, _: Any, namespace: argparse.Namespace, values: Any, option: str | None = None) -> None:
        if option and getattr(namespace, self.dest) not in (self.default, values):
            report("warning", f"{option} is given more than once, and only the last counts")
        setattr(namespace, self.dest, values)


class _Parser(argparse.ArgumentParser):
    """A parser whose errors take one line, and that takes "-10C" for a value."""

    def __init__(self, **settings: Any) -> None:
        # An abbreviation that works today would break when an option is added.
        super().__init__(allow_abbrev=False, **settings)
        self._negative_number_matcher = re.compile(r"-\.?[0-9]")
        self.register("action", None, _Store)

    def error(self, message: str) -> NoReturn:
        raise ValueError(f"{message}; see '{self.prog} --help'")


def _run(argv: Sequence[str] | None) -> int:
    parser = _Parser(
        prog="ccnquad", description="CCN spectra of aerosol populations from a few weighted points."
    )
    parser.add_argument("--version", action="version", version=release())
    subparsers = parser.add_subparsers(title="commands", dest="command", metavar="COMMAND", required=True)
    modules = {name: import_module(f"{__name__}.{name}") for name in COMMANDS}
    for module in modules.values():
        module.add_parser(subparsers)
    try:
        args = parser.parse_args(argv)
    except SystemExit as done:  # --help and --version
        return int(done.code or 0)
    return int(modules[args.command].run(args))


def _cause(error: Exception) -> str:
    if isinstance(error, OSError) and error.filename and error.strerror:
        return f"{error.filename}: {error.strerror}"
    return str(error)


def _show_warning(message: Warning | str, *_: Any, **__: Any) -> None:
    report("warning", str(message))


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command line and return its exit code."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    with warnings.catch_warnings():
        warnings.simplefilter("default", CcnquadWarning)
        warnings.showwarning = _show_warning
        try:
            code = _run(argv)
            sys.stdout.flush()
        except BrokenPipeError:
            # Python flushes stdout again at exit, which would fail aloud.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            return BROKEN_PIPE
        except KeyboardInterrupt:
            report("error", "interrupted")
            return INTERRUPTED
        except MemoryError:
            report("error", "there is not enough memory for this input")
            return BAD_INPUT
        except (ValueError, OSError) as error:
            report("error", _cause(error))
            return BAD_INPUT
    return code
