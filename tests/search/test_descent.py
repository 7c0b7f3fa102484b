"""The slopes that the descents follow, and how far along a curved basin they get."""

import numpy as np
import pytest
import reference
from instruments import WORKSHOP, instrument

from synth.candidates.family import Batch, Family
from synth.model.chains import chains_of
from synth.search.effort import plan_for
from synth.search.finalists import least_error
from synth.search.polish.least_squares import fit
from synth.search.polish.minimax import polish
from synth.search.polish.objective import Objective
from synth.search.starts import appraised, sample
from synth.workshop.fast_model.objective import BuiltObjective

ONE_SIDED = {
    "input": {"range": ["0 mm", "6 mm"]},
    "scale": {"swing": "70 deg"},
    "envelope": {"E": "0.3 um"},
    "limits": {"arm": ["5 mm", "75 mm"], "pressure_angle": "60 deg"},
}
CURVED = {
    "input": {"range": ["-1 mm", "5 mm"]},
    "scale": {"swing": "80 deg", "function": "exp(x/9)", "zero": "free"},
    "envelope": {"E": "5 um", "m": "0.2 %"},
    "limits": {"arm": ["4 mm", "60 mm"], "pressure_angle": "35 deg"},
}
CHAINS = ["sine+7", "tangent+8+7", "sine+5+3", "slidercrank+fourbar"]


def starts(tables, chains=CHAINS):
    spec = instrument(**tables)
    family = Family(spec, chains_of(spec, chains))
    objective = Objective(family, 13)
    return objective, sample(objective, np.arange(len(chains)), plan_for(family, "normal", 100), "test")


def assert_slopes_are_differences(objective, owner, points):
    """Compare the errors' rows, and the other rows where they are past their bounds, as only those need slopes."""
    batch, step = Batch(objective.family, owner), 1e-6
    rows = objective(batch, points, slopes=True)
    counted = np.abs(rows.values) > rows.bounds[:, None]
    assert counted[rows.goals :].any()
    wrong = []
    for slopes, nudge in zip(rows.slopes, step * np.eye(len(points))[..., None], strict=True):
        ahead, behind = (objective(batch, points + side * nudge).values for side in (1, -1))
        expected = (ahead - behind) / (2 * step)
        wrong.append((np.abs(slopes - expected) > 2e-3 * np.abs(expected).max(axis=0) + 1e-3) & counted)
    # The place of a largest angle may jump between two sides of a difference.
    assert np.any(wrong, axis=(0, 1)).mean() < 0.03


@pytest.mark.parametrize("tables", [ONE_SIDED, CURVED])
def test_the_slopes_by_the_dimensions_and_by_the_reach_are_those_of_the_rows(tables):
    objective, pool = starts(tables)
    reach = np.random.default_rng(0).uniform(-0.3, -0.01, len(pool))
    widening = Objective(objective.family, objective.nodes, widening=True)
    assert_slopes_are_differences(widening, pool.owner, np.vstack([pool.points, reach]))


def test_the_slopes_as_built_are_those_of_the_rows():
    objective, pool = starts(ONE_SIDED | {"production": WORKSHOP}, ["sine+7", "tangent+3+4"])
    pool = fit(objective, pool, 10)
    assert_slopes_are_differences(BuiltObjective(objective.family, 13, holds_limits=True), pool.owner, pool.points)


@pytest.mark.parametrize("iterations", [1, 2, 9])
@pytest.mark.parametrize(("descent", "merit"), [(polish, "merit"), (fit, "mean_square_merit")])
def test_a_descent_that_stops_in_the_middle_of_a_step_returns_its_best_point(descent, merit, iterations):
    objective, pool = starts(CURVED)
    batch, ended = Batch(objective.family, pool.owner), descent(objective, pool, iterations)
    before, after = (getattr(objective(batch, each.points), merit) for each in (pool, ended))
    low, high = objective.box(pool.owner)
    assert ended.merit == pytest.approx(after, abs=1e-9)
    assert (after <= before + 1e-9).all()
    assert (after < before - 0.01).any()
    assert ((low <= ended.points) & (ended.points <= high)).all()


def test_the_polish_follows_a_long_curved_basin_to_the_best_design_known():
    objective, pool = starts(ONE_SIDED, ["tangent+4+4"])
    objective = Objective(objective.family, 25)
    pool = fit(objective, pool, 15)
    pool = polish(objective, appraised(objective, Batch(objective.family, pool.owner), pool.points), 90)
    stages = [stage.to_dict() for stage in least_error(objective, pool)[0].assessment.design.stages]
    verdict = reference.evaluate(reference.read_case("one-sided"), stages)
    assert verdict.keeps_limits
    assert verdict.utilisation < 1.01 * 0.00036421
