"""Print the requirements of one extra in pyproject.toml; "build" means those to build and run the package."""

import re
import sys
import tomllib
from pathlib import Path

PYPROJECT = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text(encoding="utf-8"))


def requirements(extra: str) -> list[str]:
    if extra == "build":
        return [*PYPROJECT["build-system"]["requires"], "ninja", *PYPROJECT["project"]["dependencies"]]
    found = []
    for line in PYPROJECT["project"]["optional-dependencies"][extra]:
        own = re.fullmatch(r"ccnquad\[(.*)\]", line)
        found += [item for name in own[1].split(",") for item in requirements(name)] if own else [line]
    return found


if __name__ == "__main__":
    print("\n".join(requirements(sys.argv[1])))
