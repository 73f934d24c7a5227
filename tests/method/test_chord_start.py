"""Pairs from which the chord method cannot start."""

from fractions import Fraction

import numpy as np
import pytest

from prviewer import Solution, problem_from_arrays
from prviewer.method.multiprecision.chord import chord_steps
from prviewer.numerics.dd import DD


@pytest.mark.parametrize(("x", "y"), [([1.0, 0, 0, 1], 1.0), ([0.0, 0, 0, 0], -1.0)])
def test_a_zero_x_or_z_shows_no_ranks(x, y):
    problem = problem_from_arrays([2], [np.eye(2)], [[np.eye(2)]], [1])
    assert chord_steps(problem, Solution(DD.of(x), DD.of([y])), Fraction(1, 10**40), lambda *_: None) is None
