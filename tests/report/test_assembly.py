"""The assembled instrument is the one that was checked: its drawn parts are rigid, and meet at every pose."""

import math
from functools import cache
from itertools import groupby

import numpy as np
import pytest
import reference
from instruments import CATALOG_CHAINS, chain_of, instrument, instrument_text, stage

import synth
from synth.report.assembly.assembling import assemble, assembly_of, travel_of

EVERY_CHAIN = pytest.mark.parametrize("chain", CATALOG_CHAINS)


@cache
def assembled(chain):
    design = chain_of(chain)
    x = travel_of(design)
    assert len(x) == 41
    return design, x, assemble(design, x)


def shapes(assembly, number, *parts):
    return [shape for shape in assembly.shapes if shape.stage == number and shape.part in parts]


def length(vectors):
    return np.linalg.norm(vectors, axis=-1)


def off_axis(points, port):
    return np.cross(points - port.origin, port.axis)


def distance_to_block(point, block):
    """By pose, from a point to a plate whose outline is a rectangle."""
    corner = block.points[:, 0] - block.depth / 2
    nearest = corner.copy()
    for side in (block.points[:, 1] - block.points[:, 0], block.points[:, 3] - block.points[:, 0], block.depth):
        nearest += side * np.clip(((point - corner) * side).sum(axis=1) / length(side) ** 2, 0, 1)[:, None]
    return length(point - nearest)


def expected_output(design, x):
    """By the separate kinematics."""
    travel = x if design.spec.takes == "length" else np.radians(x)
    return reference.chain([each.to_dict() for each in design.stages], travel)[0]


def bearing(assembly, points):
    """Clockwise from straight up, about the dial's centre."""
    across, up, _ = (points - assembly.indicator.origin).T
    return np.unwrap(np.arctan2(across, up))


