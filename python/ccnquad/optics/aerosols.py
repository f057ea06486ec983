"""The optics of particles and of lognormal modes."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ccnquad._bridge import cells
from ccnquad._bridge.axes import run_along
from ccnquad._support import checks
from ccnquad.optics.refraction import Light, Refraction, find_light
from ccnquad.physics.kohler import PARTMC_CONSTANTS, Constants
from ccnquad.population import Population


def optics(
    population: Population,
    refraction: Refraction,
    *,
    relative_humidity: ArrayLike = 0.0,
    temperature: ArrayLike | None = None,
    constants: Constants = PARTMC_CONSTANTS,
) -> Light:
    """What particles do to light, by Mie theory for each as a core in a shell.

    The population needs a composition, as from ``read(path, composition=True)``. Its particles hold the water of
    equilibrium at ``relative_humidity`` (0 to 1) and ``temperature`` (K), which is the population's by default.
    """
    checks.instance("population", population, Population)
    checks.instance("constants", constants, Constants)
    if (composition := population.composition) is None:
        raise ValueError("the population has no composition; read it with composition=True")
    run = partial(
        cells.run,
        "optics_of_points",
        number=population.number,
        dry_diameter=population.dry_diameter,
        kappa=population.kappa,
        volume=np.divide(composition.mass, composition.density),
        temperature=population.temperature if temperature is None else temperature,
        constants=constants,
    )
    return find_light(run, refraction, composition.species, relative_humidity, exact=True)


def optics_of_modes(
    number: ArrayLike,
    median_diameter: ArrayLike,
    sigma: ArrayLike,
    kappa: ArrayLike,
    volume: Mapping[str, ArrayLike],
    refraction: Refraction,
    *,
    relative_humidity: ArrayLike = 0.0,
    temperature: ArrayLike = checks.DEFAULT_TEMPERATURE,
    exact: bool = False,
    constants: Constants = PARTMC_CONSTANTS,
    axis: int = -1,
    threads: int = 1,
) -> Light:
    """What each cell's lognormal modes do to light. All particles of a mode have its composition.

    The modes are those of `ccn_from_modes`. ``volume`` gives, by species, the proportions of each mode's dry volume.
    With ``exact``, Mie theory is solved for many sizes in place of the tables.
    """
    checks.instance("volume", volume, Mapping)
    checks.instance("constants", constants, Constants)
    modes = {"number": number, "median_diameter": median_diameter, "sigma": sigma, "kappa": kappa}
    shares = {f"volume[{name!r}]": cells.numbers(f"volume[{name!r}]", each) for name, each in volume.items()}
    shares = {name: np.moveaxis(each, axis, -1) if each.ndim > 1 else each for name, each in shares.items()}
    count = max(
        np.shape(each)[axis if np.ndim(each) > 1 else 0] if np.ndim(each) else 1 for each in modes.values()
    )
    table = np.empty((*checks.broadcast_shape({**shares, "the modes": np.empty(count)}), len(shares)))
    for column, each in enumerate(shares.values()):
        table[..., column] = each
    others: dict[str, Any] = {
        "volume": table,
        "temperature": temperature,
        "constants": constants,
        "threads": threads,
    }
    run = partial(run_along, "optics_of_modes", modes, axis, **others)
    return find_light(run, refraction, list(volume), relative_humidity, exact, axis)
