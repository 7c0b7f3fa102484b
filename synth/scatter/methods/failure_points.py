"""Finds the most probable points at which a unit fails: FORM's design points, in standard normal variables."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy import special

from synth.formula.domain import switches
from synth.formula.expression import Array, Program
from synth.scatter.methods.linear import HalfSpaces, band_level, first_order_level
from synth.scatter.response import Response

_FARTHEST, _UNDERFLOW = 12.0, 37.0  # radii past which a failure is not worth sampling, and its chance underflows
_MOST_MODES, _RAY_MODES, _RAY_RADII = 24, 8, np.arange(1.0, 9.0, 0.5)
_LEVEL_DRAWS, _SHARE_DRAWS, _ROUGH_SHARE_DRAWS = 500, 1000, 200
_RANDOM_STARTS, _EDGE_STARTS, _STEPS, _LEAST_MOVE = 7, 4, 14, 0.02
_PAST_EDGE = 1.05
_EVEN_SHARE, _LIKELY_SHARE = 0.2, 0.8
_NUDGE = 1e-4  # for a finite difference, since the map from normal variables to a law has no graph


@dataclass(frozen=True)
class FailurePoints:
    points: Array
    """Each row is one point in standard normal variables."""
    weights: Array
    """The samples are shared among the points in these proportions."""
    evaluations: int
    safe_radius: float = 0.0
    """A search came upon no failure within this radius."""


def of_design(response: Response, rough: bool = False) -> FailurePoints:
    """Return a design's failure points.

    They are the first-order model's at the envelope and at the yield's utilisation, and those that rays find.
    """
    size = response.joint.size
    points, weights = [np.empty((0, size))], [np.empty(0)]
    at_envelope = HalfSpaces.of(response)
    level = band_level(response) if rough else first_order_level(response, draws=_LEVEL_DRAWS)
    for modes in (at_envelope, HalfSpaces.of(response, level)):
        if modes.betas.min(initial=np.inf) >= _FARTHEST:
            continue
        shares = modes.shares(_ROUGH_SHARE_DRAWS if rough else _SHARE_DRAWS)
        if shares.any():
            drawn = np.searchsorted(np.cumsum(shares) / shares.sum(), (np.arange(_MOST_MODES) + 0.5) / _MOST_MODES)
            chosen, counts = np.unique(drawn, return_counts=True)
            points.append(modes.normals[chosen] * np.clip(modes.betas[chosen, None], 0, _FARTHEST))
            weights.append(counts.astype(float))
    if rough and at_envelope.betas.min() <= _RAY_RADII[0]:
        # No ray can find a failure that is nearer.
        return FailurePoints(np.vstack(points), np.concatenate(weights), 0)
    hits, shares, evaluations = _along_rays(response, at_envelope)
    return FailurePoints(np.vstack([*points, hits]), np.concatenate([*weights, _MOST_MODES * shares]), evaluations)


def _along_rays(response: Response, modes: HalfSpaces) -> tuple[Array, Array, int]:
    """Search along rays from the mean, and return the failure points, their shares and the number of evaluations.

    Towards a dead point, units fail long before the first-order model says so.
    """
    size = response.joint.size
    of_outputs = len(modes.betas) - len(response.side_conditions()[1])
    some = np.union1d(np.linspace(0, of_outputs - 1, _RAY_MODES).astype(int), modes.betas.argsort()[:2])
    some = np.union1d(some, np.arange(of_outputs, len(modes.betas)))
    directions = np.vstack([modes.normals[some], np.eye(size)])
    rays = np.vstack([directions, -directions])[:, None] * _RAY_RADII[:, None]
    fails = response.utilisation(response.of_normal(rays.reshape(-1, size).T)).reshape(rays.shape[:2]) > 1
    hits = rays[np.arange(len(rays)), fails.argmax(axis=1)][fails.any(axis=1)]
    return *_distinct(hits[np.linalg.norm(hits, axis=1) < modes.betas.min()]), fails.size


def of_study(response: Response, random: np.random.Generator) -> FailurePoints:
    """Return a study's failure points, searched for at each limit, each edge of the formula's domain, and each jump.

    A limit may be reached in many ways, as when the output is the largest of several gaps. So the search starts from
    both ends of every axis, as well as from the mean and from random points.
    """
    size, axes = response.joint.size, 3 * np.eye(response.joint.size)
    starts = np.vstack([np.zeros(size), random.standard_normal((_RANDOM_STARTS, size)), axes, -axes])
    limits = ((-1, response.low[0]), (1, response.high[0]))
    searches = [(side * (end - response.formula), starts) for side, end in limits if np.isfinite(end)]
    if response.has_limits:
        searches += [(edge, starts[:_EDGE_STARTS]) for edge in (*response.margins, *switches(response.formula))]
    points, evaluations, safe_radius = [np.empty((0, size))], 0, _UNDERFLOW
    for margin, first in searches:
        ends, arrived, spent = _nearest_zeros(partial(_evaluate, response, Program([margin])), first)
        radii = np.linalg.norm(ends, axis=1)
        if first is not starts:
            # An edge that does no harm must not draw the samples away from the failures.
            arrived &= response.utilisation(response.of_normal(_PAST_EDGE * ends.T)) > 1
        points.append(ends[arrived & (radii < _UNDERFLOW)])
        evaluations, safe_radius = evaluations + spent + len(ends), min(safe_radius, float(radii.min()))
    return FailurePoints(*_distinct(np.vstack(points)), evaluations, safe_radius)


def _evaluate(response: Response, program: Program, u: Array) -> Array:
    """Evaluate a program at standard normal points whose last axis runs over the variables."""
    joint = response.joint
    values = program(joint.named(joint.from_normal(np.moveaxis(u, -1, 0))))[0]
    return np.broadcast_to(values, u.shape[:-1])


def _nearest_zeros(margin: Callable[[Array], Array], starts: Array) -> tuple[Array, Array, int]:
    """Find the margin's zeros nearest to the origin, by Hasofer, Lind, Rackwitz and Fiessler's iteration.

    Return where each start ends, whether that is a zero, and the number of evaluations.
    """
    u, size = starts.copy(), starts.shape[1]
    probes = np.vstack([np.zeros(size), _NUDGE * np.eye(size)])
    distance, moving, evaluations = np.full(len(u), np.inf), np.arange(len(u)), 0
    for _ in range(_STEPS):
        here = u[moving]
        values = np.vstack([margin(part[:, None] + probes) for part in np.array_split(here, 1 + here.size // 4096)])
        with np.errstate(all="ignore"):
            slope = (values[:, 1:] - values[:, :1]) / _NUDGE
            steepness = np.linalg.norm(slope, axis=1, keepdims=True)
            normal, ahead = slope / steepness, values[:, :1] / steepness
            move = normal * ((normal * here).sum(axis=1, keepdims=True) - ahead) - here
            length = np.linalg.norm(move, axis=1)
            move *= np.minimum(1, np.maximum(2, np.linalg.norm(here, axis=1) / 2) / length)[:, None]
        # A point at which the unit does not assemble has failed already, and stays.
        distance[moving] = np.where(np.isnan(values[:, 0]), 0, np.abs(ahead[:, 0]))
        u[moving] += np.nan_to_num(move, posinf=0, neginf=0)
        evaluations += values.size
        moving = moving[(length > _LEAST_MOVE) & (np.linalg.norm(u[moving], axis=1) < _UNDERFLOW)]
        if not moving.size:
            break
    return u, distance < 0.5, evaluations


def _distinct(points: Array) -> tuple[Array, Array]:
    """Return the points that lie apart, and each one's share of the samples: mostly by probability, but never tiny."""
    kept = points[:0]
    for point in points[np.argsort(np.linalg.norm(points, axis=1))]:
        if (np.linalg.norm(kept - point, axis=1) > 0.5).all():
            kept = np.vstack([kept, point])
    if not len(kept):
        return kept, np.empty(0)
    likelihood = special.softmax(special.log_ndtr(-np.linalg.norm(kept, axis=1)))
    return kept, _LIKELY_SHARE * likelihood + _EVEN_SHARE / len(kept)
