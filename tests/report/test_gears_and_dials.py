"""Gear trains and dials, from the spec's keys to what is simulated and drawn."""

import math
from fractions import Fraction

import numpy as np
import pytest
from instruments import PASSING, instrument, stage
from pytest import approx

import synth
from synth.accuracy.service import ServiceCurves
from synth.formula.expression import Program
from synth.model.built.sources import pointer_error
from synth.model.gears import MODULES
from synth.model.kinematics.mechanism import DRIVE
from synth.report.assembly.assembling import assemble
from synth.report.assembly.dial_notes import dial_sentences
from synth.report.words.making.gear_words import gear_facts

GAUGE = {"input": {"range": ["0 bar", "10 bar"], "travel": "4 mm"}, "envelope": {"class": "EN 837-1 1.6"}}
ALTIMETER = {"input": {"range": ["-1000 ft", "20000 ft"], "travel": "2.4 mm"}, "envelope": {"E": "20 ft"}}
TRAIN = {"gear": ["120/12", "100/10"], "module": "0.2 mm"}
RACK = stage("rack", k=10)


def gauge(tables=None, **scale):
    return instrument(RACK, scale={"swing": "270 deg"} | scale, **GAUGE | (tables or {}))


def altimeter():
    return instrument(
        stage("rack", k=2.4 * 250 / (21 * math.tau)), scale={"swing": "7560 deg", "gear": 250}, **ALTIMETER
    )


def figure_at_pointer(design, x):
    """Return the figure of the dial that is nearest to the pointer's tip."""
    indicator = assemble(design, np.array([float(x)])).indicator
    tip = (indicator.pointer.points[0, 0] - indicator.origin)[:2]
    return min(indicator.dial.labels()[:-1], key=lambda label: math.dist(label.centre, tip)).text


@pytest.mark.parametrize(("ratio", "count"), [("11", 1), ("7.5", 1), ("0.25", 1), ("23", 2), ("250", 2), ("3600", 3)])
def test_chosen_teeth_give_the_ratio_exactly(ratio, count):
    meshes = gauge(gear=ratio).spec.train.meshes
    assert len(meshes) == count
    assert math.prod(Fraction(*mesh.teeth) for mesh in meshes) == Fraction(ratio)
    assert all(mesh.module in MODULES and min(mesh.teeth) >= 10 for mesh in meshes)


def test_a_stated_train_has_its_centres_and_its_rows():
    design = gauge(**TRAIN)
    assert (design.spec.gear, design.spec.train.sense) == (100, 1)
    assert [mesh.centre_distance for mesh in design.spec.train.meshes] == approx([13.2, 11])
    rows = dict(gear_facts(design))
    assert rows["Mesh B to C"].startswith("100 teeth drive 10; module 0.2 mm;")
    assert rows["Mesh B to C"].endswith("centre distance 11 mm")
    assert gauge(gear="120/12", module="96 DP").spec.train.meshes[0].wheel == approx(25.4 * 120 / 96 / 2)


def test_a_ratio_with_no_whole_teeth_is_kept_and_drawn_without_any():
    design = gauge(gear=11.4513)
    ((mesh, piece),) = assemble(design).meshes
    assert (design.spec.gear, mesh.teeth) == (11.4513, None)
    assert piece.exit.motion == approx(11.4513 * piece.entry.motion)
    assert np.linalg.norm(piece.shapes[-1].points[0] - piece.exit.origin, axis=1) == approx(mesh.pinion)
    assert '"229/20"' in design.spec.source.notes[-1]


@pytest.mark.parametrize(
    ("scale", "key", "cause"),
    [
        ({"gear": []}, "gear", "from 1 to 4"),
        ({"gear": ["120/12", 10]}, "gear", "driving teeth"),
        ({"gear": ["120/0"]}, "gear", "at least 6"),
        ({"gear": 11.4513, "module": "0.2 mm"}, "gear", "no whole teeth"),
        ({"module": "0.2 mm"}, "module", "needs a gear"),
        (TRAIN | {"pinion": "1.2 mm"}, "pinion", "12 teeth of module 0.2 mm, not 10"),
        ({"division": "1 Pa"}, "division", "from 2 to 2000"),
        ({"division": "1 mm"}, "division", ""),
    ],
)
def test_gears_and_divisions_that_cannot_be_made_are_refused(scale, key, cause):
    with pytest.raises(synth.InputError) as refusal:
        gauge(**scale)
    assert refusal.value.key == f"scale.{key}"
    assert cause in refusal.value.cause


