"""An aerosol step on a few dozen points: mixing, loss, condensation and coagulation.

Each function returns a new `Population`. docs/explanation/dynamics.md gives the method.
"""

import math
from collections.abc import Iterable, Mapping
from typing import Any, Final

import numpy as np
from numpy.typing import ArrayLike

from ccnquad._bridge import cells, library
from ccnquad._support import checks, notices
from ccnquad._support.checks import FloatArray
from ccnquad.moments.moment_set import MomentSet, report_domain
from ccnquad.population import Composition, Population, point_arrays, points_in_use

__all__ = ["brownian_kernel", "coagulate", "condense", "lognormal_points", "mix", "remove"]

_ANY_AMOUNT: Final = library.limits("amount")
_SIGMAS: Final = library.limits("sigma")
_VOLUMES: Final = library.limits("condensed_volume")
_POINTS_PER_MODE: Final = int(library.limits("points_per_mode")[1])

_OUTGROWN: Final = f"particles would grow past the largest dry diameter, {checks.DIAMETER_RANGE[1]:g} m"
_CROWDED: Final = f"a point's number would exceed {checks.NUMBER_RANGE[1]:g} m⁻³"


def lognormal_points(
    *,
    number: ArrayLike,
    median_diameter: ArrayLike,
    sigma: ArrayLike,
    kappa: ArrayLike,
    temperature: float = checks.DEFAULT_TEMPERATURE,
) -> Population:
    """Twelve points for each lognormal mode, with the mode's exact number and volume.

    Parameters
    ----------
    number, median_diameter, sigma, kappa : array_like
        Of each mode, or one value for all: number concentration (m⁻³), number median dry diameter (m),
        geometric standard deviation (1 to 4) and κ.
    temperature : float
        K.
    """
    modes = _broadcast(
        number=checks.in_range("number", number, checks.NUMBER_RANGE, "m⁻³"),
        median_diameter=checks.in_range("median_diameter", median_diameter, checks.DIAMETER_RANGE, "m"),
        sigma=checks.in_range("sigma", sigma, _SIGMAS),
        kappa=checks.in_range("kappa", kappa, checks.KAPPA_RANGE),
    )
    given: dict[str, Any] = dict(
        zip(("mode_number", "median_diameter", "sigma", "mode_kappa"), map(np.ravel, modes), strict=True)
    )
    found = cells.run("points_from_modes", **given, sizes={"point": _POINTS_PER_MODE * modes[0].size})
    return points_in_use(found, checks.temperature(temperature))


def mix(parts: Iterable[tuple[float, Population]], moment_set: MomentSet) -> Population:
    """Add air masses, and compress the sum to at most one point per moment.

    Parameters
    ----------
    parts : iterable of (float, Population)
        Each population with the share by which its number is multiplied. Shares need not add up to one:
        ``[(1, points), (time_step, source)]`` emits a source that is given per second.
    moment_set : MomentSet
        Its moments of the result are those of the sum.

    The result has the first population's temperature.
    """
    checks.instance("moment_set", moment_set, MomentSet)
    pairs = list(parts) if isinstance(parts, Iterable) else []
    if not pairs or not all(isinstance(pair, tuple | list) and len(pair) == 2 for pair in pairs):
        raise ValueError("parts must be a list of one or more pairs (share, population)")
    pieces = []
    for place, (share, points) in enumerate(pairs):
        checks.instance(f"the second item of parts[{place}]", points, Population)
        scale = checks.scalar(f"the share of parts[{place}]", share, _ANY_AMOUNT)
        pieces.append((points.dry_diameter, points.kappa, scale * points.number))
    diameter, kappa, number = np.concatenate(pieces, axis=1)
    if number.size and number.max() > checks.NUMBER_RANGE[1]:
        raise ValueError(f"parts: {_CROWDED}")
    temperature, empty = pairs[0][1].temperature, np.zeros(len(moment_set))
    _warn_unless_volume_is_kept(moment_set)
    own: dict[str, Any] = {
        "dry_diameter": empty + checks.DIAMETER_RANGE[0],
        "kappa": empty,
        "number": empty,
        "keep": 1.0,
    }
    other: dict[str, Any] = {
        "other_diameter": diameter,
        "other_kappa": kappa,
        "other_number": number,
        "add": 1.0,
    }
    found = cells.run("mix_air", moment_set=moment_set, **own, **other, failure=f"parts: {_CROWDED}")
    if status := found["status"].item():
        report_domain(moment_set, Population(diameter, kappa, number, temperature), status)
    return points_in_use(found, temperature)


def remove(points: Population, rate: ArrayLike, time_step: float) -> Population:
    """First-order loss over ``time_step`` (s), at one ``rate`` (s⁻¹) for each point or for all.

    The points keep their order and any composition.
    """
    checks.instance("points", points, Population)
    step = checks.scalar("time_step", time_step, _ANY_AMOUNT, "s")
    left = cells.run(
        "remove", number=points.number, rate=_per_point("rate", rate, len(points)), time_step=step
    )
    return _adopt(point_arrays(points) | left, points.temperature, points.composition)


