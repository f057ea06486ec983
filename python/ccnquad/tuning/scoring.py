"""A candidate's fitness, through the routines that hosts and users call."""

from typing import Final

import numpy as np

from ccnquad import fields
from ccnquad._support.checks import FloatArray
from ccnquad.moments.moment_set import MomentSet
from ccnquad.points.linear_program import quadrature
from ccnquad.spectrum.reconstruction import ccn_spectrum
from ccnquad.tuning.objectives import measure
from ccnquad.tuning.pools import Candidate, Domain
from ccnquad.tuning.survey import Cases
from ccnquad.validation.metrics import ALL_SUPERSATURATIONS

# Added to a score for each population whose moments the candidate cannot match. No objective reaches it.
PENALTY: Final = 100.0
# Populations between two looks at the cutoff.
_STRIDE: Final = 8


def score(domain: Domain, objective: str, cutoff: float, entry: tuple[Candidate, Cases]) -> float:
    """The mean of the objective, plus penalties. Work stops once the score is sure to exceed ``cutoff``."""
    candidate, cases = entry
    try:
        moment_set = domain.moment_set(candidate)
    except ValueError:
        return PENALTY * (len(cases) + 1)
    total = 0.0
    for part in cases.parts(_STRIDE):
        ccn, status = host_spectra(moment_set, part)
        total += measure(objective, ccn, part.counted).sum() / len(cases) + PENALTY * np.count_nonzero(status)
        if total > cutoff:
            break
    return float(total)


def candidate_spectra(domain: Domain, entry: tuple[Candidate, Cases]) -> FloatArray:
    """`host_spectra` without the statuses."""
    return host_spectra(domain.moment_set(entry[0]), entry[1]).ccn


def host_spectra(moment_set: MomentSet, cases: Cases) -> fields.Ccn:
    """Activated fractions as a Fortran host gets them."""
    return fields.ccn_from_moments(moment_set, cases.moments, ALL_SUPERSATURATIONS, cases.temperature)


def quadrature_spectra(moment_set: MomentSet, cases: Cases) -> FloatArray:
    """Activated fractions by way of the quadrature, as ``ccnquad validate`` gets them. NaN where that fails."""
    spectra = np.full(cases.counted.shape, np.nan)
    for spectrum, moments, temperature in zip(spectra, cases.moments, cases.temperature, strict=True):
        try:
            spectrum[:] = ccn_spectrum(
                quadrature(moment_set, moments, temperature), ALL_SUPERSATURATIONS, moment_set
            )
        except ValueError:
            continue
    return spectra
