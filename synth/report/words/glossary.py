"""This module gives the terms of a result, each in a few plain words.

A view explains a term once, where it first appears.
"""

from collections.abc import Collection, Iterable

Legend = list[tuple[str, str]]

_MEANINGS = {
    "chain": "the stages from the input to the pointer; 'synth catalog' describes each",
    "utilisation": "the share of the allowed error used; over 1 fails",
    "as built": "the share of the allowed error that built units use, at the required yield",
    "in service": "the share used with exact dimensions, at the worst temperature, rising or falling",
    "by search": "the utilisation of the search's best design",
    "D": "the largest error",
    "x0": "where the usable range ends",
    "trimmed": "with each unit adjusted at assembly, by its first arm or by the spec's adjusters",
    "pressure angle": "between push and motion at a joint; too steep jams",
    "Cpk": "from the mean to the nearer limit, over three standard deviations",
}


def explained(term: str, text: str, known: Collection[str] = ()) -> str:
    """Return a figure with its term's meaning after it, unless the reader knows that already."""
    return text if term in known else f"{text} ({_MEANINGS[term]})"


def legend_of(headings: Iterable[str], known: Collection[str] = ()) -> Legend:
    """Return the terms among a table's headings, which may have units, and their meanings."""
    terms = {heading.partition(" (")[0] for heading in headings}.difference(known)
    return [(term, meaning) for term, meaning in _MEANINGS.items() if term in terms]


def in_a_sentence(legend: Legend) -> str:
    return " ".join(f"“{term}”: {meaning}." for term, meaning in legend)
