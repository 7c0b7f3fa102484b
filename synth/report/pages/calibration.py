"""This module gives the test record of one unit, and the summary of a batch."""

from dataclasses import replace
from functools import partial

from synth.calibration.batch import Batch
from synth.calibration.result import Calibration
from synth.model.design import Design
from synth.model.findings import Finding
from synth.report.pages.blocks import Section, Table, picture
from synth.report.pages.reports import whole_page
from synth.report.pictures.calibration import plot_calibration
from synth.report.words.bench import batch_words
from synth.report.words.bench import calibration_words as words
from synth.report.words.glossary import in_a_sentence, legend_of

_MOST_ROWS = 500
_TO_FILL_IN = ("Reference standard", "Temperature")
_BLANK = "_" * 30


def calibration_page(result: Calibration, command: str) -> str:
    pictures = [
        picture(partial(plot_calibration, result=result, after=False), "As found. The band joins the readings.")
    ]
    if words.has_steps(result):
        caption = "Expected after the adjustment; not measured."
        pictures.append(picture(partial(plot_calibration, result=result, found=False), caption))
    remainder = [("Result", text)] if (text := words.remainder(result)) else []
    headings, rows = words.record_rows(result)
    cut = f"The first {_MOST_ROWS} of {len(rows):,}; the CSV file beside this page has them all." * (
        len(rows) > _MOST_ROWS
    )
    facts = [("Unit", result.unit) if result.unit else ("Serial number", _BLANK), *words.findings(result)]
    facts += [(label, _BLANK) for label in _TO_FILL_IN]
    body = [
        Section("Test record", facts=facts, pictures=pictures),
        Section("At the bench", words.outlook(result), facts=[*words.steps(result), *remainder]),
        Section(
            "Readings", f"{in_a_sentence(legend_of(headings))} {cut}".strip(), table=Table(headings, rows[:_MOST_ROWS])
        ),
    ]
    design = _annotated(result.design, result.notes, result.findings)
    return whole_page(design, words.verdict(result), result.passes, body, command)


def batch_page(batch: Batch, command: str) -> str:
    """Return the page that sums up a batch. `command` is the command line that reproduces it."""
    headings, rows = batch_words.summary_rows(batch)
    text = f"Each unit has a page of its own in the folder records. {in_a_sentence(legend_of(headings))}"
    facts = [*words.decision_facts(batch.units), *((label, _BLANK) for label in _TO_FILL_IN)]
    body = [Section("Test of a batch", facts=facts), Section("Units", text, table=Table(headings, rows))]
    if remarks := batch_words.remarks(batch):
        body.append(Section("Reasons and warnings", facts=remarks))
    return whole_page(
        _annotated(batch.design, batch.notes, ()), batch_words.verdict(batch), batch.passes, body, command
    )


def _annotated(design: Design, notes: tuple[str, ...], findings: tuple[Finding, ...]) -> Design:
    """Return the design with the notes and findings that are to head its page."""
    source = replace(design.spec.source, notes=notes, findings=findings)
    return replace(design, spec=replace(design.spec, source=source))
