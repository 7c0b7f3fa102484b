"""This module tells what calibrate leaves in its output folder."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import count
from pathlib import Path

from synth.calibration.batch import Batch
from synth.calibration.result import Calibration
from synth.report.exports.calibration_columns import record_columns, summary_columns
from synth.report.exports.columns import csv_text
from synth.report.pages.calibration import batch_page, calibration_page
from synth.report.saving.folders import left_out_on_failure, write_run
from synth.report.saving.origins import origin_of
from synth.report.saving.record import digest
from synth.report.saving.reruns import file_word

_RECORD, _SUMMARY = "record.csv", "summary.csv"


def save_calibration(folder: Path, result: Calibration | Batch, command: str | None) -> list[Path]:
    """Write one unit's record, or a batch's summary and records. With no `command` line there are no pages."""
    if isinstance(result, Batch):
        units, page = result.units, partial(batch_page, result)
        texts = {_SUMMARY: csv_text(summary_columns(result))}
        for unit, stem in zip(units, _record_stems(units), strict=True):
            texts[f"{stem}.csv"] = csv_text(record_columns(unit))
            if command:
                with left_out_on_failure(f"{stem}.html"):
                    texts[f"{stem}.html"] = calibration_page(unit, command)
    else:
        units, page = (result,), partial(calibration_page, result)
        texts = {_RECORD: csv_text(record_columns(result))}
    sheet = units[0].evidence.readings.source
    origin = replace(origin_of("calibrate", result.design), sheet=Path(sheet.file).stem, readings=_digest(units))
    inputs = (*result.design.source.inputs, *sheet.inputs)
    written = write_run(folder, texts, origin, inputs, page, command, [_RECORD, _SUMMARY])
    return sorted(written, key=lambda path: path.parent != folder)


def _record_stems(units: Sequence[Calibration]) -> Iterator[str]:
    """Yield a file name for each unit, which differs from the others' even where capitals do not count."""
    taken = set()
    for unit in units:
        stem = f"records/unit-{file_word(str(unit.unit))}"
        names = (stem if number == 1 else f"{stem}-{number}" for number in count(1))
        name = next(name for name in names if name.casefold() not in taken)
        taken.add(name.casefold())
        yield name


def _digest(units: Sequence[Calibration]) -> str:
    """Return a digest of what was tested. Two units can read alike, so it includes where their readings are kept."""
    sheets = [unit.evidence.readings for unit in units]
    tests = [
        (sheet.unit, sheet.source.inputs, sheet.source.notes, sheet.reference.tolist(), sheet.indication.tolist())
        for sheet in sheets
    ]
    return digest(repr(tests))
