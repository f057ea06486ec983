"""Score every method on every file, and sum the scores up."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ccnquad._support import notices
from ccnquad._support.checks import FloatArray
from ccnquad._support.parallel import Workers
from ccnquad.io import read, read_series
from ccnquad.population import Population
from ccnquad.validation import metrics
from ccnquad.validation.methods import Method


@dataclass(frozen=True)
class Entry:
    """One population's scores by method. ``errors`` says why its file, or a method on it, has none.

    ``record`` is its number in a file of which several are scored.
    """

    file: Path
    record: int | None = None
    scores: Mapping[str, metrics.Errors] = field(default_factory=dict)
    errors: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()

    @property
    def name(self) -> Path:
        return self.file if self.record is None else Path(f"{self.file}#{self.record}")


class Spread(NamedTuple):
    """One measure over the populations on which it is defined. With none, it has NaN and no file."""

    mean: float
    median: float
    p95: float
    worst: float
    worst_file: Path | None


@dataclass(frozen=True)
class Summary:
    """One method over the populations that it scored. The relative errors are absolute values."""

    method: Method
    populations: int
    ccn: Spread
    sweep: Spread
    fraction: Spread
    mean_epsilon: float
    relative_median: FloatArray
    relative_p95: FloatArray


def score_files(
    files: Sequence[Path], methods: Sequence[Method], options: Mapping[str, Any], workers: Workers
) -> Iterator[list[Entry]]:
    """Yield each file's entries in order. ``options`` are keywords of ``ccnquad.io.read_series``."""
    found = workers.map(partial(_score_file, methods, options), [file.absolute() for file in files])
    for file, entries in zip(files, found, strict=True):
        yield [replace(entry, file=file) for entry in entries]


def populations(file: Path, options: Mapping[str, Any]) -> Iterator[tuple[int | None, Population]]:
    """The file's one population, or each one with its number if ``options`` choose several records."""
    chosen = options.get("record", "mean")
    if chosen == "mean" or chosen.isdecimal():
        yield None, read(file, **{name: value for name, value in options.items() if name != "date_order"})
    else:
        yield from ((record.number, record.population) for record in read_series(file, **options))


def score(method: Method, population: Population) -> metrics.Errors:
    """Compare a method's spectrum with the one counted in a population that is not empty."""
    levels = metrics.ALL_SUPERSATURATIONS
    counted = population.ccn(levels, constants=method.constants) / population.total_number
    return metrics.errors(method.fraction(population, levels), counted)


def summarise(entries: Sequence[Entry], methods: Sequence[Method]) -> list[Summary]:
    """One summary for each method that scored any population."""
    summaries = []
    for method in methods:
        scores = {entry.name: entry.scores[method.name] for entry in entries if method.name in entry.scores}
        if not scores:
            continue
        ccn, fraction, epsilon, relative, sweep = map(np.array, zip(*scores.values(), strict=True))
        median, p95 = np.transpose([metrics.median_and_p95(level) for level in np.abs(relative).T])
        spreads = _spread(ccn, list(scores)), _spread(sweep, list(scores)), _spread(fraction, list(scores))
        summaries.append(Summary(method, len(scores), *spreads, float(epsilon.mean()), median, p95))
    return summaries


def _spread(errors: FloatArray, files: Sequence[Path]) -> Spread:
    if np.isnan(errors).all():
        return Spread(np.nan, np.nan, np.nan, np.nan, None)
    worst = int(np.nanargmax(errors))
    return Spread(float(np.nanmean(errors)), *metrics.median_and_p95(errors), errors[worst], files[worst])


def _score_file(methods: Sequence[Method], options: Mapping[str, Any], file: Path) -> list[Entry]:
    """What is said about the file as a whole stands with its first entry."""
    entries: list[Entry] = []
    with notices.collected() as said:
        try:
            entries.extend(_score_population(methods, file, *each) for each in populations(file, options))
        except ValueError as error:
            entries.append(Entry(file, errors=_about(file, [str(error)])))
        except OSError as error:
            entries.append(Entry(file, errors=(error.strerror or str(error),)))
        except MemoryError:
            entries.append(Entry(file, errors=("there is not enough memory to read this file",)))
    first, *others = entries or [Entry(file)]
    return [replace(first, warnings=_about(file, [*said, *first.warnings])), *others]


def _score_population(
    methods: Sequence[Method], file: Path, record: int | None, population: Population
) -> Entry:
    if population.total_number == 0:
        return Entry(file, record, warnings=("left out: with no particles there is no activated fraction",))
    scores, errors = {}, []
    with notices.collected() as said:
        for method in methods:
            try:
                scores[method.name] = score(method, population)
            except ValueError as error:
                errors.append(f"{method.name} failed: {error}")
    return Entry(file, record, scores, tuple(errors), _about(file, said))


def _about(file: Path, messages: Sequence[str]) -> tuple[str, ...]:
    """Each message once, without the file's name."""
    return tuple(dict.fromkeys(message.removeprefix(f"{file}: ") for message in messages))
