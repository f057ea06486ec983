"""Reads the names and constants of the hand-written Fortran, and lays out the generated Fortran."""

import re
from collections.abc import Iterable
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[2]
LINE_LENGTH = 132


def statements(text: str) -> str:
    """Source without strings, continuations and comments other than OpenMP's."""
    return re.sub(r"&\s*\n\s*", "", re.sub(r'"[^"\n]*"|!(?!\$omp).*', "", text))


def split(text: str) -> list[str]:
    """The items of a list, at the commas outside brackets."""
    items, depth = [""], 0
    for sign in text:
        depth += (sign in "([") - (sign in ")]")
        if sign == "," and not depth:
            items.append("")
        else:
            items[-1] += sign
    return [item.strip() for item in items]


class Library:
    """Which modules make each name public, and the values of the named constants."""

    def __init__(self) -> None:
        self.homes: dict[str, list[str]] = {}
        self._constants: dict[str, str] = {}
        for path in sorted(ROOT.glob("fortran/*/*.f90")):
            self.add(path.stem, path.read_text(encoding="utf-8"))

    def add(self, module: str, text: str) -> None:
        for attributes, items in re.findall(r"(?m)^(.*\b(?:public|parameter)\b.*?)::(.*)", statements(text)):
            for item in split(items):
                name = re.split(r"\W", item)[0]
                if "public" in attributes:
                    self.homes.setdefault(name, []).append(module)
                if "parameter" in attributes and ("public" in attributes or name not in self._constants):
                    self._constants[name] = item.partition("=")[2]

    def imports(self, code: str, suffix: str = "") -> list[str]:
        """The ``use`` lines for the names in some code. A name that two modules export needs its own line there."""
        code = statements(code)
        own = re.findall(r"\b(?:subroutine|function|interface|type, public ::) (\w+)", code)
        own += [name for line in re.findall(r"(?m)^ *use .*", code) for name in re.findall(r"\w+", line)]
        wanted: dict[str, list[str]] = {}
        for name in sorted(set(re.findall(r"(?<![%\w])[a-z]\w*", code)) - set(own)):
            if len(homes := self.homes.get(name, [])) == 1:
                wanted.setdefault(homes[0].replace("*", suffix), []).append(name)
        return [f"use {module}, only: {', '.join(names)}" for module, names in sorted(wanted.items())]

    def value(self, expression: str) -> Any:
        """The number, or the list of numbers, that a simple constant expression stands for."""
        python = re.sub(r"(?<=[\d.])_dp\b", "", expression).replace("huge(1.0)", "float('inf')")
        python = re.sub(r"(_limits)\((\d)\)", r"\1[\2 - 1]", python).strip()
        names = set(re.findall(r"\b[a-z]\w*", python)) & set(self._constants)
        return eval(python, {name: self.value(self._constants[name]) for name in names})


def indented(lines: Iterable[str], depth: int = 1) -> list[str]:
    return ["  " * depth * bool(part) + part for line in lines for part in line.split("\n")]


def module_text(name: str, origin: str, head: Iterable[str], procedures: Iterable[str] = ()) -> str:
    """A whole generated file, with its long lines folded."""
    lines = [
        f"! Generated from {origin} by `make generated`. Do not edit.",
        f"module {name}",
        *indented(head),
    ]
    if body := indented(procedures):
        lines += ["", "contains", "", *body, ""]
    return "".join(f"{part}\n" for line in [*lines, f"end module {name}"] for part in _folded(line))


def _folded(line: str) -> Iterable[str]:
    margin = " " * (len(line) - len(line.lstrip()))
    mark = re.match(r" *(!\$omp|!>|!)?", line)[1]  # type: ignore[index]
    end, start = {None: (" &", "    "), "!$omp": (" &", "!$omp ")}.get(mark, ("", f"{mark} "))
    while len(line) > LINE_LENGTH:
        code = line[: LINE_LENGTH - len(end) + 1]
        cut = max(code.rfind(", ") + 1, code.rfind(" .and. "), code.rfind(" .or. ")) if end else 0
        cut = cut if cut > len(margin + start) else code.rindex(" ")
        yield line[:cut] + end
        line = margin + start + line[cut + 1 :]
    yield line
