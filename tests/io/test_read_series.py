"""Every layout of scans gives the same series, and a fault costs only the values that it touches."""

from datetime import datetime

import netCDF4
import numpy as np
import pytest
from partmc_files import put

import ccnquad as cq
from ccnquad._support import notices
from ccnquad.io import input_files, read_series

SIZES = [f"{size:.5g}" for size in 10 ** np.linspace(1.125, 2.875, 8)]  # nm
SCANS = np.outer([1, 2, 3], [100, 300, 700, 1100, 900, 600, 250, 50])  # dN/dlog₁₀D of 1000, 2000, 3000 cm⁻³
TIMES = [datetime(2020, 2, 13, 10, minute) for minute in (0, 5, 10)]
AIM = [["Sample File", "x.S80"], ["Channels/Decade", "4"], ["Units", "dw/dlogDp"], ["Weight", "Number"]]


def table(header, row):
    return [header, *(row(n, time, [*map(str, SCANS[n - 1])]) for n, time in enumerate(TIMES, start=1))]


def turned(rows):
    return [list(column) for column in zip(*rows, strict=True)]


AIM_9 = table(
    ["Sample #", "Date", "Start Time", "Diameter Midpoint", *SIZES, "D50(nm)", "Status Flag", "Comment"],
    lambda n, time, scan: [str(n), f"{time:%m/%d/%y}", f"{time:%X}", "", *scan, "1000", "Normal Scan", ""],
)
AIM_11 = table(
    ["Scan Number", "DateTime Sample Start", "Impactor D50 (nm)", *SIZES, *(f"_{size}" for size in SIZES)],
    lambda n, time, scan: [str(n), f"{time:%d/%m/%Y %X}", "676.2", *scan, *"1" * 8],
)
WIDE = table(["time", *SIZES], lambda _, time, scan: [str(time), *scan])
TITLE = ["# dN/dlogDp (cm-3) by diameter (nm)"]
LAYOUTS = {
    "AIM 9 in rows": [*AIM, *AIM_9],
    "AIM 9 in columns": [*AIM, *turned(AIM_9)],
    "AIM 11 with raw counts": [*AIM, [], ["", "", "", "Particle Concentration by Midpoint (nm)"], *AIM_11],
    "AIM twice in rows": [*AIM, *AIM_9[:2], *AIM, AIM_9[0], *AIM_9[2:]],
    "AIM twice in columns": [*AIM, *turned(AIM_9[:2]), *AIM, *turned([AIM_9[0], *AIM_9[2:]])],
    "sizes in the header": [TITLE, *WIDE],
    "AIM 11 in columns": [*AIM, *turned([row[:11] for row in AIM_11])],
    "another language": [TITLE, ["Zeit", *SIZES], *WIDE[1:]],
    "falling sizes": [TITLE, *([row[0], *row[:0:-1]] for row in WIDE)],
    "a row of units": [["", *(f"{size} nm" for size in SIZES)], ["UTC", *["cm-3"] * 8], *WIDE[1:]],
    "named sizes": [["date", *(f"dNdlogDp_cm-3_{size}nm" for size in SIZES)], *WIDE[1:]],
    "times in the header": [TITLE, *turned([["Dp (nm)", *SIZES], *WIDE[1:]])],
    "a row for each value": [
        ["time", "Dp (nm)", "dN/dlogDp (cm-3)"],
        *([row[0], *pair] for row in WIDE[1:] for pair in zip(SIZES, row[1:], strict=True)),
    ],
}


def read(path, **options):
    with notices.collected() as notes:
        records = list(read_series(path, **{"kappa": 0.3, "temperature": 288} | options))
    totals = {record.number: record.population.total_number / 1e6 for record in records}
    return totals, [record.time for record in records], notes


@pytest.fixture
def write(tmp_path):
    def write_rows(rows, delimiter=",", mark=".", name="scans.txt"):
        (tmp_path / name).write_text("".join(delimiter.join(row).replace(".", mark) + "\n" for row in rows))
        return tmp_path / name

    return write_rows


@pytest.fixture
def arm(tmp_path):
    with netCDF4.Dataset(tmp_path / "arm.nc", "w") as root:
        put(root, "time", ["time"], [0.0, 300, 600], "seconds since 2020-02-13 10:00:00 0:00")
        put(root, "diameter_mobility", ["diameter_mobility"], np.array(SIZES, float), "nm")
        put(root, "dN_dlogDp", ["time", "diameter_mobility"], 1.0 * SCANS, "1/cm^3")
    return tmp_path / "arm.nc"


@pytest.mark.parametrize("name", LAYOUTS)
@pytest.mark.parametrize(("delimiter", "mark"), [(",", "."), ("\t", ","), (";", ",")])
def test_every_layout_gives_the_same_series(write, name, delimiter, mark):
    path = write(LAYOUTS[name], delimiter, mark)
    totals, times, _ = read(path)
    assert totals == pytest.approx({1: 1000, 2: 2000, 3: 3000}, rel=1e-4)
    assert times == TIMES
    with notices.collected():
        mean = cq.read(path, kappa=0.3, temperature=288, record="mean")
    below_100_nm = mean.number[mean.dry_diameter < 1e-7].sum()
    assert (below_100_nm, mean.total_number) == pytest.approx((1.1e9, 2e9), rel=1e-4)


