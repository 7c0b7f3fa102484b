"""Tables as workshops keep them. Each case holds the same true numbers among others that must not be read."""

import io
import re
import tomllib
import zipfile

import numpy as np
import openpyxl
import pytest
from openpyxl.styles import Font

import synth
from synth.errors import InputError
from synth.files import attachments
from synth.files.attachments import Attachments
from synth.files.measured import read_measured
from synth.files.section import Section
from synth.files.values.units import ANGLE, LENGTH, PERCENT, read_unit
from synth.report.exports.study_file import study_text

BAR = read_unit("bar")
KINDS = {"input": (LENGTH, ANGLE), "scale": (ANGLE,), "envelope": (BAR.kind, ANGLE, PERCENT)}
TRUE = {"input": ([0, 2.1, 4], "mm"), "envelope": ([0.1, 0.2, 0.3], "bar"), "bore": ([9.9, 10, 10.4], "mm")}
LIMITS = [["p (bar)", "Limit (bar)"], [0, 0.1], [5, 0.2], [10, 0.3]]
LOOSE = [["p (bar)", "Limit (bar)"], [0, 9], [5, 9], [10, 9]]
TRAVEL = [["p (bar)", "Travel (mm)"], [0, 0], [5, 2.1], [10, 4]]
BORES = [["Part", "bore (mm)"], [1, 9.9], [2, 10], [3, 10.4]]


@pytest.fixture
def read(tmp_path):
    """The values, their unit and the reader's remarks. In text, | ends a line."""

    def read(use, data, **keys):
        (tmp_path / "t").write_bytes(data if isinstance(data, bytes) else data.replace("|", "\n").encode())
        files, section = Attachments(tmp_path / "spec.toml"), Section({"table": "t", **keys}, use)
        if use not in KINDS:
            measures = read_measured(section, use, read_unit(""), files)
            return [each.number for each in measures], measures[0].unit.name, files
        with files.table(section, "table", BAR, KINDS[use]) as table:
            assert table.x == pytest.approx([0, 5, 10])
            if not table.unit.name:
                raise InputError("has no unit")
            return table.y.tolist(), table.unit.name, files

    return read


def book(edit=None, **sheets):
    made, stream = openpyxl.Workbook(), io.BytesIO()
    made.remove(made.active)
    for name, rows in sheets.items():
        sheet = made.create_sheet(name)
        for row in rows:
            sheet.append(row)
    if edit:
        edit(made.worksheets[0])
    made.save(stream)
    return stream.getvalue()


def rewritten(data, pattern, replacement):
    """A workbook as another program would have written it."""
    stream = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as old, zipfile.ZipFile(stream, "w") as new:
        assert any(re.search(pattern, old.read(name)) for name in old.namelist())
        for name in old.namelist():
            new.writestr(name, re.sub(pattern, replacement, old.read(name)))
    return stream.getvalue()


def styled(cells, **style):
    return lambda sheet: [setattr(cell, *item) for (cell,) in sheet[cells] for item in style.items()]


def hide(sheet):
    sheet.sheet_state = "hidden"


def hide_column(sheet):
    sheet.column_dimensions["B"].hidden = True


def hide_row(sheet):
    sheet.row_dimensions[3].hidden = True


def suggested(text):
    return tomllib.loads(re.search(r'columns = \[".*?"\]|sheet = ".*?"', text)[0])


