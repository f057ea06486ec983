"""Formats that are not read, named with what to do."""

import re
from collections.abc import Collection, Mapping, Sequence

from ccnquad.io import layout
from ccnquad.io.request import listed
from ccnquad.labels import meaning
from ccnquad.labels.units import LENGTH

_AS_SCANS = "save a table with a row for each scan, its time first, and the diameters as the header"
_COUNTER = (
    "this is a CCN counter's file, which holds no size distribution of dry particles; give a sizer's scans"
)
_AERODYNAMIC = "; the sizes here are aerodynamic, and must first be converted to dry volume-equivalent ones"


def refuse_nasa_ames(lines: Sequence[str]) -> None:
    """Refuse ICARTT and EBAS files, whose first line holds the header's length and a format's index."""
    if first := re.fullmatch(r"\s*\d+(,|\s)\s*(?:1001|2[0-3][016]0)\s*(?:,\s*V\w+)?[\s,]*", lines[0]):
        name = "an ICARTT file" if first[1] == "," else "a NASA Ames file, as EBAS gives them"
        raise ValueError(
            f"this is {name}; apply its scale factors, empty its missing and flagged values, and {_AS_SCANS}"
        )


def unknown_text(lines: Sequence[str]) -> ValueError:
    """Return the error for text in which no header names a size."""
    head = "\n".join(lines[: layout.MAX_PREAMBLE])
    if re.search(r"(?i)\bccn number conc|\bn_ccn\b", head):
        return ValueError(_COUNTER)
    if len(re.findall(r"(?i)(?:bin|ch|channel)[ _]?\d+\b", head)) > 2:
        return ValueError(
            "the header numbers its bins without their sizes, as an optical counter's does. Such a counter misses "
            f"the small particles that make most CCN; to read it all the same, {_AS_SCANS}"
        )
    first = next((line.strip() for line in lines if line.strip() and layout.uncommented(line) == line), "")
    advice = (
        _AERODYNAMIC
        if meaning.is_aerodynamic(head)
        else "; add one such as diameter_nm,kappa,number_cm-3, or if a column is one, give --column NAME=diameter"
    )
    return ValueError(f"no header names a dry diameter or radius (the text starts {first[:60]!r}){advice}")


def refuse_model_output(names: Collection[str]) -> None:
    """Refuse the netCDF output of other models, known by the ``names`` of its variables."""
    if {"N_CCN", "N_CCN_dN"} & {*names} and "droplet_size" in names:
        raise ValueError(_COUNTER)
    if {"num_aer", "dgn_a"} <= {*names}:
        raise ValueError(
            "this is MAM4 box-model output, not a PartMC file, and it lacks the modes' widths and kappa; "
            "write one time step as a table of modes (diameter, sigma_g, number, kappa)"
        )
    if any(re.fullmatch(r"num_[ac]\d|dgnd_a\d+", name) for name in names):
        raise ValueError(
            "this is a CAM or E3SM history file, with modes per kg of air in many cells; the manual's page "
            "how-to/cam-history turns it into maps of CCN and droplets with ccnquad.xarray"
        )
    if any(name.endswith("_bin_left_edges") for name in names):
        raise ValueError(
            "this is a PySDM export, whose spectra are per kg of air and hold no kappa; in Python, give "
            "ccnquad.Population each super-droplet's dry diameter, kappa and multiplicity per m³ of air"
        )
    if species := [name.removesuffix("_rdry") for name in names if name.endswith("_rdry")]:
        raise ValueError(
            f"this is pyrcel's output; write the _rdry, _kappas and _Nis of all its species ({listed(species)}) "
            "as the rows of one table with the header: radius (um),kappa,number (cm-3)"
        )


def unknown_netcdf(units: Mapping[str, str]) -> ValueError:
    """Return the error for a netCDF group in which no variable is a size, from the variables' ``units``."""
    if re.search("(?i)(?<![a-z])n?ccn(?![a-z])", " ".join(units)):
        return ValueError(_COUNTER)
    advice = "; if one is a dry size, name it with --column NAME=diameter"
    advice *= any(LENGTH.find(unit or "m") for name, unit in units.items() if name != "alt")
    return ValueError(
        "this is neither PartMC output nor a size distribution by dry diameter or radius (variables: "
        f"{listed([*map(repr, units)]) or 'none'}){_AERODYNAMIC if meaning.is_aerodynamic(' '.join(units)) else advice}"
    )
