"""A design has one verdict, whichever command, page or drawing gives it."""

from pathlib import Path

import pytest
from instruments import PASSING, instrument, instrument_text, stage

import synth

FINE = {"tolerance": {"tolerance": "0.1 um", "greatest": "0.2 um"}}
TORQUE = {"torque": "0.01 N*m"}
# By virtual work the plunger carries 0.01 N·m times 15°/mm, which is 2.6 N.
FAULTS = {
    "envelope": {"envelope": {"E": "0.01 um"}},
    "pressure-angle": {"limits": {"arm": "4 to 60 mm", "pressure_angle": "15 deg"}},
    "arm-limit": {"limits": {"arm": "4 to 40 mm"}},
    "given": {"given": {"k1": "6 mm"}},
    "sense": {"search": {"sense": "falling"}},
    "overload": {"load": TORQUE | {"allowed": "2 N"}},
    "yield": {"production": {"tolerance": {"tolerance": "0.5 mm", "least": "0.4 mm"}}},
}
COMMANDS = [["check"], ["check", "--prove"], ["tolerance", "--samples", "4000"], ["allocate"], ["forces"]]


def write(stages=PASSING, **tables):
    text = instrument_text(*stages, **{"production": FINE, "load": TORQUE} | tables)
    Path("design.toml").write_text(text, encoding="utf-8")
    return "design.toml"


@pytest.fixture(autouse=True)
def _few_samples(monkeypatch):
    monkeypatch.setattr("synth.scatter.analysis._IMPORTANCE_SAMPLES", 4096)
    monkeypatch.setattr("synth.scatter.analysis._MONTE_CARLO_SAMPLES", 4096)
    monkeypatch.setattr("synth.scatter.analysis._CHECK_SAMPLES", 2048)
    monkeypatch.setattr("synth.workshop.loads._SAMPLES", 2048)


@pytest.mark.parametrize("command", COMMANDS, ids=" ".join)
@pytest.mark.parametrize("code", [None, *FAULTS])
def test_every_command_gives_the_same_verdict(cli, command, code):
    run = cli(*command, write(**FAULTS.get(code, {})), "--json", "--no-report")
    failing = [finding for finding in run.json["findings"] if finding["severity"] != "warning"]
    assert (run.code, run.json["passes"]) == ((1, False) if code else (0, True))
    assert code in [finding["code"] for finding in failing] if code else not failing
    assert run.json["reasons"] == [finding["text"] for finding in failing]


@pytest.mark.parametrize("code", [None, "pressure-angle", "overload", "yield"])
def test_the_page_and_the_drawing_agree_with_the_exit_status(cli, code):
    run = cli("check", write(**FAULTS.get(code, {})), "--dxf", "--out", "out")
    assert ("DO NOT MAKE" in Path("out/mechanism.dxf").read_text("utf-8")) == bool(run.code) == bool(code)
    assert ("must not be made" in Path("out/report.html").read_text("utf-8")) == bool(code)


@pytest.mark.parametrize("production", [None, FINE])
@pytest.mark.parametrize("command", [["rank", "--chains"], ["design", "--chain"]], ids=lambda words: words[0])
def test_a_search_passes_no_design_that_overloads_a_joint(cli, command, production):
    spec = write((), production=production, **FAULTS["overload"])
    run = cli(command[0], spec, command[1], "sine+3", "--effort", "quick", "--json", "--no-report")
    row = run.json["rows"][0] if command[0] == "rank" else run.json
    failures = [finding["code"] for finding in row["findings"] if finding["severity"] == "fails"]
    assert (run.code, row["nominal_passes"], failures) == (1, True, ["overload"])


def test_scatter_is_judged_without_a_stated_yield():
    result = synth.check(instrument(*PASSING, production={"tolerance": "0.5 mm"}))
    assert (result.passes, result.nominal_passes) == (False, True)
    assert result.pf > 0.98


def test_a_proof_of_the_nominal_size_does_not_pass_a_band_that_leaves_it_out(cli, spec_file):
    stages = '[[stage]]\nmechanism = "sine"\nk = "5.8183 mm +0.1/+0.05"\n'
    stages += '[[stage]]\nmechanism = "3"\nr = "45.714 mm"\nl = "15.714 mm"'
    run = cli("check", spec_file(stages=stages), "--prove", "--json")
    assert (run.code, run.json["pf"], run.json["nominal_passes"]) == (1, pytest.approx(1, abs=0.02), True)


def test_the_best_class_is_one_that_built_units_meet():
    gauge = {"input": {"range": "0 to 10 bar", "travel": "4 mm"}, "envelope": {"class": "EN 837-1 2.5"}}
    rack = stage("rack", k=24 / 3.14159265)
    tables = gauge | {"scale": {"swing": "30 deg"}}
    assert synth.check(instrument(rack, **tables)).best_class == "EN 837-1 0.1"
    # ±0.06 mm on a radius of 7.64 mm is ±0.79 % of the span.
    assert synth.check(instrument(rack, **tables, production={"tolerance": "0.06 mm"})).best_class == "EN 837-1 1"
