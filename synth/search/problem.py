"""This module states a chain as a pymoo problem, for the search's own evolution and for a user's algorithm."""

from typing import Any

import numpy as np
from pymoo.config import Config
from pymoo.core.problem import Problem

from synth.candidates.family import Batch, Family
from synth.errors import InputError
from synth.formula.expression import Array
from synth.model.chains import require_traced_point
from synth.model.design import Design
from synth.model.kinematics.mechanism import Chain, chain_name
from synth.model.spec import Spec
from synth.search.polish.exchange import features
from synth.search.polish.objective import Objective, Targets

NO_ASSEMBLY = 1e9
_NODES = 513
_LEAST_WIDTH = 1e-9
"""pymoo's operators divide by the distance between a variable's bounds, even where the limits leave none."""
_OFFSET_STEPS = 12


def silence_pymoo() -> None:
    """Keep pymoo from printing its banner about compiled modules to standard output, which belongs to the result."""
    Config.warnings["not_compiled"] = False


class ChainProblem(Problem):  # type: ignore[misc]
    """Minimise F, the nominal utilisation on a fine grid, with each G at most zero.

    The variables are the logarithms of the arms or of their ratio, the other dimensions, the start angles in radians,
    and for a linkage one whose sign is the branch. So the arm limits are the bounds. Each G is a pressure angle less
    its limit, in radians.

    What [given] holds or ties has no variable, and an arm limit that is then no bound has a G of its own.

    A design that does not assemble has F = 1e9, and every G = 1 or more.
    """

    def __init__(self, spec: Spec, chain: Chain, nodes: int = _NODES, slack: float = 0.0) -> None:
        """Take the error at `nodes` values of x, and count a design up to `slack` radians over a limit as feasible."""
        require_traced_point(spec, [chain])
        silence_pymoo()
        self.chain, self._family, self._slack = chain_name(chain), Family(spec, [chain]), slack
        self._objective = Objective(self._family, nodes)
        x = self._objective.grid(np.array([spec.reach]), more=features(spec) if nodes == _NODES else None)
        self._targets = Targets.at(spec, x)
        low, high, limits = self._family.low[:, 0], self._family.high[:, 0], int(self._family.first_angle[-1])
        padding = _LEAST_WIDTH * (low == high)
        super().__init__(n_var=len(low), n_obj=1, n_ieq_constr=limits, xl=low - padding, xu=high + padding)

    def design(self, x: Array) -> Design:
        """Return the design at the point `x`. `synth.check` gives its verdict."""
        if x is None or np.shape(x) != (self.n_var,):
            actual = "None, as when no feasible point was found" if x is None else f"the shape {np.shape(x)}"
            raise InputError(f"must be one point of {self.n_var} variables, but has {actual}", "x")
        return self._family.design(0, np.asarray(x, float))

    def _evaluate(self, x: Array, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
        spec, points = self._family.spec, np.asarray(x, float).T
        with np.errstate(all="ignore"):
            motion = Batch(self._family, np.zeros(len(x), int)).move(points, self._targets.travel)
            utilisation = np.abs(self._shares(motion.output, points)).max(axis=0)
        excess = np.abs(motion.angles).max(axis=1).T - spec.limits.greatest_pressure_angle - self._slack
        assembles = np.isfinite(utilisation) & np.isfinite(excess).all(axis=1)
        # The less of the range assembles, the greater the violation, which leads an algorithm back.
        apart = 1 + np.isnan(motion.output).mean(axis=0)[:, None]
        out["F"], out["G"] = np.where(assembles, utilisation, NO_ASSEMBLY), np.where(assembles[:, None], excess, apart)

    def _shares(self, output: Array, points: Array) -> Array:
        """Return Dy/h, with a free pointer set so that the worst samples on its two sides use the same share."""
        objective, columns = self._objective, np.arange(points.shape[1])
        points = np.vstack([points, np.zeros(len(columns))])
        shares, weight, _ = objective.shares(output, self._targets, points)
        for _ in range(_OFFSET_STEPS * objective.floating):
            weight = np.broadcast_to(weight, shares.shape)
            above, below = (shares.argmax(axis=0), columns), (shares.argmin(axis=0), columns)
            step = np.nan_to_num((shares[above] + shares[below]) / (weight[above] + weight[below]))
            if not (np.abs(step * weight[above]) > 1e-6 * np.abs(shares[above])).any():
                break
            points[-1] += step
            shares, weight, _ = objective.shares(output, self._targets, points)
        return shares
