"""This module plots the error budget, and the error of the instrument in service."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from synth.accuracy.curves import CurvesAtTemperature
from synth.model.service import FALLING, RISING
from synth.model.spec import Spec
from synth.report.pictures.plots import COLOURS, LIMIT, dress, shade_envelope
from synth.report.words.formats import heading
from synth.report.words.own_units import error_unit
from synth.report.words.results.budget_words import BudgetRow, share_of_limit
from synth.report.words.results.service_words import celsius

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_LINES = {0: ("error", COLOURS[0], "-"), RISING: ("rising", COLOURS[0], "-"), FALLING: ("falling", COLOURS[1], "--")}
_SCATTERING, _WITHIN = "#8fb3dc", "#2b7a4b"
_LONGEST_BAR = 300.0  # per cent of the limit; a longer one would flatten the others


def plot_budget(axes: "Axes", rows: Sequence[BudgetRow]) -> None:
    """Plot each source's share of the limit as a bar. The last row is the total."""
    shares = np.minimum([100 * row.share for row in rows], _LONGEST_BAR)
    colours = [_SCATTERING if row.scatters else COLOURS[0] for row in rows[:-1]]
    colours.append(_WITHIN if rows[-1].share <= 1 else LIMIT["color"])
    bars = axes.barh([row.name for row in rows], shares, color=colours, height=0.65)
    behind = {"facecolor": "white", "edgecolor": "none", "pad": 0.5}
    axes.bar_label(bars, [share_of_limit(row.share) for row in rows], padding=3, fontsize="small", bbox=behind)
    axes.axvline(100, **LIMIT)
    axes.set_xlim(0, 1.2 * max(100, shares.max()))
    axes.invert_yaxis()
    dress(axes, "share of the limit (%)", "")
    axes.grid(visible=False, axis="y")


def plot_in_service(
    axes: "Axes", spec: Spec, shown: CurvesAtTemperature, beside: Sequence[CurvesAtTemperature] = ()
) -> None:
    """Plot the error at one temperature within its envelope, to a scale that also holds the curves `beside` it."""
    unit, factor = error_unit(spec)
    shade_envelope(axes, shown.x, factor * shown.limit, factor * shown.middle)
    where = f" at {celsius(spec, shown.kelvins)}" * spec.service.temperature.varies
    for direction, error in shown.errors.items():
        name, colour, dashes = _LINES[direction]
        axes.plot(shown.x, factor * error, label=name + where, color=colour, linestyle=dashes, linewidth=1.6)
    for other in beside:
        for curve in (*other.errors.values(), other.middle - other.limit, other.middle + other.limit):
            axes.update_datalim(np.column_stack([other.x, factor * curve]))
    axes.autoscale_view()
    axes.set_xlim(spec.low, spec.high)
    dress(axes, heading("reading x", spec.unit), heading("error", unit))
