"""This module gives the parts of a page that show the instrument, and its dial or its signal."""

import math
from typing import TYPE_CHECKING

import numpy as np
from markupsafe import Markup

from synth.accuracy.curves import error_curve
from synth.accuracy.error import pose
from synth.accuracy.result import Result
from synth.formula.expression import Array
from synth.model.design import Design
from synth.report.assembly.assembling import Assembly, assemble, assembly_of
from synth.report.assembly.dial_notes import dial_sentences
from synth.report.illustration.dial_drawing import full_size
from synth.report.illustration.moving_drawing import draw
from synth.report.pages.blocks import Motion, Picture, Section, Table, picture
from synth.report.pages.making import making_sections
from synth.report.words.formats import heading, length, output_size, position
from synth.report.words.making import hardware_words
from synth.report.words.making.gear_words import gear_facts
from synth.report.words.own_units import error_size
from synth.report.words.results import result_words
from synth.report.words.signal_words import Wiring, signal_facts, signal_size

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_PAPER = np.array([175.0, 225.0])
"""This is the room for a dial on A4 or on Letter, in mm."""
_SIGNAL_ROWS, _SIGNAL_POINTS, _SIGNAL_DIGITS = 11, 201, 4
_REDUCTIONS = (1, 2, 5, 10, 20, 50, 100)


def drawn_sections(result: Result, title: str) -> list[Section]:
    """Return the moving drawing, how to make it, and the dial, all from one assembly."""
    assembly = assembly_of(result)
    return [
        _moving_section(result, assembly, title),
        *making_sections(result, assembly),
        *_dial_sections(assembly),
        *_signal_sections(result),
    ]


def build_section(result: Result, title: str) -> Section:
    """Return the moving drawing alone."""
    return _moving_section(result, assembly_of(result), title)


def design_section(design: Design) -> Section:
    """Return the mechanism alone, for a result that is not about its error."""
    return _mechanism_section(design, assemble(design))


def mechanism_and_making(result: Result) -> list[Section]:
    """Return the mechanism alone and how to make it, from one assembly."""
    assert result.design
    assembly = assemble(result.design)
    return [_mechanism_section(result.design, assembly), *making_sections(result, assembly)]


def _mechanism_section(design: Design, assembly: Assembly | None) -> Section:
    return _moving_section(Result(design.chain, False, design, "", design.spec.unit), assembly, "The mechanism")


def _moving_section(result: Result, assembly: Assembly | None, title: str) -> Section:
    facts = result_words.stage_facts(result)
    if assembly is None:
        return Section(title, "It cannot be put together at its zero point, so it is not drawn.", facts=facts)
    drawing = draw(result, assembly)
    views = [Picture(Markup(svg), name * (len(drawing.views) > 1)) for name, svg in drawing.views.items()]
    motion = Motion(views, drawing.tracks, _readings(result, assembly.x), assembly.zero_pose, _key(assembly))
    return Section(title, motion=motion, facts=facts)


def _readings(result: Result, x: Array) -> list[str]:
    assert result.design
    spec = result.design.spec
    verb, form = ("turned", ".2f") if spec.gives == "angle" else ("moved", ".4f")
    # The pointer's motion counts up the dial, unless the spec prescribes the output with its sign.
    gain = spec.gear * (-1 if result.sense == "falling" and not spec.outright else 1)
    moves = (output_size(spec, motion, form) for motion in gain * pose(result.design, x).output + 0.0)
    if spec.is_signal and spec.stated_scale:
        signals = Wiring.of(result.design, result.pointer_offset).signal(x)
        verb, moves = "signal", (signal_size(spec, signal) for signal in signals)
    readings = [f"x = {position(spec, at, spec.unit)}, {verb} {move}" for at, move in zip(x, moves, strict=True)]
    if not result.sense:
        return readings
    curve = error_curve(result)
    errors = (error_size(spec, error) for error in np.interp(x, curve.x, curve.error))
    return [f"{text}, error {error}" for text, error in zip(readings, errors, strict=True)]


