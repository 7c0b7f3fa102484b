"""This module reads a study's [define]: named sub-formulas, which other formulas use as if written out in brackets."""

import keyword
import re
from collections.abc import Iterable
from graphlib import CycleError, TopologicalSorter

from synth.files.section import Section
from synth.formula.expression import Node, variable, variables, walk
from synth.formula.parsing import CONSTANTS, FUNCTIONS, MAX_LENGTH, MAX_LEVELS, parse

MAX_DEFINITIONS = 200
MAX_TERMS = 100_000
"""A formula may have this many terms once every use of a definition is written out."""


def require_name(section: Section, name: str) -> None:
    if not re.fullmatch(r"[^\W\d_]\w{0,39}", name) or keyword.iskeyword(name):
        raise section.error(name, "cannot be in a formula; use letters, digits and _, and no word such as 'in'")


class Definitions:
    """This holds a study's definitions.

    Its `formulas` use only the variables, and each follows those that it depends on.
    """

    def __init__(self, section: Section, variable_names: Iterable[str]) -> None:
        self.section = section
        self._variables = {name: variable(name) for name in variable_names}
        if len(section.entries) > MAX_DEFINITIONS:
            raise section.error("", f"has {len(section.entries):,} formulas; the limit is {MAX_DEFINITIONS}")
        for name in section.entries:
            self._require_free(name)
        self._uses = {name: self._named_in(section, name) for name in section.entries}
        self._used: set[str] = set()
        self.formulas: dict[str, Node] = {}
        levels: dict[str, int] = {}
        for name in self._in_order():
            levels[name] = 1 + max((levels[used_name] for used_name in self._uses[name]), default=0)
            if levels[name] > MAX_LEVELS:
                raise section.error(name, f"is nested too deeply in other names; the limit is {MAX_LEVELS} levels")
            self.formulas[name] = self._written_out(section, name)

    def read(self, section: Section, key: str, *more_names: str) -> Node:
        """Return the formula under a key, with any definitions that it uses written out."""
        self._used.update(self._named_in(section, key, *more_names))
        return self._written_out(section, key, *more_names)

    def notes(self) -> list[str]:
        """Return a note on each definition that no formula read so far depends on."""
        used = set(self._used)
        for name in reversed(self.formulas):
            if name in used:
                used.update(self._uses[name])
        return [f"{self.section.name(name)}: is not used by the model." for name in self._uses if name not in used]

    def _require_free(self, name: str) -> None:
        require_name(self.section, name)
        owners = {
            "a variable": name in self._variables,
            "a function": name in FUNCTIONS or name == "ln",
            "a constant": name in CONSTANTS or name.lower() == "pi",
            "the model's result": name == "output",
        }
        for owner, clashes in owners.items():
            if clashes:
                raise self.section.error(name, f"is already the name of {owner}; choose another")

    def _named_in(self, section: Section, key: str, *more_names: str) -> list[str]:
        names = self._variables | {name: variable(name) for name in (*more_names, *self.section.entries)}
        with section.blame(key):
            return [name for name in variables(parse(section.text(key), names)) if name in self.section]

    def _in_order(self) -> list[str]:
        try:
            return list(TopologicalSorter(self._uses).static_order())
        except CycleError as error:
            circle = error.args[1][::-1]
            shown = circle if len(circle) <= 8 else [*circle[:6], "…", circle[-1]]
            raise self.section.error(circle[0], f"is defined by itself: {' → '.join(shown)}") from None

    def _written_out(self, section: Section, key: str, *more_names: str) -> Node:
        uses = self._named_in(section, key, *more_names)
        # A name that cancels, as in 0*a, may not have been read yet.
        names = self._variables | {name: variable(name) for name in (*more_names, *self.section.entries)}
        with section.blame(key):
            formula = parse(section.text(key), names | self.formulas)
        if uses and _is_too_large(formula):
            limits = f"{MAX_TERMS:,} terms, of which {MAX_LENGTH:,} may differ"
            raise section.error(key, f"is too large once its names are written out; the limit is {limits}")
        return formula


def _is_too_large(formula: Node) -> bool:
    terms: dict[Node, int] = {}
    for node in walk([formula]):
        terms[node] = 1 + sum(terms[arg] for arg in node.args)
    return terms[formula] > MAX_TERMS or len(terms) > MAX_LENGTH
