import runpy
import subprocess
import sys
from dataclasses import dataclass

import numpy as np
import pytest
from builds import further_build
from closed_forms import CAM_SUPERSATURATIONS
from example_host_oracle import DT, DZ, GAS_FLUX, MODES, NX, NZ, burden, mass_deposition_velocity, modes_apart
from fortran_harness import ROOT, need, run
from matplotlib.image import imread

EXAMPLE = ROOT / "examples/host"
SHARED = [EXAMPLE / f"{name}.f90" for name in ("transport", "weather", "inventory")]
FILES = SHARED + [
    EXAMPLE / f"{name}.f90" for name in ("rates", "aerosol", "options", "state", "output", "example_host")
]
SERIAL = EXAMPLE / "ranks_serial.f90"
SPECIES = ["sulfate", "organic", "soot", "sea_salt"]
CCN = [f"ccn_{level:.2f}_per_m3" for level in CAM_SUPERSATURATIONS]
DEFAULT_STEPS, DAY = 360, 1440
# Keeps Open MPI on this machine, and lets it run in a small container.
OPEN_MPI = {
    "OMPI_ALLOW_RUN_AS_ROOT": "1",
    "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
    "OMPI_MCA_rmaps_base_oversubscribe": "1",
    "PRTE_MCA_rmaps_default_mapping_policy": ":oversubscribe",
    "OMPI_MCA_hwloc_base_binding_policy": "none",
    "OMPI_MCA_plm_rsh_agent": "false",
    "OMPI_MCA_oob_tcp_if_include": "127.0.0.0/8",
    "OMPI_MCA_pml": "ob1",
    "OMPI_MCA_btl": "self,vader",
    "OMPI_MCA_btl_vader_single_copy_mechanism": "none",
    "OMPI_MCA_mpi_yield_when_idle": "1",
}


def columns(text):
    return np.genfromtxt(text.splitlines(), delimiter=",", names=True, deletechars="")


def stacked(table, names):
    return np.stack([table[name] for name in names], axis=-1)


@dataclass(frozen=True)
class Output:
    """What a run wrote, as text, so that equal means equal to the last bit."""

    ccn_csv: str
    budget_csv: str
    printed_budget: str

    @property
    def cells(self):
        return columns(self.ccn_csv).reshape(NZ, NX)

    def term(self, name):
        return columns(self.budget_csv)[f"{name}_kg_per_m2"]

    def burden(self, column):
        return self.cells[column].sum() * DZ / NX


def output(program, *options, threads=1, ranks=None):
    launcher = [need("mpirun"), "-n", ranks] if ranks else []
    tables = [program.with_name(name) for name in ("ccn.csv", "budget.csv")]
    for table in tables:
        table.unlink(missing_ok=True)
    environment = OPEN_MPI | {"OMP_NUM_THREADS": str(threads), "OMP_WAIT_POLICY": "passive"}
    # Optics are dear to set up, so only runs that ask for them have them.
    budget, summary = run(
        *launcher, program, "optics=0", *options, cwd=program.parent, env=environment
    ).split("\n\n")
    assert f"ranks: {ranks or 1}, threads: {threads}," in summary
    assert "failed: 0" in summary
    return Output(*(table.read_text() for table in tables), budget)


def differences(label, found, expected):
    """Relative differences (cell, column), with their mean and largest printed for the manual."""
    difference = np.abs(found / expected - 1).reshape(-1, found.shape[-1])
    means, largest = 100 * difference.mean(axis=0), 100 * difference.max(axis=0)
    print(
        f"{label}, % mean / largest:", *(f"{a:.1f} / {b:.1f};" for a, b in zip(means, largest, strict=True))
    )
    return difference


def assert_mass_closes(result, steps, initial):
    """What is in the air, as particles or gas, and what has left it add up to the inventory's closed form."""
    put_in = initial + steps * DT * (sum(burden(*mode) for mode in MODES[1:]) + GAS_FLUX)
    particles = np.array([result.burden(f"{name}_kg_per_m3") for name in SPECIES])
    gas = np.array([result.burden(f"{name}_gas_kg_per_m3") for name in SPECIES[:2]] + [0, 0])
    found = particles + gas + result.term("deposited") + result.term("rained_out")
    print(f"largest imbalance: {np.abs(found / put_in - 1).max():.1e}")
    np.testing.assert_allclose(found, put_in, rtol=1e-12)
    np.testing.assert_allclose(result.term("final"), particles, rtol=1e-12)
    np.testing.assert_allclose(result.term("condensed") + gas, steps * DT * GAS_FLUX, rtol=1e-12)


@pytest.fixture(scope="module")
def serial(libraries, tmp_path_factory):
    return libraries("optimised").build(tmp_path_factory.mktemp("serial"), SERIAL, *FILES)


