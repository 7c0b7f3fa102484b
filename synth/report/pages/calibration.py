"""The test record of one unit."""

from dataclasses import replace
from functools import partial

from synth.calibration.result import Calibration
from synth.model.findings import warning
from synth.report.pages.blocks import Section, Table, picture
from synth.report.pages.reports import whole_page
from synth.report.pictures.calibration import plot_calibration
from synth.report.words import calibration_words as words
from synth.report.words.glossary import in_a_sentence, legend_of

_MOST_ROWS = 500
_TO_FILL_IN = ("Serial number", "Reference standard", "Temperature")


def calibration_page(result: Calibration, command: str) -> str:
    spec = result.design.spec
    pictures = [
        picture(partial(plot_calibration, result=result, after=False), "As found. The band joins the readings.")
    ]
    if words.has_steps(result):
        caption = "Expected after the adjustment; not measured."
        pictures.append(picture(partial(plot_calibration, result=result, found=False), caption))
    remainder = [("Result", text)] if (text := words.remainder(result)) else []
    headings, rows = words.record_rows(result)
    cut = f"The first {_MOST_ROWS} of {len(rows):,}; record.csv has them all." * (len(rows) > _MOST_ROWS)
    facts = [*words.findings(result), *((label, "_" * 30) for label in _TO_FILL_IN)]
    body = [
        Section("Test record", facts=facts, pictures=pictures),
        Section("At the bench", words.outlook(result), facts=[*words.steps(result), *remainder]),
        Section(
            "Readings", f"{in_a_sentence(legend_of(headings))} {cut}".strip(), table=Table(headings, rows[:_MOST_ROWS])
        ),
    ]
    source = replace(
        spec.source, notes=result.notes, findings=tuple(warning("sheet", text) for text in result.warnings)
    )
    design = replace(result.design, spec=replace(spec, source=source))
    return whole_page(design, words.verdict(result), result.passes, body, command)
