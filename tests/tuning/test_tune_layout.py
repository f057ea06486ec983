"""``ccnquad tune --sections`` and ``--tracers``."""

import json
import shutil
from dataclasses import replace

import numpy as np
import pytest
from oracles import lognormal
from shared_data import SAMPLE
from tuning_data import FILES, SHORT

import ccnquad as cq
from ccnquad.cli import main
from ccnquad.tuning import boxes
from ccnquad.tuning.checkpoint import Checkpoint
from ccnquad.tuning.layout_encoding import GroupedEncoding, LayoutEncoding
from ccnquad.validation import metrics
from ccnquad.validation.library_day import run_days
from ccnquad.validation.scenarios import HOURS, scenario
from ccnquad.validation.thinning import thin

pytest.importorskip("pymoo")


def tune(output, *options, files=FILES, code=0):
    assert main(["tune", *map(str, [*files, "-o", output, "-j", 1, "-q", *options])]) == code
    return None if code else cq.Layout.load(output)


@pytest.mark.parametrize("sections", [2, 3, 4, 7, 17, 20, 64])
def test_every_string_is_a_layout_of_the_right_size(sections):
    encoding, random = LayoutEncoding(sections), np.random.default_rng(0)
    corners = random.choice([0.005, 0.995], (150, encoding.genes)).tolist()
    layouts = [*encoding.sample(40, random), *map(encoding.candidate, corners)]
    assert {len(layout) for layout in layouts} == {sections}
    assert len(set(layouts)) > 20


@pytest.mark.parametrize("name", ["small", "standard", "large"])
def test_the_search_starts_from_the_preset(name):
    preset = cq.Layout.load(name)
    encoding = LayoutEncoding(len(preset))
    first = encoding.decode(encoding.first_generation(4, np.random.default_rng(0))[0])
    assert replace(first, name=name) == preset


def test_every_layout_of_twenty_sections_has_room_for_nuclei_and_the_preset_s_coarse_edges():
    coarse = [edge for edge in cq.Layout.load("standard").supersaturation_edges[-1] if edge < 0.01]
    for layout in LayoutEncoding(20).sample(40, np.random.default_rng(0)):
        edges = np.array(layout.supersaturation_edges[-1])
        assert edges[edges < 0.01].tolist() == coarse
        if edges.size >= 4 + len(coarse):
            assert edges[-1] > 8
            assert (edges[1:] / edges[:-1])[edges[:-1] > 0.6].max() < 1.86


def test_thinning_keeps_the_spectrum_and_the_volume():
    population = cq.read(FILES[0])
    few = thin(population, 300)
    assert len(few) <= 300
    np.testing.assert_allclose(few.ccn([0.1, 0.3, 1, 100]), population.ccn([0.1, 0.3, 1, 100]), rtol=0.04)
    np.testing.assert_allclose(*(each.number @ each.dry_diameter**3 for each in (few, population)), rtol=0.03)


def test_a_box_ages_by_the_growth_and_exchange_that_the_manual_states(monkeypatch):
    monkeypatch.setattr(boxes, "count", lambda points: points)
    end = boxes.age(cq.Population([1e-7], 0.1, 1e9)).end
    # 0.75 nm on 100 nm adds 2.25 % to the volume, and each exchange keeps 95 % of that.
    added = 0.0225 * sum(0.95**exchanges for exchanges in range(1, 25))
    volume = end.number / 1e9 * (end.dry_diameter / 1e-7) ** 3
    found = end.total_number, volume.sum(), volume @ end.kappa
    np.testing.assert_allclose(found, [1e9, 1 + added, 0.1 + 0.45 * added])


@pytest.mark.parametrize(("soot", "emitted"), [(500, 100), (1, 5)])
def test_a_box_goes_on_emitting_its_insoluble_particles(soot, emitted):
    end = boxes.age(cq.Population([1e-7, 6e-8], [0.3, 0.0], [1e6 * (1000 - soot), 1e6 * soot])).end
    assert end.number / 1e6 == pytest.approx(1000 + emitted * (1 - 0.95**24) / 0.05)


def test_finer_layouts_come_closer_to_the_aged_particles():
    populations = {file.name: cq.read(file) for file in FILES} | {"soot": lognormal(6e-8, 1.6, 0.0)}
    aged = boxes.AgedBoxes({name: boxes.age(each) for name, each in populations.items()})
    outcomes = [aged.run(LayoutEncoding(n).candidate(LayoutEncoding(n).start)) for n in (6, 16, 64)]
    means = [metrics.errors(each.spectra, aged.counts.fractions).fraction.mean() for each in outcomes]
    assert means[0] > means[1] > means[2]
    assert means[2] < 0.015
    assert np.abs(outcomes[0].number_errors).max() < 1e-9


def test_a_layout_for_fine_particles_beats_the_preset_on_runs_that_were_held_out(tmp_path, capsys):
    random = np.random.default_rng(0)
    for run in range(8):
        cq.write(
            lognormal(3e-8 * random.uniform(0.8, 1.2), 1.4, 0.2, count=300), tmp_path / f"run{run}_1h.nc"
        )
    options = (
        "--sections",
        12,
        "--candidates",
        16,
        "--generations",
        6,
        "--json",
        "--report",
        tmp_path / "plots",
    )
    layout = tune(tmp_path / "mine.toml", *options, files=[tmp_path])
    assert (layout.name, len(layout)) == ("mine", 12)
    held_out = layout.provenance["held_out"]
    assert len(held_out["files"]) == 2
    assert held_out["mean_objective"] < held_out["small"]["mean_objective"]
    printed = json.loads(capsys.readouterr().out)
    assert (printed["kappa_edges"], printed["held_out"]) == (list(layout.kappa_edges), held_out)
    assert len(list((tmp_path / "plots").glob("*.png"))) == 2


