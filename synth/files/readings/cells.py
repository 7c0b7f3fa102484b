"""This module finds the numbers in a test sheet's cells, as people write them at the bench."""

import re
from decimal import Decimal
from functools import lru_cache

from synth.files.tables.header import LONGEST_HEADING, is_number, is_value, unit_or_none
from synth.files.tables.spreadsheet import Row
from synth.formula.expression import Array

NOT_TAKEN = re.compile(r"(?i)[-–—/]*|n\.?/?a\.?")
"""This matches a cell in which no reading was entered."""
_REMARK = re.compile(r" ?(?:[(\[]([^\d()\[\]]*)[)\]]|[*†‡!?]+)$")
_ROUGHLY = re.compile(r"(?i)^(?:[~≈]|ca\.|approx\.?) ?")
_WORDS_AFTER = re.compile(r"([-+−]?\d+[.,]\d+) ([^\W\d_]{3,}(?: [^\W\d_]+)*)")
_BETWEEN = re.compile(r"[/;]|(?<=\d) (?=[-+]?\d+[.,]\d)")
_FRACTION = re.compile(r"[1-9]\d* ?/ ?[1-9]\d*")


@lru_cache(maxsize=2**16)
def numbers_in(cell: str) -> tuple[str, ...]:
    """Return a cell's number, or each of several, without a remark such as (T). Other text gives none."""
    if is_value(cell):
        return (cell,)
    if len(cell) > LONGEST_HEADING or _FRACTION.fullmatch(cell):
        return ()
    parts = tuple(_without_remark(part.strip()) for part in _BETWEEN.split(cell))
    return parts if all(map(is_number, parts)) else ()


def _without_remark(text: str) -> str:
    text = _ROUGHLY.sub("", text)
    if (worded := _WORDS_AFTER.fullmatch(text)) and not any(map(unit_or_none, [worded[2], *worded[2].split()])):
        return worded[1]
    remark = _REMARK.search(text)
    if not remark or (len(remark[1] or "") > 1 and unit_or_none(remark[1])):
        return text
    return text[: remark.start()]


def has_digit(text: str) -> bool:
    return any(map(str.isdigit, text))


def count_numbers(row: Row) -> int:
    """Return how many of a row's cells hold numbers."""
    return sum(bool(numbers_in(cell)) for cell in row.cells if cell)


def words_of(row: Row) -> str:
    """Return the text of the cells that hold no numbers."""
    return " ".join(cell for cell in row.cells if cell and not numbers_in(cell))[:LONGEST_HEADING]


def last_place(numbers: Array) -> float:
    """Return the finest decimal place that any of the numbers needs."""
    exponents = (Decimal(f"{number:.12g}").as_tuple().exponent for number in set(numbers))
    return 10.0 ** min((exponent for exponent in exponents if isinstance(exponent, int)), default=0)
