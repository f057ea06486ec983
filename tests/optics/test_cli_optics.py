import csv
import shutil

import pytest
from shared_data import ROOT

import ccnquad as cq
from ccnquad.cli import main

PLUME = ROOT / "examples/data/urban_plume.nc"


def test_the_table_and_the_file_hold_the_particles_light(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    shutil.copy(PLUME, "=1+1.nc")
    options = "--wavelength 450nm,0.7um --relative-humidity 0,85% --index BC=1.9+0.8i,2+1j -o light.csv"
    assert main(["optics", "=1+1.nc", *options.split()]) == 0
    refraction = cq.Refraction.mosaic(7e-7, {"BC": 2 + 1j})
    light = cq.optics(cq.read(PLUME, composition=True), refraction, relative_humidity=0.85)
    rows = list(csv.DictReader((tmp_path / "light.csv").read_text().splitlines()))
    assert [row["file"] for row in rows] == ["'=1+1.nc"] * 4
    assert float(rows[-1]["absorption_per_m"]) == pytest.approx(light.absorption, rel=1e-12, abs=0)
    shown = [
        700,
        85,
        1e6 * light.scattering,
        1e6 * light.absorption,
        light.single_scattering_albedo,
        light.asymmetry,
    ]
    assert list(map(float, capsys.readouterr().out.split()[-6:])) == pytest.approx(shown, rel=1e-3)


def test_a_layout_gives_nearly_the_same_and_the_core_matters(capsys):
    absorption = []
    for options in ([], ["--layout", "standard"], ["--core", "none"]):
        assert main(["optics", str(PLUME), *options]) == 0
        absorption.append(float(capsys.readouterr().out.split()[-3]))
    assert 0 < abs(absorption[1] / absorption[0] - 1) < 0.06
    assert absorption[2] != absorption[0]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("--wavelength 0.55", "metres"),
        ("--wavelength green", "550nm"),
        ("--index BC=1.85-0.71i", "wrong sign"),
        ("--index BC", "BC=1.85+0.71i"),
        ("--index bc=2", "no species 'bc'"),
        ("--core soot", "'soot'"),
        ("--relative-humidity 85", "0 to 1"),
        ("-o light.nc", ".csv"),
    ],
)
def test_bad_options_get_one_clear_line(options, words, capsys):
    assert main(["optics", str(PLUME), *options.split()]) == 2
    assert words in capsys.readouterr().err
