"""A cell's bound holds for every operation, at corners and steps too."""

from concurrent.futures import ThreadPoolExecutor
from threading import Event

import numpy as np
import pytest
from flint import arb, arb_series, ctx
from hypothesis import example, given, settings
from hypothesis import strategies as st

from synth.formula.expression import Program, variable
from synth.formula.parsing import parse
from synth.proof.balls import TERMS, Balls, between, series, upper_bound
from synth.proof.subdivision import precision

FORMULAS = [
    *("sin(3*x)*cos(x)", "tan(x/2)", "exp(-x^2)", "log(3 + x)", "sqrt(3 + x)", "(3 + x)^1.7", "1/(3 + x)"),
    *("asin(x/3)", "acos(x/3)", "atan(x)", "atan2(1 + x^2, x)", "sinh(x) - cosh(x) + tanh(x)"),
    *("abs(x - 0.3)*x", "min(x, 0.2) - max(x^2, 0.5)", "where(x - 0.1, x^2, -x)", "sign(x)*x - x"),
]


@pytest.mark.parametrize("text", FORMULAS)
@settings(max_examples=25)
@example(middle=0.0625, radius=0.03125, side=1)
@given(middle=st.floats(-1, 1), radius=st.floats(1e-4, 0.3), side=st.sampled_from([1, -1]))
def test_the_bound_covers_the_cell(text, middle, radius, side):
    program, operations = Program([side * parse(text, {"x": variable("x")})]), Balls().strict
    ball = between(arb(middle) - radius, arb(middle) + radius)
    at, over = (series(program({"x": arb_series([x, 1], prec=TERMS)}, operations)[0]) for x in (arb(middle), ball))
    largest = program({"x": np.linspace(middle - radius, middle + radius, 501)})[0].max()
    bound = float(upper_bound(at, over, arb(radius)))
    # A wide cell may be unknown, and is then halved.
    assert largest - 1e-14 <= bound <= largest + 20 * radius + 1 or (radius > 0.05 and np.isnan(bound))


def test_the_arctangent_of_a_wide_ball_encloses_its_values_and_slopes():
    cell = arb_series([between(-0.25, 0.25), 1], prec=TERMS)
    angle = Program([parse("atan(8*x + 1)", {"x": variable("x")})])({"x": cell}, Balls().strict)[0]
    assert angle[0].is_finite()
    assert angle[1].is_finite()
    for u in np.linspace(-1, 3, 41).tolist():
        assert angle[0].contains(arb(u).atan())
        assert angle[1].contains(8 / (1 + u * u))


@pytest.mark.parametrize("text", ["sqrt(x)", "log(x)", "1/x", "asin(1 + x)", "x^0.3"])
def test_a_cell_that_leaves_the_domain_has_no_value(text):
    cell = arb_series([between(-0.1, 0.1), 1], prec=TERMS)
    assert not Program([parse(text, {"x": variable("x")})])({"x": cell}, Balls().strict)[0][0].is_finite()


@pytest.mark.parametrize(
    "text",
    [
        *("x^66", "x^67", "(x - 2)^67", "x^(2 + 0.1*sign(x + 1))", "x^(3 + x)", "cbrt(x)", "x^0.3"),
        *("where(sqrt(x), 1, 5)", "where(1 + x^0.3, 1, 5)", "where(2 - asin(x + 1), 1, 5)", "where(x, sqrt(x), -1)"),
    ],
)
@pytest.mark.parametrize(("low", "high"), [(-1, 0), (-1, 0.25), (-0.125, 0.125)])
def test_a_lenient_ball_holds_every_value_that_the_formula_has(text, low, high):
    program = Program([parse(text, {"x": variable("x")})])
    ball = program({"x": arb_series([between(low, high), 1], prec=TERMS)}, Balls().lenient)[0][0]
    with np.errstate(all="ignore"):
        values = program({"x": np.linspace(low, high, 81)})[0]
    assert ball.is_finite()
    assert all(ball.contains(value) for value in values[np.isfinite(values)].tolist())


def test_one_threads_proof_leaves_anothers_precision_alone():
    before, entered, first_done = (ctx.prec, ctx.cap), Event(), Event()

    def second():
        with precision():
            entered.set()
            first_done.wait()
            return ctx.prec, ctx.cap

    with ThreadPoolExecutor(1) as pool:
        with precision():
            wanted, seen = (ctx.prec, ctx.cap), pool.submit(second)
            entered.wait(0.1)
        first_done.set()
    assert (seen.result(), (ctx.prec, ctx.cap)) == (wanted, before)
