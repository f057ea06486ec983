"""Sections: an aerosol state that a host can both advect and evolve. docs/explanation/sections.md gives the method."""

from ccnquad.sections.layout import Layout
from ccnquad.sections.scheme import Sections
from ccnquad.sections.species import Species

__all__ = ["Layout", "Sections", "Species"]
