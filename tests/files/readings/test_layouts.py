"""However a failing unit's sheet is laid out, its worst reading is read or the sheet is asked about."""

import random

import pytest
from bench_sheets import DOWN, LIMIT, UP, Bench, X

from synth import InputError

REFERENCES = ["Reference", "Applied", "Standard", "Test gauge", "Master", "Actual pressure", "True value", "Pressure"]
GOOD = ["Up", "Rising", "Reading", "Gauge under test", "Indicated", "Run 1", "As left", "M1"]
BAD = [
    *("Down", "Falling", "Reading 2", "Run 2", "As found", "M2", "Down tol ±0.096", "Return", "Check", "Value", ""),
    *("Max", "Mean", "Upper", "Limit check", "Temp", "Time 2", "Operator B", "No.", "Nominal", "Notes", "Actual"),
]
BAD_ERRORS = ["Error down", "Deviation", "Correction", "Max error", "Accuracy", "Hysteresis", "Diff", "Other", ""]
EXTRAS = {
    "No.": lambda i: i + 1,
    "Nominal": lambda i: X[i],
    "% of span": lambda i: X[i] / 0.16,
    "Tolerance": lambda _: LIMIT,
    "Temp (°C)": lambda i: 20 + i / 10,
    "Date": lambda i: f"2024-03-0{i + 1}",
    "Result": lambda _: "ok",
    "Error up": lambda i: round(UP[i] - X[i], 2),
}
LABELS = ["Min", "Max", "Mean", "Zero", "Span", "Total", "Range", "Limit", "Note", "Nominal", "P3", "50 %", "#3"]
MARKS = ["{} (T)", "{}*", "{} bar", "~{}", "({})", "{} stuck", "{}?", "ca. {}"]


def laid_out(pick):
    """The rows of one layout. Only the falling reading at 8 bar is beyond the limit."""
    unit = pick.choice(["", " (bar)", " [bar]"])
    reference, good = (pick.choice(REFERENCES) + unit, X), pick.choice(GOOD) + unit
    mark, every = pick.choice(["{}"] * 8 + MARKS), pick.random() < 0.5
    down = [mark.format(value) if mark != "{}" and (every or i == 2) else value for i, value in enumerate(DOWN)]
    form = pick.choice(["columns", "columns", "errors", "one cell", "blocks", "merged", "split"])
    columns = {
        "columns": [(good, UP), (pick.choice(BAD) + unit, down)],
        "errors": [
            (good, UP),
            (pick.choice(BAD_ERRORS) + unit, [round(d - x, 2) for x, d in zip(X, DOWN, strict=True)]),
        ],
        "one cell": [
            ("Up/Down" + unit, [f"{u}{pick.choice(['/', ' / ', ' '])}{d}" for u, d in zip(UP, down, strict=True)])
        ],
        "split": [(good, [*UP[:2], None, *UP[3:]]), (pick.choice(BAD) + unit, [None, None, down[2], None, None])],
    }.get(form, [(good, UP)])
    columns = [
        reference,
        *columns,
        *((name, list(map(EXTRAS[name], range(5)))) for name in pick.sample(list(EXTRAS), pick.randrange(3))),
    ]
    if pick.random() < 0.3:
        pick.shuffle(columns)
    if pick.random() < 0.4:
        columns.insert(0, ("Point", pick.sample(LABELS, 5)))
    if pick.random() < 0.1:
        columns[-1:-1] = [("", [None] * 5)] * 70
    header, rows = [name for name, _ in columns], [[cells[i] for _, cells in columns] for i in range(5)]
    again = [[down[i] if cells is UP else cells[i] for _, cells in columns] for i in range(5)]
    if form == "blocks":
        rows += [*pick.choice([[], [["Falling"]], [header], [[], ["Run 2"], header]]), *again[::-1]]
    if form == "merged":
        second = [[down[i] if cells is UP else None for _, cells in columns] for i in range(5)]
        rows = [row for pair in zip(rows, second, strict=True) for row in pair]
    return [*pick.choice([[], [["Gauge 4711"], []]]), header, *rows, *pick.choice([[], [["Checked by", "QA"]]])]


@pytest.mark.parametrize("seed", range(4))
def test_no_layout_hides_the_reading_that_fails(seed, tmp_path):
    bench, pick, read = Bench(tmp_path), random.Random(seed), 0
    for _ in range(100):
        rows = laid_out(pick)
        if pick.random() < 0.15:
            path = bench.workbook(rows, hidden=[pick.randrange(4)])
        else:
            path = bench.text("|".join(",".join("" if cell is None else str(cell) for cell in row) for row in rows))
        try:
            (worst,) = bench.worst(path)
        except InputError:
            continue
        assert worst > LIMIT, rows
        read += 1
    assert read > 25, "a reader that asks about every sheet would hide nothing either"
