"""The points that are drawn are those of the transfer function."""

import numpy as np
import pytest
import reference

import synth
from synth.files.documents.mechanism.mechanisms import catalog_mechanisms
from synth.model.datums import direction_of, points_of

SIZES = {"k": 30, "r": 22, "l": 30, "crank": 30, "coupler": 90, "rocker": 60, "frame": 80, "rod": 50, "offset": 34}
SIZES |= {"along": 50, "across": 20, "direction": 1.2, "bend": 0.5}

MADE = [name for name, mechanism in catalog_mechanisms().items() if not mechanism.bought]


def posed(name, branch=1):
    mechanism = catalog_mechanisms()[name]
    sizes = {each.name: SIZES[each.name] for each in mechanism.dimensions} | ({"l": 9} if name in "34" else {})
    drives = np.linspace(-0.2, 0.2, 9) * (20 if mechanism.takes == "length" else 1)
    return synth.Stage(mechanism, sizes, 1.0 if "rocker" in sizes else 0.15, branch), drives


def turn(stage, link, drives, point):
    """How far a point has turned about the link's shaft since the middle pose."""
    points, axis = points_of(stage, drives), direction_of(stage, link.axis, drives)[0]
    spoke = points[point] - points[link.points[0]]
    spoke -= np.outer(spoke @ axis, axis)
    return np.arctan2(np.cross(spoke[4], spoke) @ axis, spoke @ spoke[4])


@pytest.mark.parametrize("branch", [1, -1])
@pytest.mark.parametrize("name", MADE)
def test_the_points_give_the_transfer_functions_angle(name, branch):
    built, drives = posed(name, branch)
    geometry = built.mechanism.geometry
    beta = reference.angle(name, built.to_dict()["dimensions"], drives, built.start, branch)[0]
    if geometry.turns_coupler:
        first, last = (points_of(built, drives)[point][:, :2] @ [1, 1j] for point in geometry.coupler.points)
        assert np.angle((last - first) / (last - first)[4]) == pytest.approx(beta - beta[4], abs=1e-12)
        beta = reference.fourbar(built.start + drives, branch, **built.dimensions)[0]
    for link, expected in ((geometry.tracer or geometry.driven, beta - beta[4]), (geometry.driver, drives)):
        if name == "rack" and link is geometry.driver:
            # A rack is drawn long enough to stay in mesh, and its contact stays where it is.
            assert np.ptp(points_of(built, drives)[link.joint], axis=0) == pytest.approx(0)
        elif link is geometry.tracer or link.slides:
            point = link.point if link is geometry.tracer else link.joint
            moved = points_of(built, drives)[point] @ direction_of(built, link.axis, drives)[0]
            assert moved - moved[4] == pytest.approx(expected, abs=1e-12)
        else:
            # The joint is on the link if it turns with the link's outline. A wheel's rim runs through its joint.
            for point in (*[link.joint] * (not link.wheel), link.points[2 if len(link.points) > 3 else -1]):
                assert turn(built, link, drives, point) == pytest.approx(expected, abs=1e-12)


@pytest.mark.parametrize("name", MADE)
def test_each_marked_length_is_its_dimension(name):
    built, drives = posed(name)
    points, marks = points_of(built, drives), built.mechanism.geometry.marks
    assert set(marks) == set(built.mechanism.lengths)
    for dimension, (first, last) in marks.items():
        assert np.linalg.norm(points[first] - points[last], axis=1) == pytest.approx(built.dimensions[dimension])


def test_points_that_contradict_the_output_are_refused(tmp_path):
    synth.init(tmp_path / "spec.toml", "own-mechanism")
    own = tmp_path / "offset-flat.toml"
    own.write_text(own.read_text(encoding="utf-8").replace("axis = [0, 0, 1]", "axis = [0, 0, -1]"), encoding="utf-8")
    with pytest.raises(synth.InputError, match="points: do not move"):
        synth.load(tmp_path / "spec.toml")
