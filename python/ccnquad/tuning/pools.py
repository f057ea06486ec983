"""The kernels, placements and domain from which candidates are made."""

import re
from dataclasses import dataclass
from typing import Final

from ccnquad._support import checks
from ccnquad.moments.kernels import MAX_ORDER, Kernel, activation_family
from ccnquad.moments.moment_set import MomentSet

Rows = tuple[tuple[Kernel, ...], ...]

NUMBER: Final = Kernel("number")
VOLUMES: Final = (Kernel("volume"), Kernel("kappa_volume"))
_UNITY: Final = Kernel("legendre")
_ORDERS: Final = range(-3, 9)

# The product of orders (0, 0) is number, which every set holds anyway.
LEGENDRE_ROWS: Final[Rows] = tuple(
    tuple(Kernel("legendre", diameter, kappa) for kappa in _ORDERS if diameter or kappa)
    for diameter in _ORDERS
)
ACTIVATION_ROWS: Final[Rows] = tuple(activation_family(degree) for degree in range(2, MAX_ORDER + 1))
# The kernels that each pool draws from. The local pool draws none: it places one whole family.
POOLS: Final[dict[str, Rows]] = {
    "local": (),
    "extended": LEGENDRE_ROWS + ACTIVATION_ROWS,
    "paper": LEGENDRE_ROWS,
}

# Of the activation kernels, in percent and in ln s_c.
CENTRES: Final = (0.03, 0.05, 0.08, 0.12, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.85, 1.0, 1.4, 2.0, 3.0, 5.0)
WIDTHS: Final = (0.6, 0.8, 0.9, 1.0, 1.1, 1.2, 1.4, 1.7)

KAPPA_FLOOR: Final = 1e-3
# Where the domain of a set with a negative order of ln κ ends, short of the pole at κ = 1.
BELOW_POLE: Final = 0.9
# Orders of ln κ are feasible only on a grid that resolves the data's κ, so such sets choose the grid's shape.
KAPPA_GRIDS: Final = ((40, 48), (80, 24), (160, 12))


@dataclass(frozen=True)
class Candidate:
    """What the search chooses about a moment set."""

    kernels: tuple[Kernel, ...]
    activation_centre: float = MomentSet.activation_centre
    activation_width: float = MomentSet.activation_width
    reconstruction_degree: int = 0
    reconstruction_orders: tuple[int, ...] = ()
    grid: tuple[int, int] = (96, 10)
    knots: tuple[float, ...] = ()


@dataclass(frozen=True)
class Domain:
    """Ranges that hold every particle of the data, so that none is counted at an edge."""

    diameter_range: tuple[float, float] = (1e-9, 1e-4)
    greatest_kappa: float = 0.0

    def has_pole(self, kernel: Kernel) -> bool:
        """Whether the data reach the kernel's pole."""
        return kernel.kappa_order < 0 and self.greatest_kappa > BELOW_POLE

    def moment_set(self, candidate: Candidate) -> MomentSet:
        """The candidate on this domain. Raises ``ValueError`` if that holds a pole."""
        kappa_end = min(max(1.5, 1.1 * self.greatest_kappa), checks.KAPPA_RANGE[1])
        if any(kernel.kappa_order < 0 for kernel in candidate.kernels) and self.greatest_kappa <= BELOW_POLE:
            kappa_end = BELOW_POLE
        return MomentSet(
            name="tuned",
            diameter_range=self.diameter_range,
            kappa_range=(KAPPA_FLOOR, kappa_end),
            **vars(candidate),
        )


def pinned_kernels(texts: list[str]) -> tuple[Kernel, ...]:
    """Kernels from ``volume``, ``kappa_volume``, ``legendre:M,N`` or ``none``, each once and without number."""
    if "none" in texts and set(texts) != {"none"}:
        raise ValueError("--pin none cannot go with other pins")
    kernels = dict.fromkeys(_pinned(text) for text in texts if text != "none")
    return tuple(kernel for kernel in kernels if kernel not in (NUMBER, _UNITY))


def _pinned(text: str) -> Kernel:
    if text in ("number", "volume", "kappa_volume"):
        return Kernel(text)
    if orders := re.fullmatch(r"legendre[:(] *(-?[0-9]{1,9}) *, *(-?[0-9]{1,9}) *\)?", text):
        return Kernel("legendre", int(orders[1]), int(orders[2]))
    raise ValueError(f"--pin {text!r} is not volume, kappa_volume, legendre:M,N or none")
