"""Wavelengths and refractive indices, and the way by which every optical result reaches Fortran."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, Final, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ccnquad._bridge import cells, library
from ccnquad._support import checks, notices
from ccnquad._support.checks import FloatArray

WATER: Final = "water"
_AT_ONCE: Final = int(library.limits("wavelengths")[1])
_MAX_SPECIES: Final = int(library.limits("species")[1])
# From chem/module_mosaic_init_aerpar.F of WRF, which gives salts. An ion has the index of its usual salt.
_MOSAIC: Final = {
    **dict.fromkeys(["SO4", "NH4"], 1.52),
    "NO3": 1.5,
    **dict.fromkeys(["Na", "Cl"], 1.45),
    "MSA": 1.43,
    **dict.fromkeys(["Ca", "CO3"], 1.68 + 0.006j),
    **dict.fromkeys(["ARO1", "ARO2", "ALK1", "OLE1", "API1", "API2", "LIM1", "LIM2", "OC"], 1.45),
    "OIN": 1.55 + 0.006j,
    "BC": 1.82 + 0.74j,
    WATER: 1.33,
}
_VISIBLE: Final = (3.8e-7, 7.8e-7)  # m


@dataclass(frozen=True, eq=False)
class Light:
    """``scattering`` and ``absorption`` in m⁻¹, the ``asymmetry`` parameter, and each cell's `fields.Status`.

    The first three have the shape of the cells, and then that of the wavelengths.
    """

    scattering: FloatArray
    absorption: FloatArray
    asymmetry: FloatArray
    status: NDArray[np.int32]

    @property
    def extinction(self) -> FloatArray:
        """Scattering and absorption together, m⁻¹."""
        return self.scattering + self.absorption

    @property
    def single_scattering_albedo(self) -> FloatArray:
        """Scattering over extinction; 1 in clear air."""
        return 1 - self.absorption / np.maximum(self.extinction, np.finfo(float).tiny)


@dataclass(frozen=True, eq=False, init=False)
class Refraction:
    """The wavelengths at which optics are wanted, and what each species does there.

    Parameters
    ----------
    wavelength : array_like
        One value or several, m.
    index : mapping
        The refractive index n + ik of each species, and of ``"water"``: one value, or one for each wavelength.
        What absorbs has k > 0.
    core : collection of str
        The species that form a core. The others and the water mix by volume in a shell about it.
    """

    wavelength: FloatArray
    index: Mapping[str, NDArray[np.complex128]]
    core: tuple[str, ...]

    def __init__(
        self, wavelength: ArrayLike, index: Mapping[str, ArrayLike], core: Collection[str] = ()
    ) -> None:
        try:
            lengths = checks.in_range("wavelength", wavelength, library.limits("wavelength"), "m").copy()
        except ValueError as error:
            raise ValueError(f"{error}. Give it in metres, not µm or nm: 550e-9 is green") from None
        if lengths.ndim > 1 or lengths.size == 0:
            raise ValueError(f"wavelength must be one value or a list, not of shape {lengths.shape}")
        lengths.flags.writeable = False
        checks.instance("index", index, Mapping)
        checks.instance("core", core, Collection)
        cores = (core,) if isinstance(core, str) else tuple(core)
        for name in cores:
            if name not in index or name == WATER:
                raise ValueError(f"core has {name!r}, which is not a dry species of index: {list(index)}")
        indices = {name: _checked_index(name, value, lengths.shape) for name, value in index.items()}
        vars(self).update(wavelength=lengths, index=indices, core=cores)

    @classmethod
    def mosaic(
        cls,
        wavelength: ArrayLike = 550e-9,
        index: Mapping[str, ArrayLike] | None = None,
        core: Collection[str] = ("BC",),
    ) -> "Refraction":
        """With MOSAIC's indices for its species in visible light, to which ``index`` adds or which it replaces."""
        refraction = cls(wavelength, {**_MOSAIC, **(index or {})}, core)
        outside = (refraction.wavelength < _VISIBLE[0]) | (refraction.wavelength > _VISIBLE[1])
        if outside.any():
            notices.warn(
                "MOSAIC's refractive indices are for visible light, and are used beyond it", stacklevel=2
            )
        return refraction


def _checked_index(name: str, value: ArrayLike, shape: tuple[int, ...]) -> NDArray[np.complex128]:
    label, given = f"index[{name!r}]", np.asanyarray(value)
    if given.dtype.kind not in "fiuc":
        raise ValueError(f"{label} must be a number such as 1.85 + 0.71j, not {value!r}")
    if given.shape not in ((), (1,), shape):
        raise ValueError(f"{label} has shape {given.shape}, but needs one value or one for each wavelength")
    if (given.imag < 0).any():
        raise ValueError(f"{label} has a negative imaginary part, the wrong sign: write n + ik, with k ≥ 0")
    n = checks.in_range(f"the real part of {label}", given.real, library.limits("real_index"))
    k = checks.in_range(f"the imaginary part of {label}", given.imag, library.limits("imaginary_index"))
    return np.broadcast_to((n + 1j * k).squeeze(), shape)


class _Prepared(NamedTuple):
    twin: library.Twin

    @property
    def _fortran_twin(self) -> library.Twin:
        return self.twin


@lru_cache(maxsize=8)
def _prepared(wavelength: bytes, index: bytes, core: tuple[bool, ...], exact: bool) -> _Prepared:
    """Tables take a while to make, so they are kept, and found again by value."""
    table = np.frombuffer(index, complex).reshape(1 + len(core), -1).T
    parts = (np.asfortranarray(part) for part in (table.real, table.imag))
    twin, status = library.define(
        "refraction", np.frombuffer(wavelength), *parts, np.array(core, np.int32), int(exact)
    )
    library.check(status, "refraction")
    return _Prepared(twin)


def find_light(
    run: Callable[..., cells.Results],
    refraction: Refraction,
    species: Sequence[str],
    relative_humidity: ArrayLike,
    exact: bool,
    axis: int = -1,
) -> Light:
    """Call a routine of optics with the indices of ``species``. It gives its wavelengths along ``axis``."""
    checks.instance("refraction", refraction, Refraction)
    if not 1 <= len(species) <= _MAX_SPECIES:
        raise ValueError(f"optics takes 1 to {_MAX_SPECIES} species, not {len(species)}")
    moist = WATER in refraction.index or np.any(cells.numbers("relative_humidity", relative_humidity) > 0)
    names = [WATER if moist else species[0], *species]
    if missing := [name for name in dict.fromkeys(names) if name not in refraction.index]:
        raise ValueError(f"no refractive index is given for the species {', '.join(map(repr, missing))}")
    wavelength, index = (
        refraction.wavelength.ravel(),
        np.array([refraction.index[name].ravel() for name in names]),
    )
    core, found = tuple(name in refraction.core for name in species), []
    for first in range(0, wavelength.size, _AT_ONCE):
        some = slice(first, first + _AT_ONCE)
        prepared = _prepared(wavelength[some].tobytes(), index[:, some].tobytes(), core, bool(exact))
        sizes = {"wavelength": wavelength[some].size}
        found.append(run(refraction=prepared, relative_humidity=relative_humidity, sizes=sizes))

    def joined(name: str) -> Any:
        whole = np.concatenate([each[name] for each in found], axis)
        return whole if refraction.wavelength.ndim else whole.squeeze(axis)[()]

    return Light(joined("scattering"), joined("absorption"), joined("asymmetry"), found[0]["status"])
