"""Learn the network that gives the prior of a spectrum from nine local kernels, and write its weights as Fortran.

usage: python scripts/learn_prior.py        (about eight minutes on one core)

The network takes the classes, kappa times volume and the knots, and gives ln density as a spline. It is judged as the
Fortran uses it: by the CCN that result once a linear step has made the classes exact. Another BLAS rounds differently,
and then gives other weights that are about as good.
"""

import textwrap
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import NamedTuple

import numpy as np
import training_air as air
from numpy.random import Generator
from scipy.interpolate import BSpline
from scipy.special import expit
from training_air import Array

import ccnquad as cq
from ccnquad._support import atomic

TARGET = Path(__file__).resolve().parents[1] / "fortran/spectrum/ccnq_prior_weights.f90"
PRESET_KNOTS = np.log(cq.MomentSet.load("spectrum").knots)
CLASSES = PRESET_KNOTS.size - 2
# The network serves the knots whose logarithms are within KNOT_REACH of USUAL_KNOTS.
USUAL_KNOTS = PRESET_KNOTS + np.array([0.3, 0.45, 0.3, 0.1, 0, 0, 0, 0, 0, -0.5, -0.1])
KNOT_REACH = np.array([1.4, 1.5, 1.2, 0.9, 0.7, 0.7, 0.7, 0.8, 1.0, 1.5, 1.2])
LEAST_GAP = 0.25  # between the logarithms of those knots
PANELS = np.array([1] * 9 + [3, 1, 1])  # in each interval of the preset's first mesh

# The inputs, which ccnq_learned_prior.f90 forms in the same way.
REFERENCE_SHARES = np.array(
    [1] * 6 + [1e-3, 1e-4, 1e-5]
)  # of each class in the number by which all are divided
FLOOR = 1e-6  # of that number, added to a class before its logarithm is taken
SOLUTE_RATIO_RANGE = (0.3, 100.0)  # of kappa times volume to what the classes suggest

WIDTH, LAYERS = 32, 3
UNIT = 2**17  # the weights are written as whole numbers of its reciprocal
STEPS, RATE = 110_000, 3e-3
POPULATIONS, CHUNK = 1_200_000, 400  # each step takes one chunk, which has one set of knots
PRESET_SHARE = 0.45  # of the chunks
# Each kind's share of the populations, and the weight of its errors, which is greater where they can be small.
KINDS = {
    "scenario days": (0.23, 1),
    "any days": (0.24, 1),
    "scans": (0.07, 1),
    "ambient": (0.06, 2.5),
    "nucleation": (0.12, 2.5),
    "mam4": (0.08, 2.5),
    "one mode": (0.07, 0.8),
    "sharp modes": (0.03, 0),
    "any modes": (0.1, 0.7),
}
NOISY_SHARE = 0.15  # of the populations, whose moments are disturbed as if by transport
# Weights in the loss beside that of the CCN from 0.1 to 1 %.
LOW_WEIGHT, FRACTION_WEIGHT, MISFIT_WEIGHT, MULTIPLIER_WEIGHT, DECLINE_WEIGHT = 0.08, 0.6, 0.06, 0.015, 0.03

CELLS = 4 * PANELS.sum()
BELOW = np.triu(np.ones((CELLS, CELLS), np.float32))
IN_PANEL = np.repeat(np.eye(PANELS.sum(), dtype=np.float32), 4, axis=0)
# Where the panels' ends and middles lie, in intervals from the first edge. They are the knots of ln density.
LEVEL_PLACES = np.r_[0, np.cumsum(np.repeat(0.5 / PANELS, 2 * PANELS))]


def splines(edges: Array, x: Array) -> Array:
    """The cubic B-splines on these edges, as (x, spline)."""
    knots = np.r_[[edges[0]] * 3, edges, [edges[-1]] * 3]
    return BSpline.design_matrix(x.clip(edges[0], edges[-1]), knots, 3).toarray().astype(np.float32)


