import os
import subprocess
import sys
import tracemalloc

import numpy as np
import pytest
from oracles import random_mixture

import ccnquad as cq
from ccnquad import fields

CCN8 = cq.MomentSet.load("ccn8")
LEVELS = [0.1, 0.3, 1.0]
CELLS = [random_mixture(seed, 30) for seed in range(24)]
POINTS = [
    np.reshape([getattr(p, name) for p in CELLS], (2, 3, 4, 30))
    for name in ("dry_diameter", "kappa", "number")
]
TEMPERATURE = np.reshape([p.temperature for p in CELLS], (2, 3, 4))
MOMENTS = np.reshape([CCN8.moments(p) for p in CELLS], (2, 3, 4, 9))
CCN = np.reshape([cq.ccn_spectrum(p, LEVELS, CCN8) for p in CELLS], (2, 3, 4, 3))


@pytest.mark.parametrize("order", ["C", "F", "K"])
@pytest.mark.parametrize("axis", [0, 1, -1])
def test_any_layout_gives_each_cells_own_result(axis, order):
    points = [np.array(np.moveaxis(array, -1, axis), order=order) for array in POINTS]
    moments, status = fields.moments_from_points(CCN8, *points, axis=axis)
    np.testing.assert_array_equal(np.moveaxis(moments, axis, -1), MOMENTS)
    np.testing.assert_array_equal(status, np.zeros((2, 3, 4)))
    ccn = fields.ccn_from_points(CCN8, *points, LEVELS, TEMPERATURE, axis=axis).ccn
    np.testing.assert_allclose(np.moveaxis(ccn, axis, -1), CCN, rtol=1e-14)
    for few in (
        fields.compress(CCN8, *points, axis=axis),
        fields.points_from_moments(CCN8, moments, axis=axis),
    ):
        np.testing.assert_allclose(
            fields.moments_from_points(CCN8, *few[:3], axis=axis).moments, moments, rtol=1e-9
        )


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
@pytest.mark.parametrize("axis", [0, 1])
def test_threads_and_slabs_do_not_change_a_bit(dtype, axis):
    moments = MOMENTS.reshape(24, 9).astype(dtype)
    alone = [fields.ccn_from_moments(CCN8, cell.astype(float), LEVELS, 280.0).ccn for cell in moments]
    field = np.moveaxis(np.tile(moments, (400, 1)), 1, axis).copy()
    ccn = fields.ccn_from_moments(CCN8, field, LEVELS, 280.0, axis=axis, threads=3).ccn
    np.testing.assert_array_equal(np.moveaxis(ccn, axis, 1), np.tile(alone, (400, 1)))


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
def test_the_field_is_not_copied(dtype):
    field = np.zeros((9, 300, 1000), dtype)
    tracemalloc.start()
    ccn, status = fields.ccn_from_moments(CCN8, field, 0.3, 280.0, axis=0)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak - ccn.nbytes - status.nbytes < field.nbytes / 10


def test_a_bad_cell_spoils_no_other():
    moments, temperature = np.ma.array(MOMENTS.copy()), TEMPERATURE.copy()
    moments[0, 0, 0, 2], moments[0, 1, 0, 2], temperature[1, 2, 3] = np.nan, np.ma.masked, 20
    ccn, status = fields.ccn_from_moments(CCN8, moments, LEVELS, temperature)
    bad = status == fields.Status.BAD_VALUE
    assert np.argwhere(bad).tolist() == [[0, 0, 0], [0, 1, 0], [1, 2, 3]]
    assert np.isnan(ccn[bad]).all()
    np.testing.assert_array_equal(
        ccn[~bad], fields.ccn_from_moments(CCN8, MOMENTS, LEVELS, TEMPERATURE).ccn[~bad]
    )


def test_empty_fields_and_empty_cells():
    assert fields.ccn_from_moments(CCN8, np.empty((0, 5, 9)), LEVELS, 280.0).ccn.shape == (0, 5, 3)
    np.testing.assert_array_equal(
        fields.ccn_from_points(CCN8, *np.empty((3, 2, 0)), LEVELS, 280.0).ccn, np.zeros((2, 3))
    )


def test_mismatched_shapes_are_named():
    with pytest.raises(ValueError, match="length 2 along axis 0"):
        fields.ccn_from_moments(CCN8, MOMENTS, LEVELS, 280.0, axis=0)
    with pytest.raises(ValueError, match=r"temperature has shape \(5,\)"):
        fields.ccn_from_moments(CCN8, MOMENTS, LEVELS, np.full(5, 280.0))


def test_the_build_for_any_processor_agrees():
    program = (
        "import ccnquad as cq, numpy as np; assert cq._bridge.library.VARIANT == 'baseline';"
        f"print(*cq.fields.ccn_from_moments(cq.MomentSet.load('ccn8'), {MOMENTS[0, 0, 0].tolist()}, {LEVELS}, 280).ccn)"
    )
    output = subprocess.check_output(
        [sys.executable, "-c", program], env=os.environ | {"CCNQUAD_KERNELS": "baseline"}
    )
    expected = fields.ccn_from_moments(CCN8, MOMENTS[0, 0, 0], LEVELS, 280).ccn
    np.testing.assert_allclose(np.array(output.split(), float), expected, rtol=1e-8)
