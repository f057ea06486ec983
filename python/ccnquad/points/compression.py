"""From many points to a few of them with the same moments."""

from ccnquad._bridge import cells
from ccnquad._support import checks
from ccnquad.moments.moment_set import MomentSet, report_domain
from ccnquad.population import Population, point_arrays, points_in_use


def compress(population: Population, moment_set: MomentSet) -> Population:
    """Keep at most one point per moment, reweighted so that every moment stays the same.

    The points are some of the population's own, and their numbers are positive. The result is
    deterministic, and the time is linear in the number of points.
    """
    checks.instance("population", population, Population)
    checks.instance("moment_set", moment_set, MomentSet)
    if not len(population):
        return population
    kept = cells.run(
        "compress", moment_set=moment_set, **point_arrays(population), sizes={"kept": len(moment_set)}
    )
    report_domain(moment_set, population, kept["status"].item())
    slots = {"dry_diameter": kept["new_diameter"], "kappa": kept["new_kappa"], "number": kept["new_number"]}
    return points_in_use(slots, population.temperature)
