"""The proof's three outcomes, and that its bound is never below a sampled utilisation."""

import numpy as np
import pytest
import reference
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from instruments import PASSING, instrument, stage

import synth
from synth.accuracy.check import assess
from synth.proof.closing import ClosingCell
from synth.proof.subdivision import subdivide
from synth.proof.verdict import with_proof


def assert_tight(result):
    assert result.utilisation * (1 - 1e-7) <= result.proved_utilisation <= 1.01 * result.utilisation


def test_the_papers_design_is_proved(cli):
    run = cli("check", reference.DATA / "design-passes.toml", "--prove", "--json")
    assert (run.code, run.json["proof"], run.json["passes"]) == (0, "proved", True)
    assert 0.173679 <= run.json["proved_utilisation"] <= 1.01 * 0.173679


def test_a_failing_design_is_refuted_where_it_is_outside():
    result = synth.check(synth.load(reference.DATA / "design-fails.toml"), prove=True)
    assert (result.proof, result.passes) == ("refuted", False)
    assert abs(result.refuted_at) > 0.28544
    assert_tight(result)


def test_the_comparators_winner_is_proved():
    result = synth.check(synth.design(synth.example("comparator"), "tangent+4+4").design, prove=True)
    assert result.proof == "proved"
    assert_tight(result)


NOTCHES = ["1 - 0.99*exp(-((x - 0.6345678)/5e-6)^2)", "min(1, 0.001 + abs(x - 0.6345678)/5e-6)"]
NOTCHES += ["where(abs(x - 0.6345678) - 5e-6, 1, 0.001)"]


@pytest.mark.parametrize("h", NOTCHES)
def test_a_narrow_notch_is_refuted(h):
    result = synth.check(instrument(*PASSING, envelope={"h": h, "unit": "um"}), prove=True)
    assert (result.proof, result.passes) == ("refuted", False)
    assert abs(result.refuted_at) == pytest.approx(0.6345678, abs=1e-5)


@pytest.mark.parametrize("h", NOTCHES)
def test_the_proof_finds_a_notch_that_the_samples_missed(h, monkeypatch):
    monkeypatch.setattr("synth.files.documents.envelope.envelopes.narrow_features", lambda *_: np.empty(0))
    design = instrument(*PASSING, envelope={"h": h, "unit": "um"})
    assert synth.check(design).passes
    result = synth.check(design, prove=True)
    assert (result.proof, result.passes) == ("refuted", False)
    assert abs(result.refuted_at) == pytest.approx(0.6345678, abs=1e-5)


def test_too_little_effort_is_undecided_and_does_not_pass():
    result = with_proof(synth.check(instrument(*PASSING)), most_cells=3)
    assert (result.proof, result.passes, result.proved_utilisation) == ("undecided", False, None)
    assert "undecided" in result.reasons[0]


@pytest.mark.parametrize(
    ("stages", "tables"),
    [
        ((stage("sine", k=1.9), stage(3, r=40, l=1)), {"limits": {"arm": ["1 mm", "60 mm"]}}),
        (PASSING, {"limits": {"pressure_angle": "20 deg"}}),
        (PASSING, {"limits": {"arm": ["6 mm", "60 mm"]}}),
    ],
    ids=["cannot assemble", "pressure angle", "arm"],
)
def test_a_broken_limit_is_never_proved(stages, tables):
    result = synth.check(instrument(*stages, **tables), prove=True)
    assert (result.proof, result.passes) == ("refuted", False)


def test_the_pressure_angle_is_proved_and_not_taken_from_the_samples():
    sampled = assess(instrument(*PASSING, limits={"pressure_angle": "20 deg"}))
    sampled.rows[1:] = 0
    assert not subdivide(sampled).within_limits


