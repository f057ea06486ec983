import pickle

import numpy as np
import pytest
from oracles import LEVELS, exact_critical_point, lognormal, lognormal_fraction

import ccnquad as cq
from ccnquad.dynamics import condense, remove
from ccnquad.population import Composition


def test_counted_ccn_matches_the_closed_form_of_a_mode():
    population = lognormal(8e-8, 1.7, 0.4, count=100_000)
    np.testing.assert_allclose(population.ccn(LEVELS) / 1e9, lognormal_fraction(8e-8, 1.7, 0.4), atol=1e-5)


def test_counting_keeps_the_shape_and_order_of_the_levels():
    population = cq.Population([5e-8, 2e-7], 0.5, [3.0, 4.0], 293.0)
    small, large = (exact_critical_point(d, 0.5, 293.0)[0] for d in (5e-8, 2e-7))
    levels = [[1.01 * small, 0.0], [1.01 * large, 0.99 * large]]
    np.testing.assert_array_equal(population.ccn(levels), [[7, 0], [4, 0]])
    assert population.ccn(cq.critical_supersaturation(2e-7, 0.5, 293.0)) == 4


def test_a_population_cannot_be_changed_from_outside():
    diameter = np.array([1e-7])
    population = cq.Population(diameter, 0.3, 1.0)
    diameter[0] = 2e-7
    for copy in (population, pickle.loads(pickle.dumps(population))):
        assert copy.dry_diameter[0] == 1e-7
        with pytest.raises(ValueError, match="read-only"):
            copy.number[0] = -1


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"dry_diameter": [1e-7, -1e-7]}, r"dry_diameter\[1\] is negative"),
        ({"kappa": [0.1, np.nan]}, r"kappa\[1\] is NaN"),
        ({"number": [np.inf, 1]}, r"number\[0\] is infinite"),
        ({"number": [1, 2, 3]}, "number has length 3, but dry_diameter has length 2"),
        ({"number": np.ma.array([1, 2], mask=[0, 1])}, r"number\[1\] is masked"),
        ({"kappa": [[0.1, 0.2]]}, "kappa must be one-dimensional"),
        ({"kappa": ["a", "b"]}, "kappa must hold real numbers"),
        ({"temperature": [280, 290]}, "temperature must be one number"),
        ({"dry_diameter": np.broadcast_to(1e-7, 2 * 10**9)}, "limit"),
    ],
)
def test_bad_input_is_named(change, message):
    with pytest.raises(ValueError, match=message):
        cq.Population(**{"dry_diameter": [1e-7, 2e-7], "kappa": 0.3, "number": 1.0, **change})


def test_a_result_of_dynamics_is_a_population_like_any_other():
    salt = Composition(("salt",), np.array([2160.0]), np.array([1.2]), np.array([[1e-18]]))
    points = cq.Population([1e-7], 1.2, 1e8, composition=salt)
    left = pickle.loads(pickle.dumps(remove(points, np.log(2), 1.0)))
    assert left.composition.species == ("salt",) and left.total_number == pytest.approx(5e7)
    grown = pickle.loads(pickle.dumps(condense(points, 1e-14, 0.6)))
    assert grown.composition is None and grown.dry_diameter[0] > 1e-7
