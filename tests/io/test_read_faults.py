"""Flags, fill values, totals and rows of several populations give the right number or a refusal."""

import csv
import re
from datetime import datetime

import netCDF4
import numpy as np
import pytest
from ccn_command import CASES, ccn
from partmc_files import put

import ccnquad as cq
from ccnquad._support import notices
from ccnquad.cli import main

SIZES = 50 * 10 ** (np.arange(4) / 8)  # nm. A dN/dlogD of 2000 in each makes 1000.
HEADER = "time," + ",".join(f"{size:.6g} nm" for size in SIZES)
MODES = "Dg (nm),sigma_g,N (cm-3)"


def read(path, **options):
    with notices.collected() as notes:
        records = list(cq.read_series(path, **{"kappa": 0.3, "temperature": 288} | options))
    totals = [float(f"{record.population.total_number / 1e6:.4g}") for record in records]
    return totals, [record.time for record in records], " ".join(notes)


@pytest.fixture
def text(tmp_path):
    def read_lines(*lines, **options):
        (tmp_path / "table.csv").write_text("\n".join(lines) + "\n", encoding="utf-8")
        return read(tmp_path / "table.csv", **options)

    return read_lines


@pytest.fixture
def root(tmp_path):
    with netCDF4.Dataset(tmp_path / "scans.nc", "w") as root:
        put(root, "time", ["time"], [0.0, 60, 120], "seconds since 2025-03-14 09:00:00")
        put(root, "diameter", ["diameter"], SIZES, "nm")
        put(root, "dN_dlogDp", ["time", "diameter"], np.outer([1, 2, 3], [2000.0] * 4), "cm-3")
        yield root


def totals_of(root, **options):
    root.sync()
    return read(root.filepath(), **options)


@pytest.mark.parametrize(
    ("meanings", "totals"),
    [
        ("flow_fault FlowError failed_qc probably_bad not_valid rejected outside_valid_range", [1000, 3000]),
        (
            "default_flow no_error not_bad fault_free no_flow_fault suspect passed_error_test",
            [1000, 2000, 3000],
        ),
    ],
)
def test_a_flags_meaning_is_matched_by_whole_words(root, meanings, totals):
    flag = put(root, "flag", ["time"], [0, 1, 0])
    for meaning in meanings.split():
        flag.setncatts({"flag_values": [0, 1], "flag_meanings": f"good {meaning}"})
        assert totals_of(root)[0] == totals, meaning


def test_every_flag_of_the_amount_counts_and_none_of_another_variable(root):
    put(root, "rh", ["time"], [1.0, 2, 3]).ancillary_variables = "dryer_flag"
    root["dN_dlogDp"].ancillary_variables = "review"
    for name, codes in {
        "review": [1, 0, 0],
        "dN_dlogDp_qc": [0, 0, 1],
        "qc_rh": [0, 1, 0],
        "dryer_flag": [0, 1, 0],
    }.items():
        put(root, name, ["time"], codes).bit_1_assessment = "Bad"
    assert totals_of(root)[0] == [2000]
    assert totals_of(root, columns={"review": "ignore"})[0] == [1000, 2000]


def test_a_mask_of_several_bits_holds_if_any_is_set_and_other_codes_are_named(root):
    put(root, "qc_dN_dlogDp", ["time"], [0, 2, 8]).setncatts({"flag_masks": 6, "flag_meanings": "bad"})
    totals, _, notes = totals_of(root)
    assert totals == [1000, 3000] and "which are bad of 8" in notes


def test_flags_count_in_any_text_table(text):
    assert text(f"time,{MODES},qc flag", "1,45,1.6,600,0", "2,45,1.6,700,3")[0] == [600]
    rows = ("1,2000,2000,2000,2000,No errors,OK", "2,1,1,1,1,Low flow,OK", "3,1,1,1,1,,not ok")
    assert text("dN/dlogDp (cm-3)", f"{HEADER},Status,flag_2", *rows)[0] == [1000]


@pytest.mark.parametrize(
    ("values", "total"),
    [
        *((",".join([nines] * 4), None) for nines in ("999", "999.9", "9999", "9999999.999", "9.999e9")),
        ("2000,99999,2000,2000", 750),
        ("20,999.9,20,20", 7.5),
        ("1001,999,1000,1000", 500),
        ("9001,9999,9000,8000", 4500),
        ("2000,8888,2000,2000", 750),
    ],
)
def test_runs_of_nines_are_missing_unless_they_lie_among_their_neighbours(text, values, total):
    totals, _, notes = text(
        "dN/dlogDp (cm-3), fill value: 8888", HEADER, "1,2000,2000,2000,2000", f"2,{values}"
    )
    assert totals == [1000, total][: 1 + bool(total)]
    assert ("fill value" in notes) == (total not in (500, 4500))


