"""Built units on a test bench, simulated with the separate kinematics, and the least error that each can reach."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np
from instruments import instrument, stage
from reference import chain
from scipy.optimize import brentq, minimize


@dataclass(frozen=True)
class Gauge:
    """A design's tables, beside the same instrument in plain functions."""

    tables: dict
    stages: tuple
    span: tuple
    travel: Callable
    """Of x and the element's bend c, from the zero point."""
    reading: Callable
    """Of the chain's output."""
    limit: Callable
    """The envelope's half-width, in the range's unit."""
    adjusters: tuple = ()
    unit: str = "bar"
    middle: Callable = np.zeros_like
    pinned: bool = False
    scatter: dict = field(default_factory=lambda: {"length": 0.1, "start": 1.0, "travel": 0.1, "c": 0.003})

    def design(self, **tables):
        return instrument(*self.stages, **self.tables | tables)

    def built(self, seed):
        """Each band is three standard deviations."""
        random = np.random.default_rng(seed)

        def off(name):
            return random.normal(0, self.scatter.get(name, 0) / 3)

        stages = [
            each
            | {"dimensions": {name: size + off("length") for name, size in each["dimensions"].items()}}
            | {"start": each["start"] + off("start")}
            for each in self.stages
        ]
        return Unit(self, stages, 1 + off("travel"), off("c"), random.normal(0, 0.002))


@dataclass(frozen=True)
class Unit:
    gauge: Gauge
    stages: list
    stretch: float = 1.0
    bend: float = 0.0
    pointer: float = 0.0
    """Added to the chain's output."""

    def reads(self, x):
        return self.gauge.reading(chain(self.stages, self.stretch * self.gauge.travel(x, self.bend))[0] + self.pointer)

    def changed(self, changes, pointer=0.0):
        stages = [each | {"dimensions": dict(each["dimensions"])} for each in self.stages]
        for name, change in zip(self.gauge.adjusters, changes, strict=True):
            own = stages[int(name[-1]) - 1]
            (own if name[:-1] == "start" else own["dimensions"])[name[:-1]] += change
        if stages[0]["mechanism"] == "slidercrank" and "start1" not in self.gauge.adjusters:
            stages[0]["start"] = _start_with_tip_held(self.stages[0], stages[0])
        return replace(self, stages=stages, pointer=self.pointer + pointer)

    def adjusted(self, adjustments):
        """As a fitter does it: the pointer is refitted until the reading at zero has changed as advised."""
        wanted, pointer = self.reads(np.zeros(1))[0] + adjustments["pointer"], self.pointer
        for _ in range(8):
            here, beside = self.gauge.reading(np.array([pointer, pointer + 1e-7]))
            pointer += (wanted - here) * 1e-7 / (beside - here)
        return self.changed([adjustments[name] for name in self.gauge.adjusters], pointer - self.pointer)

    def shares(self):
        x = np.linspace(*self.gauge.span, 161)
        x = x[self.gauge.limit(x) > 0]
        return (self.reads(x) - x - self.gauge.middle(x)) / self.gauge.limit(x)

    def utilisation(self):
        return np.abs(self.shares()).max()

    def least(self, step=None):
        """With a step, the first adjuster can only be moved by its multiples."""

        def shares(point):
            pointer = -self.pointer if self.gauge.pinned else point[-2] / 100
            return np.nan_to_num(self.changed(point[:-2], pointer).shares(), nan=1e3)

        start = np.r_[np.zeros(len(self.gauge.adjusters) + 1), 100]
        inside = {"type": "ineq", "fun": lambda point: np.r_[point[-1] - shares(point), point[-1] + shares(point)]}
        found = minimize(lambda point: point[-1], start, method="SLSQP", constraints=inside, options={"maxiter": 200})
        if step:
            held = {"type": "eq", "fun": lambda point, best=found.x[0]: point[0] - step * round(best / step)}
            found = minimize(lambda point: point[-1], found.x, method="SLSQP", constraints=[inside, held])
        return np.abs(shares(found.x)).max()

    def sheet(self, path, points=11, hysteresis=0.0, decimals=3, noise=0.0, seed=0):
        x, unit = np.linspace(*self.gauge.span, points), self.gauge.unit
        lag = np.r_[0, np.full(points - 2, hysteresis / 2), 0]
        runs = self.reads(x) + np.outer([-1, 1], lag) + np.random.default_rng(seed).normal(0, noise, (2, points))
        rows = [f"{at:.10g},{up:.{decimals}f},{down:.{decimals}f}" for at, up, down in zip(x, *runs, strict=True)]
        path.write_text("\n".join([f"Reference ({unit}),Rising ({unit}),Falling ({unit})", *rows]), encoding="utf-8")
        return path


