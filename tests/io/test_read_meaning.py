"""A column's meaning comes from all that the file says of it, wherever that stands."""

import netCDF4
import numpy as np
import pytest
from partmc_files import put

import ccnquad as cq

pytestmark = pytest.mark.filterwarnings("error::ccnquad.CcnquadWarning")

EDGES = 10 ** np.linspace(1, 3, 9)  # nm
MIDDLE = np.sqrt(EDGES[1:] * EDGES[:-1])
IN_BIN = np.array([25, 75, 175, 275, 225, 150, 62.5, 12.5])  # 1000 cm⁻³
PER_LOG, PER_LN, PER_NM = 4 * IN_BIN, 4 * IN_BIN / np.log(10), IN_BIN / np.diff(EDGES)
CF_NAME = "log10_size_interval_based_number_size_distribution_of_aerosol_particles_in_air"


@pytest.fixture
def text(tmp_path):
    def total(header, values=PER_LOG, sizes=MIDDLE, **options):
        rows = "".join(f"{size},{value}\n" for size, value in zip(sizes, values, strict=True))
        (tmp_path / "table.csv").write_text(f"{header}\n{rows}", encoding="utf-8")
        return cq.read(tmp_path / "table.csv", kappa=0.3, temperature=290, **options).total_number / 1e6

    return total


@pytest.fixture
def netcdf(tmp_path):
    def total(amount, values=PER_LOG, size=None, title="", **options):
        with netCDF4.Dataset(tmp_path / "table.nc", "w") as root:
            root.title = title
            for attributes, numbers in (
                ({"name": "diameter", "units": "nm"} | (size or {}), MIDDLE),
                ({"name": "concentration", "units": "cm-3"} | amount, values),
            ):
                put(root, attributes.pop("name"), ["bin"], numbers).setncatts(attributes)
        return cq.read(tmp_path / "table.nc", kappa=0.3, temperature=290, **options).total_number / 1e6

    return total


@pytest.mark.parametrize(
    ("amount", "values"),
    [
        ({"standard_name": CF_NAME}, PER_LOG),
        ({"long_name": "dN/dlog10(Dp)"}, PER_LOG),
        ({"long_name": "Number size distribution, dN/d ln D"}, PER_LN),
        ({"description": "d N(r)/d ln r --- multiply by the widths"}, PER_LN),
        ({"long_name": "particles per decade of size"}, PER_LOG),
        ({"units": "cm-3 per dlogDp"}, PER_LOG),
        ({"units": "#/cm3/dlogDp"}, PER_LOG),
        ({"units": "cm-3 nm-1"}, PER_NM),
        ({"units": "m-4", "name": "n"}, 1e15 * PER_NM),
        ({"name": "pnsd", "long_name": "dN/dlogDp"}, PER_LOG),
        ({"name": "dNdlogDp_corrected"}, PER_LOG),
        ({"long_name": "number in each bin of the size distribution"}, IN_BIN),
        ({"long_name": "concentration from dN/dlogDp"}, IN_BIN),
        ({"long_name": "number per bin divided by dlogDp"}, PER_LOG),
        ({"long_name": "Surface aerosol number concentration"}, IN_BIN),
        ({"long_name": "dN/dlogDp times dlogDp"}, IN_BIN),
    ],
)
def test_attributes_tell_a_density_from_a_count(netcdf, amount, values):
    assert netcdf(amount, values) == pytest.approx(1000)


@pytest.mark.parametrize(
    ("header", "values", "sizes"),
    [
        ("Dp (nm),conc (dN/dlogDp cm-3)", PER_LOG, MIDDLE),
        ("Dp (nm),dN/dDp (1/(cm3 nm))", PER_NM, MIDDLE),
        ("Dp (um),N (cm-3 um-1)", 1e3 * PER_NM, MIDDLE / 1e3),
        ("r (nm),dN/dr (cm-3 nm-1)", 2 * PER_NM, MIDDLE / 2),
        ("r (nm),n (cm⁻³ nm⁻¹)", 2 * PER_NM, MIDDLE / 2),
        ("# Beside an Aerodyne AMS\nDp (nm),dN/dlogDp (cm-3)", PER_LOG, MIDDLE),
        ("# converted from dN/dlogDp\nDp (nm),N (cm-3)", IN_BIN, MIDDLE),
        ("# dN/dlogDp of the SMPS\nDp (nm),dN (cm-3)", IN_BIN, MIDDLE),
    ],
)
def test_a_header_tells_a_density_from_a_count(text, header, values, sizes):
    assert text(header, values, sizes) == pytest.approx(1000)


def test_a_title_tells_a_density_unless_the_user_says_otherwise(text, netcdf):
    with pytest.warns(cq.CcnquadWarning, match="as the title says"):
        assert netcdf({}, title="Mean dN/dlogDp in May") == pytest.approx(1000)
    with pytest.warns(cq.CcnquadWarning, match="as the title says"):
        assert text("Mean dN/dlnD in May\nDp (nm),concentration (cm-3)", PER_LN) == pytest.approx(1000)
    assert netcdf({}, title="dN/dlogDp", columns={"concentration": "number"}) == pytest.approx(4000)


def test_a_hint_suggests_the_role_that_fits(text, netcdf):
    for amount in ({"long_name": "number size distribution"}, {"name": "size_distribution"}):
        with pytest.raises(ValueError, match="=dndlog10d'"):
            netcdf(amount)
    with pytest.raises(ValueError, match="=dndlnd'"):
        text("Dp (nm),mean dN/dlnD (cm-3)")
    with pytest.raises(ValueError, match="--number-unit 'cm-3 nm-1'"):
        text("Dp (nm),dN/dDp (cm-3)", number_unit="cm-3")
    assert text("Dp (nm),dN/dDp", PER_NM, number_unit="cm-3 nm-1") == pytest.approx(1000)


