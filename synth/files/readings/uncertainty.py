"""This module reads the expanded uncertainty that a test sheet gives for each reading."""

import re

import numpy as np

from synth.errors import InputError
from synth.files.readings.cells import numbers_in
from synth.files.readings.choice import named_column
from synth.files.readings.conversion import Converter
from synth.files.readings.questions import flag, question
from synth.files.readings.series import Series
from synth.files.tables import vocabulary as words
from synth.files.tables.layout import Column, listed
from synth.files.tables.meaning import Meaning
from synth.files.values.units import read_unit
from synth.formula.expression import Array

_NOT_EXPANDED = re.compile(r"(?i:standard|\bstd|combined|\btype\b|\bk ?= ?1(?![.,\d])|\bref)|^u\b")


def uncertainty_column(converter: Converter, stated: str | None) -> Column | None:
    """Return the column that is `stated`, or else the only one that is headed as an expanded uncertainty."""
    layout, choice = converter.layout, converter.choice
    if stated is not None:
        return named_column(layout, "uncertainty", stated)
    taken = {column.index for column in converter.units}
    columns = [
        column
        for column in layout.columns
        if column.meaning == Meaning.UNCERTAINTY and column.index not in taken
        if not column.unit or converter.converts(column.unit)
        if any(numbers_in(row.cell(column.index)) for row in layout.body)
    ]
    expanded = [column for column in columns if not _NOT_EXPANDED.search(column.heading)]
    if len(expanded) == 1 or not columns or choice.named:
        return expanded[0] if len(expanded) == 1 else None
    answers = {f"if {column} is": flag("uncertainty", layout, column) for column in expanded or columns}
    cause = f"nothing tells whether {listed(expanded or columns)} is the expanded uncertainty"
    raise question(cause, answers | {"to leave it out": choice.flags(layout)})


def read_uncertainty(converter: Converter, series: Series, column: Column) -> Array:
    """Return each reading's uncertainty, in the range's unit. A row with none gets the column's largest."""
    unit = column.unit or converter.units[converter.choice.values[0]]
    if not converter.converts(unit):
        raise InputError(f"{column} is in {unit.name}, which does not convert to the range's unit", "--uncertainty")
    if unit.name == "%" and column.called(words.OF_READING, words.RELATIVE):
        unit = read_unit("% of reading")
    rows, numbers = converter.entered(column, unit, positions=False)
    if not len(rows):
        raise InputError(f"{column} holds no numbers", "--uncertainty")
    by_row = np.full(len(converter.layout.body), np.abs(numbers).max())
    by_row[rows] = np.abs(numbers)
    return np.abs(converter.error(series.reference, by_row[series.at], unit))
