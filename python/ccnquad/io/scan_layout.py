"""Find the headers and the scans in text that has a row or a column for each scan."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain, pairwise, takewhile, zip_longest

from ccnquad.io import layout, text
from ccnquad.io.layout import Header, Row
from ccnquad.io.request import Request
from ccnquad.io.times import looks_like_time
from ccnquad.labels.columns import CASE, FLAG, IGNORE, SIZE_ROLES, TIME, TOTAL, Label, label, same_name
from ccnquad.labels.units import LENGTH

AIM_SETTINGS = ("Channels/Decade", "Units", "Weight")
"""The lines above the header by which TSI's Aerosol Instrument Manager says what its channels hold."""
LOST_SIZE = "lost size"
"""The role of a column next to the channels whose name looks like a damaged size."""

_LIKE_SIZE = re.compile(r"(?i)|nan|inf|n/?a|#.*|(?!pm).*\d[.,．]\d+")
_NOTHING = re.compile(r"(?i)[0.,+e]*|nan")
_VALUE = r"[0-9]+(?:[.,][0-9]*)?(?:[eE][-+]?[0-9]+)?"
_CHANNEL = re.compile(rf"(?P<prefix>.*?)(?P<size>{_VALUE})(?: ?[-–] ?(?P<upper>{_VALUE}))?[ _]?(?P<unit>\D*)")
_BARE_PREFIX = re.compile(r"(?i)(?:x|_|dp?[ _=]*|dn\D*(?:10\D+)?)?")
_TOTAL = re.compile(
    r"(?:total (?:n |number )?conc|(?:total(?: n| number)?|sum|n ?tot(?:al)?)(?: 1| per)?(?: cm|$)).*"
)
_USED = (TIME, CASE, FLAG, TOTAL, LOST_SIZE, "kappa", "temperature")
_AIM_HEADER = re.compile("(?i)sample #|scan number")
_DAMAGED = "the list of channels is cut short or damaged"


@dataclass(frozen=True)
class Channels:
    """A header's names, and which of them are sizes such as "13.3", "Dp_13.3nm" or "0.3-0.4 um"."""

    names: list[str]
    at: slice
    sizes: list[str]
    upper_sizes: list[str]
    """Empty unless the sizes are ranges."""
    prefix: str
    unit: str

    @property
    def is_sum(self) -> bool:
        """Whether this heads a .sum file, which has zeros above its columns of time and total."""
        return self.at.start == 2 and all(name and _NOTHING.fullmatch(name) for name in self.names[:2])


@dataclass
class Block:
    """The scans below one header."""

    channels: Channels
    preamble: list[list[str]]
    aim: dict[str, str]
    """`AIM_SETTINGS`, or nothing for another program's file."""
    beside: dict[int, Label]
    """The columns that are not channels, by position."""
    first: int
    """The number of the first scan in the file."""
    scans: list[str | None] = field(default_factory=list)
    """Each scan's channels, joined by NUL to save memory. None if its row is too short or too long."""
    cells: dict[int, list[str]] = field(default_factory=dict)
    """The cells of those columns beside the channels that are used."""

    def columns(self, *roles: str) -> list[int]:
        """Return the positions of the columns that have any of ``roles``."""
        return [at for at, found in self.beside.items() if found.role in roles]


def find_scans(
    lines: Sequence[str], stop: int, chosen: Mapping[str, str]
) -> tuple[Header, Iterator[Row]] | None:
    """Return a header of sizes above line ``stop``, and the rows from it on, with one row for each scan."""
    for index, line in enumerate(lines[: min(stop, layout.MAX_PREAMBLE)]):
        for delimiter in layout.DELIMITERS:
            names = layout.split(layout.uncommented(line), delimiter)
            if delimiter == "  " and " " not in "".join(names):
                continue  # The rows may have narrower gaps.
            header = Header(names, delimiter, index, index + 1)
            rows = chain([(index + 1, names)], layout.rows(lines, index + 1, delimiter))
            channels = _channels(names)
            if channels and _heads_scans(channels, lines[index + 1 : index + 3], chosen):
                return header, rows
            if (later := names[1 : layout.filled(names)]) and (
                (_AIM_HEADER.fullmatch(names[0]) and all(map(str.isdecimal, later)))
                or (all(map(looks_like_time, later)) and label(names[0], chosen).role in SIZE_ROLES)
            ):
                keys_above = [cells[0] for _, cells in layout.rows(lines[:index], 0, delimiter)]
                return header, _turned(rows, keys_above)
    return None


