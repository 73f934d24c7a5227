"""Double-double arithmetic against exact rationals."""

from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from prviewer.numerics import eigen
from prviewer.numerics.dd import DD
from prviewer.numerics.decimals import parse, texts
from prviewer.numerics.products import congruence, matmul
from prviewer.numerics.sparse import Sparse

seeds = st.integers(0, 10**6)


def random_long(rng, *shape):
    return DD.of(rng.standard_normal(shape)) + 1e-17 * rng.standard_normal(shape)


def exact(values):
    return np.array(DD.of(values).fractions(), dtype=object).reshape(values.shape)


def error(found, expected):
    return float(np.abs(exact(found) - expected).max())


@given(seeds)
def test_the_four_operations_keep_31_digits(seed):
    rng = np.random.default_rng(seed)
    a, b = random_long(rng, 20), random_long(rng, 20) + 8.0
    p, q = exact(a), exact(b)
    for found, expected in (a + b, p + q), (a - b, p - q), (a * b, p * q), (a / b, p / q):
        assert error(found, expected) < 1e-31 * float(np.abs(expected).max())
    assert abs(a.dot(b) - p @ q) < 1e-29


@given(seeds)
def test_matrix_products_keep_30_digits(seed):
    rng = np.random.default_rng(seed)
    a, b, g = random_long(rng, 6, 6), random_long(rng, 6, 4), rng.standard_normal((6, 6))
    assert error(matmul(a, b), exact(a) @ exact(b)) < 1e-30
    symmetric = a + a.transposed
    assert error(congruence(symmetric, g), exact(g).T @ exact(symmetric) @ exact(g)) < 1e-29


@given(seeds)
def test_sparse_products_keep_the_digits_of_each_row_whatever_its_scale(seed):
    rng = np.random.default_rng(seed)
    scales = 10.0 ** rng.integers(-20, 20, (5, 1))
    dense = random_long(rng, 5, 9) * (scales * (rng.random((5, 9)) < 0.6))
    matrix, x, y = Sparse.from_dense(dense), random_long(rng, 9), random_long(rng, 5) / scales[:, 0]
    assert np.abs((exact(matrix.times(x)) - exact(dense) @ exact(x)) / scales[:, 0]).max() < 1e-30
    assert error(matrix.transposed_times(y), exact(y) @ exact(dense)) < 1e-30


@pytest.mark.parametrize("planted", [(-1e-25, 1, 2, 3), (1e-28, 3e-20, 1, 2), (1e-29, 1e-13, 1e-13, 1)])
def test_eigenvalues_far_below_the_rounding_of_doubles(planted):
    v = np.array([Fraction(k) for k in (1, 2, 3, 5)])
    reflection = np.eye(4, dtype=int) - 2 * np.outer(v, v) / (v @ v)
    matrix = reflection @ np.diag([Fraction(value) for value in planted]) @ reflection
    values, _ = eigen.eigh(DD.from_fractions(matrix.ravel()).reshape(1, 4, 4))
    assert values[0] == pytest.approx(planted, rel=1e-2, abs=0)


def test_a_decimal_is_kept_as_written():
    values = parse(["0.1", "-1234.567890123456789012345678901e-7"])
    assert abs(values.fractions()[0] - Fraction(1, 10)) < 1e-33
    assert abs(Decimal(texts(values)[1]) - Decimal("-1234.567890123456789012345678901e-7")) < Decimal("1e-35")
