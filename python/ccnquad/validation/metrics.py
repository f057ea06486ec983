"""How far a reconstructed spectrum is from the counted one. docs/explanation/accuracy.md defines the measures.

Each takes spectra along the last axis, and keeps any leading axes.
"""

from typing import Final, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ccnquad._support.checks import FloatArray

SUPERSATURATIONS: Final[FloatArray] = np.logspace(-2, 1, 61)  # percent
SUPERSATURATIONS.flags.writeable = False

CCN_SUPERSATURATIONS: Final = (0.1, 0.2, 0.5, 1.0)  # percent
CAM_SUPERSATURATIONS: Final = (0.02, 0.05, *CCN_SUPERSATURATIONS)  # percent
SWEEP_SUPERSATURATIONS: Final[FloatArray] = np.logspace(-1, 0, 41)  # percent; every other one is among the 61
SWEEP_SUPERSATURATIONS.flags.writeable = False
# Where `errors` wants a spectrum: the 61, the rest of the sweep, then CAM's six.
ALL_SUPERSATURATIONS: Final[FloatArray] = np.r_[
    SUPERSATURATIONS, SWEEP_SUPERSATURATIONS[1::2], CAM_SUPERSATURATIONS
]
ALL_SUPERSATURATIONS.flags.writeable = False
_SWEEP_PLACES: Final = np.abs(ALL_SUPERSATURATIONS - SWEEP_SUPERSATURATIONS[:, np.newaxis]).argmin(axis=1)

# A level with less than this share of the CCN at 1 % is judged against the share: a few particles decide its count.
_LEAST_SHARE: Final = 0.01


class Errors(NamedTuple):
    """Every measure. ``relative`` is signed, has a last axis of CAM's supersaturations, and is NaN with no CCN."""

    ccn: FloatArray
    fraction: FloatArray
    epsilon: FloatArray
    relative: FloatArray
    sweep: FloatArray


def errors(reconstructed: ArrayLike, counted: ArrayLike) -> Errors:
    """Every measure, from activated fractions at `ALL_SUPERSATURATIONS`."""
    given, known = _spectra(reconstructed, counted, ALL_SUPERSATURATIONS.size)

    def at(places: slice | NDArray[np.intp]) -> tuple[FloatArray, FloatArray]:
        return given[..., places], known[..., places]

    given_cam, known_cam = at(slice(-len(CAM_SUPERSATURATIONS), None))
    return Errors(
        ccn=ccn_error(*at(slice(-len(CCN_SUPERSATURATIONS), None))),
        fraction=fraction_error(*at(slice(SUPERSATURATIONS.size))),
        epsilon=epsilon(*at(slice(SUPERSATURATIONS.size))),
        relative=_relative_to(known_cam, given_cam - known_cam),
        sweep=sweep_error(*at(_SWEEP_PLACES)),
    )


def ccn_error(reconstructed: ArrayLike, counted: ArrayLike) -> FloatArray:
    """The largest relative error of CCN at `CCN_SUPERSATURATIONS`, as a fraction.

    Both spectra are in any one unit. The result is NaN where the count has no CCN at 1 %.
    """
    return _largest_relative(*_spectra(reconstructed, counted, len(CCN_SUPERSATURATIONS)))


def sweep_error(reconstructed: ArrayLike, counted: ArrayLike) -> FloatArray:
    """`ccn_error` at `SWEEP_SUPERSATURATIONS`, which are too many for a method to be fitted to each."""
    return _largest_relative(*_spectra(reconstructed, counted, SWEEP_SUPERSATURATIONS.size))


def _largest_relative(given: FloatArray, known: FloatArray) -> FloatArray:
    scale = np.maximum(known, _LEAST_SHARE * known[..., -1:])
    largest: FloatArray = np.abs(_relative_to(scale, given - known)).max(axis=-1)
    return largest


def fraction_error(reconstructed: ArrayLike, counted: ArrayLike) -> FloatArray:
    """The largest absolute difference between activated fractions at `SUPERSATURATIONS`."""
    given, known = _spectra(reconstructed, counted, SUPERSATURATIONS.size)
    largest: FloatArray = np.abs(given - known).max(axis=-1)
    return largest


def epsilon(reconstructed: ArrayLike, counted: ArrayLike) -> FloatArray:
    """The ε of Fierce & McGraw (2017): the squared difference in activated fraction, integrated over s in percent."""
    given, known = _spectra(reconstructed, counted, SUPERSATURATIONS.size)
    return np.asarray(np.trapezoid((given - known) ** 2, SUPERSATURATIONS))[()]


def median_and_p95(errors: ArrayLike) -> tuple[float, float]:
    """The median and 95th percentile of the errors that are defined; NaN if none is."""
    values = np.asarray(errors, np.float64)
    defined = values[~np.isnan(values)]
    median, p95 = np.percentile(defined, [50, 95]) if defined.size else (np.nan, np.nan)
    return float(median), float(p95)


def _spectra(reconstructed: ArrayLike, counted: ArrayLike, levels: int) -> tuple[FloatArray, FloatArray]:
    given, known = np.asarray(reconstructed, np.float64), np.asarray(counted, np.float64)
    for name, values in (("reconstructed", given), ("counted", known)):
        if values.shape[-1:] != (levels,):
            raise ValueError(
                f"{name} has shape {values.shape}, but its last axis must hold this measure's {levels} supersaturations"
            )
    return given, known


def _relative_to(counted: FloatArray, difference: FloatArray) -> FloatArray:
    """``difference / counted``, and NaN where nothing was counted."""
    # A count this far below any particle's weight in a simulation would only overflow the ratio.
    return difference / np.where(counted > 1e-100, counted, np.nan)
