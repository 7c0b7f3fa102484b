import math

import pytest

from synth.scatter.roots import rising_root


@pytest.mark.parametrize("guess", [0.01, 1.0, 50.0])
@pytest.mark.parametrize(
    ("function", "root"),
    [
        (lambda x: x**3 - 2, 2 ** (1 / 3)),
        (lambda x: math.atan(x - 3), 3),
        (lambda x: x * x - 4 if x < 2.1 else math.inf, 2),
        (lambda x: -1 if x < 0.7 else 1, 0.7),
    ],
    ids=["convex", "flat far out", "infinite above the root", "a jump"],
)
def test_a_root_is_found_from_either_side(function, root, guess):
    assert rising_root(function, 0.0, guess, 100.0, 1e-9, 80) == pytest.approx(root, rel=1e-7)


def test_a_root_outside_the_interval_gives_the_nearer_end():
    assert rising_root(lambda x: x - 0.5, 1.0, 2.0, 10.0, 1e-9, 40) == 1
    assert rising_root(lambda x: x - 50, 1.0, 2.0, 10.0, 1e-9, 40) == 10
