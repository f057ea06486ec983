"""``read``: tell an input's format from its content and hand it to its reader."""

import os
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from ccnquad._support import notices
from ccnquad._support.atomic import PathLike
from ccnquad.io import foreign, layout, netcdf, partmc, quality, result_file, text, writer
from ccnquad.io.aero_state import is_aero_state, read_aero_state
from ccnquad.io.distributions import table_series
from ccnquad.io.netcdf import Group
from ccnquad.io.netcdf_table import has_table, netcdf_table
from ccnquad.io.paths import local_file
from ccnquad.io.request import Request, check_version, listed, new_request
from ccnquad.io.scan_layout import find_scans
from ccnquad.io.scan_table import scan_tables
from ccnquad.io.series import Records, Series, average, particle_series
from ccnquad.io.table import Table, check_length
from ccnquad.io.text_table import text_tables, with_stated_temperature
from ccnquad.io.times import Time
from ccnquad.population import Population


class Record(NamedTuple):
    """One scan, time or level of a file: its number from 1, its time if the file has one, and its particles."""

    number: int
    time: Time
    population: Population


def read(
    source: PathLike | Sequence[PathLike] | Any,
    *,
    temperature: float | str | None = None,
    kappa: float | None = None,
    diameter_unit: str | None = None,
    number_unit: str | None = None,
    temperature_unit: str | None = None,
    columns: Mapping[str, str] | None = None,
    kind: str | None = None,
    decimal: str | None = None,
    group: str | None = None,
    record: int | str | None = None,
    composition: Any = False,
) -> Population:
    """Read a population from PartMC output, measured scans, or a table of particles, lognormal modes or bins.

    The format is told from the content. Messages name options as the command line spells them:
    ``--diameter-unit`` is ``diameter_unit``, and ``--column NAME=ROLE`` is ``columns={NAME: ROLE}``.

    Parameters
    ----------
    source : path, list of paths or PyPartMC.AeroState
        A local text or netCDF file. A list holds the processes or repeats of one PartMC state, which
        are averaged.
    temperature : float or str, optional
        Replaces the file's temperature: K, or text such as ``"20C"``. With neither, 293.15 K is used,
        with a warning.
    kappa : float, optional
        One κ for all particles. It replaces the file's, with a warning.
    diameter_unit, number_unit, temperature_unit : str, optional
        Units for values that state none, such as ``"nm"``, ``"cm-3"`` and ``"C"``.
    columns : dict, optional
        Roles of columns whose names are not recognised, such as ``{"Anzahl": "number", "K": "ignore"}``.
    kind : {"particles", "modes", "bins"}, optional
        What a table's rows are, where its columns do not tell.
    decimal : {"point", "comma"}, optional
        The decimal mark, where a number such as 1,234 leaves it open.
    group : str, optional
        The netCDF group to read, such as a WRF-PartMC level.
    record : int or "mean", optional
        The scan, time or level to read, counted from 1, or the mean of all scans. `read_series` gives several.
    composition : bool or PyPartMC.AeroData, optional
        Keep the species of PartMC's particles as ``Population.composition``. A live state does not show
        their names, so give its ``AeroData`` in place of True.

    Raises
    ------
    ValueError
        If the input is missing, damaged, impossible or ambiguous.
    """
    request = new_request(False, **{name: value for name, value in locals().items() if name != "source"})
    found = read_source(source, request)
    with request.naming(_name(source)):
        if (count := sum(map(len, found))) != 1:
            raise ValueError(f"{count} records are chosen, but one is wanted here: give --record N or mean")
        population = found[0].population(0)
    _warn(request)
    return population


def read_series(source: PathLike, *, record: int | str = "all", **options: Any) -> Iterator[Record]:
    """Read the scans, times or levels of a file, parsing it once.

    Records that are missing, cut or flagged bad are left out, with one warning for each cause.

    Parameters
    ----------
    source : path
    record : int or str
        Which ones, counted from 1: ``"all"``, or such as ``"1-5,9"``.
    **options
        Those of `read`, and ``date_order`` (``"dmy"``, ``"mdy"`` or ``"ymd"``) for dates such as 01/02/20.

    Returns
    -------
    iterator of (number, time, population)
        ``time`` is a ``datetime`` if the file gives a date, else its number or text, else the name of the
        record's case, or None.
    """
    request = new_request(True, record=record, **options)
    found = read_source(source, request)
    _warn(request)
    return (
        Record(number, series.records.case(at) or None if time is None else time, series.population(at))
        for series in found
        for at, (number, time) in enumerate(zip(series.records.numbers, series.records.times, strict=True))
    )


def _warn(request: Request) -> None:
    for note in request.notes:
        notices.warn(note, stacklevel=3)


def _name(source: Any) -> object:
    return "AeroState" if is_aero_state(source) else source[0] if isinstance(source, list | tuple) else source


