"""Moment sets as TOML files, and the presets."""

from dataclasses import asdict, replace
from typing import Any, Final, TypeVar

from ccnquad._support.atomic import PathLike
from ccnquad._support.toml_file import Format, known_keys
from ccnquad.moments.kernels import (
    KNOT_COUNTS,
    MAX_MOMENTS,
    PARAMETERS,
    Kernel,
    activation_family,
    local_family,
)
from ccnquad.physics.kohler import Constants

Loaded = TypeVar("Loaded")

# Version 2 adds knots and local kernels. A set without them is written as version 1, which every release reads.
_FORMAT: Final = Format("moment set", 2, "moments/presets")


def preset_names() -> list[str]:
    """The names of the presets, sorted."""
    return _FORMAT.preset_names()


def load(source: PathLike, kind: type[Loaded]) -> Loaded:
    """Load a preset or a file as the dataclass ``kind``. A preset's name wins; write ``./ccn8`` for a file."""
    return _FORMAT.load(source, lambda document: _from_document(document, kind))


def save(document: dict[str, Any], path: PathLike) -> None:
    """Write a set's fields, all of them, so that the file does not rest on defaults."""
    document["kernels"] = [
        {name: getattr(kernel, name) for name in ("kind", *PARAMETERS[kernel.kind])}
        for kernel in document["kernels"]
    ]
    document["constants"] = asdict(document["constants"])
    if not document["knots"]:
        del document["knots"]
    (_FORMAT if "knots" in document else replace(_FORMAT, version=1)).save(document, path)


def _from_document(document: dict[str, Any], kind: type[Loaded]) -> Loaded:
    if "kappa_edges" in document:
        raise ValueError("the file is a layout of sections, not a moment set")
    known_keys("the file", document, kind)
    entries = document.get("kernels")
    if not isinstance(entries, list) or not 0 < len(entries) <= MAX_MOMENTS:
        raise ValueError(f"kernels must be a list of 1 to {MAX_MOMENTS} tables")
    kernels = tuple(kernel for entry in entries for kernel in _kernels(entry, document.get("knots")))
    constants = Constants(**known_keys("constants", document.get("constants", {}), Constants))
    return kind(**{**document, "kernels": kernels, "constants": constants})


def _kernels(entry: Any, knots: Any) -> tuple[Kernel, ...]:
    keys = known_keys("a kernel", entry, Kernel)
    kernel = Kernel(keys.pop("kind", None), **keys)
    if kernel.kind == "activation" and "degree" not in entry:
        raise ValueError("an activation kernel needs a degree")
    if kernel.kind == "activation" and "index" not in entry:
        return activation_family(kernel.degree, kernel.size_power, kernel.kappa_power)
    if kernel.kind == "local" and "index" not in entry and isinstance(knots, list):
        # The set itself refuses too few or too many knots, in its own words.
        return local_family(min(max(len(knots), KNOT_COUNTS[0]), KNOT_COUNTS[1]) - 2)
    return (kernel,)
