"""Every feature in every command: it works there, or is refused by name."""

from pathlib import Path

import numpy as np
import pytest
from instruments import HOEKEN, PASSING, SENDER, SENDER_STAGES, STRAIGHT_LINE, instrument_text, stage

from synth.scatter.methods.importance import importance

SHAFT = {"input": {"range": "±20 deg"}}
LIFT = SHAFT | {"scale": {"swing": "0.8 in"}, "envelope": {"E": "0.02 in"}}
TORQUE, THRUST = {"torque": "1 N*m"}, {"thrust": "2 N"}
PARABOLA = {
    "input": {"range": [-1, 1], "travel": "90 deg"},
    "scale": {"function": "60*x^2", "unit": "deg", "zero": "free"},
    "envelope": {"E": "3 deg"},
    "limits": {"arm": "10 to 100 mm", "pressure_angle": "75 deg"},
}
HOEKENS_FAMILY = {"crank1": "10 mm", "rocker1": "coupler1", "along1": "2*coupler1", "across1": "0 mm"}
HOEKENS_FAMILY |= {"direction1": "90 deg", "start1": "90 deg"}

# The stages of a design that passes, its spec, and its load.
FEATURES = {
    "plunger": ([stage("plunger", k=29.5)], LIFT, THRUST),
    "flatscale": ([stage("flatscale", k=28.2)], LIFT, THRUST),
    "mirror": ([stage("mirror", k=12.6)], LIFT, THRUST),
    "crankslider": ([stage("crankslider", 0, 1, crank=29.5, rod=60, offset=29)], LIFT, THRUST),
    "couplerpoint, constant scale": ([HOEKEN], STRAIGHT_LINE | {"given": HOEKENS_FAMILY}, THRUST),
    "rack": ([stage("rack", k=12 / np.pi)], {"limits": {"arm": "2 to 60 mm"}, "envelope": {"E": "10 um"}}, TORQUE),
    "hooke": ([stage("hooke", bend=30)], SHAFT | {"scale": {"swing": "46 deg"}, "envelope": {"E": "1 deg"}}, TORQUE),
    "scale that turns back": (
        [stage("fourbar", 5.141, -1, crank=26.643, coupler=77.482, rocker=10, frame=100)],
        PARABOLA,
        TORQUE,
    ),
    "uneven envelope": (PASSING, {"envelope": {"lower": "-1", "upper": "3", "unit": "um"}}, TORQUE),
    "mixed chain": (SENDER_STAGES, SENDER, TORQUE),
    "given": (PASSING, {"given": {"k1": "5.8183 mm", "r2": ["40 mm", "50 mm"]}}, TORQUE),
}
REFUSED = {("mirror", "forces"): "load.thrust"}
METHODS = "chebyshev", "legendre", "interpolation"
REFUSED |= {("uneven envelope", method): "envelope.lower" for method in METHODS}
QUIET = "--json", "--no-report"


@pytest.fixture(params=FEATURES)
def run(request, cli):
    """Runs a command on the feature's spec, design or built design. Gives None where the command refuses it."""
    stages, tables, load = FEATURES[request.param]
    chain = "+".join(each["mechanism"] for each in stages)
    tables = tables | {"search": {"chains": [chain]}, "load": load}
    production = {"tolerance": {"tolerance": "0.1 um", "greatest": "0.2 um"}}
    if chain == "hooke":  # It has no length to scatter.
        production["start_tolerance"] = {"tolerance": "0.01 deg", "greatest": "0.02 deg"}
    Path("spec.toml").write_text(instrument_text(**tables), encoding="utf-8")
    Path("design.toml").write_text(instrument_text(*stages, **tables), encoding="utf-8")
    Path("built.toml").write_text(instrument_text(*stages, **tables, production=production), encoding="utf-8")

    def run(*args, cell=None):
        found = cli(*(chain if each == "CHAIN" else each for each in args))
        if key := REFUSED.get((request.param, cell or args[0])):
            assert (found.code, key in found.err) == (2, True), found.err
            return None
        assert found.code in (0, 1), found.err
        return found.json

    run.given = tables.get("given", {})
    return run


def test_rank_its_page_and_its_saved_design(run):
    best = run("rank", "spec.toml", "--effort", "quick", "--out", "out", "--json")["rows"][0]
    assert best["passes"]
    assert best["utilisation"] <= run("check", "design.toml", *QUIET)["utilisation"] + 1e-6
    assert 'class="slider"' in Path("out/report.html").read_text(encoding="utf-8")
    saved = run("check", "out/winner.toml", *QUIET)
    assert saved["utilisation"] == pytest.approx(best["utilisation"], rel=1e-6, abs=1e-8)
    assert all(f"\n{name} = " in Path("out/winner.toml").read_text(encoding="utf-8") for name in run.given)


@pytest.mark.parametrize("method", ["search", *METHODS])
def test_design(run, method):
    found = run("design", "spec.toml", "--chain", "CHAIN", "--method", method, "--effort", "quick", *QUIET, cell=method)
    # An analytical method may find no solution, and then says so.
    assert found is None or found["stages"] or (method != "search" and found["reason"])


def test_proof(run):
    assert run("check", "design.toml", "--prove", *QUIET)["proof"] == "proved"


def test_dxf(run):
    run("check", "design.toml", "--dxf", "--out", "out", *QUIET)
    assert "DIMENSION" in next(Path("out").glob("*.dxf")).read_text(encoding="utf-8")


def test_tolerance(run):
    assert run("tolerance", "built.toml", "--method", "monte-carlo", "--samples", "2000", *QUIET)["passes"]


def test_allocate(run, monkeypatch):
    def with_few_samples(response, _samples, *rest, **named):
        return importance(response, 512, *rest, **named)

    monkeypatch.setattr("synth.scatter.analysis.importance", with_few_samples)
    monkeypatch.setattr("synth.allocation.least_cost._DRAWS", 100)
    assert run("allocate", "built.toml", *QUIET)["passes"]


def test_tradeoff(run, monkeypatch):
    monkeypatch.setattr("synth.pareto.nsga._GENERATIONS", 2)
    monkeypatch.setattr("synth.pareto.criteria._LEVELS", 2)
    monkeypatch.setattr("synth.pareto.front._MOST_EVOLVED", 4)
    assert run("tradeoff", "spec.toml", *QUIET)["points"]


def test_forces(run):
    found = run("forces", "built.toml", "--positions", "5", *QUIET)
    assert found is None or any(found["drive"]["force"])
