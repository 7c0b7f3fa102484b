"""This module defines the command calibrate."""

from pathlib import Path
from typing import Annotated, Any

import typer

import synth
from synth.cli import options, terminal
from synth.errors import InputError
from synth.model.text import shell_word


def _columns(holding: str) -> Any:
    return typer.Option(metavar="COLUMN", help=f"The heading or letter of {holding}; may be repeated.")


def calibrate(
    file: options.DesignFile = None,
    readings: Annotated[
        Path | None,
        typer.Argument(metavar="[READINGS]", help="The test sheet: CSV or .xlsx.", show_default=False),
    ] = None,
    example: options.Example = None,
    settings: options.Settings = None,
    sheet: Annotated[str | None, typer.Option(metavar="NAME", help="The workbook's sheet to read.")] = None,
    reference: Annotated[list[str] | None, _columns("the true values")] = None,
    reading: Annotated[list[str] | None, _columns("readings in any direction")] = None,
    rising: Annotated[list[str] | None, _columns("rising readings")] = None,
    falling: Annotated[list[str] | None, _columns("falling readings")] = None,
    error: Annotated[list[str] | None, _columns("errors")] = None,
    by: Annotated[
        str | None, typer.Option(metavar="COLUMN", help="The column that tells a batch's units apart.")
    ] = None,
    skip_rows: Annotated[
        list[str] | None, typer.Option(metavar="ROWS", help="Rows to leave out, as 7 or 12-20; may be repeated.")
    ] = None,
    atmosphere: Annotated[
        str | None,
        typer.Option(metavar="PRESSURE", help="The air's pressure, where gauge and absolute pressures meet."),
    ] = None,
    uncertainty: Annotated[
        str | None, typer.Option(metavar="U", help='The expanded uncertainty, as "0.02 bar", or its column.')
    ] = None,
    rule: Annotated[
        str, typer.Option(metavar="simple|guarded", help="The decision rule: guarded adds U to each error.")
    ] = "simple",
    blank: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write a sheet to fill in, with the class's test points.")
    ] = None,
    out: options.OptionalOut = None,
    no_report: options.NoReport = False,
    as_json: options.Json = False,
) -> None:
    """Judge built units by their test sheet, and say how to adjust them."""
    from synth.calibration.batch import Batch
    from synth.cli.calibration_view import show_batch, show_calibration
    from synth.files.examples import example_sheet
    from synth.report.saving.calibration import save_calibration

    stated: dict[str, Any] = {"sheet": sheet, "reference": reference, "reading": reading, "rising": rising}
    stated |= {"falling": falling, "error": error, "by": by, "skip_rows": skip_rows, "atmosphere": atmosphere}
    stated |= {"uncertainty": uncertainty, "rule": None if rule == "simple" else rule}
    stated = {name: value for name, value in stated.items() if value is not None}
    flags = {name.replace("_", "-"): value for name, value in stated.items()}
    if blank:
        if unused := [*["test sheet"] * bool(readings), *(f"--{name}" for name in flags), *["--out"] * bool(out)]:
            raise InputError(f"only writes a sheet to fill in, and takes no {unused[0]}", "--blank")
        path = synth.blank_sheet(options.opened(file, example, settings), blank)
        hint = "Enter the readings at each reference value, rising and then falling, and give the sheet to calibrate."
        terminal.finish(True, {"blank": str(path)} if as_json else None, lambda: terminal.say(hint), [path])
    if example and not readings:
        file, readings = None, file or example_sheet(example)
    design = options.opened(file, example, settings)
    if readings is None:
        raise InputError("needs a test sheet after the design, as in: synth calibrate gauge.toml readings.csv")
    result = synth.calibrate(design, readings, **stated)
    command = options.reported(no_report, "calibrate", **flags)
    command = command and command.replace("FILE", f"FILE {shell_word(readings.name)}", 1)
    written = save_calibration(out, result, command) if out else []
    show = show_batch if isinstance(result, Batch) else show_calibration
    terminal.finish(result.passes, result.to_dict() if as_json else None, lambda: show(result), written)
