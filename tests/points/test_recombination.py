"""Compression on the degenerate input that a time step makes: repeats, near repeats and faint points."""

import numpy as np
import pytest

import ccnquad as cq


@pytest.mark.parametrize("name", ["spectrum", "ccn8", "dynamic"])
def test_degenerate_points_keep_every_moment(name):
    moment_set, rng = cq.MomentSet.load(name), np.random.default_rng(0)
    for _ in range(250):
        size, distinct = int(10 ** rng.uniform(1, 3.4)), int(10 ** rng.uniform(0, 2.5))
        which = rng.integers(distinct, size=size)
        jitter = 1 + rng.choice([0, 1e-14, 1e-8, 1e-3]) * rng.normal(size=size)
        diameter = 1e-7 * 10 ** (rng.choice([0.01, 0.5, 2.5]) * rng.uniform(-1, 1, distinct))[which] * jitter
        kappa = rng.choice([0.0, 0.6, *rng.uniform(0, 1.3, rng.choice([0, 20]))], distinct)[which]
        points = cq.Population(diameter, kappa, 10 ** (9 - rng.choice([0, 3, 40]) * rng.random(size)))
        kept = cq.compress(points, moment_set)
        assert len(kept) <= len(moment_set)
        np.testing.assert_allclose(moment_set.moments(kept), moment_set.moments(points), rtol=2e-13)
