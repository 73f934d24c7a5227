"""Arrays in fixed point with any number of digits. Sums and products are exact, and matrix products use BLAS."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from flint import fmpq
from numpy.typing import NDArray

from prviewer.numerics import clock
from prviewer.numerics.dd import DD
from prviewer.numerics.numbers import Floats, Ints, Numbers
from prviewer.numerics.rational import Rational
from prviewer.numerics.sparse import Sparse

Limbs = NDArray[np.int64]

BITS = 20
"""In a limb. Limbs are signed, so a product of two has 38 bits."""

_OPERATIONS_AN_ENTRY = 5e4  # of converting a fraction
_MOST_TERMS = 1 << 14  # so many products of limbs add up exactly in a double
_MOST_INTEGER_TERMS = 1 << 23  # and so many in an integer
_PIECE = 1 << 13  # rows, which stay in the cache


@dataclass(frozen=True, eq=False)
class Long:
    """The sum over k of `limbs[k] * 2^(BITS * (top - k))`."""

    limbs: Limbs
    top: int

    @staticmethod
    def of(values: Floats, bits: int = 60, exponent: int = 0) -> Long:
        """`values * 2^exponent`, rounded to at least so many bits below the largest."""
        if not np.isfinite(values).all():
            raise np.linalg.LinAlgError("a number has overflowed")
        top = (math.frexp(np.abs(values).max(initial=0))[1] + exponent) // BITS
        rest, limbs = np.ldexp(values, exponent - BITS * top), []
        for _ in range(1 + math.ceil(bits / BITS)):
            limbs.append(np.rint(rest))
            rest = (rest - limbs[-1]) * 2.0**BITS
        return _carried(np.array(limbs, dtype=np.int64), top, passes=1)

    @staticmethod
    def of_dd(values: Numbers, bits: int = 160) -> Long:
        return (Long.of(values.hi, bits) + Long.of(values.lo, bits - 40)).rounded(bits)

    @staticmethod
    def nearest(values: Rational, bits: int) -> Long:
        """Each entry is off by less than 2^-bits, and 2^-bits of the largest."""
        present = values.nonzero
        clock.poll(_OPERATIONS_AN_ENTRY * present.sum())
        pairs = [(value.p, value.q) for value in values.exact[present]]
        order = max((p.bit_length() - q.bit_length() for p, q in pairs), default=0) + 1
        last = (min(order - 2, 0) - bits) // BITS
        whole = np.array([int((p << -BITS * last) // q) for p, q in pairs], dtype=object)
        limbs = np.zeros((3 * (1 + (order // BITS - last) // 3) + 1, *values.shape), dtype=np.int64)
        for k in range(len(limbs) - 1, 0, -3):
            limbs[k, present], whole = whole & ((1 << 3 * BITS) - 1), whole >> 3 * BITS
        limbs[0, present] = whole
        return _carried(limbs, last + len(limbs) - 1)

    @staticmethod
    def concatenate(parts: Sequence[Long], axis: int = -1) -> Long:
        limbs, top = _aligned(parts)
        return Long(np.concatenate(limbs, axis), top)

    @property
    def shape(self) -> tuple[int, ...]:
        return self.limbs.shape[1:]

    @property
    def order(self) -> int:
        """About log2 of the largest entry."""
        return BITS * self.top + math.frexp(np.abs(self.floats(-BITS * self.top)).max(initial=0))[1]

    @property
    def trimmed(self) -> Long:
        """Without the leading limbs of zeros that a part of an array may have."""
        return _carried(self.limbs, self.top, passes=1)

    @property
    def transposed(self) -> Long:
        return Long(self.limbs.swapaxes(-1, -2), self.top)

    def reshape(self, *shape: int) -> Long:
        return Long(self.limbs.reshape(len(self.limbs), *shape), self.top)

    def __getitem__(self, index: Any) -> Long:
        return Long(self.limbs[(slice(None), *np.index_exp[index])], self.top)

    def floats(self, exponent: int = 0) -> Floats:
        """The values times 2^exponent, each to within 2^-51 of its size, short of underflow."""
        total = np.zeros(self.shape)
        for k in reversed(range(len(self.limbs))):
            total += np.ldexp(self.limbs[k], BITS * (self.top - k) + exponent)
        return total

    def nearest_dd(self) -> Numbers:
        total = DD.zeros(self.shape)
        for k in reversed(range(0, len(self.limbs), 2)):
            total = total + Long(self.limbs[k : k + 2], self.top - k).floats()
        return total

    def rational(self) -> Rational:
        whole = np.zeros(self.shape, dtype=object)
        for first in range(0, len(self.limbs), 3):
            group = self.limbs[first : first + 3]
            digits = sum(limb << BITS * k for k, limb in enumerate(group[::-1]))
            whole = (whole << BITS * len(group)) + np.asarray(digits).astype(object)
        return Rational(whole) * fmpq(2) ** (BITS * (self.top - len(self.limbs) + 1))

    def cut_below(self, exponent: int) -> Long:
        """Each entry changes by less than 2^exponent."""
        return Long(self.limbs[: max(self.top - exponent // BITS + 1, 1)], self.top)

    def rounded(self, bits: int) -> Long:
        """To at least so many bits below the largest entry."""
        return self.cut_below(BITS * self.top - bits)

    def doubled(self, times: int) -> Long:
        return _carried(self.limbs << times % BITS, self.top + times // BITS)

    def __neg__(self) -> Long:
        return Long(-self.limbs, self.top)

    def __add__(self, other: Long) -> Long:
        (left, right), top = _aligned([self, other])
        return _carried(left + right, top, passes=1)

    def __sub__(self, other: Long) -> Long:
        return self + -other

    def __matmul__(self, other: Long) -> Long:
        return self.times(other)

    def times(self, other: Long, bits: int | None = None) -> Long:
        """The product of matrices, or of stacks with equally many axes. Exact, or to `bits` below the largest term."""
        inner = self.shape[-1]
        if inner == 1:
            return _convolved(self, other, bits, lambda k, count: self.limbs[k] * other.limbs[:count])
        if inner > _MOST_TERMS:
            first, second = slice(inner // 2), slice(inner // 2, None)
            return self[..., first].times(other[..., first, :], bits) + self[..., second].times(
                other[..., second, :], bits
            )
        left, right = self.limbs.astype(np.float64), other.limbs.astype(np.float64)
        return _convolved(self, other, bits, lambda k, count: (left[k] @ right[:count]).astype(np.int64))


class SparseLong:
    """A sparse matrix, rounded once to so many bits, that multiplies long vectors."""

    def __init__(self, matrix: Sparse, bits: int) -> None:
        from scipy.sparse import csr_array

        self._values = Long.nearest(Rational.of(matrix.values), bits)
        self._pattern = matrix.rounded()
        self._limbs = [csr_array((limb, (matrix.rows, matrix.columns)), matrix.shape) for limb in self._values.limbs]

    def times(self, vector: Long, bits: int, transposed: bool = False) -> Long:
        def partial(k: int, count: int) -> Limbs:
            return ((self._limbs[k].T if transposed else self._limbs[k]) @ vector.limbs[:count].T).T

        return _convolved(self._values, vector, bits, partial)

    def exactly_times(self, columns: Long) -> Long:
        """With no rounding but that of the matrix."""
        return pattern_product(self._values, self._pattern, columns)


def pattern_product(values: Long, pattern: Any, columns: Long) -> Long:
    """Exactly, a sparse matrix times a dense one. `values` takes the place of the data of `pattern`, a CSR array."""
    from scipy.sparse import csr_array

    _require_few_terms(np.diff(pattern.indptr).max(initial=0) * min(len(values.limbs), len(columns.limbs)))

    def partial(k: int, count: int) -> Limbs:
        matrix = csr_array((values.limbs[k], pattern.indices, pattern.indptr), pattern.shape)
        return np.array([matrix @ limb for limb in columns.limbs[:count]])

    return _convolved(values, columns, None, partial)


def row_products(factor: Long, rows: Ints, columns: Ints) -> Long:
    """Exactly, these entries of the factor times its transpose."""
    _require_few_terms(factor.shape[1] * len(factor.limbs))

    def piece(chosen: slice) -> Long:
        left, right = factor[rows[chosen]], factor[columns[chosen]]
        return _convolved(left, right, None, lambda k, _: np.einsum("pr,lpr->lp", left.limbs[k], right.limbs))

    return Long.concatenate([piece(slice(first, first + _PIECE)) for first in range(0, max(len(rows), 1), _PIECE)])


def _require_few_terms(count: int) -> None:
    if count > _MOST_INTEGER_TERMS:
        raise np.linalg.LinAlgError("a sum has too many terms")


def _convolved(left: Long, right: Long, bits: int | None, partial: Callable[[int, int], Limbs]) -> Long:
    """`partial(k, count)` is limb k of the left factor times the first limbs of the right one."""
    count = len(left.limbs) + len(right.limbs) - 1
    count = count if bits is None else min(count, bits // BITS + 4)
    first = partial(0, count)
    total = np.zeros((count, *first.shape[1:]), dtype=np.int64)
    total[: len(first)] = first
    for k in range(1, min(len(left.limbs), count)):
        clock.poll()
        total[k : k + len(right.limbs)] += partial(k, count - k)
    return _carried(total, left.top + right.top)


def _aligned(parts: Sequence[Long]) -> tuple[list[Limbs], int]:
    top = max(part.top for part in parts)
    count = max(top - part.top + len(part.limbs) for part in parts)
    padded = [np.zeros((count, *part.shape), dtype=np.int64) for part in parts]
    for limbs, part in zip(padded, parts, strict=True):
        limbs[top - part.top :][: len(part.limbs)] = part.limbs
    return padded, top


def _carried(limbs: Limbs, top: int, passes: int = 3) -> Long:
    """From limbs of up to 20 bits a pass, and 2 more, to ones of at most 2^19 + 5, with no zero limb at an end."""
    limbs, half = np.concatenate([np.zeros((passes, *limbs.shape[1:]), dtype=np.int64), limbs]), 1 << (BITS - 1)
    for _ in range(passes):
        limbs[1:] += half
        carry = limbs[1:] >> BITS
        limbs[1:] &= (1 << BITS) - 1
        limbs[1:] -= half
        limbs[:-1] += carry
    used = np.flatnonzero(limbs.any(tuple(range(1, limbs.ndim))))
    return Long(limbs[used[0] : used[-1] + 1], top + passes - int(used[0])) if len(used) else Long(limbs[:1], 0)
