"""The optics of sections against Mie theory for each of PartMC's particles, at 550 nm, dry and at 85 %."""

import argparse
import sys
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

import ccnquad as cq

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests/support"))
from soot_runs import HELD_OUT_SEEDS, SOURCES, day, green_light

HUMIDITY = np.array([0.0, 0.85])
METHODS = {
    "`standard`": ("standard", False),
    "`compact`": ("compact", False),
    "`standard`, even soot": ("standard", True),
}


def particles(population):
    return cq.optics(population, green_light(population.composition.species), relative_humidity=HUMIDITY)


def sections(population, layout, even_soot=False):
    scheme = cq.Sections.load(layout, population.composition)
    q = scheme.unpack(scheme.pack(scheme.from_population(population)))
    air = {"relative_humidity": HUMIDITY, "temperature": population.temperature}
    return scheme.optics(q, green_light(scheme.species), even_soot=even_soot, **air)


def internal_mixture(population):
    """Each particle keeps its size, and has the composition of all together."""
    old, volume = population.composition, np.pi / 6 * population.dry_diameter**3
    share = population.number @ old.mass / old.density / (population.number @ volume)
    mixed = cq.Composition(old.species, old.density, old.kappa, np.outer(volume, share * old.density))
    arrays = population.dry_diameter, share @ old.kappa, population.number
    return particles(cq.Population(*arrays, population.temperature, composition=mixed))


def print_errors(name, populations):
    def values(lights):
        return np.array([[each.scattering, each.absorption, each.asymmetry] for each in lights])

    populations = [each for each in populations if particles(each).absorption.all()]
    truth = values(map(particles, populations))
    found = {key: values(sections(each, *way) for each in populations) for key, way in METHODS.items()}
    for method, light in (found | {"Internal mixture": values(map(internal_mixture, populations))}).items():
        errors = 100 * np.abs(light / truth - 1).transpose(1, 0, 2)
        figures = " | ".join(f"{each.mean():.1f} / {each.max():.0f}" for each in errors)
        print(f"| {name}, {len(populations)} states | {method} | {figures} |")


def draw(folder, path):
    hours = range(1, 25)
    figure = Figure(figsize=(9, 3.4), layout="constrained")
    for axes, seed in zip(figure.subplots(1, 2), HELD_OUT_SEEDS, strict=False):
        states = day(folder / "hourly", seed, hours)
        for label, light, style in (
            ("PartMC, each particle", particles, "ko"),
            ("Sections, standard", lambda each: sections(each, "standard"), "C0-"),
            ("Internal mixture", internal_mixture, "C3--"),
        ):
            axes.plot(
                hours, [1e6 * light(each).absorption[1] for each in states], style, label=label, markersize=3
            )
        axes.set(title=SOURCES[seed % 4], xlabel="Hour of the run", xticks=range(0, 25, 6), ylim=(0, None))
    figure.axes[0].set_ylabel("Absorption at 550 nm and 85 % (Mm⁻¹)")
    figure.axes[0].legend(frameon=False)
    figure.savefig(path, dpi=110)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "runs", type=Path, help="a folder in which to keep the held-out runs, which take a minute"
    )
    parser.add_argument("partmc", type=Path, nargs="*", help="folders of other PartMC files")
    parser.add_argument("--plot", type=Path, help="draw the first two held-out days")
    args = parser.parse_args()
    print("| Mean / worst error, % | Method | Scattering | Absorption | Asymmetry |\n|---|---|---|---|---|")
    for first, name in enumerate(SOURCES):
        print_errors(name, [each for seed in HELD_OUT_SEEDS[first::4] for each in day(args.runs, seed)])
    for folder in args.partmc:
        print_errors(folder.name, [cq.read(path, composition=True) for path in sorted(folder.glob("*.nc"))])
    if args.plot:
        draw(args.runs, args.plot)


if __name__ == "__main__":
    main()
