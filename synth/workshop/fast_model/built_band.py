"""The band in which the adjusted units of many candidates lie.

It is of the first order. But a weak adjuster must move far, and then the first order hides what goes wrong. So the
units that need the most of each adjuster are also worked out exactly.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from synth.candidates.family import Batch
from synth.formula.expression import Array
from synth.model.built.adjusters import Adjuster, readings_of
from synth.model.built.adjustment import adjusted_slopes, slot_sigmas
from synth.scatter.methods.estimate import sigmas
from synth.workshop.fast_model.sensitivity import Sensitivities, Sources, bought_sources, displaced, sensitivities

_WIDTH = 1.05
"""The band is this much wider than one that holds the yield at a single x, since a unit can fail at any."""
_SAFE_CORRECTION, _FOLD = 0.13, 0.2
"""These bound Newton's second step over the first. A parabola has no root past a quarter; real curves fold sooner."""
_SAFE_SHARE_OF_SLOT = 0.88
_SLIGHT = 0.02  # of a dimension's size


@dataclass(frozen=True)
class Band:
    """The band is in the chain's own output, and its arrays run by position and candidate."""

    output: Array
    """This is the nominal output, with two more rows for the range's ends."""
    shift: Array
    spread: Array
    above: Array | float = 0.0
    below: Array | float = 0.0
    """The curvature adds these to the two edges."""
    strain: Array | float = 0.0
    """This penalty, by candidate, rises from 0 and passes 1 where too many units cannot be adjusted."""


def built_band(
    batch: Batch, points: Array, x: Array, adjusters: Sequence[Adjuster], looseness: Array | float = 1.0
) -> Band:
    """Return the candidates' band at x. `looseness` is a factor on the workshop's tolerances, by candidate."""
    spec, production = batch.family.spec, batch.family.spec.production
    readings = readings_of(spec, len(adjusters)) if adjusters else np.empty(0)
    everywhere = np.concatenate([x[:, 0], [spec.low, spec.high], readings])[:, None]
    travel = spec.travel(everywhere)
    chain = sensitivities(batch, points, travel, adjusters)
    element, pinion = bought_sources(spec, everywhere, chain.output, len(adjusters))
    made = Sources(chain.made.slopes, chain.made.variances * looseness**2, chain.made.shifts)
    sources = made + element.through(chain.ratio) + pinion

    def shown(moves: Array) -> Array:
        """Return the moves at x alone, counted from the middle of the ends where only the spread matters."""
        return moves[:, :-2] - moves[:, -2:].mean(axis=1, keepdims=True) if spec.envelope.spread else moves[:, :-2]

    slopes, probed = sources.slopes, None
    if adjusters:
        by_adjusters = np.einsum("adc,dpc->apc", chain.directions, made.slopes)
        slopes, needs = adjusted_slopes(slopes, by_adjusters)
        # A trim alone takes up no more than a length's tolerance.
        if production.adjust or production.element.scatters:
            probed = _Probes(batch, points, chain, sources, needs).adjusted(travel, element, by_adjusters)
    slopes, output = shown(slopes), chain.output[: len(x) + 2]
    std = np.sqrt(np.einsum("dpc,dpc,dc->pc", slopes, slopes, sources.variances))
    shift, spread = np.einsum("dpc,dc->pc", slopes, sources.shifts), _WIDTH * sigmas(production.required_yield) * std
    if probed is None:
        return Band(output, shift, spread)
    curvature = shown(probed.curvature)
    above, below = curvature.max(axis=0, initial=0), curvature.min(axis=0, initial=0)
    return Band(output, shift, spread, above, below, probed.strain(adjusters))


@dataclass(frozen=True)
class _Probed:
    curvature: Array
    """The first order leaves this out of the adjusted output, by probe, position and candidate."""
    changes: Array
    """The adjusters' changes run by adjuster, probe and candidate."""
    correction: Array
    """This is Newton's second step over the first, by probe and candidate."""

    def strain(self, adjusters: Sequence[Adjuster]) -> Array:
        least, greatest = np.array([adjuster.slot for adjuster in adjusters]).T[..., None, None]
        # A slot that ends at the nominal is taken to go a hair past it.
        used = np.maximum(self.changes / np.maximum(greatest, 1e-6), self.changes / np.minimum(least, -1e-6))
        of_slots = past(used.max(axis=1), _SAFE_SHARE_OF_SLOT, 1).sum(axis=0)
        return of_slots + past(self.correction.max(axis=0), _SAFE_CORRECTION, _FOLD)


def past(value: Array, safe: float, limit: float) -> Array:
    """Return a penalty that is 0 up to `safe` and 1 at the limit, and then rises ever more slowly, with no corner."""
    return np.log2(1 + (np.maximum(value - safe, 0) / (limit - safe)) ** 2)


class _Probes:
    """The probes are the two likeliest units that take each adjuster to the ends of its slot."""

    def __init__(self, batch: Batch, points: Array, chain: Sensitivities, sources: Sources, needs: Array) -> None:
        self.batch, self.points, self.chain = batch, points, chain
        z = slot_sigmas(batch.family.spec.production.required_yield, len(needs))
        std = np.sqrt(np.einsum("adc,adc,dc->ac", needs, needs, sources.variances))
        towards = z * needs * sources.variances / np.maximum(std, 1e-300)[:, None]
        self.errors = (np.concatenate([towards, -towards]) + sources.shifts).swapaxes(0, 1)
        """The probes' errors run by source, probe and candidate."""
        self.changes = np.einsum("adc,duc->auc", needs, self.errors)

    def adjusted(self, travel: Array, element: Sources, by_adjusters: Array) -> _Probed:
        chain, count = self.chain, len(self.chain.sizes)
        of_parts = self.errors[:count] + np.einsum("adc,auc->duc", chain.directions, self.changes)
        of_travel = np.einsum("dpc,duc->upc", element.slopes, self.errors[count : count + len(element.slopes)])
        first_order = chain.output + chain.ratio * of_travel + np.einsum("dpc,duc->upc", chain.made.slopes, of_parts)
        exact = displaced(self.batch, self.points, travel + of_travel, of_parts)
        curvature, second = adjusted_slopes(exact - first_order, by_adjusters)
        sizes = (np.abs(chain.directions) * chain.sizes).max(axis=1)[:, None]
        # Each adjuster is judged at its own two probes. A slight first step is no measure of the second.
        own = np.arange(2 * len(second)) % len(second), np.arange(2 * len(second))
        correction = np.abs(second / np.maximum(np.abs(self.changes), _SLIGHT * sizes))[own]
        return _Probed(curvature, self.changes + second, correction)
