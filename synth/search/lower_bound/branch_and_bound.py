"""Branch and bound over all the designs of one chain that a spec allows."""

import itertools
import math
import time
from dataclasses import dataclass, replace

import numpy as np

from synth.accuracy.check import Assessment, assess
from synth.candidates.family import Family
from synth.formula.expression import Array
from synth.model.design import Design
from synth.model.kinematics.mechanism import Chain
from synth.model.spec import ARM_SLACK, Spec
from synth.search.finalists import FULL_POLISH, STRICT_PENALTY, least_error
from synth.search.lower_bound.bounding import Bounder
from synth.search.lower_bound.boxes import Boxes
from synth.search.polish.minimax import polish
from synth.search.polish.objective import Objective
from synth.search.polish.pool import Pool

GAP = 0.01
"""A design counts as proved best if its utilisation is within this share of the lower bound."""
_AIM = 1 / (1 + 0.98 * GAP)
_EXACT = 1e-9
"""A utilisation under this is rounding, and no design can be better by anything that counts."""
_NO_DESIGN = 1e3
"""Where no design keeps the limits, the prover aims at this utilisation."""
_CHUNK, _ROUND = 384, 6144
"""This many boxes share one array, and this many of the lowest are taken from the queue at once."""
_MOST_BOXES = 2_000_000
_NODES, _MOST_NODES = 5, 80
_OFF_THE_POLE = 1e-7
"""A lever's start angle stays this far inside its range, at whose ends a tangent has no value."""
_NARROWEST = 1e-13
_SHRINK, _SHRINKS = 0.97, 100


@dataclass(frozen=True)
class Bound:
    """The outcome of the proof for one chain."""

    lower_bound: float
    better: Design | None
    """The prover met this design, which is better than the one that it was handed."""
    boxes: int
    finished: bool


def can_bound(spec: Spec) -> bool:
    """Say whether the prover has a box for the pointer's offset, where that is free."""
    if not spec.floating:
        return True
    limited = bool(np.isfinite(spec.envelope(np.array([spec.zero]))[0]))
    return limited and (spec.scale.linear or not spec.sliding_band)


def lower_bound(spec: Spec, chain: Chain, known: float | None, peaks: Array, seconds: float) -> Bound:
    """Prove how small the utilisation of a chain can be, within the spec's limits and its `[given]`.

    `known` is the least utilisation of any design that is known, and `peaks` the x at which its error peaks. After so
    many `seconds` the result is the bound that has been reached.
    """
    return _Prover(spec, chain, known, peaks).run(time.monotonic() + seconds)


