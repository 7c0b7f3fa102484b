"""Held, bounded and tied dimensions, in every method. Optima are compared with SciPy's on separate kinematics."""

import math

import numpy as np
import pytest
import sympy
from scipy.optimize import minimize, minimize_scalar

import synth
from synth.candidates.family import Batch, Family
from synth.candidates.locate import locate
from synth.files.examples import example_path
from synth.model.chains import chain_of
from tests import reference
from tests.instruments import PASSING, instrument, instrument_text, stage

X = np.linspace(-2, 2, 2001)
WIDE = {"E": "20 um"}
HELD = {"k1": "5.8183 mm", "r2": "45.714 mm", "l2": "15.714 mm"}


def values(result):
    stages = enumerate(result.stages, 1)
    return {f"{name}{place}": value for place, each in stages for name, value in each.values.items()}


def reading_error(k, r, l, start=0.0):
    """The largest of sine+3 on the comparator, in µm."""
    turn = np.arcsin(np.sin(start) + X / k) - start
    pointer = reference.lever("3", turn, r, l)[0]
    return 1000 * min(np.abs(side * np.degrees(pointer) / 15 - X).max() for side in (1, -1))


def joint(one, to_one, other, to_other, side):
    """Where two circles meet, as complex numbers."""
    gap = np.abs(other - one)
    cosine = (to_one**2 + gap**2 - to_other**2) / (2 * to_one * gap)
    return one + to_one * (other - one) / gap * np.exp(1j * side * np.arccos(cosine))


def steering_error(start):
    outer = np.radians(np.linspace(0, 28, 2001))
    pin = joint(150 * np.exp(1j * (start + outer)), 1300 - 300 * np.cos(start), 1300, 150, 1)
    inner = np.angle((pin - 1300) / (pin[0] - 1300))
    return np.degrees(np.abs(inner - np.arctan(np.tan(outer) / (1 - np.tan(outer) / 2))).max())


def straying(frame, coupler):
    crank = 10 * np.exp(1j * np.radians(np.linspace(90, 270, 2001)))
    return np.ptp((2 * joint(crank, coupler, frame, coupler, 1) - crank).imag) / 2


def test_a_steering_trapezoid_reaches_its_optimum():
    best = minimize_scalar(steering_error, bounds=np.radians([60, 89]), options={"xatol": 1e-9})
    result = synth.rank(synth.load(example_path("steering"))).rows[0]
    found = values(result)
    assert result.passes
    assert (found["frame1"], found["crank1"], found["rocker1"]) == (1300, 150, 150)
    assert found["coupler1"] == pytest.approx(1300 - 300 * math.cos(found["start1"]), rel=1e-14)
    assert (found["start1"], result.max_error) == pytest.approx((best.x, best.fun), rel=1e-4)
    assert result.max_error == pytest.approx(steering_error(found["start1"]), rel=1e-5)


def test_a_straight_line_linkage_beats_the_textbook_proportions():
    best = minimize(lambda sizes: straying(*sizes), [20, 25], method="Nelder-Mead", tol=1e-10)
    result = synth.rank(synth.load(example_path("straight-line"))).rows[0]
    found = values(result)
    assert (found["rocker1"], found["along1"]) == pytest.approx((found["coupler1"], 2 * found["coupler1"]), rel=1e-14)
    assert (found["frame1"], found["coupler1"], result.max_error) == pytest.approx((*best.x, best.fun), rel=2e-3)
    assert result.max_error == pytest.approx(straying(found["frame1"], found["coupler1"]), rel=1e-4)
    assert result.max_error < straying(20, 25) / 2


def test_a_held_length_is_kept_and_the_rest_make_up_for_it():
    result = synth.design(instrument(given={"k1": "0.24 in", "r2": "80 mm"}, envelope=WIDE), "sine+3")
    best = minimize_scalar(lambda l: reading_error(6.096, 80, l), bounds=(25, 35), options={"xatol": 1e-9})
    assert result.passes
    assert (values(result)["k1"], values(result)["r2"]) == (6.096, 80)
    assert (values(result)["l2"], result.max_error) == pytest.approx((best.x, best.fun), rel=1e-3)


def test_a_bound_holds_the_optimum_back_and_a_bounded_stage_is_as_large_as_allowed():
    result = synth.design(instrument(given={"k1": "6 to 9 mm", "r2": ["20 mm", "30 mm"]}, envelope=WIDE), "sine+3")
    assert (values(result)["k1"], values(result)["r2"]) == pytest.approx((6, 30))
    assert "given.k1 is at its least, 6 mm" in result.active_limits


@pytest.mark.parametrize("method", ["search", "chebyshev", "interpolation"])
def test_a_tie_across_stages_costs_nothing_where_only_a_size_is_tied(method):
    result = synth.design(instrument(given={"k1": "r2/8 + 0.1 mm"}), "sine+3", method)
    found = values(result)
    assert found["k1"] == pytest.approx(found["r2"] / 8 + 0.1, rel=1e-14)
    assert result.utilisation == pytest.approx(synth.design(instrument(), "sine+3", method).utilisation, rel=1e-3)


