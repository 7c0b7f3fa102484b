"""This module reads the sheets of an .xlsx workbook, as a spreadsheet program shows them."""

import io
import re
import warnings
import zipfile
import zlib
from collections.abc import Iterator
from functools import cache
from typing import Any

import openpyxl
from openpyxl.cell.read_only import ReadOnlyCell

# openpyxl's public readers either trust a sheet's stored size and tell nothing of hidden rows, or hold every cell.
from openpyxl.worksheet._reader import FORMULA_TAG, WorkSheetParser

from synth.errors import InputError
from synth.files.tables.spreadsheet import MAX_COLUMNS, UNCALCULATED, Sheet, cell_text, column_letter, filled
from synth.files.text import MAX_BYTES

_MOST_UNPACKED = 5 * MAX_BYTES
_FORMAT_PART = re.compile(r'"([^"]*)"|\\(.)|\[\$([^\]-]*)[^\]]*\]|\[[^\]]*\]|[_*].|General|[Ee][-+]|(.)')
_TOTAL = re.compile(
    r"\b(?:AVERAGE|MEDIAN|STDEV|VAR|MIN|MAX|SUM|SUBTOTAL|COUNT)[\w.]{0,5}\((?:\d+,)?\$?([A-Z]+)\$?\d+:\$?\1\$?\d"
)
_TRUE = ("1", "true")


def read_workbook(data: bytes) -> list[Sheet]:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sum(entry.file_size for entry in archive.infolist()) > _MOST_UNPACKED:
                raise InputError(f"unpacks to more than the limit of {_MOST_UNPACKED // 10**6} MB")
            settings = b"".join(archive.read(name) for name in archive.namelist() if name.endswith("workbook.xml"))
        pending = re.search(rb'fullCalcOnLoad="(1|true)"', settings) is not None
        with warnings.catch_warnings(action="ignore"):
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            return [_SheetReader(source).read(pending) for source in book.worksheets]
    except InputError:
        raise
    except (zipfile.BadZipFile, zlib.error, LookupError, ValueError, TypeError, OSError, SyntaxError, EOFError):
        raise InputError("is not a readable .xlsx workbook; save it again as .xlsx or CSV") from None


class _Parser(WorkSheetParser):  # type: ignore[misc]
    """This parser gives a cell's formula as well as its value."""

    def parse_cell(self, element: Any) -> Any:
        formula = element.find(FORMULA_TAG)
        return super().parse_cell(element) | {"formula": None if formula is None else formula.text or ""}


class _SheetReader:
    def __init__(self, source: Any) -> None:
        self.source = source
        self.sheet = Sheet([], name=source.title, hidden=source.sheet_state != "visible")
        self.results: dict[tuple[int, int], Any] = {}
        self.style = cache(self._style)

    def read(self, pending: bool) -> Sheet:
        """Return the sheet's rows. `pending` says that the workbook asks to be calculated when it is opened."""
        source, book, sheet = self.source, self.source.parent, self.sheet
        with source._get_source() as stream:
            parser = _Parser(stream, source._shared_strings, True, book.epoch, book._date_formats)
            sheet.rows = filled(self._records(parser))
        for span in parser.column_dimensions.values():
            if span.get("hidden") in _TRUE:
                sheet.hidden_columns.update(range(int(span["min"]) - 1, min(int(span["max"]), MAX_COLUMNS)))
        sheet.hidden_rows = {int(row) for row, shape in parser.row_dimensions.items() if shape.get("hidden") in _TRUE}
        # Some programs that write workbooks store 0 for every formula.
        if pending and not any(self.results.values()):
            rows = {row.number: row for row in sheet.rows}
            for number, column in (place for place, result in self.results.items() if result == 0):
                rows[number].cells[column] = UNCALCULATED
        return sheet

    def _records(self, parser: _Parser) -> Iterator[tuple[int, list[Any]]]:
        for number, cells in parser.parse():
            shown = {cell["column"] - 1: self._shown(number, cell) for cell in cells if cell["column"] <= MAX_COLUMNS}
            self.sheet.cut_off |= any(cell["column"] > MAX_COLUMNS and cell["value"] is not None for cell in cells)
            yield number, [shown.get(column) for column in range(max(shown, default=-1) + 1)]

    def _shown(self, number: int, cell: dict[str, Any]) -> Any:
        value, column = cell["value"], cell["column"] - 1
        if cell["formula"] is not None:
            self.results[number, column] = value
            if column_letter(column) in _TOTAL.findall(cell["formula"]):
                self.sheet.totals.add((number, column))
            if value is None and cell["data_type"] != "str":
                return UNCALCULATED
        if type(value) not in (int, float):
            return value
        percent, suffix, struck = self.style(cell["style_id"])
        if struck:
            self.sheet.struck.add((number, column))
        if percent:
            # A spreadsheet holds 1 % as 0.01.
            return f"{cell_text(float(f'{value * 100:.15g}'))} %"
        if suffix:
            self.sheet.format_units.setdefault(column, {})[number] = suffix
        return value

    def _style(self, style_id: int) -> tuple[bool, str, bool]:
        cell = ReadOnlyCell(self.source, 1, 1, None, style_id=style_id or 0)
        return *_read_format(cell.number_format or ""), bool(cell.font.strike)


def _read_format(code: str) -> tuple[bool, str]:
    """Return whether a number format multiplies by 100, as only a bare % does, and its text after the number."""
    percent, suffix = False, ""
    for *literals, bare in _FORMAT_PART.findall(code):
        if bare == ";":
            break
        percent |= bare == "%"
        suffix = "" if bare in ("0", "#", "?") else suffix + "".join(literals) + bare.strip("@,.")
    return percent, suffix.strip()
