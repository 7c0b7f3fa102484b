"""This module gives the error budget in an engineer's words, and what it leaves out."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from synth.accuracy.result import Result
from synth.model.built.sources import SET_BACK, has_flat
from synth.model.design import Design
from synth.model.given import in_words
from synth.model.spec import Spec
from synth.report.words.formats import DIGITS, figure, heading, percent, telling_digits
from synth.report.words.own_units import error_unit
from synth.report.words.results.service_words import temperature_range
from synth.workshop.advice.general_tolerance import exact_dimensions, is_adjusted, unstated_linearity

TITLE = "Error budget"
_ALIKE_IN_EVERY_UNIT = {
    "theoretical": "theoretical error",
    "temperature": "temperature",
    "hysteresis": "the element's hysteresis",
    "friction": "friction in the joints",
}
_SCATTERING = {
    "lengths": "tolerances of lengths",
    "angles": "tolerances of angles",
    "bought-parts": "tolerances of bought parts",
    "linearity": "the sensor's linearity",
    "clearance": "play in the joints",
    "set-back": "the flats' set-back",
    "characteristic": "scatter of the element's curve",
    "travel": "scatter of the element's travel",
    "run-out": "the gear's run-out",
    "centring": "the dial's centring",
    "setting": "setting at the bench",
    "drift": "scatter of the thermal drift",
}
_NEVER_MODELLED = "flexure, wear and errors of form"
_LEAST_SHOWN, _ROUNDING = 1e-4, 1e-9  # of the limit


class BudgetRow(NamedTuple):
    """A row gives a source, or the total, with its error in the unit that is shown and its share of the limit."""

    name: str
    error: float | None
    share: float
    scatters: bool


def budget_rows(result: Result) -> list[BudgetRow]:
    """Return the sources, the largest first, and then the total. One source alone needs no table, and gets none."""
    if result.design is None or result.built_utilisation is None or len(result.budget or ()) < 2:
        return []
    spec, total = result.design.spec, result.built_utilisation
    factor, limit = error_unit(spec).factor, _one_limit(spec)
    rows = [
        BudgetRow(_name(spec, line.source), factor * line.error, line.utilisation, _scatters(line.source))
        for line in result.budget or ()
    ]
    return [*rows, BudgetRow("all together", limit and factor * limit * total, total, result.design.scatters)]


def _scatters(source: str) -> bool:
    return source not in _ALIKE_IN_EVERY_UNIT


def _name(spec: Spec, source: str) -> str:
    name = (_ALIKE_IN_EVERY_UNIT | _SCATTERING).get(source, source)
    return f"{name}, {temperature_range(spec)}" if source == "temperature" else name


def _one_limit(spec: Spec) -> float | None:
    """Return the allowed error if it is the same everywhere, since only then does a share stand for one error."""
    envelope, temperature = spec.envelope, spec.service.temperature
    limits = envelope(np.union1d(np.linspace(spec.low, spec.high, 101), envelope.knots))
    limits = limits[np.isfinite(limits)]
    if envelope.uneven or (temperature.varies and temperature.allowed) or np.ptp(limits) > 1e-9 * limits.max():
        return None
    return float(limits.max()) / envelope.unit_size


def share_of_limit(share: float) -> str:
    """Format a share of the limit, which never reads as 100 % if it is more."""
    if share < _LEAST_SHOWN:
        return f"under {percent(_LEAST_SHOWN)}"
    return figure(100 * share, "%", telling_digits(share, 2 if share < 0.1 else DIGITS))


def budget_table(result: Result) -> tuple[list[str], list[list[str]]]:
    """Return the headings and the cells of the budget's table."""
    assert result.design
    rows = budget_rows(result)
    cells = [
        [
            row.name + " *" * (row.scatters and row is not rows[-1]),
            _error(row),
            share_of_limit(row.share),
        ]
        for row in rows
    ]
    return ["source", heading("error ±", error_unit(result.design.spec).name), "share of the limit"], cells


def _error(row: BudgetRow) -> str:
    if row.error is None:
        return ""
    return "0" if row.share < _ROUNDING else figure(row.error, digits=telling_digits(row.share))


def how_it_adds(result: Result) -> list[str]:
    """Return the sentences that say how the lines of the table relate to their total."""
    assert result.design
    spec, temperature = result.design.spec, result.design.spec.service.temperature
    sentences = ["Each line is one source alone, at its worst. The total is of all at once, and is not their sum."]
    if any(row.scatters for row in budget_rows(result)[:-1]):
        units = f"{percent(spec.production.required_yield)} of {'adjusted ' * is_adjusted(result.design)}units"
        sentences.append(f"* For {units}, as the total is. These combine about as a root sum of squares.")
    if temperature.varies and temperature.allowed:
        widening = figure(100 * temperature.allowed, "%")
        sentences.append(
            f"The limit widens by {widening} of the span for each kelvin from {temperature.reference:g} °C."
        )
    if spec.envelope.spread:
        sentences.append("Only the spread is limited, so each error is half of its spread.")
    return sentences


def left_out_facts(design: Design) -> list[tuple[str, str]]:
    """Return the labelled line that names every source of error which the verdict does not cover."""
    stated = [*_left_out_of_service(design.spec), *_left_out_of_making(design), _NEVER_MODELLED]
    return [("Not allowed for", "; ".join(stated))]


def _has_element(spec: Spec) -> bool:
    """Tell whether a sensing element makes the travel, where a plunger would follow the measured motion itself."""
    return bool({"travel", "table", "characteristic", "stiffness"} & set(spec.source.document.get("input", ())))


def _left_out_of_service(spec: Spec) -> Iterator[str]:
    service, temperature = spec.service, spec.service.temperature
    stated = spec.source.document.get("temperature", ())
    if not temperature.varies:
        yield "temperature"
    else:
        if "expansion" not in stated:
            yield "the parts' expansion"
        if _has_element(spec):
            yield from (f"the drift of the element's {key}" for key in ("travel", "zero") if key not in stated)
    if _has_element(spec) and not service.loop:
        yield _ALIKE_IN_EVERY_UNIT["hysteresis"]
    if not service.friction:
        yield "friction"
    elif _has_element(spec) and not service.stiffness:
        yield "the lag from friction, since input.stiffness is not given"


def _left_out_of_making(design: Design) -> Iterator[str]:
    spec, production = design.spec, design.spec.production
    if not design.scatters:
        yield "all tolerances, play and setting"
        return
    if exact := exact_dimensions(design):
        yield f"any error in {in_words(exact)}"
    missing = {
        "clearance": not production.clearance and not any(stage.clearances for stage in design.stages),
        "linearity": bool(unstated_linearity(design)),
        "set-back": any(map(has_flat, design.mechanisms)) and SET_BACK not in production.bands,
        "travel": _has_element(spec) and production.element.tolerance is None,
        "characteristic": _has_element(spec) and not any(member.law.scale for member in production.element.variables),
        "run-out": spec.gear != 1 and not production.eccentricity,
        "centring": spec.gives == "angle" and "centring" not in production.bands,
        "setting": "setting" not in production.bands,
    }
    yield from (_SCATTERING[source] for source, is_missing in missing.items() if is_missing)