class Mesh:
    """One set's kernels on nodes like those of the first mesh in ccnq_local_kernels.f90."""

    def __init__(self, knots: Array) -> None:
        self.knots, self.edges = knots, np.r_[knots[0] - 3, knots, knots[-1] + 3]
        widths = np.repeat(np.diff(self.edges) / PANELS, PANELS)
        along = 0.5 + np.array([-7, -(21**0.5), 0, 21**0.5]) / 14
        nodes = ((self.edges[0] + np.cumsum(widths) - widths)[:, None] + widths[:, None] * along).ravel()
        self.upper_ends = np.r_[nodes[1:], self.edges[-1]]
        self.cell_widths = (self.upper_ends - nodes).astype(np.float32)
        weights = np.zeros((CELLS + 1, widths.size), np.float32)
        for panel, width in enumerate(widths):
            weights[4 * panel : 4 * panel + 5, panel] = width * np.array([9, 49, 64, 49, 9]) / 180
        self.panel_weights, self.weights = weights[:-1], weights[:-1].sum(axis=1)
        self.kernels = self.kernels_at(nodes)
        self.pairs = (self.kernels[:, :, None] * self.kernels[:, None, :]).reshape(CELLS, -1)
        self.basis = splines(np.interp(LEVEL_PLACES, np.arange(self.edges.size), self.edges), nodes)
        levels = np.exp(self.upper_ends)  # percent
        self.band, self.low = (levels > 0.085) & (levels < 1.2), (levels > 0.015) & (levels <= 0.085)

    def kernels_at(self, x: Array) -> Array:
        values = splines(self.edges, x)
        return np.c_[values[:, :4].sum(axis=1), values[:, 4:-4], values[:, -4:].sum(axis=1)]

    def inputs(self, classes: Array, solute: Array) -> tuple[Array, Array, Array]:
        """The classes over their reference number, that number, and what the network takes."""
        # A dilute particle's kappa times volume, at each kernel's middle knot.
        solutes = np.pi / 6 * 4e4 / 27 * air.KELVIN_DIAMETER**3 * np.exp(-2 * self.knots[1:-1])
        ratio = np.clip(solute / (classes @ solutes), *SOLUTE_RATIO_RANGE)
        reference = classes @ REFERENCE_SHARES
        scaled = classes / reference[:, None]
        areas = (self.edges[4:] - self.edges[:-4]) / 4
        moves = np.tile(self.knots - PRESET_KNOTS, (len(classes), 1))
        return scaled, reference, np.c_[np.log((scaled + FLOOR) / areas), np.log(ratio), moves]


def other_knots(random: Generator) -> Array:
    """Knots that move partly together and partly each on its own."""
    places = np.arange(USUAL_KNOTS.size)
    covariance = 0.7 * np.exp(-((places - places[:, None]) ** 2) / 12) + 0.3 * np.eye(places.size)
    while True:
        moves = 0.5 * np.linalg.cholesky(covariance) @ random.normal(size=places.size)
        knots = USUAL_KNOTS + KNOT_REACH * moves
        if np.abs(moves).max() < 1.1 and np.diff(knots).min() > 0.9 * LEAST_GAP:
            return knots


class Examples(NamedTuple):
    """Populations on one mesh. Numbers are in units of the reference number."""

    inputs: Array
    classes: Array
    ccn: Array  # at the upper end of each cell
    least_ccn: Array  # added to it before errors are taken
    weight: Array
    decline: Array  # 1 where the smoothest prior does better, as it does for one mode or sharp ones


