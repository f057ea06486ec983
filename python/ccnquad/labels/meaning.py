"""Weigh all that is said of a file's column or an xarray variable, since its name alone may mislead.

A variable named "concentration" may be dN/dlogD by its description, its unit or the file's title, and one
named "diameter" may be aerodynamic.
"""

import re
from dataclasses import replace

from ccnquad.labels.columns import AMOUNT_ROLES, DENSITY_ROLES, SIZE_ROLES, STANDARD_AIR, Label, label
from ccnquad.labels.units import CONCENTRATION, LENGTH, PER_LENGTH, words

DESCRIPTIONS = ("long_name", "standard_name", "description")
# These patterns match a text's words, joined by spaces.
_OF_SIZE = r"(?:d ?p?|dm|r|diam(?:eter)?|radius|size)\b"
_PER = r"\b(?:d ?[nw] (?:[dr] )?|per |(?:divided|normali[sz]ed) by |(?<=3 ))d? ?"
_DENSITIES = {
    "dndlnd": rf"{_PER}(?:ln|log ?e) ?{_OF_SIZE}|d ?n ?d ?(?:ln|loge)",
    "dndlog10d": rf"{_PER}(?:log ?(?:10)?|lg) ?(?:{_OF_SIZE}|[nuμ]?m\b)"
    r"|\bper decade|\blog10 size interval|d[nw] ?d ?(?:log|lg)",
    "dndd": r"\bd ?n ?d ?d ?p?\b",
    "dndr": r"\bd ?n ?d ?r\b",
}
# A count may be described as "from dN/dlogD" or "dN/dlogD times the width".
_DERIVED = re.compile(
    r"(?i)(?:from|integra\w+(?: of| over)?)(?: the)? dN\S+|dN[^\s*×·]+ ?(?:times|multiplied|[*×·]).*"
)
_PER_LOG = re.compile(
    r"(?i)(?:\bd ?[nw] ?)?(?:/|per )? ?d? ?(?:log|lg|ln|decade)(?:10)? ?(?:\(\w+\)|[dr]\w*)?,?"
)
_COUNT = re.compile(r"\b(?:per|in each|in the) (?:size )?(?:bin|channel|class)\b|\b[dδ][nw]\b(?! [dl])")
_LIKE_DENSITY = re.compile(r"(?:size|number|concentration) distribution|size interval|normali[sz]ed|divided")
_NOT_NUMBER = re.compile(
    r"\bd ?[vmsa] ?d ?(?:log|ln)|^(?:(?:aerosol|particle|dry) )*(?:mass|volume|surface area)\b"
    r"|\b(?:mass|volume|surface|area) (?:size )?(?:distribution|concentration)"
    r"|\bweight (?:mass|volume|surface|diameter)"
)
_AERODYNAMIC = re.compile(
    r"aerodynam|\baps\b|\b(?:d ?p?|diam(?:eter)?) (?:aero?|ae|va)\b|(?:^|log ?|ln ?)d(?:a|ae|aer|va)\b"
)
_NOT_AERODYNAMIC = re.compile(
    r"mobility|volume equivalent|stokes diam|merged|converted|\b(?:smps|dmps|dma)\b"
)
_NOT_DRY = re.compile(
    r"^(?:(?!dry).)*(?:wet(?![lt])|\bdgnw)|\b(?:volume|mass|surface) (?:median|mean)|\b[vm]md\b"
    r"|^(?!.*dr[yi]).*\b(?:ambient (?:aerosol )?(?:particle )?|droplet |effective )(?:diam|radi|size)"
)
_LOGARITHM = re.compile(r"(?:natural )?(?:a?ln|lg|log(?! ?norm))")
_STANDARD = re.compile("(?i)standard.(?:temp|cond|cubic|c?m.{0,2}3)")
_ANCILLARY = re.compile(r"\b(?:a?qc|flag|unc\w*|err\w*|std\w*|dev\w*|percentile|raw|bounds?|bnds)\b")


def _spaced(*texts: str) -> str:
    return " ".join(words(" ".join(texts)))


def density_in(text: str) -> str:
    """Return the role of the size distribution that ``text`` mentions, or ""."""
    spaced = _spaced(_DERIVED.sub("", text))
    return next((role for role, pattern in _DENSITIES.items() if re.search(pattern, spaced)), "")


def is_count(text: str) -> bool:
    """Tell whether ``text`` speaks of the number in each bin."""
    return bool(_COUNT.search(_spaced(text))) and not re.search("normali[sz]ed|divided", text.lower())


def _is_not_number(text: str) -> bool:
    said = _spaced(text)
    return bool(_NOT_NUMBER.search(said)) and not re.search(r"\bnumber (?:size|conc|dens)|\bdn", said)


def is_aerodynamic(text: str) -> bool:
    """Tell whether ``text`` speaks of aerodynamic sizes, and of no other kind."""
    return bool(_AERODYNAMIC.search(_spaced(text))) and not _NOT_AERODYNAMIC.search(_spaced(text))


def _is_not_dry(size: Label) -> bool:
    return any(_NOT_DRY.search(_spaced(text)) for text in (size.name, size.description))


def _measure(text: str) -> str:
    """Return "diameter" or "radius", whichever ``text`` mentions first, or ""."""
    first = re.search(r"(diam)|radi(?:us|i)|^r(?:[gpdn]|eff)?\b", _spaced(text))
    return "" if not first else "diameter" if first[1] else "radius"


def _density_of(amount: Label) -> str:
    return density_in(amount.description) or density_in(amount.unit) or density_in(amount.name)


def _resembles_density(amount: Label) -> bool:
    said = _spaced(amount.description)
    is_sum = is_count(amount.name) or is_count(said) or re.search(r"total|integra|\bmodes?\b|lognormal", said)
    return bool(_LIKE_DENSITY.search(said)) and not is_sum


