"""This module tells where a stage's dimensions lie in the instrument's frame.

Every drawing takes them from here, and so agrees.
"""

from typing import NamedTuple

import numpy as np

from synth.formula.expression import Array
from synth.model.datums import Corner, Datums
from synth.report.assembly.piece import Piece
from synth.report.assembly.vectors import cross


class Sides(NamedTuple):
    """This class holds an angle's vertex and datum direction, and the direction a quarter turn on in the sense in which
    it grows.
    """

    vertex: Array
    first: Array
    quarter: Array


def length_ends(datums: Datums, piece: Piece, name: str) -> Array | None:
    """Return a length's ends at the piece's first pose, or None unless the mechanism marks two points that are truly
    this far apart.
    """
    if not datums.spans(name):
        return None
    return np.array([piece.points[point][0] for point in datums.geometry.marks[name]])


def angle_sides(corner: Corner, piece: Piece) -> Sides:
    first, quarter = piece.axes @ corner.first, piece.axes @ cross(corner.axis, corner.first)
    return Sides(piece.axes @ corner.vertex + piece.origin, first, quarter)
