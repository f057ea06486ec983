import pickle
import subprocess
import sys
import tracemalloc

import netCDF4
import numpy as np
import pytest
from partmc_files import (
    DENSITY,
    NUMBER,
    assert_is_the_sample,
    masses,
    partmc_file,
    put,
    put_particles,
    put_species,
)
from shared_data import DATA, ROOT, needs_data

import ccnquad as cq

FORMS = ["NETCDF3_CLASSIC", "NETCDF3_64BIT_OFFSET", "NETCDF3_64BIT_DATA", "NETCDF4_CLASSIC", "NETCDF4"]
pytestmark = pytest.mark.filterwarnings("error::ccnquad.CcnquadWarning")


@pytest.fixture
def path(tmp_path):
    return tmp_path / "state.nc"


@pytest.mark.parametrize(
    ("file", "particles", "expected"),
    [
        (ROOT / "examples/data/urban_plume.nc", 5503, [7094.19, 1474.79, 4970.96, 6554.04]),
        *(
            pytest.param(DATA / name, *facts, marks=needs_data)
            for name, *facts in [
                ("plume/plume_01h.nc", 14060, [9059.42, 559.29, 2192.05, 4549.69]),
                ("plume/plume_06h.nc", 19963, [12862.96, 1170.12, 5891.85, 11576.86]),
                ("plume/plume_24h.nc", 5503, [7094.19, 1474.79, 4970.96, 6554.04]),
                ("public/mosaic_urban_plume_v2.5.nc", 1246, [8854.81, 640.15, 2468.52, 3310.79]),
                ("public/uniform_kappa_v2.8.nc", 757, [33659.24, 1357.41, 6248.83, 32592.14]),
                ("public/wide_weights_v2.8.nc", 7580, [58416.22, 3.97, 75.45, 36261.37]),
            ]
        ),
    ],
)
def test_counted_ccn_matches_the_reference_table(file, particles, expected):
    population = cq.read(file)
    assert len(population) == particles
    per_cm3 = np.array([population.total_number, *population.ccn([0.1, 0.3, 1])]) / 1e6
    np.testing.assert_allclose(per_cm3, expected, rtol=0, atol=0.00501)


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("old", [False, True])
@pytest.mark.parametrize("transposed", [False, True])
def test_every_layout_gives_the_same_particles(path, form, old, transposed):
    assert_is_the_sample(cq.read(partmc_file(path, form, old=old, transposed=transposed)))


@pytest.mark.parametrize("water", ["H2O", "aqueous.H2O_aq", " H2O  ", "aerosol.water"])
@pytest.mark.parametrize("scalars", [{}, {"aero_i_water": 3}, {"aero_i_water": 0}])
def test_water_is_left_out_under_each_name(path, water, scalars):
    assert_is_the_sample(cq.read(partmc_file(path, species={"names": ["SO4", "BC", water]}, scalars=scalars)))


def test_water_index_marks_a_species_of_any_name(path):
    partmc_file(path, species={"names": ["SO4", "BC", "Wasser"]}, scalars={"aero_i_water": 3})
    assert_is_the_sample(cq.read(path))


def test_peroxide_is_not_water(path):
    species = {"names": ["SO4", "BC", "aqueous.H2O2_aq"], "ions": [0, 0, 0]}
    partmc_file(path, species=species, scalars={"aero_i_water": 0})
    assert cq.read(path).kappa[0] == pytest.approx(0.6 / 4)


def test_ions_give_kappa(path):
    partmc_file(path, species={"kappa": [0.0, 0, 0], "ions": [1, 0, 1]})
    assert cq.read(path).kappa[0] == pytest.approx(0.3375, rel=1e-14)


def test_ions_and_kappa_together_are_refused(path):
    with pytest.raises(ValueError, match=r"'SO4' has both 1 ions and kappa = 0\.6"):
        cq.read(partmc_file(path, species={"ions": [1, 0, 0]}))


@pytest.mark.parametrize("form", ["NETCDF3_CLASSIC", "NETCDF4"])
def test_a_state_without_particles_has_no_ccn(path, form):
    population = cq.read(partmc_file(path, form, empty=True))
    assert (len(population), population.temperature, population.ccn(1.0)) == (0, 280, 0)