def test_ties_are_worked_out_in_order():
    given = {"l2": "r2/3", "r2": "7*k1"}
    result = synth.design(instrument(given=given, envelope=WIDE), "sine+3")
    best = minimize_scalar(lambda k: reading_error(k, 3, 1), bounds=(5, 7), options={"xatol": 1e-9})
    assert [values(result)[name] for name in ("k1", "r2", "l2")] == pytest.approx(best.x * np.array([1, 7, 7 / 3]))


def test_a_match_has_a_condition_for_each_free_parameter():
    result = synth.design(instrument(given={"k1": "6 mm"}, envelope=WIDE), "sine+3", "chebyshev")
    (condition,) = result.conditions
    assert values(result)["k1"] == 6
    assert sympy.sympify(result.polynomial) == sympy.sympify("t**3 - 3*t/4")
    assert float(sympy.sympify(condition).subs(values(result))) == pytest.approx(0, abs=1e-12)


def test_a_held_start_angle_applies_on_a_symmetric_range():
    result = synth.design(instrument(given={"start1": "1 deg"}, envelope={"E": "50 um"}), "sine+3")
    found = values(result)
    assert (found["start1"], found["start2"]) == (math.radians(1), 0)
    assert result.max_error == pytest.approx(
        reading_error(found["k1"], found["r2"], found["l2"], math.radians(1)), 1e-4
    )
    for k, l in [(1.001, 1), (0.999, 1), (1, 1.001), (1, 0.999)]:
        assert reading_error(k * found["k1"], found["r2"], l * found["l2"], math.radians(1)) > result.max_error


@pytest.mark.parametrize("method", ["search", "legendre", "interpolation"])
def test_every_dimension_may_be_held(method):
    result = synth.design(instrument(given=HELD, limits={"step": "1 mm"}), "sine+3", method)
    assert result.stages == instrument(*PASSING).stages
    assert result.max_error == pytest.approx(reading_error(5.8183, 45.714, 15.714), rel=1e-4)


@pytest.mark.parametrize("production", [None, {"tolerance": "0.002 mm", "trim": True}])
def test_a_step_rounds_only_what_is_free_or_bounded(production):
    given = {"k1": "5.83 mm", "r2": ["20.2 mm", "40.7 mm"], "r3": "r2 + 0.1 mm"}
    limits = {"arm": ["4 mm", "60 mm"], "step": "0.5 mm"}
    result = synth.design(instrument(given=given, limits=limits, envelope=WIDE, production=production), "sine+3+4")
    found = values(result)
    assert result.passes
    assert found["k1"] == 5.83
    assert 20.5 <= found["r2"] <= 40.5
    assert [found[name] % 0.5 for name in ("r2", "l2", "l3")] == [0, 0, 0]
    assert found["r3"] == pytest.approx(found["r2"] + 0.1, rel=1e-14)
    assert [each for each in result.warnings if "given.r3 ties r" in each and "off the step" in each]


def test_a_chain_ignores_the_names_that_it_lacks():
    rows = {row.chain: row for row in synth.rank(instrument(given={"r3": "r2"}), "sine+3,sine+3+4").rows}
    assert rows["sine+3"].utilisation == pytest.approx(synth.design(instrument(), "sine+3").utilisation, rel=1e-3)
    assert values(rows["sine+3+4"])["r3"] == values(rows["sine+3+4"])["r2"]


def test_a_front_keeps_what_is_given():
    front = synth.tradeoff(instrument(given={"l2": "6 mm", "start1": "0 deg"}, envelope=WIDE), "size", "sine+3")
    assert len(front.points) > 3
    assert {values(point.result)["l2"] for point in front.points} == {6}


def test_the_pymoo_problem_has_variables_only_for_what_is_free():
    problem = synth.problem(instrument(given={"k1": ["5 mm", "9 mm"], "r2": "8*k1", "l2": "r2/3"}), "sine+3")
    inside, outside = np.log([[5.7], [8.0]])
    assert (problem.n_var, *np.exp([*problem.xl, *problem.xu])) == pytest.approx((1, 5, 9))
    (error,), limits = problem.evaluate(inside)
    assert error == pytest.approx(reading_error(5.7, 3, 1), rel=1e-3)
    assert max(limits) <= 0 < max(problem.evaluate(outside)[1])
    assert "given.r2" in synth.check(problem.design(outside)).reasons[0]


