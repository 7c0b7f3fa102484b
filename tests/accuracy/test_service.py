"""Designs with exact dimensions in service, against separate geometry."""

from dataclasses import replace

import numpy as np
import pytest
from in_service import Comparator, Gauge
from instruments import CATALOG_CHAINS, PASSING, chain_of, instrument, stage
from pytest import approx
from reference import DATA

import synth
from synth.accuracy.error import pose
from synth.accuracy.service import ServiceCurves, service_check
from synth.model.service import Condition, Friction, Service, Spring, Temperature

X = np.array([0.0, 5, 10])
SPRING = {"spring": {"torque": "0.5 N*mm"}, "friction": {"coefficient": 0.2, "pin": "1.5 mm"}}


@pytest.fixture(scope="module")
def gauge():
    return synth.load(DATA / "gauge-in-service.toml")


def in_service(design, **service):
    return synth.Design(replace(design.spec, service=Service(**service)), design.stages)


def codes(result):
    return [finding.code for finding in result.findings if finding.severity != "warning"]


def test_a_gauge_drifts_and_drags_as_its_geometry_does(gauge):
    curves = ServiceCurves(gauge)
    cold, hot = curves.errors(X, [Condition(-40), Condition(40)])
    assert cold == approx(Gauge().error(X, -40), rel=1e-9)
    assert cold == approx([-0.1746, -0.8558, -1.4110], abs=1e-4)
    assert hot == approx(Gauge().error(X, 40), rel=1e-9)
    assert np.subtract(*curves.forces(X)) / 2 == approx(Gauge().drag(X), rel=2e-3)
    assert Gauge().drag(X) == approx([1.655e-3, 2.438e-3, 3.850e-3], rel=1e-3)


def test_a_gauge_that_passes_in_theory_fails_in_the_heat(gauge):
    checked, x = service_check(gauge), np.linspace(0, 10, 2001)
    assert checked.service_utilisation == approx(Gauge().utilisation()[0], rel=1e-3)
    assert checked.hysteresis == approx((Gauge().error(x, 0, -1) - Gauge().error(x, 0, 1)).max(), rel=2e-3)
    assert codes(checked) == ["service"] and "10 bar, falling, at 60 °C" in checked.findings[0].text()


@pytest.mark.parametrize("first", ["sine", "tangent"])
def test_two_levers_with_a_plunger(first):
    starts, z = np.radians([4, -3]), np.linspace(-2, 2, 401)
    temperature = {"range": "0 to 35 °C", "expansion": {"default": "11.5 ppm/K", "k1": "18.5 ppm/K", "r2": "18.5e-6/K"}}
    stages = stage(first, 4, k=5.8), stage(3, -3, r=45, l=15)
    design = instrument(*stages, envelope={"E": "100 um"}, temperature=temperature, **SPRING)
    separate, result = Comparator(first, 5.8, 45, 15, starts), synth.check(design)
    errors = [separate.error(z, kelvins) for kelvins in (-20, 15)]
    assert ServiceCurves(design).errors(z, [Condition(-20), Condition(15)]) == approx(np.array(errors), abs=1e-8)
    assert result.service_utilisation == approx(np.abs(errors).max() / 100, rel=1e-6)
    forces = separate.measuring_force(z, 0.5, 0.2, 1.5)
    assert np.array(ServiceCurves(design).forces(z)) == approx(np.array(forces), rel=1e-6)
    for way, force in zip(("rising", "falling"), forces, strict=True):
        assert result.measuring_force[way] == approx((force.min(), force.max()), rel=1e-3)
    assert result.hysteresis is None, "a rigid plunger does not trail"


