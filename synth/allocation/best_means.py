"""This module finds the nominal values that minimise an objective and meet the yield, by SQP on
the reliability index.
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from scipy import optimize, special

from synth.errors import InputError
from synth.formula.expression import Array, Node, Program
from synth.formula.jets import differentiate
from synth.model.design import FrozenDict
from synth.model.findings import Finding, Judged
from synth.model.study import Study
from synth.quasi_random import EvenPoints
from synth.scatter.analysis import Scatter, analyse, own_seed, require_scatter, search_pf
from synth.scatter.laws import JointLaw
from synth.scatter.methods.moments import Taylor
from synth.scatter.response import Response
from synth.viewable import Viewable

_STARTS, _CORRECTIONS = 8, 16
_CLOSE = 0.002  # in the reliability index: how far above the required one an answer may be
_SLACK, _ON_TARGET = 1e-4, 0.01  # in the index: what SQP may fall short by, and when the constraint is active
_SAFER = (0.005, 0.02, 0.1)  # added to the index, since sampling noise may fail a point that is just good enough
_NO_VALUE = 1e30
_SLOW_GAIN, _MOST_GAIN = 1.5, 100  # of the model's index for a unit of the true one


@dataclass(frozen=True)
class Optimum(Judged, Viewable):
    subject: Study = field(repr=False)
    """This is the study with the new nominal values."""
    findings: tuple[Finding, ...]
    means: Mapping[str, float]
    """The means are in mm and degrees."""
    units: Mapping[str, str]
    objective: float
    scatter: Scatter = field(repr=False)

    @property
    def pf(self) -> float | None:
        return self.scatter.pf

    def to_dict(self) -> dict[str, Any]:
        return self.scatter.confirming(self)


def optimise(study: Study, seed: int) -> Optimum:
    """Run sequential quadratic programming on the second-order model, and correct its failure rate to the true one."""
    response = Response(study)
    model = _SecondOrderModel(study, _checked_objective(study, response), response, seed)
    # Each is analysed just as `tolerance` will analyse its file, so that the two cannot disagree.
    for point in _corrected_optima(model, response.required_index, seed + 1):
        answer = model.study_at(point)
        scatter = analyse(answer, None, None, own_seed(study))
        if scatter.passes:
            break
    moved = [variable for variable in answer.variables if variable.name in study.free_means]
    return Optimum(
        subject=answer,
        findings=scatter.findings,
        means=FrozenDict({variable.name: variable.nominal / variable.unit_size for variable in moved}),
        units=FrozenDict({variable.name: variable.unit for variable in moved}),
        objective=model.objective(point),
        scatter=scatter,
    )


def _checked_objective(study: Study, response: Response) -> Node:
    file = study.source.file
    require_scatter(response, study)
    if study.objective is None:
        raise InputError("is missing; give the formula to minimise", "model.objective", file)
    if not response.has_limits:
        raise InputError("is missing, so there is no yield to meet", "model.limits", file)
    if not study.free_means:
        raise InputError('none of them may move; give one bounds, as in free = ["90 mm", "130 mm"]', "variables", file)
    return study.objective


class _SecondOrderModel:
    """This model expands the study to second order.

    A point holds each free mean as a share of the way between its bounds.
    """

    def __init__(self, study: Study, objective: Node, response: Response, seed: int) -> None:
        self.study, self._objective = study, Program([objective])
        self.low, self.high = np.array(list(study.free_means.values())).T
        limits = zip((-1, 1), study.limits, strict=True)
        rooms = [side * (end - study.output) for side, end in limits if math.isfinite(end)]
        self._margins = Program(rooms + response.margins)
        nominal = {variable.name: variable.nominal for variable in study.variables}
        given = (np.array([nominal[name] for name in study.free_means]) - self.low) / (self.high - self.low)
        self.starts = [np.clip(given, 0, 1), *EvenPoints(len(given), np.random.default_rng(seed)).take(_STARTS)]
        values = [value for value in map(self.objective, self.starts) if value < _NO_VALUE]
        self._scale = float(np.ptp(values or [0])) or 1.0

    def study_at(self, point: Array) -> Study:
        values = self.low + np.clip(point, 0, 1) * (self.high - self.low)
        means = dict(zip(self.study.free_means, values.tolist(), strict=True))
        moved = (
            variable.moved_to(means[variable.name]) if variable.name in means else variable
            for variable in self.study.variables
        )
        return replace(self.study, variables=tuple(moved))

    def objective(self, point: Array) -> float:
        value = float(
            self._objective({variable.name: variable.nominal for variable in self.study_at(point).variables})[0]
        )
        return value if math.isfinite(value) else _NO_VALUE

    def index(self, point: Array) -> float:
        """Return the reliability index β of the limits and of assembly together."""
        joint = JointLaw(self.study_at(point).variables, self.study.correlations)
        jets = differentiate(self._margins, joint.named(joint.mean), joint.names, 1)
        with np.errstate(all="ignore"):
            expansions = [(jet.value, Taylor.of(jet, joint)) for jet in jets]
            betas = np.array([(value + taylor.shift) / taylor.std(2) for value, taylor in expansions])
        # Where the output has no value, a margin of assembly is negative and shows the way back.
        if np.isnan(betas).any():
            return float(np.nanmin(np.append(betas.clip(-1e9), 0))) - 1e3
        betas = betas.clip(-1e9, 1e9)
        if not 0 < betas.min() < 30:
            return float(betas.min())
        return float(-special.ndtri_exp(special.logsumexp(special.log_ndtr(-betas)) - 1e-12))

    def best(self, index: float, starts: list[Array]) -> Array:
        """Return the point of least objective that reaches the index, or else the most reliable."""

        def surplus(point: Array) -> float:
            return math.asinh((self.index(point) - index) / 10)

        def cheapest_from(start: Array) -> Array:
            return _minimum(lambda point: self.objective(point) / self._scale, start, surplus)

        optima = [cheapest_from(start) for start in starts]
        if all(self.index(point) < index - _SLACK for point in optima):
            safest = max((_minimum(lambda point: -surplus(point), start) for start in starts), key=self.index)
            optima = [safest, cheapest_from(safest)]
        return min(optima, key=lambda point: (max(index - _SLACK - self.index(point), 0), self.objective(point)))


def _minimum(function: Callable[[Array], float], start: Array, *not_negative: Callable[[Array], float]) -> Array:
    constraints: Any = [{"type": "ineq", "fun": margin} for margin in not_negative]
    bounds = [(0, 1)] * len(start)
    # SLSQP takes finite differences: the index holds second derivatives already, and jets give no third.
    return optimize.minimize(function, start, method="SLSQP", bounds=bounds, constraints=constraints, tol=1e-10).x


def _gain(last: tuple[float, float] | None, promised: float, surplus: float) -> float:
    """Return a secant factor that lengthens the steps, since in a long tail the true index
    follows the model's slowly.
    """
    if last is None or not math.isfinite(surplus + last[1]) or surplus == last[1]:
        return 1.0
    gain = (promised - last[0]) / (surplus - last[1])
    return min(gain, _MOST_GAIN) if gain > _SLOW_GAIN else 1.0


def _corrected_optima(model: _SecondOrderModel, required: float, seed: int) -> list[Array]:
    """Return points to confirm, the best first.

    The model's index is moved until the true one is just the required one.
    """
    index, too_low, enough = required + _CLOSE / 2, -math.inf, math.inf
    point, passing, tried = model.best(index, model.starts), [], []
    last = None
    for _ in range(_CORRECTIONS):
        pf = search_pf(Response(model.study_at(point)), seed)
        surplus, promised = -float(special.ndtri(pf)) - required, model.index(point)
        tried.append((surplus, point))
        if surplus >= 0:
            passing.append((promised, point))
            enough = min(index, promised)
        else:
            too_low = max(index, promised)
        unconstrained, out_of_reach = promised > index + _ON_TARGET, promised < index - _ON_TARGET
        if (surplus < _CLOSE or unconstrained) if surplus >= 0 else out_of_reach:
            break
        index = promised + _gain(last, promised, surplus) * float(np.clip(_CLOSE / 2 - surplus, -1, 1))
        last = promised, surplus
        if not too_low < index < enough and math.isfinite(enough - too_low):
            index = (too_low + enough) / 2
        point = model.best(index, [point])
    if not passing:
        return [max(tried, key=lambda pair: pair[0])[1]]
    promised, point = min(passing, key=lambda pair: model.objective(pair[1]))
    return [point, *(model.best(promised + more, [point]) for more in _SAFER)]
