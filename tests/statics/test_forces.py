"""The forces' scatter, the verdict on an allowed force, and what is refused."""

import numpy as np
import pytest
import reference
from instruments import instrument, stage

import synth
from synth.model.findings import reasons_among

LENGTHS = {"crank": 40, "coupler": 120, "rocker": 80, "frame": 100}
TORQUE = {"torque": "2 N*m"}
# Stretched out at a crank angle of 180°, where crank + frame = coupler + rocker.
FOLDING = {"crank": 40, "coupler": 80, "rocker": 60, "frame": 100}


def fourbar(lengths=LENGTHS, start=60, span=90, load=TORQUE, **production):
    tables = {"input": {"range": ["0 deg", f"{span} deg"]}, "limits": {"arm": ["20 mm", "200 mm"]}, "load": load}
    return instrument(stage("fourbar", start, -1, **lengths), envelope={"E": "1 %"}, production=production, **tables)


def coupler_force(degrees, lengths):
    """The torque of 2 N·m, over the distance from the rocker's pivot to the coupler's line."""
    gamma = reference.angle("fourbar", lengths, np.radians(degrees), branch=-1)[1]
    return 2000 / (lengths["rocker"] * np.cos(gamma))


def load_reasons(forces):
    """Return the codes of the reasons that concern the allowed force, since these linkages miss their envelope."""
    return [reason.code for reason in reasons_among(forces.findings) if reason.key == "load.allowed"]


def made(lengths, sigma, units=100_000):
    random = np.random.default_rng(1)
    return {name: size + sigma * random.standard_normal((units, 1)) for name, size in lengths.items()}


@pytest.mark.parametrize("method", ["taylor", "monte-carlo"])
def test_the_four_bar_under_a_torque_has_the_known_forces(cli, method):
    run = cli("forces", reference.DATA / "fourbar-forces.toml", "--positions", 3, "--method", method, "--json")
    assert (run.code, run.json["positions"], len(run.json["joints"])) == (0, [0, 45, 90], 4)
    for joint in run.json["joints"]:
        assert joint["force"] == pytest.approx([34.42652, 26.92507, 25.17686], abs=1e-5)
        assert joint["mean"] == pytest.approx(joint["force"], abs=1e-3)
        assert joint["std"] == pytest.approx([0.0656, 0.0350, 0.0302], rel=0.01)
        assert joint["worst_position"] == 0


def test_the_rocker_s_force_lies_along_the_coupler_at_the_known_angles():
    x, y, _ = synth.forces(fourbar(), positions=3).joints[2].components
    crank, rocker = np.exp(1j * np.radians([[60, 105, 150], [64.94348, 88.34868, 110.45938]]))
    coupler = (100 + 80 * rocker - 40 * crank) / 120
    assert x + 1j * y == pytest.approx(coupler * [34.42652, 26.92507, 25.17686], abs=1e-4)


def test_the_main_contributor_has_the_steepest_slope():
    slopes = {name: coupler_force(60, LENGTHS | {name: size + 1e-4}) for name, size in LENGTHS.items()}
    steepest = max(slopes, key=lambda name: abs(slopes[name] - coupler_force(60, LENGTHS)))
    assert synth.forces(fourbar(tolerance="0.3 mm")).joints[0].main_contributor.startswith(steepest)


@pytest.mark.parametrize("pin", ["normal", "uniform"])
def test_clearance_scatters_as_the_effective_link_length_does(pin):
    random, units, lengths = np.random.default_rng(2), (200_000, 1), {}
    for name, size in LENGTHS.items():
        if pin == "normal":
            centre = 0.5 / 3 * (random.standard_normal(units) + 1j * random.standard_normal(units))
        else:
            centre = 0.5 * np.sqrt(random.random(units)) * np.exp(2j * np.pi * random.random(units))
        lengths[name] = np.abs(size + centre)
    expected = coupler_force(np.array([60, 105, 150]), lengths)
    joint = synth.forces(fourbar(clearance="0.5 mm", pin=pin), "both", positions=3).joints[1]
    for spread in (joint.taylor, joint.monte_carlo):
        assert spread.std == pytest.approx(expected.std(axis=0), rel=0.01)
        assert spread.mean == pytest.approx(expected.mean(axis=0), abs=2e-3)
    assert joint.main_contributor.endswith("clearance")


@pytest.mark.parametrize("method", ["taylor", "monte-carlo"])
@pytest.mark.parametrize(("allowed", "reasons"), [(34.5, ["overload"]), (34.7, [])])
def test_the_chance_of_exceeding_the_allowed_force(method, allowed, reasons):
    expected = (coupler_force(60, made(LENGTHS, 0.1)) > allowed).mean()
    found = synth.forces(fourbar(tolerance="0.3 mm"), method, positions=3, samples=30_000, allowed=allowed)
    assert found.exceedance == pytest.approx(expected, rel=0.05, abs=2e-4)
    assert found.joints[0].spread.exceedance[0] == pytest.approx(expected, rel=0.05, abs=2e-4)
    assert load_reasons(found) == reasons


def test_two_places_that_are_equally_loaded_both_count():
    # Pressure angles of equal size and opposite sign: a long coupler loads one end, and a short one the other.
    lengths = {"crank": 60, "coupler": 80, "rocker": 60, "frame": 80}
    allowed = coupler_force(40, lengths) + 0.2
    expected = (coupler_force(np.array([40, 140]), made(lengths, 0.1)) > allowed).any(axis=1).mean()
    found = synth.forces(fourbar(lengths, 40, 100, tolerance="0.3 mm"), allowed=allowed)
    assert found.exceedance == pytest.approx(expected, rel=0.1)
    assert found.exceedance > 1.05 * found.joints[0].spread.exceedance.max()


