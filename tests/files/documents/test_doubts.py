"""Files that could pass on a reading that their author did not mean. Each is read as meant, refused or warned of."""

import numpy as np
import pytest
from pytest import approx

import synth
from synth.errors import InputError
from synth.report.exports.design_file import design_text

GAUGE = {
    "input": 'range = "0 to 10 bar"\ntravel = "4 mm"',
    "scale": 'swing = "270 deg"\ngear = 11.4513',
    "envelope": 'table = "t.csv"',
}
CLASS = {"envelope": 'E = "1.6 %"'}
MEASURED = CLASS | {"input": 'range = "0 to 10 bar"\ntable = "t.csv"'}
UPPER = {"envelope": 'table = "t.csv"\ncolumns = ["p", "Upper limit"]'}
X = np.linspace(1e-6, 10, 100_001)
ERROR = np.abs(np.degrees(np.arcsin(0.04 * X)) * 11.4513 / 27 - X)
"""Of the sine lever's reading, in bar."""


@pytest.fixture
def load(tmp_path):
    def read(text, table=""):
        (tmp_path / "t.csv").write_text(table.replace("|", "\n"), encoding="utf-8")
        (tmp_path / "f.toml").write_text(text, encoding="utf-8")
        return synth.load(tmp_path / "f.toml")

    return read


def gauge(**tables):
    text = "".join(f"[{name}]\n{keys}\n" for name, keys in (GAUGE | tables).items())
    return text + '[[stage]]\nmechanism = "sine"\nk = "10 mm"'


def study(model, variables):
    return f"[model]\n{model}\n[variables]\n{variables}".replace("; ", "\n")


@pytest.mark.parametrize(
    ("table", "half_width"),
    [
        ("p (bar),Limit (% of reading)|0,2|10,2", 0.02 * X),
        ("p (bar),Limit (%) of reading|0,6|5,2|10,1", np.interp(X, [0, 5, 10], [0.06, 0.02, 0.01]) * X),
        ("p (bar),Limit (% of reading)|-5,9|5,1|5,3|10,3", np.where(X <= 5, 0.05 - 0.008 * X, 0.03) * X),
        ("From (bar),To (bar),Limit (bar)|0,2,0.1|2,10,0.1|10,16,0.5", 0.1),
        ("von (bar);bis (bar);Toleranz (%)|6;10;5|0;4;1", np.where(X <= 6, 0.1, 0.5)),
    ],
)
def test_limits_are_read_as_their_headings_say(load, table, half_width):
    design = load(gauge(), table)
    assert not design.spec.source.warnings
    for each in (design, load(design_text(design))):
        assert synth.check(each).utilisation == approx(np.max(ERROR / half_width), rel=1e-4)


def test_shares_of_the_reading_are_mirrored(load):
    both = {"input": 'range = "-10 to 5 bar"\ntravel = "6 mm"', "scale": 'swing = "405 deg"\ngear = 11.4513'}
    design = load(gauge(**both), "p (bar),Limit (% of reading)|0,6|10,1")
    assert synth.check(design).utilisation == approx(np.max(ERROR / (0.06 - 0.005 * X) / X), rel=1e-4)


@pytest.mark.parametrize(
    "table",
    [
        "Permissible error in % of reading|p (bar),Limit (%)|0,2|10,2",
        "p (bar),Tolerance (%),Basis|0,2,of reading|10,2,of reading",
        "p (bar),Tolerance (%)|0,2|10,2|Note: percentages are of the indicated value",
        "p (bar),Tolerance of reading (%)|0,2|10,2",
        "p (bar),Relative error limit (%)|0,2|10,2",
    ],
)
def test_a_doubtful_percentage_shows_the_line_that_settles_it(load, table):
    design = load(gauge(), table)
    (doubt,) = (finding.text() for finding in design.spec.source.findings)
    assert doubt in synth.check(design).reasons
    assert doubt.split("t.csv: ")[1] in " ".join(synth.check(load(design_text(design))).reasons)
    assert synth.check(design).utilisation == approx(ERROR.max() / 0.2, rel=1e-4)
    line = doubt[doubt.index("columns = ") : doubt.rindex("]") + 1]
    for basis, half_width in (("reading", 0.02 * X), ("span", 0.2)):
        settled = load(gauge(envelope='table = "t.csv"\n' + line.replace("% of reading", f"% of {basis}")), table)
        assert not settled.spec.source.findings
        assert synth.check(settled).utilisation == approx(np.max(ERROR / half_width), rel=1e-4)


