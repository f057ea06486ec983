"""Units as people spell them. UDUNITS, the library of the CF conventions, does the algebra."""

import math
import re
import unicodedata
from contextlib import suppress
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any

from ccnquad._support import checks

# Unknown signs stay in their word, so that a damaged "µm" can never pass for "m".
WORD = re.compile(r"[^\s!-$&-/:->@\[-`{-~°−–·⋅\u200b\ufeff]+")
FACTOR = re.compile(
    r"(?i)(?<![\d.a-wyz])(?:10(?:\^|\*\*|[⁻²³⁴-⁹])|1(?:\.0*)?e[-+]?\d|1,?000|thousand|million)"
)
"""The start of a power of ten."""

# The field's spellings, and what UDUNITS takes for them, in the order in which they are replaced.
_SPELLINGS = {
    # Typography: brackets, LaTeX, quotes, dashes, separators and powers.
    r"^\(([^()]*)\)$|\\(?:mathrm|text|rm)|[$\\{}'\"]|^in |\.$|^(?:1 ?)?[x×*] ?(?=1)": r"\1",
    r"[−–](?=\d|$)|\?\^?(?=\d)": "-",  # Windows code pages save a superscript minus as "?"
    r"[\s_·⋅]+|(?<=\d)-(?=[a-zμ])": " ",
    r" ?(?:\*\*|\^) ?(?:\((-?\d+)\))?": r"^\1",
    # Words for no unit, for division and for what is counted, as in "#/cc" and "particles per cm3".
    r"^(?:[-#/]*|none|unitless|dimensionless|fraction)$": "1",
    "%|per cent": "percent",
    " ?(?:per(?!cent)|/) ?": "/",
    r"(?:#|\b(?:n|no|num|number|particles?|part|pt|p|counts?)(?=\W|c[mc]|m\^?-3))[ .*]*(?=.)": "",
    # Lengths and volumes that are split or written out, and factors in words.
    r"\b(?:mu|[uμ]) ?m\b": "um",
    r"(?<=[a-z]) (?=-?\d)|(?<=nano)[- ]|(?<=micro|milli|centi)[- ]|(?<=\bc)\.(?=c)|(?<=\bcc)[m.]": "",
    r"cubic ?([a-z]+)": r"\1^3",
    "thousands?(?: of)?": "1e3",
    "millions?(?: of)?": "1e6",
    "^cc$": "/cc",
    # Symbols in the wrong case or run together, and temperatures.
    r"\bml\b": "ml",
    r"\b(c?m)(s(?:ec)?\^?-1)": r"\1 \2",
    r"\bmb(?:ar)?\b": "mbar",
    r"\b([hk]?) ?pa\b": r"\1Pa",
    r"\b(k?)j[ .]?(?=/|kg)": r"\1J ",
    r"^(?:°|deg(?:rees?)?\.?)? ?(?:c|celsius)$": "degC",
    r"^(?:°|deg(?:rees?)?\.?)? ?(?:f|fahrenheit)$": "degF",
    r"^(?:°|deg(?:rees?)?\.?)? ?(?:k|kelvins?)$": "K",
    # All that follows a stroke divides, and a stroke needs a numerator.
    r"/([^/()*-]+)(?=/|$)": r"/(\1)",
    r"(?:^|(?<=\())/": "1/",
}
# A number may only lead, since "cm-3 x 1000" is read both ways. 103 is 10³ that has lost its height.
_GRAMMAR = re.compile(
    r"(?!10[1-9]\b|10e)(?:10[-^][-+]?\d+|[\d.]+(?:[eE][-+]?\d+)?)?(?:[A-Za-zÅ */().]|(?<=[a-zL)])\^?-?\d|\b1\b)*"
)
_OTHER_KIND = re.compile(
    r"(?:per)?(?:[kmuμn]?g|k|tsd|mio|grams?|mol|%|s|sec|min|[nuμ]m[23]|log(?:10)?|ln)\d?|\d\d+"
)


def words(text: str) -> list[str]:
    """Split a label into lower-case words, with superscripts as digits and both mu signs as one."""
    return WORD.findall(unicodedata.normalize("NFKC", text.replace("º", "°")).casefold().replace("ς", "σ"))


def unsigned(spelling: str) -> str:
    """Return the unit of an amount whose minus signs and strokes are lost, as in the name "n_cm3"."""
    return f"1/({' '.join(word for word in words(spelling) if word != 'per')})"