CLEAR = [
    ("bore", "Part,Nominal (mm),Actual|1,10,9.9|2,10,10|3,10,10.4"),
    ("bore", "Teil;Sollmaß [mm];Istmaß;Abweichung [µm]|1;10;9,9;-100|2;10;10;0|3;10;10,4;400|Mittelwert;;10,1;100"),
    ("bore", "bore nominal (mm),bore actual (mm),bore dev (um)|10,9.9,-100|10,10,0|10,10.4,400"),
    ("bore", "No.,Min (mm),Max (mm),Measured (mm)|7,9.8,10.2,9.9|8,9.8,10.2,10|9,9.8,10.2,10.4"),
    ("bore", "Serial,Temp (°C),Actual (mm)|4711,20.1,9.9|4712,20.4,10|4719,20.2,10.4"),
    ("bore", "Part,bore (mm)|1,9.9|2,10|3,10.4|Mean,10.1|Std. dev.,0.26|Min,9.9|Max,10.4|n,3|Cpk,0.4|Signed: ____"),
    ("bore", "Part,bore (mm)|Nominal,10|USL,10.5|1,9.9|2,10|Average,9.95|Part,bore (mm)|3,10.4"),
    ("bore", "Part,bore (mm)|A,9.9|B,10|R,10.4|Mean,10.1|Min,9.9|Max,10.4"),
    ("bore", "Inspector,bore (mm)|Anna,9.9|Max,10|Eva,10.4"),
    ("bore", "bore (mm)|9.9|10|10.4|Mean: 10.1|Checked by J. Smith"),
    ("bore", "bore (mm),|9.9,|10,|10.4,|10.1,Mean"),
    ("bore", "Part,d (mm),,,|1,9.9,,Mean,10.1|2,10,,Range,0.5|3,10.4,,,"),
    ("bore", "All dimensions in mm|Order,4711|Part,Actual|1,9.9|2,10|3,10.4"),
    ("bore", "Unit:,mm|Part,Actual|1,9.9|2,10|3,10.4"),
    ("bore", book(Sheet=[*BORES, [None, "=STDEV.S(B2:B4)"]])),
    ("bore", book(shaft=[["Part", "d (mm)"], [1, 5], [2, 6]], bore=BORES), "other sheets"),
    ("bore", "Part,bore (mm)|1,9.9|2,10|spare,10.4", "labelled unlike"),
    ("bore", "Deviation (mm)|9.9|10|10.4", "may not be bore"),
    ("input", "Pressure (bar),Travel (mm),Error (mm)|0,0,0|5,2.1,0.1|10,4,0.2"),
    ("input", "Nr.;Druck [bar];Abweichung [mm];Weg [mm]|1;0;0;0|2;5;0,1;2,1|3;10;0,2;4|Geprüft von: M.|Datum;1.2.2024"),
    ("input", "Date,p (bar),Travel (mm)|2024-03-01,0,0|2024-03-01 10:30,5,2.1|2024-03-02,10,4"),
    ("bore", "Part,bore (mm),Actual|1,10,9.9|2,10,10|3,10,10.4"),
    ("bore", "Part,d (mm)|P1,9.9|P2,10|P3,10.4|Avg.,10.1|Max - Min,0.5|Out of tol,0"),
    ("bore", "Part,d (mm)|1,9.9|2,10|,10.4", "labelled unlike"),
    ("input", "p (bar),Travel (mm)|0,0|5,2.1|10,4|Checked by,J. Smith|Serial no,1234"),
    ("bore", "bore (mm)|mm|9.9|10|10.4"),
    ("bore", "Part,bore (mm)|-,mm|1,9.9|2,10|3,10.4"),
    ("bore", "Part,Gauge,As found (mm)|1,7,9.9|2,8,10|3,7,10.4"),
    ("input", "No.,Pressure,Travel (mm)|1,0,0|2,5,2.1|3,10,4"),
    ("input", "Pressure (bar),Travel (mm)|0,0|5,2.1|10,4|Max,4|Signed: ____|Date:,2024-01-05"),
    ("input", "Point,Pressure (bar),Travel (mm)|Min,0,0|Nominal,5,2.1|Max,10,4"),
    ("input", "Pressure in kPa, travel in mm||Pressure,Travel|0,0|500,2.1|1000,4"),
    ("input", "Pressure (bar),Travel|0,0|5,2.1|10,4|All values in mm"),
    ("input", "p (bar),Rising (mm),Falling (mm)|0,0,0|5,2,2.2|10,4,"),
    ("input", "p (bar),Travel (up) (mm),Travel (down) (um)|0,0,0|5,2,2200|10,4,4000"),
    ("input", "Druck (bar);Weg (mm);|;auf;ab|0;0;0|5;2;2,2|10;4;4"),
    ("input", ",Travel (mm),|p (bar),up,down|0,0,0|5,2,2.2|10,4,4"),
    ("input", book(styled("B2:B4", number_format='0.00" mm"'), S=[["p (bar)", "Travel"], *TRAVEL[1:]])),
    ("input", book(styled("B2:B4", number_format='0.00" in"'), S=TRAVEL), "cells show in"),
    ("input", book(S=[[*TRAVEL[0], "Error (mm)"], *([*row, "=B2-1"] for row in TRAVEL[1:])])),
    ("envelope", "Pressure (bar),Pressure (psi),Limit (bar)|0,0,0.1|5,72.5,0.2|10,145,0.3"),
    ("envelope", "p (bar),Error (bar),Permissible error (bar)|0,1,0.1|5,1,0.2|10,1,0.3"),
    ("envelope", "Fehlergrenze (bar);Druck (bar)|0,1;0|0,2;5|0,3;10"),
    ("envelope", "p (bar),Lower (bar),Upper (bar)|0,-0.1,+0.1|5,-0.2,0.2|10,-0.3,0.3"),
    ("envelope", "Set pressure (bar),Reading (bar),MPE (bar)|0,0,0.1|5,5.1,0.2|10,10.1,0.3"),
    ("envelope", book(hide, Old=LOOSE, Current=LIMITS)),
    ("envelope", book(Cover=[["Order", 4711, 2024]], Data=LIMITS)),
    ("envelope", book(Travel=TRAVEL, Limits=LIMITS), "other sheets"),
    ("envelope", book(A=LIMITS, B=LOOSE), 'sheet = "B"'),
    ("envelope", book(hide_column, S=[[x, old, new] for (x, new), (_, old) in zip(LIMITS, LOOSE, strict=True)])),
    ("envelope", book(hide_row, S=LIMITS), "row 3: hidden"),
    ("envelope", book(styled("B3:B3", font=Font(strike=True)), S=LIMITS), "row 3: struck through"),
    ("envelope", book(styled("B1048576:B1048576", number_format="0.0"), S=LIMITS)),
    ("envelope", rewritten(book(S=LIMITS), b'ref="A1:B4"', b'ref="A1:B3"')),
    ("envelope", rewritten(book(S=[*LIMITS[:3], [10, "=B2*3"]]), rb"<v ?/>|<v></v>", b"<v>0.3</v>")),
]


