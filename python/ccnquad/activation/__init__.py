"""Exact CCN, and the droplets that form in rising air."""