def test_run_out_follows_a_taut_band_between_the_base_circles():
    """Involute gears turn as if a crossed band joined their base circles, wherever those circles' centres are."""

    def pinion_turn(wheel_turn, wheel, pinion, off):
        bases = np.array([wheel, pinion]) * math.cos(math.radians(20))

        def band(turn):
            # The centre starts at `off`, given along the line of action and across it, and turns with its shaft.
            centre = wheel + pinion + off * np.exp(1j * (turn + math.radians(90 + 20)))
            slant = np.arcsin(bases.sum() / abs(centre))
            return abs(centre) * np.cos(slant) + bases.sum() * (slant - np.angle(centre))

        turn = wheel_turn * wheel / pinion
        for _ in range(20):
            turn = (wheel_turn * bases[0] + band(turn) - band(0.0)) / bases[1]
        return turn

    error = pointer_error(gauge({"production": {"eccentricity": "3 um"}}, **TRAIN).spec)
    sector = np.linspace(0, 0.6, 200)
    first, second = 0.0004 + 0.0007j, -0.0009 + 0.0005j
    truth = pinion_turn(pinion_turn(sector, 12, 1.2, first), 10, 1, second)
    centres = {"pinion 1": first, "pinion 2": second}
    values = {f"{name} x": off.imag for name, off in centres.items()}
    values |= {f"{name} y": off.real for name, off in centres.items()}
    assert {variable.name for variable in error.variables} == values.keys()
    assert np.abs(truth - 100 * sector).max() > 0.005
    assert 100 * Program([error.motion])(values | {DRIVE: sector})[0] == approx(truth, abs=2e-5)


def test_each_mesh_rubs():
    def loss(**scale):
        service = {"spring": {"torque": "0.1 N*mm"}, "friction": {"coefficient": 0.2, "pin": "1 mm"}}
        rising, falling = ServiceCurves(gauge(service, **scale)).forces(np.zeros(1))
        return float((rising - falling)[0] / (rising + falling)[0])

    pivots = 0.5 / math.cos(math.radians(20)) * (1 / 12 + 1 / 1.2 + 1 / 10 + 1 / 1)
    teeth = math.pi / 2 * (1 / 120 + 1 / 12 + 1 / 100 + 1 / 10)
    assert loss(**TRAIN) - loss(gear=100) == approx(0.2 * (pivots + teeth))


def test_the_drawn_wheels_have_their_teeth_and_roll_on_each_other():
    assembly = assemble(altimeter())
    for (_, piece), (wheel, pinion) in zip(assembly.meshes, [(200, 12), (180, 12)], strict=True):
        assert math.dist(piece.entry.origin[:2], piece.exit.origin[:2]) == approx(0.1 * (wheel + pinion))
        assert wheel * piece.entry.motion * piece.entry.axis[2] == approx(
            -pinion * piece.exit.motion * piece.exit.axis[2]
        )
        tips = np.linalg.norm(piece.shapes[-1].points[0] - piece.exit.origin, axis=1) > 0.1 * pinion
        assert (tips & ~np.roll(tips, 1)).sum() == pinion
    # The frame's z points at the viewer, so a clockwise turn is a negative one.
    assert (np.diff(piece.exit.motion * piece.exit.axis[2]) < 0).all()


def test_an_altimeter_has_one_turn_on_its_face():
    design = altimeter()
    assert [figure_at_pointer(design, x) for x in (0, 300, -100, 12700)] == ["0", "300", "900", "700"]
    dial = assemble(design).indicator.dial
    assert dial.rim <= 50
    assert dial.least_division[0] == approx(20)
    assert dial.point(np.array(0.0)) == approx([0, dial.radius])
    assert design.spec.length_unit == "mm"


def test_a_whole_turn_ends_on_a_figure_of_either_sign():
    tables = {"input": {"range": ["-0.4 mm", "0.4 mm"]}, "envelope": {"class": "JIS B 7533 0.01 mm"}}
    design = instrument(stage("rack", k=0.8 * 30 / math.tau), scale={"swing": "360 deg", "gear": 30}, **tables)
    assert [figure_at_pointer(design, x) for x in (-0.4, -0.1, 0.4)] == ["±0.4", "−0.1", "±0.4"]
    assert assemble(design).indicator.dial.least_division[0] == approx(0.01)


@pytest.mark.parametrize(
    ("tables", "scale", "diameter", "division"),
    [
        ({}, {"dial": "63 mm"}, 63, 0.2),
        ({"envelope": {"class": "EN 837-1 0.6"}}, {"dial": "160 mm"}, 160, 0.1),
        ({}, {"dial": "100 mm", "division": "250 mbar"}, 100, 0.25),
        ({"layout": {"case": "90 mm"}}, {}, 90, 0.2),
    ],
)
def test_the_dial_has_its_size_and_its_divisions(tables, scale, diameter, division):
    dial = assemble(gauge(tables, gear=12, **scale)).indicator.dial
    assert np.hypot(*dial.face.T) == approx(diameter / 2)
    assert np.hypot(*dial.ticks[:, 0].T) == approx(0.4 * diameter)
    assert [mark.reading for mark in dial.marks] == approx(np.arange(0, 10.01, division))


def test_an_error_too_small_to_see_is_named_with_what_would_do():
    # 1 µm is 1/4000 of 60°, which is 0.0105 mm at a radius of 40 mm, and 0.1 mm at one of 382 mm.
    design = instrument(*PASSING, scale={"swing": "60 deg", "dial": "100 mm"})
    result = synth.check(design)
    (text,) = (finding.text() for finding in result.findings if finding.code == "too-fine-to-read")
    assert result.passes
    assert all(words in text for words in ("only 0.01 mm", "9.6 times", "382 mm long", "sensor"))
    assert text[1:] in dial_sentences(design.spec, assemble(design).indicator.dial)[-1]
    assert not gauge(gear=12, dial="40 mm").spec.source.warnings
