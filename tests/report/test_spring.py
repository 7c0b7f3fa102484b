"""The spring that is drawn presses every ball onto its flat, and the notes say where it is."""

import numpy as np
import pytest
from instruments import CATALOG_CHAINS, HOEKEN, STRAIGHT_LINE, chain_of, instrument, stage

import synth
from synth.report.assembly.assembling import assemble
from synth.report.assembly.spring import input_arrow, return_spring
from synth.report.drafting.notes import facts_of
from synth.report.illustration.moving_drawing import draw

COMPARATOR = stage("tangent", k=11.33), stage(4, r=20.03, l=39.39)
REVERSING = stage("fourbar", 50, 1, crank=30, coupler=70, rocker=40, frame=60)
SLIDING = {"scale": {"swing": "3 mm"}}
DESIGNS = {
    "reversed before a plunger": lambda: instrument(COMPARATOR[0], REVERSING, stage("plunger", k=20), **SLIDING),
    "reversed before a ball": lambda: instrument(COMPARATOR[0], REVERSING, stage("flatscale", k=20), **SLIDING),
    "geared": lambda: instrument(*COMPARATOR, scale={"swing": "300 deg", "gear": 5}),
}


def facts(design):
    return dict(facts_of(synth.check(design), assemble(design)))


@pytest.mark.parametrize("name", [*CATALOG_CHAINS, *DESIGNS])
def test_giving_way_to_the_spring_moves_each_driven_part_into_its_driver(name):
    assembly = assemble(DESIGNS[name]() if name in DESIGNS else chain_of(name))
    spring, pose = return_spring(assembly), assembly.zero_pose
    released = np.sign(spring.sense * (spring.port.motion[pose + 1] - spring.port.motion[pose]))
    assert released == -1
    assert spring.against_reading
    for number, piece in enumerate(assembly.pieces, 1):
        solids = {shape.part: shape for shape in piece.shapes}
        if not {"ball", "flat"} <= solids.keys():
            continue
        assert number <= spring.body
        # This is read from the solids: which side of its flat the ball lies on, and which way it moves.
        ball, flat = solids["ball"], solids["flat"]
        centre, corners = ball.points[:, 0], flat.points[pose]
        normal = np.cross(corners[1] - corners[0], flat.depth[pose])
        towards_flat = normal * np.sign(normal @ (corners.mean(axis=0) - centre[pose]))
        towards_driver = towards_flat * (1 if flat.role == "driver" else -1)
        assert released * (centre[pose + 1] - centre[pose]) @ towards_driver > 0
        for stem in (shape for shape in piece.shapes if shape.part == "stem"):
            behind = (stem.points[pose].mean(axis=0) - centre[pose]) @ towards_driver
            assert behind * (1 if stem.role == "driver" else -1) > 0


def test_the_comparators_spring_turns_shaft_b_back_and_has_the_specs_figures():
    design = instrument(*COMPARATOR, spring={"torque": "80 uN*m", "rate": "15 uN*m/rad"})
    note = facts(design)["Spring"]
    assert "turns shaft B counter-clockwise in the front view" in note
    assert "80 uN*m at the zero point" in note
    assert "15 uN*m/rad" in note
    assembly = assemble(design)
    first, *_, last = return_spring(assembly).arrow(assembly.stock) - assembly.pieces[-1].exit.origin
    assert np.cross(first, last)[2] > 0
    # The plunger enters from below.
    assert np.diff(input_arrow(assembly), axis=0)[0, 1] > 0
    assert any('class="spring"' in view for view in draw(synth.check(design), assembly).views.values())


def test_a_spring_stands_before_a_part_that_turns_back():
    rocking = stage("fourbar", 20, 1, crank=10, coupler=40, rocker=30, frame=40)
    tables = {"input": {"range": ["0 deg", "200 deg"]}, "envelope": {"E": "1 %"}}
    assembly = assemble(instrument(rocking, **tables))
    assert {-1, 1} <= set(np.sign(np.diff(assembly.pieces[0].exit.motion)))
    assert return_spring(assembly).body == 0
    assert return_spring(assemble(instrument(HOEKEN, **STRAIGHT_LINE))).port.solid


def test_the_notes_state_the_function_that_is_generated():
    tables = {"input": {"range": [1, 4], "travel": "20 deg"}, "envelope": {"E": "1 deg"}}
    assert (
        "log10(x)" in facts(instrument(REVERSING, scale={"function": "log10(x)", "swing": "9 deg"}, **tables))["Output"]
    )
