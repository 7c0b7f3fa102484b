"""This module tells what becomes of the files that earlier runs left in an output folder.

A run removes its own command's earlier output and the drawings of any other design, and nothing else. Even these go
only while the record shows them to be synth's own and unchanged. Any other file that is in the way is renamed, and so
is the record of another test.
"""

import logging
import os
import re
from collections.abc import Collection, Mapping, Sequence
from itertools import count
from pathlib import Path

from synth.model.text import printable
from synth.report.exports.design_file import MARK
from synth.report.saving.output import Changes, apply, check_targets, is_input, locked
from synth.report.saving.record import RECORD, Entry, Origin, digest, holds, own_files, record_text

PAGE, DRAWING, DIAL, GRADUATION = "report.html", "mechanism.dxf", "dial.svg", "graduation.csv"

_DRAWINGS = (DRAWING, DIAL, GRADUATION)
"""Parts are made from these, so none may stay beside another design."""
_SIGNS = (MARK.removeprefix("# "), "variable,tolerance,unit,grade,held,", ",nominal (")
"""The head of a file that began as synth's holds one of these: the mark, or the header of tolerances.csv or
band.csv.
"""


def save_run(
    folder: Path, texts: Mapping[str, str], origin: Origin, inputs: Sequence[str], usual: Collection[str] = ()
) -> list[Path]:
    """Write a command's files. `usual` are names at which a reader looks for this run's output, if there is any."""
    check_targets([folder / name for name in (*texts, RECORD)], inputs)
    with locked(folder):
        own = own_files(folder)
        earlier = {name: entry for name, entry in own.items() if not is_input(folder / name, inputs)}
        records = {name: entry for name, entry in earlier.items() if _is_of_another_test(entry.origin, origin)}
        outdated = [
            name for name, entry in earlier.items() if name not in records and _is_outdated(name, entry.origin, origin)
        ]
        renamed = _records_renamed(folder, records, [*texts, *usual, PAGE])
        if PAGE in earlier and PAGE not in (*outdated, *records):
            renamed[PAGE] = f"report-{_word(earlier[PAGE].origin.command)}.html"
        kept = {renamed.get(name, name): entry for name, entry in own.items() if name not in outdated}
        unknown = [name for name in (*usual, PAGE, DRAWING, DIAL) if name not in own and name not in texts]
        changes = _writing(folder, texts, origin, own, kept)
        changes.aside += [folder / name for name in renamed.values() if name not in own or name in records]
        changes.aside += [folder / name for name in unknown if _looks_like_output(folder / name, inputs)]
        changes.moves = {folder / old: folder / new for old, new in renamed.items()}
        changes.removals = [folder / name for name in outdated if name not in (*texts, *renamed.values())]
        apply(changes)
    for old, new in changes.moves.items():
        logging.getLogger("synth").warning("%s", printable(f"note: the earlier {old} is now {new}"))
    return [folder / name for name in texts]


def save_file(path: Path, text: str, inputs: Sequence[str]) -> Path:
    """Write one file under a name of the user's choice, and leave the rest of its folder alone."""
    folder = path.parent
    check_targets([path, folder / RECORD], inputs)
    with locked(folder):
        own = own_files(folder)
        apply(_writing(folder, {path.name: text}, Origin("save"), own, own))
    return path


def _writing(
    folder: Path, texts: Mapping[str, str], origin: Origin, own: Collection[str], kept: Mapping[str, Entry]
) -> Changes:
    """Return the new files and their record, with whatever is in their way set aside unless it has the very
    same bytes.
    """
    entries = {name: Entry(digest(text), origin) for name, text in texts.items()}
    foreign = [name for name, entry in entries.items() if name not in own and not holds(folder / name, entry.digest)]
    files = {**texts, RECORD: record_text({**kept, **entries})}
    return Changes({folder / name: text for name, text in files.items()}, [folder / name for name in foreign])


def _is_of_another_test(earlier: Origin, latest: Origin) -> bool:
    """Tell whether a file is a test record, which gets signed, and which the latest run does not make afresh."""
    return earlier.command == "calibrate" and (latest.command != "calibrate" or earlier.readings != latest.readings)


def _records_renamed(folder: Path, records: Mapping[str, Entry], wanted: Collection[str]) -> dict[str, str]:
    """Return a free name, after its test sheet, for each test record whose name is `wanted`."""
    renamed: dict[str, str] = {}
    for name in filter(wanted.__contains__, records):
        suffix = Path(name).suffix
        stem = f"{name.removesuffix(suffix)}-{file_word(records[name].origin.sheet) or 'earlier'}"
        names = (f"{stem}{f'-{number}' * (number > 1)}{suffix}" for number in count(1))
        taken = {other.casefold() for other in (*wanted, *renamed.values())}
        renamed[name] = next(new for new in names if new.casefold() not in taken and not os.path.lexists(folder / new))
    return renamed


def file_word(text: str) -> str:
    """Return a user's label as a part of a file name that any system takes."""
    return re.sub(r"\W+", "-", text).strip("-")[:30]


def _is_outdated(name: str, earlier: Origin, latest: Origin) -> bool:
    """Say whether the latest run removes this file of synth's own."""
    if name in _DRAWINGS:
        return latest.design not in ("", earlier.design)
    # The design files of several chains are collected in one folder.
    is_collected = earlier.command == "design" and name.endswith(".toml")
    return earlier.command == latest.command and not is_collected


def _looks_like_output(path: Path, inputs: Sequence[str]) -> bool:
    """Tell whether a file seems to be one that synth wrote.

    An edited file, or one that is in no record, may be taken for this run's but must not be removed.
    """
    try:
        if not path.is_file() or is_input(path, inputs):
            return False
        with path.open("rb") as stream:
            head = stream.read(100)
    except OSError:
        return False
    return any(sign.encode() in head for sign in _SIGNS)


def _word(command: str) -> str:
    """Return a recorded command as a plain word, since a damaged record must not be able to name a path."""
    return command if command.isalpha() else "earlier"