@pytest.mark.parametrize("value", [np.nan, np.ma.masked, np.inf, -1e-20])
@pytest.mark.parametrize("form", ["NETCDF3_CLASSIC", "NETCDF4"])
def test_a_bad_value_is_reported_with_its_place(path, form, value):
    mass, number = np.ma.array(masses()), np.ma.array(NUMBER, copy=True)
    mass[1, 2] = number[1] = value
    with pytest.raises(ValueError, match=r"state\.nc: .*species 'BC' in particle 3 \(index 2\)"):
        cq.read(partmc_file(path, form, mass=mass))
    with pytest.raises(ValueError, match=r"'aero_num_conc' of particle 2 \(index 1\)"):
        cq.read(partmc_file(path, form, number=number))


def test_a_pure_water_particle_is_reported_with_its_place(path):
    mass = masses()
    mass[:2, 1] = 0
    with pytest.raises(ValueError, match=r"particle 2 \(index 1\) .*pure water"):
        cq.read(partmc_file(path, mass=mass))


def test_fractal_particles_get_their_volume_equivalent_diameter(path):
    with pytest.warns(cq.CcnquadWarning, match="fractal"):
        assert_is_the_sample(cq.read(partmc_file(path, scalars={"fractal_dimension": 2.3})))


def test_files_of_a_parallel_run_are_averaged(tmp_path):
    files = [
        partmc_file(tmp_path / f"{i}.nc", number=NUMBER * i, scalars={"process": i, "total_processes": 2})
        for i in (1, 2)
    ]
    assert cq.read(files).total_number == pytest.approx(1.5 * NUMBER.sum())
    with pytest.warns(cq.CcnquadWarning, match="1 of the 2 processes"):
        assert_is_the_sample(cq.read(files[0]))
    with pytest.raises(ValueError, match="time or temperature differs"):
        cq.read([files[0], partmc_file(tmp_path / "later.nc", scalars={"time": 60.0})])


@pytest.mark.parametrize("shared_species", [True, False])
def test_wrf_partmc_groups_are_read_by_name(path, shared_species):
    with netCDF4.Dataset(path, "w") as root:
        if shared_species:
            put_species(root)
        for level in (1, 2):
            group = root.createGroup(f"level_{level:02d}")
            if not shared_species:
                put_species(group)
            put(group, "temperature", [], 290.0 - level, "K")
            put_particles(group, number=NUMBER * level)
    assert_is_the_sample(cq.read(path, group="level_02"), 2 * NUMBER, 288)
    for group in (None, "level_03"):
        with pytest.raises(ValueError, match=r"--group .*level_01, level_02"):
            cq.read(path, group=group)


def test_wrf_partmc_levels_stored_end_to_end_are_never_summed(path):
    with netCDF4.Dataset(path, "w") as root:
        put_species(root)
        put_particles(root, np.hstack([8 * masses()[:, :2], masses()]), np.append([1.0, 2.0], NUMBER))
        put(root, "part_start_index", ["number_levels"], [1, 3, 3])
        put(root, "n_parts", ["number_levels"], [2, 0, 3])
        put(root, "temperature", ["number_levels"], [290.0, 285.0, 280.0], "K")
    assert_is_the_sample(cq.read(path, record=3))
    assert_is_the_sample(cq.read(path, group="level_003"))
    assert len(cq.read(path, record=2)) == 0
    with pytest.raises(ValueError, match=r"3 WRF-PartMC levels.*--record"):
        cq.read(path)


def wrf_column(path, x_index):
    with netCDF4.Dataset(path, "w") as root:
        root.source = "WRF-PartMC version 2.8.0"
        put(root, "process", [], x_index)
        put(root, "total_processes", [], 64)
        put_species(root)
        group = root.createGroup("level_01")
        put(group, "temperature", [], 280.0, "K")
        put(group, "x_index", [], x_index)
        put_particles(group)
    return path


def test_the_processes_of_wrf_partmc_hold_different_columns_and_are_not_averaged(tmp_path):
    west, east = (wrf_column(tmp_path / f"{x}.nc", x) for x in (1, 2))
    assert_is_the_sample(cq.read(west))  # Advice to average would be a warning, and so an error here.
    with pytest.raises(ValueError, match="another column"):
        cq.read([west, east])


