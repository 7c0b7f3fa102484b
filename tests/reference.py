"""Kinematics and verdicts in plain NumPy, sharing no code with synth. The tests hold synth against this.

Lengths are in mm and angles in radians, but for a JSON stage's `start` and other angles, which are in degrees.
Dimensions, starts and drives may be arrays that broadcast. Where a mechanism does not assemble, its values are NaN.
"""

import tomllib
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy import arccos, arcsin, arctan, arctan2, cos, sin, tan

DATA = Path(__file__).parent / "data"
POINTS = 20_001
GIVE_LENGTHS = ("plunger", "flatscale", "mirror", "crankslider", "couplerpoint")
BOUGHT = ("potentiometer", "rheostat", "hall", "nozzle", "bellows", "coil")
ARM_SLACK, PRESSURE_SLACK = 1e-6, np.radians(0.001)


def wrapped(angle):
    return arctan2(sin(angle), cos(angle))


def lever(name, alpha, r, l):
    """β and γ of the basic mechanism with that number."""
    match name:
        case "1":
            beta = arctan2(r * sin(alpha), l - r * cos(alpha))
            return beta, np.abs(alpha + beta)
        case "2":
            beta = arcsin(l / r * sin(alpha)) - alpha
            return beta, np.abs(alpha + beta)
        case "3":
            beta = alpha + wrapped(arctan2(r * sin(alpha), r * cos(alpha) - l) - alpha)
            return beta, np.abs(beta - alpha)
        case "4":
            beta = alpha + arcsin(l / r * sin(alpha))
            return beta, np.abs(beta - alpha)
        case "5":
            beta = arctan(r / l * sin(alpha))
            return beta, arccos(cos(alpha) * cos(beta))
        case "6":
            beta = arcsin(l / r * tan(alpha))
            return beta, arccos(cos(alpha) * cos(beta))
        case "7":
            beta = arctan2(l * sin(alpha), r * cos(alpha))
            slant = np.minimum(cos(alpha), cos(beta)) / np.sqrt(1 - (sin(alpha) * sin(beta)) ** 2)
            return beta, arccos(np.clip(slant, -1, 1))
        case "8":
            beta = arcsin(r / l * sin(alpha))
            return beta, np.maximum(np.abs(alpha), np.abs(beta))
    raise KeyError(name)


def fourbar(alpha, branch, crank, coupler, rocker, frame):
    """β, continuous in α, and γ."""
    across, up = crank * cos(alpha) - frame, crank * sin(alpha)
    diagonal = np.hypot(across, up)
    # The diagonal stays within a right angle of the longer of the crank and the reversed frame.
    near = np.where(crank >= frame, alpha, np.pi)
    bearing = near + wrapped(arctan2(up, across) - near)
    opening = arccos((diagonal**2 + rocker**2 - coupler**2) / (2 * diagonal * rocker))
    return bearing + branch * opening, arcsin(np.abs(coupler**2 + rocker**2 - diagonal**2) / (2 * coupler * rocker))


def slidercrank(z, start, branch, crank, rod, offset):
    """α and γ. The crank pin is where the circles about the pivot and about the slider meet."""
    rest = crank * sin(start) + branch * np.sqrt(rod**2 - (offset - crank * cos(start)) ** 2)
    side = np.sign(sin(start - arctan2(rest, offset)))
    distance = np.hypot(rest + z, offset)
    opening = arccos((distance**2 + crank**2 - rod**2) / (2 * crank * distance))
    alpha = start + wrapped(arctan2(rest + z, offset) + side * opening - start)
    slope = arcsin((offset - crank * cos(alpha)) / rod)
    return alpha, np.maximum(np.abs(slope), arccos(np.abs(cos(alpha + branch * slope))))


def coupler_point(alpha, branch, crank, coupler, rocker, frame, along, across):
    """The point as a complex number, and γ."""
    beta, gamma = fourbar(alpha, branch, crank, coupler, rocker, frame)
    pin = crank * np.exp(1j * alpha)
    return pin + (along + 1j * across) * (frame + rocker * np.exp(1j * beta) - pin) / coupler, gamma


def length(name, alpha, branch, k=None, direction=None, **sizes):
    """y and γ of a stage that gives a length. `direction` is in degrees."""
    match name:
        case "plunger":
            return k * sin(alpha), np.abs(alpha)
        case "flatscale":
            return k * tan(alpha), np.abs(alpha)
        case "mirror":
            return k * tan(2 * alpha), np.abs(2 * alpha)
        case "crankslider":
            slope = arcsin((sizes["offset"] - sizes["crank"] * cos(alpha)) / sizes["rod"])
            return sizes["crank"] * sin(alpha) + branch * sizes["rod"] * cos(slope), np.abs(slope)
    point, gamma = coupler_point(alpha, branch, **sizes)
    return (point * np.exp(-1j * np.radians(direction))).real, gamma


