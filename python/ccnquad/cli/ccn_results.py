"""From the records of an input to their CCN spectra and droplets."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

import ccnquad as cq
from ccnquad._support import notices
from ccnquad._support.checks import FloatArray
from ccnquad.io.discretize import PointColumns, split_bins
from ccnquad.io.request import Request
from ccnquad.io.result_file import Spectra
from ccnquad.io.series import Series
from ccnquad.validation.metrics import CCN_SUPERSATURATIONS, ccn_error

# Twice the error that the default moment set keeps to in 19 of 20 measured or simulated populations.
_NOTABLE_ERROR = 0.1
_UNRESOLVED = (
    f"the rebuilt CCN miss the count by over {100 * _NOTABLE_ERROR:g} % at a supersaturation of 0.1 % or more; "
    "the moments do not resolve this input"
)
# In ln D. The moments of points this close differ from those of the whole bin by about 1e-4.
_WIDEST_CELL = 0.02
# Points in one call of the kernels: enough to hide the call, few enough to stay in the cache.
_SLAB_POINTS = 2**17


@dataclass(frozen=True)
class Task:
    """What is wanted for every record."""

    moment_set: cq.MomentSet
    axes: dict[str, FloatArray]
    """The supersaturations, and perhaps the updrafts."""
    pressure: float
    bounds: bool

    @property
    def levels(self) -> FloatArray:
        """The supersaturations asked for, and then those by which the result is judged."""
        return np.append(self.axes["supersaturation"], CCN_SUPERSATURATIONS)


class _Slab(NamedTuple):
    """Some records of a series, and what follows from all their particles. Arrays have a row for each."""

    positions: list[int]
    points: PointColumns
    counted: FloatArray
    cloud: dict[str, FloatArray]


def solve(name: str, series: Series, task: Task, request: Request) -> Iterator[Spectra]:
    """Yield the results of ``series``, some records at a time.

    A population gets the quadrature of the linear program. The scans of a file, even one of them, get that
    of the batch kernels, which is a thousand times cheaper.
    """
    are_scans = series.records.chosen and series.kind != "particles"
    slabs = _binned_slabs if are_scans and series.kind == "bins" else _single_records
    reduce = _by_kernels if are_scans else _by_linear_program
    for positions, points, counted, cloud in slabs(series, task):
        records, temperature = series.records.take(positions), series.temperature[positions]
        moments, quadrature, ccn = reduce(points, temperature, task)
        asked = task.axes["supersaturation"]
        request.report(_UNRESOLVED, records.where(_errors(ccn, counted, task.levels) > _NOTABLE_ERROR))
        curves = {"ccn": ccn[:, : asked.size], "ccn_counted": counted[:, : asked.size]}
        if task.bounds:
            bounds = [
                cq.ccn_bounds(task.moment_set, each, asked, temperature=kelvin)
                for each, kelvin in zip(moments, temperature, strict=True)
            ]
            curves["ccn_low"], curves["ccn_high"] = np.swapaxes(bounds, 0, 1)
        number = points[2]
        yield Spectra(
            name, records, number.shape[1], number.sum(axis=1), temperature, quadrature, curves | cloud
        )


def _errors(ccn: FloatArray, counted: FloatArray, levels: FloatArray) -> FloatArray:
    """Return each record's CCN error, with the levels asked for from 0.1 % up judged like the measure's own."""
    judged = np.flatnonzero(levels >= min(CCN_SUPERSATURATIONS))
    # The measure scales by its last level, so each level in turn takes the places before that one.
    places = np.array([[at] * (len(CCN_SUPERSATURATIONS) - 1) + [-1] for at in judged])
    return np.asarray(np.fmax.reduce(ccn_error(ccn[:, places], counted[:, places]), axis=1))


def _single_records(series: Series, task: Task) -> Iterator[_Slab]:
    constants = task.moment_set.constants
    for at in range(len(series)):
        population, cloud = series.population(at), {}
        if "updraft" in task.axes:
            peak, droplets = cq.activate(population, task.axes["updraft"], task.pressure, constants=constants)
            cloud = {"droplet_number": droplets[np.newaxis], "peak_supersaturation": peak[np.newaxis]}
        points = population.dry_diameter, population.kappa, population.number[np.newaxis]
        yield _Slab([at], points, population.ccn(task.levels, constants=constants)[np.newaxis], cloud)


def _binned_slabs(series: Series, task: Task) -> Iterator[_Slab]:
    lower, upper = series.sizes
    cells = np.ceil(np.log(upper / lower) / _WIDEST_CELL).astype(np.intp)
    diameter, owner = split_bins(lower, upper, cells)
    step = 1 if task.bounds else max(_SLAB_POINTS // owner.size, 1)
    for first in range(0, len(series), step):
        rows, cloud = slice(first, first + step), {}
        kappa = series.kappa[rows] if len(series.kappa) > 1 else series.kappa
        number = np.nan_to_num(series.number[rows])
        points = diameter, kappa[:, owner] if kappa.shape[1] > 1 else kappa, (number / cells)[:, owner]
        bins = lower, upper, kappa, number, series.temperature[rows], task.moment_set.constants
        if "updraft" in task.axes:
            peak = _peaks(points, series.temperature[rows], task)
            cloud = {"droplet_number": _counted(peak, *bins), "peak_supersaturation": peak}
        yield _Slab(list(range(len(series))[rows]), points, _counted(task.levels[np.newaxis], *bins), cloud)


def _counted(
    levels: FloatArray,
    lower: FloatArray,
    upper: FloatArray,
    kappa: FloatArray,
    number: FloatArray,
    temperature: FloatArray,
    constants: cq.Constants,
) -> FloatArray:
    """Return the number above the activation diameter by (record, level), with each bin even in ln D."""
    critical = cq.activation_diameter(
        levels[:, :, np.newaxis],
        kappa[:, np.newaxis],
        temperature[:, np.newaxis, np.newaxis],
        constants=constants,
    )
    share = np.clip((np.log(upper) - np.log(critical)) / np.log(upper / lower), 0, 1)
    return np.asarray(np.einsum("rb,rlb->rl", number, share))


def _peaks(points: PointColumns, temperature: FloatArray, task: Task) -> FloatArray:
    """Return the peak supersaturation by (record, updraft)."""
    constants = task.moment_set.constants
    clouds = (
        cq.fields.activate_points(*points, updraft, temperature, task.pressure, constants=constants)
        for updraft in task.axes["updraft"]
    )
    peak = np.transpose([cloud.peak_supersaturation for cloud in clouds])
    if np.isnan(peak).any():
        raise ValueError("no parcel can be lifted at this temperature and pressure")
    return peak


def _by_linear_program(points: PointColumns, temperature: FloatArray, task: Task) -> tuple[FloatArray, ...]:
    """Return the moments, the quadrature and the CCN of one record."""
    population = cq.Population(points[0], points[1], points[2][0], temperature[0])
    moments = task.moment_set.moments(population)
    few = cq.quadrature(task.moment_set, moments, temperature=temperature[0])
    ccn = cq.ccn_spectrum(few, task.levels, task.moment_set)
    return tuple(np.array([each]) for each in (moments, [few.dry_diameter, few.kappa, few.number], ccn))


def _by_kernels(points: PointColumns, temperature: FloatArray, task: Task) -> tuple[FloatArray, ...]:
    """Return the moments, the quadrature and the CCN of each record."""
    moments, status = cq.fields.moments_from_points(task.moment_set, *points)
    if (status == cq.fields.Status.OUTSIDE_DOMAIN).any():
        notices.warn(f"particles outside the domain of moment set {task.moment_set.name!r} count at its edge")
    few = cq.fields.points_from_moments(task.moment_set, moments)[:3]
    ccn = cq.fields.ccn_from_points(task.moment_set, *few, task.levels, temperature).ccn
    if np.isnan(ccn).any():
        raise ValueError("the moments of a record give no spectrum; check its sizes and their unit")
    return moments, np.stack(few, axis=1), ccn
