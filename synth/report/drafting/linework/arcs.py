"""This module finds the true arcs in outlines that were sampled as points, and joins outlines without losing them."""

import math
from collections.abc import Sequence
from itertools import groupby
from typing import NamedTuple

import numpy as np
import shapely

from synth.formula.expression import Array

_FEWEST_CHORDS, _SHARPEST = 4, math.radians(46)
"""An arc is a run of at least so many equal chords, each turned from the last by one angle that is no sharper."""
_ALIKE = 1e-4
_SAG = 2e-5
"""While outlines are joined, an arc is replaced by chords that lie within this share of its radius."""


class Contour(NamedTuple):
    """A contour is a line of straight pieces and arcs."""

    points: Array
    bulges: Array
    """Each is the tangent of a quarter of the angle through which the line turns from its point to the next.

    It is 0 for a straight piece, and positive counter-clockwise, as in a DXF polyline.
    """


class _Arc(NamedTuple):
    centre: complex
    radius: float


def with_arcs(points: Array, closed: bool) -> Contour:
    """Return a line with each evenly sampled arc as a true one."""
    line = points @ [1, 1j]
    line = line[np.append(True, np.abs(np.diff(line)) > 1e-9 * np.abs(line - line[0]).max())]
    if closed and abs(line[-1] - line[0]) > 1e-9 * np.abs(line - line[0]).max():
        line = np.append(line, line[0])
    chords = np.diff(line)
    if len(chords) < _FEWEST_CHORDS:
        return Contour(points, np.zeros(len(points)))
    turns, circles, first = chords[1:] / chords[:-1], list[_Arc | None]([None] * len(chords)), 0
    even = (np.abs(np.abs(turns) - 1) < _ALIKE) & (np.abs(np.angle(turns)) < _SHARPEST) & (np.abs(turns.imag) > _ALIKE)
    while first < len(turns):
        last = first
        while last < len(turns) and even[last] and abs(turns[last] - turns[first]) < _ALIKE * abs(turns[first].imag):
            last += 1
        count = last - first + 1
        if count >= _FEWEST_CHORDS:
            step = float(np.angle(turns[first:last]).mean())
            centre = np.mean(line[first : last + 1] + chords[first : last + 1] / (1 - np.exp(1j * step)))
            circles[first : last + 1] = [_Arc(centre, abs(line[first] - centre))] * count
        first = last + 1 if count >= _FEWEST_CHORDS else max(last, first + 1)
    return _contour(line, circles, closed)


def _contour(line: Array, circles: Sequence[_Arc | None], closed: bool) -> Contour:
    """Merge the chords that follow one circle. The `line` is complex, and a closed one ends where it began."""
    corners, bulges = [], []
    for circle, run in groupby(range(len(circles)), key=circles.__getitem__):
        chords = list(run)
        if circle is None:
            corners += list(line[chords])
            bulges += [0.0] * len(chords)
            continue
        spokes = line[chords[0] : chords[-1] + 2] - circle.centre
        turn = float(np.angle(spokes[1:] / spokes[:-1]).sum())
        # One bulge cannot hold a whole turn, and is ill-conditioned near one.
        pieces = 1 + (abs(turn) > 1.5 * math.pi)
        corners += [circle.centre + spokes[0] * np.exp(1j * turn * piece / pieces) for piece in range(pieces)]
        bulges += [math.tan(turn / pieces / 4)] * pieces
    if not closed:
        corners, bulges = [*corners, line[-1]], [*bulges, 0.0]
    return Contour(np.column_stack([np.real(corners), np.imag(corners)]), np.array(bulges))


def disc(centre: Array, radius: float) -> Contour:
    return Contour(centre + np.array([[radius, 0], [-radius, 0]]), np.ones(2))


def filled(contour: Contour) -> shapely.Polygon:
    """Return the area within a closed contour."""
    line = np.concatenate([points for points, _ in _pieces(contour)])
    return shapely.Polygon(np.column_stack([line.real, line.imag]))


def _pieces(contour: Contour) -> list[tuple[Array, _Arc | None]]:
    """Return each piece of a closed contour as complex points that stop short of its end, with its circle."""
    corners, pieces = contour.points @ [1, 1j], list[tuple[Array, _Arc | None]]()
    for first, last, bulge in zip(corners, np.roll(corners, -1), contour.bulges, strict=True):
        if not bulge:
            pieces.append((np.array([first]), None))
            continue
        turn = 4 * math.atan(bulge)
        centre = first + (last - first) / (1 - np.exp(1j * turn))
        angles = np.linspace(0, turn, math.ceil(abs(turn) / math.sqrt(8 * _SAG)), endpoint=False)
        pieces.append((centre + (first - centre) * np.exp(1j * angles), _Arc(centre, abs(first - centre))))
    return pieces


def united(contours: Sequence[Contour]) -> list[Contour]:
    """Return the outer edge of each area that these closed contours cover together."""
    circles = [circle for contour in contours for _, circle in _pieces(contour) if circle]
    area = shapely.union_all([shapely.make_valid(filled(contour)) for contour in contours])
    rings = [shapely.simplify(piece.exterior, 1e-9) for piece in shapely.get_parts(area) if piece.area]
    return [_on_circles(shapely.get_coordinates(ring) @ [1, 1j], circles) for ring in rings]


def _on_circles(line: Array, circles: Sequence[_Arc]) -> Contour:
    """Return a closed line with the chords that lie on any of these circles as arcs."""
    owners = np.full(len(line) - 1, -1)
    chords = np.stack([line[:-1], (line[:-1] + line[1:]) / 2, line[1:]])
    for number, circle in enumerate(circles):
        owners[(np.abs(np.abs(chords - circle.centre) / circle.radius - 1) < 1.5 * _SAG).all(axis=0)] = number
    # The line is begun at a corner, so that no arc is split.
    start = int(np.argmax(owners != np.roll(owners, 1)))
    line = np.append(np.roll(line[:-1], -start), line[start])
    return _contour(line, [circles[number] if number >= 0 else None for number in np.roll(owners, -start)], True)
