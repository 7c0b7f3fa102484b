"""This module gives a built unit whose dimensions are not known: its pointer's deviation, for any guess at them."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from synth.accuracy.error import sense_of
from synth.calibration.refitting import change_key, refitted
from synth.formula.expression import Array, Program, substitute
from synth.model.built.adjusters import Adjuster
from synth.model.built.built_unit import as_built, tolerance_of
from synth.model.design import Design
from synth.scatter.laws import JointLaw, cumulants

_STEP = 1e-3  # standard deviations, for a difference quotient
_AS_MADE = 0.001  # of an adjuster's reach: how far it stands from the nominal, if no tolerance says


class Unit:
    """A guess has a row for each variable and then each adjuster, in standard deviations from what is expected.

    Several guesses stand side by side, as columns.
    """

    def __init__(self, design: Design) -> None:
        self.spec = spec = design.spec
        self._built = built = as_built(design)
        self.adjusters: Sequence[Adjuster] = built.adjustment.adjusters if built.adjustment else ()
        self._joint = joint = JointLaw(built.variables, {})
        self.names = [*joint.names, *(adjuster.key for adjuster in self.adjusters)]
        self.first_adjuster = joint.size
        self._mean = np.r_[joint.mean, np.zeros(len(self.adjusters))]
        self.std = np.r_[joint.std, [_setting_scatter(design, adjuster) for adjuster in self.adjusters]]
        output, stages = refitted(design, built, self.adjusters)
        self._pointer = Program([sense_of(design) * spec.gear * output])
        pairs = list(zip(design.stages, stages, strict=True))
        self._angles = Program([substitute(n, values) for s, values in pairs for n in s.mechanism.pressure_angles])
        given = spec.given.on(design.mechanisms)
        self._arms = Program(
            [
                substitute(arm, values)
                for place, (stage, values) in enumerate(pairs)
                for name, arm in stage.mechanism.arms.items()
                if name not in given.free_arms(place, stage.mechanism)
            ]
        )

    def _values(self, guess: Array, x: Array, changes: Array | None) -> dict[str, Any]:
        values = self._mean[:, None] + self.std[:, None] * guess
        inputs = {name: value[:, None] for name, value in self._built.at(x).items()}
        moves = np.zeros((len(self.adjusters), 1)) if changes is None else changes
        inputs |= dict(zip(map(change_key, self.adjusters), moves, strict=True))
        return self._joint.constants | dict(zip(self.names, values, strict=True)) | inputs

    def deviation(self, guess: Array, x: Array, changes: Array | None = None) -> Array:
        """Return the deviation by position and column, with the pointer true at the zero point.

        The columns are those of the guesses, or of the `changes` to the adjusters. It is NaN where the chain does not
        assemble.
        """
        deviation = self._pointer(self._values(guess, x, changes))[0] - self.spec.scale(x)[:, None]
        return np.broadcast_to(deviation, (len(x), max(guess.shape[1], 1 if changes is None else changes.shape[1])))

    def linearised(self, guess: Array, x: Array, changes: Array | None = None) -> tuple[Array, Array]:
        """Return the deviation for one guess, and its slopes by position and entry of the guess."""
        deviations = self.deviation(guess[:, None] + _STEP * np.eye(len(guess), len(guess) + 1, 1), x, changes)
        return deviations[:, 0], (deviations[:, 1:] - deviations[:, :1]) / _STEP

    def pressure_angle(self, guess: Array, x: Array, changes: Array) -> Array:
        """Return the largest pressure angle of any stage, for one guess and each column of changes."""
        shape, values = (len(x), changes.shape[1]), self._values(guess[:, None], x, changes)
        angles = [np.broadcast_to(np.abs(angle), shape) for angle in self._angles(values)]
        return np.max([np.zeros(shape), *angles], axis=(0, 1))

    def arms(self, guess: Array, changes: Array) -> Array:
        """Return the arms that the arm limit binds, for one guess, by arm and column of changes."""
        arms, columns = self._arms(self._values(guess[:, None], np.array([self.spec.zero]), changes)), changes.shape[1]
        return np.array([np.broadcast_to(arm, columns) for arm in arms]).reshape(-1, columns)

    def settings(self, guess: Array) -> Array:
        """Return where the adjusters stand, from the nominal, in mm and radians."""
        return (self.std * guess)[self.first_adjuster :]


def _setting_scatter(design: Design, adjuster: Adjuster) -> float:
    """Return the standard deviation of an adjuster's place, which is where it was made until someone moves it."""
    stage = design.stages[adjuster.stage - 1]
    variance = sum(
        cumulants(tolerance.law(stage.values[name]))[1]
        for name in adjuster.direction
        if not adjuster.bought and (tolerance := tolerance_of(stage, name, design.spec.production, adjuster.stage))
    )
    return math.sqrt(variance) or _AS_MADE * adjuster.reach
