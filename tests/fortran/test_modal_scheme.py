from functools import cache

import numpy as np
import parcel_oracle
import pytest
from closed_forms import mode_ccn
from fortran_harness import ROOT, run

# Number and volume per kg of air, with both phases added, sigma and kappa. The coarse mode gets its largest median.
# Only the first has a cloud-borne part, and the last of MODES is its interstitial one.
COARSE_VOLUME = 2e-8 / 1900
GIVEN = [
    (3e8, 2e-9 / 1770, 1.8, 0.507),
    (1e9, 5e-11 / 1770, 1.6, 0.507),
    (COARSE_VOLUME / (np.pi / 6 * 4e-6**3 * np.exp(4.5 * np.log(1.8) ** 2)), COARSE_VOLUME, 1.8, 1.16),
    (2e8, 6e-11 / 1700, 1.6, 1e-10),
]
MODES = [
    (1.1 * number, np.cbrt(6 / np.pi * volume / number) * np.exp(-1.5 * np.log(sigma) ** 2), sigma, kappa)
    for number, volume, sigma, kappa in [*GIVEN, (2e8, 1e-9 / 1770, 1.8, 0.507)]
]
BOTH_PHASES, INTERSTITIAL = MODES[:-1], MODES[1:]


@cache
def parcel_droplets():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(parcel_oracle, "TENSION", 0.076)
        return parcel_oracle.peak_of_modes(INTERSTITIAL, 0.5, 285.3, 9.04e4, count=160).droplet_number


def test_modal_scheme_gives_the_ccn_and_droplets_of_its_modes(library, tmp_path):
    output = run(library.build(tmp_path, ROOT / "examples/modal_scheme/modal_scheme.f90"))
    ccn, droplets, flux = (np.array(line.partition(":")[2].split(), float) for line in output.splitlines())
    tension = 0.076 * 18.016 / 18  # the closed form has another molar mass
    expected = sum(mode_ccn(*mode, 285, surface_tension=tension) for mode in BOTH_PHASES)
    np.testing.assert_allclose(1e6 * ccn, expected, rtol=1e-4)
    assert 1e6 * droplets[0] == pytest.approx(parcel_droplets(), rel=0.02)
    assert 0.35 < droplets[1] / droplets[0] < 0.5  # half of the air sinks
    np.testing.assert_allclose(flux, [0.5, 0.5 / np.sqrt(2 * np.pi)], rtol=1e-3)
