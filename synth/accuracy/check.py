"""Judges a design by Kaposvári's procedure.

Inside its envelope it has a largest error D at x_m, and otherwise a usable range that ends at x₀.
"""

import math
from dataclasses import replace
from functools import cached_property

import numpy as np

from synth.accuracy.evidence import active_limits, equioscillates, error_peaks
from synth.accuracy.faults import RIGHT_ANGLE, arm_faults, motion_faults, reversals, sense_faults, spec_x
from synth.accuracy.layout import larger_than_dial, layout_faults
from synth.accuracy.pointer import best_offset
from synth.accuracy.result import Result
from synth.accuracy.result_parts import NominalCheck
from synth.accuracy.stroke import stroke_findings
from synth.accuracy.survey import Survey, highest_peaks
from synth.accuracy.usable_range import usable_reach
from synth.formula.expression import Array
from synth.model.design import Design
from synth.model.findings import Finding, failure, not_shown

_DIVERGED = 1e20  # a greater utilisation is taken as infinite


def check(design: Design) -> Result:
    return assess(design).result()


def assess(design: Design) -> "Assessment":
    survey = Survey(design)
    return Assessment(design, survey, _refine(survey))


class Assessment:
    """An assessment holds the verdict on a design, and works out the rest only if it is asked for."""

    def __init__(self, design: Design, survey: Survey, offset: float) -> None:
        self.design, self.spec, self.survey, self.offset = design, design.spec, survey, offset
        self.x, self.rows = survey.x, survey.rows
        self.share = survey.share(self.x, self.rows, offset)
        self.assembles = bool(np.isfinite(survey.deviation).all())
        largest = float(np.abs(self.share).max())
        self.utilisation = (math.inf if largest > _DIVERGED else largest) if self.assembles else None
        self.unbuildable = arm_faults(design) + sense_faults(self.spec, survey.sense) + stroke_findings(design)
        self.unbuildable += layout_faults(design)
        keeps_angle = bool(survey.pressure.max() <= self.spec.limits.greatest_pressure_angle)
        self.keeps_limits = self.assembles and keeps_angle and not self.unbuildable
        self.passes = self.keeps_limits and largest <= 1

    @cached_property
    def reach(self) -> float:
        """Return how far from the zero point the design can be used."""
        return self.spec.reach if self.passes else 0.0 if self.unbuildable else usable_reach(self.survey)

    def fails_within(self, reach: float) -> bool:
        """Return whether the samples in hand already show a shorter usable range, which spares finding its end."""
        inside = np.abs(self.x - self.spec.zero) < reach
        return not self.spec.floating and bool((np.abs(self.share[inside]) > 1).any())

    def worst_points(self, reach: float, count: int = 6) -> Array:
        """Return the x of the error's highest peaks and of the largest pressure angle, within the reach."""
        inside = np.abs(self.x - self.spec.zero) <= reach
        x, size = self.x[inside], np.nan_to_num(np.abs(self.share[inside]), nan=np.inf)
        steepest = np.argmax(np.nan_to_num(self.rows[1:, inside], nan=np.inf).max(axis=0))
        return x[np.append(np.resize(highest_peaks(size, count), count), steepest)]

    def result(self) -> Result:
        spec, design, envelope = self.spec, self.design, self.spec.envelope
        limited = np.isfinite(envelope(self.x))
        error = self.survey.error(self.x, self.rows, 0.0 if spec.sliding_band else self.offset)[limited]
        error /= envelope.unit_size
        x, rows, share = self._in_use()
        peaks = error_peaks(x, share)
        nominal = NominalCheck(
            findings=(*self._reasons(), *_against_scale(design, x, rows[0]), *larger_than_dial(design)),
            utilisation=self.utilisation,
            max_error=float(np.abs(error).max()) if self.assembles else None,
            x_m=_place_of_largest(self.x[limited], np.abs(error)) if self.assembles else None,
            x0=spec.far_end if self.passes else spec.usable_end(self.reach),
            usable=self.passes or (self.reach > 0 and self.reach >= (spec.limits.least_range or 0)),
            keeps_limits=self.keeps_limits,
            sense="rising" if self.survey.sense * (spec.scale.direction or 1) > 0 else "falling",
            pointer_offset=0.0 - self.offset,
            error_spread=float(np.ptp(error)) if self.assembles else None,
            pressure_angle=min(float(self.rows[1:].max()), RIGHT_ANGLE) if self.assembles else None,
            peaks=peaks,
            equioscillates=equioscillates(design, peaks),
            limits_reached=active_limits(design, rows[1:].max(axis=1)),
        )
        units = {"error_unit": envelope.unit, "x_unit": spec.unit}
        return Result(chain=design.chain, design=design, nominal=nominal, remarks=spec.source.findings, **units)

    def _in_use(self) -> tuple[Array, Array, Array]:
        """Return x, the samples and the error's share of the envelope, over the usable range, if there is one."""
        spec, survey = self.spec, self.survey
        if self.passes or not self.reach:
            return self.x, self.rows, self.share
        edges = np.clip(spec.zero + np.array([-self.reach, self.reach]), spec.low, spec.high)
        survey.add(edges, survey.sample(edges))
        used = (survey.x >= edges[0]) & (survey.x <= edges[1])
        x, rows = survey.x[used], survey.rows[:, used]
        return x, rows, survey.share(x, rows, best_offset(spec, x, rows[0]) if spec.floating else 0.0)

    def _reasons(self) -> list[Finding]:
        spec, reasons = self.spec, list(self.unbuildable)
        if not self.keeps_limits:
            reasons += motion_faults(self.design, self.x, self.rows[1:])
        if (outside := self.x[np.abs(self.share) > 1]).size:
            # Where both sides fail alike, the upper one is named, as it is by x₀.
            distance = np.abs(outside - spec.zero) * np.where(outside < spec.zero, 1 + 1e-6, 1)
            reasons.append(failure("envelope", self._leaves_envelope(outside[distance.argmin()]), key="envelope"))
        if self.utilisation == math.inf and any(closed_at != spec.zero for closed_at in spec.envelope.pinches):
            text = "the envelope has no width at a reading where the pointer is not set; see scale.zero"
            reasons.append(failure("closed-envelope", text, key="scale.zero"))
        if not self.passes and 0 < self.reach < (spec.limits.least_range or 0):
            text = f"unusable: its range is shorter than limits.least_range, {spec.limits.least_range:g}"
            reasons.append(failure("short-range", text, key="limits.least_range"))
        if not self.passes and not reasons:
            reasons.append(not_shown("no-value", "the error has no value in a part of the range"))
        return reasons

    def _leaves_envelope(self, first: float) -> str:
        """Say where the error leaves the envelope.

        `first` is the failing sample nearest to the zero point. The usable range ends there, or at a limit.
        """
        spec = self.spec
        nearer = np.abs(self.x - spec.zero) <= abs(first - spec.zero)
        if self.unbuildable or not (self.rows[1:, nearer] <= spec.limits.greatest_pressure_angle).all():
            return f"the error is outside the envelope at {spec_x(spec, first)}"
        end = spec.zero + (-self.reach if first < spec.zero else self.reach)
        return f"the error leaves the envelope at {spec_x(spec, np.clip(end, spec.low, spec.high))}"


