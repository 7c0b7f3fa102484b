"""This module holds a sheet as numbered rows of text cells, and cuts a CSV or tab-separated file into them."""

import csv
import io
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import filterfalse, islice
from typing import Any, NamedTuple

from synth.errors import InputError
from synth.files.text import decode, plain
from synth.files.values.numbers import is_ambiguous, split

MAX_ROWS = 100_000
TITLE_ROWS = 100
MAX_COLUMNS = 1024
_MOST_CELLS = 64 * (MAX_ROWS + TITLE_ROWS)
_DATE = re.compile(r"\d{1,4}([-/])\d\d?\1\d{1,4}( [\d:]+)?$")
_DECIMAL_POINT = re.compile(r"(?<![\d.])\d+\.\d\d?(?![\d.])")
UNCALCULATED = "=?"
"""This stands for a formula whose result the workbook does not hold."""


class Row(NamedTuple):
    number: int
    cells: list[str]

    def cell(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""


@dataclass
class Sheet:
    """This holds a sheet's rows that are not empty. The fields after `cut_off` are known for a workbook only."""

    rows: list[Row]
    delimiter: str = ""
    cut_off: bool = False
    """This is true if the sheet has cells past the last column that is read."""
    name: str = ""
    hidden: bool = False
    hidden_columns: set[int] = field(default_factory=set)
    hidden_rows: set[int] = field(default_factory=set)
    struck: set[tuple[int, int]] = field(default_factory=set)
    """This holds the row and column of each cell that is struck through."""
    totals: set[tuple[int, int]] = field(default_factory=set)
    """This holds the row and column of each formula that sums up other rows of its own column."""
    format_units: dict[int, dict[int, str]] = field(default_factory=dict)
    """This holds the text that a number format shows after the number, by column and row."""


def column_letter(index: int) -> str:
    return (column_letter(index // 26 - 1) if index >= 26 else "") + chr(ord("A") + index % 26)


def too_many_rows() -> InputError:
    return InputError(f"has more rows than the limit of {MAX_ROWS:,}")


def read_delimited(data: bytes) -> Sheet:
    text = decode(data)
    try:
        # A comma can also be a decimal mark, and a space a part of anything, so they win no tie.
        delimiter = max("\t;|, ", key=lambda candidate: _fit(text, candidate))
        rows = filled(enumerate(_records(text, delimiter), 1))
        lines = (line for line in text.splitlines() if line.count(delimiter) >= MAX_COLUMNS)
        return Sheet(rows, delimiter, any(any(next(_records(line, delimiter))[MAX_COLUMNS:]) for line in lines))
    except csv.Error as error:
        raise InputError(f"cannot be read as a table: {error}") from None


def filled(records: Iterable[tuple[int, Iterable[Any]]]) -> list[Row]:
    """Return the numbered records that are not empty, as rows."""
    rows, size = [], 0
    for number, record in records:
        cells = [cell_text(cell) for cell in islice(record, MAX_COLUMNS)]
        if any(cells):
            rows.append(Row(number, cells))
            size += len(cells)
        if size > _MOST_CELLS:
            raise InputError(f"has more cells than the limit of {_MOST_CELLS:,}")
        if len(rows) > MAX_ROWS + TITLE_ROWS or number > 20 * MAX_ROWS:
            raise too_many_rows()
    return rows


def cell_text(cell: Any) -> str:
    # A fourth decimal keeps a true number such as 1.125 from being read as 1125 among decimal commas.
    if isinstance(cell, float) and is_ambiguous(str(abs(cell))):
        return f"{cell}0"
    return "" if cell is None else plain(str(cell)).strip()


def _records(text: str, delimiter: str) -> Iterator[list[str]]:
    return csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)


def _fit(text: str, delimiter: str) -> int:
    """Return a delimiter's score: how many of the first rows it cuts into two or more numbers, times a weight."""
    records = islice(filter(any, _records(text[:100_000], delimiter)), 2 * TITLE_ROWS)
    count = sum(_holds_numbers(record[:MAX_COLUMNS], delimiter) for record in records)
    return count * (4 if delimiter in "\t;|" else 2 if delimiter == "," else 1)


def _holds_numbers(cells: list[str], delimiter: str) -> bool:
    """Return whether a row was cut into two or more numbers, and not at its decimal commas, as in 1,5 10,5."""
    numbers = [parts for parts in map(split, filterfalse(_DATE.match, cells)) if parts]
    joined = any(split(rest) for *_, rest in numbers) or any(" " in digits for _, digits, *_ in numbers[1:-1])
    has_points = any(map(_DECIMAL_POINT.search, cells))
    return len(numbers) >= 2 and not (delimiter == "," and joined and not has_points)
