"""The Fortran module's view of a moment set, for the linear programs and the figures."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ccnquad._bridge import cells, library
from ccnquad._support import checks
from ccnquad._support.checks import FloatArray
from ccnquad.moments.kernels import number_rows
from ccnquad.moments.moment_set import MomentSet
from ccnquad.population import Population, point_arrays


class Density(NamedTuple):
    """The bivariate maximum-entropy solution: ``number`` at each grid node ∝ exp(``multiplier`` · kernels)."""

    number: FloatArray
    multiplier: FloatArray
    residual: float


class Sizes(NamedTuple):
    """The most points of a quadrature, the grid's nodes, and the moments of s_c behind the spectrum."""

    points: int
    nodes: int
    projected: int


def sizes(moment_set: MomentSet) -> Sizes:
    return Sizes(*library.BINDING.set_sizes(moment_set._fortran_twin.handle))


def grid(moment_set: MomentSet) -> tuple[FloatArray, FloatArray]:
    """Dry diameter and κ of the grid's nodes, with diameter varying fastest."""
    nodes = cells.run("grid", moment_set=moment_set, sizes={"node": sizes(moment_set).nodes})
    return nodes["dry_diameter"], nodes["kappa"]


def kernel_values(
    moment_set: MomentSet, diameter: FloatArray, kappa: FloatArray, guides: bool = False
) -> FloatArray:
    """The kernels as (row, point), followed on request by those of a reconstruction that the set lacks."""
    rows = {"row": sizes(moment_set).points if guides else len(moment_set)}
    found = cells.run("kernel_values", moment_set=moment_set, dry_diameter=diameter, kappa=kappa, sizes=rows)
    return np.ascontiguousarray(found["values"].T)


def bivariate_density(moment_set: MomentSet, moments: FloatArray) -> Density:
    """The maximum-entropy density on the grid."""
    nodes = {"node": sizes(moment_set).nodes}
    found = cells.run("bivariate_density", ["residual"], moment_set=moment_set, moments=moments, sizes=nodes)
    return Density(found["number"], found["multiplier"], float(found["residual"]))


def projected_moments(moment_set: MomentSet, points: Population) -> FloatArray:
    """The moments of s_c from which the spectrum is rebuilt."""
    count = {"projected": sizes(moment_set).projected}
    found = cells.run(
        "project", moment_set=moment_set, **point_arrays(points), temperature=points.temperature, sizes=count
    )
    projected: FloatArray = found["projected"]
    return projected


def total_number(moment_set: MomentSet, moments: FloatArray) -> float:
    """The number concentration that the moments hold, m⁻³."""
    return float(moments[number_rows(moment_set.kernels)].sum())


def checked_moments(moment_set: MomentSet, moments: ArrayLike) -> FloatArray:
    """One population's moments, refused if they are mis-sized, not finite or impossibly negative."""
    checks.instance("moment_set", moment_set, MomentSet)
    values = checks.in_range("moments", moments, (-1e150, 1e150))
    if values.shape != (len(moment_set),):
        raise ValueError(
            f"moments has shape {values.shape}, but moment set {moment_set.name!r} has {len(moment_set)} moments"
        )
    for row, kernel in enumerate(moment_set.kernels):
        if values[row] < 0 and kernel.kind != "legendre":
            raise ValueError(f"moments[{row}] is negative ({values[row]:g}), which {kernel} cannot be")
    if total_number(moment_set, values) == 0 and values.any():
        raise ValueError("moments hold no number, yet are not all zero")
    return values
