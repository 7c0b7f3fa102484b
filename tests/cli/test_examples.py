"""Each example spec has a chain that meets it, and its saved winner checks to the same result."""

import pytest

import synth
from synth.files.examples import kinds
from synth.model.chains import chains_of
from synth.model.kinematics.mechanism import chain_name

# The examples that rank all 144 chains are held to two here; the others rank the chains that they name.
FEW = ("--chains", "sine+3,tangent+4+7")
EXAMPLES = {
    "comparator": FEW,
    "proportional": FEW,
    "zero-error": FEW,
    "piecewise": FEW,
    "bourdon": (),
    "dial-indicator": (),
    "torque-wrench": (),
    "square-root": (),
    "logarithm": (),
    "calibrated": (),
    "own-mechanism": (),
    "optical-lever": (),
    "steering": (),
    "straight-line": (),
    "speedometer": (),
    "air-gauge": ("--chains", "nozzle+bellows+sine"),
    "fuel-sender": ("--chains", "sine+4+rheostat"),
    "hall-positioner": ("--chains", "sine+hall"),
}


@pytest.mark.parametrize("name", EXAMPLES)
def test_an_example_is_met(name, cli):
    run = cli("rank", "--example", name, *EXAMPLES[name], "--effort", "quick", "--json", "--no-report")
    best, saved = run.json["rows"][0], cli("check", f"reports/{name}/winner.toml", "--json")
    assert run.code == saved.code == cli("check", f"reports/{name}/advised.toml").code == 0
    assert saved.json["chain"] == best["chain"]
    assert saved.json["utilisation"] == pytest.approx(best["utilisation"], rel=1e-6, abs=1e-8)


OTHERS = {
    "as-built": ("rank", "--chains", "tangent+4", "--effort", "quick"),
    **dict.fromkeys(("gauge", "dial-comparator"), ("design", "--chain", "tangent+4", "--effort", "quick")),
    "barometer": ("design", "--chain", "slidercrank", "--effort", "quick"),
    "built-comparator": ("tolerance", "--method", "fosm"),
    **dict.fromkeys(("slider-crank", "lever-clearance", "sine-scatter", "crank-assembly"), ("tolerance",)),
    "test-gauge": ("calibrate", "test-gauge-sheet.csv"),
    "shortest-slider-crank": ("optimise",),
    **dict.fromkeys(("hydraulic-support", "wiper"), ("forces",)),
}


@pytest.mark.parametrize("name", OTHERS)
def test_an_example_runs_from_its_copy(name, cli):
    command, *options = OTHERS[name]
    assert cli("init", "copy.toml", "--example", name).code == 0
    run = cli(command, "copy.toml", *options, "--json", "--no-report")
    assert run.code in (0, 1)
    assert run.json


def test_every_example_is_tested(cli):
    assert set(cli("catalog", "--json").json["examples"]) == {*EXAMPLES, *OTHERS}


# One of the chains that each names, since all of them would take several seconds a kind.
KINDS = {
    **dict.fromkeys(("dial-indicator", "inch-indicator", "force-gauge"), "sine"),
    **dict.fromkeys(("pressure-gauge", "psi-gauge", "weighing-scale"), "slidercrank"),
    "comparator": "tangent+4",
    "flow-meter": "tangent+6",
    "function-generator": "fourbar",
    "plunger-drive": "crankslider",
    "torque-wrench": "1+4",
}


@pytest.mark.parametrize("kind", kinds())
def test_a_spec_to_start_from_is_met_as_built(kind, tmp_path):
    spec = synth.load(synth.init(tmp_path, kind=kind)[0])
    assert KINDS[kind] in map(chain_name, chains_of(spec, None))
    result = synth.design(spec, KINDS[kind], effort="quick")
    assert result.passes
    assert result.built_utilisation < 1
