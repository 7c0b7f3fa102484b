"""Finds how far a chain moves: the stroke of a straight-line linkage, and an output that does not move at all."""

import math

import numpy as np

from synth.accuracy.error import pose
from synth.formula.expression import Program
from synth.model.chains import place_along_line, traces_a_point
from synth.model.design import Design
from synth.model.findings import Figure, Finding, failure
from synth.model.kinematics.mechanism import DRIVE
from synth.model.spec import ARM_SLACK

_POINTS, _POINTS_BEYOND = 4001, 181


def stroke(design: Design) -> float | None:
    """Return the extent of the traced point's path, square to the direction in which it is seen.

    It is None if the last stage traces no point in a plane, or if the chain does not assemble over the whole range.
    """
    spec, last = design.spec, design.stages[-1]
    if not traces_a_point(last.mechanism):
        return None
    drive = pose(design, np.linspace(spec.low, spec.high, _POINTS)).motions[-2]
    along = Program([place_along_line(last.mechanism)])({**last.values, DRIVE: drive})[0]
    return float(np.ptp(along)) if np.isfinite(along).all() else None


def stroke_findings(design: Design) -> list[Finding]:
    """Return the failure of a design that falls short of `limits.stroke`, or whose output does not move.

    A chain that stands still meets a constant scale exactly, and is of no use.
    """
    spec, least = design.spec, design.spec.limits.stroke
    if least is None and not spec.scale.constant:
        return []
    travelled = stroke(design)
    if least is not None:
        if not traces_a_point(design.mechanisms[-1]):
            return [failure("stroke", f"{design.chain} traces no point, so it has no stroke", key="limits.stroke")]
        if travelled is None or travelled >= least - ARM_SLACK:
            return []
        wording = "the stroke is ", Figure(travelled, "mm"), ", but limits.stroke asks for ", Figure(least, "mm")
        return [failure("stroke", *wording, key="limits.stroke")]
    lowest, highest = spec.band(np.linspace(spec.low, spec.high, _POINTS_BEYOND))
    width = float((highest - lowest).min()) / spec.gear
    if (travelled or 0) > width or not _working_motion(design) <= width:
        return []
    hint = "; ask for a stroke with limits.stroke" * traces_a_point(design.mechanisms[-1])
    return [failure("no-motion", f"the output does not move, wherever the input stands{hint}")]


def _working_motion(design: Design) -> float:
    """Return how far the output moves while the input goes on past both ends of the range, until a joint is too steep.

    A dwell stands still over the range and moves beyond it. The result is NaN if the range itself does not assemble.
    """
    spec = design.spec
    travel = spec.travel(np.linspace(spec.low, spec.high, _POINTS_BEYOND))
    beyond = np.linspace(0, math.pi if spec.takes == "angle" else np.ptp(travel), _POINTS_BEYOND)
    motion = np.stack([travel, travel.min() - beyond, travel.max() + beyond])
    works = np.ones(motion.shape, bool)
    for stage in design.stages:
        motion, *angles = stage.mechanism.kinematics({**stage.values, DRIVE: motion})
        for angle in angles:
            works &= np.abs(angle) <= spec.limits.greatest_pressure_angle
    reached = np.logical_and.accumulate(works & np.isfinite(motion), axis=1)
    reached[0] = True
    return float(np.ptp(motion[reached]))
