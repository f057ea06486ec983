"""The stress program of optics. CCNQUAD_STRESS_CELLS sets its cells."""

import os
import re

import pytest
from fortran_harness import needs_glibc, run

STRESS = ["memory.f90", "random.F90", "section_cells.f90", "optics_stress.f90"]
STACK_BYTES = 200_000


@needs_glibc
@pytest.mark.parametrize(
    ("build", "kind", "cells"),
    [
        ("traps", "real32", 200),
        ("optimised", "real64", 1200),
        ("flang", "real64", 200),
    ],
)
def test_any_aerosol_gives_sound_light_and_a_spoilt_one_an_error(libraries, tmp_path, build, kind, cells):
    cells = int(os.environ.get("CCNQUAD_STRESS_CELLS", cells))
    sources = (f"stress/{name}" for name in STRESS)
    output = run(libraries(build).build(tmp_path, *sources, flags=[f"-DWORKING_KIND={kind}"]), cells)
    tally = {name: int(count) for name, count in re.findall(r"(\w+) (\d+)", output.splitlines()[-1])}

    assert tally["wrong"] == 0, output
    assert 0 < tally["refused"] < cells / 8
    assert 0 < tally["stack"] < STACK_BYTES
    if build != "flang":
        assert tally["allocations"] == 0
