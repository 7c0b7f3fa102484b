"""This module reads TOML files, and their tables key by key, so that every mistake is named."""

import re
import tomllib
from collections.abc import Iterable
from contextlib import AbstractContextManager
from pathlib import Path
from typing import Any, TypeVar

from synth.errors import InputError, blame, quoted, suggestion
from synth.files.text import decode, is_legacy, plain, read_bytes
from synth.files.values.callouts import split_tolerance
from synth.files.values.numbers import PLUS_MINUS
from synth.files.values.ranges import range_ends, signed_end
from synth.files.values.units import NUMBER, PERCENT, Measure, read_measure

FORMAT = 1
# The parser's time and memory grow with the square of a dotted key's length.
_LONG_KEY = re.compile(r"(?m)(?:^|[{,])[ \t\[]*+(?:[\w\"' \t-]++\.){50}")
# Beside any other key, ± says nothing new. Beside these it would mean twice the number.
_TOTALS = ("swing", "travel")

_PATHS = re.compile(r'\b(?:table|mechanisms)[ \t]*+=[ \t]*+\[?(?:[ \t]*+"[^"\n]{1,1000}+",?){1,50}+')
_LONE_BACKSLASH = re.compile(r"(\\\\|\\u[0-9a-fA-F]{4}|\\U[0-9a-fA-F]{8})|\\")

_Word = TypeVar("_Word", bound=str)


def read_document(path: Path) -> dict[str, Any]:
    with blame(file=str(path)):
        return parse_document(read_bytes(path), path)


def parse_document(data: bytes, path: Path) -> dict[str, Any]:
    """Return the document in these bytes. An error names `path` as their file."""
    try:
        text = decode(data)
        if not text.strip():
            raise InputError("is empty")
        if _LONG_KEY.search(text):
            raise RecursionError
        document = tomllib.loads(with_literal_paths(text))
    except InputError as error:
        raise error.at(file=str(path)) from None
    except tomllib.TOMLDecodeError as error:
        raise _syntax_error(str(error), text.split("\n"), is_legacy(data)).at(file=str(path)) from None
    except (RecursionError, ValueError):
        raise InputError("is nested too deeply, or holds a number too long to read", file=str(path)) from None
    version = document.get("format", FORMAT)
    if str(version) not in (str(FORMAT), f"{FORMAT}.0"):
        raise InputError(f"this version of synth reads format {FORMAT}, not {quoted(version)}", "format", str(path))
    return document


def with_literal_paths(text: str) -> str:
    return _PATHS.sub(_literal_paths, text)


def _literal_paths(match: re.Match[str]) -> str:
    """Return a matched Windows path with its lone backslashes doubled, so that TOML does not take them for escapes."""
    return _LONE_BACKSLASH.sub(lambda backslash: backslash[1] or "\\\\", match[0])


def _syntax_error(message: str, lines: list[str], legacy: bool) -> InputError:
    cause, _, place = message.partition(" (at ")
    match = re.match(r"line (\d+)", place)
    number = int(match[1]) if match else max((i for i, line in enumerate(lines, 1) if line.strip()), default=1)
    line = lines[number - 1].strip()[:200]
    hint = ""
    if legacy and not line.isascii():
        hint = "; the file is not in UTF-8, so its letters may be misread: save it as UTF-8"
    if re.search("=\\s*\\[?[“”„‘’]", line):
        hint = '; use straight quotes (")'
    elif line.startswith("[") and "stage" in line:
        hint = "; begin each stage with [[stage]]"
    elif "\\" in line and not hint:
        hint = "; write a path with / or in single quotes"
    elif re.search(r"=\s*\[?\s*[-+−±]?\d[\d.]*(,\d+|\s*[^\d\s.,\]#])|=\s*[a-zA-Z]", line):
        hint = '; put a word, or a number with a unit or a decimal comma, in quotes: "2 mm"'
    return InputError(f"not valid TOML ({cause[:100].lower()}) in {quoted(line)}{hint}", f"line {number}")


