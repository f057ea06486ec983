"""Days on which sections are judged: the benchmark runs, and days of growth against uncompressed points."""

from itertools import pairwise

import numpy as np
from box_runs import library_runs
from scipy.stats import norm

import ccnquad as cq
from ccnquad.validation import scenarios
from ccnquad.validation.library_day import HALF_HOUR, LIBRARY_SPECIES, PRESSURE, daylight, exchange, run_days
from ccnquad.validation.metrics import CCN_SUPERSATURATIONS, SUPERSATURATIONS, ccn_error, fraction_error

HOUR = 3600.0
# Those of the fraction error, those of the CCN error, and one at which every particle activates.
LEVELS = np.r_[SUPERSATURATIONS, CCN_SUPERSATURATIONS, 1e30]
SPECIES = {"sulfate": cq.Species(1800, 0.65), "organic": cq.Species(1400, 0.1), "soot": cq.Species(1800, 0.0)}
DENSITY, KAPPA = np.array([[each.density, each.kappa] for each in SPECIES.values()]).T
# Modes as (number, median diameter, sigma, the masses of SPECIES in any unit).
RURAL = [(1e9, 4e-8, 1.6, (1, 1, 0)), (5e8, 1.5e-7, 1.6, (1, 1, 0))]
URBAN = [(3e9, 3e-8, 1.5, (1, 0.5, 0)), (1.5e9, 1.2e-7, 1.6, (1, 1, 0)), (2e9, 5e-8, 1.7, (0, 0.3, 1))]


class Library:
    """The runs in a folder of PartMC's snapshots, with their counts at LEVELS; NaN for an hour that it lacks."""

    def __init__(self, folder, names=scenarios.RUNS):
        self.folder = folder
        self.names = [name for name in names if any(folder.glob(f"{name}_*"))]
        self.scenarios = [scenarios.scenario(name) for name in self.names]
        self.temperature = np.array([[scenario.temperature] for scenario in self.scenarios])
        files = [[folder / f"{name}_{hour:02d}h.nc" for hour in scenarios.HOURS] for name in self.names]
        missing = np.full(LEVELS.size, np.nan)
        self.counts = np.array(
            [[cq.read(f).ccn(LEVELS) if f.exists() else missing for f in run] for run in files]
        )

    def spectra(self, layout, **options):
        scheme, states = run_days(layout, self.scenarios, **options)
        return scheme.ccn(states, LEVELS, self.temperature)

    def spectra_of_bins(self, edges):
        """With bins of dry diameter, and the same numerics: sections in which nothing is soluble are such bins."""
        insoluble = {name: cq.Species(each.density, 0) for name, each in LIBRARY_SPECIES.items()}
        layout = cq.Layout((), (cq.critical_supersaturation(edges[::-1], 0.0, 293.15),))
        scheme, states = run_days(layout, self.scenarios, species=insoluble)
        volumes = states[..., 1:] / [each.density for each in LIBRARY_SPECIES.values()]
        kappa = volumes @ [each.kappa for each in LIBRARY_SPECIES.values()] / (volumes.sum(axis=-1) + 1e-300)
        found = np.empty(self.counts.shape)
        for run, hour in np.ndindex(states.shape[:2]):
            q, levels = states[run, hour], np.c_[np.minimum(LEVELS, 1e4)]
            cut = cq.activation_diameter(levels, kappa[run, hour], self.temperature[run, 0])
            larger = scheme.ccn(q, cq.critical_supersaturation(cut, 0.0, 293.15), 293.15)
            found[run, hour] = np.clip(larger - (q[:, 0].cumsum() - q[:, 0]), 0, q[:, 0]).sum(axis=-1)
        return found

    def spectra_of_points(self, moment_set, step=HALF_HOUR, lumps=True):
        """The day of `run_days`, in points that are compressed to a moment set."""
        found = []
        for box, _ in library_runs(self.folder.parent, self.names).values():
            points = box.background
            for start in HALF_HOUR * np.arange(48):
                end = start + HALF_HOUR
                vapour = (
                    box.noon_condensation * daylight(end) * (HALF_HOUR if lumps else step),
                    box.condensed_kappa,
                )
                for before, after in pairwise([start, *np.arange(start + step / 2, end, step), end]):
                    if before > start:
                        points = cq.dynamics.coagulate(points, step, moment_set, pressure=PRESSURE)
                        points = points if lumps else cq.dynamics.condense(points, *vapour)
                    keep, emitted = exchange(before, after)
                    parts = [(keep, points), (1 - keep, box.background), (emitted, box.emission)]
                    points = cq.dynamics.mix(parts, moment_set)
                points = cq.dynamics.condense(points, *vapour) if lumps else points
                if end / HOUR in scenarios.HOURS:
                    found.append(cq.ccn_spectrum(points, LEVELS, moment_set))
        return np.reshape(found, self.counts.shape)

    def errors(self, found, expected=None):
        """The fraction error, the CCN error and the relative error in number, of each snapshot."""
        known = ~np.isnan(self.counts[..., 0])
        found, expected = found[known], (self.counts if expected is None else expected)[known]
        fractions = [ccn[:, : SUPERSATURATIONS.size] / ccn[:, -1:] for ccn in (found, expected)]
        of_ccn = ccn_error(*(ccn[:, SUPERSATURATIONS.size : -1] for ccn in (found, expected)))
        return fraction_error(*fractions), of_ccn, found[:, -1] / expected[:, -1] - 1


