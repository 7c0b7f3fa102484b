"""Keeps a user's text from acting as anything but text."""

import re
import shlex

_BARE_WORD = re.compile(r"[\w./:+-]+")
_LIVE_IN_DOUBLE_QUOTES = re.compile(r'[$`"!“”„]|\\\\|\\$')


def printable(text: str) -> str:
    """Return the text, with whatever could command a terminal spelled out."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)


def shell_word(argument: object) -> str:
    """Quote one argument of a suggested command, so that cmd.exe, PowerShell and sh all take it.

    Double quotes are the only ones that the three share. No spelling of a text with ``$`` or the like suits them all,
    so that gets the single quotes of sh and PowerShell.
    """
    text = str(argument)
    if _BARE_WORD.fullmatch(text):
        return text
    return shlex.quote(text) if _LIVE_IN_DOUBLE_QUOTES.search(text) else f'"{text}"'
