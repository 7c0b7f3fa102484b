"""How near the built units of many candidates come to `[limits]` and to their stages' own limits."""

from collections.abc import Sequence

import numpy as np

from synth.candidates.family import Batch
from synth.formula.expression import Array
from synth.model.built.adjusters import Adjuster, readings_of
from synth.model.built.adjustment import adjusted_slopes
from synth.model.kinematics.mechanism import has_own_limits
from synth.scatter.methods.estimate import sigmas
from synth.workshop.fast_model.sensitivity import bought_sources, displaced_limits, sensitivities
from synth.workshop.fast_model.service_band import service_band

_POSITIONS = 9
_EXTRA_SIGMAS = 0.6
"""The limits may cost only a small part of the units that are allowed to fail."""
_LEAST_ROOM = 1e-5
"""This share of a stage's own range stays free, for what the first order leaves out."""


def limit_use(batch: Batch, points: Array, adjusters: Sequence[Adjuster]) -> Array:
    """Return, by limit and candidate, the share of the limit that nearly all built units stay under.

    Each source of error is taken far out on both sides by itself, the unit is adjusted to first order, and the
    effects on the exact pressure angles and arms are added as squares.
    """
    spec = batch.family.spec
    x = np.append(np.linspace(spec.low, spec.high, _POSITIONS), readings_of(spec, len(adjusters)))[:, None]
    travel = spec.travel(x)
    chain = sensitivities(batch, points, travel, adjusters)
    element, _ = bought_sources(spec, x, chain.output, len(adjusters))
    sources = chain.made + element.through(chain.ratio)
    needs = np.zeros((0, *sources.variances.shape))
    if adjusters:
        _, needs = adjusted_slopes(sources.slopes, np.einsum("adc,dpc->apc", chain.directions, chain.made.slopes))

    count, dimensions = len(sources.slopes), len(chain.sizes)
    far_out = (sigmas(spec.production.required_yield) + _EXTRA_SIGMAS) * np.sqrt(sources.variances)
    alone = np.eye(count)[..., None] * far_out[:, None]
    errors = np.concatenate([0 * alone[:, :1], alone, -alone], axis=1) + sources.shifts[:, None]
    changes = np.einsum("adc,duc->auc", needs, errors)
    of_parts = errors[:dimensions] + np.einsum("adc,auc->duc", chain.directions, changes)
    drive = travel[:_POSITIONS] + np.einsum("dpc,duc->upc", element.slopes[:, :_POSITIONS], errors[dimensions:])
    lost = np.full((len(batch.groups), _POSITIONS, len(batch.owner)), spec.limits.room + _LEAST_ROOM)
    if spec.service.stated and any(map(has_own_limits, batch.family.chains)):
        lost += service_band(batch, points, x[:_POSITIONS]).lost_margins
    use = displaced_limits(batch, points, drive, of_parts, adjusters, lost)
    rise = np.maximum(np.maximum(use[:, 1 : count + 1], use[:, count + 1 :]) - use[:, :1], 0)
    highest = use[:, 0] + np.sqrt((rise**2).sum(axis=1))
    # Both ends of the range may be at a limit, so each half has a row of its own.
    return np.concatenate([half.max(axis=1) for half in np.array_split(highest, 2, axis=1)])
