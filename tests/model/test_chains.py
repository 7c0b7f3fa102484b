import pytest

from synth.errors import InputError
from synth.files.documents.mechanism.mechanisms import catalog_mechanisms
from synth.model.chains import expand, usual_patterns
from synth.model.kinematics.mechanism import chain_name


def names(*patterns, takes="length"):
    return [chain_name(chain) for chain in expand(patterns, catalog_mechanisms(), takes)]


def test_a_length_input_has_144_chains():
    assert len(set(names(*usual_patterns("length", "angle", [], [], True)))) == 2 * 8 + 2 * 8 * 8


def test_a_star_is_a_basic_mechanism_or_an_input():
    assert names("sine+*+4") == [f"sine+{i}+4" for i in range(1, 9)]
    assert names("*+3") == ["sine+3", "tangent+3"]
    assert names("*", takes="angle") == list("12345678")


def test_each_chain_is_named_once_however_it_is_written():
    assert names("Sine + No. 3", "sine+3, Slider-Crank", "sine+3.0") == ["sine+3", "slidercrank"]


@pytest.mark.parametrize(
    ("pattern", "cause"),
    [
        ("sinus+3", "did you mean 'sine'"),
        ("sine-3-7", "written sine+3+7"),
        ("sine+", "empty stage"),
        ("3+4", "begin the chain with an input"),
        ("sine+tangent", "'sine', the stage before it, gives an angle"),
        (" ", "names no chain"),
        ("*" + "+*" * 6, "524,288 chains; the limit is 100,000"),
        ("sine" + "+1" * 8, "8 stages"),
    ],
)
def test_a_bad_pattern_is_explained(pattern, cause):
    with pytest.raises(InputError) as refusal:
        names(pattern)
    assert cause in refusal.value.cause
