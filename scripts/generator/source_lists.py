"""The lists of Fortran sources, in an order that compiles. Every host's build reads fortran/sources.txt."""

import re
from graphlib import TopologicalSorter
from pathlib import Path

from generator.fortran_source import ROOT


def files(generated: dict[Path, str]) -> dict[Path, str]:
    written = [*ROOT.glob("fortran/*/*.f90"), *ROOT.glob("interfaces/python/*.f90")]
    texts = {path: path.read_text(encoding="utf-8") for path in written} | generated
    names = _compile_order({path: text for path, text in texts.items() if path.suffix == ".f90"})
    for_hosts = [name for name in names if not name.startswith("interfaces/python/")]
    # Python works in real64, and calls the topics' modules without the one that gathers them.
    for_python = [name for name in names if not name.endswith(("_real32.f90", "/ccnquad.f90"))]
    lists = {
        ROOT / "fortran/sources.txt": "".join(f"{name}\n" for name in for_hosts),
        ROOT / "interfaces/python/sources.txt": "".join(f"../../{name}\n" for name in for_python),
    }
    dependencies = "".join(f"  dependencies = ../../{name}\n" for name in for_hosts)
    dependencies += "  dependencies = ccnquad_cell_errors.F90\n"
    for path in ROOT.glob("interfaces/ccpp/*.meta"):
        lists[path] = re.sub(r"(  dependencies = .*\n)+", dependencies, path.read_text(encoding="utf-8"))
    return lists


def _compile_order(texts: dict[Path, str]) -> list[str]:
    """Each file after those whose modules it uses, and otherwise by name."""
    home = {name: path for path, text in texts.items() for name in re.findall(r"(?m)^module (\w+)", text)}
    sorter = TopologicalSorter(
        {
            path: {home.get(name, path) for name in re.findall(r"(?m)^ *use (\w+)", text)} - {path}
            for path, text in texts.items()
        }
    )
    sorter.prepare()
    order: list[Path] = []
    while ready := sorted(sorter.get_ready()):
        order += ready
        sorter.done(*ready)
    return [path.relative_to(ROOT).as_posix() for path in order]
