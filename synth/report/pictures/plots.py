"""This module plots results on a matplotlib Axes."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from synth.accuracy.curves import error_curve
from synth.accuracy.result import Result
from synth.model.spec import Spec
from synth.model.study import Study
from synth.model.text import printable
from synth.report.words.formats import figure, heading, percent, position
from synth.report.words.own_units import error_unit, shown_forces, shown_scatter
from synth.report.words.results.front_words import criterion_heading, criterion_value
from synth.report.words.results.result_words import largest_error, usable_end, whole_range

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from synth.pareto.front import Point
    from synth.scatter.analysis import Scatter
    from synth.statics.forces import Forces

COLOURS = ("#1f5fa8", "#c2570c", "#2b7a4b", "#8b3fa0", "#8a6d00", "#0e7c86")
_DASHES = ("-", "--", "-.", ":", (0, (5, 1, 1, 1, 1, 1)), (0, (8, 2)))
_INSIDE, _EDGE = "#e3f1e7", "#6aa67e"
LIMIT: dict[str, Any] = {"color": "#b42318", "linestyle": "--", "linewidth": 1}


def _plain(text: str) -> str:
    """Escape dollar signs, since matplotlib would take what lies between two for a formula."""
    return printable(text).replace("$", r"\$")


def _style(i: int) -> dict[str, Any]:
    return {"color": COLOURS[i % len(COLOURS)], "linestyle": _DASHES[i % len(_DASHES)], "linewidth": 1.6}


def dress(axes: "Axes", x: str, y: str) -> None:
    axes.set_xlabel(_plain(x))
    axes.set_ylabel(_plain(y))
    # Few enough that readings of six digits do not run together.
    axes.locator_params(axis="x", nbins=6)
    axes.grid(color="#e5e7eb", linewidth=0.6)
    axes.set_axisbelow(True)
    axes.spines[["top", "right"]].set_visible(False)
    if axes.get_legend_handles_labels()[0]:
        axes.legend(
            loc="lower left", bbox_to_anchor=(0, 1.04), ncols=3, frameon=False, fontsize="small", borderaxespad=0
        )


def shade_envelope(axes: "Axes", x: np.ndarray, limit: np.ndarray, middle: np.ndarray) -> None:
    limit = np.where(np.isfinite(limit), limit, np.nan)
    axes.fill_between(
        x, middle - limit, middle + limit, facecolor=_INSIDE, edgecolor=_EDGE, linewidth=0.8, label="allowed"
    )


def plot_error(axes: "Axes", result: Result, envelope: bool = True) -> None:
    """Plot the error, with its largest marked if it stays inside its envelope, and x₀ if it does not."""
    curve = error_curve(result)
    assert result.design
    spec = result.design.spec
    unit, factor = error_unit(spec)
    curve = replace(curve, error=curve.error * factor, limit=curve.limit * factor, middle=curve.middle * factor)
    if envelope:
        shade_envelope(axes, curve.x, curve.limit, curve.middle)
    axes.plot(curve.x, curve.error, label="error", **_style(0))
    if whole_range(result) and result.x_m is not None:
        label = f"largest, D = {largest_error(spec, result)}"
        axes.plot(
            result.x_m,
            np.interp(result.x_m, curve.x, curve.error),
            "o",
            color=COLOURS[1],
            label=_plain(label),
            clip_on=False,
        )
    elif result.usable_range is not None:
        # An end of the whole range needs no line, unless it is x₀ itself.
        ends = sorted({end for end in result.usable_range if end == result.x0 or spec.low < end < spec.high})
        for i, end in enumerate(ends):
            axes.axvline(end, label=None if i else f"usable to x0 = {usable_end(result)}", **LIMIT)
        if envelope:
            # Far outside its envelope, the curve would flatten the part that matters.
            room = 3 * np.nanmax(curve.limit)
            axes.set_ylim(np.clip(axes.get_ylim(), curve.middle.min() - room, curve.middle.max() + room).tolist())
    axes.set_xlim(spec.low, spec.high)
    dress(axes, heading("reading x", spec.unit), heading("error", unit))


def plot_curves(axes: "Axes", results: Sequence[Result], labels: Sequence[str] = ()) -> None:
    """Plot several designs' errors, as shares of the envelope. The labels are by default the chains' names."""
    for i, (result, label) in enumerate(zip(results, labels or [result.chain for result in results], strict=True)):
        curve = error_curve(result, 241)
        axes.plot(curve.x, curve.share, label=_plain(label), **_style(i))
    low, high = axes.get_ylim()
    if max(-low, high) > 1:
        axes.axhspan(-1, 1, facecolor=_INSIDE, edgecolor=_EDGE, linewidth=0.8, zorder=0)
        axes.set_ylim(max(low, -3), min(high, 3))
    axes.margins(x=0)
    dress(axes, heading("reading x", results[0].x_unit), "share of the allowed error")


def plot_band(axes: "Axes", scatter: "Scatter") -> None:
    scatter = shown_scatter(scatter)
    band = scatter.band
    assert band
    if np.nanmax(np.abs([band.low, band.high])) > 0.2 * band.limit[np.isfinite(band.limit)].max():
        shade_envelope(axes, band.x, band.limit, band.middle)
    label = f"{percent(scatter.confidence)} of units"
    if scatter.temperature is not None:
        label += f" at {figure(scatter.temperature, '°C')}"
    axes.fill_between(band.x, band.low, band.high, color=COLOURS[0], alpha=0.25, linewidth=0, label=label)
    axes.plot(band.x, band.mean, label="mean", **_style(0))
    axes.margins(x=0)
    dress(axes, heading("reading x", scatter.x_unit), heading("error", scatter.unit))


def plot_density(axes: "Axes", scatter: "Scatter") -> None:
    scatter = shown_scatter(scatter)
    values, density = scatter.density
    axes.fill_between(values, density, color=COLOURS[0], alpha=0.25, linewidth=0)
    axes.plot(values, density, label=scatter.method, **_style(0))
    if isinstance(scatter.subject, Study):
        limits, name = list(scatter.subject.limits), "output"
    else:
        assert scatter.band
        limit, middle = (
            np.interp(scatter.x or 0, scatter.band.x, edge) for edge in (scatter.band.limit, scatter.band.middle)
        )
        limits, name = [middle - limit, middle + limit], f"error at x = {position(scatter.subject.spec, scatter.x)}"
    for i, end in enumerate(end for end in limits if abs(end - scatter.mean) <= 10 * scatter.std):
        axes.axvline(end, label=None if i else "limits", **LIMIT)
    axes.ticklabel_format(axis="x", useOffset=False)
    dress(axes, heading(name, scatter.unit), "density")


def plot_shares(axes: "Axes", scatter: "Scatter") -> None:
    names, shares = zip(*list(scatter.shares.items())[:12], strict=True)
    bars = axes.barh(list(map(_plain, names)), 100 * np.array(shares), color=COLOURS[0], height=0.6)
    axes.bar_label(bars, fmt="%.1f", padding=3, fontsize="small")
    axes.invert_yaxis()
    axes.margins(x=0.1)
    dress(axes, "share of the variance (%)", "")


def plot_front(axes: "Axes", spec: Spec, criterion: str, points: "Sequence[Point]") -> None:
    values = np.array([criterion_value(spec, criterion, point) for point in points])
    errors, chains = np.array([point.error for point in points]), [point.result.chain for point in points]
    axes.plot(values, errors, color="#c4c9d0", linewidth=1)
    for i, chain in enumerate(dict.fromkeys(chains)):
        own = np.array(chains) == chain
        axes.plot(
            values[own], errors[own], "os^vD*"[i % 6], markersize=4.5, color=COLOURS[i % len(COLOURS)], label=chain
        )
    axes.set_yscale("log" if points[0].error > 0 else "linear")
    if axes.get_ylim()[0] < 1 < axes.get_ylim()[1]:
        axes.axhline(1, label="allowed", **LIMIT)
    setting = " as built" if spec.production.scatters else " in service" * spec.service.stated
    dress(axes, criterion_heading(spec, criterion), f"utilisation{setting}")


def _cut_spikes(axes: "Axes", curves: np.ndarray) -> None:
    """Limit the vertical axis.

    Near a dead point a force grows without bound, and would flatten the rest of the plot.
    """
    room = 10 * np.quantile(np.nan_to_num(np.abs(curves)).max(axis=0), 0.9, method="lower")
    if 0 < room < np.nan_to_num(np.abs(curves)).max():
        axes.set_ylim(max(-room, min(0, np.nanmin(curves))), min(room, max(0, np.nanmax(curves))))


def plot_forces(axes: "Axes", forces: "Forces", part: str = "force") -> None:
    """Plot the forces along the range. `part` is the joints' "force", their "std", or the "drive"."""
    forces = shown_forces(forces)
    shown = [forces.drive] if part == "drive" else forces.joints
    for i, joint in enumerate(shown):
        axes.plot(forces.positions, joint.std if part == "std" else joint.force, label=_plain(joint.name), **_style(i))
        if part != "std":
            low, high = joint.mean - 3 * joint.std, joint.mean + 3 * joint.std
            axes.fill_between(forces.positions, low, high, color=COLOURS[i % len(COLOURS)], alpha=0.15, linewidth=0)
        elif joint.taylor and joint.monte_carlo:
            every = slice(None, None, max(1, len(forces.positions) // 10))
            axes.plot(forces.positions[every], joint.monte_carlo.std[every], ".", color=COLOURS[i % len(COLOURS)])
    if part == "force" and forces.allowed:
        axes.axhline(forces.allowed, label="allowed", **LIMIT)
    _cut_spikes(axes, np.array([joint.std if part == "std" else joint.force for joint in shown]))
    axes.margins(x=0)
    name = {"force": "force", "std": "standard deviation"}.get(part, forces.drive.name)
    dress(axes, heading("reading x", forces.design.spec.unit), heading(name, shown[0].unit))
