"""This module gives the whole sheet: the figures, the notes, a title block and a border, as large as the least paper
will hold them.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from synth.accuracy.result import Result
from synth.errors import InputError
from synth.formula.expression import Array
from synth.report.assembly.assembling import Assembly, assembly_of
from synth.report.drafting.dimensioning.breakdown import Breakdown, Part
from synth.report.drafting.dimensioning.frame import frame
from synth.report.drafting.dimensioning.general_arrangement import general_arrangement
from synth.report.drafting.dimensioning.parts import moving_parts
from synth.report.drafting.dimensioning.side_view import side_views
from synth.report.drafting.linework.blanks import Blank, blank_figure, blanks_of
from synth.report.drafting.linework.entities import Entity, extents, moved, rectangle, scaled
from synth.report.drafting.linework.figures import captioned, dial_figure, part_figure
from synth.report.drafting.notes import note_blocks, title_block, warning_block
from synth.report.drafting.packing import MARGIN, packed
from synth.report.drafting.paper import Plot, plots
from synth.report.words.callouts import callouts
from synth.report.words.making.making_words import general_tolerance

_DRAFT_LETTERS = 55
"""This many letters fit across the instrument in the first draft. Most sheets end near this."""
_OUTLINE_SHARE = 0.65
"""Roughly this share of a figure's width and height does not grow with the lettering."""


@dataclass(frozen=True)
class Sheet:
    entities: list[Entity]
    letter: float
    size: Array
    """This is the size of the paper, in mm of the instrument. Its lower left corner is the origin."""
    scale: float
    """The sheet fills its paper when it is plotted at this scale."""


def sheet_of(result: Result, proposed: bool) -> Sheet:
    assembly = assembly_of(result)
    if assembly is None:
        raise InputError(f"{result.chain} cannot assemble at the zero point, and cannot be drawn", "--dxf")
    dimensions, across = callouts(result, True, assembly.shaft_angles), float(assembly.size.max())
    breakdown = Breakdown(assembly, dimensions)
    parts = [general_arrangement(breakdown), frame(breakdown), *moving_parts(breakdown)]
    blanks = blanks_of(breakdown, parts[1:])
    parts[1:1] = side_views(breakdown)
    notes = [*warning_block(result), *note_blocks(result, dimensions, assembly, proposed)]
    tolerance = general_tolerance(dimensions) + ", proposed" * proposed
    title_size, *note_sizes = _sizes([title_block(result, tolerance, ""), *notes])

    # Figures are slow to draw, so the last draft of them tells which plots are worth drawing them for.
    letter = across / _DRAFT_LETTERS
    sizes = _sizes(_figures(assembly, parts, blanks, letter)) / letter
    for plot in plots(assembly.design.spec.length_unit, across):
        expected = sizes * (1 - _OUTLINE_SHARE + _OUTLINE_SHARE * letter / plot.letter)
        if not packed(plot.size, title_size, note_sizes, expected):
            continue
        letter, title = plot.letter, title_block(result, tolerance, plot.words)
        figures = _figures(assembly, parts, blanks, letter)
        sizes = _sizes(figures) / letter
        if corners := packed(plot.size, _sizes([title])[0], note_sizes, sizes):
            return _sheet(plot, [*(scaled(block, letter) for block in (title, *notes)), *figures], corners)
    raise AssertionError("some paper is always large enough")


def _figures(assembly: Assembly, parts: Sequence[Part], blanks: Sequence[Blank], letter: float) -> list[list[Entity]]:
    """Draw each part as a captioned figure, from the whole instrument on. The dial and the blanks come last."""
    drawn = [part_figure(parts[0], letter, "ASSEMBLY", assembly.indicator)]
    drawn += [part_figure(part, letter) for part in parts[1:]]
    figures = [captioned(figure, part.title, part.note, letter) for figure, part in zip(drawn, parts, strict=True)]
    if assembly.indicator:
        figures.append(captioned(*dial_figure(assembly.design.spec, assembly.indicator.dial, letter), letter))
    return figures + [blank_figure(blank, letter) for blank in blanks]


def _sizes(blocks: Sequence[Sequence[Entity]]) -> Array:
    return np.array([np.ptp(extents(block), axis=0) for block in blocks])


def _sheet(plot: Plot, blocks: Sequence[Sequence[Entity]], corners: Sequence[Array]) -> Sheet:
    letter = plot.letter
    entities: list[Entity] = [rectangle("BORDER", np.full(2, MARGIN * letter), (plot.size - MARGIN) * letter)]
    for block, corner in zip(blocks, corners, strict=True):
        entities += moved(block, corner * letter - extents(block)[0])
    return Sheet(entities, letter, plot.size * letter, plot.scale)
