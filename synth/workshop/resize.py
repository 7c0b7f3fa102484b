"""Scales the stages between two angles, which keeps their motion and changes only how their tolerances count."""

from dataclasses import replace

from synth.accuracy.layout import layout_faults
from synth.candidates.imposing import imposed
from synth.model.design import Design, Stage


def greatest_arm(design: Design) -> float:
    return max((arm for stage in design.stages for arm in stage.arms.values()), default=0.0)


def least_size(design: Design) -> float:
    """Return the greatest arm, once every stage that can be scaled is as small as the limits allow."""
    least = design.spec.limits.arm[0]
    sizes = (
        max(stage.arms.values()) * (least / min(stage.arms.values()) if scalable else 1)
        for stage, scalable in _scalable(design)
        if stage.arms
    )
    return max(sizes, default=least)


def resized(design: Design, size: float) -> Design:
    """Return the design with `size` as the greatest arm of every stage that can be scaled.

    A design that would no longer fit its layout stays as it is.
    """
    # A held arm may be longer than any other is allowed to be.
    size = min(size, design.spec.limits.arm[1])
    stages = (_scaled(stage, size) if scalable else stage for stage, scalable in _scalable(design))
    scaled = imposed(Design(design.spec, tuple(stages)))
    return design if layout_faults(scaled) else scaled


def _scalable(design: Design) -> list[tuple[Stage, bool]]:
    given = design.spec.given.on(design.mechanisms)
    return [(stage, given.lets_scale(place, stage.mechanism)) for place, stage in enumerate(design.stages)]


def _scaled(stage: Stage, size: float) -> Stage:
    factor = size / max(stage.arms.values())
    names = stage.mechanism.lengths
    # Rounding to 15 digits lets a length at its limit read 60, not 59.99999999999999.
    lengths = {name: float(f"{factor * stage.dimensions[name]:.15g}") for name in names}
    return replace(stage, dimensions={**stage.dimensions, **lengths})