def _start_with_tip_held(before, after):
    """The element's tip does not move when a length is changed, so the crank turns until the rod reaches it again."""

    def tip(start, branch, crank, rod, offset):
        angle = np.radians(start)
        return crank * np.sin(angle) + branch * np.sqrt(rod**2 - (offset - crank * np.cos(angle)) ** 2)

    start, branch = before["start"], before["branch"]
    held = tip(start, branch, **before["dimensions"])
    return brentq(lambda angle: tip(angle, branch, **after["dimensions"]) - held, start - 20, start + 20)


@dataclass(frozen=True)
class BellowsGauge:
    """A sine lever and lever No. 3 as parts on a frame, in mm and radians. No start angle is stored: each follows."""

    k: float
    r: float
    l: float
    flat: float
    """The plunger's flat stands this far above the first pivot at 0 bar."""
    between: float
    """The second arm on the first shaft stands at this angle to the first."""
    travel: float
    c: float
    pointer: float = 0.0

    def lever(self, x=0.0):
        return np.arcsin((self.flat + self.travel * (x - self.c * x**2) / (6 - 36 * self.c)) / self.k)

    def driving_lever(self, x=0.0):
        return self.lever(x) + self.between

    def reads(self, x):
        pin = self.r * np.exp(1j * self.driving_lever(x))
        return 6 * np.angle(pin - self.l) / np.radians(45) + self.pointer

    def reading_at_zero(self, reading):
        return replace(self, pointer=self.pointer + reading - self.reads(0.0))

    def after(self, steps):
        """Carry out the printed steps one by one, and nothing that they leave unsaid."""
        unit, marks = self, {}
        for step in steps:
            if "mark on the frame" in step:
                places = {"lever of stage 1": unit.lever(), "driving lever of stage 2": unit.driving_lever()}
                marks = {name: place for name, place in places.items() if name in step}
            elif match := re.search(r"(Lengthen|Shorten) the arm k of stage 1 by ([\d.]+) mm", step):
                unit = replace(unit, k=unit.k + float(match[2]) * (1 if match[1] == "Lengthen" else -1))
            elif match := re.search(r"shift the .* (lever of stage 1) stands ([\d.]+)° .* (rises|falls)", step):
                turn = np.radians(float(match[2])) * (1 if match[3] == "rises" else -1)
                unit = replace(unit, flat=unit.k * np.sin(marks[match[1]] + turn))
            elif match := re.search(r"turn the (driving lever of stage 2) on its shaft .* at its mark again", step):
                unit = replace(unit, between=marks[match[1]] - unit.lever())
            else:
                unit = unit.reading_at_zero(float(re.search(r"Refit the pointer to read (\S+) bar", step)[1]))
        return unit


def _tube(x, bend):
    c = 0.002 + bend
    return 4 * (x - c * x**2) / (10 - 100 * c)


WORKSHOP = {"tolerance": "0.1 mm", "start_tolerance": "1 deg", "travel_tolerance": "10 %"}
BOURDON = Gauge(
    tables={
        "input": {"range": ["0 bar", "10 bar"], "travel": "4 mm", "characteristic": "x - c*x^2"},
        "variables": {"c": {"nominal": 0.002, "tolerance": 0.003}},
        "scale": {"swing": "270 deg", "gear": 10},
        "envelope": {"E": "0.25 %"},
        "limits": {"arm": ["6 mm", "25 mm"], "pressure_angle": "50 deg"},
        "production": WORKSHOP | {"adjust": ["crank1", "start1"]},
    },
    stages=(stage("slidercrank", -7.96, 1, crank=8.6, rod=25, offset=8.5),),
    span=(0, 10),
    travel=_tube,
    reading=lambda output: 10 * output / np.radians(27),
    limit=lambda x: np.full_like(x, 0.025),
    adjusters=("crank1", "start1"),
)


def bourdon(tables, **changes):
    return replace(BOURDON, tables=BOURDON.tables | tables, **changes)
