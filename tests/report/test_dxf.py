"""The DXF, read back, gives the design's dimensions and tolerances."""

import io
import math
import re
from functools import cache
from itertools import combinations
from pathlib import Path

import ezdxf
import numpy as np
import pytest
from ezdxf import bbox, path
from instruments import HOEKEN, PASSING, STRAIGHT_LINE, instrument, instrument_text, stage

import synth
from synth.files.documents.mechanism.mechanisms import catalog_mechanisms
from synth.report.assembly import assembling
from synth.report.drafting.dimensioning.dimension_text import angle_size
from synth.report.drafting.dxf import dxf_text
from synth.report.illustration.dial_drawing import dial_svg
from synth.report.pages.instrument import drawn_sections
from synth.report.words.callouts import Callout

FOUR_BAR = {"crank": 21, "coupler": 63, "rocker": 42, "frame": 56}
CHAINS = [
    [stage("sine", 8, k=12.5), stage(1, -6, r=30, l=52), stage(5, r=31, l=24), stage("plunger", 5, k=19)],
    [stage("tangent", k=14), stage(2, 4, r=22, l=50), stage(6, -3, r=24, l=33), stage("flatscale", k=28)],
    [stage("slidercrank", -8, 1, crank=9, rod=25, offset=8.5), stage(3, r=46, l=-12), stage("mirror", 9, k=41)],
    [stage("rack", k=11), stage(7, 7, r=23, l=29), stage("crankslider", 12, -1, crank=17, rod=44, offset=0)],
    [
        stage("hooke", 25, bend=30),
        stage(8, 0.5, r=27, l=18),
        stage("couplerpoint", 70, -1, **FOUR_BAR, along=35, across=-13, direction=-110),
    ],
    [stage(4, r=20.03, l=39.39), stage("fourbar", 200, 1, **FOUR_BAR)],
    [stage("couplerangle", 70, -1, **FOUR_BAR)],
]
ANGLES = ("start", "bend", "direction")
BANDS = {"mm": (-0.01, 0.03), "in": (-0.002, 0.0005), "deg": (-0.2, 0.1)}
INCH = 25.4


def drawn(design):
    return ezdxf.read(io.StringIO(dxf_text(synth.check(design))))


@cache
def chain_drawn(number, unit):
    stages = CHAINS[number]
    first, last = (catalog_mechanisms()[stages[i]["mechanism"]] for i in (0, -1))
    band = {name: f"{upper:+}/{lower} {name}" for name, (lower, upper) in BANDS.items()}
    return drawn(
        instrument(
            *stages,
            input={"range": f"±0.02 {unit}", "travel": f"0.02 {unit}" if first.takes == "length" else "3 deg"},
            scale={"swing": f"0.5 {unit}" if last.gives == "length" else "90 deg"},
            envelope={"E": "1 %"},
            production={"tolerance": band[unit], "start_tolerance": band["deg"]},
        )
    )


def named(document):
    """Each dimension by name: its value and its deviations, undoing what its label says was done to draw it."""
    found = {}
    for each in document.modelspace().query("DIMENSION"):
        if label := re.match(r"(\|?)([a-z]+\d)(?: ([-+] \d+)°)?\|? = ", each.dxf.text):
            style, sign = each.override(), -1 if label[1] else 1
            band = (-style["dimtm"], style["dimtp"]) if style.get("dimtp") or style.get("dimtm") else None
            if band and sign < 0 and label[2].startswith(ANGLES):
                band = -band[1], -band[0]
            assert label[2] not in found
            found[label[2]] = sign * each.get_measurement() - int((label[3] or "0").replace(" ", "")), band, each
    return found


def texts(document):
    space = document.modelspace()
    inner = [part for each in space.query("DIMENSION") for part in each.get_geometry_block().query("TEXT")]
    return [*space.query("TEXT"), *inner]


def wording(document):
    return " ".join(each.plain_text() for each in texts(document))


def assert_texts_stand_apart(document):
    boxes = [(each.dxf.text, bbox.extents([each], fast=True)) for each in texts(document)]
    corners = [(text, *box.extmin.vec2, *box.extmax.vec2) for text, box in boxes]
    touching = [
        (a[0], b[0]) for a, b in combinations(corners, 2) if a[1] < b[3] and b[1] < a[3] and a[2] < b[4] and b[2] < a[4]
    ]
    assert not touching
    border = bbox.extents(document.modelspace().query('*[layer=="BORDER"]'))
    assert all(border.contains(box) for _, box in boxes)


