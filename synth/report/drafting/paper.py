"""This module gives the papers, scales and heights of lettering at which a sheet may be plotted, in the order in which
they are tried.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from synth.formula.expression import Array

_PAPERS: dict[str, dict[str, tuple[float, float]]] = {
    "mm": {"A3": (420, 297), "A2": (594, 420), "A1": (841, 594), "A0": (1189, 841)},
    "in": {"ANSI B": (431.8, 279.4), "ANSI C": (558.8, 431.8), "ANSI D": (863.6, 558.8), "ANSI E": (1117.6, 863.6)},
}
_SCALES = (1, 1.5, 2, 2.5, 3, 4, 5, 8)
"""A plot enlarges or reduces by one of these, times any power of ten."""
_LETTERS_ON_PAPER = (2.5, 2.75, 3.0, 3.25, 3.5)
"""These heights in mm run from one usual lettering to the next.

The steps between let the text fill what a scale leaves.
"""
_FEWEST_LETTERS = 36
"""At least this many letters fit across the instrument.

With fewer, its dimensions would crowd its parts, and a larger paper is better.
"""


@dataclass(frozen=True)
class Plot:
    paper: str
    paper_size: tuple[float, float]
    scale: float
    """The border fills the paper at this scale."""
    letter_on_paper: float

    @property
    def letter(self) -> float:
        """Return the height of the lettering, in mm of the instrument."""
        return self.letter_on_paper / self.scale

    @property
    def size(self) -> Array:
        """Return the size of the paper, in letters."""
        return np.array(self.paper_size) / self.letter_on_paper

    @property
    def words(self) -> str:
        if self.scale == 1:
            return f"1:1 on {self.paper}"
        ratio = f"{self.scale:g}:1" if self.scale > 1 else f"1:{1 / self.scale:g}"
        return f"drawn 1:1; fills {self.paper} if plotted {ratio}"


def plots(unit: str, instrument: float) -> Iterator[Plot]:
    """Yield the plots for an instrument so many mm across: from the least paper up, and on each, from the fullest sheet
    down.
    """
    least = _FEWEST_LETTERS * min(_LETTERS_ON_PAPER) / instrument
    for paper, size in _papers(unit):
        scales = _scales_between(least, max(size) / instrument)
        candidates = [Plot(paper, size, scale, letter) for scale in scales for letter in _LETTERS_ON_PAPER]
        legible = [plot for plot in candidates if instrument >= _FEWEST_LETTERS * plot.letter]
        # Lettering counts for more than the scale, since it enlarges the notes as well as the figures.
        yield from sorted(legible, key=lambda plot: -plot.scale * plot.letter_on_paper**2)


def _scales_between(least: float, most: float) -> list[float]:
    powers = range(math.floor(math.log10(least)) - 1, math.ceil(math.log10(most)) + 1)
    scales = {float(scale * 10**n) if n >= 0 else 1 / (scale * 10 ** (-n - 1)) for scale in _SCALES for n in powers}
    return sorted(scale for scale in scales if least <= scale <= most)


def _papers(unit: str) -> Iterator[tuple[str, tuple[float, float]]]:
    """Yield the standard sizes of paper, and then ever larger ones."""
    yield from _PAPERS[unit].items()
    width, height = max(_PAPERS[unit].values())
    while True:
        width, height = 2 * height, width
        yield f"{width:.0f} × {height:.0f} mm", (width, height)
