"""Arithmetic on a problem's data that loses nothing.

Data are held in one of two forms: a plain `DD` whose entries are doubles or short decimals, from which the
numbers as written can be recovered, or else a `Rational`. Everything here takes and gives data in those forms.
"""

from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from prviewer.numerics import decimals
from prviewer.numerics.dd import DD, two_product, two_sum
from prviewer.numerics.numbers import Ints, Numbers
from prviewer.numerics.rational import Rational
from prviewer.numerics.sparse import Sparse

LARGEST, SMALLEST = 1e150, 1e-290
"""Products of larger data overflow, and smaller ones have no room for 32 digits."""

_SHORT_DIGITS = 30  # a decimal this short can be recovered from its double-double
_TINY = 1e-150  # below this, a short decimal's distance from the nearest double may underflow

exact = Rational.of_short_decimals


def of_words(words: Sequence[str]) -> Numbers:
    """Decimals and fractions as written. The caller refuses those that are out of range."""
    if decimals.are_short(words, _SHORT_DIGITS):
        values = decimals.parse(words)
        if not (values.nonzero & (np.abs(values.hi) < _TINY)).any():
            return values
    return simplest(decimals.parse_exactly(words))


def simplest(values: Rational) -> Numbers:
    """The plain form, if these very numbers can be recovered from it."""
    with suppress(ValueError, OverflowError):
        if exact(values.plain).equals(values).all():
            return values.plain
    return values


def alike(*parts: Numbers) -> Sequence[Numbers]:
    """The parts in one form."""
    return [exact(part) for part in parts] if any(isinstance(part, Rational) for part in parts) else parts


def concatenated(parts: Sequence[Numbers]) -> Numbers:
    first, *others = alike(*parts)
    return first.followed_by(*others)


def added(first: Numbers, second: Numbers) -> Numbers:
    if _are_doubles(first) and _are_doubles(second):
        total = first + second
        return total if _are_doubles(total) else Rational.of(total)
    return simplest(Rational(exact(first).exact + exact(second).exact))


def summed(values: Numbers, index: Ints, count: int) -> Numbers:
    """Entry k of the result is the sum of the entries whose index is k."""
    return simplest(exact(values).summed(index, count))


def halved(values: Numbers) -> Numbers:
    if _are_doubles(values) and (half := values.doubled(-1)).doubled(1).equals(values).all():
        return half
    return simplest(exact(values).doubled(-1))


def _are_doubles(values: Numbers) -> bool:
    return not isinstance(values, Rational) and not values.lo.any()


def exact_matrix(matrix: Sparse) -> Sparse:
    return matrix.with_values(exact(matrix.values))


def joined(shape: tuple[int, int], parts: Sequence[tuple[Sparse, int, int]]) -> Sparse:
    """One matrix from several, each with the row and column of its top left corner. They must not overlap."""
    rows = np.concatenate([part.rows + top for part, top, _ in parts])
    columns = np.concatenate([part.columns + left for part, _, left in parts])
    return Sparse.from_entries(shape, rows, columns, concatenated([part.values for part, _, _ in parts]))


def matrix_sum(left: Sparse, right: Sparse) -> Sparse:
    width = left.shape[1]
    keys = [matrix.rows * width + matrix.columns for matrix in (left, right)]
    union = np.union1d(*keys)
    first, second = (
        matrix.values.scattered(np.searchsorted(union, key), len(union))
        for key, matrix in zip(keys, (left, right), strict=True)
    )
    return Sparse.from_entries(left.shape, union // width, union % width, added(first, second))


def product(left: Sparse, right: Sparse) -> Sparse:
    """`left @ right`, where one selects, repeats or negates entries of the other, or unscales them by the root of 2."""
    if isinstance(left.values, Rational) or isinstance(right.values, Rational):
        return exact_matrix(left) @ exact_matrix(right)
    return left.product(right, scaled)


def scaled(a: Numbers, b: Numbers) -> Numbers:
    """`a * b` rounded only once, so that scaled data are still known to 2^-104 of their size."""
    (head, e1), (left, e2), (right, e3) = two_product(a.hi, b.hi), two_product(a.hi, b.lo), two_product(a.lo, b.hi)
    cross, e4 = two_sum(left, right)
    middle, e5 = two_sum(e1, cross)
    hi, lo = two_sum(head, middle)
    return DD(hi, lo + (e2 + e3 + e4 + e5 + a.lo * b.lo))
