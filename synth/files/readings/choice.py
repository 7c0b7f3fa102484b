"""This module chooses a test sheet's columns: those that the user names, or else those that the headings single out."""

import re
from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass, field, replace

from synth.errors import InputError, blame
from synth.files.readings.cells import numbers_in
from synth.files.readings.directions import direction_in
from synth.files.readings.questions import column_flags, flag, question
from synth.files.readings.stated import StatedColumns
from synth.files.tables import vocabulary as words
from synth.files.tables.layout import Column, Layout, listed
from synth.files.tables.meaning import Meaning, without_quoted_limit
from synth.files.tables.spreadsheet import MAX_COLUMNS
from synth.model.readings import FALLING, RISING

_RECORD = {"reference", "indication", "expected after"}
_OF_ONE_UNIT = (words.RISING, words.FALLING, words.RUN, words.QUANTITY, words.ERROR, words.CORRECTION, words.INDICATION)


@dataclass(frozen=True)
class Choice:
    """This holds the columns to read: one reference for all values, one value for all, or a reference for each."""

    references: list[Column]
    readings: list[Column]
    errors: list[Column] = field(default_factory=list)
    """These hold errors, or corrections if they are headed so."""
    corrections: list[Column] = field(default_factory=list)
    """These are added to the reference."""
    directions: dict[int, int] = field(default_factory=dict)
    """The direction that a flag gives to a column, by its index."""
    named: bool = False
    """This is true if the user named the columns, so that the others need no explaining."""

    @property
    def values(self) -> list[Column]:
        return sorted(self.readings + self.errors, key=lambda column: column.index)

    @property
    def pairs(self) -> list[tuple[Column, Column]]:
        """Return each column of values with the reference of its run, or else with the nearest one to its left."""
        references = sorted(self.references, key=lambda column: column.index)
        if len(references) == len(self.values):
            return list(zip(references, self.values, strict=True))
        if len(self.values) == 1:
            return [(reference, self.values[0]) for reference in references]
        lefts = ([column for column in references if column.index < value.index] for value in self.values)
        return [((left or references[:1])[-1], value) for left, value in zip(lefts, self.values, strict=True)]

    def flags(self, layout: Layout, units: dict[int, str] | None = None) -> str:
        """Return the flags that name these columns, with `units` for some of them by their index."""
        return column_flags(layout, self.references + self.corrections, self.readings, self.errors, units)


def choose(layout: Layout, stated: StatedColumns, kinds: Collection[str]) -> Choice:
    """Return the columns to read. `kinds` are those of the units in which a reading can be given."""
    columns = [column for column in layout.columns if _is_filled(layout, column)]
    called: dict[Meaning, list[Column]] = defaultdict(list)
    for column in columns:
        is_foreign = column.unit and column.unit.kind not in kinds
        if not is_foreign and (column.meaning != Meaning.UNKNOWN or not layout.counts_rows(column)):
            called[column.meaning].append(column)
    if stated.reference or stated.reading or stated.rising or stated.falling or stated.error:
        return _as_stated(layout, stated, called)
    if {column.name for column in columns} >= _RECORD:
        return _as_stated(layout, StatedColumns(("reference",), ("indication",)), called)
    if len(columns) == 2 and not any(column.heading for column in columns):
        layout.warn("no-headings", "has no headings, and is read as the reference and then the indication")
        return Choice(columns[:1], columns[1:])
    choice = _by_headings(called)
    if not choice.references or not choice.values:
        raise _which_columns(layout, choice, called, columns)
    if layout.sheet.cut_off:
        cause = f"has cells past column {MAX_COLUMNS}, which cannot be read"
        raise question(cause, {"if they hold no readings": choice.flags(layout)})
    _require_one_unit(layout, choice)
    return choice


def _is_filled(layout: Layout, column: Column) -> bool:
    return any(numbers_in(row.cell(column.index)) for row in layout.body)


def _by_headings(called: dict[Meaning, list[Column]]) -> Choice:
    """Return what the headings suggest. Whatever this leaves out has yet to be explained by its numbers."""
    readings = called[Meaning.INDICATION] + called[Meaning.RUN]
    references, actual = called[Meaning.REFERENCE] or called[Meaning.APPLIED], called[Meaning.ACTUAL]
    is_sure = bool(references)
    if any(column.called(words.RISING, words.FALLING, words.NUMBERED_RUN, words.STATE) for column in actual):
        readings = readings + actual if references or not called[Meaning.INDICATION] else readings
        references = references or (actual if called[Meaning.INDICATION] else [])
    elif not references and (called[Meaning.INDICATION] or len(readings) > 1):
        references = actual
    elif not readings:
        readings = actual
    references = references or called[Meaning.NOMINAL] or called[Meaning.QUANTITY]
    unknown = [column for column in called[Meaning.UNKNOWN] if column.heading and not column.called(words.AMBIENT)]
    errors = [column for column in called[Meaning.ERROR] if column.unit == called[Meaning.ERROR][0].unit]
    errors = errors or called[Meaning.CORRECTION]
    if not references and readings == actual and errors:
        references, readings = actual, []
    if not references and len(unknown) == 1:
        references = unknown
    if len(errors) > len(readings) and (not readings or all(_is_run(column) for column in errors)):
        return Choice(references, [], errors)
    if not readings and is_sure and len(unknown) == 1:
        readings = unknown
    if not readings and called[Meaning.REFERENCE] and not unknown:
        # The pointer was brought to each mark, and the reference was read.
        readings = [column for column in called[Meaning.NOMINAL] if all(map(_is_run, references))]
    return Choice(references, readings)


