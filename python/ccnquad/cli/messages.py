"""Lines for the terminal."""

import sys

from ccnquad.io.text import printable


def release() -> str:
    """Return the program's name and version."""
    from importlib import metadata

    try:
        return f"ccnquad {metadata.version('ccnquad')}"
    except metadata.PackageNotFoundError:
        return "ccnquad (not installed)"


def report(level: str, message: str) -> None:
    """Print one line on stderr."""
    print(f"ccnquad: {level}: {printable(message)}", file=sys.stderr)