def test_the_chains_hold_every_catalog_mechanism_that_is_made():
    made = {name for name, mechanism in catalog_mechanisms().items() if not mechanism.bought}
    assert {each["mechanism"] for chain in CHAINS for each in chain} == made


@pytest.mark.parametrize("unit", ["mm", "in"])
@pytest.mark.parametrize("number", range(len(CHAINS)))
def test_the_dimensions_measure_the_design_and_carry_its_tolerances(number, unit):
    document, size = chain_drawn(number, unit), INCH if unit == "in" else 1
    expected = {}
    for place, entry in enumerate(CHAINS[number], 1):
        for name, value in entry["dimensions"].items():
            expected[f"{name}{place}"] = (value, None) if name in ANGLES else (value / size, BANDS[unit])
        if entry["mechanism"] != "rack":
            expected[f"start{place}"] = entry["start"], BANDS["deg"]
    found = named(document)
    assert found.keys() == expected.keys()
    for name, (value, band) in expected.items():
        assert found[name][0] == pytest.approx(value, abs=1e-8), name
        assert found[name][1] == (band and pytest.approx(band)), name
    assert document.units == {"mm": 4, "in": 1}[unit]


@pytest.mark.parametrize("number", range(len(CHAINS)))
def test_a_sheet_is_sound_and_no_text_touches_another(number):
    document = chain_drawn(number, ["mm", "in"][number % 2])
    audit = document.audit()
    assert not audit.errors + audit.fixes
    assert {each.dxf.layer for each in document.modelspace()} <= {layer.dxf.name for layer in document.layers} - {"0"}
    assert_texts_stand_apart(document)


def test_a_length_between_pins_runs_between_their_circles():
    document = chain_drawn(5, "mm")
    centres = [each.dxf.center for each in document.modelspace().query("CIRCLE")]
    for name, (_, _, dimension) in named(document).items():
        for end in [dimension.dxf.defpoint4] if "start" in name else [dimension.dxf.defpoint2, dimension.dxf.defpoint3]:
            assert min(map(end.distance, centres)) < 1e-8, name


def test_a_lever_between_two_stages_is_one_part_with_its_flats_set_back():
    document = drawn(instrument(stage("tangent", k=11.33), stage(4, r=20.03, l=39.39)))
    space = document.modelspace()
    assert [each.dxf.text for each in space.query("TEXT") if re.fullmatch(r"Lever \w", each.dxf.text)] == [
        "Lever A",
        "Lever B",
    ]
    flats = [(each.dxf.start, each.dxf.end) for each in space.query('LINE[layer=="FLATS"]')]
    pivot = min((each.dxf.center for each in space.query("CIRCLE")), key=flats[0][0].distance)
    ball = float(re.search(r"ball dia ([\d.]+)", wording(document))[1])
    assert [(end - start).normalize().cross(pivot - start).magnitude for start, end in flats] == pytest.approx(
        [ball / 2] * 2
    )
    short, long = sorted(max(map(pivot.distance, ends)) for ends in flats)
    assert 11.33 < short < 20.03 + 39.39 < long


def test_adjusters_have_their_slots_and_no_tolerance():
    document = drawn(
        instrument(
            stage("slidercrank", -7.96, 1, crank=8.6, rod=25, offset=8.5),
            input={"range": "0 to 10 bar", "travel": "4 mm"},
            scale={"swing": "270 deg", "gear": 10},
            envelope={"E": "2.5 %"},
            production={
                "tolerance": "0.1 mm",
                "adjust": {"crank1": ["-0.5 mm", "1 mm"], "start1": ["-5 deg", "8 deg"]},
            },
        )
    )
    found, (slot, wedge) = named(document), document.modelspace().query('LWPOLYLINE[layer=="SLOTS"]')[::-1]
    assert [found[name][1] for name in ("crank1", "start1", "rod1")] == [None, None, (-0.1, 0.1)]
    crank, start = found["crank1"][2].dxf, found["start1"][2].dxf
    assert "slot -0.5 to +1" in crank.text
    along = (crank.defpoint3 - crank.defpoint2).normalize()
    places = np.array([point - crank.defpoint2 for point in path.make_path(slot).flattening(1e-7)])
    reach, width = places @ along, np.ptp(places @ along.orthogonal())
    assert (reach.min() + width / 2, reach.max() - width / 2) == pytest.approx((8.1, 9.6), abs=1e-3)
    # From -12.96° to 0.04°, so one of the dimension's sides is just inside the wedge's end.
    rays = [point - start.defpoint4 for point in list(wedge.vertices_in_wcs())[1:-1]]
    sides = (end - start.defpoint4 for end in (start.defpoint3, start.defpoint))
    gaps = sorted(math.degrees(side.angle_between(ray)) for side in sides for ray in (rays[0], rays[-1]))
    assert gaps == pytest.approx([0.04, 5, 8, 12.96])
    # The dial is drawn twice, each time with its main marks 27° apart.
    assert [each.dxf.text for each in texts(document)].count("10") == 2
    assert "They span 270°" in wording(document)
    assert_texts_stand_apart(document)


