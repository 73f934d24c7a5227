"""Data that were rounded have two values: that of the numbers as written, and the one that was meant."""

from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
from ill_posed_problems import golden, halpern, matrix_problem, unit
from planted import exact_problem, long, rationals

from prviewer import Settings, Solution, check, refine
from prviewer.proof.nearby import Jansson

ROUNDED = Settings(data="rounded")
QUARTER = Decimal("0.25")


@pytest.fixture(scope="module")
def as_written():
    return refine(halpern())


@pytest.fixture(scope="module")
def as_meant():
    return refine(halpern(), settings=ROUNDED)


def test_as_written_the_answer_is_that_of_huge_points_and_both_values_are_told(as_written):
    assert as_written.termination == "optimal" and as_written.proved and as_written.lower_bound > Decimal("0.26")
    assert np.abs(as_written.solution.x.hi).max() > 1e12
    assert as_written.nearby.lower_bound <= QUARTER <= as_written.nearby.upper_bound
    assert "0.25" in as_written.message and "--data rounded" in as_written.message


def test_as_meant_the_answer_is_the_theorems_in_doubles_that_meet_the_constraints(as_meant):
    nearby = as_meant.nearby
    assert as_meant.termination == "optimal" and abs(as_meant.objective - QUARTER) < 1e-14
    assert nearby.lower_bound <= QUARTER <= nearby.upper_bound < nearby.lower_bound + Decimal("1e-9")
    assert check(as_meant.problem, as_meant.solution.rounded(as_meant.problem)).quality.worst_error < 1e-13


def test_a_bound_is_always_of_the_data_as_written_and_never_excludes_the_answer(as_meant, as_written):
    assert as_meant.lower_bound is None or as_meant.lower_bound <= as_meant.objective
    assert as_meant.upper_bound is None or as_meant.upper_bound >= as_written.lower_bound
    assert "as written" in as_meant.message


def test_the_value_is_recorded_against_the_size_of_the_point(as_written):
    sizes, values = zip(*as_written.values_by_size, strict=True)
    assert list(sizes) == sorted(sizes) and values[0] == pytest.approx(0.25, abs=1e-3)
    assert values[-1] == pytest.approx(float(as_written.objective), abs=1e-3)


@pytest.mark.parametrize("data", ["exact", "rounded"])
@pytest.mark.parametrize("tiny", ["1e-20", "1e-40"])
def test_a_plateau_on_data_that_were_not_rounded_is_not_believed(tiny, data):
    """min -2 X[0,1] with X[0,0] <= tiny and X[1,1] <= 1 / tiny: 0 among moderate points, and truly -2."""
    rows = [[*unit(2, 0, 0).ravel(), 1, 0], [0, 0, 0, Fraction(tiny), 0, 1]]
    problem = exact_problem([("psd", 2), ("diagonal", 2)], [0, -1, -1, 0, 0, 0], rows, [tiny, 1])
    result = refine(problem, settings=Settings(data=data))
    assert not problem.looks_rounded
    assert result.termination == "optimal" and result.lower_bound <= -2 <= result.upper_bound
    assert abs(result.objective + 2) < 1e-15


def test_rounding_that_does_no_harm_leaves_one_value():
    problem = golden(Fraction(1 / 3))
    written, meant = refine(problem), refine(problem, settings=ROUNDED)
    assert problem.looks_rounded and written.nearby is None and meant.nearby is None
    assert written.proved and (meant.lower_bound, meant.upper_bound) == (written.lower_bound, written.upper_bound)


@pytest.mark.parametrize(
    ("number", "is_rounded"),
    [
        ("0.1", False),
        (Fraction(10**20), False),
        (Fraction(3, 1024), False),
        ("1e-170", False),
        (Fraction(0.1), True),
        (Fraction(1 / 3), True),
        ("0.333333333333333", True),
    ],
)
def test_which_numbers_look_rounded(number, is_rounded):
    assert exact_problem([("diagonal", 1)], [number], [[1]], [1]).looks_rounded == is_rounded


@pytest.mark.parametrize("seed", range(10))
def test_conditional_bounds_from_any_points_hold_for_the_numbers_that_were_meant(seed):
    """The least eigenvalue of [[5, 2], [2, 2]] / 3 is 1/3, at X = [[1, -2], [-2, 4]] / 5."""
    rng = np.random.default_rng(seed)
    c = [[Fraction(entry / 3) for entry in row] for row in ([5, 2], [2, 2])]
    error = 10.0 ** -rng.integers(2, 30) * rng.normal(size=4)
    x, y = long(rationals(np.array([1, -2, -2, 4])) / 5) + error[[0, 1, 1, 2]], long(["1/3"]) + error[3]
    nearby = Jansson(matrix_problem(c, [np.eye(2, dtype=int)], [1])).nearby(Solution(x, y))
    assert nearby.size >= 1 and nearby.lower_bound <= Fraction(1, 3) <= nearby.upper_bound
    assert nearby.upper_bound - nearby.lower_bound < 100 * np.abs(error).max() + 1e-14