def _channels(names: list[str], above: Sequence[list[str]] = ()) -> Channels | None:
    """Return the channels if ``names`` are some words for the scans, then three or more sizes in order."""
    cells = {at: cell for at, name in enumerate(names) if (cell := _channel(name))}
    if len(cells) < 3:
        return None
    # Other names, such as "D50 (nm)", look like a size too.
    [(style, _)] = Counter(map(_style, cells.values())).most_common(1)
    sizes = {at: _value(cell["size"]) for at, cell in cells.items() if _style(cell) == style}
    steps = [after - before for before, after in pairwise(sizes.values())]
    # AIM may list the sizes again, for its raw counts.
    run = list(sizes)[: 1 + len(list(takewhile(lambda step: step * steps[0] > 0, steps)))]
    lead = [name for name in names[: run[0]] if not _NOTHING.fullmatch(name)]
    if len(run) < 3 or not run[0] or any(text.is_number(name) or looks_like_time(name) for name in lead):
        return None
    if (style[0] or not style[1]) and [sizes[at] for at in run] == list(range(1, len(run) + 1)):
        return None  # These count the channels, the scans or the modes.
    if run[-1] - run[0] >= len(run):
        raise ValueError(f"{_DAMAGED}: its sizes are not all written alike")
    lower, upper = ([cells[at][part] for at in run if cells[at][part]] for part in ("size", "upper"))
    # Columns to the right may be named in the line above, with the unit over their values.
    over = above[-1] if above else []
    titles = [f"{title} {unit}" * unit.startswith("[") for title, unit in pairwise(["", *over])]
    names = names[: layout.filled(names)] + titles[layout.filled(names) :]
    return Channels(names[: layout.filled(names)], slice(run[0], run[-1] + 1), lower, upper, *style[:2])


def _channel(name: str) -> re.Match[str] | None:
    cell = _CHANNEL.fullmatch(name) if len(name) < 60 else None
    if not cell or not _value(cell["size"]) or re.search("(?i)pm[ _]?$|[<>] ?$", cell["prefix"]):
        return None
    is_size = LENGTH.find(cell["unit"]) if cell["unit"] else _BARE_PREFIX.fullmatch(cell["prefix"])
    return cell if is_size else None


def _style(cell: re.Match[str]) -> tuple[str, str, bool]:
    return cell["prefix"], cell["unit"], not cell["upper"]


def _value(size: str) -> float:
    return float(size.replace(",", "."))


def _heads_scans(channels: Channels, below: Sequence[str], chosen: Mapping[str, str]) -> bool:
    """Tell a header from a row of some other table whose numbers happen to rise."""
    return any(looks_like_time(line[:20].strip(' "')) for line in below) or any(
        _NOTHING.fullmatch(name)
        or re.search("(?i)sample|date|time", name)
        or label(name, chosen).role in (TIME, CASE, *SIZE_ROLES)
        for name in channels.names[: channels.at.start]
    )


def _turned(rows: Iterator[Row], keys_above: Sequence[str]) -> Iterator[Row]:
    """Turn scans in columns into rows. Where exports follow one another, each starts like the first."""
    _, names = next(rows)
    block = [names]
    for number, cells in chain(rows, [(0, names)]):
        if block and cells[0] in (names[0], *keys_above[:1]):
            # Up to version 10, AIM follows the channels with the scan's settings.
            if names[0] == "Sample #" and text.is_number(block[-1][0]):
                raise ValueError(_DAMAGED)
            count = max(layout.filled(row) for row in block if row is block[0] or text.is_number(row[0]))
            yield from ((number, list(scan)) for scan in list(zip_longest(*block, fillvalue=""))[:count])
            block = []
        if block or cells[0] == names[0]:
            block.append(cells)
        else:
            yield number, cells


