"""The results of ``ccnquad ccn`` as JSON, CSV and CF netCDF."""

import csv
import json
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from itertools import product
from typing import Any

import numpy as np

from ccnquad._support.atomic import PathLike, atomic_path
from ccnquad._support.checks import FloatArray
from ccnquad.io import netcdf
from ccnquad.io.netcdf import Group
from ccnquad.io.request import Request
from ccnquad.io.series import Records, Series, particle_series
from ccnquad.io.table import check_length
from ccnquad.io.text import printable
from ccnquad.io.times import Time
from ccnquad.io.writer import POINT_FIELDS, add_variable, new_netcdf, output_suffix

SPECTRUM = "ccnquad spectrum"
SPECTRUM_VERSION = 1

# Each curve's axis, unit and description.
CURVES = {
    "ccn": ("supersaturation", "m-3", "CCN concentration reconstructed from the quadrature"),
    "ccn_counted": ("supersaturation", "m-3", "CCN concentration counted in the input"),
    "ccn_low": ("supersaturation", "m-3", "least CCN concentration that the moments allow"),
    "ccn_high": ("supersaturation", "m-3", "greatest CCN concentration that the moments allow"),
    "droplet_number": ("updraft", "m-3", "droplet concentration in a rising parcel of the input"),
    "peak_supersaturation": ("updraft", "percent", "peak supersaturation in that parcel"),
}
_AXIS_UNITS = {"supersaturation": "percent", "updraft": "m s-1"}
_IN_KEYS = {"m-3": "per_m3", "percent": "percent", "m s-1": "m_per_s"}


@dataclass(frozen=True)
class Spectra:
    """The results for some records of one input. Each array has a row for each record."""

    file: str
    records: Records
    input_points: int
    number: FloatArray
    temperature: FloatArray
    quadrature: FloatArray
    """By (record, field of `POINT_FIELDS`, point). Unused points have no number."""
    curves: dict[str, FloatArray]
    """Some of `CURVES`."""
    warnings: tuple[str, ...] = ()


@dataclass(frozen=True)
class Results:
    """All results of one run, with what they share."""

    spectra: Sequence[Spectra]
    moment_set: str
    axes: dict[str, FloatArray]
    """The supersaturations, and perhaps the updrafts."""
    pressure: float

    def stacked(self, name: str) -> FloatArray:
        """Return a curve, the number or the temperature of all records."""
        parts = [each.curves[name] if name in CURVES else getattr(each, name) for each in self.spectra]
        return np.concatenate(parts)

    @property
    def times(self) -> list[Time]:
        """Of all records."""
        return [time for each in self.spectra for time in each.records.times]

    @property
    def cases(self) -> list[str]:
        """The names of all records, or "" for each that has none."""
        return [each.records.case(at) for each in self.spectra for at in range(each.number.size)]

    @property
    def time_unit(self) -> str:
        """That of the times that are numbers, if the inputs agree on it."""
        units = {each.records.time_unit for each in self.spectra}
        return units.pop() if len(units) == 1 else ""

    def curves_along(self, axis: str) -> list[str]:
        """Return the names of the curves that these results hold along ``axis``."""
        return [name for name in self.spectra[0].curves if CURVES[name][0] == axis]


def is_result_text(lines: Sequence[str]) -> bool:
    """Tell whether ``lines`` are results in CSV."""
    return any("ccn_counted_per_m3" in line for line in lines[:200] if not line.startswith("#"))


def written(time: Time) -> str | float | None:
    """Return a time as JSON and CSV hold it."""
    return time.isoformat() if isinstance(time, datetime) else time


def seconds_since_1970(time: datetime) -> float:
    """Return a date as a number. One without a zone stays on its own clock."""
    return (time if time.tzinfo else time.replace(tzinfo=UTC)).timestamp()


