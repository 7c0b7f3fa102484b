"""This module gives a design as one instrument: its stages, gear and pointer joined shaft to shaft in one frame, in mm,
by pose.

The frame's z points out of the dial at the viewer, and y is up. The pointer turns clockwise as the reading rises.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from itertools import pairwise

import numpy as np

from synth.accuracy.error import pose
from synth.accuracy.result import Result
from synth.formula.expression import Array
from synth.model.built.sources import ARM_ANGLE, SHAFT_ANGLES
from synth.model.design import Design
from synth.model.gears import Mesh
from synth.model.kinematics.mechanism import numbered
from synth.model.layout.arrangement import arrangement_of
from synth.model.layout_demands import obstacle
from synth.model.stock import Stock, stock_for
from synth.report.assembly.bearings import Bearings, carried
from synth.report.assembly.bought import bought_piece
from synth.report.assembly.gear import gear_pieces
from synth.report.assembly.indicator import Indicator, index_and_scale, pointer_and_dial, reading_sense
from synth.report.assembly.joining import diameter_of, joined, laid_out, upright
from synth.report.assembly.links import stage_piece
from synth.report.assembly.piece import Piece, Port, closed_box
from synth.report.assembly.solids import Shape, fixed, swept
from synth.report.assembly.vectors import arc, bounds, cross, square_to
from synth.report.assembly.views import View, views_along
from synth.report.words.making import instrument_words

_TRAVEL_POSES = 41
_PARALLEL = 1e-6


@dataclass(frozen=True, eq=False)
class Shaft:
    """This class holds one lever: the driven arm of a stage and the driver of the next, or a gear's sector, fixed on
    one shaft.
    """

    stage: int
    """This is the number of the stage that drives it."""
    driven: Port
    driver: Port

    @property
    def angle(self) -> float:
        """Return the angle from the driven arm to the driver's, in radians, in the sense in which the shaft turns as
        its angle rises.
        """
        return self.turn(self.driven.arm, self.driver.arm)

    def turn(self, first: Array, second: Array) -> float:
        """Return the angle between two directions across the shaft, in the sense in which its own angle rises."""
        return math.atan2(round(float(cross(first, second) @ self.driven.axis), 12) + 0.0, first @ second)


@dataclass(frozen=True, eq=False)
class Assembly:
    design: Design
    x: Array
    """This is the reading at each pose."""
    pieces: tuple[Piece, ...]
    """These are the stages in turn, and then the meshes of the gear train."""
    shapes: tuple[Shape, ...]
    """These are the shapes of all the pieces, with the shafts and the pointer."""
    stock: Stock
    indicator: Indicator | None
    views: tuple[View, ...]
    """These are the front view first. Each shaft is seen end on in one of them."""
    envelope: Array
    """These are points of the parts' surfaces over the whole travel, and of the dial's edge."""
    diameter: float
    """Over the whole travel, the parts but the input and the pointer take this diameter about the last shaft."""
    bearings: Bearings | None
    """This says how the shafts are carried. A spatial movement has None."""

    @property
    def zero_pose(self) -> int:
        return self.x.tolist().index(self.design.spec.zero)

    @cached_property
    def at_zero(self) -> "Assembly":
        """Return the assembly with the zero point as its only pose."""
        return self.at(slice(self.zero_pose, self.zero_pose + 1))

    def at(self, poses: slice) -> "Assembly":
        indicator = self.indicator
        if indicator and indicator.pointer:
            indicator = replace(indicator, pointer=indicator.pointer.at(poses))
        pieces, shapes = (
            tuple(piece.at(poses) for piece in self.pieces),
            tuple(shape.at(poses) for shape in self.shapes),
        )
        return replace(self, x=self.x[poses], pieces=pieces, shapes=shapes, indicator=indicator)

    @cached_property
    def bounds(self) -> Array:
        """Return the least and the greatest x, y and z."""
        return bounds(self.envelope)

    @property
    def size(self) -> Array:
        """Return the width, height and depth."""
        return self.bounds[1] - self.bounds[0]

    @property
    def overall(self) -> str:
        """Return its size in words, rounded up."""
        spec = self.design.spec
        figures = (instrument_words.overall(spec, extent).split()[0] for extent in self.size)
        return f"{' × '.join(figures)} {spec.length_unit}"

    @property
    def shafts(self) -> list[Shaft]:
        return [Shaft(number, a.exit, b.entry) for number, (a, b) in enumerate(pairwise(self.pieces), 1)]

    @property
    def meshes(self) -> list[tuple[Mesh, Piece]]:
        """Return each mesh of the gear train with its piece."""
        return list(zip(self.design.spec.train.meshes, self.pieces[len(self.design.stages) :], strict=True))

    def shaft_sides(self, stage: int, name: str) -> tuple[Array, Array]:
        """Return the two sides of an arm angle or a squareness, about this stage's driving shaft."""
        shaft = self.shafts[stage - 2]
        if name == ARM_ANGLE:
            return shaft.driven.arm, shaft.driver.arm
        before, own = self.pieces[stage - 2 : stage]
        return _datum(before, before.exit, before.entry), _datum(own, own.entry, own.exit)

    @property
    def shaft_angles(self) -> dict[str, float]:
        """Return the arm angle and the squareness of each stage after the first, by name, in radians."""
        return {
            numbered(name, stage): shaft.turn(*self.shaft_sides(stage, name))
            for stage, shaft in enumerate(self.shafts[: len(self.design.stages) - 1], 2)
            for name in SHAFT_ANGLES
        }

    @property
    def undrawn(self) -> list[int]:
        """Return the numbers of the stages whose mechanisms have no points. Each is drawn as a box or a symbol."""
        return [number for number, mechanism in enumerate(self.design.mechanisms, 1) if mechanism.geometry is None]


