"""Gauges with a scattering element, and a simulation of their adjusted units that shares no code with the product."""

from dataclasses import dataclass

import numpy as np
import reference
from instruments import instrument, stage

GAUGE = {
    "input": {"range": ["0 bar", "10 bar"], "travel": "4 mm", "characteristic": "x - c*x^2"},
    "variables": {"c": {"nominal": 0.002, "tolerance": 0.003}},
    "scale": {"swing": "270 deg", "gear": 10},
    "envelope": {"E": "0.25 %"},
    "limits": {"arm": ["6 mm", "25 mm"], "pressure_angle": "50 deg"},
}
WORKSHOP = {"tolerance": "0.1 mm", "start_tolerance": "1 deg", "travel_tolerance": "10 %", "yield": "99 %"}
MOVEMENT = stage("slidercrank", -7.96, 1, crank=8.6, rod=25, offset=8.5)
BEST_ON_PAPER = stage("slidercrank", 32.48, -1, crank=8.283, rod=18.64, offset=13.53)


def gauge(*stages, adjust=None, production=None, **tables):
    making = WORKSHOP | ({"adjust": adjust} if adjust else {}) | (production or {})
    return instrument(*stages, **GAUGE | {"production": making} | tables)


@dataclass
class Units:
    utilisation: np.ndarray
    """Infinite for a unit that cannot be adjusted."""
    changes: dict
    values: dict


def simulated(stages, adjust=(), readings=None, count=10_000, run_out=0.0, steps=6):
    """Units of the gauge. `run_out` is the pinion's eccentricity over its radius."""
    random = np.random.default_rng(1)

    def drawn(nominal, tolerance):
        return nominal + tolerance / 3 * random.standard_normal(count)

    nominal = {"travel": 4.0, "c": 0.002, "ex": 0.0, "ey": 0.0}
    units = {"travel": drawn(4, 0.4), "c": drawn(0.002, 0.003), "ex": drawn(0, run_out), "ey": drawn(0, run_out)}
    for number, each in enumerate(stages, 1):
        for name, size in (each["dimensions"] | {"start": each["start"]}).items():
            key = f"{name}{number}"
            nominal[key], units[key] = size, drawn(size, 0 if key in adjust else 1 if name == "start" else 0.1)

    def pointer(unit, x):
        motion = unit["travel"] * (x - unit["c"] * x**2) / (10 - 100 * unit["c"])
        for number, each in enumerate(stages, 1):
            sizes = {name: unit[f"{name}{number}"] for name in each["dimensions"]}
            setting = np.radians(unit[f"start{number}"]), each.get("branch", 1)
            moved, rest = (reference.angle(each["mechanism"], sizes, by, *setting)[0] for by in (motion, 0 * motion))
            motion = reference.wrapped(moved - rest)
        turn = 10 * motion
        return turn + (unit["ex"] * np.sin(turn) + unit["ey"] * (1 - np.cos(turn))) / np.cos(np.radians(20))

    at = np.array(readings or np.linspace(0, 10, len(adjust) + 1), dtype=float)[:, None]

    def misses(unit):
        return np.diff(pointer(unit, at) - pointer(nominal, at), axis=0)

    for _ in range(steps if adjust else 0):
        here = misses(units)
        slopes = np.array([(misses(units | {name: units[name] + 1e-6}) - here) / 1e-6 for name in adjust])
        step = np.linalg.solve(np.nan_to_num(slopes.T) + 1e-300 * np.eye(len(adjust)), -here.T[..., None])[..., 0].T
        step /= np.maximum(np.abs(step).max(axis=0) / 10, 1)
        units |= {name: units[name] + change for name, change in zip(adjust, step, strict=True)}
    x = np.linspace(0, 10, 81)[:, None]
    error = np.abs(pointer(units, x)) / np.radians(27) - x
    utilisation = np.nan_to_num(np.abs(error).max(axis=0) / 0.025, nan=np.inf)
    if adjust:
        utilisation[~(np.abs(misses(units)).max(axis=0) < 1e-8)] = np.inf
    return Units(utilisation, {name: units[name] - nominal[name] for name in adjust}, units)


def level(units, share=0.99):
    return float(np.quantile(units.utilisation, share, method="higher"))
