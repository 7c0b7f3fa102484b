"""This module prints a calibration in the terminal."""

from synth.calibration.batch import Batch
from synth.calibration.result import Calibration
from synth.cli.terminal import say, table
from synth.cli.views import conclusion, title
from synth.report.words.bench import batch_words, calibration_words
from synth.report.words.own_units import finding_facts


def show_calibration(result: Calibration) -> None:
    title(result.design, result.notes)
    conclusion(calibration_words.verdict(result), result.passes)
    table([], [*calibration_words.findings(result), *finding_facts(result.design.spec, result.findings)])
    say()
    say(calibration_words.outlook(result), "bold")
    table([], calibration_words.steps(result))
    if remainder := calibration_words.remainder(result):
        say(remainder)


def show_batch(batch: Batch) -> None:
    title(batch.design, batch.notes)
    conclusion(batch_words.verdict(batch), batch.passes)
    table([], calibration_words.decision_facts(batch.units))
    say()
    table(*batch_words.summary_rows(batch), right=range(2, 6))
    say()
    table([], batch_words.remarks(batch))
