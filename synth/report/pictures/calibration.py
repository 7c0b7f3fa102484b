"""This module gives a unit's errors in their envelope, as found and once it is adjusted."""

from typing import TYPE_CHECKING, Any

import numpy as np

from synth.calibration.result import Calibration, Errors
from synth.model.readings import FALLING, RISING, UNKNOWN
from synth.report.pictures.plots import COLOURS, dress, shade_envelope
from synth.report.words.formats import heading
from synth.report.words.own_units import error_unit

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MARKERS = {RISING: ("^", "rising"), FALLING: ("v", "falling"), UNKNOWN: ("o", "reading")}


def plot_calibration(axes: "Axes", result: Calibration, found: bool = True, after: bool = True) -> None:
    spec, evidence = result.design.spec, result.evidence
    envelope, x = spec.envelope, evidence.x
    middle, last = envelope.middle(x) / envelope.unit_size, (evidence.after if after else evidence.found).single
    if envelope.spread:
        last = last[~np.isnan(evidence.shares)]
        middle += (last.max() + last.min()) / 2
    unit, factor = error_unit(spec)
    shade_envelope(axes, x, factor * envelope(x) / envelope.unit_size, factor * middle)
    if found:
        _plot_state(axes, result, evidence.found, COLOURS[1], "as found" * after)
    if after:
        _plot_state(axes, result, evidence.after, COLOURS[0], "adjusted" * found)
    dress(axes, heading("reference", spec.unit), heading("error", unit))


def _plot_state(axes: "Axes", result: Calibration, errors: Errors, colour: str, label: str) -> None:
    """Plot the errors as found or as adjusted.

    With a label the state is one of two, and the legend names it in place of the directions.
    """
    readings, factor = result.evidence.readings, error_unit(result.design.spec).factor
    lower, upper, single = (factor * values for values in (errors.lower, errors.upper, errors.single))
    axes.fill_between(result.evidence.x, lower, upper, color=colour, alpha=0.35, label=label or None)
    for way in np.unique(readings.direction):
        (marker, name), chosen = _MARKERS[way], readings.direction == way
        style: dict[str, Any] = {
            "color": colour,
            "markersize": 5,
            "markerfacecolor": "white" if way == FALLING else colour,
        }
        axes.plot(readings.reference[chosen], single[chosen], marker, label=None if label else name, **style)
