"""Finds the law of a sum of variables of any laws, by convolution (Shekikhachev and others).

No one grid both resolves the middle of a long-tailed law and reaches its end. So the units are sorted into layers by
their farthest term, and each layer is convolved on a grid of its own, coarser than the one before.
"""

import math
from dataclasses import dataclass
from functools import cached_property, reduce

import numpy as np
import scipy  # it loads a subpackage only when a method needs it, which most runs never do
from scipy import special

from synth.formula.derivative import derivative
from synth.formula.expression import Array, Node, variables, walk
from synth.model.variation.long_tails import LONG_TAILED
from synth.model.variation.tolerances import Law
from synth.scatter.laws import TAIL_END, cumulants, from_normal, standard_law
from synth.scatter.response import Response

_BINS, _OUTER_BINS, _BINS_A_TERM = 2**16, 2**13, 2**9
_FFT_NOISE = 1e-15
_CORE_WIDTHS, _WIDENING = 16, 4  # the first layer's reach in interquartile ranges, and each next one's in the last's
_QUARTILE = 0.6745
_NEAR_END = 500  # in bins: a limit so near to the sum's end gets a grid of its own


def is_sum(output: Node, names: list[str]) -> bool:
    """Return whether the output is linear in these variables. A step is not, though its slope is constant."""
    steps = [node for node in walk([output]) if node.op in ("sign", "where")]
    slopes = [derivative(output, name) for name in names]
    return set(names).isdisjoint(variables(*steps, *slopes))


@dataclass(frozen=True)
class _Term:
    """A term is a variable times its slope, counted from its median."""

    law: Law
    slope: float

    @cached_property
    def median(self) -> float:
        return float(from_normal(self.law, np.zeros(1))[0])

    def between(self, u: float) -> Array:
        return np.sort(self.slope * (from_normal(self.law, np.array([-u, u])) - self.median))

    @cached_property
    def ends(self) -> Array:
        return self.between(TAIL_END)

    @property
    def core(self) -> float:
        """Return the reach that the first layer needs for this term."""
        if self.law.kind in LONG_TAILED:
            return _CORE_WIDTHS * float(np.ptp(self.between(_QUARTILE)))
        return float(np.ptp(self.ends))

    def edges(self, reach: float, step: float) -> Array:
        low, high = np.clip(self.ends, -reach, reach)
        if self.law.kind in LONG_TAILED:
            # One bin is centred on the median, so that a term narrower than a bin stays in its place.
            low = step * math.floor(low / step)
        return low + step * (np.arange(int((high - low) / step) + 3) - 0.5)

    def mass(self, edges: Array, reach: float = math.inf) -> Array:
        """Return the probability between each two edges, of the values within this reach."""
        law, standard = self.law, standard_law(self.law)
        if law.kind not in LONG_TAILED:
            reach = math.inf
        values = (np.clip(edges, -reach, reach) / self.slope + (self.median - law.location)) / law.scale
        if law.kind not in LONG_TAILED:
            return np.abs(np.diff(standard.cdf(values)))
        # Each tail is counted from its own end, where it keeps its digits.
        upper, tail = edges / self.slope > 0, np.empty_like(values)
        with np.errstate(over="ignore"):
            tail[upper], tail[~upper] = -standard.sf(values[upper]), standard.cdf(values[~upper])
        return np.abs(np.diff(tail) + np.diff(upper.astype(float)))


@dataclass(frozen=True)
class _Layer:
    grid: Array
    mass: Array
    step: float

    def beyond(self, value: float, side: int, normal_std: float) -> float:
        distance = side * (self.grid - value)
        if normal_std > self.step:
            return float(self.mass @ special.ndtr(distance / normal_std))
        return float(self.mass @ (np.clip(distance / self.step + 0.5, 0, 1) if self.step else distance > 0))


