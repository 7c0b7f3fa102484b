"""This module changes files on the disk all together or not at all, and never over a file that was read."""

import logging
import os
import shutil
import signal
import sys
import threading
from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass, field
from itertools import count
from pathlib import Path
from uuid import uuid4

from synth.errors import InputError
from synth.model.text import printable

if sys.platform != "win32":
    import fcntl


@dataclass
class Changes:
    files: Mapping[Path, str]
    aside: list[Path] = field(default_factory=list)
    """Whatever is at these names gets a new one first."""
    moves: Mapping[Path, Path] = field(default_factory=dict)
    removals: list[Path] = field(default_factory=list)


def check_targets(paths: Iterable[Path], inputs: Iterable[str]) -> None:
    """Refuse now what could not be written later, so that no search is wasted."""
    inputs = list(inputs)
    try:
        for path in paths:
            if path.is_dir():
                raise InputError("is a folder, where a file is to be written; choose another --out", file=str(path))
            if path.exists() and not path.is_file():
                raise InputError("is a device or a pipe, and not a file; choose another --out", file=str(path))
            if is_input(path, inputs):
                raise InputError("is an input, and would be overwritten; choose another --out", file=str(path))
            parent = next(folder for folder in path.absolute().parents if folder.exists())
            if not parent.is_dir() or not os.access(parent, os.W_OK):
                raise InputError("is not a folder that can be written to; choose another --out", file=str(parent))
    except (OSError, ValueError) as error:
        if isinstance(error, InputError):
            raise
        raise _unwritable(error) from None


def write_files(files: Mapping[Path, str], inputs: Iterable[str]) -> list[Path]:
    """Write files that are the user's from the start, and so are in no record."""
    check_targets(files, inputs)
    apply(Changes(files, aside=list(files)))
    return list(files)


def apply(changes: Changes) -> None:
    """Make all of these changes, or raise InputError and leave the files as they were.

    Every new file is drafted before any is touched, against a full disk or Ctrl-C. The renames that follow are undone
    if one of them fails, as it does on Windows for a file that another program holds open.
    """
    drafts = {path: _scratch_name(path) for path in changes.files}
    scratch, kept = list(drafts.values()), {}
    try:
        for path, text in changes.files.items():
            path.parent.mkdir(parents=True, exist_ok=True)
            drafts[path].write_text(text, encoding="utf-8", errors="replace", newline="\n")
        with _uninterrupted(), ExitStack() as undo:
            backups = []
            for path in filter(os.path.lexists, changes.aside):
                kept[path] = _set_aside(path, undo)
            for path, new in changes.moves.items():
                backups.append(_move(path, new, undo))
            for path in filter(os.path.lexists, changes.removals):
                backups.append(_scratch_name(path))
                _move(path, backups[-1], undo)
            for path, draft in drafts.items():
                backups.append(_move(draft, path, undo))
            undo.pop_all()
            scratch += backups
            for old, new in kept.items():
                message = f"warning: {old} was changed, or is not known to be synth's own; it is kept as {new}"
                logging.getLogger("synth").warning("%s", printable(message))
    except OSError as error:
        raise _unwritable(error, path) from None
    finally:
        for leftover in scratch:
            with suppress(OSError):
                leftover.unlink()


def _scratch_name(beside: Path) -> Path:
    return beside.with_name(f".{uuid4().hex}.tmp")


def _move(source: Path, target: Path, undo: ExitStack) -> Path:
    """Rename a file, and tell `undo` how to take that back. Return the name of the replaced file's copy."""
    backup, replaces = _scratch_name(target), os.path.lexists(target)
    try:
        if replaces:
            # A copy, and no rename, so that a crash leaves either the old file or the new one under its name.
            shutil.copy2(target, backup, follow_symlinks=False)
        source.replace(target)
    except OSError:
        backup.unlink(missing_ok=True)
        raise
    if replaces:
        undo.callback(backup.replace, target)
    undo.callback(target.replace, source)
    return backup


def _set_aside(path: Path, undo: ExitStack) -> Path:
    kept = _reserve_beside(path)
    try:
        path.replace(kept)
    except OSError:
        kept.unlink()
        raise
    undo.callback(kept.replace, path)
    return kept


def _reserve_beside(path: Path) -> Path:
    """Make an empty file under the first free name, which nobody else can then take."""
    numbers = count(1)
    while True:
        name = path.with_name(f"{path.stem}.kept-{next(numbers)}{path.suffix}")
        with suppress(FileExistsError):
            name.touch(exist_ok=False)
            return name


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Lock a folder.

    Runs that share a folder take turns, where the system can lock one. The folder is made if need be.
    """
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise _unwritable(error, folder) from None
    with ExitStack() as stack:
        if sys.platform != "win32":
            with suppress(OSError):
                handle = os.open(folder, os.O_RDONLY)
                stack.callback(os.close, handle)
                fcntl.flock(handle, fcntl.LOCK_EX)
        yield


def is_input(path: Path, inputs: Iterable[str]) -> bool:
    return path.exists() and any(Path(name).exists() and path.samefile(name) for name in inputs)


def _unwritable(error: Exception, path: Path | None = None) -> InputError:
    cause = f"cannot be written: {getattr(error, 'strerror', None) or error}"
    if isinstance(error, PermissionError):
        cause += "; if another program has it open, close it there and run the command again"
    return InputError(cause, file=str(path or getattr(error, "filename", None) or ""))


@contextmanager
def _uninterrupted() -> Iterator[None]:
    """Hold Ctrl-C back for the moment in which the new files replace the old."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    held = []
    previous = signal.signal(signal.SIGINT, lambda *_: held.append(True))
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, previous)
    if held:
        signal.raise_signal(signal.SIGINT)
