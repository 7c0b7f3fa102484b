"""The search on awkward specs, against optima that brute force or a derivation gives."""

import numpy as np
import pytest
import reference
from instruments import instrument, stage
from scipy.optimize import brentq, linprog, minimize_scalar

import synth
from synth.search.polish.simplex import MinimaxPrograms

FEW = "sine+3,tangent+4,sine+1"


@pytest.mark.parametrize("change", [None, 0.1, 10])
def test_the_batched_simplex_agrees_with_scipy_from_any_earlier_basis(change):
    random, size, rows, goals, count = np.random.default_rng(0), 4, 12, 9, 40
    slopes, values = random.normal(size=(size, rows, count)), 2 * random.normal(size=(rows, count))
    bounds = np.where(np.arange(rows) < goals, 0, 1.5)
    programs = MinimaxPrograms(slopes, bounds, goals, values)
    if change:
        earlier = MinimaxPrograms(slopes + change * random.normal(size=slopes.shape), bounds, goals, values)
        earlier.solve(values)
        programs.resume(earlier.sides)
        assert (programs.basis == earlier.basis).all(axis=0).any()
    _, optima = programs.solve(values)
    slack = -np.column_stack([np.arange(rows) < goals, np.arange(rows) >= goals]).astype(float)
    for slope, value, optimum in zip(slopes.T, values.T, optima, strict=True):
        matrix, limits = np.block([[slope, slack], [-slope, slack]]), np.concatenate([bounds - value, bounds + value])
        solved = linprog([0] * size + [1, 1], matrix, limits, bounds=[(-1, 1)] * size + [(0, None)] * 2)
        assert optimum == pytest.approx(solved.fun, abs=1e-6)


def test_one_seed_gives_one_result():
    assert synth.rank(instrument(), FEW, seed=7).to_dict() == synth.rank(instrument(), FEW, seed=7).to_dict()


@pytest.mark.parametrize("effort", ["quick", "thorough"])
def test_every_effort_finds_a_plain_optimum(effort):
    assert synth.rank(instrument(), FEW, effort=effort).best.utilisation == pytest.approx(0.05373, rel=1e-3)


@pytest.mark.parametrize(
    ("envelope", "half_width"),
    [
        ({"E": "100 um", "m": "2 %", "c": 0.4}, lambda x: np.where(abs(x) < 0.79999, 0.1, 0.02 * abs(x))),
        ({"E": "20 um", "m": "6 %", "c": 0.4}, lambda x: np.where(abs(x) < 0.80001, 0.02, 0.06 * abs(x))),
        (
            {"h": "100 - 99*exp(-((x - 1.5)/0.0001)^2)", "unit": "um"},
            lambda x: 0.1 - 0.099 * np.exp(-(((abs(x) - 1.5) / 1e-4) ** 2)),
        ),
    ],
    ids=["step down", "step up", "notch"],
)
def test_the_optimum_heeds_steps_and_notches(envelope, half_width):
    case = reference.Case(-2, 2, np.radians(60), half_width)
    brute = minimize_scalar(
        lambda k: reference.evaluate(case, [stage("sine", k=k)]).utilisation, bounds=(3.5, 4.5), options={"xatol": 1e-8}
    )
    result = synth.design(instrument(envelope=envelope, limits={"arm": ["2 mm", "60 mm"]}), "sine")
    assert result.best_utilisation == pytest.approx(brute.fun, rel=1e-3)


def test_the_widest_range_of_a_sine_lever():
    """At the optimum the inner peak touches one side of the envelope, and the range ends on the other."""
    rate = np.radians(15)

    def error(x, k):
        return np.arcsin(x / k) / rate - x

    k = brentq(lambda k: error(np.sqrt(k**2 - rate**-2), k) + 1e-3, 1.00001 / rate, 4)
    widest = brentq(lambda x: error(x, k) - 1e-3, 0.1, 2)
    assert 0.999 * widest < synth.design(instrument(limits={"arm": ["2 mm", "60 mm"]}), "sine").x0 <= widest


def test_a_chain_that_cannot_make_the_swing_still_gets_its_least_utilisation():
    """No. 8 turns no farther than its pressure angle, so the ends fall short by 85° − 75°."""
    spec = instrument(input={"range": ["-4 mm", "4 mm"]}, scale={"swing": "170 deg"}, envelope={"E": "1 deg"},
                      limits={"arm": ["3 mm", "90 mm"], "pressure_angle": "75 deg"})  # fmt: skip
    rows = synth.rank(spec, "*+*,*+*+8")
    assert all(row.best_utilisation for row in rows)
    assert rows["tangent+8"].best_utilisation == pytest.approx(10, rel=1e-3)


def test_the_widest_range_is_found_under_a_step_that_is_out_of_reach():
    """With a gain of 2, No. 4 doubles any angle exactly. So sine+6+4 does at least what sine+6 does, geared up."""
    tables = {"envelope": {"E": "0.1 um", "m": "0.2 %", "c": 0.3}, "limits": {"arm": ["2 mm", "50 mm"]}}
    geared = synth.design(instrument(scale={"swing": "100 deg", "gear": 2}, **tables), "sine+6")
    rows = synth.rank(instrument(scale={"swing": "100 deg"}, **tables), "sine+*+*")
    assert rows["sine+6+4"].x0 >= 0.999 * geared.x0


def test_a_tight_pressure_angle_is_kept_and_named():
    result = synth.design(instrument(envelope={"E": "100 um"}, limits={"pressure_angle": "29 deg"}), "sine")
    assert result.stages[0].dimensions["k"] == pytest.approx(2 / np.sin(np.radians(29)), rel=1e-4)
    assert result.passes
    assert result.active_limits == ("stage 1: pressure angle is at the limit, 29°",)


