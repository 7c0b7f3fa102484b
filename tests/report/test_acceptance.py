"""The pages to sign: their drawing number, the function and the test points."""

import math

import numpy as np
import pytest
from pytest import approx
from reference import DATA

import synth
from synth.report.pages.reports import whole_page
from synth.report.words.results.acceptance_words import point_note, point_rows

CRANK = '[[stage]]\nmechanism = "hooke"\nbend = "20 deg"'


def table_of(design):
    headings, rows = point_rows(design)
    assert all(row[-2:] == ["", ""] for row in rows)
    return headings, np.array([row[:-2] for row in rows], float).T


def test_a_gauges_points_give_the_pointer_and_the_readings_allowed():
    headings, (x, pointer, least, greatest) = table_of(synth.load(DATA / "gauge-in-service.toml"))
    assert headings[:3] == ["reference (bar)", "pointer (deg)", "least (bar)"]
    assert x.tolist() == list(range(11))
    assert np.array([pointer, least, greatest]) == approx(np.array([27 * x, x - 0.1, x + 0.1]))


@pytest.mark.parametrize(
    ("scale", "function"),
    [
        (
            'function = "log10(x)"\nswing = "70 deg"',
            lambda x: 70 * np.log10(x) / math.log10(40 / 10) - 70 / math.log10(4),
        ),
        ('function = "100/x"\nunit = "deg"', lambda x: 100 / x - 10),
    ],
)
def test_a_function_is_stated_and_its_limits_are_rounded_inward(spec_file, scale, function):
    tables = {"input": 'range = ["10 deg", "40 deg"]', "envelope": 'E = "0.1 deg"\non = "output"', "limits": ""}
    design = synth.load(spec_file(stages=CRANK, scale=scale, **tables))
    _, (x, output, least, greatest) = table_of(design)
    assert output == approx(function(x), abs=5.1e-4)
    for inward in (least - (function(x) - 0.1), function(x) + 0.1 - greatest):
        assert ((inward > -1e-9) & (inward < 1e-3)).all()
    assert scale.split('"')[1] in whole_page(design, "", True, [], "").partition("</header>")[0]


def test_a_class_brings_its_points_and_its_rule(spec_file):
    tables = {"input": 'range = ["-0.4 mm", "0.4 mm"]', "envelope": 'class = "JIS B 7533 0.01 mm"'}
    design = synth.load(spec_file(**tables))
    headings, (x, _) = table_of(design)
    blank = np.loadtxt(synth.blank_sheet(design, spec_file().with_suffix(".csv")), delimiter=",", skiprows=1, usecols=0)
    assert x == approx(blank)
    assert "least (mm)" not in headings
    assert "from the least error to the greatest" in point_note(design.spec)


def test_a_drawing_number_stays_text(spec_file):
    design = synth.load(spec_file(drawing="""number = '7"}</style><b>'\nrevision = 'C'"""))
    page = whole_page(design, "", True, [], "")
    assert (page.count("</style>"), page.count("<b>")) == (1, 0)
    assert "<dd>7&#34;}&lt;/style&gt;&lt;b&gt;</dd>" in page
    assert r'content: "7\000022\00007d' in page