def _is_run(column: Column) -> bool:
    return column.called(words.RISING, words.FALLING, words.NUMBERED_RUN)


def _which_columns(
    layout: Layout, choice: Choice, called: dict[Meaning, list[Column]], columns: list[Column]
) -> InputError:
    unlikely = (Meaning.LIMIT, Meaning.SPREAD, Meaning.UNCERTAINTY)
    likely = [column for column in columns if column in called[column.meaning] and column.meaning not in unlikely]
    likely = likely if len(likely) > 1 else columns
    missing = "the indication or the error" if choice.references else "the reference"
    answers = {
        f"if {reference} is the reference": column_flags(layout, [reference], values)
        for reference in (choice.references or [column for column in likely if column not in choice.values])[:3]
        if (values := choice.values or [column for column in likely if column != reference])
    }
    if not choice.references and not choice.values and likely[2:]:
        case = f"if {likely[0]} is the indication and the others are references"
        answers[case] = column_flags(layout, likely[1:], likely[:1])
    unknown = [column for column in likely if column not in choice.references]
    if choice.references and unknown[1:]:
        alone = {f"to judge by {column}": column_flags(layout, choice.references, [column]) for column in unknown[:8]}
        answers = alone | {"to judge them together": column_flags(layout, choice.references, unknown)}
    return question(f"has no column that is called {missing} among {listed(columns)}", answers)


def _require_one_unit(layout: Layout, choice: Choice) -> None:
    """Ask which columns to judge if headings differ in more than the run, as those of several units or states do."""
    for several in (choice.values, choice.references):
        groups: dict[str, list[Column]] = defaultdict(list)
        for column in several:
            groups[_subject(column)].append(column)
        ways = sorted(direction_in(column.heading) for column in several if not column.called(words.STATE))
        if len(groups) < 2 or (len(several) == 2 and ways == [FALLING, RISING]):
            continue
        answers = {}
        for group in groups.values():
            pairs = [pair for pair in choice.pairs if set(pair) & set(group)]
            references, values = (dict.fromkeys(side) for side in zip(*pairs, strict=True))
            answers[f"to judge by {listed(group)}"] = column_flags(layout, references, values)
        cause = f"{listed(several)} may be of different units, or of one unit in different states"
        if any(column.called(words.TAPPING) for column in several):
            cause = f"{listed(several)} were read before and after tapping, and their difference is friction"
        raise question(cause, answers | {"to judge them together": choice.flags(layout)})


def _subject(column: Column) -> str:
    """Return what a heading says beside the run. Reading 2 is a run, but Gauge 2 is another gauge."""
    name = words.NUMBERED_RUN.sub(" ", without_quoted_limit(column.name))
    numbered_unit = re.search(rf"(?:{words.INSTRUMENT.pattern})\W*\d+", name)
    for pattern in (*_OF_ONE_UNIT, words.ACTUAL if not column.called(words.STATE) else words.RUN):
        name = pattern.sub(" ", name)
    rest = re.findall(r"[^\W\d_]+|\d{3,}", re.sub(r"\d(st|nd|rd|th)\b", " ", name))
    unit = column.unit.name.casefold() if column.unit else ""
    return " ".join(word for word in rest if word not in (unit, "in")) + (numbered_unit[0] if numbered_unit else "")


def _as_stated(layout: Layout, stated: StatedColumns, called: dict[Meaning, list[Column]]) -> Choice:
    references, readings, rising, falling, errors = (
        [named_column(layout, name, text) for text in getattr(stated, name)]
        for name in ("reference", "reading", "rising", "falling", "error")
    )
    taken = [column.index for column in references + readings + rising + falling + errors]
    if len(set(taken)) < len(taken):
        raise InputError("the flags name one column twice")
    corrections = [column for column in references if column.meaning == Meaning.CORRECTION and references[1:]]
    directions = {column.index: way for way, run in ((RISING, rising), (FALLING, falling)) for column in run}
    references = [column for column in references if column not in corrections]
    choice = Choice(references, readings + rising + falling, errors, corrections, directions, named=True)
    if choice.references and choice.values:
        return choice
    # Only one side is named, so the headings must give the other, and what is left must still be explained.
    rest = {meaning: [column for column in same if column.index not in taken] for meaning, same in called.items()}
    guess = _by_headings(defaultdict(list, rest))
    if choice.references:
        choice = replace(choice, readings=guess.readings, errors=guess.errors, named=False)
    else:
        sure = [rest.get(meaning, []) for meaning in (Meaning.REFERENCE, Meaning.APPLIED, Meaning.ACTUAL)]
        rivals = sum(map(len, sure)) > 1 or any(sure) != any(guess.references == same for same in sure)
        choice = replace(choice, references=[] if rivals else guess.references)
    if not choice.references or not choice.values:
        side = "reading" if references else "reference"
        others = [column for column in layout.columns if column.index not in taken and _is_filled(layout, column)]
        answers = {f"if it is {column}": flag(side, layout, column) for column in others[:8]}
        raise question(f"nothing tells which column is the {side}", answers)
    if not choice.named:
        _require_one_unit(layout, choice)
    return choice


def named_column(layout: Layout, name: str, text: str) -> Column:
    """Return the column that the flag `name` gives as `text`. A unit in brackets after it replaces the heading's."""
    with blame(f"--{name}"):
        return layout.column_called(text, overrule=True)