def test_a_traced_points_path_is_drawn():
    (trace,) = drawn(instrument(HOEKEN, **STRAIGHT_LINE)).modelspace().query('LWPOLYLINE[layer=="PATH"]')
    assert sorted(np.ptp(trace.get_points("xy"), axis=0)) == pytest.approx([2 * 0.048769, 40], rel=0.01)


def test_a_failing_design_is_marked_and_the_users_text_stays_text(cli):
    name = r"Größe 圧力 {\C1;red}\P 5%%d %<x>% \U+0041 ^J" + "\nW" + "W" * 90
    Path("bad.toml").write_text(instrument_text(stage("sine", k=5.8), PASSING[1], name=name), encoding="utf-8")
    assert cli("check", "bad.toml", "--dxf", "--no-report", "--out", "out").code == 1
    document = ezdxf.readfile("out/mechanism.dxf")
    assert not document.modelspace().query("MTEXT")
    assert name.replace("\n", r"\n").replace(" ", "") in wording(document).replace(" ", "")
    assert not re.search(r"%%|%<|\\U\+", " ".join(each.dxf.text for each in texts(document)))
    warnings = " ".join(each.dxf.text for each in document.modelspace().query('TEXT[layer=="WARNING"]'))
    assert "DO NOT MAKE" in warnings
    assert all(band is None for _, band, _ in named(document).values())
    assert_texts_stand_apart(document)


def test_the_same_design_gives_the_same_entities():
    result = synth.check(instrument(*PASSING))
    first, second = (dxf_text(result).partition("\nBLOCKS\n")[2].partition("\nOBJECTS\n")[0] for _ in range(2))
    assert "DIMENSION" in first
    assert first == second


def test_a_design_that_cannot_be_put_together_is_refused():
    apart = stage("fourbar", 0, 1, crank=10, coupler=10, rocker=10, frame=60)
    with pytest.raises(synth.InputError, match="cannot assemble"):
        drawn(instrument(PASSING[0], apart))


def test_proposed_tolerances_are_marked_so(cli, spec_file):
    cli("check", spec_file(), "--dxf", "--no-report", "--out", "out")
    document = ezdxf.readfile("out/mechanism.dxf")
    assert named(document)["r2"][1]
    assert "on every named length, proposed" in wording(document)


def test_a_dimension_that_is_drawn_afresh_says_the_same():
    design = instrument(*PASSING, production={"tolerance": "+0.025/-0.01 mm", "start_tolerance": "0.0125 deg"})
    found = named(drawn(design))
    for name, figures in {"r2": ["45.714", "+0.025", "-0.01"], "start2": ["90°", "±0.0125°"]}.items():
        dimension = found[name][2]
        dimension.override().render()
        (text,) = dimension.get_geometry_block().query("MTEXT")
        assert all(figure in text.text for figure in figures), text.text


