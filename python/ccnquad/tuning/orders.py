"""The exhaustive search for the Legendre orders of ln s_c from which a spectrum is best rebuilt."""

from functools import cache
from itertools import combinations
from typing import Any, Final

import numpy as np

from ccnquad import fields
from ccnquad._support.checks import FloatArray
from ccnquad.moments.moment_set import MomentSet
from ccnquad.tuning.objectives import measure
from ccnquad.tuning.pools import NUMBER
from ccnquad.validation.metrics import ALL_SUPERSATURATIONS

CHOICES: Final = tuple(combinations(range(10), 6))
PAPER_CHOICE: Final = (0, 1, 3, 4, 7, 8)


def errors(
    points: tuple[FloatArray, FloatArray, FloatArray], temperature: float, counted: FloatArray, objective: str
) -> FloatArray:
    """The objective for each of `CHOICES`, given the exact moments of points whose numbers add up to one."""
    spectra = [
        fields.ccn_from_points(each, *points, ALL_SUPERSATURATIONS, temperature).ccn for each in _sets()
    ]
    return measure(objective, np.array(spectra), counted)


def ranking(mean_errors: FloatArray) -> dict[str, Any]:
    """The best choice, and where the paper's stands.

    Number is always kept, so a choice without order 0 has one constraint more than the paper's.
    """
    paper = mean_errors[CHOICES.index(PAPER_CHOICE)]
    with_zero = mean_errors[[0 in choice for choice in CHOICES]]
    return {
        "best": list(CHOICES[mean_errors.argmin()]),
        "best_mean": float(mean_errors.min()),
        "paper": list(PAPER_CHOICE),
        "paper_mean": float(paper),
        "paper_rank": int((mean_errors < paper).sum()) + 1,
        "choices": len(CHOICES),
        "paper_rank_with_order_0": int((with_zero < paper).sum()) + 1,
        "choices_with_order_0": len(with_zero),
    }


@cache
def _sets() -> list[MomentSet]:
    return [
        MomentSet(name="orders", kernels=(NUMBER,), reconstruction_orders=choice, grid=(2, 2))
        for choice in CHOICES
    ]