def populations(kinds: dict[str, Array], random: Generator) -> tuple[Array, Array]:
    """Rows of all kinds, shifted in s_c, and some mixed with other air or with nuclei; and each one's kind."""
    names = random.choice(list(KINDS), CHUNK, p=[share for share, _ in KINDS.values()])
    rows = np.empty((CHUNK, air.BINS + 1), np.float32)
    for name in KINDS:
        rows[names == name] = random.choice(kinds[name], np.count_nonzero(names == name))
    shift = np.rint(random.normal(0, 0.15, CHUNK) / air.BIN_WIDTH).astype(int).clip(-20, 20)
    padded = np.pad(rows[:, :-1], ((0, 0), (20, 20)), "constant")
    rows[:, :-1] = np.lib.stride_tricks.sliding_window_view(padded, air.BINS, axis=1)[
        np.arange(CHUNK), 20 - shift
    ]
    rows[:, -1] *= np.exp(-2 * air.BIN_WIDTH * shift)
    for extra, chance, (least, most) in (("ambient", 0.06, (0.01, 1)), ("nuclei", 0.15, (3, 2000))):
        chosen = np.flatnonzero(
            (random.random(CHUNK) < chance) & ~np.isin(names, ["one mode", "sharp modes"])
        )
        rows[chosen] += air.between(random, least, most, (chosen.size, 1)) * random.choice(
            kinds[extra], chosen.size
        )
    return rows, names


def examples(mesh: Mesh, rows: Array, names: Array, random: Generator) -> Examples:
    count = len(rows)
    moments = np.c_[rows[:, :-1] @ mesh.kernels_at(air.EDGES[1:] - air.BIN_WIDTH / 2), rows[:, -1]].astype(
        np.float64
    )
    noisy = random.random(count) < NOISY_SHARE
    moments *= 1 + (noisy * air.between(random, 1e-3, 1.5e-2, count))[:, None] * random.normal(
        size=moments.shape
    )
    # Some sets lack kappa times volume, and in some hosts it has drifted from the classes.
    moments[:, -1] *= (random.random(count) > 0.06) * np.exp(
        (random.random(count) < 0.05) * random.normal(0, 0.5, count)
    )
    classes, reference, inputs = mesh.inputs(moments[:, :-1], moments[:, -1])
    below = ((mesh.upper_ends - air.EDGES[:-1, None]) / air.BIN_WIDTH).clip(0, 1).astype(np.float32)
    ccn = rows[:, :-1] @ below / reference[:, None]
    # A count of few particles says little.
    counted = np.isin(names, ["scenario days", "any days", "scans"])
    least = np.where(counted, 1e-3, 1e-5)[:, None] + mesh.band * 0.005 * ccn[:, mesh.band][:, -1:]
    # One mode is exact on the smoothest prior. The network keeps only the broad ones that ordinary air resembles.
    centre = rows[:, :-1] @ air.EDGES[1:]
    ordinary = (np.abs(centre - np.log(0.25)) < 1.7) & (
        rows[:, :-1] @ air.EDGES[1:] ** 2 - centre**2 > 0.55**2
    )
    decline = (names == "sharp modes") | ((names == "one mode") & ~ordinary)
    weight = np.array([KINDS[name][1] for name in names]) * np.where(decline, 0.3, 1)
    return Examples(
        *(each.astype(np.float32) for each in (inputs, classes, ccn, least, weight[:, None], decline))
    )


