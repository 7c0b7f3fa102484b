"""The table of operations with which a `Program` runs on Taylor models."""

from collections.abc import Callable
from typing import Any

import numpy as np

from synth.formula.expression import NUMPY, Array, Operations
from synth.search.lower_bound.taylor_models import ROUNDING, Model

_HALF_PI, _TAU = np.pi / 2, 2 * np.pi


def _inverse(a: Model) -> Model:
    (first, last), r = a.span, 1 / a.coefficients[0]
    nearest = np.where(first * last > 0, np.minimum(np.abs(first), np.abs(last)), np.nan)
    positive, negative = a.low >= 0, a.high <= 0
    low = np.where(positive | (a.high < 0), 1 / a.high, -np.inf)
    high = np.where(negative | (a.low > 0), 1 / a.low, np.inf)
    return a.composed([r, -r * r, r * r * r, -((r * r) ** 2)], nearest**-5.0, low, high)


def _sqrt(a: Model) -> Model:
    root, r = np.sqrt(a.coefficients[0]), 1 / a.coefficients[0]
    series = [root, root * r / 2, -root * r * r / 8, root * r * r * r / 16]
    ends = np.sqrt(np.maximum(a.low, 0)), np.sqrt(np.maximum(a.high, 0))
    return a.composed(series, 5 / 128 * a.span[0] ** -3.5, *ends, a.high < 0)


def _exp(a: Model) -> Model:
    value = np.exp(a.coefficients[0])
    return a.composed([value, value, value / 2, value / 6], np.exp(a.span[1]) / 24, np.exp(a.low), np.exp(a.high))


def _log(a: Model) -> Model:
    r, first = 1 / a.coefficients[0], a.span[0]
    series, fourth = (
        [np.log(a.coefficients[0]), r, -r * r / 2, r * r * r / 3],
        np.where(first > 0, first, np.nan) ** -4 / 4,
    )
    return a.composed(series, fourth, np.log(np.maximum(a.low, 0)), np.log(np.maximum(a.high, 0)), a.high <= 0)


def _wave(a: Model, function: Callable[[Array], Array], slope: Array, crest: float) -> Model:
    """Return a sine or a cosine, which has the given `slope` at the constant term and is 1 at the `crest`."""

    def holds(angle: float) -> Array:
        # A crest that rounding might hide counts as inside.
        return ~(np.ceil((a.low - angle) / _TAU - 1e-9) > (a.high - angle) / _TAU + 1e-9)

    ends, value = (function(a.low), function(a.high)), function(a.coefficients[0])
    low, high = np.where(holds(crest + np.pi), -1, np.minimum(*ends)), np.where(holds(crest), 1, np.maximum(*ends))
    first, last = a.span
    fourth = np.minimum(np.abs(value) + (last - first), 1) / 24
    return a.composed([value, slope, -value / 2, -slope / 6], fourth, low, high)


def _sin(a: Model) -> Model:
    return _wave(a, np.sin, np.cos(a.coefficients[0]), _HALF_PI)


def _cos(a: Model) -> Model:
    return _wave(a, np.cos, -np.sin(a.coefficients[0]), 0.0)


def _tan(a: Model) -> Model:
    (first, last), t = a.span, np.tan(a.coefficients[0])
    no_pole = np.floor(first / np.pi + 0.5 - 1e-9) == np.floor(last / np.pi + 0.5 + 1e-9)
    top, slope = np.where(no_pole, np.maximum(np.abs(np.tan(first)), np.abs(np.tan(last))), np.nan), 1 + t * t
    ends = np.where(no_pole, np.tan(a.low), -np.inf), np.where(no_pole, np.tan(a.high), np.inf)
    fourth = top * (1 + top * top) * (2 + 3 * top * top) / 3
    return a.composed([t, slope, t * slope, slope * (1 + 3 * t * t) / 3], fourth, *ends)


def _asin(a: Model) -> Model:
    x, (first, last) = a.coefficients[0], a.span
    r, top = 1 / ((1 - x) * (1 + x)), np.maximum(-first, last)
    slope = np.sqrt(r)
    series = [np.arcsin(x), slope, x * slope * r / 2, (1 + 2 * x * x) * slope * r * r / 6]
    fourth = top * (3 + 2 * top * top) / 8 * ((1 - top) * (1 + top)) ** -3.5
    ends = np.arcsin(np.clip(a.low, -1, 1)), np.arcsin(np.clip(a.high, -1, 1))
    return a.composed(series, fourth, *ends, (a.low > 1) | (a.high < -1))


def _atan(a: Model) -> Model:
    x, (first, last) = a.coefficients[0], a.span
    r, nearest, farthest = 1 / (1 + x * x), np.maximum(np.maximum(first, -last), 0), np.maximum(-first, last)
    # The fourth coefficient is x·(1 − x²)/(1 + x²)⁴, or sin(4·atan x)/(4·(1 + x²)²).
    fourth = np.minimum(0.25, farthest) / (1 + nearest * nearest) ** 2
    series = [np.arctan(x), r, -x * r * r, (3 * x * x - 1) * r * r * r / 3]
    return a.composed(series, fourth, np.arctan(a.low), np.arctan(a.high))


