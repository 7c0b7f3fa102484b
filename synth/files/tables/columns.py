"""This module chooses a table's columns of x and of the value, by their headings and only then by their units."""

import re
from collections.abc import Collection
from dataclasses import dataclass

from synth.errors import InputError
from synth.files.tables import vocabulary as words
from synth.files.tables.header import aligned, headings, is_value
from synth.files.tables.layout import Column, Layout, listed, toml_line
from synth.files.tables.limits import both_sides, other_side
from synth.files.tables.meaning import DEVIATIONS, MEASURED, Meaning
from synth.files.tables.spreadsheet import Sheet
from synth.files.tables.title import statements, title_unit
from synth.files.values.units import LENGTH, Unit, read_unit

_FIRST_ROWS = 5
_POSITIONS = (*MEASURED, Meaning.REFERENCE, Meaning.APPLIED, Meaning.NOMINAL, Meaning.QUANTITY)
_Y_NAME = re.compile(r"(limit|tolerance|error)\b", re.IGNORECASE)


@dataclass(frozen=True)
class Wanted:
    role: words.Role
    x_unit: Unit
    kinds: Collection[str]
    """The value's unit must be of one of these kinds."""

    @property
    def is_limit(self) -> bool:
        return self.role.words is words.LIMIT

    @property
    def usual_unit(self) -> str:
        return self.x_unit.name if self.is_limit else "mm" if LENGTH in self.kinds else "deg"

    def may_be_x(self, column: Column) -> bool:
        return not column.unit or column.unit.kind == self.x_unit.kind

    def may_be_value(self, column: Column) -> bool:
        return not column.unit or column.unit.kind in self.kinds


def pairs_layout(sheet: Sheet) -> Layout:
    layout = Layout(sheet, 2)
    if sheet.delimiter == " " and len(layout.body) > 1:
        numbers = (i for row in layout.body[:_FIRST_ROWS] for i, cell in enumerate(row.cells) if is_value(cell))
        layout.header = aligned(layout.header, max(numbers, default=0) + 1)
    return layout


def choose_columns(layout: Layout, wanted: Wanted, stated: list[str | int]) -> tuple[list[Column], list[Column]]:
    """Return the columns of x and of the value. Either may be several, of rising and falling readings.

    Two columns of an envelope are its lower and its upper limit.
    """
    if stated:
        x, *values = layout.find(stated)
        if wanted.is_limit and values[2:]:
            raise InputError("an envelope takes x and the limit, or x and the lower and the upper limit")
        if not wanted.may_be_x(x):
            raise InputError(f"{x} is named first, as x, but its unit does not convert to the range's")
        return [x], (wanted.is_limit and both_sides(values)) or values
    columns = layout.numeric(_FIRST_ROWS, least=2)
    if len(columns) < 2:
        raise InputError("needs two columns of numbers, under a header such as x (mm),angle (deg)")
    if len(columns) == 2:
        x, value = _in_order(layout, wanted, *columns)
        _question_pair(layout, wanted, x, value)
        return [x], [value]
    columns = [column for column in columns if column.unit or not _is_count(layout, column)] or columns
    xs = _x_columns(layout, wanted, columns)
    values = _value_columns(layout, wanted, xs[0], [column for column in columns if column not in xs])
    others = [column for column in columns if column not in (*xs, *values)]
    # An error is allowed at a nominal value, whatever a reference or a unit then read there.
    positions = (Meaning.NOMINAL, Meaning.QUANTITY) if wanted.is_limit else _POSITIONS
    rivals = [column for column in others if column.meaning in positions and _differs(layout, column, xs[0])]
    if rivals and xs[0].meaning != Meaning.REFERENCE:
        layout.doubt_columns(xs, f"x may be {listed(rivals)}", [rivals[0], *values])
    for column in others:
        layout.set_aside(column, f"neither x nor the {wanted.role.name}")
    return xs, values


def _differs(layout: Layout, column: Column, x: Column) -> bool:
    """Return whether a column holds other numbers than x does, in the same unit."""
    return (
        bool(x.unit)
        and column.unit == x.unit
        and any(row.cell(column.index) != row.cell(x.index) for row in layout.body)
    )


