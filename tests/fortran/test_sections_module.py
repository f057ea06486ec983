"""Sections through the stable module. CCNQUAD_STRESS_CELLS sets the stress program's cells for each real kind."""

import os
import re
from dataclasses import replace

import numpy as np
import pytest
from fortran_harness import ROOT, needs_glibc, run

from ccnquad.sections import Layout, Sections, Species
from ccnquad.sections.export import fortran_source, presets_source

KINDS = ["real64", "real32"]
STRESS = ["memory.f90", "random.F90", "section_cells.f90", "section_stress.f90"]
CELLS = {"traps": 300, "optimised": 1500, "flang": 300}
# What docs/reference/fortran.md tells hosts to allow.
STACK_BYTES = 700_000


@needs_glibc
@pytest.mark.parametrize("kind", KINDS)
def test_any_state_gives_a_sound_result_and_a_spoilt_one_an_error(library, tmp_path, kind):
    cells = int(os.environ.get("CCNQUAD_STRESS_CELLS", CELLS[library.name]))
    program = library.build(
        tmp_path, *(f"stress/{name}" for name in STRESS), flags=[f"-DWORKING_KIND={kind}"]
    )
    output = run(program, cells, timeout=300 + cells)
    tally = {name: int(count) for name, count in re.findall(r"(\w+) (\d+)", output.splitlines()[-1])}

    assert tally["wrong"] == 0, output
    assert 0 < tally["refused"] < cells / 10
    assert 0 < tally["stack"] < STACK_BYTES
    if library.name != "flang":
        assert tally["allocations"] == 0


@pytest.mark.parametrize(
    ("build", "kind"), [("traps", "real32"), ("optimised", "real64"), ("flang", "real64")]
)
def test_cells_of_a_batch_are_independent(libraries, tmp_path, build, kind):
    sources = ["stress/random.F90", "stress/section_cells.f90", "unit/section_batches.f90"]
    libraries(build).check(tmp_path, *sources, flags=[f"-DWORKING_KIND={kind}"])


def test_the_presets_in_fortran_are_fresh():
    assert (ROOT / "fortran/sections/ccnq_layout_presets.f90").read_text() == presets_source()


@pytest.mark.parametrize(
    "layout",
    [
        Layout((), ((),)),
        Layout((0.1 / 3,), ((), np.geomspace(1e-3, 50, 62)), groups=[("a", 1), ("b" * 16, 63)]),
    ],
    ids=["least", "most"],
)
def test_exported_layout_gives_the_same_state_and_its_text_stays_text(libraries, tmp_path, layout):
    text = "x\"' &\nerror stop 3\r!$ error stop 4 /* ??/ \\\n#error no\n" + "é" * 200 + "w" * 300
    source = tmp_path / "my_layout.F90"
    source.write_text(fortran_source(replace(layout, name=text, description=text), "my_layout"))
    found = run(libraries("traps").build(tmp_path, source, "consumers/exported_layout.f90")).split()
    q = Sections(layout, {"SO4": Species(1800, 0.65)}).from_modes(1e9, 8e-8, 1.7, [{"SO4": 1}])
    np.testing.assert_allclose(np.array(found, float), q[:, 0], rtol=1e-10, atol=1e-5)
