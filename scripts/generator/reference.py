"""The manual's page of routines and their arguments."""

import math
from pathlib import Path

from generator.descriptions import VOCABULARY, Argument, Routine, Topic
from generator.fortran_source import ROOT, Library

_HEAD = """\
<!-- Generated from interfaces/routines/ by `make generated`. Do not edit. -->
# Fortran routines

[The Fortran module](fortran.md) has the conventions, set-up and status codes. Outputs are **bold**, and
updated arguments ***italic*** too. Arguments after `status` are optional. In a
[batch](fortran.md#batches), set-up objects and arguments marked † are the same for all cells.

## Common arguments
"""


def files(topics: list[Topic], library: Library) -> dict[Path, str]:
    common: dict[str, str] = {}
    lines = []
    for topic in topics:
        lines += ["", f"## {topic.title.removesuffix('.')}"]
        explained: set[str] = set()
        for routine in topic.routines:
            lines += [
                "",
                f"`{routine.generic}`({_signature(routine)})\\",
                routine.summary + " No batch." * (not routine.batch),
            ]
            notes: dict[str, list[str]] = {}
            for each in routine.data:
                usual = [*VOCABULARY["quantity"].get(each.name, []), "", "", ""]
                if each.is_handle:
                    continue
                note = _note(each, library)
                if (
                    [each.meaning, each.unit] == usual[:2]
                    and each.limits in ("", usual[2])
                    and not _default(each, library)
                ):
                    common[each.name] = max(common.get(each.name, ""), note, key=len)
                elif each.name + note not in explained:
                    explained.add(each.name + note)
                    notes.setdefault(note, []).append(f"`{each.name}`")
            lines += [""] * bool(notes) + [f"- {', '.join(names)}: {note}" for note, names in notes.items()]
    glossary = [f"- `{name}`: {note}" for name, note in sorted(common.items())]
    return {ROOT / "docs/reference/fortran-routines.md": "\n".join([_HEAD, *glossary, *lines, ""])}


def _signature(routine: Routine) -> str:
    def word(each: Argument) -> str:
        mark = {"in": "", "out": "**", "inout": "***"}[each.intent]
        shape = f"({','.join(each.dimensions).replace(' ', '')})" if each.dimensions else ""
        return f"{mark}{each.name}{mark}{shape}" + "†" * (
            routine.batch and each.shared and not each.is_handle
        )

    return ", ".join(map(word, routine.arguments))


def _note(argument: Argument, library: Library) -> str:
    amount = argument.unit
    if argument.limits:
        low, high = library.value(argument.limits)
        span = f"±{_number(high)}" if low == -high else f"{_number(low)}–{_number(high)}"
        amount = f"{'≥' + _number(low) if math.isinf(high) else span} {argument.unit}".strip()
    details = [amount, _default(argument, library), "" if argument.is_real else argument.type]
    return argument.meaning + (f" ({'; '.join(filter(None, details))})" if any(details) else "")


def _default(argument: Argument, library: Library) -> str:
    value = library.value(argument.default) if argument.default and argument.intent == "in" else None
    return f"default {_number(value)}" if isinstance(value, int | float) else ""


def _number(value: float) -> str:
    return f"{value:g}".replace("e+0", "e").replace("e+", "e").replace("e-0", "e-")