def test_slopes_and_coordinates_are_right_across_tied_stages():
    spec = instrument(given={"k1": "r3/5", "start3": "-start1", "start1": ["-9 deg", "9 deg"], "l3": "5 mm"})
    family = Family(spec, [chain_of(spec, "sine+3+4")], sized=True)
    point = np.array([0.1, math.log(30), math.log(40), math.log(30)])
    batch, travel = Batch(family, np.zeros(5, int)), np.array([[-1.0], [2.0]])
    points = point[:, None] + 1e-7 * np.eye(4, 5, 1)
    motion = batch.move(points, travel, slopes=True)
    assert motion.slopes[-1][..., 0] == pytest.approx((motion.output[:, 1:] - motion.output[:, :1]).T / 1e-7, abs=1e-5)
    where = np.ones((len(motion.angles), 1, 5), int)
    expected = (motion.angles[:, 1, 1:] - motion.angles[:, 1, :1]).T / 1e-7
    assert batch.angle_slopes(points, motion, where, where > 0)[0][:, :, 0, 0] == pytest.approx(expected, abs=1e-5)
    assert locate(family, 0, family.design(0, point)) == pytest.approx(point)


FRAME = {"crank2": "5 mm", "coupler2": "5 mm", "rocker2": "5 mm", "frame2": "50 mm"}


@pytest.mark.parametrize(
    ("given", "chain", "words"),
    [
        ({"k1": "6 mm", "r2": "20*k1"}, "sine+3", "given.k1 and given.r2, stage 2 cannot have arm r within limits.arm"),
        ({"r2": "10 mm", "l2": "12 mm"}, "sine+3", "given.r2 and given.l2, stage 2 cannot have arm r - l above zero"),
        ({"start1": "80 deg"}, "sine+3", "given.start1 and limits.arm, stage 1 breaks limits.pressure_angle"),
        ({"k1": "1 mm"}, "sine+3", "given.k1, nothing was found that assembles"),
        (FRAME, "sine+fourbar", "given.rocker2 and given.frame2, stage 2 cannot assemble"),
    ],
)
def test_keys_that_are_at_odds_are_named(given, chain, words):
    result = synth.design(instrument(given=given), chain, effort="quick")
    assert not result.passes
    assert words in "; ".join(result.reasons)


def test_a_held_branch_is_kept():
    given = {"branch1": -1, "crank1": "10 mm", "rod1": "40 mm", "offset1": "0 mm"}
    assert synth.design(instrument(given=given, envelope={"E": "1 mm"}), "slidercrank+3").stages[0].branch == -1


def test_only_a_held_or_bounded_arm_is_free_of_the_limit_in_check_and_proof():
    stages = PASSING[0], stage(3, r=2 * 45.714, l=2 * 15.714)
    assert synth.check(instrument(*stages, given={"r2": ["80 mm", "99 mm"]}), prove=True).proof == "proved"
    for given in ({"r2": "l2 + 60 mm"}, {"l2": "31.428 mm"}, {"r2": "80 mm"}):
        assert not synth.check(instrument(*stages, given=given), prove=True).passes


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ({"k1": "5.8 mm"}, "stage 1: k is 5.8183 mm, but given.k1 holds it at 5.8 mm"),
        ({"start2": ["1 deg", "2 deg"]}, "stage 2: start is 0°, but given.start2 bounds it from 1° to 2°"),
        ({"l2": "r2/3"}, "stage 2: l is 15.714 mm, but given.l2 ties it to 15.238 mm"),
    ],
)
def test_a_design_that_contradicts_what_is_given_fails(given, words):
    assert synth.check(instrument(*PASSING, given=given)).reasons == (words,)


def test_a_saved_design_keeps_what_is_given_and_a_held_value_is_shown_whole(cli, tmp_path):
    (tmp_path / "spec.toml").write_text(instrument_text(given={"k1": "5.8212345 mm", "l2": "r2/2.91"}, envelope=WIDE))
    assert "k = 5.8212345 mm" in cli("design", "spec.toml", "--chain", "sine+3").out
    spec = synth.load(tmp_path / "spec.toml")
    saved = synth.load(synth.save(synth.design(spec, "sine+3").design, tmp_path / "saved.toml"))
    assert saved.spec.given == spec.given
    assert synth.check(saved).passes


def test_a_design_that_is_searched_afresh_says_so(cli, spec_file):
    path = spec_file(limits='step = "0.01 mm"')
    assert "off the step" in cli("check", path).out
    for run in (
        cli("design", path, "--chain", "sine+3", "--no-report"),
        cli("rank", path, "--chains", "sine+3", "--no-report"),
    ):
        said = " ".join(run.out.split())
        assert said.count("starts afresh; to keep a dimension, put it under [given]") == 1
        assert "off the step" not in said


def test_a_method_refuses_uneven_limits_unless_a_free_pointer_makes_up():
    uneven = {"lower": "-1", "upper": "3", "unit": "um"}
    with pytest.raises(synth.InputError, match=r"chebyshev.*envelope\.lower"):
        synth.design(instrument(envelope=uneven), "sine+3", "chebyshev")
    free = {"scale": {"swing": "60 deg", "zero": "free"}, "search": {"start_angles": "zero"}}
    found = synth.design(instrument(envelope=uneven, **free), "sine+3", "interpolation")
    assert found.passes
