"""This module gives each dimension as a drawing gives it: its size, its tolerance and its slot, in the spec's own
units.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from synth.accuracy.digits import safe_decimals
from synth.accuracy.result import Result
from synth.model.built.adjusters import Adjuster, adjusters_of
from synth.model.built.built_unit import follows, tolerance_of
from synth.model.built.sources import SHAFT_ANGLES, linearity_of
from synth.model.design import Stage
from synth.model.kinematics.mechanism import numbered
from synth.model.spec import Spec
from synth.model.variation.tolerances import TOLERANCE_DIGITS, Grade, Tolerance
from synth.report.words.formats import percent, symbol

_IDLE, _ROOMY = 0.002, 0.9
"""A digit worth less than the first share of the band is dropped, if the design's utilisation is under the second."""
_FEWEST_TIED = {"mm": 3, "in": 4, "°": 3, "": 5}
"""A tied size that has so many decimals still counts as obeying its tie."""
_ROOMY_SLOT = 1.25
"""A slot is cut this many times as long as the least.

Of a normal scatter, the tails beyond it are a tenth or less of those beyond the least.
"""
_SHORTEST_CUT = {"mm": 0.5, "in": 0.02, "°": 1.0, "": 0.0}
"""A slot is cut to at least this travel each way, by its unit. A shorter one is only a hole."""
_MOST_SLOT_DECIMALS = 5
_NOISE = 1e-6  # of the last digit: what a change of unit leaves on a round figure


@dataclass(frozen=True)
class Callout:
    """A callout is one dimension as it is drawn. Its figures are in `unit`, and rounded as they are shown."""

    stage: int
    """This is the stage's number, from 1."""
    part: str
    """This is the mechanism's name for the dimension, or "start"."""
    unit: str
    """The unit is mm, in, °, none, or that of a bought part's figure."""
    value: float
    decimals: int
    deviations: tuple[float, float] | None
    """These are the lower and the upper deviation. For a length that is negative, they apply to its size."""
    adjusted: bool
    """This tells whether it is set at assembly."""
    slot: tuple[float, float] | None
    """These are an adjuster's least and greatest change, of its size too: as the spec states them, or else as
    simulated.
    """
    grade: str = ""
    """This is the standard's name for the tolerance, such as IT7."""
    clearance: float = 0.0
    """This is how far its pin may lie from the centre of its hole."""
    cut: tuple[float, float] | None = None
    """A simulated slot is cut to these ends, with room to spare and for the error with which the part is made."""
    follows: bool = False
    """This tells whether it is a start angle that follows from other dimensions, and is given for reference."""
    about_shaft: bool = False
    """This tells whether it is one of the two angles that take the place of such a start. The layout gives its size."""
    bought: bool = False
    """This is true of a bought part's figure, which the workshop does not make."""

    @property
    def name(self) -> str:
        return numbered(self.part, self.stage)

    @property
    def size(self) -> str:
        return with_unit(plain_number(self.value, self.decimals), self.unit)

    @property
    def band(self) -> str:
        """Return the tolerance with no unit, such as ±0.03 or +0.02/-0.01. It is empty where there is no tolerance."""
        if self.deviations is None:
            return ""
        lower, upper = self.deviations
        return f"±{plain_number(upper)}" if lower == -upper else f"{signed_number(upper)}/{signed_number(lower)}"

    @property
    def tolerance(self) -> str:
        """Return the band with its unit."""
        return self.band and with_unit(self.band, self.unit)

    @property
    def slot_words(self) -> list[str]:
        """Return what its slot must be, and how to cut it."""
        named = {"least slot": self.slot, "cut it": self.cut} if self.cut else {"slot": self.slot}
        if self.bought:
            named = {"by at least": self.slot, "better": self.cut} if self.cut else {"by": self.slot}
        return [f"{label} {span_text(ends, self.unit)}" for label, ends in named.items() if ends]

    @property
    def text(self) -> str:
        """Return the size with its tolerance, such as 24.5 ±0.03 mm."""
        number = plain_number(self.value, self.decimals)
        if self.unit == "°":
            return f"{number}° {self.band}°" if self.band else f"{number}°"
        return with_unit(f"{number} {self.band}".strip(), self.unit)


def with_unit(text: str, unit: str) -> str:
    return text + unit if unit == "°" else f"{text} {unit}".strip()


