"""One seed gives one file, wherever the search runs and however it is stopped."""

import json
import os
import shutil
import signal
import subprocess
import sys
import time
from contextlib import contextmanager
from functools import partial

import pytest
from loopback_cluster import loopback_cluster
from shared_data import ROOT
from tuning_data import FILES, tune

from ccnquad.cli import main
from ccnquad.tuning.checkpoint import Checkpoint

pytest.importorskip("pymoo")

GENERATIONS = 30
SEARCH = ("--candidates", "8", "--generations", str(GENERATIONS), "--seed", "7")


@pytest.fixture(scope="module")
def serial(tmp_path_factory):
    output = tmp_path_factory.mktemp("serial") / "set.toml"
    tune(output, *SEARCH)
    return output.read_text()


@pytest.fixture(scope="module")
def stopped(tmp_path_factory):
    """The checkpoint of a search that was stopped after its second generation."""
    output, add = tmp_path_factory.mktemp("stopped") / "set.toml", Checkpoint.add

    def add_then_stop(self, *arguments):
        add(self, *arguments)
        if len(self) == 2:
            raise KeyboardInterrupt

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Checkpoint, "add", add_then_stop)
        assert main(["tune", *map(str, FILES), "-o", str(output), "-j", "1", *SEARCH]) == 130
    return output.with_name("set.toml.checkpoint")


@contextmanager
def midway(folder, *options):
    """The command in a process group of its own, once it has finished a generation."""
    command = [sys.executable, "-m", "ccnquad", "tune", *FILES, "-o", "set.toml", *SEARCH, *options]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    # A shell ignores SIGINT in a job that it starts in the background, and children inherit that. So start
    # the command as such a job would, and give it back the default that it has at a terminal.
    handler = signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        at_a_terminal = partial(signal.signal, signal.SIGINT, signal.SIG_DFL)
        process = subprocess.Popen(
            command, cwd=folder, start_new_session=True, preexec_fn=at_a_terminal, **pipes
        )
    finally:
        signal.signal(signal.SIGINT, handler)
    with process:
        try:
            while not (folder / "set.toml.checkpoint").exists():
                assert process.poll() is None, process.stderr.read()
                time.sleep(0.005)
            yield process
        finally:
            process.kill()


def finished(folder):
    return len(json.loads((folder / "set.toml.checkpoint").read_text())["generations"])


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGKILL], ids=["ctrl-c", "kill"])
def test_a_parallel_run_that_is_stopped_resumes_to_the_serial_result(serial, stop, tmp_path, capsys):
    with midway(tmp_path, "-j", "2") as process:
        (os.killpg if stop == signal.SIGINT else os.kill)(process.pid, stop)
        # The workers hold the pipes too, so this returns only if they end with their parent.
        errors = process.communicate(timeout=120)[1]
    assert "Traceback" not in errors
    if stop == signal.SIGINT:
        assert process.returncode == 130
        assert "the same command resumes" in errors
    done = finished(tmp_path)
    assert 0 < done < GENERATIONS
    assert [path.name for path in tmp_path.glob("*.toml")] == []

    jobs = "2" if stop == signal.SIGINT else "1"
    assert main(["tune", *map(str, FILES[::-1]), "-o", str(tmp_path / "set.toml"), "-j", jobs, *SEARCH]) == 0
    progress = capsys.readouterr().err
    assert f"resumed after generation {done}" in progress
    assert "best sum of sweep and fraction errors 0.0" in progress
    assert (tmp_path / "set.toml").read_text() == serial
    assert not (tmp_path / "set.toml.checkpoint").exists()


def test_a_dask_cluster_that_loses_a_worker_gives_the_serial_result(serial, tmp_path, capsys, monkeypatch):
    pytest.importorskip("distributed")
    with loopback_cluster(tmp_path) as cluster, midway(tmp_path, "--scheduler", cluster.address) as process:
        cluster.workers[0].kill()
        assert finished(tmp_path) < GENERATIONS
        errors = process.communicate(timeout=300)[1]
        assert process.returncode == 0, errors
        assert (tmp_path / "set.toml").read_text() == serial

        # The workers have another working folder, and must still find these files.
        monkeypatch.chdir(FILES[0].parent)
        validate = [
            "validate",
            FILES[0].name,
            FILES[2].name,
            "--moment-set",
            str(tmp_path / "set.toml"),
            "--json",
        ]
        capsys.readouterr()
        assert main([*validate, "--scheduler", cluster.address]) == 0
    on_cluster = capsys.readouterr().out
    assert main([*validate, "-j", "1"]) == 0
    assert capsys.readouterr().out == on_cluster


