import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from synth.errors import InputError
from synth.files.values.callouts import split_tolerance
from synth.files.values.units import (
    _COMMON,
    _EXAMPLES,
    ANGLE,
    FORCE,
    LENGTH,
    PERCENT,
    PRESSURE,
    TORQUE,
    _from_pint,
    base_powers,
    read_measure,
    read_unit,
)

POUND_FORCE = 0.45359237 * 9.80665
SPELLINGS = {
    (LENGTH, 5.8183): ["5.8183 mm", "5,8183 mm", " 5.8183mm ", "5.8183\u00a0MM", "5.8183 Mm", "５.８１８３ ｍｍ"],
    (LENGTH, 0.125): ["0,125 mm", ".125 mm", "125 µm", "125 μm", "125 µ", "125 Microns", "1,25e-1 mm", "±125 um"],
    (LENGTH, 1250.5): ["1,250.5 mm", "1.250,5 mm", "1 250,5 mm", "1'250.5 mm", "1.250.500 um", "1,250,500 um"],
    (LENGTH, 1.25): ["1.250 mm", "+/- 1.25 mm", "0.125 cm"],
    (LENGTH, -2): ["-2 mm", "−2 mm", "–2 mm", "- 2 mm"],
    (LENGTH, 0.254): ["0.01 in", "0.01 in.", "0.01 inch", "10 mils", "10 thou"],
    (LENGTH, 12.7): ["1/2 in", "½ in", "1⁄2 inch", "Ø12.7 mm", "⌀ 12,7 mm", "R12.7 mm", "dia. 1/2 in"],
    (LENGTH, -31.75): ["-1 1/4 in", "-1-1/4 in", "−1¼ in", "-5/4 in"],
    (ANGLE, math.radians(-30.25)): ["-30°15'", "−30° 15′", "-30°15’", "-30 1/4 deg"],
    (ANGLE, math.radians(0.51)): ["0°30'36\"", "30′ 36″", "0°30,6'"],
    (TORQUE, POUND_FORCE * 25.4): ["16 oz-in", "16 in. oz.", "16 ozf·in", "1 inlb"],
    (TORQUE, 98.0665): ["1 kg*cm", "1 kgf·cm", "1 kg-cm", "1000 gcm", "0.01 kpm", "9.80665 cNm", "0.980665 dNm"],
    (ANGLE, math.pi / 3): ["60°", "60 º", "60 deg", "60 Degrees", "60 Grad", "3600'", "216000 arcsec"],
    (PERCENT, 0.005): ["0.5 %", "0,5%", "5 ‰", "0.5 percent", "5000 ppm"],
    (TORQUE, 2000): ["2 Nm", "2 NM", "2 N·m", "2 N m", "2 N.m", "2 N-m", "200 Ncm"],
    (TORQUE, POUND_FORCE * 304.8): ["1 ft-lb", "1 lbf·ft", "1 ft. lbs.", "12 in-lb"],
}


@pytest.mark.parametrize(("text", "kind", "value"), [(t, *key) for key, texts in SPELLINGS.items() for t in texts])
def test_values_as_people_write_them(text, kind, value):
    measure = read_measure(text)
    assert (measure.unit.kind, measure.value) == (kind, pytest.approx(value, rel=1e-13))


@pytest.mark.parametrize(
    ("text", "unit", "number"),
    [
        ("1 BAR", "kpa", 100),
        ("1 Mpa", "barg", 10),
        ("1 kg/cm2", "Pa", 98066.5),
        ("1 psig", "Pa", POUND_FORCE / 0.0254**2),
        ("1 lb/in2", "psia", 1),
        ("1 bar(a)", "kPa abs", 100),
        ("760 mm Hg", "Pa", 0.76 * 13595.1 * 9.80665),
        ("1 in Hg", "mmHg", 25.4),
        ('1 "Hg', "in. of mercury", 1),
        ("1 mWS", "Pa", 9806.65),
        ("1 inWC", "mm H₂O", 25.4),
        ("1 in. w.g.", "cmH2O", 2.54),
        ("1 kp/cm²", "mWS", 10),
        ("50 % r.h.", "%", 50),
        ("60 RPM", "deg/s", 360),
        ("6 m3/h", "l/min", 100),
        ("212 °F", "℃", 100),
        ("20 ° C", "K", 293.15),
    ],
)
def test_other_quantities_convert(text, unit, number):
    assert read_measure(text).position_in(read_unit(unit)) == pytest.approx(number, rel=1e-13)


@pytest.mark.parametrize(
    "text", ["psia", "bara", "psig", "% rH", "% FS", "ppm of span", "% rdg", "mWS", "oz-in", "kg cm", "RPM"]
)
def test_a_unit_reads_back_from_its_name(text):
    unit = read_unit(text)
    again = read_unit(unit.name)
    assert (again.name, again.kind, again.size) == (unit.name, unit.kind, unit.size)


@pytest.mark.parametrize("kind", [FORCE, TORQUE, PRESSURE])
def test_the_everyday_units_agree_with_pint(kind):
    for name in _COMMON[kind]:
        assert (kind, read_unit(name).size) == (_from_pint(name).kind, pytest.approx(_from_pint(name).size, rel=1e-13))


def test_gauge_and_absolute_pressures_do_not_share_a_scale():
    with pytest.raises(InputError, match="air's pressure"):
        read_measure("30 psia").position_in(read_unit("psig"))
    assert read_measure("2 psia").difference_in(read_unit("psig")) == 2


