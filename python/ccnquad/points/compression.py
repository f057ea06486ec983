"""From many points to a few of them with the same moments."""

import numpy as np

from ccnquad._bridge import library
from ccnquad._support import checks
from ccnquad.moments.moment_set import MomentSet, report_domain
from ccnquad.population import Population, points_in_use


def compress(population: Population, moment_set: MomentSet) -> Population:
    """Keep at most one point per moment, reweighted so that every moment stays the same.

    The points are some of the population's own, and their numbers are positive. The result is
    deterministic, and the time is linear in the number of points.
    """
    checks.instance("population", population, Population)
    checks.instance("moment_set", moment_set, MomentSet)
    if not len(population):
        return population
    given = (population.dry_diameter, population.kappa, population.number)
    kept, status = np.empty((3, len(moment_set))), np.zeros((1, 1), np.int32)
    library.call("compress", moment_set, 0, 0, *map(library.one_cell, (*given, *kept)), status)
    report_domain(moment_set, population, status.item())
    return points_in_use(kept, population.temperature)