def test_a_replay_states_the_errors_of_the_library_s_day(tmp_path, capsys):
    layout = tune(tmp_path / "mine.toml", "--sections", 10, "--replay", "--candidates", 4, "--generations", 1)
    part, of_ccn, of_fraction = layout.provenance["training"], [], []
    for name in part["files"]:
        snapshot = cq.read(SAMPLE / name)
        scheme, states = run_days(layout, [scenario(name[:-7])])
        q = states[0, HOURS.index(int(name[-6:-4]))]
        levels = metrics.CCN_SUPERSATURATIONS
        of_ccn.append(metrics.ccn_error(scheme.ccn(q, levels, snapshot.temperature), snapshot.ccn(levels)))
        levels = metrics.SUPERSATURATIONS
        fractions = scheme.ccn(q, levels, snapshot.temperature) / q[:, 0].sum()
        of_fraction.append(np.abs(fractions - snapshot.ccn(levels) / snapshot.total_number).max())
    stated = part["median_ccn_error"], part["mean_error"]
    np.testing.assert_allclose(stated, [np.median(of_ccn), np.mean(of_fraction)], rtol=1e-9)
    assert "10 sections" in capsys.readouterr().out


def test_a_stopped_search_resumes_on_two_processes_to_the_same_file(tmp_path, monkeypatch):
    options, add = ("--sections", 8, *SHORT), Checkpoint.add
    tune(tmp_path / "layout.toml", *options)
    whole = (tmp_path / "layout.toml").read_text()

    def add_then_stop(self, *arguments):
        add(self, *arguments)
        raise KeyboardInterrupt

    with monkeypatch.context() as patch:
        patch.setattr(Checkpoint, "add", add_then_stop)
        tune(tmp_path / "layout.toml", *options, code=130)
    tune(tmp_path / "layout.toml", *SHORT, code=2)
    tune(tmp_path / "layout.toml", *options, "-j", 2)
    assert (tmp_path / "layout.toml").read_text() == whole


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("a.nc", ["--sections", 1], "--sections is 1"),
        ("a.nc", ["--sections", 65], "--sections is 65"),
        ("a.nc", ["--sections", 8, "--moments", 0], "--moments is for a moment set"),
        ("a.nc", ["--tracers", 14], "--tracers, with 6 species, is 14"),
        ("a.nc", ["--tracers", 30, "--sections", 8], "either --sections or --tracers"),
        ("a.nc", ["--species", 4], "--species needs --tracers"),
        ("a.nc", ["--replay"], "needs --sections"),
        ("a.nc", ["--sections", 8, "--replay"], "a.nc: --replay needs snapshots named"),
        ("dust01_05h.nc", ["--sections", 8, "--replay"], "needs snapshots named"),
        ("dust01_06h.nc", ["--sections", 8, "--replay"], "another temperature"),
    ],
)
def test_bad_options_give_one_line_and_write_nothing(name, options, message, tmp_path, capsys):
    file = shutil.copy(FILES[0], tmp_path / name)
    tune(tmp_path / "out.toml", "--hold-out", 0, *options, files=[file], code=2)
    [line] = capsys.readouterr().err.splitlines()
    assert message in line
    assert list(tmp_path.iterdir()) == [file]


@pytest.mark.parametrize(
    ("tracers", "species"), [(5, 1), (15, 6), (25, 6), (32, 6), (60, 4), (67, 32), (448, 6)]
)
def test_every_string_is_a_layout_within_the_budget_of_tracers(tracers, species):
    encoding, random = GroupedEncoding(tracers, species), np.random.default_rng(0)
    corners = random.choice([0.005, 0.995], (40, encoding.genes)).tolist()
    layouts = [*encoding.sample(20, random), *map(encoding.candidate, corners)]
    assert max(layout.tracer_count(species) for layout in layouts) <= tracers
    assert all(layout.groups for layout in layouts)
    if 20 < tracers <= 60:
        assert len({len(layout.groups) for layout in layouts}) > 1


def test_the_search_for_32_tracers_starts_from_compact():
    encoding = GroupedEncoding(32, 6)
    first = encoding.decode(encoding.first_generation(4, np.random.default_rng(0))[0])
    assert replace(first, name="compact") == cq.Layout.load("compact")


def test_a_search_under_a_budget_of_tracers_writes_groups_that_fit_it(tmp_path, capsys):
    layout = tune(
        tmp_path / "mine.toml", "--tracers", 20, "--species", 3, "--candidates", 4, "--generations", 1
    )
    scheme = cq.Sections(layout, {name: cq.Species(1800, 0.5) for name in "abc"})
    assert len(layout) + 3 < len(scheme.tracer_names) <= 20
    assert f"{len(scheme.tracer_names)} tracers with 3 species" in capsys.readouterr().out
    assert layout.provenance["training"]["compact"]["mean_error"] > 0
