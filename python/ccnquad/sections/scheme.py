"""The public class, which gathers its methods from one module for each job."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass

from ccnquad._support.atomic import PathLike
from ccnquad.physics.kohler import PARTMC_CONSTANTS, Constants
from ccnquad.population import Composition
from ccnquad.sections.chemistry import Chemistry
from ccnquad.sections.layout import Layout
from ccnquad.sections.optics import Optics
from ccnquad.sections.outputs import Outputs
from ccnquad.sections.parts import Parts
from ccnquad.sections.sources import Sources
from ccnquad.sections.species import Species, species_of
from ccnquad.sections.tracers import Tracers


@dataclass(frozen=True, eq=False)
class Sections(Sources, Chemistry, Outputs, Parts, Optics, Tracers):
    """A layout with the host's species. ``len`` gives the number of sections.

    A state ``q`` is a plain array (section, 1 + species): number in m⁻³, then each species' mass in kg/m³, in the
    order of ``species``. States add and scale. Leading dimensions are cells, and every argument that may vary by
    cell broadcasts against them. No method changes its arguments.

    Methods that work on many cells take two more keywords. ``threads`` share the cells, and do not change the result.
    A bad cell is an error, unless ``status`` is given: an integer array with the cells' shape. It is filled with each
    cell's `fields.Status`, and the results of a bad cell are NaN.

    Parameters
    ----------
    layout : Layout
    species : mapping of str to Species
        Up to 32.
    constants : Constants
        Of water, for CCN and droplets.
    lacks : mapping
        For some of the layout's groups, the species for which they have no tracer. `pack` puts such mass into the
        nearest group that holds the species.
    """

    @classmethod
    def load(
        cls,
        source: PathLike,
        species: Mapping[str, Species] | Composition,
        *,
        constants: Constants = PARTMC_CONSTANTS,
        lacks: Mapping[str, Collection[str]] | None = None,
    ) -> "Sections":
        """Take the layout from a preset (``compact``, ``small``, ``standard`` or ``large``) or a TOML file.

        ``species`` may be the ``composition`` of a population, whose species the scheme then has. Those with
        MOSAIC's names partition as they do there.
        """
        if isinstance(species, Composition):
            species = species_of(species)
        return cls(Layout.load(source), species, constants=constants, lacks={} if lacks is None else lacks)
