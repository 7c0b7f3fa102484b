"""This module gives the balls, edges, shafts and gear of an instrument in words, and what its check took as exact."""

from synth.model.built.built_unit import tolerance_of
from synth.model.design import Design
from synth.model.spec import Spec
from synth.report.words.formats import length
from synth.report.words.making.dimension_words import stage_words
from synth.report.words.making.gear_words import gear_facts
from synth.workshop.advice.general_tolerance import for_drawing

_STOCK_DIGITS = 9
"""This many digits show any fraction of an inch."""
_SET_BACK_SHARE = 0.25
"""A set-back is held to this share of a length's tolerance.

It then adds a sixteenth of such a length's variance, which the yield hardly feels.
"""


def hardware_facts(design: Design, ball: float) -> list[tuple[str, str]]:
    """Return labelled facts about the hardware.

    `ball` is the radius of the balls that are drawn.
    """
    spec, facts = design.spec, []
    drawn = [mechanism.geometry for mechanism in design.mechanisms if mechanism.geometry]
    if any(link.ball for geometry in drawn for link in geometry.links):
        text = (
            f"Their diameter is {stock_size(spec, 2 * ball)}. "
            f"Each flat is set back by the radius, {stock_size(spec, ball)}, "
            "from the line in which the ball's centre must run. Another size will do, if the set-back changes with it. "
            f"The set-back was taken as exact, and an error in it bends the scale{_set_back_limit(design)}."
        )
        facts.append(("Balls and contact pins", text))
    if any(
        not (drawn_link.plane or drawn_link.coupler or drawn_link.driver.ball or drawn_link.driven.ball)
        for drawn_link in drawn
    ):
        facts.append(("Crossed edges", "They are knife edges. Round rods would not move as their centre lines do."))
    if lie := "; ".join(filter(None, (words.shafts() for words in stage_words(design.stages) if words))):
        facts.append(("Shafts", lie))
    facts += gear_facts(design)
    slack = spec.production.clearance or any(stage.clearances for stage in design.stages)
    play = "as given with each length" if slack else "none was allowed for: pivots and pins must have no play"
    facts.append(("Clearance", play))
    exact = "the form of flats and balls, the alignment of shafts and slides, the dial, and each setting"
    facts.append(("Taken as exact", f"{exact}. Friction, flexure and temperature were not allowed for."))
    return facts


def _set_back_limit(design: Design) -> str:
    tolerance = set_back_tolerance(design)
    return f": hold it to ±{length(design.spec, tolerance)}" if tolerance else ""


def set_back_tolerance(design: Design) -> float:
    """Return the tolerance of a flat's set-back in mm, or 0.

    Its error acts much as a start angle's does, so those count too, at their arms' ends.
    """
    widths = []
    for stage in design.stages:
        driving_arm = next(iter(stage.arms.values()), 0.0)
        for part, factor in (dict.fromkeys(stage.mechanism.lengths, 1.0) | {"start": driving_arm}).items():
            if tolerance := tolerance_of(stage, part, design.spec.production):
                widths.append(factor * tolerance.width(stage.values[part]))
    return for_drawing(design.spec, _SET_BACK_SHARE * min(filter(None, widths), default=0.0))


def stock_size(spec: Spec, millimetres: float) -> str:
    return length(spec, millimetres, _STOCK_DIGITS)