@pytest.mark.parametrize("case", CLEAR, ids=range(len(CLEAR)))
def test_the_true_numbers_are_read_and_any_doubt_is_told(case, read):
    use, data, *doubts = case
    values, unit, files = read(use, data)
    assert (values, unit) == (pytest.approx(TRUE[use][0]), TRUE[use][1])
    assert len(files.notes) == 1
    assert len(files.findings) == len(doubts), files.findings
    assert all(doubt in finding.text() for doubt, finding in zip(doubts, files.findings, strict=True))


DOUBTFUL = [
    ("bore", "Part,bore (mm),Actual (mm)|1,9.9,9.8|2,10,10.1|3,10.4,10.2", "several columns"),
    ("bore", "Part,Upper (mm),Gauge|1,9.9,20|2,10,21|3,10.4,21", "no column that is called measured"),
    ("input", "p (bar),s (mm),Travel|0,0,0|5,2.1,3|10,4,5", "several columns"),
    ("bore", "Left (mm),Right (mm)|9.9,1|10,2|10.4,4", "several columns"),
    ("bore", "Nominal (mm),Deviation (mm)|10,9.9|10,10|10,10.4", "no column that is called measured"),
    ("input", "Pressure (bar),Travel,Error (mm)|0,0,0|5,2.1,0.1|10,4,0.2", "no unit"),
    ("input", "p (bar),Nominal (mm),Actual|0,0,0|5,2,2.1|10,4,4", "several columns"),
    ("envelope", "Pressure (bar),Pressure (psi),Limit|0,0,0.1|5,72.5,0.2|10,145,0.3", "no unit"),
    ("envelope", "p (bar),Equivalent (psi),Limit|0,0,0.1|5,72.5,0.2|10,145,0.3", "no unit"),
    ("envelope", "p (bar),Limit A (bar),Limit B (bar)|0,0.1,0.3|5,0.2,0.3|10,0.3,0.3", "several columns"),
    ("envelope", book(hide, Data=LIMITS, Cover=[["Gauge"]]), "no table on a visible sheet"),
]


