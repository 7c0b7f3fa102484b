"""Electrical and pneumatic stages, their chains, and the keys that go with them, against separate code."""

import math

import numpy as np
import pytest
import reference
from instruments import AIR_GAUGE, AIR_GAUGE_STAGES, SENDER, SENDER_STAGES, instrument, stage
from pytest import approx

import synth
from synth.accuracy.error import pose
from synth.files.documents.mechanism.mechanisms import catalog_mechanisms
from synth.model.chains import chains_of
from synth.model.kinematics.mechanism import DRIVE, chain_name

FIGURES = {
    "potentiometer": {"supply": 5, "track": 100, "loading": 0.7},
    "rheostat": {"resistance": 250, "track": 100},
    "hall": {"amplitude": 2},
    "nozzle": {"supply": 2, "bore": 2, "orifice": 0.8, "gap": 0.1},
    "bellows": {"compliance": 3},
    "coil": {"sensitivity": 4},
}


def chains(**tables):
    return [chain_name(chain) for chain in chains_of(instrument(**tables), None)]


def largest_error(stages, x, swing, gear=1):
    """In the unit of x, for a linear scale that is true at x = 0."""
    output = gear * reference.chain([entry.to_dict() for entry in stages], x)[0]
    return min(np.abs(sign * output * np.ptp(x) / swing - x).max() for sign in (1, -1))


def test_every_bought_part_has_a_symbol_and_is_tested():
    assert {name for name, mechanism in catalog_mechanisms().items() if mechanism.symbol} == set(FIGURES)


@pytest.mark.parametrize("name", FIGURES)
def test_the_law_and_its_limits(name):
    mechanism, drives = catalog_mechanisms()[name], np.linspace(-2.003, 2, 401)
    values = {key: math.radians(size) if key == "track" else size for key, size in FIGURES[name].items()}
    expected = reference.chain([stage(name, 10, **FIGURES[name])], drives)[0]
    motion = mechanism.kinematics(values | {"start": math.radians(10), DRIVE: drives})[0]
    np.testing.assert_allclose(motion, expected, atol=1e-12)
    assert np.isnan(motion).any() == bool(mechanism.limits)


@pytest.mark.parametrize("branch", [1, -1])
def test_a_drag_links_coupler_is_followed_through_whole_turns(branch):
    linkage = stage("couplerangle", 30, branch, crank=50, coupler=55, rocker=45, frame=20)
    x = np.linspace(0, 720, 289)
    output = pose(instrument(linkage, input={"range": "0 to 720 deg"}, envelope={"E": "1 %"}), x).output
    np.testing.assert_allclose(output, reference.chain([linkage], np.radians(x))[0], atol=1e-12)
    assert output[-1] == approx(4 * math.pi)


def test_the_position_sender_reaches_its_best_known_design():
    ranking = synth.rank(synth.load(reference.DATA / "position-sender.toml"))
    error = largest_error(ranking["tangent+potentiometer"].stages, np.linspace(0, 40, 4001), 4)
    assert 100 * error / 40 == approx(0.5195, rel=0.01)
    assert 0.6 * ranking["sine+potentiometer"].best_utilisation == approx(0.6047, rel=0.01)
    # The best design's wiper reaches the end of its track, and the advice must keep clear of it.
    advised = [entry.to_dict() for entry in ranking.advice.stages]
    assert 0.1 < 60 - advised[1]["start"] - math.degrees(reference.chain(advised[:1], 40.0)[0]) < 1
    assert ranking.advice.tolerance_untrimmed >= 0.02


def test_the_air_gauge_reaches_its_best_known_design():
    ranking = synth.rank(synth.load(reference.DATA / "air-gauge.toml"))
    error = largest_error(ranking["nozzle+bellows+sine"].stages, np.linspace(-0.02, 0.02, 4001), math.radians(270), 6)
    assert 1000 * error == approx(0.02757, rel=0.01)
    assert 0.1 * ranking["nozzle+bellows+tangent"].best_utilisation == approx(0.3055, rel=0.01)


