"""Finds how many digits of a design must be shown, so that typed back in it is still the same design."""

import math
from dataclasses import replace

from synth.accuracy.check import assess
from synth.accuracy.result import Result
from synth.model.design import Design, Stage
from synth.model.spec import Spec

_FEWEST = {"mm": 3, "in": 4}
_ALL = 13
_MOST_TYPED = 10
"""A value with so many decimals was not typed in that unit, but converted to it."""
_MOST_ROUND = 7
"""A dimension with fewer decimals was chosen so. One that a search found may have a few more by chance."""
_SAME_UTILISATION, _SAME_REACH, _NEAR_LIMIT = 0.02, 2e-3, 0.1


def rounded(stage: Stage, decimals: int, unit: float = 1.0) -> Stage:
    """Return the stage with its lengths rounded in a unit of so many mm, and its angles in degrees."""
    sizes = {"length": unit, "mm": unit, "angle": math.radians(1)}

    def shown(value: float, kind: str) -> float:
        return round(value / sizes.get(kind, 1.0), decimals) * sizes.get(kind, 1.0)

    dimensions = {
        dimension.name: shown(stage.dimensions[dimension.name], dimension.kind)
        for dimension in stage.mechanism.dimensions
    }
    return replace(stage, dimensions=dimensions, start=shown(stage.start, "angle"))


def safe_decimals(result: Result) -> int:
    """Return the fewest decimals that keep the verdict, the utilisation within 2 % and the usable range within 0.2 %.

    They are decimals of the spec's own unit of length, and of degrees. A figure that is round already loses no digit.
    """
    design = result.design
    if design is None or design.spec.stated_scale is None or design.spec.stated_envelope is None:
        return _ALL
    spec, own = design.spec, _own_decimals(design)
    fewest = max(_FEWEST[spec.length_unit], _given_decimals(design), *(count or 0 for count in own))
    if None not in own:
        return fewest
    # Near its yield's limit, a design has no digit to spare. One that was not judged may be there.
    unjudged = result.x0 is None and spec.beyond_theory
    close_call = unjudged or abs((result.built_utilisation or 0) - 1) < _NEAR_LIMIT
    exact, unit = assess(design), 1 / spec.shown_length(1.0)
    for decimals in range(max(fewest, _FEWEST[spec.length_unit] + 2 * close_call), _ALL):
        trial = assess(Design(spec, tuple(rounded(stage, decimals, unit) for stage in design.stages)))
        close = math.isclose(trial.utilisation or 0, exact.utilisation or 0, rel_tol=_SAME_UTILISATION, abs_tol=1e-7)
        if close and trial.passes == exact.passes and math.isclose(trial.reach, exact.reach, rel_tol=_SAME_REACH):
            return decimals
    return _ALL


def _decimals_of(spec: Spec, value: float, kind: str, most: int) -> int | None:
    """Return how many decimals the value has in the unit that it is shown in, or None if it has `most` or more."""
    shown = math.degrees(value) if kind == "angle" else spec.shown_length(value) if kind in ("length", "mm") else value
    return next((n for n in range(most) if abs(round(shown, n) - shown) < 1e-11), None)


def _own_decimals(design: Design) -> list[int | None]:
    """Return the decimals of every dimension and start angle, with None for one that is not a round figure."""
    return [
        _decimals_of(design.spec, stage.values[name], kind, _MOST_ROUND)
        for stage in design.stages
        for name, kind in [
            *((dimension.name, dimension.kind) for dimension in stage.mechanism.dimensions),
            ("start", "angle"),
        ]
    ]


def _given_decimals(design: Design) -> int:
    """Return as many decimals as the step or a held value has, since neither is ever rounded."""
    spec = design.spec
    held = [(rule.low, rule.slot.kind) for rule in spec.given.on(design.mechanisms).rules if rule.held]
    fixed = [*held, (spec.limits.step or 0.0, "length")]
    return max(_decimals_of(spec, value, kind, _MOST_TYPED) or 0 for value, kind in fixed)
