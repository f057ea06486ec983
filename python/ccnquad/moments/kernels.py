"""The functions of (dry diameter, κ) whose sums over a population are its moments."""

from dataclasses import dataclass
from functools import cache
from typing import Final

from ccnquad._bridge import library
from ccnquad._support.checks import whole_number

MAX_ORDER: Final = int(library.limits("order")[1])
MAX_MOMENTS: Final = int(library.limits("moments")[1])
# Limits on the knots of local kernels: how many, where (percent), and each over the one before.
KNOT_COUNTS: Final = (int(library.limits("knots")[0]), int(library.limits("knots")[1]))
KNOT_RANGE: Final = library.limits("knot")
KNOT_RATIOS: Final = library.limits("knot_ratio")

# Each kind with its parameters, in the order of the Fortran module's codes.
PARAMETERS: Final = {
    "number": (),
    "volume": (),
    "kappa_volume": (),
    "legendre": ("diameter_order", "kappa_order"),
    "activation": ("index", "degree", "size_power", "kappa_power"),
    "local": ("index",),
}
# The kinds whose moments are classes: shares of the number, sorted by s_c.
CLASS_KINDS: Final = ("activation", "local")


@dataclass(frozen=True)
class Kernel:
    """One kernel of a moment set.

    ``kind`` is ``"number"``, ``"volume"``, ``"kappa_volume"``, ``"legendre"`` (with ``diameter_order`` and
    ``kappa_order``), ``"activation"`` (with ``index``, ``degree``, ``size_power`` and ``kappa_power``) or
    ``"local"`` (with ``index``; the set's ``knots`` place it).
    """

    kind: str
    diameter_order: int = 0
    kappa_order: int = 0
    index: int = 0
    degree: int = 0
    size_power: int = 0
    kappa_power: int = 0

    def __post_init__(self) -> None:
        if not isinstance(self.kind, str) or self.kind not in PARAMETERS:
            raise ValueError(f"kernel kind {self.kind!r} is not one of {', '.join(PARAMETERS)}")
        for kind, names in PARAMETERS.items():
            for name in names:
                low = -MAX_ORDER if kind == "legendre" else 0
                value = whole_number(name, getattr(self, name), low, MAX_ORDER)
                if value and name not in PARAMETERS[self.kind]:
                    raise ValueError(f"a {self.kind} kernel has no {name}")
                object.__setattr__(self, name, value)
        if self.kind == "activation" and self.index > self.degree:
            raise ValueError(
                f"an activation kernel's index ({self.index}) exceeds its degree ({self.degree})"
            )

    def __str__(self) -> str:
        values = ", ".join(str(getattr(self, name)) for name in PARAMETERS[self.kind])
        return f"{self.kind}({values})" if values else self.kind


def activation_family(degree: int, size_power: int = 0, kappa_power: int = 0) -> tuple[Kernel, ...]:
    """All activation kernels of one degree. Without powers they add up to one."""
    return tuple(
        Kernel("activation", index=index, degree=degree, size_power=size_power, kappa_power=kappa_power)
        for index in range(whole_number("degree", degree, 0, MAX_ORDER) + 1)
    )


def local_family(count: int) -> tuple[Kernel, ...]:
    """All local kernels of a set with ``count + 2`` knots. They add up to one."""
    return tuple(Kernel("local", index=index) for index in range(count))


def fortran_code(kernel: Kernel) -> list[int]:
    """The five integers by which the Fortran module knows a kernel."""
    values = [getattr(kernel, name) for name in PARAMETERS[kernel.kind]]
    return [list(PARAMETERS).index(kernel.kind) + 1, *values, 0, 0, 0, 0][:5]


@cache
def _plain_families() -> list[tuple[Kernel, ...]]:
    return [activation_family(degree) for degree in range(MAX_ORDER, -1, -1)]


def number_rows(kernels: tuple[Kernel, ...]) -> list[int]:
    """The places of the moments that add up to number; none if the kernels do not fix it."""
    held = set(kernels)
    local = tuple(kernel for kernel in kernels if kernel.kind == "local")
    for family in ((Kernel("number"),), local, *_plain_families()):
        if family and held.issuperset(family):
            return [kernels.index(kernel) for kernel in family]
    return []
