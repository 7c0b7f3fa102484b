"""This module words questions about a test sheet, each with the flags that answer it."""

import re
from collections.abc import Iterable

from synth.errors import InputError
from synth.files.readings.directions import direction_in
from synth.files.tables.layout import Column, Layout
from synth.files.tables.meaning import Meaning
from synth.files.tables.spreadsheet import column_letter
from synth.model.readings import DIRECTIONS

# One shell or another gives these a meaning between double quotes.
_UNSAFE = re.compile(r'["“”„%$`!\\^]|^-')


def question(cause: str, answers: dict[str, str]) -> InputError:
    """Return the error that states a `cause`, and then each case in `answers` with its flags."""
    return InputError(cause + "".join(f"; {case}, add {flags}" for case, flags in answers.items()))


def flag(name: str, layout: Layout, column: Column, unit: str = "") -> str:
    """Return the flag that names a column, and perhaps its unit, as any shell takes it."""
    label, letter = layout.label(column), column_letter(column.index)
    return f'--{name} "{letter} ({unit})"' if unit else f'--{name} "{letter if _UNSAFE.search(label) else label}"'


def column_flags(
    layout: Layout,
    references: Iterable[Column],
    values: Iterable[Column],
    errors: Iterable[Column] = (),
    units: dict[int, str] | None = None,
) -> str:
    """Return the flags that read these columns, with `units` for some of them by their index."""
    names = [("reference", column) for column in references]
    for column in values:
        is_error = column.meaning in (Meaning.ERROR, Meaning.CORRECTION)
        names.append(("error" if is_error else DIRECTIONS.get(direction_in(column.heading), "reading"), column))
    names += [("error", column) for column in errors]
    return " ".join(flag(name, layout, column, (units or {}).get(column.index, "")) for name, column in names)


def skip_flag(first: int, last: int | None = None) -> str:
    """Return the flag that leaves out one row, or those from the `first` to the `last`."""
    return f'--skip-rows "{first}"' if last in (None, first) else f'--skip-rows "{first}-{last}"'
