"""The replay of a PartMC run in sections. The days with MOSAIC run only if $CCNQUAD_MOSAIC names their folder."""

import json
import os
import shutil
from pathlib import Path

import netCDF4
import numpy as np
import pytest
from shared_data import ROOT

import ccnquad as cq
from ccnquad import cli
from ccnquad.io.partmc_history import read_air
from ccnquad.validation import scenarios
from ccnquad.validation.metrics import median_and_p95
from ccnquad.validation.partmc_run import read_run
from ccnquad.validation.replay import replay
from ccnquad.validation.run_sources import Stated

RUN = ROOT / "examples/data/partmc_run"
FILES = sorted(RUN.glob("*.nc"))
PLUME = scenarios.scenario("plume00")
MOSAIC = Path(os.environ.get("CCNQUAD_MOSAIC", "/nowhere"))


def validate(capsys, *arguments):
    code = cli.main(["validate", *map(str, arguments)])
    return code, *capsys.readouterr()


@pytest.fixture
def folder(tmp_path):
    return Path(shutil.copytree(RUN, tmp_path / "run"))


def test_dilution_and_sources_are_those_that_partmc_was_given():
    run = read_run(FILES[::-1])
    height = 171 + 247 * run.time / (6 * 3600)
    assert run.kept.prod() == pytest.approx(np.exp(-1.5e-5 * 5 * 3600) * height[0] / height[-1], rel=0.05)
    scheme = cq.Sections.load("standard", run.composition)
    for name, mode in (("diesel", PLUME.emission["diesel"]), ("acc", PLUME.background["acc"])):
        expected = scheme.from_modes(1, mode.median_diameter, mode.sigma, [mode.masses]).sum(axis=0)
        np.testing.assert_allclose(
            run.sources[name].state(scheme).sum(axis=0), expected, rtol=0.2, atol=0.08 * expected[1:].max()
        )
    emitted = PLUME.emission["diesel"].number * 3600 / height[1:]
    assert run.added[:, list(run.sources).index("diesel")].sum() == pytest.approx(emitted.sum(), rel=0.1)


def test_the_command_follows_the_run_and_says_what_it_assumed(capsys, folder, tmp_path):
    netCDF4.Dataset(folder / "process.nc", "w").close()
    code, out, err = validate(capsys, "--replay", folder, "--json", "--report", tmp_path / "report")
    found = json.loads(out)
    assert code == 0
    assert found == json.loads((tmp_path / "report/replay.json").read_text())
    assert (tmp_path / "report/replay.png").read_bytes().startswith(b"\x89PNG")
    assert found["partmc"]["ccn"][-1] == cq.read(FILES[-1]).ccn([0.1, 0.2, 0.5, 1]).tolist()
    assert found["exchange"]["p95_ccn_error"] < min(0.1, found["condense"]["p95_ccn_error"] + 0.01)
    ours, theirs = (np.sum(found[key]["class_mass"], axis=1)[:, :4] for key in ("exchange", "partmc"))
    np.testing.assert_allclose(ours, theirs, rtol=1e-9)
    for words in ("process.nc is left out", "in dry air", "youngest particles of cook", "no vapour for NO3"):
        assert words in err


def test_a_sources_file_takes_the_place_of_what_is_inferred():
    run = read_run(FILES, Stated.load(ROOT / "tests/stored/sources_v1.toml"))
    assert run.sources["diesel"].sigma == 1.74
    np.testing.assert_allclose(run.kept, np.exp(-6e-5 * 3600))
    assert "diesel" not in " ".join(run.notes)


def test_files_without_origins_are_replayed_without_emission(capsys, folder):
    for path in folder.glob("*.nc"):
        with netCDF4.Dataset(path, "a") as file:
            file.renameVariable("aero_least_create_time", "other")
    code, out, err = validate(capsys, "--replay", folder)
    assert code == 0
    assert "do not say where their particles came from" in err
    assert float(out.splitlines()[-2].split()[1]) > 15


def test_vapours_are_read_as_mass_of_their_aerosol_species(folder):
    with netCDF4.Dataset(path := folder / FILES[0].name, "a") as file:
        file["gas_species"].names = "HNO3"
        file["gas_mixing_ratio"][:] = 2
    assert read_air(path).vapour == {
        "NO3": pytest.approx(2e-9 * 1e5 / (8.3145 * 293) * 0.062, rel=1e-4, abs=0)
    }


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--replay", FILES[0]], "at least two states"),
        (["--replay", RUN, FILES[0]], "are both at 3600 s"),
        (["--replay", RUN, ROOT / "examples/data/modes.csv"], "modes.csv: this is not PartMC output"),
        (["--replay", RUN, "--time-step", 0], "step is 0"),
        (["--replay", RUN, "--sources", "none.toml"], "none.toml: no such file"),
        (["--replay", RUN, "--moment-set", "ccn8"], "--moment-set has no effect with --replay"),
        ([RUN, "--layout", "small"], "--layout needs --replay"),
    ],
)
def test_bad_arguments_are_named(capsys, arguments, message):
    code, out, err = validate(capsys, *arguments)
    assert (code, out) == (2, "")
    assert message in err


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("dilution = -1", "dilution"),
        ("rate = 1", "unknown key 'rate'"),
        ("[source.diesel]\nsigma = 1.5", "source.diesel lacks median_diameter and mass_fractions"),
        (
            "source.ship = {median_diameter = 1e-7, sigma = 1.5, mass_fractions = {BC = 1}}",
            "no source 'ship'",
        ),
        (
            "source.cook = {median_diameter = 1e-7, sigma = 1.5, mass_fractions = {X = 1}}",
            "source.cook has the unknown species 'X'",
        ),
        (
            "source.cook = {median_diameter = 80, sigma = 1.5, mass_fractions = {BC = 1}}",
            "source.cook.median_diameter",
        ),
    ],
)
def test_a_bad_sources_file_is_explained(capsys, tmp_path, text, message):
    (tmp_path / "sources.toml").write_text(f"format_version = 1\n{text}\n")
    code, _, err = validate(capsys, "--replay", *FILES[:2], "--sources", tmp_path / "sources.toml")
    assert code == 2
    assert message in err


@pytest.mark.skipif(not MOSAIC.is_dir(), reason="needs the MOSAIC days")
@pytest.mark.parametrize(("day", "limits"), [("data", (0.08, 0.14)), ("data_new", (0.105, 0.3))])
def test_sections_follow_a_day_of_mosaic(day, limits):
    run = read_run(sorted((MOSAIC / day).glob("*.nc")))
    scheme = cq.Sections.load("standard", run.composition)
    assert np.less(median_and_p95(replay(run, scheme).ccn_error), limits).all()
    assert median_and_p95(replay(run, scheme, by_uptake=True).ccn_error)[0] > 1.5 * limits[0]


@pytest.mark.skipif(not MOSAIC.is_dir(), reason="needs the MOSAIC days")
@pytest.mark.parametrize("day", ["data", "data_new"])
def test_compact_follows_a_day_of_mosaic_when_packed_between_steps(day):
    run = read_run(sorted((MOSAIC / day).glob("*.nc")))
    scheme = cq.Sections.load("compact", run.composition)
    assert median_and_p95(replay(run, scheme).ccn_error)[0] < 0.15
