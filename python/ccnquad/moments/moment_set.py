"""A moment set: kernels with their units, domain and reconstruction."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, fields
from functools import cached_property
from itertools import pairwise
from typing import Any, Final

import numpy as np

from ccnquad._bridge import cells, library
from ccnquad._support import checks, notices
from ccnquad._support.atomic import PathLike
from ccnquad._support.checks import FloatArray, whole_number
from ccnquad.moments import set_file
from ccnquad.moments.kernels import (
    KNOT_COUNTS,
    KNOT_RANGE,
    KNOT_RATIOS,
    MAX_MOMENTS,
    MAX_ORDER,
    Kernel,
    fortran_code,
    local_family,
    number_rows,
)
from ccnquad.physics.kohler import PARTMC_CONSTANTS, Constants
from ccnquad.population import Population, point_arrays

MAX_NODES: Final = int(library.limits("nodes")[1])
_SUPERSATURATIONS: Final = library.limits("set_supersaturation")
_KAPPAS: Final = library.limits("set_kappa")

# Options and their limits.
SCALAR_OPTIONS: Final = {
    "reference_temperature": checks.TEMPERATURE_RANGE,
    "activation_centre": _SUPERSATURATIONS,
    "activation_width": library.limits("set_width"),
    "size_centre": checks.DIAMETER_RANGE,
    "size_width": library.limits("set_width"),
    "kappa_centre": _KAPPAS,
    "diameter_unit": library.limits("set_diameter_unit"),
    "supersaturation_unit": _SUPERSATURATIONS,
}
RANGE_OPTIONS: Final = {
    "diameter_range": checks.DIAMETER_RANGE,
    "kappa_range": _KAPPAS,
    "supersaturation_range": _SUPERSATURATIONS,
}


@dataclass(frozen=True, kw_only=True)
class MomentSet:
    """Which moments are tracked, and how a spectrum is rebuilt from them.

    Get one with `MomentSet.load`, and vary it with `dataclasses.replace`. The fields are the keys of the
    set's TOML file, which docs/reference/moment-sets.md describes. ``len`` gives the number of moments.
    """

    name: str
    kernels: tuple[Kernel, ...]
    description: str = field(default="", compare=False)
    constants: Constants = PARTMC_CONSTANTS
    reference_temperature: float = 288.15
    activation_centre: float = 0.4
    activation_width: float = 1.2
    size_centre: float = 8e-8
    size_width: float = 0.7
    kappa_centre: float = 0.1
    diameter_unit: float = 1.0
    diameter_range: tuple[float, float] = (1e-9, 1e-4)
    kappa_range: tuple[float, float] = (1e-3, 2.5)
    grid: tuple[int, int] = (120, 24)
    reconstruction_degree: int = 0
    reconstruction_orders: tuple[int, ...] = ()
    supersaturation_unit: float = 1.0
    supersaturation_range: tuple[float, float] = (1e-3, 1e2)
    knots: tuple[float, ...] = ()
    provenance: Mapping[str, Any] = field(default_factory=dict, compare=False, repr=False)

    @classmethod
    def load(cls, source: PathLike) -> "MomentSet":
        """Load a preset by name, or a TOML file."""
        return set_file.load(source, cls)

    def save(self, path: PathLike) -> None:
        """Write the set as a TOML file, atomically."""
        set_file.save({entry.name: getattr(self, entry.name) for entry in fields(self)}, path)

    def moments(self, population: Population) -> FloatArray:
        """The population's moments per m³ of air, one per kernel. They add when air mixes."""
        checks.instance("population", population, Population)
        found = cells.run(
            "moments_from_points", moment_set=self, **point_arrays(population), sizes={"moment": len(self)}
        )
        report_domain(self, population, found["status"].item())
        moments: FloatArray = found["moments"]
        return moments

    def __len__(self) -> int:
        return len(self.kernels)

    def __post_init__(self) -> None:
        for name, kind in (
            ("name", str),
            ("description", str),
            ("constants", Constants),
            ("provenance", Mapping),
        ):
            checks.instance(name, getattr(self, name), kind)
        for name, value in {**_checked_options(self), "kernels": _checked_kernels(self.kernels)}.items():
            object.__setattr__(self, name, value)
        object.__setattr__(self, "knots", _checked_knots(self))
        _refuse_poles(self)
        _ = self._fortran_twin

    def __getstate__(self) -> dict[str, Any]:
        # The Fortran handle is an address in this process.
        return {entry.name: getattr(self, entry.name) for entry in fields(self)}

    @cached_property
    def _fortran_twin(self) -> library.Twin:
        codes = np.array([fortran_code(kernel) for kernel in self.kernels], np.int32).T
        twin, status = library.define("set", codes, library.namelist(fortran_options(self)))
        if status == library.Status.BAD_SET:
            raise ValueError(f"the kernels and those of the reconstruction exceed the limit of {MAX_MOMENTS}")
        library.check(status, "moment set")
        return twin


def fortran_options(moment_set: MomentSet) -> dict[str, Any]:
    """The components of the Fortran type ``ccnq_set_options``, by name."""
    names = (*SCALAR_OPTIONS, *RANGE_OPTIONS, "grid", "reconstruction_degree", "knots")
    return {
        **{name: getattr(moment_set, name) for name in names},
        "reconstruction_orders": tuple(order for order in moment_set.reconstruction_orders if order),
        "constants": asdict(moment_set.constants),
    }


