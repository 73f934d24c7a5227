"""Rearranging sparse matrices of data, which are in the forms of `lossless`."""

from collections.abc import Sequence

import numpy as np

from prviewer.formats.common import lossless
from prviewer.numerics.dd import DD, two_product, two_sum
from prviewer.numerics.numbers import Numbers
from prviewer.numerics.rational import Rational
from prviewer.numerics.sparse import Sparse, runs


def identity(size: int) -> Sparse:
    return Sparse((size, size), np.arange(size), np.arange(size), DD.of(np.ones(size)))


def zeros(shape: tuple[int, int]) -> Sparse:
    return Sparse(shape, np.arange(0), np.arange(0), DD.zeros(0))


def column(vector: Numbers) -> Sparse:
    return Sparse.from_dense(vector.reshape(len(vector), 1))


def negated(matrix: Sparse, when: bool = True) -> Sparse:
    return matrix.with_values(-matrix.values) if when else matrix


def joined(shape: tuple[int, int], parts: Sequence[tuple[Sparse, int, int]]) -> Sparse:
    """One matrix from several, each with the row and column of its top left corner. They must not overlap."""
    rows = np.concatenate([part.rows + top for part, top, _ in parts])
    columns = np.concatenate([part.columns + left for part, _, left in parts])
    return Sparse.from_entries(shape, rows, columns, lossless.concatenated([part.values for part, _, _ in parts]))


def split_objective(matrix: Sparse, negate: bool = False) -> tuple[Numbers, Sparse]:
    """Row 0 as a dense vector, negated if asked, and the other rows."""
    cut = int(np.searchsorted(matrix.rows, 1))
    count, length = matrix.shape
    rest = Sparse((count - 1, length), matrix.rows[cut:] - 1, matrix.columns[cut:], matrix.values[cut:])
    return (-matrix.values[:cut] if negate else matrix.values[:cut]).scattered(matrix.columns[:cut], length), rest


def same_entries(left: Sparse, right: Sparse) -> bool:
    same_indices = np.array_equal(left.rows, right.rows) and np.array_equal(left.columns, right.columns)
    return same_indices and bool(left.values.equals(right.values).all())


def added(left: Sparse, right: Sparse) -> Sparse:
    width = left.shape[1]
    keys = [matrix.rows * width + matrix.columns for matrix in (left, right)]
    union = np.union1d(*keys)
    first, second = (
        matrix.values.scattered(np.searchsorted(union, key), len(union))
        for key, matrix in zip(keys, (left, right), strict=True)
    )
    return Sparse.from_entries(left.shape, union // width, union % width, lossless.added(first, second))


def product(left: Sparse, right: Sparse) -> Sparse:
    """`left @ right`, where one selects, repeats or negates entries of the other, or unscales them by the root of 2."""
    left_values, right_values = lossless.alike(left.values, right.values)
    if isinstance(left_values, Rational):
        return left.with_values(left_values) @ right.with_values(right_values)
    bounds = np.searchsorted(right.rows, np.arange(right.shape[0] + 1))
    counts = np.diff(bounds)[left.columns]
    from_left = np.repeat(np.arange(len(counts)), counts)
    from_right = runs(bounds[left.columns], counts)
    values = scaled(left.values[from_left], right.values[from_right])
    return Sparse.from_entries((left.shape[0], right.shape[1]), left.rows[from_left], right.columns[from_right], values)


def scaled(a: Numbers, b: Numbers) -> Numbers:
    """`a * b` rounded only once, so that scaled data are still known to 2^-104 of their size."""
    (head, e1), (left, e2), (right, e3) = two_product(a.hi, b.hi), two_product(a.hi, b.lo), two_product(a.lo, b.hi)
    cross, e4 = two_sum(left, right)
    middle, e5 = two_sum(e1, cross)
    hi, lo = two_sum(head, middle)
    return DD(hi, lo + (e2 + e3 + e4 + e5 + a.lo * b.lo))
