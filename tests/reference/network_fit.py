"""Fitting a network of fortran/numerics/ccnq_network.f90 through the Fortran code that uses it."""

import ctypes
import os
import subprocess
import textwrap
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np

from ccnquad._support.atomic import write_text

ROOT = Path(__file__).resolve().parents[2]
UNITS = 12
POOL = ThreadPoolExecutor(os.cpu_count())


def _module(path, comment, declarations):
    name = Path(path).stem
    head = f"!> {comment}\nmodule {name}\n  use ccnq_base, only: dp\n  implicit none\n  private\n\n"
    return head + "".join(declarations) + f"\nend module {name}\n"


def write_weights(path, comment, arrays):
    declarations = []
    for name, values in arrays.items():
        numbers = " &\n    ".join(textwrap.wrap(", ".join(f"{value:.3f}_dp" for value in values), 124))
        declarations.append(f"  real(dp), parameter, public :: {name}(*) = [ &\n    {numbers}]\n")
    write_text(ROOT / path, _module(path, comment, declarations))


def build(folder, path, names, size, driver):
    """The library with a driver, and with variables in place of the weights at path. Those are returned as arrays."""
    variables = [f"  real(dp), public, bind(c) :: {name}({size}) = 0\n" for name in names]
    (folder / "weights.f90").write_text(_module(path, "Set by the fit.", variables))
    listed = [
        name for name in (ROOT / "fortran/sources.txt").read_text().split() if name.startswith("fortran/")
    ]
    sources = [folder / "weights.f90" if name == path else ROOT / name for name in listed]
    command = [os.environ.get("FC", "gfortran"), "-O3", "-march=native", "-fPIC", "-shared", *sources, driver]
    subprocess.run([*command, "-o", "fit.so"], cwd=folder, check=True)
    library = ctypes.CDLL(str(folder / "fit.so"))
    return library, [np.ctypeslib.as_array((ctypes.c_double * size).in_dll(library, name)) for name in names]


def pointers(*arrays):
    """Each keeps its array alive."""
    return [each.ctypes.data_as(ctypes.c_void_p) for each in arrays]


def fit(weights, inputs, cases, report, *, scale, ridge, batch, rounds):
    """Set the weights by Levenberg and Marquardt's method, with the slopes of a batch of cases at a time.

    Weights that are not all zero are the start. A case is a function that returns its errors.
    Beyond scale they count linearly. ridge is beside the mean case.
    """
    random = np.random.default_rng(0)

    def errors(x, chosen):
        weights[:] = x
        return np.concatenate(list(POOL.map(lambda case: case().ravel(), chosen)))

    def cost(x):
        return 2 * scale * (np.hypot(errors(x, cases), scale) - scale).sum() / len(cases) + ridge * x @ x

    x = random.normal(0, 0.25, weights.size) * (np.arange(weights.size) < UNITS * inputs)
    x = weights.copy() if weights.any() else x
    best, damping, curvature, gradient = cost(x), 300 * ridge, np.zeros((x.size, x.size)), np.zeros(x.size)
    order = np.concatenate([random.permutation(len(cases)) for _ in range(rounds)])
    for done in range(rounds):
        chosen = [cases[i] for i in order[done * batch :][:batch]]
        now, nudges = errors(x, chosen), 0.02 * random.choice([-1, 1], x.size)
        slopes = np.clip([(errors(x + row, chosen) - now) / row.sum() for row in np.diag(nudges)], -3, 3)
        weighted = slopes * (scale / batch / np.hypot(now, scale))
        # Earlier batches count on, through their quadratic models.
        share = max(batch / len(cases), 2 / (done + 2))
        curvature += share * (weighted @ slopes.T - curvature)
        gradient += share * (weighted @ now - gradient)
        trials = damping * 3.0 ** np.arange(-1, 3)
        steps = [
            -np.linalg.solve(curvature + (ridge + d) * np.eye(x.size), gradient + ridge * x) for d in trials
        ]
        costs = [cost(x + step) for step in steps]
        if min(costs) < 1.01 * best:
            step, best = steps[np.argmin(costs)], min(costs)
            x, gradient, damping = (
                x + step,
                gradient + curvature @ step,
                min(trials[np.argmin(costs)], 300 * ridge),
            )
        weights[:] = x
        print(f"cost {best:.4g}; held out: {report()}", flush=True)
