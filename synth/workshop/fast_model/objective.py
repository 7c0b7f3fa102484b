"""The fast model of a built unit that the search minimises: |Dy| + z·σ, with σ to first order."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from synth.candidates.family import Batch
from synth.formula.expression import Array
from synth.model.built.adjusters import Adjuster, adjusters_of
from synth.model.kinematics.mechanism import has_own_limits
from synth.search.polish.objective import Objective, Rows
from synth.workshop.fast_model.built_band import built_band
from synth.workshop.fast_model.least_peak import least_peak
from synth.workshop.fast_model.limit_margins import limit_use
from synth.workshop.fast_model.service_band import service_band

_STEP = 1e-5  # of a coordinate, for the slopes of the band
_IN_CACHE = 8192  # positions times candidates
_POWERS = (2, 4, 8, 8, 16, 16, 32)  # of the norms by which the best compensation is approached


@dataclass(frozen=True, eq=False)
class BuiltObjective(Objective):
    """The goals of this objective are the edges of the band that holds the required share of units.

    The family's chains must all have the same adjusters.
    """

    widths: Array | None = None
    """These factors widen the band, by candidate."""
    holds_limits: bool = False
    """Built units are held to the limits too. That takes time, and few designs need it."""
    slight: float = 0.0
    """A band under this share of a candidate's error gets no slopes, which are most of the work."""

    @cached_property
    def folded(self) -> bool:
        """This is true if half of the range tells all. A drift of the zero or a spring's rate breaks that symmetry."""
        return super().folded and not self.spec.service.stated

    @cached_property
    def _adjusters(self) -> tuple[Adjuster, ...]:
        spaces = self.family.spaces[0]
        middles = [
            space.stage(np.array([(coordinate.low + coordinate.high) / 2 for coordinate in space.inputs]))
            for space in spaces
        ]
        return adjusters_of(self.spec, middles)

    def edges(
        self, batch: Batch, points: Array, x: Array, widths: Array | float = 1.0, looseness: Array | float = 1.0
    ) -> tuple[Array, Array]:
        """Return the band's upper and lower edge, from the nominal error. `looseness` is a factor on the tolerances."""
        spec, x = self.spec, x[:, :1]
        band = built_band(batch, points, x, self._adjusters, looseness)
        least, most = spec.band(x)
        sense, weight = spec.fixed_sense or self._senses(band.output, x), 2 * spec.gear / (most - least)
        middle = sense * weight * (band.shift + (band.above + band.below) / 2)
        half = weight * (widths * band.spread + (band.above - band.below) / 2) + band.strain
        if not spec.service.stated:
            return middle + half, middle - half
        offset = points[self.family.size] if self.floating else 0.0
        nominal = weight * (sense * band.output[:-2] - (spec.scale(x) + offset + (most + least) / 2) / spec.gear)
        upper, lower = self._in_service(batch, points, x, sense * weight, np.nan_to_num(nominal) + middle, half)
        return upper - np.nan_to_num(nominal), lower - np.nan_to_num(nominal)

    def _in_service(
        self, batch: Batch, points: Array, x: Array, weight: Array, middle: Array, half: Array
    ) -> tuple[Array, Array]:
        """Return the edges of the band `middle` ± `half` at the worst temperature and direction, best compensated.

        `weight` turns a motion of the chain's output into a share of the envelope at the reference temperature.
        """
        spec, band = self.spec, service_band(batch, points, x)
        kelvins = np.reshape(spec.service.temperature.deciding, (-1, 1, 1))
        narrowing = np.nan_to_num(spec.envelope(x) / spec.half_width(x, kelvins) + 0 * kelvins, nan=1)
        drift, per_expansion, lag = weight * band.per_kelvin, weight * band.per_expansion, weight * band.lag
        if spec.envelope.spread:
            drift, per_expansion = (rows - rows.mean(axis=-2, keepdims=True) for rows in (drift, per_expansion))
        if len(spec.directions) == 1:
            middle, lag = middle - lag, 0 * lag
        middle, half = narrowing * (middle + kelvins * drift), narrowing * (half + np.abs(lag))
        if len(per_expansion):
            slopes, rows = narrowing * kelvins * per_expansion[:, None], (-1, len(batch.owner))
            flat = middle.reshape(rows), slopes.reshape(len(slopes), *rows), half.reshape(rows)
            shares, flat_slopes, spread = (np.nan_to_num(part, posinf=0, neginf=0) for part in flat)
            middle = middle + np.einsum("ktpc,kc->tpc", slopes, least_peak(shares, flat_slopes, spread, _POWERS))
        return (middle + half).max(axis=0) + band.strain, (middle - half).min(axis=0) - band.strain

    def limit_use(self, batch: Batch, points: Array) -> Array:
        """Return the share of each limit that built units use, by limit and candidate."""
        if not (self._adjusters or any(map(has_own_limits, self.family.chains))):
            return np.empty((0, len(batch.owner)))
        with np.errstate(all="ignore"):
            return limit_use(batch, points, self._adjusters)

    def _senses(self, output: Array, x: Array) -> Array:
        """Say whether each candidate follows the scale or its negative. The output's last two rows are at the ends."""
        scale = self.spec.scale
        if scale.direction:
            return np.sign((output[-1] - output[-2]) * scale.total)
        return np.where((output[:-2] * scale(x)).sum(axis=0) < 0, -1.0, 1.0)

    def __call__(self, batch: Batch, points: Array, chosen: Array | slice = slice(None), slopes: bool = False) -> Rows:
        nominal = super().__call__(batch, points, chosen, slopes)
        goals, x = nominal.goals, self.grid(self.reach(points))
        widths = np.ones(len(batch.owner)) if self.widths is None else self.widths[chosen]
        moving, band = self.family.movable[:, batch.owner] & slopes, None
        if slopes and self.slight and not self.holds_limits:
            band = self._in_parts(batch.owner, points, widths, x)
            moving &= np.abs(band).max(axis=0) > self.slight * nominal.goal
        coordinate, candidate = np.nonzero(moving)
        nudged = points[:, candidate] - _STEP * np.eye(len(points))[:, coordinate]
        if band is None:
            # The candidates and their nudged copies share one pass: small arrays cost as much as large ones.
            both = np.append(np.arange(len(batch.owner)), candidate)
            edges = self._in_parts(batch.owner[both], np.hstack([points, nudged]), widths[both], x)
            band, beside = np.hsplit(edges, [len(batch.owner)])
        else:
            beside = (
                self._in_parts(batch.owner[candidate], nudged, widths[candidate], x) if nudged.size else band[:, :0]
            )
        limits = len(band) - 2 * goals
        changed = np.append(np.arange(2 * goals), goals + len(nominal.values) + np.arange(limits))
        values = np.concatenate([nominal.values[:goals], nominal.values, np.zeros((limits, len(batch.owner)))])
        values[changed] += band
        bounds = np.concatenate([nominal.bounds[:goals], nominal.bounds, np.full(limits, self.penalty)])
        if nominal.slopes is None:
            return Rows(values, bounds, 2 * goals, None)
        of_limits = np.zeros((len(points), limits, len(batch.owner)))
        all_slopes = np.concatenate([nominal.slopes[:, :goals], nominal.slopes, of_limits], axis=1)
        with np.errstate(invalid="ignore"):
            change = np.nan_to_num((band[:, candidate] - beside) / _STEP, posinf=0, neginf=0)
        all_slopes[coordinate[:, None], changed, candidate[:, None]] += change.T
        return Rows(values, bounds, 2 * goals, all_slopes)

    def _in_parts(self, owner: Array, points: Array, widths: Array, x: Array) -> Array:
        """Return the band's upper edges, its lower ones, and any limits' rows. Like chains are taken together."""
        order = np.lexsort([kind[owner] for kind in self.family.kind_of])
        parts = []
        for part in np.array_split(order, 1 + len(owner) * len(x) // _IN_CACHE):
            batch = Batch(self.family, owner[part])
            with np.errstate(all="ignore"):
                rows = list(self.edges(batch, points[:, part], x, widths[part]))
            if self.holds_limits:
                rows.append(self.penalty * self.limit_use(batch, points[:, part]))
            parts.append(np.concatenate(rows))
        return np.hstack(parts)[:, np.argsort(order)]