def lessons(kinds: dict[str, Array], random: Generator) -> list[tuple[Mesh, Examples]]:
    """Examples in chunks, each with its mesh."""
    preset = Mesh(PRESET_KNOTS)
    meshes = [
        preset if random.random() < PRESET_SHARE else Mesh(other_knots(random))
        for _ in range(POPULATIONS // CHUNK)
    ]
    return [(mesh, examples(mesh, *populations(kinds, random), random)) for mesh in meshes]


def factorise(matrix: Array) -> Array:
    """Gaussian elimination in place, on (row, column, population). The band has three diagonals on each side."""
    for j in range(CLASSES - 1):
        near = slice(j + 1, j + 4)
        matrix[near, j] /= matrix[j, j]
        matrix[near, near] -= matrix[near, j, None] * matrix[j, near]
    return matrix


def solve(factors: Array, right: Array) -> Array:
    x = right.T.astype(np.float64, order="C")
    for j in range(CLASSES - 1):
        x[j + 1 : j + 4] -= factors[j + 1 : j + 4, j] * x[j]
    x /= np.einsum("jjp->jp", factors)
    for j in range(CLASSES - 1, 0, -1):
        x[max(j - 3, 0) : j] -= factors[j, max(j - 3, 0) : j] * x[j]
    return x.T.astype(np.float32)


def spectrum(
    mesh: Mesh, level: Array, classes: Array
) -> tuple[Array, Array, Array, Callable[[Array, Array, Array], Array]]:
    """CCN from ln density, the misfit of ln class, the linear step's multipliers, and the way back for gradients."""
    prior = np.exp(level.clip(-35, 15))
    number = prior * mesh.weights
    fitted = number @ mesh.kernels
    misfit = np.log((classes + FLOOR) / (fitted + FLOOR))
    hessian = (mesh.pairs.T @ number.T).astype(np.float64)
    hessian[:: CLASSES + 1] = hessian[:: CLASSES + 1] * (1 + 1e-5) + 0.01 * FLOOR
    factors = factorise(hessian.reshape(CLASSES, CLASSES, -1))
    # Far from the classes the step would be wild, so it is taken only in part.
    multipliers = solve(factors, (fitted + FLOOR) * np.expm1(misfit.clip(-0.4, 0.4)))
    factor = 1 + multipliers @ mesh.kernels.T
    density = prior * np.maximum(factor, 0.01)
    root = np.sqrt(np.column_stack([density, np.zeros(len(density), np.float32)]))
    left, right = root[:, :-1], root[:, 1:]
    simpson = mesh.cell_widths * (left * (left + 4 * right) + right * right)
    per_sum = 1 / (simpson @ IN_PANEL)
    scale = (density @ mesh.panel_weights * per_sum) @ IN_PANEL.T

    def back(by_ccn: Array, by_misfit: Array, by_multiplier: Array) -> Array:
        by_cell = by_ccn @ BELOW.T
        by_panel = (by_cell * simpson) @ IN_PANEL * per_sum
        by_simpson = (by_cell - by_panel @ IN_PANEL.T) * scale * mesh.cell_widths
        by_log = by_panel @ mesh.panel_weights.T * density + by_simpson * left * (left + 2 * right)
        by_log[:, 1:] += (by_simpson * right * (right + 2 * left))[:, :-1]
        adjoint = solve(factors, (by_log / density * prior * (factor > 0.01)) @ mesh.kernels + by_multiplier)
        return by_log - number * (
            adjoint @ mesh.kernels.T * factor + (by_misfit / (fitted + FLOOR)) @ mesh.kernels.T
        )

    return (simpson * scale) @ BELOW, misfit, multipliers, back


def norm_gradient(errors: Array, least: float) -> Array:
    """The gradient of each row's 4-norm, which stands for its largest error."""
    cubes = errors * errors * errors
    return cubes / ((cubes * errors).sum(axis=1, keepdims=True) + least**4) ** 0.75


def loss_gradient(mesh: Mesh, outputs: Array, given: Examples) -> Array:
    """By the outputs, which are the spline's coefficients and then the log odds of declining."""
    ccn, misfit, multipliers, back = spectrum(mesh, outputs[:, :-1] @ mesh.basis.T, given.classes)
    whole, raised = given.ccn[:, -1:], ccn + given.least_ccn
    errors = np.log(raised / (given.ccn + given.least_ccn))
    band, low = errors[:, mesh.band], errors[:, mesh.low]
    by_ccn = norm_gradient((ccn - given.ccn) / whole, 2e-3) * (FRACTION_WEIGHT / whole)
    # Large errors count a little more than in proportion, since it is they that set the 95th percentile.
    emphasis = np.sqrt(0.5 + np.minimum(np.abs(band).max(axis=1, keepdims=True), 0.15) / 0.03)
    by_ccn[:, mesh.band] += emphasis * norm_gradient(band, 2e-3) / raised[:, mesh.band]
    by_ccn[:, mesh.low] += LOW_WEIGHT * norm_gradient(low, 1e-2) / raised[:, mesh.low]
    near = np.abs(misfit).max(axis=1, keepdims=True) < 1
    by_misfit = MISFIT_WEIGHT * np.minimum(given.weight, 1) * (misfit / 0.25).clip(-1, 1)
    # A multiplier below -1 would make the density negative, and the Fortran would need more steps.
    excess = (multipliers - multipliers.clip(-0.5, 0.7)).clip(-0.3, 0.3) / 0.3
    by_multiplier = MULTIPLIER_WEIGHT * np.minimum(given.weight, 1) * near * excess
    by_spline = back(by_ccn * given.weight * near, by_misfit, by_multiplier) @ mesh.basis
    by_spline /= np.maximum(np.linalg.norm(by_spline, axis=1, keepdims=True), 1)
    # To decline in error costs only time, so it counts less than the opposite.
    by_odds = DECLINE_WEIGHT * (1 + 10 * given.decline) * (expit(outputs[:, -1]) - given.decline)
    return np.column_stack([by_spline, by_odds])


def forward(weights: list[Array], inputs: Array) -> tuple[Array, list[Array], list[Array]]:
    """The outputs, and each layer's inputs and slopes. A layer takes a one, the inputs and the layer before."""
    first = np.column_stack([np.ones(len(inputs), np.float32), inputs])
    taken, slopes = [first], []
    for matrix in weights[:-1]:
        total = taken[-1] @ matrix
        slope = (0.5 + 0.5 * total).clip(0, 1)
        taken.append(np.hstack([first, slope * slope + np.maximum(total - 1, 0)]))
        slopes.append(slope)
    return taken[-1] @ weights[-1], taken, slopes


def backward(weights: list[Array], taken: list[Array], slopes: list[Array], by_output: Array) -> list[Array]:
    by_total = by_output / len(by_output)
    gradients: list[Array] = []
    for layer in reversed(range(len(weights))):
        gradients.insert(0, taken[layer].T @ by_total)
        if layer:
            by_total = by_total @ weights[layer][-WIDTH:].T * slopes[layer - 1]
    return gradients


class Soap:
    """Adam in the eigenvectors of one matrix's gradients (SOAP; Vyas et al. 2024)."""

    def __init__(self) -> None:
        self.steps = 0
        self.mean: Array = 0
        self.square: Array = 0
        self.rows: Array = 0
        self.columns: Array = 0

    def direction(self, gradient: Array) -> Array:
        self.rows = 0.99 * self.rows + gradient @ gradient.T
        self.columns = 0.99 * self.columns + gradient.T @ gradient
        if self.steps % 40 == 0:
            self.left, self.right = (np.linalg.eigh(each)[1] for each in (self.rows, self.columns))
        self.steps += 1
        self.mean = 0.95 * self.mean + 0.05 * gradient
        self.square = 0.99 * self.square + 0.01 * (self.left.T @ gradient @ self.right) ** 2
        spread = np.sqrt(self.square / (1 - 0.99**self.steps)) + 1e-9
        return self.left @ (self.left.T @ self.mean @ self.right / spread) @ self.right.T


def learn(chunks: list[tuple[Mesh, Examples]], random: Generator) -> list[Array]:
    """The weights of each layer, for inputs as Mesh.inputs gives them."""
    inputs = np.vstack([given.inputs for _, given in chunks])
    centre, spread, first = inputs.mean(axis=0), inputs.std(axis=0), inputs.shape[1] + 1
    preset = Mesh(PRESET_KNOTS)
    shapes = [
        (first, WIDTH),
        *[(first + WIDTH, WIDTH)] * (LAYERS - 1),
        (first + WIDTH, preset.basis.shape[1] + 1),
    ]
    weights = [(random.normal(size=shape) / shape[0] ** 0.5).astype(np.float32) for shape in shapes]
    # The start is a density that follows the logarithms of the classes.
    follow = np.linalg.lstsq(preset.basis, preset.kernels)[0].T
    weights[-1] *= 0.01
    weights[-1][: CLASSES + 1, :-1] = np.vstack(
        [centre[:CLASSES] @ follow - 1, spread[:CLASSES, None] * follow]
    )
    optimisers = [Soap() for _ in weights]
    for step in range(STEPS):
        mesh, given = chunks[random.integers(len(chunks))]
        outputs, taken, slopes = forward(weights, (given.inputs - centre) / spread)
        gradients = backward(weights, taken, slopes, loss_gradient(mesh, outputs, given))
        rate = RATE * min((step + 1) / 300, 1 - step / STEPS)
        for matrix, optimiser, gradient in zip(weights, optimisers, gradients, strict=True):
            matrix -= rate * optimiser.direction(gradient)
    for matrix in weights:
        matrix[1:first] /= spread[:, None]
        matrix[0] -= centre @ matrix[1:first]
    return weights


def listed(items: Iterable[str]) -> str:
    return "[ &\n    " + " &\n    ".join(textwrap.wrap(", ".join(items), 122)) + "]"


def table(name: str, layers: list[Array]) -> str:
    """Weights as (unit, input, layer). Each layer is a statement, since one may have only 255 lines."""
    whole = np.rint(UNIT * np.array(layers)).astype(int)
    parts = {f"{name}_{layer + 1}": listed(map(str, matrix.ravel())) for layer, matrix in enumerate(whole)}
    shape = ", ".join(map(str, whole.shape[::-1]))
    return "".join(f"  integer, parameter :: {part}(*) = {values}\n" for part, values in parts.items()) + (
        f"  real(real32), parameter, public :: {name}({shape}) = &\n"
        f"    reshape(real([{', '.join(parts)}], real32)/{UNIT}, [{shape}])\n"
    )


def fortran(weights: list[Array]) -> str:
    """The module. The one and the knots are the same in every cell, so their weights are kept apart for set-up."""
    full = [np.pad(weights[0], ((0, WIDTH), (0, 0))), *weights[1:]]
    of_set = np.r_[0, CLASSES + 2 : CLASSES + 2 + PRESET_KNOTS.size]
    lists = {
        "preset_knots": PRESET_KNOTS,
        "usual_knots": USUAL_KNOTS,
        "knot_reach": KNOT_REACH,
        "level_places": LEVEL_PLACES,
        "reference_shares": REFERENCE_SHARES,
        "solute_ratio_range": SOLUTE_RATIO_RANGE,
    }
    return "".join(
        [
            "!> The network of ccnq_learned_prior. scripts/learn_prior.py writes this file, and explains it.\n",
            "module ccnq_prior_weights\n  use, intrinsic :: iso_fortran_env, only: real32\n",
            "  use ccnq_base, only: dp\n  implicit none\n  private\n\n",
            f"  real(dp), parameter, public :: class_floor = {FLOOR:.1e}_dp, least_gap = {LEAST_GAP}_dp\n",
            *(
                f"  real(dp), parameter, public :: {name}(*) = {listed(f'{value:.6f}_dp' for value in values)}\n"
                for name, values in lists.items()
            ),
            table("set_weights", [matrix[of_set] for matrix in full]),
            table("cell_weights", [np.delete(matrix, of_set, axis=0) for matrix in full]),
            "\nend module ccnq_prior_weights\n",
        ]
    )


if __name__ == "__main__":
    generator = np.random.default_rng(1)
    chunks = lessons(air.simulated_air() | air.modal_air(), generator)
    atomic.write_text(TARGET, fortran(learn(chunks, generator)))
