"""One particle's light, against scattnlay and against the Bessel functions of mpmath."""

import mpmath
import numpy as np
import pytest
from shared_data import ROOT

import ccnquad as cq

WAVELENGTH = 1e-6


def efficiencies(x, radius, shell, core):
    diameter, share = x * WAVELENGTH / np.pi, radius**3
    composition = cq.Composition(("shell", "core"), np.ones(2), np.zeros(2), np.array([[1 - share, share]]))
    particle = cq.Population([diameter], 0.0, 4 / np.pi / diameter**2, composition=composition)
    light = cq.optics(particle, cq.Refraction(WAVELENGTH, {"shell": shell, "core": core}, ["core"]))
    return light.scattering, light.absorption, light.asymmetry


def assert_near_scattnlay(found, scattering, absorption, asymmetry):
    # scattnlay takes absorption as a difference: off by up to 2e-11 for the smallest spheres.
    assert found[0] == pytest.approx(scattering, rel=1e-6, abs=0)
    assert found[1] == pytest.approx(absorption, rel=1e-6, abs=3e-11)
    assert found[2] == pytest.approx(asymmetry, abs=1e-6)


def test_stored_values_of_scattnlay_from_rayleigh_to_dust():
    table = np.loadtxt(ROOT / "tests/reference/mie_reference.csv", delimiter=",", skiprows=1)
    assert len(table) > 100
    for x, radius, n, k, core_n, core_k, *expected in table:
        assert_near_scattnlay(efficiencies(x, radius, n + 1j * k, core_n + 1j * core_k), *expected)


def test_random_spheres_agree_with_scattnlay_itself():
    scattnlay, random = pytest.importorskip("scattnlay").scattnlay, np.random.default_rng(1)
    for _ in range(100):
        x, radius = 10 ** random.uniform(-3, 3), random.uniform(0.01, 1)
        indices = random.uniform(1.2, 2, 2) + 1j * 10 ** random.uniform(-5, 0, 2)
        found = scattnlay(np.array([x * radius, x]), indices)
        assert_near_scattnlay(efficiencies(x, radius, *indices[::-1]), found[2], found[3], found[6])


def bohren_and_huffman(x, radius, shell, core):
    """The series in Bessel functions, with enough digits that nothing cancels."""

    def riccati(bessel, n, z):
        value, lower = (mpmath.sqrt(mpmath.pi * z / 2) * bessel(order + 0.5, z) for order in (n, n - 1))
        return value, lower - n / z * value

    x, shell, core = mpmath.mpf(x), mpmath.mpc(shell), mpmath.mpc(core)
    scattering = extinction = 0
    for n in range(1, int(x + 6 * x ** (1 / 3)) + 6):
        (p1, dp1), (p2, dp2), (p3, dp3), (p4, dp4) = (
            riccati(mpmath.besselj, n, z) for z in (core * x * radius, shell * x * radius, shell * x, x)
        )
        (c2, dc2), (c3, dc3), (c4, dc4) = (
            riccati(mpmath.bessely, n, z) for z in (shell * x * radius, shell * x, x)
        )
        for one, other, ratio in ((shell, core, 1 / shell), (core, shell, shell)):
            mix = (one * p2 * dp1 - other * dp2 * p1) / (one * c2 * dp1 - other * dc2 * p1)
            slope = ratio * (dp3 - mix * dc3) / (p3 - mix * c3)
            wave = (slope * p4 - dp4) / (slope * (p4 + 1j * c4) - (dp4 + 1j * dc4))
            scattering += (2 * n + 1) * abs(wave) ** 2
            extinction += (2 * n + 1) * wave.real
    return float(2 * scattering / x**2), float(2 * (extinction - scattering) / x**2)


@pytest.mark.parametrize(
    "sphere",
    [
        (1e-3, 0.02, 1.33 + 1e-8j, 1.55 + 0.003j),  # absorption that a difference loses
        (1e-3, 0.01, 1.5, 1.85 + 0.71j),
        (np.pi, 0.5, 2.0, 1.85 + 0.71j),  # every real argument at a zero of the sine
        (5.0, 0.9, 0.3 + 4j, 1.5),  # a metal shell
    ],
)
def test_hard_spheres_agree_with_mpmath(sphere):
    with mpmath.workdps(60):
        assert efficiencies(*sphere)[:2] == pytest.approx(bohren_and_huffman(*sphere), rel=1e-7, abs=0)
