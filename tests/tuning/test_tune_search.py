"""The parts of the search, against direct computation."""

import math
from dataclasses import replace
from itertools import combinations, islice

import numpy as np
import pytest
from shared_data import SAMPLE
from tuning_data import FILES

import ccnquad as cq
from ccnquad.moments.kernels import Kernel, activation_family
from ccnquad.moments.tables import sizes
from ccnquad.tuning import orders, pools, scoring, survey
from ccnquad.tuning.checkpoint import Checkpoint
from ccnquad.tuning.kernel_encoding import KernelEncoding
from ccnquad.tuning.knot_encoding import KnotEncoding
from ccnquad.tuning.objectives import measure
from ccnquad.tuning.pools import NUMBER, VOLUMES, Candidate
from ccnquad.validation.metrics import ALL_SUPERSATURATIONS, SUPERSATURATIONS, fraction_error

PLAN = survey.plan_for(pools.POOLS["extended"], (), False, "error")
DRY = FILES[2:]


def surveyed(files):
    surveys = {file.name: survey.survey(PLAN, cq.read(file)) for file in files}
    return survey.MomentTable(PLAN, surveys), survey.domain_of(list(surveys.values()))


def test_the_paper_pool_is_the_144_products_with_number_for_the_first():
    pairs = [(kernel.diameter_order, kernel.kappa_order) for row in pools.POOLS["paper"] for kernel in row]
    assert sorted([*pairs, (0, 0)]) == [(m, n) for m in range(-3, 9) for n in range(-3, 9)]


@pytest.mark.parametrize("free", [0, 1, 6, 30])
def test_every_string_is_a_set_of_the_right_size_with_its_pins(free):
    for candidate in KernelEncoding(pools.POOLS["extended"], VOLUMES, free).sample(
        30, np.random.default_rng(1)
    ):
        assert len(pools.Domain().moment_set(candidate)) == free + 3
        assert set(VOLUMES) <= set(candidate.kernels)


@pytest.mark.parametrize("free", [4, 8, 16])
def test_every_string_of_knots_is_a_set_that_needs_no_grid(free):
    encoding = KnotEncoding(VOLUMES, free)
    corners = np.random.default_rng(0).choice([0.005, 0.995], (30, encoding.genes)).tolist()
    for candidate in (*encoding.sample(30, np.random.default_rng(1)), *map(encoding.candidate, corners)):
        moment_set = pools.Domain().moment_set(candidate)
        assert len(moment_set) == sizes(moment_set).points == free + 3


def test_the_local_search_starts_from_spectrum():
    encoding, preset = KnotEncoding(VOLUMES, 8), cq.MomentSet.load("spectrum")
    first = encoding.decode(encoding.first_generation(4, np.random.default_rng(0))[0])
    assert first == Candidate(preset.kernels, knots=preset.knots)


def test_the_objectives_weigh_a_failure_and_a_lack_of_ccn():
    counted, given = np.multiply.outer(
        [[0.1, 0.1, 0], [0.12, np.nan, 0.3]], np.ones(ALL_SUPERSATURATIONS.size)
    )
    given[0, np.isclose(ALL_SUPERSATURATIONS, 10**-0.975)] = 0.13  # a level of the sweep alone
    for objective, expected in {
        "ccn": [0.2, 1, 0],
        "error": [0.02, 1, 0.3],
        "both": [0.22, 2, 0.3],
        "sweep": [0.3, 1, 0],
        "whole": [0.32, 2, 0.3],
    }.items():
        np.testing.assert_allclose(measure(objective, given, counted), expected)


def test_the_first_generation_is_a_latin_hypercube():
    encoding = KernelEncoding(pools.POOLS["paper"], (), 3, orders.PAPER_CHOICE)
    genes = encoding.first_generation(64, np.random.default_rng(0)).reshape(64, encoding.genes, 6)
    assert all(len(np.unique(genes[:, gene], axis=0)) == 64 for gene in range(encoding.genes))


def test_the_extended_search_starts_from_ccn8():
    encoding, ccn8 = KernelEncoding(pools.POOLS["extended"], VOLUMES, 6), cq.MomentSet.load("ccn8")
    first = encoding.decode(encoding.first_generation(4, np.random.default_rng(0))[0])
    assert first == Candidate(ccn8.kernels, ccn8.activation_centre, ccn8.activation_width)


@pytest.mark.parametrize("files", [FILES[:1], DRY[:1]], ids=["sea salt", "below the pole"])
def test_moments_that_are_looked_up_equal_those_of_the_particles(files):
    table, domain = surveyed(files)
    population = cq.read(files[0])
    rows = tuple(tuple(each for each in row if not domain.has_pole(each)) for row in pools.POOLS["extended"])
    for encoding in (KernelEncoding(rows, VOLUMES, 10), KnotEncoding(VOLUMES, 8)):
        for candidate in encoding.sample(10, np.random.default_rng(2)):
            expected = domain.moment_set(candidate).moments(population) / population.total_number
            found = table.cases(candidate).moments[0]
            of_s_c = np.array([kernel.kind in ("activation", "local") for kernel in candidate.kernels])
            np.testing.assert_allclose(found[~of_s_c], expected[~of_s_c], rtol=1e-9)
            # The floor is a thousandth of one particle's share, for kernels that end between two nodes.
            np.testing.assert_allclose(found[of_s_c], expected[of_s_c], rtol=5e-3, atol=1e-6)


