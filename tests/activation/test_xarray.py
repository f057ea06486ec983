from dataclasses import replace

import numpy as np
import pytest

import ccnquad as cq
from ccnquad import fields

xr = pytest.importorskip("xarray")
cx = pytest.importorskip("ccnquad.xarray")

CCN8 = cq.MomentSet.load("ccn8")
LEVELS = [0.1, 0.3, 1.0]
RNG = np.random.default_rng(3)
DIAMETER = RNG.lognormal(np.log(8e-8), 0.6, (2, 3, 40))
KAPPA, NUMBER = RNG.uniform(0.05, 0.8, (2, 3, 40)), RNG.uniform(1e6, 2e7, (2, 3, 40))
TEMPERATURE, UPDRAFT = RNG.uniform(270, 295, (2, 3)), RNG.uniform(0.2, 2, (2, 3))
MOMENTS = fields.moments_from_points(CCN8, DIAMETER, KAPPA, NUMBER).moments
CCN = fields.ccn_from_moments(CCN8, MOMENTS, LEVELS, TEMPERATURE).ccn


def labelled(values, item="point", units=None):
    dims = ("x", "y", item)[: np.ndim(values)]
    array = xr.DataArray(values, {"y": [10, 20, 30]}, dims, attrs={"units": units} if units else {})
    return array.transpose(*dims[::-1])


def as_array(result):
    return result.transpose("x", "y", ...).values


def moments_of(moment_set):
    return cx.moments_from_points(moment_set, *map(labelled, (DIAMETER, KAPPA, NUMBER))).moments


def ccn_of(moments, moment_set=CCN8):
    return as_array(cx.ccn_from_moments(moment_set, moments, LEVELS, labelled(TEMPERATURE)).ccn)


@pytest.mark.parametrize("chunks", [None, {"x": 1, "point": 7}])
def test_coordinates_are_kept_and_chunked_input_stays_lazy(chunks):
    points = [labelled(array) for array in (DIAMETER, KAPPA, NUMBER)]
    points = [array.chunk(chunks) for array in points] if chunks else points
    moments = cx.moments_from_points(CCN8, *points).moments
    through = cx.ccn_from_moments(CCN8, moments, LEVELS, labelled(TEMPERATURE))
    direct = cx.ccn_from_points(CCN8, *points, LEVELS, labelled(TEMPERATURE))
    expected = fields.ccn_from_points(CCN8, DIAMETER, KAPPA, NUMBER, LEVELS, TEMPERATURE).ccn
    assert (through.ccn.chunks is None) == (chunks is None)
    np.testing.assert_array_equal(as_array(through.ccn), CCN)
    np.testing.assert_array_equal(direct.ccn.sel(y=20, supersaturation=0.3), expected[:, 1, 1])
    assert direct.ccn.attrs["standard_name"] == "number_concentration_of_cloud_condensation_nuclei_in_air"
    with pytest.raises(ValueError, match="no dimension 'moment'"):
        cx.ccn_from_moments(CCN8, points[0], LEVELS, 280.0)


def test_labelled_moments_may_come_in_any_order_and_through_a_file(tmp_path):
    moments_of(CCN8).isel(moment=RNG.permutation(9)).to_netcdf(tmp_path / "moments.nc")
    np.testing.assert_array_equal(ccn_of(xr.load_dataarray(tmp_path / "moments.nc")), CCN)


@pytest.mark.parametrize("labels", [None, range(9), [*"abcdefg", "volume", "kappa_volume"]])
def test_moments_with_the_users_own_labels_are_taken_in_order_unless_plainly_reordered(labels):
    moments = labelled(MOMENTS, "moment")
    if labels is not None:
        moments = moments.assign_coords(moment=list(labels))
        with pytest.raises(ValueError, match=r"order is in doubt|are labelled"):
            ccn_of(moments.isel(moment=slice(None, None, -1)))
    np.testing.assert_array_equal(ccn_of(moments), CCN)


@pytest.mark.filterwarnings("ignore::ccnquad.CcnquadWarning")
@pytest.mark.parametrize(
    "other",
    [
        cq.MomentSet.load("fierce2017"),
        replace(CCN8, activation_centre=0.3),
        replace(CCN8, constants=cq.Constants(surface_tension=0.076)),
    ],
    ids=["kernels", "centre", "constants"],
)
def test_another_sets_moments_are_refused(other):
    with pytest.raises(ValueError, match="not those of moment set 'ccn8'"):
        ccn_of(moments_of(other))


def test_a_set_that_differs_only_in_name_and_grid_takes_the_same_moments():
    np.testing.assert_array_equal(ccn_of(moments_of(replace(CCN8, name="mine", grid=(20, 5)))), CCN)


def test_stated_units_are_converted():
    result = cx.ccn_from_points(
        CCN8,
        labelled(DIAMETER * 1e9, units="nm"),
        labelled(KAPPA, units="1"),
        labelled(NUMBER / 1e6, units="cm-3"),
        xr.DataArray(np.divide(LEVELS, 100), attrs={"units": "1"}),
        labelled(TEMPERATURE - 273.15, units="degC"),
    )
    expected = fields.ccn_from_points(CCN8, DIAMETER, KAPPA, NUMBER, LEVELS, TEMPERATURE).ccn
    np.testing.assert_allclose(as_array(result.ccn), expected, rtol=1e-6)
    assert result.ccn.attrs["units"] == "m-3"