class Section:
    """This reads one table of a document, and names the key in each error."""

    def __init__(self, entries: Any, path: str = "", keys: Iterable[str] | None = None) -> None:
        if not isinstance(entries, dict):
            raise InputError(f"must be a table of keys and values, not {quoted(entries)}", path)
        self.entries: dict[str, Any] = entries
        self.path = path
        if keys is not None:
            self.allow(keys)

    def __contains__(self, key: str) -> bool:
        return key in self.entries

    def __bool__(self) -> bool:
        return bool(self.entries)

    def name(self, key: str) -> str:
        return ".".join(part for part in (self.path, key[:60]) if part)

    def error(self, key: str, cause: str) -> InputError:
        return InputError(cause, self.name(key))

    def blame(self, key: str) -> AbstractContextManager[None]:
        return blame(self.name(key))

    def allow(self, keys: Iterable[str], cause: str = "unknown key") -> None:
        known = list(keys)
        for key in self.entries:
            if key not in known:
                raise self.error(key, f"{cause}; {suggestion(key, known)}")

    def at_most_one(self, *keys: str) -> None:
        given = [key for key in keys if key in self]
        if len(given) > 1:
            raise self.error(given[1], f"cannot be given together with {self.name(given[0])}; keep one")

    def get(self, key: str, default: Any = None) -> Any:
        """Return a key's raw value. A key with no default is required."""
        if key not in self and default is None:
            raise self.error(key, "is missing")
        return self.entries.get(key, default)

    def section(self, key: str, keys: Iterable[str] | None = None) -> "Section":
        return Section(self.get(key, {}), self.name(key), keys)

    def sections(self, key: str) -> list["Section"]:
        """Return the tables of an array, which messages count from 1."""
        return [Section(entry, f"{self.name(key)}[{i}]") for i, entry in enumerate(self.items(key), 1)]

    def items(self, key: str) -> list[Any]:
        """Return a key's list. A single value counts as a list of one."""
        value = self.get(key, [])
        return value if isinstance(value, list) else [value]

    def text(self, key: str, default: str | None = None) -> str:
        with self.blame(key):
            return as_text(self.get(key, default))

    def texts(self, key: str) -> list[str]:
        with self.blame(key):
            return [as_text(item) for item in self.items(key)]

    def word(self, key: str, options: Iterable[_Word], default: _Word | None = None) -> _Word:
        with self.blame(key):
            return choose(self.text(key, default), options)

    def flag(self, key: str) -> bool:
        value = str(self.get(key, False)).strip().lower()
        if value not in ("true", "false", "yes", "no"):
            raise self.error(key, f"must be true or false, not {quoted(self.get(key))}")
        return value in ("true", "yes")

    def whole(self, key: str, default: int | None = None) -> int:
        text = self.text(key, None if default is None else str(default)).replace("−", "-")
        if not re.fullmatch(r"[-+]?\d{1,19}(\.0*)?", text):
            raise self.error(key, f"must be a whole number, not {quoted(self.get(key))}")
        return int(text.partition(".")[0])

    def measure(self, key: str, *kinds: str, default: str | None = None) -> Measure:
        with self.blame(key):
            size, band = split_tolerance(self.get(key, default))
            if band is not None:
                raise InputError(f"takes one value, with no tolerance, such as {quoted(size)}")
            measure = read_measure(size, kinds)
            if key in _TOTALS and PLUS_MINUS.match(str(self.get(key, default))):
                whole = Measure(2 * measure.number, measure.unit)
                raise InputError(f'is the motion over the whole range; for ±{measure}, write "{whole}"')
            return measure.of_kind(*kinds) if kinds else measure

    def positive(self, key: str, *kinds: str, default: str | None = None, or_zero: bool = False) -> Measure:
        measure = self.measure(key, *kinds, default=default)
        if measure.number < 0 or (measure.number == 0 and not or_zero):
            raise self.error(key, f"must {'not be negative' if or_zero else 'be greater than zero'}, but is {measure}")
        return measure

    def share(self, key: str, default: str | None = None) -> float:
        """Return a fraction strictly between 0 and 1, written as a plain number or in percent."""
        measure = self.measure(key, NUMBER, PERCENT, default=default)
        if not 0 < measure.value < 1:
            raise self.error(key, f'must lie strictly between 0 and 1, or "0 %" and "100 %", but is {measure}')
        return measure.value

    def ends(self, key: str) -> list[Any]:
        """Return the two values of a list or a range, as they are written."""
        value = self.get(key)
        with self.blame(key):
            ends = range_ends(value) if isinstance(value, str) else value
            if not isinstance(ends, list) or len(ends) != 2 or any(PLUS_MINUS.match(str(end)) for end in ends):
                raise InputError(
                    f'must be two values, such as ["2 mm", "100 mm"] or "2 to 100 mm", not {quoted(value)}'
                )
            return [signed_end(end) if isinstance(end, str) else end for end in ends]

    def pair(self, key: str, *kinds: str) -> tuple[Measure, Measure]:
        with self.blame(key):
            first, second = (read_measure(end, kinds) for end in self.ends(key))
            if kinds:
                first, second = first.of_kind(*kinds), second.of_kind(*kinds)
        return first, second

    def refuse_plus_minus(self, *keys: str) -> None:
        """Refuse ± before the value of any of these keys, each of which is one place or size, and no band."""
        for key in keys:
            if isinstance(written := self.entries.get(key), str) and PLUS_MINUS.match(plain(written)):
                raise self.error(key, f"must be one value with one sign, but {quoted(written)} is a band about zero")

    def interval(self, key: str, *kinds: str) -> tuple[float, float]:
        low, high = self.pair(key, *kinds)
        if low.value > high.value:
            raise self.error(key, f"the least value, {low}, is above the greatest, {high}")
        return low.value, high.value


def as_text(value: object) -> str:
    if isinstance(value, bool) or not isinstance(value, str | int | float):
        raise InputError(f"must be text in quotes, not {quoted(value)}")
    return str(value).strip()


def choose(word: str, options: Iterable[_Word]) -> _Word:
    """Return the option that a word names, whatever its capitals and hyphens."""
    by_letters = {re.sub(r"[-_\s]", "", option.lower()): option for option in options}
    letters = re.sub(r"[-_\s]", "", plain(word).lower())
    if letters not in by_letters:
        raise InputError(f"unknown name {quoted(word)}; {suggestion(word, by_letters.values())}")
    return by_letters[letters]
