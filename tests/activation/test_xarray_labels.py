"""The xarray functions hold each argument to its name, description, unit and dimensions."""

import numpy as np
import pytest
import xarray as xr

import ccnquad as cq
import ccnquad.xarray as cx

pytestmark = pytest.mark.filterwarnings("error::ccnquad.CcnquadWarning")

SI = {
    "number": xr.DataArray([[6e8, 4e8], [3e8, 2e8], [1e8, 1e8]], dims=("lev", "mode")),
    "median_diameter": xr.DataArray([4.5e-8, 1.5e-7], dims="mode"),
    "sigma": xr.DataArray([1.6, 1.6], dims="mode"),
    "kappa": xr.DataArray([0.3, 0.3], dims="mode"),
    "updraft": xr.DataArray([0.2, 0.5, 1.0], dims="lev"),
    "temperature": xr.DataArray(285.0),
    "pressure": xr.DataArray(9e4),
}
LENGTHS = {"m": 1, "meter": 1, "cm": 1e-2, "mm": 1e-3, "µm": 1e-6, "nanometre": 1e-9, "km": 1e3, "Mm": 1e6}
FORMS = {
    "number": (-3, ["{}-3", "1 / {} ** 3", "#/{}^3", "{}⁻³", "per cubic {}"]),
    "median_diameter": (1, ["{}"]),
    "updraft": (1, ["{}/s", "{} s-1", "{} / second"]),
}


def droplets(**changes):
    return cx.activate_modes(**SI | changes).droplet_number


def test_any_equivalent_unit_leaves_the_results_the_same():
    rng, expected = np.random.default_rng(26), droplets()
    for _ in range(40):
        units = {
            "pressure": [("hPa", 100, 0), ("bar", 1e5, 0), ("atm", 101325, 0), ("MPa", 1e6, 0)][
                rng.integers(4)
            ],
            "temperature": [("degree_Celsius", 1, 273.15), ("°F", 5 / 9, 459.67 * 5 / 9)][rng.integers(2)],
        }
        for name, (power, forms) in FORMS.items():
            length, decades = str(rng.choice([*LENGTHS])), int(rng.integers(-3, 4))
            factor = rng.choice([f"1e{decades} ", f"10^{decades} "]) if decades else ""
            units[name] = (
                factor + rng.choice(forms).format(length),
                10.0**decades * LENGTHS[length] ** power,
                0,
            )
        given = {
            n: ((SI[n] - zero) / scale).assign_attrs(units=unit) for n, (unit, scale, zero) in units.items()
        }
        np.testing.assert_allclose(droplets(**given), expected, rtol=1e-8, err_msg=str(units))


@pytest.mark.parametrize(
    ("argument", "labels", "cause"),
    [
        ("number", {"name": "dN_dlogDp"}, "density"),
        ("number", {"long_name": "Concentration, dN/dlnD"}, "density"),
        ("number", {"units": "cm-3 nm-1"}, "cannot be converted"),
        ("number", {"units": "m3"}, "cannot be converted"),
        ("number", {"long_name": "aerosol mass concentration"}, "a mass"),
        ("number", {"long_name": "number, in thousands"}, "factor"),
        ("number", {"name": "N_cm3"}, "no units attribute"),
        ("median_diameter", {"name": "rg"}, "radius"),
        ("median_diameter", {"name": "medianRadius"}, "radius"),
        ("median_diameter", {"long_name": "mode radius, half the diameter"}, "radius"),
        ("median_diameter", {"name": "dgnumwet"}, "wet"),
        ("median_diameter", {"long_name": "wet diameter, from the dry one"}, "wet"),
        ("median_diameter", {"standard_name": "ambient_aerosol_particle_diameter"}, "wet"),
        ("median_diameter", {"long_name": "aerodynamic diameter"}, "aerodynamic"),
        ("sigma", {"name": "ln_sigma"}, "logarithm"),
        ("updraft", {"units": "ms"}, "cannot be converted"),
    ],
)
def test_an_argument_that_is_labelled_as_something_else_is_refused(argument, labels, cause):
    with pytest.raises(ValueError, match=f"{argument} .*{cause}"):
        droplets(**{argument: SI[argument].rename(labels.get("name")).assign_attrs(labels)})


def test_labels_that_fit_are_accepted():
    number = SI["number"].rename("num_a1").assign_attrs(long_name="number in each bin, from dN/dlogDp")
    size = SI["median_diameter"].rename("dgnd_a01").assign_attrs(long_name="dry diameter, not the wet radius")
    xr.testing.assert_equal(droplets(number=number, median_diameter=size), droplets())


def test_bins_refuse_a_density_and_edges_of_radius():
    edges, number = xr.DataArray([5e-8, 1e-7, 2e-7]), SI["number"].rename(mode="bin")
    for given in ((edges, number.rename("dNdlogDp")), (edges.rename("radius_edges"), number)):
        with pytest.raises(ValueError, match="labelled as a"):
            cx.ccn_from_bins(*given, 0.3, 0.3, 288.0)


def test_one_sigma_or_kappa_stands_for_all_modes():
    xr.testing.assert_equal(droplets(sigma=1.6, kappa=xr.DataArray([0.3] * 3, dims="lev")), droplets())
    for kappa in (xr.DataArray([0.3, 0.3], dims="modes"), np.array([0.3, 0.3])):
        with pytest.raises(ValueError, match="kappa"):
            droplets(kappa=kappa)


def test_dimensions_that_fit_by_accident_are_named():
    for dim, count in (("ilev", 4), ("k", 3), ("height", 9)):
        with pytest.warns(cq.CcnquadWarning, match=f"both 'lev' and '{dim}'"):
            droplets(updraft=xr.DataArray(np.ones(count), dims=dim))
    assert droplets(updraft=xr.DataArray(np.ones(4), dims="updraft")).shape == (3, 4)
    with pytest.raises(ValueError, match="updraft"):
        droplets(updraft=np.ones(3))


def test_a_pressure_in_hectopascals_is_told_from_a_block_at_a_models_top():
    pressure = xr.DataArray([9e4, 5e4, 500.0], dims="lev").chunk(lev=1)
    droplets(pressure=pressure).compute(scheduler="synchronous")
    for given in (pressure / 100, 900):
        with pytest.warns(cq.CcnquadWarning, match="not hPa"):
            droplets(pressure=given).compute(scheduler="synchronous")