@pytest.mark.parametrize("chain", CATALOG_CHAINS)
def test_the_zero_of_one_material_does_not_drift(chain):
    design = in_service(chain_of(chain), temperature=Temperature(-40, 120, frame=1e-4))
    curves = ServiceCurves(design)
    assert curves.deviations(np.zeros(1), [Condition(-60), Condition(100)]) == approx(np.zeros((2, 1)), abs=1e-11)
    if design.spec.takes == design.spec.gives:
        return
    end = np.array([design.spec.high])
    turn = abs(pose(design, end).output[0])
    assert np.ptp(curves.deviations(end, [Condition(0), Condition(100)])) > 0.005 * turn, "but its span does"


@pytest.mark.parametrize("chain", CATALOG_CHAINS)
def test_friction_is_known_or_the_design_is_not_passed(chain):
    design = in_service(chain_of(chain), spring=Spring(1.0), friction=Friction(0.05, 1.0))
    if "hooke" in chain or "mirror" in chain:
        assert "unknown-friction" in codes(service_check(design))
    else:
        rising, falling = ServiceCurves(design).forces(np.linspace(design.spec.low, design.spec.high, 9))
        assert (falling > 0).all() and (rising > 1.0001 * falling).all()


@pytest.mark.parametrize(
    ("tables", "code"),
    [
        (SPRING, None),
        (SPRING | {"friction": {"coefficient": 1.5, "pin": "3 mm"}}, "locked"),
        ({"spring": {"torque": "0.5 N*mm", "rate": "0.02 N*mm/deg"}}, "slack-spring"),
        ({"input": {"range": "±2 mm", "hysteresis": "0.1 %"}}, "service"),
    ],
)
def test_what_fails_in_service_passes_on_paper(tables, code):
    result = synth.check(instrument(*PASSING, **tables))
    assert (codes(result), result.nominal_passes) == ([code] * bool(code), True)


def test_a_class_limits_the_measuring_force_and_the_retrace():
    lever = {"input": {"range": "0 to 0.8 mm"}, "scale": {"swing": "360 deg", "gear": 100}}
    lever["envelope"] = {"class": "JIS B 7533 0.01 mm"}
    rack = stage("rack", k=80 / (2 * np.pi))
    # The plunger carries 7.85 N for each N·mm on the pointer, and the class allows 0.5 N.
    assert codes(synth.check(instrument(rack, **lever, spring={"torque": "0.06 N*mm"}))) == []
    assert codes(synth.check(instrument(rack, **lever, spring={"torque": "0.07 N*mm"}))) == ["measuring-force"]
    loaded = instrument(rack, **lever, spring={"torque": "0.06 N*mm"}, load={"torque": "5 N*mm"})
    assert codes(synth.check(loaded)) == ["measuring-force"]
    for loop, failures in (("0.37 %", []), ("0.38 %", ["hysteresis"])):
        lever["input"]["hysteresis"] = loop
        assert codes(synth.check(instrument(rack, **lever))) == failures


def test_a_spread_is_taken_at_each_temperature_by_itself():
    tables = {"input": {"range": "0 to 1 mm"}, "scale": {"swing": "360 deg", "gear": 60}}
    tables["envelope"] = {"class": "JIS B 7503 0.01 mm"}
    temperature = {"range": "10 to 30 °C", "zero": "5 um/K", "travel": "0.04 %/K"}
    result = synth.check(instrument(stage("rack", k=60 / (2 * np.pi)), **tables, temperature=temperature))
    assert result.service_utilisation == approx(4 / 8, rel=1e-6)


def test_the_gear_rubs_where_its_pinion_is_known():
    def loss(**pinion):
        scale = {"swing": "360 deg", "gear": 10, **pinion}
        design = instrument(stage("rack", k=40 / (2 * np.pi)), scale=scale, **SPRING)
        rising, falling = ServiceCurves(design).forces(np.zeros(1))
        return float((rising - falling)[0] / (rising + falling)[0])

    assert loss() == approx(0.2 * 0.75 / (40 / (2 * np.pi)))
    pivots, teeth = 0.75 / (2 * np.cos(np.radians(20))), np.pi / (2 * 16)  # of module 0.25 mm
    assert loss(pinion="2 mm") - loss() == approx(0.2 * 1.1 * (pivots + teeth))
