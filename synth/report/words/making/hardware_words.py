"""This module gives the balls, edges, shafts and gear of an instrument in words."""

from synth.model.built.sources import SET_BACK
from synth.model.design import Design
from synth.model.spec import Spec
from synth.report.words.formats import length
from synth.report.words.making.bench_words import EXACT, band_text
from synth.report.words.making.dimension_words import stage_words
from synth.report.words.making.gear_words import gear_facts

_STOCK_DIGITS = 9
"""This many digits show any fraction of an inch."""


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
            "from the line in which the ball's centre must run: on a lever, that datum is the parallel through the "
            "shaft's axis, unless the flat is drawn with an offset. Another size will do, if the set-back changes with "
            f"it. The set-back's tolerance is {band_text(spec, SET_BACK) or EXACT}; it includes the ball's own error."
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
    return facts


def stock_size(spec: Spec, millimetres: float) -> str:
    return length(spec, millimetres, _STOCK_DIGITS)
