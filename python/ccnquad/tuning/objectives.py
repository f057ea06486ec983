"""What the search may minimise."""

from collections.abc import Callable
from typing import Final

import numpy as np

from ccnquad._support.checks import FloatArray
from ccnquad.validation import metrics


def _bounded(relative_error: FloatArray) -> FloatArray:
    """A population without CCN adds nothing, and none adds more than a failure does."""
    return np.asarray(np.minimum(np.nan_to_num(relative_error), 1))


# By the name that --objective takes: the words for it, and its value for each population.
OBJECTIVES: Final[dict[str, tuple[str, Callable[[metrics.Errors], FloatArray]]]] = {
    "both": ("sum of CCN and fraction errors", lambda errors: _bounded(errors.ccn) + errors.fraction),
    "ccn": ("CCN error", lambda errors: _bounded(errors.ccn)),
    "whole": ("sum of sweep and fraction errors", lambda errors: _bounded(errors.sweep) + errors.fraction),
    "sweep": ("sweep error", lambda errors: _bounded(errors.sweep)),
    "error": ("fraction error", lambda errors: errors.fraction),
    "epsilon": ("epsilon", lambda errors: errors.epsilon),
}


def words(objective: str) -> str:
    """What to call the objective in a sentence."""
    return OBJECTIVES[objective][0]


def errors_of(reconstructed: FloatArray, counted: FloatArray) -> metrics.Errors:
    """`metrics.errors`, where a spectrum that failed (NaN) counts as wholly wrong."""
    return metrics.errors(np.where(np.isnan(reconstructed), counted + 1, reconstructed), counted)


def measure(objective: str, reconstructed: FloatArray, counted: FloatArray) -> FloatArray:
    """The objective for each population, from activated fractions at `metrics.ALL_SUPERSATURATIONS`."""
    return OBJECTIVES[objective][1](errors_of(reconstructed, counted))
