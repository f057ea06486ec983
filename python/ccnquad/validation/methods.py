"""The representations that are compared: moment sets and baselines."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Final, Literal

from ccnquad._support.checks import FloatArray
from ccnquad.moments.kernels import number_rows
from ccnquad.moments.moment_set import MomentSet
from ccnquad.moments.tables import sizes
from ccnquad.physics.kohler import Constants
from ccnquad.points.linear_program import quadrature
from ccnquad.population import Population
from ccnquad.spectrum.reconstruction import ccn_spectrum
from ccnquad.validation import baselines, mode_fits

# Each family's name, function, numbers per part, description and counts of parts.
_BASELINES: Final = (
    ("bins", baselines.size_bins, 3, "internally mixed size bins", (8, 15, 40)),
    ("modes", mode_fits.fit_particles, 4, "modes fitted to the particles", (3, 4)),
    ("fit", mode_fits.fit_spectrum, 3, "modes fitted to the spectrum", (3, 4)),
)
_FEWEST_CLASSES: Final = 3


@dataclass(frozen=True)
class Method:
    """One way to store a population, and ``fraction(population, supersaturations)`` that it gives back."""

    name: str
    description: str
    numbers_stored: int
    baseline: bool
    constants: Constants
    fraction: Callable[[Population, FloatArray], FloatArray]


def methods_for(moment_sets: Sequence[MomentSet]) -> list[Method]:
    """Each set, then the baselines, which take the first set's constants. No two share a name."""
    constants, found = moment_sets[0].constants, []
    for given in moment_sets:
        guided = partial(_reconstruct, given, "guided")
        found.append(Method(given.name, "moments", len(given), False, given.constants, guided))
        # A set that holds its reconstruction's kernels has the same spectrum at every vertex.
        if sizes(given).points > len(given):
            paper = partial(_reconstruct, given, "paper")
            found.append(
                replace(
                    found[-1],
                    name=f"{given.name}/paper",
                    description="moments, the paper's LP",
                    fraction=paper,
                )
            )
    # A histogram holds no volume, so it runs both with as many numbers as a set and with as many classes.
    sizes_of_sets = {max(len(given), _FEWEST_CLASSES) for given in moment_sets}
    families = {len(number_rows(given.kernels)) for given in moment_sets}
    classes = sorted(count for count in sizes_of_sets | families if count >= _FEWEST_CLASSES)
    for name, function, each, words, counts in (
        *_BASELINES,
        ("hist", baselines.histogram, 1, "classes of s_c", classes),
    ):
        for count in counts:
            fraction = partial(function, constants=constants, count=count)
            found.append(
                Method(f"{name}{count}", f"{count} {words}", each * count, True, constants, fraction)
            )
    named: dict[str, Method] = {}
    for method in found:
        name = method.name
        while name in named:
            name += "*"
        named[name] = replace(method, name=name)
    return list(named.values())


def _reconstruct(
    moment_set: MomentSet, method: Literal["guided", "paper"], population: Population, levels: FloatArray
) -> FloatArray:
    points = quadrature(moment_set, moment_set.moments(population), population.temperature, method)
    return ccn_spectrum(points, levels, moment_set) / population.total_number
