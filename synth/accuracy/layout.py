"""This module judges whether a movement fits its case and reaches its input, and says if it is larger than its dial."""

import math

import numpy as np

from synth.model.datums import Datums
from synth.model.design import Design
from synth.model.findings import Figure, Finding, Wording, failure, not_shown, warning
from synth.model.layout.arrangement import arrangement_of, movement_of
from synth.model.layout.movement import ROUGH_POSES, Movement, span_together
from synth.model.layout_demands import CENTRE_SLACK, obstacle


def layout_faults(design: Design) -> list[Finding]:
    """Return the failures of a design whose movement cannot be laid out as the spec's [layout] demands."""
    layout = design.spec.layout
    if layout is None:
        return []
    if cause := obstacle(design.mechanisms):
        return [not_shown("layout", f"{design.chain} cannot be laid out, since {cause}", key="layout")]
    movement = movement_of(design)
    miss, faults = float(movement.miss[0]), []
    # A gap that is let pass moves the parts by no more than its own size.
    shift = miss if miss <= CENTRE_SLACK else 0.0
    if layout.case and (needed := float(movement.least_diameter(fine=True)[0]) + 2 * shift) > layout.case:
        digits = max(4, math.ceil(math.log10(needed / (needed - layout.case))) + 1)
        case = ", but layout.case is ", Figure(layout.case, "mm")
        faults.append(failure("case", *_needs(needed, digits), *case, key="layout.case"))
    if miss > CENTRE_SLACK:
        faults.append(failure("input-place", *_out_of_reach(movement), key="layout.input"))
    return faults


def _needs(diameter: float, digits: int) -> tuple[Wording, ...]:
    return "the movement needs a diameter of ", Figure(diameter, "mm", digits), " about the pointer's shaft"


def _out_of_reach(movement: Movement) -> list[Wording]:
    assert movement.anchor is not None
    distance = Figure(float(abs(movement.anchor[0])), "mm", 5)
    wording: list[Wording] = ["with the input at layout.input, the first shaft is ", distance, " from the centre, but "]
    if not movement.spans:
        return [*wording, "it carries the pointer"]
    least, most = (float(span[0]) for span in span_together(movement.spans))
    reach = Figure(least, "mm", 5, None if math.isclose(least, most) else most)
    return [*wording, "the pointer's shaft is ", reach, " from it"]


def larger_than_dial(design: Design) -> list[Finding]:
    """Warn if a movement that has no case cannot be hidden behind its dial."""
    spec = design.spec
    if spec.dial is None or (spec.layout and spec.layout.case):
        return []
    wording: tuple[Wording, ...]
    dial = ", which is more than the dial's ", Figure(spec.dial, "mm")
    if obstacle(design.mechanisms):
        size = max((datums.size for stage in design.stages if (datums := Datums.of(stage))), default=0.0)
        wording = "one stage of the movement alone measures ", Figure(size, "mm", 3), *dial
    else:
        size = float(movement_of(design, ROUGH_POSES).least_diameter(fine=True)[0])
        wording = *_needs(size, 3), *dial, "; layout.case would hold it to a size"
    return [warning("larger-than-dial", *wording, key="scale.dial")] if size > spec.dial else []


def pivots(design: Design) -> list[list[float]] | None:
    """Return [x, y] of each fixed pivot from the input on, in mm, or None if the design has no layout."""
    layout = design.spec.layout
    arrangement = arrangement_of(design, layout.case) if layout and not obstacle(design.mechanisms) else None
    if arrangement is None:
        return None
    places: list[list[float]] = (np.round([[at.real, at.imag] for at in arrangement.pivots], 9) + 0.0).tolist()
    return places
