"""This module gives the record by which a run tells its own files from the user's: a digest of each file written, kept
in its folder.

A file is synth's own only while it has the name and the bytes that the record gives. A record that is lost or damaged
claims nothing, so it can cost a few needless copies but never a file.
"""

import hashlib
import json
import stat
from collections.abc import Mapping
from dataclasses import asdict, dataclass, fields
from pathlib import Path, PurePath

RECORD = ".synth-record.json"


@dataclass(frozen=True)
class Origin:
    """This class holds the run that wrote a file."""

    command: str
    design: str = ""
    """This is a digest of the spec, the dimensions and the tolerances. It is empty if the run settles no one design."""
    sheet: str = ""
    """This is the name of the test sheet, without its suffix."""
    readings: str = ""
    """This is a digest of the test sheet's readings."""


@dataclass(frozen=True)
class Entry:
    digest: str
    origin: Origin


def digest(text: str) -> str:
    return hashlib.sha256(text.encode(errors="replace")).hexdigest()


def holds(path: Path, expected: str) -> bool:
    """Tell whether this is a plain file with that digest.

    A link, or a file that was made read-only, is the user's doing.
    """
    try:
        mode = path.lstat().st_mode
        if not (stat.S_ISREG(mode) and mode & stat.S_IWUSR):
            return False
        with path.open("rb") as stream:
            return hashlib.file_digest(stream, "sha256").hexdigest() == expected
    except (OSError, ValueError):
        return False


def own_files(folder: Path) -> dict[str, Entry]:
    """Return the recorded files that are still as they were written, by their names within the folder."""
    return {name: entry for name, entry in _read(folder / RECORD).items() if holds(folder / name, entry.digest)}


def record_text(entries: Mapping[str, Entry]) -> str:
    return json.dumps({name: asdict(entries[name]) for name in sorted(entries)}, indent=1) + "\n"


def _origin(recorded: Mapping[str, object]) -> Origin:
    """Read an origin from the record. That of an earlier release has other keys, and names no design."""
    return Origin(**{field.name: str(recorded.get(field.name, "")) for field in fields(Origin)})


def _read(path: Path) -> dict[str, Entry]:
    try:
        listed = json.loads(path.read_bytes()) if path.is_file() else {}
        return {
            name: Entry(entry["digest"], _origin(entry["origin"]))
            for name, entry in listed.items()
            if not PurePath(name).anchor and ".." not in PurePath(name).parts
        }
    except (OSError, ValueError, TypeError, KeyError, AttributeError, RecursionError):
        return {}
