"""Read text with a row for each particle, mode or bin. A time or a case may part the rows into records."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache, partial
from itertools import groupby

import numpy as np

from ccnquad._support.checks import FloatArray
from ccnquad.io import layout, quality, text
from ccnquad.io.discretize import Indices
from ccnquad.io.layout import Header
from ccnquad.io.request import Request, check_version
from ccnquad.io.row_groups import records_of
from ccnquad.io.table import Column, Table
from ccnquad.io.writer import PARTICLE_TABLE, PARTICLE_TABLE_VERSION
from ccnquad.labels.columns import FLAG, MODE_ROLES, ROLES, TOTAL, Label, label, labels_of, same_name
from ccnquad.labels.units import TEMPERATURE, split_value

# After a comma as the delimiter, 10,20 is two cells and no decimal.
_SETTING = re.compile(r"([^=:,;\t]+)(?:[=:;\t]+|,(?!.*[0-9],[0-9]))(.*)")


def text_tables(lines: Sequence[str], header: Header, request: Request) -> Iterator[Table]:
    """Yield the chosen records of the table below ``header``."""
    ours = re.match(rf'"?# {PARTICLE_TABLE}, version (\w+)', lines[0])
    if ours:
        check_version(ours[1], PARTICLE_TABLE_VERSION, "particle table")
    labels = labels_of(header.names, request.columns)
    line_numbers, cells = _cells(lines, header, labels)
    if not line_numbers and not ours:
        raise ValueError(f"there are no rows below the header in line {header.line + 1}")
    layout.note_commented_rows(lines, header, request)

    def place(at: int, row: int) -> str:
        return f"{labels[at].name!r} in line {line_numbers[row]}"

    used = [(cells[at], partial(place, at)) for at, found in enumerate(labels) if found.role in ROLES]
    mark = request.decimal or text.decimal_mark(used, header.delimiter)

    def column(at: int, rows: Indices) -> Column:
        if labels[at].role == FLAG:
            return quality.text_flags(labels[at].name, [cells[at][row] for row in rows.flat], len(rows))

        def load() -> FloatArray:
            picked = rows.ravel().tolist()
            values = text.numbers([cells[at][row] for row in picked], lambda i: place(at, picked[i]), mark)
            return values.reshape(rows.shape)

        return Column(labels[at], cache(load), lambda record, size: place(at, rows[record, size]))

    kept = [at for at, found in enumerate(labels) if found.role in (*ROLES, FLAG, TOTAL)]
    kept += [at for at, found in enumerate(labels) if not found.role and any(map(text.is_number, cells[at]))]
    records, rows = records_of(dict(zip(labels, cells, strict=True)), request)
    for _, run in groupby(range(len(rows)), lambda position: len(rows[position])):
        positions = list(run)
        block = np.array([rows[position] for position in positions], np.intp)
        columns = _joined_modes([column(at, block) for at in kept], request)
        yield Table(columns, records.take(positions), "\n".join(lines[: header.line]))


def _joined_modes(columns: list[Column], request: Request) -> list[Column]:
    """Make one column of each kind from those of modes that stand side by side."""
    modes = list(dict.fromkeys(each.label.mode for each in columns if each.label.mode))
    if not all(re.match(r"m?\d+$|nu|ait|ac|co|fine|ultra", mode) for mode in modes):
        request.notes.append(f"{', '.join(modes)} are read as modes of one population, and added up")
    joined = [each for each in columns if not each.label.mode]
    for roles in MODE_ROLES:
        own = [c for mode in modes for c in columns if c.label.mode == mode and c.label.role in roles]
        if own and ([each.label.mode for each in own] != modes or len({each.label.role for each in own}) > 1):
            raise ValueError(f"each mode ({', '.join(modes)}) needs one column like {own[0].label.name!r}")
        joined += [_side_by_side(own, request)] if own else []
    return joined


def _side_by_side(columns: Sequence[Column], request: Request) -> Column:
    scale = columns[0].unit(request).scale
    values = np.hstack([each.load() * (each.unit(request).scale / scale) for each in columns])
    return Column(columns[0].label, values.view, lambda record, at: columns[at].place(record, 0))


def _cells(
    lines: Sequence[str], header: Header, labels: Sequence[Label]
) -> tuple[list[int], list[list[str]]]:
    """Return the rows' line numbers and the cells by column."""
    names = [same_name(name) for name in header.names]
    for at, name in enumerate(header.names):
        if name and names[at] in names[:at]:
            raise ValueError(f"line {header.line + 1}: the name {name!r} is repeated; rename or drop one")
    width = len(names)
    line_numbers: list[int] = []
    flat: list[str] = []
    for number, cells in layout.rows(lines, header.body, header.delimiter):
        if not layout.filled(cells) <= width <= len(cells):
            commas = header.delimiter == "," and len(cells) > width
            raise ValueError(
                f"line {number} has {len(cells)} cells, but the header in line {header.line + 1} has {width}"
                + ("; put numbers that hold commas in quotes, or use semicolons" if commas else "")
            )
        line_numbers.append(number)
        flat += cells[:width]
    columns = [flat[at::width] for at in range(width)]
    for found, column in zip(labels, columns, strict=True):
        total = next(filter(layout.SUMMARY.fullmatch, column), "") if found.role not in ROLES else ""
        if total and column[1:]:
            line = line_numbers[column.index(total)]
            raise ValueError(f"line {line} ({total}) sums up the others; delete it")
    return line_numbers, columns


def with_stated_temperature(table: Table, preamble: Sequence[str], request: Request) -> Table:
    """Add a column, if there is none, for each line above the header such as "# temperature = 20 °C"."""
    columns = [*table.columns]
    for number, line in enumerate([] if table.having("temperature") else preamble, start=1):
        pair = _SETTING.fullmatch(layout.uncommented(line).replace('"', ""))
        value = split_value(pair[2]) if pair else None
        if pair and value and (found := label(pair[1], request.columns)).role == "temperature":
            found = replace(found, unit=value[1].strip(",;\t ") or found.unit)
            if TEMPERATURE.find(found.unit) or (not found.unit and TEMPERATURE in request.units):
                place = partial("the temperature in line {}".format, number)
                columns.append(Column(found, partial(np.full, (1, 1), float(value[0])), place))
    return replace(table, columns=columns)
