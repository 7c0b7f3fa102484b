"""This module makes a design keep what its spec gives to the last digit, where arithmetic has left it a little off."""

from collections.abc import Mapping
from dataclasses import replace

from synth.model.design import Design, Stage
from synth.model.layout.closing import closed

_LITTLE_OFF = 2e-3
"""A start angle may move by so many radians to keep the input in its place, which covers its rounding to 0.1°."""


def imposed(design: Design) -> Design:
    if given := design.spec.given.on(design.mechanisms):
        values = given.imposed([stage.values for stage in design.stages])
        design = Design(design.spec, tuple(map(_with_values, design.stages, values)))
    return closed(design, _LITTLE_OFF)


def _with_values(stage: Stage, values: Mapping[str, float]) -> Stage:
    # Fifteen digits make 1.5 in read 38.1 mm, and adding zero takes the sign off −0.
    dimensions = {name: float(values[name]) + 0.0 for name in stage.dimensions}
    dimensions |= {name: float(f"{dimensions[name]:.15g}") for name in stage.mechanism.lengths}
    return replace(stage, dimensions=dimensions, start=float(values["start"]) + 0.0)
