"""From interfaces/routines/, write the stable module, its Python binding, its reference and the source lists.

usage: generate.py [--check]

With --check nothing is written, and a stale file is an error. CONTRIBUTING.md explains the descriptions.
"""

import re
import sys
from pathlib import Path

from generator import binding, reference, source_lists, stable_module
from generator.fortran_source import ROOT, Library

OWN_FOLDERS = (ROOT / "interfaces/fortran", ROOT / "interfaces/python/generated")


def generated() -> dict[Path, str]:
    """The text that each generated file should have."""
    version = re.findall(r"(?m)^ *version: '(.*)',", (ROOT / "meson.build").read_text(encoding="utf-8"))[0]
    library = Library()
    topics, texts = stable_module.files(library, version)
    texts |= binding.files(topics, library, version)
    texts |= reference.files(topics, library)
    return texts | source_lists.files(texts)


def main() -> None:
    texts = generated()
    stale = [path for path, text in texts.items() if not path.exists() or path.read_text("utf-8") != text]
    orphans = [path for folder in OWN_FOLDERS for path in folder.glob("*") if path not in texts]
    if sys.argv[1:] == ["--check"]:
        if stale or orphans:
            sys.exit(f"Run `make generated`, for: {', '.join(path.name for path in stale + orphans)}")
        return
    for path in orphans:
        path.unlink()
    for path in stale:
        path.parent.mkdir(exist_ok=True)
        draft = path.with_name(f".{path.name}.new")
        draft.write_text(texts[path], encoding="utf-8")
        draft.replace(path)


if __name__ == "__main__":
    main()