@lru_cache(maxsize=4096)
def _readings(spelling: str) -> list[Any]:
    """Return the units that ``spelling`` is as written, and in lower case. Capitals alone are never prefixes."""
    import cf_units

    raised = re.sub("[⁻⁰¹²³⁴-⁹]+", r"^\g<0>", spelling.strip().translate(str.maketrans("º[]", "°()")))
    plain, found = unicodedata.normalize("NFKC", raised), []
    for text in [plain, plain.casefold().replace("å", "Å")][plain.isupper() :]:
        for ours, theirs in _SPELLINGS.items():
            text = re.sub(ours, theirs, text, flags=re.IGNORECASE)
        with suppress(ValueError), cf_units.suppress_errors():
            if len(text) < 80 and _GRAMMAR.fullmatch(text) and (unit := cf_units.Unit(text)).is_udunits():
                found.append(unit)
    return found


@dataclass(frozen=True)
class Unit:
    """One unit: SI value = value · scale + offset."""

    name: str = field(compare=False)
    scale: float = 1.0
    offset: float = 0.0


@dataclass(frozen=True)
class Quantity:
    """A kind of value: our unit, the possible range in it, and the option that gives a unit, with examples."""

    si: str
    limits: tuple[float, float] = (-math.inf, math.inf)
    choices: str = ""

    @property
    def option(self) -> str:
        """The option alone."""
        return self.choices.partition(" ")[0]

    def find(self, spelling: str) -> Unit | None:
        """Return the unit so spelled, if it is one of this quantity's."""
        from cf_units import suppress_errors

        [ours, *_] = _readings(self.si)
        for unit in _readings(spelling):
            # UDUNITS would convert m3 to m-3 by inverting the values, and kg/kg or degrees to a fraction.
            is_ratio = ours.is_dimensionless() and not re.fullmatch(r"[-+.^\deE]+|percent", unit.origin)
            with suppress(ValueError), suppress_errors():
                if (unit / ours).is_dimensionless() and not is_ratio:
                    offset, one = (float(unit.convert(value, ours)) for value in (0.0, 1.0))
                    found = Unit(spelling, float(f"{one - offset:.12g}"), round(offset, 10))
                    return None if self in (KAPPA, RATIO) and found.scale != 1 else found
        return None

    def is_foreign(self, spelling: str) -> bool:
        """Tell whether ``spelling`` has another kind or a factor, unlike one that is garbled or incomplete."""
        if self.find(spelling) or RATIO.find(spelling) or spelling.lower() in ("count", "counts"):
            return False
        if self.si in ("m⁻³", "m⁻⁴") and CONCENTRATION.find(unsigned(spelling)):
            return False
        return bool(
            _readings(spelling) or FACTOR.search(spelling) or any(map(_OTHER_KIND.fullmatch, words(spelling)))
        )


LENGTH = Quantity("m", checks.DIAMETER_RANGE, "--diameter-unit nm|um|m")
CONCENTRATION = Quantity("m⁻³", checks.NUMBER_RANGE, "--number-unit cm-3|L-1|m-3")
PER_LENGTH = Quantity(
    "m⁻⁴", (0, CONCENTRATION.limits[1] / LENGTH.limits[0]), "--number-unit 'cm-3 nm-1' or alike"
)
TEMPERATURE = Quantity("K", checks.TEMPERATURE_RANGE, "--temperature-unit K|C")
PRESSURE = Quantity("Pa")
KAPPA = Quantity("1", checks.KAPPA_RANGE)
RATIO = Quantity("1", (0.0, math.inf))


def split_value(text: str) -> tuple[str, str] | None:
    """Split text such as "20 °C" into its number and the rest."""
    match = re.fullmatch(r"\s*([-+]?[0-9]+(?:[.,][0-9]*)?(?:[eE][-+]?[0-9]+)?)\s*(.*?)\s*", text)
    return (match[1].replace(",", "."), match[2]) if match else None


def kelvin(temperature: float | str, unit: Unit | None = None) -> float:
    """Return a checked temperature in K, from text such as "20C" or a number in ``unit`` (default: K)."""
    unit = unit or Unit("K")
    if isinstance(temperature, str):
        number, spelling = split_value(temperature) or ("", "?")
        if (unit := TEMPERATURE.find(spelling) if spelling else unit) is None:
            raise ValueError(f"temperature {temperature!r} is not understood; give it as 293.15 or 20C")
        temperature = float(number)
    value = checks.scalar("temperature", temperature, (-math.inf, math.inf))
    try:
        return checks.temperature(value * unit.scale + unit.offset)
    except ValueError as error:
        if abs(value) < 120 and not unit.offset:
            raise ValueError(f"{error}; if you mean °C, give it as {value:g}C") from None
        raise