def test_frozen_particles_are_named(path):
    with netCDF4.Dataset(partmc_file(path), "a") as root:
        put(root, "aero_frozen", ["aero_particle"], [0, 1, 0])
    with pytest.warns(cq.CcnquadWarning, match=r"1 particles \(32\.8 % of the number\) are frozen"):
        assert_is_the_sample(cq.read(path))


@pytest.mark.parametrize("transposed", [False, True])
def test_the_composition_is_kept_on_request(path, transposed):
    partmc_file(path, species={"kappa": [0.0, 0, 0], "ions": [1, 0, 0]}, transposed=transposed)
    assert cq.read(path).composition is None
    kept = pickle.loads(pickle.dumps(cq.read(path, composition=True))).composition
    assert (kept.species, kept.density.tolist()) == (("SO4", "BC"), [1800, 2000])
    np.testing.assert_allclose(kept.kappa, [0.3375, 0], rtol=1e-14)
    np.testing.assert_array_equal(kept.mass, masses()[:2].T)


def test_averaged_and_empty_states_keep_their_composition(tmp_path):
    full, empty = partmc_file(tmp_path / "1.nc"), partmc_file(tmp_path / "2.nc", empty=True)
    mean = cq.read([full, empty], composition=True)
    np.testing.assert_allclose(mean.number @ mean.composition.mass, masses()[:2] @ NUMBER / 2, rtol=1e-14)
    other = partmc_file(tmp_path / "3.nc", species={"names": ["SO4", "OC", "H2O"]})
    for source, options, message in [
        ([full, other], {}, "differ in their species"),
        (full, {"kappa": 0.3}, "drop kappa or composition"),
        (ROOT / "examples/data/modes.csv", {}, "only PartMC's particles"),
    ]:
        with pytest.raises(ValueError, match=message):
            cq.read(source, composition=True, **options)


def test_sectional_bins_are_dried_and_take_kappa_from_their_species(path):
    edges = np.array([1e-7, 2e-7, 8e-7])
    with netCDF4.Dataset(partmc_file(path, empty=True), "a") as root:
        put(root, "aero_diam_edges", ["aero_diam_edges"], edges, "m")
        put(root, "aero_number_concentration", ["aero_diam"], [1e9, 1e8] / np.diff(np.log(edges)), "1/m^3")
        volumes = np.array([[1, 1], [0, 2], [7, 0]]) * 1e-12
        put(
            root,
            "aero_mass_concentration",
            ["aero_species", "aero_diam"],
            volumes * DENSITY[:, None],
            "kg/m^3",
        )
    population = cq.read(path)
    for kappa, number, lower, upper in ((0.6, 1e9, 5e-8, 1e-7), (0.2, 1e8, 2e-7, 8e-7)):
        own = np.isclose(population.kappa, kappa)
        assert population.number[own].sum() == pytest.approx(number)
        np.testing.assert_allclose(population.dry_diameter[own][[0, -1]], [lower, upper], rtol=3e-3)


@needs_data
def test_mam4_output_is_named():
    with pytest.raises(ValueError, match=r"MAM4.*not a PartMC file.*table of modes"):
        cq.read(DATA / "public/mam4_box_output.nc")


def test_too_many_particles_are_refused_before_allocating(path):
    with netCDF4.Dataset(partmc_file(path, empty=True), "a") as root:
        root.createDimension("aero_particle", 10**11)
        root.createVariable("aero_particle_mass", "f8", ("aero_species", "aero_particle"), chunksizes=(3, 99))
    with pytest.raises(ValueError, match="limit of 1,000,000,000 particles"):
        cq.read(path)


@pytest.mark.parametrize(
    "storage", [{}, {"chunksizes": (1, 300_000)}, {"chunksizes": (7, 999)}, {"transposed": True}]
)
def test_a_large_file_is_read_in_slabs(path, storage):
    rng = np.random.default_rng(1)
    mass, density, kappa = rng.uniform(0, 1e-19, (20, 300_000)), rng.uniform(1e3, 2e3, 20), rng.random(20)
    species = {"names": [f"S{i}" for i in range(20)], "density": density, "kappa": kappa, "ions": [0] * 20}
    partmc_file(path, species=species, mass=mass, number=np.ones(300_000), **storage)
    tracemalloc.start()
    population = cq.read(path)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    volume = (1 / density) @ mass
    np.testing.assert_allclose(np.pi / 6 * population.dry_diameter**3, volume, rtol=1e-13)
    np.testing.assert_allclose(population.kappa, (kappa / density) @ mass / volume, rtol=1e-13)
    assert peak < mass.nbytes / 2