def test_nines_in_single_precision_or_in_a_mode_are_missing(root, text):
    root["dN_dlogDp"][1] = np.float32(99999.99)
    assert totals_of(root)[0] == [1000, 3000]
    rows = "1,45,1.6,999", "1,150,1.6,1", "2,45,1.6,9999", "2,150,1.6,1"
    assert text(f"time,{MODES}", *rows)[0] == [1000]


@pytest.mark.parametrize(
    ("title", "total", "value"),
    [
        ("cm-3", ",Total (cm-3)", 250),
        ("cm-3", ",N_total", 2000),
        ("", ",Total Conc (#/cm3)", 2000 / np.log(10)),
        ("Export\ndN [#/cm³]", ",", 250),
        ("dN/dlogDp (100 cm-3)", ",", 20),
        ("dN/dlogDp (10^3 cm-3)", ",", 2),
        ("dN/dlogDp, x1000 #/cm3", ",", 2),
    ],
)
def test_the_title_or_the_total_says_what_scans_hold(text, title, total, value):
    totals, _, notes = text(title, HEADER + total, "1" + f",{value}" * 4 + ",1000" * bool(total[1:]))
    assert (totals, notes) == ([1000], "")


@pytest.mark.parametrize(
    "title", ["Surface [nm²/cm³]", "Mass [µg/m³]", "dN/dlogDp/1000 (cm-3)", "dN/dlogDp (cm-3) x 1000"]
)
def test_scans_of_another_kind_are_refused(text, title):
    with pytest.raises(ValueError, match=r"no option|mass|factor"):
        text(title, HEADER, "1,1,2,3,4", number_unit="cm-3")


def test_sizes_with_units_do_not_settle_the_values_decimal_mark(text):
    lines = "dN/dlogDp (cm-3)", HEADER.replace(",", ";"), "1;2.000;2.000;2.000;2.000"
    with pytest.raises(ValueError, match="--decimal"):
        text(*lines)
    assert text(*lines, decimal="comma")[0] == [1000]


def test_a_netcdf_total_tells_a_density(root):
    root.renameVariable("dN_dlogDp", "concentration")
    put(root, "total_concentration", ["time"], [1e9, 2e9, 3e9], "m-3")
    assert totals_of(root)[0] == [1000, 2000, 3000]


@pytest.mark.parametrize(
    "key",
    [
        "ilev",
        "Height (m)",
        "altitude_km",
        "z",
        "pressure [hPa]",
        "height above ground",
        "p (hPa)",
        "model level",
        "lat",
    ],
)
def test_levels_are_records(text, key):
    assert text(f"{key},{MODES}", "1,45,1.6,600", "1,150,1.6,400", "2,45,1.6,500")[0] == [1000, 500]


def test_an_unknown_column_of_levels_is_refused_with_advice_that_works(text):
    lines = f"Niveau,{MODES}", "1,45,1.6,600", "1,150,1.6,400", "2,70,1.6,300", "2,250,1.6,200"
    with pytest.raises(ValueError, match="'Niveau=case'"):
        text(*lines)
    assert text(*lines, columns={"Niveau": "case"})[0] == [1000, 500]
    assert text(lines[0].replace("Niveau", "density"), *lines[1:])[0] == [1500]


@pytest.mark.parametrize(
    ("dimensions", "totals"), [(["lev"], [600, 300]), (["mode", "lev"], [1000, 500]), (["row"], None)]
)
def test_levels_in_netcdf_are_records_or_refused(tmp_path, dimensions, totals):
    with netCDF4.Dataset(tmp_path / "levels.nc", "w") as root:
        put(root, "lev", dimensions[-1:], [1, 2])
        put(root, "sigma_g", [], 1.6)
        for name, values, unit in (
            ("Dg", [[45.0, 50], [150, 160]], "nm"),
            ("N", [[600.0, 300], [400, 200]], "cm-3"),
        ):
            put(root, name, dimensions, values if dimensions[1:] else values[0], unit)
    if totals:
        assert read(tmp_path / "levels.nc")[:2] == (totals, ["lev=1", "lev=2"])
    else:
        with pytest.raises(ValueError, match="'lev' varies"):
            read(tmp_path / "levels.nc")


