"""``ccnquad ccn`` on series in time, with droplets, and against what earlier releases wrote."""

import argparse
import csv
import json
import re
import shutil
from importlib import import_module

import netCDF4
import numpy as np
import pytest
from ccn_command import CASES, ccn
from partmc_files import NUMBER, partmc_file
from shared_data import ROOT

import ccnquad as cq
from ccnquad.cli import COMMANDS, main

DATA, STORED = ROOT / "examples/data", ROOT / "tests/stored"
SCANS = DATA / "scans.txt"


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def figures(monkeypatch):
    from matplotlib.figure import Figure

    drawn, save = [], Figure.savefig
    monkeypatch.setattr(Figure, "savefig", lambda self, *a, **k: (drawn.append(self), save(self, *a, **k)))
    return drawn


def rows(path):
    with open(path, newline="") as file:  # noqa: PTH123
        return list(csv.DictReader(file))


def test_a_scan_in_a_series_is_that_scan_alone_and_matches_its_population():
    options = ("-s", "0.1,0.3,1", "--updraft", "0.2,2", "--pressure", "850hPa")
    series = ccn(SCANS, "--record", "all", *options)
    assert (len(series.results), series.messages) == (72, "")
    [alone] = ccn(SCANS, "--record", 60, *options).results
    for key in ("ccn_per_m3", "ccn_counted_per_m3", "droplet_number_per_m3", "number_per_m3"):
        np.testing.assert_allclose(series.results[59][key], alone[key], rtol=1e-6)
    assert (alone["record"], alone["time"], alone["pressure_Pa"]) == (60, "2024-05-17T19:40:00", 85000)
    population = cq.read(SCANS, kappa=0.3, temperature=288, record=60)
    np.testing.assert_allclose(alone["ccn_counted_per_m3"], population.ccn([0.1, 0.3, 1]), rtol=2e-3)
    np.testing.assert_allclose(alone["ccn_per_m3"], alone["ccn_counted_per_m3"], rtol=0.05)
    cloud = cq.activate(population, [0.2, 2], 85000)
    np.testing.assert_allclose(alone["peak_supersaturation_percent"], cloud.peak_supersaturation, rtol=3e-3)
    np.testing.assert_allclose(alone["droplet_number_per_m3"], cloud.droplet_number, rtol=5e-3)
    assert sum(alone["quadrature"]["number_per_m3"]) == pytest.approx(population.total_number, rel=1e-4)


def test_every_output_holds_each_scan_with_its_time():
    options = (SCANS, "--record", "2-3,70", "-s", "1,0.1", "--updraft", "2,0.5")
    results = ccn(*options, "-o", "out.csv").results
    assert ccn(*options, "-o", "out.nc").results == results
    table = rows("out.csv")
    assert len(table) == 3 * 2 * 2
    with netCDF4.Dataset("out.nc") as root:
        times = netCDF4.num2date(root["time"][:], root["time"].units)
        assert [time.isoformat() for time in times] == [result["time"] for result in results]
        assert root["input_record"][:].tolist() == [2, 3, 70]
        for at, result in enumerate(results):
            assert root["ccn"][at].tolist() == result["ccn_per_m3"][::-1]
            assert root["droplet_number"][at].tolist() == result["droplet_number_per_m3"][::-1]
            row = table[4 * at + 1]
            assert (row["time"], row["supersaturation_percent"], row["updraft_m_per_s"]) == (
                result["time"],
                "1.0",
                "0.5",
            )
            assert float(row["ccn_per_m3"]) == result["ccn_per_m3"][0]
            assert float(row["droplet_number_per_m3"]) == result["droplet_number_per_m3"][1]
    again = ccn("out.nc", "--record", 3, kappa=None).results[0]
    assert (again["time"], again["number_per_m3"]) == (
        results[2]["time"],
        pytest.approx(results[2]["number_per_m3"], rel=1e-4),
    )


def test_the_text_has_a_row_for_each_scan_and_the_plot_runs_through_time(capsys, figures):
    options = "--kappa 0.3 --temperature 288 --record 1-3 -s 0.3 --updraft 1 --plot out.png"
    assert main(["ccn", str(SCANS), *options.split()]) == 0
    *_, last = capsys.readouterr().out.splitlines()
    third = ccn(SCANS, "--record", 3, "-s", 0.3, "--updraft", 1).results[0]
    expected = [third["ccn_per_m3"][0] / 1e6, third["droplet_number_per_m3"][0] / 1e6]
    assert last.split()[:2] == ["3", "2024-05-17T00:40:00"]
    assert [float(cell) for cell in last.split()[3:]] == pytest.approx(expected, abs=0.01)
    lines = [axes.lines[0] for axes in figures[0].axes]
    assert [line.get_ydata()[2] for line in lines] == pytest.approx(expected)
    np.testing.assert_allclose(np.diff(lines[0].get_xdata()), 20 / 1440)


