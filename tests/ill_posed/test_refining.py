"""Accuracy without an interior, and limits and stops on the way."""

from fractions import Fraction
from itertools import count

import numpy as np
import pytest
from ill_posed_problems import bisection, matrix_problem, spoiled, unit
from planted import exact_problem, planted

from prviewer.method.diagnosis.sides import diagnose
from prviewer.method.solve import refine
from prviewer.model.problem import Side
from prviewer.model.quality import in_enough_digits, measure
from prviewer.model.settings import Settings
from prviewer.model.solution import Solution
from prviewer.numerics.dd import DD


def assert_solved(result, optimum, tolerance=1e-16):
    assert result.termination == "optimal"
    assert abs(Fraction(result.objective) - optimum) <= 2 * tolerance * (1 + abs(optimum))
    assert result.lower_bound is None or Fraction(result.lower_bound) <= optimum
    assert result.upper_bound is None or Fraction(result.upper_bound) >= optimum


@pytest.mark.parametrize("side", Side)
@pytest.mark.parametrize("seed", range(5))
def test_a_hidden_face_is_found_and_solved(seed, side):
    case = spoiled(seed, side)
    assert_solved(refine(case.problem), case.optimum)


def test_a_bisection_reaches_its_closed_form():
    result = refine(bisection(6))
    assert_solved(result, Fraction(3, 2))
    assert result.diagnosis.x_side.certificates[0].face == (5,)


@pytest.mark.parametrize(
    ("blocks", "c", "a", "b", "optimum"),
    [
        ([("psd", 2)], [1, 1, 1, 1], [], [], 0),
        ([("psd", 2)], [0, 0, 0, 0], [[1, 0, 0, -1]], [1], 0),
        ([("psd", 2)], [1, 2, 2, -5], [[1, 0, 0, 1]], [0], 0),
        ([("free", 2)], [1, 2], [[1, 0], [0, 1]], [3, 4], 11),
        ([("diagonal", 2)], [1, 2], [[1, 1], [1, 0]], ["1e20", "1e20"], 10**20),
        ([("diagonal", 3)], [-1, 1, 0], [[1, -1, 1]], [2], -2),
        ([("hermitian", 2)], [1, 0, 0, 1], [[1, 1, -1, 1], [1, 0, 0, 1]], [0, 2], 2),
    ],
)
def test_degenerate_shapes(blocks, c, a, b, optimum):
    assert_solved(refine(exact_problem(blocks, c, a, b), settings=Settings(tolerance=1e-24)), optimum, 1e-24)


def test_path_following_serves_a_face_of_a_higher_degree_than_is_sought(monkeypatch):
    monkeypatch.setattr("prviewer.numerics.integer_relations.MOST_DEGREE", 1)
    # [[y, 2], [2, 2y]] and [[2, y], [y, 1]] are both semidefinite only at y = √2.
    problem = exact_problem(
        [("psd", 2), ("psd", 2)], [0, 2, 2, 0, 2, 0, 0, 1], [[-1, 0, 0, -2, 0, -1, -1, 0]], [1], side=Side.Y
    )
    result = refine(problem)
    assert result.termination == "no_interior"
    assert diagnose(problem).y_side.status == "no_interior"
    assert result.lower_bound is None and 2 <= Fraction(result.upper_bound) ** 2 < 2 + Fraction(1, 10**13)
    assert any(step.kind == "path_following" for step in result.steps)
    assert abs(result.objective**2 - 2) < 1e-13 and result.quality.worst_error < 1e-13


def test_the_point_for_doubles_beats_both_the_start_and_the_rounded_long_point():
    problem = matrix_problem([[2, 1], [1, "0.3"]], [np.ones((2, 2), dtype=int), unit(2, 0, 0)], [0, 1])
    start = refine(problem, settings=Settings(tolerance=1e-4)).solution.rounded(problem)
    result = refine(problem, start)
    assert_solved(result, Fraction(3, 10))
    long, short = (
        measure(problem, p.rounded(problem)).worst_error for p in (result.solution, result.solution_for_doubles)
    )
    assert short < min(1e-7, long, result.steps[0].quality.worst_error)


def test_a_huge_point_is_measured_in_enough_digits_to_hide_no_rounding():
    problem = exact_problem([("diagonal", 1)], ["0.1"], [["0.3"], ["-0.3"]], [0, 0])
    y = DD(np.array([1e25, 1e25]), np.array([1 / 3, -1e-9]))
    slack = Fraction("0.1") - Fraction("0.3") * (y.fractions()[0] - y.fractions()[1])
    quality = measure(problem, in_enough_digits(problem, Solution(DD.zeros(1), y), 1e-16))
    assert quality.min_eigenvalue_z == pytest.approx(float(slack), abs=1e-18) and slack < -1e-10


@pytest.mark.parametrize("size", [1e-30, -1e12, 1e40])
def test_a_hopeless_start_does_not_spoil_a_well_posed_problem(size):
    case, rng = planted(3, kinds=["psd", "diagonal"]), np.random.default_rng(0)
    x, y, z = case.start("bad").parts(case.problem)
    assert_solved(refine(case.problem, Solution(x * size, y + size * rng.random(len(y)), z * -size)), case.optimum)


@pytest.mark.usefixtures("asked_at_every_poll")
def test_a_stop_at_any_stage_keeps_the_best_point_and_true_bounds():
    problem, asked, endings = bisection(4), count(), []
    refine(problem, should_stop=lambda: next(asked) < 0)
    for moment in np.linspace(0, next(asked) - 2, 7).astype(int):
        calls = count()
        result = refine(problem, should_stop=lambda calls=calls, moment=moment: next(calls) >= moment)
        endings.append(result.termination)
        assert result.quality.worst_error == min(step.quality.worst_error for step in result.steps)
        assert (result.lower_bound or 0) <= 2 <= (result.upper_bound or 2)
        if result.termination != "interrupted":  # it was stopped in the proof, which is given time to finish
            assert_solved(result, 2)
    assert endings[:3] == ["interrupted"] * 3


def test_a_stopped_diagnosis_is_undecided():
    def interrupt(step):
        if step.index == 2:
            raise KeyboardInterrupt

    for diagnosis in (diagnose(bisection(4), on_step=interrupt), diagnose(bisection(4), Settings(max_probes=1))):
        assert diagnosis.x_side.status == diagnosis.y_side.status == "undecided"


def test_each_auxiliary_run_is_announced_before_its_steps():
    events = []
    diagnose(bisection(4), on_run=lambda side, _: events.append(side), on_step=lambda step: events.append(step.index))
    assert [event for event in events if isinstance(event, Side)] == [Side.X, Side.Y]
    assert all(events[place + 1] == 0 for place, event in enumerate(events) if isinstance(event, Side))
