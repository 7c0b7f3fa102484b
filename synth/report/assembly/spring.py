"""This module finds where one spring keeps every contact closed, and draws its symbol and the input's arrow.

A ball on a flat can only push. By virtual work, its force is the spring's load times the ratio of the spring's motion
to the contact's motion along its normal, so that ratio must keep one sign over the travel, the same for every contact.
"""

import math
from dataclasses import dataclass

import numpy as np

from synth.formula.expression import Array
from synth.model.stock import Stock
from synth.report.assembly.assembling import Assembly
from synth.report.assembly.piece import Piece, Port
from synth.report.assembly.vectors import Z, arc, cross, square_to

_COILS = 3
_STILL = 1e-9
"""A step of less than this share of the largest has no sense."""


@dataclass(frozen=True, eq=False)
class ReturnSpring:
    """This class holds the place and the sense of the spring that takes up the chain."""

    body: int
    """It acts on this body: 0 is the input, and n the output of piece n."""
    port: Port
    sense: int
    """This is 1 if it urges the port along its axis or counter-clockwise about it, and otherwise −1."""
    against_reading: bool
    """This tells whether it urges the chain towards lower readings."""

    def symbol(self, stock: Stock) -> Array:
        """Return a spiral about the shaft, or a zigzag past the end of the slide."""
        port = self.port
        if port.slides:
            zigzag = np.array([0, *[1, -1] * _COILS, 0]) * stock.ball
            along = np.linspace(0, 2 * stock.hub, len(zigzag))
            return port.origin + np.outer(along, port.outward) + np.outer(zigzag, port.arm)
        turns, away = np.linspace(0, _COILS * math.tau, 24 * _COILS + 1), -square_to(port.axis, port.arm)
        radii = np.linspace(stock.rod, 1.9 * stock.hub, len(turns))
        return port.origin + arc(radii, self.sense * turns, away, cross(port.axis, away))

    def arrow(self, stock: Stock) -> Array:
        """Return a line that ends in the direction in which the spring urges its part."""
        return _arrow(self.port, self.sense, 2.6 * stock.hub, 2.5 * stock.hub)


def return_spring(assembly: Assembly) -> ReturnSpring | None:
    """Return the spring nearest to the output that closes every contact at all the assembly's poses, if one does.

    It stands as late in the chain as it can, since it takes up the play of only the joints before it.
    """
    pieces, order = assembly.pieces, np.argsort(assembly.x)
    if not any(mechanism.is_mechanical for mechanism in assembly.design.mechanisms):
        return None
    ports = [pieces[0].entry, *(piece.exit for piece in pieces)]
    steps = [np.diff(port.motion[order]) for port in ports]
    contacts = {body: piece for body, piece in enumerate(pieces, 1) if piece.contact}
    for body in range(len(pieces), max(contacts, default=0) - 1, -1):
        if not ports[body].solid:
            continue
        # The joints of a linkage are loaded one way throughout only if the spring's part never turns back.
        needs = [_push(piece)[order][1:] * steps[driven] * steps[body] for driven, piece in contacts.items()]
        senses = {_sense(need) for need in needs or [steps[body]]}
        if len(senses) == 1 and (pushed := senses.pop()):
            return ReturnSpring(body, ports[body], -pushed, pushed * np.nansum(steps[body]) > 0)
    return None


def _push(piece: Piece) -> Array:
    """Return the moment or the force on a piece's output from a unit force at its contact, at each pose."""
    contact, port = piece.contact, piece.exit
    assert contact
    return (contact.normal if port.slides else cross(contact.point - port.origin, contact.normal)) @ port.axis


def _sense(values: Array) -> int:
    """Return the one sign that the values keep, or 0 if they have both."""
    values = values[np.isfinite(values)]
    signs = set(np.sign(values[np.abs(values) > _STILL * np.abs(values).max(initial=0)]))
    return int(signs.pop()) if len(signs) == 1 else 0


def input_arrow(assembly: Assembly) -> Array:
    """Return a line that ends in the direction of a rising reading, past the plunger's end or round the shaft."""
    port, stock = assembly.pieces[0].entry, assembly.stock
    if not port.slides:
        return _arrow(port, 1, 3.3 * stock.hub, 0.0)
    clear = np.nanmax(port.motion * (port.axis @ port.outward)) + stock.ball
    return _arrow(port, 1, clear, 0.06 * assembly.size.max())


def _arrow(port: Port, sense: int, distance: float, length: float) -> Array:
    """Return an arc at this distance from a shaft, or a line of this length that is so far past a slide's end."""
    if port.slides:
        past = distance + np.array([0, length])
        return port.origin + np.outer(past[:: 1 if sense * port.axis @ port.outward > 0 else -1], port.outward)
    away = -square_to(port.axis, port.arm)
    return port.origin + arc(distance, sense * np.linspace(-0.8, 0.8, 13), away, cross(port.axis, away))


def arrow_axes(piece: Piece, port: Port) -> tuple[Array, ...]:
    """Return the directions from which an arrow at one of a piece's ports can be read."""
    return (piece.axes[:, 2], Z) if port.slides else (port.axis,)