class TwinBox:
    """The same air in sections, and in thousands of points that each keep their species and are never merged."""

    def __init__(self, layout, modes):
        self.scheme = cq.Sections(layout, SPECIES)
        self.q, self.number, self.volumes = (
            np.zeros(self.scheme.shape),
            np.zeros(0),
            np.zeros((0, len(SPECIES))),
        )
        for mode in modes:
            self.emit(*mode, points=1200)

    def emit(self, number, median, sigma, masses, points):
        self.q = self.q + self.scheme.from_modes(
            number, median, sigma, [dict(zip(SPECIES, masses, strict=True))]
        )
        z, shares = np.linspace(-4.5, 6.5, points), masses / DENSITY
        self.number = np.r_[self.number, number * norm.pdf(z) / norm.pdf(z).sum()]
        self.volumes = np.r_[
            self.volumes, np.outer(np.pi / 6 * (median * sigma**z) ** 3, shares / shares.sum())
        ]

    @property
    def diameter(self):
        return np.cbrt(6 / np.pi * self.volumes.sum(axis=1))

    def condense(self, name, mass):
        """A particle that runs out leaves the rest of its share to the others."""
        self.q = self.scheme.condense(self.q, {name: mass})
        if self.scheme.layout.groups:
            self.q = self.scheme.unpack(self.scheme.pack(self.q))
        held, rate = self.volumes[:, list(SPECIES).index(name)], uptake(self.diameter)
        left, active = mass / SPECIES[name].density, np.ones(held.size, bool)
        while (spent := active & (held + (gain := left * rate / (self.number @ (rate * active))) < 0)).any():
            left += self.number[spent] @ held[spent]
            held[spent], active[spent] = 0, False
        held[active] += gain[active]

    def fractions(self):
        """Activated, in the sections and in the points."""
        points = cq.Population(self.diameter, self.volumes @ KAPPA / self.volumes.sum(axis=1), self.number)
        in_sections = self.scheme.ccn(self.q, SUPERSATURATIONS) / self.q[:, 0].sum()
        return in_sections, points.ccn(SUPERSATURATIONS) / points.total_number


def uptake(diameter):
    """Fuchs and Sutugin's, for an accommodation of 0.1 and a mean free path of 65 nm."""
    knudsen = 1.3e-7 / diameter
    return diameter * 0.075 * (1 + knudsen) / (knudsen**2 + 1.0283 * knudsen + 0.075)


def burst(layout, hours, number=1e10, step=600.0):
    """Nuclei form at 2 nm in rural air for some hours, and the first grow to 50 nm in twelve. Fractions by the hour."""
    box, steps, by_hour = TwinBox(layout, RURAL), max(round(hours * HOUR / step), 1), []
    # The volume that a unit of uptake gains in a step if nuclei grow by 4.2 nm an hour.
    pace = np.pi / 2 * 1e-8**2 * 4.2e-9 / HOUR * step / uptake(1e-8)
    for index in range(round(12 * HOUR / step)):
        if index < steps:
            box.emit(number / steps, 2e-9, 1.3, (1, 0, 0), points=max(2000 // steps, 12))
        box.condense("sulfate", pace * SPECIES["sulfate"].density * (box.number @ uptake(box.diameter)))
        if (index + 1) * step % HOUR == 0:
            by_hour.append(box.fractions())
    return np.swapaxes(by_hour, 0, 1)


def evaporation(layout, name, mass=8e-9, step=1800.0):
    """A mass condenses on urban air in twelve hours, and half of it evaporates in the next. Fractions by the hour."""
    box, steps, by_hour = TwinBox(layout, URBAN), round(12 * HOUR / step), []
    for index in range(2 * steps):
        box.condense(name, mass / steps * (1 if index < steps else -0.5))
        if (index + 1) * step % HOUR == 0:
            by_hour.append(box.fractions())
    return np.swapaxes(by_hour, 0, 1)
