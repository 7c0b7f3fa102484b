"""This module gives the lettering of a sheet: its warning, its notes, in the words of the page, and its title block.

Lengths are in letters, so that it is set once, whatever scale the sheet then takes.
"""

from collections.abc import Sequence
from itertools import accumulate, pairwise
from typing import NamedTuple

from synth.accuracy.result import Result
from synth.model.text import printable
from synth.report.assembly.assembling import Assembly
from synth.report.assembly.layout_notes import layout_facts
from synth.report.drafting.linework.entities import LINE_SPACING, Entity, extents, paragraph, rectangle, wrapped
from synth.report.drafting.linework.figures import HEADING
from synth.report.drafting.spring_note import spring_note
from synth.report.words.callouts import Callout, stage_title
from synth.report.words.making.assembly_steps import assembly_steps
from synth.report.words.making.hardware_words import hardware_facts
from synth.report.words.making.making_words import caution, dimension_rows, duty_facts
from synth.report.words.own_units import finding_facts
from synth.report.words.results.budget_words import left_out_facts
from synth.report.words.results.headline_words import PROPOSED, Headline, built_headline, nominal_headline
from synth.report.words.results.service_words import service_facts
from synth.version import __version__

COLUMN = 72.0
"""This is the width of a column of notes, and of the title block."""
_CAPTION, _PADDING, _SIGNATURE = 0.7, 0.7, 4.0
_LONGEST_NAME = 300
CONVENTIONS = (
    "A size in brackets is for reference. Outlines, thicknesses and the diameters of shafts and pins are suggestions. "
    "Heavy lines are working flats."
)
_SIGNS = "Bars mark the size of a negative value. An angle near 0° or 180° is drawn from the perpendicular."
_BLANKS = "The blanks are on layer CUT, at nominal size: finish the flats and the holes to the parts' dimensions."


class _Cell(NamedTuple):
    caption: str
    text: str
    share: float
    """The cell takes this share of the title block's width."""
    size: float = 1.0
    layer: str = "TITLE"


def warning_block(result: Result) -> list[list[Entity]]:
    """Return the block that warns against making the design, or none if it is ready to be made."""
    if not (text := caution(result)):
        return []
    head = "NOT READY TO MAKE" if result.passes else "FAILS: DO NOT MAKE"
    entities = paragraph("WARNING", [head], (1, -1), 2.5)
    entities += paragraph("WARNING", wrapped(text, COLUMN - 6), (1, -5.5), 1)
    return [[*entities, rectangle("WARNING", (0, extents(entities)[0, 1] - 1), (COLUMN - 3, 0))]]


def facts_of(result: Result, assembly: Assembly | None) -> list[tuple[str, str]]:
    if assembly is None:
        return duty_facts(result)
    return [
        *duty_facts(result),
        *hardware_facts(assembly.design, assembly.stock.ball),
        ("Spring", spring_note(assembly)),
        *layout_facts(assembly),
    ]


def note_blocks(
    result: Result, dimensions: Sequence[Callout], assembly: Assembly, proposed: bool
) -> list[list[Entity]]:
    assert result.design
    rows = [(row.name, row.sentence) for row in dimension_rows(result, dimensions)]
    stages = "; ".join(stage_title(number, stage) for number, stage in enumerate(result.stages, 1))
    facts = [("Mechanism", stages), *[("Tolerances", PROPOSED)] * proposed, *facts_of(result, assembly)]
    facts += [
        *service_facts(result),
        *left_out_facts(result.design),
        ("On this sheet", f"{CONVENTIONS} {_SIGNS} {_BLANKS}"),
        *finding_facts(result.design.spec, result.findings),
    ]
    steps = [(f"{number}.", step) for number, step in enumerate(assembly_steps(result, dimensions), 1)]
    lists = {"Dimensions": (rows, 11.5), "Data": (facts, 14), "Assembly and adjustment": (steps, 3)}
    return [_listed(title, entries, indent) for title, (entries, indent) in lists.items() if entries]


def _listed(title: str, entries: Sequence[tuple[str, str]], indent: float) -> list[Entity]:
    entities, top = paragraph("NOTES", [title], (0, 0), HEADING), -2.6
    for label, text in entries:
        labels, lines = wrapped(printable(label), indent - 0.8), wrapped(printable(text), COLUMN - 3 - indent)
        entities += paragraph("NOTES", labels, (0, top), 1) + paragraph("NOTES", lines, (indent, top), 1)
        top -= LINE_SPACING * max(len(labels), len(lines)) + 0.3
    return entities


def title_block(result: Result, tolerance: str, scale: str) -> list[Entity]:
    assert result.design
    spec, nominal, built = result.design.spec, nominal_headline(result), built_headline(result)
    built = built or Headline(
        "Not judged" + ": the design states no tolerances" * (not result.design.scatters) + ".", True
    )
    name = spec.name if len(spec.name) <= _LONGEST_NAME else f"{spec.name[:_LONGEST_NAME]}..."
    verdicts = {"Verdict, nominal": nominal, "Verdict, as built": built}
    units = f"{'inches' if spec.inches else 'mm'}, degrees"
    blanks = [_Cell(caption, "", 0.25) for caption in ("Drawn", "Checked", "Date")]
    rows = [
        [_Cell("Title", name, 0.7, HEADING), _Cell("Chain", result.chain, 0.3)],
        [_Cell(caption, text, 0.5, layer="TITLE" if met else "WARNING") for caption, (text, met) in verdicts.items()],
        [
            _Cell("Units", units, 0.2),
            _Cell("Scale, third angle", scale, 0.4),
            _Cell("General tolerance", tolerance, 0.4),
        ],
        [*blanks, _Cell("Program", f"synth {__version__}", 0.25)],
        [
            _Cell("Drawing number", spec.drawing.number[:_LONGEST_NAME], 0.75, HEADING),
            _Cell("Revision", spec.drawing.revision[:_LONGEST_NAME], 0.25, HEADING),
        ],
    ]
    entities = _row(rows[0], 0.0)
    for row in rows[1:]:
        entities += _row(row, extents(entities)[0, 1])
    return entities


def _row(cells: Sequence[_Cell], top: float) -> list[Entity]:
    """Return a row of the title block, as tall as its fullest cell or as a signature."""
    edges = [COLUMN * boundary for boundary in accumulate((cell.share for cell in cells), initial=0.0)]
    entities: list[Entity] = []
    for cell, edge in zip(cells, edges, strict=False):
        left, lines = edge + _PADDING, wrapped(printable(cell.text), (cell.share * COLUMN - 2 * _PADDING) / cell.size)
        entities += paragraph("TITLE", [cell.caption], (left, top - _PADDING / 2), _CAPTION)
        entities += paragraph(cell.layer, lines, (left, top - LINE_SPACING), cell.size)
    bottom = min(extents(entities)[0, 1] - _PADDING, top - _SIGNATURE)
    return entities + [rectangle("TITLE", (left, bottom), (right, top)) for left, right in pairwise(edges)]
