"""Particle tables in the forms that people save them in."""

import netCDF4
import numpy as np
import pytest
from partmc_files import put

import ccnquad as cq

pytestmark = pytest.mark.filterwarnings("error::ccnquad.CcnquadWarning")

CLEAN = "diameter (µm),kappa,number (cm-3)\n0.05,0.6,1200.5\n0.125,0.1,30\n"


@pytest.fixture
def read(tmp_path):
    def read_text(text, encoding="utf-8", **options):
        (tmp_path / "table.txt").write_bytes(text.encode(encoding))
        return cq.read(tmp_path / "table.txt", **{"temperature": 290} | options)

    return read_text


def assert_is_clean(population):
    np.testing.assert_allclose(population.dry_diameter, [5e-8, 1.25e-7], rtol=1e-14)
    np.testing.assert_allclose(population.kappa, [0.6, 0.1], rtol=1e-14)
    np.testing.assert_allclose(population.number, [1.2005e9, 3e7], rtol=1e-14)


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252", "mac-roman"]
)
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    ("delimiter", "mark"), [(",", "."), (";", ","), (";", "."), ("\t", ","), ("  ", ".")]
)
def test_encodings_and_delimiters_do_not_matter(read, encoding, newline, delimiter, mark):
    assert_is_clean(read(CLEAN.replace(",", delimiter).replace(".", mark).replace("\n", newline), encoding))


@pytest.mark.parametrize(
    "text",
    [
        CLEAN.upper(),
        CLEAN.replace("µ", "μ").replace("cm-3", "cm⁻³").replace("kappa", "κ"),
        CLEAN.replace(",", " "),
        CLEAN.replace(",", " , ").rstrip(),
        CLEAN.replace("\n", ",,\n,,,,\n\n"),
        CLEAN.replace("0.05", "5.0d-2").replace("0.125", "1.25D−001"),
        CLEAN.replace("1200.5", '"1,200.5"'),
        CLEAN.replace("30", "30  # checked") + "# the end\n",
        CLEAN.replace("diameter (µm)", '"diameter\n(µm)"'),
        "# " + CLEAN,
        "Particle size\n# " + CLEAN,
        'Diameter, kappa, number\n"Run 7, 2024\nsite;12\n\n# diameter (nm),kappa,number (m-3)\n' + CLEAN,
        "sep=;\nDp [um];Kappa [-];N [#/cm³]\n0,05;0,6;1.200,5\n0,125;0,1;30\n",
        "N,kappa,Dp\n1/cm^3,-,nm\n1200.5,.6,50\n30,.1,125\n",
        "#,dry_radius_nm,hygroscopicity,weight_per_m3\n1,25,0.6,1.2005e9\n2,62.5,0.1,3e7\n",
        ",dry_diameter_m,kappa,number_concentration (m^{-3}),x\n0,5e-8,0.6,1.2005e9,a\n1,1.25e-7,0.1,3e7,b\n",
        "| D in nm | kappa | conc (L-1) |\n|---|---|---|\n| 50 | 0.6 | 1200500 |\n| 125 | 0.1 | 30000 |\n",
        'note,d_nm,kappa,n_cc\n",50,0.6,1200.5\n",125,0.1,30\n',
    ],
)
def test_layouts_and_spellings_do_not_matter(read, text):
    assert_is_clean(read(text))


@pytest.mark.parametrize(
    ("old", "new", "message", "options"),
    [
        (" (µm)", "", "no unit.*--diameter-unit", {"diameter_unit": "um"}),
        ("µm", "?m", "unknown unit.*--diameter-unit", {"diameter_unit": "μm"}),
        (" (cm-3)", "", "no unit.*--number-unit", {"number_unit": "cm-3"}),
        ("cm-3", "Teilchen je ccm", "unknown unit.*--number-unit", {"number_unit": "cm⁻³"}),
        ("number", "Anzahl", "'Anzahl.*--column", {"columns": {"anzahl": "number"}}),
        ("diameter", "Durchmesser", "no header.*--column", {"columns": {"Durchmesser (µm)": "diameter"}}),
        ("kappa", "B", "no kappa.*--kappa.*'B'", {"columns": {"B": "kappa"}}),
    ],
)
def test_an_ambiguous_header_names_the_option_that_settles_it(read, old, new, message, options):
    with pytest.raises(ValueError, match=message):
        read(CLEAN.replace(old, new))
    assert_is_clean(read(CLEAN.replace(old, new), **options))


