"""Gives ccnquad's warnings, or collects them for one thread without touching the process's warning filters."""

import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from ccnquad._support.checks import CcnquadWarning

_collector: ContextVar[list[str] | None] = ContextVar("collector", default=None)


def warn(message: str, stacklevel: int = 1) -> None:
    """Give a `CcnquadWarning`, unless this thread is collecting them. ``stacklevel`` is as in `warnings.warn`."""
    messages = _collector.get()
    if messages is None:
        warnings.warn(message, CcnquadWarning, stacklevel=stacklevel + 1)
    else:
        messages.append(message)


@contextmanager
def collected() -> Iterator[list[str]]:
    """Keep what `warn` is given within, in place of showing it. Unlike `warnings.catch_warnings`, safe in threads."""
    messages: list[str] = []
    token = _collector.set(messages)
    try:
        yield messages
    finally:
        _collector.reset(token)


def outside_ccnquad() -> int:
    """The ``stacklevel`` at which the caller's warning points at the user's own line."""
    level, frame = 1, sys._getframe(1)
    while frame.f_back and frame.f_globals.get("__name__", "").startswith("ccnquad."):
        level, frame = level + 1, frame.f_back
    return level
