"""Expected values that owe nothing to the library."""

import numpy as np
from scipy.special import ndtr

CAM_SUPERSATURATIONS = np.array([0.02, 0.05, 0.1, 0.2, 0.5, 1.0])


def activation_diameter(supersaturation, kappa, kelvin):
    """The dry diameter whose Köhler curve peaks at this supersaturation (percent), by brute force."""
    growth = 1 + np.geomspace(1e-4, 1e3, 4000)
    log_activity = -np.log1p(kappa / (growth**3 - 1))
    # Each growth factor is in equilibrium for one dry diameter. Larger particles than all these activate.
    return np.max(kelvin / growth / (np.log1p(supersaturation / 100) - log_activity))


def mode_ccn(number, median, sigma, kappa, temperature, surface_tension=0.073):
    """CCN of one lognormal mode at CAM's supersaturations."""
    kelvin = 4 * surface_tension * 0.018 / (8.314472 * temperature * 1000)
    cut = np.array([activation_diameter(s, kappa, kelvin) for s in CAM_SUPERSATURATIONS])
    return number * ndtr(np.log(median / cut) / np.log(sigma))