ONE_SIDED = {"range": ["0 mm", "3 mm"]}
SCALE_TABLE = [["x (mm)", "angle (deg)"], *([x, 12 * x + x * x / 2] for x in np.linspace(0, 3, 13).tolist())]
SPECS = {
    "proportional": ("tangent+4", {"envelope": {"m": "0.05 %"}}),
    "proportional from zero": ("sine+3", {"input": ONE_SIDED, "envelope": {"m": "0.5 %"}}),
    "envelope closing as a root": ("sine+3", {"envelope": {"h": "sqrt(x)", "unit": "um"}}),
    "envelope closing as a power": ("sine+3", {"envelope": {"h": "x^0.8", "unit": "um"}}),
    "envelope closing at a corner": ("sine+3", {"envelope": {"h": "2*abs(x)", "unit": "um"}}),
    "envelope closing by cancellation": ("sine+3", {"envelope": {"h": "20*(1 - exp(-x/10))", "unit": "um"}}),
    "envelope closing as a logarithm": ("sine+3", {"envelope": {"h": "log(1 + x)", "unit": "um"}}),
    "envelope table closing": ("sine+3", {"envelope": {"table": [["x (mm)", "h (um)"], [-2, 4], [0, 0], [3, 3]]}}),
    "envelope closing off zero": (
        "sine+3",
        {
            "input": {"range": ["1 mm", "3 mm"]},
            "scale": {"function": "log(x)", "swing": "30 deg"},
            "envelope": {"h": "0.01*(x - 1)", "unit": "mm"},
        },
    ),
    **{
        f"proportional with {travel}": (
            "sine+3",
            {
                "input": {"range": [f"{low} A", "5 A"], "travel": "3 mm", "characteristic": travel},
                "scale": {"function": scale, "swing": "50 deg"},
                "envelope": {"m": "2 %"},
            },
        )
        for low, travel, scale in [
            (0, "x + 0.01*x^1.5", "x"),
            (0, "sqrt(x)", "sqrt(x)"),
            (0, "x^2", "x^2"),
            (0, "2*sin(x/10)^2", "x^2"),
            (-5, "sign(x)*sqrt(abs(x))", "sign(x)*sqrt(abs(x))"),
        ]
    },
    "step": ("sine+3", {"envelope": {"E": "0.5 um", "m": "0.02 %", "c": 0.3}}),
    "envelope table": ("sine+3", {"envelope": {"table": [["x (mm)", "h (um)"], [0, 1], [1, 0.4], [1, 2], [2, 1]]}}),
    "root in the envelope": ("sine+3", {"envelope": {"h": "0.3 + sqrt(x)", "unit": "um"}}),
    "scale table": ("tangent+4", {"input": ONE_SIDED, "scale": {"table": SCALE_TABLE}, "envelope": {"E": "1 %"}}),
    "reading on a curved scale": (
        "sine+4",
        {"input": ONE_SIDED, "scale": {"function": "log(2 + x)", "swing": "50 deg"}, "envelope": {"m": "1 %"}},
    ),
    "root scale": (
        "sine+4",
        {"input": ONE_SIDED, "scale": {"function": "sqrt(x)", "swing": "50 deg"}, "envelope": {"E": "10 %"}},
    ),
    "spread": ("sine+3", {"input": ONE_SIDED, "envelope": {"class": "JIS B 7503 0.01"}}),
    "part of the range": (
        "3+4",
        {"input": {"range": ["0 N*m", "50 N*m"], "travel": "10 deg"}, "envelope": {"class": "ISO 6789"}},
    ),
    "slidercrank": ("slidercrank", {"input": ONE_SIDED, "envelope": {"E": "1 %"}}),
    "spatial": ("sine+7+5", {}),
    "rods": ("tangent+8+6", {"envelope": {"E": "30 um"}}),
}


@pytest.mark.parametrize("name", SPECS)
def test_every_kind_of_spec_is_proved(name):
    chain, tables = SPECS[name]
    result = synth.check(synth.design(instrument(**tables), chain, effort="quick").design, prove=True)
    assert result.proof == "proved", result.reasons
    assert_tight(result)


@pytest.mark.parametrize(("source", "chain"), [("logarithm", "fourbar"), ("own-mechanism", "offsetflat+3")])
def test_a_linkage_and_a_users_mechanism_are_proved(source, chain):
    result = synth.check(synth.design(synth.example(source), chain, effort="quick").design, prove=True)
    assert result.proof == "proved"
    assert_tight(result)


