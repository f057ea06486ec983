"""CCN spectra of aerosol populations from a few weighted points."""

from ccnquad.checks import CcnquadWarning
from ccnquad.io import read
from ccnquad.population import Population

__all__ = ["CcnquadWarning", "Population", "read"]
