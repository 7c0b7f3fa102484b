"""This module models a chain whose adjusters a fitter has changed, with the sensing element staying where it is.

A changed length turns the levers at the zero point, since the input is still in its place and each lever stays fixed on
its shaft. A start angle that is an adjuster is set afresh, to its angle as found plus its change. That would turn every
later lever too, and a well-matched chain is nearly as linear there as before, so the adjuster would do next to nothing.
The next start angle is therefore restored, as it is at assembly and as the adjuster's slot assumes.
"""

from collections.abc import Mapping, Sequence
from itertools import pairwise

from synth.formula.expression import ZERO, Node, call, substitute, variable
from synth.model.built.adjusters import Adjuster
from synth.model.built.built_unit import Built
from synth.model.built.expansion import input_place
from synth.model.built.sources import motion_with, pointer_error
from synth.model.design import Design
from synth.model.kinematics.mechanism import DRIVE


def change_key(adjuster: Adjuster) -> str:
    """Return the name of the variable for the fitter's change. The adjuster's own key is where it stood as found."""
    return f"_change{adjuster.key}"


def reset_stages(design: Design, adjusters: Sequence[Adjuster]) -> list[int]:
    """Return the numbers of the stages whose start angles the fitter sets: each adjusted one, and the next after it."""
    adjusted = {adjuster.stage for adjuster in adjusters if adjuster.part == "start"}
    with_start = [
        number for number, mechanism in enumerate(design.mechanisms, 1) if mechanism.has_start or not mechanism.bought
    ]
    return sorted(adjusted | {later for earlier, later in pairwise(with_start) if earlier in adjusted})


def refitted(design: Design, built: Built, adjusters: Sequence[Adjuster]) -> tuple[Node, list[Mapping[str, Node]]]:
    """Return the output's motion from the zero point, and what to put for the variables of each stage's mechanism."""
    changed = {adjuster.key: variable(adjuster.key) + variable(change_key(adjuster)) for adjuster in adjusters}
    reset = reset_stages(design, adjusters)
    # The motion that enters a stage, and its value at the zero point, both count from the zero point as found.
    drive, rest = built.stages[0][DRIVE], ZERO
    stages: list[Mapping[str, Node]] = []
    for number, (mechanism, as_found) in enumerate(zip(design.mechanisms, built.stages, strict=True), 1):
        before = {**as_found, DRIVE: ZERO}
        after = {name: substitute(value, changed) for name, value in before.items()}
        if number in reset:
            drive, rest = drive - rest, ZERO
        elif mechanism.takes == "length" and (place := input_place(mechanism)) is not None:
            rest = substitute(place, before) - substitute(place, after)
            drive = drive + rest
        stages.append(after | {DRIVE: drive})
        turn = substitute(mechanism.angle, after) - substitute(mechanism.angle, before)
        if mechanism.gives == "angle":
            turn = call("wrap", turn)
        law = motion_with(mechanism, as_found)
        drive, rest = (substitute(law, after | {DRIVE: motion}) + turn for motion in (drive, rest))
    pointer = pointer_error(design.spec)
    return pointer.of(drive) - pointer.of(rest), stages
