"""This module finds the Pareto front of the error against one other criterion, across the leading chains.

Each chain's population begins with its optima under several tighter limits, since random designs never fall into the
narrow valleys. NSGA-II fills the front between them, and every point that is reported is then checked exactly.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TypeVar

import numpy as np

from synth.accuracy.check import check
from synth.accuracy.result import Result, placed
from synth.errors import InputError
from synth.model.spec import Spec
from synth.pareto.criteria import Cost, Criterion, PressureAngle, Size, UsableRange
from synth.pareto.nsga import Candidate, nsga_front
from synth.workshop.rounding import DRAWS, on_step
from synth.workshop.verdict import as_built

_BY_NAME: dict[str, type[Criterion]] = {
    "size": Size,
    "pressure-angle": PressureAngle,
    "range": UsableRange,
    "cost": Cost,
}
CRITERIA = tuple(_BY_NAME)

_LEADERS, _MOST_EVOLVED = 5, 40  # chains, and their points that are checked exactly
_NO_GAIN = 2e-4


@dataclass(frozen=True)
class Point:
    result: Result
    error: float
    """The error is the utilisation, taken as built where the spec has tolerances."""
    value: float
    """The value is the greatest arm in mm, the pressure angle in degrees, x₀, or the cost of the tolerances."""


_Judged = TypeVar("_Judged", Point, Candidate)


def require_criterion(spec: Spec, against: str) -> None:
    """Refuse a criterion that would pass over the instrument in service."""
    if against == "range" and spec.service.stated:
        cause = (
            "the usable range is a theoretical figure, which knows nothing of [temperature], [spring] or "
            "input.hysteresis; take those out, or trade against size, pressure-angle or cost"
        )
        raise InputError(cause, "against", spec.source.file)


def pareto_front(spec: Spec, ranking: Sequence[Result], against: str) -> tuple[Point, ...]:
    """Return the points of the front, from the least error to the greatest."""
    leaders = _leaders(spec, ranking, against)
    if not leaders:
        return ()
    criterion = _BY_NAME[against](spec)
    designs = [row.design for row in leaders if row.design]
    seeds = criterion.seeds(designs)
    candidates: list[Candidate] = []
    for design in designs:
        candidates += nsga_front(criterion, [design, *(seed for seed in seeds if seed.mechanisms == design.mechanisms)])
    chosen = [candidate.design for candidate in _thinned(_undominated(candidates, criterion.sense))]
    rounded = [on_step(check(design), DRAWS, keep_shape=True) for design in chosen + seeds]
    points = (_point(result, criterion) for result in (*leaders, *rounded))
    front = _undominated([point for point in points if point], criterion.sense)
    return tuple(replace(point, value=criterion.reported(point.result, point.value)) for point in front)


def _leaders(spec: Spec, ranking: Sequence[Result], against: str) -> list[Result]:
    """Return the distinct chains of least error and, for a front against the range, those that reach farthest."""
    names = {row.chain for row in ranking}
    rows = [row for row in ranking if row.design and row.same_as not in names]
    by_error = rows if spec.beyond_theory else sorted(rows, key=lambda row: row.best_utilisation or math.inf)
    farthest = rows[:_LEADERS] if against == "range" else []
    return list({row.chain: row for row in by_error[:_LEADERS] + farthest}.values())


def _point(result: Result, criterion: Criterion) -> Point | None:
    design = result.design
    if design is None or not result.keeps_limits:
        return None
    if result.built_utilisation is None:
        result = as_built(result)
    error = result.built_utilisation if design.spec.beyond_theory else result.utilisation
    if error is None or not math.isfinite(error):
        return None
    return Point(placed(result, rank=None), error, criterion.value(design))


def _undominated(items: list[_Judged], sense: int) -> list[_Judged]:
    """Return the items that no other beats, by rising error. A gain that rounding could explain is no gain."""
    kept: list[_Judged] = []
    for item in sorted(items, key=lambda entry: (entry.error, sense * entry.value)):
        if kept and sense * (kept[-1].value - item.value) <= _NO_GAIN * abs(item.value):
            continue
        if kept and item.error <= kept[-1].error * (1 + _NO_GAIN):
            kept.pop()
        kept.append(item)
    return kept


def _thinned(front: list[Candidate]) -> list[Candidate]:
    places = np.linspace(0, len(front) - 1, min(len(front), _MOST_EVOLVED))
    return [front[round(place)] for place in places]
