"""Figures in words keep what a reader needs of them."""

import math
import re
from dataclasses import replace

import pytest

import synth
from synth.report.words.formats import figure, position, share_failing
from synth.report.words.results import advice_words, ranking_words, result_words


def test_a_reading_far_from_zero_keeps_its_digits(spec_file):
    spec = synth.load(
        spec_file(input='range = ["100000 Pa", "100400 Pa"]\ntravel = "3 mm"', envelope='E = "1 %"', stages="")
    )
    assert position(spec, 100_123.4, "Pa") == "100123 Pa"
    assert figure(60_000.0) == "60000"


@pytest.mark.parametrize("k", [3.9, 3.95, 4.0, 4.1, 4.2])
def test_a_usable_range_is_never_rounded_up(spec_file, k):
    result = synth.check(synth.load(spec_file(limits="", stages=f'[[stage]]\nmechanism = "sine"\nk = "{k} mm"')))
    shown = [
        dict(result_words.findings(result))["Usable to"],
        result_words.usable_range(result),
        ranking_words.ranking_rows(result.design.spec, [result])[1][0][-2],
    ]
    for text in shown:
        assert 0.999 * result.x0 < float(re.findall(r"[\d.]+", text)[-1]) <= result.x0


def test_a_search_that_breaks_down_is_not_taken_for_a_chain_with_no_range():
    spec = synth.example("comparator")
    broken = synth.rank(replace(spec, search=replace(spec.search, seed=-1)), "sine+3").best
    rows = [synth.rank(spec, "tangent+4", effort="quick").best, broken]
    assert ranking_words.note(broken) == "the search failed"
    assert "The search failed for 1 of the chains" in advice_words.recommendation(spec, rows, rows[0])


def test_allocate_is_not_advised_for_a_design_that_fails_in_theory(spec_file):
    ranking = synth.rank(synth.load(spec_file(production='tolerance = "0.2 mm"', stages="")), "sine+3", effort="quick")
    assert ranking.best.utilisation > 1
    assert "allocate" not in advice_words.recommendation(ranking.spec, ranking.rows, None)


@pytest.mark.parametrize("excess", [2e-9, 4e-4, 4e-3, 4e-2])
def test_a_failing_figure_never_reads_as_passing(spec_file, excess):
    largest = synth.check(synth.load(spec_file())).max_error
    allowed = largest / (1 + excess)
    facts = dict(result_words.findings(synth.check(synth.load(spec_file(envelope=f'E = "{allowed!r} um"')))))
    assert float(facts["Utilisation"].split()[0]) > 1
    assert float(facts["Largest error"].split()[2]) > allowed
    assert float(share_failing(0.001 * (1 + excess), False, 0.999).split()[0]) > 0.1


def test_stages_are_named_and_terms_explained_once(spec_file):
    result = synth.check(synth.load(spec_file(production='tolerance = "0.02 mm"')))
    assert result_words.stage_facts(result)[1] == (
        "Stage 2, lever 3: pin on flat",
        "r = 45.714 ±0.02 mm, l = 15.714 ±0.02 mm",
    )
    legend = dict(ranking_words.ranking_legend(result.design.spec, [result]))
    assert set(legend) == {"chain", "as built", "utilisation", "D", "x0"}
    assert legend["utilisation"] in dict(result_words.findings(result))["Utilisation"]
    assert dict(result_words.findings(result, legend))["Utilisation"] == "0.174"


def test_a_pressure_angle_just_over_its_limit_reads_so(spec_file):
    limit = math.degrees(synth.check(synth.load(spec_file())).pressure_angle) - 0.002
    result = synth.check(synth.load(spec_file(limits=f'pressure_angle = "{limit!r} deg"')))
    assert float(dict(result_words.findings(result))["Pressure angle"].partition("°")[0]) > limit
