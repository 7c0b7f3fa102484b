"""This module copes with a console that lacks the field's symbols, and with a pipe that has closed."""

import codecs
import io
import os
import sys
import unicodedata
from contextlib import suppress

_SPELLINGS = {
    **{"µ": "u", "μ": "u", "°": " deg", "±": "+/-", "‰": " permille", "Ω": "ohm", "Ø": "dia "},
    **{"−": "-", "–": "-", "—": "-", "·": "*", "×": "x", "≤": "<=", "≥": ">=", "≈": "~", "∞": "inf", "√": "sqrt"},
    **{"α": "alpha", "β": "beta", "γ": "gamma", "θ": "theta", "π": "pi", "σ": "sigma", "φ": "phi", "Δ": "delta "},
    **{"²": "^2", "³": "^3", "′": "'", "″": '"'},
}


def prepare() -> None:
    codecs.register_error("synth-spell", _spell)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="synth-spell")


def _spell(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    return "".join(map(_in_ascii, error.object[error.start : error.end])), error.end


def _in_ascii(letter: str) -> str:
    plain = "".join(_SPELLINGS.get(part, part) for part in unicodedata.normalize("NFKD", letter))
    return _SPELLINGS.get(letter) or plain.encode("ascii", "ignore").decode() or "?"


def flush() -> None:
    """Flush both streams, to raise now the error that Python would otherwise meet only as it exits."""
    for stream in (sys.stdout, sys.stderr):
        if stream:
            stream.flush()


def abandon_unwritable() -> None:
    """Discard the output of a broken stream, or Python would complain as it exits and change the exit status."""
    for stream in filter(None, (sys.stdout, sys.stderr)):
        try:
            stream.flush()
        except OSError:
            with suppress(OSError):
                os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
