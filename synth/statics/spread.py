"""Finds how the joint forces of built units scatter, by Taylor expansion and by Monte Carlo."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from synth.formula.expression import Array
from synth.formula.jets import Jet
from synth.scatter.methods.moments import Taylor
from synth.scatter.methods.monte_carlo import PF_CONFIDENCE, upper_limit
from synth.statics.loaded import LoadedDesign
from synth.statics.overload import Overload

_NEGLIGIBLE = 1e-3
"""Where the standard deviation is under this share of the force, it does not matter that the expansion is rough."""
_IN_CACHE, _LEAST_CHUNK = 16_384, 16


@dataclass(frozen=True)
class Spread:
    """A spread holds the statistics of one force, by position."""

    mean: Array
    std: Array
    exceedance: Array | None
    """This is the probability of exceeding the allowed force."""

    def first(self, count: int) -> "Spread":
        return Spread(self.mean[:count], self.std[:count], None if self.exceedance is None else self.exceedance[:count])


@dataclass(frozen=True)
class Risk:
    """A risk is the probability that some joint of a unit exceeds the allowed force at some position."""

    probability: float
    at_most: float
    is_bound: bool = False


class Expansion:
    """This expansion gives each force's mean to second order, and its standard deviation to first."""

    def __init__(self, loaded: LoadedDesign, x: Array, allowed: float | None) -> None:
        self._law = law = loaded.law
        self._jets = [_finite_at_no_force(jet) for jet in loaded.jets(x)]
        self.fails = np.zeros(len(x), bool)
        """This is true at each position where curvature matters."""
        self.spreads: list[Spread] = []
        with np.errstate(all="ignore"):
            self._terms = [Taylor.of(jet, law) for jet in self._jets]
            for jet, terms in zip(self._jets, self._terms, strict=True):
                mean, std = jet.value + terms.shift, terms.std(1)
                chance = None if allowed is None else special.ndtr(-_margin(mean, std, allowed))
                self.spreads.append(Spread(mean, std, chance))
                self.fails |= terms.misleads & ~(terms.std(2) <= _NEGLIGIBLE * np.median(np.abs(jet.value)))

    def main_contributor(self, index: int, position: int) -> str | None:
        """Return the dimension with the largest share of the variance."""
        shares = self._law.by_dimension(self._terms[index].first[:, position])
        # A force that statics fixes whatever the lengths still has slopes of the size of rounding errors.
        noise = (1e-12 * self._jets[index].value[position]) ** 2
        return max(shares, key=lambda name: shares[name]) if sum(shares.values()) > noise else None


def _finite_at_no_force(jet: Jet) -> Jet:
    """Set the undefined derivatives of a vanishing force to zero: a guide that carries no load does not scatter."""
    idle = np.abs(jet.value) < 1e-300
    gradient, hessian = (np.where(idle & ~np.isfinite(part), 0, part) for part in (jet.gradient, jet.hessian))
    return Jet(jet.value, gradient, hessian)


def _margin(mean: Array, std: Array, allowed: float) -> Array:
    """Return the margin to the allowed force, in standard deviations. A force that is not a number has none."""
    margin = np.where(std == 0, np.where(mean <= allowed, np.inf, -np.inf), (allowed - mean) / std)
    return np.where(np.isnan(margin), -np.inf, margin)


@dataclass(frozen=True)
class Simulation:
    spreads: list[Spread]
    """The spreads count only the units that close over the whole range."""
    risk: Risk | None
    unassembled: int


def simulate(loaded: LoadedDesign, x: Array, samples: int, seed: int, overload: Overload | None) -> Simulation:
    """Simulate the forces of built units. Only sums are kept, so the memory does not grow with the samples."""
    law, random = loaded.law, np.random.default_rng([seed, 3])
    allowed = overload.allowed if overload else None
    # Sums about the nominal force keep their digits where the scatter is slight.
    origin = np.nan_to_num(loaded.nominal(x), posinf=0, neginf=0)
    total, squares, over = np.zeros((3, *origin.shape))
    exceeding = closed = 0
    chunk = max(_LEAST_CHUNK, _IN_CACHE // len(x))
    for done in range(0, samples, chunk):
        count = min(chunk, samples - done)
        u = random.standard_normal((law.size, count))
        units = law.named(law.from_normal(u))
        forces = np.empty((*origin.shape, count))
        for i, force in enumerate(loaded.sizes(units, x[:, None])):
            forces[i] = force
        if overload:
            over += (~(forces <= overload.allowed)).sum(axis=2)
            utilisation = overload.peak_share(forces[:-1].reshape(-1, count)) / overload.allowed
            exceeding += int((overload.rechecked(u, utilisation) > 1).sum())
        forces -= origin[..., None]
        closes = np.isfinite(forces).all(axis=(0, 1))
        forces = forces if closes.all() else forces[..., closes]
        total += forces.sum(axis=2)
        squares += np.einsum("jpu,jpu->jp", forces, forces)
        closed += forces.shape[2]
    with np.errstate(all="ignore"):
        shift = total / closed
        std = np.sqrt(np.maximum(squares - closed * shift**2, 0) / (closed - 1))
    chances = [None] * len(over) if allowed is None else list(over / samples)
    spreads = list(map(Spread, origin + shift, std, chances))
    return Simulation(spreads, None if allowed is None else _counted(exceeding, samples), samples - closed)


def _counted(exceeding: int, samples: int) -> Risk:
    """Return the risk from a count of units. The upper confidence limit stands for it if no unit exceeded."""
    at_most = upper_limit(exceeding, samples, PF_CONFIDENCE)
    return Risk(exceeding / samples or at_most, at_most, is_bound=not exceeding)
