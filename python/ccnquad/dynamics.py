"""An aerosol step on a few dozen points: mixing, loss, condensation and coagulation.

Each function returns a new `Population`. docs/explanation/dynamics.md gives the method.
"""

import math
from collections.abc import Iterable
from typing import Final

import numpy as np
from numpy.typing import ArrayLike

from ccnquad._bridge import library
from ccnquad._support import checks, notices
from ccnquad._support.checks import FloatArray
from ccnquad.moments.moment_set import MomentSet, report_domain
from ccnquad.population import Population, points_in_use

__all__ = ["brownian_kernel", "coagulate", "condense", "lognormal_points", "mix", "remove"]

_ANY_AMOUNT: Final = library.limits("amount")
_PRESSURES: Final = library.limits("pressure")
_DENSITIES: Final = library.limits("density")
_SIGMAS: Final = library.limits("sigma")
_VOLUMES: Final = library.limits("condensed_volume")
_ACCOMMODATIONS: Final = library.limits("accommodation")
_FREE_PATHS: Final = library.limits("free_path")
_COLLISION_RATES: Final = library.limits("collision_rate")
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
    state = np.empty((3, _POINTS_PER_MODE * modes[0].size))
    if state.size:
        library.check(library.call("mode_points", *map(np.ravel, modes), state.T), "modes")
    return points_in_use(state, checks.temperature(temperature))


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
        pieces.append(_state(points, name=f"the second item of parts[{place}]"))
        pieces[-1][2] *= checks.scalar(f"the share of parts[{place}]", share, _ANY_AMOUNT)
    state, added = np.zeros((3, len(moment_set))), np.concatenate(pieces, axis=1)
    temperature = pairs[0][1].temperature
    _warn_unless_volume_is_kept(moment_set)
    if added.size:
        status = library.call("mix_air", moment_set, state.T, added.T)
        _check(status, "parts", _CROWDED)
        if status:
            report_domain(moment_set, points_in_use(added, temperature), status)
    return points_in_use(state, temperature)


def remove(points: Population, rate: ArrayLike, time_step: float) -> Population:
    """First-order loss over ``time_step`` (s), at one ``rate`` (s⁻¹) for each point or for all.

    The points keep their order.
    """
    state = _state(points)
    rates = _per_point("rate", rate, len(points))
    step = checks.scalar("time_step", time_step, _ANY_AMOUNT, "s")
    if len(points):
        library.check(library.call("remove", state.T, rates, step), "points")
    return _adopt(state, points.temperature)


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
    state = _state(points)
    added = checks.scalar("volume", volume, _VOLUMES, "m³/m³")
    added_kappa = checks.scalar("kappa", kappa, checks.KAPPA_RANGE)
    sticking = checks.scalar("accommodation", accommodation, _ACCOMMODATIONS)
    free_path = checks.scalar("mean_free_path", mean_free_path, _FREE_PATHS, "m")
    rates = None if uptake is None else _per_point("uptake", uptake, len(points))
    if not added:
        return points
    if not np.any(points.number if rates is None else points.number * rates):
        raise ValueError("volume has nothing to condense on: no point has both number and uptake")
    if rates is None:
        status = library.call("condense", state.T, added, added_kappa, sticking, free_path)
    else:
        status = library.call("condense_by_uptake", state.T, added, added_kappa, rates)
    _check(status, "volume", _OUTGROWN)
    return _adopt(state, points.temperature)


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
    state = _state(points, len(moment_set))
    status = library.call(
        "coagulate",
        moment_set,
        state.T,
        points.temperature,
        checks.scalar("pressure", pressure, _PRESSURES, "Pa"),
        checks.scalar("time_step", time_step, _ANY_AMOUNT, "s"),
        checks.scalar("density", density, _DENSITIES, "kg/m³"),
        -1.0
        if constant_kernel is None
        else checks.scalar("constant_kernel", constant_kernel, _COLLISION_RATES, "m³/s"),
    )
    _check(status, "points", f"{_OUTGROWN}, or {_CROWDED}")
    report_domain(moment_set, points, status)
    _warn_unless_volume_is_kept(moment_set)
    return points_in_use(state, points.temperature)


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
    conditions = (
        checks.temperature(temperature),
        checks.scalar("pressure", pressure, _PRESSURES, "Pa"),
        checks.scalar("density", density, _DENSITIES, "kg/m³"),
    )
    kernel = np.empty(pair[0].shape)
    if kernel.size:
        status = library.call("brownian_kernel", *map(np.ravel, pair), *conditions, kernel.reshape(-1))
        library.check(status, "diameter")
    return kernel[()]


def _warn_unless_volume_is_kept(moment_set: MomentSet) -> None:
    if missing := sorted({"volume", "kappa_volume"} - {kernel.kind for kernel in moment_set.kernels}):
        notices.warn(
            f"moment set {moment_set.name!r} has no kernel {' or '.join(missing)}, so mixing and coagulation "
            "do not conserve it; add the kernel, or use the preset 'dynamic'",
            stacklevel=3,
        )


def _state(points: Population, slots: int = 0, name: str = "points") -> FloatArray:
    """Rows of diameter, κ and number for Fortran to update, with room for at least ``slots`` points."""
    checks.instance(name, points, Population)
    state = np.zeros((3, max(len(points), slots)))
    state[:, : len(points)] = points.dry_diameter, points.kappa, points.number
    return state


def _adopt(state: FloatArray, temperature: float) -> Population:
    """Wrap rows that Fortran has kept within range. Checking them again would double the cost of a step."""
    state.flags.writeable = False
    points = object.__new__(Population)
    vars(points).update(dry_diameter=state[0], kappa=state[1], number=state[2], temperature=temperature)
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


def _check(status: int, name: str, cause: str) -> None:
    """The arguments have been checked, so a bad value can only be one of the result's."""
    if status == library.Status.BAD_VALUE:
        raise ValueError(f"{name}: {cause}")
    library.check(status, name)
