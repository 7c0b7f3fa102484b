"""This module reads the files that a spec names, and copies them in so that a saved design stands alone."""

from __future__ import annotations

import os
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from synth.errors import InputError, quoted
from synth.files.confinement import require_inside
from synth.files.section import Section, read_document
from synth.files.tables.spreadsheet import Sheet, filled
from synth.files.text import read_bytes
from synth.files.values.units import Unit
from synth.model.findings import Finding, Wording, not_shown, warning
from synth.model.spec import Source

if TYPE_CHECKING:
    from synth.files.tables.layout import Layout
    from synth.files.tables.table import Table
    from synth.files.tables.vocabulary import Role

TABLE_CHOICES = ("sheet", "columns")
"""These keys may stand beside `table`."""
_MOST_ROWS_COPIED = 20_000
_KEPT_WARNING = "# in the table that this was copied from, "
_KEPT_DOUBT = "# left in doubt in the table that this was copied from: "
# Between double quotes, TOML takes the \t of data\travel.csv for a tab.
_UNESCAPED = str.maketrans({"\b": r"\b", "\t": r"\t", "\n": r"\n", "\f": r"\f", "\r": r"\r"})


class Attachments:
    def __init__(self, spec: Path) -> None:
        self.folder = spec.parent
        self.read = [str(spec.resolve())]
        self.notes: list[str] = []
        self.findings: list[Finding] = []

    def source(self, file: Path, document: dict[str, Any]) -> Source:
        return Source(str(file), document, tuple(self.read), tuple(self.notes), tuple(self.findings))

    def warn(self, code: str, key: str, *wording: Wording) -> None:
        """Add a warning about a key, whose name opens the sentence."""
        self.findings.append(warning(code, f"{key}: ", *wording, key=key))

    def _find(self, name: str) -> Path:
        if not name.strip() or "\0" in name or len(name) > 1000:
            raise InputError("is not a file's name")
        name = name.strip().translate(_UNESCAPED).replace("\\", "/")
        path = self.folder / os.path.expanduser(name)  # noqa: PTH111 (Path's raises on ~name)
        require_inside(path)
        self.read.append(str(path.absolute()))
        return path

    def document(self, name: str) -> tuple[dict[str, Any], str]:
        path = self._find(name)
        return read_document(path), str(path)

    @contextmanager
    def layout(self, section: Section, key: str, role: Role, lay_out: Callable[[Sheet], Layout]) -> Iterator[Layout]:
        """Yield the sheet that a key names or holds, and afterwards note what was read.

        An error names the key and the file.
        """
        from synth.files.tables.sheets import choose_sheet

        value, stated = section.get(key), section.text("sheet") if "sheet" in section else None
        place = [value[:200].translate(_UNESCAPED)] if isinstance(value, str) and value else []
        layout, other_sheets = None, ""
        try:
            layout, other_sheets = choose_sheet(self._sheets(section, key), stated, role, lay_out)
            place += [f"sheet {quoted(layout.sheet.name)}"] if layout.sheet.name else []
            yield layout
        except InputError as error:
            advice = [layout.unit_advice if layout and "unit" in error.cause else "", other_sheets]
            cause = "; ".join(filter(None, [error.cause, *advice]))
            raise section.error(key, ": ".join([*([error.file] if error.file else place), cause])) from None
        where = ": ".join([section.name(key), *place])
        self.notes.append(f"{where}: {layout.account()}")
        self.findings += layout.findings_at(where, section.name(key))
        if other_sheets:
            # A table that is too large to copy is read again from its file.
            section.entries["sheet"] = layout.sheet.name

    def _sheets(self, section: Section, key: str) -> list[Sheet]:
        from synth.files.tables.sheets import read_sheets

        value = section.get(key)
        if isinstance(value, list):
            rows = [row if isinstance(row, list) else [row] for row in value]
            return [Sheet(filled(enumerate(([] if _is_kept_warning(row) else row for row in rows), 1)))]
        if not isinstance(value, str):
            raise InputError("must be a file's name, or a list of rows")
        path = self._find(value)
        section.entries[key] = str(path.absolute())
        return read_sheets(read_bytes(path))

    @contextmanager
    def table(self, section: Section, key: str, x_unit: Unit, y_kinds: Collection[str]) -> Iterator[Table]:
        """Yield the table under a key. An error raised while it is in use names the key and the file."""
        from synth.files.tables.columns import Wanted, pairs_layout
        from synth.files.tables.table import read_table
        from synth.files.tables.vocabulary import ROLES

        wanted, stated = Wanted(ROLES[section.path], x_unit, y_kinds), stated_columns(section, 2)
        written = section.get(key)
        kept = list(filter(_is_kept_warning, written)) if isinstance(written, list) else []
        for (text,) in kept:
            finding = not_shown if text.startswith(_KEPT_DOUBT) else warning
            advice = "; if the copy is right, delete this row of it" * (finding is not_shown)
            name = section.name(key)
            self.findings.append(finding("copied-table", f"{name}: {text.lstrip('# ')}{advice}", key=name))
        with self.layout(section, key, wanted.role, pairs_layout) as layout:
            table = read_table(layout, wanted, stated)
            yield table
        if len(table.x) <= _MOST_ROWS_COPIED:
            kept += [
                [(_KEPT_WARNING if finding.severity == "warning" else _KEPT_DOUBT) + finding.text()]
                for finding in layout.findings
            ]
            section.entries[key] = [*_copy(table, x_unit), *kept]
            for choice in TABLE_CHOICES:
                section.entries.pop(choice, None)


def _copy(table: Table, x_unit: Unit) -> list[list[Any]]:
    columns: dict[str, list[Any]] = {"value": table.y.tolist()}
    if table.lower is not None:
        # A lower limit above zero is taken at its word only with its sign.
        columns = {
            "lower": [f"+{low:.16e}" if low > 0 else low for low in table.lower.tolist()],
            "upper": table.y.tolist(),
        }
    header = [f"x ({x_unit.name})", *(f"{name} ({table.unit.name})" for name in columns)]
    return [header, *map(list, zip(table.x.tolist(), *columns.values(), strict=True))]


def _is_kept_warning(row: object) -> bool:
    """Return whether a row of a table's saved copy holds a warning from its first reading, and no numbers."""
    return isinstance(row, list) and len(row) == 1 and str(row[0]).startswith((_KEPT_WARNING, _KEPT_DOUBT))


def stated_columns(section: Section, least: int) -> list[str | int]:
    """Return the headings, letters or numbers under the key `columns`, if it is there."""
    items = section.items("columns")
    if "columns" in section and (len(items) < least or any(type(item) not in (str, int) for item in items)):
        example = '["Pressure", "Travel"], with x first' if least > 1 else '["Actual"]'
        raise section.error("columns", f"must list headings or column letters, as in columns = {example}")
    return items