@pytest.mark.parametrize(("cell", "point", "comma"), [("1,234", 1234, 1.234), ("1.234", 1.234, 1234)])
def test_a_mark_that_may_group_thousands_is_never_guessed(read, cell, point, comma):
    text = f"d_nm;n_m3\n100;{cell}\n"
    with pytest.raises(ValueError, match=r"line 2 is 1.234.*--decimal"):
        read(text, kappa=0.3)
    assert read(text, kappa=0.3, decimal="point").number == [point]
    assert read(text, kappa=0.3, decimal="comma").number == [comma]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("kappa", "kappa,KAPPA", "'KAPPA' is repeated"),
        ("kappa", "radius_nm", "no kappa|both"),
        ("µm", "m", r"line 2 is 0\.05 m.*--diameter-unit"),
        ("diameter", "wet diameter", "no header names a dry diameter"),
        ("diameter", "aerodynamic diameter", "no header names a dry diameter"),
        ("number", "dV/dlogD", "not clear what"),
        ("kappa", "kappa (%)?", "no kappa"),
        ("0.1,", ",", "'kappa' in line 3 is missing"),
        ("0.1,", "NaN,", "'kappa' in line 3 is missing"),
        ("0.125", "#N/A", "line 3 is missing"),
        ("0.125", "#DIV/0!", "line 3 is '#DIV/0!'"),
        ("30", "-999", "line 3 is negative"),
        ("30", "9.96921e36", "line 3 is 9.96921e"),
        ("30", "3_0", "line 3 is '3_0', which is not a number"),
        ("0.1,", "0,1,", "line 3 has 4 cells"),
        ("0.1,", '"0,1",', "points and commas are mixed"),
        (",30", "", "line 3 has 2 cells"),
        (CLEAN, CLEAN + CLEAN, "line 4"),
        (CLEAN, CLEAN.splitlines()[0], "no rows"),
        (CLEAN, "", "empty"),
        (CLEAN, "PK\x03\x04", "save the sheet as CSV"),
        (CLEAN, "time,d_nm,kappa,n_cc\n1:00,50,0.6,1\n2:00,60,0.6,1\n", "'time' varies"),
    ],
)
def test_a_bad_table_is_refused_with_cause_and_place(read, old, new, message):
    with pytest.raises(ValueError, match=message):
        read(CLEAN.replace(old, new))


def test_an_option_may_not_contradict_the_header(read):
    with pytest.raises(ValueError, match="is in µm, but --diameter-unit says nm"):
        read(CLEAN, diameter_unit="nm")


@pytest.mark.parametrize(
    ("text", "options", "note"),
    [
        (CLEAN, {"temperature": None}, r"293\.15 K is used"),
        (CLEAN, {"kappa": 0.3}, "replaces the κ"),
        (CLEAN + "#0.2,0.1,30\n", {}, "comments and not read, first line 4"),
        (CLEAN.replace("diameter", "size"), {}, "taken as diameter"),
        ("d_nm,kappa\n50,0.6\n", {}, "each particle counts as 1 m-3"),
        ("d_nm,kappa,n_cc,density\n50,0.6,1,1800\n", {}, "not used: 'density'"),
    ],
)
def test_each_assumption_is_stated(read, text, options, note):
    with pytest.warns(cq.CcnquadWarning, match=note):
        read(text, **options)


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("d_nm,kappa,n_cc,T (°C)\n50,0.6,1,10\n60,0.6,1,\n", {}),
        ("d_nm,kappa,n_cc,temperature_K\n50,0.6,1,283.15\n", {}),
        ("d_nm,kappa,n_cc,temp\n50,0.6,1,10\n", {"temperature_unit": "C"}),
        ("# Temperature: 10 ℃\n" + CLEAN, {}),
        ("Temperature (K),283.15,\n" + CLEAN, {}),
        (CLEAN, {"temperature": 10, "temperature_unit": "C"}),
        ("# T = 250 K\n" + CLEAN, {"temperature": "10 °C"}),
    ],
)
def test_temperature_comes_from_the_option_or_else_the_file(read, text, options):
    assert read(text, **{"temperature": None} | options).temperature == pytest.approx(283.15)


