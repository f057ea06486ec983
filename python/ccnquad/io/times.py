"""The times of records: dates as instruments and spreadsheets write them."""

import re
from collections.abc import Sequence
from datetime import datetime, timedelta

from ccnquad.io import text
from ccnquad.io.request import Request, listed

Time = datetime | float | str | None
"""A date; a number, such as seconds since a run began; text that is neither; or none."""

_STAMP = re.compile(
    r"(\d{1,4})([-/.])(\d\d?)\2(\d{1,4})(?:,? +(\d\d?):(\d\d)(?::(\d\d(?:[.,]\d*)?))? ?([ap]m)?)?",
    re.IGNORECASE,
)
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_NAMED_MONTH = re.compile(rf"(?i)^(\d\d?)[- ]({'|'.join(_MONTHS)})[a-z]*[- ](\d{{4}})")
_ORDER_WORDS = {"dmy": "day/month/year", "mdy": "month/day/year", "ymd": "year/month/day"}


def looks_like_time(cell: str) -> bool:
    """Tell whether ``cell`` holds a date or a time of day."""
    return bool(_STAMP.match(cell) or _NAMED_MONTH.match(cell) or re.search(r"\d:\d\d", cell))


def time_cells(cells: Sequence[str]) -> str:
    """Return the time in one row's cells of time: the first, or a date and a time of day together."""
    dates = [cell for cell in cells if _STAMP.fullmatch(cell) and ":" not in cell]
    clocks = [cell for cell in cells if re.match(r"\d\d?:\d\d", cell)]
    return f"{dates[0]} {clocks[0]}" if dates and clocks else next(iter(cells), "")


def parse_times(cells: Sequence[str], request: Request, customary: str = "") -> list[Time]:
    """Return the times in ``cells``. ``customary`` is the order of day and month that the format has.

    An order that neither the dates, the format nor the user settles is not guessed: the text is kept.
    """
    if not request.timed:
        return [None] * len(cells)
    cells = [
        _NAMED_MONTH.sub(lambda d: f"{d[3]}-{_MONTHS.index(d[2].lower()) + 1}-{d[1]}", cell) for cell in cells
    ]
    stamps = [_STAMP.fullmatch(cell) for cell in cells]
    short = [stamp for stamp in stamps if stamp and len(stamp[1]) < 4]
    order = request.date_order or ""
    if short and not order:
        fits = {order: sum(bool(_date(stamp, order)) for stamp in short) for order in ("dmy", "mdy")}
        fitting = [order for order, count in fits.items() if count == max(fits.values())]
        if len(fitting) == 1 or (fitting and short[0][2] == "."):
            order = fitting[0]
        else:
            order = customary
            taken = f"read as {_ORDER_WORDS[order]}, as is usual in this format" if order else "kept as text"
            request.notes.append(f"dates such as {short[0][0]!r} are {taken}; --date-order sets their order")
    times = [(at and _date(at, order)) or _other(cell) for at, cell in zip(stamps, cells, strict=True)]
    if bad := [time for time in times if isinstance(time, str) and _is_impossible(time, order)]:
        request.notes.append(f"bad times, which no calendar or clock has, are kept as text: {listed(bad)}")
    return times


def _is_impossible(cell: str, order: str) -> bool:
    if stamp := _STAMP.match(cell.replace("T", " ")):
        return not any(_date(stamp, each) for each in ([order] if order else ["dmy", "mdy"]))
    return bool(re.match(r"\d\d?(?::\d\d)?:[6-9]\d", cell))


def _date(stamp: re.Match[str], order: str) -> datetime | None:
    first, _, second, third, hour, minute, seconds, half = stamp.groups("")
    if not (order := "ymd" if len(first) == 4 else order):
        return None
    year, month, day = (int((first, second, third)[order.index(part)]) for part in "ymd")
    year += 0 if year >= 100 else 2000 if year < 69 else 1900  # As POSIX reads two digits
    hours = int(hour) % 12 + 12 * (half.lower() == "pm") if half else int(hour or 0)
    minutes, rest = int(minute or 0), float(seconds.replace(",", ".") or 0)
    clock = timedelta(hours=hours, minutes=minutes, seconds=rest)
    # 24:00 ends a day, and second 60 is a leap second.
    if minutes > 59 or rest >= 61 or clock > timedelta(days=1) or (half and int(hour) > 12):
        return None
    try:
        return datetime(year, month, day) + clock
    except (ValueError, OverflowError):
        return None


def _other(cell: str) -> Time:
    if text.is_number(cell) and re.fullmatch(r"-?[\d.,]{1,30}(?:[eE][-+]?\d\d?)?", cell):
        return float(cell.replace(",", ".")) if cell.count(",") + cell.count(".") < 2 else cell
    try:
        return datetime.fromisoformat(cell)
    except ValueError:
        return cell or None