@pytest.mark.parametrize(
    ("units", "message"),
    [
        (("m", "1", "1/kg"), "number has units '1/kg'.*density of air"),
        (("m2", "1", "m-3"), "dry_diameter has units 'm2'"),
        (("m", "%", "m-3"), "kappa has units '%'"),
    ],
)
def test_units_of_another_kind_are_refused(units, message):
    points = [
        labelled(array, units=unit) for array, unit in zip((DIAMETER, KAPPA, NUMBER), units, strict=True)
    ]
    with pytest.raises(ValueError, match=message):
        cx.moments_from_points(CCN8, *points)


def test_moments_per_cubic_centimetre_are_refused():
    with pytest.raises(ValueError, match="moments has units 'cm-3'"):
        ccn_of(labelled(MOMENTS / 1e6, "moment", "cm-3"))


EDGES, SIGMA = np.geomspace(1e-8, 1e-6, 41), np.linspace(1.3, 1.9, 40)
# For each shape of aerosol: the arguments of `fields`, and the same as DataArrays in other units.
SHAPES = {
    "modes": (
        (NUMBER, DIAMETER, SIGMA, KAPPA),
        (
            labelled(NUMBER / 1e6, "mode", "#/cm3").chunk(x=1),
            labelled(DIAMETER * 1e6, "mode", "um"),
            xr.DataArray(SIGMA, dims="mode"),
            labelled(KAPPA, "mode"),
        ),
    ),
    "bins": (
        (EDGES, NUMBER, KAPPA),
        (xr.DataArray(EDGES * 1e9, attrs={"units": "nm"}), labelled(NUMBER, "bin"), labelled(KAPPA, "bin")),
    ),
    "points": ((DIAMETER, KAPPA, NUMBER), tuple(map(labelled, (DIAMETER, KAPPA, NUMBER)))),
    "moments": ((CCN8, MOMENTS), (CCN8, moments_of(CCN8).isel(moment=slice(None, None, -1)))),
}


@pytest.mark.parametrize("shape", ["modes", "bins"])
def test_exact_ccn_is_that_of_fields(shape):
    plain, given = SHAPES[shape]
    expected = getattr(fields, f"ccn_from_{shape}")(*plain, LEVELS, TEMPERATURE).ccn
    found = getattr(cx, f"ccn_from_{shape}")(*given, LEVELS, labelled(TEMPERATURE)).ccn
    assert expected.min() > 0
    np.testing.assert_allclose(as_array(found), expected, rtol=1e-9)


@pytest.mark.parametrize("shape", SHAPES)
def test_droplets_are_those_of_fields(shape):
    plain, given = SHAPES[shape]
    expected = getattr(fields, f"activate_{shape}")(
        *plain, UPDRAFT, TEMPERATURE, 8.5e4, spread=UPDRAFT / 2, accommodation=0.5
    )
    found = getattr(cx, f"activate_{shape}")(
        *given,
        labelled(UPDRAFT * 100, units="cm/s"),
        labelled(TEMPERATURE),
        xr.DataArray(850.0, attrs={"units": "hPa"}),
        spread=labelled(UPDRAFT / 2, units="m s-1"),
        accommodation=0.5,
    )
    assert expected.droplet_number.min() > 0
    assert set(found) == set(expected._fields)
    for name, values in expected._asdict().items():
        np.testing.assert_allclose(as_array(found[name]), values, rtol=1e-6, atol=1e-12, err_msg=name)
    assert found.droplet_number.attrs["standard_name"].startswith("number_concentration_of_cloud_liquid")


def test_water_is_that_of_fields():
    points, humidity = SHAPES["points"][1], xr.DataArray(85.0, attrs={"units": "%"})
    wet = cx.wet_diameter(*points[:2], humidity, labelled(TEMPERATURE)).wet_diameter
    water = cx.aerosol_water(*points, humidity, labelled(TEMPERATURE)).water
    np.testing.assert_allclose(as_array(wet), fields.wet_diameter(DIAMETER, KAPPA, 0.85, TEMPERATURE)[0])
    np.testing.assert_allclose(
        as_array(water), fields.aerosol_water(DIAMETER, KAPPA, NUMBER, 0.85, TEMPERATURE)[0]
    )


def test_droplets_that_are_there_and_negative_numbers_pass_through():
    number = xr.DataArray([[3e8, -5.0], [3e8, 0.0]], dims=("x", "mode"))
    shape = [xr.DataArray(values, dims="mode") for values in ([1e-7, 3e-8], [1.8, 1.6], [0.5, 0.5])]
    cloud = {
        "cloud_number": xr.DataArray([100.0, 100.0], dims="x", attrs={"units": "cm-3"}),
        "cloud_water": xr.DataArray([0.3, 0.3], dims="x", attrs={"units": "g m-3"}),
    }
    found = cx.activate_modes(number, *shape, 1.0, 280.0, 9e4, clip_negative=True, **cloud)
    expected = fields.activate_modes(
        3e8, 1e-7, 1.8, [0.5], 1.0, 280.0, 9e4, cloud_number=1e8, cloud_water=3e-4
    )
    np.testing.assert_allclose(found.droplet_number, expected.droplet_number, rtol=1e-4)
    assert not cx.ccn_from_modes(number, *shape, 0.3, 280.0, clip_negative=True).status.any()
