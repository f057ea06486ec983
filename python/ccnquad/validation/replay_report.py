"""A replay beside its PartMC run, as tables, JSON and a figure."""

import json
import math
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Final

import numpy as np

from ccnquad._support import atomic
from ccnquad._support.checks import FloatArray
from ccnquad.io.partmc_history import ORGANICS
from ccnquad.validation.metrics import CCN_SUPERSATURATIONS, median_and_p95
from ccnquad.validation.partmc_run import CLASS_KAPPA
from ccnquad.validation.replay import Replay
from ccnquad.validation.results import Table, aligned, percent

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FILES: Final = ("replay.json", "replay.png")
_FORMAT_VERSION: Final = 1
_FAMILIES: Final = {
    "sulfate": ("SO4",),
    "nitrate": ("NO3",),
    "ammonium": ("NH4",),
    "secondary organics": ORGANICS,
}
_COLOURS: Final = ("#d55e00", "#0072b2", "#e69f00", "#009e73", "#555555")
# While a family has less than this share of its greatest mass, where it lies is not judged.
_LEAST_SHARE: Final = 0.01


@dataclass(frozen=True)
class Report:
    """One run in one layout, with `Sections.exchange` and, as its rival, with `Sections.condense`."""

    layout: str
    exchange: Replay
    condense: Replay

    def as_text(self) -> str:
        """The errors at each time, and their summary last."""
        run, both = self.exchange.run, {"exchange": self.exchange, "condense": self.condense}
        with np.errstate(divide="ignore", invalid="ignore"):
            relative = np.where(run.ccn > 0, self.exchange.ccn / run.ccn - 1, np.nan)[1:]
        by_time = [["hour", *(f"at {s:g} %" for s in CCN_SUPERSATURATIONS), "CCN error", "with condense"]]
        for time, signed, *errors in zip(
            run.time[1:], relative, *(r.ccn_error for r in both.values()), strict=True
        ):
            cells = ["-" if math.isnan(error) else f"{100 * error:+.0f}" for error in signed]
            by_time.append([f"{time / 3600:.4g}", *cells, *map(percent, errors)])
        summary = [["method", "median", "p95", *self._share_errors(self.exchange)]]
        for name, each in both.items():
            summary.append(
                [name, *map(percent, (*median_and_p95(each.ccn_error), *self._share_errors(each).values()))]
            )
        shares = f"the largest error in the share that κ < {CLASS_KAPPA:g} holds (points)"
        tables = (
            Table(f"Error of CCN in {self.layout} (%)", by_time),
            Table(f"CCN error (%), and {shares}", summary),
        )
        return "\n\n".join(map(aligned, tables))

    def as_json(self) -> str:
        """Every number, in SI units. Errors are fractions."""
        run = self.exchange.run
        document = {
            "format_version": _FORMAT_VERSION,
            "layout": self.layout,
            "notes": list(run.notes),
            "time": run.time.tolist(),
            "supersaturation_percent": CCN_SUPERSATURATIONS,
            "species": run.composition.species,
            "class_kappa": CLASS_KAPPA,
            "partmc": {"ccn": run.ccn.tolist(), "class_mass": run.class_mass.tolist()},
        }
        for name, each in (("exchange", self.exchange), ("condense", self.condense)):
            median, p95 = (None if math.isnan(value) else value for value in median_and_p95(each.ccn_error))
            document[name] = {
                "ccn": each.ccn.tolist(),
                "class_mass": each.class_mass.tolist(),
                "median_ccn_error": median,
                "p95_ccn_error": p95,
                "share_error": self._share_errors(each),
            }
        return json.dumps(document, allow_nan=False)

    def figure(self) -> "Figure":
        """CCN, and the composition of each class, through time."""
        from matplotlib.figure import Figure

        run, figure = self.exchange.run, Figure(figsize=(11, 6.2), layout="constrained")
        axes, hours = figure.subplot_mosaic("abcd;eeff"), run.time / 3600
        for k, (key, level) in enumerate(zip("abcd", CCN_SUPERSATURATIONS, strict=True)):
            axes[key].plot(hours, run.ccn[:, k] / 1e6, "o", ms=3.5, color="black", label="PartMC")
            axes[key].plot(hours, self.exchange.ccn[:, k] / 1e6, color="#0072b2", label="exchange")
            axes[key].plot(hours, self.condense.ccn[:, k] / 1e6, "--", color="#999999", label="condense")
            axes[key].set(title=f"CCN at {level:g} %", ylim=(0, None), xlabel="Hour")
        axes["a"].set_ylabel("cm⁻³")
        axes["a"].legend(frameon=False)
        known, found = self._families(run.class_mass), self._families(self.exchange.class_mass)
        top = max(1e9 * run.class_mass.sum(axis=-1).max(), 1e-6)
        for k, (key, relation) in enumerate(zip("ef", "<≥", strict=True)):
            for (name, mass), colour in zip(known.items(), _COLOURS, strict=True):
                if mass.any():
                    axes[key].plot(hours, 1e9 * mass[:, k], "o", ms=3.5, color=colour)
                    axes[key].plot(hours, 1e9 * found[name][:, k], color=colour, label=name)
            title = f"Particles with κ {relation} {CLASS_KAPPA:g}: PartMC (dots) and exchange (lines)"
            axes[key].set(
                title=title, ylim=(1e-4 * top, 2 * top), yscale="log", xlabel="Hour", ylabel="µg/m³"
            )
        axes["f"].legend(frameon=False, ncols=2, loc="lower right")
        return figure

    def write(self, folder: Path) -> None:
        """Write `FILES`."""
        folder.mkdir(parents=True, exist_ok=True)
        atomic.write_text(folder / FILES[0], self.as_json() + "\n")
        with atomic.atomic_path(folder / FILES[1]) as scratch:
            self.figure().savefig(scratch, dpi=110)

    def _families(self, class_mass: FloatArray) -> dict[str, FloatArray]:
        """kg/m³ by (time, class)."""
        members = {
            name: np.isin(self.exchange.run.composition.species, each) for name, each in _FAMILIES.items()
        }
        members["other"] = ~np.any(list(members.values()), axis=0)
        return {name: class_mass @ chosen for name, chosen in members.items()}

    def _share_errors(self, replay: Replay) -> dict[str, float]:
        """For each family that the run has, the largest error in the share that the first class holds."""
        errors, found = {}, self._families(replay.class_mass[1:])
        for name, known in self._families(replay.run.class_mass[1:]).items():
            if name in _FAMILIES and (total := known.sum(axis=1)).any():
                judged = total > _LEAST_SHARE * total.max()
                share = found[name][judged, 0] / found[name][judged].sum(axis=1).clip(1e-300)
                errors[name] = float(np.abs(share - known[judged, 0] / total[judged]).max())
        return errors
