"""This module reads tolerances as drawings give them."""

import re
from functools import cache

from synth.errors import InputError, quoted
from synth.files.documents.mechanism.mechanisms import catalog_folder
from synth.files.documents.variation.shares import CONVERTED, Deviations, in_own_units, read_deviation, without_basis
from synth.files.section import Section, choose, read_document
from synth.files.values.callouts import FIT
from synth.files.values.numbers import PLUS_MINUS, WIDEST_LIMITS, with_plain_signs
from synth.files.values.units import LENGTH, NUMBER, Measure, Unit, read_measure
from synth.model.variation.tolerances import Grade, Pin, Terms, Tolerance

BAND_LAWS = ("normal", "truncated-normal", "uniform", "triangular", "v-shaped", "arcsine")
TERMS_KEYS = ("cost", "least", "greatest", "fixed")
PINS: tuple[Pin, ...] = ("normal", "uniform")

_ALIASES = {"gaussian": "normal", "truncated": "truncated-normal", "folded": "folded-normal", "rectangular": "uniform"}
_ALIASES |= {"triangle": "triangular", "v": "v-shaped", "table": "measured", "empirical": "measured"}
_ALIASES |= dict.fromkeys(("u", "ushaped", "arcsin"), "arcsine") | {"lognorm": "lognormal"}
_ALIASES |= dict.fromkeys(("t", "student", "students", "studentst", "tdistribution"), "student-t")
_ALIASES |= dict.fromkeys(("extremevalue", "gumbelmax", "largestextremevalue"), "gumbel")
_UNEQUAL = re.compile(r"\s*([-+−]?\s*[\d.,]+[^/]*?)\s*(?:/|\s(?=[-+−]))\s*([-+−]?\s*[\d.,].*)")
_FRACTION = re.compile(r"(?i)\+?\d*[13579]/(?:2|4|8|16|32|64|128) ?(?:in\.?|inch|[\"”″]|°|deg)")
_ISO_286 = re.compile(r"(?i)(?:ISO\s*286(?:-1)?\s*)?IT\s*-?(\d+)")
_ISO_2768 = re.compile(r"(?i)(?:DIN\s*)?(?:ISO\s*2768(?:-1)?[\s-]*(?:class\s*)?)?([a-z]|fine|medium|coarse)[HKL]?")
_WORDS = {"fine": "f", "medium": "m", "coarse": "c"}
_LARGEST_DEVIATION = 1.0
"""Two close, unsigned lengths above this many mm look like limits of size, and not like deviations."""
_NEAR_NOMINAL = 0.1
"""Limits of size that do not hold the nominal between them lie within this share of it."""


@cache
def iso_grades() -> dict[str, Grade]:
    document = read_document(catalog_folder("tolerances") / "iso.toml")
    grades = {}
    for table, prefix, factor in (("iso286", "", 0.5e-3), ("iso2768", "ISO 2768-", 1.0)):
        sizes = tuple(document[table].pop("sizes"))
        for name, values in document[table].items():
            grades[prefix + name] = Grade(prefix + name, sizes, tuple(round(factor * value, 9) for value in values))
    return grades


def law_name(section: Section, options: tuple[str, ...], default: str) -> str:
    with section.blame("distribution"):
        word = section.text("distribution", default)
        return choose(_ALIASES.get(re.sub(r"[-_\s'’]", "", word.lower()), word), options)


def read_band(value: object, unit: Unit, nominal: float | None = None) -> tuple[float | Grade, float]:
    """Return half of a tolerance band's width, and the distance of its middle from the nominal size.

    Fits, limits of size and percentages need the nominal, in mm, radians or the quantity's own unit.
    """
    value, of_nominal = without_basis(value)
    deviations = Deviations(unit, nominal, of_nominal)
    text = with_plain_signs(value[:200]) if isinstance(value, str) else ""
    if match := _ISO_286.fullmatch(text):
        return _grade(f"IT{match[1]}", "IT", unit), 0.0
    if match := _ISO_2768.fullmatch(text):
        word = match[1].lower()
        return _grade(f"ISO 2768-{_WORDS.get(word, word)}", "ISO", unit), 0.0
    if FIT.fullmatch(text.partition("/")[0].strip()):
        return _fit(text, unit, nominal)
    if (match := _UNEQUAL.fullmatch(text)) and not _FRACTION.fullmatch(text):
        first, second = (read_measure(deviation, [unit.kind]) for deviation in match.groups())
        first = first if first.unit.name else Measure(first.number, second.unit)
        second = second if second.unit.name else Measure(second.number, first.unit)
        if (
            "+" not in text
            and not of_nominal
            and not _saved_deviations(text, first, second)
            and (band := _limits_of_size(first, second, unit, nominal))
        ):
            return band
        low, high = sorted(map(deviations.size, (first, second)))
        return (high - low) / 2, (high + low) / 2
    measure = read_measure(value, [unit.kind])
    if measure.number < 0:
        raise InputError(f'must not be negative; write one that is all on one side as "+0/{measure}"')
    if text.startswith("+") and not PLUS_MINUS.match(text) and measure.number:
        raise InputError(f'is ambiguous; write "±{measure}", or "+{measure}/0" for one that is all on one side')
    return deviations.size(measure), 0.0


