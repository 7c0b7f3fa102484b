"""This module writes a design's files and judges a test sheet, by the functions that the command line calls."""

from collections.abc import Mapping
from functools import partial
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from synth.accuracy.result import Result
from synth.api.calibration import calibrate
from synth.api.saving import save_result
from synth.calibration.batch import Batch
from synth.calibration.result import Calibration
from synth.errors import InputError
from synth.files.tables.sheets import read_sheets
from synth.files.tables.spreadsheet import column_letter
from synth.files.text import read_bytes
from synth.model.design import Design
from synth.model.text import shell_word
from synth.report.pages.blocks import picture
from synth.report.pictures.calibration import plot_calibration
from synth.report.saving.calibration import save_calibration
from synth.report.saving.reruns import DRAWING, PAGE
from synth.report.words.bench import batch_words, calibration_words
from synth.report.words.formats import command_line
from synth.report.words.own_units import finding_facts

SHEET_OPTIONS = (
    *("sheet", "reference", "reading", "rising", "falling", "error", "by"),
    *("skip_rows", "atmosphere", "uncertainty", "rule"),
)
_DESIGN_FILE = "design.toml"
_ROWS_SHOWN, _COLUMNS_SHOWN = 200, 40


def write_design(folder: Path, result: Result) -> tuple[list[Path], list[str]]:
    """Write the page to sign, the drawings, the tables and the design file. Return them, and what is missing."""
    assert result.design
    draws = find_spec("ezdxf") is not None
    written = save_result(folder, result.design.spec, result, _DESIGN_FILE, draws, command_line("check"))
    names = {path.name for path in written}
    missing = [f"{name} could not be made; the terminal says why." for name in (PAGE, DRAWING) if name not in names]
    if not draws:
        missing[-1] = f"{DRAWING} needs the package ezdxf: install synth with its extra dxf."
    return written, missing


def sheet_cells(path: Path, name: object) -> dict[str, Any]:
    """Return the first rows of a test sheet as they stand, for the user to point at columns."""
    sheets = read_sheets(read_bytes(path))
    shown = next((sheet for sheet in sheets if sheet.name == name), sheets[0] if sheets else None)
    rows = shown.rows[:_ROWS_SHOWN] if shown else []
    width = min(max((len(row.cells) for row in rows), default=0), _COLUMNS_SHOWN)
    return {
        "sheets": [sheet.name for sheet in sheets if sheet.name],
        "letters": [column_letter(index) for index in range(width)],
        "rows": [{"number": row.number, "cells": [row.cell(index) for index in range(width)]} for row in rows],
    }


def judged(design: Design, path: Path, options: Mapping[str, Any]) -> Calibration | Batch:
    if unknown := set(options) - set(SHEET_OPTIONS):
        raise InputError("is no option of a test sheet", min(unknown))
    return calibrate(design, path, **options)


def write_record(folder: Path, result: Calibration | Batch, sheet: Path, options: Mapping[str, Any]) -> list[Path]:
    command = command_line("calibrate", **{name.replace("_", "-"): value for name, value in options.items()})
    return save_calibration(folder, result, command.replace("FILE", f"FILE {shell_word(sheet.name)}", 1))


def bench_view(result: Calibration | Batch) -> dict[str, Any]:
    if isinstance(result, Batch):
        headings, rows = batch_words.summary_rows(result)
        return {
            "verdict": {"text": batch_words.verdict(result), "met": result.passes},
            "notes": result.notes,
            "facts": [*calibration_words.decision_facts(result.units), *batch_words.remarks(result)],
            "units": {"headings": headings, "rows": rows},
        }
    return {
        "verdict": {"text": calibration_words.verdict(result), "met": result.passes},
        "notes": result.notes,
        "facts": [*calibration_words.findings(result), *finding_facts(result.design.spec, result.findings)],
        "picture": str(picture(partial(plot_calibration, result=result, after=False), "").svg),
        "outlook": calibration_words.outlook(result),
        "steps": calibration_words.steps(result),
        "remainder": calibration_words.remainder(result),
    }
