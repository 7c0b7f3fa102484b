"""This module reads and edits the text that a page holds, and gives each input an identity."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from copy import deepcopy
from dataclasses import dataclass, replace
from difflib import SequenceMatcher
from functools import cached_property
from pathlib import Path
from typing import Any

import tomlkit
from tomlkit.exceptions import TOMLKitError

from synth.api.arguments import Subject, as_spec
from synth.errors import InputError
from synth.files.documents.specs import read_subject
from synth.files.edits.settings import set_key
from synth.files.section import parse_document, with_literal_paths
from synth.files.text import MAX_BYTES, decode
from synth.model.design import Design
from synth.model.spec import Spec
from synth.report.exports.design_file import document_text, entry_text
from synth.report.saving.record import digest

_COMMENTED = re.compile(r"""(?:[^#"']|"(?:\\.|[^"\\])*+"|'[^']*+')*+(#.*)""")

_latest_layout: dict[str, tomlkit.TOMLDocument] = {}
"""One change follows another, and tomlkit takes longer to parse a text than the check does to judge it."""


@dataclass(frozen=True)
class Document:
    """A document is a file's text as it is being worked on. Its stages, if it has any, are the design that is tried."""

    path: Path
    text: str

    @cached_property
    def entries(self) -> dict[str, Any]:
        data = self.text.encode(errors="replace")
        if len(data) > MAX_BYTES:
            raise InputError(f"is larger than the limit of {MAX_BYTES // 10**6} MB")
        return parse_document(data, self.path) if data.strip() else {}

    @cached_property
    def spec(self) -> Spec:
        """This is the document without its stages, as a search takes it."""
        return as_spec(self._read(self._stated))

    @cached_property
    def design(self) -> Design:
        subject = self._read(self.entries)
        if not isinstance(subject, Design):
            raise InputError("there is no design yet; rank the chains, and open a row", "stage")
        return subject

    @property
    def _stated(self) -> dict[str, Any]:
        return {key: value for key, value in self.entries.items() if key != "stage"}

    def _read(self, entries: dict[str, Any]) -> Subject:
        # The reader copies the tables that it reads into the document.
        return read_subject(deepcopy(entries), self.path, [])

    def identities(self, spec: Spec) -> tuple[str, str]:
        """Return digests of all that decides a ranking, and of all that decides a verdict. Comments do not count."""
        stated = digest(repr((str(self.path.parent), self._stated, stamps(spec.source.inputs[1:]))))
        return stated, digest(repr((stated, self.entries.get("stage"))))

    def with_keys(self, changes: Iterable[tuple[str, Any]]) -> "Document":
        """Return the document with these values, of which None removes a key. The comments and the layout stay."""
        layout = self._layout()
        for key, value in changes:
            set_key(layout, key, value, _item)
        text = layout.as_string()
        _latest_layout.clear()
        _latest_layout[text] = layout
        return replace(self, text=_with_lost_comments(self.text, text))

    def with_stages(self, stages: Sequence[Mapping[str, Any]]) -> "Document":
        """Return the document with these stages in place of its own."""
        layout = self._layout()
        layout.pop("stage", None)
        tables = document_text({"stage": list(stages)}, "").partition("\n")[2]
        return replace(self, text=_with_lost_comments(self.text, f"{layout.as_string().rstrip()}\n{tables}"))

    def _layout(self) -> tomlkit.TOMLDocument:
        if (layout := _latest_layout.pop(self.text, None)) is not None:
            return layout
        _ = self.entries  # The reader names a fault better than tomlkit does, and holds the limits of size.
        try:
            return tomlkit.parse(with_literal_paths(decode(self.text.encode(errors="replace"))))
        except TOMLKitError as error:
            raise InputError(f"cannot be changed from the form ({error}); change it as TOML") from None


def _with_lost_comments(before: str, after: str) -> str:
    """Return the text after a change, in which a line that went and had a comment stays as a comment."""
    old, new = before.split("\n"), after.split("\n")
    lost = Counter(map(_comment, old)) - Counter(map(_comment, new))
    del lost[""]
    if not lost:
        return after
    lines = []
    for tag, first, last, start, end in SequenceMatcher(None, old, new).get_opcodes():
        for line in old[first:last] if tag != "equal" else ():
            if lost[comment := _comment(line)] > 0:
                lost[comment] -= 1
                lines.append(line if line.lstrip().startswith("#") else f"# {line}")
        lines += new[start:end]
    return "\n".join(lines)


def _comment(line: str) -> str:
    match = _COMMENTED.fullmatch(line) if "#" in line else None
    return match[1].rstrip() if match else ""


def table_keys(entries: Mapping[str, Any]) -> dict[str, Any]:
    """Return the value of each key of the document's tables, by a name such as limits.arm."""
    tables = {name: table for name, table in entries.items() if isinstance(table, dict) and name != "stage"}
    return {f"{name}.{key}": value for name, table in tables.items() for key, value in table.items()}


def _item(value: Any) -> Any:
    return tomlkit.inline_table() if value == {} else tomlkit.value(value_text(value))


def value_text(value: Any) -> str:
    """Return a value as TOML writes it."""
    return entry_text(("v", value)).removeprefix("v = ")


def stamps(paths: Iterable[str | Path]) -> list[str]:
    """Return, for each file, a word that changes when the file does."""
    return [_stamp(Path(path)) for path in paths]


def _stamp(path: Path) -> str:
    with suppress(OSError):
        status = path.stat()
        return f"{status.st_mtime_ns}-{status.st_size}"
    return ""
