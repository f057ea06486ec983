import dataclasses
import re

import numpy as np
import pytest
from closed_forms import mode_ccn
from fortran_harness import HERE, ROOT, needs_glibc, run

import ccnquad as cq
from ccnquad.export import fortran_source

KINDS = ["real64", "real32"]


def public_names():
    module = re.sub(r"!.*", "", (ROOT / "interfaces/ccnquad.f90").read_text())
    generics = re.findall(
        r"^public :: (\w+)", (ROOT / "interfaces/ccnq_generics.inc").read_text(), re.MULTILINE
    )
    return {*generics, *re.findall(r"(?<!use )\bccnq_\w+", module)}


@pytest.mark.parametrize("program", ["known_answers", "statuses"])
def test_unit_program(library, tmp_path, program):
    library.check(tmp_path, f"unit/{program}.f90")


@needs_glibc
def test_set_up_reports_a_lack_of_memory(libraries, tmp_path):
    libraries("traps").check(tmp_path, "stress/memory.f90", "unit/no_memory.f90")


@pytest.mark.parametrize("kind", KINDS)
def test_cells_of_a_batch_are_independent(library, tmp_path, kind):
    library.check(tmp_path, "unit/batches.F90", flags=[f"-DWORKING_KIND={kind}"])


@pytest.mark.parametrize("kind", KINDS)
def test_frozen_consumer_still_builds_and_passes(library, tmp_path, kind):
    library.check(tmp_path, "consumers/frozen.F90", flags=[f"-DWORKING_KIND={kind}", "-O0"])


@pytest.mark.parametrize(
    "path", [HERE / "consumers/frozen.F90", ROOT / "docs/fortran.md"], ids=["frozen", "docs"]
)
def test_every_public_name_is_frozen_and_documented(path):
    assert len(public_names()) > 40
    assert public_names() - set(re.findall(r"\w+", path.read_text())) == set()


@pytest.mark.parametrize("page", ["host-models.md", "fortran.md"])
def test_fortran_in_the_docs_is_an_excerpt_of_a_tested_file(page):
    def squeezed(text):
        return " ".join(text.split())

    folders = [HERE / "consumers", HERE / "unit", ROOT / "interfaces/example_host"]
    tested = [squeezed(path.read_text()) for folder in folders for path in folder.glob("*.[fF]90")]
    snippets = re.findall(r"```fortran\n(.*?)```", (ROOT / "docs" / page).read_text(), re.DOTALL)
    assert snippets
    for snippet in snippets:
        assert any(squeezed(snippet) in text for text in tested), snippet


def test_modal_scheme_gives_the_ccn_of_its_modes(library, tmp_path):
    status, *ccn = map(float, run(library.build(tmp_path, "consumers/modal_scheme.f90")).split())
    expected = 0
    for number, volume, sigma, kappa in [
        (3e8, 2e-9 / 1770, 1.8, 0.507),
        (1e9, 5e-11 / 1770, 1.6, 0.507),
        (2e8, 6e-11 / 1700, 1.6, 1e-10),
    ]:
        median = np.cbrt(6 / np.pi * volume / number) * np.exp(-1.5 * np.log(sigma) ** 2)
        expected += mode_ccn(number, median, sigma, kappa, 285, surface_tension=0.076)
    assert status == 0
    assert ccn == pytest.approx(expected, abs=0.01 * 1.5e9)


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