def test_the_place_settles_what_a_double_prime_is():
    assert read_measure('.25"', [LENGTH]).value == 6.35
    assert read_measure('36"', [ANGLE]).value == pytest.approx(math.radians(0.01))
    with pytest.raises(InputError, match="in or arcsec"):
        read_measure('.25"', [LENGTH, ANGLE])


def test_a_difference_of_temperatures_has_no_origin():
    assert read_measure("9 °F").difference_in(read_unit("°C")) == pytest.approx(5, rel=1e-13)


@pytest.mark.parametrize("text", ["60 deg", "5 %", "3 dB"])
def test_degrees_percent_and_decibels_are_no_plain_numbers(text):
    with pytest.raises(InputError, match="wrong unit"):
        read_measure(text).of_kind("")


@pytest.mark.parametrize(
    ("value", "cause"),
    [
        ("1,000 mm", "ambiguous"),
        ("30 grad", "deg or gon"),
        ('0.001"', "in or arcsec"),
        ("1 % XY", "write % alone"),
        ("5 gr", "g for grams, or grain"),
        ("5 gr*cm", "g for grams, or grain"),
        ("2 tons", "tonne for 1000 kg, short_ton"),
        ("2 pA", "Pa for pascals, or picoampere"),
        ("11 um/mK", "or millikelvin"),
        ("29/30 mm", "for the limits of a size"),
        ("1 5/4 in", "not a number"),
        ("30°75'", "under 60"),
        ("2 mmm", "did you mean 'mm'"),
        ("1 mm^0", "unknown unit"),
        ("2*3 mm", "no arithmetic"),
        ("1/0 in", "no arithmetic"),
        ("1.5.000 mm", "not a number"),
        ("2-", "minus sign"),
        ("nan mm", "not a finite number"),
        ("1e400 mm", "not a finite number"),
        (math.inf, "not a finite number"),
        (10**400, "must lie between"),
        (True, "not a number"),
        (["2 mm"], "not a number"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_a_bad_value_is_explained(value, cause):
    with pytest.raises(InputError) as refusal:
        read_measure(value)
    assert cause in refusal.value.cause


@given(st.integers(-(10**11), 10**11), st.sampled_from([",.", ".,", " ,", "'."]))
def test_a_number_survives_any_grouping(hundredths, marks):
    text = f"{hundredths / 100:,.2f}".translate(str.maketrans(",.", marks))
    assert read_measure(f"{text} mm").value == hundredths / 100


@given(st.lists(st.sampled_from([*"019.,-e %°²*/^(", "mm", "degC", "dB", "N", "Y"]), max_size=6).map("".join))
def test_any_text_gives_a_finite_value_or_a_cause(text):
    try:
        assert math.isfinite(read_measure("1" + text).value)
    except InputError as error:
        assert error.cause


@pytest.mark.parametrize(
    ("text", "unit", "number"),
    [
        *(
            (text, "ppm/K", 11.5)
            for text in (
                *("11.5 µm/(m·K)", "11.5 um/(m*K)", "11.5 µm/m·K", "11.5 µm/m°C", "11.5 (µm/m)/K", "11.5 µm/(m K)"),
                *("11.5e-6/K", "11.5e-6 /°C", "11.5×10^-6 1/K", "11,5·10⁻⁶ K⁻¹", "11.5 x 10-6 K-1", "11.5 ppm per °C"),
            )
        ),
        ("0.4 %/10 K", "ppm/K", 400),
        ("0.4 %/(18 °F)", "ppm/K", 400),
        ("6.4e-6/°F", "ppm/K", 11.52),
        ("6.4 µin/(in·°F)", "ppm/K", 11.52),
        ("1 mil/in", "um/m", 1000),
        ("1 lbf/in", "N/mm", POUND_FORCE / 25.4),
        ("0.5 Nm/deg", "N·mm/deg", 500),
        ("360 mN·m/rev", "N·mm/deg", 1),
        ("1 mNm/°", "N*mm/rad", 180 / math.pi),
        ("2 mm/rev", "mm/turn", 2),
        ("1 rev", "deg", 360),
        ("1 m/s2", "N/kg", 1),
        ("760 mTorr", "Pa", 101.325),
        ("1 cfm", "l/min", 0.3048**3 * 1000),
        ("1 GPM", "l/min", 231 * 0.254**3),
        ("6 Nm3/h", "Nl/min", 100),
        ("1 PS", "W", 75 * 9.80665),
        ("1 mPas", "cP", 1),
        ("1 Ns/m", "kg/s", 1),
        ("4.7 kOhm", "\u2126", 4700),
        ("2 Volts", "mA*kΩ", 2),
        ("5 l/100 km", "ml/km", 50),
    ],
)
def test_compound_units_convert_and_read_back(text, unit, number):
    measure = read_measure(text)
    assert measure.difference_in(read_unit(unit)) == pytest.approx(number, rel=1e-12)
    assert read_unit(measure.unit.name) == measure.unit
    assert split_tolerance(text) == (text, None)


@pytest.mark.parametrize("kind", _EXAMPLES)
def test_the_example_of_a_kind_is_of_that_kind(kind):
    assert read_measure(_EXAMPLES[kind][1]).unit.kind == kind


@pytest.mark.parametrize("word", ["pcs", "pt", "Gal", "ppt", "mt", "fm", "Pm", "k", "cp", "Ne", "link", "point"])
def test_a_reading_from_another_field_is_only_a_label(word):
    assert (read_unit(word).kind, read_unit(word).size) == (word, 1)
    assert word in base_powers(read_unit(f"{word}/min"))
