"""A remedy is a promise: it is tested by writing its lines into the file, and ranking that afresh."""

import math
import re
import tomllib

import pytest
import tomli_w

import synth

SINE = 'chains = ["sine"]'
GAUGE = 'range = "0-10 bar"\ntravel = "4 mm"'
SHORT_OF_ARM = {
    "input": 'range = "±10 mm"',
    "scale": 'swing = "10 deg"',
    "envelope": 'E = "0.05 mm"',
    "limits": 'arm = ["4 mm", "50 mm"]',
    "search": SINE,
}


def remedies(path, **options):
    return {each["kind"]: each for each in synth.rank(synth.load(path), **options).to_dict()["remedies"]}


def lines_of(remedy):
    return {line["key"]: line["value"] for line in remedy["lines"]}


def passes_with(path, lines):
    document = tomllib.loads(path.read_text(encoding="utf-8"))
    for key, value in lines.items():
        table, name = key.split(".")
        document.setdefault(table, {})[name] = value
    edited = path.with_name("edited.toml")
    edited.write_text(tomli_w.dumps(document), encoding="utf-8")
    return synth.rank(synth.load(edited)).best.passes


def broken(path, found):
    return [kind for kind, remedy in found.items() if not passes_with(path, lines_of(remedy))]


def test_each_remedy_passes_and_one_round_figure_less_does_not(spec_file):
    path = spec_file(stages="", envelope='E = "0.05 um"', search='chains = ["sine+3"]')
    found = remedies(path)
    less = {
        "gear": ({"scale.gear": 1.5}, {"scale.gear": 1.2}),
        "swing": ({"scale.swing": "45 deg"}, {"scale.swing": "50 deg"}),
        "accuracy": ({"envelope.E": "0.15 um"}, {"envelope.E": "0.14 um"}),
        "range": (
            {"input.range": ["-1.6 mm", "1.6 mm"], "scale.swing": "48 deg"},
            {"input.range": ["-1.8 mm", "1.8 mm"], "scale.swing": "54 deg"},
        ),
    }
    for kind, (least, too_little) in less.items():
        assert lines_of(found[kind]) == least
        assert not passes_with(path, too_little), kind
    assert found["chains"]["chain"].startswith("sine+3+")
    assert broken(path, found) == []


def test_an_arm_or_a_gear_is_the_next_round_figure_to_what_the_geometry_needs(spec_file):
    found = remedies(spec_file(stages="", **SHORT_OF_ARM))
    assert 110 < 10 / math.sin(math.radians(5)) < 120
    assert lines_of(found["longer arms"]) == {"limits.arm": ["4 mm", "120 mm"]}
    assert 0.4 < 5 / math.degrees(math.asin(10 / 50)) < 0.5
    assert lines_of(found["gear"]) == {"scale.gear": 0.4}
    assert not {"shorter arms", "both arms", "pressure angle"} & found.keys()


def test_a_pressure_angle_is_the_next_five_degrees_over_half_the_swing(spec_file):
    limits = 'pressure_angle = "10 deg"'
    found = remedies(spec_file(stages="", scale='swing = "44 deg"', envelope='E = "1 %"', limits=limits, search=SINE))
    assert lines_of(found["pressure angle"]) == {"limits.pressure_angle": "25 deg"}


def test_a_dial_with_no_gear_is_told_one_in_lines_that_can_be_copied(spec_file, cli):
    tables = {"input": GAUGE, "scale": 'swing = "270 deg"', "envelope": 'class = "EN 837-1 1"', "limits": ""}
    path = spec_file(stages="", search=SINE, **tables)
    run = cli("rank", path, "--out", "out")
    assert run.code == 1
    assert "It would take a gear" in run.out
    line = re.search(r"A gear +Write (.*?) under \[scale\]", run.out)[1]
    assert line in (path.parent / "out/report.html").read_text(encoding="utf-8")
    path.write_text(path.read_text(encoding="utf-8").replace("[scale]", f"[scale]\n{line}"), encoding="utf-8")
    assert synth.rank(synth.load(path)).best.passes


