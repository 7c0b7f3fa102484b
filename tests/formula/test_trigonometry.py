"""Formulas without their detours through an angle."""

import numpy as np
import pytest

from synth.formula.expression import ONE, Program, variable, walk
from synth.formula.parsing import parse
from synth.formula.trigonometry import without_detours

NAMES = {name: variable(name) for name in "xy"}
VALUES = dict(zip(NAMES, np.random.default_rng(0).uniform(-1.3, 1.3, (2, 200)), strict=True))


@pytest.mark.parametrize("outer", ["sin", "cos"])
@pytest.mark.parametrize(
    "angle", ["asin(x)", "acos(x)", "atan(5*x)", "-asin(x)", "y + atan(x)", "acos(x) - y", "2 - (asin(x) - atan(y))"]
)
def test_no_inverse_function_is_left_and_the_values_stay(outer, angle):
    formula = parse(f"{outer}({angle})", NAMES)
    direct = without_detours(formula)
    before, after = Program([formula, direct])(VALUES)
    assert not {"asin", "acos", "atan"} & {node.op for node in walk([direct])}
    assert after[np.isfinite(before)] == pytest.approx(before[np.isfinite(before)], abs=1e-13)
    assert np.isfinite(before).sum() > 100


def test_the_squares_of_a_sine_and_a_cosine_add_up_to_one_only_for_the_same_angle():
    assert without_detours(parse("sqrt((-sin(x))^2 + cos(x)^2)", NAMES)) is ONE
    for text in ("sin(x)^2 + cos(y)^2", "sin(x)^2 + sin(x)^2", "sin(x)^2 - cos(x)^2", "sin(x)*cos(x) + cos(x)^2"):
        assert without_detours(parse(text, NAMES)) is parse(text, NAMES)
