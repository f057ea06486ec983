"""A validation's results as tables for people, and as JSON and rows for programs."""

import json
import math
import os
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, Final, NamedTuple

from ccnquad.io.text import printable
from ccnquad.validation import metrics
from ccnquad.validation.methods import Method
from ccnquad.validation.scoring import Entry, Summary, summarise

FORMAT_VERSION: Final = 1

_NUMERAL: Final = re.compile(r"(?<![\w.])\d[\d.,]*(e[-+]?\d+)?")


class Table(NamedTuple):
    """A caption and rows of text, headings first. The first ``labels`` columns hold words, the rest numbers."""

    caption: str
    rows: list[list[str]]
    labels: int = 1


@dataclass(frozen=True)
class Results:
    """Every population's entry, whether or not it was scored."""

    methods: Sequence[Method]
    entries: Sequence[Entry]

    @cached_property
    def scored(self) -> list[Entry]:
        return [entry for entry in self.entries if entry.scores]

    @cached_property
    def summaries(self) -> list[Summary]:
        return summarise(self.entries, self.methods)

    @cached_property
    def _folder(self) -> str:
        return os.path.commonpath([entry.name.absolute().parent for entry in self.scored])

    def short_name(self, file: Path) -> str:
        """A scored file's name below the folder that all share."""
        return str(file.absolute().relative_to(self._folder))

    def errors(self) -> list[str]:
        """One line for each file that could not be read, and for each method that failed on one."""
        return [f"{entry.name}: {message}" for entry in self.entries for message in entry.errors]

    def causes(self) -> list[str]:
        """One line for each kind of error, since a bad option fails every file alike."""
        return _grouped((entry.name, message) for entry in self.entries for message in entry.errors)

    def warnings(self) -> list[str]:
        """One line for each kind of warning."""
        return _grouped((entry.name, message) for entry in self.entries for message in entry.warnings)

    def population_table(self) -> Table:
        names = [summary.method.name for summary in self.summaries]
        rows = [
            [self.short_name(entry.name)]
            + [percent(float(entry.scores[name].ccn)) if name in entry.scores else "-" for name in names]
            for entry in self.scored
        ]
        return Table("CCN error of each population, in percent", [["file", *names], *rows])

    def relative_table(self) -> Table:
        rows = [
            [summary.method.name]
            + [
                "-" if math.isnan(median) else f"{percent(median)} ({percent(p95)})"
                for median, p95 in zip(summary.relative_median, summary.relative_p95, strict=True)
            ]
            for summary in self.summaries
        ]
        headings = ["method", *(f"s = {level:g} %" for level in metrics.CAM_SUPERSATURATIONS)]
        caption = "Relative error of CCN in percent: median (p95) over the populations that have CCN there"
        return Table(caption, [headings, *rows])

    def summary_table(self) -> Table:
        total = len(self.scored)
        rows = [
            [
                summary.method.name,
                summary.method.description
                + ("" if summary.populations == total else f" ({summary.populations} populations only)"),
                str(summary.method.numbers_stored),
                *map(percent, (summary.ccn.median, summary.ccn.p95, summary.ccn.worst)),
                *map(percent, (summary.sweep.median, summary.sweep.p95)),
                *(f"{value:.4f}" for value in (summary.fraction.mean, summary.fraction.p95)),
                f"{summary.mean_epsilon:.1e}",
            ]
            for summary in self.summaries
        ]
        of_ccn, of_fraction = ["CCN median", "CCN p95", "CCN worst"], ["fraction mean", "fraction p95"]
        headings = [
            "method",
            "stores",
            "numbers",
            *of_ccn,
            "sweep median",
            "sweep p95",
            *of_fraction,
            "mean epsilon",
        ]
        caption = f"CCN and sweep errors in percent, and fraction error, over {_plural(total, 'population')}"
        return Table(caption, [headings, *rows], labels=2)

    def as_text(self) -> str:
        """All tables, with the summary last so that it stays on the screen."""
        return "\n\n".join(
            map(aligned, (self.population_table(), self.relative_table(), self.summary_table()))
        )

    def summary_rows(self) -> list[dict[str, Any]]:
        return [
            {
                "method": summary.method.name,
                "description": summary.method.description,
                "baseline": summary.method.baseline,
                "numbers_stored": summary.method.numbers_stored,
                "populations": summary.populations,
                "median_ccn_error": _number(summary.ccn.median),
                "p95_ccn_error": _number(summary.ccn.p95),
                "worst_ccn_error": _number(summary.ccn.worst),
                "worst_ccn_file": summary.ccn.worst_file and str(summary.ccn.worst_file),
                "mean_error": summary.fraction.mean,
                "p95_error": summary.fraction.p95,
                "worst_error": summary.fraction.worst,
                "worst_file": str(summary.fraction.worst_file),
                "mean_epsilon": summary.mean_epsilon,
                "median_relative_error": _listed(summary.relative_median),
                "p95_relative_error": _listed(summary.relative_p95),
                "median_sweep_error": _number(summary.sweep.median),
                "p95_sweep_error": _number(summary.sweep.p95),
                "worst_sweep_error": _number(summary.sweep.worst),
            }
            for summary in self.summaries
        ]

    def population_rows(self) -> list[dict[str, Any]]:
        return [{"file": str(entry.name), **row} for entry in self.scored for row in _score_rows(entry)]

    def as_json(self) -> str:
        document = {
            "format_version": FORMAT_VERSION,
            "relative_error_supersaturation_percent": metrics.CAM_SUPERSATURATIONS,
            "summary": self.summary_rows(),
            "files": [
                {
                    "file": str(entry.name),
                    "scores": _score_rows(entry),
                    "errors": entry.errors,
                    "warnings": entry.warnings,
                }
                for entry in self.entries
            ],
        }
        return json.dumps(document, indent=2, allow_nan=False)


def _grouped(messages: Iterable[tuple[Path, str]]) -> list[str]:
    """The first of all messages that differ only in their numbers, with a count of the others."""
    kinds: dict[str, dict[Path, str]] = {}
    for file, message in messages:
        kinds.setdefault(_NUMERAL.sub("#", message), {}).setdefault(file, message)
    lines = []
    for (file, message), *others in (kind.items() for kind in kinds.values()):
        more = f" (likewise in {_plural(len(others), 'other file')})" if others else ""
        lines.append(f"{file}: {message}{more}")
    return lines


def _score_rows(entry: Entry) -> list[dict[str, Any]]:
    return [
        {
            "method": name,
            "ccn_error": _number(float(score.ccn)),
            "error": float(score.fraction),
            "epsilon": float(score.epsilon),
            "relative_error": _listed(score.relative),
            "sweep_error": _number(float(score.sweep)),
        }
        for name, score in entry.scores.items()
    ]


def _number(value: float) -> float | None:
    return None if math.isnan(value) else float(value)


def _listed(values: Iterable[float]) -> list[float | None]:
    return [_number(value) for value in values]


def percent(fraction: float) -> str:
    """An error for a table."""
    if math.isnan(fraction):
        return "-"
    return (
        f"{100 * fraction:.1f}" if fraction < 0.1 else f"{100 * fraction:.0f}" if fraction < 1e3 else ">1e5"
    )


def _plural(count: int, noun: str) -> str:
    return f"{count} {noun}{'' if count == 1 else 's'}"


def aligned(table: Table) -> str:
    """A table for the terminal."""
    rows = [[printable(cell) for cell in row] for row in table.rows]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    styles = [f"{'<' if place < table.labels else '>'}{width}" for place, width in enumerate(widths)]
    return "\n".join([table.caption, *("  ".join(map(format, row, styles)) for row in rows)])
