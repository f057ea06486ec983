"""Lognormal modes to compare with. Each fit returns the activated fraction at the given supersaturations.

Both fits try several starts and keep the one closest to the counted spectrum, which no model could do.
"""

from typing import Final

import numpy as np

from ccnquad._support.checks import FloatArray
from ccnquad.physics.kohler import Constants, activation_diameter
from ccnquad.population import Population
from ccnquad.validation import metrics

_STARTS: Final = 8
_ITERATIONS: Final = 60
# Modes are told apart in ln(κ + this), so that all nearly insoluble particles are alike.
_KAPPA_OFFSET: Final = 0.01
_CELL: Final = (0.1, 0.25)


def fit_particles(population: Population, levels: FloatArray, constants: Constants, count: int) -> FloatArray:
    """Internally mixed modes, each with its number, median diameter, width and κ.

    They are a Gaussian mixture in size and composition, fitted by expectation maximisation.
    """
    from scipy.special import ndtr

    number, place, volume, solute = _cells(population)
    member = _memberships(number, place, count)
    share, centre, variance = _mixture(member * number, place)
    by_volume = (member @ solute) / np.maximum(member @ volume, 1e-300)
    by_number = np.exp(centre[..., 1]) - _KAPPA_OFFSET
    kappa = np.clip([by_volume, by_number], 0, population.kappa.max())[..., np.newaxis]

    every = np.concatenate([metrics.SUPERSATURATIONS, levels])
    smallest = np.log(activation_diameter(every, kappa, population.temperature, constants=constants))
    active = ndtr((centre[..., :1] - smallest) / np.sqrt(variance[..., :1]))
    spectra = (share[..., np.newaxis] * active).sum(axis=-2).reshape(-1, every.size)
    standard, asked = np.split(spectra, [metrics.SUPERSATURATIONS.size], axis=1)
    return np.asarray(asked[metrics.fraction_error(standard, _counted(population, constants)).argmin()])


def fit_spectrum(population: Population, levels: FloatArray, constants: Constants, count: int) -> FloatArray:
    """Modes that are lognormal in s_c, each with its number, median and width, fitted to the counted spectrum."""
    from scipy.optimize import least_squares
    from scipy.special import ndtr, softmax

    counted, known = _counted(population, constants), np.log(metrics.SUPERSATURATIONS)

    def unpack(values: FloatArray, at: FloatArray) -> tuple[FloatArray, FloatArray, FloatArray]:
        weight, centre, spread = values.reshape(3, count)
        width = np.exp(np.clip(spread, -6, 3))
        return softmax(weight), width, (at[:, np.newaxis] - centre) / width

    def fraction(values: FloatArray, at: FloatArray = known) -> FloatArray:
        share, _, score = unpack(values, at)
        return np.asarray(ndtr(score) @ share)

    def misfit(values: FloatArray) -> FloatArray:
        return fraction(values) - counted

    def jacobian(values: FloatArray) -> FloatArray:
        share, width, score = unpack(values, known)
        below, density = ndtr(score), share * np.exp(-(score**2) / 2) / np.sqrt(2 * np.pi)
        by_weight = share * (below - (below @ share)[:, np.newaxis])
        return np.hstack([by_weight, -density / width, -density * score])

    fits = []
    for skew in (0.5, 1, 2):
        cuts = np.linspace(0, 1, count + 1) ** skew
        centres = np.interp((cuts[:-1] + cuts[1:]) / 2, counted, known)
        start = np.concatenate([np.log(np.diff(cuts)), centres, np.full(count, -0.7)])
        # Not MINPACK, which is quicker, but whose last digits change from call to call.
        fits.append(least_squares(misfit, start, jacobian, ftol=1e-3, max_nfev=40).x)
    return fraction(
        min(fits, key=lambda fit: float(metrics.fraction_error(fraction(fit), counted))), np.log(levels)
    )


def _counted(population: Population, constants: Constants) -> FloatArray:
    return population.ccn(metrics.SUPERSATURATIONS, constants=constants) / population.total_number


def _cells(population: Population) -> tuple[FloatArray, FloatArray, FloatArray, FloatArray]:
    """Particles merged into small cells, so that a fit's cost does not grow with their count."""
    place = np.log([population.dry_diameter, population.kappa + _KAPPA_OFFSET])
    across, up = ((values - values.min()) // size for values, size in zip(place, _CELL, strict=True))
    cell = (across * (up.max() + 1) + up).astype(int)
    share = population.number / population.total_number
    cubes = share * population.dry_diameter**3
    totals = np.array(
        [np.bincount(cell, values) for values in (share, cubes, cubes * population.kappa, *share * place)]
    )
    number, volume, solute, *sums = totals[:, totals[0] > 1e-12]
    return number, np.transpose(sums / number), volume, solute


def _memberships(number: FloatArray, place: FloatArray, count: int) -> FloatArray:
    """Each mode's share of each cell, as (start, mode, cell). Two starts look at size alone."""
    from scipy.special import softmax

    heeded = np.ones((_STARTS, 1, 2))
    heeded[:2, :, 1] = 0
    chance = np.sqrt(number)
    centre = place[np.random.default_rng(0).choice(number.size, (_STARTS, count), p=chance / chance.sum())]
    share, variance = np.full((_STARTS, count), 1 / count), np.full(centre.shape, 0.5)
    for _ in range(_ITERATIONS):
        precision = heeded / variance
        offset = np.log(share) - (heeded * np.log(variance) + precision * centre**2).sum(axis=-1) / 2
        likelihood = offset[..., np.newaxis] + (precision * centre) @ place.T - precision @ place.T**2 / 2
        member = softmax(likelihood, axis=1)
        share, centre, variance = _mixture(member * number, place)
    return np.asarray(member)


def _mixture(weights: FloatArray, place: FloatArray) -> tuple[FloatArray, FloatArray, FloatArray]:
    """Each mode's share of the number, and its mean and variance along both axes."""
    share = np.maximum(weights.sum(axis=-1), 1e-300)
    centre, square = (weights @ values / share[..., np.newaxis] for values in (place, place**2))
    # Merging into cells took away the variance within them.
    return share, centre, np.maximum(square - centre**2, 0) + np.square(_CELL) / 12
