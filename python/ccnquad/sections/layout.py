"""A layout: the edges that divide particles into sections, and the groups of sections that share their masses."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, fields, replace
from itertools import accumulate
from typing import Any, Final

import numpy as np

from ccnquad._bridge import library
from ccnquad._support import checks, toml_file
from ccnquad._support.atomic import PathLike

FORMAT: Final = toml_file.Format("layout", version=2, presets="sections/layouts")
MAX_SECTIONS: Final = int(library.limits("sections")[1])
MAX_BANDS: Final = int(library.limits("bands")[1])
KAPPA_EDGE_RANGE: Final = library.limits("kappa_edge")
SUPERSATURATION_EDGE_RANGE: Final = library.limits("supersaturation_edge")  # percent
# The length is that of group_name_length in ccnq_section_groups.f90.
_GROUP_NAME: Final = re.compile(r"[A-Za-z][A-Za-z0-9_]{0,15}")


@dataclass(frozen=True)
class Layout:
    """Bands of κ, each cut into sections at critical supersaturations. ``len`` gives the number of sections.

    Parameters
    ----------
    kappa_edges : sequence of float
        The rising values of κ between the bands.
    supersaturation_edges : sequence of sequences of float
        For each band, the rising critical supersaturations between its sections, in percent.
    name, description : str
    provenance : mapping
        Anything that TOML can hold, such as how the edges were chosen.
    groups : sequence of (str, int)
        For each group of sections that share their masses in the tracers, its name and how many sections it has.
        The groups take all the sections in order, and none crosses from one band to the next.
    """

    kappa_edges: tuple[float, ...]
    supersaturation_edges: tuple[tuple[float, ...], ...]
    name: str = "layout"
    description: str = field(default="", compare=False)
    provenance: Mapping[str, Any] = field(default_factory=dict, compare=False, repr=False)
    groups: tuple[tuple[str, int], ...] = ()

    @classmethod
    def load(cls, source: PathLike) -> "Layout":
        """Load a preset by name, or a TOML file."""

        def build(document: dict[str, Any]) -> Layout:
            if "kernels" in document:
                raise ValueError("the file is a moment set, not a layout of sections")
            keys = toml_file.known_keys("the file", document, cls)
            for name in ("kappa_edges", "supersaturation_edges"):
                if name not in keys:
                    raise ValueError(f"the file has no {name}")
            return cls(**keys)

        return FORMAT.load(source, build)

    def save(self, path: PathLike) -> None:
        """Write the layout as a TOML file, atomically. One without groups is of version 1."""
        document = {entry.name: getattr(self, entry.name) for entry in fields(self)}
        if not self.groups:
            del document["groups"]
        (FORMAT if self.groups else replace(FORMAT, version=1)).save(document, path)

    @property
    def group_names(self) -> tuple[str, ...]:
        """Without groups, each section is one, and its name is its number: ``01``, ``02`` and so on."""
        return tuple(dict(self.groups)) or tuple(f"{section + 1:02d}" for section in range(len(self)))

    def tracer_count(self, species: int) -> int:
        """How many tracers a host carries for so many species, if every group holds them all."""
        return len(self) + species * len(self.group_names)

    def __len__(self) -> int:
        return sum(len(edges) + 1 for edges in self.supersaturation_edges)

    def __post_init__(self) -> None:
        for name, kind in (("name", str), ("description", str), ("provenance", Mapping)):
            checks.instance(name, getattr(self, name), kind)
        kappa_edges = _rising("kappa_edges", self.kappa_edges, KAPPA_EDGE_RANGE)
        if len(kappa_edges) >= MAX_BANDS:
            raise ValueError(f"kappa_edges makes {len(kappa_edges) + 1} bands; the limit is {MAX_BANDS}")
        bands = list(self.supersaturation_edges) if isinstance(self.supersaturation_edges, Iterable) else []
        if len(bands) != len(kappa_edges) + 1:
            raise ValueError(
                f"supersaturation_edges must hold {len(kappa_edges) + 1} lists, one for each band of kappa"
            )
        edges = tuple(
            _rising(f"supersaturation_edges[{band}]", values, SUPERSATURATION_EDGE_RANGE, "%")
            for band, values in enumerate(bands)
        )
        vars(self).update(kappa_edges=kappa_edges, supersaturation_edges=edges)
        if len(self) > MAX_SECTIONS:
            raise ValueError(f"the edges make {len(self)} sections; the limit is {MAX_SECTIONS}")
        vars(self).update(groups=_groups(self.groups, [len(band) + 1 for band in edges]))


def _groups(given: Any, band_sizes: list[int]) -> tuple[tuple[str, int], ...]:
    if not isinstance(given, list | tuple) or not all(
        isinstance(pair, list | tuple) and len(pair) == 2 for pair in given
    ):
        raise ValueError(
            'groups must be a list of names with their numbers of sections, such as [["soot", 4]]'
        )
    sizes: dict[str, int] = {}
    for name, size in given:
        if not isinstance(name, str) or not _GROUP_NAME.fullmatch(name):
            raise ValueError(
                f"the group name {name!r} is not a letter and up to 15 letters, digits or underscores"
            )
        if name in sizes:
            raise ValueError(f"two groups are named {name}")
        sizes[name] = checks.whole_number(
            f"the number of sections in the group {name}", size, 1, MAX_SECTIONS
        )
    if sizes and sum(sizes.values()) != sum(band_sizes):
        raise ValueError(
            f"the groups have {sum(sizes.values())} sections, but the edges make {sum(band_sizes)}"
        )
    for (name, size), end in zip(sizes.items(), accumulate(sizes.values()), strict=True):
        if any(end - size < edge < end for edge in accumulate(band_sizes)):
            raise ValueError(
                f"the group {name} crosses an edge of kappa; the bands have {band_sizes} sections"
            )
    return tuple(sizes.items())


def _rising(name: str, values: Any, limits: tuple[float, float], unit: str = "") -> tuple[float, ...]:
    edges = checks.in_range(name, values, limits, unit)
    if edges.ndim != 1:
        raise ValueError(f"{name} must be a list of numbers")
    if np.any(np.diff(edges) <= 0):
        raise ValueError(f"{name} must rise from each edge to the next, but is {edges.tolist()}")
    return tuple(edges.tolist())
