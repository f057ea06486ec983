"""Fits the constants of activation whose comments begin with "fitted", and prints them. It takes about a minute.

The truth is the same ascent in real64, with 160 particles and some hundred steps, where those constants
no longer matter. The first guess is fitted for the least error, and then the ascent for the least error and steps.
Neither sees pyrcel or the stiff parcel of the tests. The search starts from the values in the source, and returns most
within a tenth. The optimum is flat, so the source keeps the nearby values with the smaller worst errors.
"""

import ctypes
import os
import re
import subprocess
import tempfile
from collections.abc import Callable
from pathlib import Path

import numpy as np
from scipy.special import ndtr

import ccnquad as cq
from ccnquad._support.checks import FloatArray
from ccnquad.validation.mode_families import FAMILIES, mixtures

ROOT = Path(__file__).resolve().parents[1]
MODULES = """base limits math screen rough single kohler air_parcel
    ascent_particles ascent parcel_aerosol sink_quadrature expected_peak peak"""
FITTED = re.compile(r"real\(sp\), parameter :: (\w+)(\(0:panels\))? = (\[[^]]*\]|\S+) *!< fitted")
SEED, CASES = 5, 4000
STEP_COST = 0.0018  # the error, as a fraction, that is as bad as one step more
DRIFT_COST = 0.001  # and as a constant that changes by the factor e; this holds those that hardly matter

# Changes to the source, as regular expressions.
TUNABLE = {
    r"\bpure ": "",
    r"(  public :: ascend, lanes_for\n)": r"\1  integer, public, bind(c) :: steps_taken = 0\n",
    r"done = crowding_between.*": "done = .false.",  # its steps would count seven times
    r"(    do step = 1, most_steps\n)": r"\1      steps_taken = steps_taken + left\n",
    r"real\(sp\), parameter( :: \w+(\(0:panels\))? = (\[[^]]*\]|\S+) *!< fitted)": r"real(sp), public, bind(c)\1",
}
FINE = {
    r"particle_count = \d+": "particle_count = 160",
    r"approach = \S+": "approach = 0.04",
    r"most_steps = \d+": "most_steps = 20000",
    r"usual_edge\(0:panels\) = \[[^]]*\]": "usual_edge(0:panels) = 0",
    r"misses\(2\) = \[.*?]": "misses(2) = [1.1, 1.2]",
    r"multiples\(2\) = \[.*?]": "multiples(2) = [1.3, 1.5]",
    r"multiple\(k\) = 1 .*\n.*": (
        "multiple(k) = sum(at%sums(k:46*lanes:lanes, 0))&\n/(sum(at%sums(k:42*lanes:lanes, 0)) + fewest)"
    ),
    r"merge\(1, (8\*\(\(n \+ 7\)/8\)), n == 1\)": r"\1",
    r"(?s)module ccnq_single\n.*": """module ccnq_single
      use ccnq_base, only: sp => dp, pi
    contains
      subroutine single_exp(n, x); real(sp) :: x(n); x = exp(x); end subroutine
      subroutine single_log(n, x); real(sp) :: x(n); x = log(x); end subroutine
      subroutine single_normal(n, z, tail, density); real(sp) :: z(n), tail(n), density(n)
        density = exp(-z**2/2)/sqrt(2*pi); tail = sign(erfc(abs(z)/sqrt(2.0_sp))/2, z)
      end subroutine
    end module\n""",
}
FINE_CONSTANTS: dict[str, float | FloatArray] = {
    "usual_edge": 0.5 * np.sinh(np.linspace(-3.7, 3.0, 81)),
    **{"rise": 0.006, "early_rise": 0, "stalled_rise": 0.5, "stretch": 1.3, "unzoom": 1, "zoom_step": 0.5},
    **{"ramp_offset": 0.3, "ramp_steps": 0.75, "narrowest_ramp": 0.002, "push": 0.1, "damping": 7},
    **{"onward": 1, "growth_bias": 1, "forgetting": 3},
}


