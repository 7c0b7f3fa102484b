"""This module sets the exit status. Scripts take 0 and 1 for a verdict, so nothing else may end in either."""

import logging
import sys
import traceback
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

import typer

from synth.cli import streams
from synth.cli.terminal import complain
from synth.errors import InputError

MET, NOT_MET, BAD_INPUT, FAULT = 0, 1, 2, 3
INTERRUPTED, PIPE_CLOSED = 130, 141
"""A shell reports SIGINT and SIGPIPE by these numbers."""

_LONGEST_CAUSE = 300


class _Messages(logging.Handler):
    """This handler prints what the library logs. An error there is a fault that the run went on from."""

    faulty = False

    def emit(self, record: logging.LogRecord) -> None:
        self.faulty |= record.levelno >= logging.ERROR
        # A message that cannot be shown must not stop the files halfway into their places.
        with suppress(OSError):
            print(record.getMessage(), file=sys.stderr)


def exit_status(run: Callable[[], object]) -> int:
    messages, logger = _Messages(logging.WARNING), logging.getLogger("synth")
    logger.addHandler(messages)
    try:
        status = _own_status(run)
        streams.flush()
        return FAULT if messages.faulty and status in (MET, NOT_MET) else status
    except KeyboardInterrupt:
        return INTERRUPTED
    except BrokenPipeError:
        return PIPE_CLOSED
    except Exception as error:  # noqa: BLE001 (Python itself would exit with 1)
        bad_input = isinstance(error, InputError)
        with suppress(OSError):
            complain(str(error) if bad_input else _fault(error))
        return BAD_INPUT if bad_input else FAULT
    finally:
        logger.removeHandler(messages)
        streams.abandon_unwritable()


def _own_status(run: Callable[[], object]) -> int:
    try:
        run()
    except SystemExit as stop:
        if stop.code in (None, MET, BAD_INPUT) or isinstance(stop.__context__, typer.Exit):
            return int(stop.code or 0)
        # typer and rich exit with 1 on a closed pipe, and typer does on an EOFError too.
        cause = stop.__context__ or RuntimeError(f"a library exited with {stop.code}")
        raise cause.__cause__ or cause from None
    return MET


def _fault(error: Exception) -> str:
    place = traceback.extract_tb(error.__traceback__)[-1]
    cause = f"{type(error).__name__}: {error}".splitlines()[0][:_LONGEST_CAUSE]
    return f"synth could not finish, and gives no verdict: {cause} ({Path(place.filename).name}, line {place.lineno})"
