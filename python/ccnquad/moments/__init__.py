"""Moment sets: their kernels, their files, and the moments of a population."""
