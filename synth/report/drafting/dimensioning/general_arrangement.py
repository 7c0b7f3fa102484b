"""This module gives the figure of the whole instrument at its zero point, with its pivots' letters and its start
angles.
"""

from synth.report.assembly.spring import arrow_axes
from synth.report.assembly.vectors import X, Y
from synth.report.assembly.views import View, views_along
from synth.report.drafting.dimensioning.breakdown import Breakdown, Part
from synth.report.drafting.dimensioning.measures import WHOLE, Guide, Tag


def general_arrangement(breakdown: Breakdown) -> Part:
    assembly, shafts = breakdown.assembly, breakdown.shafts()
    # At the zero point a spatial chain's arms often lie in one plane, and only a third view shows them apart.
    views = views_along([X, Y]) if len(assembly.views) == 2 and _is_square(assembly.views[1]) else assembly.views
    tags = [
        Tag(letter, shaft.points[0].mean(axis=0), shaft.radius, view)
        for letter, shaft in shafts.items()
        for view in views
    ]
    guides = [Guide("CENTRES", line) for *_, line in breakdown.slides()]
    arrows = [("input, rising", breakdown.input_arrow, arrow_axes(assembly.pieces[0], assembly.pieces[0].entry))]
    if spring := breakdown.spring:
        guides.append(Guide("SPRING", spring.symbol(assembly.stock)))
        axes = arrow_axes(assembly.pieces[max(spring.body - 1, 0)], spring.port)
        arrows.append(("spring", spring.arrow(assembly.stock), axes))
    for text, line, axes in arrows:
        guides.append(Guide("SPRING", line, arrow=True))
        tags.append(Tag(text, line[0], view=next((view for view in views if any(map(view.faces, axes))), None)))
    cases = (shape.points[0] for shape in assembly.shapes if shape.part == "case")
    tags += [Tag("case", circle[circle[:, 1].argmin()]) for circle in cases]
    boxes = (shape for shape in assembly.shapes if shape.part == "box")
    tags += [Tag(f"stage {box.stage}, of no true size", box.points[0].mean(axis=0)) for box in boxes]
    return Part(
        "Assembly, at the zero point",
        list(assembly.shapes),
        list(views),
        breakdown.measures[WHOLE],
        tags,
        guides,
        f"Overall {assembly.overall}, with its whole travel.",
    )


def _is_square(view: View) -> bool:
    return view.faces(X) or view.faces(Y)
