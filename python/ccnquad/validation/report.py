"""Write a validation's tables and figures into a folder."""

import csv
import re
import warnings
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, Final

import numpy as np

from ccnquad._support import atomic, notices
from ccnquad._support.atomic import PathLike
from ccnquad.io.result_file import csv_cell
from ccnquad.io.text import printable
from ccnquad.moments.moment_set import MomentSet
from ccnquad.population import Population
from ccnquad.validation import metrics
from ccnquad.validation.results import FORMAT_VERSION, Results, Table
from ccnquad.validation.scoring import Entry, populations

_TABLES: Final = ("report.md", "results.json", "summary.csv", "populations.csv")
_FIGURES: Final = {
    "errors.png": "Each population's errors, by method",
    "spectra.png": "Density, spectrum and bounds for the best, median and worst population",
    "points.png": "The points over the same populations",
    "flow.png": "From particles and from points to the spectrum, for the median population",
    "moment_choices.png": "Its spectrum rebuilt from different moments of critical supersaturation",
}


def check_folder(
    path: PathLike, inputs: Iterable[PathLike], names: Iterable[str] = (*_TABLES, *_FIGURES)
) -> None:
    """Refuse, before any work is done, a folder that cannot take the report."""
    folder, sources = Path(path), list(inputs)
    nearest = next(
        place for place in (folder, *folder.absolute().parents) if place.exists() or place.is_symlink()
    )
    if not nearest.is_dir():
        raise ValueError(f"{path}: the report needs a folder, but {nearest} is not one")
    for name in names:
        atomic.check_output(nearest / name if nearest == folder else nearest / ".ccnquad-report", sources)


def write_report(results: Results, moment_set: MomentSet, options: Mapping[str, Any], path: PathLike) -> None:
    """Write all files. The paper's figures are for ``moment_set``, which is that of the first method."""
    folder = Path(path)
    folder.mkdir(parents=True, exist_ok=True)
    atomic.write_text(folder / "results.json", results.as_json() + "\n")
    _write_csv(folder / "summary.csv", results.summary_rows())
    _write_csv(folder / "populations.csv", results.population_rows())
    drawn = _draw(results, moment_set, options, folder)
    notes = [f"- {_markdown_text(line)}" for line in (*results.errors(), *results.warnings())]
    parts = [
        "# Validation against counted CCN",
        _markdown_table(results.summary_table()),
        _markdown_table(results.relative_table()),
        *(["## Errors and warnings", "\n".join(notes)] if notes else []),
        *(f"## {_FIGURES[name]}\n\n![]({name})" for name in drawn),
        _markdown_table(results.population_table()),
    ]
    atomic.write_text(folder / "report.md", "\n\n".join(parts) + "\n")


def _draw(results: Results, moment_set: MomentSet, options: Mapping[str, Any], folder: Path) -> list[str]:
    from ccnquad.validation import figures, panels

    name = results.methods[0].name
    ranked = [entry for entry in results.scored if name in entry.scores]
    ranked.sort(key=lambda entry: float(np.nan_to_num(entry.scores[name].ccn)))
    with notices.collected(), warnings.catch_warnings():
        # Scoring has given these populations' warnings, and a letter that the font lacks is no cause for alarm.
        warnings.filterwarnings("ignore", "Glyph .* missing")
        drawn = {"errors.png": panels.errors_by_method(results)}
        if ranked:
            ranks = {0: "best", len(ranked) - 1: "worst", len(ranked) // 2: "median"}
            shown = {rank: _read_again(ranked[rank], options) for rank in sorted(ranks)}
            titles = [f"{ranks[rank]}: {results.short_name(ranked[rank].name)}" for rank in shown]
            drawn["spectra.png"] = figures.spectra(list(shown.values()), moment_set, titles=titles)
            drawn["points.png"] = figures.points(list(shown.values()), moment_set, titles=titles)
            drawn["flow.png"] = figures.flow(shown[len(ranked) // 2], moment_set)
            drawn["moment_choices.png"] = figures.moment_choices(shown[len(ranked) // 2], moment_set)
        for file, figure in drawn.items():
            with atomic.atomic_path(folder / file) as scratch:
                figure.savefig(scratch, dpi=130)
    return list(drawn)


def _read_again(entry: Entry, options: Mapping[str, Any]) -> Population:
    chosen = options if entry.record is None else {**options, "record": str(entry.record)}
    return next(populations(entry.file, chosen))[1]


def _write_csv(path: Path, rows: list[dict[str, Any]]) -> None:
    flat = [_flattened(row) for row in rows]
    with atomic.atomic_path(path) as scratch, scratch.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(flat[0])
        writer.writerows(map(csv_cell, row.values()) for row in flat)


def _flattened(row: Mapping[str, Any]) -> dict[str, Any]:
    flat: dict[str, Any] = {}
    for key, value in row.items():
        if isinstance(value, list):
            flat.update(
                zip((f"{key}_at_{level:g}" for level in metrics.CAM_SUPERSATURATIONS), value, strict=True)
            )
        else:
            flat[key] = value
    # Columns are only ever added at the end, so that a program may read them by position.
    added = {key: flat.pop(key) for word in ("ccn_", "sweep_") for key in list(flat) if word in key}
    return {**flat, "format_version": FORMAT_VERSION, **added}


def _markdown_text(text: str) -> str:
    """Escape markup, and the starts of what would turn into a link."""
    return re.sub(r"[\\`*_\[\]<>|&~$#!@]|:(?=//)|(?<=www)\.", r"\\\g<0>", printable(text))


def _markdown_table(table: Table) -> str:
    headings, *rows = ([_markdown_text(cell) for cell in row] for row in table.rows)
    rule = ["---" if place < table.labels else "--:" for place in range(len(headings))]
    return "\n".join(
        [f"## {table.caption}", "", *(f"| {' | '.join(row)} |" for row in (headings, rule, *rows))]
    )
