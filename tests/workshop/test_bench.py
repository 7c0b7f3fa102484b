"""A proposed design has a band for all that moves its reading, and its words give those that were simulated."""

import math
import tomllib

import pytest
from instruments import instrument, stage
from pytest import approx

import synth
from synth.report.assembly.assembling import assembly_of
from synth.report.drafting.notes import facts_of
from synth.report.exports.design_file import design_text
from synth.report.words.callouts import callouts
from synth.report.words.making.assembly_steps import assembly_steps
from synth.workshop.advice.as_drawn import as_drawn

COMPARATOR = stage("tangent", k=11.33), stage(4, r=20.03, l=39.39)


def proposed(**tables):
    return as_drawn(synth.check(instrument(*COMPARATOR, **tables)))


def facts(result):
    return dict(facts_of(result, assembly_of(result)))


@pytest.fixture(scope="module")
def comparator():
    return proposed(envelope={"E": "1 um"})


def test_the_saved_file_has_the_bands_and_the_dial_that_were_simulated(comparator, tmp_path):
    path = tmp_path / "advised.toml"
    path.write_text(design_text(comparator.design), encoding="utf-8")
    saved = tomllib.loads(path.read_text(encoding="utf-8"))
    assert {"setting", "centring", "set_back"} <= saved["production"].keys() and "dial" in saved["scale"]
    checked = synth.check(synth.load(path))
    assert checked.passes and checked.pf == approx(comparator.pf, rel=1e-6)
    assert {"setting", "centring", "set-back"} <= {line.source for line in checked.budget}


def test_a_setting_that_no_bench_holds_is_advised_with_what_it_takes(comparator):
    spec = comparator.design.spec
    # 1 µm is 0.015° of the pointer, which is 0.026 mm at the marks of the largest ordinary dial.
    assert comparator.passes and spec.dial == 250 and 0.004 < math.degrees(spec.production.bands["setting"]) < 0.0075
    assert "measuring microscope" in facts(comparator)["Beyond a bench"]
    band = facts(comparator)["Setting"].split(",")[0]
    assert float(band.strip("±°")) == approx(math.degrees(spec.production.bands["setting"]), rel=0.02)
    assert sum(band in step for step in assembly_steps(comparator, callouts(comparator, True))) == 2


def test_a_wide_envelope_gets_bands_that_a_bench_holds_and_keeps_the_specs_own():
    result = proposed(
        envelope={"E": "20 um"},
        scale={"swing": "60 deg", "dial": "80 mm"},
        production={"set_back": "0.03 mm"},
    )
    spec = result.design.spec
    assert result.passes and (spec.dial, spec.production.bands["set_back"]) == (80, 0.03)
    assert 32 * spec.production.bands["setting"] >= 0.019 and spec.production.bands["centring"] >= 0.01
    assert "Beyond a bench" not in facts(result)


def test_a_band_that_a_spec_with_tolerances_lacks_is_said_to_be_exact():
    result = proposed(production={"tolerance": "0.001 mm", "centring": "0.002 mm"})
    said = facts(result)
    assert result.design.spec.production.bands == {"centring": 0.002}
    assert "taken as exact" in said["Setting"] and "taken as exact" in said["Balls and contact pins"]
    assert said["Dial's centring"].startswith("±0.002 mm")
