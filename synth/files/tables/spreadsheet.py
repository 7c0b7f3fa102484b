"""A sheet as rows of text cells with their row numbers, and how a CSV or tab-separated file is cut into them."""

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
"""Stands for a formula whose result the workbook does not hold."""


class Row(NamedTuple):
    number: int
    cells: list[str]

    def cell(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""


@dataclass
class Sheet:
    """The rows that are not empty. All that follows `cut_off` is known of a workbook only."""

    rows: list[Row]
    delimiter: str = ""
    cut_off: bool = False
    """Whether it has cells past the last column that is read."""
    name: str = ""
    hidden: bool = False
    hidden_columns: set[int] = field(default_factory=set)
    hidden_rows: set[int] = field(default_factory=set)
    struck: set[tuple[int, int]] = field(default_factory=set)
    """The row and column of each cell that is struck through."""
    totals: set[tuple[int, int]] = field(default_factory=set)
    """The row and column of each formula that sums up other rows of its own column."""
    format_units: dict[int, dict[int, str]] = field(default_factory=dict)
    """By column and row, the text that a number format shows after the number."""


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
    """Of numbered records, those that are not empty."""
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
    """How many of the first rows the delimiter cuts into two or more numbers."""
    records = islice(filter(any, _records(text[:100_000], delimiter)), 2 * TITLE_ROWS)
    count = sum(_holds_numbers(record[:MAX_COLUMNS], delimiter) for record in records)
    return count * (4 if delimiter in "\t;|" else 2 if delimiter == "," else 1)


def _holds_numbers(cells: list[str], delimiter: str) -> bool:
    """Commas cut 1,5 10,5 into numbers too, but leave two in one cell, and none with a decimal point."""
    numbers = [parts for parts in map(split, filterfalse(_DATE.match, cells)) if parts]
    joined = any(split(rest) for *_, rest in numbers) or any(" " in digits for _, digits, *_ in numbers[1:-1])
    has_points = any(map(_DECIMAL_POINT.search, cells))
    return len(numbers) >= 2 and not (delimiter == "," and joined and not has_points)