def test_the_domain_grows_to_hold_every_particle(recwarn):
    population = cq.Population([3e-10, 1e-7, 5e-4], [0.0, 0.5, 4.0], 1.0)
    domain = survey.domain_of([survey.survey(PLAN, population)])
    domain.moment_set(Candidate((NUMBER, Kernel("legendre", 1, 1)))).moments(population)
    assert not recwarn


def test_the_score_is_the_mean_error_of_the_public_pipeline():
    table, domain = surveyed(DRY)
    candidate = Candidate((*activation_family(5), *VOLUMES), 0.6, 1.1, 8)
    moment_set, errors = domain.moment_set(candidate), []
    for population in map(cq.read, DRY):
        points = cq.quadrature(moment_set, moment_set.moments(population), population.temperature)
        ccn = cq.ccn_spectrum(points, SUPERSATURATIONS, moment_set)
        errors.append(np.abs(ccn - population.ccn(SUPERSATURATIONS)).max() / population.total_number)
    score = scoring.score(domain, "error", math.inf, (candidate, table.cases(candidate)))
    assert score == pytest.approx(np.mean(errors), rel=0.02)


def test_a_score_stops_only_past_the_cutoff():
    table, domain = surveyed(sorted(SAMPLE.glob("*.nc"))[:20])
    candidate = Candidate(activation_family(4))
    entry = (candidate, table.cases(candidate))
    whole = scoring.score(domain, "error", math.inf, entry)
    assert scoring.score(domain, "error", whole, entry) == whole
    assert whole / 10 < scoring.score(domain, "error", whole / 10, entry) < whole


def test_a_pole_or_infeasible_moments_lose_to_the_poorest_feasible_set():
    table, domain = surveyed(FILES[:2])
    poor = Candidate((NUMBER,))
    pole = Candidate((NUMBER, Kernel("legendre", 0, -1)))
    coarse = Candidate((NUMBER, Kernel("legendre", 1, 0), Kernel("legendre", 2, 0)), grid=(2, 2))
    least, *others = (
        scoring.score(domain, "error", math.inf, (c, table.cases(c))) for c in (poor, pole, coarse)
    )
    assert least < 1 < min(others)


def test_orders_are_ranked_by_their_error_with_exact_moments():
    population = cq.read(DRY[0])
    counted = population.ccn(SUPERSATURATIONS) / population.total_number
    errors = survey.survey(replace(PLAN, rank_orders=True), population).order_errors
    ranking = orders.ranking(errors)
    for key in ("paper", "best"):
        moment_set = cq.MomentSet(name=key, kernels=(NUMBER,), reconstruction_orders=ranking[key])
        ccn = cq.ccn_spectrum(population, SUPERSATURATIONS, moment_set) / population.total_number
        assert ranking[f"{key}_mean"] == pytest.approx(fraction_error(ccn, counted), abs=1e-4)
    assert (ranking["choices"], ranking["choices_with_order_0"]) == (math.comb(10, 6), math.comb(9, 5))
    assert sorted(errors)[ranking["paper_rank"] - 1] == ranking["paper_mean"]


@pytest.fixture(scope="module")
def small_pool():
    """Three of 16 kernels, and the scores of all 560 choices."""
    pytest.importorskip("pymoo")
    table, domain = surveyed(DRY[::2])
    rows = (
        *(activation_family(degree) for degree in (3, 4)),
        tuple(Kernel("legendre", m, 0) for m in range(1, 8)),
    )
    scores = {}
    for kernels in combinations([kernel for row in rows for kernel in row], 3):
        candidate = Candidate((NUMBER, *kernels), reconstruction_orders=(1, 2, 3, 4))
        scores[candidate] = scoring.score(domain, "error", math.inf, (candidate, table.cases(candidate)))
    return KernelEncoding(rows, (), 3, (1, 2, 3, 4)), scores


def generations(encoding, judge, size, seed, folder):
    from ccnquad.tuning.genetic import evolve

    checkpoint = Checkpoint(folder / "checkpoint", {}, restart=True)
    return evolve(encoding, judge, size, np.random.default_rng(seed), checkpoint)


@pytest.mark.parametrize("seed", range(3))
def test_the_search_finds_what_brute_force_finds_from_under_half_of_the_sets(small_pool, seed, tmp_path):
    encoding, scores = small_pool
    *_, last = islice(
        generations(encoding, lambda sets, _: [scores[s] for s in sets], 16, seed, tmp_path), 15
    )
    assert last.candidates[0] == min(scores, key=scores.get)
    assert last.tried < len(scores) / 2


def test_stopping_a_losers_score_early_changes_nothing(small_pool, tmp_path):
    encoding, scores = small_pool

    def exact(sets, _):
        return [scores[each] for each in sets]

    def bounded(sets, cutoff):
        return [min(scores[each], np.nextafter(cutoff, math.inf)) for each in sets]

    first, second = (
        list(islice(generations(encoding, judge, 8, 0, tmp_path), 8)) for judge in (exact, bounded)
    )
    assert first == second


def test_the_search_ends_when_no_candidate_is_left(small_pool, tmp_path):
    encoding = replace(small_pool[0], rows=(activation_family(3),))
    *_, last = generations(encoding, lambda sets, _: [small_pool[1][s] for s in sets], 8, 0, tmp_path)
    assert last.tried == math.comb(4, 3)