class Solver:
    """The solver's modules alone, with their fitted constants as variables."""

    def __init__(self, folder: Path, fine: bool = False) -> None:
        folder.mkdir(exist_ok=True)
        texts = [next(ROOT.glob(f"fortran/*/ccnq_{name}.f90")).read_text() for name in MODULES.split()]
        self.guess_names = [match[1] for match in FITTED.finditer(texts[-2])]
        self.ascent_names = [match[1] for text in texts[:-2] + texts[-1:] for match in FITTED.finditer(text)]
        for pattern, new in (TUNABLE | (FINE if fine else {})).items():
            changed = [re.sub(pattern, new, text) for text in texts]
            if changed == texts:
                raise SystemExit(f"the source no longer holds {pattern!r}")
            texts = changed
        (folder / "solver.f90").write_text("".join(texts))
        flags = ["-O2", "-w", "-shared", "-fPIC", "-ffree-line-length-none", "-o", "solver.so"]
        sources = ["solver.f90", str(Path(__file__).with_suffix(".f90"))]
        subprocess.run([os.environ.get("FC", "gfortran"), *flags, *sources], cwd=folder, check=True)
        self.library = ctypes.CDLL(str(folder / "solver.so"))
        self.real = ctypes.c_double if fine else ctypes.c_float
        self.edges = int(re.findall(r"particle_count = (\d+)", "".join(texts))[0]) // 2 + 1
        for name, value in FINE_CONSTANTS.items() if fine else ():
            self.constant(name)[:] = value

    def constant(self, name: str) -> FloatArray:
        size = self.edges if name == "usual_edge" else 1
        return np.ctypeslib.as_array((self.real * size).in_dll(self.library, name))

    def __call__(self, modes: FloatArray, air: FloatArray) -> tuple[FloatArray, FloatArray, float]:
        """The peaks and their first guesses in percent, and the mean number of steps."""
        steps = ctypes.c_int.in_dll(self.library, "steps_taken")
        steps.value, results = 0, np.empty((2, len(air)))
        arrays = [np.ascontiguousarray(modes), np.ascontiguousarray(air), *results]
        self.library.peaks_of_cases(len(air), *(ctypes.c_void_p(one.ctypes.data) for one in arrays))
        return results[0], results[1], steps.value / len(air)


def draw_cases(seed: int, count: int) -> tuple[FloatArray, FloatArray]:
    """Modes and air as fit_activation.f90 takes them: half as a host has them, half far afield, and some in cloud."""
    rng = np.random.default_rng(seed)

    def between(
        low: float, high: float | FloatArray, size: int | tuple[int, int] | None = None
    ) -> FloatArray:
        return np.exp(rng.uniform(np.log(low), np.log(high), size))

    modes = np.tile([0, 1e-7, 1.6, 0.5], (count, 5, 1))
    drawn = [iter(mixtures(family, seed, count)) for family in FAMILIES]
    for i, case in enumerate(modes):
        if i % 6 < 4:
            m = next(drawn[min(i % 6, 2)])
            case[: len(m.number)] = np.column_stack([m.number, m.median_diameter, m.sigma, m.kappa])
        else:
            case[0] = between(3e7, 3e9), between(3e-8, 3e-7), between(1.35, 2.4), between(0.01, 1.2)
        if i % 12 == 4:
            case[1] = case[0, 0] * between(1e-6, 3e-2), between(5e-7, 5e-6), between(1.4, 2.7), 1.16
        elif i % 12 == 10:
            case[1] = case[0, 0] * between(1, 300), between(4e-8, 1.5e-7), 1.7, 1e-10
    narrow = np.arange(count) % 12 == 11
    modes[narrow, 0, 2] = np.exp(between(0.02, 0.35, narrow.sum()))
    afield, cloudy = rng.random(count) < 0.5, rng.random(count) < 0.25
    modes[afield, :, 0] *= between(0.02, 20, (afield.sum(), 1))
    air = [
        between(0.01, np.where(afield, 20, 5)),
        rng.uniform(np.where(afield, 240, 260), 303),
        rng.uniform(np.where(afield, 3e4, 6e4), 1.02e5),
        np.where(afield, rng.choice([0.04, 0.1, 1], count), 1),
        between(1e7, 1e9, count) * cloudy,
        between(1e-5, 2e-3, count),
    ]
    return modes, np.column_stack(air)


