"""The published method: its kernels, its program, and why guiding replaces its cost."""

import numpy as np
import pytest
from oracles import LEVELS, error
from shared_data import ROOT

import ccnquad as cq
from ccnquad.moments import tables
from ccnquad.points import linear_program

FIERCE = cq.MomentSet.load("fierce2017")

pytestmark = pytest.mark.filterwarnings("error::ccnquad.CcnquadWarning")


@pytest.fixture(scope="module", params=["01", "06", "24"])
def plume(request):
    return cq.read(ROOT / f"examples/data/sample/plume00_{request.param}h.nc")


def test_the_kernels_are_number_and_table_1():
    d, k = np.log(0.08), np.log(0.3)  # 80 nm in µm

    def second(x):
        return (3 * x**2 - 1) / 2

    def fourth(x):
        return (35 * x**4 - 30 * x**2 + 3) / 8

    def fifth(x):
        return (63 * x**5 - 70 * x**3 + 15 * x) / 8

    table = [fourth(d), 1 / k, second(1 / k), second(d) * k, d * second(1 / k)]
    table += [second(1 / d) * second(1 / k), second(1 / d) * fourth(k), fifth(d) * fifth(k)]
    np.testing.assert_allclose(FIERCE.moments(cq.Population([8e-8], 0.3, 1.0)), [1, *table], rtol=1e-12)
    assert FIERCE.reconstruction_orders == (0, 1, 3, 4, 7, 8)


def test_the_papers_points_are_grid_nodes_with_the_moments(plume):
    moments = FIERCE.moments(plume)
    points = cq.quadrature(FIERCE, moments, plume.temperature, method="paper")
    assert len(points) <= 9
    assert set(zip(points.dry_diameter, points.kappa, strict=True)) <= set(
        zip(*tables.grid(FIERCE), strict=True)
    )
    np.testing.assert_allclose(FIERCE.moments(points), moments, rtol=1e-8)


def test_the_papers_cost_is_equal_at_two_vertices_with_different_spectra(plume):
    moments, (diameter, kappa) = FIERCE.moments(plume), tables.grid(FIERCE)
    table, target = tables.kernel_values(FIERCE, diameter, kappa), moments / plume.total_number
    cost = linear_program.entropy_cost(FIERCE, moments, table)
    active = cq.critical_supersaturation(diameter, kappa, plume.temperature) < 0.3
    few, many = (linear_program.vertex(table, target, np.abs(target), sign * active) for sign in (1.0, -1.0))
    assert max(np.count_nonzero(few), np.count_nonzero(many)) <= 9
    assert (many - few) @ active > 0.3
    assert np.ptp(cost) > 10
    assert few @ cost == pytest.approx(many @ cost, abs=1e-7)


@pytest.mark.parametrize("name", ["fierce2017", "ccn8"])
def test_the_guided_spectrum_survives_shuffled_columns(plume, name):
    moment_set = cq.MomentSet.load(name)
    moments, nodes = moment_set.moments(plume), np.array(tables.grid(moment_set))
    spectra = []
    for seed in range(3):
        shuffled = np.random.default_rng(seed).permutation(nodes, axis=1)
        points = linear_program.solve(moment_set, moments, tuple(shuffled), plume.temperature, "guided")
        spectra.append(cq.ccn_spectrum(points, LEVELS, moment_set) / plume.total_number)
    assert np.ptp(spectra, axis=0).max() < 0.005


def test_the_guided_spectrum_is_that_of_the_bivariate_density_and_near_the_count(plume):
    moments = FIERCE.moments(plume)
    guided = cq.ccn_spectrum(cq.quadrature(FIERCE, moments, plume.temperature), LEVELS, FIERCE)
    density = cq.Population(
        *tables.grid(FIERCE), tables.bivariate_density(FIERCE, moments).number, plume.temperature
    )
    expected = cq.ccn_spectrum(density, LEVELS, FIERCE) / density.total_number
    np.testing.assert_allclose(guided / plume.total_number, expected, atol=1e-3)
    assert error(guided, plume) < 0.08