def test_a_space_may_part_both_the_cells_and_a_date_from_its_time(write):
    assert read(write([TITLE, *WIDE], " "))[:2] == (
        pytest.approx({1: 1000, 2: 2000, 3: 3000}, rel=1e-4),
        TIMES,
    )


@pytest.mark.parametrize(
    ("damage", "total", "note"),
    [
        (lambda row: row[:7], None, "cut short"),
        (lambda row: row[:12], None, "cut short"),
        (lambda row: [*row[:4], *[""] * 8, *row[12:]], None, "missing 'values' altogether"),
        (lambda row: [*row[:4], *["-9999"] * 8, *row[12:]], None, "missing 'values' altogether"),
        (lambda row: [*row[:5], "6#0", *row[6:]], None, "is '6#0'"),
        (lambda row: [*row[:13], "Aerosol Flow Rate Error", ""], None, "Aerosol Flow Rate Error"),
        (
            lambda row: [*row[:5], "NaN", *row[6:]],
            1850,
            "missing or flagged channels count as empty (23.71 nm)",
        ),
        (lambda row: [*row[:5], "-3", *row[6:]], 1850, "negative channels"),
    ],
)
def test_a_fault_in_one_scan_costs_only_that_scan_and_is_named_once(write, damage, total, note):
    totals, _, [said] = read(write([*AIM, *AIM_9[:2], damage(AIM_9[2]), AIM_9[3]]))
    assert totals == pytest.approx({1: 1000, 3: 3000} | ({2: total} if total else {}))
    assert "record 2: " in said and note in said


def test_a_row_may_say_what_it_holds(write):
    assert read(write([["Dp (nm)", *SIZES], ["dN (m-3)", *WIDE[1][1:]]]))[0] == pytest.approx({1: 4e-3})


def test_a_gap_within_a_scan_does_not_lower_the_mean(write):
    path = write([TITLE, *WIDE[:2], [*WIDE[2][:4], "", *WIDE[2][5:]], WIDE[3]])
    with pytest.warns(cq.CcnquadWarning, match="record 2: missing"):
        assert cq.read(path, kappa=0.3, temperature=288, record="mean").total_number == pytest.approx(
            2e9, rel=1e-4
        )


def test_a_repeated_header_may_bring_other_sizes_and_units(write):
    counts = [[*row[:4], *row[6:]] for row in (AIM_9[0], AIM_9[2])]
    totals, _, _ = read(write([*AIM, *AIM_9[:2], *AIM[:2], ["Units", "Concentration (dW)"], *counts]))
    assert totals == pytest.approx({1: 1000, 2: 7200})


def test_each_scan_may_have_its_own_kappa_and_temperature(write):
    more = (["kappa", "T (C)"], ["0.1", "-5"], ["", "0"], ["0.6", "5"])
    path = write([TITLE, *(row + extra for row, extra in zip(WIDE, more, strict=True))])
    with pytest.warns(cq.CcnquadWarning, match="record 2: missing 'kappa'"):
        found = [(each.kappa[0], each.temperature) for *_, each in read_series(path)]
    np.testing.assert_allclose(found, [(0.1, 268.15), (0.6, 278.15)])


@pytest.mark.parametrize(
    ("stamp", "options", "time"),
    [
        ("01/02/2020 10:00", {}, "01/02/2020 10:00"),
        ("01/02/2020 10:00", {"date_order": "dmy"}, datetime(2020, 2, 1, 10)),
        ("01/02/20 12:30 AM", {"date_order": "mdy"}, datetime(2020, 1, 2, 0, 30)),
        ("1/13/2020 1:00:01.5 PM", {}, datetime(2020, 1, 13, 13, 0, 1, 500_000)),
        ("01.02.2020 24:00", {}, datetime(2020, 2, 2)),
        ("2020-02-01T10:00+01:00", {}, datetime.fromisoformat("2020-02-01T09:00Z")),
        ("01-Feb-2020 10:00:00", {}, datetime(2020, 2, 1, 10)),
        ("32.5", {}, 32.5),
    ],
)
def test_the_order_of_a_date_is_never_guessed(write, stamp, options, time):
    _, times, notes = read(write([TITLE, WIDE[0], [stamp, *WIDE[1][1:]]]), **options)
    assert times == [time]
    assert len(notes) == isinstance(time, str)


