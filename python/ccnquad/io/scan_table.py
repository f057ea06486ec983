"""Read text with the sizes in its header: exports of TSI's AIM, .sum files and their like."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import islice

import numpy as np

from ccnquad._support.checks import FloatArray
from ccnquad.io import layout, quality, text
from ccnquad.io.layout import Header, Row
from ccnquad.io.request import Request, listed
from ccnquad.io.scan_layout import AIM_SETTINGS, LOST_SIZE, Block, blocks_of
from ccnquad.io.series import Records, keyed
from ccnquad.io.table import Column, Table
from ccnquad.labels import meaning
from ccnquad.labels.columns import CASE, FLAG, IGNORE, SIZE_ROLES, TIME, TOTAL, Label, label
from ccnquad.labels.units import CONCENTRATION, FACTOR, LENGTH, PER_LENGTH

# The names by which --column knows the body of the table, and the sizes in its header.
_VALUES, _SIZES = "values", "sizes"

_SIZE_UNIT = re.compile(
    r"(?i)(?<![a-z])(diameters?|midpoints?|median|sizes?|radi(?:us|i)|dp)\W{1,3}(?:in )?(nm|[uµμ]?m)\b(?![-⁻^])"
)
# A unit per volume or mass of air in running text, with any factor and any mass, surface or volume before it.
_NUMBER_UNIT = re.compile(
    rf"(?i)(?:{FACTOR.pattern[4:]}[^\s/]*(?: of)? ?|(?<=[(\[])[\d.]+ )?"
    r"(?:#|particles|\b(?:1|[kmuµμn]?g|[nuµμ]m\^?[23²³]))? ?"
    r"(?:(?<![a-z])(?:c?m|l|kg)\W{0,2}[-⁻]\W?[13¹³]|(?:/|per )(?:c?m\^?[3³]|cc|kg))"
    r"(?: [nuµμ]?m\W{0,2}[-⁻][1¹]|/[nuµμ]m)?(?:\W* ?[x×*/] ?1\S*)?"
)
_SCANS_FOR_DECIMAL_MARK = 200


def scan_tables(
    lines: Sequence[str], header: Header, rows: Iterator[Row], request: Request
) -> Iterator[Table]:
    """Yield the chosen scans, in one table for each block."""
    blocks = blocks_of(lines, header, rows, request)
    layout.note_commented_rows(lines, header, request)
    count = sum(len(block.scans) for block in blocks)
    numbers = request.records(count, "SMPS scans" if blocks[0].aim else "scans")
    for block in blocks:
        start, stop = np.searchsorted(numbers, [block.first, block.first + len(block.scans)])
        if start < stop and (table := _table(block, numbers[start:stop], header.delimiter, request)):
            yield table


def _table(block: Block, numbers: list[int], delimiter: str, request: Request) -> Table | None:
    size, amount = _aim_labels(block) if block.aim else _labels(block, request)
    for at in block.columns(LOST_SIZE):
        if any(map(text.is_number, block.cells[at])):
            name = block.beside[at].name
            raise ValueError(f"the header has {name!r} in column {at + 1}, where a size should be")
    numbers, values, mark = _values(block, numbers, delimiter, request)
    if not numbers:
        return None
    channels, inside = block.channels, slice(0, None)
    # A size with its unit is text, which a spreadsheet leaves as it is when it changes the decimal mark.
    size_mark = (
        "point" if channels.unit and "," not in "".join(channels.sizes + channels.upper_sizes) else mark
    )
    sizes = {"": text.numbers(channels.sizes, _size_place, size_mark)}
    if block.aim:
        # AIM leaves the channels outside the scanned range empty.
        if (scanned := np.flatnonzero(~np.isnan(values).all(axis=0))).size:
            inside = slice(scanned[0], scanned[-1] + 1)
        sizes = _aim_edges(sizes[""][inside], block.aim[AIM_SETTINGS[0]])
    elif channels.upper_sizes:
        sizes = {"lower_": sizes[""], "upper_": text.numbers(channels.upper_sizes, _size_place, size_mark)}

    def beside(at: int) -> Column:
        def place(record: int, _: int = 0) -> str:
            return f"{block.beside[at].name!r} of scan {numbers[record]}"

        cells = [block.cells[at][number - block.first] for number in numbers]
        if block.beside[at].role == FLAG:
            return quality.text_flags(block.beside[at].name, cells, len(cells))
        return Column(block.beside[at], lambda: text.numbers(cells, place, mark)[:, np.newaxis], place)

    def place(record: int, at: int) -> str:
        return _place(block, numbers[record], inside.start + at)

    columns = [Column(amount, values[:, inside].view, place)]
    for side, each in sizes.items():
        found = replace(size, role=side + size.role)
        columns.append(Column(found, each[np.newaxis].view, lambda _, at: _size_place(at)))
    columns += map(beside, block.columns("kappa", "temperature", TOTAL, FLAG))
    return Table(columns, _records(block, numbers, request), _title(block), "bins")


def _place(block: Block, number: int, channel: int) -> str:
    return f"scan {number} at {block.channels.sizes[channel]}"


def _size_place(channel: int) -> str:
    return f"size {channel + 1} in the header"


def _title(block: Block) -> str:
    return "\n".join(map(" ".join, block.preamble))


def _values(
    block: Block, numbers: list[int], delimiter: str, request: Request
) -> tuple[list[int], FloatArray, str]:
    """Return the scans that are whole, their values, and the decimal mark."""
    scans = {number: scan for number in numbers if (scan := block.scans[number - block.first]) is not None}
    request.report("cut short or too long", (number for number in numbers if number not in scans), lost=True)
    marked = ((s.split("\0"), partial(_place, block, n)) for n, s in scans.items() if "." in s or "," in s)
    sizes = [size for size in block.channels.sizes if "," in size or not block.channels.unit]
    sample: list[text.Cells] = [(sizes, _size_place), *islice(marked, _SCANS_FOR_DECIMAL_MARK)]
    mark = request.decimal or text.decimal_mark(sample, delimiter)
    values, damaged = np.empty((len(scans), len(block.channels.sizes))), {}
    kept: list[int] = []
    for number, scan in scans.items():
        try:
            values[len(kept)] = text.numbers(scan.split("\0"), partial(_place, block, number), mark)
            kept.append(number)
        except ValueError as error:
            damaged[number] = str(error)
    request.report(f"damaged ({next(iter(damaged.values()), '')})", damaged, lost=True)
    return kept, values[: len(kept)], mark


def _records(block: Block, numbers: list[int], request: Request) -> Records:
    # AIM 11 puts the day first, and earlier versions the month. Any scan's date may show otherwise.
    customary = ("dmy" if "DateTime Sample Start" in block.channels.names else "mdy") if block.aim else ""
    cases = [at for at in block.columns(CASE) if at < block.channels.at.start and not block.aim]
    keys = {block.beside[at]: block.cells[at] for at in block.columns(TIME) + cases}
    records = keyed(keys, range(block.first, block.first + len(block.scans)), request, customary)
    return records.take([number - block.first for number in numbers])


def _labels(block: Block, request: Request) -> tuple[Label, Label]:
    """Return the labels of the sizes and the values, from the header, the title and the options."""
    channels, corner = block.channels, block.channels.names[0]
    near = " ".join(dict.fromkeys((corner, channels.names[channels.at.start - 1], channels.prefix)))
    # Beside "Dp (nm)" in the corner may stand sizes or times, and below it a time or what the row holds.
    below = block.cells.get(0, [])[:1] if label(corner, {}).role in SIZE_ROLES else []
    if any(map(text.is_number, below)) and not corner.endswith(":"):
        raise ValueError(
            f"it is not clear whether the sizes stand beside {corner!r} or below it; rename it time "
            "if they stand beside it, or else write the times in the header as dates"
        )
    said = "\n".join([channels.prefix, corner, *below, _title(block)])
    # The scans' own median and total are in the units of their channels.
    stated = _SIZE_UNIT.search("\n".join([near, said, *(found.name for found in block.beside.values())]))
    totals = [block.beside[at].unit for at in block.columns(TOTAL)]
    number_unit = _NUMBER_UNIT.search(said) or [*totals, ""]
    measure = "radius" if stated and stated[1].lower().startswith("radi") else "diameter"
    size_unit = channels.unit or (stated[2] if stated else "")
    size = Label(_SIZES, request.columns.get(_SIZES, measure), size_unit, "", near)
    if size.role not in ("diameter", "radius"):
        raise ValueError(f"the role of {_SIZES!r} must be diameter or radius")
    role = request.columns.get(_VALUES) or meaning.density_in(said)
    amount = Label(_VALUES, role, number_unit[0].strip(), "", said)
    meaning.settled_size(size, said, request.notes)
    if channels.upper_sizes and not role:
        raise ValueError(
            "the header lists ranges of size, as an optical counter writes them. Its sizes are not dry diameters, "
            "and it misses the small particles that make most CCN; to read it all the same, give "
            f"--column {_VALUES}=number (or dndlog10d) and {CONCENTRATION.choices}"
        )
    if channels.is_sum:
        size = replace(size, unit=size.unit or ("" if LENGTH in request.units else "m"))
        amount = replace(amount, unit=amount.unit or ("" if CONCENTRATION in request.units else "cm-3"))
        request.notes.append("this is read as a .sum file, which holds dN/dlogD in cm-3 by diameter in m")
    if not role and (PER_LENGTH in request.units or PER_LENGTH.find(amount.unit)):
        role = "dndr" if size.role == "radius" else "dndd"
    elif not role and (meaning.is_count(said) or any(label(name, {}).role == "number" for name in below)):
        role = "number"
    unused = [found for at, found in block.beside.items() if at not in block.cells]
    if names := [repr(found.name) for found in unused if found.role not in (IGNORE, CASE)]:
        request.notes.append(f"columns beside the channels that are not used: {listed(names)}")
    return size, replace(amount, role=role or "dndlog10d", assumed=not role)


def _aim_labels(block: Block) -> tuple[Label, Label]:
    """The program writes mobility diameters in nm, and numbers in cm⁻³."""
    units, weight = (block.aim.get(key, "") for key in AIM_SETTINGS[1:])
    role = meaning.density_in(units) or "number"
    if weight.lower() != "number" or not re.fullmatch(r"(?i)dw.dlogdp|concentration(?:\W+dw\W?)?|dw", units):
        raise ValueError(
            f"this SMPS export has Units {units!r} and Weight {weight!r}; export it again with dw/dlogDp and Number"
        )
    name = next((name for name in block.channels.names if "diameter" in name.lower()), "Diameter Midpoint")
    stated = _SIZE_UNIT.search(name)
    unit = block.channels.unit or (stated[2] if stated else "nm")
    description = "" if meaning.is_aerodynamic(name) else "mobility"
    return Label(name, "diameter", unit, "", description), Label(_VALUES, role, "cm-3")


def _aim_edges(middle: FloatArray, per_decade: str) -> dict[str, FloatArray]:
    """Return the channels' edges from the instrument's resolution, since the midpoints are rounded."""
    if per_decade.isdecimal() and 0 < float(per_decade) < 1e4 and np.all(np.isfinite(middle) & (middle > 0)):
        steps = np.arange(middle.size + 1) / int(per_decade)
        offsets = np.log10(middle) - steps[:-1]
        if np.ptp(offsets) < steps[1]:
            edges = 10 ** (offsets.mean() + steps - steps[1] / 2)
            return {"lower_": edges[:-1], "upper_": edges[1:]}
    raise ValueError(f"the diameters of this SMPS export do not fit its {AIM_SETTINGS[0]} of {per_decade!r}")