@pytest.fixture(scope="module")
def empty_air(libraries, tmp_path_factory):
    """The example without background particles or eddies, where the limiter pulls number and masses furthest apart."""
    folder = tmp_path_factory.mktemp("empty_air")
    edits = {
        "transport.f90": ("diffusivity = 10", "diffusivity = 0"),
        "inventory.f90": ("(2.0e8_dp", "(0.0_dp"),
    }
    for name, (old, new) in edits.items():
        text = (EXAMPLE / name).read_text()
        assert text.count(old) == 1
        (folder / name).write_text(text.replace(old, new))
    files = [folder / file.name if file.name in edits else file for file in FILES]
    return libraries("optimised").build(folder, SERIAL, *files, flags=["-O1"])


@pytest.fixture(scope="module")
def day(serial):
    return output(serial, f"steps={DAY}")


@pytest.fixture(scope="module")
def morning(serial):
    return output(serial, "optics=1")


@pytest.fixture(scope="module")
def large(serial):
    return output(serial, "layout=large", "optics=1")


@pytest.fixture(scope="module")
def exact():
    return modes_apart(DEFAULT_STEPS)


def test_threads_batch_size_and_cell_order_change_no_bit(library, serial, tmp_path):
    optimised = library.name == "optimised"
    program = serial if optimised else library.build(tmp_path, SERIAL, *FILES, flags=["-O0"])
    length = ["steps=50"] if optimised else ["steps=4", "interval=4", "layout=small"]
    first = output(program, *length)
    for threads, pcols, shuffle in [(2, 7, 2), (1, 64, 1), (2, 1, 0)][: 3 if optimised else 1]:
        same = output(program, *length, f"pcols={pcols}", f"shuffle={shuffle}", threads=threads) == first
        assert same, (threads, pcols, shuffle)


def test_ranks_change_no_bit(libraries, serial, tmp_path):
    wrapper = need("mpifort")
    flags = run(wrapper, "--showme:compile").split() + run(wrapper, "--showme:link").split()
    program = libraries("optimised").build(tmp_path, EXAMPLE / "ranks_mpi.f90", *FILES, flags=flags)
    reference = output(serial, "steps=60")
    for ranks, threads, options in [(1, 1, []), (2, 1, []), (3, 2, ["pcols=5", "shuffle=3"])]:
        same = output(program, "steps=60", *options, ranks=ranks, threads=threads) == reference
        assert same, (ranks, threads, options)


@further_build
def test_example_builds_with_its_own_cmake_file_without_and_with_mpi(tmp_path):
    def built_output(*options, ranks=None):
        run(need("cmake"), "-S", EXAMPLE, "-B", tmp_path, *options, env={"FC": need("gfortran")})
        run(need("cmake"), "--build", tmp_path)
        return output(tmp_path / "example_host", "steps=1", ranks=ranks)

    without = built_output()
    assert (tmp_path / "moments_host").exists()
    need("mpifort")
    same = built_output("-DWITH_MPI=ON", ranks=2) == without
    assert same


def test_each_species_mass_closes_over_a_day_in_which_every_process_acts(day):
    print(day.printed_budget)
    assert_mass_closes(day, DAY, burden(*MODES[0]))
    rows = [line.split() for line in day.printed_budget.splitlines()[1:]]
    assert [row[0] for row in rows] == SPECIES
    assert all(abs(float(row[-1])) < 1e-12 for row in rows)
    assert (day.term("deposited") > 0.005 * day.term("final")).all()
    assert (day.term("rained_out") > 0.05 * day.term("final")).all()
    assert (day.term("condensed")[:2] > 0.2 * day.term("final")[:2]).all()
    assert stacked(day.cells, day.cells.dtype.names).min() >= 0


def test_each_mode_loses_mass_to_the_ground_at_the_velocity_of_its_own_sizes(serial, empty_air):
    def over_exact(first_minute, species, mode):
        at_ground = first_minute.cells[f"{species}_kg_per_m3"][0].mean()
        velocity = first_minute.term("deposited")[SPECIES.index(species)] / DT / at_ground
        return velocity / mass_deposition_velocity(*mode)

    background, sea, town = MODES[:3]
    mixed, alone = output(serial, "steps=1"), output(empty_air, "steps=1")
    assert over_exact(mixed, "sulfate", background) == pytest.approx(1, rel=0.15)
    assert over_exact(mixed, "soot", town) == pytest.approx(1, rel=0.05)
    assert over_exact(alone, "sea_salt", sea) == pytest.approx(1, rel=0.15)
    # A section has one size distribution, so salt that shares it with the background is lost at their common rate.
    large, compact = (output(serial, "steps=1", f"layout={name}") for name in ("large", "compact"))
    ratios = [f"{over_exact(result, 'sea_salt', sea):.2f}" for result in (alone, mixed, large, compact)]
    print(
        "deposition of sea salt over the exact (alone, in the background, with large, with compact):", *ratios
    )


