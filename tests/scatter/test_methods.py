"""Each law and method against closed forms, and the cases in which a method could give false comfort."""

import math
import tracemalloc

import numpy as np
import pytest
from pytest import approx
from scipy import integrate, stats

import synth
from synth.errors import InputError
from synth.scatter.methods.monte_carlo import _ends

Q = stats.norm.sf
LAWS = {
    "mean = 2, sigma = 0.5": stats.norm(2, 0.5),
    'distribution = "truncated-normal", mean = 2, sigma = 1, low = 1.5, high = 4': stats.truncnorm(-0.5, 2, 2),
    'distribution = "truncated-normal", mean = 2, sigma = 1, low = 1': stats.truncnorm(-1, np.inf, 2),
    'distribution = "truncated-normal", mean = 2, tolerance = 1.5': stats.truncnorm(-3, 3, 2, 0.5),
    'distribution = "folded-normal", mean = 1, sigma = 2': stats.foldnorm(0.5, 0, 2),
    'distribution = "folded-normal", sigma = 2': stats.halfnorm(0, 2),
    'distribution = "uniform", low = 1, high = 4': stats.uniform(1, 3),
    'distribution = "triangular", low = 1, high = 5, mode = 2': stats.triang(0.25, 1, 4),
    'distribution = "rayleigh", sigma = 1.5': stats.rayleigh(0, 1.5),
}


def names(count):
    return [f"x{i}" for i in range(count)]


@pytest.mark.parametrize("entry", LAWS)
def test_a_law_alone_and_in_a_sum(study, entry):
    law = LAWS[entry]
    alone = study("x", "[-inf, 3]", x=entry)
    found = synth.tolerance(alone)
    assert (found.mean, found.std, found.pf) == approx((law.mean(), law.std(), law.sf(3)), rel=1e-5)
    assert found.interval == approx(law.ppf([0.00135, 0.99865]), rel=1e-5)
    assert synth.tolerance(alone, "importance", samples=8000).pf == approx(law.sf(3), rel=0.03)
    difference = integrate.quad(lambda x: law.pdf(x) * Q(1 + x), *law.support())[0]
    assert synth.tolerance(study("y - x", "[-inf, 1]", "y", x=entry)).pf == approx(difference, rel=1e-4)


def test_v_shaped_and_measured_laws(study):
    found = synth.tolerance(study("x", "[-inf, 1]", x='distribution = "v-shaped", low = -2, high = 2'))
    assert (found.std, found.pf) == approx((math.sqrt(2), 3 / 8), rel=1e-6)
    found = synth.tolerance(study("x^2", "[0, 10]", x="values = [1, 2, 2, 3, 5]"))
    assert (found.mean, found.pf) == approx((43 / 5, 1 / 5))


def test_one_wild_value_among_thousands_is_not_thinned_away(study):
    values = [1.0] * 4999 + [100.0]
    found = synth.tolerance(study("x*y", "[-inf, 50]", x=f"values = {values}", y="mean = 1, sigma = 0.01"))
    assert found.pf == approx(1 / 5000)


@pytest.mark.parametrize("rho", [-1, -0.6, 0.8, 1])
@pytest.mark.parametrize("method", ["fosm", "exact", "importance"])
def test_correlation(study, rho, method):
    pair = f'[[correlation]]\nbetween = ["x", "y"]\nrho = {rho}'
    found, std = synth.tolerance(study("x - 2*y", "[-4, 4]", "x y", more=pair), method), math.sqrt(5 - 4 * rho)
    assert (found.std, found.pf) == approx((std, 2 * Q(4 / std)), rel=0.02 if found.samples else 1e-9)


@pytest.mark.parametrize(("pin", "std"), [("normal", 0.1), ("uniform", 0.15)])
def test_clearance(study, pin, std):
    """√((r + x)² + y²) is r + x + y²/2r to second order, and x and y scatter alike."""
    found = synth.tolerance(study("r", r=f'nominal = "20 mm", clearance = "0.3 mm", pin = "{pin}"'))
    assert (found.std, found.bias) == approx((std, std**2 / 40), rel=1e-3)
    assert found.shares == {"r clearance": approx(1)}


def test_second_order_is_exact_for_a_quadratic(study):
    found = synth.tolerance(study("x^2", x='distribution = "rayleigh", sigma = 1'), "second-order")
    assert (found.mean, found.std) == approx((2, 2))


RARE = {
    "two-sided": ("a + b + c", "[-10.4, 10.4]", "a b c", 2 * Q(10.4 / math.sqrt(3))),
    "curved": ("exp((a + b + c)/3)", f"[-inf, {math.exp(2 * math.sqrt(3))}]", "a b c", Q(6)),
    "ring": ("hypot(a, b)", "[-inf, 6.4]", "a b", math.exp(-(6.4**2) / 2)),
    "shell": ("+".join(f"{x}^2" for x in names(8)), "[-inf, 58]", " ".join(names(8)), stats.chi2.sf(58, 8)),
    "forty sides": (f"max({', '.join(f'abs({x})' for x in names(20))})", "[-inf, 6]", " ".join(names(20)), 40 * Q(6)),
    "a jump": ("where(x0 - 5.5, 100, x1 + x2/100)", "[-6, 6]", " ".join(names(10)), Q(5.5) + 2 * Q(6)),
    "no assembly": (
        f"sqrt(16 + {'+'.join(names(12))})",
        "[-inf, 6.2]",
        " ".join(names(12)),
        Q(16 / math.sqrt(12)) + Q((6.2**2 - 16) / math.sqrt(12)),
    ),
}


