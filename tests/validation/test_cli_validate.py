"""``ccnquad validate``, as a user runs it."""

import csv
import json
import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from loopback_cluster import loopback_cluster
from matplotlib.figure import Figure
from oracles import LEVELS
from shared_data import ROOT, SAMPLE

import ccnquad as cq
from ccnquad.cli import main
from ccnquad.validation import figures

STORED = ROOT / "tests/stored"
NAMES = ["marine01_06h.nc", "marine02_06h.nc", "plume00_06h.nc"]
BASELINES = {"bins8": 24, "bins15": 45, "bins40": 120, "modes3": 12, "modes4": 16, "fit3": 9, "fit4": 12}
CCN8 = ("--moment-set", "ccn8", "-j1")


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("runs").mkdir()
    for name in NAMES:
        shutil.copy(SAMPLE / name, "runs")

    def command(*arguments, code=0):
        assert main(["validate", *map(str, arguments)]) == code
        return capsys.readouterr()

    return command


@pytest.fixture
def blank_figures(monkeypatch):
    """The paper's figures take seconds to draw, and one test of the report is enough for them."""
    for name in figures.__all__:
        monkeypatch.setattr(figures, name, lambda *_, **__: Figure(figsize=(1, 1)))


def test_json_holds_the_errors_that_the_library_gives(run):
    result = json.loads(run("runs", "--json", "-j1").out)
    assert (result["format_version"], result["summary"][0]["method"]) == (1, "spectrum")
    summary = {row["method"]: row for row in result["summary"]}
    ours = {
        "spectrum": 11,
        "ccn8": 9,
        "ccn10": 11,
        "fierce2017": 9,
        "fierce2017/paper": 9,
        "hist7": 7,
        "hist9": 9,
        "hist11": 11,
    }
    assert {name: row["numbers_stored"] for name, row in summary.items()} == ours | BASELINES

    ccn8, errors, ccn_errors = cq.MomentSet.load("ccn8"), [], []
    for name, entry in zip(NAMES, result["files"], strict=True):
        population = cq.read(SAMPLE / name)
        [score] = [score for score in entry["scores"] if score["method"] == "ccn8"]
        points = cq.quadrature(ccn8, ccn8.moments(population), population.temperature)
        difference = (
            cq.ccn_spectrum(points, LEVELS, ccn8) - population.ccn(LEVELS)
        ) / population.total_number
        errors.append(np.abs(difference).max())
        levels = [0.1, 0.2, 0.5, 1]
        ccn_errors.append(np.abs(cq.ccn_spectrum(points, levels, ccn8) / population.ccn(levels) - 1).max())
        sweep = np.geomspace(0.1, 1, 41)
        worst = np.abs(cq.ccn_spectrum(points, sweep, ccn8) / population.ccn(sweep) - 1).max()
        assert score["sweep_error"] == pytest.approx(worst)
        assert entry["file"] == f"runs/{name}"
        assert score["ccn_error"] == pytest.approx(ccn_errors[-1])
        assert score["error"] == pytest.approx(errors[-1])
        assert score["epsilon"] == pytest.approx(np.trapezoid(difference**2, LEVELS))
        assert score["relative_error"][3] == pytest.approx(
            cq.ccn_spectrum(points, 0.2, ccn8) / population.ccn(0.2) - 1
        )
    found = [summary["ccn8"][f"{key}_error"] for key in ("mean", "p95", "worst")]
    np.testing.assert_allclose(found, [np.mean(errors), np.percentile(errors, 95), max(errors)])
    assert summary["ccn8"]["worst_file"] == f"runs/{NAMES[np.argmax(errors)]}"
    found = [summary["ccn8"][f"{key}_ccn_error"] for key in ("median", "p95", "worst")]
    np.testing.assert_allclose(found, np.percentile(ccn_errors, [50, 95, 100]))
    assert summary["ccn8"]["worst_ccn_file"] == f"runs/{NAMES[np.argmax(ccn_errors)]}"