def test_a_chebyshev_match_of_the_air_gauge_is_near_its_optimum():
    result = synth.design(instrument(**AIR_GAUGE), "nozzle+bellows+sine", method="chebyshev")
    error = largest_error(result.stages, np.linspace(-0.02, 0.02, 401), math.radians(270), 6)
    assert 0.02757 < 1000 * error < 0.05
    assert result.conditions


def test_the_series_of_a_chain_that_skews_keeps_its_start_angle():
    expansion = synth.expand("nozzle+bellows+sine", 3)
    values = {"supply1": 2, "bore1": 2, "orifice1": 0.8, "gap1": 0.05855, "compliance2": 10, "k3": 8.277}
    values["start3"] = math.radians(-17.28)

    def value(term):
        for name, meaning in reversed(expansion.definitions):
            term = term.subs(name, meaning)
        return float(term.subs({symbol: values[symbol.name] for symbol in term.free_symbols}))

    z = np.linspace(-5e-4, 5e-4, 21)
    fitted = np.polynomial.polynomial.polyfit(z, reference.chain(AIR_GAUGE_STAGES, z)[0], 6)
    assert [value(term) for term in expansion.coefficients[1:]] == approx(fitted[1:4], rel=1e-3)


@pytest.mark.parametrize(
    ("tables", "some"),
    [
        ({"scale": {"swing": "4 V"}}, {"sine+potentiometer", "tangent+4+hall"}),
        ({"scale": {"swing": "240 to 33 Ω"}}, {"sine+rheostat", "sine+1+rheostat"}),
        ({"scale": {"swing": "0.2 to 1 bar"}}, {"nozzle"}),
        ({"input": {"range": "4 to 20 mA"}}, {"coil", "coil+3", "coil+fourbar"}),
        ({"input": {"range": "0 to 1 bar"}, "given": {"compliance1": "4 mm/bar"}}, {"bellows+sine", "bellows+sine+3"}),
    ],
)
def test_default_chains(tables, some):
    assert some <= set(chains(envelope={"E": "1 %"}, **tables))


def test_default_chains_have_the_part_that_the_spec_describes():
    assert chains(**SENDER) == ["sine+potentiometer", "tangent+potentiometer"]
    assert len(chains()) == 144, "and levers alone have theirs"


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        (
            {"search": {"chains": ["nozzle+sine"]}},
            "'sine' takes a length, but 'nozzle', the stage before it, gives a pressure",
        ),
        ({"scale": {"swing": "4 V", "gear": 2}}, "scale.gear: .* a voltage"),
        ({"scale": {"swing": "4 V", "dial": "80 mm"}}, "scale.dial: .* a voltage"),
        ({"layout": {"case": "80 mm"}}, "layout: .* a voltage"),
        ({"spring": {"torque": "1 N*mm"}}, "spring: .* a voltage"),
        ({"production": {"centring": "0.1 mm"}}, "production.centring: .* a voltage"),
        ({"production": {"bought": {"track2": "1 V"}}}, "production.bought.track2: .*wrong unit"),
        ({"production": {"bought": {"amplitude2": "1 %"}}}, "production.bought: amplitude2 is no bought figure"),
        ({"production": {"bought": {"linearity": "5 mV"}}}, "production.bought.linearity: .*full scale"),
    ],
)
def test_refusals(tables, message):
    with pytest.raises(synth.InputError, match=message):
        instrument(*SENDER_STAGES, **SENDER | tables)


