"""Read a live PyPartMC ``AeroState``, without importing PyPartMC."""

from typing import Any

import numpy as np

from ccnquad.io import composition
from ccnquad.io.request import Request
from ccnquad.io.series import Records, Series, particle_series
from ccnquad.population import Composition

_PROBE_VOLUME = 1e-21  # m³


def is_aero_state(source: object) -> bool:
    """Tell whether ``source`` is an ``AeroState``."""
    return any(kind.__name__ == "AeroState" for kind in type(source).__mro__)


def read_aero_state(state: Any, request: Request) -> Series:
    """Take dry volume and κ from PartMC itself, which knows the species but not the temperature."""
    temperature = request.default_temperature()
    request.records(1, "state")
    if len(state) == 0:
        none = np.empty(0)
        kept = Composition((), none, none, np.empty((0, 0))) if request.composition else None
        return particle_series(none, none, none, temperature, Records(), kept)
    try:
        # Without water this fails quietly, and kappa with an assertion.
        state.particle(0).species_mass("H2O")
        particles = map(state.particle, range(len(state)))
        rows = [(each.dry_volume, each.solute_kappa, getattr(each, "is_frozen", 0)) for each in particles]
    except RuntimeError as error:
        raise ValueError(
            "PartMC cannot give this state's kappa, which needs a water species named H2O and no species "
            "with both ions and kappa; save it with PyPartMC.output_state and read the file"
        ) from error
    volume, kappa, frozen = np.array(rows).T.copy()
    diameter, kappas = composition.size_and_kappa(volume, volume * kappa, request)
    number = np.array(state.num_concs)
    # The state does not show its fractal dimension, but PartMC's own diameters do.
    if not np.allclose(state.dry_diameters, diameter, rtol=1e-9, atol=0):
        composition.note_fractal("", request)
    composition.note_frozen(frozen, number, request)
    kept = _composition(state, request) if request.composition else None
    return particle_series(diameter, kappas, number, temperature, Records(), kept)


def _composition(state: Any, request: Request) -> Composition:
    """Learn each species from a particle made of it alone. ``state.particle`` gives a copy to change."""
    mass = np.array([state.particle(index).species_masses for index in range(len(state))])
    count, probe = mass.shape[1], state.particle(0)
    names = getattr(request.composition, "species", None)
    if names is None:
        names = [f"species_{index + 1}" for index in range(count)]
        request.notes.append("a state does not show its species' names; give its AeroData as composition")
    if len(names) != count:
        raise ValueError(f"the AeroData has {len(names)} species, but the state has {count}")
    dry = {}
    for index in range(count):
        probe.set_vols((_PROBE_VOLUME * np.eye(count)[index]).tolist())
        if probe.dry_volume > 0:
            dry[index] = probe.density, probe.solute_kappa
    return composition.of_species(names, dry, mass[:, list(dry)])
