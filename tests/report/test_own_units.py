"""A spec in inches is answered in inches: the same figures as its metric twin gets, over 25.4."""

import re
from pathlib import Path

import numpy as np
import pytest
from matplotlib.figure import Figure

import synth

METRIC = re.compile(r"\bmm\b|(?<![a-z])[µu]m\b")
REMEDY = re.compile(r"Write E = \S+ mm")
NUMBER = r"(-?[\d.]+(?:e-\d+)?)"
TEXT = """
[input]
range = ["{low}", "{high}"]
[scale]
swing = "60 deg"
[envelope]
E = "0.002 mm"
[limits]
arm = ["{least}", "{greatest}"]
[production]
tolerance = "{tolerance}"
start_tolerance = "0.03 deg"
trim = true
yield = "99 %"
[load]
{load}
[search]
chains = ["tangent+4"]
"""
STAGES = """
[[stage]]
mechanism = "tangent"
k = "{k}"
[[stage]]
mechanism = "4"
r = "{r}"
l = "{l}"
"""
INCHES = {"low": -0.08, "high": 0.08, "least": 0.15, "greatest": 2.5, "tolerance": 0.001}
INCHES |= {"k": 0.451, "r": 0.846, "l": 1.652}
READINGS = "reference (in),indication (in)\n-0.08,-0.0803\n-0.04,-0.04015\n0,0\n0.04,0.04015\n0.08,0.0803\n"


def write(folder, unit, stages=STAGES, load='torque = "2 N*mm"', **changes):
    size = {"in": 1, "mm": 25.4}[unit]
    lengths = {name: f"{value * size:.12g} {unit}" for name, value in (INCHES | changes).items()}
    path = folder / f"{unit}.toml"
    path.write_text((TEXT + stages).format(load=load, **lengths), encoding="utf-8")
    return path


def figure_after(label, text):
    return float(re.search(label + NUMBER, text)[1])


def words_of(page):
    """What a reader sees, but for the listing of the user's own file."""
    return re.sub(r"<pre>.*?</pre>|<style.*?</style>|<[^>]*>", " ", page.read_text(encoding="utf-8"), flags=re.DOTALL)


@pytest.mark.parametrize(
    ("command", "labels"),
    [
        ("check --prove", ["k = ", "l = ", "D = ", "Slot of k1 +"]),
        ("tolerance --method fosm", ["Standard deviation +", "Worst case +", r"\n +-[\d.]+ +\S+ +"]),
        ("calibrate sheet.csv", ["off by ", "stage 1 by "]),
    ],
)
def test_the_figures_are_those_of_the_metric_twin(command, labels, cli, tmp_path):
    Path("sheet.csv").write_text(READINGS, encoding="utf-8")
    verb, *options = command.split()
    inch, metric = (cli(verb, write(tmp_path, unit), *options).out for unit in ("in", "mm"))
    assert not METRIC.search(inch)
    for label in labels:
        assert 25.4 * figure_after(label, inch) == pytest.approx(figure_after(label, metric), rel=0.04), label


@pytest.mark.parametrize("command", ["rank --effort quick", "design --chain sine --effort quick", "forces"])
def test_nothing_metric_is_left_on_the_terminal_or_the_page(command, cli, tmp_path):
    verb, *options = command.split()
    run = cli(verb, write(tmp_path, "in", STAGES * (verb == "forces")), *options, "--out", "out")
    assert run.code in (0, 1)
    # A remedy is a line of the spec, and keeps that line's unit.
    assert not METRIC.findall(REMEDY.sub("", run.out))
    assert not METRIC.findall(REMEDY.sub("", words_of(Path("out/report.html"))))


def test_a_reason_is_in_inches_but_the_json_stays_in_mm(cli, tmp_path):
    path = write(tmp_path, "in", greatest=1.5)
    assert "is 2.498 in, outside the arm limit of 0.15 to 1.5 in" in cli("check", path).out
    found = cli("check", path, "--json").json
    assert "outside the arm limit of 3.81 to 38.1 mm" in found["reason"]
    assert (found["error_unit"], found["stages"][0]["dimensions"]["k"]) == ("mm", pytest.approx(0.451 * 25.4))


def test_allocated_tolerances_are_round_in_inches_and_shown_as_checked(cli, tmp_path):
    run = cli("allocate", write(tmp_path, "in"), "--no-report", "--out", "out")
    stage = synth.load("out/allocated.toml").stages[1]
    for name in "rl":
        shown = figure_after(f"{name}2 +±", run.out)
        assert shown == float(f"{shown:.4g}") == pytest.approx(stage.tolerances[name].half / 25.4, rel=1e-12)


def test_a_plot_is_in_inches(tmp_path):
    inch, metric = (
        synth.check(synth.load(write(tmp_path, unit))).plot(Figure().add_subplot()) for unit in ("in", "mm")
    )
    assert inch.get_ylabel() == "error (in)"
    assert 25.4 * np.array(inch.lines[0].get_ydata()).max() == pytest.approx(metric.lines[0].get_ydata().max())


def test_a_load_in_pounds_is_answered_in_pounds(cli, tmp_path):
    pounds, newtons = (
        cli("forces", write(tmp_path, "in", load=f'torque = "{torque}"')).out
        for torque in ("1 lbf*in", "0.1129848 N*m")
    )
    assert " lbf," in pounds
    assert "(N)" not in pounds
    assert 4.44822 * figure_after("positions is ", pounds) == pytest.approx(
        figure_after("positions is ", newtons), 1e-3
    )


def test_a_metric_reading_stays_metric_where_only_the_travel_is_in_inches(spec_file):
    inputs = 'range = ["0 mm", "100 mm"]\ntravel = "0.2 in"'
    result = synth.check(synth.load(spec_file(input=inputs, limits='arm = ["1 in", "2 in"]'))).to_dict()
    arm, *_, envelope = result["findings"]
    assert arm["text"] == f"stage 1: arm k is {5.8183 / 25.4:.9g} in, outside the arm limit of 1 to 2 in"
    assert result["reasons"][0] == "stage 1: arm k is 5.8183 mm, outside the arm limit of 25.4 to 50.8 mm"
    assert arm["quantities"] == [{"value": 5.8183, "unit": "mm"}, {"value": 25.4, "upper": 50.8, "unit": "mm"}]
    assert envelope["text"].endswith(" mm")
