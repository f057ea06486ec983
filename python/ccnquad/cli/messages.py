"""Lines for the terminal."""

import sys


def release() -> str:
    """Return the program's name and version."""
    from importlib import metadata

    try:
        return f"ccnquad {metadata.version('ccnquad')}"
    except metadata.PackageNotFoundError:
        return "ccnquad (not installed)"


def printable(text: str) -> str:
    """Escape line breaks and control codes, which a file's name or content may hold."""
    return "".join(char if char.isprintable() else ascii(char)[1:-1] for char in text)


def report(level: str, message: str) -> None:
    """Print one line on stderr."""
    print(f"ccnquad: {level}: {printable(message)}", file=sys.stderr)
