"""The prices by which every drawing places its labels."""

import numpy as np
import pytest

from synth.report.labelling.ink_map import InkMap


@pytest.fixture
def ink():
    """Cells of 2, with a level line at y = 21 and a text above it."""
    found = InkMap(np.array([[0.0, 0], [100, 100]]), cell=2, margin=10)
    found.add_lines(np.array([[1.0, 21], [99, 21]]))
    found.add_texts(np.array([[[40.5, 60.5], [59.5, 69.5]]]))
    return found


def test_a_line_costs_the_cells_that_it_runs_over(ink):
    along, across, clear, through_text = ink.line_cost(
        np.array([[[11.0, 21], [51, 21]], [[11, 1], [11, 51]], [[11, 41], [91, 41]], [[1, 65], [99, 65]]]), over_text=7
    )
    assert (along, clear) == (pytest.approx(40 / 2), 0)
    assert 0.5 < across < 2
    assert through_text == pytest.approx(7 * 20 / 2, rel=0.1)


def test_a_box_costs_the_ink_that_it_hides_and_may_not_touch_a_text(ink):
    low, size = np.array([[10.5, 10.5], [10.5, 30.5], [59, 50]]), np.array([19, 19])
    assert ink.box_cost(low, low + size).tolist() == [10, 0, np.inf]
    ink.add_lines(np.array([[1.0, 41], [99, 41]]), weight=0.5)
    assert ink.box_cost(low, low + size).tolist() == [10, 5, np.inf]
