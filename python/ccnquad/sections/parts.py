"""Parts of a state, which are states themselves."""

from typing import Unpack

from numpy.typing import ArrayLike

from ccnquad._support import checks
from ccnquad._support.checks import FloatArray
from ccnquad.sections.base import CellOptions, SectionsBase


class Parts(SectionsBase):
    def activated(
        self,
        q: ArrayLike,
        supersaturation: ArrayLike,
        *,
        temperature: ArrayLike = checks.DEFAULT_TEMPERATURE,
        **options: Unpack[CellOptions],
    ) -> FloatArray:
        """The particles that activate at each cell's ``supersaturation`` (percent). Their number is the `ccn`.

        The rest is ``q`` minus this part.
        """
        air = {"supersaturation": supersaturation, "temperature": temperature}
        part: FloatArray = self._run("activated", options, q=q, **air)["part"]
        return part

    def larger_than(
        self,
        q: ArrayLike,
        diameter: ArrayLike,
        *,
        relative_humidity: ArrayLike = 0.0,
        temperature: ArrayLike = checks.DEFAULT_TEMPERATURE,
        aerodynamic: bool = False,
        **options: Unpack[CellOptions],
    ) -> FloatArray:
        """The particles above a ``diameter`` (m). The rest is ``q`` minus this part, and both hold dry mass.

        Parameters
        ----------
        relative_humidity, temperature : array_like
            0 to 1, and K. The diameter includes the water that particles hold in this air, so by default it is dry.
        aerodynamic : bool
            Whether the diameter is that of a sphere of 1000 kg/m³ that settles as fast at sea level, as for PM2.5.
        """
        size = checks.in_range("diameter", diameter, checks.DIAMETER_RANGE, "m")
        air = {"relative_humidity": relative_humidity, "temperature": temperature}
        found = self._run("larger_than", options, q=q, dry_diameter=size, aerodynamic=aerodynamic, **air)
        part: FloatArray = found["part"]
        return part