@pytest.mark.parametrize(("use", "data", "cause"), DOUBTFUL, ids=range(len(DOUBTFUL)))
def test_a_refusal_shows_a_line_that_settles_it(use, data, cause, read):
    with pytest.raises(InputError, match=cause) as refusal:
        read(use, data)
    values, unit, files = read(use, data, **suggested(refusal.value.cause))
    assert (values, unit, files.findings) == (*TRUE[use], [])


UNCALCULATED = book(S=[*LIMITS[:2], ["=A2+5", "=B2*2"], LIMITS[3]])
REFUSED = [
    ("bore", "Part,Nominal (mm),Actual|1,10,|2,10,", {}, "no column that is called measured"),
    ("bore", "Part,bore (mm)|1,9.9|2,10|3,scrap", {}, "row 4: 'scrap'"),
    ("bore", "bore (mm)|9.9|10|>10.5", {}, "row 4: '>10.5'"),
    ("input", "p (bar),Error (mm)|0,0|5,1|10,2", {}, "called a deviation"),
    ("input", "p (bar),up (mm),down (mm)|0,0,0|5,2,|10,4,4", {}, "row 3: column 3 has no number"),
    ("envelope", "Pressure (bar),Pressure (psi)|0,0|5,72.5|10,145", {}, "x again"),
    ("envelope", UNCALCULATED, {}, "row 3: holds a formula that was never calculated"),
    ("envelope", rewritten(UNCALCULATED, rb"<v ?/>|<v></v>", b"<v>0</v>"), {}, "never calculated"),
    ("envelope", book(Limits=LIMITS), {"sheet": "Limts"}, "did you mean 'Limits'"),
    ("envelope", "p,h|0,1|10,1", {"sheet": "A"}, "has no sheets"),
    ("envelope", book(S=LIMITS), {"columns": ["p", "Limt (bar)"]}, r"did you mean 'Limit \(bar\)'"),
    ("envelope", book(S=LIMITS), {"columns": ["p", "Limit (psi)"]}, "is in bar"),
    ("envelope", book(S=LIMITS), {"columns": ["p", "A"]}, "one column twice"),
    ("envelope", book(S=LIMITS), {"columns": "p"}, "must list headings"),
]


@pytest.mark.parametrize(("use", "data", "keys", "cause"), REFUSED, ids=range(len(REFUSED)))
def test_what_cannot_be_meant_is_refused(use, data, keys, cause, read):
    with pytest.raises(InputError, match=cause):
        read(use, data, **keys)


@pytest.mark.parametrize(("code", "factor"), [('0.0"%"', 1), (r"0.0\%", 1), ("0.0%", 100), ('0.0" %";[Red]0%', 1)])
def test_only_a_bare_percent_sign_in_a_format_multiplies(code, factor, read):
    values, unit, _ = read("envelope", book(styled("B2:B4", number_format=code), S=[["p (bar)", "Limit"], *LIMITS[1:]]))
    assert (values, unit) == (pytest.approx(factor * np.array([0.1, 0.2, 0.3])), "%")


@pytest.mark.parametrize("columns", [["p (bar)", "New (bar)"], ["P", "new"], ["A", "C"], [1, 3]])
def test_columns_are_named_by_heading_letter_or_number(columns, read):
    text = "p (bar),Old (bar),New (bar)|0,9,0.1|5,9,0.2|10,9,0.3"
    assert read("envelope", text, columns=columns)[0] == [0.1, 0.2, 0.3]


