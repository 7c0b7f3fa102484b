"""This module is the workbench's only way to the disk. It reads and writes under one folder, and loses no file."""

import hashlib
import json
import os
import re
import threading
from collections.abc import Iterator
from contextlib import suppress
from itertools import count, islice
from pathlib import Path
from typing import Any

from synth.errors import InputError, blame
from synth.files.confinement import confined_to, require_inside
from synth.files.tables.sheets import read_sheets
from synth.files.text import MAX_BYTES, decode, read_bytes
from synth.report.saving.output import Changes, apply, check_targets
from synth.report.saving.record import RECORD

TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm")
_DRAFTS = ".synth-drafts"
_MOST_LISTED, _MOST_FOLDERS, _DEEPEST = 200, 500, 3


class ChangedOnDisk(Exception):
    """The file is not as the page last saw it, so saving would lose somebody's work."""


class Folder:
    def __init__(self, root: Path) -> None:
        self.root = root.resolve()
        self._writing = threading.Lock()

    def path(self, name: str, *suffixes: str) -> Path:
        """Return the path of a name in the folder, which must have one of the `suffixes` if any are given."""
        if not name.strip() or "\0" in name or len(name) > 250:
            raise InputError("is not a file's name", "file")
        path = self.root / name
        with confined_to(self.root), blame(file=name):
            require_inside(path)
        if suffixes and path.suffix.lower() not in suffixes:
            raise InputError(f"must end in {' or '.join(suffixes)}", file=name)
        return Path(os.path.normpath(path)) if ".." not in path.parts else path.resolve()

    def name(self, path: Path) -> str:
        return path.relative_to(self.root).as_posix()

    def documents(self) -> list[str]:
        """Return the TOML files, those nearest the top first."""
        names = []
        for parent, folders, files in islice(os.walk(self.root), _MOST_FOLDERS):
            is_deepest = len(Path(parent).relative_to(self.root).parts) >= _DEEPEST
            folders[:] = [] if is_deepest else sorted(folder for folder in folders if not folder.startswith("."))
            for file in files:
                with suppress(InputError):
                    names.append(self.name(self.path(self.name(Path(parent, file)), ".toml")))
        return sorted(names, key=lambda name: (name.count("/"), name))[:_MOST_LISTED]

    def free_name(self, name: str) -> str:
        return next(other for other in _numbered(name) if not os.path.lexists(self.root / other))

    def read(self, name: str) -> tuple[str, str]:
        """Return a TOML file's text and its version."""
        data = read_bytes(self.path(name, ".toml"))
        with blame(file=name):
            return decode(data), _version(data)

    def version(self, name: str) -> str:
        """Return a digest of a TOML file as it is now, or nothing if there is no such file."""
        path = self.path(name, ".toml")
        return _version(read_bytes(path)) if path.is_file() else ""

    def save(self, name: str, text: str, seen: str, anyway: bool) -> str:
        """Write over the version that was `seen`, and return the new one. Another is set aside if saved `anyway`."""
        path = self.path(name, ".toml")
        with self._writing:
            is_other = self.version(name) not in (seen, "")
            if is_other and not anyway:
                raise ChangedOnDisk
            check_targets([path], ())
            apply(Changes({path: text}, aside=[path] * is_other))
            return self.version(name)

    def keep_table(self, beside: Path, name: str, data: bytes) -> Path:
        """Write a table next to a document, if the readers can open it, under a name that overwrites nothing."""
        name = re.sub(r"[^\w. -]", "-", re.split(r"[/\\]", name)[-1])[-100:].lstrip(". ")
        with blame(file=name):
            if len(data) > MAX_BYTES:
                raise InputError(f"is larger than the limit of {MAX_BYTES // 10**6} MB")
            read_sheets(data)
        self.path(name, *TABLE_SUFFIXES)
        return self.keep(beside.with_name(name), data)

    def keep(self, path: Path, data: bytes) -> Path:
        """Write bytes under this name or a numbered one, unless a file of such a name has them already."""
        with self._writing:
            for name in _numbered(self.name(path)):
                if (self.root / name).is_symlink() or (self.root / name).is_dir():
                    continue
                target = self.path(name)
                if not target.exists():
                    target.parent.mkdir(parents=True, exist_ok=True)
                    with target.open("xb") as stream:
                        stream.write(data)
                if target.stat().st_size == len(data) and target.read_bytes() == data:
                    break
        return target

    def output(self, document: Path, suffix: str) -> Path:
        """Return the folder for a document's reports, once it is known that nothing written there can lead outside."""
        stem = re.sub(r"[^\w+-]+", "-", document.stem).strip("-") or "spec"
        folder = self.path(f"reports/{stem}{suffix}")
        self.path(self.name(folder / RECORD))
        for path in folder.rglob("*"):
            self.path(self.name(path))
        return folder

    def drafts(self) -> list[dict[str, Any]]:
        """Return the work that pages have left unsaved, the latest first."""
        drafts = []
        for path in self.path(_DRAFTS).glob("*.json"):
            with suppress(OSError, ValueError, KeyError, TypeError):
                work = self.draft(path.stem)
                variants = len(work["variants"])
                drafts.append({"id": path.stem, "file": work["file"], "variants": variants, "at": path.stat().st_mtime})
        return sorted(drafts, key=lambda draft: -draft["at"])

    def draft(self, draft_id: str) -> dict[str, Any]:
        try:
            return dict(json.loads(self._draft_path(draft_id).read_bytes()))
        except (OSError, ValueError, TypeError):
            raise InputError("this unsaved work is no longer there") from None

    def keep_draft(self, draft_id: str, work: dict[str, Any] | None) -> None:
        """Write a page's work, or with None forget it."""
        path = self._draft_path(draft_id)
        with self._writing:
            if work is None:
                path.unlink(missing_ok=True)
            else:
                apply(Changes({path: json.dumps(work)}))

    def _draft_path(self, draft_id: str) -> Path:
        if not re.fullmatch(r"[0-9a-f-]{8,40}", draft_id):
            raise InputError("is not the name of a draft", "id")
        return self.path(f"{_DRAFTS}/{draft_id}.json")


def _version(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


def _numbered(name: str) -> Iterator[str]:
    path = Path(name)
    return (path.with_stem(f"{path.stem}-{number}").as_posix() if number > 1 else name for number in count(1))
