"""The seeded stress program. CCNQUAD_STRESS_CELLS sets the count of cells for each preset and real kind."""

import os
import re

import pytest
from fortran_harness import ROOT, needs_glibc, run

PRESETS = sorted(path.stem for path in (ROOT / "python/ccnquad/moments/presets").glob("*.toml"))
FILES = ["memory.f90", "random.F90", "ledger.f90", "populations.f90", "paths.f90", "stress.f90"]
CELLS = {"traps": 200, "optimised": 3000, "flang": 200}
# How many times longer a cell takes than with ccn8, roughly.
COST = {"ccn8": 1, "ccn10": 2, "spectrum": 4}
# Its grid is too coarse and too small for many populations, which it reports by ccnq_adjusted.
PAPER, PAPER_UNCONVERGED = "fierce2017", 0.15
# What docs/reference/fortran.md tells hosts to allow.
STACK_BYTES = 1000_000

pytestmark = needs_glibc


@pytest.fixture(scope="module", params=["real64", "real32"])
def stress(request, library, tmp_path_factory):
    sources = [f"stress/{name}" for name in FILES]
    return library.build(
        tmp_path_factory.mktemp("stress"), *sources, flags=[f"-DWORKING_KIND={request.param}"]
    )


@pytest.mark.parametrize("preset", PRESETS)
def test_random_cells_give_a_sound_result_or_an_error_status(library, stress, preset):
    cells = int(os.environ.get("CCNQUAD_STRESS_CELLS", CELLS[library.name] // COST.get(preset, 20)))
    output = run(stress, preset, cells, timeout=300 + cells)
    print(output)
    header, *rows = [
        line.split() for line in output[re.search(r" path ", output).start() :].splitlines()[:-1]
    ]
    column = {name: [int(row[i]) for row in rows] for i, name in enumerate(header) if i > 0}
    valid, unconverged = map(int, re.search(r"valid cells (\d+), not converged (\d+)", output).groups())

    assert max(column["valid"]) > cells / 2
    assert sum(column["wrong"]) == 0
    assert 0 < max(column["stack_bytes"]) < STACK_BYTES
    if library.name != "flang":
        assert sum(column["allocations"]) == 0
    assert unconverged <= (PAPER_UNCONVERGED if preset == PAPER else 1e-4) * valid
