"""This module gives an assembly at its zero point, with the design's dimensions shared out among its parts."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np

from synth.formula.expression import Array
from synth.model.datums import Datums
from synth.report.assembly.assembling import Assembly
from synth.report.assembly.piece import Piece, Port
from synth.report.assembly.solids import Shape
from synth.report.assembly.spring import input_arrow, return_spring
from synth.report.assembly.views import View
from synth.report.drafting.dimensioning.measures import Guide, Measure, Owner, Tag, shaft_measure, stage_measure
from synth.report.words.callouts import Callout
from synth.report.words.formats import figure
from synth.report.words.making.dimension_words import part_names


@dataclass(eq=False)
class Part:
    """This class holds what one figure shows, in the assembly's frame."""

    title: str
    shapes: list[Shape]
    views: list[View]
    measures: list[Measure]
    tags: list[Tag] = field(default_factory=list)
    guides: list[Guide] = field(default_factory=list)
    note: str = ""
    neighbours: list[Shape] = field(default_factory=list)
    """These are other parts, drawn in dashes because a dimension ends on them."""


class Breakdown:
    """A body is all that moves as one: number 0 is the input, and number n the output of stage n."""

    def __init__(self, assembly: Assembly, dimensions: Sequence[Callout]) -> None:
        self.spring, self.input_arrow = return_spring(assembly), input_arrow(assembly.at_zero)
        assembly = assembly.at_zero
        self.assembly, self.spec, stages = assembly, assembly.design.spec, assembly.design.stages
        self.names = part_names(stages, len(assembly.meshes))
        self.measures: dict[Owner, list[Measure]] = defaultdict(list)
        datums = [Datums.of(stage) for stage in stages]
        for callout in dimensions:
            own, piece = datums[callout.stage - 1], assembly.pieces[callout.stage - 1]
            if callout.about_shaft:
                owner, measure = shaft_measure(assembly, callout)
                self.measures[owner].append(measure)
            elif own and (owned_measure := stage_measure(self.spec, callout, own, piece, assembly.stock.ball)):
                self.measures[owned_measure[0]].append(owned_measure[1])

    def ports(self, body: int) -> list[Port]:
        """Return where a body meets the piece that drives it, and the one that it drives."""
        pieces = self.assembly.pieces
        return [pieces[body - 1].exit] * bool(body) + [piece.entry for piece in pieces[body : body + 1]]

    def shapes(self, body: int) -> list[Shape]:
        return [shape for shape in self.assembly.shapes if shape.body == body]

    def shaft(self, body: int) -> Shape | None:
        return next((shape for shape in self.shapes(body) if shape.part == "shaft"), None)

    def shafts(self) -> dict[str, Shape]:
        """Return the shafts by their letters."""
        return {name.letter: shaft for body, name in enumerate(self.names) if (shaft := self.shaft(body))}

    def slides(self) -> Iterator[tuple[Piece, Port, Array]]:
        """Yield each slide with the ends of its centre line. A screen counts as one."""
        spare = self.assembly.stock.hub
        for piece, mechanism in zip(self.assembly.pieces, self.assembly.design.mechanisms, strict=False):
            geometry = mechanism.geometry
            for link, port in ((geometry.driver, piece.entry), (geometry.driven, piece.exit)) if geometry else ():
                if link.slides:
                    reach = [0, *((point[0] - port.origin) @ port.axis for point in piece.points.values())]
                    yield piece, port, port.origin + np.outer([min(reach) - spare, max(reach) + spare], port.axis)

    def facing(self, axis: Array) -> Array:
        """Return that one of an axis's two senses from which the assembly is seen."""
        return next((view.axes[2] for view in self.assembly.views if view.faces(axis)), axis)

    def diameter(self, shape: Shape) -> str:
        return f"dia {figure(self.spec.shown_length(2 * shape.radius), digits=5)}"