def bought(name, drive, start, **figures):
    """The output of a bought part, from its circuit or its flows. It is NaN past the part's limits."""
    match name:
        case "potentiometer" | "rheostat":
            lower = 0.5 + np.degrees(start + drive) / figures["track"]
            lower = np.where(np.abs(lower - 0.5) <= 0.5 + 1e-9, lower, np.nan)
            if name == "rheostat":
                return figures["resistance"] * lower
            loaded = lower / (1 + lower * figures["loading"])  # in parallel with the load
            return figures["supply"] * loaded / (loaded + 1 - lower)
        case "hall":
            return np.where(np.abs(start + drive) < np.pi / 2, figures["amplitude"] * sin(start + drive), np.nan)
        case "nozzle":
            # One flow passes both areas, and each drop of pressure is as the square of its speed.
            gap, inlet = figures["gap"] + drive, np.pi * figures["orifice"] ** 2 / 4
            outlet = np.where((gap > 0) & (gap < figures["bore"] / 4), np.pi * figures["bore"] * gap, np.nan)
            return figures["supply"] * inlet**2 / (inlet**2 + outlet**2)
        case "bellows":
            return figures["compliance"] * drive
    return np.radians(figures["sensitivity"] * drive)


def angle(name, dimensions, drive, start=0.0, branch=1):
    """The driven lever's angle, or the output's length, and γ, after a motion `drive` from the start."""
    with np.errstate(all="ignore"):
        if name in GIVE_LENGTHS:
            return length(name, start + drive, branch, **dimensions)
        if name in BOUGHT:
            return bought(name, drive, start, **dimensions), 0 * drive
        if name == "couplerangle":
            (pin, gamma), (tip, _) = (
                coupler_point(start + drive, branch, **dimensions, along=n, across=0) for n in (0, 1)
            )
            rocker = fourbar(start + drive, branch, **dimensions)[0]
            return rocker + np.angle((tip - pin) * np.exp(-1j * rocker)), gamma
        if name == "rack":
            return drive / dimensions["k"], 0 * drive
        if name == "hooke":
            alpha = start + drive
            beta = arctan2(sin(alpha), cos(alpha) * cos(np.radians(dimensions["bend"])))
            return alpha + wrapped(beta - alpha), 0 * alpha
        if name == "slidercrank":
            return slidercrank(drive, start, branch, **dimensions)
        if name == "fourbar":
            return fourbar(start + drive, branch, **dimensions)
        if name in ("sine", "tangent"):
            forth, back = (sin, arcsin) if name == "sine" else (tan, arctan)
            alpha = back(forth(start) + drive / dimensions["k"])
            return alpha, np.abs(alpha)
        return lever(name, start + drive, **dimensions)


def arms(name, dimensions):
    """The working arms, the driving one first."""
    if name in ("sine", "tangent", "fourbar", "rack", "plunger", "flatscale", "mirror"):
        return tuple(dimensions.values())
    if name in ("couplerpoint", "couplerangle"):
        return tuple(dimensions[key] for key in ("crank", "coupler", "rocker", "frame"))
    if name == "hooke" or name in BOUGHT:
        return ()
    if name in ("slidercrank", "crankslider"):
        return dimensions["crank"], dimensions["rod"]
    r, l = dimensions["r"], dimensions["l"]
    plane = {"1": (r, l - r), "2": (l - r, r), "3": (r, r - l), "4": (r + l, r)}
    return (plane | {"5": (r, l), "6": (l, r), "7": (l, r), "8": (r, l)})[name]


def chain(stages, travel):
    """The output's turn from the zero point, and the largest γ of any stage, for stages as JSON has them."""
    motion, steepest = travel, 0.0
    for stage in stages:
        name, dimensions = stage["mechanism"], stage["dimensions"]
        setting = np.radians(stage.get("start", 0.0)), stage.get("branch", 1)
        beta, gamma = angle(name, dimensions, motion, *setting)
        motion = beta - angle(name, dimensions, 0.0, *setting)[0]
        steepest = np.maximum(steepest, gamma)
    return motion, steepest


