"""The package's shape: no circle of imports, and one version."""

import ast
import re
from graphlib import TopologicalSorter

from shared_data import ROOT

import ccnquad as cq


def test_no_modules_import_each_other_in_a_circle():
    paths = sorted((ROOT / "python/ccnquad").rglob("*.py"))
    modules = {
        ".".join(p.relative_to(ROOT / "python").with_suffix("").parts).removesuffix(".__init__"): p
        for p in paths
    }
    imports = {name: set() for name in modules}
    for name, path in modules.items():
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.module in modules:
                for each in node.names:
                    inner = f"{node.module}.{each.name}"
                    imports[name].add(inner if inner in modules else node.module)
    assert imports["ccnquad.sections.scheme"]
    TopologicalSorter(imports).prepare()


def test_python_fortran_and_the_changelog_have_the_builds_version():
    version = re.search(r"(?m)^ *version: '(.*)',", (ROOT / "meson.build").read_text())[1]
    assert cq.__version__ == version
    assert f'ccnq_version = "{version}"' in (ROOT / "interfaces/fortran/ccnquad.f90").read_text()
    assert f"## {version}" in (ROOT / "CHANGELOG.md").read_text()
