"""Each number of a test sheet is read, set aside under a rule that the note names, or asked about."""

import pytest
from bench_sheets import WORST, WORST_UP, Bench, answers, lines

from synth import InputError


@pytest.fixture
def bench(tmp_path):
    return Bench(tmp_path)


def rising(header="Applied (bar),Reading (bar)", end=""):
    return lines(header, lambda x, up, _: (x, up), end)


def falling(header="Applied (bar),Reading (bar)", end=""):
    return lines(header, lambda x, _, down: (x, down), end)


def both(header):
    return lines(header, lambda *row: row)


NAMES = {0: "Min", 16: "Max"}
READ = {
    "the blank sheet": (both("Reference (bar),Rising (bar),Falling (bar)"), "5 rows"),
    "an actual pressure": (
        lines("Nominal,Actual pressure,Up,Down", lambda x, u, d: (x, x - 0.08, u - 0.08, d - 0.08)),
        "'Nominal' as set points",
    ),
    "a test gauge": (
        lines("Nominal,Test gauge,Gauge under test", lambda x, _, d: (x, x - 0.08, d - 0.08)),
        "reference from 'Test gauge'",
    ),
    "annotated cells": (lines("Applied,Up,Down", lambda x, u, d: (x, u, f"{d} (T)")), "'Up', 'Down'"),
    "a limit in a heading": (both("Applied (bar),Up (bar),Down (bar) tol ±0.096"), "tol ±0.096"),
    "two in a cell": (
        lines("Applied,Nominal reading,Up/Down", lambda x, u, d: (x, x, f"{u}/{d}")),
        "as the reference again",
    ),
    "past column 64": (lines("Applied,Up" + "," * 70 + "Down", lambda x, u, d: (x, u, *[""] * 69, d)), "'Up', 'Down'"),
    "points called Min and Max": (
        lines("Point,Applied,Reading", lambda x, u, _: (NAMES.get(x, f"P{x}"), x, x + 0.15 if x == 16 else u)),
        "5 rows",
    ),
    "points called by a share": (
        lines("Point,Applied,Reading", lambda x, _, d: (f"{x / 0.16:g} %" if x else "Zero", x, d)),
        "'Point' as the reference again",
    ),
    "a column of shares": (
        lines("% of span,Applied (kPa),Reading (bar)", lambda x, _, d: (x / 0.16, 100 * x, d)),
        "as the reference again",
    ),
    "limits beside the reading": (
        lines("Applied,Min,Reading,Max", lambda x, _, d: (x, x - 0.096, d, x + 0.096)),
        "'Min', 'Max' as limits",
    ),
    "blocks with summaries": (
        "Rising|" + rising(end="Max error,0.04") + "||Falling|" + falling(end="Max error,0.15"),
        "('Max error') as a summary",
    ),
    "a merged reference": (
        lines("Reference,Direction,Reading", lambda x, u, d: (x, "up", f"{u}|", "down", d)),
        "10 rows",
    ),
    "a sensor beside it": (
        lines("True (bar),Analog (bar),Sensor (V)", lambda x, _, d: (x, d, 0.5 + x / 4)),
        "as another quantity",
    ),
    "numbered runs": (lines("Master,1,2,3", lambda x, u, d: (x, u, d, u)), "'Run 1', 'Run 2', 'Run 3'"),
    "a column of runs": (
        lines("test_id,Reference,Reading", lambda x, u, _: (1, x, u)) + lines("", lambda x, _, d: (2, x, d)),
        "'test_id' as numbering",
    ),
    "three rows of headings": (
        lines(
            "Standard,Indication,,Mean,Deviation|,M1 (up),M2 (down)|bar,bar,bar,bar,bar",
            lambda x, u, d: (x, u, d, (u + d) / 2, (u + d) / 2 - x),
        ),
        "'Mean bar', 'Deviation bar' as following from the readings",
    ),
    "round values applied beside a reference": (
        lines("Applied,Reference,Reading", lambda x, _, d: (x, x - 0.08, d - 0.08)),
        "'Applied' as set points",
    ),
    "a staff number": (
        lines("Applied,Reading,Operator", lambda x, _, d: (x, d, 417)),
        "'Operator' as conditions",
    ),
    "the largest of errors in another unit": (
        lines("Applied (bar),Error (kPa)", lambda x, _, d: (x, f"{100 * (d - x):.1f}"), "Max error,15.0"),
        "('Max error') as a summary",
    ),
    "a row of dashes": (both("Applied,Up,Down|-,-,-"), "5 rows"),
    "two in a cell, with a space": (lines("Applied,Up/Down", lambda x, u, d: (x, f"{u} {d}")), "5 rows"),
    "a total": (lines("Point,Applied,Reading", lambda x, _, d: ("", x, d), "Total,40,40.37"), "('Total') as a summary"),
    "a remark": (
        lines("Applied,Up,Down,Remarks", lambda x, u, d: (x, u, d, "tapped 2x" * (x == 8))),
        "as labels or remarks",
    ),
    "a certificate": (
        lines(
            "Serial:,4711,Range:,0-16 bar||Standard,UUT up,UUT down,Error down,Hysteresis,Tolerance",
            lambda x, u, d: (x, u, d, d - x, d - u, "±0.096"),
            "|Max error,0.15|Ambient,21.5|Calibrated on:,2024-03-01",
        ),
        "'Error down', 'Hysteresis' as following from the readings",
    ),
}


@pytest.mark.parametrize("name", READ)
def test_an_ordinary_sheet_is_read_with_no_flag(name, bench):
    text, note = READ[name]
    assert bench.worst(bench.text(text)) == [WORST]
    assert note in bench.read(bench.text(text))[0].source.notes[0]