def test_results_keep_the_keys_columns_and_meaning_of_version_1(run, blank_figures):
    stored = json.loads((STORED / "validate_v1.json").read_text())
    file = ROOT / stored["files"][0]["file"]
    result = json.loads(run(file, *CCN8, "--json", "--report", "report").out)
    assert result["format_version"] == stored["format_version"]
    assert set(stored) <= set(result) and set(stored["files"][0]) <= set(result["files"][0])
    for rows in (lambda document: document["summary"], lambda document: document["files"][0]["scores"]):
        now = {row["method"]: row for row in rows(result)}
        for row in rows(stored):
            assert set(row) <= set(now[row["method"]])
            # The other methods may improve. Size bins stand for the meaning of each key.
            if row["method"].startswith("bins"):
                for key in row.keys() - {"method", "description", "baseline", "worst_file"}:
                    assert now[row["method"]][key] == pytest.approx(row[key], rel=1e-6), key
    for name in ("summary", "populations"):
        before, after = (
            path.read_text().splitlines()[0]
            for path in (STORED / f"validate_v1_{name}.csv", Path(f"report/{name}.csv"))
        )
        assert after.startswith(f"{before},")
        assert after.rindex("ccn_") < after.index("sweep_")


def test_nuclei_hide_an_error_from_the_fraction_but_not_from_the_ccn_error(run):
    modes = "number_cm-3,median_diameter_nm,sigma_g,kappa\n100,80,1.5,0\n100,80,1.5,0.6\n"
    Path("plain.csv").write_text(modes)
    Path("nuclei.csv").write_text(modes + "19800,1,1.2,0.6\n")
    files = json.loads(run("plain.csv", "nuclei.csv", *CCN8, "--json").out)["files"]
    plain, nuclei = (next(row for row in file["scores"] if row["method"] == "bins40") for file in files)
    assert nuclei["error"] == pytest.approx(plain["error"] / 100, rel=0.05)
    assert nuclei["ccn_error"] == pytest.approx(plain["ccn_error"], rel=0.05)
    assert plain["ccn_error"] > 0.3


def test_a_population_without_ccn_has_no_ccn_error(run, blank_figures):
    cq.write(cq.Population([5e-9, 8e-9], 0.3, 1e9), "nuclei.nc")
    [row, *_] = json.loads(run("nuclei.nc", *CCN8, "--json", "--report", "report").out)["summary"]
    assert [row[key] for key in ("median_ccn_error", "p95_ccn_error", "worst_ccn_file")] == [None] * 3
    assert "nan" not in Path("report/report.md").read_text()
    alone, beside = (json.loads(run(*more, "runs", *CCN8, "--json").out) for more in ([], ["nuclei.nc"]))
    assert beside["summary"][0]["p95_ccn_error"] == alone["summary"][0]["p95_ccn_error"] > 0


def test_tables_go_to_stdout_and_like_warnings_take_one_line(run):
    out, err = run("runs", "--moment-set", "fierce2017", "-j1")
    assert all(
        word in out for word in (*NAMES, *BASELINES, "fierce2017/paper", "s = 0.02 %", "over 3 populations")
    )
    [line] = [line for line in err.splitlines() if "outside the domain" in line]
    assert line.startswith("ccnquad: warning: runs/marine01_06h.nc: ") and line.endswith("in 1 other file)")


def test_unreadable_files_are_reported_and_the_rest_are_scored(run):
    Path("runs/cut.nc").write_bytes((SAMPLE / NAMES[0]).read_bytes()[:9000])
    Path("runs/dangling.nc").symlink_to("nowhere.nc")
    cq.write(cq.Population([1e-7], 0.3, 0.0), "runs/empty.nc")
    out, err = run("runs", "absent.nc", "--json", *CCN8, code=2)
    result = json.loads(out)
    assert result["summary"][0]["populations"] == 3
    failed = [entry["file"] for entry in result["files"] if entry["errors"]]
    assert failed == ["absent.nc", "runs/cut.nc", "runs/dangling.nc"]
    assert [line.split(": ")[1:3] for line in err.splitlines()] == [
        ["warning", "runs/empty.nc"],
        *(["error", name] for name in failed),
    ]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["absent.nc"], "absent.nc: no such file"),
        (["runs", "--moment-set", "ccn9"], "ccn9"),
        (["runs", "--report", f"runs/{NAMES[0]}/deeper"], "needs a folder"),
        (["runs", "--jobs", "0"], "jobs"),
        (["runs", "--temperature", "warm", "-j1"], "warm"),
    ],
)
def test_bad_input_takes_one_line(run, arguments, message):
    out, err = run(*arguments, code=2)
    assert not out and message in err and err.count("\n") == 1


