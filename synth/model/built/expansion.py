"""How a stage moves once its parts have expanded. Nothing is reset: each lever stays as it was fixed on its shaft."""

from functools import cache

from synth.formula.expression import ZERO, Node, call, substitute, variable
from synth.model.kinematics.mechanism import DRIVE, Mechanism
from synth.model.kinematics.vectors import dot, minus, unit

FRAME_GROWTH = "_growth of the frame"
"""This variable is the share by which the frame has grown. It carries the input's place at rest."""


def growth(length: str) -> str:
    """Return the name of the variable for the share by which this length has grown."""
    return f"_growth of {length}"


def input_place(mechanism: Mechanism) -> Node | None:
    """Return where a sliding input meets the stage, along its line and from the lever's pivot.

    It is None if the mechanism's file gives no points.
    """
    geometry = mechanism.geometry
    if geometry is None or geometry.driver.axis is None:
        return None
    joint, pivot = geometry.points[geometry.driver.joint], geometry.points[geometry.driven.points[0]]
    return dot(joint if geometry.driven.slides else minus(joint, pivot), unit(geometry.driver.axis))


@cache
def expanded(motion: Node, mechanism: Mechanism) -> Node:
    """Return the stage's `motion` once each length has had its `growth`, counted from where it was at rest before."""
    grown = {name: variable(name) * (1 + variable(growth(name))) for name in (*mechanism.lengths, *mechanism.figures)}
    frame, drive = 1 + variable(FRAME_GROWTH), variable(DRIVE)
    if mechanism.takes == "length" and (place := input_place(mechanism)) is not None:
        # The formulas put the input wherever the start angle needs it, but the frame decides where it is.
        at_rest = substitute(place, {DRIVE: ZERO})
        drive = drive + (at_rest * frame - substitute(at_rest, grown))
    rest = substitute(mechanism.angle, {DRIVE: ZERO})
    drift = substitute(rest, grown) - (rest * frame if mechanism.gives == "length" and not mechanism.bought else rest)
    if mechanism.gives == "angle":
        drift = call("wrap", drift)
    return substitute(motion, grown | {DRIVE: drive}) + drift