def test_an_impossible_or_varying_temperature_is_refused(read):
    with pytest.raises(ValueError, match="if you mean °C, give it as 20C"):
        read(CLEAN, temperature=20)
    with pytest.raises(ValueError, match=r"is 20 K.*--temperature-unit K\|C"):
        read("d_nm,kappa,n_cc,T_K\n50,0.6,1,20\n", temperature=None)
    with pytest.raises(ValueError, match="varies from 280 to 290 K"):
        read("d_nm,kappa,n_cc,T_K\n50,0.6,1,280\n50,0.6,1,290\n", temperature=None)


@pytest.mark.parametrize("form", ["NETCDF3_CLASSIC", "NETCDF4"])
def test_a_netcdf_table_takes_units_packing_and_fill_values_from_attributes(tmp_path, form):
    path = tmp_path / "table.dat"
    with netCDF4.Dataset(path, "w", format=form) as root:
        root.createDimension("row", None)
        for name, kind, attributes, values in [
            ("Radius", "f8", {"units": "nanometers"}, [25, 62.5]),
            ("kappa", "i2", {"scale_factor": 0.1}, [0.6, 0.1]),
            ("weight", "f8", {"unit": "cm**-3", "missing_value": 9999.0}, [1200.5, 30]),
        ]:
            root.createVariable(name, kind, ("row",)).setncatts(attributes)
            root[name][:] = values
        root.createVariable("temperature", "f4").units = "degrees_C"
        root["temperature"][...] = -5
    assert_is_clean(population := cq.read(path))
    assert population.temperature == pytest.approx(268.15)
    with netCDF4.Dataset(path, "a") as root:
        root["weight"][1] = 9999
    with pytest.raises(ValueError, match=r"weight\[1\] is missing"):
        cq.read(path)


def test_one_number_for_many_rows_is_not_guessed_to_be_a_weight(tmp_path):
    with netCDF4.Dataset(path := tmp_path / "table.nc", "w") as root:
        put(root, "diameter", ["row"], [50.0, 60], "nm")
        put(root, "number", [], 5.0, "m-3")
    with pytest.raises(ValueError, match="may be their total"):
        cq.read(path, kappa=0.3, temperature=290)
    assert cq.read(path, kappa=0.3, temperature=290, columns={"number": "number"}).total_number == 10


@pytest.mark.parametrize("suffix", [".csv", ".nc"])
@pytest.mark.parametrize("count", [0, 1, 500])
def test_our_own_output_reads_back_unchanged(tmp_path, suffix, count):
    rng = np.random.default_rng(count)
    points = 10 ** rng.uniform(-9, -4, count), rng.random(count), 10 ** rng.uniform(-9, 20, count)
    written = cq.Population(*points, 280 + rng.random())
    cq.write(written, tmp_path / f"größe{suffix}")
    population = cq.read(tmp_path / f"größe{suffix}")
    for name in ("dry_diameter", "kappa", "number", "temperature"):
        np.testing.assert_array_equal(getattr(population, name), getattr(written, name))


def test_a_newer_format_is_refused(tmp_path, read):
    with pytest.raises(ValueError, match=r"version 2.*upgrade"):
        read("# ccnquad particle table, version 2\n" + CLEAN)
    cq.write(read(CLEAN), tmp_path / "new.nc")
    with netCDF4.Dataset(tmp_path / "new.nc", "a") as root:
        root.ccnquad_format_version = 2
    with pytest.raises(ValueError, match=r"version 2.*upgrade"):
        cq.read(tmp_path / "new.nc")
