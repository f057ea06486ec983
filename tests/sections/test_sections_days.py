"""Whole days in sections: against PartMC, against points, and their budgets."""

from functools import cache

import numpy as np
import pytest
from section_runs import SPECIES, URBAN, Library, TwinBox, burst, evaporation
from shared_data import DATA, SAMPLE, needs_data

import ccnquad as cq
from ccnquad.validation.library_day import SIX_SPECIES
from ccnquad.validation.metrics import SUPERSATURATIONS, fraction_error

STANDARD, LARGE = cq.Layout.load("standard"), cq.Layout.load("large")
FOLDERS = [pytest.param(SAMPLE, id="sample"), pytest.param(DATA / "library", id="library", marks=needs_data)]
library = cache(Library)


@pytest.mark.parametrize("folder", FOLDERS)
def test_standard_follows_partmc_at_any_step_and_under_noise(folder):
    runs, means = library(folder), []
    for step in 1800.0, 60.0:
        fraction, ccn, number = runs.errors(runs.spectra(STANDARD, step=step))
        noisy = runs.errors(runs.spectra(STANDARD, step=step, noise=0.01))[0]
        assert fraction.mean() <= 0.018
        assert np.median(ccn) <= 0.05
        assert np.abs(number).max() <= 0.05
        assert fraction.mean() < noisy.mean() <= 0.022
        means.append([fraction.mean(), noisy.mean()])
    np.testing.assert_array_less(means[1], 1.02 * np.array(means[0]))


def test_more_sections_do_better_and_twelve_beat_36_size_bins():
    runs = library(SAMPLE)
    small, standard, large = (
        runs.errors(runs.spectra(cq.Layout.load(name)))[0].mean() for name in ("small", "standard", "large")
    )
    bins = runs.errors(runs.spectra_of_bins(np.geomspace(1.5e-8, 3e-7, 35)))[0].mean()
    assert large < standard < small < min(0.02, bins)


def test_soot_ages_when_vapour_condenses_in_every_short_step():
    """PartMC's runs condense in lumps, so points are the reference. One κ for each section would fail this."""
    runs = library(SAMPLE, ("plume00", "urban02", "dust02"))
    points = runs.spectra_of_points(cq.MomentSet.load("dynamic"), step=300.0, lumps=False)
    for step in 300.0, 60.0:
        fraction, _, number = runs.errors(runs.spectra(STANDARD, step=step, lumps=False), points)
        assert fraction.mean() <= 0.018
        assert np.abs(number).max() <= 0.05


def test_a_narrow_mode_crosses_edges_as_well_in_steps_of_seconds():
    errors = []
    for steps in 24, 2400:
        box = TwinBox(STANDARD, URBAN[2:])
        for _ in range(steps):
            box.condense("organic", 2e-9 / steps)
        errors.append(fraction_error(*box.fractions()))
    assert max(errors) <= 0.04


@pytest.mark.parametrize(("layout", "hours"), [(STANDARD, 12), (LARGE, 6)], ids=["standard", "large"])
def test_nuclei_that_grow_from_2_to_50_nm_follow_uncompressed_points(layout, hours):
    in_sections, in_points = burst(layout, hours)
    assert fraction_error(in_sections, in_points)[-1] <= 0.04


def test_a_burst_narrower_than_a_section_is_blurred_but_keeps_its_place():
    in_sections, in_points = burst(STANDARD, 0)[:, -1]
    assert abs(np.searchsorted(in_sections, 0.55) - np.searchsorted(in_points, 0.55)) <= 1


@pytest.mark.parametrize("step", [1800.0, 120.0])
def test_a_day_in_which_half_evaporates_again_follows_uncompressed_points(step):
    assert fraction_error(*evaporation(STANDARD, "organic", step=step)).max() <= 0.04


@pytest.mark.parametrize("step", [1800.0, 60.0])
def test_each_species_mass_closes_over_a_day_of_all_processes(step):
    scheme = cq.Sections(STANDARD, SPECIES)
    q = TwinBox(STANDARD, URBAN).q
    source = step * scheme.from_modes([1e6, 1e5], [2e-9, 6e-8], [1.3, 1.7], [{"sulfate": 1}, {"soot": 1}])
    budget = q.sum(axis=0)
    for time in np.arange(0, 86400, step):
        vapour = step * np.array([2e-14, 1e-13 if time < 43200 else -5e-14, 0])
        q = scheme.condense(q + source, dict(zip(SPECIES, vapour, strict=True)))
        q = scheme.coagulate(q, step)
        left = scheme.remove(q, lambda diameter, _: 1e7 * diameter**2, step)
        budget += source.sum(axis=0) + np.r_[0, vapour] - (q - left).sum(axis=0)
        q = left
        assert q.min() >= 0
    np.testing.assert_allclose(q.sum(axis=0)[1:], budget[1:], rtol=1e-12)


@pytest.mark.parametrize("folder", FOLDERS)
def test_compact_follows_partmc_when_packed_between_steps_and_under_noise(folder):
    runs, compact = library(folder), cq.Layout.load("compact")
    for options, limits in (
        ({}, (0.06, 0.16)),
        ({"step": 300.0}, (0.06, 0.16)),
        ({"noise": 0.01}, (0.075, 0.2)),
    ):
        ccn = runs.errors(runs.spectra(compact, species=SIX_SPECIES, **options))[1]
        np.testing.assert_array_less(np.percentile(ccn, [50, 95]), limits)


def test_compact_carries_a_narrow_mode_into_empty_sections_in_short_steps():
    """The accumulation mode sets the group's volume, so the nuclei move only by their numbers."""
    box = TwinBox(cq.Layout.load("compact"), [(1e10, 1e-8, 1.2, (1, 0, 0)), (2e8, 2e-7, 1.3, (1, 0, 0))])
    for _ in range(1000):
        box.condense("sulfate", 5e-12)
    in_sections, in_points = (SUPERSATURATIONS[np.searchsorted(each, 0.5)] for each in box.fractions())
    assert in_points < 0.7
    assert in_sections == pytest.approx(in_points, rel=0.5)