def other_than(found: Label, role: str) -> str:
    """Return what a label says that its values are, if that is not the dry diameter, number or σg of ``role``."""
    if role == "diameter":
        measures = found.role.rpartition("_")[2], _measure(found.name), _measure(found.description)
        others = {
            "a radius": "radius" in measures,
            "a wet size, or none by number": _is_not_dry(found),
            "an aerodynamic size": is_aerodynamic(f"{found.name} {found.description}"),
        }
    elif role == "number":
        others = {
            "a density in size, such as dN/dlogD": bool(_density_of(found)) or _resembles_density(found),
            "a mass, volume or surface": _is_not_number(found.name) or _is_not_number(found.description),
            "scaled by a factor that its unit lacks": found.hides_factor,
        }
    else:
        is_log = any(map(_LOGARITHM.match, (_spaced(found.name), _spaced(found.description))))
        others = {"a logarithm": role == "sigma_g" and is_log}
    return next((what for what, holds in others.items() if holds), "")


def settled_size(size: Label, context: str, notes: list[str]) -> Label:
    """Return the label of a dry size, or refuse it. ``context`` is the title and what is said of the amounts."""
    own = _spaced(size.name, size.unit, size.description)
    if is_aerodynamic(own) or (is_aerodynamic(context) and not _NOT_AERODYNAMIC.search(own)):
        raise ValueError(
            f"{size.name!r} holds aerodynamic sizes, which are not dry volume-equivalent ones; convert them "
            "first (for large spheres, divide by the square root of the density in g/cm³) "
            "and call them volume-equivalent. If they are mobility diameters, put that word in their name"
        )
    if "optical" in own:
        notes.append(f"the optical sizes {size.name!r} are taken as dry volume-equivalent ones")
    if not size.stem:
        return size
    if _is_not_dry(size):
        raise ValueError(
            f"{size.name!r} ({size.description[:80] or 'by its name'}) is no dry size by number; if it "
            f"is one all the same, give --column {size.name + '=' + size.role!r}"
        )
    part, _, measure = size.role.rpartition("_")
    described = _measure(size.description)
    if size.is_vague_size and described:
        return replace(size, role=f"{part}_{described}".lstrip("_"), stem=size.stem + measure)
    if described not in ("", measure):
        raise ValueError(
            f"{size.name!r} is named as a {measure} but described as a {described}; say which it is, "
            f"as with --column {size.name + '=' + size.role!r}"
        )
    if size.is_vague_size:
        notes.append(f"taken as diameter, not radius: {size.name!r}; see --column")
    return size


def settled_amount(amount: Label, title: str, by_radius: bool, notes: list[str]) -> Label:
    """Return the label of an amount with the role and the bare unit that all the evidence gives it."""
    name, chosen = amount.name, not amount.stem
    if _is_not_number(name) or _is_not_number(amount.description):
        raise ValueError(f"{name!r} holds the particles' mass, volume or surface; convert it to their number")
    everything = " ".join((name, amount.unit, amount.description, title))
    if STANDARD_AIR.search(everything) or _STANDARD.search(everything):
        notes.append(
            "the concentrations are at standard temperature and pressure (STP), and so are the results; "
            "they are not converted to the air's own density"
        )
    unit = STANDARD_AIR.sub("", amount.unit)
    if density_in(unit):  # As in "cm-3 per dlogDp"
        unit = _PER_LOG.sub("", unit)
    said = _density_of(amount)
    if not said and name.lower().startswith("aero_number_concentration"):  # As in PartMC's sectional output
        said = "dndlnd"
    if PER_LENGTH.find(unit):
        said = said or ("dndr" if by_radius else "dndd")
    if amount.role in DENSITY_ROLES and (chosen or not density_in(amount.description)):
        return replace(amount, unit=unit)
    if said and chosen:
        raise ValueError(
            f"the file says that {name!r} is a density, not a number in each bin; "
            f"give --column {name + '=' + said!r}"
        )
    if assumed := not (said or chosen or is_count(name) or is_count(amount.description)):
        if said := density_in(title):
            notes.append(
                f"{name!r} is read as {said}, as the title says; if it is the number in each bin, give "
                f"--column {name + '=number'!r}"
            )
        elif _resembles_density(amount):
            raise unclear(amount)
    return replace(amount, role=said or amount.role, unit=unit, assumed=assumed and not said)


def unclear(amount: Label) -> ValueError:
    """Return the error for a column that may be the particles' amount, with the role that fits it best."""
    text = f"{amount.name} {amount.description}"
    if _is_not_number(text):
        advice = "only number is read, so convert mass, volume or surface to that"
    else:
        like_density = _LIKE_DENSITY.search(_spaced(text)) or re.search(r"psd|nsd|log", text.lower())
        fitting = density_in(text) or ("dndlog10d" if like_density else "number")
        advice = f"if it is one of {', '.join(AMOUNT_ROLES)}, say so as with --column {amount.name + '=' + fitting!r}"
    return ValueError(f"it is not clear what {amount.name!r} holds; {advice}, or else use the role ignore")


def by_description(found: Label, long_name: str) -> Label:
    """Give a netCDF variable of unknown name the role that its attributes state, if they state one."""
    if _ANCILLARY.search(_spaced(found.name)):
        return found
    role = density_in(f"{found.name}; {found.description}; {found.unit}")
    if role and (CONCENTRATION.find(found.unit) or PER_LENGTH.find(found.unit) or density_in(found.unit)):
        return replace(found, role=role)
    described = label(long_name, {})
    if described.role in SIZE_ROLES and LENGTH.find(found.unit):
        return replace(found, role=described.role, stem=described.stem)
    return found
