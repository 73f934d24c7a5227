"""Exact arrays, dense and sparse, and exact elimination, against Python's fractions."""

import operator
import random
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest

from prviewer.numerics.dd import DD
from prviewer.numerics.elimination import Elimination, echelon
from prviewer.numerics.rational import Rational
from prviewer.numerics.sparse import Sparse

SEEDS = range(8)


def drawn(rng, *shape, density=0.8, digits=40):
    top = 10**digits
    entries = [
        Fraction(rng.randint(-top, top), rng.randint(1, top)) * (rng.random() < density) for _ in range(np.prod(shape))
    ]
    return np.array(entries, dtype=object).reshape(shape)


def exact(fractions):
    return Rational.from_fractions(fractions.ravel()).reshape(*fractions.shape)


def sparse(fractions):
    return Sparse.from_dense(exact(fractions))


def holds(found, expected):
    return isinstance(found, Rational) and found.shape == expected.shape and found.fractions() == list(expected.ravel())


def rank(matrix):
    rows, count = list(matrix), 0
    while rows:
        if (row := rows.pop()).any():
            j, count = np.flatnonzero(row)[0], count + 1
            rows = [other - row * (other[j] / row[j]) for other in rows]
    return count


@pytest.mark.parametrize("seed", SEEDS)
def test_arithmetic_and_rearranging_are_exact(seed):
    rng = random.Random(seed)
    a, b, times = drawn(rng, 3, 4), drawn(rng, 3, 4), np.array([-2000, -1, 0, 2000])
    left, right = exact(a), exact(b)
    assert holds(left + right, a + b) and holds(left - right, a - b) and holds(left * right, a * b)
    assert holds(left.doubled(times), a * np.array([Fraction(2) ** int(each) for each in times]))
    assert holds(Rational.concatenate([left.transposed, right.transposed]), np.concatenate([a.T, b.T]))
    assert holds(left[0].summed(np.array([2, 0, 2, 2]), 3), np.array([a[0, 1], 0, a[0, 0] + a[0, 2] + a[0, 3]]))
    assert left[0].dot(right[0]) == a[0] @ b[0]


@pytest.mark.parametrize("seed", SEEDS)
def test_sparse_arithmetic_is_exact(seed):
    rng = random.Random(seed)
    a, b, c = (drawn(rng, *shape, density=0.4) for shape in ((5, 7), (5, 7), (7, 3)))
    x, y = drawn(rng, 7), drawn(rng, 5)
    assert holds(sparse(a).times(exact(x)), a @ x) and holds(sparse(a).transposed_times(exact(y)), y @ a)
    assert holds((sparse(a) + sparse(b)).dense(), a + b) and holds((sparse(a) @ sparse(c)).dense(), a @ c)
    assert len((sparse(a) + -sparse(a)).rows) == 0


@pytest.mark.parametrize("seed", SEEDS)
def test_a_fraction_is_near_its_double_double_within_the_radius_that_the_prover_allows(seed):
    rng = random.Random(seed)
    given = drawn(rng, 200) * Fraction(10) ** rng.randint(-200, 200)
    assert (abs(np.array(exact(given).plain.fractions()) - given) <= abs(given) / 2**104).all()


@pytest.mark.parametrize("inexact", [0.5, np.ones(2), DD.of([1.0, 2.0])])
def test_fractions_never_mix_with_inexact_numbers(inexact):
    thirds = exact(np.array([Fraction(1, 3), Fraction(2, 3)]))
    assert holds(thirds * 2 + 1, np.array([Fraction(5, 3), Fraction(7, 3)]))
    for operation in (operator.add, operator.sub, operator.mul, operator.truediv):
        for operands in ((thirds, inexact), (inexact, thirds)):
            with pytest.raises(TypeError):
                operation(*operands)
    with pytest.raises(TypeError):
        Sparse.from_dense(DD.of(np.eye(2))).times(thirds)
    with pytest.raises(TypeError):
        DD.concatenate([thirds, DD.zeros(1)])


def test_fractions_beyond_the_range_of_doubles_stay_what_they_are():
    found = Rational.from_fractions([Fraction(1, 10**400), -(10**400), 0])
    assert found.nonzero.tolist() == [True, True, False] and found.hi.tolist() == [0, -np.inf, 0]


def test_double_doubles_are_taken_as_they_are_or_as_the_short_decimals_that_they_stand_for():
    decimals = [Fraction(Decimal(text)) for text in ("0.1", "-1e-200", "0.123456789012345678901234567891", "3", "0")]
    held = DD.from_fractions(decimals)
    assert Rational.of_short_decimals(held).fractions() == decimals
    assert Rational.of(held).fractions() == [
        Fraction(hi) + Fraction(lo) for hi, lo in zip(held.hi, held.lo, strict=True)
    ]
    with pytest.raises(ValueError, match="neither a double nor a short decimal"):
        Rational.of_short_decimals(DD.from_fractions([Fraction(1, 3)]))


def test_shortening_keeps_short_fractions_and_the_leading_bits_of_long_ones():
    given = np.array([Fraction(1, 3), Fraction(3**200, 7**90), Fraction(-(3**200), 7**300)])
    found = np.array(exact(given).shortened(64).fractions())
    assert found[0] == given[0] and (abs(found - given) <= abs(given) / 2**62).all()
    assert found[1].denominator < 2**64 and abs(found[2].numerator) < 2**66


@pytest.mark.parametrize(("height", "width", "density"), [(8, 12, 0.25), (12, 8, 0.4), (25, 30, 1.0)])
@pytest.mark.parametrize("seed", range(4))
def test_elimination_solves_just_the_equations_that_have_a_solution(seed, height, width, density):
    rng = random.Random(seed)
    a = drawn(rng, height, width, density=density, digits=1)
    a[-1] = a[0] / 3 - a[1]
    b, room = a @ drawn(rng, width, digits=3), np.array([10.0 ** rng.randint(-9, 9) for _ in range(width)])
    elimination = Elimination(sparse(a), room)
    solution = np.array(elimination.solve(exact(b)).fractions())
    assert (a @ solution == b).all()
    assert (
        np.count_nonzero(solution)
        <= len(elimination.independent_rows)
        == rank(a[elimination.independent_rows])
        == rank(a)
    )
    b[-1] += Fraction(1, 10**300)
    assert elimination.solve(exact(b)) is None


def test_elimination_moves_the_unknown_with_most_room():
    elimination = Elimination(sparse(np.array([[1, 2, 1]], dtype=object)), np.array([1e-9, 1.0, 1e-9]))
    assert elimination.solve(Rational.of([1.0])).fractions() == [0, Fraction(1, 2), 0]


@pytest.mark.parametrize("seed", SEEDS)
def test_an_echelon_form_rebuilds_its_matrix_from_the_preferred_columns(seed):
    rng = random.Random(seed)
    a, order = drawn(rng, 5, 3, density=1, digits=3) @ drawn(rng, 3, 6, density=1, digits=3), rng.sample(range(6), 6)
    pivots, basis = echelon(exact(a), np.array(order))
    assert pivots.tolist() == order[:3]
    assert (a[:, pivots] @ np.array(basis.fractions()).reshape(3, 6) == a).all()
