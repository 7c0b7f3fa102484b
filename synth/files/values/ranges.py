"""This module reads a range from one piece of text, as a dial or a data sheet gives it."""

import re

from synth.errors import InputError, quoted
from synth.files.values.numbers import PLUS_MINUS, read_quantity, with_plain_signs
from synth.files.values.units import PRESSURE, read_measure

_TO = re.compile(r"(?i) ?(?:\.{2,3}|…|~|〜|÷|(?<![a-z])(?:to|bis)(?![a-z])) ?|(?<=^0) ?/ ?")
_SLASH = re.compile(r" ?/ ?(?=[-+][\d.,]|0(?![\d.,]))")
_VACUUM = re.compile(r"(?i)[-+]? ?(.*?\d.*?) ?\(?(?<![a-z])vac(?:uum|\.)?\)?")
_DASH = re.compile(r"(?<=[^-+^ ])(?<!\d[eE]) ?- ?(?=[-+]?[\d.,½¼¾])")


def range_ends(text: str) -> list[str]:
    """Return a range's two ends, each with its unit. A text that is no range gives any other number of pieces."""
    text = with_plain_signs(text[:200]).removeprefix("from ")
    if PLUS_MINUS.match(text):
        return [PLUS_MINUS.sub(sign, text) for sign in "-+"]
    ends = _TO.split(text)
    if len(ends) == 1:
        ends = _SLASH.split(text)
    if len(ends) == 1:
        ends = _DASH.split(text)
        if len(ends) == 2:
            _refuse_dash_or_minus(text, *ends)
    if len(ends) == 3 and ends[1] == "0":
        # A centre-zero dial is marked 30-0-30.
        ends = ["-" + ends[0].removeprefix("-"), ends[2]]
    if _vacuum(ends[-1]) and (len(ends) == 1 or not read_quantity(signed_end(ends[0]))[0]):
        # A vacuum gauge is marked from zero downward.
        ends = [ends[-1], "0"] if len(ends) < 3 else ends
    ends = [signed_end(end) for end in ends]
    if len(ends) == 2 and not read_quantity(ends[0])[1]:
        ends[0] = f"{ends[0]} {read_quantity(ends[1])[1]}"
    return ends


def signed_end(end: str) -> str:
    """Return an end of a range with a vacuum, such as "30 inHg vac", written as the negative pressure that it is."""
    depth = _vacuum(end)
    return f"-{depth}" if depth else end


def _vacuum(end: str) -> str:
    """Return the pressure before the word vac, or nothing. After any other number, VAC is volts."""
    marked = _VACUUM.fullmatch(with_plain_signs(end[:200]))
    return marked[1] if marked and read_measure(marked[1]).unit.kind == PRESSURE else ""


def _refuse_dash_or_minus(text: str, first: str, last: str) -> None:
    """Refuse a range such as -10-5, where the dash may be the upper end's sign. In -1-9 that would run backwards."""
    if last[0] not in "+-" and read_quantity(first)[0] < -read_quantity(last)[0] < 0:
        raise InputError(f'{quoted(text)} is ambiguous; write "{first} to {last}" or "{first} to -{last}"')
