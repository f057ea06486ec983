"""The Fortran kernels for N-dimensional fields of cells.

``axis`` is the axis along which a cell's modes, bins, points or moments lie; results have their own items
along the same axis. ``temperature`` (K) is one value or one per cell, as are ``pressure`` (Pa), ``updraft``
and ``spread`` (m/s) and ``relative_humidity`` (0 to 1). ``supersaturation`` (percent) is one-dimensional.
Each result holds a `Status` per cell: a bad cell gets NaN and spoils no other. ``threads`` share the cells
and do not change the result.

In the functions that take no moment set, a one-dimensional input, such as ``sigma``, lies along ``axis``
and holds for all cells.
"""

from ccnquad._bridge.library import Status
from ccnquad.activation.droplets import activate_bins, activate_modes, activate_moments, activate_points
from ccnquad.activation.equilibrium import aerosol_water, ccn_from_bins, ccn_from_modes, wet_diameter
from ccnquad.moments.fields import Ccn as Ccn
from ccnquad.moments.fields import Moments as Moments
from ccnquad.moments.fields import Points as Points
from ccnquad.moments.fields import (
    ccn_from_moments,
    ccn_from_points,
    compress,
    moments_from_points,
    points_from_moments,
)
from ccnquad.optics.aerosols import optics_of_modes

__all__ = [
    "Status",
    "activate_bins",
    "activate_modes",
    "activate_moments",
    "activate_points",
    "aerosol_water",
    "ccn_from_bins",
    "ccn_from_modes",
    "ccn_from_moments",
    "ccn_from_points",
    "compress",
    "moments_from_points",
    "optics_of_modes",
    "points_from_moments",
    "wet_diameter",
]
