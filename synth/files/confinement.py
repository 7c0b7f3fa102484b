"""This module keeps the files that a spec names inside one folder, for a caller that asks for that."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path

from synth.errors import InputError

_folder: ContextVar[Path | None] = ContextVar("folder", default=None)


@contextmanager
def confined_to(folder: Path) -> Iterator[None]:
    token = _folder.set(folder.resolve())
    try:
        yield
    finally:
        _folder.reset(token)


def require_inside(path: Path) -> None:
    """Refuse a path that leads out of the folder, by its name or through a link, whether or not it exists."""
    if (folder := _folder.get()) is None:
        return
    # The name is tested first, since on Windows merely following a path can reach another machine.
    named = Path(os.path.abspath(path))  # noqa: PTH100 (resolve would follow it)
    if not named.is_relative_to(folder) or not Path(os.path.realpath(path)).is_relative_to(folder):
        raise InputError("is outside the folder in which the workbench was started; copy it into that folder")
    if os.path.exists(path) and not (path.is_file() or path.is_dir()):  # noqa: PTH110 (Path's raises on a long name)
        raise InputError("is a device or a pipe, and not a file")
