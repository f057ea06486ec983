import csv
import json
import os
import shutil
import subprocess
import sys

import netCDF4
import numpy as np
import pytest
from partmc_files import NUMBER, partmc_file
from shared_data import ROOT

import ccnquad as cq
from ccnquad.cli import main

PLUME = ROOT / "examples/data/urban_plume.nc"
MODES = ROOT / "examples/data/modes.csv"
BINS = ROOT / "examples/data/bins.csv"
TOTAL, COUNTED = 7094.19e6, [1474.79e6, 4970.96e6, 6554.04e6]  # at 0.1, 0.3 and 1 %


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def command(*arguments, code=0):
        assert main([str(argument) for argument in arguments]) == code
        return capsys.readouterr()

    return command


def test_json_holds_one_object_for_each_file(run):
    output = run("ccn", PLUME, MODES, "-s", "0.1,0.3%", "-s", "1", "--json", "--moment-set", "ccn10")
    plume, modes = json.loads(output.out)
    assert output.err == ""
    assert (plume["supersaturation_percent"], plume["moment_set"]) == ([0.1, 0.3, 1], "ccn10")
    assert (plume["number_per_m3"], modes["number_per_m3"]) == pytest.approx((TOTAL, 2301e6), rel=1e-6)
    np.testing.assert_allclose(plume["ccn_counted_per_m3"], COUNTED, rtol=1e-5)
    np.testing.assert_allclose(plume["ccn_per_m3"], COUNTED, rtol=0.04)
    assert sum(plume["quadrature"]["number_per_m3"]) == pytest.approx(TOTAL)


def test_the_table_is_in_labelled_units(run):
    lines = run("ccn", PLUME, "-s", "0.1,0.3,1").out.splitlines()
    assert "7094.19 cm-3 at 293 K" in lines[1]
    assert "counted (cm-3)" in lines[2]
    assert [line.split()[2] for line in lines[3:]] == ["1474.79", "4970.96", "6554.04"]


def test_bounds_enclose_the_count(run):
    [result] = json.loads(run("ccn", PLUME, "-s", "0.1,0.3,1", "--bounds", "--json").out)
    assert np.all(np.less(result["ccn_low_per_m3"], COUNTED) & np.less(COUNTED, result["ccn_high_per_m3"]))


def test_an_assumed_temperature_is_one_line_on_stderr(run):
    output = run("ccn", BINS, "--kappa", 0.3, "--json")
    [line] = output.err.splitlines()
    assert line.startswith("ccnquad: warning:") and "293.15 K is used" in line
    assert json.loads(output.out)[0]["temperature_K"] == 293.15
    assert "at 263.15 K" in run("ccn", BINS, "--kappa", 0.3, "--temperature", "-10C").out


def test_a_poor_reconstruction_is_pointed_out(run):
    # Five sizes make steps of up to 39 % of the number, and some of these levels fall on their flanks.
    steps = ",".join(map(str, np.geomspace(0.03, 3, 400)))
    assert "do not resolve" in run("ccn", MODES.with_name("particles.csv"), "-s", steps).err


def test_parallel_files_are_averaged_on_request(run, tmp_path):
    for i in (1, 2):
        partmc_file(f"{i}.nc", number=NUMBER * i, scalars={"process": i, "total_processes": 2})
    [result] = json.loads(run("ccn", tmp_path, "--average", "--json").out)
    assert result["number_per_m3"] == pytest.approx(1.5 * NUMBER.sum())


def test_netcdf_output_holds_the_spectra_and_reads_back_as_the_quadrature(run):
    empty = partmc_file("empty.nc", empty=True)
    results = json.loads(run("ccn", PLUME, empty, "-s", "1,0.1,0.3,1", "--json", "-o", "out.nc").out)
    with netCDF4.Dataset("out.nc") as root:
        assert (root["ccn"].units, root["file"][1]) == ("m-3", "empty.nc")
        assert root["supersaturation"][:].tolist() == [0.1, 0.3, 1]
        np.testing.assert_allclose(root["ccn_counted"][:], [COUNTED, [0, 0, 0]], rtol=1e-5)
        assert root["ccn"][0].tolist() == results[0]["ccn_per_m3"][1:]
    for record, result in enumerate(results, start=1):
        with pytest.warns(cq.CcnquadWarning, match="quadrature points"):
            points = cq.read("out.nc", record=record)
        assert [points.dry_diameter.tolist(), points.kappa.tolist(), points.number.tolist()] == list(
            result["quadrature"].values()
        )
        assert points.temperature == result["temperature_K"]


