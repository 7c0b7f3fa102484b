"""This module defines the arguments that several commands share."""

import re
from pathlib import Path
from typing import Annotated, Any

import typer

import synth
from synth.errors import InputError

SpecFile = Annotated[Path | None, typer.Argument(metavar="[SPEC]", help="A spec file.", show_default=False)]
DesignFile = Annotated[Path | None, typer.Argument(metavar="[DESIGN]", help="A design file.", show_default=False)]
Example = Annotated[str | None, typer.Option(metavar="NAME", help="Use an example in place of a file.")]
Out = Annotated[Path | None, typer.Option(metavar="DIR", help="The output folder. Default: one under reports/.")]
OptionalOut = Annotated[Path | None, typer.Option(metavar="DIR", help="Write CSV files and a report here.")]
NoReport = Annotated[bool, typer.Option("--no-report", help="Skip report.html.")]
Dxf = Annotated[
    bool, typer.Option("--dxf", help="Write a workshop drawing as mechanism.dxf too, and the dial as dial.svg.")
]
Json = Annotated[bool, typer.Option("--json", help="Print the result as JSON.")]
Seed = Annotated[int | None, typer.Option(metavar="N", help="The random seed, in place of the file's.")]
Effort = Annotated[str, typer.Option(metavar="quick|normal|thorough", help="How hard to search.")]
Method = Annotated[str, typer.Option(metavar="search|chebyshev|legendre|interpolation", help="How to find dimensions.")]
Settings = Annotated[
    list[str] | None,
    typer.Option(
        "--set", metavar="KEY=VALUE", help="Try a change, as rod1=18mm or limits.arm=5..20mm; may be repeated."
    ),
]
Chains = Annotated[
    list[str] | None,
    typer.Option(metavar="PATTERN", help='Chains such as sine+3 or "sine+*+4"; repeat, or use commas.'),
]


def opened(file: Path | None, example: str | None, settings: list[str] | None = None, searched: bool = False) -> Any:
    """Read the file or the example, with what --set changes. If it is to be `searched`, a dimension is held."""
    if (file is None) == (example is None):
        raise InputError("give either a file or --example NAME; 'synth init' writes a spec to start from")
    if settings:
        from synth.files.edits.settings import load_with
        from synth.files.examples import example_path

        return load_with(file or example_path(example or ""), settings, searched)
    return synth.load(file) if file is not None else synth.example(example or "")


def reported(no_report: bool, verb: str, **options: object) -> str | None:
    """Return the command line for report.html, or None if no page is wanted."""
    from synth.report.words.formats import command_line

    return None if no_report else command_line(verb, **options)


def folder_for(out: Path | None, source: str, suffix: str = "") -> Path:
    """Return the output folder.

    The suffix keeps a command from replacing the report that `rank` made of the same spec.
    """
    return out or Path("reports") / ((re.sub(r"[^\w+-]+", "-", Path(source).stem).strip("-") or "spec") + suffix)
