"""A design is signed under a drawing number and a revision."""

import pytest

import synth


def test_the_number_defaults_to_the_name(spec_file):
    drawing = synth.load(spec_file(top='name = "Gauge, 10 bar"')).spec.drawing
    assert (drawing.number, drawing.revision) == ("GAUGE-10-BAR", "A")


def test_a_saved_design_keeps_its_number(spec_file, tmp_path):
    design = synth.load(spec_file(drawing='number = "M-0412/3"\nrevision = 2'))
    drawing = synth.load(synth.save(design, tmp_path / "saved.toml")).spec.drawing
    assert (drawing.number, drawing.revision) == ("M-0412/3", "2")


@pytest.mark.parametrize("entry", ['number = ""', f'number = "{"7" * 41}"', "revision = 1.10", 'revison = "B"'])
def test_a_bad_label_names_its_key(spec_file, entry):
    with pytest.raises(synth.InputError, match=f"drawing.{entry.split()[0]}"):
        synth.load(spec_file(drawing=entry))
