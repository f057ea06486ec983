"""What each source of a PartMC run emits: from its youngest particles, or from a file that the user writes."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Final, NamedTuple

import numpy as np

from ccnquad._support import checks, toml_file
from ccnquad._support.atomic import PathLike
from ccnquad._support.checks import FloatArray
from ccnquad.sections.scheme import Sections

_FORMAT: Final = toml_file.Format("sources file", 1)
# More particles give a source's sizes with less noise, but are older, and coagulation has taken more small ones.
_SAMPLE: Final = 3000
# The share of a sample whose composition stands for the source's.
_FRESHEST: Final = 0.02
# With less of its mass in species that no gas adds to, a particle's size at emission cannot be told from them.
_LEAST_INERT: Final = 0.05


@dataclass(frozen=True)
class Mode:
    """A source's lognormal mode: number median dry diameter (m), σg, and the proportions of its species by mass."""

    median_diameter: float
    sigma: float
    mass_fractions: Mapping[str, float]

    def state(self, scheme: Sections) -> FloatArray:
        """One particle per m³, in sections."""
        return scheme.from_modes(1.0, self.median_diameter, self.sigma, [self.mass_fractions])


class Sample(NamedTuple):
    """Particles of one source that have met no other: age (s), number (m⁻³), and kg by (particle, species)."""

    age: FloatArray
    number: FloatArray
    mass: FloatArray

    def as_emitted(self, inert: FloatArray) -> "Sample":
        """Without what has condensed since. ``inert`` is 1 for the species that no gas adds to, and else 0."""
        total = self.mass.sum(axis=1)
        # A coating's share of the mass grows with age, and falls with diameter.
        order = np.argsort((self.age + 60) / np.cbrt(total))
        fresh = self.mass[order[: 1 + int(_FRESHEST * order.size)]].sum(axis=0)
        if fresh @ inert > _LEAST_INERT * fresh.sum():
            return self._replace(mass=np.outer(self.mass @ inert / (fresh @ inert), fresh))
        return self._replace(mass=np.outer(total / fresh.sum(), fresh))

    def state(self, scheme: Sections) -> FloatArray:
        """One particle per m³, in sections."""
        return scheme.from_particles(self.number / self.number.sum(), self.mass)


def youngest(samples: Sequence[Sample]) -> Sample:
    """The youngest particles of all the samples."""
    age, number, mass = map(np.concatenate, zip(*samples, strict=True))
    chosen = np.argsort(age, kind="stable")[:_SAMPLE]
    return Sample(age[chosen], number[chosen], mass[chosen])


@dataclass(frozen=True)
class Stated:
    """What a sources file says: modes by PartMC's names for the sources, and the rate of dilution (s⁻¹)."""

    source: Mapping[str, Mode]
    dilution: float | None = None

    @classmethod
    def load(cls, path: PathLike) -> "Stated":
        """Read a sources file."""
        return _FORMAT.load(Path(path), cls._from_keys)

    @classmethod
    def _from_keys(cls, keys: dict[str, Any]) -> "Stated":
        del keys["name"]
        keys = toml_file.known_keys("the file", keys, cls)
        checks.instance("source", tables := keys.get("source", {}), dict)
        modes = {name: _mode(f"source.{name}", table) for name, table in tables.items()}
        if "dilution" not in keys:
            return cls(modes)
        return cls(modes, checks.scalar("dilution", keys["dilution"], (0, 1), "s⁻¹"))


def _mode(name: str, table: Any) -> Mode:
    keys = toml_file.known_keys(name, table, Mode)
    if missing := [key for key in ("median_diameter", "sigma", "mass_fractions") if key not in keys]:
        raise ValueError(f"{name} lacks {' and '.join(missing)}")
    checks.instance(f"{name}.mass_fractions", keys["mass_fractions"], dict)
    fractions = {
        species: checks.scalar(f"{name}.mass_fractions.{species}", share, (0, 1e30))
        for species, share in keys["mass_fractions"].items()
    }
    if not any(fractions.values()):
        raise ValueError(f"{name}.mass_fractions gives no species any mass")
    diameter = checks.scalar(f"{name}.median_diameter", keys["median_diameter"], checks.DIAMETER_RANGE, "m")
    return Mode(diameter, checks.scalar(f"{name}.sigma", keys["sigma"], (1, 4)), fractions)
