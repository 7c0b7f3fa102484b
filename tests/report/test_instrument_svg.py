"""The instrument and its dial as SVG, read back."""

import cmath
import math
import re
import xml.etree.ElementTree as ET
from dataclasses import replace
from functools import cache
from itertools import combinations

import numpy as np
import pytest
import reference
from instruments import CATALOG_CHAINS, HOEKEN, PASSING, STRAIGHT_LINE, WORKSHOP, chain_of, instrument, stage
from matplotlib.font_manager import FontProperties
from matplotlib.path import Path
from matplotlib.textpath import text_to_path

import synth
from synth.report.assembly.assembling import assembly_of
from synth.report.illustration.dial_drawing import dial_svg
from synth.report.illustration.moving_drawing import draw
from synth.report.pages.instrument import build_section, design_section, drawn_sections

BOURDON = {"input": {"range": ["0 bar", "10 bar"], "travel": "4 mm"}, "envelope": {"E": "1 %"}}
BOURDON |= {"scale": {"swing": "270 deg", "gear": 10}, "production": WORKSHOP}
CROWDED = {
    "gauge": lambda: instrument(stage("slidercrank", 131.34, -1, crank=7.89, rod=23.71, offset=-17.13), **BOURDON),
    "straight line": lambda: instrument(HOEKEN, **STRAIGHT_LINE),
    "six stages": lambda: chain_of("sine+3+fourbar+4+1+crankslider"),
}


def numbers(text):
    return np.array(re.findall(r"-?[\d.]+", text), dtype=float)


def points(text):
    return numbers(text).reshape(-1, 2) @ [1, 1j]


def transformed(places, transform):
    x, y, *turn = numbers(transform or "0 0")
    return places * cmath.exp(1j * math.radians(sum(turn))) + complex(x, y)


@cache
def width(text, weight):
    """Over the height of the type, in DejaVu Sans, which is wider than any typeface that the drawing asks for."""
    return (
        text_to_path.get_text_width_height_descent(
            text, FontProperties(family="DejaVu Sans", weight=weight, size=100), False
        )[0]
        / 100
    )


def label_boxes(svg):
    """Each line of text, with the corners of its box."""
    for group in svg.findall("g[@font-size]"):
        size = float(group.get("font-size"))
        for text in group:
            assert text.get("data-track") is None
            baseline, share = 0, {"start": 0, None: 0.5, "end": 1}[text.get("text-anchor")]
            for line in text:
                baseline += numbers(line.get("dy"))[0]
                long = width(line.text, line.get("font-weight", text.get("font-weight", "normal")))
                box = np.array([0.2j, long + 0.2j, long - 0.75j, -0.75j]) - share * long + 1j * baseline
                yield text, line.text, transformed(size * box, text.get("transform"))


def drawn(result):
    return draw(result, assembly_of(result))


def texts(drawing):
    return ["".join(text.itertext()) for view in drawing.views.values() for text in ET.fromstring(view).iter("text")]


@pytest.mark.parametrize("name", [*CATALOG_CHAINS[1::4], *CROWDED])
def test_no_label_overlaps_another_or_leaves_the_sheet(name):
    design = CROWDED[name]() if name in CROWDED else chain_of(name)
    drawing = drawn(synth.check(design))
    sheets = [ET.fromstring(view) for view in drawing.views.values()]
    assert np.ptp([numbers(svg.get("viewBox"))[2] for svg in sheets]) < 0.02
    for svg in sheets:
        left, top, across, down = numbers(svg.get("viewBox"))
        boxes = [
            (text, line, Path(np.column_stack([box.real, box.imag])[[0, 1, 2, 3, 0]]))
            for text, line, box in label_boxes(svg)
        ]
        for (one, first, a), (other, second, b) in combinations(boxes, 2):
            assert one is other or not a.intersects_path(b), (first, second)
        corners = np.concatenate([box.vertices for _, _, box in boxes]) - [left, top]
        assert ((corners >= 0) & (corners <= [across, down])).all()
    named = " ".join(texts(drawing))
    for number, each in enumerate(design.stages, 1):
        assert f"Stage {number}" in named
        assert all(named.count(f"{dimension}{number} = ") >= 1 for dimension in each.dimensions)


def test_the_tracks_keep_each_ball_on_its_flat_and_turn_the_pointer():
    drawing = drawn(synth.check(instrument(*PASSING)))
    (parts,) = ET.fromstring(drawing.views["Front view"]).findall("g[@class='solids']")

    def outline(element, pose):
        rest = points(element.get("points") or f"{element.get('cx')} {element.get('cy')}")
        return transformed(rest, element.get("data-track") and drawing.tracks[int(element.get("data-track"))][pose])

    balls = [each for each in parts.findall("circle") if each.get("fill") == "#b45309"]
    flats = [each for each in parts.findall("polygon[@data-track]") if len(points(each.get("points"))) == 4]
    (pointer,) = parts.findall("polygon[@fill='#b42318']")
    assert len(balls) == 2
    turns = reference.chain(PASSING, np.linspace(-2, 2, 41))[0]
    for pose, turn in enumerate(turns):
        for ball in balls:
            faces = [outline(flat, pose)[:2] - outline(ball, pose) for flat in flats]
            gaps = [abs((a.conjugate() * b).imag / abs(b - a)) for a, b in faces if (a.conjugate() * b).real < 0]
            assert pytest.approx(float(ball.get("r")), abs=0.3) in gaps
        tip, *tail = outline(pointer, pose)
        assert cmath.phase((tip - np.mean(tail)) * 1j) == pytest.approx(turn, abs=2e-3)