@EVERY_CHAIN
def test_each_lever_is_rigid_with_both_its_arms_and_its_shaft(chain):
    assembly = assembled(chain)[2]
    moving = [shape for shape in assembly.shapes if shape.role in ("driver", "coupler", "driven")]
    # Where the output is the coupler's turn, the rocker is loose on the shaft.
    loose = [number for number, each in enumerate(assembly.design.mechanisms, 1) if each.geometry.turns_coupler]

    def body(shape):
        if shape.role == "driven" and shape.part != "shaft" and shape.stage in loose:
            return shape.stage - 0.25
        return shape.stage - 0.5 if shape.role == "coupler" else shape.body

    for _, group in groupby(sorted(moving, key=body), body):
        points = np.concatenate([shape.points[:, :: 1 + shape.points.shape[1] // 8] for shape in group], axis=1)
        assert np.ptp(length(points[:, :, None] - points[:, None]), axis=0).max() < 1e-9
        assert np.ptp(points, axis=0).max() > 1e-3 or assembly.design.chain.endswith(("mirror", "couplerangle"))
    for shaft in assembly.shafts:
        assert length(off_axis(shaft.driver.origin, shaft.driven)) < 1e-9
        assert shaft.driver.axis == pytest.approx(shaft.driven.axis)
        assert np.linalg.norm(shaft.driver.origin - shaft.driven.origin) >= assembly.stock.plate


@EVERY_CHAIN
def test_the_joints_meet_at_every_pose(chain):
    design, _, assembly = assembled(chain)
    for number, (mechanism, piece) in enumerate(zip(design.mechanisms, assembly.pieces, strict=False), 1):
        geometry, faces = mechanism.geometry, shapes(assembly, number, "flat", "edge")
        if geometry.coupler:
            pins = [pin for pin in shapes(assembly, number, "pin") if pin.role == "coupler"]
            for pin, role in zip(pins, ("driver", "driven"), strict=True):
                link = [each.points for each in shapes(assembly, number, "arm", "stem") if each.role == role]
                gaps = length(np.concatenate(link, axis=1) - pin.points[:, :1])
                assert np.ptp(gaps, axis=0).max() < 1e-9
                assert gaps.min() < 2 * assembly.stock.layer
        elif balls := shapes(assembly, number, "ball"):
            assert distance_to_block(balls[0].points[:, 0], faces[0]) == pytest.approx(balls[0].radius, abs=1e-9)
            assert balls[0].radius == assembly.stock.ball
        elif geometry.driven.wheel:
            (wheel,) = shapes(assembly, number, "wheel")
            assert distance_to_block(wheel.points.mean(axis=1), faces[0]) == pytest.approx(wheel.radius)
        elif not geometry.driven.light:
            assert len(faces) == 2
            for edge in faces:
                ends = [edge.points[:, 0] + side * edge.depth / 2 for side in (-1, 1)]
                assert sum(length(end - piece.contact.point) for end in ends) == pytest.approx(length(edge.depth))


@EVERY_CHAIN
def test_the_pointer_or_the_slide_moves_as_the_separate_kinematics_say(chain):
    design, x, assembly = assembled(chain)
    output, indicator = expected_output(design, x), assembly.indicator
    rising = np.sign(output[-1] - output[0]) * output
    if design.spec.gives == "angle":
        assert bearing(assembly, indicator.pointer.points[:, 0]) == pytest.approx(rising, abs=1e-9)
        return
    geometry, piece = design.mechanisms[-1].geometry, assembly.pieces[-1]
    spot = piece.points[geometry.tracer.point if geometry.tracer else geometry.driven.joint]
    tip = indicator.pointer.points[:, 0] if indicator.pointer else spot
    low, high = indicator.placed(indicator.dial.ticks[[0, -1], 0])
    assert (tip - (low + high) / 2) @ (high - low) / length(high - low) == pytest.approx(rising, abs=1e-9)


@EVERY_CHAIN
def test_each_shaft_between_levers_is_seen_end_on_and_the_size_holds_every_part(chain):
    design, _, assembly = assembled(chain)
    assert all(any(view.faces(shaft.driven.axis) for view in assembly.views) for shaft in assembly.shafts)
    assert (len(assembly.views) == 1) == all(each.geometry.plane for each in design.mechanisms)
    points = np.concatenate([shape.points.reshape(-1, 3) for shape in assembly.shapes])
    assert (points >= assembly.bounds[0] - 1e-9).all()
    assert (points <= assembly.bounds[1] + 1e-9).all()


@pytest.mark.parametrize("zero", ["0 bar", "free"])
def test_a_geared_pointer_reads_the_error_that_the_check_found(zero):
    scale = {"swing": "270 deg", "gear": 10, "pinion": "1.2 mm"} | ({"zero": "free"} if zero == "free" else {})
    tables = {"input": {"range": ["0 bar", "10 bar"], "travel": "4 mm"}, "envelope": {"E": "0.5 bar"}}
    result = synth.check(instrument(stage("sine", -5, k=8.6), scale=scale, **tables))
    x = np.linspace(0, 10, 1001)
    assembly = assembly_of(result, x)
    assert bearing(assembly, assembly.indicator.placed(assembly.indicator.dial.ticks[:, 0]))[[0, -1]] == pytest.approx(
        np.radians([-135, 135])
    )
    reading = 5 + np.degrees(bearing(assembly, assembly.indicator.pointer.points[:, 0])) / 27
    assert np.abs(reading - x).max() == pytest.approx(abs(result.max_error), rel=1e-5)
    assert (abs(reading[0]) > 0.01) == (zero == "free")

    # The wheels roll on each other: opposite senses, and centres apart by both pitch radii.
    gear = assembly.pieces[-1]
    assert length(off_axis(gear.exit.origin, gear.entry)) == pytest.approx(12 + 1.2)
    assert 12 * gear.entry.motion * gear.entry.axis[2] == pytest.approx(-1.2 * gear.exit.motion * gear.exit.axis[2])


def test_the_angle_between_a_levers_arms_is_the_one_drawn():
    assembly = assemble(instrument(stage("sine", 12, k=10), stage(3, 5, r=40, l=15)), np.zeros(1))
    (shaft,) = assembly.shafts
    first, second = (
        (shapes(assembly, number, "ball")[0].points[0, 0] - shaft.driven.origin) @ [1, 1j, 0] for number in (1, 2)
    )
    assert np.angle(second / first) * shaft.driven.axis[2] == pytest.approx(shaft.angle)
    assert math.degrees(shaft.angle) % 90 == pytest.approx(90 + 5 - 12)


def test_one_spring_closes_the_contacts_on_both_sides_of_a_linkage_that_reverses():
    crossed = stage("fourbar", 50, 1, crank=30, coupler=70, rocker=40, frame=60)
    design = instrument(stage("tangent", k=30), crossed, stage(3, r=40, l=15))
    assembly = assemble(design, np.array([0, 0.01]))
    assert assembly.pieces[2].entry.motion[1] < 0
    for contact in (assembly.pieces[0].contact, assembly.pieces[2].contact):
        assert (contact.point[1] - contact.point[0]) @ contact.normal[0] > 0


def test_the_parts_do_not_depend_on_the_poses_asked_for():
    design = chain_of("tangent+5+3")
    one, many = (assemble(design, np.array(x)) for x in ([0.5], [-9.0, 0.5]))
    for alone, among in zip(one.shapes, many.shapes, strict=True):
        assert alone.points[0] == pytest.approx(among.points[1])


@pytest.mark.parametrize(("unit", "diameter"), [("mm", 2.5), ("in", 25.4 * 3 / 32)])
def test_a_ball_has_a_stock_size_in_the_specs_unit(unit, diameter):
    design = instrument(stage("sine", k=45), input={"range": [f"-0.1 {unit}", f"0.1 {unit}"]})
    assert 2 * assemble(design, np.zeros(1)).stock.ball == pytest.approx(diameter)


CAM = """
name = "cam"
title = "An eccentric under a roller"
takes = "angle"
gives = "length"
output = "e*sin(alpha) + sqrt(R^2 - (e*cos(alpha))^2)"
arms = ["R"]
pressure_angle = "asin(e*cos(alpha)/R)"
normal = ["-e*cos(alpha)", "beta - e*sin(alpha)"]
dimensions = { e = "length", R = "length" }
points = { O = [0, 0], C = ["e*cos(alpha)", "e*sin(alpha)"], P = [0, "beta"], stem = [0, "beta + R/2"] }
driver = { points = ["O", "C"], joint = "P", axis = [0, 0, 1] }
driven = { points = ["stem", "P"], axis = [0, 1], ball = true }
"""


def test_a_users_curved_face_is_set_back_by_the_balls_radius_too(tmp_path):
    (tmp_path / "cam.toml").write_text(CAM, encoding="utf-8")
    tables = {"input": {"range": ["-120 deg", "120 deg"]}, "scale": None, "envelope": None}
    text = instrument_text(stage("cam", e=6, R=20), mechanisms=["cam.toml"], **tables)
    (tmp_path / "design.toml").write_text(text, encoding="utf-8")
    assembly = assemble(synth.load(tmp_path / "design.toml"), np.array([-70.0, 25.0]))
    (face,) = shapes(assembly, 1, "flat")
    working = face.points[:, :41] - assembly.pieces[0].points["C"][:, None]
    assert length(working) == pytest.approx(20 - assembly.stock.ball)
    assert length(np.diff(working, axis=1)).max() < 3