def test_atan2_is_followed_across_its_cut():
    """A lever turned half a turn round: its angle jumps from 180° to −180° at x = 0.3 mm, but the lever does not."""
    turned = {"name": "turned", "takes": "length", "arms": ["k"], "pressure_angle": "atan(z/k)"}
    turned |= {"output": "atan2(-(z + k*tan(start)), -k)", "dimensions": {"k": "length"}}
    tables = {"mechanisms": [turned], "scale": {"swing": "5.7 deg"}, "envelope": {"E": "1 %"}}
    result = synth.check(instrument(stage("turned", start=-0.43, k=40), **tables), prove=True)
    assert result.proof == "proved"
    assert_tight(result)


@pytest.mark.parametrize("power", [0.5, 1, 2])
@pytest.mark.parametrize("end", [-1e-9, 1e-9])
def test_the_closing_cell_holds_just_above_the_limit_at_zero_and_not_below(power, end):
    """Near zero the pointer turns g times as far as it should, so it reads x·g^(1/power)."""
    shape = f"sign(x)*abs(x)^{power}"
    tables = {"input": {"range": ["-2 mm", "2 mm"], "characteristic": shape}, "envelope": {"m": "1 %"}}
    design = instrument(stage("tangent", k=20), scale={"function": shape, "swing": "11 deg"}, **tables)
    limit = ((4 / 20 / np.radians(11)) ** (1 / power) - 1) / 0.01
    cell = ClosingCell(assess(design), end)
    piece = design.spec.envelope.pieces[end > 0]
    assert cell.holds(piece, 1.001 * limit)
    assert not cell.holds(piece, 0.999 * limit)
    assert synth.check(design).utilisation == pytest.approx(limit, rel=1e-6)


def test_atan2_is_followed_from_a_zero_point_on_its_cut():
    turned = {"name": "turned", "takes": "length", "arms": ["k"], "pressure_angle": "atan(z/k)"}
    turned |= {"output": "atan2(-z, -k)", "dimensions": {"k": "length"}}
    tables = {"mechanisms": [turned], "scale": {"swing": "5.7 deg"}, "envelope": {"m": "1 %"}}
    result = synth.check(instrument(stage("turned", k=40), **tables), prove=True)
    assert result.proof == "proved"
    assert_tight(result)


def test_a_missed_peak_inside_the_envelope_raises_the_utilisation(monkeypatch):
    h = {"h": "1 - 0.7*exp(-((x - 0.6345678)/5e-6)^2)", "unit": "um"}
    true = synth.check(instrument(*PASSING, envelope=h)).utilisation
    monkeypatch.setattr("synth.files.documents.envelope.envelopes.narrow_features", lambda *_: np.empty(0))
    result = synth.check(instrument(*PASSING, envelope=h), prove=True)
    assert result.proof == "proved"
    assert true <= result.utilisation <= 1.01 * true


@settings(max_examples=30)
@given(
    first=st.sampled_from(["sine", "tangent"]),
    second=st.integers(1, 8),
    k=st.floats(5, 20),
    r=st.floats(20, 30),
    l=st.floats(8, 15),
    starts=st.tuples(st.integers(-15, 15), st.integers(-15, 15)),
    name=st.sampled_from(["comparator", "proportional", "zero-error", "piecewise"]),
)
def test_no_sampled_utilisation_exceeds_the_bound(first, second, k, r, l, starts, name):
    stages = [stage(first, starts[0], k=k), stage(second, starts[1], r=r, l=l + r * (second < 3))]
    spec = synth.load(reference.DATA / f"{name}.toml")
    built = instrument(*stages).stages
    result = synth.check(synth.Design(spec, built), prove=True)
    assume(result.utilisation is not None)
    sampled = reference.evaluate(reference.read_case(name), stages).utilisation
    assert sampled <= result.proved_utilisation <= 1.01 * result.utilisation