def test_an_exact_chain_is_found_for_an_angular_input():
    spec = instrument(input={"range": ["-20 deg", "20 deg"]}, scale={"swing": "80 deg"}, envelope={"E": "0.01 deg"})
    best = synth.rank(spec, "*").best
    assert (best.chain, best.stages[0].dimensions) == ("4", pytest.approx({"r": 30, "l": 30}))
    assert best.utilisation < 1e-6


def test_a_falling_sense_needs_a_linkage_and_the_levers_keep_their_rows():
    spec = instrument(input={"range": ["0 deg", "40 deg"]}, envelope={"E": "0.1 deg"}, search={"sense": "falling"})
    linkage, lever = synth.rank(spec, "3,fourbar", effort="quick")
    assert (linkage.chain, linkage.passes) == ("fourbar", True)
    assert reference.chain(linkage.to_dict()["stages"], np.radians(40))[0] < 0
    assert (lever.stages, lever.x0) == ((), 0)
    assert lever.reasons


def test_start_angles_stay_at_zero_when_asked():
    tables = {"input": {"range": ["0 mm", "2 mm"]}, "scale": {"swing": "20 deg"}, "envelope": {"m": "2 %"}}
    fixed, free = (
        synth.design(instrument(**tables, search={"start_angles": word}), "sine") for word in ("zero", "free")
    )
    assert fixed.stages[0].start == 0 > free.stages[0].start
    assert free.utilisation < fixed.utilisation / 2


def test_the_widest_range_goes_on_past_a_step_down():
    """With a gain of 1, Nos. 3, 4, 7 and 8 pass an angle on, so adding one never shortens the range."""
    spec = instrument(
        input={"range": ["-5 mm", "5 mm"]},
        scale={"swing": "80 deg"},
        envelope={"E": "5 um", "m": "0.01 %", "c": 0.5},
        limits={"arm": ["5 mm", "100 mm"], "pressure_angle": "50 deg"},
    )
    rows = synth.rank(spec, "*+*,sine+4+*,tangent+3+*")
    assert rows["sine+4"].x0 > 2.5
    for short in ("sine+4", "tangent+3"):
        assert min(rows[f"{short}+{last}"].x0 for last in "3478") >= 0.995 * rows[short].x0


def test_a_travel_that_goes_as_a_power_is_searched_as_well_as_a_linear_one():
    """With travel and scale both x⁴, a share m of the reading is, to first order, a share 4m of the travel."""
    travel = {"range": ["0 A", "5 A"], "travel": "3 mm"}
    power = instrument(
        input=travel | {"characteristic": "x^4"}, scale={"swing": "50 deg", "function": "x^4"}, envelope={"m": "1 %"}
    )
    linear = instrument(input=travel, scale={"swing": "50 deg"}, envelope={"m": "4 %"})
    found, expected = (synth.design(spec, "sine+3").utilisation for spec in (power, linear))
    assert found == pytest.approx(expected, rel=0.02)


def test_an_arm_may_depend_on_an_angle():
    bent = {"name": "bent", "takes": "length", "output": "asin(sin(start) + z/(k*cos(bend)))", "pressure_angle": "beta"}
    bent |= {"arms": ["k*cos(bend)"], "dimensions": {"k": "length", "bend": ["0 deg", "40 deg"]}}
    spec = instrument(mechanisms=[bent])
    found, expected = (synth.design(spec, chain).utilisation for chain in ("bent+3", "sine+3"))
    assert found == pytest.approx(expected, rel=0.01)


def test_a_contender_that_passes_only_in_a_narrow_valley_is_not_failed():
    shape, inverse = (lambda x: np.sinh(0.637 * x)), (lambda y: np.arcsinh(y) / 0.637)
    case = reference.Case(-0.88, 0.88, np.radians(68), lambda x: 1.21e-4 + 2.75e-4 * abs(x), (4, 104), np.radians(61),
                          shape=shape, inverse=inverse)  # fmt: skip
    witness = [stage("tangent", k=4), stage(4, r=29.713365, l=74.286635), stage(4, r=104, l=-27.823775)]
    known = reference.evaluate(case, witness)
    assert known.passes
    spec = instrument(
        input={"range": "±0.88 mm"},
        scale={"swing": "68 deg", "function": "sinh(0.6370*x)"},
        envelope={"E": "0.121 um", "m": "0.0275 %"},
        limits={"arm": ["4 mm", "104 mm"], "pressure_angle": "61 deg"},
    )
    for seed in (1, 2):
        assert synth.rank(spec, seed=seed)["tangent+4+4"].utilisation <= 1.01 * known.utilisation


def test_the_valley_of_the_widest_range_is_tried_over_the_whole_range():
    shape, inverse = (lambda x: np.sinh(0.143 * x)), (lambda y: np.arcsinh(y) / 0.143)
    case = reference.Case(-6.4, 6.4, np.radians(50), lambda x: 8.82e-4 * abs(x), (5, 120), np.radians(66),
                          shape=shape, inverse=inverse)  # fmt: skip
    witness = [stage("tangent", k=8.0665), stage(3, r=120, l=86.50376), stage(4, r=120, l=-104.16125)]
    known = reference.evaluate(case, witness)
    assert known.keeps_limits
    spec = instrument(
        input={"range": "±6.4 mm"},
        scale={"swing": "50 deg", "function": "sinh(0.1430*x)"},
        envelope={"m": "0.0882 %"},
        limits={"arm": ["5 mm", "120 mm"], "pressure_angle": "66 deg"},
    )
    assert synth.rank(spec, seed=2)["tangent+3+4"].best_utilisation <= 1.01 * known.utilisation
