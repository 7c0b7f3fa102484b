"""Rounds figures to the safe side."""

from decimal import ROUND_DOWN, ROUND_UP, Context


def rounded_down(value: float, digits: int) -> float:
    """Round towards zero to so many significant digits, so that no more is allowed or promised than was found."""
    return float(Context(digits, ROUND_DOWN).create_decimal(f"{value:.13g}"))


def rounded_up(value: float, digits: int) -> float:
    """Round away from zero to so many significant digits, so that an upper bound stays one."""
    return float(Context(digits, ROUND_UP).create_decimal(repr(float(value))))