def _atan2(y: Model, x: Model) -> Model:
    """Return the direction of (x, y), from its turn away from the constant terms, where it cannot cross the cut."""
    x0, y0 = np.broadcast_arrays(x.coefficients[0], y.coefficients[0])
    along = x.affine(x0) + y.affine(y0)
    turn = _atan((y.affine(x0) + -x.affine(y0)) * _inverse(along))
    direction = turn.affine(1.0, np.arctan2(y0, x0))
    corners = [np.arctan2(up, right) for up in (y.low, y.high) for right in (x.low, x.high)]
    clear = (x.low > 0) | (y.low > 0) | (y.high < 0)
    low, high = np.where(clear, np.min(corners, axis=0), -np.pi), np.where(clear, np.max(corners, axis=0), np.pi)
    sound = (along.low > 0) & (np.maximum(-direction.low, direction.high) < np.pi * (1 - ROUNDING))
    remainder = np.where(sound, direction.remainder + ROUNDING * np.pi, np.nan)
    return Model.of([x, y], direction.coefficients, remainder, direction.blame, (low, high))


def _where(test: Model, then: Model, otherwise: Model) -> Model:
    ends = np.minimum(then.low, otherwise.low), np.maximum(then.high, otherwise.high)
    either = test.between(*ends, then.void & otherwise.void)
    result = then.chosen(test.low >= 0, otherwise.chosen(test.high < 0, either))
    # NumPy takes the second branch where the test has no value.
    return otherwise.chosen(test.void, result)


def _abs(a: Model) -> Model:
    either = a.between(np.zeros(a.low.shape), np.maximum(-a.low, a.high), a.void)
    return a.chosen(a.low >= 0, (-a).chosen(a.high <= 0, either))


def _max(a: Model, b: Model) -> Model:
    lead, void = a + -b, a.void | b.void
    either = lead.between(np.maximum(a.low, b.low), np.maximum(a.high, b.high), void)
    return a.chosen((lead.low >= 0) & ~void, b.chosen((lead.high <= 0) & ~void, either))


def _wrap(a: Model) -> Model:
    turns = np.rint(a.low / _TAU - 1e-9)
    same = turns == np.rint(a.high / _TAU + 1e-9)
    anywhere = a.between(np.full(a.low.shape, -np.pi), np.full(a.low.shape, np.pi), a.void)
    return a.affine(1.0, -_TAU * np.where(same, turns, 0)).chosen(same, anywhere)


def _power(base: Model, exponent: Model) -> Model:
    """Return a power whose exponent is no small whole number. It is unbounded unless the base is positive."""
    anything = base.between(np.full(base.low.shape, -np.inf), np.full(base.low.shape, np.inf), base.void)
    return _exp(exponent * _log(base)).chosen(base.low > 0, anything)


_ON_MODELS: dict[str, Callable[..., Model]] = {
    "add": lambda a, b: a + b,
    "sub": lambda a, b: a + -b,
    "mul": lambda a, b: a * b,
    "div": lambda a, b: a * _inverse(b),
    "neg": lambda a: -a,
    "pow": _power,
    "sqrt": _sqrt,
    "exp": _exp,
    "log": _log,
    "sin": _sin,
    "cos": _cos,
    "tan": _tan,
    "asin": _asin,
    "acos": lambda a: _asin(a).affine(-1.0, _HALF_PI),
    "atan": _atan,
    "atan2": _atan2,
    "sinh": lambda a: (_exp(a) + -_exp(-a)).affine(0.5),
    "cosh": lambda a: (_exp(a) + _exp(-a)).affine(0.5),
    "tanh": lambda a: _inverse(_exp(a.affine(2.0)).affine(1.0, 1.0)).affine(-2.0, 1.0),
    "abs": _abs,
    "sign": lambda a: a.between(np.sign(a.low), np.sign(a.high), a.void),
    "min": lambda a, b: -_max(-a, -b),
    "max": _max,
    "where": _where,
    "wrap": _wrap,
}
_WITH_A_NUMBER: dict[tuple[str, bool], Callable[[Any, Any], Model]] = {
    ("add", True): lambda a, b: a.affine(1.0, b),
    ("add", False): lambda a, b: b.affine(1.0, a),
    ("sub", True): lambda a, b: a.affine(1.0, -b),
    ("sub", False): lambda a, b: b.affine(-1.0, a),
    ("mul", True): lambda a, b: a.affine(b),
    ("mul", False): lambda a, b: b.affine(a),
    ("div", True): lambda a, b: a.affine(1 / b),
    ("div", False): lambda a, b: _inverse(b).affine(a),
}
"""These are quicker where one operand is a constant. The key says whether the model is the first."""


def _operation(name: str) -> Callable[..., Any]:
    def apply(*operands: Any) -> Any:
        models = [operand for operand in operands if isinstance(operand, Model)]
        if not models:
            return NUMPY[name](*operands)
        if len(models) < len(operands) and (quick := _WITH_A_NUMBER.get((name, operands[0] is models[0]))):
            return quick(*operands)
        return _ON_MODELS[name](*(as_model(operand, models[0]) for operand in operands))

    return apply


def as_model(value: Any, like: Model) -> Model:
    """Return a constant as a model of the same variables as another, and a model as it is."""
    return value if isinstance(value, Model) else Model.linear(like.basis, np.full((1, 1), value))


TAYLOR_MODELS: Operations = {name: _operation(name) for name in NUMPY}