@pytest.mark.parametrize(
    ("header", "options", "cause"),
    [
        ("Dp (nm),N (1/kg)", {"number_unit": "m-3"}, "air density"),
        ("Dp (nm),N (#/mg)", {"number_unit": "cm-3"}, "air density"),
        ("Dp (nm),number_per_kg", {"number_unit": "m-3"}, "air density"),
        ("Dp (nm),qn_kg", {"number_unit": "m-3", "columns": {"qn_kg": "number"}}, "air density"),
        ("Dp (nm),N (counts/s)", {"number_unit": "cm-3"}, "no option turns"),
        ("Dp (nm),conc (ug/m3)", {"number_unit": "m-3"}, "no option turns"),
        ("Dp (Å),N (cm-3)", {"diameter_unit": "nm"}, "is in Å, but"),
        ("size (m^3),N (cm-3)", {"diameter_unit": "m"}, "no option turns"),
        ("Dp (nm),dV/dlogD (cm-3)", {"columns": {"dV/dlogD": "dndlog10d"}}, "mass, volume or surface"),
        ("Dp (nm),dN/dlogDp (cm-3)", {"columns": {"dN/dlogDp": "number"}}, "is a density"),
    ],
)
def test_no_option_relabels_a_value_of_another_kind(text, header, options, cause):
    with pytest.raises(ValueError, match=cause):
        text(header, **options)


@pytest.mark.parametrize(
    ("header", "options"),
    [
        ("Da (nm),dN/dlogDp (cm-3)", {}),
        ("D_aero (nm),dN/dlogDp (cm-3)", {}),
        ("Dp (nm aerodynamic),dN/dlogDp (cm-3)", {"diameter_unit": "nm"}),
        ("Dp (nm),dN/dlogDa (cm-3)", {"columns": {"dN/dlogDa": "dndlog10d"}}),
        ("aerodynamic diameter (nm),dN/dlogDp (cm-3)", {"columns": {"aerodynamic diameter": "diameter"}}),
        ("# TSI APS 3321\nDp (nm),dN/dlogDp (cm-3)", {}),
        ("Sizes are aerodynamic\nDp (nm),dN/dlogDp (cm-3)", {}),
    ],
)
def test_aerodynamic_sizes_in_text_are_refused(text, header, options):
    with pytest.raises(ValueError, match="aerodynamic"):
        text(header, **options)


@pytest.mark.parametrize(
    "marks",
    [
        {"size": {"long_name": "Aerodynamic diameter"}},
        {"size": {"long_name": "aerodynamic equivalent diameter"}},
        {"size": {"standard_name": "aerodynamic_particle_diameter"}},
        {"size": {"comment": "aerodynamic, at unit density"}},
        {"size": {"name": "diameter_aerodynamic"}},
        {"title": "Aerodynamic Particle Sizer"},
    ],
)
def test_aerodynamic_sizes_in_netcdf_are_refused(netcdf, marks):
    with pytest.raises(ValueError, match="aerodynamic"):
        netcdf({"name": "dN_dlogDp"}, **marks)


def test_a_size_is_what_its_description_says(netcdf):
    merged = {"title": "From an aerodynamic sizer", "size": {"long_name": "mobility diameter"}}
    assert netcdf({"name": "dN_dlogDp"}, **merged) == pytest.approx(1000)
    per_radius = {"units": "cm-3 nm-1"}, PER_NM, {"name": "size", "long_name": "particle radius"}
    assert netcdf(*per_radius) == pytest.approx(1000)
    for long_name, cause in (("wet diameter", "no dry size"), ("dry radius", "described as a radius")):
        with pytest.raises(ValueError, match=cause):
            netcdf({}, size={"long_name": long_name})


@pytest.mark.parametrize("name", ["N (scm-3)", "N_STP (cm-3)", "N (cm-3 at STP)", "N (cm-3 std)"])
def test_standard_air_is_named(text, name):
    with pytest.warns(cq.CcnquadWarning, match="STP"):
        assert text(f"Dp (nm),{name}", IN_BIN) == pytest.approx(1000)


@pytest.mark.parametrize(
    "marks", [{"missing_value": 1e20}, {"missing_value": "1e20"}, {"valid_max": 1e19 / 3}]
)
def test_a_missing_value_of_another_type_than_its_variable_is_missing(tmp_path, marks):
    with netCDF4.Dataset(path := tmp_path / "table.nc", "w") as root:
        put(root, "diameter", ["row"], [50.0, 60], "nm")
        root.createVariable("number", "f4", ("row",))[:] = [1, 1e20]
        root["number"].setncatts({"units": "m-3", **marks})
    with pytest.raises(ValueError, match=r"number\[1\] is missing"):
        cq.read(path, kappa=0.3, temperature=290)


def test_groups_of_rows_are_not_added_in_silence(tmp_path):
    (path := tmp_path / "modes.csv").write_text(
        "air,Dg_nm,gsd,N_cc,kappa\nsea,40,1.5,200,1\nsea,160,1.5,100,1\ntown,30,1.7,8000,0.1\n"
    )
    with pytest.warns(cq.CcnquadWarning, match="'air' parts the rows into groups"):
        assert cq.read(path, temperature=290).total_number == pytest.approx(8.3e9)
    assert cq.read(path, temperature=290, columns={"air": "case"}, record=1).total_number == pytest.approx(
        3e8
    )
