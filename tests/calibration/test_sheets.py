"""Test sheets as labs keep them, the verdict as found, and the record."""

from pathlib import Path

import numpy as np
import openpyxl
import pytest
from bench_units import BOURDON
from instruments import PASSING, instrument, stage
from reference import chain

import synth
from synth.files.readings.sheet import read_units
from synth.files.readings.stated import StatedColumns

ROWS = [(0, 0.01, 0.014), (2.5, 2.52, 2.528), (5, 5.024, 5.036), (7.5, 7.49, 7.496), (10, 9.98, 9.98)]
PSI = 14.503773773


def table(header, row, rows=ROWS):
    cells = [[f"{cell:.10g}" if isinstance(cell, float) else str(cell) for cell in row(*each)] for each in rows]
    return "\n".join([header, *map(",".join, cells)])


PLAIN = table("Reference (bar),Rising (bar),Falling (bar)", lambda *row: row)
CELLS = [line.split(",") for line in PLAIN.split("\n")]
UP, DOWN = [(x, up) for x, up, _ in ROWS], [(x, down) for x, _, down in ROWS[::-1]]
SHEETS = {
    "plain": PLAIN,
    "title and footer": f"Gauge 4711\nDate:,2024-03-05\n\n{PLAIN}\n\nChecked by: R. Roe",
    "German": table("Sollwert [bar],Anzeige steigend [bar],Anzeige fallend [bar]", lambda *row: row)
    .replace(",", ";")
    .replace(".", ","),
    "tabs, no units": table("Applied,Up,Down", lambda *row: row).replace(",", "\t"),
    "two header rows": table(
        "Pressure (bar),Error (mbar),\n,Rising,Falling", lambda x, u, d: (x, 1e3 * (u - x), 1e3 * (d - x))
    ),
    "corrections": table(
        "Reference (bar),Correction up (bar),Correction down (bar)", lambda x, u, d: (x, x - u, x - d)
    ),
    "percent": table(
        "Input (%),Error up (% FS),Error down (% FS)", lambda x, u, d: (10 * x, 10 * (u - x), 10 * (d - x))
    ),
    "another unit": table("Standard (psi),UUT up (kPa),UUT down (kPa)", lambda x, u, d: (PSI * x, 100 * u, 100 * d)),
    "pointer angles": table("Reference (bar),Rising (deg),Falling (deg)", lambda x, u, d: (x, 27 * u, 27 * d)),
    "more columns": table(
        "No.,Nominal (bar),Reference reading (bar),Up (bar),Down (bar),Mean (bar),Error (bar),Limit (bar),Temp (°C)",
        lambda x, u, d: (int(x / 2.5) + 1, x, x, u, d, (u + d) / 2, (u + d) / 2 - x, 0.025, 21),
    ),
    "two runs": table("Reference (bar),Up 1,Down 1,Up 2,Down 2", lambda x, u, d: (x, u, d, u, d)),
    "remarks in brackets": table("Reference,Upstroke (run 1),Downstroke (run 1)", lambda *row: row),
    "a reference each": table("Ref up,Gauge up,Ref down,Gauge down", lambda x, u, d: (x, u, x, d)),
    "up and back": table("Actual (bar),Indicated (bar)", lambda *row: row, UP + DOWN),
    "turning once": table("Reference (bar),Reading (bar)", lambda *row: row, UP + DOWN[1:]),
    "blank at the turn": PLAIN.removesuffix("9.98") + "-",
    "direction column": table(
        "Run,Direction,Reference (bar),Indication (bar)",
        lambda *row: row,
        [(1, way, x, y) for x, u, d in ROWS for way, y in (("up", u), ("down", d))],
    ),
    "across the sheet": "\n".join(",".join(cells) for cells in zip(*CELLS, strict=True)),
    "blocks": table("Reference (bar),Reading (bar)", lambda *row: row, [("Rising",), *UP, ("Falling",), *DOWN[::-1]]),
}


