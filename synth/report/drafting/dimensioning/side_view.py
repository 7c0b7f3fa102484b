"""This module gives the side view that shows how the shafts are carried, where a part passes across one."""

import numpy as np

from synth.report.assembly.vectors import X, Y
from synth.report.assembly.views import views_along
from synth.report.drafting.dimensioning.breakdown import Breakdown, Part
from synth.report.drafting.dimensioning.measures import Tag


def side_views(breakdown: Breakdown) -> list[Part]:
    """Return the figure of the movement between its plates, or none if every shaft can run from plate to plate."""
    assembly, shafts = breakdown.assembly, breakdown.shafts()
    if assembly.bearings is None or not assembly.bearings.short_ends:
        return []
    places = np.array([shaft.points[0, 0] for shaft in shafts.values()])
    # The shafts should stand apart in the view, and not one behind another.
    view = max(views_along([X, Y])[1:], key=lambda view: np.ptp(view.project(places * (X + Y)), axis=0).max())
    tags = [Tag(letter, shaft.points[0, 1]) for letter, shaft in shafts.items()]
    posts = (shape for shape in assembly.shapes if shape.part == "bridge" and shape.kind == "cylinder")
    tags += [Tag("bridge", post.points[0, 0]) for post in posts]
    back, front = assembly.bearings.plates
    tags += [Tag("back plate", back.points[0, 0]), Tag("front plate", front.points[0, 0])]
    shapes = [shape for shape in assembly.shapes if shape.kind != "line" and shape.role != "pointer"]
    note = f"{view.name}, at the zero point. The plates and the bridges are suggestions."
    return [Part("Side view: how the shafts are carried", [*shapes, back, front], [view], [], tags, note=note)]
