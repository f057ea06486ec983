"""From files to a tuned layout of sections."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, Final

import numpy as np

from ccnquad._support.checks import FloatArray
from ccnquad.sections.layout import Layout
from ccnquad.tuning import assessment, boxes, objectives
from ccnquad.tuning.boxes import AgedBoxes, LibraryBoxes
from ccnquad.tuning.layout_encoding import GroupedEncoding, LayoutEncoding
from ccnquad.tuning.options import SectionOptions, TracerOptions
from ccnquad.tuning.search import Result, Search, Trial

Boxes = AgedBoxes | LibraryBoxes

# Each task carries all boxes to its worker, so it runs several layouts.
_LAYOUTS_PER_TASK: Final = 4


def encoding_for(options: SectionOptions | TracerOptions) -> LayoutEncoding | GroupedEncoding:
    """The layouts among which to search."""
    if isinstance(options, TracerOptions):
        return GroupedEncoding(options.tracers, options.species)
    return LayoutEncoding(options.sections)


def tune_layout(
    search: Search,
    options: SectionOptions | TracerOptions,
    files: Sequence[Path],
    reader_options: Mapping[str, Any],
) -> Result[Layout]:
    """Search for the layout with the least mean objective on the training runs."""
    parts: dict[str, Boxes]
    if options.replay:
        counts = search.load(files, reader_options, boxes.count).parts
        parts = {part: LibraryBoxes(named) for part, named in counts.items()}
    else:
        aged = search.load(files, reader_options, boxes.age).parts
        parts = {part: AgedBoxes(named) for part, named in aged.items()}

    def spectra(runs: Boxes, layouts: list[Layout]) -> FloatArray:
        tasks = [
            layouts[first : first + _LAYOUTS_PER_TASK] for first in range(0, len(layouts), _LAYOUTS_PER_TASK)
        ]
        return np.concatenate(list(search.workers.map(partial(_spectra, runs), tasks)))

    def judge(layouts: list[Layout], _: float) -> list[float]:
        training = parts["training"]
        errors = objectives.measure(options.objective, spectra(training, layouts), training.counts.fractions)
        return [float(mean) for mean in errors.mean(axis=1)]

    part, runs = list(parts.items())[-1]
    trial = Trial(part, runs.names, runs.counts.fractions, partial(spectra, runs))
    encoding = encoding_for(options)
    found = search.run(encoding, judge, trial)
    provenance = {**search.provenance, **_assess(found.best, encoding.preset, parts, options)}
    count = len(parts["training"].names)
    description = f"{len(found.best)} sections, tuned on {count} population{'s' * (count > 1)}"
    return replace(found, best=replace(found.best, description=description, provenance=provenance))


def _spectra(runs: Boxes, layouts: list[Layout]) -> FloatArray:
    return np.array([runs.run(layout).spectra for layout in layouts])


def _assess(
    tuned: Layout, preset: Layout, parts: Mapping[str, Boxes], options: SectionOptions | TracerOptions
) -> dict[str, dict[str, Any]]:
    """For each part of the data, the errors of the layout and of the preset, and the files' names."""

    def errors(layout: Layout, runs: Boxes) -> dict[str, float]:
        outcome = runs.run(layout)
        figures = assessment.error_figures(outcome.spectra, runs.counts.fractions, options.objective)
        return {**figures, "max_number_error": float(np.abs(outcome.number_errors).max())}

    name = preset.name
    figures: dict[str, dict[str, Any]] = {
        part: {**errors(tuned, runs), name: errors(preset, runs), "files": runs.names}
        for part, runs in parts.items()
    }
    species = options.species if isinstance(options, TracerOptions) else 1
    if "held_out" in figures and preset.tracer_count(species) <= tuned.tracer_count(species):
        assessment.warn_if_beaten(figures["held_out"], figures["held_out"][name], name, "layout")
    return figures