def singled_out(columns: list[Column], role: words.Role) -> list[Column]:
    """Return the one column whose heading marks it as the values for this `role`, or all if none stands out.

    Nominal and actual values, and least and greatest ones, come in sets, so each of them is a rival of the marked one.
    """
    marked = [column for column in columns if column.called(role.words) or is_measured(column)]
    rivals = [column for column in columns if column not in marked]
    if len(marked) != 1 or any(column.meaning in (Meaning.NOMINAL, Meaning.SIDE) for column in rivals):
        return columns
    is_named = marked[0].called(role.words) or role not in words.ROLES.values()
    return marked if (is_named and marked[0].unit) or not any(column.unit for column in rivals) else columns


def is_measured(column: Column) -> bool:
    """Return whether a column holds what was measured. Under a bare Gauge stands the number of the one used."""
    return (column.meaning in MEASURED or column.called(words.STATE)) and not words.INSTRUMENT.fullmatch(column.heading)


def is_deviation(column: Column) -> bool:
    """Return whether a column holds differences. A lone u is as often a displacement or a voltage."""
    return column.meaning in DEVIATIONS and column.name != "u"


def _is_count(layout: Layout, column: Column) -> bool:
    return layout.counts_rows(column) and not column.called(words.QUANTITY, words.TRAVEL, words.SCALE, words.LIMIT)


def _in_order(layout: Layout, wanted: Wanted, first: Column, second: Column) -> tuple[Column, Column]:
    kinds = [unit.kind if (unit := layout.unit(column)) else None for column in (first, second)]
    if kinds[0] == kinds[1]:
        swapped = _named_in_reverse(layout, wanted, first, second)
    elif kinds[0] is None:
        swapped = first.called(wanted.role.words) and second.called(words.QUANTITY) and wanted.may_be_x(second)
    else:
        swapped = kinds[0] in wanted.kinds and kinds[1] == wanted.x_unit.kind
        swapped |= kinds[1] is None and first.called(wanted.role.words) and second.called(words.QUANTITY)
    x, value = (second, first) if swapped else (first, second)
    if not wanted.may_be_x(x):
        raise InputError(f"the first column's unit does not convert to the range's ({wanted.x_unit.name or 'none'})")
    return x, value


def _named_in_reverse(layout: Layout, wanted: Wanted, first: Column, second: Column) -> bool:
    """Return whether the headings put the value before x, for two columns whose units cannot tell them apart."""
    if wanted.is_limit and first.called(words.LIMIT) and not second.called(words.LIMIT):
        return not words.X.match(first.heading)
    pairs = [(row.cell(first.index), row.cell(second.index)) for row in headings(layout.header)]
    return any(not words.X.match(one) and (words.X.match(other) or _Y_NAME.match(one)) for one, other in pairs)


def _question_pair(layout: Layout, wanted: Wanted, x: Column, value: Column) -> None:
    """Refuse or flag a table of two columns whose headings suggest that it holds something else."""
    if is_deviation(value) and not wanted.is_limit and not value.called(wanted.role.words):
        raise _ask(layout, f"{value} is called a deviation, not the {wanted.role.name}", x, [value])
    if wanted.is_limit and _restates(value, x):
        raise _ask(layout, f"{value} is x again, not a limit", x, [value])
    if _is_something_else(wanted, value, x):
        layout.doubt_columns([value], f"it is not called the {wanted.role.name}", [x, value])
    if not x.unit and words.COUNT.fullmatch(x.heading):
        layout.doubt_columns([x], "it may count the rows, and not be x", [x, value])


def _x_columns(layout: Layout, wanted: Wanted, columns: list[Column]) -> list[Column]:
    possible = [column for column in columns if wanted.may_be_x(column) and column.meaning != Meaning.LIMIT]
    possible = [column for column in possible if not is_deviation(column)]
    with_unit, bare = [column for column in possible if column.unit], [column for column in possible if not column.unit]
    named = [column for column in bare if column.called(words.QUANTITY)]
    if named and all(column.called(wanted.role.words) or column.meaning in MEASURED for column in with_unit):
        return named[:1]
    if with_unit:
        first = next((column for column in with_unit if words.X.match(column.heading)), with_unit[0])
        return with_unit if _are_runs(with_unit) else [first]
    bare = [column for column in bare if not column.called(wanted.role.words, words.RISING, words.FALLING)]
    if len(bare) != 1:
        x = (bare or columns)[0]
        cause = f"has {len(layout.numeric(_FIRST_ROWS))} columns of numbers, and no name or unit tells which is x"
        raise _ask(layout, cause, x, [column for column in columns if column != x] or columns)
    return bare


