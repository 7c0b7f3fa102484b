"""A movement that passes is inside its case, reaches its input, and reads as its pivots say."""

import cmath
import math
import tomllib
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
import pytest
from instruments import PASSING, instrument, stage

import synth
from synth.candidates.family import Batch, Family
from synth.candidates.locate import locate
from synth.errors import InputError
from synth.model.chains import chains_of
from synth.model.layout.arrangement import movement_of
from synth.report.assembly.assembling import assemble
from synth.report.assembly.solids import surface
from synth.report.exports.design_file import design_text

GAUGE = Path(__file__).parents[1] / "data" / "gauge-in-its-case.toml"
TIP, HEADING, CENTRES, RATIO = 20 + 9j, cmath.exp(1j * math.radians(65)), 0.2 * (132 + 12) / 2, 11
BEST_KNOWN = 0.00907  # % of the span
PLACED = {"at": ["6 mm", "-14 mm"], "direction": "100 deg"}


def gauge(*stages, **tables):
    return instrument(*stages, **tomllib.loads(GAUGE.read_text(encoding="utf-8")) | tables)


@cache
def best_gauge():
    return synth.design(gauge(), "slidercrank", effort="quick")


def codes(result):
    return [finding.code for finding in result.findings]


def rebuilt(entry):
    """Return the largest error in % of the span, and the crank pin's path, from the circles of crank and rod alone."""
    sector, pointer = (complex(*pivot) for pivot in entry["pivots"])
    assert (abs(pointer), abs(sector)) == pytest.approx((0, CENTRES), abs=1e-6)
    crank, rod = (entry["stages"][0]["dimensions"][name] for name in ("crank", "rod"))
    x = np.linspace(0, 10, 2001)
    to_tip = TIP + HEADING * 3.2 * (x - 0.0015 * x**2) / 9.85 - sector
    opening = np.arccos((crank**2 + abs(to_tip) ** 2 - rod**2) / (2 * crank * abs(to_tip)))
    assemblies = []
    for side in (1, -1):
        angle = np.unwrap(np.angle(to_tip)) + side * opening
        # The sector turns counter-clockwise, and so the pinion clockwise.
        error = np.degrees(RATIO * (angle - angle[0])) / 27 - x
        assemblies.append((10 * np.abs(error).max(), sector + crank * np.exp(1j * angle)))
    return min(assemblies, key=lambda assembly: assembly[0])


def drawn_diameter(assembly):
    """Return the diameter about the origin of every solid but the pointer, and a sliding input with its guide."""
    slides = assembly.design.spec.takes == "length"
    solids = [shape for shape in assembly.shapes if shape.part not in ("pointer", "case", "guide")]
    points = [surface(shape, 64).reshape(-1, 3) for shape in solids if not (slides and shape.body == 0)]
    return 2 * np.hypot(*np.concatenate(points)[:, :2].T).max()


def test_the_gauge_comes_near_the_best_known_and_reads_as_its_pivots_say():
    result = best_gauge()
    error, pin = rebuilt(result.to_dict())
    assert result.passes
    assert error == pytest.approx(result.max_error, rel=1e-3)
    assert error <= 1.1 * BEST_KNOWN
    assembly = assemble(result.design, np.linspace(0, 10, 2001)[::50])
    assert assembly.pieces[0].points["B"] @ [1, 1j, 0] == pytest.approx(pin[::50], abs=1e-6)
    assert 2 * abs(pin).max() < drawn_diameter(assembly) <= 56


def test_a_saved_design_has_the_same_layout(tmp_path):
    path = tmp_path / "saved.toml"
    path.write_text(design_text(best_gauge().design), encoding="utf-8")
    assert np.array(synth.check(synth.load(path)).pivots) == pytest.approx(np.array(best_gauge().pivots), abs=1e-8)


def test_a_tighter_case_binds_the_search():
    result = synth.design(instrument(layout={"case": "30 mm"}), "sine+3", effort="quick")
    assert result.passes
    assert drawn_diameter(assemble(result.design)) <= 30 < drawn_diameter(assemble(instrument(*PASSING)))


def test_lengths_on_a_step_still_reach_the_input():
    limits = {"arm": ["5 mm", "20 mm"], "pressure_angle": "45 deg", "step": "0.1 mm"}
    result = synth.design(gauge(limits=limits), "slidercrank", effort="quick")
    assert result.passes
    assert [round(10 * length, 9) % 1 for length in result.stages[0].dimensions.values()] == [0, 0, 0]
    assert rebuilt(result.to_dict())[0] == pytest.approx(result.max_error, rel=1e-3)


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        ({"case": 48.0}, ["case"]),
        ({"at": TIP + 0.1}, ["input-place"]),
        ({"direction": math.radians(245)}, ["case", "input-place"]),
    ],
)
def test_a_movement_that_does_not_fit_fails(change, expected):
    design = best_gauge().design
    moved = replace(design, spec=replace(design.spec, layout=replace(design.spec.layout, **change)))
    assert codes(synth.check(moved)) == expected
    assert not synth.check(moved).passes


