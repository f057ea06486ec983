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
from ccnquad.moments.tables import sizes
from ccnquad.validation.metrics import SUPERSATURATIONS, ccn_error

pytest.importorskip("pymoo")


@pytest.fixture
def nucleation(tmp_path):
    """Eight runs of three fine modes, whose s_c lies well above the middle of the presets' classes."""
    folder, random = tmp_path / "data", np.random.default_rng(0)
    folder.mkdir()
    for name in (f"run{run}_{hour}h.nc" for run in range(8) for hour in (1, 2)):
        medians = np.array([[12e-9], [25e-9], [60e-9]]) * random.uniform(0.9, 1.1, (3, 1))
        diameter = medians * 1.25 ** norm.ppf((np.arange(200) + 0.5) / 200)
        cq.write(
            cq.Population(diameter.ravel(), 0.5, np.repeat(random.uniform(1e6, 3e6, 3), 200)), folder / name
        )
    return folder


def errors(moment_set, files):
    """The median CCN error and the mean fraction error."""
    of_ccn, of_fraction, levels = [], [], [0.1, 0.2, 0.5, 1]
    for population in map(cq.read, files):
        points = cq.quadrature(moment_set, moment_set.moments(population), population.temperature)
        of_ccn.append(ccn_error(cq.ccn_spectrum(points, levels, moment_set), population.ccn(levels)))
        ccn = cq.ccn_spectrum(points, SUPERSATURATIONS, moment_set)
        of_fraction.append(np.abs(ccn - population.ccn(SUPERSATURATIONS)).max() / population.total_number)
    return np.median(of_ccn), np.mean(of_fraction)


@pytest.mark.parametrize(("pool", "rival"), [((), "spectrum"), (("--pool", "extended"), "ccn8")])
def test_a_search_beats_its_preset_and_the_file_says_how(pool, rival, nucleation, tmp_path, capsys):
    options = ("--candidates", 16, "--generations", 6, "--seed", 3, "--json", "--report", tmp_path / "plots")
    tuned, preset = (
        tune(tmp_path / "mine.toml", *pool, *options, files=[nucleation]),
        cq.MomentSet.load(rival),
    )
    facts = tuned.provenance
    assert (tuned.name, len(tuned), facts["seed"]) == ("mine", len(preset), 3)
    assert {cq.Kernel("volume"), cq.Kernel("kappa_volume")} <= set(tuned.kernels)
    training, held_out = facts["training"]["files"], facts["held_out"]["files"]
    assert sorted(training + held_out) == sorted(file.name for file in nucleation.iterdir())
    assert not {name.split("_")[0] for name in training} & {name.split("_")[0] for name in held_out}
    for part in (facts["training"], facts["held_out"]):
        files = [nucleation / name for name in part["files"]]
        for row, moment_set in ((part, tuned), (part[rival], preset)):
            stated = row["median_ccn_error"], row["mean_error"]
            np.testing.assert_allclose(stated, errors(moment_set, files), rtol=0.03)
        assert part["mean_objective"] < part[rival]["mean_objective"]
    assert json.loads(capsys.readouterr().out)["held_out"] == facts["held_out"]
    assert {path.name for path in tmp_path.iterdir()} == {"data", "mine.toml", "plots"}
    assert {path.name for path in (tmp_path / "plots").iterdir()} == {
        "convergence.png",
        "tuned_and_random.png",
    }


def test_the_default_set_costs_a_host_what_spectrum_does_and_the_ccn_error_comes_first(tmp_path, capsys):
    tuned, preset = tune(tmp_path / "set.toml", *SHORT), cq.MomentSet.load("spectrum")
    assert tuned.kernels == preset.kernels
    assert sizes(tuned).points == sizes(preset).points == len(preset)
    training = tuned.provenance["training"]
    assert training["mean_objective"] <= training["spectrum"]["mean_objective"] * (1 + 1e-4)
    out = capsys.readouterr().out
    assert out.index("CCN error") < out.index("fraction error")
    [row] = [line.split() for line in out.splitlines() if line.split()[:2] == ["training", "tuned"]]
    assert row[3:5] == [f"{100 * training[key]:.2f}" for key in ("median_ccn_error", "p95_ccn_error")]


@pytest.mark.parametrize(
    ("options", "pool", "numbers"),
    [(("--moments", 6), "local", 7), (("--moments", 3), "extended", 4), (("--fast",), "extended", 9)],
)
def test_the_pool_follows_from_the_other_options(options, pool, numbers, tmp_path):
    tuned = tune(tmp_path / "set.toml", "--candidates", 4, "--generations", 1, *options, files=FILES[3:5])
    assert (tuned.provenance["pool"], len(tuned)) == (pool, numbers)


@pytest.mark.parametrize(
    ("options", "rival"), [(("--moments", 6), "spectrum"), (("--fast", "--moments", 4), "ccn8")]
)
def test_a_set_that_is_worse_than_its_preset_comes_with_a_warning(options, rival, tmp_path, capsys):
    tune(tmp_path / "set.toml", *SHORT, *options)
    assert f"{rival} is more accurate" in capsys.readouterr().err


def test_data_without_ccn_are_tuned_by_their_fraction_error(tmp_path, capsys):
    cq.write(cq.Population(np.geomspace(5e-9, 1.2e-8, 50), 0.3, 1e9), tmp_path / "nuclei.nc")
    training = tune(tmp_path / "set.toml", *SHORT, files=[tmp_path / "nuclei.nc"]).provenance["training"]
    assert "median_ccn_error" not in training
    assert training["mean_objective"] == training["mean_error"] > 0
    assert "nan" not in capsys.readouterr().out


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
        (["--pool", "local", "--moments", "5"], "--pool local needs 4 to 16"),
        (["-o", "set.txt"], "must end in .toml"),
        (["-o", "missing/set.toml"], "folder does not exist"),
        (["--report", str(FILES[0])], "needs a folder"),
    ],
)
def test_bad_options_give_one_line_and_write_nothing(options, message, tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert main(["tune", str(FILES[0]), "-o", "set.toml", "-j", "1", "--hold-out", "0", *options]) == 2
    (line,) = (line for line in capsys.readouterr().err.splitlines() if "more than once" not in line)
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
