import subprocess

import numpy as np
from box_runs import EXAMPLE, box_model
from fortran_harness import run


def test_the_aerosol_step_keeps_the_host_rules(library, tmp_path):
    library.check(tmp_path, "aerosol_step.f90")


def test_the_fortran_box_model_follows_partmc(library, tmp_path):
    program = library.build(tmp_path, EXAMPLE / "box_model.f90")
    table = np.loadtxt(run(program, 900).splitlines(), delimiter=",", skiprows=1)
    for hour, (total, counted) in box_model.partmc_counts().items():
        _, number, *ccn = table[int(hour) - 1]
        np.testing.assert_allclose(number, total, rtol=0.05)
        np.testing.assert_allclose(ccn / number, counted[[20, 30, 40]] / total, atol=0.015)

    refused = subprocess.run([program, "700"], capture_output=True, text=True)
    assert refused.returncode == 2
    assert "divides 1800" in refused.stderr
