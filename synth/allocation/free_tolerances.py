"""This module holds the tolerances that an allocation may change, with their bounds, their costs and their failure
rate.
"""

import math
from dataclasses import replace

import numpy as np

from synth.errors import InputError
from synth.formula.derivative import derivative
from synth.formula.expression import Array, Program, variables, walk
from synth.model.design import Design
from synth.model.spec import INCH
from synth.model.study import Study
from synth.model.variation.tolerances import TOLERANCE_DIGITS, Variable
from synth.scatter.analysis import require_scatter, search_pf
from synth.scatter.pointer import DesignResponse, response_of
from synth.scatter.response import Response

_WIDEST_ANGLE = math.radians(5)
_PERIODIC = ("sin", "cos", "tan")
_WIDEST_SHARE = 0.05  # of a design's length
_TIGHTEST_FACTOR, _WIDEST_FACTOR = 1e-6, 1e4  # on a given tolerance that has no bound of its own


class FreeTolerances:
    """This is the problem of allocation. Its arrays run over the variables that scatter, in mm and radians."""

    def __init__(self, subject: Study | Design, seed: int) -> None:
        self.subject, self.seed = subject, seed
        self._known: dict[tuple[float, ...], float] = {}
        self.response = response = response_of(subject)
        require_scatter(response, subject)
        if not response.has_limits:
            raise InputError("is missing, so there is no yield to meet", "model.limits", subject.source.file)
        self.variables, self.names = response.joint.variables, response.joint.names
        self.bought = (
            {variable.name for variable in response.built.bought} if isinstance(response, DesignResponse) else set()
        )
        """These variables belong to the sensing element, and their scatter costs the workshop nothing."""
        self.allowed, self.power = 1 - response.production.required_yield, response.production.cost_power
        self.given = np.array([variable.law.tolerance for variable in self.variables])
        self.free = np.array([not variable.terms.fixed for variable in self.variables])
        self.unit_size = np.array([variable.unit_size for variable in self.variables])
        self.prices = np.array([variable.terms.cost for variable in self.variables]) * self.unit_size**self.power
        self.least = np.where(self.free, [variable.terms.least for variable in self.variables], self.given)
        self.greatest = np.where(self.free, [_greatest(variable, subject) for variable in self.variables], self.given)
        self.tightest = np.where(self.least > 0, self.least, np.minimum(_TIGHTEST_FACTOR * self.given, self.greatest))

    def costs(self, tolerances: Array) -> Array:
        return self.prices / tolerances**self.power

    def changes(self, tolerances: Array) -> dict[str, float]:
        """Return the free tolerances by name."""
        return {self.names[i]: float(tolerances[i]) for i in np.flatnonzero(self.free)}

    def variables_at(self, tolerances: Array) -> tuple[Variable, ...]:
        """Return all the variables with these tolerances, the constants too."""
        changes = self.changes(tolerances)
        return tuple(
            replace(variable, law=variable.law.with_tolerance(changes[variable.name]))
            if variable.name in changes
            else variable
            for variable in self.response.variables
        )

    def response_at(self, tolerances: Array) -> Response:
        return self.response.with_variables(self.variables_at(tolerances))

    def pf(self, tolerances: Array) -> float:
        # Once every tolerance is at a bound, a search asks for the same ones again and again.
        key = tuple(tolerances.tolist())
        if key not in self._known:
            self._known[key] = search_pf(self.response_at(tolerances), self.seed)
        return self._known[key]

    def meets(self, tolerances: Array) -> bool:
        return self.pf(tolerances) <= self.allowed

    def rounded_down(self, tolerances: Array) -> Array:
        """Round the tolerances down to a few digits, in the unit in which they are shown."""
        sizes = self.unit_size * [_shown_size(variable, self.subject) for variable in self.variables]
        shown = np.maximum(tolerances, self.tightest) / sizes
        place = 10.0 ** (np.floor(np.log10(shown)) + 1 - TOLERANCE_DIGITS)
        rounded = np.array([float(f"{value:.{TOLERANCE_DIGITS}g}") for value in np.floor(shown / place + 1e-9) * place])
        return np.where(self.free, np.maximum(rounded * sizes, self.least), self.given)


def _shown_size(variable: Variable, subject: Study | Design) -> float:
    """Return the size of the unit in which a variable is shown, counted in the variable's own unit."""
    return INCH if isinstance(subject, Design) and subject.spec.inches and variable.unit == "mm" else 1.0


def _greatest(variable: Variable, subject: Study | Design) -> float:
    """Return a variable's widest tolerance.

    One that hardly matters still needs a tolerance under which the model holds.
    """
    if math.isfinite(variable.terms.greatest):
        return variable.terms.greatest
    if isinstance(subject, Study):
        given = variable.law.tolerance
        usual = min(_WIDEST_FACTOR * given, max(_half_turn(variable, subject), given))
    elif variable.unit == "deg":
        usual = _WIDEST_ANGLE
    elif variable.source == "bought-parts":
        usual = max(_WIDEST_SHARE * abs(variable.nominal), variable.law.tolerance)
    else:
        usual = _WIDEST_SHARE * max(abs(variable.nominal), subject.spec.limits.arm[0])
    return max(usual, variable.terms.least)


def _half_turn(variable: Variable, study: Study) -> float:
    """Return the change in a variable that turns its slowest angle by 180°, if it acts through angles alone.

    An angle that is free by so much either way is free altogether. For any other variable this is infinite.
    """
    nodes = walk([study.output])
    acts_directly = {study.output}
    for node in reversed(nodes):
        if node in acts_directly and node.op not in _PERIODIC:
            acts_directly.update(node.args)
    if any(node.op == "variable" and node.value == variable.name for node in acts_directly):
        return math.inf
    angles = [node.args[0] for node in nodes if node.op in _PERIODIC and variable.name in variables(node)]
    nominal = {other.name: other.nominal for other in study.variables}
    rates = Program([derivative(angle, variable.name) for angle in angles])(nominal)
    slowest = min((abs(float(rate)) for rate in rates), default=0.0)
    return math.pi / slowest if slowest > 0 else math.inf
