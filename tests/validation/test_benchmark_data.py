"""The generators of the populations on which accuracy is measured."""

import subprocess
import sys

import numpy as np
import pytest
from oracles import activation_size
from scipy.stats import lognorm
from shared_data import ROOT, SAMPLE

import ccnquad as cq
from ccnquad.validation import scenarios
from ccnquad.validation.metrics import CCN_SUPERSATURATIONS, ccn_error
from ccnquad.validation.mode_families import FAMILIES, mixtures


@pytest.mark.parametrize("family", FAMILIES)
def test_a_mixture_and_its_points_have_the_ccn_and_volume_of_its_modes(family):
    for mixture in mixtures(family, 1, 3):
        sizes = lognorm(np.log(mixture.sigma), scale=mixture.median_diameter)
        expected = [
            sizes.sf([activation_size(level, kappa, 293.15) for kappa in mixture.kappa]) @ mixture.number
            for level in CCN_SUPERSATURATIONS
        ]
        np.testing.assert_allclose(mixture.ccn(CCN_SUPERSATURATIONS), expected, rtol=1e-5)
        points = mixture.population()
        assert ccn_error(points.ccn(CCN_SUPERSATURATIONS), expected) < 0.004
        cubes = points.number @ points.dry_diameter**3
        np.testing.assert_allclose(cubes, sizes.moment(3) @ mixture.number, rtol=1e-5)


def test_a_seed_keeps_its_mixtures():
    last = [mixtures(family, 1, 3)[-1].median_diameter[-1] for family in FAMILIES]
    np.testing.assert_allclose(last, [1.80261e-06, 4.76441e-09, 6.85126e-08], rtol=1e-5)


def test_the_scenarios_are_those_of_the_shipped_sample():
    # Temperature is the last draw, so it depends on all the others.
    files = sorted(SAMPLE.glob("*_01h.nc"))
    assert len(files) == 11
    for file in files:
        expected = cq.read(file).temperature
        assert scenarios.scenario(file.name.split("_")[0]).temperature == pytest.approx(expected, rel=1e-12)


def test_unknown_names_are_refused():
    with pytest.raises(ValueError, match="'polar' is not one of ambient"):
        mixtures("polar", 1, 1)
    with pytest.raises(ValueError, match="followed by a number"):
        scenarios.scenario("dust")


def test_a_small_run_of_the_library_resembles_the_shipped_one(tmp_path):
    pytest.importorskip("PyPartMC")
    script = ROOT / "scripts/make_library.py"
    subprocess.run([sys.executable, script, tmp_path, "plume00", "--particles=1000", "--hours=1"], check=True)
    shipped = cq.read(SAMPLE / "plume00_01h.nc")
    for name in ("library/plume00_01h.nc", "plume/plume_01h.nc"):
        made = cq.read(tmp_path / name)
        assert made.total_number == pytest.approx(shipped.total_number, rel=0.1)
        np.testing.assert_allclose(made.ccn([0.3, 1]), shipped.ccn([0.3, 1]), rtol=0.15)
