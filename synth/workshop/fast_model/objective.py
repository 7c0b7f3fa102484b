"""The fast model of a built unit that the search minimises: |Dy| + z·σ, with σ to first order."""

from collections.abc import Callable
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
_NEAR_LIMIT = 0.9  # of a limit: built units that use less get no slopes for it
_RowsOf = Callable[[Batch, Array, Array], Array]
"""This gives rows from a batch, its points, and the candidate for which each point stands."""
_POWERS = (2, 4, 8, 8, 16, 16, 32)  # of the norms by which the best compensation is approached


@dataclass(frozen=True, eq=False)
class BuiltObjective(Objective):
    """The goals of this objective are the edges of the band that holds the required share of units.

    The family's chains must all have the same adjusters.
    """

    widths: Array | None = None
    """These factors widen the band, by candidate."""
    holds_limits: bool = False
    """Built units are held to the limits too. That takes about as long again."""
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
        return self._as_built(super().__call__(batch, points, chosen, slopes), batch.owner, points, chosen)

    def beside(self, earlier: Rows, close: Array, batch: Batch, points: Array, chosen: Array) -> Rows:
        assert earlier.slow_slopes is not None
        nominal = super().__call__(batch, points, chosen, slopes=True)
        return self._as_built(nominal, batch.owner, points, chosen, ~close, earlier.slow_slopes * close)

    def _as_built(
        self,
        nominal: Rows,
        owner: Array,
        points: Array,
        chosen: Array | slice,
        afresh: Array | bool = True,
        known_slopes: Array | float = 0.0,
    ) -> Rows:
        """Return the rows of the band's upper edge, of its lower edge, of the nominal limits, and of any built ones.

        What building adds is differenced only for the candidates `afresh`. The others have their `known_slopes`.
        """
        goals, x = nominal.goals, self.grid(self.reach(points))
        widths = np.ones(len(owner)) if self.widths is None else self.widths[chosen]

        def edges(batch: Batch, points: Array, candidates: Array) -> Array:
            return np.concatenate(self.edges(batch, points, x, widths[candidates]))

        def use(batch: Batch, points: Array, _: Array) -> Array:
            return self.penalty * self.limit_use(batch, points)

        everyone = np.arange(len(owner))
        band = self._in_parts(edges, owner, points, everyone)
        used = self._in_parts(use, owner, points, everyone) if self.holds_limits else band[:0]
        values = np.concatenate([np.tile(nominal.values[:goals], (2, 1)) + band, nominal.values[goals:], used])
        bounds = np.concatenate([nominal.bounds[:goals], nominal.bounds, np.full(len(used), self.penalty)])
        if nominal.slopes is None:
            return Rows(values, bounds, 2 * goals, None)
        notable = np.abs(band).max(axis=0) > self.slight * nominal.goal
        near = used.max(axis=0, initial=0) > _NEAR_LIMIT * self.penalty
        added = [
            self._differenced(edges, band, owner, points, notable & afresh),
            np.zeros_like(nominal.slopes[:, goals:]),
            self._differenced(use, used, owner, points, near & afresh),
        ]
        slow_slopes = np.concatenate(added, axis=1) + known_slopes
        slopes = slow_slopes.copy()
        slopes[:, :goals] += nominal.slopes[:, :goals]
        slopes[:, goals : goals + len(nominal.values)] += nominal.slopes
        return Rows(values, bounds, 2 * goals, slopes, slow_slopes)

    def _differenced(self, rows_of: _RowsOf, rows: Array, owner: Array, points: Array, wanted: Array) -> Array:
        """Return the slopes of the `rows` by coordinate for the `wanted` candidates, and zero for the others."""
        slopes = np.zeros((len(points), *rows.shape))
        coordinate, candidate = np.nonzero(self.family.movable[:, owner] & wanted)
        if candidate.size:
            nudged = points[:, candidate] - _STEP * np.eye(len(points))[:, coordinate]
            with np.errstate(invalid="ignore"):
                change = rows[:, candidate] - self._in_parts(rows_of, owner[candidate], nudged, candidate)
            slopes[coordinate, :, candidate] = np.nan_to_num(change.T / _STEP, posinf=0, neginf=0)
        return slopes

    def _in_parts(self, rows_of: _RowsOf, owner: Array, points: Array, candidates: Array) -> Array:
        """Return the rows at the points, in parts that fit in the cache. Like chains are taken together."""
        order = np.lexsort([kind[owner] for kind in self.family.kind_of])
        with np.errstate(all="ignore"):
            parts = [
                rows_of(Batch(self.family, owner[part]), points[:, part], candidates[part])
                for part in np.array_split(order, 1 + len(owner) * self.nodes // (_IN_CACHE * (1 + self.folded)))
            ]
        return np.hstack(parts)[:, np.argsort(order)]
