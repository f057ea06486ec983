"""Lognormal modes and size bins, against closed forms."""

import netCDF4
import numpy as np
import pytest
from partmc_files import put
from scipy.optimize import brentq
from scipy.stats import norm

import ccnquad as cq

pytestmark = pytest.mark.filterwarnings("error::ccnquad.CcnquadWarning")

SUPERSATURATION = np.geomspace(0.01, 10, 61)
MODES = "Dg (nm),sigma_g,N (cm-3),kappa\n"
EDGES = 10 ** (np.arange(32, 225) / 64)  # nm, an SMPS's channels
MIDDLE = np.sqrt(EDGES[1:] * EDGES[:-1])
PER_LN = 1000 * norm.pdf(np.log(MIDDLE), np.log(80), np.log(1.6))
PER_LOG = PER_LN * np.log(10)
IN_BIN = 1000 * np.diff(norm.cdf(np.log(EDGES), np.log(80), np.log(1.6)))


@pytest.fixture
def read(tmp_path):
    def read_text(text, *columns, **options):
        rows = "".join(",".join(map(str, row)) + "\n" for row in zip(*columns, strict=True))
        (tmp_path / "table.csv").write_text(text + rows, encoding="utf-8")
        return cq.read(tmp_path / "table.csv", temperature=290, **options)

    return read_text


def critical_ln_nm(kappa):
    def excess(ln_nm, s):
        return cq.critical_supersaturation(1e-9 * np.exp(ln_nm), kappa, 290) - s

    return np.array([brentq(excess, 0, 11.5, args=(s,)) for s in SUPERSATURATION])


def mode_ccn(median, sigma, per_cm3, kappa):
    return 1e6 * per_cm3 * norm.sf(critical_ln_nm(kappa), np.log(median), np.log(sigma))


def assert_is_the_mode(population):
    assert population.total_number == pytest.approx(1e9, rel=1e-9)
    np.testing.assert_allclose(
        population.ccn(SUPERSATURATION), mode_ccn(80, 1.6, 1000, 0.3), atol=1e6, rtol=0
    )


@pytest.mark.parametrize(
    "modes", [[(80, 1.05, 100, 0.6)], [(10, 1.3, 1e5, 1.0)], [(26, 1.6, 900, 0), (2000, 2.5, 40, 1.16)]]
)
def test_modes_match_the_closed_form(read, modes):
    population = read(MODES, *zip(*modes, strict=True))
    median, sigma, per_cm3, _ = np.array(modes).T
    total = 1e6 * per_cm3.sum()
    assert population.total_number == pytest.approx(total, rel=1e-14)
    cubes = 1e6 * per_cm3 @ ((1e-9 * median) ** 3 * np.exp(4.5 * np.log(sigma) ** 2))
    assert population.number @ population.dry_diameter**3 == pytest.approx(cubes, rel=1e-12, abs=0)
    expected = sum(mode_ccn(*mode) for mode in modes)
    np.testing.assert_allclose(population.ccn(SUPERSATURATION), expected, rtol=0, atol=5.1e-4 * total)
    np.testing.assert_allclose(population.ccn(SUPERSATURATION), expected, rtol=0.01, atol=3.2e-5 * total)


@pytest.mark.parametrize(
    ("header", "columns"),
    [
        ("GMD (nm),GSD,Total Conc. (#/cm³)", [[80], [1.6], [1000]]),
        ("geom_mean_diam_m,log10_geom_std_dev,num_conc_m3", [[8e-8], [np.log10(1.6)], [1e9]]),
        ("median radius (µm),ln(σg),N (cm⁻³)", [[0.04], [np.log(1.6)], [1000]]),
        ("Dp (nm),dN/dlogDp (cm-3)", [MIDDLE, PER_LOG]),
        ("Dp (nm),dN/dlog₁₀D (cm-3)", [MIDDLE[::-1], PER_LOG[::-1]]),
        ("r_um,dN/dln(r) [m-3]", [MIDDLE / 2000, 1e6 * PER_LN]),
        ("Dp (nm),dlogDp,dNdlogDp_cm3", [MIDDLE, np.full(192, 1 / 64), PER_LOG]),
        ("d_lower_nm,d_upper_nm,number_cm3", [EDGES[:-1], EDGES[1:], IN_BIN]),
        ("Dp min (nm),Dp max (nm),dN/dlnD (cm-3)", [EDGES[:-1], EDGES[1:], PER_LN]),
        ("Midpoint diameter (nm),dN (cm-3),dN/dlogDp (cm-3)", [MIDDLE, IN_BIN, PER_LOG]),
    ],
)
def test_one_mode_gives_one_spectrum_however_it_is_written(read, header, columns):
    assert_is_the_mode(read(header + "\n", *columns, kappa=0.3))


def test_the_order_of_modes_and_empty_modes_do_not_matter(read):
    first = read("Dg_nm,gsd,N_m3,kappa\n30,1.5,1e10,0.1\n900,2,1,1.2\n")
    second = read("Dg_nm,gsd,N_m3,kappa\n900,2,1,1.2\n0,0,0,\n30,1.5,1e10,0.1\n")
    for name in ("dry_diameter", "kappa", "number"):
        np.testing.assert_array_equal(getattr(first, name), getattr(second, name))
    assert first.number[first.kappa == 1.2].sum() == pytest.approx(1, rel=1e-13)


@pytest.mark.parametrize("text", [MODES + "80,1.6,0,0.3\n", "d_nm,dNdlnD_cc,kappa\n10,0,1\n20,0,1\n"])
def test_an_empty_distribution_has_no_points(read, text):
    assert len(read(text)) == 0


