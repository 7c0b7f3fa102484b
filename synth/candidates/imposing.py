"""This module makes a design keep what its spec gives to the last digit, where arithmetic has left it a little off."""

from collections.abc import Mapping
from dataclasses import replace

from synth.model.design import Design, Stage


def imposed(design: Design) -> Design:
    given = design.spec.given.on(design.mechanisms)
    if not given:
        return design
    values = given.imposed([stage.values for stage in design.stages])
    return Design(design.spec, tuple(map(_with_values, design.stages, values)))


def _with_values(stage: Stage, values: Mapping[str, float]) -> Stage:
    # Fifteen digits make 1.5 in read 38.1 mm, and adding zero takes the sign off −0.
    dimensions = {name: float(values[name]) + 0.0 for name in stage.dimensions}
    dimensions |= {name: float(f"{dimensions[name]:.15g}") for name in stage.mechanism.lengths}
    return replace(stage, dimensions=dimensions, start=float(values["start"]) + 0.0)
