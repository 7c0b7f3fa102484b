"""Every flat part can be cut from the sheet: a closed outline with true arcs, and circles for holes."""

import io
import math

import ezdxf
import numpy as np
import pytest
import shapely
from ezdxf.math import bulge_to_arc
from instruments import chain_of, instrument, stage

import synth
from synth.files.documents.mechanism.mechanisms import catalog_mechanisms
from synth.report.assembly.assembling import assemble
from synth.report.drafting.dxf import dxf_text
from synth.report.drafting.linework.arcs import disc, united, with_arcs

PLANE = [name for name, mechanism in catalog_mechanisms().items() if mechanism.geometry and mechanism.geometry.plane]


def area_within(polyline):
    rows, points = polyline.get_points("xyb"), []
    for (*start, bulge), (*end, _) in zip(rows, [*rows[1:], rows[0]], strict=True):
        points.append(start)
        if bulge:
            centre, first, last, radius = bulge_to_arc(start, end, bulge)
            angles = np.linspace(first, first + (last - first) % math.tau, 200)[1:-1][:: 1 if bulge > 0 else -1]
            points += list(np.column_stack([centre.x + radius * np.cos(angles), centre.y + radius * np.sin(angles)]))
    return shapely.Polygon(points)


def cut(design):
    """Each outline on the layer, with the circles and the slots inside it."""
    entities = ezdxf.read(io.StringIO(dxf_text(synth.check(design)))).modelspace().query('*[layer=="CUT"]')
    lines, circles = entities.query("LWPOLYLINE"), entities.query("CIRCLE")
    assert len(lines) + len(circles) == len(entities)
    assert all(line.closed for line in lines)
    areas = {line: area_within(line) for line in lines}
    areas |= {circle: shapely.Point(circle.dxf.center.vec2).buffer(circle.dxf.radius) for circle in circles}
    assert all(area.is_valid for area in areas.values())
    blanks = {}
    for entity, area in areas.items():
        met = [other for other in areas if other is not entity and areas[other].intersects(area)]
        if all(area.contains_properly(areas[other]) for other in met):
            blanks[entity] = met
    assert len(blanks) + sum(map(len, blanks.values())) == len(areas), "outlines cross"
    return blanks


@pytest.mark.parametrize("name", PLANE)
def test_each_part_of_a_plane_mechanism_is_one_closed_outline_with_arcs_and_round_holes(name):
    design = chain_of(name)
    blanks, assembly = cut(design), assemble(design).at_zero
    plates = {}
    for shape in assembly.shapes:
        if shape.part in ("arm", "flat", "wheel"):
            place = shapely.Point(shape.points[0, 0, :2])
            area = place.buffer(shape.radius, 64) if shape.radius else shapely.Polygon(shape.points[0, :, :2])
            plates[shape.role] = plates.get(shape.role, area) | area
    frame, *parts = blanks
    assert sorted(area_within(line).area for line in parts) == pytest.approx(
        sorted(shapely.Polygon(area.exterior).area for area in plates.values()), rel=0.02
    )
    assert len(blanks[frame]) == sum(shape.part == "shaft" for shape in assembly.shapes if shape.body is not None)
    for line in parts:
        assert len(line) < 20
        assert line.has_arc == bool(blanks[line])
        assert all(hole.dxftype() == "CIRCLE" for hole in blanks[line])


def test_the_holes_of_a_four_bars_blanks_are_its_lengths_apart():
    blanks = cut(instrument(stage("sine", k=9), stage("fourbar", 60, 1, crank=21, coupler=63, rocker=42, frame=56)))
    pairs = [holes for holes in blanks.values() if len(holes) == 2]
    spans = sorted(first.dxf.center.distance(last.dxf.center) for first, last in pairs)
    assert spans[-4:] == pytest.approx([21, 42, 56, 63], abs=1e-9)


def test_an_adjusted_crank_has_its_slot_and_a_sector_is_left_for_the_gear_cutter():
    blanks = cut(
        instrument(
            stage("slidercrank", -7.96, 1, crank=8.6, rod=25, offset=8.5),
            input={"range": "0 to 10 bar", "travel": "4 mm"},
            scale={"swing": "270 deg", "gear": 10},
            envelope={"E": "2.5 %"},
            production={"tolerance": "0.1 mm", "adjust": {"crank1": ["-0.5 mm", "2 mm"]}},
        )
    )
    ((shaft, slot),) = (
        sorted(holes, key=lambda hole: hole.dxftype())
        for holes in blanks.values()
        if any(hole.dxftype() == "LWPOLYLINE" for hole in holes)
    )
    rows = slot.get_points("xyb")
    ends = [bulge_to_arc(a[:2], b[:2], a[2])[0] for a, b in zip(rows, [*rows[1:], rows[0]], strict=True) if a[2]]
    assert sorted(end.distance(shaft.dxf.center.vec2) for end in ends) == pytest.approx([8.1, 10.6])
    assert all(len(line) < 20 for line in blanks)


def test_two_discs_unite_in_two_arcs_that_meet_where_the_circles_do():
    (contour,) = united([disc(np.array([0, 0]), 5), disc(np.array([8, 0]), 5)])
    crossings = contour.points[np.abs(contour.points[:, 0] - 4) < 1e-3]
    assert sorted(crossings[:, 1]) == pytest.approx([-3, 3], abs=1e-3)
    assert np.abs(4 * np.arctan(contour.bulges)).sum() == pytest.approx(4 * (math.pi - math.atan2(3, 4)), abs=1e-3)


def test_a_curve_that_is_no_arc_keeps_its_points():
    x = np.linspace(0, 2, 30)
    contour = with_arcs(np.column_stack([x, x**2]), closed=False)
    assert len(contour.points) == 30
    assert not contour.bulges.any()


def test_the_frames_plate_in_a_case_is_a_disc_of_the_cases_size():
    design = instrument(stage("sine", k=9), layout={"case": "60 mm"})
    plate, *_ = cut(design)
    assert area_within(plate).area == pytest.approx(math.pi * 30**2, rel=1e-3)
    assert len(plate) == 2
