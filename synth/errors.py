"""This module defines the one error that bad input raises."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches


class InputError(ValueError):
    """This error is raised for input that cannot be used, and names the file and the key that hold it.

    Parameters
    ----------
    cause : str
        What is wrong, in words.
    key : str, optional
        The key or the argument that holds the bad input.
    file : str, optional
        The file that holds it.

    Examples
    --------
    >>> try:
    ...     synth.expand("sine", order=2.5)
    ... except synth.InputError as error:
    ...     print(error.key, "/", error.cause)
    order / must be a whole number, not 2.5
    """

    def __init__(self, cause: str, key: str = "", file: str = "") -> None:
        super().__init__(cause, key, file)
        self.cause, self.key, self.file = cause, key, file

    def __str__(self) -> str:
        return ": ".join(part for part in (self.file, self.key, self.cause) if part)

    def at(self, key: str = "", file: str = "") -> "InputError":
        """Return the same error with a key and a file, where it has none yet.

        Parameters
        ----------
        key : str, optional
            The key or the argument that holds the bad input.
        file : str, optional
            The file that holds it.

        Returns
        -------
        InputError
            A new error. This one is unchanged.

        Examples
        --------
        >>> print(synth.InputError("is missing", "scale").at("input", "gauge.toml"))
        gauge.toml: scale: is missing
        """
        return InputError(self.cause, self.key or key, self.file or file)


@contextmanager
def blame(key: str = "", file: str = "") -> Iterator[None]:
    """Put this key and this file on an InputError from the block that has none."""
    try:
        yield
    except InputError as error:
        raise error.at(key, file) from None


def quoted(value: object) -> str:
    """Return a user's value, short enough for a message."""
    text = repr(value)
    return text if len(text) <= 60 else text[:57] + "..."


def suggestion(name: str, known: Iterable[str]) -> str:
    """Return the end of a message about an unknown name: the nearest known one, or else all of them."""
    by_lower = {option.lower(): option for option in known}
    near = get_close_matches(name[:100].lower(), by_lower, n=1, cutoff=0.6)
    if near:
        return f"did you mean '{by_lower[near[0]]}'?"
    return "choose from " + ", ".join(by_lower.values()) if by_lower else "there are none here"
