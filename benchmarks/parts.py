"""The error of the parts of a state, against PartMC's own particles and against lognormal coarse modes.

usage: python benchmarks/parts.py FOLDER...    (folders of PartMC output)
"""

import itertools
import sys
from pathlib import Path

import numpy as np
from scipy.stats import norm

import ccnquad as cq

LEVELS, DIAMETERS = (0.1, 0.25, 0.5), (1e-7, 2e-7)
COARSE = {"Dust, κ = 0.068": (2600, 0.068), "Dust, κ = 0.14": (2600, 0.14), "Sea salt": (1900, 1.16)}


def summary(errors):
    errors = 100 * np.abs(errors)
    return f"{errors.mean():.1f} / {errors.max():.0f}"


def against_particles(paths):
    errors = {}
    for path in paths:
        particles = cq.read(path, composition=True)
        scheme, temperature = cq.Sections.load("standard", particles.composition), particles.temperature
        q = scheme.from_population(particles)
        held = particles.number * [np.ones(len(particles)), particles.composition.mass.sum(axis=1)]
        critical = cq.critical_supersaturation(particles.dry_diameter, particles.kappa, temperature)
        parts = {
            f"Activated at {s} %": (scheme.activated(q, s, temperature=temperature), critical <= s)
            for s in LEVELS
        }
        parts |= {
            f"Above {1e9 * d:.0f} nm": (scheme.larger_than(q, d), particles.dry_diameter > d)
            for d in DIAMETERS
        }
        for name, (part, chosen) in parts.items():
            if chosen.any():
                errors.setdefault(name, []).append(
                    [part[:, 0].sum(), part[:, 1:].sum()] / (held @ chosen) - 1
                )
    print("| Part | Number | Mass |\n|---|--:|--:|")
    for name, rows in errors.items():
        print(f"| {name} |", " | ".join(map(summary, np.transpose(rows))), "|")


def against_modes():
    """Dry PM2.5 of 1 cm⁻³ with a median of 0.3 to 2 µm and σ of 1.5 to 2.2, alone and beside 1000 cm⁻³ of sulfate."""
    print("\n| PM2.5 of | Alone | Beside sulfate |\n|---|--:|--:|")
    for name, material in COARSE.items():
        scheme = cq.Sections.load("standard", {"coarse": cq.Species(*material), "SO4": cq.Species(1800, 0.6)})
        errors = {0.0: [], 1e9: []}
        for fine, median, sigma in itertools.product(
            errors, (3e-7, 5e-7, 8e-7, 1.2e-6, 2e-6), (1.5, 1.8, 2.0, 2.2)
        ):
            q = scheme.from_modes([1e6, fine], [median, 1.5e-7], [sigma, 1.7], [{"coarse": 1}, {"SO4": 1}])
            share = 1 - scheme.larger_than(q, 2.5e-6)[:, 1].sum() / q[:, 1].sum()
            errors[fine].append(
                share / norm.cdf(np.log(2.5e-6 / median) / np.log(sigma) - 3 * np.log(sigma)) - 1
            )
        print(f"| {name} |", " | ".join(map(summary, errors.values())), "|")


if __name__ == "__main__":
    against_particles(sorted(path for folder in sys.argv[1:] for path in Path(folder).glob("*.nc")))
    against_modes()
