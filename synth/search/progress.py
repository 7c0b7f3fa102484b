"""This module tells whoever waits how far the search is, and which chain leads."""

import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

Progress = Callable[[float], None]
"""A progress function is called with the share of the work that is done."""

_listener: ContextVar[Progress] = ContextVar("listener")


def part_of(progress: Progress, first: float, last: float) -> Progress:
    """Return the progress function of a part of the work, which runs from the share `first` to `last`."""
    return lambda share: progress(first + (last - first) * share)


@contextmanager
def listening(progress: Progress) -> Iterator[None]:
    """Pass on the progress of a batch that runs in this process. One on another core reports only when done."""
    token = _listener.set(progress)
    try:
        yield
    finally:
        _listener.reset(token)


def reached(share: float) -> None:
    _listener.get(lambda _: None)(share)


def leads(chain: str) -> None:
    logging.getLogger("synth.leader").info("%s", chain)
