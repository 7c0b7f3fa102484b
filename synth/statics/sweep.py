"""Finds the peaks of force and pressure angle that lie between the positions shown, by refining a grid."""

import itertools
import math

import numpy as np

from synth.accuracy.error import pose
from synth.accuracy.faults import motion_faults, spec_x, steepest_place
from synth.accuracy.survey import highest_peaks
from synth.errors import InputError
from synth.formula.expression import Array
from synth.model.findings import Figure, Finding, not_shown, warning
from synth.model.spec import DEAD_POINT, Spec
from synth.statics.loaded import LoadedDesign

_NEAR_DEAD_POINT = math.radians(80)
_POINTS, _EVEN_POSITIONS, _PEAKS, _ZOOMS, _ZOOM_POINTS = 2001, 33, 8, 3, 65
_MISSED = 1.01  # a force this many times the greatest one shown gets a warning


class Sweep:
    """A sweep samples the forces and pressure angles over the range. It refuses a linkage that cannot close."""

    def __init__(self, loaded: LoadedDesign) -> None:
        self.loaded, self.design, self.spec = loaded, loaded.design, loaded.spec
        x = np.linspace(self.spec.low, self.spec.high, _POINTS)
        for _ in range(_ZOOMS):
            peaks = _highest(pose(self.design, x).pressure.max(axis=0))
            left, right = x.take([peaks - 1, peaks + 1], mode="clip")
            x = np.union1d(x, np.linspace(left, right, _ZOOM_POINTS))
        at = pose(self.design, x)
        self.faults = motion_faults(self.design, x, at.pressure)
        if np.isnan(at.output).any():
            raise InputError(f"the linkage cannot close: {self.faults[0].text()}", "stage")
        self.x, self.pressure, self.forces = x, at.pressure, loaded.nominal(x)[:-1]
        self.near_dead_point = bool(at.pressure.max() > _NEAR_DEAD_POINT)

    def peaks(self) -> Array:
        """Return the x where a force or the pressure angle peaks, among even steps that show where the scatter does."""
        peaks = np.concatenate([_highest(row) for row in (*self.forces, *self.pressure)])
        return np.union1d(self.x[peaks], np.linspace(self.spec.low, self.spec.high, _EVEN_POSITIONS))

    def findings(self, shown: Array, allowed: float | None) -> list[Finding]:
        """Return what to know about the forces, given the positions that are `shown` and the `allowed` force."""
        findings = self._dead_points()
        greatest = np.nan_to_num(self.forces, nan=np.inf).max(axis=0)
        if not self.near_dead_point and greatest.max() > _MISSED * self.loaded.nominal(shown)[:-1].max():
            where = spec_x(self.spec, self.x[greatest.argmax()])
            wording = Figure(greatest.max(), "N", 5), f" at {where}, lies between the positions shown"
            findings.append(warning("peak-not-shown", "the greatest force, ", *wording))
        return findings + ([] if allowed is None else self.shared_shafts(allowed))

    def _dead_points(self) -> list[Finding]:
        findings = []
        for number, angle in enumerate(self.pressure, 1):
            steep = self.x[angle > _NEAR_DEAD_POINT]
            if steep.size:
                state = "passes" if angle.max() >= DEAD_POINT else "comes near"
                place = steepest_place(self.design, number - 1, self.x, angle)
                text = (
                    f"stage {number} {state} a dead point, where forces grow without bound, at "
                    f"{spec_x(self.spec, place)}: the pressure angle is over "
                    f"{math.degrees(_NEAR_DEAD_POINT):.0f}° {x_span(self.spec, steep)}"
                )
                findings.append(warning("dead-point", text))
        return findings

    def shared_shafts(self, allowed: float) -> list[Finding]:
        """Return a doubt for each shared shaft whose bearing may carry more than is allowed.

        A design does not say at what angle two levers sit on their shaft, so their forces may add up in full.
        """
        findings = []
        for i, (before, after) in enumerate(itertools.pairwise(self.loaded.joints)):
            both = (self.forces[i] + self.forces[i + 1]).max()
            if before.stage != after.stage and both > allowed:
                shaft = f"stages {before.stage} and {after.stage} share a shaft, whose bearing carries up to "
                doubt = ", more than is allowed, depending on how the two levers are set on it"
                findings.append(not_shown("shared-shaft", shaft, Figure(both, "N", 5), doubt, key="load.allowed"))
        return findings


def _highest(values: Array) -> Array:
    return highest_peaks(np.nan_to_num(values, nan=np.finfo(float).max), _PEAKS)


def x_span(spec: Spec, x: Array) -> str:
    if x.min() == x.max():
        return f"at {spec_x(spec, x[0])}"
    return f"between x = {x.min():.5g} and {x.max():.5g} {spec.unit}".strip()