def _records(results: Results) -> Iterator[tuple[Spectra, int, list[dict[str, list[float]]], dict[str, Any]]]:
    """Yield each record's place, its lists along each axis and its single values, by their names in text."""
    numbered = any(each.records.chosen for each in results.spectra)
    timed, named = any(time is not None for time in results.times), any(results.cases)
    with_unit = any(isinstance(time, float) for time in results.times)
    keys = {
        f"{axis}_{_IN_KEYS[_AXIS_UNITS[axis]]}": (
            values.tolist(),
            {f"{name}_{_IN_KEYS[CURVES[name][1]]}": name for name in results.curves_along(axis)},
        )
        for axis, values in results.axes.items()
    }
    for each in results.spectra:
        for at, (record, time) in enumerate(zip(each.records.numbers, each.records.times, strict=True)):
            lists = [
                {axis: values} | {key: each.curves[name][at].tolist() for key, name in curves.items()}
                for axis, (values, curves) in keys.items()
            ]
            facts = {
                "number_per_m3": float(each.number[at]),
                "temperature_K": float(each.temperature[at]),
                "moment_set": results.moment_set,
                "format_version": SPECTRUM_VERSION,
                **({"record": record} if numbered else {}),
                **({"case": each.records.case(at)} if named else {}),
                **({"time": written(time)} if timed else {}),
                **({"time_unit": each.records.time_unit} if with_unit else {}),
                **({"pressure_Pa": results.pressure} if "updraft" in results.axes else {}),
            }
            yield each, at, lists, facts


def json_lines(results: Results) -> Iterator[str]:
    """Yield a list with one object for each record. A long series gets one line for each."""
    count = len(results.times)
    yield "["
    for done, (each, at, lists, facts) in enumerate(_records(results), start=1):
        points = each.quadrature[at][:, each.quadrature[at, 2] > 0].tolist()
        record = {
            "file": each.file,
            **{key: values for along in lists for key, values in along.items()},
            **facts,
            "input_points": each.input_points,
            "quadrature": {key: values for (*_, key), values in zip(POINT_FIELDS, points, strict=True)},
            "warnings": each.warnings if at == 0 else (),
        }
        yield json.dumps(record, indent=2 if count < 100 else None, allow_nan=False) + "," * (done < count)
    yield "]"


def write_results(results: Results, path: PathLike, source: str) -> None:
    """Write CSV or netCDF. ``source`` names the program."""
    if output_suffix(path) == ".csv":
        _write_csv(results, path)
    else:
        _write_netcdf(results, path, source)


def csv_cell(value: str | float) -> str | float:
    """Keep text from running as a formula in a spreadsheet, whichever delimiter that assumes."""
    if not isinstance(value, str):
        return value
    parts = printable(value).split(";")
    return ";".join(f"'{part}" if part.lstrip(' "').startswith(tuple("=+-@")) else part for part in parts)


def _write_csv(results: Results, path: PathLike) -> None:
    with atomic_path(path) as scratch, scratch.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        for done, (each, _, (spectrum, *cloud), facts) in enumerate(_records(results)):
            if not done:
                writer.writerow(["file", *spectrum, *facts, *(key for along in cloud for key in along)])
            name, *cells = map(csv_cell, [each.file, *facts.values()])
            rows = (zip(*along.values(), strict=True) for along in (spectrum, *cloud))
            for levels, *drops in product(*rows):
                writer.writerow([name, *levels, *cells, *(drops[0] if drops else ())])


