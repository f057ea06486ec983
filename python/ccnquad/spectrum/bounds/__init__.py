"""The least and greatest CCN that any population with given moments can have."""

from ccnquad.spectrum.bounds.column_generation import ccn_bounds

__all__ = ["ccn_bounds"]