def live_state(water, **fractal):
    partmc = pytest.importorskip("PyPartMC")
    partmc.rand_init(1)
    species = {"SO4": [1800, 1, 0.096, 0], "OC": [1000, 0, 0.1, 0.1], water: [1000, 0, 0.018, 0]}
    data = partmc.AeroData(tuple({name: [*values, 0, 0]} for name, values in species.items()))
    for name, value in fractal.items():
        setattr(data, name, value)
    mode = {
        "mass_frac": [{"SO4": [1.8]}, {"OC": [1.0]}, {water: [2.0]}],
        "diam_type": "geometric",
        "mode_type": "log_normal",
        "num_conc": 1e9,
        "geom_mean_diam": 1e-7,
        "log10_geom_std_dev": 0.2,
    }
    state = partmc.AeroState(data, 50, "nummass")
    state.dist_sample(partmc.AeroDist(data, [{"mode": mode}]), 1.0, 0.0, True, True)
    return partmc, data, state


def test_a_live_state_gives_partmcs_own_values():
    *_, state = live_state("H2O")
    population = cq.read(state, temperature=285)
    np.testing.assert_allclose(population.dry_diameter, state.dry_diameters, rtol=1e-13)
    np.testing.assert_allclose(population.kappa, (0.3375 + 0.1) / 2, rtol=1e-13)
    assert population.total_number == pytest.approx(state.total_num_conc)
    with pytest.warns(cq.CcnquadWarning, match=r"293\.15 K"):
        cq.read(state)


def test_a_live_state_without_h2o_is_read_by_way_of_a_file(tmp_path):
    partmc, data, state = live_state("aqueous.H2O_aq")
    with pytest.raises(ValueError, match="output_state"):
        cq.read(state, temperature=285)
    gas = partmc.GasData(("SO2",))
    air = dict.fromkeys(["rel_humidity", "latitude", "longitude", "altitude", "start_time", "start_day"], 0)
    partmc.output_state(str(tmp_path / "x"), data, state, gas, partmc.GasState(gas), partmc.EnvState(air))
    population = cq.read(next(tmp_path.glob("x*.nc")), temperature=285)
    np.testing.assert_allclose(population.kappa, (0.3375 + 0.1) / 2, rtol=1e-13)


def test_refusing_a_live_state_trips_no_assertion_in_partmc():
    pytest.importorskip("PyPartMC")
    script = (
        "import sys; sys.path.append('../io')\n"
        "from test_read_partmc import *\n"
        "with pytest.raises(ValueError): cq.read(live_state('water')[2], temperature=285)"
    )
    done = subprocess.run(
        [sys.executable, "-c", script], cwd=ROOT / "tests/support", capture_output=True, check=True
    )
    assert b"assertion" not in done.stdout + done.stderr


def test_a_live_fractal_state_is_named():
    *_, state = live_state("H2O", frac_dim=2.4, prime_radius=1e-8, vol_fill_factor=1.43)
    with pytest.warns(cq.CcnquadWarning, match="fractal"):
        population = cq.read(state, temperature=285)
    np.testing.assert_allclose(
        np.pi / 6 * population.dry_diameter**3, state.volumes(exclude=["H2O"]), rtol=1e-12
    )


def test_a_live_state_keeps_its_composition_and_is_left_as_it_was():
    _, data, state = live_state("H2O")
    before = state.masses()
    kept = cq.read(state, temperature=285, composition=data).composition
    assert kept.species == ("SO4", "OC")
    np.testing.assert_allclose([kept.density, kept.kappa], [[1800, 1000], [0.3375, 0.1]], rtol=1e-13)
    np.testing.assert_allclose(
        kept.mass.T, [state.masses(include=[name]) for name in kept.species], rtol=1e-13
    )
    assert state.masses() == before
    with pytest.warns(cq.CcnquadWarning, match="names"):
        assert cq.read(state, temperature=285, composition=True).composition.species == (
            "species_1",
            "species_2",
        )
