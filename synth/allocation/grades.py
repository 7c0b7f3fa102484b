"""This module finds the cheapest tolerances in whole grades of ISO 286, by dynamic programming
over variance and cost.
"""

import math
from bisect import bisect_left
from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from synth.allocation.free_tolerances import FreeTolerances
from synth.errors import InputError, blame
from synth.formula.expression import Array
from synth.model.variation.tolerances import Grade, Variable

_MOST_CHOICES = 4000
_WIDENINGS = [1.005**n for n in range(1, 256)]
_STEPS_BACK, _ANGLE_SHARES = (1, 2, 3, 5, 9), (0.7, 0.3, 0)  # the fallbacks, should a choice not be confirmed
_GIVE_WAY = 1.05  # the angles give up a little more variance than the lengths overdraw

Graded = tuple[Array, Mapping[str, Grade]]
"""The pair holds all the tolerances, and the grades of those that have one."""


class _Choice(NamedTuple):
    variance: float
    cost: float
    options: tuple[int, ...]


class Grading:
    def __init__(self, task: FreeTolerances) -> None:
        self.task = task
        lengths = [i for i, variable in enumerate(task.variables) if task.free[i] and variable.unit == "mm"]
        self.options = {i: self._allowed(task.variables[i]) for i in lengths}

    def _allowed(self, variable: Variable) -> list[Grade]:
        """Return the grades within a length's bounds, the finest first."""
        grades, terms = self.task.response.production.grades, variable.terms
        with blame(variable.name, self.task.subject.source.file):
            grades[0].check_size(variable.nominal)
            allowed = [grade for grade in grades if terms.least <= grade.half(variable.nominal) <= terms.greatest]
            if not allowed:
                raise InputError("has no ISO 286 grade between its least and greatest tolerance")
        return allowed

    def _graded(self, options: tuple[int, ...], others: Array) -> Graded:
        tolerances, grades = others.copy(), {}
        for (i, allowed), option in zip(self.options.items(), options, strict=True):
            variable = self.task.variables[i]
            tolerances[i], grades[variable.name] = allowed[option].half(variable.nominal), allowed[option]
        return tolerances, grades

    def finest(self, others: Array) -> Graded:
        """Return every length in its finest grade, and the other tolerances as given."""
        return self._graded((0,) * len(self.options), others)

    def _front(self, rates: Array) -> list[_Choice]:
        """Return the choices that no other beats in both variance and cost, by rising variance."""
        task, front = self.task, [_Choice(0.0, 0.0, ())]
        for i, allowed in self.options.items():
            halves = [float(grade.half(task.variables[i].nominal)) for grade in allowed]
            grown = sorted(
                _Choice(variance + rates[i] * half**2, cost + task.prices[i] / half**task.power, (*options, n))
                for variance, cost, options in front
                for n, half in enumerate(halves)
            )
            records = np.minimum.accumulate([choice.cost for choice in grown])
            front = [choice for choice, record in zip(grown, records, strict=True) if choice.cost <= record]
            front = front[:: math.ceil(len(front) / _MOST_CHOICES)]
        return front

    def candidates(self, continuous: Array, rates: Array) -> Iterator[Graded]:
        """Give the choices of grades to try, from the cheapest that may hold to the finest."""
        task, front = self.task, self._front(rates)
        variances, is_length = rates * continuous**2, np.isin(np.arange(len(rates)), list(self.options))
        # Where even the finest grades take more than the lengths' share, the angles give way.
        overdrawn = max(front[0].variance - variances[is_length].sum(), 0)
        spare = variances[task.free & ~is_length].sum() or 1
        others = task.rounded_down(continuous * math.sqrt(max(1 - _GIVE_WAY * overdrawn / spare, 0)))

        too_wide = bisect_left(front, True, key=lambda choice: not task.meets(self._graded(choice.options, others)[0]))
        if too_wide and (task.free & ~is_length).any():
            yield from self._with_slack_spent(front[too_wide - 1], others)
        for place in dict.fromkeys(max(too_wide - back, 0) for back in (*_STEPS_BACK, too_wide)):
            yield self._graded(front[place].options, others)
        for share in _ANGLE_SHARES:
            yield self.finest(task.rounded_down(share * others))

    def _with_slack_spent(self, choice: _Choice, others: Array) -> Iterator[Graded]:
        """Widen the angles' tolerances, which have no grades, to take up the yield that whole grades leave unused."""
        task = self.task

        def widened(factor: float) -> Graded:
            return self._graded(choice.options, task.rounded_down(np.minimum(factor * others, task.greatest)))

        too_wide = bisect_left(_WIDENINGS, True, key=lambda factor: not task.meets(widened(factor)[0]))
        return (widened(_WIDENINGS[too_wide - back]) for back in (1, 2) if too_wide >= back)
