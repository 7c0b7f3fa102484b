"""This module gives the part of a page that a workshop makes the instrument from."""

from dataclasses import replace

import numpy as np
from markupsafe import Markup

from synth.accuracy.result import Result
from synth.formula.expression import Array
from synth.report.assembly.assembling import Assembly
from synth.report.assembly.solids import swept
from synth.report.drafting.dimensioning.breakdown import Breakdown, Part
from synth.report.drafting.dimensioning.frame import frame
from synth.report.drafting.dimensioning.parts import moving_parts
from synth.report.drafting.dimensioning.side_view import side_views
from synth.report.drafting.linework.figures import part_figure
from synth.report.drafting.linework.page_figure import figure_svg
from synth.report.drafting.notes import CONVENTIONS, facts_of
from synth.report.pages.blocks import Picture, Section, render
from synth.report.words.callouts import callouts
from synth.report.words.making.assembly_steps import assembly_steps
from synth.report.words.making.making_words import caution, dimension_rows

_LETTERS_IN_A_PART = 26
"""This many letters fit across a part, so that with its dimensions it about fills the width of a phone."""
_MOST_ENLARGED = 1.6
"""A small part is drawn at no more than this many times the largest one's scale."""


def making_sections(result: Result, assembly: Assembly | None) -> list[Section]:
    if result.design is None:
        return []
    dimensions = callouts(result, True, assembly.shaft_angles if assembly else None)
    steps, pictures = assembly_steps(result, dimensions), []
    if assembly and steps:
        breakdown = Breakdown(assembly, dimensions)
        pictures = _pictures([frame(breakdown), *moving_parts(breakdown)], side_views(breakdown))
    html = render(
        "making.html",
        caution=caution(result),
        rows=dimension_rows(result, dimensions),
        pictures=pictures,
        unit="inches" if result.design.spec.inches else "mm",
        conventions=CONVENTIONS,
        facts=facts_of(result, assembly),
        steps=steps,
    )
    return [Section("To make it", html=Markup(html))]


def _pictures(parts: list[Part], assemblies: list[Part]) -> list[Picture]:
    """Draw the parts that have a size to be made to. A lever's side view shows none, and is left to the DXF.

    The `assemblies` follow them, and are drawn although they have no sizes.
    """
    parts = [_abridged(part) for part in parts if not all(measure.size.reference for measure in part.measures)]
    parts += assemblies
    sizes = [max(np.ptp(view.project(_points(part)), axis=0).max() for view in part.views) for part in parts]
    pictures = []
    for part, size in zip(parts, sizes, strict=True):
        letter = max(size, max(sizes) / _MOST_ENLARGED) / _LETTERS_IN_A_PART
        svg = figure_svg(part_figure(part, letter), letter, part.title)
        pictures.append(Picture(Markup(svg), f"{part.title}. {part.note}".strip()))
    return pictures


def _abridged(part: Part) -> Part:
    if part.neighbours:
        return part
    kept = [measure for measure in part.measures if measure.is_true_in(part.views[0]) or not measure.size.reference]
    return replace(part, views=part.views[:1], measures=kept)


def _points(part: Part) -> Array:
    return np.concatenate([swept(part.shapes + part.neighbours), *(guide.points for guide in part.guides)])
