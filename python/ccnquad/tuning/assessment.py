"""How good a tuned set or layout is: against a preset, and against random candidates."""

from collections.abc import Sequence
from typing import Final, NamedTuple

import numpy as np

from ccnquad._support import notices
from ccnquad._support.checks import FloatArray
from ccnquad.tuning import objectives
from ccnquad.validation.metrics import SUPERSATURATIONS, median_and_p95

# A preset must be better by this share to be worth a warning.
_NOTICEABLE: Final = 0.01


class Group(NamedTuple):
    """Several candidates: each one's mean of the objective, and its spectrum for one population."""

    means: FloatArray
    spectra: FloatArray


class Comparison(NamedTuple):
    """Tuned and random candidates on the populations of ``part``. ``name`` and ``counted`` are of the one shown."""

    tuned: Group
    random: Group
    part: str
    name: str
    counted: FloatArray


def compare(
    tuned: FloatArray,
    random: FloatArray,
    counted: FloatArray,
    objective: str,
    part: str,
    names: Sequence[str],
) -> Comparison:
    """Compare spectra, as (candidate, population, level). The population shown is the best candidate's median."""
    shown = np.argsort(objectives.measure(objective, tuned[0], counted), kind="stable")[len(counted) // 2]
    drawn = slice(SUPERSATURATIONS.size)
    first, second = (
        Group(objectives.measure(objective, spectra, counted).mean(axis=1), spectra[:, shown, drawn])
        for spectra in (tuned, random)
    )
    return Comparison(first, second, part, names[shown], counted[shown, drawn])


def error_figures(spectra: FloatArray, counted: FloatArray, objective: str) -> dict[str, float]:
    """The errors over populations, under the keys of a tuned file. With no CCN, there are no relative errors."""
    errors = objectives.errors_of(spectra, counted)
    relative = {
        f"{statistic}_{name}_error": value
        for name, values in (("ccn", errors.ccn), ("sweep", errors.sweep))
        for statistic, value in zip(("median", "p95"), median_and_p95(values), strict=True)
    }
    return {
        **{key: value for key, value in relative.items() if not np.isnan(value)},
        "mean_error": float(errors.fraction.mean()),
        "p95_error": float(np.percentile(errors.fraction, 95)),
        "max_error": float(errors.fraction.max()),
        "mean_epsilon": float(errors.epsilon.mean()),
        "mean_objective": float(objectives.measure(objective, spectra, counted).mean()),
    }


def warn_if_beaten(tuned: dict[str, float], preset: dict[str, float], name: str, noun: str) -> None:
    """Take the `error_figures` of the held-out populations."""
    if preset["mean_objective"] < (1 - _NOTICEABLE) * tuned["mean_objective"]:
        notices.warn(f"{name} is more accurate than the tuned {noun} on the held-out populations")
