import subprocess
import sys

import numpy as np
import pytest
from box_runs import EXAMPLE, LADDER, against_partmc, library_runs, plume_run, set_of
from shared_data import DATA, needs_data

import ccnquad as cq

DYNAMIC = cq.MomentSet.load("dynamic")


def test_the_preset_has_at_most_40_points():
    assert len(DYNAMIC) <= 40
    assert set_of(LADDER[3]) == DYNAMIC


@pytest.mark.parametrize("step", [1800, 600, 60])
def test_the_plume_follows_partmc_at_every_step_length(step):
    errors, number = against_partmc(plume_run(), DYNAMIC, step)
    assert errors.max() <= 0.015
    assert np.abs(number).max() <= 0.05


def test_error_falls_as_points_are_added():
    means = [against_partmc(plume_run(), set_of(degrees), 600)[0].mean() for degrees in LADDER[:4]]
    assert means == sorted(means, reverse=True)


@needs_data
def test_the_other_kinds_of_scenario_follow_partmc():
    runs = library_runs(DATA, [f"{kind}01" for kind in ("urban", "marine", "smoke", "dust", "remote")])
    for name, run in runs.items():
        errors, number = against_partmc(run, DYNAMIC, 600)
        assert errors.mean() <= 0.03, name
        assert np.abs(number).max() <= 0.05, name


@needs_data
def test_the_example_holds_the_library_s_plume():
    (scenario, counts), (shipped, shipped_counts) = library_runs(DATA, ["plume00"])["plume00"], plume_run()
    for part in ("background", "emission"):
        expected = DYNAMIC.moments(getattr(scenario, part))
        np.testing.assert_allclose(DYNAMIC.moments(getattr(shipped, part)), expected, rtol=1e-3)
    assert shipped.noon_condensation == pytest.approx(scenario.noon_condensation, abs=0)
    assert shipped.condensed_kappa == pytest.approx(scenario.condensed_kappa)
    for hour, (total, ccn) in counts.items():
        np.testing.assert_allclose(np.hstack(shipped_counts[hour]), [total, *ccn], rtol=1e-4)


def run_example(*arguments, folder):
    command = [sys.executable, EXAMPLE / "box_model.py", *arguments]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True)


def test_the_example_draws_its_plot_from_any_folder(tmp_path):
    done = run_example("--step", "1800", folder=tmp_path)
    assert done.returncode == 0, done.stderr
    assert (tmp_path / "box_model.png").read_bytes().startswith(b"\x89PNG")


def test_the_example_refuses_a_step_that_misses_the_half_hours(tmp_path):
    done = run_example("--step", "700", folder=tmp_path)
    assert done.returncode == 2
    assert "must divide 1800" in done.stderr
