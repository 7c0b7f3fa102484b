"""This module formats numbers, headings and command lines."""

import math
from decimal import Decimal

from synth.model.spec import Spec
from synth.model.text import shell_word

_SYMBOLS = {"um": "µm", "uin": "µin", "ohm": "Ω", "kohm": "kΩ", "uA": "µA"}
DIGITS = 3
"""An engineer would quote an error or a share to this many digits."""
_NEXT_TO_NONE = 1e-6
_LEAST_PLAIN, _GREATEST_PLAIN = 1e-7, 1e9
"""Between these a figure has no exponent, so that a tenth of a microinch still reads as on a drawing."""


def symbol(unit: str) -> str:
    return _SYMBOLS.get(unit, unit)


def figure(value: float | None, unit: str = "", digits: int = 4) -> str:
    if value is None or math.isnan(value):
        return "-"
    text = f"{value + 0.0:.{digits}g}"
    if "e" in text and _LEAST_PLAIN <= abs(value) < _GREATEST_PLAIN:
        text = f"{Decimal(text):f}"
    return f"{text} {symbol(unit)}".strip()


def position(spec: Spec, x: float | None, unit: str = "", digits: int = 4) -> str:
    """Format a reading, with more digits where the range is narrow beside its distance from zero."""
    shared = math.ceil(math.log10(max(-spec.low, spec.high) / spec.span) - 0.5)
    return figure(x, unit, digits + max(shared, 0))


def percent(share: float) -> str:
    return f"{100 * share:.12g} %"


def telling_digits(share: float | None, least: int = DIGITS) -> int:
    """Return enough digits that a figure which is `share` times its limit, and so fails, is never rounded
    to within it.
    """
    if share is None or not 1 < share < math.inf:
        return least
    # To n digits, a figure moves by up to 5 parts in 10ⁿ.
    return max(least, math.floor(math.log10(5 * share / (share - 1))) + 1)


def share_failing(pf: float | None, is_bound: bool, required_yield: float) -> str:
    """Format the share of units that fail, such as 0.12 %. It never reads as meeting a yield that it misses."""
    allowed, pf = 1 - required_yield, pf or 0.0
    if pf < _NEXT_TO_NONE <= allowed:
        return f"fewer than {figure(100 * _NEXT_TO_NONE)} %"
    return "fewer than " * is_bound + figure(100 * pf, "%", telling_digits(pf / allowed, 2))


def utilisation(value: float | None) -> str:
    return figure(value, digits=telling_digits(value))


def heading(name: str, unit: str) -> str:
    return f"{name} ({symbol(unit)})" if unit else name


def command_line(verb: str, **options: object) -> str:
    """Return a command to type. An option that is None or False is left out, True is a flag, and a list repeats."""
    parts = ["synth", verb, "FILE"]
    for name, value in options.items():
        if isinstance(value, list):
            parts += [word for entry in value for word in (f"--{name}", str(entry))]
        elif value is not None and value is not False:
            parts += [f"--{name}"] if value is True else [f"--{name}", str(value)]
    return " ".join(map(shell_word, parts))


def length(spec: Spec, millimetres: float | None, digits: int = 4) -> str:
    """Format a length in the spec's own unit of length."""
    return figure(millimetres and spec.shown_length(millimetres), spec.length_unit, digits)


def output_size(spec: Spec, value: float, form: str) -> str:
    """Return a motion of the output, with its unit."""
    if spec.gives == "angle":
        return f"{math.degrees(value):{form}}°"
    if spec.is_signal:
        return f"{value / spec.signal_unit[1]:{form}} {symbol(spec.signal_unit[0] or spec.output_unit)}"
    return f"{spec.shown_length(value):{form}} {spec.length_unit}"
