"""The example host's case and transport, written again in NumPy. With no processes, each mode keeps its shape."""

import numpy as np
from closed_forms import mode_ccn
from fronts import face, runge_kutta

NX, NZ, DZ, DT = 64, 20, 100, 60
DENSITY = np.array([1770, 1400, 1800, 2200])
KAPPA = np.array([0.6, 0.1, 0, 1.16])
# Number (per second, for a source), median, sigma, mass fractions, and where each is put as (level, column).
MODES = [
    (2e8, 1.1e-7, 1.8, [0.7, 0.3, 0, 0], np.s_[:, :]),
    (2e4, 2.5e-7, 2.0, [0, 0, 0, 1], np.s_[0, :16]),
    (4e6, 6e-8, 1.7, [0, 0, 1, 0], np.s_[0, 20:24]),
    (1e7, 3e-8, 1.6, [1, 0, 0, 0], np.s_[3, 35]),
    (1e5, 8e-8, 1.6, [0, 1, 0, 0], np.s_[0, 44:60]),
]
# The gas emitted for each species, kg m-2 s-1 as a mean along the slice.
GAS_FLUX = np.array([6e-11, (4 + 16) * 2e-12, 0, 0]) * DZ / NX


def burden(number, median, sigma, fractions, place):
    """Each species' mass in one of MODES, kg m-2 (per second, for a source) as a mean along the slice."""
    volume = number * np.pi / 6 * median**3 * np.exp(4.5 * np.log(sigma) ** 2)
    cells = np.ones((NZ, NX))[place].sum()
    return volume / np.sum(fractions / DENSITY) * np.array(fractions) * cells * DZ / NX


def mass_deposition_velocity(number, median, sigma, fractions, place):
    """The mean over a mode's mass, m/s, at the ground's temperature and 80 % humidity."""
    temperature, viscosity, kinematic, path, friction = 289.675, 1.8e-5, 1.5e-5, 6.5e-8, 0.4
    kappa = np.average(KAPPA, weights=fractions / DENSITY)
    deviation = np.linspace(-6, 6, 601)
    wet = dry = median * np.exp(3 * np.log(sigma) ** 2) * sigma**deviation
    for _ in range(50):
        activity = 0.8 * np.exp(-4 * 0.073 * 0.018 / (8314.472 * temperature) / wet)
        wet = dry * np.cbrt(1 + kappa * activity / (1 - activity))
    slip = 1 + 2 * path / wet * (1.257 + 0.4 * np.exp(-0.55 * wet / path))
    settling = 1300 * 9.81 * wet**2 * slip / (18 * viscosity)
    diffusivity = 1.380649e-23 * temperature * slip / (3 * np.pi * viscosity * wet)
    stokes = settling * friction**2 / (9.81 * kinematic)
    resistance = 40 + 1 / (friction * ((diffusivity / kinematic) ** (2 / 3) + 1 / (1 + 400 / stokes**2)))
    return np.average(settling + 1 / resistance, weights=np.exp(-(deviation**2) / 2))


def advective_divergence(padded, courant):
    jump = np.diff(padded)
    product = jump[..., :-1] * jump[..., 1:]
    slope = np.divide(product, jump[..., :-1] + jump[..., 1:], out=0 * product, where=product > 0)
    forward = padded[..., 1:-2] + (1 - courant) * slope[..., :-1]
    backward = padded[..., 2:-1] - (1 + courant) * slope[..., 1:]
    return np.diff(courant * np.where(courant > 0, forward, backward))


def weno_divergence(padded, courant):
    six = [padded[..., first : first + courant.shape[-1]] for first in range(6)]
    return np.diff(courant * np.where(courant > 0, face(*six[:5]), face(*six[:0:-1])))


def transported(tracers, emission, steps, weno):
    """Tracers (tracer, level, column) after some steps of emission and transport."""
    z, x = np.ogrid[: NZ + 1, : NX + 1]
    psi = 0.15 * (z + 0.45 * NZ * np.sin(2 * np.pi * x / NX) * np.sin(np.pi * z / NZ))
    mixing = np.where((z > 0) & (z < 8), 10 * DT / DZ**2, 0)
    halo = [(0, 0), (0, 0), (3, 3) if weno else (2, 2)]
    divergence = weno_divergence if weno else advective_divergence

    def euler(values):
        across = divergence(np.pad(values, halo, "wrap"), np.diff(psi, axis=0))
        upward = divergence(np.pad(values.swapaxes(1, 2), halo, "edge"), -np.diff(psi, axis=1).T)
        eddies = np.diff(mixing * np.diff(values, axis=1, prepend=0, append=0), axis=1)
        return values - across - upward.swapaxes(1, 2) + eddies

    for _ in range(steps):
        tracers = tracers + DT * emission
        tracers = runge_kutta(euler, tracers) if weno else euler(tracers)
    return tracers


def modes_apart(steps, weno=False):
    """Number, and exact CCN (level, column, supersaturation), with each mode's number as a tracer of its own."""
    placed = np.zeros((len(MODES), NZ, NX))
    spectra = []
    for field, (number, median, sigma, fractions, place) in zip(placed, MODES, strict=True):
        field[place] = number
        kappa = np.average(KAPPA, weights=fractions / DENSITY)
        spectra.append([mode_ccn(1, median, sigma, kappa, 290 - 0.65 * (k + 0.5)) for k in range(NZ)])
    is_background = (np.arange(len(MODES)) == 0)[:, None, None]
    numbers = transported(placed * is_background, placed * ~is_background, steps, weno)
    return numbers.sum(axis=0), np.einsum("mzx,mzs->zxs", numbers, spectra)
