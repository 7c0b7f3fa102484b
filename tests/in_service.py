"""Separate models of two instruments in service, from their plane geometry and with no formula of the catalog."""

import numpy as np

STEP, START = 1e-5, np.radians(-7.96)
BRASS, STEEL = 18.5e-6, 11.5e-6


def slope(function, z):
    return (function(z + STEP) - function(z - STEP)) / (2 * STEP)


class Gauge:
    """The Bourdon gauge of data/gauge-in-service.toml. Errors are in % of the span, by reading and unit."""

    def __init__(self, crank=8.6, rod=25.0, offset=8.5, start=START, travel=4.0, c=0.002, bimetal=BRASS):
        self.crank, self.rod, self.offset, self.start, self.travel, self.c = crank, rod, offset, start, travel, c
        self.bimetal = bimetal

    def turn(self, z, kelvins=0.0):
        """The crank's turn: its pin lies where the circles about its pivot and about the tube's tip cross."""
        rest = self.crank * np.sin(self.start) + np.sqrt(
            self.rod**2 - (self.offset - self.crank * np.cos(self.start)) ** 2
        )
        tip = (self.offset + 1j * rest) * (1 + BRASS * kelvins) + 1j * z
        crank, rod = self.crank * (1 + self.bimetal * kelvins), self.rod * (1 + STEEL * kelvins)
        return np.angle(tip) - np.arccos((abs(tip) ** 2 + crank**2 - rod**2) / (2 * crank * abs(tip))) - self.start

    def tip_travel(self, x):
        return self.travel * (x - self.c * x**2) / (10 - self.c * 100)

    def drag(self, x):
        """In N: three pins of 1 mm, each under the rod's force."""
        z = self.tip_travel(x)

        def lean(z):
            return np.arcsin((self.offset - self.crank * np.cos(self.start + self.turn(z))) / self.rod)

        torque, crank_rate, rod_rate = 10 * (0.08 + 0.015 * 10 * self.turn(z)), slope(self.turn, z), -slope(lean, z)
        force = torque * crank_rate / np.cos(lean(z))
        return 0.15 * force * 0.5 * (abs(crank_rate) + abs(crank_rate - rod_rate) + abs(rod_rate))

    def error(self, x, kelvins=0.0, direction=0):
        lag = direction and self.drag(x) / 0.6 + 2 * 0.0015 * self.travel * x / 10 * (1 - x / 10)
        z = self.tip_travel(x) * (1 + 0.00035 * kelvins) - direction * lag
        return 100 * (10 * self.turn(z, kelvins) / np.radians(270) - x / 10)

    def utilisation(self, pointer=0.0):
        x = np.linspace(0, 10, 41)[:, None]
        conditions = [(kelvins, direction) for kelvins in (-40, 0, 40) for direction in (1, -1)]
        return np.max([abs(self.error(x, k, d) + pointer) / (1 + 0.01 * abs(k)) for k, d in conditions], axis=(0, 1))


def built_gauges(bimetal=BRASS, setting=0.1, count=20_000):
    """The utilisation of units whose crank and start angle are set by Newton's method at 0, 5 and 10 bar."""
    random, readings = np.random.default_rng(1), np.array([[0.0], [5], [10]])

    def made(nominal, band, rows=()):
        return random.normal(nominal, band / 3, (*rows, count))

    parts = {"rod": made(25, 0.1), "offset": made(8.5, 0.1), "travel": made(4, 0.4), "c": made(0.002, 0.003)}
    wanted = Gauge().error(readings) + made(0, setting, [3])

    def misses(settings):
        miss = Gauge(crank=settings[0], start=settings[1], **parts).error(readings) - wanted
        return miss[1:] - miss[0]

    settings = np.array([[8.6], [np.radians(-7.96)]]) * np.ones(count)
    for _ in range(6):
        slopes = [(misses(settings + STEP * row[:, None]) - misses(settings)) / STEP for row in np.eye(2)]
        settings -= np.linalg.solve(np.transpose(slopes, (2, 1, 0)), misses(settings).T[..., None])[..., 0].T
    return Gauge(crank=settings[0], start=settings[1], bimetal=bimetal, **parts).utilisation(made(0, setting))


class Comparator:
    """A plunger that drives a sine or a tangent lever, whose pin drives a flat. Errors are in µm."""

    def __init__(self, first, k, r, l, starts=(0.0, 0.0), frame=STEEL, lever=BRASS, set_backs=(0.0, 0.0)):
        self.first, self.k, self.r, self.l, self.starts = first, k, r, l, starts
        self.frame, self.lever, self.set_backs = frame, lever, set_backs

    def lever_angle(self, z, kelvins=0.0):
        k = self.k * (1 + self.lever * kelvins)
        if self.first == "sine":
            return np.arcsin((self.k * np.sin(self.starts[0]) * (1 + self.frame * kelvins) + z) / k)
        # The ball's centre lies `set_back` off the line through the pivot.
        off = self.set_backs[0]
        height = (self.k * np.tan(self.starts[0]) - off / np.cos(self.starts[0])) * (1 + self.frame * kelvins) + z
        return np.arctan2(height, k) + np.arcsin(off / np.hypot(height, k))

    def pin(self, z, kelvins=0.0):
        """The pin's place, from the second pivot."""
        alpha = self.starts[1] + self.lever_angle(z, kelvins) - self.starts[0]
        return self.r * (1 + self.lever * kelvins) * np.exp(1j * alpha) - self.l * (1 + self.frame * kelvins)

    def flat_angle(self, z, kelvins=0.0):
        return np.angle(self.pin(z, kelvins)) + np.arcsin(self.set_backs[1] / abs(self.pin(z, kelvins)))

    def error(self, z, kelvins=0.0):
        return 1000 * ((self.flat_angle(z, kelvins) - self.flat_angle(0.0)) / np.radians(15) - z)

    def measuring_force(self, z, torque, coefficient, pin):
        """The plunger's force in N, rising and falling."""
        angle, lever_rate, flat_rate = self.lever_angle(z), slope(self.lever_angle, z), slope(self.flat_angle, z)
        push, on_flat = torque * flat_rate, torque / abs(self.pin(z))
        rubbing = on_flat * (abs(slope(lambda z: abs(self.pin(z)), z)) + pin / 2 * (lever_rate + flat_rate))
        if self.first == "sine":
            rubbing += push * (abs(np.tan(angle)) + pin / 2 * lever_rate)
        else:
            rubbing += push / np.cos(angle) * (abs(np.sin(angle)) + pin / 2 * lever_rate) + push * abs(np.tan(angle))
        return push + coefficient * rubbing, push - coefficient * rubbing
