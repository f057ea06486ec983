"""Three families of random lognormal mixtures, whose CCN has a closed form. They are invented, not model output.

- ``ambient``: accumulation, Aitken and coarse modes, and fresh carbon half of the time.
- ``nucleation``: the same, with 3 to 300 new particles for each one of the accumulation mode.
- ``mam4``: four modes with MAM4's widths. Each mode's number is drawn on its own, as in a global model's cells.
"""

from dataclasses import dataclass
from typing import Final

import numpy as np
from numpy.typing import ArrayLike

from ccnquad._support import checks
from ccnquad._support.checks import FloatArray
from ccnquad.physics.kohler import PARTMC_CONSTANTS, Constants, activation_diameter
from ccnquad.population import Population

FAMILIES: Final = ("ambient", "nucleation", "mam4")

# In standard deviations. The upper end holds the volume of the widest mode, and the few CCN of a crowd of nuclei.
_REACH: Final = (-5.5, 7.0)


@dataclass(frozen=True, eq=False)
class Mixture:
    """Lognormal modes: each one's number (m⁻³), median dry diameter (m), geometric standard deviation and κ."""

    number: FloatArray
    median_diameter: FloatArray
    sigma: FloatArray
    kappa: FloatArray
    temperature: float = checks.DEFAULT_TEMPERATURE

    @property
    def total_number(self) -> float:
        """Number concentration of all particles, m⁻³."""
        return float(self.number.sum())

    def ccn(self, supersaturation: ArrayLike, *, constants: Constants = PARTMC_CONSTANTS) -> FloatArray:
        """Exact CCN in m⁻³ at each supersaturation (percent)."""
        from scipy.special import ndtr

        levels = checks.supersaturation(supersaturation)[..., np.newaxis]
        smallest = activation_diameter(levels, self.kappa, self.temperature, constants=constants)
        return np.asarray(ndtr(np.log(self.median_diameter / smallest) / np.log(self.sigma)) @ self.number)

    def population(self, points_per_mode: int = 4000) -> Population:
        """The modes as points that are evenly spaced in ln D.

        With the default, CCN counted in the points has a CCN error of about 0.1 %. Smooth moments need far fewer.
        """
        score = np.linspace(*_REACH, points_per_mode)
        weight = np.exp(-(score**2) / 2)
        return Population(
            (self.median_diameter[:, np.newaxis] * self.sigma[:, np.newaxis] ** score).ravel(),
            np.repeat(self.kappa, points_per_mode),
            np.outer(self.number, weight / weight.sum()).ravel(),
            self.temperature,
        )


def mixtures(family: str, seed: int, count: int) -> list[Mixture]:
    """The first ``count`` mixtures that ``seed`` gives in one of `FAMILIES`."""
    if family not in FAMILIES:
        raise ValueError(f"family {family!r} is not one of {', '.join(FAMILIES)}")
    random = np.random.default_rng([seed, sum(family.encode())])
    return [_draw(family, random) for _ in range(count)]


def _draw(family: str, random: np.random.Generator) -> Mixture:
    """Published figures depend on the order of these draws."""

    def between(low: float, high: float) -> float:
        return float(np.exp(random.uniform(np.log(low), np.log(high))))

    width, accumulation = random.uniform, between(3e7, 3e9)
    if family == "mam4":
        modes = [
            (between(1e7, 3e9), between(7e-8, 2e-7), 1.8, between(0.1, 0.8)),
            (between(3e7, 1e10), between(1.6e-8, 4.7e-8), 1.6, between(0.15, 0.8)),
            (between(1e4, 1e7), between(1.25e-6, 3.6e-6), 1.8, between(0.07, 1.16)),
            (between(1e6, 3e9), between(3.1e-8, 9e-8), 1.6, between(1e-10, 1e-2)),
        ]
    else:
        modes = [
            (accumulation, between(8e-8, 2.2e-7), width(1.4, 1.9), between(0.1, 0.8)),
            (accumulation * between(0.2, 10), between(2e-8, 6e-8), width(1.35, 1.8), between(0.1, 0.7)),
            (accumulation * between(1e-4, 3e-2), between(5e-7, 2e-6), width(1.7, 2.1), between(0.03, 1.16)),
        ]
        if random.random() < 0.5:
            modes.append(
                (accumulation * between(0.05, 3), between(4e-8, 1e-7), width(1.5, 1.8), between(1e-4, 0.05))
            )
    if family == "nucleation":
        modes.append(
            (accumulation * between(3, 300), between(2e-9, 1e-8), width(1.2, 1.6), between(0.2, 0.7))
        )
    number, median_diameter, sigma, kappa = np.array(modes).T.copy()
    return Mixture(number, median_diameter, sigma, kappa)
