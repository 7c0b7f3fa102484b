import numpy as np
import pytest

from synth.errors import InputError
from synth.formula.expression import variable
from synth.formula.intervals import narrow_features
from synth.formula.parsing import parse
from synth.model.curves.characteristic import Characteristic
from synth.model.curves.curve import FormulaCurve, TableCurve


def formula(text):
    return parse(text, {"x": variable("x")})


def stretched(text, low, high, zero):
    return Characteristic.through(FormulaCurve(formula(text)), 6.0, low, high, zero)


def test_a_shape_is_stretched_to_its_total_and_counted_from_the_zero_point():
    assert stretched("sqrt(x)", 1, 16, 4)(np.array([1.0, 4, 9, 16])) == pytest.approx([-2, 0, 2, 4])


def test_a_falling_shape_rises():
    assert stretched("1/x", 1, 4, 1)(np.array([1.0, 2, 4])) == pytest.approx([0, 4, 6])


@pytest.mark.parametrize(("text", "inverse"), [("sqrt(x)", lambda y: y**2 / 9), ("x^2", lambda y: np.sqrt(y * 8 / 3))])
def test_the_inverse_holds_where_the_slope_is_zero_or_infinite(text, inverse):
    y = np.array([0, 1e-6, 0.01, 3, 6])
    assert stretched(text, 0, 4, 0).inverse(y) == pytest.approx(inverse(y), rel=1e-7, abs=1e-15)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("(x - 1)^2", "turns back near x = 1;"),
        ("tan(x)", "turns back near x = -1.57"),
        ("sqrt(x)", "no finite value at x = -2"),
        ("3", "does not change"),
    ],
)
def test_a_shape_that_is_no_scale_is_refused_with_the_place(text, cause):
    with pytest.raises(InputError, match=cause):
        stretched(text, -2, 2, 0)


def test_a_table_is_joined_smoothly_and_without_overshoot():
    knots, values = np.arange(5.0), np.array([0, 0.1, 10, 10.1, 10.2])
    curve = TableCurve(knots, values)
    assert curve(knots) == pytest.approx(values)
    assert (np.diff(curve(np.linspace(0, 4, 4001))) >= 0).all()
    assert curve.slope(knots[1:-1] - 1e-9) == pytest.approx(curve.slope(knots[1:-1] + 1e-9), abs=1e-6)


def test_a_notch_between_grid_points_is_found():
    x = narrow_features(formula("1 - 0.9*exp(-((x - 0.7123)/1e-6)^2)"), 0, 2)
    assert np.abs(x - 0.7123).min() < 1e-8