def test_headings_that_are_units_tell_the_columns_apart(spec_file):
    lines = 'range = ["0 gal", "200 gal"]\ntable = [["Inches", "Gallons"], [0, 0], [10, 40], [20, 200]]'
    spec = synth.load(spec_file(input=lines, envelope='E = "5 %"', stages=""))
    assert spec.travel(np.array([40.0, 200])) == pytest.approx([254, 508])


@pytest.mark.parametrize(
    ("data", "severity"),
    [
        (book(A=LIMITS, B=LOOSE), "not-shown"),
        (book(Travel=TRAVEL, Limits=LIMITS), "warning"),
        ("Pressure (bar),Set point (bar),Limit (bar)|0,0,0.1|5,5.1,0.2|10,10.1,0.3", "not-shown"),
        (book(styled("B3:B3", font=Font(strike=True)), S=LIMITS), "not-shown"),
        (book(styled("B2:B4", number_format='0.00" psi"'), S=LIMITS), "not-shown"),
    ],
    ids=["two sheets of limits", "one sheet of limits", "two columns for x", "struck out", "two units"],
)
def test_a_doubt_that_could_hide_a_failure_withholds_a_pass(data, severity, read):
    assert [finding.severity for finding in read("envelope", data)[2].findings] == [severity]


def test_several_columns_of_measured_values_are_pooled(read):
    assert read("bore", "a (mm),b (mm)|1.5,3|2,4", columns=["a", "b"])[0] == [1.5, 2, 3, 4]


def test_the_note_says_what_was_read(read):
    assert read("input", book(Run=[*TRAVEL, ["Mean", 2.03]]))[2].notes == [
        "input.table: t: sheet 'Run': x from 'p (bar)' in bar, travel from 'Travel (mm)' in mm; 3 rows; "
        "left out row 5 ('Mean') as a summary or a note"
    ]


@pytest.mark.parametrize("most_copied", [2, 100])
def test_a_saved_design_keeps_the_chosen_sheet_and_columns(most_copied, spec_file, tmp_path, monkeypatch):
    monkeypatch.setattr(attachments, "_MOST_ROWS_COPIED", most_copied)
    rows = [["at (mm)", "a (um)", "b (um)"], [0, 9, 1], [1, 9, 1], [2, 9, 1]]
    (tmp_path / "h.xlsx").write_bytes(book(First=LOOSE, Second=rows))
    design = synth.load(spec_file(envelope='table = "h.xlsx"\nsheet = "Second"\ncolumns = ["at", "b"]'))
    synth.save(design, tmp_path / "out/saved.toml")
    again = synth.load(tmp_path / "out/saved.toml")
    assert synth.check(again).utilisation == pytest.approx(synth.check(synth.load(spec_file())).utilisation)
    assert not again.spec.source.warnings


def test_a_saved_study_keeps_its_measured_values(tmp_path):
    (tmp_path / "b.xlsx").write_bytes(book(First=LOOSE, Second=BORES))
    path = tmp_path / "study.toml"
    path.write_text('[model]\noutput = "d"\n[variables]\nd = { table = "b.xlsx", sheet = "Second", columns = "B" }')
    path.write_text(study_text(synth.load(path)), encoding="utf-8")
    assert synth.load(path).variables[0].law.band == pytest.approx((9.9, 10.4))


def test_a_backslash_that_toml_takes_for_a_tab_still_parts_a_path(spec_file, tmp_path):
    (tmp_path / "data").mkdir()
    (tmp_path / "data/turn.csv").write_text("x (mm),angle (deg)\n-2,-30\n2,30")
    design = synth.load(spec_file(scale=r'table = "data\turn.csv"'))
    assert np.degrees(design.spec.scale(np.array([2.0]))) == pytest.approx([30])
