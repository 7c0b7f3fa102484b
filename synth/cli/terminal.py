"""This module prints. Every string goes out as plain text, so that nothing in a user's file is taken for markup."""

import json
import sys
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from pathlib import Path
from typing import Any, NoReturn

import typer

from synth.model.text import printable

_BAR = 12
"""A bar of so many characters reaches its limit."""


def console_for(stderr: bool = False) -> Any:
    from rich.console import Console

    plain_console = partial(Console, stderr=stderr, markup=False, emoji=False, highlight=False)
    console = plain_console()
    if console.legacy_windows:
        # Such a console would print the escape codes of a style as they are.
        console = plain_console(color_system=None)
    if not console.is_terminal:
        console.width = 160
    return console


def say(text: str = "", style: str | None = None) -> None:
    console = console_for()
    console.print(printable(text), style=style, soft_wrap=not console.is_terminal)


def complain(text: str) -> None:
    print(f"error: {printable(text)}", file=sys.stderr)


def table(headings: Sequence[str], rows: Iterable[Sequence[str]], right: Iterable[int] = ()) -> None:
    """Print columns with no rules. With no headings, they are a list of labels and their values."""
    from rich.table import Table
    from rich.text import Text

    rows, numeric = list(rows), set(right)
    if not rows:
        return
    grid = Table(box=None, show_header=bool(headings), header_style="bold", padding=(0, 0, 0, 2))
    for i in range(len(rows[0])):
        title = Text(printable(headings[i]) if headings else "")
        grid.add_column(title, justify="right" if i in numeric else "left", overflow="fold", no_wrap=i in numeric)
    for row in rows:
        grid.add_row(*(Text(printable(cell)) for cell in row))
    console = console_for()
    with console.capture() as captured:
        console.print(grid)
    print("\n".join(line.rstrip() for line in captured.get().splitlines()))


def bar(share: float) -> str:
    """Return a bar for a share of a limit. It has a mark at the limit, and is cut off at twice that."""
    filled = round(_BAR * min(share, 2))
    block = "#" if console_for().options.ascii_only else "█"
    return (block * min(filled, _BAR)).ljust(_BAR) + "|" + block * (filled - _BAR)


def finish(
    met: bool, as_json: dict[str, Any] | None, show: Callable[[], None], written: Sequence[Path] = ()
) -> NoReturn:
    """Print a result in the form asked for, and exit with its verdict."""
    if as_json is not None:
        print(json.dumps(as_json, indent=2, allow_nan=False))
    else:
        show()
    if written:
        names = [*map(str, written[:6]), *[f"and {len(written) - 6} more"] * (len(written) > 6)]
        print("\nWrote " + "\n      ".join(map(printable, names)), file=sys.stdout if as_json is None else sys.stderr)
    raise typer.Exit(0 if met else 1)
