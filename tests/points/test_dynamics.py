import warnings
from dataclasses import replace

import numpy as np
import pytest
from box_runs import box_model

import ccnquad as cq
from ccnquad.dynamics import brownian_kernel, coagulate, condense, lognormal_points, mix, remove

DYNAMIC = cq.MomentSet.load("dynamic")
POINTS = cq.Population([1e-8, 1e-7, 2e-6], [0.0, 0.6, 1.2], [1e9, 1e8, 1e5], 280.0)
EMPTY = cq.Population([], [], [])


def volumes(points):
    return np.pi / 6 * points.dry_diameter**3


def totals(points):
    """Number, dry volume and kappa times volume."""
    return np.array([np.ones(len(points)), volumes(points), points.kappa * volumes(points)]) @ points.number


def random_points(rng, size):
    return cq.Population(
        10 ** rng.uniform(-8.5, -5, size), rng.uniform(0, 1.3, size), 10 ** rng.uniform(2, 9, size)
    )


@pytest.mark.parametrize("step", [60, 1800])
def test_budgets_close_over_a_day(step):
    """With a constant kernel, number has a closed form in each step, as the volumes have."""
    plume, kernel = box_model.URBAN_PLUME, 2e-15
    points = plume.background
    budget = totals(points)
    for start in range(0, 86400, step):
        keep, inflow = box_model.sources(plume, start, start + step)
        points = mix([(keep, points), *inflow], DYNAMIC)
        budget = keep * budget + sum(share * totals(source) for share, source in inflow)

        points = condense(points, 3e-16 * step, 0.4)
        budget += 3e-16 * step * np.array([0, 1, 0.4])

        rate = 1e-13 / points.dry_diameter + 1e7 * points.dry_diameter**2
        budget -= totals(
            cq.Population(points.dry_diameter, points.kappa, -points.number * np.expm1(-rate * step))
        )
        points = remove(points, rate, step)

        points = coagulate(points, step, DYNAMIC, constant_kernel=kernel)
        budget[0] /= 1 + kernel * budget[0] * step / 2
    np.testing.assert_allclose(totals(points), budget, rtol=1e-11)


def test_the_brownian_box_model_conserves_both_volumes():
    plume = box_model.URBAN_PLUME
    budget = totals(plume.background)
    for start in range(0, 86400, 1800):
        keep, inflow = box_model.sources(plume, start, start + 1800)
        budget = keep * budget + sum(share * totals(source) for share, source in inflow)
        budget += box_model.condensed_volume(plume, start + 1800) * np.array([0, 1, plume.condensed_kappa])
    *_, (_, points) = box_model.run(plume, DYNAMIC, 300)
    np.testing.assert_allclose(totals(points)[1:], budget[1:], rtol=1e-11)


@pytest.mark.parametrize("size", [1, 30, 100, 3000])
def test_mixing_keeps_every_moment_of_the_sum(size):
    rng = np.random.default_rng(size)
    parts = [(0.7, POINTS), (0.3, random_points(rng, size)), (600.0, random_points(rng, 24)), (1.0, EMPTY)]
    mixed = mix(parts, DYNAMIC)
    assert len(mixed) <= len(DYNAMIC)
    assert mixed.temperature == POINTS.temperature
    expected = sum(share * DYNAMIC.moments(points) for share, points in parts)
    np.testing.assert_allclose(DYNAMIC.moments(mixed), expected, rtol=1e-12)


def test_mixing_the_same_source_again_and_again_is_exact():
    points = source = box_model.URBAN_PLUME.background
    for _ in range(300):
        points = mix([(0.99, points), (0.01, source)], DYNAMIC)
    np.testing.assert_allclose(DYNAMIC.moments(points), DYNAMIC.moments(source), rtol=1e-11)


@pytest.mark.filterwarnings("ignore:.*has no kernel")
def test_mixing_reports_points_outside_a_legendre_set_s_domain():
    with pytest.warns(cq.CcnquadWarning, match="outside the domain"):
        mix([(1, cq.Population([1e-7], 5.0, 1e6))], cq.MomentSet.load("fierce2017"))


def test_loss_is_exponential_and_keeps_the_order():
    rate = np.array([1e-3, 0.0, 10.0])
    left = remove(POINTS, rate, 600)
    np.testing.assert_allclose(left.number, POINTS.number * np.exp(-600 * rate), rtol=1e-14)
    np.testing.assert_array_equal(left.dry_diameter, POINTS.dry_diameter)


@pytest.mark.parametrize(("accommodation", "path"), [(0.1, 6.5e-8), (1.0, 2e-7)])
def test_condensation_follows_the_fuchs_sutugin_rate(accommodation, path):
    points = random_points(np.random.default_rng(1), 150)
    knudsen = 2 * path / points.dry_diameter
    uptake = (
        points.dry_diameter
        * (1 + knudsen)
        / (1 + (4 / (3 * accommodation)) * (knudsen**2 + knudsen) + 0.283 * 4 / 3 * knudsen)
    )
    gain = 1e-9 * uptake / (uptake @ points.number)
    grown = condense(points, 1e-9, 0.65, accommodation=accommodation, mean_free_path=path)
    np.testing.assert_allclose(volumes(grown), volumes(points) + gain, rtol=1e-13)
    np.testing.assert_allclose(
        grown.kappa * volumes(grown), points.kappa * volumes(points) + 0.65 * gain, rtol=1e-13
    )
    np.testing.assert_array_equal(grown.number, points.number)