@pytest.mark.parametrize(
    ("sizes", "is_twice"),
    [([45, 150, 70, 250], True), ([45, 46], True), ([12, 45, 150, 900], False), ([45, 150, 12], False)],
)
def test_a_time_that_comes_twice_is_told_from_one_with_more_modes(text, sizes, is_twice):
    lines = f"time,{MODES}", "01:00,45,1.6,1", "01:00,150,1.6,1", *(f"02:00,{size},1.6,1" for size in sizes)
    if is_twice:
        with pytest.raises(ValueError, match="twice for '02:00'"):
            text(*lines)
    else:
        totals, _, notes = text(*lines)
        assert totals == [2, len(sizes)] and ("twice the usual" in notes) == (len(sizes) == 4)


@pytest.mark.parametrize(
    "header",
    [
        "N1 (cm-3),Dg1 (nm),sigma1,N2 (cm-3),Dg2 (nm),sigma2",
        "mode1_N_cm3,mode1_GMD_nm,mode1_GSD,mode2_N_cm3,mode2_GMD_nm,mode2_GSD",
        "N_Ait [cm-3],Dp_Ait [nm],σg_Ait,N_Acc [1e6 m-3],Dp_Acc [1e-3 um],σg_Acc",
        "Aitken number (cm-3),Aitken diameter (nm),Aitken sigma,Coarse number (cm-3),Coarse diameter (nm),Coarse sigma",
    ],
)
def test_modes_side_by_side_are_those_of_a_table_with_a_row_for_each(tmp_path, text, header):
    rows = "1,1000,600,45,1.6,400,150,1.7", "1,500,500,45,1.6,,,", "2,9,9,45,1.6,,150,1.7"
    totals, _, notes = text(f"time,N_total (cm-3),{header}", *rows)
    assert totals == [1000, 500] and "record 3: missing" in notes
    wide = cq.read(tmp_path / "table.csv", kappa=0.3, temperature=288, record=1)
    text(MODES, "45,1.6,600", "150,1.7,400")
    np.testing.assert_allclose(
        wide.ccn([0.1, 1]), cq.read(tmp_path / "table.csv", kappa=0.3, temperature=288).ccn([0.1, 1])
    )


def test_numbered_modes_are_not_taken_for_channels(text):
    header = ",".join(f"dg{mode}_nm,sg{mode},n{mode}_cm3" for mode in (1, 2, 3))
    assert text(f"time,{header}", "1,45,1.6,600,150,1.6,400,9999,9999,9999")[0] == [1000]


def test_a_mode_that_lacks_a_column_is_not_dropped(text):
    with pytest.raises(ValueError, match="each mode"):
        text("n1_cc,d1_nm,sigma1,n2_cc,d2_nm", "1,45,1.6,1,150")


@pytest.mark.parametrize(
    "stamp", ["2025-03-14 24:30", "2025-03-14T09:61", "2025-02-30 09:00", "14.03.2025 13:00 PM"]
)
def test_a_bad_time_is_named_and_kept_as_text(text, stamp):
    _, times, notes = text("dN/dlogDp (cm-3)", HEADER, "14/03/2025 09:00,1,1,1,1", f"{stamp},1,1,1,1")
    assert times == [datetime(2025, 3, 14, 9), stamp] and re.search(f"bad time.*{stamp}", notes)


@pytest.mark.parametrize(
    ("zone", "written"), [(" +02:00", "+02:00"), (" -6", "-06:00"), ("+0530", "+05:30"), (" 0:00", "")]
)
def test_a_cf_time_stays_on_the_files_clock(root, zone, written):
    root["time"].unit += zone
    assert totals_of(root)[1][1].isoformat() == f"2025-03-14T09:01:00{written}"


def test_the_cases_names_are_in_every_output(tmp_path, capsys):
    names, arguments = ["clean", "polluted"], [str(CASES / "named_cases.csv"), "--record", "all", "-s", "0.3"]
    assert [result["case"] for result in ccn(*arguments, "-o", tmp_path / "out.nc").results] == names
    assert [result["case"] for result in ccn(tmp_path / "out.nc", "--record", "all").results] == names
    assert (
        main(["ccn", *arguments, "-o", str(tmp_path / "out.csv"), "--plot", str(tmp_path / "out.svg")]) == 0
    )
    assert [row["case"] for row in csv.DictReader((tmp_path / "out.csv").read_text().splitlines())] == names
    assert "polluted" in capsys.readouterr().out and "polluted" in (tmp_path / "out.svg").read_text()
    assert read(arguments[0])[1] == names


def test_a_ccn_counters_file_is_named(tmp_path):
    with netCDF4.Dataset(tmp_path / "ccn.nc", "w") as root:
        put(root, "droplet_size", ["droplet_size"], [0.75, 1.0], "um")
        put(root, "N_CCN_dN", ["time", "droplet_size"], [[1.0, 2]], "count/s")
    assert re.search("CCN counter.*no size distribution", ccn(tmp_path / "ccn.nc").messages)