def test_resuming_scores_no_generation_twice(serial, stopped, tmp_path, monkeypatch):
    shutil.copy(stopped, tmp_path)
    lengths, add = [], Checkpoint.add
    monkeypatch.setattr(Checkpoint, "add", lambda self, *more: (lengths.append(len(self)), add(self, *more)))
    tune(tmp_path / "set.toml", *SEARCH)
    assert lengths == list(range(2, GENERATIONS))
    assert (tmp_path / "set.toml").read_text() == serial


@pytest.mark.parametrize(
    ("options", "change", "message"),
    [
        (["--seed", "8"], {}, "made with seed = 7, not 8"),
        (["--pin", "volume"], {}, "made with pinned"),
        (["--temperature", "270"], {}, "other data"),
        ([], {"format_version": 2}, "newer than this release"),
        ([], {"format": "other"}, "not a checkpoint"),
        ([], {"settings": None}, "damaged"),
        ([], {"generations": [{"digest": "0", "scores": ["x"]}]}, "damaged"),
        ([], {"generations": [{"digest": "0", "scores": [0.1]}]}, "other candidates"),
        ([], None, "damaged"),
    ],
)
def test_a_checkpoint_that_does_not_fit_is_refused_and_kept(
    stopped, options, change, message, tmp_path, capsys
):
    content = stopped.read_text()
    content = content[:100] if change is None else json.dumps(json.loads(content) | change)
    (tmp_path / stopped.name).write_text(content)
    output = str(tmp_path / "set.toml")
    assert main(["tune", *map(str, FILES), "-o", output, "-j", "1", "-q", *SEARCH, *options]) == 2
    (line,) = (line for line in capsys.readouterr().err.splitlines() if "more than once" not in line)
    assert message in line
    assert "--restart" in line
    assert (tmp_path / stopped.name).read_text() == content


@pytest.mark.parametrize(("name", "options"), [("default", ()), ("paper", ("--pool", "paper"))])
def test_the_same_command_resumes_a_checkpoint_of_the_first_release(name, options, tmp_path, monkeypatch):
    stored = json.loads((ROOT / f"tests/stored/tune_v1_{name}.checkpoint").read_text())
    stored["settings"]["ccnquad_version"] = "0.0.1"  # as it will be once the version has risen
    (tmp_path / "set.toml.checkpoint").write_text(json.dumps(stored))
    lengths, add = [], Checkpoint.add
    monkeypatch.setattr(Checkpoint, "add", lambda self, *more: (lengths.append(len(self)), add(self, *more)))
    facts = tune(tmp_path / "set.toml", "--candidates", 8, "--generations", 3, *options).provenance
    assert lengths == [2]
    del stored["settings"]["ccnquad_version"]
    assert {key: facts[key] for key in stored["settings"]} == stored["settings"]


@pytest.mark.parametrize(("record", "code"), [("mean", 0), ("1", 2)])
def test_a_first_release_checkpoint_of_averaged_scans_resumes_with_a_warning(record, code, tmp_path, capsys):
    shutil.copy(ROOT / "tests/stored/tune_v1_mean.checkpoint", tmp_path / "set.toml.checkpoint")
    options = f"-j 1 --candidates 8 --generations 3 --fast --record {record} --kappa 0.3 --temperature 280"
    paths = [str(ROOT / "examples/data/scans.txt"), "-o", str(tmp_path / "set.toml")]
    assert main(["tune", *paths, *options.split()]) == code
    expected = ["other data"] if code else ["resumed after generation 2", "cannot be compared"]
    errors = capsys.readouterr().err
    assert all(words in errors for words in expected)


def test_the_same_command_resumes_a_search_for_the_earlier_default_objective(stopped, tmp_path):
    document = json.loads(stopped.read_text())
    assert document["settings"]["objective"] == "whole"
    document["settings"]["objective"] = "both"
    (tmp_path / stopped.name).write_text(json.dumps(document))
    assert tune(tmp_path / "set.toml", *SEARCH).provenance["objective"] == "both"


def test_stored_scores_do_not_choose_the_result(stopped, tmp_path):
    # As after a change to the reconstruction: the last generation's worst candidate is stored as its best.
    document = json.loads(stopped.read_text())
    scores = document["generations"][-1]["scores"]
    scores[scores.index(max(scores))] = 0.0
    (tmp_path / stopped.name).write_text(json.dumps(document))
    options = (*SEARCH, "--generations", 2)
    assert tune(tmp_path / "set.toml", *options).knots == tune(tmp_path / "fresh.toml", *options).knots


def test_restart_discards_the_checkpoint(stopped, tmp_path):
    shutil.copy(stopped, tmp_path)
    tuned = tune(tmp_path / "set.toml", "--candidates", 4, "--generations", 1, "--seed", 8, "--restart")
    assert tuned.provenance["sets_tried"] == 4
