"""Tell what a column or variable holds, and in which unit, from its name."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import combinations_with_replacement

from ccnquad.labels import units
from ccnquad.labels.units import CONCENTRATION, KAPPA, LENGTH, PER_LENGTH, RATIO, TEMPERATURE, Quantity, words

SIZE_ROLES = tuple(f"{part}{size}" for size in ("diameter", "radius") for part in ("", "lower_", "upper_"))
DENSITY_ROLES = ("dndlog10d", "dndlnd", "dndd", "dndr")
AMOUNT_ROLES = ("number", *DENSITY_ROLES)
SPREAD_ROLES = ("sigma_g", "log10_sigma_g", "ln_sigma_g")
WIDTH_ROLES = ("dlog10d", "dlnd")
MODE_ROLES = (SIZE_ROLES, SPREAD_ROLES, ("number",), ("kappa",))
ROLES: dict[str, Quantity] = {
    **dict.fromkeys(SIZE_ROLES, LENGTH),
    **dict.fromkeys(("number", "dndlog10d", "dndlnd"), CONCENTRATION),
    **dict.fromkeys(("dndd", "dndr"), PER_LENGTH),
    **dict.fromkeys(SPREAD_ROLES + WIDTH_ROLES, RATIO),
    "kappa": KAPPA,
    "temperature": TEMPERATURE,
}
# Columns that hold no part of a population. Rows that differ in a time or a case belong to different ones.
TIME, CASE, IGNORE = "time", "case", "ignore"
# The file's own total of a record, and its verdict on it.
TOTAL, FLAG = "total", "flag"
ALL_ROLES = (*ROLES, TIME, CASE, IGNORE)

# Patterns match a name's words run together.
_LOWER = "lower|low|lo|minimum|min|left|from|start"
_UPPER = "upper|up|high|hi|maximum|max|right|to|end"
_MIDDLE = "midpoint|middle|mid|center|centre"
_EDGE = "edge|boundary|bound|limit|cut"
_SIZER = "merged|smps|dmps|mpss|dma"
_PLAIN = f"dry|particles?|aerosol|aero|electrical|mobility|mob|volumeequivalent|ve|bin|channel|size|{_SIZER}"
_AVERAGE = "geometric|geom|geo|mean|median|count|number|modal|mode"
_ADJECTIVES = f"(?:{_LOWER}|{_UPPER}|{_MIDDLE}|{_EDGE}|{_PLAIN}|{_AVERAGE})*"
_DIAMETER = "diameters?|diam|dia|dpg|dgn|dgnum|dg|dp|dd|dm|gmd|cmd|nmd|d"
_RADIUS = "radius|radii|rad|rg|rp|rd|r"
_SIZE = re.compile(f"({_ADJECTIVES})({_DIAMETER}|{_RADIUS}|)({_ADJECTIVES})")
_OF_SIZE = f"(?:dry)?(?:{_DIAMETER}|{_RADIUS})(?:dry)?"
_LOG10 = r"(?:log(?:10|\?\?)?|lg)"
_SPREAD = (
    "(?:mode)?(?:gsd|sg|(?:geometric|geom|geo)?(?:sigma|sig|σ)(?:g|geo|geom)?"
    "|(?:geometric|geom|geo)(?:standarddeviation|stddev|stdev|std|sd)(?:sigmag|σg|gsd)?)"
)
_DENSITIES = {
    "dndlog10d": f"dnd{_LOG10}{_OF_SIZE}",
    "dndlnd": f"dnd(?:ln|loge){_OF_SIZE}",
    "dndd": f"dnd(?:dry)?(?:{_DIAMETER})",
    "dndr": f"dnd(?:dry)?(?:{_RADIUS})",
}
_NAMES = {
    "number": "(?:aero|aerosol|particle|bin|mode|total)?"
    "(?:n|dn|w|weights?|counts?|multiplicity|(?:number|num|n)?(?:concentration|concs?)|numberdensity|number|num)"
    "(?:n|0|t|tot|total|perbin|ofparticles)?",
    **{role: f"(?:concentration|conc|{_SIZER})?{form}(?:{_SIZER})?" for role, form in _DENSITIES.items()},
    "sigma_g": _SPREAD,
    "log10_sigma_g": f"(?:log10|lg){_SPREAD}",
    "ln_sigma_g": f"(?:ln|loge){_SPREAD}",
    "dlog10d": f"(?:d|δ|delta){_LOG10}{_OF_SIZE}",
    "dlnd": f"(?:d|δ|delta)ln{_OF_SIZE}",
    "kappa": "(?:aero|particle|mode|mean|bulk)?(?:k|(?:hygroscopicity(?:parameter)?)?(?:kappas?|κ)"
    "|hygroscopicity(?:parameter)?|hygro)(?:mean)?",
    "temperature": "(?:air|ambient)?(?:temperature|temp|t)(?:air)?",
}
_TIME = re.compile(
    "(?:start|local|utc|elapsed)?(?:elapsed|date|time|date(?:and)?time|timestamp|hour|doy|dayofyear)(?:sample)?(?:start)?"
    "(?:utc|local|s|h|min|d|days?)?|t(?:s|h|min)"
)
_CASE = re.compile(
    "(?:model|vertical|air|geopotential)?(?:scan|case|run|(?:ensemble)?member|ensemble|scenario|experiment|site"
    "|station|location|flight|year|month|day|[ip]?lev(?:el)?s?|lvl|layer|bottomtop|height|alt|altitude|z|depth"
    "|p(?=h?pa|mb)|pres|pressure|lat|latitude|lon|longitude|cell)"
    "(?:id|name|number|no|index)?(?:k?m|ft|h?pa|mb|mbar)?(?:(?:a[gs]l|above).*)?"
)
_FLAG = re.compile(
    r"status|(?:instrument|classifier) errors|detector status|quality|.*\b(?:flags?|qc)\d*\b.*"
)
_LABEL = re.compile(
    "(?:particle|mode|bin|sample|row)?(?:id|index|name|label|no|)|unnamed[0-9]*|notes?|comments?"
)
_LIKE_AMOUNT = re.compile("conc|weight|count|number|d[nvmsw]dl|^d[nvmsw]d|distribution|psd|(?:c?m3|kg1?)$")
_LIKE_SPREAD = re.compile("^(?:log)?(?:std|sd|width)|sigma|σ|gsd|deviation|stddev|stdev|spread|modewidth")
_SCALED = re.compile(
    rf"(?i)in (?:thousands|millions)|(?:(?<![\d.] )(?<![\w.])[x×*]|ed by|[a-z)] ?/) ?{units.FACTOR.pattern[4:]}"
)
_PART = re.compile(r"[A-Z]?[^\W\d_A-Z]+|[A-Z]+(?![a-z])|\d+")
_NO_MODE = re.compile("err|unc|std|sd|dev|min|max|low|up|tot|all|sum|wet|dry")
_LONGEST_NAME = 100
STANDARD_AIR = re.compile(
    r"(?i)(?<![a-z])(?:at )?(?:stp|ntp)(?![a-z])|(?<![a-z])s(?:td ?)?(?=c?m\W*[3³⁻])|(?<=[3³] )std\b"
)


@dataclass(frozen=True)
class Label:
    """A column's name as written, its role ("" if unknown) and the unit that the name gives."""

    name: str
    role: str = ""
    unit: str = ""
    stem: str = ""
    """The name's words without the unit, run together; empty if the user gave the role."""
    description: str = ""
    """What else the file says of this column, such as its netCDF ``long_name``."""
    mode: str = ""
    """Whose column this is, where modes stand side by side."""
    assumed: bool = False
    """Whether nothing says if an amount is a density."""

    @property
    def is_median(self) -> bool:
        """Whether the name is that of a lognormal mode's size."""
        return bool(re.search("median|gmd|cmd|nmd|^(?:dry)?(?:dp?g|rg)|mod(?:e|al)", self.stem))

    @property
    def is_midpoint(self) -> bool:
        """Whether the name is that of a bin's middle."""
        return bool(re.search(f"{_MIDDLE}|bin|channel", self.stem))

    @property
    def is_arithmetic_mean(self) -> bool:
        """Whether the name says "mean" without saying "geometric"."""
        return "mean" in self.stem and "geo" not in self.stem

    @property
    def is_vague_size(self) -> bool:
        """Whether the name gives a size without saying diameter or radius."""
        return self.role in SIZE_ROLES and bool(self.stem) and bool(re.fullmatch(_ADJECTIVES, self.stem))

    @property
    def hides_factor(self) -> bool:
        """Whether the name or the description has a power of ten that the unit lacks."""
        is_scaled = units.FACTOR.search(self.name) or _SCALED.search(self.description)
        return bool(is_scaled) and not units.FACTOR.search(self.unit)

    @property
    def resembles_amount(self) -> bool:
        """Whether an unknown column may be the particles' number."""
        return bool(_LIKE_AMOUNT.search(self.stem))

    @property
    def resembles_spread(self) -> bool:
        """Whether an unknown column may be the width of a mode."""
        return bool(_LIKE_SPREAD.search(self.stem)) and not re.search("kappa|κ", self.stem)