ASKED = {
    "errors of another run": (
        lines("Applied,Reading,Error down", lambda x, u, d: (x, u, d - x)),
        {"holds errors": [WORST], "leave it out": [WORST_UP]},
    ),
    "errors called accuracy": (
        lines("Applied,Reading,Accuracy", lambda x, u, d: (x, u, d - x)),
        {"holds errors": [WORST]},
    ),
    "a heading that ends as a unit does": (both("Applied (bar),Reading (bar),At 40 °C"), {"holds readings": [WORST]}),
    "errors with no unit": (
        lines("Applied (mbar),Error", lambda x, *_: (1000 * x, 1)),
        {"in mbar": [0.001], "of span": [0.16]},
    ),
    "figures that no unit explains": (
        lines("Applied,Reading,Operator B", lambda x, u, d: (x, u, f"({d})")),
        {"leave it out": [WORST_UP]},
    ),
    **{
        f"errors under {heading}": (
            lines(f"Applied,Reading,{heading}", lambda x, u, d: (x, u, d - x)),
            {"holds errors": [WORST], "leave it out": [WORST_UP]},
        )
        for heading in ("Operator B", "Operator (A)", "Operator 2", "Technician JS", "Shift A", "Error C", "At 40 °C")
    },
    "round values applied beside a standard": (
        lines("Applied,Standard,Reading", lambda x, _, d: (x, d - 0.01, d)),
        {"is the reference": [WORST], "leave it out": [0.01]},
    ),
    "references in another language": (
        lines("Lectura,Patrón subiendo,Patrón bajando", lambda x, u, d: (x, 2 * x - u, 2 * x - d)),
        {"the others are references": [WORST]},
    ),
    "two states": (both("Applied,As returned,As received"), {"'As received'": [WORST], "'As returned'": [WORST_UP]}),
    "tapping": (both("Applied,After tapping,Before tapping"), {"'Before": [WORST], "'After": [WORST_UP]}),
    "units side by side": (both("Reference,1001,1002"), {"1001": [WORST_UP], "1002": [WORST]}),
    "serial numbers": (
        lines("Serial,Applied,Reading", lambda x, u, _: ("A1", x, u)) + lines("", lambda x, _, d: ("A2", x, d)),
        {"each": [WORST_UP, WORST]},
    ),
    "blocks of units": (
        f"Gauge 1001|{rising()}|Gauge 1002|{falling()}",
        {"each": [WORST_UP, WORST], "one unit": [WORST]},
    ),
    "a second table": (
        rising() + lines("Applied (bar),Error (bar)", lambda x, _, d: (x, d - x)),
        {"first table": [WORST_UP], "second": [WORST]},
    ),
    "absolute and gauge": (
        lines("Applied (bara),Reading (barg)", lambda x, _, d: (x + 1.013, d)),
        {"convert": [WORST]},
    ),
    "another language": (both("Etalon,Montée,Descente"), {"'Etalon'": [WORST]}),
    "a summary that belies the readings": (rising(end="Max error,0.15"), {"no reading": [WORST_UP]}),
    "a reading in a note": (rising(end="Note: read 8.15 the first time round"), {"no reading": [WORST_UP]}),
    "a reading in a remark": (
        lines("Applied,Reading,Remarks", lambda x, u, _: (x, u, "was 8.15" * (x == 8))),
        {"leave it out": [WORST_UP]},
    ),
}


@pytest.mark.parametrize("name", ASKED)
def test_a_question_gives_the_flags_that_answer_it(name, bench):
    text, results = ASKED[name]
    with pytest.raises(InputError) as question:
        bench.read(path := bench.text(text))
    for case, result in results.items():
        flags = next(flags for offered, flags in answers(question.value).items() if case in offered)
        assert bench.worst(path, flags) == result


def test_a_hidden_column_is_read(bench):
    path = bench.workbook([["Reference", "Up", "Down"], [0, 0, 0], [8, 8, 8.15], [16, 16, 16]], hidden=[2])
    assert bench.worst(path) == [WORST]
    assert [finding.code for finding in bench.read(path)[0].source.findings] == ["hidden-column"]


def test_cells_past_the_last_column_that_is_read_are_a_question(bench):
    path = bench.text(lines("Applied,Up" + "," * 1100 + "Down", lambda x, u, d: (x, u, *[""] * 1099, d)))
    with pytest.raises(InputError, match="has cells past column 1024"):
        bench.read(path)


def test_columns_are_named_by_heading_or_letter(bench):
    (unit,) = bench.read(bench.text(both("p,q,r")), "--reference A --rising q --falling C")
    assert unit.direction.tolist() == [1] * 5 + [-1] * 5


def test_an_even_series_falls_and_runs_that_only_rise_have_no_direction(bench):
    (unit,) = bench.read(bench.text(lines("Standard,M1,M2,M3", lambda x, u, d: (x, u, d, u))))
    assert unit.direction.tolist() == [1] * 5 + [-1] * 5 + [1] * 5
    (unit,) = bench.read(bench.text(rising() + falling("")))
    assert not unit.direction.any()


def test_one_odd_label_leaves_the_other_rows_their_direction(bench):
    text = lines("Direction,Applied,Reading", lambda x, u, d: ("up", x, f"{u}|down", x, d), "again,8,8.1")
    assert bench.read(bench.text(text))[0].direction.tolist() == [1, -1] * 5 + [0]


def test_a_column_gives_the_uncertainty(bench):
    (unit,) = bench.read(bench.text(lines("Applied (bar),Reading (bar),U (mbar)", lambda x, u, _: (x, u, 20 + x))))
    assert unit.uncertainty == pytest.approx([0.02, 0.024, 0.028, 0.032, 0.036])