@pytest.mark.parametrize(
    ("scale", "ends"),
    [
        ({"swing": "4500 to 500 mV"}, (4.5, 0.5)),
        ({"function": "500 + 100*x", "unit": "mV"}, (0.5, 4.5)),
        ({"function": "5 - (1 + x/40)^2", "unit": "V"}, (4, 1)),
        ({"table": "x (mm),resistance (Ω)\n0,240\n20,140\n40,40\n"}, (240, 40)),
        ({"table": "x (mm),resistance (kΩ)\n0,1\n20,1.5\n40,3\n"}, (1000, 3000)),
    ],
)
def test_the_signal_has_its_stated_ends(scale, ends, tmp_path):
    if "table" in scale:
        (tmp_path / "scale.csv").write_text(scale["table"], encoding="utf-8")
        scale = {"table": str(tmp_path / "scale.csv")}
    spec = instrument(**SENDER | {"scale": scale, "given": None})
    assert spec.signal_at(spec.scale(np.array([0.0, 40.0]))) == approx(ends)


def test_a_rheostat_is_turned_to_need_no_offset():
    given = {"resistance2": "300 ohm", "track2": "90 deg"}
    spec = instrument(**SENDER | {"scale": {"swing": "33 to 240 Ω"}, "given": given})
    start = synth.design(spec, "rack+rheostat", effort="quick").stages[1].start
    assert reference.bought("rheostat", 0, start, resistance=300, track=90) == approx(33)


def test_a_limit_in_millivolts_bounds_the_output():
    result = synth.check(instrument(*SENDER_STAGES, **SENDER | {"envelope": {"E": "25 mV"}}))
    assert result.max_error == approx(100 * largest_error(result.stages, np.linspace(0, 40, 4001), 4), rel=1e-5)


def test_a_wiper_that_leaves_its_track_fails():
    result = synth.check(instrument(SENDER_STAGES[0], SENDER_STAGES[1] | {"start": 20.5}, **SENDER), prove=True)
    assert not result.passes
    assert "stage 2 needs its wiper on its track" in result.reasons[0]


def test_the_proof_finds_a_limit_that_is_broken_between_the_samples(tmp_path):
    (tmp_path / "worn.toml").write_text(
        'name = "worn"\ntakes = "length"\ngives = "voltage"\noutput = "z"\n'
        '[limits]\n"a sound track" = "(z - 0.7712345)^2 - 1e-8"\n'
    )
    tables = {"mechanisms": [str(tmp_path / "worn.toml")], "scale": {"swing": "4 V"}}
    design = instrument(stage("worn"), **tables)
    assert synth.check(design).passes
    assert synth.check(design, prove=True).proof == "refuted"


def test_forces_stop_at_the_bellows():
    design = instrument(*AIR_GAUGE_STAGES, **AIR_GAUGE, load={"torque": "2 N*mm"})
    forces = synth.forces(design, positions=5).to_dict()
    lever = math.radians(-17.28) + reference.chain(AIR_GAUGE_STAGES, np.linspace(-0.02, 0.02, 5))[0]
    assert np.abs(forces["drive"]["force"]) == approx(2 / (8.277 * np.cos(lever)))
    assert any("stop at stage 2, 'bellows'" in warning for warning in forces["warnings"])


def test_a_torque_on_the_coupler_does_the_cranks_work():
    linkage = stage("couplerangle", 70, -1, crank=21, coupler=63, rocker=42, frame=56)
    design = instrument(linkage, input={"range": "±20 deg"}, scale=None, envelope=None, load={"torque": "1 N*m"})
    x = np.radians(np.linspace(-20, 20, 5))
    ratio = (reference.chain([linkage], x + 1e-6)[0] - reference.chain([linkage], x - 1e-6)[0]) / 2e-6
    assert synth.forces(design, positions=5).drive.force == approx(-ratio, rel=1e-6)


def test_friction_behind_a_bellows_is_not_shown_to_pass():
    loads = {"spring": {"torque": "0.1 N*mm"}, "friction": {"coefficient": 0.1, "pin": "1 mm"}}
    result = synth.check(instrument(*AIR_GAUGE_STAGES, **AIR_GAUGE, **loads))
    assert result.nominal_passes and not result.passes
    assert result.measuring_force is None
