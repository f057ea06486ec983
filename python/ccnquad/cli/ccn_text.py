"""The results of ``ccnquad ccn`` as tables for people."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from datetime import datetime
from itertools import groupby

import numpy as np

from ccnquad._support.checks import FloatArray
from ccnquad.io.result_file import CURVES, Results
from ccnquad.io.text import printable
from ccnquad.io.times import Time

_HEADINGS = {"ccn": "CCN", "ccn_counted": "counted", "ccn_low": "low", "ccn_high": "high"}
_SERIES_HEADINGS = {
    "ccn": "CCN {:g}%",
    "ccn_low": "low {:g}%",
    "ccn_high": "high {:g}%",
    "droplet_number": "droplets {:g}m/s",
}


def text_lines(results: Results) -> Iterator[str]:
    """Yield a table for each input: of its spectrum if it has one record, else of its records."""
    for done, (file, spectra) in enumerate(groupby(results.spectra, lambda each: each.file)):
        own = replace(results, spectra=list(spectra))
        yield "\n" * bool(done) + printable(file)
        yield from _spectrum(own) if len(own.times) == 1 else _series(own)


def _spectrum(results: Results) -> Iterator[str]:
    [one] = results.spectra
    total, time = one.number[0], _time(results.times[0], results.time_unit)
    when = ", ".join(
        [f"record {one.records.numbers[0]}"] * one.records.chosen
        + [*map(printable, filter(None, results.cases))]
        + [f"time {time}"] * bool(time)
    )
    yield (
        f"  {when + ': ' * bool(when)}{_per_cm3(one.number, total)[0]} cm-3 at {one.temperature[0]:g} K; points: "
        f"{one.input_points:,} in the input, {np.count_nonzero(one.quadrature[0, 2])} in the "
        f"{printable(results.moment_set)} quadrature"
    )
    names = results.curves_along("supersaturation")
    yield from _aligned(
        [
            ["s (%)", *(f"{value:g}" for value in results.axes["supersaturation"])],
            *([f"{_HEADINGS[name]} (cm-3)", *_per_cm3(one.curves[name][0], total)] for name in names),
            ["CCN/total", *(f"{value / (total or 1):.3f}" for value in one.curves["ccn"][0])],
        ]
    )
    if "updraft" in results.axes:
        yield f"  with cloud base at {results.pressure / 100:g} hPa:"
        yield from _aligned(
            [
                ["updraft (m/s)", *(f"{value:g}" for value in results.axes["updraft"])],
                ["droplets (cm-3)", *_per_cm3(one.curves["droplet_number"][0], total)],
                ["peak s (%)", *(f"{value:.4g}" for value in one.curves["peak_supersaturation"][0])],
            ]
        )


def _series(results: Results) -> Iterator[str]:
    totals, unit = results.stacked("number"), results.time_unit
    columns = [["record", *(str(number) for each in results.spectra for number in each.records.numbers)]]
    if any(results.cases):
        columns.append(["case", *map(printable, results.cases)])
    if any(time is not None for time in results.times):
        columns.append(["time", *(_time(time, unit) for time in results.times)])
    columns.append(["total", *_per_cm3(totals, totals.max())])
    for name, heading in _SERIES_HEADINGS.items():
        if name in results.spectra[0].curves:
            for value, column in zip(results.axes[CURVES[name][0]], results.stacked(name).T, strict=True):
                columns.append([heading.format(value), *_per_cm3(column, totals.max())])
    yield f"  {totals.size:,} records, in cm-3; CCN from the {printable(results.moment_set)} quadrature"
    yield from _aligned(columns)


def _time(time: Time, unit: str) -> str:
    if isinstance(time, datetime):
        return time.isoformat(timespec="seconds")
    return printable(f"{time:.10g} {unit}".strip() if isinstance(time, float) else time or "")


def _per_cm3(values: FloatArray, total: float) -> list[str]:
    """Write six digits of the total, and as many decimals of every value."""
    decimals = max(0, 5 - int(np.floor(np.log10(total / 1e6)))) if total / 1e6 > 0 else 0
    style = f".{decimals}f" if decimals <= 10 else ".4e"
    return [format(value, style) for value in (values / 1e6).tolist()]


def _aligned(columns: Sequence[list[str]]) -> Iterable[str]:
    widths = [max(map(len, column)) + 2 for column in columns]
    return ("".join(map(str.rjust, row, widths)) for row in zip(*columns, strict=True))