def _datum(piece: Piece, shaft: Port, other: Port) -> Array:
    """Return the direction, seen along a piece's shaft, of its guide, its other shaft or its line of pivots."""
    for direction in (other.axis, other.origin - shaft.origin, *piece.axes.T):
        if np.linalg.norm(cross(direction, shaft.axis)) > _PARALLEL:
            break
    return square_to(shaft.axis, direction)


def travel_of(design: Design) -> Array:
    """Return readings over as much of the range about the zero point as assembles, or None if the zero
    point does not.
    """
    spec = design.spec
    x = np.union1d(np.linspace(spec.low, spec.high, _TRAVEL_POSES), [spec.zero])
    x = x[(np.abs(x - spec.zero) > 1e-9 * spec.span) | (x == spec.zero)]
    apart, zero = np.isnan(pose(design, x).output), int(np.searchsorted(x, spec.zero))
    gaps = np.cumsum(apart)
    return x[(gaps == gaps[zero]) & ~apart & ~apart[zero]]


def assembly_of(result: Result, x: Array | None = None) -> Assembly | None:
    """Assemble a result's design, with the pointer set as the check set it."""
    if result.design is None:
        return None
    offset = result.pointer_offset * result.design.spec.free_zero
    return _over_its_travel(_Itself(result.design), offset) if x is None else assemble(result.design, x, offset)


@dataclass(frozen=True)
class _Itself:
    """This class keys a cache by a design's identity, since a design holds mappings and has no hash."""

    design: Design

    def __hash__(self) -> int:
        return id(self.design)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Itself) and other.design is self.design


@lru_cache(maxsize=1)
def _over_its_travel(key: _Itself, pointer_offset: float) -> Assembly | None:
    """Assemble a design once for the page, the sheet and the dial."""
    return assemble(key.design, None, pointer_offset)


def assemble(design: Design, x: Array | None = None, pointer_offset: float = 0.0) -> Assembly | None:
    """Return the instrument at each of the readings x, or None if it cannot be put together at its zero point.

    By default that is over its whole travel. Its layout and its parts depend on the design alone, and not on x.
    """
    travel = travel_of(design)
    if not travel.size:
        return None
    stock = stock_for(design.stages, design.spec.inches)
    sizing, asked = slice(1 + len(travel)), slice(1 if x is None else 1 + len(travel), None)
    readings = np.concatenate([[design.spec.zero], travel, [] if x is None else x])
    pieces = _pieces(design, readings, stock, sizing)
    if not all(np.isfinite(shape.points[sizing]).all() for piece in pieces for shape in piece.shapes):
        return None
    pieces = _placed(design, pieces, stock, sizing)
    shapes = [shape for piece in pieces for shape in piece.shapes]
    show = index_and_scale if pieces[-1].exit.slides else pointer_and_dial
    sized = [shape.at(sizing) for shape in shapes]
    indicator = None if design.spec.is_signal else show(design, pieces[-1].exit, sized, stock, pointer_offset)
    shapes += shafts_of(pieces, stock, indicator)
    case = design.spec.layout.case if design.spec.layout else None
    shapes, bearings = carried(shapes, pieces, stock, slice(1, sizing.stop), case)
    if case:
        shapes.append(fixed(len(readings), "path").line("case", arc(case / 2, np.linspace(0, math.tau, 121))))
    if indicator and indicator.pointer:
        shapes.append(replace(indicator.pointer, stage=len(pieces)))
    everything = swept(shape.at(sizing) for shape in shapes)
    if indicator:
        everything = np.concatenate([everything, indicator.outline])
    views, diameter = _views(design, pieces), diameter_of([piece.at(sizing) for piece in pieces])
    return Assembly(
        design, readings, tuple(pieces), tuple(shapes), stock, indicator, views, everything, diameter, bearings
    ).at(asked)


