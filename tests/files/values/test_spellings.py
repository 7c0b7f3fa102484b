"""Ranges, gears, limits and dimensions as designers type them."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import synth
from synth.errors import InputError
from synth.files.documents.variation.tolerances import read_band
from synth.files.values.callouts import split_tolerance
from synth.files.values.units import read_unit


@pytest.fixture
def gauge(spec_file):
    def load(ends="0 to 10 bar", envelope='E = "1 %"', scale=""):
        tables = {"input": f'range = "{ends}"\ntravel = "4 mm"', "scale": f'swing = "40 deg"\n{scale}'}
        return synth.load(spec_file(envelope=envelope, stages="", **tables))

    return load


@pytest.fixture
def lever(spec_file):
    def load(lines):
        return synth.load(spec_file(stages=f'[[stage]]\nmechanism = "sine"\n{lines}'))

    return load


RANGES = {
    (0, 10, "bar"): ["0-10 bar", "0..10 bar", "0 … 10 bar", "0 to 10 bar", "0 bar – 10 bar", "0/10 bar", "0~10bar"],
    (-1, 0, "bar"): ["-1...0 bar", "-1-0 bar", "−1 – 0 bar", "-1 bar to 0"],
    (-1, 9, "bar"): ["-1-9 bar", "-1…+9 bar", "-1-0-9 bar", "-1 bar to 900 kPa"],
    (-10, -5, "degC"): ["-10--5 °C", "-10 to -5 °C", "-10 - -5 °C"],
    (-30, 30, "A"): ["30-0-30 A", "±30 A"],
    (0.001, 1.6, "lbf*ft"): ["1e-3-1.6 ft-lb", "0,001...1,6 ft-lb"],
    (-1, 3, "bar"): ["-1/+3 bar", "-1 bar / +3 bar", "-1/0/+3 bar", "1 bar vac to 3 bar"],
    (-30, 0, "inHg"): ["30 inHg vac", "0-30 inHg vacuum", "30 in Hg VAC to 0", "-30/0 inHg"],
    (30, 60, "inHg"): ["30 to 60 inHg"],
    (0, 1.25, "in"): ["0-1 1/4 in"],
    (0, 30, "psia"): ["0-30 PSIA"],
    (20, 80, "%RH"): ["20-80 % rH"],
}


@pytest.mark.parametrize(("text", "expected"), [(text, key) for key, texts in RANGES.items() for text in texts])
def test_a_range_in_one_piece(text, expected, gauge):
    spec = gauge(text)
    assert (spec.low, spec.high, spec.unit) == expected


@pytest.mark.parametrize(("text", "gear"), [("10:1", 10), ("120/12", 10), ("7,5 : 1", 7.5), ("1:4", 0.25)])
def test_a_gear_ratio_is_of_the_pointer_to_the_output(text, gear, gauge):
    spec = gauge(scale=f'gear = "{text}"')
    assert spec.gear == gear
    assert f"{gear:g} turns of the pointer" in (spec.source.notes if gear > 1 else spec.source.warnings)[0]


@pytest.mark.parametrize(
    ("ends", "lines", "floor", "slope", "warning"),
    [
        *(("0-10 bar", f'E = "1 {unit}"', 0.1, 0, "") for unit in ("% FS", "%F.S.", "% of span", "% of full scale")),
        *(("0-10 bar", f'{key} = "±0.5 % of reading"', 0, 0.005, "") for key in "Em"),
        *(("0-10 bar", f'{key} = "0.5 % rdg + 0.1 % FS"', 0.01, 0.005, "") for key in "Em"),
        ("0-10 bar", 'kind = "zero_error"\nE = "±(20 mbar + 1 % rdg)"', 0.02, 0.01, ""),
        ("0-10 bar", 'E = "1e+1 mbar + 2 mbar/bar"', 0.01, 0.002, ""),
        ("0-10 bar", 'h = "1 + x"\nunit = "% FS"', 0.1, 0.1, ""),
        ("-1 to 9 bar", 'E = "1 % FS"', 0.1, 0, '"0.09 bar"'),
        ("0-500 ppm", 'E = "5 ppm"', 5, 0, ""),
        ("0-500 ppm", 'E = "1 %"', 5, 0, ""),
        ("0-500 ppm", 'E = "5 ppm + 3 % rdg"', 5, 0.03, ""),
        ("0-500 ppm", 'table = [["x", "h (ppm)"], [0, 5], [500, 10]]', 5, 0.01, ""),
        ("0-500 ppm", 'table = [["x", "h (ppm FS)"], [0, 2000], [500, 2000]]', 1, 0, ""),
        ("0-40 ‰", 'E = "2 ‰"', 2, 0, ""),
        ("0-20 %", 'E = "1 %"', 0.2, 0, '"1 %abs"'),
        ("0-20 %", 'E = "1 % abs"', 1, 0, ""),
        ("0-5 %", 'E = "500 ppm"', 0.05, 0, '"ppm of span"'),
        ("20-80 %RH", 'E = "1 %"', 0.6, 0, '"1 %RH"'),
        ("20-80 %RH", 'E = "2 %RH"', 2, 0, ""),
        ("0-10 bar", 'lower = "-1 % rdg"\nupper = "3 % rdg"', 0, 0.02, ""),
        ("0-10 bar", 'E = "500 ppm"', 0.005, 0, ""),
        ("0-100 °C", 'E = "1 K"', 1, 0, ""),
        ("0-100 °C", 'E = "1 deg"', math.pi / 180, 0, ""),
        ("0-100 °C", 'E = "1°"', math.pi / 180, 0, '"1 K" for a temperature, or "1 deg"'),
    ],
)
def test_a_limit_as_a_data_sheet_states_it(ends, lines, floor, slope, warning, gauge):
    spec = gauge(ends, lines)
    x = np.linspace(max(spec.low, 1), spec.high, 5)
    assert spec.envelope(x) == pytest.approx(floor + slope * x)
    assert [warning in each for each in spec.source.warnings] == [True] * bool(warning)


@pytest.mark.parametrize(
    ("keys", "key", "cause"),
    [
        ({"ends": "-10-5 bar"}, "input.range", '"-10 to 5 bar" or "-10 to -5 bar"'),
        ({"ends": "30 inHg to 60 psi"}, "input.range", '"-30 inHg to 60 psi"'),
        ({"ends": "760 mmHg - 4 kg/cm2"}, "input.range", "compound gauge"),
        ({"scale": 'zero = "±2 bar"'}, "scale.zero", "one sign"),
        ({"envelope": 'E = "1 % rdg or 0.1 bar"'}, "envelope.E", "which applies"),
        ({"envelope": 'E = "1 % or 0.1 bar, whichever is greater"'}, "envelope.E", '"1 % of reading"'),
        ({"envelope": 'E = "1 % rdg or 1 deg, whichever is greater"'}, "envelope.E", "the same one"),
        ({"envelope": 'E = "+0.1/-0.05 bar"\nm = "1 %"'}, "envelope.m", "leave it out"),
        ({"envelope": 'E = "0.1/-0.05 bar"'}, "envelope.E", "a sign on each"),
        ({"ends": "10 bar"}, "input.range", "two values"),
        ({"ends": "0 psig to 30 psia"}, "input.range", "air's pressure"),
        ({"scale": 'gear = "10:0"'}, "scale.gear", "greater than zero"),
        ({"envelope": 'm = "1 % FS"'}, "envelope.m", "give it as E"),
        ({"envelope": 'kind = "constant"\nE = "1 % rdg"'}, "envelope.E", 'kind = "proportional"'),
        ({"envelope": 'E = "1 % rdg"\nm = "1 %"'}, "envelope.E", "give it as m"),
        ({"envelope": 'E = "1 % + 0.1 bar"'}, "envelope.E", '"1 % of reading" or "1 % of span"'),
        ({"envelope": 'E = "1 % FS + 0.1 bar"'}, "envelope.E", "add up"),
        ({"envelope": 'h = "1"\nunit = "% rdg"'}, "envelope.unit", "as m"),
        ({"envelope": 'E = "2 %RH"'}, "envelope.E", "wrong unit"),
        ({"envelope": 'm = "2 %RH"', "ends": "0-100 %RH"}, "envelope.m", "give it as E"),
        ({"scale": 'zero = "2 ±0.1 bar"'}, "scale.zero", "one number"),
    ],
)
def test_a_doubtful_spec_is_asked_about(keys, key, cause, gauge):
    with pytest.raises(InputError) as refusal:
        gauge(**keys)
    assert refusal.value.key == key
    assert cause in refusal.value.cause


# IT6 is 11 µm and IT7 is 18 µm for sizes over 10 and up to 18 mm.
@pytest.mark.parametrize(
    ("lines", "size", "low", "high"),
    [
        ('k = "5.8 ±0.02 mm"', 5.8, 5.78, 5.82),
        ('k = "(5,8 +/- 0,02) mm"', 5.8, 5.78, 5.82),
        ('k = "5.8 mm ±20 µm"', 5.8, 5.78, 5.82),
        ('k = "5.8 mm +0.02/-0.01"', 5.8, 5.79, 5.82),
        ('k = "5.8 mm +20 um/-10"', 5.8, 5.79, 5.82),
        ('k = "5.8 +0.02 −0.01 mm"', 5.8, 5.79, 5.82),
        ('k = "5.8 0/-0.1 mm"', 5.8, 5.7, 5.8),
        ('k = "10 mm ±1 %"', 10, 9.9, 10.1),
        ('k = "5.79/5.82 mm"', 5.805, 5.79, 5.82),
        ("k = '.25\" ±.001'", 6.35, 6.3246, 6.3754),
        ('k = "1/2 ±1/64 in"', 12.7, 12.303125, 13.096875),
        ('k = "1/2 in"\ntolerance = "1/64 in"', 12.7, 12.303125, 13.096875),
        ('k = "12 H7"', 12, 12, 12.018),
        ('k = "Ø12h6"', 12, 11.989, 12),
        ('k = "12 mm js7"', 12, 11.991, 12.009),
        ('k = "12 mm"\ntolerance = "H7"', 12, 12, 12.018),
        ('k = "12 mm"\ntolerance = { k = "h6" }', 12, 11.989, 12),
        ('k = "5.8 mm"\ntolerance = "5.79/5.82 mm"', 5.8, 5.79, 5.82),
        ('k = "5.8 mm"\ntolerance = "5.82/5.81 mm"', 5.8, 5.81, 5.82),
        ('k = "5.8 mm"\ntolerance = "0.02/0.01 mm"', 5.8, 5.81, 5.82),
    ],
)
def test_a_dimension_sets_its_tolerance_and_keeps_it_when_saved(lines, size, low, high, lever, tmp_path):
    design = lever(lines)
    synth.save(design, tmp_path / "saved.toml")
    for stage in (design.stages[0], synth.load(tmp_path / "saved.toml").stages[0]):
        assert stage.dimensions["k"] == pytest.approx(size)
        assert stage.tolerances["k"].law(size).band == pytest.approx((low, high), abs=1e-12)


def test_a_start_angle_takes_its_tolerance_too(lever):
    stage = lever('k = "6 mm"\nstart = "10°30\' ±6\'"').stages[0]
    assert np.degrees(stage.tolerances["start"].law(stage.start).band) == pytest.approx([10.4, 10.6])


def test_deviations_as_large_as_the_nominal_stay_deviations_when_saved(lever, tmp_path):
    synth.save(lever('k = "6 mm"\nstart = "1.5° +2/+1"'), tmp_path / "saved.toml")
    stage = synth.load(tmp_path / "saved.toml").stages[0]
    assert np.degrees(stage.tolerances["start"].law(stage.start).band) == pytest.approx([2.5, 3.5])


def test_another_code_page_is_named_as_the_cause(spec_file):
    path = spec_file(top='name = "Индикатор"')
    path.write_bytes(path.read_text(encoding="utf-8").encode("cp1251"))
    assert "save it as UTF-8" in synth.load(path).spec.source.warnings[0]
    path = spec_file(scale='swing = "60°"')
    path.write_bytes(path.read_text(encoding="utf-8").encode("gbk"))
    with pytest.raises(InputError, match=r"scale\.swing.*save it as UTF-8"):
        synth.load(path)


def test_a_mechanism_may_be_named_in_full_width_letters(spec_file):
    design = synth.load(spec_file(stages='[[stage]]\nmechanism = "ｓｉｎｅ"\nk = "6 mm"'))
    assert design.stages[0].mechanism.name == "sine"


def test_a_band_of_its_own_goes_before_that_of_every_length(spec_file):
    stages = '[[stage]]\nmechanism = "sine"\nk = "6 ±0.01 mm"\ntolerance = { k = { distribution = "uniform" } }\n'
    stages += '[[stage]]\nmechanism = "3"\nr = "45 ±0.02 mm"\nl = "15 mm"\ntolerance = "0.1 mm"'
    design = synth.load(spec_file(stages=stages))
    first, second = (stage.tolerances for stage in design.stages)
    assert (first["k"].half, first["k"].distribution, second["r"].half, second["l"].half) == (
        0.01,
        "uniform",
        0.02,
        0.1,
    )
    assert len(design.spec.source.notes) == 2


def test_limits_of_a_negative_length_are_of_its_size():
    for text in ("30.0/30.2 mm", "-30.2/-30.0 mm"):
        assert read_band(text, read_unit("mm"), -30.05) == pytest.approx((0.1, 0.05))


@pytest.mark.parametrize(
    ("lines", "key", "cause"),
    [
        ('k = "12 H7"\ntolerance = "0.1 mm"', "tolerance", "H7 in stage[1].k; keep one"),
        ('k = "12 H7"\ntolerance = { k = "0.1 mm" }', "tolerance.k", "keep one"),
        ('k = "12 mm"\nstart = "±10°"', "start", "one sign"),
        ('k = "12 g6"', "k", "g6 is not on record"),
        ('k = "12 H7/g6"', "k", "two parts"),
        ('k = "600 H7"', "k", "outside the table"),
        ('k = "5.8 +0.02 mm"', "k", "ambiguous"),
        ('k = "5.8 -0.02 mm"', "k", '"+0/-0.02 mm"'),
        ('k = "5.8 ±0.02"', "k", "no unit"),
        ('k = "5.8 mm"\ntolerance = "6.79/6.82 mm"', "tolerance", "limits of size"),
        ('k = "5.8 mm"\ntolerance = "1 % FS"', "tolerance", "only an envelope"),
        ('k = "5.8 mm"\nclearance = "0.1 ±0.01 mm"', "clearance", "no tolerance"),
    ],
)
def test_a_doubtful_dimension_is_asked_about(lines, key, cause, lever):
    with pytest.raises(InputError) as refusal:
        lever(lines)
    assert refusal.value.key == f"stage[1].{key}"
    assert cause in refusal.value.cause


@pytest.mark.parametrize("band", ["H7", "5.79/5.82 mm"])
def test_a_band_that_needs_a_size_cannot_serve_every_length(band, spec_file):
    with pytest.raises(InputError, match="dimension"):
        synth.load(spec_file(production=f'tolerance = "{band}"'))


@pytest.mark.parametrize(
    "value", [5, "12e5", "1e+3 mm", "12 m2", "15/16 in", "1-1/4 in", "±2 mm", "5 - 6 mm", "2 m^-1"]
)
def test_other_values_have_no_band(value):
    assert split_tolerance(value) == (value, None)


@given(st.lists(st.sampled_from([*"0125.,-+±/ ()°'\"%½Ø", "mm", "H7", "e", "rdg"]), max_size=9).map("".join))
def test_any_dimension_gives_a_finite_band_or_a_cause(text):
    try:
        assert math.isfinite(read_band(split_tolerance("5" + text)[1] or text, read_unit("mm"), 5)[1])
    except InputError as error:
        assert error.cause


@pytest.mark.parametrize(("ends", "low"), [("-30 inHg", -30), ("30 inHg vac", -30), ("+30 inHg", 30)])
def test_a_compound_range_with_its_sign(ends, low, gauge):
    spec = gauge(f"{ends} to 60 psi")
    assert (spec.low, spec.high) == pytest.approx((low, 60 * 6894.757 / 3386.389))


@pytest.mark.parametrize("text", ["12x", "12 ×", "x12", "12 times"])
def test_a_gear_as_a_magnification(text, gauge):
    assert gauge(scale=f'gear = "{text}"').gear == 12


def test_the_marks_of_a_diameter_and_a_radius_count(gauge):
    marked, bare = gauge(scale='pinion = "Ø2 mm"\ndial = "R50 mm"'), gauge(scale='pinion = "R1 mm"\ndial = "Ø100 mm"')
    assert (marked.production.pinion, marked.dial) == (bare.production.pinion, bare.dial) == (1, 100)


X = np.array([-9.0, -1, 0.5, 3, 10])


@pytest.mark.parametrize(
    ("lines", "lower", "upper"),
    [
        *(
            (f'E = "{text}"', -0.05, 0.1)
            for text in ("+0.1/-0.05 bar", "−50 mbar / +0,1 bar", "+0.1 -0.05 bar", "+0.5/-0.25 % of span")
        ),
        ('E = "+0.1/0 bar"', 0, 0.1),
        ('E = "+2/-1 % rdg"', -0.01 * abs(X), 0.02 * abs(X)),
        ('lower = "-1 % rdg"\nupper = "0.1 bar"', -0.01 * abs(X), 0.1),
        *(
            (f'E = "{text}"', -choose(0.005 * abs(X), 0.02), choose(0.005 * abs(X), 0.02))
            for text, choose in (
                ("0.5 % rdg or 0.02 bar, whichever is greater", np.maximum),
                ("±0,5 % of reading or ±20 mbar (whichever is the larger)", np.maximum),
                ("the greater of 0.1 % of span and 0.5 % rdg", np.maximum),
                ("max(0.5 % rdg, 0.02 bar)", np.maximum),
                ("0.5 % rdg or 0.02 bar, whichever is less", np.minimum),
            )
        ),
    ],
)
def test_a_limit_with_two_sides_or_two_terms(lines, lower, upper, gauge):
    envelope = gauge("±10 bar", lines).envelope
    assert envelope.middle(X) - envelope(X) == pytest.approx(lower + 0 * X)
    assert envelope.middle(X) + envelope(X) == pytest.approx(upper + 0 * X)


def test_a_band_about_zero_bounds_a_given_angle(spec_file):
    (rule,) = synth.load(spec_file(stages="", given='start1 = "±10°"')).given.rules
    assert np.degrees([rule.low, rule.high]) == pytest.approx([-10, 10])


def test_a_variable_that_is_only_a_band_scatters_about_zero(tmp_path):
    (tmp_path / "study.toml").write_text('[model]\noutput = "e"\n[variables]\ne = "+/-0.1 mm"')
    assert synth.load(tmp_path / "study.toml").variables[0].law.band == pytest.approx((-0.1, 0.1))