@pytest.mark.parametrize(
    ("tables", "table", "words"),
    [
        ({}, "p (bar),Total tolerance band (bar)|0,0.2|10,0.2", "whole width"),
        ({}, "p (bar),Upper limit (mbar)|0,50|10,10050", "limit of the reading"),
        ({}, "Up to (bar),Limit (bar)|0,0.1|5,0.1|10,0.3", "From and To"),
        ({}, "p (bar),Limit (bar)|0,0.2|#5,0.1|10,0.2", "taken for a comment"),
        (CLASS | {"input": GAUGE["input"] + '\ntable = "t.csv"'}, "p (bar),s (mm)|0,0|10,4.4", "spans 4.4 mm"),
        (CLASS | {"limits": 'step = "3 mm"'}, "", "k1 = 10 mm"),
        (CLASS | {"production": 'trim = true\nclearance = "0.5 mm"'}, "", "takes up its clearance"),
        (
            {"input": 'range = ["0 mbar", "10 bar"]\ntravel = "4 mm"', "envelope": 'h = "0.05+0.005*x"\nunit = "bar"'},
            "",
            "x is in mbar",
        ),
    ],
)
def test_a_doubt_stands_beside_the_verdict_and_survives_saving(load, tables, table, words):
    design = load(gauge(**tables), table)
    for _ in range(3):
        assert sum(words in finding.text() for finding in synth.check(design).findings) == 1
        design = load(design_text(design))


@pytest.mark.parametrize(
    ("tables", "table"),
    [
        ({}, "p (bar),Tolerance band ± (bar)|0,0.2|10,0.2"),
        ({}, "p (bar),Limit (%)|0,2|10,2"),
        (UPPER, "p (bar),Upper limit (bar),Lower limit (mbar)|0,0.2,-300|10,0.2,-300"),
        (CLASS | {"limits": 'step = "0.1 mm"'}, ""),
        (CLASS | {"input": GAUGE["input"] + '\ntable = "t.csv"'}, "p (bar),s (mm)|0,0|20,8"),
    ],
)
def test_a_plain_file_gets_no_warning(load, tables, table):
    assert not load(gauge(**tables), table).spec.source.warnings


@pytest.mark.parametrize(
    ("tables", "table", "words"),
    [
        *(
            (UPPER, f"p (bar),Upper limit (bar),Lower limit (bar)|{rows}", words)
            for rows, words in (
                ("0,0.2,-0.05|10,0.2,-0.05", "is narrower"),
                ("0,0.2,0.05|10,0.2,0.05", "is narrower"),
                ("0,0.05,-0.05|10,10.05,9.95", "limits of the reading"),
            )
        ),
        ({}, "p (bar),Upper limit (bar),Lower limit (bar)|0,0.2,0.05|10,0.2,0.05", "write its sign"),
        ({}, "From (bar),To (bar),Limit (bar)|0,6,0.1|5,10,0.2", "overlaps"),
        (MEASURED, "p (bar),Target travel (mm),As found (mm)|0,0,0|5,2,1.8|10,4,4", '"As found'),
        (MEASURED, "p (bar),Nominal travel (mm),Dial gauge (mm)|0,0,0|5,2,1.8|10,4,4", '"Dial gauge'),
    ],
)
def test_an_unsettled_table_is_refused(load, tables, table, words):
    with pytest.raises(InputError, match=words):
        load(gauge(**tables), table)


