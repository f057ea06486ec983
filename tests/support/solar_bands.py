"""Fourteen solar bands as in RRTMG, with made-up indices that span the range of a climate model's."""

import numpy as np

WAVELENGTH = 1e-6 * np.array(
    [3.46, 2.79, 2.33, 2.05, 1.78, 1.46, 1.27, 1.01, 0.7, 0.53, 0.39, 0.3, 0.23, 8.0]
)


def _index(far, near, visible, ultraviolet):
    """From the values at 3.46, 2.79 and 8 µm, and those at 2.33, 0.7 and 0.23 µm, between which it runs smoothly."""
    place, known = -np.log(WAVELENGTH[2:-1]), -np.log([2.33e-6, 0.7e-6, 0.23e-6])
    anchors = np.array([near, visible, ultraviolet])
    between = np.interp(place, known, anchors.real) + 1j * np.exp(
        np.interp(place, known, np.log(anchors.imag))
    )
    return np.array([*far[:2], *between, far[2]])


_ORGANIC = _index([1.4 + 0.02j, 1.42 + 0.04j, 1.3 + 0.1j], 1.42 + 0.01j, 1.53 + 0.007j, 1.53 + 0.03j)
INDEX = {
    "water": _index([1.4 + 0.02j, 1.15 + 0.12j, 1.3 + 0.04j], 1.28 + 7e-4j, 1.33 + 3e-8j, 1.38 + 4e-8j),
    "SO4": _index([1.38 + 0.16j, 1.27 + 0.06j, 1.2 + 0.55j], 1.36 + 2e-3j, 1.43 + 2e-8j, 1.48 + 1e-8j),
    "ARO1": _ORGANIC,
    "Na": _index([1.48 + 2e-3j, 1.5 + 8e-3j, 1.48 + 0.02j], 1.43 + 3e-3j, 1.49 + 2e-7j, 1.51 + 1e-5j),
    "OIN": _index([1.48 + 0.02j, 1.47 + 0.04j, 1.18 + 0.1j], 1.5 + 6e-3j, 1.53 + 1e-3j, 1.53 + 0.03j),
    "OC": _ORGANIC,
    "BC": np.full(14, 1.95 + 0.79j),
}