def test_a_table_of_scans_is_refused_where_it_would_mislead(write):
    for rows, options, cause in [
        ([TITLE, *WIDE, ["Mean", *WIDE[2][1:]]], {}, "line 6 .* sums up"),
        ([TITLE, [*WIDE[0][:4], "x", *WIDE[0][5:]], *WIDE[1:]], {}, "list of channels"),
        ([["# dV/dlogDp (cm-3) by diameter (nm)"], *WIDE], {}, "mass, volume or surface"),
        ([["# dN/dlogDp (kg-1) by diameter (nm)"], *WIDE], {"number_unit": "m-3"}, "air density"),
        (
            [[name.replace("Diameter Midpoint", "Aerodynamic Diameter") for name in AIM_9[0]], *AIM_9[1:]],
            {},
            "aerod",
        ),
        ([*AIM, [*AIM_9[0][:4], "", *AIM_9[0][5:]], *AIM_9[1:]], {}, "column 5, where a size should be"),
        (
            turned([["Dp (nm)", *SIZES], *([str(60 * n), *WIDE[n][1:]] for n in (1, 2, 3))]),
            {},
            "not clear whether",
        ),
        ([["# dN/dlogDp (ug/m3) by diameter (nm)"], *WIDE], {}, "no option turns"),
        ([TITLE, *WIDE], {"record": "2-4"}, "holds 3 scans"),
        ([TITLE, *WIDE], {"record": "3-2"}, "record must be"),
    ]:
        with pytest.raises(ValueError, match=cause):
            read(write(rows), **options)
    with pytest.raises(ValueError, match="2 records are chosen"):
        cq.read(write([TITLE, *WIDE]), kappa=0.3, record="1-2")


@pytest.mark.parametrize(
    ("codes", "marks", "everywhere"),
    [
        ([1, 3, 0], {"bit_1_assessment": "Indeterminate", "bit_2_assessment": "Bad"}, {}),
        ([1, 2, 0], {}, {"qc_bit_1_assessment": "Suspect", "qc_bit_2_assessment": "Incorrect"}),
        ([3, 2, 0], {"flag_2_assessment": "Bad", "flag_3_assessment": "Indeterminate"}, {}),
        ([1, 4, 3], {"flag_values": [1, 3, 4], "flag_meanings": "good suspect bad"}, {}),
        (
            [1, 6, 0],
            {"flag_masks": [1, 2, 4], "flag_meanings": "a b c", "flag_assessments": "Suspect Bad Bad"},
            {},
        ),
    ],
)
def test_only_flags_that_are_called_bad_cost_a_scan(arm, codes, marks, everywhere):
    with netCDF4.Dataset(arm, "a") as root:
        put(root, "qc_dN_dlogDp", ["time"], codes).setncatts(marks)
        root.setncatts(everywhere)
    totals, times, [note] = read(arm)
    assert (totals, times) == (pytest.approx({1: 1000, 3: 3000}, rel=1e-4), TIMES[::2])
    assert "record 2: flagged bad" in note


def test_a_flag_on_one_channel_costs_that_channel(arm):
    with netCDF4.Dataset(arm, "a") as root:
        put(root, "qc_dN_dlogDp", root["dN_dlogDp"].dimensions, 1 * (SCANS == 2200)).bit_1_assessment = "Bad"
    totals, _, [note] = read(arm, record="2-3")
    assert totals == pytest.approx({2: 1450, 3: 3000}, rel=1e-4)
    assert "74.99 nm" in note


def test_a_merged_distribution_is_read_and_its_parts_are_named(arm):
    with netCDF4.Dataset(arm, "a") as root:
        for amount, size, factor in (
            ("aps", "diameter_aerodynamic", 0.1),
            ("merged", "merged_diameter_mobility", 2),
        ):
            put(root, size, [size], np.array(SIZES, float), "nm")
            put(root, f"{amount}_dN_dlogDp", ["time", size], factor * SCANS, "1/cm^3")
    totals, _, [note] = read(arm, record=1)
    assert totals == pytest.approx({1: 2000}, rel=1e-4)
    assert "not those in 'dN_dlogDp', 'aps_dN_dlogDp'" in note
    assert read(arm, record=1, columns={"dN_dlogDp": "dndlog10d"})[0] == pytest.approx({1: 1000}, rel=1e-4)


def test_modes_may_change_with_time(tmp_path):
    with netCDF4.Dataset(path := tmp_path / "modes.nc", "w") as root:
        put(root, "time", ["time"], [0.0, 1, 2], "h")
        put(root, "Dg", ["mode", "time"], [[40.0, 40, 50], [150, 150, 150]], "nm")
        put(root, "sigma_g", ["mode"], [1.5, 1.6])
        put(root, "N", ["mode", "time"], [[900.0, 800, 700], [100, 100, 0]], "cm-3")
    assert read(path) == (pytest.approx({1: 1000, 2: 900, 3: 700}), [0, 1, 2], [])
    [(_, _, last)] = read_series(path, kappa=0.3, temperature=288, record=3)
    assert np.median(last.dry_diameter) == pytest.approx(5e-8, rel=1e-4, abs=0)


def test_a_folder_gives_its_text_files_of_data_and_names_the_others(write, tmp_path):
    for name, rows in {
        "a.TXT": LAYOUTS["AIM 9 in columns"],
        "b.dat": WIDE,
        "c.xlsx": [],
        "d.txt": [["Notes"]],
    }.items():
        write(rows, name=name)
    with pytest.warns(cq.CcnquadWarning, match=r"not read.*: c\.xlsx, d\.txt;"):
        assert [file.name for file in input_files([tmp_path])] == ["a.TXT", "b.dat"]