def droplets(modes: FloatArray, air: FloatArray, peak: FloatArray) -> FloatArray:
    smallest = cq.activation_diameter(peak[:, None], modes[:, :, 3], air[:, 1:2])
    shares = ndtr(np.log(modes[:, :, 1] / smallest) / np.log(modes[:, :, 2]))
    return np.asarray((modes[:, :, 0] * shares).sum(axis=1))


def fit(solver: Solver, names: list[str], residuals: Callable[[], FloatArray], rounds: int) -> None:
    """Scale the named constants so that the squares of residuals() are least.

    The residuals ripple on a small scale, so this is Levenberg and Marquardt's method with wide differences.
    """
    # The outermost edges stay, since they guard against rare cases.
    places = [place[1:-1] if place.size > 1 else place for place in map(solver.constant, names)]
    first = np.concatenate(places).astype(float)

    def trial(x: FloatArray) -> FloatArray:
        parts = np.split(first * np.exp(x), np.cumsum([place.size for place in places])[:-1])
        for place, part in zip(places, parts, strict=True):
            place[:] = part
        return np.append(residuals(), DRIFT_COST * x)

    x = np.zeros(first.size)
    for width in np.geomspace(0.08, 0.02, rounds):
        slopes = np.transpose([trial(x + d) - trial(x - d) for d in width * np.eye(x.size)]) / (2 * width)
        normal, gradient = slopes.T @ slopes, slopes.T @ trial(x)
        dampings = np.trace(normal) * np.geomspace(1e-6, 1, 10)
        moves = [np.clip(np.linalg.solve(normal + d * np.eye(x.size), gradient), -0.2, 0.2) for d in dampings]
        x = min([x, *(x - k * move for move in moves for k in (1, 3))], key=lambda y: np.sum(trial(y) ** 2))
    trial(x)
    for name, place in zip(names, places, strict=True):
        print(f"{name} = {', '.join(f'{value:.3g}' for value in place)}")


def fit_all(solver: Solver, modes: FloatArray, air: FloatArray, truth: FloatArray, rounds: int = 8) -> None:
    # Where CCN rises steeply, an error of the peak is multiplied in the droplet number.
    power = np.log((droplets(modes, air, 1.01 * truth) + 1) / (droplets(modes, air, truth) + 1)) / np.log(
        1.01
    )
    weight = np.sqrt(np.clip(power, 1, 100) * np.clip(power, 1, 3))

    def shaped(error: FloatArray, large: float) -> FloatArray:
        """Errors beyond `large` count more than by their squares."""
        stress = (1 + np.minimum((error / large) ** 2, 25)) ** 0.25
        return np.asarray(np.clip(error, -20 * large, 20 * large) * stress / np.sqrt(error.size))

    def of_guess() -> FloatArray:
        return shaped(np.log(solver(modes, air)[1] / truth), 0.2)

    def of_ascent() -> FloatArray:
        peak, _, steps = solver(modes, air)
        return np.append(shaped(weight * np.log(np.maximum(peak / truth, 0.1)), 0.015), STEP_COST * steps)

    fit(solver, solver.guess_names, of_guess, rounds)
    fit(solver, solver.ascent_names, of_ascent, rounds)


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        solver, fine = Solver(Path(folder, "usual")), Solver(Path(folder, "fine"), fine=True)
        modes, air = draw_cases(SEED, CASES)
        fit_all(solver, modes, air, fine(modes, air)[0])
        modes, air = draw_cases(SEED + 1, CASES)
        peak, _, steps = solver(modes, air)
        error = 100 * np.abs(peak / fine(modes, air)[0] - 1)
        print(
            f"On other cases the peak errs by {error.mean():.2f} % on average and {error.max():.1f} % at worst,"
        )
        print(f"in {steps:.1f} steps.")


if __name__ == "__main__":
    main()