def test_names_stay_text_in_every_output(run, tmp_path):
    name = os.fsdecode(b"=1+1;@x $\\bad{$\x1b\n\xff.csv")
    shutil.copy(MODES, name)
    assert "\x1b" not in run("ccn", name, "-s", "0.3", "-o", "out.csv", "--plot", "out.png").out
    [row] = csv.DictReader((tmp_path / "out.csv").read_text().splitlines())
    assert row["file"].startswith("'=1+1;'@x")
    assert float(row["number_per_m3"]) == pytest.approx(2301e6)
    assert (tmp_path / "out.png").read_bytes().startswith(b"\x89PNG")
    assert "holds no particles" in run("ccn", "out.csv", code=2).err


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ([], "required: COMMAND"),
        (["ccn", "absent.nc"], "absent.nc: no such file"),
        (["ccn", BINS, "cut.nc", "--kappa", 0.3, "-o", "out.nc"], "cut.nc: the netCDF file is truncated"),
        (["ccn", ROOT / "LICENSE"], "no header names"),
        (["ccn", BINS], "--kappa"),
        (["ccn", MODES, "-s", "-1"], "negative"),
        (["ccn", MODES, "-s", "nan"], "NaN"),
        (["ccn", MODES, "-s", "high"], "not a list of percentages"),
        (["ccn", MODES, "--temperature", 20], "20C"),
        (["ccn", MODES, "--moment-set", "ccn0"], "ccn0"),
        (["ccn", MODES, "--column", "mode=colour"], "must be one of"),
        (["ccn", "cut.nc", "-o", "./cut.nc"], "overwrite an input"),
        (["ccn", MODES, "-o", "out.xlsx"], "must end in .nc or .csv"),
        (["ccn", MODES, "-o", "out.csv", "--plot", "no/out.png"], "folder does not exist"),
        (["export", "ccn8", "-o", "out.c"], "must end in .f90"),
        (["export", "ccn8", "-o", "out.f90", "--module", "no good"], "no good"),
    ],
)
def test_bad_input_exits_2_with_one_line_and_writes_nothing(run, tmp_path, arguments, cause):
    cut = PLUME.read_bytes()[:100_000]
    (tmp_path / "cut.nc").write_bytes(cut)
    output = run(*arguments, code=2)
    [line] = output.err.splitlines()
    assert line.startswith("ccnquad: error: ") and cause in line
    assert output.out == ""
    assert [file.read_bytes() for file in tmp_path.iterdir()] == [cut]


def test_export_writes_the_module(run, tmp_path):
    run("export", "ccn8", "-o", "set.f90")
    assert "end module ccnquad_ccn8" in (tmp_path / "set.f90").read_text()


def test_an_interrupt_leaves_an_earlier_output_whole(run, tmp_path, monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    (tmp_path / "out.nc").write_text("earlier")
    monkeypatch.setattr("ccnquad.io.result_file.add_variable", interrupt)
    assert run("ccn", MODES, "-o", "out.nc", code=130).err == "ccnquad: error: interrupted\n"
    assert [file.read_text() for file in tmp_path.iterdir()] == ["earlier"]


def test_a_closed_pipe_is_quiet():
    reader, writer = os.pipe()
    os.close(reader)
    command = [sys.executable, "-m", "ccnquad", "ccn", MODES]
    done = subprocess.run(command, stdout=writer, stderr=subprocess.PIPE, check=False)
    os.close(writer)
    assert (done.returncode, done.stderr) == (141, b"")


def test_help_and_version_load_no_heavy_library():
    script = (
        "import sys; from ccnquad.cli import main; assert main(['--help']) == main(['--version']) == 0;"
        "print(sys.modules.keys() & {'matplotlib', 'scipy', 'netCDF4', 'dask', 'xarray', 'pymoo'})"
    )
    *_, version, loaded = subprocess.check_output([sys.executable, "-c", script], text=True).splitlines()
    assert version.startswith("ccnquad ")
    assert loaded == "set()"