def _saved_deviations(text: str, upper: Measure, lower: Measure) -> bool:
    """Return whether a text holds unsigned deviations as a saved design writes them, such as "2 deg / 1 deg"."""
    return f" {upper.unit.name} / " in text and upper.value - lower.value > WIDEST_LIMITS * abs(upper.value)


def _limits_of_size(first: Measure, second: Measure, unit: Unit, nominal: float | None) -> tuple[float, float] | None:
    """Return the band between two sizes, or None if they lie nearer to zero than to the nominal, as deviations do."""
    if first.unit.kind != unit.kind or first.number * second.number <= 0 or nominal == 0:
        return None
    ends = [
        in_own_units(limit, unit) if unit.kind in CONVERTED else limit.position_in(unit) for limit in (first, second)
    ]
    if nominal is None:
        if unit.kind == LENGTH and min(ends) > max(_LARGEST_DEVIATION, (1 - WIDEST_LIMITS) * max(ends)):
            raise InputError(
                f"is ambiguous: as limits of size, {first} and {second} need the one dimension that they belong to; "
                "as deviations, write them with their signs"
            )
        return None
    if unit.kind == LENGTH and nominal < 0:
        ends, nominal = [abs(end) for end in ends], -nominal
    low, high = sorted(ends)
    shift = (high + low) / 2 - nominal
    if low <= nominal <= high or abs(shift) <= _NEAR_NOMINAL * abs(nominal):
        return (high - low) / 2, shift
    if abs(shift) < abs(high + low) / 2:
        raise InputError(
            f"is ambiguous: {first} and {second} are far from the nominal for limits of size, and large for "
            "deviations; correct the nominal, or write the deviations with their signs"
        )
    return None


def _fit(text: str, unit: Unit, nominal: float | None) -> tuple[float | Grade, float]:
    """Return the half-width and the shift of an ISO 286 class.

    H lies above the size, h below it, and JS or js about it.
    """
    match = FIT.fullmatch(text)
    if not match:
        raise InputError(f"{quoted(text)} is the fit of two parts; give this part's alone, such as H7 or h6")
    position, number = match.groups()
    if position.lower() not in ("h", "js"):
        raise InputError(
            f"the fit {text} is not on record, as only H, h, JS and js are; "
            'write its deviations, such as "-0.006/-0.017 mm"'
        )
    grade = _grade(f"IT{number}", "IT", unit)
    if position.lower() == "js":
        return grade, 0.0
    if nominal is None:
        raise InputError(f"the fit {text} needs a size; give it with one dimension, or write {grade.name} for all")
    grade.check_size(nominal)
    half = float(grade.half(nominal))
    return half, half if position == "H" else -half


def _grade(name: str, family: str, unit: Unit) -> Grade:
    if unit.kind != LENGTH:
        raise InputError(f"{name} is a tolerance for lengths only")
    if name not in iso_grades():
        known = ", ".join(grade for grade in iso_grades() if grade.startswith(family))
        raise InputError(f"{name} is not on record; choose from {known}")
    return iso_grades()[name]


def read_terms(section: Section, unit: Unit, usual: Terms, nominal: float | None = None) -> Terms:
    def bound(key: str, default: float) -> float:
        return read_deviation(section, key, unit, nominal, or_zero=key == "least") if key in section else default

    least, greatest = bound("least", usual.least), bound("greatest", usual.greatest)
    if least > greatest:
        raise section.error("least", "is above the greatest tolerance")
    cost = section.positive("cost", NUMBER).value if "cost" in section else usual.cost
    return Terms(cost, least, greatest, section.flag("fixed") if "fixed" in section else usual.fixed)


def read_tolerance(section: Section, key: str, unit: Unit, usual: Tolerance, nominal: float | None = None) -> Tolerance:
    """Return the tolerance under a key, which holds a band or a table of details.

    `usual` supplies what it leaves out.
    """
    details = Section({})
    if isinstance(section.get(key), dict):
        section = details = section.section(key, ("tolerance", "distribution", *TERMS_KEYS))
        key = "tolerance"
    half, shift = usual.half, usual.shift
    if key in section or not half:
        with section.blame(key):
            half, shift = read_band(section.get(key), unit, nominal)
    law = law_name(details, BAND_LAWS, usual.distribution)
    return Tolerance(half, shift, law, read_terms(details, unit, usual.terms, nominal))