def _value_columns(layout: Layout, wanted: Wanted, x: Column, columns: list[Column]) -> list[Column]:
    role = wanted.role
    if len(columns) == 1 and wanted.may_be_value(columns[0]):
        _question_pair(layout, wanted, x, columns[0])
        return columns
    likely = [column for column in columns if wanted.may_be_value(column) and not _is_something_else(wanted, column, x)]
    if not likely:
        raise _ask(layout, f"has no column that is called the {role.name}", x, columns or [x])
    if wanted.is_limit:
        if any(column.meaning == Meaning.LIMIT for column in likely):
            likely = [column for column in likely if column.called(words.LIMIT, words.SIDE)]
        if len(likely) == 2 and (upper := _upper_of_opposites(layout, *likely)):
            return [upper]
        if sides := both_sides(likely):
            return sides
    else:
        runs = [column for column in likely if column.called(words.RISING, words.FALLING)]
        if _are_runs(runs) and all(
            column in runs or column.meaning == Meaning.MEAN for column in likely if column.unit
        ):
            return runs
    chosen = singled_out(likely, role)
    if chosen[1:]:
        if wanted.is_limit and (fault := other_side(layout, x, chosen[0])):
            raise InputError(f"has several columns of limits: {fault}")
        # The line that is shown gets pasted, so it names the travel as it was measured.
        offered = sorted(chosen, key=lambda column: role.words is words.TRAVEL and column.meaning == Meaning.NOMINAL)
        raise _ask(layout, f"has several columns that may be the {role.name}: {listed(chosen)}", x, offered)
    return chosen


def _is_something_else(wanted: Wanted, column: Column, x: Column) -> bool:
    is_bound = column.meaning == Meaning.LIMIT or is_deviation(column)
    if wanted.is_limit:
        others = (words.QUANTITY, words.NOMINAL, words.ACTUAL, words.INDICATION, words.TRAVEL, words.SCALE)
        return not is_bound and (column.called(*others) or column.meaning == Meaning.RUN or _restates(column, x))
    return is_bound or ((column.called(words.AMBIENT) or _restates(column, x)) and not column.called(wanted.role.words))


def _restates(column: Column, x: Column) -> bool:
    """Return whether a column is x again, in another unit."""
    return bool(x.name and column.name == x.name and x.unit and column.unit and column.unit.kind == x.unit.kind)


def _are_runs(columns: list[Column]) -> bool:
    """Return whether the columns hold as many rising as falling runs of one quantity."""
    rising = sum(column.called(words.RISING) for column in columns)
    falling = sum(column.called(words.FALLING) for column in columns)
    kinds = {column.unit.kind for column in columns if column.unit}
    return 0 < rising == falling == len(columns) / 2 and len(kinds) <= 1


def _upper_of_opposites(layout: Layout, first: Column, second: Column) -> Column | None:
    """Return the upper of two columns of limits that differ only in sign, or else None."""
    for lower, upper in ((first, second), (second, first)):
        pairs = [(row.cell(lower.index), row.cell(upper.index)) for row in layout.body]
        opposite = all(low.replace("−", "-") == "-" + high.lstrip("+") for low, high in pairs if is_value(low))
        if opposite and lower.unit == upper.unit:
            return upper
    return None


def _ask(layout: Layout, cause: str, x: Column, values: list[Column]) -> InputError:
    beside = next((column.unit for column in values if column.unit and column.called(words.NOMINAL)), None)
    unit = f" ({beside.name})" if beside and not values[0].unit else ""
    line = toml_line("columns", [layout.label(x), layout.label(values[0]) + unit])
    return InputError(f"{cause}; name the two to read, x first, as in {line}")


def pair_units(layout: Layout, wanted: Wanted, xs: list[Column], values: list[Column]) -> tuple[Unit, Unit]:
    """Return the units of x and of the value, from the header or else the title.

    An x with none is in the range's unit.
    """
    x_unit, unit = (next(filter(None, [*map(layout.unit, columns)]), None) for columns in (xs, values))
    if not x_unit:
        x_unit = title_unit(layout, xs[0], [wanted.x_unit.kind], words.X, guess=False)
        others = {stated_unit for _, stated_unit in statements(layout) if stated_unit.kind == wanted.x_unit.kind} - {
            wanted.x_unit
        }
        if others and not x_unit and (unit or wanted.x_unit.kind not in wanted.kinds):
            layout.doubt(
                "title-unit", f"{xs[0]} is read in {wanted.x_unit.name}, but the title names {others.pop().name}"
            )
    unit = unit or title_unit(layout, values[0], wanted.kinds, wanted.role.words)
    return x_unit or wanted.x_unit, unit or read_unit("")
