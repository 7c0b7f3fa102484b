"""One failing gauge's readings, and the means to lay them out and read them back."""

import shlex

import numpy as np
import openpyxl

import synth
from synth.files.readings.sheet import read_units
from synth.files.readings.stated import StatedColumns

SPEC = '[input]\nrange = "0 to 16 bar"\ntravel = "4 mm"\n[scale]\nswing = "270 deg"\n[envelope]\nE = "0.6 %"\n'
LIMIT = 0.096
X, UP, DOWN = [0, 4, 8, 12, 16], [0, 4.02, 8.04, 12.03, 16.02], [0.02, 4.08, 8.15, 12.09, 16.03]
WORST_UP, WORST = 0.04, 0.15


def lines(header, row, end=""):
    """In the `header` and the `end`, | ends a line."""
    body = [
        ",".join(f"{cell:.6g}" if isinstance(cell, float) else str(cell) for cell in row(*point))
        for point in zip(X, UP, DOWN, strict=True)
    ]
    return "|".join([header, *body, end])


def stated(flags):
    words, keys = shlex.split(flags), {}
    for flag, value in zip(words[::2], words[1::2], strict=True):
        key = flag[2:].replace("-", "_")
        keys[key] = value if key in ("by", "uncertainty", "atmosphere") else (*keys.get(key, ()), value)
    return StatedColumns(**keys)


def answers(error):
    """The flags that a question offers, by the case that each is for."""
    return dict(part.split(", add ") for part in error.cause.split("; ") if ", add " in part)


class Bench:
    def __init__(self, folder):
        self.folder = folder
        (folder / "gauge.toml").write_text(SPEC, encoding="utf-8")
        self.spec = synth.load(folder / "gauge.toml")

    def text(self, text):
        (path := self.folder / "sheet.csv").write_text(text.replace("|", "\n"), encoding="utf-8")
        return path

    def workbook(self, rows, hidden=()):
        book = openpyxl.Workbook()
        for row in rows:
            book.active.append(row)
        for index in hidden:
            book.active.column_dimensions[openpyxl.utils.get_column_letter(index + 1)].hidden = True
        book.save(path := self.folder / "sheet.xlsx")
        return path

    def read(self, path, flags=""):
        return read_units(path, self.spec, None, stated(flags))

    def worst(self, path, flags=""):
        """Each unit's largest error."""
        return [round(float(np.abs(unit.error).max()), 3) for unit in self.read(path, flags)]
