"""Draw the results of ``ccnquad ccn``."""

import warnings
from datetime import datetime, timedelta
from importlib import import_module
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ccnquad._support.atomic import PathLike, atomic_path
from ccnquad._support.checks import FloatArray
from ccnquad.io.result_file import Results, seconds_since_1970
from ccnquad.io.text import printable

SUFFIXES = (".png", ".svg", ".pdf")
_MOST_NAMED = 10
_MOST_MARKED = 100
_MOST_TICKS = 25
# A line is broken where records are this many times further apart than is usual.
_GAP = 5

Axes = Any  # Matplotlib is imported only to draw.


def plot_axes(axes: dict[str, FloatArray]) -> dict[str, FloatArray]:
    """Return values for smooth curves over the usual ranges, or as far as those asked for."""
    usual = {"supersaturation": (0.01, 10.0, 241), "updraft": (0.05, 10.0, 41)}
    smooth = {}
    for name, values in axes.items():
        asked, (low, high, count) = np.clip(values[values > 0], 1e-6, 1e3), usual[name]
        smooth[name] = np.geomspace(asked.min(initial=low), asked.max(initial=high), count)
    return smooth


def draw(results: Results, curves: Results | None, path: PathLike) -> None:
    """Draw ``curves``, which are on `plot_axes`, with the bounds of ``results``; or else these through time."""
    from matplotlib import rc_context
    from matplotlib.figure import Figure

    names = [Path(each.file).name for each in results.spectra]
    files = len({each.file for each in results.spectra})
    if len(set(names)) < files:
        names = [each.file for each in results.spectra]
    names = [printable(name if len(name) <= 50 else f"…{name[-49:]}") for name in names]
    if curves or len(set(results.cases)) == 1:
        names = [
            f"{name} {printable(case)}".strip() for name, case in zip(names, results.cases, strict=False)
        ]
    subject = names[0] if files == 1 else f"{files} files"
    if curves and files > _MOST_NAMED:
        subject += ", first dark to last light"
    # Names stay text: no mathtext, and a letter that the font lacks is no cause for alarm.
    with rc_context({"text.parse_math": False, "text.usetex": False}), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        count = len(results.axes)
        figure = Figure(figsize=(7 if curves else 9, 1.5 + 3 * count), layout="constrained")
        panels = list(figure.subplots(count, sharex=not curves, squeeze=False)[:, 0])
        if curves:
            _against_axes(panels, results, curves, names)
        else:
            _through_time(panels, results)
        panels[0].set_title(f"{subject} ({printable(results.moment_set)})")
        for axes, label in zip(panels, ("CCN", f"Droplets at {results.pressure / 100:g} hPa"), strict=False):
            axes.set(ylabel=f"{label} (cm⁻³)", ylim=(0, None))
            axes.grid(alpha=0.3)
        with atomic_path(path) as scratch:
            figure.savefig(scratch, dpi=150)


def _colours(count: int, ordered: bool) -> FloatArray:
    from matplotlib import colormaps

    return np.asarray(
        colormaps["viridis"](np.linspace(0, 0.9, count)) if ordered else colormaps["tab10"](np.arange(count))
    )


