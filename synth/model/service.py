"""What an instrument meets in service: a range of temperature, a spring, friction, and its element's hysteresis."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from synth.model.kinematics.mechanism import Mechanism, numbered

RISING, FALLING = 1, -1


class Condition(NamedTuple):
    """The state in which a reading is taken. The default is the one in which a unit is adjusted."""

    kelvins: float = 0.0
    """The temperature, counted from the reference."""
    direction: int = 0
    """The reading is approached RISING or FALLING, or is the mean of the two if this is 0."""


AT_THE_BENCH = Condition()


@dataclass(frozen=True)
class Temperature:
    """The range of temperature in °C, and what changes with each kelvin."""

    low: float = 20.0
    high: float = 20.0
    reference: float = 20.0
    """The instrument is made and adjusted at this temperature."""
    frame: float = 0.0
    """The frame expands by this share, and so does every length that `expansion` leaves out."""
    expansion: Mapping[str, float] = field(default_factory=dict, hash=False)
    """These lengths and bought parts' figures, named as in a ranking, have coefficients of their own."""
    travel: float = 0.0
    """The element's travel from the zero point grows by this share."""
    zero: float = 0.0
    """The element's place shifts by this motion, in mm or radians."""
    allowed: float = 0.0
    """The envelope widens by this share of the span."""
    compensate: tuple[str, ...] = ()
    """The search chooses the expansion of these lengths."""

    @property
    def varies(self) -> bool:
        return not self.low == self.high == self.reference

    def of_stage(self, mechanism: Mechanism, number: int) -> dict[str, float]:
        """Return the coefficient of all that may grow in the stage with this number. A bought figure's default is 0."""
        usual = dict.fromkeys(mechanism.figures, 0.0) | dict.fromkeys(mechanism.lengths, self.frame)
        return {name: self.expansion.get(numbered(name, number), default) for name, default in usual.items()}

    @cached_property
    def deciding(self) -> tuple[float, ...]:
        """These steps from the reference decide a verdict: the two ends, and the envelope's narrowest point."""
        steps = self.low - self.reference, self.high - self.reference
        return tuple(sorted({*steps, min(max(0.0, steps[0]), steps[1])}))


@dataclass(frozen=True)
class Spring:
    """A hairspring on the pointer, or a return spring on an output that is a length."""

    preload: float
    """Its torque in N·mm, or force in N, at the zero point and against a rising reading."""
    rate: float = 0.0
    """The growth of that for each radian or mm that the pointer moves."""


@dataclass(frozen=True)
class Friction:
    """Coulomb friction in every joint."""

    coefficient: float
    pin: float
    """Each pivot and pin has this diameter, in mm."""


@dataclass(frozen=True)
class Service:
    """All that a spec states of the instrument in service."""

    temperature: Temperature = Temperature()
    loop: float = 0.0
    """The element's own hysteresis at mid-range is this share of its travel."""
    stiffness: float | None = None
    """The element's force for each mm, or torque for each radian. Without it, the input is rigid and guided."""
    spring: Spring | None = None
    friction: Friction | None = None

    @property
    def lags(self) -> bool:
        """Whether a rising reading differs from a falling one."""
        return bool(self.loop or (self.friction and self.stiffness))

    @property
    def stated(self) -> bool:
        """Whether there is anything to judge in service."""
        return self.temperature.varies or bool(self.loop or self.spring)