def span_text(ends: tuple[float, float], unit: str) -> str:
    """Format two ends as a span, such as -0.8 to +0.9 mm."""
    least, greatest = map(signed_number, ends)
    return f"{least}{'°' * (unit == '°')} to {with_unit(greatest, unit)}"


def signed_number(value: float, decimals: int = 12) -> str:
    return "+" * (round(value, decimals) > 0) + plain_number(value, decimals)


def plain_number(value: float, decimals: int = 12) -> str:
    """Format a number with no exponent, and no zeros at its end."""
    text = f"{round(value, decimals) + 0.0:.{decimals}f}"
    return text.rstrip("0").rstrip(".") if decimals else text


def stage_title(number: int, stage: Stage) -> str:
    return f"Stage {number}, {stage.mechanism.called or stage.mechanism.name}"


def linearity_text(result: Result, number: int) -> str:
    """Return the linearity of the sensor at the stage with this number, or nothing if none is stated."""
    assert result.design
    stage = result.stages[number - 1]
    share = stage.mechanism.sensor and linearity_of(stage.linearity, number, result.design.spec.production)
    return f"±{percent(share)} of full scale" if share else ""


def callouts(result: Result, every_start: bool = False, layout: Mapping[str, float] | None = None) -> list[Callout]:
    """Return every dimension, stage by stage.

    Parameters
    ----------
    result : Result
        The design and its check.
    every_start : bool
        Whether to include a start angle that is a plain zero.
    layout : mapping of str to float, optional
        The angles about each shaft in radians, by name, as they are drawn. Without it their sizes are 0.
    """
    if result.design is None:
        return []
    spec, decimals = result.design.spec, safe_decimals(result)
    adjusters = {adjuster.name: adjuster for adjuster in adjusters_of(spec, result.stages)}
    given, roomy = spec.given.on(result.design.mechanisms), result.passes and (result.utilisation or 0) < _ROOMY
    dimensions = []
    for number, stage in enumerate(result.stages, 1):
        for part in stage.mechanism.units:
            adjuster = adjusters.get(numbered(part, number))
            callout = _callout(spec, number, stage, part, decimals)
            if (rule := given.at(number - 1).get(part)) and rule.tie is not None and roomy:
                callout = _without_idle_digits(callout)
            if adjuster:
                callout = replace(callout, adjusted=True, slot=slot_of(result, adjuster), cut=cut_of(result, adjuster))
            if adjuster and adjuster.hides_error:
                # Whatever error it is made with, adjusting it takes that out.
                callout = replace(callout, deviations=None, grade="", clearance=0.0)
            needed = every_start or stage.start or stage.mechanism.linkage or callout.deviations or adjuster
            if part != "start" or (needed and stage.mechanism.has_start):
                dimensions.append(replace(callout, follows=part == "start" and follows(stage) and not adjuster))
        if follows(stage) and numbered("start", number) not in adjusters:
            dimensions += [_about_shaft(number, stage, part, layout or {}) for part in SHAFT_ANGLES]
    return dimensions


def _about_shaft(number: int, stage: Stage, part: str, layout: Mapping[str, float]) -> Callout:
    """Return an angle about a stage's driving shaft, to the digit that is lost in its tolerance."""
    band = deviations_of(stage.tolerances.get(part), 0.0, math.degrees(1))
    decimals = max(math.ceil(-math.log10(_IDLE * (band[1] - band[0]))), 0) if band else _MOST_SLOT_DECIMALS
    size = round(math.degrees(layout.get(numbered(part, number), 0.0)), decimals) + 0.0
    return Callout(number, part, "°", size, decimals, band, False, None, about_shaft=True)


def _callout(spec: Spec, number: int, stage: Stage, part: str, decimals: int) -> Callout:
    unit, factor = drawing_unit(spec, stage.mechanism.units[part])
    tolerance, value = tolerance_of(stage, part, spec.production, number), stage.values[part]
    clearance = stage.clearances.get(part, spec.production.clearance) if part in stage.mechanism.lengths else 0.0
    return Callout(
        stage=number,
        part=part,
        unit=unit,
        value=round(value * factor, decimals) + 0.0,
        decimals=decimals,
        deviations=deviations_of(tolerance, value, factor),
        adjusted=False,
        slot=None,
        grade=tolerance.half.name if tolerance and isinstance(tolerance.half, Grade) else "",
        clearance=_inward(0, clearance * factor)[1] if clearance else 0.0,
        bought=part in stage.mechanism.figures,
    )


