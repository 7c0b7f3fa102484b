"""This module gives the summary of a batch of units, in words."""

from collections import Counter

from synth.calibration.batch import Batch
from synth.calibration.result import Calibration
from synth.report.words.bench.calibration_words import standing
from synth.report.words.formats import figure, heading, position, telling_digits, utilisation
from synth.report.words.own_units import error_unit, worded


def verdict(batch: Batch) -> str:
    """Return how many of the units pass, fail, or are not shown to pass."""
    counts, total = Counter(map(standing, batch.units)), len(batch.units)
    passing, failing, open_ = counts["passes"], counts["fails"], counts["not shown to pass"]
    parts = [f"{passing} of {total} unit{'s' * (total > 1)} {'passes' if passing == 1 else 'pass'} as found"]
    parts += [f"{failing} {'fails' if failing == 1 else 'fail'}"] * bool(failing)
    parts += [f"{open_} {'is' if open_ == 1 else 'are'} not shown to pass"] * bool(open_)
    return "; ".join(parts) + "."


def summary_rows(batch: Batch) -> tuple[list[str], list[list[str]]]:
    """Return the headings of the summary, and a row for each unit."""
    spec = batch.design.spec
    shown, factor = error_unit(spec)
    headings = ["unit", "as found", "utilisation", heading("worst error", shown), heading("at", spec.unit)]
    return [*headings, heading("hysteresis", spec.unit), "next"], [
        [
            str(unit.unit),
            standing(unit),
            utilisation(unit.utilisation),
            figure(factor * unit.max_error, digits=telling_digits(unit.utilisation)),
            position(spec, unit.x_m),
            figure(unit.hysteresis),
            _next_step(unit),
        ]
        for unit in batch.units
    ]


def _next_step(unit: Calibration) -> str:
    if unit.passes:
        return "-"
    if standing(unit) != "fails":
        return "complete the test"
    return "adjust" if unit.passes_after else "adjusting will not do"


def remarks(batch: Batch) -> list[tuple[str, str]]:
    """Return each reason and warning once, after the units that it is about."""
    about: dict[str, list[str]] = {}
    for unit in batch.units:
        for finding, text in zip(unit.findings, worded(batch.design.spec, unit.findings), strict=True):
            about.setdefault("warning: " * (finding.severity == "warning") + text, []).append(str(unit.unit))
    everyone = max(len(batch.units), 2)
    return [("Every unit" if len(labels) == everyone else ", ".join(labels), text) for text, labels in about.items()]
