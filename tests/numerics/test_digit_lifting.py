"""Exact solutions of square systems, against FLINT's dense solver and solutions that are known."""

import numpy as np
import pytest
from flint import fmpq, fmpq_mat

from prviewer.numerics.digit_lifting import ROUGH_BITS, Singular, SquareSystem
from prviewer.numerics.rational import Rational
from prviewer.numerics.sparse import Sparse


def system_of(rows):
    return SquareSystem(Sparse.from_dense(Rational([[fmpq(entry) for entry in row] for row in rows])))


def random_case(size, seed, digits=6):
    generator = np.random.default_rng(seed)
    used = (generator.random((size, size)) < 0.2) | np.eye(size, dtype=bool)
    rows = (generator.integers(1, 10**digits, (size, size)) * used).astype(object) * fmpq(1, 1000)
    right_side = [fmpq(int(value), 7) for value in generator.integers(-99, 99, size)]
    known = fmpq_mat(size, size, rows.ravel().tolist()).solve(fmpq_mat(size, 1, right_side)).entries()
    return rows, Rational(right_side), known


@pytest.mark.parametrize(("size", "digits"), [(1, 3), (7, 1), (40, 6), (60, 18)])
def test_the_solution_is_exact(size, digits):
    rows, right_side, known = random_case(size, size, digits)
    solution, is_exact = system_of(rows).solve(right_side)
    assert is_exact and solution.exact.tolist() == known


def test_too_few_bits_give_a_rough_solution_that_says_so():
    rows, right_side, known = random_case(60, 1)
    solution, is_exact = system_of(rows).solve(right_side, most_bits=0)
    assert not is_exact
    assert 0 < np.abs(solution.exact - known).max() < max(map(abs, known)) / 2 ** (ROUGH_BITS - 20)


def test_independent_parts_need_no_common_denominator():
    divisors = range(10**6, 10**6 + 300)
    solution, is_exact = system_of(np.diag(divisors).tolist()).solve(Rational.of(np.ones(300)), most_bits=0)
    assert is_exact and solution.exact.tolist() == [fmpq(1, divisor) for divisor in divisors]


def test_a_simple_fraction_that_is_merely_near_is_not_taken():
    near = fmpq(1) + fmpq(1, 10**90)
    solution, _ = system_of([[3, 0], [0, 1]]).solve(Rational([near, fmpq(2)]))
    assert solution.exact.tolist() == [near / 3, 2]


@pytest.mark.parametrize(
    "rows",
    [
        [[fmpq(1, i + j + 1) for j in range(25)] for i in range(25)],
        [[1, 1], [1, 1 + fmpq(1, 10**40)]],
        [[10**400, 1], [1, 2]],
    ],
    ids=["hilbert", "singular in doubles", "beyond their range"],
)
def test_a_matrix_that_doubles_cannot_handle(rows):
    right_side = Rational([sum(row, fmpq(0)) for row in rows])
    solution, is_exact = system_of(rows).solve(right_side)
    assert is_exact and solution.exact.tolist() == [1] * len(rows)


def test_equations_with_no_solution():
    with pytest.raises(Singular):
        system_of([[1, 2], [2, 4]]).solve(Rational.of([1.0, 1.0]))
