"""This module describes a Pareto front in plain words."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from synth.model.spec import Spec
from synth.report.exports.columns import criterion_column
from synth.report.words.formats import figure, heading, utilisation
from synth.report.words.own_units import ShownUnit, shown_unit
from synth.report.words.results.result_words import usable_end

if TYPE_CHECKING:
    from synth.pareto.front import Point


def _criterion_unit(spec: Spec, criterion: str) -> ShownUnit:
    """Return the unit in which a criterion is shown. A reading is in the range's unit already."""
    return shown_unit(None if criterion == "range" else spec, criterion_column(spec, criterion)[1])


def criterion_heading(spec: Spec, criterion: str) -> str:
    return heading(criterion_column(spec, criterion)[0].replace("_", " "), _criterion_unit(spec, criterion).name)


def criterion_value(spec: Spec, criterion: str, point: "Point") -> float:
    return point.value * _criterion_unit(spec, criterion).factor


def front_rows(spec: Spec, criterion: str, points: "Sequence[Point]") -> tuple[list[str], list[list[str]]]:
    error = "as built" if spec.production.scatters else "in service" if spec.service.stated else "utilisation"
    rows = []
    for number, point in enumerate(points, 1):
        value = usable_end(point.result) if criterion == "range" else figure(criterion_value(spec, criterion, point))
        verdict = "passes" if point.result.passes else "fails"
        rows.append([str(number), point.result.chain, utilisation(point.error), value, verdict])
    return ["point", "chain", error, criterion_heading(spec, criterion), "verdict"], rows


def last_passing(points: "Sequence[Point]") -> int | None:
    return max((i for i, point in enumerate(points) if point.result.passes), default=None)


def front_verdict(criterion: str, points: "Sequence[Point]") -> str:
    if not points:
        return "No chain keeps the limits over the whole range, so there is no front."
    last = last_passing(points)
    if len(points) == 1:
        best = f"{points[0].result.chain} is best in error and in {criterion.replace('-', ' ')}"
        return f"There is nothing to trade: {best}, {'but fails' if last is None else 'and meets'} the spec."
    size = f"The front has {len(points)} points"
    if last is None:
        return f"{size}, and none meets the spec."
    return f"{size}. The last that meets the spec is point {last + 1}, {points[last].result.chain}."
