"""Read a live PyPartMC ``AeroState``, without importing PyPartMC."""

from typing import Any

import numpy as np

from ccnquad.io import composition
from ccnquad.io.request import Request
from ccnquad.population import Population


def is_aero_state(source: object) -> bool:
    """Tell whether ``source`` is an ``AeroState``."""
    return any(kind.__name__ == "AeroState" for kind in type(source).__mro__)


def read_aero_state(state: Any, request: Request) -> Population:
    """Take dry volume and κ from PartMC itself, which knows the species but not the temperature."""
    temperature = request.default_temperature()
    if len(state) == 0:
        return Population([], [], [], temperature)
    try:
        particles = map(state.particle, range(len(state)))
        volume, kappa = np.array([(each.dry_volume, each.solute_kappa) for each in particles]).T.copy()
    except RuntimeError as error:
        raise ValueError(
            "PartMC cannot give this state's kappa, which needs a water species named H2O and no species "
            "with both ions and kappa; save it with PyPartMC.output_state and read the file"
        ) from error
    diameter, kappas = composition.size_and_kappa(volume, volume * kappa, request)
    return Population(diameter, kappas, state.num_concs, temperature)