class Convolution:
    """The normal terms add to one normal law. The others are convolved on a fine grid."""

    undefined = 0.0

    def __init__(self, response: Response) -> None:
        joint, slopes = response.joint, response.jet.gradient[:, 0]
        self.limits = response.low[0], response.high[0]
        self.mean_and_std = float(response.jet.value[0]), float(joint.std_of(slopes))
        normal = slopes * [variable.law.kind == "normal" for variable in joint.variables]
        self.normal_std = float(joint.std_of(normal))
        others = zip(joint.variables, slopes - normal, strict=True)
        self.terms = [term for variable, slope in others if np.ptp((term := _Term(variable.law, slope)).ends)]
        self.centre = self.mean_and_std[0] + sum(t.slope * (t.median - cumulants(t.law)[0]) for t in self.terms)
        reach = max([self.normal_std, *(term.core for term in self.terms)])
        self.layers = [self._first_layer(reach)]
        while any(np.abs(term.ends).max() > reach for term in self.terms):
            self.layers.append(self._outer_layer(reach, reach * _WIDENING))
            reach *= _WIDENING
        last = self.layers[-1]
        margin = last.step + TAIL_END * self.normal_std
        self.support = float(last.grid[0] - margin), float(last.grid[-1] + margin)

    def _bins(self, reach: float, count: int) -> tuple[float, list[Array], float]:
        """Return the bins' width, each term's edges, and the sum's value in the first bin of all."""
        step = sum(float(np.ptp(np.clip(term.ends, -reach, reach))) for term in self.terms) / count
        edges = [term.edges(reach, step) for term in self.terms]
        return step, edges, self.centre + sum(term_edges[0] + step / 2 for term_edges in edges)

    def _first_layer(self, reach: float) -> _Layer:
        step, edges, first = self._bins(reach, _BINS)
        masses = (term.mass(term_edges, reach) for term, term_edges in zip(self.terms, edges, strict=True))
        mass = _denoised(reduce(scipy.signal.fftconvolve, masses, np.ones(1)))
        grid = step * np.arange(len(mass))
        if any(term.law.kind in LONG_TAILED for term in self.terms):
            return _Layer(first + grid, mass, step)
        # It holds every unit, so its mean is known, and takes out what rounding to the bins has put in.
        mass /= mass.sum()
        return _Layer(grid + (self.mean_and_std[0] - mass @ grid), mass, step)

    def _outer_layer(self, inner: float, reach: float) -> _Layer:
        """Return the layer of the units whose farthest term lies between these reaches."""
        step, edges, first = self._bins(reach, max(_OUTER_BINS, _BINS_A_TERM * len(self.terms)))
        count = sum(len(term_edges) - 2 for term_edges in edges) + 1
        length = scipy.fft.next_fast_len(count, real=True)
        # The spectra of the sum so far: with every term within the inner reach, and with some beyond it.
        within, beyond = np.ones(length // 2 + 1, complex), np.zeros(length // 2 + 1, complex)
        for term, term_edges in zip(self.terms, edges, strict=True):
            near_mass = term.mass(term_edges, inner)
            near, far = scipy.fft.rfft([near_mass, term.mass(term_edges, reach) - near_mass], length)
            within, beyond = within * near, beyond * (near + far) + within * far
        return _Layer(first + step * np.arange(count), _denoised(scipy.fft.irfft(beyond, length)[:count]), step)

    def beyond(self, value: float, side: int) -> float:
        return sum(layer.beyond(value, side, self.normal_std) for layer in self.layers)

    def pf(self) -> float:
        return self._failing(self.limits[0], -1) + self._failing(self.limits[1], 1)

    def _failing(self, limit: float, side: int) -> float:
        """Return the probability beyond one limit.

        Near the sum's end, a unit fails only if each term is near its own.
        """
        ends = [float(term.ends[int(side > 0)]) for term in self.terms]
        room = side * (self.centre + sum(ends) - limit)
        has_steps = any(term.law.kind == "measured" for term in self.terms)
        if self.normal_std or has_steps or not self.terms or room > _NEAR_END * self.layers[0].step:
            return self.beyond(limit, side)
        if room <= 0:
            return 0.0
        depths, mass = np.linspace(0, room, _OUTER_BINS + 1), np.ones(1)
        for term, end in zip(self.terms, ends, strict=True):
            mass = scipy.signal.fftconvolve(mass, term.mass(end - side * depths))[:_OUTER_BINS]
        middles = np.arange(_OUTER_BINS) + len(ends) / 2
        return max(float(mass @ np.clip(_OUTER_BINS - middles + 0.5, 0, 1)), 0.0)


def _denoised(mass: Array) -> Array:
    return np.where(mass < _FFT_NOISE * mass.max(), 0, mass)
