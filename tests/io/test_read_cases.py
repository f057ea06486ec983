"""Files in the layouts of real instruments and models give the right number, or say why they cannot."""

import csv
import re

import netCDF4
import numpy as np
import pytest
from ccn_command import CASES, ccn
from shared_data import DATA, needs_data

PYRCEL = [
    f"--column={species}_{name}={role}"
    for species in ("sulfate", "salt")
    for name, role in (("rdry", "radius"), ("kappas", "kappa"), ("Nis", "number"))
]


@pytest.mark.parametrize(
    ("command", "totals", "note"),
    [
        ("cf_standard_name.nc", [1000], ""),
        ("density_named_concentration.nc", [1000], ""),
        ("arm_merged_names.nc --record 1", [1000], ""),
        ("dndd.csv", [1000], ""),
        ("partmc_sectional_as_told.csv --kind bins", [1000], ""),
        ("stp.csv", [1000], "STP"),
        ("stp.csv --number-unit cm-3", [1000], "STP"),
        ("arm_bad_qc.nc --record mean", [1000], "record 2: flagged bad.*flow fault.*left out"),
        ("arm_bad_qc.nc --record mean --column qc_dN_dlogDp=ignore", [25500], ""),
        ("arm_bad_qc.nc --record 2", [50000], "flagged bad.*but read"),
        ("modes_ensemble.csv --record all", [300, 10000], "replaces"),
        ("modes_ensemble.csv --column case=ignore", [10300], "replaces"),
        ("mixed_folder --record 1", [1000, 500], "dates"),
        ("aim_three_scans.txt --record 1 --record 2", [1000, 2000], "dates"),
        ("aim_three_scans.txt --record 3,1-2 --date-order dmy", [1000, 2000, 3000], ""),
        ("arm_empty_end_bins.nc --record 1", [962.5], r"missing.*13\.34, 749\.9 nm"),
        ("aim11_rows.csv --record all", [1000, 2000], "day/month/year"),
        ("aim11_rows.csv --record mean", [1500], ""),
        ("aim_two_headers.txt --record 2", [2000], "repeated header"),
        ("aim_two_headers.txt --record mean", [1500], "repeated header"),
        ("aim_range_changes.txt --record mean", [981.25], "record 2: missing"),
        ("wide_time_by_diameter.csv --record 1 --diameter-unit nm --number-unit cm-3", [1000], "dndlog10d"),
        ("dmps.sum --record all", [1000, 2000], r"\.sum"),
        ("dmps.sum --record 1 --column values=number", [4000], "add up to 4 times 'total'"),
        ("negative_noise.csv", [1000], "negative channels.*1334 nm"),
        ("two_flags.nc --record mean", [1000], "record 2: flagged bad in 'qc_dN_dlogDp_review'"),
        ("default_flag.nc --record mean", [1500], ""),
        ("fill_nines.csv --record mean", [1000.57], "99999.99 .* fill value"),
        ("levels.csv --record all", [1000, 500], "replaces"),
        ("scaled_unit.csv", [1000], "replaces"),
        ("nanoscan.csv --record all", [1000, 2000], "not used: 'File Index'"),
        ("bad_clock.csv --record all", [1000.57] * 2, "bad time.*25:99"),
        ("fmps.txt --record all", [1000, 2000], "^(?!.*values)"),
        ("modes_side_by_side.csv --record all", [1000, 2000], ""),
        ("repeated_time_modes.csv --record 1,3", [1000, 1000], "replaces"),
        ("repeated_time_modes.csv --record 2 --column time=case", [2000], "replaces"),
        ("grimm.txt --column values=number --number-unit L-1", [1000], "kept as text"),
    ],
)
def test_the_total_is_right_and_each_assumption_is_named(command, totals, note):
    name, *options = command.split()
    outcome = ccn(CASES / name, *options)
    assert outcome.totals == pytest.approx(totals, rel=1e-4)
    assert re.search(note, outcome.messages) if note else not outcome.messages


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("arm_merged_names.nc --record 1 --column merged_dN_dlogDp=number", "density.*=dndlog10d"),
        ("pyrcel_two_species.nc", "pyrcel.*sulfate, salt"),
        (" ".join(["pyrcel_two_species.nc", *PYRCEL]), "'salt_Nis' would be dropped"),
        ("levels.csv", "'lev' varies"),
        ("repeated_time_modes.csv --record all", "twice for '2025-10-26 02:00'"),
        ("scaled_unit.csv --number-unit cm-3", r"is in 10\^3 cm-3, but"),
        ("per_kg.csv", "air density"),
        ("per_kg.csv --number-unit m-3", "air density"),
        ("double_missing_value.nc", r"number\[1\] is missing"),
        ("modes_ensemble.csv", "'case' varies"),
        ("wide_time_by_diameter.csv --record 1", "--diameter-unit"),
        ("ebas.nas --record 1", "EBAS.*save a table"),
        ("icartt.ict --record 1", "ICARTT.*save a table"),
        ("grimm.txt", "optical counter"),
        ("opc_wide.csv", "optical counter"),
        ("cam_history.nc", "CAM or E3SM.*cam-history"),
        ("pysdm_export.nc", "PySDM.*Population"),
    ],
)
def test_a_refusal_names_its_cause(command, cause):
    name, *options = command.split()
    outcome = ccn(CASES / name, *options)
    assert outcome.code == 2
    assert re.search(cause, outcome.messages)


def test_a_second_species_is_named_when_only_the_first_is_asked_for():
    outcome = ccn(CASES / "pyrcel_two_species.nc", *PYRCEL[:3])
    assert outcome.totals == pytest.approx([800])
    assert "not those in 'salt_Nis'" in outcome.messages


@pytest.mark.parametrize(
    ("name", "levels", "expected"),
    [
        ("nucleation_three_modes.csv", "0.05,0.1,0.3", [29.5, 115, 327]),
        ("nucleation_event.csv", "0.1", [120.5]),
    ],
)
def test_nuclei_do_not_spoil_the_default_spectrum(name, levels, expected):
    outcome = ccn(CASES / name, "-s", levels, kappa=None)
    np.testing.assert_allclose(outcome.results[0]["ccn_per_m3"], 1e6 * np.array(expected), rtol=0.03)
    assert not outcome.messages


@needs_data
def test_each_boston_scan_has_the_total_that_the_instrument_gives():
    path = DATA / "public/boston_smps.txt"
    header, *rows = csv.reader(path.read_text("latin-1").splitlines()[15:])
    at = next(at for at, name in enumerate(header) if name.startswith("Total Conc"))
    assert ccn(path, "--record", "all").totals == pytest.approx([float(row[at]) for row in rows], rel=1e-4)


@needs_data
def test_an_arm_file_gives_the_integral_of_each_good_scan():
    outcome = ccn(path := DATA / "public/arm_tdma_aps.cdf", "--record", "all")
    assert [result["record"] for result in outcome.results] == [n for n in range(1, 30) if n != 5]
    assert outcome.results[0]["time"] == "2012-06-01T00:42:27"
    with netCDF4.Dataset(path) as root:
        density, diameter = root["number_concentration_DMA_APS"][:].filled(0), root["diameter"][:]
    expected = np.delete(density @ np.gradient(np.log10(diameter)), 4)
    assert outcome.totals == pytest.approx(expected, rel=1e-3)
