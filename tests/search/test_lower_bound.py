"""The proved lower bounds are sound: no design is known below one, and a claim that is too high is refuted."""

import csv

import numpy as np
import pytest
from instruments import instrument
from reference import DATA

import synth
from synth.formula.expression import Program, call, variable
from synth.formula.parsing import parse
from synth.model.chains import chain_of
from synth.search.lower_bound.branch_and_bound import lower_bound
from synth.search.lower_bound.model_arithmetic import TAYLOR_MODELS
from synth.search.lower_bound.taylor_models import Model, monomials

NAMES = {name: variable(name) for name in "abc"}
FORMULAS = [
    *(
        f"{name}(a*b + c)"
        for name in [
            "sin",
            "cos",
            "tan",
            "asin",
            "acos",
            "atan",
            "exp",
            "log",
            "sqrt",
            "sinh",
            "cosh",
            "tanh",
            "abs",
            "sign",
        ]
    ),
    *("a/(b - c)", "3/a - b/7", "atan2(a + c, b)", "min(a, b*c) + max(a, c)", "where(a - b, sqrt(c), a*a)"),
    *("abs(a)^(b + 0.5)", "asin(sin(a) + b/exp(c))^3", "atan(a*sin(b)/(c - a*cos(b)))"),
]
SPECS = {
    "constant": {},
    "proportional": {"envelope": {"m": "0.1 %"}},
    "stepped": {"envelope": {"kind": "formula", "h": "where(abs(x) - 1, 0.002, 0.0005)", "unit": "mm"}},
    "uneven": {"envelope": {"lower": "-0.5 um", "upper": "1.5 um"}, "search": {"start_angles": "zero"}},
    "free zero": {
        "scale": {"swing": "60 deg", "zero": "free"},
        "input": {"range": "-1 to 2 mm"},
        "search": {"start_angles": "zero"},
    },
    "curved scale": {"scale": {"swing": "60 deg", "function": "x + 0.01*x^3"}},
    "held": {"given": {"r2": "30 mm"}},
    "bounded": {"given": {"k1": ["8 mm", "12 mm"]}},
    "tied": {"given": {"r2": "5*k1"}},
}


@pytest.mark.parametrize("radius", [1e-4, 0.03, 1.0])
def test_a_model_encloses_its_formula_wherever_that_has_a_value(radius):
    random, basis = np.random.default_rng(0), monomials(3)
    centres, radii = random.uniform(-2, 2, (3, 1, 300)), radius * random.random((3, 1, 300))
    places = np.concatenate([random.uniform(-1, 1, (3, 24, 300)), random.choice([-1.0, 1.0], (3, 8, 300))], axis=1)
    # Few binary digits make each point of a box an exact number.
    centres, radii, places = (np.round(part * 2**20) / 2**20 for part in (centres, radii, places))
    terms = np.prod(places[:, None] ** basis.powers[:, :, None, None], axis=0)
    models = {name: Model.linear(basis, centres[i], radii[i], i) for i, name in enumerate(NAMES)}
    for formula in (*(parse(text, NAMES) for text in FORMULAS), call("wrap", 4 * NAMES["a"])):
        program = Program([formula])
        true, model = (
            program(dict(zip(NAMES, centres + radii * places, strict=True)))[0],
            program(models, TAYLOR_MODELS)[0],
        )
        polynomial, has_value = (model.coefficients * terms).sum(axis=0), np.isfinite(true)
        inside = (true >= model.low) & (true <= model.high) & (np.abs(true - polynomial) <= model.remainder)
        assert (inside & ~model.void)[has_value].all()
        if radius == 1e-4:
            assert np.median(np.broadcast_to(model.remainder, true.shape)[has_value]) < 1e-11, "it is of order 3"


@pytest.mark.parametrize("chain", ["sine+3", "tangent+4"])
@pytest.mark.parametrize("tables", SPECS.values(), ids=SPECS)
def test_a_design_that_is_five_percent_off_is_refuted_and_the_best_is_proved(tables, chain):
    spec = instrument(**tables)
    best = synth.design(spec, chain, effort="quick").best_utilisation
    bound = lower_bound(spec, chain_of(spec, chain), 1.05 * best, np.empty(0), 60)
    better = synth.check(bound.better)
    assert bound.finished and better.keeps_limits
    assert better.utilisation / 1.01 <= bound.lower_bound <= min(best, better.utilisation)


@pytest.mark.parametrize("case", ["comparator", "piecewise", "proportional", "zero-error"])
def test_with_no_design_in_hand_no_bound_is_above_the_best_known(case):
    spec = synth.load(DATA / f"{case}.toml")
    with (DATA / "best-known.csv").open(encoding="utf-8") as file:
        rows = [row for row in csv.DictReader(file) if row["case"] == case and row["chain"].count("+") == 1]
    for row in rows[::3]:
        bound = lower_bound(spec, chain_of(spec, row["chain"]), None, np.empty(0), 60)
        assert 0.985 * float(row["utilisation"]) < bound.lower_bound <= float(row["utilisation"]), row["chain"]
    assert len(rows) == 16


def test_free_start_angles_are_proved_although_a_tangent_has_poles_at_their_ends():
    spec = instrument(input={"range": "0 to 2 mm"}, scale={"swing": "20 deg"})
    best = synth.design(spec, "tangent", effort="quick").best_utilisation
    bound = lower_bound(spec, chain_of(spec, "tangent"), best, np.empty(0), 20)
    assert bound.finished and best / 1.01 < bound.lower_bound < best


def test_a_proof_that_runs_out_of_time_claims_only_what_it_reached():
    spec = synth.load(DATA / "fourbar-log10.toml")
    bound = lower_bound(spec, chain_of(spec, "fourbar"), 0.5, np.empty(0), 0.2)
    assert not bound.finished and bound.lower_bound < 0.01
