"""Holds an argument to what its name, description and unit say, and converts it to the unit that ccnquad takes."""

from dataclasses import replace
from typing import Any, Final

import numpy as np
import xarray as xr

from ccnquad.labels import meaning
from ccnquad.labels.columns import ROLES, label
from ccnquad.labels.units import CONCENTRATION, KAPPA, PRESSURE, TEMPERATURE, Quantity, Unit

_ROLES: Final = {"sigma": "sigma_g", "number": "number"} | dict.fromkeys(
    ("dry_diameter", "median_diameter", "edges"), "diameter"
)
_QUANTITIES: Final = {
    **{name: ROLES[role] for name, role in _ROLES.items()},
    **dict.fromkeys(("kappa", "accommodation"), KAPPA),
    **dict.fromkeys(("updraft", "spread"), Quantity("m s-1")),
    "temperature": TEMPERATURE,
    "pressure": PRESSURE,
    "latent_heat": Quantity("J kg-1"),
    "supersaturation": Quantity("percent"),
    "relative_humidity": Quantity("1"),
    "cloud_number": CONCENTRATION,
    "cloud_water": Quantity("kg m-3"),
    "moments": CONCENTRATION,
}


def in_our_units(name: str, values: Any) -> Any:
    """The argument ``name`` in SI, or percent for supersaturation. Values that state no unit are taken to be so."""
    if hasattr(values, "magnitude"):  # A quantity of Pint
        values = xr.DataArray(values)
    if not isinstance(values, xr.DataArray) or name not in _QUANTITIES:
        return values
    said = {str(key).lower(): str(value).strip() for key, value in values.attrs.items()}
    stated, quantity = said.get("units") or said.get("unit", ""), _QUANTITIES[name]
    if hasattr(values.data, "magnitude"):
        stated, values = format(values.data.units, "D"), values.copy(data=values.data.magnitude)
    found = label(str(values.name or ""), {})
    description = "; ".join(filter(None, map(said.get, meaning.DESCRIPTIONS)))
    # Arithmetic keeps labels, so the values may have been converted already. Converting them here could do it twice.
    other = meaning.other_than(replace(found, unit=stated, description=description), _ROLES.get(name, ""))
    if not stated and found.unit and quantity.find(found.unit) not in (None, Unit("SI")):
        other = f"in {found.unit}, with no units attribute"
    if other:
        raise ValueError(
            f"{name} ({description or found.name or stated!r}) is labelled as {other}; convert the values if "
            "that is so, and correct the name and attributes"
        )
    # Moments differ in dimension, so no one factor converts them all. A unit can only name the volume of air.
    if not stated or (name == "moments" and stated.lower() in ("mixed", "various", "si")):
        return values
    if (unit := quantity.find(stated)) is None or (name == "moments" and unit.scale != 1):
        advice = "; a value per kg must be multiplied by the density of air" if "kg" in stated else ""
        raise ValueError(f"{name} has units {stated!r}, which cannot be converted to {quantity.si}{advice}")
    return values if unit == Unit("SI") else values.astype(np.float64) * unit.scale + unit.offset
