"""This module gives a bought part as a piece: its symbol in a square, with a shaft, a stem or a lead at each end."""

import numpy as np

from synth.formula.expression import Array
from synth.model.kinematics.mechanism import Mechanism
from synth.model.stock import Stock
from synth.report.assembly.piece import Piece, Port
from synth.report.assembly.solids import Body, Role, Shape, box, fixed
from synth.report.assembly.vectors import X, Y, Z

_SYMBOL_IN_SQUARE = 0.75


def bought_piece(
    mechanism: Mechanism, drives: Array, outputs: Array, stock: Stock, travel: slice, senses: tuple[float, float]
) -> Piece:
    """Return what stands for a bought part, at no true size, with its input on the left.

    `travel` selects the poses that size the stems. `senses` are 1 where a rising input, and a rising output, move a
    stem to the right, and −1 where they move it to the left.
    """
    half, frame = max(stock.longest / 4, 3 * stock.hub), fixed(len(drives))
    shapes = [frame.plate("box", box(-half * (X + Y), 2 * half * X, 2 * half * Y), stock.layer * Z)]
    for line in mechanism.symbol:
        points = _SYMBOL_IN_SQUARE * half * np.array(line) @ [X, Y] + stock.layer / 2 * Z
        shapes.append(frame.line("symbol", points))
    ends: tuple[tuple[Role, Array, str, int], ...] = (
        ("driver", drives, mechanism.takes, -1),
        ("driven", outputs, mechanism.gives, 1),
    )
    ports = []
    for (role, motion, quantity, side), sense in zip(ends, senses, strict=True):
        edge, outward = side * half * X, side * X
        if quantity == "angle":
            hub = edge + 1.5 * stock.hub * outward
            shapes.append(frame.line("symbol", np.array([edge, hub])))
            ports.append(Port(hub + side * stock.layer / 2 * Z, Z, side * Z, -outward, motion))
        elif quantity == "length":
            stem, port = _stem(Body(role, edge, sense * X, motion, slides=True), outward, stock, travel)
            shapes.append(stem)
            ports.append(port)
        else:
            end = edge + half / 2 * outward
            shapes.append(frame.line("symbol", np.array([edge, end])))
            ports.append(Port(end, X, outward, Y, np.zeros(len(motion)), slides=True, solid=False))
    return Piece(shapes, ports[0], ports[1])


def _stem(body: Body, outward: Array, stock: Stock, travel: slice) -> tuple[Shape, Port]:
    """Return a stem that neither leaves the square nor sinks wholly into it, and the port at its free end."""
    moves = body.motion[travel] * (body.axis @ outward)
    inner, end = body.root - moves.max() * outward, body.root + (2 * stock.hub - moves.min()) * outward
    return body.cylinder("stem", inner, end, stock.rod), Port(end, body.axis, outward, Y, body.motion, slides=True)
