"""The entities of one view, and what a new line or text would cost at any place among them."""

import math
from collections.abc import Iterable, Sequence

import numpy as np

from synth.formula.expression import Array
from synth.report.assembly.vectors import plane_arc
from synth.report.drafting.linework.entities import Circle, Dimension, Entity, Line, Text, extents
from synth.report.pictures.ink_map import InkMap

_CELL, _MARGIN, _CLEAR = 0.5, 40, 0.35  # in letters
_OVER_TEXT = 40.0
"""Crossing a cell of text is as bad as crossing so many cells of line."""
_ROUND = np.linspace(0, math.tau, 25)


class Board:
    def __init__(self, entities: Sequence[Entity], letter: float) -> None:
        self.letter, self.entities = letter, list[Entity]()
        self.ink = InkMap(extents(entities), _CELL * letter, _MARGIN * letter)
        self.add(entities)

    def add(self, entities: Iterable[Entity]) -> None:
        for entity in entities:
            self.entities.append(entity)
            self._put_ink(entity)

    def _put_ink(self, entity: Entity) -> None:
        match entity:
            case Dimension():
                for each in entity.drawn:
                    self._put_ink(each)
            case Text():
                self.ink.add_texts(extents([entity])[None])
            case Circle():
                self.ink.add_lines(entity.points + plane_arc(entity.radius, _ROUND))
            case Line():
                self.ink.add_lines(entity.points[np.arange(-entity.closed, len(entity.points))])

    def line_cost(self, lines: Array) -> Array:
        """How much ink each of these lines would run over."""
        return self.ink.line_cost(lines, _OVER_TEXT)

    def text_cost(self, middles: Array, size: Array) -> Array:
        """How much ink a text would cover at each of these places. It is infinite where it would touch another."""
        half = size / 2 + _CLEAR * self.letter
        return self.ink.box_cost(middles - half, middles + half)
