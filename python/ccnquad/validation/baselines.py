"""Binned representations to compare with. Each returns the activated fraction at the given supersaturations.

Their ranges and interpolation are those that did best on the PartMC library of docs/explanation/accuracy.md.
"""

from typing import Final

import numpy as np

from ccnquad._support.checks import FloatArray
from ccnquad.physics.kohler import Constants, activation_diameter
from ccnquad.population import Population

# How far in ln D the two open bins reach.
_OPEN_BIN: Final = 2.5
_HISTOGRAM_EDGES: Final = (0.02, 6.0)  # percent
# The histogram's curve starts and ends this near to 0 and 1. It starts lower still where the first class that holds
# anything is faint, as it is among many nuclei.
_CURVE_MARGIN: Final = 1e-4
_BELOW_FIRST_CLASS: Final = 1e-3


def size_bins(population: Population, levels: FloatArray, constants: Constants, count: int) -> FloatArray:
    """Size bins that each store number, volume and κ·volume, and so are internally mixed.

    Within a bin, dN/dln D is the power law that has the bin's mean volume.
    """
    from scipy.special import exprel

    # More bins can afford to reach further: from 10 nm to 300 nm with 8, and to 1 µm with 40.
    inner = np.log(np.geomspace(1e-8, 3e-7 * (count / 8) ** 0.75, count - 1))
    edges = np.concatenate([[inner[0] - _OPEN_BIN], inner, [inner[-1] + _OPEN_BIN]])
    place = np.searchsorted(inner, np.log(population.dry_diameter))
    share = population.number / population.total_number
    cubes = share * population.dry_diameter**3
    totals = np.array(
        [np.bincount(place, values, count) for values in (share, cubes, cubes * population.kappa)]
    )
    used = totals[1] > 0
    (number, volume, solute), start, width = totals[:, used], edges[:-1][used], np.diff(edges)[used]

    # Along a bin, from 0 to 1, the density goes as exp(slope · along).
    slopes = np.sinh(np.linspace(-6, 6, 401))
    slope = np.array(
        [
            np.interp(growth, np.log(exprel(slopes + 3 * span) / exprel(slopes)), slopes)
            for growth, span in zip(np.log(volume / number) - 3 * start, width, strict=True)
        ]
    )
    kappa = np.minimum(solute / volume, population.kappa.max())
    smallest = activation_diameter(levels[:, np.newaxis], kappa, population.temperature, constants=constants)
    along = np.clip((np.log(smallest) - start) / width, 0, 1)
    return np.asarray((1 - along * exprel(slope * along) / exprel(slope)) @ number)


def histogram(population: Population, levels: FloatArray, constants: Constants, count: int) -> FloatArray:
    """The number in fixed classes of s_c, joined by a monotone cubic on which a lognormal is a straight line."""
    from scipy.interpolate import PchipInterpolator
    from scipy.special import ndtr, ndtri

    inner = np.log(np.geomspace(*_HISTOGRAM_EDGES, count - 1))
    step = inner[1] - inner[0]
    edges = np.concatenate([[inner[0] - 2 * step], inner, [inner[-1] + 2 * step]])
    below = population.ccn(np.exp(inner), constants=constants) / population.total_number
    start = np.clip(_BELOW_FIRST_CLASS * below[below > 0].min(initial=1), 1e-300, _CURVE_MARGIN)
    probit = ndtri(np.clip(np.concatenate([[0], below, [1]]), start, 1 - _CURVE_MARGIN))
    ends = ndtr(probit[[0, -1]])
    fraction = ndtr(PchipInterpolator(edges, probit)(np.clip(np.log(levels), edges[0], edges[-1])))
    return np.asarray(np.clip((fraction - ends[0]) / (ends[1] - ends[0]), 0, 1))
