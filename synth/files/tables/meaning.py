"""This module tells what a heading says that its column holds. Every kind of table is classified here alone."""

import re
from enum import Enum
from functools import lru_cache

from synth.files.tables import vocabulary as words


class Meaning(Enum):
    """A column has the first of these meanings that fits: "error of indication" is an error."""

    UNCERTAINTY = (words.UNCERTAINTY,)
    LIMIT = (words.LIMIT,)
    SPREAD = (words.HYSTERESIS, words.SPREAD)
    CORRECTION = (words.CORRECTION,)
    ERROR = (words.ERROR,)
    SIDE = (words.SIDE,)
    MEAN = (words.MEAN,)
    REFERENCE = (words.REFERENCE,)
    APPLIED = (words.APPLIED,)
    NOMINAL = (words.NOMINAL, words.TEST_POINT)
    INDICATION = (words.INDICATION,)
    ACTUAL = (words.ACTUAL,)
    RUN = (words.RISING, words.FALLING, words.NUMBERED_RUN, words.STATE)
    QUANTITY = (words.QUANTITY, words.TRAVEL)
    UNKNOWN = ()


DEVIATIONS = (Meaning.UNCERTAINTY, Meaning.SPREAD, Meaning.CORRECTION, Meaning.ERROR)
"""These columns hold differences between values, and not the values."""
MEASURED = (Meaning.INDICATION, Meaning.ACTUAL)
"""These columns hold what was read off an instrument."""

_QUOTED_LIMIT = re.compile(rf"(?<=\S)[ ,]+[(\[]?(?:{words.LIMIT.pattern})[ .:=]*(?:±|\+/?-)? ?\d.*", re.IGNORECASE)


def without_quoted_limit(heading: str) -> str:
    """Return a heading without a limit that it only quotes, as "Down, tol ±0.1" does."""
    return _QUOTED_LIMIT.sub("", heading)


@lru_cache(maxsize=1024)
def meaning_of(heading: str) -> Meaning:
    """Return the first meaning that one of the heading's words has."""
    heading = without_quoted_limit(heading)
    fitting = (meaning for meaning in Meaning if any(pattern.search(heading) for pattern in meaning.value))
    return next(fitting, Meaning.UNKNOWN)
