import numpy as np
import parcel_oracle
import pytest
from fortran_harness import ROOT, run

# The example's number, dry volume, sigma and kappa.
GIVEN = [(3e8, 3.7e-11 / 1770, 1.5, 0.6), (1e8, 6.9e-10 / 1770, 1.6, 0.6), (2e6, 1.1e-8 / 2200, 1.8, 1.16)]
MODES = [(n, np.cbrt(6 / np.pi * v / n) * np.exp(-1.5 * np.log(s) ** 2), s, k) for n, v, s, k in GIVEN]


def test_a_cloud_activates_each_particle_once_and_gives_them_all_back(libraries, tmp_path):
    output = run(libraries("traps").build(tmp_path, ROOT / "examples/cloud_model/cloud_model.f90"))
    rows = np.array([line.partition(":")[2].split() for line in output.splitlines()[1:]], float)
    droplets, borne, number, ccn, sulfate = rows.T
    _, base, steady, strong, _, evaporated = droplets

    assert 1e6 * base == pytest.approx(
        parcel_oracle.peak_of_modes(MODES, 0.3, 285.2, 9.02e4, count=120)[1], rel=0.04
    )
    assert steady == base and evaporated == 0
    # A hundred calls add no more than the first, which a stiff parcel among the droplets of cloud base bounds.
    most = parcel_oracle.peak_of_modes(MODES, 5.0, 286.0, 9.1e4, count=120, cloud=(1e6 * base, 5e-4))[1]
    assert 1e6 * strong == pytest.approx(most, rel=0.1)
    np.testing.assert_allclose(borne, droplets, rtol=1e-4)
    np.testing.assert_allclose(number, 402, rtol=1e-5)
    np.testing.assert_allclose(sulfate, [0.727] * 4 + [1.227] * 2, rtol=1e-3)
    assert ccn[-1] > 1.2 * ccn[0]
