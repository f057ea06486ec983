import dataclasses
import re

import numpy as np
import pytest
from fortran_harness import HERE, ROOT, needs_glibc, run

import ccnquad as cq
from ccnquad.moments.export import fortran_source

KINDS = ["real64", "real32"]
FROZEN = sorted(HERE.glob("consumers/frozen*.F90"))


def public_names():
    module = re.sub(r"!.*", "", (ROOT / "interfaces/fortran/ccnquad.f90").read_text())
    return set(re.findall(r"(?<!use )\bccnq_\w+", module))


@pytest.mark.parametrize("program", ["known_answers", "statuses", "fitted_functions"])
def test_unit_program(library, tmp_path, program):
    library.check(tmp_path, f"unit/{program}.f90")


@needs_glibc
def test_set_up_reports_a_lack_of_memory(libraries, tmp_path):
    libraries("traps").check(tmp_path, "stress/memory.f90", "unit/no_memory.f90")


@pytest.mark.parametrize("kind", KINDS)
def test_cells_of_a_batch_are_independent(library, tmp_path, kind):
    library.check(tmp_path, "unit/batches.F90", flags=[f"-DWORKING_KIND={kind}"])


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("consumer", FROZEN, ids=lambda path: path.stem)
def test_frozen_consumer_still_builds_and_passes(library, tmp_path, consumer, kind):
    library.check(tmp_path, consumer, flags=[f"-DWORKING_KIND={kind}", "-O0"])


@pytest.mark.parametrize(
    "paths", [FROZEN, [*ROOT.glob("docs/reference/fortran*.md")]], ids=["frozen", "docs"]
)
def test_every_public_name_is_frozen_and_documented(paths):
    assert len(public_names()) > 40
    assert public_names() - {word for path in paths for word in re.findall(r"\w+", path.read_text())} == set()


def test_fortran_in_the_docs_is_an_excerpt_of_a_tested_file():
    def squeezed(text):
        return " ".join(text.split())

    tested = [
        squeezed(path.read_text()) for top in (HERE, ROOT / "examples") for path in top.rglob("*.[fF]90")
    ]
    pages = "".join(page.read_text() for page in [ROOT / "README.md", *ROOT.glob("docs/**/*.md")])
    snippets = re.findall(r"```fortran\n(.*?)```", pages, re.DOTALL)
    assert snippets
    for snippet in snippets:
        assert any(squeezed(snippet) in text for text in tested), snippet


def test_exported_set_gives_the_same_moments_and_its_text_stays_text(library, tmp_path):
    text = (
        "x\"' &\nerror stop 3\r!$ error stop 4 /* ??/ \\\n#error no\n!$omp barrier\n" + "é" * 200 + "w" * 300
    )
    moment_set = dataclasses.replace(
        cq.MomentSet.load("dynamic"), name=text, description=text, activation_centre=0.3, size_centre=1e-7 / 3
    )
    source = tmp_path / "my_set.F90"
    source.write_text(fortran_source(moment_set, "my_set"))
    found = run(library.build(tmp_path, source, "consumers/exported.f90")).split()
    points = cq.Population(dry_diameter=[3e-8, 2e-7], kappa=[0.05, 0.6], number=[4e8, 1e8], temperature=293.0)
    np.testing.assert_allclose(np.array(found, float), moment_set.moments(points), rtol=1e-11)
