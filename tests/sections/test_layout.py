"""Layouts as data: presets, files, and `ccnquad export`."""

import pickle
import re
import tomllib

import pytest
from shared_data import ROOT

import ccnquad as cq
from ccnquad.cli import main

STORED = ROOT / "tests/stored/layout_v1.toml"
GROUPED = ROOT / "tests/stored/layout_v2.toml"
PRESETS = {"compact": 14, "small": 12, "standard": 20, "large": 36}


def test_version_1_opens_whole_and_keeps_its_meaning():
    layout = cq.Layout.load(STORED)
    assert layout == cq.Layout((0.05,), ((1.5,), (0.1, 0.4, 2.0)), "two bands")
    assert (layout.description, layout.provenance) == ("Soot, and the rest.", {"runs": ["plume00"]})
    scheme = cq.Sections(layout, {"SO4": cq.Species(1800, 0.65), "BC": cq.Species(1800, 0)})
    # Diameter, species, and the section that the reference page's order and edges give.
    for diameter, name, section in [
        (150e-9, "BC", 0),
        (140e-9, "BC", 1),
        (133e-9, "SO4", 2),
        (130e-9, "SO4", 3),
    ]:
        assert scheme.from_modes(1.0, diameter, 1.0, [{name: 1}])[:, 0].argmax() == section


def test_version_2_has_groups_and_only_a_layout_with_groups_is_saved_as_it(tmp_path):
    assert cq.Layout.load(GROUPED).groups == (("soot", 2), ("coarse", 1), ("fine", 3))
    for version, source in enumerate([STORED, GROUPED], 1):
        cq.Layout.load(source).save(tmp_path / "copy.toml")
        saved = tomllib.loads((tmp_path / "copy.toml").read_text())
        assert (saved["format_version"], "groups" in saved) == (version, version == 2)


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ('"fine", 3', '"fine", 4', "the groups have 7 sections, but the edges make 6"),
        ('2], ["coarse", 1', '1], ["coarse", 2', "coarse crosses an edge of kappa"),
        ('"fine", 3', '"fine", 3.0', "whole number"),
        ('"fine"', '"soot"', "two groups are named soot"),
        ('"fine"', '"a\\" // b"', "is not a letter"),
        ('["fine", 3]', "3", "names with their numbers of sections"),
    ],
)
def test_bad_groups_are_refused_with_their_cause(tmp_path, old, new, cause):
    (tmp_path / "bad.toml").write_text(GROUPED.read_text().replace(old, new))
    with pytest.raises(ValueError, match=cause):
        cq.Layout.load(tmp_path / "bad.toml")


@pytest.mark.parametrize(("name", "sections"), PRESETS.items())
def test_presets_survive_a_file_and_a_pickle_and_are_in_the_manual(tmp_path, name, sections):
    layout = cq.Layout.load(name)
    layout.save(tmp_path / "copy.toml")
    assert len(layout) == sections
    assert cq.Layout.load(tmp_path / "copy.toml") == pickle.loads(pickle.dumps(layout)) == layout
    page = (ROOT / "docs/reference/layouts.md").read_text()
    for edges in layout.supersaturation_edges:
        assert f"| {', '.join(f'{edge:g}' for edge in edges)} |" in page


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_saved_on_windows_loads(tmp_path, encoding):
    (tmp_path / "mine.toml").write_text(STORED.read_text(), encoding=encoding, newline="\r\n")
    assert cq.Layout.load(tmp_path / "mine.toml") == cq.Layout.load(STORED)


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("format_version = 1", "format_version = 3", "newer than this release"),
        ("format_version = 1", "", "format_version is missing"),
        ("0.4,", "4.0,", "supersaturation_edges[1] must rise"),
        ("0.4,", "nan,", "NaN"),
        ("0.4,", '"0.4",', "real numbers"),
        ("0.05,", "0.05, 0.2,", "must hold 3 lists"),
        ("0.05,", "0,", "outside the range"),
        ("1.5,", ", ".join(map(str, range(1, 62))), "66 sections; the limit is 64"),
        ("name =", "nmae =", "unknown key 'nmae'"),
        ("kappa_edges = [\n    0.05,\n]", "", "has no kappa_edges"),
        ("name =", "kernels =", "is a moment set"),
        ("[provenance]", "[provenance", "not valid TOML"),
    ],
)
def test_a_bad_file_is_refused_with_its_cause(tmp_path, old, new, cause):
    (tmp_path / "bad.toml").write_text(STORED.read_text().replace(old, new))
    with pytest.raises(ValueError, match=f"bad.toml: .*{re.escape(cause)}"):
        cq.Layout.load(tmp_path / "bad.toml")


@pytest.mark.parametrize(
    ("source", "routine"),
    [("standard", "define_sections"), (STORED, "define_sections"), ("ccn8", "define_set")],
)
def test_export_tells_a_layout_from_a_moment_set(tmp_path, source, routine):
    assert main(["export", str(source), "-o", str(tmp_path / "mine.f90"), "--module", "mine"]) == 0
    assert "module mine\n" in (text := (tmp_path / "mine.f90").read_text())
    assert f"public :: {routine}\n" in text


def test_export_names_all_presets_and_refuses_a_bad_module_name(tmp_path, capsys):
    assert main(["export", "standrad", "-o", str(tmp_path / "mine.f90")]) != 0
    assert re.search("ccn8.*standard", capsys.readouterr().err)
    assert main(["export", "standard", "-o", str(tmp_path / "mine.f90"), "--module", "scheme"]) != 0
    assert not list(tmp_path.iterdir())