def condense(
    points: Population,
    volume: float,
    kappa: float,
    *,
    uptake: ArrayLike | None = None,
    accommodation: float = 0.1,
    mean_free_path: float = 6.5e-8,
) -> Population:
    """Share a volume among the points, in proportion to the rates at which they take it up now.

    Parameters
    ----------
    points : Population
        They keep their order and their numbers.
    volume, kappa : float
        The dry volume that condenses, in m³ per m³ of air, and its κ.
    uptake : array_like, optional
        The uptake rate of one particle of each point, in any unit. The default is Fuchs and Sutugin's.
    accommodation, mean_free_path : float
        The vapour's mass accommodation coefficient and mean free path (m), for the default uptake.
    """
    checks.instance("points", points, Population)
    added = checks.scalar("volume", volume, _VOLUMES, "m³/m³")
    rates = None if uptake is None else _per_point("uptake", uptake, len(points))
    if added and not np.any(points.number if rates is None else points.number * rates):
        raise ValueError("volume has nothing to condense on: no point has both number and uptake")
    grown = cells.run(
        "condense",
        **point_arrays(points),
        volume=added,
        volume_kappa=checks.scalar("kappa", kappa, checks.KAPPA_RANGE),
        uptake=rates,
        **_one_each(accommodation=accommodation, mean_free_path=mean_free_path),
        failure=f"volume: {_OUTGROWN}",
    )
    return _adopt(point_arrays(points) | grown, points.temperature) if added else points


def coagulate(
    points: Population,
    time_step: float,
    moment_set: MomentSet,
    *,
    pressure: float = 101325.0,
    density: float = 1500.0,
    constant_kernel: float | None = None,
) -> Population:
    """Brownian coagulation at the points' temperature, compressed to at most one point per moment.

    Parameters
    ----------
    points : Population
        If they outnumber the moments, they are compressed first.
    time_step : float
        s, of any length.
    moment_set : MomentSet
        Says what compression keeps.
    pressure, density : float
        Of the air in Pa, and of the particles in kg/m³.
    constant_kernel : float, optional
        m³/s, in place of the Brownian kernel.
    """
    checks.instance("moment_set", moment_set, MomentSet)
    checks.instance("points", points, Population)
    slots = point_arrays(points)
    if (room := len(moment_set) - len(points)) > 0:
        unused = {"dry_diameter": checks.DIAMETER_RANGE[0], "kappa": 0.0, "number": 0.0}
        slots = {
            name: np.concatenate([values, np.full(room, unused[name])]) for name, values in slots.items()
        }
    found = cells.run(
        "coagulate",
        moment_set=moment_set,
        **slots,
        temperature=points.temperature,
        **_one_each(pressure=pressure, time_step=time_step, density=density, constant_kernel=constant_kernel),
        failure=f"points: {_OUTGROWN}, or {_CROWDED}",
    )
    report_domain(moment_set, points, found["status"].item())
    _warn_unless_volume_is_kept(moment_set)
    return points_in_use(found, points.temperature)


def brownian_kernel(
    diameter: ArrayLike,
    other_diameter: ArrayLike,
    temperature: float,
    *,
    pressure: float = 101325.0,
    density: float = 1500.0,
) -> FloatArray:
    """The kernel that `coagulate` uses, in m³/s. The diameters (m) broadcast against each other."""
    pair = _broadcast(
        diameter=checks.in_range("diameter", diameter, checks.DIAMETER_RANGE, "m"),
        other_diameter=checks.in_range("other_diameter", other_diameter, checks.DIAMETER_RANGE, "m"),
    )
    air = _one_each(temperature=temperature, pressure=pressure, density=density)
    found = cells.run("brownian_kernel", dry_diameter=pair[0].ravel(), other_diameter=pair[1].ravel(), **air)
    kernel: FloatArray = found["kernel"]
    return kernel.reshape(pair[0].shape)[()]


def _warn_unless_volume_is_kept(moment_set: MomentSet) -> None:
    if missing := sorted({"volume", "kappa_volume"} - {kernel.kind for kernel in moment_set.kernels}):
        notices.warn(
            f"moment set {moment_set.name!r} has no kernel {' or '.join(missing)}, so mixing and coagulation "
            "do not conserve it; add the kernel, or use the preset 'dynamic'",
            stacklevel=3,
        )


def _one_each(**values: Any) -> dict[str, Any]:
    """Refuses an array, which the bridge would take for many cells."""
    for name, value in values.items():
        if not isinstance(value, float) and np.ndim(value):
            raise ValueError(f"{name} must be one number, not an array of shape {np.shape(value)}")
    return values


def _adopt(
    slots: Mapping[str, FloatArray], temperature: float, composition: Composition | None = None
) -> Population:
    """Wrap arrays that Fortran has kept within range. Checking them again would double the cost of a step."""
    points = object.__new__(Population)
    for name in ("dry_diameter", "kappa", "number"):
        slots[name].flags.writeable = False
        vars(points)[name] = slots[name]
    vars(points).update(temperature=temperature, composition=composition)
    return points


def _per_point(name: str, values: ArrayLike, length: int) -> FloatArray:
    array = checks.in_range(name, values, _ANY_AMOUNT)
    if array.shape not in ((), (length,)):
        raise ValueError(f"{name} has shape {array.shape}, but there are {length} points")
    return np.full(length, array)


def _broadcast(**arrays: FloatArray) -> list[FloatArray]:
    shape = checks.broadcast_shape(arrays)
    if math.prod(shape) > checks.MAX_PARTICLES:
        raise ValueError(f"{', '.join(arrays)} broadcast past the limit of {checks.MAX_PARTICLES:,} values")
    return [np.broadcast_to(array, shape) for array in arrays.values()]
