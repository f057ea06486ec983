"""Ways from many particles, or from moments, to a few weighted points."""
