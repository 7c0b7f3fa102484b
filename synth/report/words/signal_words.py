"""This module describes an output that is a signal: its ends, and the offset and the wiring that give them."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from synth.accuracy.error import pose, sense_of
from synth.formula.expression import Array, Program
from synth.model.design import Design, Stage
from synth.model.kinematics.mechanism import DRIVE
from synth.model.spec import Spec
from synth.report.words.formats import figure, position

_DIGITS = 5
_POSITIONS = 65
_ALIKE = 1e-9  # of the swing
_NO_OFFSET = 0.01  # of the allowed error


@dataclass(frozen=True)
class Wiring:
    """The signal is `offset` + `sign` · the last stage's own output."""

    design: Design
    sign: int
    offset: float

    @classmethod
    def of(cls, design: Design, pointer_offset: float = 0.0) -> "Wiring":
        """Return the wiring that makes the signal true at the zero point or, with a free zero, so far off there."""
        spec = design.spec
        sign = spec.signal_sense * sense_of(design)
        wanted = spec.signal_at(np.array([pointer_offset * spec.free_zero]))
        return cls(design, sign, float((wanted - sign * _law(design.stages[-1], np.zeros(1)))[0]))

    def own_output(self, x: Array) -> Array:
        """Return the last stage's own output at x, as a meter across it would read."""
        return _law(self.design.stages[-1], np.zeros(1)) + pose(self.design, x).output

    def signal(self, x: Array) -> Array:
        return self.offset + self.sign * self.own_output(x)


def _law(stage: Stage, drive: Array) -> Array:
    return Program([stage.mechanism.angle])({**stage.values, DRIVE: drive})[0] + 0 * drive


def signal_size(spec: Spec, value: float) -> str:
    """Format a value of the signal, without the digits that are only rounding."""
    unit, size = spec.signal_unit
    return figure(0.0 if abs(value) < _ALIKE * spec.scale.swing else value / size, unit, _DIGITS)


def stated_ends(spec: Spec) -> str:
    """Return the signal's ends as the spec states them, such as "0.5 to 4.5 V"."""
    assert spec.signal
    unit, size = spec.signal_unit
    return f"{figure(spec.signal[0] / size, digits=6)} to {figure(spec.signal[1] / size, unit, 6)}"


def signal_facts(design: Design, pointer_offset: float) -> Iterator[tuple[str, str]]:
    """Yield labelled lines on the sensor's own output, and on how it becomes the signal."""
    if design.spec.stated_scale is None:
        return
    spec, wiring = design.spec, Wiring.of(design, pointer_offset)
    first, last = wiring.own_output(np.array([spec.low, spec.high]))
    if np.isnan([first, last, wiring.offset]).any():
        return
    ends = (
        f"{signal_size(spec, own)} at {position(spec, x, spec.unit, 6)}"
        for own, x in ((first, spec.low), (last, spec.high))
    )
    yield "Sensor's output", " and ".join(ends)
    if spec.signal:
        text = f"for {stated_ends(spec)}, take {_sum(spec, wiring.sign, wiring.offset)}"
        yield "Wiring", "; ".join([text, *_other_ways(wiring)])
    elif wiring.sign < 0:
        yield "Wiring", "invert the sensor's output, for a signal that follows the scale"


def _sum(spec: Spec, sign: int, offset: float) -> str:
    size = signal_size(spec, abs(offset))
    if sign < 0:
        return f"{signal_size(spec, offset)} less that output"
    return (
        f"that output {'plus' if offset > 0 else 'less'} {size}"
        if abs(offset) > _negligible(spec)
        else "that output as it is"
    )


def _negligible(spec: Spec) -> float:
    """Return the largest offset that is not worth naming, such as the rounding of a start angle leaves."""
    if spec.stated_envelope is None:
        return _ALIKE * spec.scale.swing
    least, most = spec.band(np.linspace(spec.low, spec.high, _POSITIONS))
    return max(_NO_OFFSET * float(np.min(most - least)) / 2, _ALIKE * spec.scale.swing)


def _other_ways(wiring: Wiring) -> Iterator[str]:
    """Yield how a sensor whose law is the same from both ends can do without the inversion.

    That changes how its zero drifts, so it is not offered for one with a coefficient of temperature.
    """
    design, spec, stage = wiring.design, wiring.design.spec, wiring.design.stages[-1]
    drifts = any(spec.service.temperature.of_stage(stage.mechanism, len(design.stages)).values())
    if stage.mechanism.takes != "angle" or drifts or wiring.sign > 0:
        return
    angles = stage.start + pose(design, np.linspace(spec.low, spec.high, _POSITIONS)).motions[-2]
    centred = replace(stage, start=0.0)
    sums = _law(centred, angles) + _law(centred, -angles)
    if np.ptp(sums) < _ALIKE * spec.scale.swing:
        yield f"or connect the sensor the other way round, and take {_sum(spec, 1, wiring.offset - sums[0])}"