def test_a_gauge_gets_the_next_class_that_passes_or_less_of_the_same_tube_and_dial(spec_file):
    tables = {"scale": 'swing = "270 deg"\ngear = 6', "envelope": 'class = "EN 837-1 0.1"', "limits": ""}
    path = spec_file(stages="", input=GAUGE, search=SINE, **tables)
    found = remedies(path)
    # Over ±θ a sine lever is off by θ²/48 of the span at best, and by θ²/31 if it is true at both ends.
    square = 100 * math.radians(270 / 6 / 2) ** 2
    assert 0.25 < square / 48 < square / 31 < 0.6
    assert lines_of(found["accuracy"]) == {"envelope.class": "EN 837-1 0.6"}
    cut = lines_of(found["range"])
    high = float(cut["input.range"][1].removesuffix(" bar"))
    assert 0.1 * 31 / square < (1.15 * high / 10) ** 2 < 1.15**2 * 0.1 * 48 / square
    assert cut["input.travel"] == f"{0.4 * high:g} mm"
    assert cut["scale.swing"] == f"{27 * high:.3g} deg"
    assert broken(path, found) == []


def test_a_spec_in_inches_is_answered_in_them(spec_file):
    tables = {"input": 'range = "±0.4 in"', "envelope": 'E = "0.002 in"', "limits": ""}
    found = remedies(spec_file(stages="", **SHORT_OF_ARM | tables))
    assert 4.55 < 0.4 / math.sin(math.radians(5)) < 5
    assert lines_of(found["longer arms"]) == {"limits.arm": ["2 mm", "5 in"]}
    assert lines_of(found["accuracy"])["envelope.E"].endswith(" in")


def test_a_step_that_misses_the_arm_is_made_finer(spec_file):
    """k must be within 0.5 % of 114.7 mm. Of the steps 10, 5 and 2 mm, only the second has such a multiple."""
    path = spec_file(stages="", **SHORT_OF_ARM | {"limits": 'arm = ["4 mm", "200 mm"]\nstep = "20 mm"'})
    assert lines_of(remedies(path)["step"]) == {"limits.step": "5 mm"}


def test_units_that_fail_as_built_get_a_trim_or_a_closer_tolerance(spec_file):
    """±t on k is 3σ, and puts t/k of 10 mm on the reading: 0.05 mm less the lever's own 0.003 mm allows t = 0.54 mm."""
    tables = {"limits": 'arm = ["4 mm", "200 mm"]', "production": 'tolerance = "2 mm"'}
    path = spec_file(stages="", **SHORT_OF_ARM | tables)
    found = remedies(path)
    assert lines_of(found["adjuster"]) == {"production.trim": True}
    assert lines_of(found["tolerance"]) == {"production.tolerance": "0.5 mm"}
    assert all(each["built_utilisation"] < 1 for each in found.values())
    assert broken(path, {kind: found[kind] for kind in ("adjuster", "tolerance", "accuracy")}) == []


def test_a_pair_is_given_where_no_one_change_keeps_the_spec(spec_file):
    tables = {"input": 'range = "±0.001 mm"', "scale": 'swing = "3000 deg"', "envelope": 'E = "0.01 um"'}
    path = spec_file(stages="", limits="", search=SINE, **tables)
    found = remedies(path)
    assert list(found) == ["gear and chains"]
    assert not passes_with(path, {"scale.gear": lines_of(found["gear and chains"])["scale.gear"]})


def test_a_hopeless_design_says_what_was_tried(spec_file, cli):
    path = spec_file(stages="", input='range = "±1e-7 mm"', scale='swing = "300 deg"', envelope='E = "0.1 %"')
    run = cli("design", path, "--chain", "sine", "--no-report")
    assert "No one change to the spec was found" in run.out
    assert re.search(r"Tried in vain +a gear, a wider arm limit", run.out)


def test_a_failing_design_has_remedies_and_is_told_to_drop_its_chain(spec_file, cli):
    path = spec_file(stages="", **SHORT_OF_ARM)
    assert "and run 'synth rank' without --chains" in cli("design", path, "--chain", "sine", "--no-report").out


def test_nothing_is_sought_where_a_chain_passes_or_by_an_analytical_method(spec_file, monkeypatch):
    monkeypatch.setattr("synth.workshop.conclusions.ladders_of", lambda *_: 1 / 0)
    assert remedies(spec_file(stages=""), chains="sine+3") == {}
    assert remedies(spec_file(stages=""), chains="sine", method="interpolation") == {}
    with pytest.raises(ZeroDivisionError):
        remedies(spec_file(stages=""), chains="sine")


def test_on_a_step_a_remedy_that_a_ranking_does_not_bear_out_is_dropped(spec_file, monkeypatch):
    path = spec_file(stages="", **SHORT_OF_ARM | {"limits": 'arm = ["4 mm", "200 mm"]\nstep = "20 mm"'})
    ranking = synth.rank(synth.load(path))
    monkeypatch.setattr("synth.workshop.remedies.trial.ranked_rows", lambda *_: ranking.rows)
    assert ranking.remedies == ()