def test_a_small_movement_behind_a_round_dial_is_dimensioned_at_the_enlargement_stated():
    design = CROWDED["gauge"]()
    result = synth.check(replace(design, spec=replace(design.spec, dial=160.0)))
    (_, whole), (name, detail) = drawn(result).views.items()
    hubs = [max(map(float, re.findall(r'<circle [^>]* r="([\d.]+)"', view))) for view in (whole, detail)]
    assert hubs[1] / hubs[0] == pytest.approx(float(re.search(r"enlarged ([\d.]+) times", name)[1]), rel=0.02)
    assert "rod1 = 23.71" in detail
    assert "rod1" not in whole
    # This chain's output falls, but its pointer goes up the dial.
    assert result.sense == "falling"
    assert re.search(r"turned 2\d\d", build_section(result, "").motion.readings[-1])


def test_an_inch_spec_is_dimensioned_in_inches():
    design = instrument(
        stage("sine", k=12.7), input={"range": ["-0.05 in", "0.05 in"]}, production={"tolerance": "0.002 in"}
    )
    labels = texts(drawn(synth.check(design)))
    assert any(label.replace(" ", "") == "k1=0.5±0.002" for label in labels)
    assert not any("mm" in label for label in labels)


def test_a_mechanism_without_points_is_a_box_and_the_page_says_so(tmp_path):
    own = (reference.DATA.parents[1] / "catalog/mechanisms/3.toml").read_text(encoding="utf-8")
    own = re.sub(r"(?m)^normal.*", "", own[: own.index("[points]")]).replace('"3"', '"own"')
    (tmp_path / "own.toml").write_text(own, encoding="utf-8")
    text = (reference.DATA / "design-passes.toml").read_text(encoding="utf-8")
    (tmp_path / "design.toml").write_text(
        'mechanisms = ["own.toml"]\n' + text.replace('"3"', '"own"'), encoding="utf-8"
    )
    motion = build_section(synth.check(synth.load(tmp_path / "design.toml")), "").motion
    assert "no [points]" in dict(motion.key)["Stage 2"]
    assert "r2 = 45.714" in motion.views[0].svg
    assert "turned 30.00°" in motion.readings[-1]


def test_a_design_with_no_scale_or_a_constant_one_has_no_dial():
    assert design_section(synth.example("wiper")).motion
    result = synth.check(instrument(HOEKEN, **STRAIGHT_LINE))
    assert dial_svg(result) is None
    assert [each.title for each in drawn_sections(result, "Moving")] == ["Moving", "To make it"]
    assert drawn(result).views["Front view"].count('class="path"') == 1


def dial_of(**tables):
    """The outer ends of its main marks, in mm from the shaft, and its figures."""
    text = dial_svg(synth.check(instrument(stage("sine", k=40), envelope={"E": "1 %"}, **tables)))
    assert text.startswith("<!-- Written by synth")
    svg = ET.fromstring(text)
    assert [svg.get("width"), svg.get("height")] == [f"{size}mm" for size in svg.get("viewBox").split()[2:]]
    figures = {"".join(each.itertext()): points(each.get("transform"))[0] for each in svg.find("{*}g")}
    return points(svg.findall("{*}path")[1].get("d"))[1::2], figures


def test_a_square_law_dial_has_its_marks_and_figures_where_the_law_puts_them():
    marks, figures = dial_of(
        input={"range": ["0 A", "10 A"], "travel": "4 mm"}, scale={"swing": "90 deg", "function": "x^2"}
    )
    assert np.degrees(np.angle(marks * 1j)) == pytest.approx(0.9 * np.arange(11) ** 2 - 45, abs=0.01)
    assert figures.keys() >= {"0", "5", "10", "A"}
    assert "1" not in figures
    assert math.degrees(cmath.phase(figures["5"] * 1j)) == pytest.approx(22.5 - 45, abs=0.01)


def test_a_pointer_that_goes_round_often_has_its_first_turn_marked():
    marks, figures = dial_of(input={"range": ["0 mm", "10 mm"]}, scale={"swing": "3600 deg", "gear": 250})
    assert np.unwrap(np.angle(marks * 1j)) == pytest.approx(np.linspace(0, math.tau, 11), abs=1e-3)
    assert figures.keys() == {"mm", "0", *(f"0.{tenth}" for tenth in range(1, 10))}


def test_a_dial_too_large_for_the_page_says_how_it_is_reduced():
    *_, section = drawn_sections(
        synth.check(instrument(stage("sine", k=900), scale={"swing": "60 deg", "dial": "1 m"})), ""
    )
    printed, true = (
        float(re.search(pattern, section.html)[1]) for pattern in (r"width: ([\d.]+)mm", r'width="([\d.]+)mm')
    )
    assert f"prints at 1 : {round(true / printed)}." in section.text
    assert printed < 180 < true


def test_very_large_readings_hand_their_power_to_the_unit():
    figures = dial_of(input={"range": ["0 Pa", "25e6 Pa"], "travel": "4 mm"})[1]
    assert figures.keys() == {"0", "5", "10", "15", "20", "25", "× 10⁶ Pa"}