def test_a_mode_without_width_has_one_size(read):
    np.testing.assert_allclose(read(MODES + "80,1,5,0.3\n").dry_diameter, 8e-8, rtol=1e-14)


def test_coarse_bins_are_spread_evenly_in_log_diameter(read):
    lower, upper, number, kappa = [10, 100, 10], [100, 1000, 100], [700, 200, 100], [0.1, 0.6, 1.0]
    population = read("d_lo_nm,d_hi_nm,n_cc,kappa\n", lower, upper, number, kappa)
    expected = sum(
        1e6 * n * np.clip((np.log(top) - critical_ln_nm(k)) / np.log(10), 0, 1)
        for top, n, k in zip(upper, number, kappa, strict=True)
    )
    np.testing.assert_allclose(population.ccn(SUPERSATURATION), expected, rtol=0, atol=4e5)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (MODES + "80,0.2,5,0.3\n", "'sigma_g' in line 2 is 0.2.*log10_sigma_g"),
        ("name," + MODES + "a,40,1.5,5,0.3\nb,80,1.5,5,0.3\nTotal,120,3,10,0.6\n", "line 4 .* sums up"),
        (MODES + "80,1.6,5,0.3\n" * 1001, "limit of 1,000"),
        ("Dg_nm,N_cc,kappa\n80,5,0.3\n", "needs a column for sigma_g"),
        ("D_nm,log sigma,N_cc,kappa\n80,0.2,5,0.3\n", "not clear what 'log sigma'"),
        ("mean diameter (nm),gsd,N_cc,kappa\n80,1.6,5,0.3\n", "arithmetic mean"),
        ("volume median diameter (nm),gsd,N_cc,kappa\n80,1.6,5,0.3\n", "no header names"),
        ("d_nm,dNdlnD_cc,kappa\n10,5,1\n", "single bin"),
        ("d_nm,dNdlnD_cc,kappa\n10,5,1\n20,5,1\n10,6,1\n20,6,1\n", "another row covers"),
        ("d_nm,dNdlnD_cc,N_cc,kappa\n10,5,100,1\n20,5,100,1\n", "different numbers"),
        ("d_min_nm,d_max_nm,N_cc,kappa\n20,10,5,1\n", "line 2 leaves its bin with no positive width"),
        ("d_min_nm,N_cc,kappa\n20,5,1\n", "NAME=upper_diameter"),
    ],
)
def test_a_doubtful_distribution_is_refused(read, text, message):
    with pytest.raises(ValueError, match=message):
        read(text)


def test_missing_bins_are_noticed(read):
    with pytest.warns(cq.CcnquadWarning, match="unevenly spaced"):
        read("d_nm,dNdlnD_cc\n", [10, 20, 160, 320], [1, 1, 1, 1], kappa=0.3)


@pytest.mark.parametrize("with_bounds", [False, True])
def test_a_netcdf_time_series_needs_a_record(tmp_path, with_bounds):
    with netCDF4.Dataset(path := tmp_path / "series.nc", "w") as root:
        size = put(root, "diameter_mobility", ["bin"], MIDDLE, "nm")
        if with_bounds:
            size.bounds = put(root, "limits", ["bin", "side"], np.c_[EDGES[:-1], EDGES[1:]]).name
        put(root, "dN_dlogDp", ["time", "bin"], np.outer([0.5, 1, 1.5], PER_LOG), "1/cm^3")
        put(root, "total_N_conc", ["time"], [500.0, 1000, 1500], "1/cm^3")
        put(root, "geometric_mean_diameter", ["time"], [80.0] * 3, "nm")
        put(root, "geometric_std", ["time"], [1.6] * 3, "1")
        put(root, "temperature", ["time"], [280.0, 290, 300], "K")
    for record in (2, "mean"):
        assert_is_the_mode(cq.read(path, kappa=0.3, record=record))
    with pytest.raises(ValueError, match="3 records along 'time'; choose one with --record"):
        cq.read(path, kappa=0.3)


def smps_export(in_rows, units="dw/dlogDp", weight="Number"):
    sizes = [f"{size:5.3g}" if size < 100 else f"{size:.1f}" for size in MIDDLE]
    scans = [[f"{value * factor:.9g}" for value in PER_LOG] for factor in (0.5, 1, 1.5)]
    table = [["Sample #", "Diameter Midpoint (nm)", *sizes, "Scan Time (s)"]]
    table += [[str(number), "", *scan, "60"] for number, scan in enumerate(scans, start=1)]
    head = [["Reference Gas Temperature (K)", "296.15"], ["Channels/Decade", "64"]]
    head += [["Units", units], ["Weight", weight]]
    return "".join(
        "\t".join(row) + "\n" for row in [*head, *(table if in_rows else zip(*table, strict=True))]
    )


@pytest.mark.parametrize("in_rows", [True, False])
@pytest.mark.parametrize(("delimiter", "mark"), [("\t", "."), ("\t", ","), (",", ".")])
def test_an_smps_export_is_read_by_scan_or_as_a_mean(read, in_rows, delimiter, mark):
    text = smps_export(in_rows).replace(".", mark).replace("\t", delimiter)
    for record in (2, "mean"):
        assert_is_the_mode(read(text, kappa=0.3, record=record))
    with pytest.raises(ValueError, match="3 SMPS scans"):
        read(text, kappa=0.3)
    with pytest.raises(ValueError, match=r"cut short|fewer values"):
        read(text[:-500], kappa=0.3, record=3)


def test_an_smps_export_of_mass_is_refused(read):
    with pytest.raises(ValueError, match="export it again"):
        read(smps_export(True, weight="Mass"), kappa=0.3, record=1)