def _key(assembly: Assembly) -> list[tuple[str, str]]:
    """Return what the drawing leaves to words."""
    spec, x = assembly.design.spec, assembly.x
    zero, unit = position(spec, spec.zero, spec.unit), "inches" if spec.inches else "mm"
    drawn = f"at x = {zero}, with lengths in {unit}. Letters name the fixed pivots."
    whole = f"{assembly.overall} (width, height, depth) over the whole travel, without a frame."
    key = [("Drawn", drawn), ("Overall", whole)]
    parts = {shape.part for shape in assembly.shapes}
    if "ball" in parts:
        diameter = hardware_words.stock_size(spec, 2 * assembly.stock.ball)
        key.append(("Balls", f"Ø {diameter}, dimensioned to their centres. Each flat is set back by the radius."))
    if "edge" in parts:
        key.append(("Crossed rods", "are knife edges."))
    if assembly.meshes:
        key += gear_facts(assembly.design)[1:]
    elif spec.gear != 1:
        undrawn = "after the chain is not drawn. The scale is at the chain's own output."
        key.append(("Gain", f"of {spec.gear:.6g} {undrawn}"))
    if (x[0], x[-1]) != (spec.low, spec.high):
        reach = f"{position(spec, x[0])} to {position(spec, x[-1], spec.unit)}"
        key.append(("Travel", f"only from {reach}. Beyond, it comes apart."))
    for number, mechanism in enumerate(assembly.design.mechanisms, 1):
        if mechanism.geometry is None:
            box = "is a closed box, of no true size, because its mechanism's file has no [points]."
            key.append(
                (f"Stage {number}", "is a bought part, drawn as a symbol of no true size." if mechanism.bought else box)
            )
        elif mechanism.geometry.turns_coupler:
            text = "gives its coupler's turn, which is drawn as if a parallelogram took it to the next shaft."
            key.append((f"Stage {number}", text))
    return key


def _signal_sections(result: Result) -> list[Section]:
    """Return the signal along the range, which stands in place of a dial."""
    design = result.design
    if design is None or not (design.spec.is_signal and design.spec.stated_scale):
        return []
    spec, wiring = design.spec, Wiring.of(design, result.pointer_offset)
    x = np.linspace(spec.low, spec.high, _SIGNAL_ROWS)
    columns = {
        "prescribed": spec.signal_at(spec.scale(x)),
        "signal": wiring.signal(x),
        "sensor's output": wiring.own_output(x),
    }
    unit, size = spec.signal_unit
    columns = {name: values / size for name, values in columns.items()}
    decimals = max(0, _SIGNAL_DIGITS - 1 - math.floor(math.log10(spec.scale.swing / size or 1)))
    rows = [
        [
            position(spec, at, digits=6),
            *("-" if math.isnan(value) else f"{round(value, decimals) + 0.0:.{decimals}f}" for value in values),
        ]
        for at, *values in zip(x, *columns.values(), strict=True)
    ]
    headings = [heading("x", spec.unit), *(heading(name, unit) for name in columns)]

    def plot(axes: "Axes") -> None:
        dense = np.linspace(spec.low, spec.high, _SIGNAL_POINTS)
        axes.plot(dense, wiring.signal(dense) / size, label="this design")
        axes.plot(x, columns["prescribed"], "o", color="black", fillstyle="none", label="prescribed")
        axes.set(xlabel=headings[0], ylabel=headings[2])
        axes.grid(alpha=0.3)
        axes.legend(frameon=False)

    text = f"Each unit's offset is set at x = {position(spec, spec.zero, spec.unit)}."
    text += " The signal counts from there." * (spec.signal is None)
    facts = list(signal_facts(design, result.pointer_offset))
    return [
        Section(
            "The signal",
            text,
            facts=facts,
            pictures=[picture(plot, "The signal along the range")],
            table=Table(headings, rows),
        )
    ]


def _dial_sections(assembly: Assembly | None) -> list[Section]:
    if assembly is None or assembly.indicator is None:
        return []
    spec, dial = assembly.design.spec, assembly.indicator.dial
    svg, size = full_size(spec, dial)
    reduction = next(
        (reduction for reduction in _REDUCTIONS if (size / reduction <= _PAPER).all()), math.ceil((size / _PAPER).max())
    )
    text = "It is full size when printed at 100 %: check that on the bar."
    if reduction > 1:
        text = f"It is too large for a page, and prints at 1 : {reduction}."
    if dial.radius:
        text += f" The marks start {length(spec, dial.radius)} from the cross, which is the pointer's shaft."
    text = " ".join([text, *dial_sentences(spec, dial)])
    frame = Markup('<figure class="dial" style="width: {:.3f}mm">{}</figure>').format(size[0] / reduction, Markup(svg))
    return [Section("The dial" if dial.radius else "The scale", text, html=frame)]
