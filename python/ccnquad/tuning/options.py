"""What a search is asked for."""

from dataclasses import dataclass
from typing import Final, NamedTuple

from ccnquad._support import checks
from ccnquad._support.checks import whole_number
from ccnquad.moments.kernels import KNOT_COUNTS, MAX_ORDER, Kernel
from ccnquad.sections.base import MAX_SPECIES
from ccnquad.sections.layout import MAX_SECTIONS
from ccnquad.tuning.pools import VOLUMES

MAX_TUNED_MOMENTS: Final = 32
# Number is one of the local kernels' moments, and there are two knots more than kernels.
FREE_LOCAL_MOMENTS: Final = (KNOT_COUNTS[0] - 3, KNOT_COUNTS[1] - 3)


class PoolDefaults(NamedTuple):
    """The options whose default depends on the pool, and the preset that a set from it has to beat."""

    moments: int
    pinned: tuple[Kernel, ...]
    objective: str
    generations: int
    rival: str


POOL_DEFAULTS: Final = {
    "local": PoolDefaults(10, VOLUMES, "whole", 40, "spectrum"),
    "extended": PoolDefaults(8, VOLUMES, "error", 80, "ccn8"),
    # Legendre products need a finer grid, so each generation takes twice as long as in the extended pool.
    "paper": PoolDefaults(8, (), "error", 40, "ccn8"),
}


@dataclass(frozen=True, kw_only=True)
class SearchOptions:
    """The options of ``ccnquad tune`` that decide the result of any search."""

    objective: str
    generations: int
    hold_out: float = 0.25
    runs: str = "name"
    seed: int = 0
    candidates: int = 64

    def __post_init__(self) -> None:
        whole_number("--seed", self.seed, 0, 2**63 - 1)
        whole_number("--candidates", self.candidates, 4, 10**4)
        whole_number("--generations", self.generations, 1, 10**5)
        checks.scalar("--hold-out", self.hold_out, (0.0, 0.9))


@dataclass(frozen=True, kw_only=True)
class SetOptions(SearchOptions):
    """Those of a search for a moment set."""

    pool: str
    moments: int
    pinned: tuple[Kernel, ...]
    fast: bool = False

    def __post_init__(self) -> None:
        whole_number("--moments", self.moments, 1, MAX_TUNED_MOMENTS)
        super().__post_init__()
        if self.free < 0:
            raise ValueError(
                f"--moments {self.moments} is fewer than the pinned moments ({', '.join(map(str, self.pinned))}); "
                "raise it, or change --pin"
            )
        if self.fast and self.pool == "paper":
            raise ValueError("--fast needs activation kernels, which --pool paper lacks")
        if self.pool == "local":
            self._need_free("--pool local", *FREE_LOCAL_MOMENTS)
        elif self.fast:
            self._need_free("--fast", 2, MAX_ORDER)

    @property
    def free(self) -> int:
        """How many moments the search chooses."""
        return self.moments - len(self.pinned)

    def _need_free(self, option: str, low: int, high: int) -> None:
        if not low <= self.free <= high:
            raise ValueError(
                f"{option} needs {low} to {high} moments that are not pinned, but there are {self.free}"
            )


@dataclass(frozen=True, kw_only=True)
class LayoutOptions(SearchOptions):
    """Those of any search for a layout."""

    replay: bool = False
    objective: str = "both"
    generations: int = 30


@dataclass(frozen=True, kw_only=True)
class SectionOptions(LayoutOptions):
    """Those of a search for so many sections."""

    sections: int

    def __post_init__(self) -> None:
        whole_number("--sections", self.sections, 2, MAX_SECTIONS)
        super().__post_init__()


@dataclass(frozen=True, kw_only=True)
class TracerOptions(LayoutOptions):
    """Those of a search for sections and groups, in so many tracers."""

    tracers: int
    species: int = 6

    def __post_init__(self) -> None:
        whole_number("--species", self.species, 1, MAX_SPECIES)
        # The least layout has two groups and three sections.
        limits = 2 * self.species + 3, MAX_SECTIONS * (1 + self.species)
        whole_number(f"--tracers, with {self.species} species,", self.tracers, *limits)
        super().__post_init__()


def default_pool(moments: int | None, pinned: tuple[Kernel, ...] | None, fast: bool) -> str:
    """The local pool, unless the other options ask for what only the extended pool has."""
    local = POOL_DEFAULTS["local"]
    free = (local.moments if moments is None else moments) - len(local.pinned if pinned is None else pinned)
    return "local" if FREE_LOCAL_MOMENTS[0] <= free <= FREE_LOCAL_MOMENTS[1] and not fast else "extended"
