"""This module gives the room that text takes, by which every drawing keeps its labels apart."""

import unicodedata
from functools import cache

from synth.model.text import printable

_NARROW, _BROAD = " .,:;'()/-fijlrt", "=±+−%mwMW"


def text_width(text: str) -> float:
    """Return a text's width over the height of its type.

    It errs on the wide side, since the reader's typeface is not known.
    """
    return sum(map(_letter_width, printable(text)))


@cache
def _letter_width(letter: str) -> float:
    if unicodedata.east_asian_width(letter) == "W":
        return 1.0
    return 0.34 if letter in _NARROW else 0.82 if letter in _BROAD else 0.72 if letter.isupper() else 0.61