@pytest.mark.parametrize(
    ("model", "variables", "words"),
    [
        ('output = "a-b"; limits = [-1, 1]', 'a = "30 ±2 deg"; b = "30 ±2 deg"', "in radians"),
        ('output = "a-b"; limits = [-1, 1]', 'a = "30 % ±2 %"; b = "30 % ±2 %"', "in plain fractions"),
        ('output = "r*sin(a)"; unit = "mm"', 'r = "30 ±2 mm"; a = "45 ±1 deg"', ""),
        ('output = "a-b"; limits = [-1, 1]', 'a = "30 ±2 um"; b = "30 ±2 um"', "in mm"),
        ('output = "a-b"; unit = "psi"', 'a = "30 ±1 psig"; b = "15 ±1 psia"', "gauge and absolute"),
        ('output = "p"; unit = "bar"; limits = [-inf, "3 bara"]', 'p = "2.5 ±0.1 barg"', "gauge and absolute"),
        ('output = "M*n"; unit = "W"', 'M = "10 ±1 N*m"; n = "1450 1/min"', "write it in rpm"),
        ('output = "a"; unit = "mm"', 'a = { nominal = "-5 mm", tolerance = "+0.2/0 mm" }', "-4.9 mm"),
        ('output = "F/A/0.2"; limits = ["45 bar", "55 bar"]', 'F = "100 ±1 N"; A = "10 mm^2"', "but 50 bar"),
        ('output = "F*r/7"; limits = [-inf, "90 N*m"]', 'F = "70 ±1 N"; r = "10 mm"', "but 100 N*m"),
        ('output = "F/A/0.2"; limits = ["450 bar", "550 bar"]', 'F = "100 ±1 N"; A = "10 mm^2"', ""),
        ('output = "a-b"; limits = [-1, 1]', 'a = "30 ±2 mm"; b = "30 ±2 mm"', ""),
    ],
)
def test_a_study_says_what_it_assumed(load, model, variables, words):
    source = load(study(model, variables)).source
    warnings = " ".join(source.warnings)
    assert words in warnings if words else not warnings
    assert all(finding.text().startswith(f"{finding.key}: ") for finding in source.findings)


# The angle's tolerance is fixed: no width of it fails a unit, so allocate would widen it to thousands of turns.
@pytest.mark.parametrize(
    ("angle", "size", "settled"), [("30", '"0"', "0"), ("a", '{ nominal = "45 ±1", fixed = true }', "45 ±1 rad")]
)
def test_a_bare_angle_of_more_than_a_turn_withholds_a_pass(load, angle, size, settled):
    model = f'output = "r*cos({angle})"; limits = ["-40 mm", "40 mm"]'
    doubtful = load(study(model, f'r = "30 ±2 mm"; a = {size}'))
    for result in (synth.tolerance(doubtful), synth.allocate(doubtful)):
        assert not result.passes
        assert ("degrees-or-radians", "not-shown", "model.output") in {
            (finding.code, finding.severity, finding.key) for finding in result.findings
        }
    assert synth.tolerance(load(study(model.replace("30", "30°"), f'r = "30 ±2 mm"; a = "{settled}"'))).passes


def test_a_search_drops_the_findings_about_the_stages_that_it_sets_aside(load):
    marked = load(gauge(**CLASS, limits='step = "3 mm"').replace('"10 mm"', '"Ø10 mm"'))
    keys = {finding.code: finding.key for finding in marked.source.findings}
    assert keys == {"diameter-mark": "stage[1].k", "off-step": "stage"}
    afresh = synth.design(marked, "sine", effort="quick")
    assert not set(keys) & {finding.code for finding in afresh.findings}


def test_a_variable_whose_scatter_would_be_dropped_withholds_a_pass(load):
    element = {
        "input": GAUGE["input"] + '\ncharacteristic = "x*(1 + c)"',
        "variables": "c = { nominal = 0, tolerance = 0.2 }",
        "envelope": 'E = "5 %"',
    }
    dropped = synth.tolerance(load(gauge(**element)))
    assert [finding.code for finding in dropped.findings if finding.severity != "warning"] == ["lost-gain"]
    assert synth.tolerance(load(gauge(**element, production='travel_tolerance = "20 %"')), samples=5000).pf > 0.1


def test_parts_numbered_with_a_hash_are_not_dropped_in_silence(load):
    text = study('output = "d"; unit = "mm"', 'd = { table = "t.csv" }')
    some = load(text, "Part,d (mm)|#1,13|2,10|3,10.2")
    assert some.variables[0].nominal == approx(10.1)
    assert "row 2: taken for a comment" in some.source.warnings[0]
    assert load(text, "Part,d (mm)|#1,13|#2,10|#3,10").variables[0].nominal == approx(11)


@pytest.mark.parametrize("text", [gauge(**CLASS), study('output = "a"', 'a = "1 ±0.1 mm"')])
def test_an_empty_name_gives_way_to_the_files(load, text):
    subject = load(f'name = ""\n{text}')
    assert getattr(subject, "spec", subject).name == "f"
