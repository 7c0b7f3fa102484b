"""Rounds a design to the coarsest step that leaves it nearly as accurate and as tolerant as it was."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import cache

from synth.accuracy.check import assess
from synth.accuracy.result import Result, placed
from synth.candidates.imposing import imposed
from synth.model.design import Design, Stage
from synth.workshop.advice.estimate import with_estimates
from synth.workshop.rounding import alike_on_step

_NEARLY = 0.95
"""A rounded design must keep this share of its accuracy and of each tolerance."""
_ROOM = 0.9
"""It must also keep this share of the envelope's unused part, even where adjusters take out every tolerance."""
_UNNOTICED = 0.005  # of the envelope
_COARSEST_STEP = {"mm": 0.1, "in": 0.254}
"""The first step is in mm, and depends on the unit in which lengths are shown. Each further one is ten times finer."""
_STEPS, _DRAWS = 7, 4000
_ANGLE_DECIMALS = 2
"""Angles get at most this many decimals on the coarsest step.

Lengths make up for each other's rounding, but nothing does for an angle's.
"""
_SHRINK = 0.03
"""A stage may be made smaller by this share, to find round lengths that have its ratio."""


def roundings(row: Result) -> Iterator[Result]:
    """Yield the roundings of a row's design that pass, the roundest first, each with its estimated tolerances."""
    assert row.design
    spec, centre = row.design.spec, assess(row.design)

    # The same design comes up again where its angles are round already, or its lengths are on the spec's own step.
    @cache
    def judged(design: Design) -> Result | None:
        assessment = assess(design)
        return (
            with_estimates(placed(assessment.result(), rank=row.rank, method=row.method)) if assessment.passes else None
        )

    for finer in range(_STEPS):
        step = _COARSEST_STEP[spec.length_unit] / 10**finer
        lengths = row.design if spec.limits.step else alike_on_step(centre, step, _DRAWS, _SHRINK)
        if lengths is None:
            continue
        for decimals in range(1, finer + _ANGLE_DECIMALS + 1):
            result = judged(_with_round_angles(lengths, decimals))
            if result and _as_tolerant(result, row) and _as_accurate(result, row, finer):
                yield result
                break


def _as_tolerant(rounded: Result, row: Result) -> bool:
    pairs = (rounded.tolerance_untrimmed, row.tolerance_untrimmed), (rounded.tolerance_trimmed, row.tolerance_trimmed)
    room_left = 1 - (rounded.utilisation or 0) >= _ROOM * (1 - (row.utilisation or 0))
    return room_left and all((now or 0) >= _NEARLY * (before or 0) for now, before in pairs)


def _as_accurate(rounded: Result, row: Result, finer: int) -> bool:
    """Return whether a rounding is nearly as accurate as its row.

    Accuracy on paper is worth one more digit, but no further one that the tolerances would swallow.
    """
    if not finer:
        return _NEARLY * (rounded.utilisation or 0) <= (row.utilisation or 0) + _UNNOTICED
    lost = (rounded.utilisation or 0) - (row.utilisation or 0)
    return row.built_utilisation is None or lost <= (1 - _NEARLY) * row.built_utilisation + _UNNOTICED


def _with_round_angles(design: Design, decimals: int) -> Design:
    """Return the design with its angles rounded to so many decimals. Given values stay.

    A plain number gets two more decimals, and a bought part's figure two more significant digits.
    """

    def rounded(stage: Stage) -> Stage:
        values = dict(stage.values)
        for name, unit in stage.mechanism.units.items():
            if unit == "deg":
                values[name] = math.radians(round(math.degrees(values[name]), decimals)) + 0.0
            elif not unit:
                values[name] = round(values[name], decimals + 2)
            elif name not in stage.mechanism.lengths:
                values[name] = float(f"{values[name]:.{decimals + 2}g}")
        return replace(stage, dimensions={name: values[name] for name in stage.dimensions}, start=values["start"])

    return imposed(Design(design.spec, tuple(map(rounded, design.stages))))