def same_name(name: str) -> str:
    """Return the form in which two spellings of one column's name are equal."""
    return " ".join(words(name)) or name.strip()


def label(name: str, chosen: Mapping[str, str]) -> Label:
    """Interpret a name. ``chosen`` maps names, in their ``same_name`` form, to roles given by the user."""
    return _label(" ".join(name.split()), tuple(chosen.items()))


@lru_cache(maxsize=4096)
def _label(name: str, roles: tuple[tuple[str, str], ...]) -> Label:
    if len(name) > _LONGEST_NAME:
        return Label(name[:_LONGEST_NAME] + "…")
    plain = STANDARD_AIR.sub("", name).strip(" :.,_")
    bracket = re.fullmatch(r"(.+?)[(\[]((?:[^()\[\]]|\([^()]*\))*)[)\]]", plain)
    bare, note = (bracket[1], bracket[2]) if bracket else (plain, "")
    given = dict(roles).get(same_name(name)) or dict(roles).get(same_name(bare))
    if given in (TIME, CASE, IGNORE):
        return Label(name, given, note)

    def found(before: str, unit: str) -> Label:
        stem = "".join(words(before))
        return Label(name, given, unit) if given else Label(name, _role(stem), unit, stem)

    whole = found(plain, "")
    for role, pattern in () if given else ((TIME, _TIME), (CASE, _CASE)):
        if pattern.fullmatch(whole.stem) or pattern.fullmatch("".join(words(bare))):
            return Label(name, role, note, whole.stem)
    if not given and _LABEL.fullmatch(whole.stem) and "?" not in name:
        return Label(name, IGNORE, stem=whole.stem)
    if not given and _FLAG.fullmatch(same_name(name)):
        return Label(name, FLAG)
    # m3 may as well be the volume that a particle stands for, and so its sign is not taken as lost.
    if note and words(note) != ["m3"] and (option := _with_unit(found(bare, note))):
        return option
    # The longest unit first, so that "1/cm3" is not taken for a name that ends in 1.
    for word in [] if given and note else list(units.WORD.finditer(plain))[1:]:
        before, rest = plain[: word.start()], plain[word.start() :]
        rest = rest[:-1] if len(before) > len(bare) else rest  # The cut is within the brackets.
        is_index = re.match(r"(?!1(?![\d.]))\d", rest) and not units.FACTOR.match(rest)
        if not is_index and words(rest) != words(note) and (option := _with_unit(found(before, rest))):
            return option
    if whole.role and not (given and note):
        return whole
    return found(bare, note) if found(bare, note).role else replace(whole, unit=note)


