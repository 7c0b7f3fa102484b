"""The setting that brings a failing design in, against the tests' own kinematics."""

import math
import re
from pathlib import Path

import numpy as np
import pytest
import reference
from instruments import instrument, instrument_text, stage
from scipy.optimize import brentq

import synth
from synth.workshop.setting import setting_findings

X = np.linspace(-2, 2, 401)


def comparator(k, start=0.0, **tables):
    return instrument(stage("sine", start, k=k), stage(3, r=45.714, l=15.714), **tables)


def errors(k, start=0.0):
    """Return the comparator's errors in µm."""
    turn = reference.chain([stage("sine", start, k=k), stage(3, r=45.714, l=15.714)], X)[0]
    return 1000 * (np.sign(turn[-1]) * turn * 4 / math.radians(60) - X)


def text_of(design):
    (finding,) = setting_findings(design)
    assert (finding.code, finding.severity) == ("setting", "warning")
    return finding.text(design.spec.units)


def settings_in(text):
    return [float(figure) for figure in re.findall(r"set to (-?[\d.]+)", text)]


@pytest.mark.parametrize("production", [{"trim": True}, {"adjust": {"k1": "±0.3 mm"}}])
def test_the_setting_makes_the_span_right(production):
    (k,) = settings_in(text_of(comparator(6, production=production)))
    assert k == pytest.approx(brentq(lambda k: errors(k)[-1], 5, 7), abs=2e-4)
    assert np.abs(errors(k)).max() < 1


def test_two_adjusters_are_set_together():
    text = text_of(comparator(6, start=2, production={"adjust": ["k1", "start1"]}))
    assert "bring it in" in text and np.abs(errors(*settings_in(text))).max() < 1


def test_the_setting_of_least_error_is_given_where_the_right_span_fails():
    tables = {"scale": {"swing": "20 deg"}, "envelope": {"E": "3 um"}, "production": {"trim": True}}
    (k,) = settings_in(text_of(instrument(stage("sine", k=12), **tables)))

    def largest(k):
        return 1000 * np.abs(np.degrees(np.arcsin(X / k)) / 5 - X).max()

    assert largest(k) < 3 < largest(2 / math.sin(math.radians(10)))


def test_a_setting_in_inches_is_round_in_inches():
    tables = {"input": {"range": ["-0.08 in", "0.08 in"]}, "scale": {"swing": "20 deg"}, "envelope": {"E": "0.001 in"}}
    text = text_of(instrument(stage("sine", k=13), **tables, production={"trim": True}))
    assert re.search(r"k1 set to 0\.46\d? in brings it in", text)


def test_a_setting_does_not_promise_a_yield_that_is_missed():
    production = {"trim": True, "tolerance": "0.05 mm", "start_tolerance": "2 deg"}
    assert "would still miss the yield" in text_of(comparator(6, production=production))


@pytest.mark.parametrize(
    ("k", "tables"),
    [
        (5.8183, {"production": {"trim": True}}),
        (6, {}),
        (6, {"production": {"adjust": {"k1": "±0.1 mm"}}}),
        (6, {"production": {"trim": True}, "envelope": {"E": "0.01 um"}}),
    ],
    ids=["passes", "no adjuster", "past the slot", "no setting is enough"],
)
def test_no_setting_is_given_where_none_is_needed_or_none_would_do(k, tables):
    design = comparator(k, **tables)
    assert synth.check(design).passes == (k != 6) and not setting_findings(design)


def test_check_gives_the_setting_in_the_terminal_the_json_and_the_page(cli):
    stages = stage("sine", k=6), stage(3, r=45.714, l=15.714)
    Path("design.toml").write_text(instrument_text(*stages, production={"trim": True}), encoding="utf-8")
    verdict = cli("check", "design.toml", "--json").json
    (text,) = (finding["text"] for finding in verdict["findings"] if finding["code"] == "setting")
    run = cli("check", "design.toml", "--out", "out")
    assert run.code == 1 and not verdict["passes"] and np.abs(errors(*settings_in(text))).max() < 1
    assert text in run.out and text in Path("out/report.html").read_text(encoding="utf-8")
