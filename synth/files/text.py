"""This module is the one place where a file's bytes become text."""

import codecs
import re
from pathlib import Path

from synth.errors import InputError, suggestion

MAX_BYTES = 10_000_000

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_SPACES = str.maketrans({"\ufeff": "", "\u200b": ""} | dict.fromkeys("\u00a0\u202f\u2009\u3000", " "))
_FULL_WIDTH = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}
_FENCE = re.compile(r"\A(\s*+)```\w*(\n.*\n)```\s*\Z", re.DOTALL)


def plain(text: str) -> str:
    """Return a text with ordinary spaces, and without the full-width forms of an East Asian keyboard."""
    return text if text.isascii() else text.translate(_SPACES).translate(_FULL_WIDTH)


def read_bytes(path: Path) -> bytes:
    try:
        if path.is_dir():
            raise IsADirectoryError(0, "it is a folder")
        with path.open("rb") as stream:
            data = stream.read(MAX_BYTES + 1)
    except FileNotFoundError:
        near = suggestion(path.name, [other.name for other in path.parent.glob("*.*")][:1000])
        raise InputError("no such file" + (f"; {near}" if near.endswith("?") else ""), file=str(path)) from None
    except (OSError, ValueError) as error:
        raise InputError(f"cannot be read: {getattr(error, 'strerror', error)}", file=str(path)) from None
    if len(data) > MAX_BYTES:
        raise InputError(f"is larger than the limit of {MAX_BYTES // 10**6} MB", file=str(path))
    return data


def decode(data: bytes) -> str:
    """Return text with plain spaces and line ends, from any encoding that an editor or a spreadsheet writes."""
    for encoding in _encodings(data):
        try:
            text = data.decode(encoding)
        except UnicodeError:
            continue
        if "\0" not in text.rstrip("\0"):
            text = re.sub("\r{1,2}\n|\r", "\n", text).translate(_SPACES).rstrip("\0\x1a")
            # Text copied from a README brings its code fence along.
            return _FENCE.sub(r"\1\2", text)
    raise InputError("is not a text file in UTF-8, UTF-16 or Windows-1252; save it as UTF-8")


def is_legacy(data: bytes) -> bool:
    """Return whether `decode` has to guess the code page."""
    return "cp1252" in _encodings(data) and data.decode(errors="ignore").encode() != data


def _encodings(data: bytes) -> list[str]:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return [encoding]
    start = data[:200]
    if start.count(0) > len(start) / 4:
        return ["utf-16-be" if start[0::2].count(0) > start[1::2].count(0) else "utf-16-le"]
    return ["utf-8", "cp1252"]