def _without_idle_digits(callout: Callout) -> Callout:
    """Drop the digits that do not matter.

    A tie gives a size that is no round figure. It needs no digit that is lost in its tolerance.
    """
    if not callout.deviations:
        return callout
    needed = math.ceil(-math.log10(_IDLE * (callout.deviations[1] - callout.deviations[0])))
    decimals = min(callout.decimals, max(needed, _FEWEST_TIED.get(callout.unit, _FEWEST_TIED[""])))
    return replace(callout, value=round(callout.value, decimals), decimals=decimals)


def slot_of(result: Result, adjuster: Adjuster) -> tuple[float, float] | None:
    """Return an adjuster's least slot, in the unit that is shown, and rounded outward."""
    assert result.design
    factor = drawing_unit(result.design.spec, adjuster.unit)[1]
    needed = (result.adjusters or {}).get(adjuster.name)
    if adjuster.has_slot:
        least, greatest = rounded_outward([end * factor for end in adjuster.slot], TOLERANCE_DIGITS)
    elif needed and all(map(math.isfinite, needed)):
        least, greatest = rounded_outward([end * adjuster.unit_size * factor for end in needed])
    else:
        return None
    return (-greatest, -least) if adjuster.sign(result.stages) < 0 else (least, greatest)


def cut_of(result: Result, adjuster: Adjuster) -> tuple[float, float] | None:
    """Return the slot to cut, or None where the spec states the slot or none is known."""
    assert result.design
    slot = slot_of(result, adjuster)
    if slot is None or adjuster.has_slot:
        return None
    spec, stage, made = result.design.spec, result.stages[adjuster.stage - 1], 0.0
    for part in () if adjuster.bought else adjuster.direction:
        if tolerance := tolerance_of(stage, part, spec.production, adjuster.stage):
            made += tolerance.width(stage.values[part]) + abs(tolerance.shift)
    unit, factor = drawing_unit(spec, adjuster.unit)
    least, greatest = _ROOMY_SLOT * slot[0] - made * factor, _ROOMY_SLOT * slot[1] + made * factor
    shortest = 0.0 if adjuster.bought else _SHORTEST_CUT.get(unit, 0.0)
    return rounded_outward([min(least, -shortest), max(greatest, shortest)])


def rounded_outward(ends: Sequence[float], digits: int = 2) -> tuple[float, float]:
    """Round the ends outward, so that a slot cut to these figures is long enough.

    A figure that begins with 1 or 2 keeps a digit more.
    """
    (least, greatest), size = ends, max(map(abs, ends))
    if size < _NOISE:
        return 0.0, 0.0
    decimals = digits - 1 - math.floor(math.log10(size)) + (f"{size:e}"[0] <= "2")
    decimals = min(decimals, _MOST_SLOT_DECIMALS)
    low, high = math.floor(least * 10**decimals + _NOISE), math.ceil(greatest * 10**decimals - _NOISE)
    return low / 10**decimals, high / 10**decimals


def drawing_unit(spec: Spec, stored: str) -> tuple[str, float]:
    """Return the drawing's unit for what a file keeps in mm or deg, and the factor to it from mm or radians."""
    return {"mm": (spec.length_unit, spec.shown_length(1.0)), "deg": ("°", 180 / math.pi)}.get(
        stored, (symbol(stored), 1.0)
    )


def deviations_of(tolerance: Tolerance | None, size: float, factor: float) -> tuple[float, float] | None:
    half = float(tolerance.width(size)) * factor if tolerance else 0.0
    return _inward(tolerance.shift * factor, half) if tolerance and half else None


def _inward(middle: float, half: float) -> tuple[float, float]:
    """Return a band's ends, rounded so that the drawing allows no more than was judged."""
    decimals = TOLERANCE_DIGITS - 1 - math.floor(math.log10(half))
    lower, upper = ((middle + side * half) * 10**decimals for side in (-1, 1))
    return math.ceil(lower - _NOISE) / 10**decimals, math.floor(upper + _NOISE) / 10**decimals