def test_the_report_does_not_overwrite_an_input(run):
    Path("runs/summary.csv").write_text("mine")
    assert "overwrite an input" in run("runs", "--report", "runs", code=2).err
    assert Path("runs/summary.csv").read_text() == "mine"


def test_reader_options_apply_and_levels_without_ccn_have_no_relative_error(run):
    Path("small.csv").write_text("diameter_nm,number_cm-3\n40,100\n50,200\n70,100\n")
    arguments = ("small.csv", "--kappa", "0.3", "--temperature", "20C", *CCN8)
    relative = json.loads(run(*arguments, "--json").out)["summary"][0]["median_relative_error"]
    assert relative[:4] == [None] * 4 and relative[5] is not None
    assert "nan" not in run(*arguments).out


def test_the_report_keeps_users_text_as_text(run):
    hostile = r"=1+[a](b)|<i>$\x{$.nc"
    Path("runs", NAMES[0]).rename(hostile)
    replace(cq.MomentSet.load("spectrum"), name=r"@$\y{$").save("set.toml")
    out = run(hostile, "--moment-set", "set.toml", "--report", "new/report", "--json", "-j1").out
    folder = Path("new/report")
    assert json.loads((folder / "results.json").read_text()) == json.loads(out)
    rows = list(csv.DictReader((folder / "populations.csv").read_text().splitlines()))
    assert (rows[0]["file"], rows[0]["method"]) == (f"'{hostile}", r"'@$\y{$")
    assert float(rows[0]["error"]) == json.loads(out)["summary"][0]["mean_error"]
    assert len((folder / "summary.csv").read_text().splitlines()) == 1 + len(rows)
    text = (folder / "report.md").read_text()
    assert r"=1+\[a\](b)\|\<i\>\$\\x{\$.nc" in text
    pictures = sorted(folder.glob("*.png"))
    assert len(pictures) == 5 and all(f"({picture.name})" in text for picture in pictures)


def test_each_chosen_scan_of_a_file_is_scored_as_it_is_alone(run, blank_figures):
    arguments = (ROOT / "examples/data/scans.txt", "--kappa", "0.3", "--temperature", "280", "--json", *CCN8)
    several = json.loads(run(*arguments, "--record", "1,3", "--report", "report").out)
    assert [Path(entry["file"]).name for entry in several["files"]] == ["scans.txt#1", "scans.txt#3"]
    [alone] = json.loads(run(*arguments, "--record", "3").out)["files"]
    assert Path(alone["file"]).name == "scans.txt"
    assert several["files"][0]["scores"] != several["files"][1]["scores"] == alone["scores"]
    assert "scans.txt\\#3" in Path("report/report.md").read_text()


def test_sets_of_the_same_name_stay_apart(run):
    replace(cq.MomentSet.load("ccn10"), name="ccn8").save("other.toml")
    summary = json.loads(run(f"runs/{NAMES[2]}", *CCN8, "--moment-set", "other.toml", "--json").out)[
        "summary"
    ]
    assert [(row["method"], row["numbers_stored"]) for row in summary[:2]] == [("ccn8", 9), ("ccn8*", 11)]


def test_processes_and_a_cluster_give_the_same_result(run, tmp_path_factory):
    arguments = ("runs", "--moment-set", "fierce2017", "--json")
    serial = run(*arguments, "-j1")
    assert run(*arguments, "-j2") == serial
    pytest.importorskip("distributed")
    with loopback_cluster(tmp_path_factory.mktemp("cluster"), threads=(2,)) as cluster:
        assert run(*arguments, "--scheduler", cluster.address) == serial
