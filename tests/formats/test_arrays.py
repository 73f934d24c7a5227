from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
from format_samples import contents
from scipy import sparse

from prviewer import InputError, problem_from_arrays, refine, solution_from_arrays, solution_to_arrays

C = np.array([[2.0, 1], [1, 2]])


@pytest.mark.parametrize(("maximize", "eigenvalue", "corner"), [(False, 1, -0.5), (True, 3, 0.5)])
def test_extreme_eigenvalues_in_the_users_sense(maximize, eigenvalue, corner):
    problem = problem_from_arrays([2], C, [np.eye(2)], [1], maximize=maximize, offset="0.1")
    result = refine(problem)
    x, y, z = solution_to_arrays(problem, result.solution)
    assert abs(result.objective - eigenvalue - Decimal("0.1")) < 1e-15 and y == pytest.approx([eigenvalue])
    assert x[0] == pytest.approx(np.array([[0.5, corner], [corner, 0.5]]))
    assert z[0] == pytest.approx((C - y[0] * np.eye(2)) * (-1 if maximize else 1))


@pytest.mark.parametrize(("maximize", "a", "best"), [(True, np.eye(2), 1), (False, -np.eye(2), -1)])
def test_a_matrix_inequality_is_posed_over_y(maximize, a, best):
    problem = problem_from_arrays([2], C, [a], [1], side="y", maximize=maximize)
    result = refine(problem)
    _, y, z = solution_to_arrays(problem, result.solution)
    assert problem.side == "y" and abs(result.objective - best) < 1e-15
    assert y == pytest.approx([best]) and z[0] == pytest.approx(C - y[0] * a)


def test_a_hermitian_block_comes_back_complex():
    problem = problem_from_arrays([("hermitian", 2)], [[0, 1j], [-1j, 0]], [np.eye(2)], [1])
    solution = refine(problem).solution
    assert solution_to_arrays(problem, solution).x[0] == pytest.approx(np.array([[1, -1j], [1j, 1]]) / 2)
    long = solution_to_arrays(problem, solution, decimals=True)
    assert long.x[0].shape == (2, 2, 2) and isinstance(long.y[0], Decimal)
    assert np.abs((solution_from_arrays(problem, *long).x - solution.x).hi).max() < 1e-31


FLAT_A = np.array([[1, 0, 0, 1, 0, 0], [0, 0, 0, 0, 3, 4]])


@pytest.mark.parametrize(
    ("c", "a"),
    [
        ([2, 1, 1, 2, 5, 6], FLAT_A),
        (sparse.csr_array([[2, 1, 1, 2, 5, 6]]), sparse.coo_matrix(FLAT_A)),
        ([sparse.csc_array(C), np.diag([5, 6])], FLAT_A.tolist()),
        (([["2", 1], [Fraction(1), Decimal(2)]], np.array([[5], [6]], dtype=np.uint8)), list(FLAT_A)),
        ([[[2, 2], [0, 2]], [5, 6]], [[sparse.eye(2), None], [None, sparse.diags_array([3.0, 4.0])]]),
    ],
)
def test_every_form_of_the_data_gives_the_same_problem(c, a):
    expected = problem_from_arrays([2, -2], [C, [5, 6]], [[np.eye(2), None], [None, [3, 4]]], [1, 2])
    assert contents(problem_from_arrays([("psd", 2), ("diagonal", 2)], c, a, np.array([[1], [2]]))) == contents(
        expected
    )
    assert expected.a.dense().hi.tolist() == FLAT_A.tolist() and expected.c.hi.tolist() == [2, 1, 1, 2, 5, 6]


@pytest.mark.parametrize(
    ("number", "exact", "short"),
    [(0.1, 0.1, True), ("0.1", "0.1", True), (2**60 + 1, 2**60 + 1, True), (Fraction(1, 3), "1/3", False)],
)
def test_numbers_are_taken_as_given(number, exact, short):
    problem = problem_from_arrays([-2], [number, 0.5], [], [])
    assert problem.exact.c.fractions()[0] == Fraction(exact) and problem.short_decimals == short


def test_unsymmetric_data_are_noted():
    assert "not symmetric" in problem_from_arrays([2], np.triu(C), [], []).notes[0]
    assert problem_from_arrays([2], C, [], []).notes == ()


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"blocks": [("exp", 3)]}, "expected .kind, size."),
        ({"blocks": []}, "no variables"),
        ({"blocks": [0]}, "size 0"),
        ({"blocks": [10**8]}, "the limit is 10,000,000"),
        ({"c": np.eye(3)}, r"c has shape \(3, 3\)"),
        ({"c": [C, C]}, "c has 2 blocks"),
        ({"c": [[1, 2], [3]]}, "not an array of numbers"),
        ({"c": {"a": 1}}, "not an array of numbers"),
        ({"c": C * 1j}, "hermitian"),
        ({"a": [C * np.nan]}, r"a\[0\] holds nan"),
        ({"a": [C, C]}, "a has 2 constraints, but b has 1"),
        ({"a": np.ones((4, 1))}, r"call for \(1, 4\)"),
        ({"b": ["one"]}, "b holds 'one'"),
        ({"b": [1e200]}, "above the limit"),
        ({"offset": np.inf}, "offset holds"),
        ({"side": "dual"}, "side is"),
    ],
)
def test_bad_arrays_are_named(change, words):
    with pytest.raises(InputError, match=words):
        problem_from_arrays(**{"blocks": [2], "c": C, "a": [np.eye(2)], "b": [1]} | change)


def test_later_changes_to_an_array_do_not_reach_the_problem():
    c, b = C.copy(), np.ones(1)
    problem = problem_from_arrays([2], c, [np.eye(2)], b)
    c[:], b[:] = 0, 0
    assert problem.c.hi.tolist() == [2, 1, 1, 2] and problem.b.hi.tolist() == [1]


def test_a_number_too_near_a_double_to_tell_is_not_taken_for_it():
    for above_one, short in ((Fraction(1, 10**400), False), (0, True)):
        assert problem_from_arrays([-2], [1 + above_one, -1], [[1, -1]], [1]).short_decimals == short
