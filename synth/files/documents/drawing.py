"""This module reads [drawing]: the number and the revision under which a design is signed."""

import re

from synth.files.section import Section
from synth.model.spec import Drawing

_LONGEST = 40
"""So many characters fit a title block."""


def read_drawing(top: Section, name: str) -> Drawing:
    """Return the drawing's number and revision. The default number is the instrument's `name`, in capitals."""
    section = top.section("drawing", ("number", "revision"))
    number = re.sub(r"\W+", "-", name.upper())[:_LONGEST].strip("-")
    return Drawing(_label(section, "number", number), _label(section, "revision", Drawing.revision))


def _label(section: Section, key: str, default: str) -> str:
    if key not in section:
        return default
    if not isinstance(section.get(key), str | int):
        raise section.error(key, 'must be text in quotes, such as "1.10", so that it keeps every digit')
    label = " ".join(section.text(key).split())
    if not 0 < len(label) <= _LONGEST:
        raise section.error(key, f"must have from 1 to {_LONGEST} characters, but has {len(label)}")
    return label
