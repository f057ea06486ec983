"""Find the header and the rows of a text table, among titles, comments and empty rows."""

import csv
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import islice, zip_longest

from ccnquad.io.request import Request
from ccnquad.io.text import is_number
from ccnquad.labels.columns import ROLES, SIZE_ROLES, labels_of
from ccnquad.labels.units import LENGTH

MAX_PREAMBLE = 500

# Cells part at these signs, or else at spaces: first only at wide gaps, as names may hold a space.
_SIGNS = ("|", "\t", ";", ",")
_SPACED = {
    "  ": re.compile(r"\S+(?: \S+)*"),
    " ": re.compile(r'"[^"]*"|[^\s(\[]+(?:\s*[(\[][^)\]]*[)\]][^\s(\[]*)*|\S+'),
}
DELIMITERS = (*_SIGNS, *_SPACED)
SUMMARY = re.compile(r"(?:(?:grand |sub)?totals?|sum|summe|gesamt|mean|average|all):?", re.IGNORECASE)
"""The first cell of a row that sums up the others."""
# A spreadsheet's error values (#N/A, #DIV/0!) are data, so that their rows are not lost.
_COMMENT = re.compile(r'\s*"?(?:#(?!N/A|NV\b|[A-Z/0]+[!?])|%|!|//)[#%!/]*')
_END_COMMENT = re.compile(r' [#!] [^",;\t]*$')
_NAMING = re.compile(r"[^\W\d_]")
_RULE = re.compile(r"[-=_:+ ]*|```\w*")

Row = tuple[int, list[str]]
"""A line number from 1, and the cells."""


@dataclass(frozen=True)
class Header:
    """The column names, their delimiter, and the lines (from 0) where the header and the data start."""

    names: list[str]
    delimiter: str
    line: int
    body: int
    fits: bool = False
    """Whether the row below has a number under the size."""


def split(line: str, delimiter: str) -> list[str]:
    """Return the trimmed cells of one line."""
    return _first_row([line], 0, delimiter)[0]


def _first_row(lines: Sequence[str], start: int, delimiter: str) -> tuple[list[str], int]:
    """Return the cells of the row at ``start`` and its number of lines: quoted cells may hold line breaks."""
    line, span = lines[start], 1
    if delimiter in _SPACED:
        cells = [cell.strip('"') for cell in _SPACED[delimiter].findall(line)]
    elif '"' not in line:
        cells = line.split(delimiter)
    else:
        following = (lines[index] + "\n" for index in range(start, len(lines)))
        reader = csv.reader(following, delimiter=delimiter, skipinitialspace=True)
        try:
            cells, span = next(reader), reader.line_num
        except csv.Error:
            cells = line.split(delimiter)
        # A stray quote must not swallow the rows below it.
        broken = (cell.replace("\n", delimiter) for cell in cells if "\n" in cell and delimiter in cell)
        if any(is_number(part.strip()) for cell in broken for part in cell.split(delimiter)):
            cells, span = line.split(delimiter), 1
    return [cell.strip() for cell in cells], span


def rows(lines: Sequence[str], start: int, delimiter: str) -> Iterator[Row]:
    """Yield the rows from line ``start`` on, without comments, rules and empty rows."""
    while start < len(lines):
        line, span = lines[start], 1
        if not _COMMENT.match(line):
            if ("#" in line or "!" in line) and (note := _END_COMMENT.search(line)):
                cells = split(line[: note.start()], delimiter)
            else:
                cells, span = _first_row(lines, start, delimiter)
            if not _RULE.fullmatch("".join(cells)):
                yield start + 1, cells
        start += span


def note_commented_rows(lines: Sequence[str], header: Header, request: Request) -> None:
    """Name the comment lines that would otherwise be rows of data."""
    skipped = [
        index + 1
        for index in range(header.body, len(lines))
        if (mark := _COMMENT.match(lines[index]))
        and len(cells := split(lines[index][mark.end() :], header.delimiter)) >= len(header.names)
        and 2 * sum(map(is_number, cells)) >= len(header.names)
    ]
    if skipped:
        request.notes.append(f"{len(skipped)} rows are comments and not read, first line {skipped[0]}")


def uncommented(line: str) -> str:
    """Return ``line`` without a leading comment mark."""
    mark = _COMMENT.match(line)
    return ('"' if '"' in mark[0] else "") + line[mark.end() :] if mark else line


def find_header(lines: Sequence[str], chosen: Mapping[str, str]) -> Header | None:
    """Return the line that names a particle size and best fits the data below it. It may be a comment."""
    best, best_score, stop = None, (False, False, 0, 0), min(len(lines), MAX_PREAMBLE)
    for index, line in enumerate(lines[:stop]):
        if index >= stop:
            break
        if not _NAMING.search(line):
            continue
        for header in _candidates(lines, index, chosen):
            below, first = next(rows(lines, header.body, header.delimiter), (0, []))
            roles = [found.role for found in labels_of(header.names, chosen)]
            fits = filled(first) <= len(roles) <= len(first) and any(
                role in SIZE_ROLES and is_number(cell) for role, cell in zip(roles, first, strict=False)
            )
            known = sum(role in ROLES for role in roles)
            score = (fits, fits and uncommented(line) == line, known, index)
            # A sentence that mentions a diameter is no header.
            if score > best_score and (fits or header.delimiter in _SIGNS or 2 * known >= len(roles)):
                best, best_score = replace(header, fits=fits), score
                stop = below - 1 if fits else stop
    return best


def filled(cells: Sequence[str]) -> int:
    """Return the number of cells up to the last that is not empty."""
    count = len(cells)
    while count and not cells[count - 1]:
        count -= 1
    return count


def _candidates(lines: Sequence[str], index: int, chosen: Mapping[str, str]) -> Iterator[Header]:
    # The line as it stands comes second, for a first column named "#".
    for text in dict.fromkeys((uncommented(lines[index]), lines[index])):
        for delimiter in DELIMITERS:
            names, span = _first_row([text, *lines[index + 1 : index + 20]], 0, delimiter)
            names = names[: filled(names)]
            if any(map(is_number, names)):
                continue
            sizes = [i for i, found in enumerate(labels_of(names, chosen)) if found.role in SIZE_ROLES]
            if sizes:
                yield _with_units(lines, Header(names, delimiter, index, index + span), sizes[0])


def _with_units(lines: Sequence[str], header: Header, size_column: int) -> Header:
    """Join a second header row, of units, to the names."""
    for index, line in islice(enumerate(lines), header.body, header.body + 2):
        units = split(uncommented(line), header.delimiter)
        if size_column < filled(units) <= len(header.names) and LENGTH.find(units[size_column]):
            names = [
                f"{name} ({unit.strip('()[]')})" if name and unit else name
                for name, unit in zip_longest(header.names, units[: filled(units)])
            ]
            return replace(header, names=names, body=index + 1)
    return header
