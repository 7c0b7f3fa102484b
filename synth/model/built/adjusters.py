"""Describes the dimensions that are set at assembly, and the readings at which they are set."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from synth.errors import InputError
from synth.formula.expression import Array
from synth.model.design import Stage
from synth.model.kinematics.mechanism import Chain, Mechanism, figure_names, numbered
from synth.model.spec import Spec
from synth.model.variation.tolerances import UNBOUNDED


@dataclass(frozen=True)
class Adjuster:
    """An adjuster is a dimension that is set at assembly. Its changes are from the nominal, in mm and radians."""

    stage: int
    """Stages are numbered from 1."""
    part: str
    """The part is a dimension, "start", or a driving arm that several lengths make up."""
    unit: str
    direction: Mapping[str, float]
    """The stage's dimensions change by these amounts when the part grows by 1."""
    slot: tuple[float, float]
    """The slot spans the least to the greatest change that the designer allows."""
    reach: float
    """A change greater than the reach makes another mechanism of the stage, whatever the slot."""
    bought: bool = False
    """It trims a bought part's figure, and its change counts from that part's own value, not from the nominal."""

    @property
    def name(self) -> str:
        return numbered(self.part, self.stage)

    @property
    def key(self) -> str:
        """Return the name of the variable for the adjuster's change."""
        return f"_{self.name}"

    @property
    def alone(self) -> bool:
        """Return whether the adjuster moves one dimension only."""
        return len(self.direction) == 1

    @property
    def hides_error(self) -> bool:
        """Return whether the error with which its part is made is lost in the slot."""
        return self.alone and not self.bought

    @property
    def has_slot(self) -> bool:
        """Return whether the designer limits the adjuster's change both ways."""
        return all(map(math.isfinite, self.slot))

    def sign(self, stages: Sequence[Stage]) -> int:
        """Return −1 for a length that is negative, whose size falls as it rises, and 1 otherwise."""
        return -1 if self.unit == "mm" and stages[self.stage - 1].values.get(self.part, 0) < 0 else 1

    @property
    def bounds(self) -> tuple[float, float]:
        return max(self.slot[0], -self.reach), min(self.slot[1], self.reach)

    @property
    def unit_size(self) -> float:
        return math.pi / 180 if self.unit == "deg" else 1.0


def dimension_names(chain: Chain) -> dict[str, tuple[int, str]]:
    """Map the name of everything in the chain that could be adjusted to its stage's number and its part."""
    return {
        numbered(part, number): (number, part) for number, mechanism in enumerate(chain, 1) for part in mechanism.units
    }


def require_names(spec: Spec, chains: Sequence[Chain]) -> None:
    """Refuse an adjuster, a length or a bought figure that every chain lacks. Any other chain goes without it."""
    dimensions = [name for chain in chains for name in dimension_names(chain)]
    lengths = [name for chain in chains for name in length_names(chain)]
    figures = [name for chain in chains for name in figure_names(chain)]
    temperature, sized = spec.service.temperature, {*lengths, *figures}
    growing = [name for name in dimensions if name in sized]
    for key, names, kind, known in (
        ("production.adjust", spec.production.adjust, "dimension", dimensions),
        ("temperature.expansion", temperature.expansion, "length or bought figure" if figures else "length", growing),
        ("production.bought", spec.production.bought, "bought figure", figures),
        ("temperature.compensate", temperature.compensate, "length", lengths),
    ):
        for name in (name for name in names if name not in known):
            whose = "the chain" if len(chains) == 1 else "any of the chains"
            cause = f"{name} is no {kind} of {whose}" + f"; choose from {', '.join(dict.fromkeys(known))}" * bool(known)
            raise InputError(cause, key, spec.source.file)


def length_names(chain: Chain) -> list[str]:
    """Return the chain's lengths, named as in a ranking."""
    return [numbered(name, number) for number, mechanism in enumerate(chain, 1) for name in mechanism.lengths]


def adjusters_of(spec: Spec, stages: Sequence[Stage]) -> tuple[Adjuster, ...]:
    """Return the adjusters: the trimmed arm, and then those of `production.adjust` that the chain has."""
    production = spec.production
    parts = dimension_names(tuple(stage.mechanism for stage in stages))
    directions = {(1, part): direction for part, direction in _trimmed(spec, stages[0]).items()}
    directions |= {parts[name]: {parts[name][1]: 1.0} for name in production.adjust if name in parts}
    return tuple(
        Adjuster(
            stage=number,
            part=part,
            unit=stages[number - 1].mechanism.units.get(part, "mm"),
            direction=direction,
            slot=production.adjust.get(numbered(part, number), UNBOUNDED),
            reach=_reach(stages[number - 1], part),
            bought=part in stages[number - 1].mechanism.figures,
        )
        for (number, part), direction in directions.items()
    )


def _trimmed(spec: Spec, first: Stage) -> dict[str, dict[str, float]]:
    if not spec.production.trim:
        return {}
    if not first.arms:
        cause = f"sets the first stage's driving arm, and '{first.mechanism.name}' has no arms"
        raise InputError(cause, "production.trim", spec.source.file)
    direction = _along_driving_arm(first.mechanism, first.values)
    if len(direction) == 1:
        return {name: {name: 1.0} for name in direction}
    return {next(iter(first.arms)): direction}


def _along_driving_arm(mechanism: Mechanism, values: Mapping[str, float]) -> dict[str, float]:
    """Return how the lengths change when the driving arm grows by 1 mm and the other arms stay as they are."""
    names = mechanism.lengths
    column = _first_of_inverse(tuple(map(float, mechanism.arm_slopes(values))), len(names))
    return {name: weight for name, weight in zip(names, column, strict=True) if weight}


@lru_cache(maxsize=64)
def _first_of_inverse(entries: tuple[float, ...], width: int) -> list[float]:
    """Return the first column of a matrix's pseudo-inverse. Most arms have the same slopes in every design."""
    return [float(weight) for weight in np.round(np.linalg.pinv(np.reshape(entries, (-1, width)))[:, 0], 12)]


def _reach(stage: Stage, part: str) -> float:
    """Return the greatest change that a part can take: a quarter turn, or a length's own size.

    An offset may be zero, so its measure is the stage's longest part.
    """
    unit = stage.mechanism.units.get(part)
    if unit == "deg":
        return math.pi / 2
    if unit is None:
        return abs(stage.arms[part])
    dimension = next(candidate for candidate in stage.mechanism.dimensions if candidate.name == part)
    if dimension.bounds and dimension.signed:
        return dimension.bounds[1] - dimension.bounds[0]
    sizes = [abs(stage.values[name]) for name in (stage.mechanism.lengths if dimension.signed else [part])]
    return max(sizes) or 1.0


def readings_of(spec: Spec, count: int) -> Array:
    """Return the readings at which a unit with so many adjusters is set."""
    named = np.array(spec.production.adjust_at)
    if not named.size:
        return np.linspace(spec.low, spec.high, count + 1)
    # A chain may have fewer adjusters than the spec names. It keeps the first, the last, and some evenly between.
    return named[np.linspace(0, len(named) - 1, count + 1).round().astype(int)]
