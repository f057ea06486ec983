"""A unit is read as written, in any of its spellings, or refused."""

import pytest

import ccnquad as cq
from ccnquad.labels.units import CONCENTRATION, LENGTH, PER_LENGTH, PRESSURE, TEMPERATURE, Quantity

SPEED = Quantity("m s-1")
SPELLINGS = [
    (LENGTH, 1e-9, "nm|NM|Nm|nanometres|Nano-meter|1e-9 m|10^-3 um"),
    (LENGTH, 1e-6, r"um|µm|μm|UM|mum|microns|micro meter|$\mu$m|10-6 m"),
    (LENGTH, 1e-3, "mm|MM|millimeter"),
    (LENGTH, 1e6, "Mm"),
    (CONCENTRATION, 1.0, "m-3|m^{-3}|m**-3|1/m3|#/m³|per cubic metre|N m-3|1 / meter ** 3|M-3"),
    (CONCENTRATION, 1e3, "L-1|/l|#/L|per litre|dm-3"),
    (
        CONCENTRATION,
        1e6,
        "cm-3|cm⁻³|cm?3|cm−3|cm -3|#/cc|cc|1/ccm|pt/cc|#/ML|No./cm3|percm3|cm$^{-3}$|cm^(-3)",
    ),
    (CONCENTRATION, 1e9, "10^3 cm-3|10³ cm⁻³|x1000/cc|×10³ #/cm³|1e3 cm-3|thousands per cm3|10**9 m**-3"),
    (PER_LENGTH, 1e15, "cm-3 nm-1|cm-3nm-1|1/(cm3 nm)|#/cm3/nm|1/cm3 nm|per cc per nm|nm⁻¹ cm⁻³"),
    (SPEED, 1.0, "m/s|m s-1|ms-1|m s**-1|meter / second|M/S|m.s-1|metres per sec"),
    (SPEED, 1 / 3.6, "km/h|kilometer / hour"),
    (PRESSURE, 100.0, "hPa|HPA|mb|mbar|millibars|100 Pa|hectopascal"),
]


@pytest.mark.parametrize(("quantity", "scale", "spellings"), SPELLINGS)
def test_every_spelling_has_its_scale(quantity, scale, spellings):
    found = {text: getattr(quantity.find(text), "scale", None) for text in spellings.split("|")}
    assert found == pytest.approx(dict.fromkeys(found, scale), rel=1e-11, abs=0)


@pytest.mark.parametrize(
    "spelling", ["15C", "15 °C", "15 ℃", "15 degree_Celsius", "15 deg c", "59 °F", "288.15k"]
)
def test_temperatures_have_their_offsets(tmp_path, spelling):
    (path := tmp_path / "table.csv").write_text("d_nm,kappa,n_cc\n50,0.3,1\n")
    assert cq.read(path, temperature=spelling).temperature == pytest.approx(288.15)


@pytest.mark.parametrize(
    ("quantity", "spellings"),
    [
        (CONCENTRATION, "m3|cm3|L|cm-3 x 1000|cm-3/1000|103 cm-3|10 3 cm-3|1/kg|mol/m3|um3/cm3|lg(re 1 m-3)"),
        (LENGTH, "m-1|m 3|?m|°m|m @ 3|-1 m|0 m|1|m^999"),
        (SPEED, "ms|m s|s/m|Pa/s"),
        (TEMPERATURE, "days since 2000-01-01|1/K|deg"),
        (Quantity("1"), "kg/kg|degree|rad"),
    ],
)
def test_what_is_another_unit_or_ambiguous_is_not_found(quantity, spellings, capfd):
    assert [text for text in spellings.split("|") if quantity.find(text)] == []
    assert not capfd.readouterr().err


@pytest.mark.parametrize(
    ("name", "total"),
    [
        *((name, 2) for name in ("N_cm3", "N/cm3", "N (cm3)", "N.cm.3.", "N #/cc", "n_1_cm3", "N [cm-3]:")),
        *((name, 2000) for name in ("N [1e3/cc]", "N / 10^3 cm-3", "N_1e3_cm-3", "N/(10³ cm⁻³)")),
        *((name, None) for name in ("N (cm-3 x 1000)", "N/1000 (cm-3)", "N (103 cm-3)", "N (1000)", "N_1e3")),
    ],
)
def test_no_option_loses_the_factor_in_a_header(tmp_path, name, total):
    (path := tmp_path / "table.csv").write_text(f"d_nm,kappa,{name}\n50,0.3,2\n", encoding="utf-8")
    if total:
        assert cq.read(path, temperature=290).total_number == pytest.approx(1e6 * total)
    else:
        with pytest.raises(ValueError, match=r"factor|no option"):
            cq.read(path, temperature=290, number_unit="cm-3", columns={name: "number"})