@dataclass(frozen=True)
class Case:
    """A spec. Its functions take x in the range's unit."""

    low: float
    high: float
    swing: float
    half_width: Callable
    """Of the reading's error, or of the pointer's if `on_output`."""
    arm: tuple[float, float] = (2.0, 100.0)
    pressure_angle: float = np.radians(60)
    travel: float | None = None
    """Over the range, where x is not the motion itself."""
    shape: Callable = np.positive
    inverse: Callable = np.positive
    """Of the shape."""
    on_output: bool = False
    free_zero: bool = False
    gear: float = 1.0
    stated_zero: float | None = None

    @property
    def zero(self):
        default = 0.0 if self.low <= 0 <= self.high else self.low
        return default if self.stated_zero is None else self.stated_zero

    def drive(self, x):
        return (x - self.zero) * (self.travel / (self.high - self.low) if self.travel else 1)

    def mark(self, x):
        return self.swing * (self.shape(x) - self.shape(self.zero)) / (self.shape(self.high) - self.shape(self.low))

    def error(self, x, pointer):
        if self.on_output:
            return pointer - self.mark(x)
        rise = self.shape(self.high) - self.shape(self.low)
        return self.inverse(self.shape(self.zero) + pointer * rise / self.swing) - x


_UNITS = {"mm": 1.0, "um": 1e-3, "deg": np.pi / 180, "%": 0.01}
_SHAPES = {
    "x": np.positive,
    "log10(x)": np.log10,
    "sin(x)": sin,
    "1/x": np.reciprocal,
    "x**2": np.square,
    "x**1.5": lambda x: x**1.5,
}


def _value(entry):
    if not isinstance(entry, str):
        return float(entry)
    number, unit = entry.split()
    return float(number) * _UNITS[unit]


def read_case(name):
    """One of the plain files in tests/data."""
    file = tomllib.loads((DATA / f"{name}.toml").read_text(encoding="utf-8"))
    scale, envelope = file["scale"], file["envelope"]
    low, high = map(_value, file["input"]["range"])
    constant, slope, corner = (_value(envelope.get(key, 0)) for key in ("E", "m", "c"))

    def half_width(x):
        if envelope["kind"] == "piecewise":
            return np.where(np.abs(x) <= corner * max(-low, high), constant, slope * np.abs(x))
        return constant + slope * np.abs(x)

    return Case(
        low,
        high,
        _value(scale["swing"]),
        half_width,
        arm=tuple(map(_value, file["limits"]["arm"])),
        pressure_angle=_value(file["limits"]["pressure_angle"]),
        travel=_value(file["input"].get("travel", 0)),
        shape=_SHAPES[scale.get("function", "x").replace("^", "**")],
        on_output=envelope.get("E", "").endswith("deg"),
        free_zero=scale.get("zero") == "free",
    )


@dataclass(frozen=True)
class Verdict:
    passes: bool
    utilisation: float
    """NaN if the design does not assemble everywhere."""
    max_error: float
    x0: float
    """The last point that is inside, so up to one step short."""
    keeps_limits: bool
    step: float


def evaluate(case, stages, points=POINTS):
    """The verdict on a JSON result's stages, from evenly spaced points."""
    x = np.linspace(case.low, case.high, points)
    step = x[1] - x[0]
    # The limit where both the error and the envelope vanish is read just beside the zero point.
    beside = case.zero + np.array([-0.01, 0.01]) * step
    x = np.concatenate([x[np.abs(x - case.zero) > 0.01 * step], beside[(beside > case.low) & (beside < case.high)]])
    x = x[np.argsort(np.abs(x - case.zero), kind="stable")]
    output, gamma = chain(stages, case.drive(x))
    pointer = case.gear * output * (-1 if np.nansum(output * case.mark(x)) < 0 else 1)
    h = case.half_width(x) + 0 * x
    with np.errstate(all="ignore"):
        error = case.error(x, pointer - (_best_offset(case, x, pointer, h) if case.free_zero else 0))
        inside = np.abs(error) <= h
        if case.free_zero:
            least, most = (case.mark(x) + side * h if case.on_output else case.mark(x + side * h) for side in (-1, 1))
            inside = np.maximum.accumulate(pointer - most) <= np.minimum.accumulate(pointer - least)
    lengths = [arm for stage in stages for arm in arms(stage["mechanism"], stage["dimensions"])]
    fits = case.arm[0] - ARM_SLACK <= min(lengths) and max(lengths) <= case.arm[1] + ARM_SLACK
    sound = fits & np.isfinite(output) & (gamma <= case.pressure_angle + PRESSURE_SLACK)
    good = np.logical_and.accumulate(sound & inside)
    x0 = case.high if good.all() else case.zero + np.abs(x[good] - case.zero).max(initial=0)
    return Verdict(bool(good.all()), (np.abs(error) / h).max(), np.abs(error).max(), x0, bool(sound.all()), step)


def _best_offset(case, x, pointer, h):
    """By bisection: the two sides of the envelope are then used alike."""
    deviation = pointer - case.mark(x)
    low, high = deviation.min(), deviation.max()
    for _ in range(60):
        share = case.error(x, pointer - (low + high) / 2) / h
        low, high = ((low + high) / 2, high) if share.max() > -share.min() else (low, (low + high) / 2)
    return (low + high) / 2