def _with_unit(found: Label) -> Label | None:
    """Return the label if its unit fits its role. A number per kg is kept as such, to be refused."""
    if found.role not in AMOUNT_ROLES:
        return found if found.role in ROLES and ROLES[found.role].find(found.unit) else None
    for unit in (found.unit, units.unsigned(found.unit)):
        if any(quantity.find(unit) for quantity in (CONCENTRATION, PER_LENGTH, Quantity("kg-1"))):
            return replace(found, unit=unit)
    return None


def labels_of(names: Sequence[str], chosen: Mapping[str, str]) -> list[Label]:
    """Interpret a header, in which modes may stand side by side, each with a size and a number."""
    labels = [label(name, chosen) for name in names]
    # Two modes take five columns. A name that holds delimiters comes from a line that was split wrongly.
    if len(names) < 5 or not any(re.fullmatch("(?i)[^,;]*(?:sig|σ|sg|sd|std)[^,;]*", name) for name in names):
        return labels
    options = [(at, option) for at, found in enumerate(labels) for option in _as_of_mode(found)]
    modes = {found.mode for _, found in options if found.role in SIZE_ROLES}
    modes &= {found.mode for _, found in options if found.role == "number"}
    if len(modes) > 1:
        totals = ((at, replace(f, role=TOTAL)) for at, f in enumerate(labels) if "tot" in f.stem and f.role)
        for at, found in [*totals, *(option for option in options if option[1].mode in modes)]:
            labels[at] = found
    return labels


def _as_of_mode(whole: Label) -> Iterator[Label]:
    """Yield what a name means if some part of it, as in N1 or aitken_d, is the tag of a mode."""
    parts = list(_PART.finditer(re.split(r" [(\[]", whole.name)[0]))[:8]
    for first, last in combinations_with_replacement(parts, 2):
        tag = "".join(words(whole.name[first.start() : last.end()])).replace("mode", "")
        rest = f"{whole.name[: first.start()]} {whole.name[last.end() :]}"
        found = label(rest, {} if whole.stem else {same_name(rest): whole.role})
        if tag and not _NO_MODE.search(tag) and any(found.role in roles for roles in MODE_ROLES):
            yield replace(found, name=whole.name, mode=tag)


def _role(stem: str) -> str:
    for role, pattern in _NAMES.items():
        if re.fullmatch(pattern, stem):
            return role
    size = _SIZE.fullmatch(stem)
    if not size or not (size[2] or re.search(f"size|{_MIDDLE}|{_EDGE}|lower|upper|bin(?:lo|hi|m)", stem)):
        return ""
    adjectives = re.findall(_ADJECTIVES[:-1], f"{size[1]} {size[3]}")
    lower, upper = (any(re.fullmatch(side, word) for word in adjectives) for side in (_LOWER, _UPPER))
    if lower == upper and (lower or any(re.fullmatch(_EDGE, word) for word in adjectives)):
        return ""
    part = "lower_" if lower else "upper_" if upper else ""
    return part + ("radius" if size[2].startswith("r") else "diameter")
