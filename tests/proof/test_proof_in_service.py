"""The proof over the range of temperature and both directions, against separate geometry."""

import tomllib

import numpy as np
import pytest
from flint import arb, arb_series
from in_service import Comparator, Gauge
from instruments import PASSING, instrument
from reference import DATA

import synth
from synth.proof.service import _rise_between

GAUGE = (DATA / "gauge-in-service.toml").read_text("utf-8")
LEVERS = {"default": "11.5 ppm/K", "k1": "18.5 ppm/K", "r2": "18.5 ppm/K"}
X = np.linspace(-2, 2, 2001)


def gauge(**temperature):
    tables = tomllib.loads(GAUGE)
    tables["temperature"] |= temperature
    stage = {"mechanism": "slidercrank", "dimensions": {"crank": 8.6, "rod": 25, "offset": 8.5}, "start": -7.96}
    del tables["stage"], tables["name"], tables["production"], tables["variables"]
    tables["input"]["characteristic"] = "x - 0.002*x^2"
    return instrument(stage | {"branch": 1}, **tables)


def codes(result):
    return {finding.code for finding in result.findings}


def test_a_gauge_that_drifts_is_refuted_though_it_is_proved_in_theory():
    result = synth.check(gauge(), prove=True)
    assert (result.proof, result.passes, result.nominal_passes) == ("refuted", False, True)
    assert 1 <= result.proved_utilisation / Gauge().utilisation()[0] < 1.005
    assert result.budget[0].source == "temperature"


def test_a_bimetal_is_proved_and_the_proof_names_what_it_left_out():
    expansion = {"default": "18.5 ppm/K", "rod1": "11.5 ppm/K", "crank1": "374 ppm/K"}
    result = synth.check(gauge(expansion=expansion), prove=True)
    assert (result.proof, result.passes) == ("proved", True) and "proof-left-out" in codes(result)
    assert 0.999 <= result.proved_utilisation / Gauge(bimetal=374e-6).utilisation()[0] < 1.005


@pytest.mark.parametrize("spread", [False, True])
def test_two_levers_are_bounded_at_every_temperature(spread):
    envelope = {"class": "JIS B 7503 0.01 mm"} if spread else {"E": "4 um"}
    design = instrument(*PASSING, envelope=envelope, temperature={"range": "0 to 35 °C", "expansion": LEVERS})
    errors = np.array([Comparator("sine", 5.8183, 45.714, 15.714).error(X, k) for k in np.linspace(-20, 15, 15)])
    largest = (np.ptp(errors, axis=1) / 2 if spread else np.abs(errors)).max() / design.spec.envelope(X)[0] / 1000
    result = synth.check(design, prove=True)
    assert result.proof == "proved" and 1 <= result.proved_utilisation / largest < 1.005


def test_an_envelope_that_closes_is_not_called_proved_in_service():
    design = instrument(*PASSING, envelope={"m": "1 %"}, temperature={"range": "10 to 30 °C", "travel": "1 ppm/K"})
    result = synth.check(design, prove=True)
    assert (result.proof, result.passes, result.proved_utilisation) == ("undecided", False, None)
    assert "undecided in service" in result.reasons[0]


def test_a_bulge_between_two_temperatures_is_allowed_for():
    t = arb_series([arb(0, 3), 1], prec=3)
    assert 9 <= float(_rise_between(9 - t * t, arb(6))) < 9.001