@pytest.mark.parametrize("method", ["taylor", "monte-carlo"])
def test_a_peak_between_the_positions_decides_the_verdict(method):
    design, peak = fourbar(start=-50, span=120), coupler_force(0, LENGTHS)
    found = synth.forces(design, method, positions=2, samples=100, allowed=0.999 * peak)
    assert found.joints[0].force.max() < 0.9 * peak
    assert (found.passes, load_reasons(found), found.exceedance) == (False, ["overload"], 1)
    [unseen] = [finding.to_dict() for finding in found.findings if finding.code == "peak-not-shown"]
    assert unseen["quantities"] == [{"value": pytest.approx(peak), "unit": "N"}]
    assert not load_reasons(synth.forces(design, method, positions=2, samples=100, allowed=1.001 * peak))


def test_too_few_samples_do_not_assure_the_yield():
    found = synth.forces(fourbar(tolerance="0.3 mm"), "monte-carlo", samples=100, allowed=99)
    assert (load_reasons(found), found.exceedance_is_bound) == (["overload"], True)
    assert found.exceedance == pytest.approx(1 - 0.05 ** (1 / 100))


def test_a_dead_point_is_named_and_exceeds_any_force():
    found = synth.forces(fourbar(FOLDING, 140, 70), positions=3, samples=100, allowed=1e4)
    assert load_reasons(found) == ["overload"]
    assert any("stage 1 passes a dead point" in each and "x = 40 deg" in each for each in found.warnings)


def test_near_a_dead_point_units_that_cannot_close_fail_even_by_taylor():
    found = synth.forces(fourbar(FOLDING, 120, 50, tolerance="0.4 mm"), positions=3, samples=20_000, allowed=1e5)
    expected = np.isnan(coupler_force(170, made(FOLDING, 0.4 / 3))).mean()
    assert found.exceedance == pytest.approx(expected, rel=0.15)
    assert found.unassembled / found.samples == pytest.approx(found.exceedance, rel=0.02)
    assert load_reasons(found) == ["overload"]
    assert all(words in "; ".join(found.warnings) for words in ("comes near a dead point", "Taylor expansion fails"))


def test_a_shaft_that_two_stages_share_is_named():
    # At x = 0 the driven lever of 20 mm takes 5 N; the 30 mm arm passes that to a 10 mm one, which takes 15 N.
    design = instrument(stage("sine", k=10), stage("3", r=30, l=10), load={"torque": "100 N*mm"})
    found = synth.forces(design, positions=3, allowed=18)
    assert [joint.force[1] for joint in found.joints] == pytest.approx([0, 15, 15, 5, 5, 5])
    assert found.drive.force[1] == pytest.approx(-15)
    [shared] = [finding for finding in found.findings if finding.key == "load.allowed"]
    assert (shared.code, shared.severity, found.passes) == ("shared-shaft", "not-shown", False)
    assert "stages 1 and 2" in shared.text()
    assert not load_reasons(synth.forces(design, positions=3, allowed=40))


def test_a_linkage_that_cannot_close_names_the_stage_and_the_position():
    # The diagonal reaches coupler + rocker = 130 mm at cos α = (40² + 100² − 130²)/(2·40·100), or α = 131.49°.
    with pytest.raises(synth.InputError, match=r"stage 1 cannot assemble at x = 71\.49"):
        synth.forces(fourbar(FOLDING | {"rocker": 50}))


@pytest.mark.parametrize(
    ("mechanism", "entries", "message"),
    [
        ("3", {"link": "drivn"}, r"load\.force\[1\]\.link.*no link 'drivn'"),
        ("3", {"stage": 3}, r"load\.force\[1\]\.stage.*from 1 to 2"),
        ("3", {"force": ["1 N", "2 N"]}, r"load\.force\[1\]\.direction"),
        ("5", {}, r"load\.force\[1\]\.follows"),
    ],
)
def test_a_load_that_cannot_be_placed_names_its_key(mechanism, entries, message):
    load = {"force": [{"link": "driven", "force": "1 N", "direction": "0 deg"} | entries]}
    with pytest.raises(synth.InputError, match=message):
        synth.forces(instrument(stage("sine", k=10), stage(mechanism, r=30, l=10), load=load))


def test_a_design_without_a_load_is_refused():
    with pytest.raises(synth.InputError, match="load: is missing"):
        synth.forces(fourbar(load={}))


@pytest.mark.parametrize("name", ["hydraulic-support", "wiper"])
def test_taylor_and_monte_carlo_agree_on_the_examples(name):
    found = synth.forces(synth.example(name), "both", positions=21, samples=30_000)
    assert not found.warnings
    for joint in (*found.joints, found.drive):
        assert joint.monte_carlo.mean == pytest.approx(joint.taylor.mean, rel=1e-4)
        assert joint.monte_carlo.std == pytest.approx(joint.taylor.std, rel=0.03)


def test_the_support_s_loaded_point_rises_nearly_against_its_load():
    design = synth.example("hydraulic-support")
    (linkage,), (load,) = design.stages, design.spec.load.forces
    size, alpha = linkage.dimensions, np.radians(np.linspace(76.8, 94.8, 50))
    b = size["crank"] * np.exp(1j * alpha)
    d = size["frame"] + size["rocker"] * np.exp(1j * reference.fourbar(alpha, linkage.branch, **size)[0])
    upwards = (b + load.at[0] * (d - b) / size["coupler"]) / -np.exp(1j * load.direction)
    assert upwards.real[-1] - upwards.real[0] > 500
    assert np.ptp(upwards.imag) < 15
