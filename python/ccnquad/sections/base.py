"""A layout with its species, and the way by which the methods of `Sections` reach Fortran."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, fields
from functools import cached_property
from typing import Any, Final, TypedDict

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ccnquad._bridge import cells, library
from ccnquad._support import checks
from ccnquad._support.checks import FloatArray
from ccnquad.physics.kohler import PARTMC_CONSTANTS, Constants
from ccnquad.sections.layout import Layout
from ccnquad.sections.species import PARTITIONINGS, Species

BySpecies = Mapping[str, ArrayLike]

MAX_SPECIES: Final = int(library.limits("species")[1])
MAX_POINTS: Final = int(library.limits("points_per_section")[1])
# Enough for a count of the points to follow the smooth spectrum, and for rates as steep as that of settling.
DEFAULT_POINTS: Final = 16
_TOO_MUCH: Final = (
    f"a section{{}} would pass {checks.NUMBER_RANGE[1]:g} m⁻³ or {library.limits('mass')[1]:g} kg/m³"
)


class CellOptions(TypedDict, total=False):
    """The keywords of every method that works on many cells. `Sections` explains them."""

    threads: int
    status: NDArray[np.integer[Any]] | None


def goes_on(options: CellOptions) -> bool:
    """Whether the caller takes a bad cell as a status, and not as an error."""
    return options.get("status") is not None


@dataclass(frozen=True, eq=False)
class SectionsBase:
    layout: Layout
    species: Mapping[str, Species]
    constants: Constants = field(default=PARTMC_CONSTANTS, kw_only=True)
    lacks: Mapping[str, Collection[str]] = field(default_factory=dict, kw_only=True)

    @property
    def shape(self) -> tuple[int, int]:
        """The shape of one cell's state."""
        return len(self), 1 + len(self.species)

    def __len__(self) -> int:
        return len(self.layout)

    def __post_init__(self) -> None:
        for name, kind in (("layout", Layout), ("species", Mapping), ("constants", Constants)):
            checks.instance(name, getattr(self, name), kind)
        if not 1 <= len(self.species) <= MAX_SPECIES:
            raise ValueError(f"species must name 1 to {MAX_SPECIES} species, not {len(self.species)}")
        for name, material in self.species.items():
            checks.instance("a species' name", name, str)
            checks.instance(f"species[{name!r}]", material, Species)
        vars(self).update(species=dict(self.species), lacks=self._checked_lacks())
        _ = self._fortran_twin

    def _checked_lacks(self) -> dict[str, tuple[str, ...]]:
        checks.instance("lacks", self.lacks, Mapping)
        groups = self.layout.group_names
        for group, names in self.lacks.items():
            if group not in groups:
                raise ValueError(f"lacks has the unknown group {group!r}; the groups are {', '.join(groups)}")
            if isinstance(names, str) or not isinstance(names, Collection):
                raise ValueError(f"lacks[{group!r}] must be a list of species' names, not {names!r}")
            if unknown := [name for name in names if name not in list(self.species)]:
                known = ", ".join(self.species)
                raise ValueError(
                    f"lacks[{group!r}] has the unknown species {unknown[0]!r}; the species are {known}"
                )
        for name in self.species:
            if all(name in self.lacks.get(group, ()) for group in groups):
                raise ValueError(f"every group lacks {name}, so its mass has no tracer")
        return {group: tuple(names) for group, names in self.lacks.items()}

    def __getstate__(self) -> dict[str, Any]:
        # The Fortran handle is an address in this process.
        return {entry.name: getattr(self, entry.name) for entry in fields(self)}

    @cached_property
    def _fortran_twin(self) -> library.Twin:
        bands, groups = self.layout.supersaturation_edges, self.layout.group_names
        lacks = [[name in self.lacks.get(group, ()) for name in self.species] for group in groups]
        twin, status = library.define(
            "sections",
            np.array([*self.layout.kappa_edges, 0.0]),
            np.array([len(band) for band in bands], np.int32),
            np.array([*(edge for band in bands for edge in band), 0.0]),
            *self._properties(),
            np.array([PARTITIONINGS.index(each.partitioning) for each in self.species.values()], np.int32),
            np.array([each.molar_mass for each in self.species.values()]),
            np.array([each.charge for each in self.species.values()], np.int32),
            self.constants,
            np.array([size for _, size in self.layout.groups] or [1] * len(self), np.int32),
            np.array(lacks, np.int32, order="F"),
        )
        library.check(status, "sections")
        return twin

    @cached_property
    def _sizes(self) -> dict[str, int]:
        tracers = self.layout.tracer_count(len(self.species)) - sum(
            len(set(names)) for names in self.lacks.values()
        )
        return {"section": len(self), "species": len(self.species), "tracer": tracers}

    def _properties(self) -> tuple[FloatArray, FloatArray]:
        """Each species' density and κ."""
        materials = self.species.values()
        return np.array([each.density for each in materials]), np.array([each.kappa for each in materials])

    def _run(
        self, routine: str, options: CellOptions, wanted: Collection[str] = (), /, **given: Any
    ) -> cells.Results:
        """`cells.run` with this scheme and a method's options."""
        if unknown := options.keys() - CellOptions.__annotations__.keys():
            raise TypeError(f"unexpected keyword argument {min(unknown)!r}")
        status, sizes = options.get("status"), self._sizes
        if status is not None and not (isinstance(status, np.ndarray) and status.dtype.kind in "iu"):
            raise ValueError("status must be an array of integers, to be filled with each cell's code")
        sizes = sizes | given.pop("sizes", {})
        way: dict[str, Any] = {
            "threads": options.get("threads", 1),
            "go_on": goes_on(options),
            "failure": _TOO_MUCH,
        }
        found = cells.run(routine, wanted, scheme=self, sizes=sizes, **way, **given)
        if status is not None:
            if status.shape != found["status"].shape:
                raise ValueError(
                    f"status has shape {status.shape}, but the cells have shape {found['status'].shape}"
                )
            status[...] = found["status"]
        return found

    def _by_species(
        self, name: str, values: BySpecies, limits: tuple[float, float], options: CellOptions
    ) -> FloatArray:
        """The values along a last axis of all species, with zero for those left out."""
        checks.instance(name, values, Mapping)
        arrays = {}
        for key, value in values.items():
            if key not in self.species:
                raise ValueError(
                    f"{name} has the unknown species {key!r}; the species are {', '.join(self.species)}"
                )
            label, by_cell = f"{name}[{key!r}]", goes_on(options) and np.ndim(value) > 0
            arrays[label] = cells.numbers(label, value) if by_cell else checks.in_range(label, value, limits)
        stacked = np.zeros((*checks.broadcast_shape(arrays), len(self.species)))
        for place, key in enumerate(self.species):
            stacked[..., place] = arrays.get(f"{name}[{key!r}]", 0)
        return stacked

    def _points(self, q: ArrayLike, per_section: int, options: CellOptions, *wanted: str) -> cells.Results:
        """Every cell's ``dry_diameter``, ``kappa`` and ``number``, and on request the ``mass`` in one particle."""
        if checks.whole_number("per_section", per_section, 2, MAX_POINTS) % 2:
            raise ValueError(f"per_section must be even, not {per_section}")
        return self._run(
            "points_from_sections", options, wanted, q=q, sizes={"point": per_section * len(self)}
        )