_LEVERS = {"r": 9, "l": 14}
_MOVEMENTS = [
    ([stage("sine", 5, k=8), stage(1, -4, **_LEVERS)], "120/12"),
    ([stage("tangent", -5, k=8), stage(2, 3, **_LEVERS), stage(3, 2, r=12, l=5)], 1),
    ([stage("rack", k=7), stage(4, 3, r=14, l=9)], ["60/12", "48/12"]),
    ([stage("slidercrank", 8, -1, crank=8, rod=12, offset=9), stage(1, **_LEVERS), stage(2, **_LEVERS)], "96/12"),
    ([stage("sine", k=9), stage("fourbar", 60, 1, crank=6, coupler=14, rocker=9, frame=13)], ["72/12", "36/12"]),
]


def movement(stages, gear, **layout):
    return instrument(*stages, scale={"swing": "60 deg", "gear": gear}, layout=layout)


@pytest.mark.parametrize(("stages", "gear"), _MOVEMENTS)
@pytest.mark.parametrize("placed", [False, True])
def test_every_plane_chain_is_drawn_as_it_is_judged(stages, gear, placed):
    design = movement(stages, gear, case="200 mm", **{"input": PLACED} if placed else {})
    needed = movement_of(design).least_diameter(fine=True)[0]
    design = replace(design, spec=replace(design.spec, layout=replace(design.spec.layout, case=needed + 1e-6)))
    result, assembly = synth.check(design), assemble(design)
    assert not {"case", "input-place"} & set(codes(result))
    assert 0.97 * needed < drawn_diameter(assembly) <= needed + 1e-6
    shafts = [shape.points[0, 0, :2] for shape in assembly.shapes if shape.part == "shaft"]
    assert np.array(shafts) == pytest.approx(np.array(result.pivots), abs=1e-6)
    assert result.pivots[-1] == [0, 0]
    for shaft in assembly.shafts:
        assert shaft.driver.origin[:2] == pytest.approx(shaft.driven.origin[:2])
        assert shaft.driver.axis == pytest.approx(shaft.driven.axis)
    assert (np.diff(np.unwrap(np.angle(assembly.indicator.pointer.points[:, 0] @ [1, 1j, 0]))) < 0).all()
    if placed:
        piece = assembly.at_zero.pieces[0]
        assert piece.points[design.mechanisms[0].geometry.driver.joint][0, :2] == pytest.approx([6, -14])
        assert piece.entry.axis @ [1, 1j, 0] == pytest.approx(cmath.exp(1j * math.radians(100)))


def test_an_input_that_turns_is_placed_by_its_shaft():
    tables = {"input": {"range": ["-10 deg", "10 deg"]}, "scale": {"swing": "100 deg", "gear": "60/12"}}
    design = instrument(
        stage(1, **_LEVERS), **tables, envelope={"E": "1 %"}, layout={"input": {"at": ["0.5 in", "0 in"]}}
    )
    first, second, pointer = (complex(*pivot) for pivot in synth.check(design).pivots)
    assert (first, abs(second - first), abs(second), pointer) == pytest.approx((12.7, 14, 7.2, 0))


def test_candidates_of_different_chains_get_their_own_guards():
    designs = [movement(stages, "96/12", case="40 mm", input=PLACED) for stages, _ in _MOVEMENTS]
    spec = designs[0].spec

    def guards(some):
        family = Family(spec, [design.mechanisms for design in some])
        points = np.array([locate(family, owner, design) for owner, design in enumerate(some)]).T
        return Batch(family, np.arange(len(some))).move(points, np.zeros((1, 1))).angles[-3:, 0]

    assert guards(designs) == pytest.approx(np.hstack([guards([design]) for design in designs]))


def test_a_spatial_chain_is_refused_by_name_and_left_out_of_patterns():
    spec = instrument(layout={"case": "80 mm"})
    assert [chain[1].name for chain in chains_of(spec, "sine+*")] == ["1", "2", "3", "4"]
    with pytest.raises(InputError, match=r"sine\+7 cannot be laid out, since 7 is a spatial"):
        synth.rank(spec, chains="sine+3, sine+7")
    with pytest.raises(InputError, match=r"sine\+5 cannot be laid out"):
        instrument(stage("sine", k=6), stage(5, r=20, l=9), layout={"case": "80 mm"})


@pytest.mark.parametrize(
    ("layout", "key"),
    [
        ({"case": "0 mm"}, "layout.case"),
        ({"input": {"at": ["20 mm"], "direction": 0}}, "layout.input.at"),
        ({"input": {"at": ["20 deg", "1 mm"], "direction": 0}}, "layout.input.at"),
        ({"input": {"at": ["20 mm", "9 mm"]}}, "layout.input.direction"),
    ],
)
def test_a_bad_layout_names_its_key(layout, key):
    with pytest.raises(InputError) as error:
        instrument(layout=layout)
    assert error.value.key == key


@pytest.mark.parametrize(("dial", "larger"), [("40 mm", True), ("160 mm", False)])
def test_a_movement_that_is_larger_than_its_dial_passes_with_a_warning(dial, larger):
    result = synth.check(instrument(*PASSING, scale={"swing": "60 deg", "dial": dial}))
    assert result.passes
    assert result.pivots is None
    assert ("larger-than-dial" in codes(result)) == larger