class _Prover:
    def __init__(self, spec: Spec, chain: Chain, known: float | None, peaks: Array) -> None:
        self.spec, self.family = spec, Family(spec, [chain], replace(spec.limits, stroke=None))
        self.objective = Objective(self.family, 4 * self.family.size + _NODES, penalty=STRICT_PENALTY)
        self.least = _NO_DESIGN if known is None else known
        self.better: Design | None = None
        self.x = self.objective.grid(np.array([spec.reach]))[:, 0]
        self.targets: set[float] = set()
        self._aim(peaks)

    def _aim(self, peaks: Array) -> None:
        if self.objective.folded:
            peaks = self.spec.zero + np.abs(peaks - self.spec.zero)
        if len(self.x) < _MOST_NODES:
            apart = np.abs(peaks[:, None] - self.x).min(axis=1) > 1e-3 * self.spec.span
            self.x = np.union1d(self.x, np.clip(peaks[apart], self.spec.low, self.spec.high))
        self.bounder = Bounder(self.family, self.x, _AIM * self.least)
        self.targets.add(self.bounder.target)

    def run(self, deadline: float) -> Bound:
        queue, count, stuck = self._whole_space(), 0, math.inf
        while len(queue) and self.least > _EXACT and time.monotonic() < deadline and len(queue) < _MOST_BOXES:
            order = np.argpartition(queue.bound, _ROUND) if len(queue) > _ROUND else np.arange(len(queue))
            lowest, parts = queue[order[:_ROUND]], [queue[order[_ROUND:]]]
            for first in range(0, len(lowest), _CHUNK):
                boxes = lowest[first : first + _CHUNK]
                outcome = self.bounder(boxes)
                self._try_centres(boxes, outcome.centre_share)
                left, cut = outcome.boxes[outcome.alive], outcome.cut[outcome.alive]
                too_narrow = left.radius[cut, np.arange(len(cut))] < _NARROWEST
                stuck = min(stuck, left.bound[too_narrow].min(initial=math.inf))
                parts.append(left[~too_narrow].halved(cut[~too_narrow]))
            queue, count = Boxes.joined(parts), count + len(lowest)
            queue = queue[queue.bound < self.bounder.target]
        reached = min(stuck, queue.bound.min(initial=math.inf))
        return Bound(self._at_every_level(reached), self.better, count, reached >= self.bounder.target)

    def _whole_space(self) -> Boxes:
        """Return one box for each branch of each linkage, and for each sense in which the output may move."""
        spec, family = self.spec, self.family
        slack = (
            2 * ARM_SLACK / spec.limits.arm[0] * (family.role[:, 0] == "arm") * (family.high[:, 0] > family.low[:, 0])
        )
        slack -= _OFF_THE_POLE * (family.role[:, 0] == "start")
        least, most = spec.band(np.array([spec.zero]), self.bounder.target)
        offsets = (-most[0], -least[0]) if spec.floating else (0.0, 0.0)
        choices = [
            [(-1, -1), (1, 1)] if role == "branch" else [(low, high)]
            for role, low, high in zip(
                family.role[:, 0], family.low[:, 0] - slack, family.high[:, 0] + slack, strict=True
            )
        ]
        senses = {"rising": [1], "falling": [-1], "either": [1, -1]}[spec.search.sense]
        ends = np.array(list(itertools.product(*choices, [offsets], [(sense, sense) for sense in senses])), float)
        return Boxes(ends[..., 0].T, ends[..., 1].T, np.zeros(len(ends)))

    def _try_centres(self, boxes: Boxes, shares: Array) -> None:
        """Polish a centre that beats the target on the grid: it is a better design, or the grid misses a peak."""
        best = int(shares.argmin())
        if not shares[best] < 1:
            return
        family, centre = self.family, boxes.centre[:, best]
        point = np.append(np.clip(centre[: family.size], family.low[:, 0], family.high[:, 0]), centre[-2])
        start = Pool.of(np.zeros(1, int), point[: family.size + self.objective.floating, None])
        finalists = least_error(self.objective, polish(self.objective, start, FULL_POLISH))
        tried = [assess(family.design(0, point)), *(finalist.assessment for finalist in finalists.values())]
        for assessment in tried:
            self._enter(assessment)
        self._aim(np.concatenate([assessment.worst_points(self.spec.reach, family.size + 2) for assessment in tried]))

    def _enter(self, assessment: Assessment) -> None:
        steepest = assessment.survey.pressure.max()
        if assessment.assembles and steepest <= self.spec.limits.greatest_pressure_angle:
            utilisation = assessment.utilisation or 0.0
            if utilisation < self.least * (1 - 1e-4):
                # One that breaks a limit which the boxes know nothing of still caps what they can prove.
                self.least, self.better = utilisation, assessment.design if assessment.keeps_limits else self.better

    def _at_every_level(self, reached: float) -> float:
        """Return the bound. One that fell short of the target was measured against the target's band, and may shrink.

        On a curved scale, the band of half the utilisation is not quite half as wide.
        """
        target = self.bounder.target
        if reached >= target or self.least <= _EXACT:
            return target if self.least > _EXACT else 0.0
        level = reached
        for _ in range(_SHRINKS):
            if all(self._narrower(level, reached / aimed, aimed) for aimed in self.targets):
                return level
            level *= _SHRINK
        return 0.0

    def _narrower(self, level: float, share: float, target: float) -> bool:
        """Say whether the band of this `level` lies within that `share` of the target's band."""
        if self.spec.scale.linear or self.spec.envelope.on == "output":
            return True
        (low, high), (least, most) = self.spec.band(self.x, level), self.spec.band(self.x, target)
        with np.errstate(invalid="ignore"):
            middle, half = (most + least) / 2, share * (most - least) / 2
            return not ((low < middle - half) | (high > middle + half)).any()
