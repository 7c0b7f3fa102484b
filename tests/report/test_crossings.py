"""No part of a plane movement cuts a shaft or a bridge, and the notes say how each crossed shaft is carried."""

import numpy as np
import pytest
import shapely
from instruments import PASSING, chain_of, instrument, stage

from synth.report.assembly.assembling import assemble
from synth.report.assembly.layout_notes import layout_facts
from synth.report.assembly.solids import surface
from synth.report.drafting.dimensioning.breakdown import Breakdown
from synth.report.drafting.dimensioning.side_view import side_views


def overlap(first, second):
    """Tell whether the hulls of two solids ever share some room."""
    one, other = surface(first), surface(second)
    if min(one[..., 2].max(), other[..., 2].max()) <= max(one[..., 2].min(), other[..., 2].min()) + 1e-9:
        return False
    return shapely.intersects(*(shapely.convex_hull(shapely.multipoints(at[..., :2])) for at in (one, other))).any()


def test_the_comparators_shaft_ends_short_in_a_bridge():
    assembly = assemble(instrument(*PASSING))
    (end,) = assembly.bearings.short_ends
    assert (end.body, end.crossed_by.body, end.side, end.bridged) == (2, 1, -1, True)
    assert "Shaft B is crossed by lever A behind its hub" in dict(layout_facts(assembly))["Shafts"]
    (figure,) = side_views(Breakdown(assembly, []))
    assert {"bridge", "plate", "shaft"} <= {shape.part for shape in figure.shapes}
    assert figure.views[0].axes[2, 2] == 0


@pytest.mark.parametrize("chain", ["tangent+4+3", "rack+3"])
def test_nothing_cuts_a_shaft_or_a_bridge_at_any_pose(chain):
    design = chain_of(chain)
    assembly = assemble(design, np.linspace(design.spec.low, design.spec.high, 61))
    borne = [shape for shape in assembly.shapes if shape.part in ("shaft", "bridge")]
    moving = [shape for shape in assembly.shapes if shape.role in ("driver", "coupler", "driven")]
    assert assembly.bearings.short_ends
    for solid in borne:
        others = [
            shape for shape in moving if shape.part != "shaft" and (solid.body is None or shape.body != solid.body)
        ]
        assert not any(overlap(solid, shape) for shape in others)


def test_a_movement_with_no_crossing_needs_no_side_view():
    assembly = assemble(chain_of("sine+1"))
    assert "no part crosses" in dict(layout_facts(assembly))["Crossings"]
    assert side_views(Breakdown(assembly, [])) == []


def test_a_pin_that_strikes_a_hub_is_named():
    # The pin passes 2 mm from shaft B, whose hub is wider than that.
    assembly = assemble(instrument(stage("sine", k=10), stage(1, r=158, l=160)))
    assert "lever A strikes lever B" in dict(layout_facts(assembly))["Collision"]


def test_a_roomy_case_is_used_to_avoid_a_crossing():
    def crossed(case):
        scale = {"swing": "60 deg", "gear": ["100/12", "60/12"]}
        design = instrument(stage("sine", k=12), stage(1, r=9, l=14), scale=scale, layout={"case": case})
        return len(assemble(design).bearings.short_ends)

    assert crossed("100 mm") == 0 < crossed("20 mm")