def blocks_of(lines: Sequence[str], header: Header, rows: Iterator[Row], request: Request) -> list[Block]:
    """Gather the scans, in a new block wherever a repeated header differs from the one before."""
    above = [layout.split(layout.uncommented(line), header.delimiter) for line in lines[: header.line]]
    if not (channels := _channels(next(rows)[1], above)):
        raise ValueError(_DAMAGED)
    blocks, above = [_new_block(channels, above, None, request)], []
    for line, cells in rows:
        block = blocks[-1]
        # A header starts like the one before, or with AIM's own words.
        may_head = cells[0] == block.channels.names[0] or _AIM_HEADER.fullmatch(cells[0])
        if may_head and (again := _channels(cells, above)):
            new, above = _new_block(again, above, block, request), []
            request.report("below a repeated header", [new.first])
            blocks += [new] * ((new.channels, new.aim) != (block.channels, block.aim))
        elif layout.SUMMARY.fullmatch(cells[0]):
            raise ValueError(f"line {line} ({cells[0]}) sums up the others; delete it")
        elif _is_scan(cells, block.channels):
            _add_scan(block, cells, header.delimiter)
        elif not (block.scans or any(cells[block.channels.at])) and label(cells[0], {}).role == TIME:
            block.beside[0] = replace(block.beside[0], unit=label(cells[0], {}).unit)  # As in Elapsed [s]
        else:
            (above if block.scans else block.preamble).append(cells)
    return blocks


def _is_scan(cells: Sequence[str], channels: Channels) -> bool:
    """Tell a scan, even a cut one, from the lines that lead up to another header."""
    if cells[0][:1].isdecimal() or looks_like_time(cells[0]):
        return True
    return len(cells) >= channels.at.stop and any(map(text.is_number, cells[channels.at]))


def _new_block(channels: Channels, above: list[list[str]], last: Block | None, request: Request) -> Block:
    pairs = (pair for row in above for pair in zip(row[::2], row[1::2], strict=False))
    settings = (last.aim if last else {}) | {key: value for key, value in pairs if key in AIM_SETTINGS}
    aim = settings if AIM_SETTINGS[0] in settings else {}
    others = [*range(channels.at.start), *range(channels.at.stop, len(channels.names))]
    beside = {at: _label_beside(channels, at, request.columns) for at in others}
    is_timed = aim or any(found.role == TIME for found in beside.values())
    if channels.is_sum:
        beside |= {0: Label("time", TIME), 1: Label("total", TOTAL)}
    elif not is_timed and beside[0].role in ("", IGNORE, *SIZE_ROLES):
        beside[0] = Label(channels.names[0], TIME)
    first = last.first + len(last.scans) if last else 1
    block = Block(channels, above or (last.preamble if last else []), aim, beside, first)
    block.cells = {at: [] for at, found in beside.items() if found.role in _USED}
    return block


def _label_beside(channels: Channels, at: int, chosen: Mapping[str, str]) -> Label:
    name = channels.names[at]
    if same_name(name) not in chosen:
        is_next = at > 0 and at in (channels.at.start - 1, channels.at.stop)
        if is_next and _LIKE_SIZE.fullmatch(name) and not _channel(name):
            return Label(name, LOST_SIZE)
        if _TOTAL.fullmatch(same_name(name)):
            return Label(name, TOTAL, label(name, {same_name(name): "number"}).unit)
    return label(name, chosen)


def _add_scan(block: Block, cells: list[str], delimiter: str) -> None:
    names, at = block.channels.names, block.channels.at
    if " " in delimiter and len(cells) == len(names) + 1 and looks_like_time(cells[1]):
        cells[:2] = [" ".join(cells[:2])]
    # A row that ends at the last channel, though a number should follow, may be cut within that channel.
    too_short = len(cells) < at.stop + (len(names) > at.stop and block.beside[at.stop].role != IGNORE)
    # A comment in the last column may hold delimiters.
    too_long = len(cells) > len(names) and layout.filled(cells) > len(names) and names[-1] != "Comment"
    block.scans.append(None if too_short or too_long else "\0".join(cells[at]))
    for place, column in block.cells.items():
        column.append(cells[place] if place < len(cells) else "")