@pytest.mark.parametrize("name", RARE)
def test_rare_failures(study, name):
    *problem, pf = RARE[name]
    runs = [synth.tolerance(study(*problem), "importance", seed=seed) for seed in range(3)]
    assert [run.pf for run in runs] == approx([pf] * 3, rel=0.05, abs=0) and runs[0].samples <= 100_000
    # An interval of 95 % is meant to miss once in twenty runs.
    assert sum(run.pf_interval[0] < pf < run.pf_interval[1] for run in runs) >= 2


@pytest.mark.parametrize(
    ("output", "limits", "pf"),
    [
        ("x^2 + y^2", "[-inf, 41]", math.exp(-20.5)),
        ("max(x, y)", "[-inf, 5.97]", 2 * Q(5.97)),
        ("sqrt(x + 3.06) + 0*y", "[0.2, inf]", Q(3.02)),
        ("-sqrt(x + y/100 + 3.06)", "[-inf, -0.2]", Q(3.02 / math.hypot(1, 0.01))),
        ("1/(x + y + 2.1)", "[-50, 50]", Q(2.08 / math.sqrt(2)) - Q(2.12 / math.sqrt(2))),
    ],
)
def test_exact_with_two_variables(study, output, limits, pf):
    assert synth.tolerance(study(output, limits, "x y"), "exact").pf == approx(pf, rel=1e-4, abs=0)


@pytest.mark.parametrize(
    ("output", "high"), [("x^2", 6), ("x^3", 6), ("max(x, 10*y - 20)", 4), ("x + sqrt(y + 2)/1000", 5)]
)
@pytest.mark.parametrize("method", ["fosm", "second-order"])
def test_an_expansion_never_passes_what_fails(study, output, high, method):
    found = synth.tolerance(study(output, f"[-inf, {high}]", "x y"), method)
    assert found.pf < 0.0027 and not found.passes
    assert any("understates pf" in warning for warning in found.warnings)


@pytest.mark.parametrize("output", ["cos(x)", "x^3", "abs(x)", "x*y"])
def test_a_misleading_first_order_is_named(study, output):
    found = synth.tolerance(study(output, unit_normal="x y"), "fosm")
    assert any("misleads" in warning for warning in found.warnings)
    assert sum(found.shares.values()) == approx(1)


def test_units_that_cannot_assemble_fail_and_are_counted(study):
    found = synth.tolerance(study("sqrt(x + 2)", "[-inf, 9]", "x"), samples=100_000)
    assert found.unassembled == round(found.pf * 100_000)
    assert found.pf_interval[0] < Q(2) < found.pf_interval[1]


def test_no_failure_is_a_bound_and_proves_no_high_yield(study):
    safe = study("x", "[-20, 20]", "x")
    few = synth.tolerance(safe, "monte-carlo", samples=500)
    assert few.pf_is_bound and few.pf == approx(1 - 0.05 ** (1 / 500)) and not few.passes
    exact = synth.tolerance(safe)
    assert exact.pf_is_bound and exact.pf > 2 * Q(20) and exact.passes


def test_a_very_safe_study_meets_a_very_high_yield(study):
    found = synth.tolerance(
        study("a + b + c + a*b/1e4", "[-200, 200]", "a b c", more="[production]\nyield = 0.9999999")
    )
    assert found.passes and found.pf_is_bound and found.pf > 0


def test_an_output_that_does_not_scatter(study):
    found = synth.tolerance(study("3 + 0*x", "[0, 5]", "x"))
    assert found.interval == (3, 3) and found.passes


def test_a_method_that_does_not_apply_names_one_that_does(study):
    with pytest.raises(InputError, match="use importance or monte-carlo"):
        synth.tolerance(study("a*b*c", unit_normal="a b c"), "exact")
    with pytest.raises(InputError, match="use monte-carlo"):
        synth.tolerance(study("hypot(a, b)", unit_normal="a b"), "fosm")


def test_memory_does_not_grow_with_the_samples(study):
    subject, peaks = study("x", "[-3, 3]", "x"), []
    for samples in (10**6, 10**7):
        tracemalloc.start()
        synth.tolerance(subject, samples=samples)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] < 1.2 * peaks[0]


@pytest.mark.parametrize("outside", [1e-5, 0.00135, 0.25, 0.499])
@pytest.mark.parametrize("count", [2, 7, 50_000])
def test_quantiles_from_the_tails_are_those_of_the_whole_sample(outside, count):
    """In a sorted sample the first values say nothing of the tails."""
    values = np.random.default_rng(0).normal(size=count).astype(np.float32)
    for sample in (values, np.sort(values), np.round(values)):
        assert _ends(sample, outside) == approx(np.quantile(sample.astype(float), [outside, 1 - outside]))


def test_the_bins_of_a_density_hold_both_of_its_edges(study):
    values, density = synth.tolerance(study("x", x="values = [0, 3, 7]"), "monte-carlo", samples=5000).density
    assert np.flatnonzero(density).tolist() == [0, 34, 79]
    assert density.sum() * (values[1] - values[0]) == approx(1)