def test_condensation_follows_the_host_s_rates():
    grown = condense(POINTS, 1e-12, 0.1, uptake=[0, 1, 1000])
    np.testing.assert_allclose(volumes(grown) - volumes(POINTS), [0, 5e-21, 5e-18], rtol=1e-12)
    assert (grown.dry_diameter[0], grown.kappa[0]) == (1e-8, 0.0)


def test_lognormal_points_have_the_modes_number_and_volume():
    points = lognormal_points(number=[1e9, 0, 2e8], median_diameter=[3e-8, 1e-7, 2e-7], sigma=1.8, kappa=0.5)
    volume = np.pi / 6 * (1e9 * 3e-8**3 + 2e8 * 2e-7**3) * np.exp(4.5 * np.log(1.8) ** 2)
    assert len(points) == 24
    np.testing.assert_allclose(totals(points), [1.2e9, volume, volume / 2], rtol=1e-13)


def test_empty_air_stays_empty():
    results = (
        mix([(1, EMPTY)], DYNAMIC),
        mix([(0, POINTS)], DYNAMIC),
        remove(EMPTY, 1e-3, 60),
        condense(EMPTY, 0, 0.5),
        coagulate(EMPTY, 60, DYNAMIC),
        lognormal_points(number=[], median_diameter=[], sigma=[], kappa=[]),
        brownian_kernel([], [], 280),
    )
    assert [len(result) for result in results] == [0] * len(results)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: mix([], DYNAMIC), "one or more pairs"),
        (lambda: mix(POINTS, DYNAMIC), "one or more pairs"),
        (lambda: mix([POINTS, POINTS], DYNAMIC), "one or more pairs"),
        (lambda: mix([(POINTS, 1)], DYNAMIC), r"parts\[0\] must be a Population"),
        (lambda: mix([(1, POINTS), (-0.1, POINTS)], DYNAMIC), r"share of parts\[1\] is negative"),
        (lambda: mix([(1e25, POINTS)], DYNAMIC), "number would exceed"),
        (lambda: mix([(1, POINTS)], "dynamic"), "moment_set must be a MomentSet"),
        (lambda: remove(POINTS, [1, 2], 60), "rate has shape"),
        (lambda: remove(POINTS, [1, np.nan, 1], 60), r"rate\[1\] is NaN"),
        (lambda: remove(POINTS, 1, -60), "time_step is negative"),
        (lambda: condense(POINTS, -1e-12, 0.5), "volume is negative"),
        (lambda: condense(POINTS, 1e-12, 11), "kappa is 11"),
        (lambda: condense(EMPTY, 1e-12, 0.5), "nothing to condense on"),
        (lambda: condense(POINTS, 1e-12, 0.5, uptake=0), "nothing to condense on"),
        (lambda: condense(POINTS, 1e-12, 0.5, accommodation=2), "accommodation is 2"),
        (lambda: condense(POINTS, 1.0, 0.5, uptake=[0, 0, 1]), "largest dry diameter"),
        (lambda: coagulate(POINTS, np.inf, DYNAMIC), "time_step is infinite"),
        (lambda: coagulate(POINTS, 60, DYNAMIC, pressure=0), "pressure is 0"),
        (lambda: coagulate(POINTS, 60, DYNAMIC, density=1.5), "density is 1.5"),
        (lambda: coagulate(POINTS, 60, DYNAMIC, constant_kernel=-1), "constant_kernel is negative"),
        (lambda: coagulate(POINTS, 1e30, DYNAMIC), "largest dry diameter"),
        (lambda: brownian_kernel([1e-8] * 2, [1e-8] * 3, 280), "do not broadcast"),
        (lambda: lognormal_points(number=1, median_diameter=1e-7, sigma=0.2, kappa=0), "sigma is 0.2"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(ValueError, match=message):
        call()


@pytest.mark.parametrize("kind", ["volume", "kappa_volume"])
def test_a_set_that_cannot_conserve_volume_is_named(kind):
    full = cq.MomentSet.load("ccn8")
    lacking = replace(full, kernels=tuple(kernel for kernel in full.kernels if kernel.kind != kind))
    points = cq.dynamics.lognormal_points(number=1e10, median_diameter=5e-8, sigma=1.7, kappa=0.4)
    with pytest.warns(cq.CcnquadWarning, match=f"no kernel {kind},"):
        cq.dynamics.mix([(1.0, points)], lacking)
    with pytest.warns(cq.CcnquadWarning, match=f"no kernel {kind},"):
        cq.dynamics.coagulate(points, 600.0, lacking)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        cq.dynamics.coagulate(cq.dynamics.mix([(1.0, points)], full), 600.0, full)
