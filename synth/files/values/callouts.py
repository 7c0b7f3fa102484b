"""This module reads dimensions as a drawing calls them out: a size with its tolerance, its fit or its two limits."""

import re

from synth.errors import InputError, quoted
from synth.files.values.numbers import WIDEST_LIMITS, read_quantity, with_plain_signs

_POSITIONS = "a|b|cd|c|d|ef|e|fg|f|g|j|k|m|n|p|r|s|t|u|v|x|y|z[abc]?"
# Grades under 4 are left to H and JS, so that m2 and m3 stay units.
FIT = re.compile(rf"(h|js|(?:{_POSITIONS})(?![123]\b)) ?(1[0-8]|[1-9])", re.IGNORECASE)
_WITH_FIT = re.compile(rf"(?i)(.*?[\d\"]|.*?\d ?[a-zµμ]+\.?(?= ))(?: +|(?!e\d))({FIT.pattern}(?: ?/ ?{FIT.pattern})?)")
_WITH_BAND = re.compile(r"(.*?\d.*?)(?<!\d[eE])(?<![\^*/(]) *(\(?(?:±|\+|(?<= )-|(?<= )0 ?/(?= ?[-+])).*)")
_TWO_LIMITS = re.compile(r"([^/]*\d[^/]*)/ *(-?[\d.,]+[^/]*)")
OF_NOMINAL = re.compile(r"(?i)\s*(?:\bof\s+(?:the\s+)?)?\b(?:nominal|nom\b\.?)(?:\s+(?:value|size))?")
_BRACKETED = re.compile(r"\((.*)\) *(.*)")


def split_tolerance(value: object) -> tuple[object, str | None]:
    """Return the size, and the text of any band that is written with it. A unit on one of them serves both."""
    if not isinstance(value, str) or len(value) >= 200:
        return value, None
    text = with_plain_signs(value)
    text = re.sub(r"\+ ?/? ?-(?= ?[\d.,])", "±", text)
    if bracketed := _BRACKETED.fullmatch(text):
        text = f"{bracketed[1]} {bracketed[2]}".strip()
    if (match := _WITH_FIT.fullmatch(text)) and _is_size(match[1]):
        return match[1] if _unit(match[1]) else f"{match[1]} mm", match[2]
    if (match := _WITH_BAND.fullmatch(text)) and _is_size(match[1]):
        size, band = match[1], re.sub("[()]", "", match[2])
        if band.startswith("- ") and "/" not in band:
            # "5 - 6 mm" is no dimension with a tolerance.
            return value, None
        deviations = re.split(r"(?:(?<![eE^])[-+±]|/(?= ?[-+0]|[\d.,]+[.,]))(?= ?[-+\d.,])", band)
        unit = next(filter(None, map(_unit, reversed(deviations))), "")
        if OF_NOMINAL.search(band):
            return size, band
        if not _unit(size):
            if unit.lower() in ("%", "percent") and not (bracketed and bracketed[2]):
                raise InputError(
                    f'{quoted(value)} is ambiguous; write "{size} {band} of nominal" for a share of {size}, '
                    f'or "{size} % {band}" for a quantity in percent'
                )
            return f"{size} {unit}".strip(), band
        return size, band if unit else f"{band} {_unit(size)}"
    return _between_limits(text) or (value, None)


def _unit(text: str) -> str:
    return read_quantity(text)[1] if _is_size(text) else ""


def _is_size(text: str) -> bool:
    try:
        read_quantity(text)
    except InputError:
        return False
    return True


def _between_limits(text: str) -> tuple[str, str] | None:
    """Return the middle and the band of limits such as "5.79/5.82 mm", or None for other text, such as "15/16 in"."""
    match = _TWO_LIMITS.fullmatch(text)
    if not match or not re.search(r"[.,]\d", text):
        return None
    try:
        (first, first_unit), (second, unit) = read_quantity(match[1]), read_quantity(match[2])
    except InputError:
        return None
    middle, width = (first + second) / 2, abs(second - first)
    if first_unit not in ("", unit) or width > WIDEST_LIMITS * abs(middle):
        return None
    return f"{middle:.14g} {unit}".strip(), f"±{width / 2:.10g} {unit}".strip()
