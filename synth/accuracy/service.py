"""The check of a design with exact dimensions in service: over its range of temperature, rising and falling."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from synth.accuracy.check import Assessment, assess
from synth.accuracy.faults import spec_x
from synth.accuracy.result import Result
from synth.accuracy.result_parts import ServiceCheck
from synth.accuracy.survey import Survey
from synth.formula.expression import Array, Program
from synth.model.built.built_unit import Built
from synth.model.built.expansion import input_place
from synth.model.built.friction import has_known_forces
from synth.model.built.in_service import in_service, nominal_stages, service_inputs, spring_load
from synth.model.built.sources import inputs_at
from synth.model.design import Design, FrozenDict
from synth.model.findings import Figure, Finding, failure, not_shown
from synth.model.kinematics.mechanism import numbered, passes_force
from synth.model.service import FALLING, RISING, Condition

_ROUNDING = 1e-13  # of the swing
_STEPS_BETWEEN = 3
"""Each side of the reference is read at so many temperatures, in case the error curves with the temperature."""


class ServiceCurves(Survey):
    """A design's deviations in service, with a row for each condition, on a grid that holds all their peaks."""

    def __init__(self, design: Design, nominal: Assessment | None = None, built: Built | None = None) -> None:
        """`nominal` is the design's check in theory, and `built` its built unit, if those are at hand."""
        self.design, self.spec = design, design.spec
        nominal, spec = nominal or assess(design), design.spec
        self.sense, self.offset = nominal.survey.sense, nominal.offset
        model = built.service if built else in_service(design, nominal_stages(design))
        self._exact = built.exact if built else {}
        self._output, self._forces = Program([model.output]), Program([model.effort, model.loss])
        ends = spec.service.temperature.deciding
        steps = np.unique([*ends, *np.linspace(ends[:-1], ends[1:], _STEPS_BETWEEN).ravel()])
        self.conditions = [Condition(float(step), way) for step in steps for way in spec.directions]
        self.x = nominal.x
        self.rows = self.sample(self.x)
        self.refine(lambda x, rows: [side * row for row in self._shares(x, rows) for side in (1, -1)])

    def sample(self, x: Array) -> Array:
        return self.deviations(x, self.conditions)

    def deviations(self, x: Array, conditions: Sequence[Condition]) -> Array:
        """Return the pointer's deviation from its mark, by condition and then as x runs."""
        output = self._output(self._exact | inputs_at(self.spec, x) | service_inputs(self.spec, x, conditions))[0]
        deviation = self.sense * self.spec.gear * output - self.spec.scale(x)
        # An envelope may close at the zero point, where rounding alone would then fail the design.
        deviation = np.where(np.abs(deviation) < _ROUNDING * self.spec.scale.swing, 0.0, deviation)
        return np.broadcast_to(deviation, (len(conditions), *x.shape))

    def errors(self, x: Array, conditions: Sequence[Condition]) -> Array:
        """Return the error in the envelope's unit, by condition and position."""
        turn = self.spec.turn_and_slide(self.offset)[0]
        return self.spec.error(x, self.deviations(x, conditions) - turn) / self.spec.envelope.unit_size

    def _shares(self, x: Array, rows: Array) -> Array:
        kelvins = np.reshape([condition.kelvins for condition in self.conditions], (-1, *[1] * x.ndim))
        return self.spec.share(x, self.spec.offset_error(x, rows, self.offset), kelvins)

    @cached_property
    def shares(self) -> Array:
        """These are the signed shares of the envelope, by condition and position."""
        shares = self._shares(self.x, self.rows)
        if not self.spec.envelope.spread:
            return shares
        # Only the spread counts, and a dial indicator is zeroed afresh at each temperature.
        return shares - np.array([[self.middles[condition.kelvins]] for condition in self.conditions])

    @cached_property
    def middles(self) -> dict[float, float]:
        """This is the share halfway between the greatest and the least, by the step from the reference temperature."""
        ways = len(self.spec.directions)
        by_temperature = self._shares(self.x, self.rows).reshape(-1, ways * len(self.x))
        middles = (by_temperature.max(axis=1) + by_temperature.min(axis=1)) / 2
        return dict(zip((condition.kelvins for condition in self.conditions[::ways]), middles.tolist(), strict=True))

    @cached_property
    def hysteresis(self) -> Array:
        """This is the falling less the rising reading at each x, in the envelope's unit."""
        rising, falling = self.errors(self.x, [Condition(0, RISING), Condition(0, FALLING)])
        return (falling - rising) * (self.spec.scale.direction or 1)

    def forces(self, x: Array) -> tuple[Array, Array]:
        """Return the input's force in N, or torque in N·mm, as the reading rises and as it falls."""
        effort, loss = self._forces(self._exact | inputs_at(self.spec, x) | service_inputs(self.spec, x, [Condition()]))
        return effort * (1 + loss) + 0 * x, effort * (1 - loss) + 0 * x


def with_service(result: Result, nominal: Assessment | None = None, built: Built | None = None) -> Result:
    """Add the verdict in service, if the spec states any. The other arguments are as for `ServiceCurves`."""
    design = result.design
    if design is None or not design.spec.service.stated or result.utilisation is None:
        return result
    return replace(result, service=service_check(design, nominal, built))


