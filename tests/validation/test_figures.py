"""The figures draw the right curves, for any population."""

import io
from dataclasses import replace

import numpy as np
import pytest
from oracles import LEVELS, lognormal, lognormal_fraction, random_mixture

import ccnquad as cq
from ccnquad.validation import figures

PRESET = cq.MomentSet.load("spectrum")
MODE = lognormal(7e-8, 1.6, 0.3)


def curves(axes):
    return {
        line.get_label(): np.interp(np.log(LEVELS), np.log(line.get_xdata()), line.get_ydata())
        for line in axes.lines
    }


def test_the_flow_has_seven_steps_that_end_in_the_spectrum():
    steps = {axes.get_title("left")[:3]: axes for axes in figures.flow(MODE, PRESET).axes}
    assert set(steps) - {""} == {f"({step})" for step in "abcdefg"}
    assert steps["(e)"].lines[0].get_ydata().sum() == pytest.approx(1)
    for curve in (curves(steps["(c)"])["counted"], curves(steps["(g)"])["reconstructed"]):
        np.testing.assert_allclose(curve, lognormal_fraction(7e-8, 1.6, 0.3), atol=0.005)
    assert np.trapezoid(curves(steps["(f)"])["reconstructed"], np.log(LEVELS)) == pytest.approx(1, abs=0.01)


def test_two_orders_are_enough_for_a_lognormal_and_one_is_not():
    drawn = curves(figures.moment_choices(MODE, PRESET, orders=[(0, 1), [0, 1, 2]]).axes[1])
    assert list(drawn) == ["counted", "orders 0, 1", "orders 0, 1, 2", "as in spectrum"]
    assert np.abs(drawn["orders 0, 1, 2"] - drawn["counted"]).max() < 0.01
    assert np.abs(drawn["orders 0, 1"] - drawn["counted"]).max() > 0.1


def test_points_are_the_quadrature_of_the_method_asked_for():
    fierce, population = cq.MomentSet.load("fierce2017"), random_mixture(0)
    expected = cq.quadrature(fierce, fierce.moments(population), method="paper")
    drawn = figures.points([population], fierce, method="paper").axes[0].collections[-1].get_offsets()
    np.testing.assert_allclose(drawn, np.column_stack([expected.dry_diameter * 1e9, expected.kappa]))


def test_the_shaded_bounds_hold_the_count():
    axes = figures.spectra(random_mixture(0), PRESET).axes[1]
    band = axes.collections[0].get_paths()[0]
    assert band.contains_points(axes.lines[0].get_xydata()[80:170:4]).all()
    assert not band.contains_points([(0.3, 0.02), (0.3, 0.98)]).any()


@pytest.mark.filterwarnings("error")
def test_one_insoluble_particle_and_names_with_markup_are_drawn():
    named, soot = replace(PRESET, name=r"$\nosuch{$"), cq.Population([2e-8], 0.0, 1e6)
    for figure in (
        figures.flow(soot, named),
        figures.moment_choices(soot, named, orders=[]),
        figures.points(soot, named, titles=[named.name]),
    ):
        figure.savefig(io.BytesIO(), dpi=30)
        assert any(named.name in text.get_text() for text in figure.findobj(lambda x: hasattr(x, "get_text")))


@pytest.mark.parametrize(
    ("populations", "titles", "message"),
    [
        (cq.Population([], [], []), None, "no particles"),
        ([], None, "populations is empty"),
        ([MODE, MODE], ["one"], "titles has length 1"),
        ("file.nc", None, "must be a Population"),
    ],
)
def test_bad_arguments_are_named(populations, titles, message):
    with pytest.raises(ValueError, match=message):
        figures.points(populations, PRESET, titles=titles)