def _write_netcdf(results: Results, path: PathLike, source: str) -> None:
    spectra = results.spectra
    with new_netcdf(path, SPECTRUM, SPECTRUM_VERSION) as root:
        root.setncatts({"source": source, "history": f"written by {source}"})
        root.moment_set = printable(results.moment_set)
        root.createDimension("record", len(results.times))
        _add_text(root, "file", "input file", [each.file for each in spectra for _ in each.number])
        numbers = [number for each in spectra for number in each.records.numbers]
        root.createVariable("input_record", "i4", ("record",)).long_name = "record in the input file, from 1"
        root["input_record"][:] = numbers
        _add_times(root, results)
        if any(results.cases):
            _add_text(root, "case", "name of the record in the input file", results.cases)
        labels = list(root.variables)
        for axis, values in results.axes.items():
            # CF wants a coordinate strictly monotonic.
            rising, order = np.unique(values, return_index=True)
            root.createDimension(axis, order.size)
            add_variable(root, axis, (axis,), rising, _AXIS_UNITS[axis], axis)
            for name in results.curves_along(axis):
                add_variable(root, name, ("record", axis), results.stacked(name)[:, order], *CURVES[name][1:])
        total = "number concentration of all particles"
        add_variable(root, "total_number", ("record",), results.stacked("number"), "m-3", total)
        add_variable(root, "temperature", ("record",), results.stacked("temperature"), "K", "air temperature")
        if "updraft" in results.axes:
            add_variable(root, "pressure", (), results.pressure, "Pa", "air pressure")
        most = max(1, *(each.quadrature.shape[2] for each in spectra))
        root.createDimension("point", most)
        room = [[(0, 0), (0, 0), (0, most - each.quadrature.shape[2])] for each in spectra]
        points = np.concatenate([*map(np.pad, (each.quadrature for each in spectra), room)])
        for at, (_, name, unit, description, _) in enumerate(POINT_FIELDS):
            padded = np.ma.array(points[:, at], mask=points[:, 2] == 0)
            add_variable(root, name, ("record", "point"), padded, unit, f"quadrature: {description}")
        for name, variable in root.variables.items():
            if "record" in variable.dimensions and name not in labels:
                variable.coordinates = " ".join(labels)


def _add_text(root: Group, name: str, description: str, values: Sequence[str]) -> None:
    root.createVariable(name, str, ("record",)).long_name = description
    shown = {value: printable(value) for value in set(values)}
    root[name][:] = np.array([shown[value] for value in values], dtype=object)


def _add_times(root: Group, results: Results) -> None:
    times = results.times
    known = [time for time in times if time is not None]
    if all(isinstance(time, float) for time in known):
        values, unit = [time if isinstance(time, float) else np.nan for time in times], results.time_unit
    elif all(isinstance(time, datetime) for time in known):
        values = [seconds_since_1970(time) if isinstance(time, datetime) else np.nan for time in times]
        unit = "seconds since 1970-01-01 00:00:00"
    else:
        cells = ["" if time is None else str(written(time)) for time in times]
        return _add_text(root, "time", "time as written", cells)
    if known:
        add_variable(root, "time", ("record",), np.ma.masked_invalid(values), printable(unit or "1"), "time")


def read_quadratures(root: Group, request: Request) -> list[Series]:
    """Return the quadrature points of the chosen records of a netCDF result."""
    variables = [root.variables.get(name) for name in ("temperature", *(field[1] for field in POINT_FIELDS))]
    shapes = [getattr(variable, "shape", ()) for variable in variables]
    if len(shapes[1]) != 2 or shapes != [shapes[1][:1], *[shapes[1]] * 3]:
        raise ValueError("this ccnquad result has lost its quadrature points or its temperature")
    check_length(variables[1].size, "the result")
    numbers = request.records(len(variables[1]), "results", can_average=False)
    request.notes.append("this is a ccnquad result, so its quadrature points are read, not its particles")
    temperatures, *fields = map(netcdf.floats, variables)
    clock, given, found = root.variables.get("time"), request.replacing_kappa(), []
    timed = clock is not None and netcdf.is_numeric(clock) and clock.shape == temperatures.shape
    times, unit = netcdf.times(clock, netcdf.floats(clock)) if timed else ([None] * len(temperatures), "")
    names = netcdf.texts(root["case"]) if "case" in root.variables else []
    for number in numbers:
        points = np.array([field[number - 1] for field in fields])
        diameter, kappa, weight = points[:, ~np.isnan(points).all(axis=0)]
        temperature = request.temperature or temperatures[number - 1]
        records = Records([number], [times[number - 1]], unit, len(times) > 1, names[number - 1 : number])
        kappa = kappa if given is None else given
        found.append(particle_series(diameter, kappa, weight, temperature, records))
    return found