@pytest.mark.parametrize("number", [0, 3, 5])
def test_the_border_is_the_paper_that_is_named_and_its_lettering_can_be_read(number):
    space = chain_drawn(number, "mm").modelspace()
    words = wording(space.doc).replace("1:1 on ", "fills ")
    paper, up, down = re.search(r"fills (A\d)(?: if plotted ([\d.]+):([\d.]+))?", words).groups("1")
    scale, letter = float(up) / float(down), min(each.dxf.height for each in space.query('TEXT[layer=="NOTES"]'))
    border = bbox.extents(space.query('*[layer=="BORDER"]'))
    width, height, _ = (border.extmin + border.extmax) * scale
    # An A0 sheet is a square metre, and each size is half the one before.
    assert width * height == pytest.approx(1e6 / 2 ** int(paper[1]), rel=0.005)
    assert space.doc.header["$PLIMMAX"][:2] == pytest.approx((width, height))
    assert space.doc.header["$PSVPSCALE"] == pytest.approx(scale)
    assert 2.5 - 1e-9 < letter * scale < 3.5 + 1e-9


def test_a_comparator_fills_its_sheet():
    design = instrument(stage("tangent", k=11.33), stage(4, r=20.03, l=39.39), production={"tolerance": "0.01 mm"})
    space = drawn(design).modelspace()
    border = bbox.extents(space.query('*[layer=="BORDER"]'))
    figures = bbox.extents(space.query('*[layer ? "ASSEMBLY|PARTS|FRAME|DIAL|CUT"]'))
    assert figures.size.y > 0.8 * border.size.y
    assert min(each.dxf.height for each in space.query('TEXT[layer=="NOTES"]')) > border.size.x / 210


def lettered_from_the_header(dimension):
    """The text of a dimension in a program that, like LibreCAD, knows only its points, its text and the header."""
    header, angle = dimension.doc.header, dimension.dimtype == dimension.ANGULAR
    assert angle or dimension.dimtype == dimension.LINEAR
    figure = f"{dimension.get_measurement():.{header['$DIMADEC' if angle else '$DIMDEC']}f}"
    if header["$DIMAZIN"] & 2 if angle else header["$DIMZIN"] & 8:
        figure = figure.rstrip("0").rstrip(".")
    return dimension.dxf.text.replace("<>", figure.replace(".", chr(header["$DIMDSEP"])) + "°" * angle).split(r"\P")


@pytest.mark.parametrize("unit", ["mm", "in"])
@pytest.mark.parametrize("number", range(len(CHAINS)))
def test_a_program_that_knows_only_the_header_letters_each_dimension_as_it_is_pictured(number, unit):
    document = chain_drawn(number, unit)
    for dimension in document.modelspace().query("DIMENSION"):
        pictured = dimension.get_geometry_block().query("TEXT")
        assert lettered_from_the_header(dimension) == [text.dxf.text for text in pictured]
        assert document.header["$DIMTXT"] * document.header["$DIMSCALE"] == pytest.approx(pictured[0].dxf.height)
        assert not dimension.override().get("dimtol")
        if dimension.dimtype == dimension.ANGULAR:
            assert 0.99 < dimension.get_measurement() < 179.01
    assert all("<>" in dimension.dxf.text for *_, dimension in named(document).values())
    assert max(wording(document)) <= "\xff"


@pytest.mark.parametrize("start", [180, -179.5, 360.2, 270, -200])
def test_an_angle_of_any_size_is_drawn_between_two_lines_that_meet(start):
    callout = Callout(1, "start", "°", start, 3, None, False, None)
    size, added, sense = angle_size(callout)
    assert 1 <= size.callout.value <= 179
    assert sense * size.callout.value - math.degrees(added) == pytest.approx(start)


def test_a_small_range_is_lettered_without_signs_that_a_stroke_font_lacks():
    words = wording(drawn(instrument(*PASSING, input={"range": ["-0.002 m", "0.002 m"]})))
    assert "× 1E-3 m" in words
    assert max(words) <= "\xff"


def test_the_title_block_has_the_drawings_number_and_revision():
    document = drawn(instrument(*PASSING, drawing={"number": "LC-104", "revision": "C2"}))
    assert {"LC-104", "C2"} <= {text.dxf.text for text in document.modelspace().query('TEXT[layer=="TITLE"]')}


def test_the_page_the_sheet_and_the_dial_come_from_one_assembly(monkeypatch):
    built, assemble = [], assembling.assemble
    monkeypatch.setattr(assembling, "assemble", lambda *arguments: built.append(arguments) or assemble(*arguments))
    result = synth.check(instrument(*PASSING))
    assert drawn_sections(result, "The instrument")
    assert dxf_text(result)
    assert dial_svg(result)
    assert len(built) == 1
