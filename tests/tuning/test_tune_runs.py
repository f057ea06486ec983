from pathlib import Path

import numpy as np
import pytest

from ccnquad import CcnquadWarning
from ccnquad.tuning.runs import hold_out, in_order, run_of


@pytest.mark.parametrize(
    ("name", "run"),
    [
        ("dust01_06h.nc", "dust01"),
        ("out/urban_plume_0002_00000013.nc", "out/urban_plume_0002"),
        ("urban_plume_0002_0004_00000013.nc", "urban_plume_0002"),
        ("05_0001_00000061.nc", "05_0001"),
        ("case_7/t012.csv", "case_7"),
        ("case_7/0003.nc", "case_7"),
        ("case7-step-40.csv", "case7"),
        ("case7_1.5h.csv", "case7"),
        ("site_2024-03-01T12.csv", "site"),
        ("site_20240301_1200.csv", "site"),
        ("urban1.csv", "urban1"),
        ("clean air.csv", "clean air"),
    ],
)
def test_a_run_is_the_name_without_its_time(name, run):
    assert run_of(name, "name") == run


def test_runs_may_be_folders_or_files():
    assert run_of("a/b_1.nc", "folder") == "a"
    assert run_of("a/b_1.nc", "file") == "a/b_1.nc"


def test_names_do_not_depend_on_order_or_place(tmp_path):
    names = ["a/x_2.nc", "a/x_10.nc", "b/x_1.nc"]
    assert list(in_order([tmp_path / name for name in reversed(names)])) == names
    assert list(in_order([Path("elsewhere", name) for name in names])) == names


@pytest.mark.parametrize("seed", range(5))
def test_whole_runs_are_held_out_from_every_kind(seed):
    runs = np.repeat([f"{kind}{number}" for kind in "abc" for number in range(4)], 6)
    held = hold_out(runs.tolist(), 0.25, np.random.default_rng(seed))
    assert not set(runs[held]) & set(runs[~held])
    assert sorted(run[0] for run in set(runs[held])) == ["a", "b", "c"]


@pytest.mark.parametrize(("share", "count"), [(0, 0), (0.01, 1), (0.9, 1)])
def test_some_runs_are_always_left_for_training(share, count):
    assert hold_out(["a", "b"], share, np.random.default_rng(0)).sum() == count


def test_a_single_run_gives_up_its_last_files():
    with pytest.warns(CcnquadWarning, match="one run"):
        assert hold_out(["a"] * 4, 0.25, np.random.default_rng(0)).tolist() == [False, False, False, True]
