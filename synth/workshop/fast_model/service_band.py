"""What the temperature, the hysteresis and the friction do to the output of many candidates, to first order."""

from dataclasses import dataclass
from functools import lru_cache, partial, reduce

import numpy as np

from synth.candidates.family import Batch
from synth.candidates.space import StageSpace
from synth.formula.derivative import derivative
from synth.formula.expression import ZERO, Array, Node, Program, call, substitute, variable
from synth.model.built.expansion import FRAME_GROWTH, expanded, growth
from synth.model.built.friction import gear_loss, stage_loss
from synth.model.built.in_service import KELVINS, element_lag, spring_load
from synth.model.built.sources import POSITION
from synth.model.built.unit_limits import hysteresis_limit
from synth.model.kinematics.mechanism import DRIVE, numbered
from synth.model.spec import Spec
from synth.workshop.fast_model.built_band import past
from synth.workshop.fast_model.sensitivity import coordinates

_SAFE_SHARE = 0.75
"""A nominal design that uses no more than this share of a limit in service leaves room for its units to scatter."""


@dataclass(frozen=True)
class ServiceBand:
    """The changes in the chain's own output, by position and candidate."""

    per_kelvin: Array
    per_expansion: Array
    """Each compensating length adds this for each kelvin, times its expansion. The first axis runs over them."""
    lag: Array
    """A falling reading is higher than the mean by this much, and a rising one lower."""
    strain: Array | float
    """This rises from 0, and passes 1 where a candidate locks or breaks a limit on hysteresis or force."""
    lost_margins: Array
    """The worst condition takes this off the margin to each stage's own limits. The first axis runs over the places."""


def service_band(batch: Batch, points: Array, x: Array) -> ServiceBand:
    """Return the band of the candidates at `points`, at the positions in the column `x`."""
    spec, service, temperature = batch.family.spec, batch.family.spec.service, batch.family.spec.service.temperature
    travel = spec.travel(x)
    drive = np.repeat(travel, len(batch.owner), axis=1)
    ratio, loss = np.ones(drive.shape), np.zeros(drive.shape)
    drifts = np.zeros((1 + len(temperature.compensate), *drive.shape))
    drifts[0] = temperature.travel * travel + temperature.zero
    margin_drifts, margin_ratios = np.zeros((2, len(batch.groups), *drive.shape))
    for place, groups in enumerate(batch.groups):
        for space, rows in groups:
            values = coordinates(batch, points, place, space, rows) | {DRIVE: drive[:, rows]}
            motion, own_ratio, own_loss, *own_drifts = _stage(spec, space, place)(values)
            if space.mechanism.limits:
                by_drive, by_kelvins = _margin_slopes(spec, space, place)(values)
                margin_drifts[place][:, rows] = by_drive * drifts[0][:, rows] + by_kelvins
                margin_ratios[place][:, rows] = by_drive * ratio[:, rows]
            for drift, own in zip(drifts, own_drifts, strict=True):
                drift[:, rows] = drift[:, rows] * own_ratio + own
            ratio[:, rows] *= own_ratio
            loss[:, rows] += own_loss
            drive[:, rows] = motion
    loss += gear_loss(service.friction, spec.train) if service.friction else 0.0
    effort = np.abs(spring_load(spec, x) * ratio)
    lag = _element_lag(spec)({POSITION: x})[0] + (effort * loss / service.stiffness if service.stiffness else 0.0)
    used = [loss, np.abs(2 * lag * ratio) / hysteresis_limit(spec, x)]
    if spec.envelope.measuring_force and spec.takes == "length":
        used.append(effort * (1 + loss) / spec.envelope.measuring_force)
    strain = sum(past(share.max(axis=0), _SAFE_SHARE, 1.0) for share in used)
    lost = np.max([-step * margin_drifts for step in (0.0, *temperature.deciding)], axis=0) + np.abs(
        lag * margin_ratios
    )
    return ServiceBand(drifts[0], drifts[1:], lag * ratio, strain, lost)


@lru_cache(maxsize=4)
def _element_lag(spec: Spec) -> Program:
    return Program([element_lag(spec, spec.travel.total)])


@lru_cache(maxsize=256)
def _stage(spec: Spec, space: StageSpace, place: int) -> Program:
    """Return the program for a stage's motion, ratio, friction loss, drift, and drift by each compensating length."""
    mechanism, service, temperature = space.mechanism, spec.service, spec.service.temperature
    coefficients = temperature.of_stage(mechanism, place + 1)
    labels = {numbered(name, place + 1): name for name in coefficients}
    warm = expanded(mechanism.motion, mechanism)

    def drift(frame: float, expansions: dict[str, float]) -> Node:
        grown = {growth(name): expansions.get(label, 0.0) * variable(KELVINS) for label, name in labels.items()}
        at_temperature = substitute(warm, grown | {FRAME_GROWTH: frame * variable(KELVINS)})
        return substitute(derivative(at_temperature, KELVINS), {KELVINS: 0}) if temperature.varies else ZERO

    fixed = {label: coefficients[name] for label, name in labels.items()}
    drifts = [drift(temperature.frame, fixed), *(drift(0.0, {label: 1.0}) for label in temperature.compensate)]
    loss = stage_loss(mechanism, service.friction, bool(place or not service.stiffness)) if service.friction else ZERO
    outputs = mechanism.motion, derivative(mechanism.motion, DRIVE), loss, *drifts
    return Program([substitute(output, space.values) for output in outputs])


@lru_cache(maxsize=256)
def _margin_slopes(spec: Spec, space: StageSpace, place: int) -> Program:
    """Return the program for the slopes of the least margin to a stage's own limits, by drive and by kelvins."""
    margin = reduce(partial(call, "min"), space.mechanism.limits.values())
    coefficients = spec.service.temperature.of_stage(space.mechanism, place + 1)
    by_kelvins = sum((share * variable(name) * derivative(margin, name) for name, share in coefficients.items()), ZERO)
    return Program([substitute(slope, space.values) for slope in (derivative(margin, DRIVE), by_kelvins)])
