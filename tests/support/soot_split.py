"""The split of sections into sooty and clean particles, in NumPy and with free coefficients.

It fits the coefficients of ccnq_soot_spread.f90, and is the oracle of that module.
"""

import re
from functools import partial
from pathlib import Path
from types import SimpleNamespace

import numpy as np
from scipy.special import expit

from ccnquad._bridge import cells
from ccnquad.optics.refraction import find_light

SOURCE = Path(__file__).resolve().parents[2] / "fortran/optics/ccnq_soot_spread.f90"
FITS = {"standard": "separate_fit", "compact": "grouped_fit"}
TRACE = 1e-12


def shipped_coefficients(layout):
    listed = re.search(rf"{FITS[layout]}\(9\) = \[(.*?)\]", SOURCE.read_text().replace("_dp", ""))[1]
    return np.array(listed.split(","), float).reshape(3, 3)


def each_light(species, refraction, diameter, kappa, number, volume, humidity, temperature):
    """Scattering, absorption and their forward part along a last axis, summed over the points of the axis before."""
    points = {"dry_diameter": diameter, "kappa": kappa, "number": number, "volume": volume}
    run = partial(cells.run, "optics_of_points", temperature=temperature, **points)
    light = find_light(run, refraction, species, humidity, exact=True)
    return np.stack([light.scattering, light.absorption, light.scattering * light.asymmetry], -1)


def describe(scheme, q, per_section):
    """By section: what the split needs of one cell, whose core is BC."""
    density, kappa = np.array([(each.density, each.kappa) for each in scheme.species.values()]).T
    volume = q[:, 1:] / density
    share = volume / (volume.sum(1, keepdims=True) + 1e-300)
    soot = np.array(list(scheme.species)) == "BC"
    kinds = np.array([soot, ~soot & (kappa <= 0.02), ~soot & (kappa > 0.02)])
    matter = share @ kinds.T
    size = np.cbrt(6 / np.pi * volume.sum(1) / (q[:, 0] + 1e-300)) + 1e-30
    purity = matter[:, 0] / (matter[:, 0] + matter[:, 1] + TRACE)
    weight = np.sqrt(q[:, 0] * size) * (matter[:, 0] + matter[:, 1] + TRACE) ** 12
    mean = np.average(purity, weights=weight)
    per_particle = (size / 1.5e-7) ** 3 * (matter[:, 0] + TRACE)
    bands = scheme.layout.supersaturation_edges
    band = np.repeat(range(len(bands)), [len(edges) + 1 for edges in bands])
    kappa_edges = np.array([0, *scheme.layout.kappa_edges, 20])
    weights = [27 / 4 / np.log1p(np.array([edges[0], *edges, edges[-1]]) / 100) for edges in bands]
    points, same = scheme.points(q, per_section=per_section), np.ones(len(q))
    return SimpleNamespace(
        share=share,
        kind=np.tile(kinds.argmax(0), (len(q), 1)),
        species_kappa=np.tile(kappa, (len(q), 1)),
        matter=matter,
        solute=share * kappa @ kinds.T,
        purity=purity,
        contrast=same * np.average((purity - mean) ** 2, weights=weight) / (mean * (1 - mean) + 1e-4),
        purest=same * (np.average(purity**5, weights=weight) / (mean + 1e-200)) ** 0.25,
        richness=np.log(per_particle),
        typical=same * np.log(np.average(per_particle, weights=q[:, 0] * per_particle)),
        low=kappa_edges[band],
        high=kappa_edges[band + 1],
        solute_weight=np.concatenate([np.sqrt(each[1:] * each[:-1]) for each in weights]),
        diameter=points.dry_diameter.reshape(len(q), -1),
        number=points.number.reshape(len(q), -1),
    )


def sooty_shares(s, coefficients):
    """By section and species, the share that the sooty particles hold."""

    def logistic(row, first, second):
        return expit(coefficients[row][0] + coefficients[row][1] * first + coefficients[row][2] * second)

    (soot, insoluble, soluble), (_, of_insoluble, of_soluble) = s.matter.T, s.solute.T
    emitted = np.maximum(s.purest, s.purity)
    emitted = emitted + (1 - emitted) * logistic(0, np.log(s.contrast + 1e-3), s.purest)
    b = np.minimum(soot * (1 - emitted) / (emitted * insoluble + TRACE), 1)
    b = b + (1 - b) * logistic(1, s.richness, soluble)
    in_band = (s.low * (soot + b * insoluble) - b * of_insoluble) / np.maximum(
        of_soluble - s.low * soluble, TRACE
    )
    excess = np.maximum(of_soluble - s.high * soluble, 1e-200)
    others_in_band = np.where(excess > TRACE, 1 - (1 - b) * (s.high * insoluble - of_insoluble) / excess, 0)
    c = np.clip(np.maximum(in_band, others_in_band), 0, 1)
    c = c + (1 - c) * logistic(2, s.richness - s.typical, soluble)
    return np.where(soot[:, None] > 0, np.take_along_axis(np.stack([np.ones_like(b), b, c], 1), s.kind, 1), 0)


def split_light(s, coefficients, species, refraction, humidity, temperature):
    """`each_light` of each section."""
    sooty, total = sooty_shares(s, coefficients), 0
    for part in (s.share * sooty, s.share * (1 - sooty)):
        whole = part.sum(1)
        kappa = (part * s.species_kappa).sum(1) / (whole + 1e-300)
        larger = (1 + s.solute_weight * s.solute.sum(1)) / (1 + s.solute_weight * kappa)
        diameter, number = s.diameter * np.cbrt(larger)[:, None], s.number * (whole / larger)[:, None]
        kappas, volume = (
            np.repeat(kappa[:, None], number.shape[1], 1),
            np.repeat(part[:, None], number.shape[1], 1),
        )
        total = total + each_light(
            species, refraction, diameter, kappas, number, volume, humidity, temperature
        )
    return total
