"""This module shows how far a search is, how long it may yet take, and which chain leads."""

import logging
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from synth.cli.terminal import console_for
from synth.model.text import printable

_TELLING = 0.05
"""Before this share is done, the time so far says little of the time left."""


class Outlook(logging.Handler):
    """This handler words the time left and the leading chain, of which it hears through the library's log."""

    def __init__(self, clock: Callable[[], float] = time.monotonic) -> None:
        super().__init__()
        self.clock, self.began = clock, clock()
        self.end: float | None = None
        self.leader = ""

    def emit(self, record: logging.LogRecord) -> None:
        self.leader = printable(record.getMessage())

    def reached(self, share: float) -> None:
        if share >= _TELLING:
            self.end = self.began + (self.clock() - self.began) / share

    def __str__(self) -> str:
        parts = []
        if self.end is not None:
            left = max(round(self.end - self.clock()), 1)
            parts.append(f"about {left} s left" if left < 100 else f"about {round(left / 60)} min left")
        return ", ".join(parts + [f"{self.leader} leads"] * bool(self.leader))


@contextmanager
def progress(label: str) -> Iterator[Callable[[float], None]]:
    console = console_for(stderr=True)
    if not console.is_terminal or console.legacy_windows:
        print(f"{label}...", file=sys.stderr)
        yield lambda _: None
        return

    from rich.progress import BarColumn, Progress, SpinnerColumn, TaskProgressColumn, TextColumn

    outlook, logger = Outlook(), logging.getLogger("synth.leader")
    columns = (
        SpinnerColumn(),
        label,
        BarColumn(20),
        TaskProgressColumn(),
        TextColumn("{task.fields[outlook]}", markup=False),
    )
    logger.setLevel(logging.INFO)
    logger.addHandler(outlook)
    try:
        with Progress(*columns, console=console, transient=True) as bar:
            task = bar.add_task(label, total=1, outlook=outlook)

            def advance(share: float) -> None:
                outlook.reached(share)
                bar.update(task, completed=share)

            yield advance
    finally:
        logger.removeHandler(outlook)
