import re

import numpy as np
import pytest
from instruments import instrument, stage

import synth
from synth.errors import InputError
from synth.files.documents.envelope.classes import catalog_standards, class_names

GAUGE, METER, FORCE = ("-1 bar", "9 bar"), ("20 V", "100 V"), ("0 N", "500 N")

# class, range, half-widths by x. A limit on the largest less the smallest error is twice the half-width.
FIGURES = [
    *((f"EN 837-1 {c:g}", GAUGE, {-1: c / 10, 9: c / 10}) for c in (0.1, 0.25, 0.6, 1, 1.6, 2.5, 4)),
    *((f"ASME B40.100 {name}", GAUGE, {0: h, 4: h}) for name, h in {"4A": 0.01, "3A": 0.025, "2A": 0.05}.items()),
    ("ASME B40.100 A", GAUGE, {1.49: 0.2, 1.5: 0.1, 6.5: 0.1, 6.51: 0.2}),
    ("ASME B40.100 B", GAUGE, {1.49: 0.3, 1.5: 0.2, 6.5: 0.2, 6.51: 0.3}),
    ("ASME B40.100 D", GAUGE, {0: 0.5, 4: 0.5}),
    *((f"IEC 60051 {c}", METER, {20: c, 100: c}) for c in (0.1, 0.2, 0.3, 0.5, 1, 1.5, 2.5)),
    ("IEC 60051 1.5", ("-100 V", "100 V"), {0: 3}),
    ("ISO 7500-1 0.5", FORCE, {10: 0.05, 500: 2.5}),
    ("ISO 7500-1 1", FORCE, {10: 0.1, 500: 5}),
    ("ISO 6789 4 %", ("-50 Nm", "50 Nm"), {-50: 2, 9.9: np.inf, 10: 0.4}),
    ("ISO 6789 6 %", ("0 Nm", "10 Nm"), {1.9: np.inf, 2: 0.12, 10: 0.6}),
    *((f"ISO 6789 I {kind}", ("0 Nm", "100 Nm"), {19: np.inf, 20: 1.2, 100: 6}) for kind in "AD"),
    *(
        ("JIS B 7503 0.01 mm small bezel", ("0 mm", f"{s} mm"), {0: w / 2000})
        for s, w in {1: 15, 3: 16, 5: 18, 10: 20}.items()
    ),
    ("JIS B 7503 0.001 mm", ("0 mm", "1 mm"), {1: 0.0025}),
    *(("JIS B 7503 0.01 mm", ("0 mm", f"{s} mm"), {0: w / 2000}) for s, w in {1: 8, 3: 10, 4: 12, 10: 15}.items()),
    ("JIS B 7533 0.002 mm", ("-100 um", "100 um"), {0: 1.5}),
    *(("JIS B 7533 0.01 mm", (f"-{s} um", f"{s} um"), {0: w / 2}) for s, w in {250: 5, 400: 8, 500: 10}.items()),
    # e = 1 g
    ("OIML R 76-1 I", ("0 kg", "300 kg"), {50: 0.0005, 50.01: 0.001, 200: 0.001, 200.01: 0.0015}),
    ("OIML R 76-1 II", ("0 g", "100000 g"), {5000: 0.5, 5001: 1, 20000: 1, 20001: 1.5}),
    ("OIML R 76-1 III", ("0 g", "10000 g"), {500: 0.5, 501: 1, 2000: 1, 2001: 1.5}),
    ("OIML R 76-1 IIII", ("0 g", "1000 g"), {50: 0.5, 51: 1, 200: 1, 201: 1.5}),
]


@pytest.fixture
def envelope(spec_file):
    def load(name, ends):
        lines = f'class = "{name}"' + '\ne = "1 g"' * ("OIML" in name.upper())
        path = spec_file(input=f'range = {list(ends)}\ntravel = "3 mm"', envelope=lines, stages="")
        return synth.load(path).envelope

    return load


def test_every_class_has_its_figures_here():
    shipped = {f"{standard['standard']} {name}" for standard in catalog_standards() for name in class_names(standard)}
    assert shipped == {name for name, _, _ in FIGURES}


@pytest.mark.parametrize(("name", "ends", "widths"), FIGURES)
def test_a_class_has_the_published_limits(name, ends, widths, envelope):
    found = envelope(name, ends)
    assert found(np.array(list(widths), float)) == pytest.approx(list(widths.values()))
    assert (found.label, found.on, found.spread) == (name, "input", name.startswith("JIS"))


@pytest.mark.parametrize(
    ("name", "ends", "spellings"),
    [
        ("EN 837-1 1.6", GAUGE, ["en837-1 Kl. 1,6", "class 1.6 (EN 837-1)", "DIN EN 837-1:1997 1.6 %", "EN 837 1.6"]),
        ("EN 837-1 1", GAUGE, ["EN 837-1 class 1.0", "EN 837–1, Cl. 1", "EN 837 1"]),
        ("ASME B40.100 A", GAUGE, ["ASME B40.1 Grade A", "ANSI/ASME B 40.100-2013 a", "B40.100 2013 2-1-2"]),
        ("ASME B40.100 B", GAUGE, ["ASME grade B", "ASME B", "ANSI/ASME Grade B", "grade B (ASME)"]),
        ("ISO 6789 4 %", ("0 Nm", "100 Nm"), ["ISO 6789 type I class B", "ISO 6789 Typ I Klasse C"]),
        ("ISO 6789 I A", ("0 Nm", "100 Nm"), ["ISO 6789-1:2017 type I, class A"]),
        ("IEC 60051 1.5", METER, ["IEC 60051-1 class 1,5", "EN 60051 1.5"]),
        ("ISO 7500-1 0.5", FORCE, ["EN ISO 7500-1:2018 class 0,5"]),
        ("ISO 6789 4 %", ("0 Nm", "10.1 Nm"), ["ISO 6789", "ISO 6789-1:2017 type II class A", "ISO 6789 ±4%"]),
        ("ISO 6789 6 %", ("0 in-lb", "80 in-lb"), ["ISO 6789"]),
        ("JIS B 7503 0.01 mm", ("0 mm", "1 mm"), ["JIS B7503:2011 0.01", "JIS B 7503 10 µm"]),
        ("OIML R 76-1 III", ("0 kg", "3 kg"), ["OIML R76 class III", "oiml r 76-1 (iii)"]),
    ],
)
def test_spellings(name, ends, spellings, envelope):
    assert [envelope(spelling, ends).label for spelling in spellings] == [name] * len(spellings)