def test_one_population_gets_droplets_against_updraft(figures):
    [result] = ccn(DATA / "modes.csv", "--updraft", "0,0.5", "--plot", "out.svg", kappa=None).results
    cloud = cq.activate(cq.read(DATA / "modes.csv"), 0.5, 9e4)
    assert result["droplet_number_per_m3"] == [0, cloud.droplet_number]
    updraft, droplets = figures[0].axes[1].lines[0].get_data()
    assert np.interp(0.5, updraft, droplets) == pytest.approx(cloud.droplet_number / 1e6, rel=0.01)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--updraft 1 --pressure 900", "give 900hPa"),
        ("--updraft 1 --pressure 1m", "not a pressure"),
        ("--updraft -1", "negative"),
        ("--updraft fast", "not a list of speeds"),
        ("--pressure 900hPa", "give --updraft"),
        ("--record 1 --record mean", "record must be"),
        ("--column mode=case --column mode=ignore", "two roles"),
    ],
)
def test_options_that_make_no_sense_are_refused(options, cause):
    outcome = ccn(DATA / "modes.csv", *options.split())
    assert outcome.code == 2 and cause in outcome.messages


def test_an_option_given_twice_is_named():
    assert "--kappa is given more than once" in ccn(DATA / "bins.csv", "--kappa", 0.5).messages


def test_the_warning_goes_by_the_error_in_ccn_which_nuclei_do_not_hide(tmp_path):
    # The two sizes near 0.2 % make a step that no smooth curve follows, and are a millionth of the number.
    sizes = [3, *np.geomspace(30, 400, 12), 107, 108]
    lines = [f"{size},{number}\n" for size, number in zip(sizes, [1e8, *[1] * 12, 40, 1], strict=True)]
    (tmp_path / "steps.csv").write_text("".join(["d_nm,n_cc\n", *lines]))
    assert "do not resolve" in ccn("steps.csv").messages


def test_a_folder_of_partmc_output_is_a_series_and_may_hold_the_results(tmp_path, figures):
    for hour in (1, 2, 10):
        partmc_file(tmp_path / f"run_{hour}.nc", number=NUMBER / hour, scalars={"time": 3600.0 * hour})
    runs = [ccn(".", "-o", name, "--plot", "out.png", "-s", 10) for name in ("out.nc", "out.csv", "out.csv")]
    assert runs[0] == runs[1] == runs[2]
    assert [(result["time"], result["time_unit"]) for result in runs[0].results] == [
        (3600, "s"),
        (36000, "s"),
        (7200, "s"),
    ]
    hours, values = figures[0].axes[0].lines[0].get_data()
    np.testing.assert_allclose(hours * values, NUMBER.sum() / 1e6, rtol=0.01)
    assert "overwrite an input" in ccn(".", "-o", "run_1.nc").messages


def test_a_day_without_data_costs_only_that_day(tmp_path):
    lines = (CASES / "aim_three_scans.txt").read_text().splitlines(keepends=True)
    (tmp_path / "1.txt").write_text("".join([*lines[:5], lines[5][:30]]))
    assert "no record is left" in ccn(".", "--record", "all").messages
    (tmp_path / "2.txt").write_text("".join(lines))
    outcome = ccn(".", "--record", "all")
    assert outcome.totals == pytest.approx([1000, 2000, 3000])
    assert "1.txt: record 1: cut short" in outcome.messages


@pytest.mark.parametrize("suffix", ["nc", "csv"])
def test_a_particle_table_of_version_1_opens_whole(suffix):
    population = cq.read(STORED / f"particles_v1.{suffix}")
    assert (population.dry_diameter.tolist(), population.kappa.tolist()) == (
        [3.5e-8, 1e-7 / 3, 2e-6],
        [0.05, 0, 1.28],
    )
    assert (population.number.tolist(), population.temperature) == ([9e8, 1e9 / 7, 12.5], 281.25)


def test_results_of_version_1_open_and_are_still_written_alike():
    stored = json.loads((STORED / "ccn_v1.json").read_text())
    with pytest.warns(cq.CcnquadWarning, match="quadrature points"):
        points = cq.read(STORED / "ccn_v1.nc", record=2)
    assert points.number.tolist() == stored[1]["quadrature"]["number_per_m3"]
    files = [shutil.copy(DATA / each["file"], each["file"]) for each in stored]
    for output in ("out.csv", "out.nc"):
        options = ("-s", "0.3,0.1", "--bounds", "--moment-set", "ccn8", "-o", output)
        results = ccn(*files, *options, kappa=None, temperature=None).results
    for old, new in zip(stored, results, strict=True):
        assert list(new) == list(old)
        for key in ("ccn_counted_per_m3", "number_per_m3", "input_points", "temperature_K", "format_version"):
            assert new[key] == pytest.approx(old[key], rel=1e-12)
    assert [list(row) for row in rows("out.csv")] == [list(row) for row in rows(STORED / "ccn_v1.csv")]
    with netCDF4.Dataset(STORED / "ccn_v1.nc") as old, netCDF4.Dataset("out.nc") as new:
        assert new.ccnquad_format_version == old.ccnquad_format_version
        for name, variable in old.variables.items():
            assert (new[name].dimensions, getattr(new[name], "units", "")) == (
                variable.dimensions,
                getattr(variable, "units", ""),
            )


@pytest.mark.parametrize("command", COMMANDS)
def test_the_reference_lists_every_option(command):
    subparsers = argparse.ArgumentParser().add_subparsers()
    import_module(f"ccnquad.cli.{command}").add_parser(subparsers)
    sections = (ROOT / "docs/reference/cli.md").read_text(encoding="utf-8").split("\n## ")
    text = "".join(each for each in sections if each.startswith((f"ccnquad {command}\n", "Options for")))
    options = {name for action in subparsers.choices[command]._actions for name in action.option_strings}
    assert options - {"-h", "--help"} <= set(re.findall(r"(?<![\w-])--?[a-z][\w-]*", text))
