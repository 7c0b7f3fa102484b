"""This module reads the distributions with a long tail: lognormal, Weibull, Gumbel and Student's t."""

import math
from collections.abc import Callable
from dataclasses import dataclass

from synth.files.section import Section
from synth.files.values.units import NUMBER
from synth.model.variation.long_tails import weibull_variation
from synth.model.variation.tolerances import Law

KEYS = {
    "lognormal": ("mean", "sigma", "low"),
    "gumbel": ("mean", "sigma"),
    "weibull": ("shape", "scale", "low", "mean", "sigma"),
    "student-t": ("mean", "dof", "scale", "sigma"),
}
MOST_VARIATION = 20
"""This is the largest ratio of σ to the mean's height above the lower bound.

Beyond it, the tail is too long to compute with.
"""
_WEIBULL_SHAPES = (0.2, 1e6)


@dataclass(frozen=True)
class LongTailReader:
    section: Section
    size: Callable[[str, str | None], float]
    """This reads a key, given with its default, as a position on the variable's scale."""
    width: Callable[[str], float]

    def law(self, kind: str, centre: str) -> Law:
        """Return the distribution of this `kind`. The key named by `centre` holds its mean."""
        if kind == "weibull" and ("shape" in self.section or "scale" in self.section):
            return self._weibull_by_shape()
        if kind == "weibull" and "sigma" not in self.section:
            raise self.section.error("", "a weibull law takes shape and scale, or mean and sigma")
        mean = self.size(centre, None)
        if kind == "student-t":
            return self._student(mean)
        sigma = self.width("sigma")
        if kind == "gumbel":
            return Law(kind, mean, sigma)
        floor = self.size("low", "0")
        if mean <= floor:
            cause = f"must be above {self.section.get('low', 'zero')}, where a {kind} law begins"
            raise self.section.error(centre, f"{cause}; it is the mean of the variable itself, not of its logarithm")
        if sigma > MOST_VARIATION * (mean - floor):
            raise self.section.error("sigma", f"must be at most {MOST_VARIATION} times the mean, counted from low")
        return Law(kind, mean, sigma, (floor,))

    def _weibull_by_shape(self) -> Law:
        for key in ("mean", "sigma"):
            if key in self.section:
                raise self.section.error(key, "a weibull law takes shape and scale, or mean and sigma, but no mix")
        shape, (least, most) = self.section.positive("shape", NUMBER).value, _WEIBULL_SHAPES
        if not least <= shape <= most:
            raise self.section.error("shape", f"must lie between {least:g} and {most:,.0f}, but is {shape:g}")
        floor, height = self.size("low", "0"), self.width("scale") * math.gamma(1 + 1 / shape)
        if floor + height == floor:
            raise self.section.error("scale", "is too small beside low to compute with")
        return Law("weibull", floor + height, height * weibull_variation(shape), (floor,))

    def _student(self, mean: float) -> Law:
        section = self.section
        dof = section.positive("dof", NUMBER).value
        if dof <= 2:
            raise section.error(
                "dof",
                f"must be above 2: a student-t with {dof:g} has no standard deviation, which every method needs. "
                "From readings, that takes four or more",
            )
        section.at_most_one("scale", "sigma")
        if "sigma" in section:
            return Law("student-t", mean, self.width("sigma") * math.sqrt(1 - 2 / dof), (dof,))
        if "scale" not in section:
            raise section.error("scale", "is missing; give it (s/√n of n readings), or the law's own sigma")
        return Law("student-t", mean, self.width("scale"), (dof,))