def read_source(source: Any, request: Request) -> list[Series]:
    """Return the chosen records of a file, a live state or the mean of a list of PartMC files."""
    if is_aero_state(source):
        with request.naming("AeroState") as own:
            return [read_aero_state(source, own)]
    paths: list[Any] = list(source) if isinstance(source, list | tuple) else [source]
    if not paths or not all(isinstance(path, str | os.PathLike) for path in paths):
        raise ValueError(f"source must be a path, a list of paths or an AeroState, not {source!r:.60}")
    files, origins = zip(*(_read_file(path, request) for path in paths), strict=True)
    if origins[0] and len(paths) < origins[0].processes:
        request.notes.append(
            f"{paths[0]}: {len(paths)} of the {origins[0].processes:g} processes of a parallel run read; each "
            "stands for the whole concentration, and --average (in Python, a list of the files) averages them"
        )
    if len(paths) == 1:
        return list(files[0])
    for path, found, origin in zip(paths, files, origins, strict=True):
        if origin is None or len(found) != 1:
            raise ValueError(f"{path}: only single PartMC states are averaged; read others one at a time")
        if origin.column != origins[0].column:
            raise ValueError(f"{path}: this is another column of WRF-PartMC than {paths[0]}; read each alone")
        if origin.time != origins[0].time or abs(found[0].temperature - files[0][0].temperature) > 0.01:
            raise ValueError(f"{path}: the time or temperature differs from {paths[0]}'s; average one state")
    with request.naming(paths[0]):
        return [_as_one([found[0].population(0) for found in files], [1] * len(files), files[0][0].records)]


def _as_one(populations: Sequence[Population], weights: Sequence[int], records: Records) -> Series:
    mean = average(populations, weights)
    points = mean.dry_diameter, mean.kappa, mean.number
    return particle_series(*points, mean.temperature, records, mean.composition)


def _read_file(path: PathLike, request: Request) -> tuple[list[Series], partmc.Origin | None]:
    file, origin = local_file(path), None
    with file.open("rb") as stream:
        start = stream.read(4096)
    with request.naming(path) as own:
        if not netcdf.is_netcdf(start):
            found = _read_text(text.lines_of(file.read_bytes(), text.encoding_of(start)), own)
        else:
            with netcdf.open_input(file, start) as root:
                group = _choose_group(root, own)
                if partmc.is_partmc(group):
                    found, origin = partmc.read_partmc(group, own), partmc.origin_of(group)
                else:
                    found = _read_other_netcdf(group, own)
        # In a folder of series, a day without data costs only that day.
        if not found and not (own.timed and own.record == "all"):
            causes = "; ".join(map(own.worded, dict.fromkeys(own.losses)))
            raise ValueError(f"no record is left to read: {causes}")
        if own.composition and any(series.composition is None for series in found):
            raise ValueError("only PartMC's particles have a composition, and this file holds none")
        if own.record == "mean" and found[0].records.chosen:
            found = [_as_one([series.mean() for series in found], [*map(len, found)], Records())]
    return found, origin


def _read_text(lines: Sequence[str], request: Request) -> list[Series]:
    if request.group is not None:
        raise ValueError("this is a text file, which has no groups; drop --group")
    if result_file.is_result_text(lines):
        raise ValueError(
            "this is a spectrum that ccnquad wrote, and it holds no particles; give the original input, or a "
            "result written with -o OUT.nc, which keeps the quadrature points"
        )
    check_length(len(lines), "the text")
    foreign.refuse_nasa_ames(lines)
    header = layout.find_header(lines, request.columns)
    # The rows of a table may look like a header of sizes, but the lines above it do not.
    if scans := find_scans(lines, header.line + 1 if header and header.fits else len(lines), request.columns):
        header, tables = scans[0], scan_tables(lines, *scans, request)
    elif header:
        tables = text_tables(lines, header, request)
    else:
        raise foreign.unknown_text(lines)
    above = lines[: header.line]
    return _series([with_stated_temperature(each, above, request) for each in tables], request)


def _series(tables: Sequence[Table], request: Request) -> list[Series]:
    kept = filter(len, quality.without_flagged(tables, request))
    return [series for table in kept for series in table_series(table, request)]


def _choose_group(root: Group, request: Request) -> Group:
    if "n_parts" in root.variables:  # A WRF-PartMC column without groups finds its level itself.
        return root
    groups = {group.path.lstrip("/"): group for group in _groups_below(root)}
    if request.group is not None and request.group.strip("/") in groups:
        return groups[request.group.strip("/")]
    has_own = "aero_particle_mass" in root.variables or has_table(root, request)
    if request.group == "/" or (request.group is None and (has_own or not groups)):
        return root
    if request.group is None and len(groups) == 1:
        return next(iter(groups.values()))
    cause = "the data are in groups" if request.group is None else f"there is no group {request.group!r}"
    raise ValueError(f"{cause}; choose one with --group (the file has: {listed([*groups]) or 'none'})")


def _groups_below(group: Group) -> Iterator[Group]:
    for child in group.groups.values():
        yield child
        yield from _groups_below(child)


def _read_other_netcdf(group: Group, request: Request) -> list[Series]:
    ours, version = (netcdf.attribute(group, f"ccnquad_{name}") for name in ("format", "format_version"))
    if ours == result_file.SPECTRUM:
        check_version(version, result_file.SPECTRUM_VERSION, "result")
        return result_file.read_quadratures(group, request)
    if ours:
        check_version(version, writer.PARTICLE_TABLE_VERSION, "particle table")
    is_table = has_table(group, request)
    if not (is_table and request.columns):
        foreign.refuse_model_output(group.variables)
    if not is_table:
        raise foreign.unknown_netcdf({name: netcdf.unit_of(each) for name, each in group.variables.items()})
    return _series([netcdf_table(group, request)], request)
