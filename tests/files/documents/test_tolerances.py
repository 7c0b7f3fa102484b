"""Tolerances as drawings give them."""

import pytest
from pytest import approx

import synth
from synth.errors import InputError
from synth.model.built.built_unit import as_built

SINE = '[[stage]]\nmechanism = "sine"\nk = "{size} mm"\ntolerance = {{ k = {entry} }}\n'


def law_of(spec_file, entry, size=20, production=""):
    design = synth.load(spec_file(stages=SINE.format(size=size, entry=entry), production=production))
    return as_built(design).variables[0].law


@pytest.mark.parametrize(
    ("text", "size", "band"),
    [
        ("0.02 mm", 20, (-0.02, 0.02)),
        ("±20 µm", 20, (-0.02, 0.02)),
        ("+/-0.02 mm", 20, (-0.02, 0.02)),
        ("+0.02/-0.01 mm", 20, (-0.01, 0.02)),
        ("+0,02 −0,01 mm", 20, (-0.01, 0.02)),
        ("+30/+10 um", 20, (0.01, 0.03)),
        ("0/-0.02 mm", 20, (-0.02, 0)),
        ("+0.02 mm/0", 20, (0, 0.02)),
        ("IT7", 18, (-0.009, 0.009)),
        ("IT7", 18.01, (-0.0105, 0.0105)),
        ("ISO 2768-mK", 20, (-0.2, 0.2)),
        ("fine", 6, (-0.05, 0.05)),
    ],
)
def test_a_band(spec_file, text, size, band):
    assert [end - size for end in law_of(spec_file, f'"{text}"', size).band] == approx(band)


@pytest.mark.parametrize("general", ["", 'tolerance = "0.1 mm"'])
def test_the_general_law_holds_for_a_stage_tolerance(spec_file, general):
    assert law_of(spec_file, '"0.02 mm"', production=f'distribution = "uniform"\n{general}').kind == "uniform"


def test_a_saved_design_keeps_its_tolerances(spec_file, tmp_path):
    entry = '{ tolerance = "+0.02/-0.01 mm", distribution = "normal", cost = 3, least = "2 um" }'
    design = synth.load(spec_file(stages=SINE.format(size=20, entry=entry), production='distribution = "uniform"'))
    again = synth.load(synth.save(design, tmp_path / "again.toml"))
    assert again.stages[0].tolerances == design.stages[0].tolerances


@pytest.mark.parametrize(
    ("entry", "size", "production", "key", "words"),
    [
        ('"-0.02 mm"', 20, "", "stage[1].tolerance.k", "+0/-0.02 mm"),
        ('"+0.02 mm"', 20, "", "stage[1].tolerance.k", "ambiguous"),
        ('"0.02 deg"', 20, "", "stage[1].tolerance.k", "wrong unit"),
        ('"IT7"', 5000, "", "stage[1].tolerance.k", "outside the table"),
        ('"IT77"', 20, "", "stage[1].tolerance.k", "not on record"),
        ("{ cost = 2 }", 20, "", "stage[1].tolerance.k.tolerance", "missing"),
        ('"1 um"', 20, "tolerance = { cost = 2 }", "production.tolerance.tolerance", "missing"),
        ('"1 um"', 20, 'start_tolerance = "IT7"', "production.start_tolerance", "lengths only"),
        ('"1 um"', 20, "yield = 99", "production.yield", "between 0 and 1"),
        ('{ tolerance = "1 um", least = "2 um", greatest = "1 um" }', 20, "", "stage[1].tolerance.k.least", "above"),
    ],
)
def test_bad_input_names_the_key(spec_file, entry, size, production, key, words):
    with pytest.raises(InputError) as raised:
        law_of(spec_file, entry, size, production)
    assert raised.value.key == key and words in raised.value.cause
