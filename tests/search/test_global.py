"""The pymoo problem, restarts that agree, and efforts that never lose ground."""

import logging

import numpy as np
import pytest
import reference
from instruments import WORKSHOP, instrument
from pymoo.algorithms.soo.nonconvex.de import DE
from pymoo.optimize import minimize

import synth
from synth.cli.waiting import Outlook
from synth.search import evolution

LOGARITHM = {
    "input": {"range": [1, 4], "travel": "60 deg"},
    "scale": {"swing": "60 deg", "function": "log(x)", "zero": "free"},
    "envelope": {"E": "0.5 %", "m": "0.5 %"},
    "limits": {},
}


@pytest.mark.parametrize(
    ("tables", "chain"), [({}, "sine+3"), ({"envelope": {"m": "1 %"}}, "tangent+7+4"), (LOGARITHM, "fourbar")]
)
def test_a_problem_s_f_and_g_are_those_of_the_check(tables, chain):
    problem = synth.problem(instrument(**tables), chain)
    x = np.random.default_rng(0).uniform(problem.xl, problem.xu, (150, problem.n_var))
    f, g = problem.evaluate(x, return_values_of=["F", "G"])
    results = [synth.check(problem.design(each)) for each in x]
    kept = np.array([each.keeps_limits for each in results])
    assert 3 < kept.sum() < len(x)
    assert ((g <= 0).all(axis=1) == kept).all()
    assert f[kept, 0] == pytest.approx([each.utilisation for each in results if each.keeps_limits], rel=1e-3)


def test_a_stock_algorithm_solves_the_problem():
    problem = synth.problem(instrument(limits={"arm": ["2 mm", "60 mm"]}), "sine")
    found = minimize(problem, DE(pop_size=10), ("n_gen", 40), seed=1)
    assert found.F[0] == pytest.approx(synth.design(problem.design(found.X).spec, "sine").best_utilisation, rel=0.01)
    with pytest.raises(synth.InputError, match="no feasible point"):
        problem.design(None)


def test_two_linkages_in_series_reach_the_best_known_through_pymoo(monkeypatch):
    evolved = []
    monkeypatch.setattr(evolution.ChainProblem, "_evaluate", _counting(evolution.ChainProblem._evaluate, evolved))
    spec = instrument(
        input={"range": [1, 12], "travel": "80 deg"},
        scale={"swing": "100 deg", "function": "1/x"},
        envelope={"E": "1 deg"},
        limits={"arm": ["15 mm", "90 mm"], "pressure_angle": "65 deg"},
    )
    row = synth.design(spec, "fourbar+fourbar")
    case = reference.Case(1.0, 12.0, np.radians(100), lambda x: np.radians(1), (15, 90), np.radians(65), np.radians(80),
                          np.reciprocal, on_output=True)  # fmt: skip
    assert evolved
    assert reference.evaluate(case, row.to_dict()["stages"]).utilisation == pytest.approx(row.utilisation, rel=1e-3)
    assert row.utilisation < 0.33
    assert 5 <= row.restarts_agreed <= row.restarts


@pytest.mark.slow
def test_restarts_go_on_although_the_first_ones_agree_on_a_poorer_minimum():
    spec = instrument(
        input={"range": ["10 mbar", "250 mbar"], "travel": "6 mm"},
        scale={"swing": "110 deg", "function": "sqrt(x)"},
        envelope={"E": "0.5 deg"},
        limits={"arm": ["6 mm", "50 mm"], "pressure_angle": "60 deg"},
    )
    row = synth.design(spec, "slidercrank+fourbar", seed=3)
    # Most restarts end at 0.024.
    assert row.passes
    assert row.utilisation < 0.012
    assert row.restarts > 30


def _counting(function, calls):
    return lambda *args, **kwargs: (calls.append(1), function(*args, **kwargs))


def test_an_easy_chain_stops_once_its_first_restarts_agree():
    row = synth.design(instrument(), "sine+3")
    assert (row.restarts, row.restarts_agreed) == (4, 4)


@pytest.mark.parametrize("tables", [{"input": {"range": ["0 mm", "4 mm"]}}, {"production": WORKSHOP}])
def test_thorough_is_never_worse_than_normal(tables):
    normal, thorough = (
        synth.rank(instrument(**tables), "sine+2,sine+3", effort=each) for each in ("normal", "thorough")
    )
    for row in normal:
        other = thorough[row.chain]
        assert other.best_utilisation <= row.best_utilisation
        assert (other.passes, other.x0) >= (row.passes, row.x0)
        assert not row.passes or (other.built_utilisation or other.utilisation) <= (
            row.built_utilisation or row.utilisation
        )


def test_the_waiting_line_has_the_time_left_and_the_leader(caplog):
    now = [0.0]
    outlook = Outlook(lambda: now[0])
    with caplog.at_level(logging.INFO, "synth.leader"):
        synth.rank(instrument(), "sine+3,tangent+4,sine+1", effort="quick")
    outlook.handle(caplog.records[-1])
    now[0] = 10.0
    outlook.reached(0.25)
    now[0] = 15.0
    assert str(outlook) == "about 25 s left, tangent+4 leads"
