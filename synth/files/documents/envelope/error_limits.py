"""This module reads limits of error as data sheets state them, such as "0.5 % of reading + 0.1 % FS"."""

import re

from synth.errors import InputError, quoted
from synth.files.attachments import Attachments
from synth.files.section import Section, choose
from synth.files.values.numbers import PLUS_MINUS, read_quantity, with_plain_signs
from synth.files.values.units import PERCENT, Measure, Unit, read_measure, read_unit

_PLUS = re.compile(r"(?<=[^(])(?<!\d[eE]) ?(?:\+/-|\+|±) ?(?=[\d.,])")
_DEVIATIONS = re.compile(r"([-+]? ?[\d.,].*?)(?: ?/ ?(?=[-+]|0(?![\d.,]))| (?=-))([-+]? ?[\d.,].*)")
_CHOICE = r"(?:(?P<greater>greater|greatest|larger|largest|higher|more|max)|less|lesser|least|smaller|lower|min)"
_EITHER = (
    re.compile(rf"(?i)(?P<terms>.+?),? \(?whichever(?: is)?(?: the)? {_CHOICE}\)?\.?"),
    re.compile(rf"(?i)(?:the )?{_CHOICE}(?: of (?P<terms>.+)| ?\((?P<listed>.+)\))"),
)
_KIND_OF = {("E",): "constant", ("m",): "proportional", ("E", "m"): "zero_error"}
_PART = {"E": "is the same over the range", "m": "grows with the reading"}


def as_two_limits(section: Section) -> Section:
    """Return the [envelope] table with a limit such as E = "+0.1/-0.05 bar" under the keys lower and upper."""
    text = with_plain_signs(section.text("E", "")[:200])
    deviations = _DEVIATIONS.fullmatch(text)
    if not deviations or PLUS_MINUS.match(text) or "+/-" in text:
        return section
    _require_alone(section, "has a lower and an upper limit", "uneven")
    first, last = deviations.groups()
    with section.blame("E"):
        if any(read_quantity(end)[0] and end[0] not in "+-" for end in (first, last)):
            raise InputError(f'{quoted(text)} needs a sign on each limit, as in "+0.1/-0.05 bar"')
        first = first if read_quantity(first)[1] else f"{first} {read_quantity(last)[1]}"
        lower, upper = sorted((first, last), key=lambda end: read_measure(end).value)
    others = {key: value for key, value in section.entries.items() if key not in ("E", "kind")}
    return Section(others | {"lower": lower, "upper": upper}, section.path)


def alternatives(section: Section) -> tuple[str, list[Measure]] | None:
    """Read a limit such as E = "0.5 % rdg or 0.02 bar, whichever is greater". Return max or min, and its terms."""
    text = with_plain_signs(section.text("E", "")[:200])
    choice = next(filter(None, (pattern.fullmatch(text) for pattern in _EITHER)), None)
    if not choice:
        if re.search(r"(?i) or ±? ?[\d.,]", text):
            raise section.error("E", 'must say which applies; add ", whichever is greater" or ", whichever is less"')
        return None
    _require_alone(section, "chooses between its terms", "formula")
    listed = PLUS_MINUS.sub("", choice["terms"] or choice["listed"]).removeprefix("(").removesuffix(")")
    with section.blame("E"):
        terms = [_unambiguous(term) for term in re.split(r"(?i),? (?:or|and) |[,;] ", listed)]
        if len(terms) < 2 or min(term.number for term in terms) <= 0:
            raise InputError("must choose between two or more limits, each greater than zero")
    return "max" if choice["greater"] else "min", terms


def _require_alone(section: Section, what: str, kind: str) -> None:
    for key in section.entries:
        if key not in ("E", "on") and not (key == "kind" and _names(section.text(key), kind)):
            raise section.error(key, f"cannot be given, since {section.name('E')} {what}; leave it out")


def _unambiguous(term: str) -> Measure:
    """Read one of several terms, among which a bare percentage could be of either the reading or the span."""
    measure = read_measure(term)
    if measure.unit.name == "%" and not measure.unit.basis:
        raise InputError(
            f'{quoted(term)} is ambiguous beside another term; write "{term} of reading" or "{term} of span"'
        )
    return measure


def with_terms_sorted(section: Section, own: Unit, attachments: Attachments) -> Section:
    """Return the [envelope] table with each term of a limit under the key that its words call for, E or m."""
    for key in ("E", "m"):
        if not isinstance(section.entries.get(key), str):
            continue
        with section.blame(key):
            terms = terms_of(section.text(key), key, own)
            if list(terms) == [key]:
                continue
            _refuse_conflict(section, key, terms)
        read = " and ".join(f'{name} = "{term}"' for name, term in terms.items())
        attachments.notes.append(f"{section.name(key)} is read as {read}, where m {_PART['m']}")
        return Section({name: value for name, value in section.entries.items() if name != key} | terms, section.path)
    return section


def terms_of(text: str, key: str, own: Unit) -> dict[str, str]:
    bare = PLUS_MINUS.sub("", with_plain_signs(text[:200]))
    parts = _PLUS.split(bare[1:-1] if bare.startswith("(") and bare.endswith(")") else bare)
    if len(parts) == 1:
        unit = read_measure(text).unit
        return {_key_for(unit, own) if unit.kind == PERCENT and unit.basis else key: text}
    terms = {}
    for part in parts:
        terms[_key_for(_unambiguous(part).unit, own)] = part.strip()
    if len(terms) < len(parts):
        raise InputError(f"may add one term that {_PART['E']} and one that {_PART['m']}; add up those of one kind")
    return dict(sorted(terms.items()))


def _key_for(unit: Unit, own: Unit) -> str:
    below = unit.name.partition("/")[2]
    is_rate = bool(below) and unit.kind != own.kind and read_unit(below).kind == own.kind
    return "m" if unit.basis == "reading" or is_rate else "E"


def _refuse_conflict(section: Section, key: str, terms: dict[str, str]) -> None:
    """Refuse to move a term between the keys E and m if anything else in the table contradicts the move."""
    other = "m" if key == "E" else "E"
    conflict = f"{quoted(terms[other])} {_PART[other]}, as {other} does, while {key} {_PART[key]}"
    if other in section or list(terms) == ["E"]:
        raise InputError(f"{conflict}; give it as {other}, or write {key} as a plain percentage")
    kind = _KIND_OF[tuple(terms)]
    if "kind" in section and not _names(section.text("kind"), kind):
        raise InputError(f'{conflict}; write kind = "{kind}" or leave kind out, or write {key} as a plain percentage')


def _names(word: str, kind: str) -> bool:
    try:
        return bool(choose(word, [kind]))
    except InputError:
        return False