def test_ccn_are_near_those_of_the_larger_layout(morning, large):
    names = [*CCN, "droplets_per_m3", "number_per_m3", "optical_depth"]
    label = "standard against large (CCN, droplets, number, optical depth)"
    difference = differences(label, stacked(morning.cells, names), stacked(large.cells, names))
    assert 0 < difference[:, names.index("ccn_0.20_per_m3")].mean() < 0.05
    print(f"largest residual: {morning.cells['residual'].max():.3f}")


def test_transported_sections_give_the_ccn_of_the_modes_transported_apart(serial, exact):
    number, ccn = exact
    cells = output(serial, "interval=0").cells
    difference = differences("sections against exact CCN", stacked(cells, CCN), ccn)
    assert cells["number_per_m3"].sum() == pytest.approx(number.sum(), rel=1e-12)
    assert difference.mean(axis=0).max() < 0.05
    assert difference.max() < 0.15


def test_transported_moments_give_the_ccn_of_the_modes_transported_apart(libraries, exact, tmp_path):
    program = libraries("optimised").build(tmp_path, SERIAL, *SHARED, EXAMPLE / "moments_host.f90")
    run(program, cwd=tmp_path, env={"OMP_NUM_THREADS": "1"})
    cells = columns((tmp_path / "moments_ccn.csv").read_text()).reshape(NZ, NX)
    difference = differences("moments against exact CCN", stacked(cells, CCN), exact[1])
    print(f"adjusted: {np.count_nonzero(cells['status'])}, largest residual: {cells['residual'].max():.1e}")
    assert difference.mean(axis=0).max() < 0.05
    assert difference.max() < 0.15


def test_sharp_plumes_in_empty_air_fail_no_cell_and_lose_no_mass(empty_air):
    result = output(empty_air)
    assert_mass_closes(result, DEFAULT_STEPS, initial=0)
    cells, large = result.cells, output(empty_air, "layout=large").cells
    held = large["number_per_m3"] > 1e6
    names = [*CCN[3:], "droplets_per_m3", "number_per_m3"]  # fresh soot has no CCN at the lower levels
    label = "plumes above 1 cm-3, standard against large (CCN from 0.2 %, droplets, number)"
    differences(label, stacked(cells[held], names), stacked(large[held], names))
    print(
        f"largest residual: {cells['residual'][held].max():.3f}, in any cell: {cells['residual'].max():.3f}"
    )
    assert cells["residual"].max() > 0.01


def test_compact_is_near_the_largest_layout_and_has_its_optical_depth(serial, large):
    compact = output(serial, "layout=compact", "optics=1")
    assert_mass_closes(compact, DEFAULT_STEPS, burden(*MODES[0]))
    names = [*CCN, "droplets_per_m3", "optical_depth"]
    label = "compact against large (CCN, droplets, optical depth)"
    difference = differences(label, stacked(compact.cells, names), stacked(large.cells, names))
    assert difference[:, 2:-1].mean(axis=0).max() < 0.03
    assert difference[:, -1].mean() < 0.08
    np.testing.assert_allclose(
        compact.cells["optical_depth"][0], DZ * compact.cells["extinction_per_m"].sum(axis=0)
    )
    print(f"largest residual: {compact.cells['residual'].max():.3f}")


def test_weno_keeps_the_ccn_of_the_modes_transported_apart_and_any_order_of_cells(serial):
    steps = 60
    options = f"steps={steps}", "layout=compact", "advection=weno"
    number, ccn = modes_apart(steps, weno=True)
    cells = output(serial, *options, "interval=0").cells
    assert differences("compact under WENO against exact CCN", stacked(cells, CCN), ccn)[:, 2:].max() < 0.1
    np.testing.assert_allclose(cells["number_per_m3"], number, rtol=0.1)
    result = output(serial, *options)
    assert_mass_closes(result, steps, burden(*MODES[0]))
    same = output(serial, *options, "pcols=7", "shuffle=2", threads=2) == result
    assert same


def test_table_starts_with_the_columns_of_the_first_release(morning):
    assert morning.cells.dtype.names[:11] == ("x_m", "z_m", *CCN, "number_per_m3", "residual", "status")


def test_script_plots_the_fields(morning, tmp_path, monkeypatch):
    (tmp_path / "ccn.csv").write_text(morning.ccn_csv)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "argv", ["plot_fields.py", "ccn.csv", "fields.png"])
    runpy.run_path(str(EXAMPLE / "plot_fields.py"), run_name="__main__")
    red, _, blue, _ = imread(tmp_path / "fields.png").T
    assert np.mean(red != blue) > 0.5


@pytest.mark.parametrize(
    "option",
    [
        "pcols=0",
        "steps=-1",
        "steps=many",
        "steps=",
        "interval=-1",
        "layout=huge",
        "advection=upwind",
        "layout=",
        "colour=1",
        "--help",
    ],
)
def test_bad_option_is_refused(serial, option, tmp_path):
    done = subprocess.run([serial, option], cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 2
    assert done.stderr.startswith("example_host: ")
    assert not any(tmp_path.iterdir())
