"""What a description says of a stable routine. CONTRIBUTING.md gives the notation."""

import re
import tomllib
from dataclasses import dataclass, field, replace
from textwrap import dedent

from generator.fortran_source import ROOT, split

FOLDER = ROOT / "interfaces/routines"
VOCABULARY = tomllib.loads((FOLDER / "vocabulary.toml").read_text(encoding="utf-8"))
_LINE = re.compile(r"((?:(?:shared|raw|alone|logical|integer) )*)(in|out|inout) ([^|]+)(?:\|(.*))?")


@dataclass(frozen=True)
class Argument:
    """One argument of the cell form. ``default`` is an absent input's value, or an output's after a failure."""

    name: str
    intent: str
    type: str
    dimensions: tuple[str, ...] = ()
    optional: bool = False
    shared: bool = False
    raw: bool = False
    default: str = ""
    meaning: str = ""
    unit: str = ""
    limits: str = ""
    alone: bool = False

    @property
    def is_handle(self) -> bool:
        return self.type.startswith("type(")

    @property
    def is_real(self) -> bool:
        return self.type == "real(wp)"


@dataclass(frozen=True)
class Routine:
    """``body`` is the work for one cell, and ``together`` that for a block of cells in vectors, if there is any."""

    name: str
    generic: str
    summary: str
    arguments: list[Argument]
    requirements: list[str]
    body: str
    together: str
    batch: bool
    after_threads: tuple[str, ...] = ()

    @property
    def data(self) -> list[Argument]:
        """All arguments but the status."""
        return [argument for argument in self.arguments if argument.name != "status"]

    @property
    def batched(self) -> "Routine":
        """The routine without the arguments that only its cell form has. They come last."""
        return replace(self, arguments=[argument for argument in self.arguments if not argument.alone])


@dataclass(frozen=True)
class Topic:
    """One file of descriptions. Its first line is its title."""

    name: str
    title: str
    routines: list[Routine] = field(default_factory=list)


def describe(
    name: str, summary: str, table: str, body: str, together: str = "", generic: str = "", batch: bool = True
) -> Routine:
    """Read one ``#:block routine``."""
    arguments: list[Argument] = []
    requirements, released = [], None
    for line in filter(None, map(str.strip, table.splitlines())):
        if line == "status":
            arguments.append(Argument("status", "out", "integer"))
        elif line == "threads":
            released = len(arguments)
        elif line.startswith("require "):
            requirements.append(line.removeprefix("require "))
        else:
            arguments += _arguments(line, optional=any(each.name == "status" for each in arguments))
    if not any(each.name == "status" for each in arguments):
        raise ValueError(f"{name} has no status")
    generic = f"ccnq_{generic or name}"
    later = tuple(each.name for each in arguments[released or len(arguments) :])
    return Routine(
        name, generic, summary, arguments, requirements, dedent(body), dedent(together), batch, later
    )


def _arguments(line: str, optional: bool) -> list[Argument]:
    if not (parts := _LINE.fullmatch(line)):
        raise ValueError(f"not a line of arguments: {line}")
    flags, own = parts[1].split(), [word.strip() for word in (parts[4] or "").split("|")]
    found = []
    for item in split(parts[3]):
        declared, _, default = map(str.strip, item.partition("="))
        name, _, shape = declared.removesuffix(")").partition("(")
        if handle := VOCABULARY["handle"].get(name):
            found.append(Argument(name, "in", f"type({handle['type']})", (), optional, shared=True))
            continue
        usual = VOCABULARY["quantity"].get(name, [])
        meaning, unit, limits = ([*own, "", ""][i] or [*usual, "", "", ""][i] for i in range(3))
        kind = next((flag for flag in flags if flag in ("logical", "integer")), "real(wp)")
        if not meaning or (kind == "real(wp)" and parts[2] != "out" and not limits):
            raise ValueError(f"{name} needs a meaning and, as a real input, limits: {line}")
        dimensions = tuple(split(shape)) if shape else ()
        shared, limits = "shared" in flags or kind != "real(wp)", limits * (parts[2] != "out")
        use = (optional, shared, "raw" in flags, default)
        found.append(
            Argument(name, parts[2], kind, dimensions, *use, meaning, unit, limits, "alone" in flags)
        )
    return found


def dimension_parts(dimension: str) -> tuple[str, int]:
    """The name in a dimension such as ``1 + species``, and what is added to it. A plain number has no name."""
    terms = dimension.split(" + ")
    return "".join(term for term in terms if not term.isdigit()), sum(map(int, filter(str.isdigit, terms)))
