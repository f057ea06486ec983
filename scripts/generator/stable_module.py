"""The module ``ccnquad``, and behind it a module for each topic and real kind."""

import re
from pathlib import Path
from typing import Any

import fypp

from generator import forms
from generator.descriptions import FOLDER, Topic, describe
from generator.fortran_source import ROOT, Library, module_text

KINDS = ("real64", "real32")
_OUT = ROOT / "interfaces/fortran"


def module_name(topic: str, kind: str) -> str:
    return f"ccnq_api_{topic}_{kind}"


def files(library: Library, version: str) -> tuple[list[Topic], dict[Path, str]]:
    """The topics with routines, and the files. A public name in fortran/ is stable if it starts with ccnq_."""
    head = [
        "! The stable interface: the only module that a host uses. docs/reference/fortran.md is its reference."
    ]
    head += library.imports(" ".join(name for name in library.homes if name.startswith("ccnq_")))
    paths = sorted(FOLDER.glob("*.fypp"))
    expanded = {(path, kind): _expand(path, kind) for path in paths for kind in KINDS}
    for path in paths:
        library.add(module_name(path.stem, "*"), expanded[path, KINDS[0]][1])
    texts = {}
    for (path, kind), (topic, text) in expanded.items():
        if not topic.routines and "public" not in text:
            continue
        name = module_name(topic.name, kind)
        texts[_OUT / f"{name}.f90"] = _module(name, path, topic, text, kind, library)
        if topic.routines:
            head.append(
                f"use {name}, only: {', '.join(dict.fromkeys(each.generic for each in topic.routines))}"
            )
    head += ["implicit none", "public", f'character(len=*), parameter :: ccnq_version = "{version}"']
    texts[_OUT / "ccnquad.f90"] = module_text("ccnquad", "interfaces/routines/", head)
    return [topic for (_, kind), (topic, _) in expanded.items() if kind == KINDS[0] and topic.routines], texts


def _expand(path: Path, kind: str) -> tuple[Topic, str]:
    topic = Topic(path.stem, path.read_text(encoding="utf-8").splitlines()[0].removeprefix("!> "))

    def routine(*parts: Any, **options: Any) -> str:
        topic.routines.append(describe(*parts, **options))
        return forms.procedures(topic.routines[-1])

    evaluator = fypp.Evaluator()
    evaluator.define("routine", routine)
    evaluator.define("KIND", kind)
    processor = fypp.Processor(fypp.Parser([str(FOLDER)]), renderer=fypp.Renderer(evaluator))
    return topic, processor.process_file(str(path))


def _module(name: str, path: Path, topic: Topic, text: str, kind: str, library: Library) -> str:
    specification, _, procedures = text.partition("\ncontains\n")
    uses = re.findall(r"(?m)^use .*", specification)
    head = [f"use, intrinsic :: iso_fortran_env, only: wp => {kind}", *library.imports(text, kind), *uses]
    head += [
        "implicit none",
        "private",
        re.sub(r"(?m)^use .*\n?", "", specification.partition("\n")[2]).strip(),
    ]
    specifics: dict[str, list[str]] = {}
    for each in topic.routines:
        specifics.setdefault(each.generic, []).extend(
            [f"cell_{each.name}"] + [f"batch_{each.name}"] * each.batch
        )
    for generic, names in specifics.items():
        head += [f"public :: {generic}", f"interface {generic}", f"  module procedure {', '.join(names)}"]
        head += [f"end interface {generic}"]
    return module_text(
        name, path.relative_to(ROOT).as_posix(), head, [re.sub(r"\n{3,}", "\n\n", procedures.strip())]
    )
