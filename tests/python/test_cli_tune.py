import json
import shutil
import subprocess
import sys

import numpy as np
import pytest
from scipy.stats import norm
from tuning_data import FILES, SHORT, tune

import ccnquad as cq
from ccnquad.cli import main
from ccnquad.validation.metrics import SUPERSATURATIONS

pytest.importorskip("pymoo")


@pytest.fixture
def nucleation(tmp_path):
    """Eight runs of three fine modes, whose s_c lies well above the centre of ccn8."""
    folder, random = tmp_path / "data", np.random.default_rng(0)
    folder.mkdir()
    for name in (f"run{run}_{hour}h.nc" for run in range(8) for hour in (1, 2)):
        medians = np.array([[12e-9], [25e-9], [60e-9]]) * random.uniform(0.9, 1.1, (3, 1))
        diameter = medians * 1.25 ** norm.ppf((np.arange(200) + 0.5) / 200)
        cq.write(
            cq.Population(diameter.ravel(), 0.5, np.repeat(random.uniform(1e6, 3e6, 3), 200)), folder / name
        )
    return folder


def mean_error(moment_set, files):
    errors = []
    for population in map(cq.read, files):
        points = cq.quadrature(moment_set, moment_set.moments(population), population.temperature)
        ccn = cq.ccn_spectrum(points, SUPERSATURATIONS, moment_set)
        errors.append(np.abs(ccn - population.ccn(SUPERSATURATIONS)).max() / population.total_number)
    return np.mean(errors)


def test_the_extended_pool_beats_ccn8_and_the_file_says_how(nucleation, tmp_path, capsys):
    options = ("--candidates", 16, "--generations", 6, "--seed", 3, "--json", "--report", tmp_path / "plots")
    tuned = tune(tmp_path / "mine.toml", *options, files=[nucleation])
    facts = tuned.provenance
    assert (tuned.name, len(tuned), facts["seed"]) == ("mine", 9, 3)
    assert {cq.Kernel("volume"), cq.Kernel("kappa_volume")} <= set(tuned.kernels)
    training, held_out = facts["training"]["files"], facts["held_out"]["files"]
    assert sorted(training + held_out) == sorted(file.name for file in nucleation.iterdir())
    assert not {name.split("_")[0] for name in training} & {name.split("_")[0] for name in held_out}
    for part in (facts["training"], facts["held_out"]):
        files = [nucleation / name for name in part["files"]]
        assert part["mean_error"] == pytest.approx(mean_error(tuned, files), abs=1e-5)
        assert part["ccn8"]["mean_error"] == pytest.approx(
            mean_error(cq.MomentSet.load("ccn8"), files), abs=1e-5
        )
        assert part["mean_error"] < part["ccn8"]["mean_error"]
    assert json.loads(capsys.readouterr().out)["held_out"] == facts["held_out"]
    assert {path.name for path in tmp_path.iterdir()} == {"data", "mine.toml", "plots"}
    assert {path.name for path in (tmp_path / "plots").iterdir()} == {
        "convergence.png",
        "tuned_and_random.png",
    }


def test_a_set_that_is_worse_than_ccn8_comes_with_a_warning(tmp_path, capsys):
    tune(tmp_path / "set.toml", *SHORT, "--fast", "--moments", 4)
    assert "ccn8 is more accurate" in capsys.readouterr().err


def test_the_paper_pool_halves_the_error_of_random_sets(tmp_path, capsys):
    tuned = tune(tmp_path / "set.toml", "--pool", "paper", "--candidates", 16, "--generations", 8)
    facts = tuned.provenance
    assert [kernel.kind for kernel in tuned.kernels] == ["number"] + ["legendre"] * 8
    assert tuned.kappa_range[1] > max(cq.read(file).kappa.max() for file in FILES) > 1
    assert facts["held_out"]["mean_error"] <= facts["random_sets"]["median"] / 2
    assert list(tuned.reconstruction_orders) == facts["reconstruction_orders"]["best"]
    assert f"rank {facts['reconstruction_orders']['paper_rank']} of 210" in capsys.readouterr().out


def test_fast_sets_keep_one_point_per_moment(tmp_path):
    pins = ("--pin", "legendre:1,0", "--pin", "volume", "--pin", "volume")
    tuned = tune(tmp_path / "set.toml", *SHORT, "--fast", "--moments", 6, *pins, "--objective", "epsilon")
    assert [kernel.kind for kernel in tuned.kernels] == ["activation"] * 5 + ["legendre", "volume"]
    assert len(cq.quadrature(tuned, tuned.moments(cq.read(FILES[0])))) <= 7


def test_one_oddly_named_file_and_an_empty_one_are_tuned_with_warnings(tmp_path, capsys):
    odd = shutil.copy(FILES[0], tmp_path / '$\\x$ "雲".nc')
    (tmp_path / "empty.csv").write_text("dry_diameter_nm,kappa,number_cm-3\n100,0.3,0\n")
    options = (*SHORT, "--fast", "--pin", "none", "--report", tmp_path, "--temperature", 280)
    tuned = tune(tmp_path / "set.toml", *options, files=[tmp_path])
    assert tuned.provenance["training"]["files"] == [odd.name]
    assert "held_out" not in tuned.provenance
    notes = capsys.readouterr().err.splitlines()
    assert len(notes) == 2
    assert "empty.csv" in notes[0]
    assert "one population" in notes[1]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--moments", "0"], "--moments is 0"),
        (["--moments", "1"], "fewer than the pinned"),
        (["--seed", "-1"], "--seed is -1"),
        (["--hold-out", "nan"], "--hold-out is NaN"),
        (["--hold-out", "1"], "--hold-out is 1"),
        (["--generations", "0"], "--generations is 0"),
        (["--candidates", "1"], "--candidates is 1"),
        (["--pin", "mass"], "'mass' is not"),
        (["--pin", "none", "--pin", "volume"], "cannot go with"),
        (["--pin", "legendre:0,-1"], "pole at kappa = 1"),
        (["--fast", "--pool", "paper"], "--fast needs activation"),
        (["--fast", "--moments", "3"], "--fast needs 2 to 16"),
        (["-o", "set.txt"], "must end in .toml"),
        (["-o", "missing/set.toml"], "folder does not exist"),
        (["--report", str(FILES[0])], "needs a folder"),
    ],
)
def test_bad_options_give_one_line_and_write_nothing(options, message, tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert main(["tune", str(FILES[0]), "-o", "set.toml", "-j", "1", "--hold-out", "0", *options]) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert message in line
    assert not list(tmp_path.iterdir())


def test_a_damaged_file_is_named(tmp_path, capsys):
    (tmp_path / "cut.nc").write_bytes(FILES[0].read_bytes()[:500])
    assert main(["tune", str(FILES[0]), str(tmp_path), "-o", str(tmp_path / "set.toml"), "-j", "1"]) == 2
    assert "cut.nc" in capsys.readouterr().err


def test_a_missing_pymoo_names_the_extra(tmp_path, capsys, monkeypatch):
    monkeypatch.setitem(sys.modules, "pymoo", None)
    assert main(["tune", str(FILES[0]), "-o", str(tmp_path / "set.toml"), "-j", "1"]) == 2
    assert "pip install pymoo" in capsys.readouterr().err


def test_help_loads_no_heavy_library():
    code = "import sys; from ccnquad.cli import main; main(['tune', '--help']); print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout
    assert not {"pymoo", "distributed", "matplotlib", "scipy"} & set(loaded.split())
