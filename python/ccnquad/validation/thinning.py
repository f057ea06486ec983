"""Fewer particles with nearly the same spectrum and volume."""

from typing import Final

import numpy as np

from ccnquad.physics.kohler import critical_supersaturation
from ccnquad.population import Population

# The share of the picks that goes by volume rather than by number, to keep the few large particles.
_BY_VOLUME: Final = 0.2


def thin(population: Population, count: int) -> Population:
    """At most ``count`` of the particles, by systematic sampling along s_c, weighted to keep the total number."""
    if len(population) <= count:
        return population
    critical = critical_supersaturation(population.dry_diameter, population.kappa, population.temperature)
    order = np.argsort(critical, kind="stable")
    diameter, kappa, number = (
        values[order] for values in (population.dry_diameter, population.kappa, population.number)
    )
    volume = number / number.sum() * diameter**3
    share = (1 - _BY_VOLUME) * number / number.sum() + _BY_VOLUME * volume / volume.sum()
    chance = np.minimum(count * share, 1)
    kept = np.diff(np.floor(chance.cumsum() + 0.5), prepend=0) > 0
    weight = number[kept] / chance[kept]
    return Population(
        diameter[kept], kappa[kept], weight * number.sum() / weight.sum(), population.temperature
    )
