"""This module tells numbers that convert between units, as in F*r/1000, from true factors, as in π·d²/4."""

import math
from functools import lru_cache
from itertools import combinations

Factors = tuple[float, ...]
"""These numbers multiply one term. A divisor is held as its reciprocal."""

MOST_FACTORS = 8
_ROUNDED = 2e-3  # how far a conversion may be rounded: 9550 stands for 9549.3, and 9.8 for 9.80665
_EXACT = 1e-9
_PI_POWERS = (1.0, math.pi, 1 / math.pi)
_LARGEST_ORDINARY = 100.0
"""True factors, such as a beam's 1/48 or a friction coefficient, lie between this and its reciprocal."""
_LARGEST_DENOMINATOR = 1000
_CHANCE = 0.05  # about how often a fraction as simple would lie as near to any number
_LEAST_GAIN = 5  # how many times simpler a rounded number must become for a conversion to be seen in it
_MOST_COMPLEX = 400  # a beam's 1/384 is about the least simple of the textbooks' factors
_FAMILIAR = (1e3, 1e6, 1e9, 25.4, 180 / math.pi, 60.0, 3600.0, 30e3 / math.pi)


def converts(factors: Factors, needed: float) -> bool:
    """Return whether these numbers hold the `needed` conversion, on its own or merged with a true factor."""
    return any(_near(product, needed) for product in _products(factors)) or any(
        _merged(number, needed) for number in (*factors, math.prod(factors))
    )


def familiar_conversion(factors: Factors) -> float | None:
    """Return the well-known conversion among these numbers, if there is one."""
    products = _products(factors)
    return next((known for known in _FAMILIAR for product in products if _near(max(product, 1 / product), known)), None)


def odd_number(factors: Factors) -> float | None:
    """Return a number that is no simple fraction and no short coefficient, and so may hide a conversion."""
    for number in factors:
        rounding = _rounding(number)
        short = (rounding == _EXACT and _is_ordinary(number)) or _complexity(number) <= _MOST_COMPLEX
        if not short and _complexity(number, rounding) > min(_MOST_COMPLEX, _CHANCE / rounding):
            return number
    return None


def is_circumference(factors: Factors) -> bool:
    """Return whether these numbers hold the π of π·d or 2π·r, and are not those of an area."""
    has_pi = any(_near(number, times * math.pi) for number in factors for times in (1, 2))
    return has_pi and not any(_near(number, 1 / 4) for number in factors)


def _products(factors: Factors) -> list[float]:
    return [math.prod(some) for count in range(len(factors)) for some in combinations(factors, count + 1)]


def _near(number: float, other: float, within: float = _ROUNDED) -> bool:
    return math.isclose(number, other, rel_tol=within)


@lru_cache(maxsize=4096)
def _merged(number: float, needed: float) -> bool:
    """Return whether a number is simpler without the conversion, as 2000 is in F*d/2000, and 40 in p*pi*d^2/40."""
    rest = number / needed
    if not 0 < rest < math.inf:
        return False
    if not _is_ordinary(number) and (number > 1) == (needed > 1) and _complexity(rest) < _complexity(number):
        return True
    # A rounded number, such as 0.0785, is matched only by a fraction too simple to lie so near by chance.
    rounding = _rounding(number)
    simplest = _complexity(rest, rounding)
    rounded = rounding > _EXACT and _complexity(number) > _MOST_COMPLEX
    if rounded and simplest <= _CHANCE / rounding and simplest * _LEAST_GAIN <= _complexity(number, rounding):
        return True
    whole = rest if needed > 1 else 1 / rest
    wholes = (whole * power for power in _PI_POWERS)
    return abs(math.log10(needed)) > 1 - _ROUNDED and any(
        ratio > 1.5 and _near(ratio, round(ratio), _EXACT) and ratio < _LARGEST_ORDINARY for ratio in wholes
    )


def _is_ordinary(number: float) -> bool:
    return 1 / _LARGEST_ORDINARY <= number <= _LARGEST_ORDINARY


def _rounding(number: float) -> float:
    """Return half of the last digit written, as a share of the number. One of two digits or fewer is taken as exact."""
    mantissas = (f"{written:.11e}".partition("e")[0] for written in (number, 1 / number))
    digits = min((written.replace(".", "").rstrip("0") for written in mantissas), key=len)
    return max(0.5 / int(digits), _EXACT) if len(digits) > 2 else _EXACT


def _complexity(number: float, within: float = _EXACT) -> float:
    """Return numerator times denominator of the simplest fraction, or fraction of π, that lies
    this near to the number.
    """
    least = math.inf
    for power in _PI_POWERS:
        size = max(number * power, 1 / (number * power))
        for denominator in range(1, _LARGEST_DENOMINATOR + 1):
            if _near(round(size * denominator), size * denominator, within):
                least = min(least, round(size * denominator) * denominator)
                break
    return least
