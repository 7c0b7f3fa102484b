"""Built units in service, and the scatter of their setting, dial and flats, against separate geometry."""

from dataclasses import replace

import numpy as np
import pytest
from in_service import Comparator, built_gauges
from instruments import PASSING, instrument, stage
from pytest import approx
from reference import DATA

import synth
from synth.scatter.pointer import DesignResponse

TEXT = (DATA / "gauge-in-service.toml").read_text(encoding="utf-8")
BIMETAL = TEXT.replace('rod1 = "11.5 ppm/K"', 'rod1 = "11.5 ppm/K", crank1 = "374 ppm/K"')


def loaded(text, tmp_path):
    (tmp_path / "gauge.toml").write_text(text, encoding="utf-8")
    return synth.load(tmp_path / "gauge.toml")


@pytest.mark.parametrize(
    ("text", "separate", "worked"),
    [
        (TEXT, {}, 1.48),
        (BIMETAL, {"bimetal": 374e-6}, 0.852),
        (BIMETAL.replace('setting = "0.1 %"', ""), {"bimetal": 374e-6, "setting": 0}, 0.814),
    ],
    ids=["brass", "bimetal", "set exactly"],
)
def test_adjusted_gauges_in_service(text, separate, worked, tmp_path):
    result, level = synth.check(loaded(text, tmp_path)), np.quantile(built_gauges(**separate), 0.99)
    assert level == approx(worked, rel=0.015)
    assert (result.built_utilisation, result.passes) == (approx(level, rel=0.015), worked < 1)


@pytest.mark.parametrize("method", ["fosm", "monte-carlo"])
def test_a_tolerance_analysis_is_of_the_unit_in_service(method, tmp_path):
    scatter = synth.tolerance(loaded(TEXT, tmp_path), method, samples=4000 if method != "fosm" else None)
    assert (scatter.built_utilisation, scatter.passes) == (approx(1.48, rel=0.04), False)
    assert scatter.band.limit == approx(np.full(len(scatter.band.x), 1.4)), "the band is that of the hot gauge"
    assert scatter.band.high[-1] > scatter.band.nominal[-1] == approx(1.7406, abs=1e-3)


def test_two_levers_with_a_plunger_as_built():
    temperature = {
        "range": "15 to 30 °C",
        "expansion": {"default": "11.5 ppm/K", "k1": "18.5 ppm/K", "r2": "18.5 ppm/K"},
    }
    production = {"tolerance": "1 um", "setting": "0.1 um", "yield": "99 %"}
    result = synth.check(instrument(*PASSING, temperature=temperature, production=production))
    random, z = np.random.default_rng(0), np.linspace(-2, 2, 41)[:, None]
    k, r, l, pointer = random.normal([5.8183, 45.714, 15.714, 0], [0.001 / 3] * 3 + [0.1 / 3], (40_000, 4)).T
    errors = [Comparator("sine", k, r, l).error(z, kelvins) + pointer for kelvins in (-5, 10)]
    assert result.built_utilisation == approx(np.quantile(np.abs(errors).max(axis=(0, 1)), 0.99), rel=0.015)


def test_a_flat_that_is_set_back_wrongly_bends_the_scale():
    design = instrument(stage("tangent", 4, k=5.8), stage(3, -3, r=45, l=15), production={"set_back": "3 um"})
    z = np.linspace(-2, 2, 5)
    response, starts = DesignResponse(design, z, detail="sketch"), np.radians([4, -3])
    slopes = [
        (
            Comparator("tangent", 5.8, 45, 15, starts, set_backs=1e-6 * row).error(z)
            - response.errors(response.nominal[:, None])[:, 0]
        )
        / 1e-6
        for row in np.eye(2)
    ]
    assert np.abs(response.error_slope * response.jet.gradient) == approx(np.abs(slopes), rel=1e-3, abs=1e-3)
    assert response.joint.std == approx([0.001, 0.001])


def test_a_dial_off_its_centre_misreads_most_after_half_a_turn():
    scale = {"swing": "360 deg", "gear": 10, "dial": "50 mm"}
    tables = {"input": {"range": "0 to 4 mm"}, "scale": scale, "envelope": {"E": "10 um"}}
    design = instrument(stage("rack", k=40 / (2 * np.pi)), **tables, production={"centring": "0.06 mm"})
    scatter = synth.tolerance(design, "fosm")
    # The marks lie on a radius of 20 mm. Opposite the zero, the offset across the pointer counts twice.
    assert (scatter.x, scatter.std) == approx((2, 2 * 0.02 / 20 * 4000 / (2 * np.pi)))


def test_units_whose_hysteresis_is_over_the_class_limit_fail():
    tables = {"scale": {"swing": "360 deg", "gear": 100}, "envelope": {"class": "JIS B 7533 0.01 mm"}}
    tables["input"] = {"range": "0 to 0.8 mm", "stiffness": "5 N/mm"}
    tables |= {"spring": {"torque": "0.05 N*mm"}, "friction": {"coefficient": 0.4, "pin": "1.2 mm"}}
    tables["production"] = {"travel_tolerance": "6 %", "trim": True}
    result = synth.check(instrument(stage("rack", k=80 / (2 * np.pi)), **tables))
    # The trim makes the radius follow the travel. The reading's lag goes with the inverse cube of that.
    sigmas = (1 - (result.hysteresis / 0.003 / (1000 if result.error_unit == "um" else 1)) ** (1 / 3)) / 0.02
    assert 0 < sigmas < 2 and not result.passes
    assert result.pf == approx(np.mean(np.random.default_rng(0).normal(size=10**5) > sigmas), abs=0.02)


def test_the_budget_gives_each_source_by_itself(tmp_path):
    design = loaded(TEXT, tmp_path)
    budget = {line.source: line for line in synth.check(design).budget}
    assert list(budget)[:2] == ["temperature", "friction"]
    assert (budget["temperature"].error, budget["temperature"].utilisation) == approx((1.577, 1.577 / 1.4), rel=1e-3)
    assert budget["theoretical"].utilisation == approx(0.1636, rel=1e-3)
    assert budget["hysteresis"].error == approx(0.075, rel=0.02)
    assert budget["friction"].error == approx(100 * 3.85e-3 / 0.6 / 4, rel=0.06)
    assert budget["setting"].error > 0.1 * 2.576 / 3 * 3**0.5


def test_a_bimetal_is_chosen_with_the_dimensions_and_saved(tmp_path):
    spec = loaded(
        TEXT.partition("[[stage]]")[0].replace("[temperature]", '[temperature]\ncompensate = ["crank1"]'), tmp_path
    )
    result = synth.design(spec, "slidercrank", effort="quick")
    assert result.passes and result.built_utilisation < 0.852
    assert 300e-6 < result.compensation["crank1"] < 450e-6
    again = synth.check(synth.load(synth.save(result.design, tmp_path / "saved.toml")))
    assert again.compensation == result.compensation
    assert again.built_utilisation == approx(result.built_utilisation, rel=0.01), "two samples"
    plain = replace(result.design, stages=(replace(result.stages[0], expansions={"crank": 18.5e-6}),))
    assert not synth.check(plain).passes