def service_check(design: Design, nominal: Assessment | None = None, built: Built | None = None) -> ServiceCheck:
    """Return the figures and the findings of a design that assembles, with exact dimensions, in service."""
    nominal = nominal or assess(design)
    curves, service = ServiceCurves(design, nominal, built), design.spec.service
    sizes = np.nan_to_num(np.abs(curves.shares), nan=math.inf, posinf=math.inf)
    findings = _unknowns(design)
    if sizes.max() > 1 and (nominal.utilisation or 0) <= 1:
        findings.append(_outside(curves, sizes))
    hysteresis = float(np.abs(curves.hysteresis).max()) if service.lags else None
    forces = None
    if service.spring:
        rising, falling = curves.forces(curves.x)
        findings += _spring_faults(curves, rising, falling)
        ends = {"rising": rising, "falling": falling}
        forces = FrozenDict({way: (float(force.min()), float(force.max())) for way, force in ends.items()})
    chosen = {name: share for name, share in design.expansions.items() if name in service.temperature.compensate}
    return ServiceCheck(
        findings=(*findings, *_hysteresis_faults(curves)),
        service_utilisation=float(sizes.max()),
        hysteresis=hysteresis,
        measuring_force=forces if passes_force(design.mechanisms) and not service.stiffness else None,
        compensation=FrozenDict(chosen) or None,
    )


def _outside(curves: ServiceCurves, sizes: Array) -> Finding:
    spec, temperature = curves.spec, curves.spec.service.temperature
    worst, place = np.unravel_index(sizes.argmax(), sizes.shape)
    kelvins, direction = curves.conditions[worst]
    where = spec_x(spec, curves.x[place]) + {RISING: ", rising", FALLING: ", falling", 0: ""}[direction]
    where += f", at {temperature.reference + kelvins:.4g} °C" * temperature.varies
    if np.isnan(curves.rows[worst, place]):
        return failure("service", f"in service it does not assemble at {where}", key="temperature.range")
    text = f"in service the error takes {100 * sizes.max():.4g} % of the envelope at {where}"
    return failure("service", text, key="temperature.range" if kelvins else "envelope")


def _hysteresis_faults(curves: ServiceCurves) -> list[Finding]:
    envelope = curves.spec.envelope
    if not (curves.spec.service.lags and envelope.hysteresis):
        return []
    largest, limit = np.abs(curves.hysteresis).max(), envelope.hysteresis / envelope.unit_size
    text = f"its hysteresis is {largest:.4g} {envelope.unit}, and {envelope.label} allows {limit:.4g} {envelope.unit}"
    return [] if largest <= limit else [failure("hysteresis", text, key="envelope.class")]


def _spring_faults(curves: ServiceCurves, rising: Array, falling: Array) -> list[Finding]:
    spec, x, findings = curves.spec, curves.x, []
    if (slack := x[spring_load(spec, x) <= 0]).size:
        where = spec_x(spec, slack[np.abs(slack - spec.zero).argmin()])
        text = f"the spring goes slack at {where}, so that it no longer keeps the contacts closed"
        findings.append(failure("slack-spring", text, key="spring"))
    if (locked := x[~(falling >= 0)]).size:
        text = f"friction locks the chain at {spec_x(spec, locked[0])}: the spring cannot bring the pointer back"
        findings.append(failure("locked", text, key="friction.coefficient"))
    allowed = spec.envelope.measuring_force
    if allowed and spec.takes == "length" and rising.max() > allowed:
        wording = "its measuring force reaches ", Figure(rising.max(), "N", 4), f", and {spec.envelope.label} allows "
        findings.append(failure("measuring-force", *wording, Figure(allowed, "N", 4), key="spring"))
    return findings


def _unknowns(design: Design) -> list[Finding]:
    """Return a finding for each stage whose file lacks what its friction or its drift depends on."""
    service, expansions, findings = design.spec.service, design.expansions, []
    load = design.spec.load
    if service.spring and design.spec.envelope.measuring_force and (load.torque or load.thrust or load.forces):
        text = "the measuring force is reckoned under the spring alone, and [load] adds to it; add that to the spring's"
        findings.append(not_shown("measuring-force", text, key="load"))
    if service.spring and design.spec.envelope.measuring_force and not passes_force(design.mechanisms):
        text = "the spring's load does not reach the input, so the measuring force that the class limits is not known"
        findings.append(not_shown("measuring-force", text, key="spring"))
    for number, mechanism in enumerate(design.mechanisms, 1):
        stage = f"stage {number}, '{mechanism.name}',"
        if service.friction and not has_known_forces(mechanism):
            text = f"the forces in the joints of {stage} are not known, and so neither is their friction"
            findings.append(not_shown("unknown-friction", text, key="friction"))
        mixed = any(expansions[numbered(name, number)] != service.temperature.frame for name in mechanism.lengths)
        if service.temperature.varies and mixed and mechanism.takes == "length" and input_place(mechanism) is None:
            text = f"{stage} has no [points], so the drift of its zero with the temperature is not known"
            findings.append(not_shown("unknown-drift", text, key="temperature.expansion"))
    return findings
