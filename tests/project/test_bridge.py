"""The one way from Python to Fortran: any memory layout, threads, bad cells, and arguments that fit by accident."""

import tracemalloc
import warnings

import numpy as np
import pytest

import ccnquad as cq

SCHEME = cq.Sections.load("standard", {"SO4": cq.Species(1800, 0.65), "BC": cq.Species(1800, 0.0)})
STATE = SCHEME.from_modes([1e9, 2e9], [1.2e-7, 6e-8], 1.6, [{"SO4": 1}, {"BC": 1}])
FIELD = STATE * np.random.default_rng(0).uniform(0.5, 2, (3, 4, 1, 1))
MODES = ([1e9, 3e8], [4e-8, 1.5e-7], [1.5, 1.7], [0.3, 0.5])
METHODS = {
    "coagulate": lambda q, **options: SCHEME.coagulate(q, 900.0, **options),
    "condense": lambda q, **options: SCHEME.condense(q, {"SO4": 1e-10}, **options),
    "remove": lambda q, **options: SCHEME.remove(q, lambda d, kappa: 1e9 * d**2, 900.0, **options),
    "ccn": lambda q, **options: SCHEME.ccn(q, [0.1, 1.0], **options),
    "activate": lambda q, **options: SCHEME.activate(q, 0.5, **options).mass_fraction,
    "wet_diameter": lambda q, **options: SCHEME.wet_diameter(q, 0.8, **options),
    "larger_than": lambda q, **options: SCHEME.larger_than(q, 1e-7, **options),
}


@pytest.mark.parametrize("name", METHODS)
@pytest.mark.parametrize(
    "arranged",
    [
        np.asfortranarray,
        lambda q: np.repeat(q, 2, axis=1)[:, ::2],
        lambda q: q[::-1].copy()[::-1],
        lambda q: q.transpose(2, 1, 3, 0).copy().transpose(3, 1, 0, 2),
        lambda q: q.astype(">f8"),
    ],
    ids=["fortran", "strided", "reversed", "shuffled", "big-endian"],
)
def test_any_memory_layout_gives_each_cells_own_result(name, arranged):
    field = arranged(FIELD)
    expected = [[METHODS[name](cell) for cell in row] for row in FIELD]
    np.testing.assert_array_equal(METHODS[name](field), expected)
    np.testing.assert_array_equal(field, FIELD)


def test_threads_and_single_precision_change_no_bit():
    field = np.tile(FIELD, (100, 1, 1, 1)).astype(np.float32)
    np.testing.assert_array_equal(
        SCHEME.coagulate(field, 900.0, threads=3), SCHEME.coagulate(field.astype(float), 900.0)
    )


def test_a_field_of_sections_is_not_copied():
    field = np.zeros((100, 100, *SCHEME.shape))
    tracemalloc.start()
    result = SCHEME.coagulate(field, 900.0)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak - result.nbytes < field.nbytes / 10


@pytest.mark.parametrize("name", METHODS)
def test_a_bad_cell_is_an_error_unless_a_status_is_asked_for(name):
    field, status = FIELD.copy(), np.full((3, 4), -1)
    field[1, 2, 5, 1] = np.nan
    with pytest.raises(ValueError, match=r"q\[1, 2, 5, 1\] is NaN"):
        METHODS[name](field)
    result = METHODS[name](field, status=status)
    bad = status == cq.fields.Status.BAD_VALUE
    assert np.argwhere(status).tolist() == np.argwhere(bad).tolist() == [[1, 2]]
    assert np.isnan(result[bad]).all()
    np.testing.assert_array_equal(result[~bad], METHODS[name](FIELD)[~bad])


def test_wrong_options_are_named():
    with pytest.raises(ValueError, match=r"status has shape \(3,\)"):
        SCHEME.ccn(FIELD, 0.3, status=np.zeros(3, int))
    with pytest.raises(ValueError, match="array of integers"):
        SCHEME.ccn(FIELD, 0.3, status=True)
    with pytest.raises(TypeError, match="temprature"):
        SCHEME.ccn(FIELD, 0.3, temprature=280.0)


@pytest.mark.parametrize(
    "call",
    [
        lambda p: cq.fields.activate_modes(*MODES, 0.5, 285.0, p),
        lambda p: cq.fields.activate_modes(*MODES, 0.5, 285.0, [p, 0.9 * p]),
        lambda p: cq.activate(SCHEME.points(STATE), 0.5, p),
        lambda p: SCHEME.activate(STATE, 0.5, pressure=p),
        lambda p: SCHEME.coagulate(STATE, 900.0, pressure=p),
        lambda p: cq.dynamics.brownian_kernel(1e-8, 1e-7, 285.0, pressure=p),
    ],
)
@pytest.mark.parametrize("mistake", [900, 1013.25, 285.0], ids=["whole hPa", "hPa", "a temperature"])
def test_a_pressure_that_cannot_be_in_pascals_is_noticed_at_the_users_line(call, mistake):
    with pytest.warns(cq.CcnquadWarning, match="must be in Pa") as caught:
        call(mistake)
    assert caught[0].filename == __file__


def test_a_field_that_reaches_a_models_top_is_valid():
    with warnings.catch_warnings(action="error"):
        assert not cq.fields.activate_modes(*MODES, 0.5, 250.0, [9e4, 900.0, 3.0]).status.any()


def test_a_pressure_in_the_place_of_a_temperature_is_refused():
    with pytest.raises(ValueError, match="temperature is 90000"):
        SCHEME.activate(STATE, 0.5, 9e4)


@pytest.mark.parametrize("cells", [39, 40])
def test_one_rate_for_each_cell_is_never_taken_for_one_at_each_point(cells):
    field, rate = np.tile(STATE, (cells, 1, 1)), np.linspace(0, 1e-3, cells)
    with pytest.raises(ValueError, match=r"rate\[\.\.\., None\]"):
        SCHEME.remove(field, rate, 900.0)
    expected = field * np.exp(-900 * rate)[:, None, None]
    np.testing.assert_allclose(SCHEME.remove(field, rate[:, None], 900.0), expected, rtol=1e-13)