@pytest.fixture(scope="module")
def design():
    return BOURDON.design()


@pytest.fixture
def sheet(tmp_path):
    def write(text):
        (tmp_path / "sheet.csv").write_text(text, encoding="utf-8")
        return tmp_path / "sheet.csv"

    return write


@pytest.mark.parametrize("name", SHEETS)
def test_each_layout_gives_the_same_readings(name, design, sheet):
    (readings,) = read_units(sheet(SHEETS[name]), design.spec, None, StatedColumns())
    found = set(zip(readings.reference.round(6), readings.indication.round(6), readings.direction, strict=True))
    assert found | {(10, 9.98, -1)} == {(x, y, 1) for x, y in UP} | {(x, y, -1) for x, y in DOWN}
    assert readings.source.warnings == ()


def test_the_pointer_is_brought_to_each_mark(design, sheet):
    text = table("Indication (bar),Reference up (bar),Reference down (bar)", lambda x, u, d: (x, 2 * x - u, 2 * x - d))
    result = synth.calibrate(design, sheet(text))
    assert (result.utilisation, result.hysteresis) == pytest.approx((0.036 / 0.025, 0.012))


@pytest.mark.parametrize(
    ("heading", "cause"),
    [
        ("Error (mbar)", "does not follow from the readings"),
        ("Error (%)", "does not follow from the readings"),
        ("Correction (mbar)", "does not follow from the readings"),
        ("Hysteresis (mbar)", "shows more hysteresis"),
        ("Reference correction (mbar)", "may correct the reference"),
    ],
)
def test_a_column_that_belies_the_readings_is_a_question(heading, cause, design, sheet):
    text = table(f"Reference (bar),Reading (bar),{heading}", lambda x, *_: (x, x, 140))
    with pytest.raises(synth.InputError, match=cause):
        read_units(sheet(text), design.spec, None, StatedColumns())


def test_a_logged_sweep(design, sheet):
    x = np.linspace(0, 10, 2001)
    rows = np.r_[np.c_[x, x], np.c_[x, x + 0.01][::-1]]
    result = synth.calibrate(design, sheet(table("Reference,Reading", lambda *row: row, rows)))
    assert (result.utilisation, result.hysteresis) == pytest.approx((0.4, 0.01))


def test_a_workbook(design, tmp_path):
    book, path = openpyxl.Workbook(), tmp_path / "unit.xlsx"
    for name, rows in (("As found", ROWS), ("As left", [(x, x, x) for x, *_ in ROWS])):
        page = book.create_sheet(name)
        for row in [("Reference (bar)", "Rising (bar)", "Falling (bar)"), *rows]:
            page.append(row)
    book.save(path)
    with pytest.raises(synth.InputError, match="to judge 'As left', add --sheet"):
        synth.calibrate(design, path)
    assert synth.calibrate(design, path, sheet="as found").max_error == pytest.approx(0.36)


def test_the_worst_single_reading_decides(design, sheet):
    """The mean at 5 bar is inside the envelope in both. A reading on the limit passes."""
    on, past = (
        synth.calibrate(design, sheet(PLAIN.replace("5.024,5.036", f"5.01,{y}").replace("2.528", "2.52")))
        for y in (5.025, 5.026)
    )
    assert (on.passes, on.utilisation, past.passes, past.utilisation) == (True, 1, False, 1.04)


