"""This module tries a user's mechanism on random dimensions, to find mistakes that reading its file cannot show."""

import numpy as np

from synth.errors import InputError
from synth.formula.derivative import derivative
from synth.formula.expression import Array, Node, Program
from synth.model.kinematics.geometry import Geometry, Link
from synth.model.kinematics.mechanism import DRIVE, Mechanism

_TRIALS = 4000


def try_out(mechanism: Mechanism) -> None:
    random = np.random.default_rng(0)
    values = {"start": random.uniform(*mechanism.start_range, _TRIALS) / 2, DRIVE: random.uniform(-0.2, 0.2, _TRIALS)}
    values["branch"] = random.choice([-1.0, 1.0], _TRIALS)
    for dimension in mechanism.dimensions:
        low, high = dimension.bounds or (-3 if dimension.signed else 1, 10)
        values[dimension.name] = random.uniform(low, high, _TRIALS)
    if mechanism.bought:
        # A bought part's figures have units of their own, and its input may be of any size.
        drives = values[DRIVE] * np.geomspace(1e-4, 1, _TRIALS)
        if not np.isfinite(mechanism.kinematics(values | {DRIVE: drives})[0]).any():
            raise InputError("has no value within its limits for any dimensions that were tried", "output")
    else:
        _check_units(mechanism, values)
    if mechanism.geometry:
        _check_points(mechanism, mechanism.geometry, values)


def _check_units(mechanism: Mechanism, values: dict[str, Array]) -> None:
    """Refuse formulas that never give a value, or that mix lengths with plain numbers."""
    lengths = [name for name, unit in mechanism.units.items() if unit == "mm"]
    doubled = values | {name: 2 * values[name] for name in lengths + [DRIVE] * (mechanism.takes == "length")}
    parts = [
        ("output", [mechanism.angle], 2 if mechanism.gives == "length" else 1),
        ("pressure_angle", list(mechanism.pressure_angles), 1),
        ("arms", list(mechanism.arms.values()), 2),
    ]
    for key, nodes, growth in parts:
        program = Program(nodes)
        for small, large in zip(program(values), program(doubled), strict=True):
            if not np.isfinite(small).any():
                raise InputError("has no value for any dimensions that were tried", key)
            if not np.allclose(large, growth * small, rtol=1e-6, atol=1e-6, equal_nan=True):
                wanted = "a length, doubling" if growth == 2 else "an angle in radians, staying the same"
                raise InputError(f"must be {wanted} when every length doubles; make each length a dimension", key)


def _check_points(mechanism: Mechanism, geometry: Geometry, values: dict[str, Array]) -> None:
    """Refuse points whose motion disagrees with the output formula, since the forces would then be wrong."""
    if geometry.driven.light:
        return
    with np.errstate(all="ignore"):
        speeds = _Speeds(geometry, values).that_must_agree(mechanism.ratio(values)[0])
    assembles = np.isfinite(mechanism.kinematics(values)[0])
    agrees = np.all([np.isclose(a, b, rtol=1e-5, atol=1e-9) for a, b in speeds], axis=0) & (speeds[0][0] != 0)
    if agrees[assembles].mean() < 0.95:
        cause = "do not move as `output` says; mend the points, axes and normal, or leave out all of them and the links"
        raise InputError(cause, "points")


class _Speeds:
    """This computes the velocities of a mechanism's points in each trial, while its input moves at unit speed."""

    def __init__(self, geometry: Geometry, values: dict[str, Array]) -> None:
        self.geometry, self.values = geometry, values
        self.points = {name: self._vector(point) for name, point in geometry.points.items()}

    def that_must_agree(self, ratio: Array) -> list[tuple[Array, Array]]:
        """Return pairs of speeds that must be equal.

        The first is of both links, along the force or about the couple's axis.
        """
        geometry, points = self.geometry, self.points
        driver, driven, tracer = geometry.driver, geometry.driven, geometry.tracer
        if geometry.couple:
            axis = self._vector(geometry.couple)
            return [(_dot(axis, self._direction(driver.axis)), _dot(axis, self._direction(driven.axis)) * ratio)]
        line = self._vector(geometry.normal) if geometry.normal else points[driven.joint] - points[driver.joint]
        given = _dot(line, self._of_joint(driver))
        if geometry.turns_coupler:
            across = np.cross(self._direction(driven.axis), line)
            swing = _dot(across, self._of_point(driven.joint) - self._of_joint(driver))
            return [
                (given, _dot(line, self._of_point(driven.joint))),
                self._along_bar(driven.points[0], driven.joint),
                (swing, ratio * _dot(across, across)),
            ]
        if not tracer:
            return [(given, _dot(line, self._of_joint(driven)) * ratio)]
        return [
            (given, _dot(line, self._of_point(driven.joint))),
            self._along_bar(driven.points[0], driven.joint),
            self._along_bar(driver.joint, tracer.point),
            self._along_bar(driven.joint, tracer.point),
            (_dot(self._direction(tracer.axis), self._of_point(tracer.point)), ratio),
        ]

    def _vector(self, nodes: tuple[Node, ...]) -> Array:
        return np.array(np.broadcast_arrays(self.values[DRIVE], *Program(nodes)(self.values))[1:]).T

    def _direction(self, nodes: tuple[Node, ...] | None) -> Array:
        assert nodes
        vector = self._vector(nodes)
        return vector / np.linalg.norm(vector, axis=1, keepdims=True)

    def _of_joint(self, link: Link) -> Array:
        """Return the velocity of a link's joint while the link itself moves at unit speed."""
        axis = self._direction(link.axis)
        return axis if link.slides else np.cross(axis, self.points[link.joint] - self.points[link.points[0]])

    def _of_point(self, name: str) -> Array:
        return self._vector(tuple(derivative(part, DRIVE) for part in self.geometry.points[name]))

    def _along_bar(self, first: str, last: str) -> tuple[Array, Array]:
        bar = self.points[last] - self.points[first]
        return _dot(bar, self._of_point(first)), _dot(bar, self._of_point(last))


def _dot(a: Array, b: Array) -> Array:
    return (a * b).sum(axis=1)
