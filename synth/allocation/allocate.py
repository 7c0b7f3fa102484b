"""This module finds the cheapest tolerances that meet a yield, and confirms them on the nonlinear model."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from synth.allocation.free_tolerances import FreeTolerances
from synth.allocation.grades import Graded, Grading
from synth.allocation.least_cost import least_cost
from synth.formula.expression import Array
from synth.model.built.built_unit import tolerance_of
from synth.model.design import Design, FrozenDict
from synth.model.findings import Finding, Judged, failure, has_code, reasons_among, warnings_among
from synth.model.kinematics.mechanism import numbered
from synth.model.study import Study
from synth.model.variation.tolerances import Grade, Tolerance
from synth.scatter.analysis import Scatter, analyse, own_seed
from synth.viewable import Viewable

_BACK_OFFS = (1, 0.998, 0.994, 0.98, 0.95, 0.9, 0.7, 0.3, 0)
"""These shares of the cheapest tolerances are tried in turn, until one is confirmed."""
_FIRST_GUESS = 0.01  # mm
_AT_BOUND = 0.99  # rounding down and backing off take a little off a tolerance that is at its bound
_NOTABLE_SHARE = 0.05  # of the variance


@dataclass(frozen=True)
class Allocation(Judged, Viewable):
    """An allocation holds ± tolerances in mm and degrees.

    If none meets the yield, `obstacle` says what is in the way.
    """

    subject: Study | Design = field(repr=False)
    """This is the design or study with the new tolerances."""
    findings: tuple[Finding, ...]
    tolerances: Mapping[str, float]
    units: Mapping[str, str]
    grades: Mapping[str, str]
    held: Mapping[str, str]
    """These tolerances are fixed, or at their least or greatest."""
    cost: float | None
    scatter: Scatter = field(repr=False)
    """This is the analysis of the answer, on the nonlinear model and with samples of its own."""
    obstacle: str | None = None

    @property
    def pf(self) -> float | None:
        return self.scatter.pf

    def to_dict(self) -> dict[str, Any]:
        return self.scatter.confirming(self, "built_utilisation", "shares", "adjusters")


def cheapest_tolerances(subject: Study | Design, in_grades: bool, seed: int) -> Allocation:
    # The search's samples must not be the confirming ones.
    task = FreeTolerances(_with_tolerances_to_start_from(subject), own_seed(subject) + seed + 1)
    grading = Grading(task) if in_grades else None
    tightest = grading.finest(task.tightest) if grading else (task.tightest, {})
    if task.meets(tightest[0]):
        for candidate in _candidates(task, grading):
            answer = _answer(task, *candidate)
            if not has_code(answer.findings, "yield"):
                return answer if answer.passes else without_answer(answer)
    nearest = _answer(task, *tightest)
    return without_answer(nearest, _obstacle(task, nearest))


def without_answer(allocation: Allocation, obstacle: str = "") -> Allocation:
    """Return the allocation without its tolerances. `obstacle` says why none meets the yield, if that is the fault."""
    others = [reason for reason in reasons_among(allocation.findings) if reason.code != "yield"]
    reasons = others + [failure("yield", obstacle, key="production.yield")] * bool(obstacle)
    findings, nothing = (*reasons, *warnings_among(allocation.findings)), FrozenDict()
    obstacle = obstacle or others[0].text()
    return replace(allocation, findings=findings, tolerances=nothing, grades=nothing, cost=None, obstacle=obstacle)


def _with_tolerances_to_start_from(subject: Study | Design) -> Study | Design:
    """Give a design that has no general tolerance a first one, so that each of its lengths is allocated one."""
    if isinstance(subject, Study) or subject.spec.production.tolerance:
        return subject
    production = subject.spec.production
    production = replace(production, tolerance=Tolerance(_FIRST_GUESS, distribution=production.distribution))
    return Design(replace(subject.spec, production=production), subject.stages)


def _candidates(task: FreeTolerances, grading: Grading | None) -> Iterable[Graded]:
    tolerances, rates = least_cost(task)
    if grading:
        return grading.candidates(tolerances, rates)
    return ((task.rounded_down(share * tolerances), {}) for share in _BACK_OFFS)


def _answer(task: FreeTolerances, tolerances: Array, grades: Mapping[str, Grade]) -> Allocation:
    """Return the allocation with these tolerances, analysed just as `tolerance` will analyse its file."""
    subject = task.subject
    if isinstance(subject, Study):
        subject = replace(subject, variables=task.variables_at(tolerances))
    else:
        subject = _with_tolerances(subject, task.changes(tolerances), grades)
    scatter = analyse(subject, None, None, own_seed(subject))
    listed = {variable.name: i for i, variable in enumerate(task.variables) if not variable.part_of}
    held = {name: _active_bound(task, i, tolerances[i]) for name, i in listed.items() if name not in grades}
    shown = tolerances / task.unit_size
    return Allocation(
        subject=subject,
        findings=scatter.findings,
        tolerances=FrozenDict({name: float(f"{shown[i]:.12g}") for name, i in listed.items()}),
        units=FrozenDict({name: task.variables[i].unit for name, i in listed.items()}),
        grades=FrozenDict({name: grade.name for name, grade in grades.items()}),
        held=FrozenDict({name: reason for name, reason in held.items() if reason}),
        cost=float(task.costs(tolerances)[[i for name, i in listed.items() if name not in task.bought]].sum()),
        scatter=scatter,
    )


def _active_bound(task: FreeTolerances, i: int, tolerance: float) -> str | None:
    if not task.free[i]:
        return "fixed"
    if tolerance <= task.least[i]:
        return "at its least"
    return "at its greatest" if tolerance > _AT_BOUND * task.greatest[i] else None


def _with_tolerances(design: Design, tolerances: Mapping[str, float], grades: Mapping[str, Grade]) -> Design:
    stages = []
    for number, stage in enumerate(design.stages, 1):
        own = dict(stage.tolerances)
        for name in {**stage.values, **stage.tolerances}:
            full, old = numbered(name, number), tolerance_of(stage, name, design.spec.production, number)
            if old and full in tolerances:
                # A grade's name cannot say that its band is off centre.
                own[name] = replace(old, half=grades[full] if full in grades and not old.shift else tolerances[full])
        stages.append(replace(stage, tolerances=own))
    return Design(design.spec, tuple(stages))


def _obstacle(task: FreeTolerances, tightest: Allocation) -> str:
    response, scatter = task.response, tightest.scatter
    utilisation = float(response.utilisation(response.nominal[:, None])[0])
    if utilisation > 1 and isinstance(task.subject, Design):
        return f"the nominal design uses {utilisation:.4g} times its envelope, before any tolerance"
    if utilisation > 1:
        output = f"{response.nominal[0]:.6g} {response.unit}".strip()
        return f"the nominal output, {output}, is outside the limits"
    if scatter.pf_is_bound:
        return f"no sampled unit fails, but that shows only that pf is under {scatter.pf:.2g}"
    reasons = {name: "fixed" for name in scatter.shares if name not in task.names} | dict(tightest.held)
    reasons |= {name: f"at {grade}" for name, grade in tightest.grades.items()}
    causes = [
        f"{name} ({reasons[name]}, {100 * share:.0f} % of the variance)"
        for name, share in scatter.shares.items()
        if name in reasons and share > min(_NOTABLE_SHARE, 0.5 / len(reasons))
    ]
    if not causes:
        return "the middles of the tolerance bands put the output outside its limits, or on one"
    return f"with every tolerance as tight as allowed, pf is still {scatter.pf:.3g}, because of {', '.join(causes)}"
