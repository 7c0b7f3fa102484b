"""Each command on an instrument in service."""

import tomllib

import numpy as np
import pytest
import tomli_w
from in_service import Comparator, Gauge, slope
from instruments import PASSING, instrument, stage
from pytest import approx
from reference import DATA

import synth
from synth.allocation.free_tolerances import FreeTolerances
from synth.api.arguments import seeded
from synth.files.edits.reread import edited

ONE_LEVER = {"scale": {"swing": "5.73 deg"}, "envelope": {"E": "3 um"}}
BIMETAL = {"compensate": ["crank1"]}


@pytest.fixture
def gauge(tmp_path):
    def load(**changes):
        tables = tomllib.loads((DATA / "gauge-in-service.toml").read_text("utf-8"))
        for name, entries in changes.items():
            tables[name] = entries and {key: value for key, value in (tables.get(name, {}) | entries).items() if value}
        path = tmp_path / "gauge.toml"
        path.write_text(tomli_w.dumps({name: table for name, table in tables.items() if table}), "utf-8")
        return synth.load(path)

    return load


def codes(result):
    return {finding.code for finding in result.findings}


def test_every_command_chooses_the_same_expansion_and_a_search_chooses_afresh(gauge, tmp_path):
    design = gauge(temperature=BIMETAL)
    checked, scatter = synth.check(design), synth.tolerance(design, "monte-carlo", samples=2000)
    assert checked.passes and scatter.passes and scatter.built_utilisation == approx(0.853, rel=0.04)
    saved = synth.load(synth.save(design, tmp_path / "saved.toml"))
    assert saved.expansions["crank1"] == checked.compensation["crank1"] == approx(374e-6, rel=0.1)
    afresh = seeded(saved, None)
    assert (
        set(afresh.service.temperature.expansion) == set(edited(afresh, ()).service.temperature.expansion) == {"rod1"}
    )


def test_a_length_that_no_chain_has_is_refused(gauge):
    with pytest.raises(synth.InputError, match=r"temperature.compensate.*k1 is no length of the chain"):
        gauge(temperature={"compensate": ["k1"]})
    with pytest.raises(synth.InputError, match=r"temperature.expansion.*rod1 is no length of any of the chains"):
        synth.rank(gauge(stage=None, production=None), ["sine", "tangent"])


def test_a_design_from_a_spec_for_other_chains_opens_again(gauge, tmp_path):
    spec = gauge(stage=None, production=None, temperature={"compensate": ["crank1", "k1"]})
    design = synth.Design(spec, (synth.Stage(spec.mechanisms["sine"], {"k": 8.6}),))
    temperature = synth.load(synth.save(design, tmp_path / "sine.toml")).spec.service.temperature
    assert temperature.compensate == ("k1",) and set(temperature.expansion) == {"k1"}


def test_tolerance_and_allocate_fail_a_spring_that_goes_slack():
    tables = {"production": {"tolerance": "0.0001 mm"}, "spring": {"torque": "0.1 N*mm", "rate": "10 N*mm/rad"}}
    design = instrument(stage("sine", k=40), **tables, **ONE_LEVER)
    for result in (synth.tolerance(design, "fosm"), synth.allocate(design)):
        assert not result.passes and "slack-spring" in codes(result)


def test_allocate_leaves_the_bands_as_they_are():
    production = {"tolerance": "0.001 mm", "setting": "0.2 um", "set_back": "0.002 mm"}
    temperature = {"range": "10 to 30 °C", "expansion": "steel"}
    design = instrument(
        stage("sine", k=40),
        scale={"swing": "5.73 deg"},
        envelope={"E": "3 um"},
        production=production,
        temperature=temperature,
    )
    allocation = synth.allocate(design)
    assert allocation.passes and set(allocation.tolerances) == {"k1"}
    assert allocation.subject.spec.production.bands == design.spec.production.bands
    assert 0.95 < synth.check(allocation.subject).built_utilisation < 1.02


@pytest.mark.parametrize(
    ("output", "angle", "widest"),
    [("r*cos(a)", "45 ±1 deg", np.pi), ("r*cos(2*a)", "0.8 ±0.01", np.pi / 2), ("r*a*cos(a)", "0.8 ±0.01", 100)],
)
def test_allocate_stops_widening_an_angle_at_half_a_turn(tmp_path, output, angle, widest):
    study = {"model": {"output": output, "limits": [-20, 20]}, "variables": {"r": "10 ±0.1 mm", "a": angle}}
    (tmp_path / "study.toml").write_text(tomli_w.dumps(study), "utf-8")
    assert FreeTolerances(synth.load(tmp_path / "study.toml"), 0).greatest[1] == approx(widest)


def test_forces_take_the_spring_as_a_load(gauge):
    z, separate = np.linspace(-2, 2, 5), Comparator("sine", 5.8183, 45.714, 15.714)
    forces = synth.forces(instrument(*PASSING, spring={"torque": "0.5 N*mm"}), positions=5)
    assert forces.drive.force == approx(separate.measuring_force(z, 0.5, 0, 0)[0], rel=1e-6)
    z = Gauge().tip_travel(np.linspace(0, 10, 5))
    torque = 10 * (0.08 + 0.015 * np.radians(np.linspace(0, 270, 5)))
    assert synth.forces(gauge(production=None, temperature=None), positions=5).drive.force == approx(
        torque * slope(Gauge().turn, z), rel=1e-6
    )


def test_calibrate_judges_at_the_reference_temperature(gauge, tmp_path):
    sheet = tmp_path / "sheet.csv"
    sheet.write_text("reference,reading\n" + "".join(f"{x},{1.012 * x:.3f}\n" for x in range(11)), "utf-8")
    result = synth.calibrate(gauge(), sheet)
    assert result.utilisation == approx(1.2) and "reference-temperature" in codes(result)
    assert result.adjustments["crank1"] == approx(0.012 * 8.6, rel=0.15)


def test_the_best_class_holds_the_hysteresis(gauge):
    def best(loop):
        unused = dict.fromkeys(("temperature", "production", "friction", "variables"))
        element = {"hysteresis": loop, "characteristic": "x - 0.002*x^2"}
        return synth.check(gauge(input=element, envelope={"E": None, "class": "EN 837-1 1.6"}, **unused)).best_class

    assert best("0.01 %") == "EN 837-1 0.25"
    assert best("0.65 %") == "EN 837-1 1", "each reading is within class 0.6, but the loop is wider"


def test_tradeoff_refuses_the_theoretical_range(gauge):
    with pytest.raises(synth.InputError, match=r"against.*temperature"):
        synth.tradeoff(gauge(), "range", "slidercrank")


def test_remedies_go_for_the_temperature_first_and_each_passes():
    temperature = {"range": "-20 to 60 °C", "expansion": "aluminium"}
    spec = instrument(scale={"swing": "5.73 deg"}, envelope={"E": "1 um"}, temperature=temperature)
    remedies = synth.rank(spec, "sine", effort="quick").remedies
    assert [remedy.kinds for remedy in remedies[:3]] == [("materials",), ("compensation",), ("temperature range",)]
    for remedy in remedies[:3]:
        assert synth.check(synth.Design(edited(spec, remedy.lines), remedy.result.stages)).passes
