"""Köhler theory, on which every other subject rests."""
