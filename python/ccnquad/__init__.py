"""CCN spectra of aerosol populations from a few weighted points.

The names in ``__all__`` and those that the manual documents are stable. Everything else is internal.
"""

from ccnquad import dynamics, fields
from ccnquad._bridge.library import VERSION as _VERSION
from ccnquad._support.checks import CcnquadWarning
from ccnquad.activation.cloud import Air, Cloud, activate
from ccnquad.io import read, read_series, write
from ccnquad.moments.kernels import Kernel
from ccnquad.moments.moment_set import MomentSet
from ccnquad.optics.aerosols import optics
from ccnquad.optics.refraction import Light, Refraction
from ccnquad.physics.kohler import (
    Constants,
    activation_diameter,
    critical_supersaturation,
    critical_wet_diameter,
)
from ccnquad.points.compression import compress
from ccnquad.points.linear_program import quadrature
from ccnquad.population import Composition, Population
from ccnquad.sections import Layout, Sections, Species
from ccnquad.spectrum.bounds import ccn_bounds
from ccnquad.spectrum.reconstruction import activated_share, ccn_density, ccn_spectrum

__version__ = _VERSION

__all__ = [
    "Air",
    "CcnquadWarning",
    "Cloud",
    "Composition",
    "Constants",
    "Kernel",
    "Layout",
    "Light",
    "MomentSet",
    "Population",
    "Refraction",
    "Sections",
    "Species",
    "activate",
    "activated_share",
    "activation_diameter",
    "ccn_bounds",
    "ccn_density",
    "ccn_spectrum",
    "compress",
    "critical_supersaturation",
    "critical_wet_diameter",
    "dynamics",
    "fields",
    "optics",
    "quadrature",
    "read",
    "read_series",
    "write",
]
