"""Units that are made to a sheet's own dimensions and tolerances meet its yield, by plane geometry of their own."""

import io
import re

import ezdxf
import numpy as np
import pytest
from instruments import instrument, stage

import synth
from synth.report.drafting.dxf import dxf_text
from synth.workshop.advice.as_drawn import as_drawn

pytestmark = pytest.mark.slow

UNITS, MAY_FAIL = 100_000, 0.0027
LABEL = re.compile(r"(\|?)([a-z_-]+\d?)(?: ([-+] \d+)°)?\|? = ")


class Workshop:
    """A workshop reads a DXF, and makes each size by a normal law with its band's ends at 3σ."""

    def __init__(self, result):
        space = ezdxf.read(io.StringIO(dxf_text(result))).modelspace()
        self.random, self.sizes = np.random.default_rng(3), {}
        self.notes = " ".join(text.plain_text() for text in space.query("TEXT"))
        for dimension in space.query("DIMENSION"):
            if label := LABEL.match(dimension.dxf.text):
                measured = dimension.get_measurement()
                size = (-measured if label[1] else measured) - int((label[3] or "0").replace(" ", ""))
                band = re.search(r"±([\d.]+)", dimension.dxf.text)
                self.sizes[label[2]] = size, band and float(band[1])

    def noted(self, pattern):
        return float(re.search(pattern, self.notes)[1])

    def within(self, half):
        return self.random.normal(0, half / 3, UNITS)

    def error(self, name):
        return self.within(self.sizes[name][1])

    def made(self, name):
        return self.sizes[name][0] + self.error(name)

    def setting(self):
        return np.radians(self.within(self.noted(r"Setting ±([\d.]+)°")))

    def dial(self):
        """Return a function that gives the mark, as an angle, at which a pointer stands over its off-centre dial."""
        half, radius = self.noted(r"±([\d.]+) mm each way"), 0.4 * self.noted(r"on a dial ([\d.]+) mm across")
        centre = self.within(half) + 1j * self.within(half)
        return lambda pointer: pointer - np.arcsin((centre * np.exp(-1j * pointer)).imag / radius)


def assert_meets_the_promise(errors, limit, result):
    worst = np.abs(errors).max(axis=0) / limit
    assert np.mean(~(worst <= 1)) < MAY_FAIL
    assert np.quantile(worst, 1 - MAY_FAIL) == pytest.approx(result.built_utilisation, rel=0.04)


def test_a_comparator():
    design = instrument(stage("tangent", k=11.33), stage(4, r=20.03, l=39.39), envelope={"E": "1 um"})
    result = as_drawn(synth.check(design))
    shop, x = Workshop(result), np.linspace(-2, 2, 21)[:, None]
    assert "start2" not in shop.sizes and shop.sizes["start1"][1] >= 0.5 and shop.sizes["k1"][1] is None

    def turn(z, k, r, l, start, arms, square, first_flat, second_flat):
        """Pivot A is the origin, and the guide runs along y. The result is lever B's turn from the zero point."""
        ball = k + 1j * (k * np.tan(start) + first_flat / np.cos(start) + np.vstack([[0], z]))
        flat = np.exp(1j * (np.angle(ball) - np.arcsin(first_flat / np.abs(ball)) + arms))
        pivot = l * np.exp(1j * (np.pi / 2 + square))
        across = second_flat - (pivot / flat).imag
        along = np.sign((pivot / flat).real) * np.sqrt(r**2 - across**2)
        arm = (along + 1j * across) * flat
        return np.angle(arm[1:] / arm[0])

    lengths, angles = ("r2", "l2"), ("start1", "arm_angle2", "squareness2")
    k = shop.sizes["k1"][0]
    nominal = [*(shop.sizes[name][0] for name in lengths), *np.radians([shop.sizes[name][0] for name in angles]), 0, 0]
    made = [
        *map(shop.made, lengths),
        *np.radians([*map(shop.made, angles)]),
        shop.error("set-back"),
        shop.error("set-back"),
    ]
    assert turn(x, k, *nominal) == pytest.approx(np.radians(15 * x), abs=np.radians(0.002))

    mark, ends = shop.dial(), x[[0, -1]]
    swing = np.radians(shop.noted(r"has turned ([\d.]+)°")) + shop.setting() - shop.setting()
    for _ in range(5):
        k = k * np.ptp(mark(turn(ends, k, *made)), axis=0) / swing
    shown = mark(turn(x, k, *made)) - mark(0.0) + shop.setting()
    assert_meets_the_promise(np.degrees(shown) / 15 - x, 0.001, result)
    assert np.abs(k - shop.sizes["k1"][0]).max() < 0.5 <= shop.noted(r"cut it -([\d.]+) to")


def test_a_gauge():
    design = instrument(
        stage("slidercrank", -7.96, 1, crank=8.6, rod=25, offset=8.5),
        input={"range": "0 to 10 bar", "travel": "4 mm", "characteristic": "x - 0.002*x^2"},
        scale={"swing": "270 deg", "gear": 10},
        envelope={"E": "0.6 %"},
    )
    result = as_drawn(synth.check(design))
    shop, x = Workshop(result), np.linspace(0, 10, 21)[:, None]
    crank, rod, offset = map(shop.made, ("crank1", "rod1", "offset1"))
    pin = crank * np.exp(1j * np.radians(shop.made("start1")))
    tip = offset + 1j * (pin.imag + np.sqrt(rod**2 - (offset - pin.real) ** 2) + 4 * (x - 0.002 * x**2) / 9.8)
    angle = np.angle(tip) - np.arccos((crank**2 + np.abs(tip) ** 2 - rod**2) / (2 * crank * np.abs(tip)))
    mark = shop.dial()
    shown = mark(10 * (angle - angle[0])) - mark(0.0) + shop.setting()
    assert_meets_the_promise(np.degrees(shown) / 27 - x, 0.06, result)