@pytest.mark.parametrize(
    ("name", "ends", "cause"),
    [
        ("EN 837-1", GAUGE, "needs a class"),
        ("EN 837-1 1.5", GAUGE, "no class '1.5' on record; choose from 0.1, 0.25"),
        ("EN 837-1 0.2 5", GAUGE, "no class"),
        ("EN 873-1 1.6", GAUGE, "did you mean 'EN 837-1 1.6'"),
        ("ASME B40.100 C", GAUGE, "state the limit with envelope.kind"),
        ("ASME B89.1.10 A", GAUGE, "no class"),
        ("ISO 6789", GAUGE, "is for a range in N*m"),
        ("ISO 6789 6 %", ("0 Nm", "11 Nm"), "as large as this"),
        ("JIS B 7503 0.01", ("0 mm", "11 mm"), "as large as this"),
        ("OIML R 76 III", ("0 kg", "11 kg"), "as large as this"),
    ],
)
def test_a_class_that_does_not_apply_is_explained(name, ends, cause, envelope):
    with pytest.raises(InputError) as refusal:
        envelope(name, ends)
    assert refusal.value.key == "envelope.class"
    assert cause in refusal.value.cause


def test_a_class_is_compared_only_with_those_of_its_own_kind_of_instrument(spec_file):
    spec = synth.load(spec_file(envelope='class = "JIS B 7503 0.01 mm"', stages=""))
    assert [each.label for each in spec.standard.classes] == ["JIS B 7503 0.01 mm"]
    assert "bezel of 50 mm or more" in spec.source.notes[0]


def test_check_names_the_best_class_met_and_what_it_leaves_out(cli, spec_file):
    # A sine lever that is true at ±2 mm and ±30° is 0.9 % of the span out in between.
    x = np.linspace(0, 2, 2001)
    assert 0.6 < np.abs(np.arcsin(x / 4) / (np.pi / 12) - x).max() / 4 * 100 < 1
    path = spec_file(envelope='class = "EN 837-1 0.6"', stages='[[stage]]\nmechanism = "sine"\nk = "4 mm"')
    run = cli("check", path)
    assert run.code == 1
    assert re.search(r"EN 837-1 1(?![.\d])", run.out)
    assert "hysteresis" in run.out


@pytest.mark.parametrize(
    ("name", "ends", "hysteresis", "force", "points"),
    [
        ("EN 837-1 0.6", GAUGE, 0.06, None, 10),
        ("EN 837-1 1.6", GAUGE, 0.16, None, 5),
        ("ASME B40.100 A", GAUGE, None, None, None),
        ("ISO 6789 4 %", ("0 Nm", "50 Nm"), None, None, 3),
        ("JIS B 7503 0.001 mm", ("0 mm", "1 mm"), 0.002, None, None),
        ("JIS B 7503 0.01 mm", ("0 mm", "10 mm"), 0.003, None, None),
        ("JIS B 7503 0.01 mm small bezel", ("0 mm", "5 mm"), 0.004, None, None),
        ("JIS B 7503 0.01 mm small bezel", ("0 mm", "10 mm"), 0.005, None, None),
        ("JIS B 7533 0.002 mm", ("-100 um", "100 um"), 2, 0.5, None),
        ("JIS B 7533 0.01 mm", ("-0.4 mm", "0.4 mm"), 0.003, 0.5, None),
    ],
)
def test_the_other_limits_of_a_class(name, ends, hysteresis, force, points):
    envelope = instrument(input={"range": list(ends), "travel": "4 mm"}, envelope={"class": name}).envelope
    assert (envelope.hysteresis, envelope.measuring_force) == (pytest.approx(hysteresis), force)
    assert envelope.least_points == points


@pytest.mark.parametrize(
    ("capacity", "interval", "best"),
    [
        ("5 kg", "5 g", "III"),
        ("5 kg", "1 g", "II"),
        ("5 kg", "0.1 g", "I"),
        ("5 g", "0.05 g", "II"),
        ("200 g", "2 g", "III"),
        ("2 kg", "5 g", "IIII"),
        ("495 g", "5 g", None),
    ],
)
def test_the_best_class_has_enough_intervals(capacity, interval, best):
    """A rack has no error, so only the number of intervals bounds its class."""
    design = instrument(
        stage("rack", k=10),
        input={"range": ["0 g", capacity], "travel": "10 mm"},
        scale={"swing": "1 rad"},
        envelope={"class": "OIML R 76-1 II", "e": interval},
    )
    assert synth.check(design).best_class == (best and f"OIML R 76-1 {best}")
    assert any("cannot be of that class" in note for note in design.source.notes) == (best not in ("I", "II"))
