"""This module reads numbers as people write them."""

import math
import re
import unicodedata
from typing import Literal

from synth.errors import InputError, quoted
from synth.files.text import plain

Mark = Literal[".", ","]

_SIGNS = str.maketrans(dict.fromkeys("−–‐‑‒—", "-") | {"’": "'"})
# ± says nothing more about a limit or a tolerance, and people write it.
PLUS_MINUS = re.compile(r"^\s*(±|\+/?[-−])\s*")
_LEADING = re.compile(r"([-+]?) ?((?:\d|[.,]\d)(?:[\d.,]|[ '_](?=\d{3}(?!\d)))*)([eE][-+]?\d+)?\s*(.*)", re.DOTALL)
_POWER_OF_TEN = re.compile(
    r"(?<=\d)(?: ?[×xX*·⋅] ?10(?=-\d)|(?: ?[×xX*·⋅] ?| )10(?:\^|\*\*|(?=[⁻⁺⁰¹²³⁴-⁹])))"
    r"(\([-+]?\d{1,3}\)|[-+]?\d{1,3}|[⁻⁺]?[⁰¹²³⁴-⁹]{1,3})"
)
_AMBIGUOUS = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_LARGEST = 1e15
DIAMETER = re.compile(r"(?i)^\s*(?:[Øø⌀∅ΦφϕФ]|dia\b\.?)\s*")
RADIUS = re.compile(r"^[Rr] ?(?=[\d.,])")
_FRACTION = re.compile(r"([-+]?) ?(?:(\d{1,6})[ -])?([1-9]\d{0,5}) ?/ ?([1-9]\d{0,5})(?![\d.,]) ?(.*)")
_DECIMAL = r"(\d{1,3}(?:[.,]\d{1,9})?)"
_DEGREES_MINUTES = re.compile(
    rf"([-+]?) ?(?:(\d{{1,4}}) ?(?:[°º˚]|deg) ?)?(?:{_DECIMAL} ?['′](?!') ?)?(?:{_DECIMAL} ?(?:[\"”″]|''))?"
)
_INCH = re.compile(r"(?i)in\.?|inch(es)?|[\"”“″]|''")
WIDEST_LIMITS = 0.2
"""Two numbers further apart than this share of their size are no limits of one dimension."""


def with_plain_signs(text: str) -> str:
    """Return a text with ordinary dashes and single spaces."""
    return " ".join(plain(text).translate(_SIGNS).split())


def split(text: str) -> tuple[str, str, str, str] | None:
    """Return the sign, digits, exponent and unit of a text that begins with a number, or else None."""
    if len(text) >= 200:
        return None
    bare = PLUS_MINUS.sub("", plain(text)).translate(_SIGNS).strip()
    match = _LEADING.fullmatch(_POWER_OF_TEN.sub(_as_exponent, bare) if "10" in bare else bare)
    return (match[1], match[2], match[3] or "", match[4]) if match else None


def _as_exponent(power: re.Match[str]) -> str:
    return "e" + unicodedata.normalize("NFKC", power[1]).translate(_SIGNS).strip("()")


def is_ambiguous(digits: str) -> bool:
    """Return whether the mark in these digits could part thousands as well as decimals."""
    return _AMBIGUOUS.fullmatch(digits) is not None


def evident_mark(digits: str) -> Mark | None:
    """Return the decimal mark, if these digits leave no doubt of it."""
    points, commas = digits.count("."), digits.count(",")
    if points and commas:
        return "." if digits.rfind(".") > digits.rfind(",") else ","
    if points + commas > 1:
        return "," if points else "."
    if not points + commas or is_ambiguous(digits):
        return None
    return "." if points else ","


def read_number(text: str, mark: Mark | None = None) -> tuple[float, str]:
    """Return a text's number and the unit after it.

    `mark` is the decimal mark, where the neighbouring numbers show it.
    """
    parts = split(text)
    if parts is None:
        raise InputError(f"{quoted(text)} is not a finite number")
    sign, digits, exponent, unit = parts
    if unit in ("-", "1"):
        raise InputError(f"{quoted(text)} is not a number; write one number, with any minus sign before it")
    mark = evident_mark(digits) or mark
    if mark is None and "," in digits and is_ambiguous(digits):
        whole, decimal = digits.replace(",", ""), digits.replace(",", ".")
        raise InputError(f"{quoted(text)} is ambiguous: the comma may mean {whole} or {decimal}; write one of those")
    whole, _, fraction = re.sub("[ '_]", "", digits).partition(mark or ".")
    if not re.fullmatch(r"\d*|[1-9]\d{0,2}([.,]\d{3})+", whole) or not re.fullmatch(r"\d*", fraction):
        raise InputError(f"{quoted(text)} is not a number")
    return finite(float(f"{sign}{re.sub('[.,]', '', whole) or 0}.{fraction or 0}{exponent}")), unit


def read_quantity(text: str) -> tuple[float, str]:
    """Return a text's number and unit, accepting a drawing's forms too: Ø5.8 mm, R12 mm, 1 1/4 in or 30°15'."""
    if len(text) >= 200:
        return read_number(text)
    bare = RADIUS.sub("", DIAMETER.sub("", PLUS_MINUS.sub("", with_plain_signs(text))))
    bare = re.sub(r" ?([¼-¾⅐-⅞])", lambda part: " " + unicodedata.normalize("NFKC", part[1]), bare)
    bare = bare.replace("⁄", "/").strip()
    if match := _FRACTION.fullmatch(bare):
        return _fraction(text, *match.groups())
    match = _DEGREES_MINUTES.fullmatch(bare)
    if match and sum(map(bool, match.groups()[1:])) > 1:
        return _degrees(text, *match.groups()), "deg"
    return read_number(bare if split(bare) else text)


def _fraction(text: str, sign: str, whole: str | None, above: str, below: str, unit: str) -> tuple[float, str]:
    share = int(above) / int(below)
    if whole and share >= 1:
        raise InputError(f"{quoted(text)} is not a number")
    if unit and not whole and not _INCH.fullmatch(unit) and abs(share - 1) <= WIDEST_LIMITS:
        raise InputError(
            f'{quoted(text)} is ambiguous; write "{share:.6g} {unit}" for the fraction, '
            f'or "{above}.0/{below}.0 {unit}" for the limits of a size'
        )
    return (-1 if sign == "-" else 1) * (int(whole or 0) + share), unit


def _degrees(text: str, sign: str, *parts: str | None) -> float:
    degrees, minutes, seconds = (float((part or "0").replace(",", ".")) for part in parts)
    if max(minutes, seconds) >= 60:
        raise InputError(f"{quoted(text)} is no angle: minutes and seconds must be under 60")
    return (-1 if sign == "-" else 1) * (degrees + minutes / 60 + seconds / 3600)


def finite(value: float) -> float:
    if isinstance(value, float) and not math.isfinite(value):
        raise InputError(f"{value} is not a finite number")
    if abs(value) > _LARGEST or 0 < abs(value) < 1 / _LARGEST**2:
        raise InputError(f"a size must lie between {1 / _LARGEST**2:g} and {_LARGEST:g}; choose another unit")
    return float(value)