def report_domain(moment_set: MomentSet, population: Population, status: int) -> None:
    """Raise for a failed status, and warn of particles that Legendre kernels counted at the domain's edge."""
    if library.check(status, "population") != library.Status.OUTSIDE_DOMAIN:
        return
    (smallest, largest), wettest = moment_set.diameter_range, moment_set.kappa_range[1]
    diameter = population.dry_diameter
    outside = (diameter < smallest) | (diameter > largest) | (population.kappa > wettest)
    notices.warn(
        f"{outside.sum()} particles ({100 * population.number[outside].sum() / population.total_number:.3g} % of "
        f"the number) lie outside the domain of moment set {moment_set.name!r} (dry diameter {smallest:g} to "
        f"{largest:g} m, kappa up to {wettest:g}) and are counted at its edge",
        stacklevel=3,
    )


def _sequence(name: str, value: Any, length: int | None = None) -> tuple[Any, ...]:
    if not isinstance(value, list | tuple) and np.ndim(value) != 1:
        raise ValueError(f"{name} must be a list, not {value!r}")
    if length is not None and len(value) != length:
        raise ValueError(f"{name} must hold {length} values, not {len(value)}")
    return tuple(value)


def _checked_kernels(given: Any) -> tuple[Kernel, ...]:
    kernels: tuple[Kernel, ...] = _sequence("kernels", given)
    if len(kernels) > MAX_MOMENTS:
        raise ValueError(f"{len(kernels)} kernels exceed the limit of {MAX_MOMENTS}")
    for kernel in kernels:
        checks.instance("each of kernels", kernel, Kernel)
    for kernel in kernels:
        if kernels.count(kernel) > 1:
            raise ValueError(f"kernel {kernel} is given more than once")
    if not number_rows(kernels):
        raise ValueError(
            "kernels must fix number: add a number kernel, local kernels, or all activation kernels of one degree"
        )
    return kernels


def _checked_options(given: MomentSet) -> dict[str, Any]:
    options: dict[str, Any] = {
        name: checks.scalar(name, getattr(given, name), limits) for name, limits in SCALAR_OPTIONS.items()
    }
    for name, limits in RANGE_OPTIONS.items():
        low, high = (checks.scalar(name, end, limits) for end in _sequence(name, getattr(given, name), 2))
        if low >= high:
            raise ValueError(f"{name} must rise, but runs from {low:g} to {high:g}")
        options[name] = (low, high)
    across, up = (whole_number("grid", count, 2, MAX_NODES) for count in _sequence("grid", given.grid, 2))
    if across * up > MAX_NODES:
        raise ValueError(f"grid has {across * up} nodes, past the limit of {MAX_NODES}")
    degree = whole_number("reconstruction_degree", given.reconstruction_degree, 0, MAX_ORDER)
    if degree == 1:
        raise ValueError("reconstruction_degree must be at least 2, to give the spectrum a width")
    name = "reconstruction_orders"
    orders = tuple(
        whole_number(name, order, -MAX_ORDER, MAX_ORDER) for order in _sequence(name, getattr(given, name))
    )
    if len(set(orders)) < len(orders) or (orders and not 0 < np.count_nonzero(orders) <= MAX_ORDER):
        raise ValueError(f"{name} must all differ, and hold 1 to {MAX_ORDER} orders besides 0")
    if orders and degree:
        raise ValueError(f"give reconstruction_degree or {name}, not both")
    return {**options, "grid": (across, up), "reconstruction_degree": degree, name: orders}


def _checked_knots(given: MomentSet) -> tuple[float, ...]:
    knots = tuple(
        checks.scalar("each of knots", knot, KNOT_RANGE, "%") for knot in _sequence("knots", given.knots)
    )
    local = {kernel for kernel in given.kernels if kernel.kind == "local"}
    if not knots and not local:
        return knots
    if not KNOT_COUNTS[0] <= len(knots) <= KNOT_COUNTS[1]:
        raise ValueError(f"local kernels need {KNOT_COUNTS[0]} to {KNOT_COUNTS[1]} knots, not {len(knots)}")
    for low, high in pairwise(knots):
        if not KNOT_RATIOS[0] <= high / low <= KNOT_RATIOS[1]:
            raise ValueError(
                f"each knot must be {KNOT_RATIOS[0]:g} to {KNOT_RATIOS[1]:g} times the one before, "
                f"but {high:g} follows {low:g}"
            )
    if local != set(local_family(len(knots) - 2)):
        raise ValueError(
            f"a set with {len(knots)} knots must hold the local kernels 0 to {len(knots) - 3} and no others, "
            f"but it holds {sorted(kernel.index for kernel in local) or 'none'}"
        )
    return knots


def _refuse_poles(given: MomentSet) -> None:
    for name, pole, orders in (
        ("diameter_range", given.diameter_unit, [kernel.diameter_order for kernel in given.kernels]),
        ("kappa_range", 1.0, [kernel.kappa_order for kernel in given.kernels]),
        ("supersaturation_range", given.supersaturation_unit, given.reconstruction_orders),
    ):
        low, high = getattr(given, name)
        if min(orders, default=0) < 0 and low / pole < 1.01 and high / pole > 0.99:
            raise ValueError(
                f"a negative Legendre order has a pole at {pole:g}, within 1 % of {name} ({low:g} to {high:g}); "
                "narrow the range or drop the order"
            )