def _against_axes(panels: list[Axes], results: Results, curves: Results, names: list[str]) -> None:
    from matplotlib.lines import Line2D

    count, axes, levels = len(names), panels[0], curves.axes["supersaturation"]
    colours = _colours(count, count > _MOST_NAMED)
    ink = colours[0] if count == 1 else "0.3"
    keys = {"reconstructed": Line2D([], [], color=ink), "counted": Line2D([], [], color=ink, ls=":")}
    for smooth, asked, colour, name in zip(curves.spectra, results.spectra, colours, names, strict=True):
        axes.plot(levels, smooth.curves["ccn"][0] / 1e6, color=colour)
        axes.plot(levels, smooth.curves["ccn_counted"][0] / 1e6, color=colour, ls=":", lw=2)
        if "ccn_low" in asked.curves:
            low, high = asked.curves["ccn_low"][0] / 1e6, asked.curves["ccn_high"][0] / 1e6
            axes.vlines(results.axes["supersaturation"], low, high, color=colour, alpha=0.3, lw=5)
            keys["bounds from the moments"] = Line2D([], [], color=ink, alpha=0.3, lw=5)
        if 1 < count <= _MOST_NAMED:
            keys[f"{name} "] = Line2D([], [], color=colour)
        if "updraft" in results.axes:
            panels[1].plot(curves.axes["updraft"], smooth.curves["droplet_number"][0] / 1e6, color=colour)
            panels[1].plot(
                results.axes["updraft"],
                asked.curves["droplet_number"][0] / 1e6,
                "o",
                color=colour,
                ms=4,
                clip_on=False,
            )
    for panel, values, label in zip(
        panels, curves.axes.values(), ("Supersaturation (%)", "Updraft (m/s)"), strict=False
    ):
        panel.set(xscale="log", xlabel=label, xlim=values[[0, -1]])
        panel.xaxis.set_major_formatter("{x:g}")
        panel.xaxis.set_minor_formatter("")
    axes.legend(list(keys.values()), list(keys), loc="upper left", fontsize="small")


def _through_time(panels: list[Axes], results: Results) -> None:
    dates = import_module("matplotlib.dates")

    times, cases, label = results.times, results.cases, "Time"
    x: NDArray[Any]
    if is_named := len(set(cases)) > 1 and len(set(times)) < len(times):
        x, label = np.arange(len(cases)), "Case"
        names = [
            printable(f"{case[:30]} {'' if time is None else time}")
            for case, time in zip(cases, times, strict=True)
        ]
        step = -(-x.size // _MOST_TICKS)
        panels[-1].set_xticks(x[::step], names[::step], rotation=30, ha="right")
    elif all(isinstance(time, datetime) for time in times):
        # Dates are drawn on the clock of the first.
        shift = (times[0].utcoffset() if isinstance(times[0], datetime) else None) or timedelta()
        seconds = np.array([seconds_since_1970(time) for time in times if isinstance(time, datetime)])
        x = dates.date2num(datetime(1970, 1, 1) + shift) + seconds / 86400
        panels[-1].xaxis.set_major_locator(locator := dates.AutoDateLocator())
        panels[-1].xaxis.set_major_formatter(dates.ConciseDateFormatter(locator, show_offset=False))
        label += f" from {dates.num2date(x.min()):%Y-%m-%d}"
    elif all(isinstance(time, float) for time in times):
        x, unit = np.array(times), printable(results.time_unit)
        x, unit = (x / 3600, "h") if unit == "s" and np.ptp(x) >= 7200 else (x, unit)
        label += f" ({unit})" * bool(unit)
    else:
        x, label = np.array([number for each in results.spectra for number in each.records.numbers]), "Record"
        if len({each.file for each in results.spectra}) > 1:
            x, label = np.arange(1, x.size + 1), "Result, in the order of the files"
    order = np.argsort(x, kind="stable")
    steps = np.diff(x[order])
    gaps = np.flatnonzero(steps > _GAP * np.median(steps)) + 1

    def line(axes: Axes, values: FloatArray, **style: Any) -> None:
        # Cases are not joined, nor are records of one time, such as the repeats of a run.
        style = style | (
            {"marker": "o", "ms": 3} if x.size <= _MOST_MARKED else {"marker": "", "ms": 3, "lw": 0.7}
        )
        style |= {"ls": "", "marker": style["marker"] or "."} if is_named or np.median(steps) == 0 else {}
        axes.plot(
            *(np.insert(each[order].astype(float), gaps, np.nan) for each in (x, values / 1e6)), **style
        )

    for axes, (axis, values), name, unit in zip(
        panels, results.axes.items(), ("ccn", "droplet_number"), ("%", "m/s"), strict=False
    ):
        colours = _colours(values.size, True)
        for at in np.argsort(-values):
            colour = colours[np.count_nonzero(values < values[at])]
            line(axes, results.stacked(name)[:, at], color=colour, label=f"{values[at]:g} {unit}")
        axes.legend(
            title=axis.capitalize(), loc="upper left", bbox_to_anchor=(1, 1), fontsize="small", frameon=False
        )
    panels[-1].set_xlabel(label)
