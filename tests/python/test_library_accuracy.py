"""The accuracy targets, on the 126 PartMC populations of the benchmark library."""

import numpy as np
import pytest
from oracles import LEVELS
from shared_data import DATA, needs_data

import ccnquad as cq

pytestmark = [needs_data, pytest.mark.filterwarnings("error::ccnquad.CcnquadWarning")]

# Most points, mean error and p95 error.
TARGETS = {"ccn8": (9, 0.012, 0.03), "ccn10": (11, 0.008, 0.016)}


@pytest.fixture(scope="module")
def library():
    populations = [cq.read(path) for path in sorted((DATA / "library").glob("*.nc"))]
    assert len(populations) == 126
    return populations


def errors(library, spectra, reference=None):
    reference = np.array([p.ccn(LEVELS) for p in library]) if reference is None else reference
    return np.abs(spectra - reference).max(axis=1) / [p.total_number for p in library]


def from_moments(library, moment_set, moments, **options):
    temperature = [p.temperature for p in library]
    ccn, status = cq.fields.ccn_from_moments(moment_set, moments, LEVELS, temperature, **options)
    assert (status <= cq.fields.Status.ADJUSTED).all()
    return ccn


def by_program(population, moment_set):
    return cq.quadrature(moment_set, moment_set.moments(population), population.temperature)


def by_fortran(population, moment_set):
    *points, status = cq.fields.points_from_moments(moment_set, moment_set.moments(population))
    assert status == 0
    return cq.Population(*points, population.temperature)


@pytest.mark.parametrize("reduce", [by_program, by_fortran, cq.compress])
@pytest.mark.parametrize("name", TARGETS)
def test_points_meet_the_targets(library, name, reduce):
    moment_set, (most, mean, p95) = cq.MomentSet.load(name), TARGETS[name]
    spectra = []
    for population in library:
        points = reduce(population, moment_set)
        assert len(points) <= most
        np.testing.assert_allclose(moment_set.moments(points), moment_set.moments(population), rtol=1e-8)
        spectra.append(cq.ccn_spectrum(points, LEVELS, moment_set))
    assert errors(library, spectra).mean() <= mean
    assert np.percentile(errors(library, spectra), 95) <= p95


@pytest.mark.parametrize("name", TARGETS)
def test_moments_meet_the_targets_in_real64_and_real32(library, name):
    moment_set, (_, mean, p95) = cq.MomentSet.load(name), TARGETS[name]
    moments = np.array([moment_set.moments(p) for p in library])
    spectra = from_moments(library, moment_set, moments)
    assert errors(library, spectra).mean() <= mean
    assert np.percentile(errors(library, spectra), 95) <= p95
    assert (
        errors(library, from_moments(library, moment_set, moments.astype(np.float32)), spectra).max() < 0.002
    )


@pytest.mark.parametrize(("name", "declared"), [("ccn8", 0.0), ("ccn8", 1e-3), ("ccn10", 1e-3)])
def test_a_thousandth_of_noise_does_little_harm(library, name, declared):
    moment_set = cq.MomentSet.load(name)
    moments = np.array([moment_set.moments(p) for p in library])
    for seed in range(3):
        noisy = moments * (1 + 1e-3 * np.random.default_rng(seed).normal(size=moments.shape))
        assert errors(library, from_moments(library, moment_set, noisy, noise=declared)).mean() < 0.025