def _pieces(design: Design, x: Array, stock: Stock, sizing: slice) -> list[Piece]:
    """Return the stages and the gear as pieces, each in its own coordinates."""
    motions = pose(design, x).motions
    pushing = motions[0][sizing]
    pieces: list[Piece] = []
    for stage, (drives, outputs) in zip(design.stages, pairwise(motions), strict=True):
        if stage.mechanism.bought and not stage.mechanism.geometry:
            pieces.append(bought_piece(stage.mechanism, drives, outputs, stock, sizing, (1, 1)))
        elif stage.mechanism.geometry:
            # Every driver pushes as the last plunger before it does, since a plunger cannot pull.
            pushing = drives[sizing] if stage.mechanism.takes == "length" else pushing
            sense = -1 if drives[sizing] @ pushing < 0 else 1
            pieces.append(stage_piece(stage, drives, outputs, stock, sizing, sense))
        else:
            pieces.append(closed_box(stage.mechanism, drives, outputs, stock, sizing))
    for place, mechanism in enumerate(design.mechanisms):
        if mechanism.bought and not mechanism.geometry:
            # Its stems must move with those of its neighbours.
            into = pieces[place - 1].exit.axis @ pieces[place - 1].exit.outward if place else 1
            out = next((-piece.entry.axis @ piece.entry.outward for piece in pieces[place + 1 :]), 1)
            pieces[place] = bought_piece(
                mechanism, motions[place], motions[place + 1], stock, sizing, (float(into), float(out))
            )
    pieces += gear_pieces(design.spec.train, motions[-1], stock, sizing)
    return [
        replace(piece, shapes=[replace(shape, stage=number) for shape in piece.shapes])
        for number, piece in enumerate(pieces, 1)
    ]


def _placed(design: Design, pieces: list[Piece], stock: Stock, sizing: slice) -> list[Piece]:
    """Place the pieces by the spec's layout. With none, join them at right angles, unless that outgrows the dial."""
    spec, plane = design.spec, not obstacle(design.mechanisms)
    if spec.layout and plane and (arrangement := arrangement_of(design, spec.layout.case)):
        return laid_out(pieces, arrangement, stock, sizing)
    swing = spec.scale.swing if spec.stated_scale and spec.gives == "angle" else None
    square = upright(joined(pieces, stock, sizing, swing), reading_sense(design))
    outgrows = plane and spec.dial and diameter_of([piece.at(sizing) for piece in square]) > spec.dial
    arrangement = arrangement_of(design, spec.dial) if outgrows else None
    return laid_out(pieces, arrangement, stock, sizing) if arrangement else square


def shafts_of(pieces: list[Piece], stock: Stock, indicator: Indicator | None = None) -> list[Shape]:
    """Return the shafts: the input's, those between the pieces, and the pointer's."""
    first, last = pieces[0].entry, pieces[-1].exit
    end = last.origin + 2 * stock.layer * last.outward
    if indicator and not last.slides:
        end = indicator.origin + stock.layer / 2 * last.outward
    runs = [(first, first.origin + 2 * stock.layer * first.outward)]
    runs += [(a.exit, b.entry.origin) for a, b in pairwise(pieces)] + [(last, end)]
    shafts = []
    for number, (port, end) in enumerate(runs):
        if not port.slides:
            past = 1.5 * stock.plate * port.outward
            body = port.body("driven" if number else "driver")
            radius = min(stock.rod, port.thickest, *(piece.entry.thickest for piece in pieces[number : number + 1]))
            shaft = body.cylinder("shaft", port.origin - past, end + past, radius)
            shafts.append(replace(shaft, stage=max(number, 1)))
    return shafts


def _views(design: Design, pieces: list[Piece]) -> tuple[View, ...]:
    """Return a view along each shaft, and one across any two that meet, where the angle between them is seen true."""
    directions = [port.axis for piece in pieces for port in (piece.entry, piece.exit) if not port.slides]
    for piece, mechanism in zip(pieces, design.mechanisms, strict=False):
        if mechanism.geometry and not mechanism.geometry.plane:
            across = cross(piece.entry.axis, piece.exit.axis)
            skew = np.linalg.norm(across) > 1e-6
            if piece is pieces[0] and mechanism.geometry.couple:
                directions = directions[1:]
            if mechanism.geometry.couple or not skew or piece.entry.slides or piece.exit.slides:
                directions.append(across / np.linalg.norm(across) if skew else piece.axes[:, 1])
    return views_along(directions)