def test_half_the_range_is_no_pass(design, sheet, cli):
    path = sheet(table("Reference (bar),Reading (bar)", lambda x: (x, x + 0.001), [(x,) for x in range(6)]))
    run = cli("calibrate", synth.save(design, "gauge.toml"), path)
    assert run.code == 1
    assert "not shown to pass, since the sheet does not cover the range" in run.out


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "needs rows of readings"),
        (table("Reference,Reading", lambda x, u, _: (x, u), ROWS[::2]), "3 test points in the range, and 2 adjusters"),
        (PLAIN.replace("5.036", "50.36"), "row 4: it reads 50.36 bar at 5 bar, which is far off the design"),
        (PLAIN.replace("5.036", "5.o36"), "row 4"),
        (PLAIN.replace("bar", "MPa"), "far outside the design's range"),
        (PLAIN.replace("Falling (bar)", "Falling (N)"), "does not convert"),
        (table("Reference,Up,Down", lambda x, u, d: (x, u - x, d - x)), "headed Error"),
        (table("Reference,As found,As left", lambda *row: row), "in different states"),
        (f"As found\n{PLAIN}\nAs left\n{PLAIN}", "several units or states"),
        (table("Alpha,Beta,Gamma", lambda *row: row), "no column that is called the reference"),
        (table("Reference,Reading,Other", lambda *row: row), "nothing tells whether 'Other' holds readings"),
    ],
)
def test_a_sheet_that_cannot_be_used(text, message, design, sheet):
    with pytest.raises(synth.InputError, match=message) as error:
        synth.calibrate(design, sheet(text))
    assert error.value.file.endswith("sheet.csv")


def test_a_bare_percent_is_ambiguous_under_a_relative_limit(sheet):
    design, text = BOURDON.design(envelope={"m": "1 %"}), table("Reference (bar),Error (%)", lambda x, *_: (x, 0.5))
    with pytest.raises(synth.InputError, match="of the span or of the reading"):
        synth.calibrate(design, sheet(text))
    assert synth.calibrate(design, sheet(text.replace("%", "% of reading"))).utilisation == pytest.approx(0.5)
    assert synth.calibrate(design, sheet(text.replace("%", "% of span"))).to_dict()["utilisation"] is None


def test_a_scale_that_turns_back_has_no_reading(sheet):
    design = instrument(*PASSING, scale={"function": "x^2", "unit": "deg"}, envelope={"E": "1 deg"})
    with pytest.raises(synth.InputError, match=r"scale\.function: turns back"):
        synth.calibrate(design, sheet(PLAIN))


def test_an_envelope_on_a_falling_output(sheet):
    """The sheet gives the output itself, of a unit whose crank is 0.2 mm short."""
    x = np.linspace(0, 4, 9)

    def stages(crank):
        return [stage("slidercrank", 187.96, 1, crank=crank, rod=25, offset=-8.5)]

    def output(crank):
        return np.degrees(chain(stages(crank), x)[0])

    tables = {"input": {"range": ["0 mm", "4 mm"]}, "scale": {"function": "-6.75*x", "unit": "deg"}}
    design = instrument(*stages(8.6), **tables, envelope={"E": "0.2 deg"}, production={"trim": True})
    result = synth.calibrate(design, sheet(table("Input (mm),Reading (deg)", lambda *row: row, np.c_[x, output(8.4)])))
    assert result.utilisation == pytest.approx(np.abs(output(8.4) + 6.75 * x).max() / 0.2)
    after = output(8.4 + result.adjustments["crank1"]) + 6.75 * (x - result.adjustments["pointer"])
    assert np.abs(after).max() / 0.2 == pytest.approx(result.utilisation_after, abs=0.03)
    assert result.passes_after


def test_the_record(design, sheet, cli):
    path = sheet(PLAIN.replace("Rising", "<b>Rising"))
    run = cli("calibrate", synth.save(design, "gauge.toml"), path, "--out", "unit", "--json")
    page = Path("unit/report.html").read_text(encoding="utf-8")
    assert (run.code, run.json["passes"], run.json["hysteresis"]) == (1, False, 0.012)
    assert (page.count("<svg"), page.count('class="fails"'), "<b>" in page) == (2, 2, False)
    assert synth.calibrate(design, "unit/record.csv").adjustments == run.json["adjustments"]
    assert "<svg" in synth.calibrate(design, path)._repr_html_()
