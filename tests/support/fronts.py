"""A front between two kinds of air, under fifth-order WENO advection."""

import numpy as np

EPSILON = 1e-20


def face(a, b, c, d, e):
    """The value between the cells c and d, by Jiang and Shu's scheme."""
    faces = np.array([2 * a - 7 * b + 11 * c, 5 * c + 2 * d - b, 2 * c + 5 * d - e]) / 6
    curvature = np.array([a - 2 * b + c, b - 2 * c + d, c - 2 * d + e])
    slope = np.array([a - 4 * b + 3 * c, b - d, 3 * c - 4 * d + e])
    weights = ((EPSILON + 13 / 12 * curvature**2 + slope**2 / 4).T ** -2 * [0.1, 0.6, 0.3]).T
    return (weights * faces).sum(axis=0) / weights.sum(axis=0)


def runge_kutta(euler, values):
    """Shu and Osher's third-order step."""
    return values / 3 + 2 / 3 * euler(0.75 * values + 0.25 * euler(euler(values)))


def weno(tracers, steps=60, courant=0.4):
    """Periodic advection along the first axis."""

    def euler(values):
        flux = courant * face(*(np.roll(values, shift, axis=0) for shift in (2, 1, 0, -1, -2)))
        return values - flux + np.roll(flux, 1, axis=0)

    for _ in range(steps):
        tracers = runge_kutta(euler, tracers)
    return tracers


def front(clean, polluted):
    """The advected tracers of 40 cells, half of which were polluted, and the share that a passive tracer shows."""
    start = np.repeat([0.0, 1.0], 20)
    tracers = np.multiply.outer(1 - start, clean) + np.multiply.outer(start, polluted)
    return weno(tracers), weno(start).clip(0, 1)
