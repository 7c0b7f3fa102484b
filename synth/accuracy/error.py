"""Works out a design's kinematics: each stage's motion and pressure angle, and the pointer's error Dy."""

from dataclasses import dataclass

import numpy as np

from synth.formula.expression import Array
from synth.model.curves.characteristic import NEAR_ZERO
from synth.model.design import Design, Stage
from synth.model.kinematics.mechanism import DRIVE

_PROBES = np.concatenate([np.geomspace(1e-4, 0.1, 13), np.linspace(0.15, 1, 18)])


@dataclass(frozen=True)
class Pose:
    """A pose holds a chain's state at many values of x. Where the chain does not assemble, the values are NaN."""

    motions: list[Array]
    """The first motion is the input's travel, and the others are each stage's turn from the zero point."""
    pressure: Array
    """Each stage has a row of pressure angles γ."""

    @property
    def output(self) -> Array:
        return self.motions[-1]


def pose(design: Design, x: Array) -> Pose:
    spec = design.spec
    motions = [spec.travel(x)]
    pressure = np.zeros((len(design.stages), *x.shape))
    closes = spec.stated_envelope is not None and spec.envelope.pinches.size > 0
    near = (np.abs(motions[0]) < NEAR_ZERO * abs(spec.travel.total)) & (motions[0] != 0) if closes else None
    for place, stage in enumerate(design.stages):
        drive = motions[-1]
        motion, *angles = stage.mechanism.kinematics({**stage.values, DRIVE: drive})
        if near is not None and near.any():
            # β(α₀ + u) − β(α₀) has no digits left as u vanishes, and ±m·x needs them.
            small = drive[near] * stage.mechanism.ratio({**stage.values, DRIVE: drive[near] / 2})[0]
            motion = motion.copy()
            motion[near] = np.where(np.abs(small - motion[near]) < _rounding(stage), small, motion[near])
        for angle in angles:
            np.maximum(pressure[place], np.abs(angle), out=pressure[place])
        motions.append(np.where(np.isfinite(motion + pressure[place]), motion, np.nan))
    return Pose(motions, pressure)


def _rounding(stage: Stage) -> float:
    """Return how far floating-point rounding may take a stage's output. A length's grows with the stage."""
    lengths = (
        stage.dimensions if stage.mechanism.bought else stage.mechanism.lengths * (stage.mechanism.gives == "length")
    )
    return 1e-14 * (1 + sum(abs(stage.dimensions[name]) for name in lengths))


def ratio(design: Design, x: Array) -> Array:
    """Return the speed of the chain's output over that of its input."""
    product = np.ones(x.shape)
    for stage, drive in zip(design.stages, pose(design, x).motions, strict=False):
        product = product * stage.mechanism.ratio({**stage.values, DRIVE: drive})[0]
    return product


def sense_of(design: Design) -> int:
    """Return 1 if the output follows the scale and −1 if its negative does: whichever is better while it assembles."""
    spec = design.spec
    if spec.fixed_sense:
        return spec.fixed_sense
    x = np.clip(spec.zero + np.outer([-spec.reach, spec.reach], _PROBES), spec.low, spec.high)
    output = pose(design, x).output
    agreement = output * spec.scale(x)
    overall = -1 if np.nansum(agreement) < 0 else 1
    if spec.stated_envelope is None or not (overall * agreement < 0).any():
        return overall
    # The output turns back. What it does beyond its usable range must not cost it that range.
    least, most = spec.band(x, 2.0 if spec.floating else 1.0)

    def probes_passed(sense: int) -> int:
        error = deviation(design, sense, x, output)
        return int(np.logical_and.accumulate(((error >= least) & (error <= most)).all(axis=0)).sum())

    return max((overall, -overall), key=probes_passed)


def deviation(design: Design, sense: int, x: Array, output: Array) -> Array:
    """Return the pointer's error Dy in radians or mm, with the pointer set at the zero point."""
    return sense * design.spec.gear * output - design.spec.scale(x)


def share_of(error: Array, half_width: Array) -> Array:
    """Return the signed share of the envelope that an error uses. No error uses none, even of a closed envelope."""
    with np.errstate(all="ignore"):
        return np.where(error == 0, 0.0, error / half_width)
