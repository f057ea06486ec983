"""Labels moments with their kernels and their set, and checks such labels."""

import re
from collections.abc import Hashable
from typing import Final

import numpy as np
import xarray as xr

from ccnquad import fields
from ccnquad._support import checks
from ccnquad._support.checks import FloatArray
from ccnquad.moments.kernels import PARAMETERS
from ccnquad.moments.moment_set import MomentSet
from ccnquad.xarray._blocks import require_dimension

# Sets with the same kernels may differ in centres, widths and constants, which the moments of this population
# (diameters, κ, numbers) show. Users' files hold those moments, so the population must never change.
_PROBE: Final = (np.geomspace(3e-9, 3e-6, 16), np.resize([0.02, 0.6, 0.15], 16), np.linspace(2.0, 1.0, 16))
_KERNEL_LABEL: Final = re.compile(rf"(?:{'|'.join(PARAMETERS)})(?:\([-\d, ]+\))?")


def moment_coordinate(moment_set: MomentSet) -> xr.Variable:
    """The coordinate ``moment`` of this set's moments."""
    checks.instance("moment_set", moment_set, MomentSet)
    attributes = {"moment_set": moment_set.name, "moment_set_signature": _signature(moment_set)}
    return xr.Variable("moment", [str(kernel) for kernel in moment_set.kernels], attributes)


def in_set_order(moment_set: MomentSet, moments: xr.DataArray, dim: Hashable) -> xr.DataArray:
    """The moments in the order of the set's kernels. With labels that are not ours, they are taken to be so."""
    checks.instance("moment_set", moment_set, MomentSet)
    require_dimension("moments", moments, dim)
    if dim not in moments.coords:
        return moments
    coordinate, wanted = moments[dim], [str(kernel) for kernel in moment_set.kernels]
    if coordinate.dtype.kind in "iuf":
        if np.any(coordinate.values[1:] <= coordinate.values[:-1]):
            raise ValueError(f"the coordinate {dim!r} of moments does not rise, so their order is in doubt")
        return moments
    labels = [label.decode() if isinstance(label, bytes) else str(label) for label in coordinate.values]
    ours = [label for label in labels if _KERNEL_LABEL.fullmatch(label)]
    if ours != labels:
        if any(label in ours and label != kernel for label, kernel in zip(labels, wanted, strict=False)):
            raise ValueError(
                f"moments are labelled {labels}, but moment set {moment_set.name!r} has {wanted}"
            )
        return moments
    source = f" (they are marked {name!r})" if (name := coordinate.attrs.get("moment_set")) else ""
    mismatch = f"moments are not those of moment set {moment_set.name!r}{source}"
    if sorted(labels) != sorted(wanted):
        raise ValueError(f"{mismatch}: they are labelled {labels}, and its kernels are {wanted}")
    expected = _signature(moment_set)
    signature = np.atleast_1d(coordinate.attrs.get("moment_set_signature", expected))
    if signature.shape != expected.shape or not np.allclose(signature, expected, rtol=1e-6, atol=0):
        raise ValueError(f"{mismatch}: the kernels have other centres, widths, units or constants")
    return moments.isel({dim: [labels.index(label) for label in wanted]})


def _signature(moment_set: MomentSet) -> FloatArray:
    """The probe's moments, in an order that does not depend on that of the kernels."""
    order = np.argsort([str(kernel) for kernel in moment_set.kernels])
    return fields.moments_from_points(moment_set, *_PROBE).moments[order]