def _against_scale(design: Design, x: Array, deviation: Array) -> list[Finding]:
    """Warn where the output turns back, unless the scale itself does so or is constant."""
    scale = design.spec.scale
    if scale.direction < 0:
        return reversals(Design(replace(design.spec, stated_scale=-scale), design.stages), x, -deviation)
    return reversals(design, x, deviation) if scale.direction else []


def _refine(survey: Survey) -> float:
    """Find every peak, and return the pointer's offset, on which the peaks depend in turn."""
    spec = survey.spec
    offset = best_offset(spec, survey.x, survey.deviation) if spec.floating else 0.0

    def heights(x: Array, rows: Array) -> list[Array]:
        error = survey.error(x, rows, offset)
        h = spec.envelope(x)
        with np.errstate(all="ignore"):
            share = np.where(
                h > 0, np.abs(error - spec.envelope.middle(x) if spec.envelope.uneven else error) / h, error * 0
            )
        return [share, error / spec.envelope.unit_size, -error / spec.envelope.unit_size, *rows[1:]]

    survey.refine(heights)
    if spec.floating:
        offset = best_offset(spec, survey.x, survey.deviation)
        survey.refine(heights)
    return offset


def _place_of_largest(x: Array, size: Array) -> float:
    """Return the x of the largest size: of two mirrored peaks the later, and for a peak at an end the end itself."""
    size = np.nan_to_num(size)
    rivals = x[size >= size.max() * (1 - 1e-9)]
    return float(rivals[0] if rivals[-1] - rivals[0] < 1e-7 * (x[-1] - x[0]) and rivals[-1] < x[-1] else rivals[-1])
