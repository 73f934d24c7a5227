"""Arrays of intervals with double-double midpoints. docs/proof.md derives each radius.

Only IEEE doubles, rounded to nearest, are assumed. Overflow leaves an infinity or a NaN in a
radius, and every test is written so that these fail it.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np

from prviewer.numerics import clock
from prviewer.numerics.dd import DD, two_product, two_sum
from prviewer.numerics.numbers import Floats, Ints, Numbers
from prviewer.numerics.rational import Rational
from prviewer.proof.unproved import TOO_LARGE, Unproved

U = 2.0**-53
"""The unit roundoff."""

TINY = 2.0**-500
"""More than underflow can lose in any one result."""


def above(bound: Any, present: Any = True) -> Floats:
    """At least the true value of sums and products of nonnegative numbers; zero where no term is `present`."""
    return bound * (1 + 2.0**-20) + TINY * present


@dataclass(frozen=True)
class Ball:
    """The numbers within `radius` of `hi + lo`, where `hi` is the double nearest to that sum."""

    hi: Floats
    lo: Floats
    radius: Floats

    @staticmethod
    def exactly(point: DD) -> Ball:
        return Ball(*two_sum(point.hi, point.lo), np.zeros(point.shape))

    @staticmethod
    def of_data(data: Numbers, short_decimals: bool) -> Ball:
        """The numbers that the user wrote, as `Problem.short_decimals` describes them."""
        hi, lo = two_sum(data.hi, data.lo)
        inexact = lo != 0 if short_decimals and not isinstance(data, Rational) else data.nonzero
        return Ball(hi, lo, above(2.0**-104 * np.abs(hi) * inexact, inexact))

    @property
    def mid(self) -> DD:
        return DD(self.hi, self.lo)

    @property
    def nonzero(self) -> Any:
        """False only where the ball is exactly zero."""
        return (self.hi != 0) | (self.radius != 0)

    @property
    def spread(self) -> Floats:
        """A bound on the distance of any member from `hi`."""
        return above(np.abs(self.lo) + self.radius, self.nonzero)

    @property
    def magnitude(self) -> Floats:
        return above(np.abs(self.hi) + self.radius, self.nonzero)

    @property
    def positive(self) -> Any:
        return self.hi > self.spread

    def ends(self) -> tuple[Fraction, Fraction]:
        """Of a ball that holds one number."""
        if not np.isfinite([self.hi, self.lo, self.radius]).all():
            raise Unproved(TOO_LARGE)
        middle, radius = Fraction(self.hi.item()) + Fraction(self.lo.item()), Fraction(self.radius.item())
        return middle - radius, middle + radius

    def map(self, rearrange: Callable[[Floats], Floats]) -> Ball:
        return Ball(rearrange(self.hi), rearrange(self.lo), np.abs(rearrange(self.radius)))

    def __getitem__(self, index: Any) -> Ball:
        return Ball(self.hi[index], self.lo[index], self.radius[index])

    def __neg__(self) -> Ball:
        return Ball(-self.hi, -self.lo, self.radius)

    def __add__(self, other: Ball) -> Ball:
        total, error = two_sum(self.hi, other.hi)
        lows, first_loss = two_sum(self.lo, other.lo)
        low, second_loss = two_sum(error, lows)
        radius = (self.radius + other.radius) + (np.abs(first_loss) + np.abs(second_loss))
        return Ball(*two_sum(total, low), above(radius, radius != 0))

    def __sub__(self, other: Ball) -> Ball:
        return self + -other


def sum_products(a: Ball, b: Ball, index: Ints, count: int) -> Ball:
    """Entry k is the sum of `a * b` over the indices where `index` is k."""

    def add_up(values: Any) -> Floats:
        return np.bincount(index, values, count).astype(np.float64, copy=False)

    def on_grid(values: Floats, total_size: Floats) -> Floats:
        """The values rounded to multiples of a power of two so large that their sums are exact."""
        grid = np.ldexp(4.0, np.frexp(total_size)[1])[index]
        return (grid + values) - grid

    product, error = two_product(a.hi, b.hi)
    first, second = a.hi * b.lo, a.lo * b.hi
    low = error + (first + second)
    radii = U * (3 * (np.abs(first) + np.abs(second)) + np.abs(low))
    radii += a.radius * (np.abs(b.hi) + b.radius) + np.abs(a.hi) * b.radius

    size = add_up(np.abs(product))
    head = on_grid(product, size)
    rest, rest_error = two_sum(product - head, low)
    middle = on_grid(rest, add_up(np.abs(rest)))
    tail = (rest - middle) + rest_error
    total, total_error = two_sum(add_up(head), add_up(middle))
    last, terms = total_error + add_up(tail), add_up(a.nonzero & b.nonzero)
    radius = add_up(radii) + U * (terms * add_up(np.abs(tail)) + np.abs(last)) + 2.0**-200 * size
    return Ball(*two_sum(total, last), above(radius, terms > 0))


def dot(a: Ball, b: Ball) -> Ball:
    present = np.flatnonzero(a.nonzero & b.nonzero)
    return sum_products(a[present], b[present], np.zeros(len(present), dtype=np.intp), 1)


def matmul(a: Ball, b: Floats, depth: int) -> Ball:
    """`a @ b` for stacks of matrices. Both are cut into slices so short that BLAS does not round (Ozaki).

    Two slices give about 25 digits, and four, the most allowed, all that a double-double holds.
    """
    n = b.shape[-2]
    bits = (52 - n.bit_length()) // 2
    left_size = np.ldexp(1.0, np.frexp(np.abs(a.hi).max(-1, keepdims=True))[1])
    right_size = np.ldexp(1.0, np.frexp(np.abs(b).max(-2, keepdims=True))[1])
    clock.poll((depth + 1.0) * (depth + 2) * a.hi.size * b.shape[-1])
    left, right, right_rests, hi, lo, rest = [], [], [], a.hi, a.lo, b
    for level in range(1, depth + 1):
        left_grid, right_grid = (size * (1.5 * 2.0 ** (52 - level * bits)) for size in (left_size, right_size))
        left.append((left_grid + hi) - left_grid)
        right.append((right_grid + rest) - right_grid)
        (hi, lo), rest = two_sum(hi - left[-1], lo), rest - right[-1]
        right_rests.append(rest)

    low = hi @ b + sum(left[k] @ right_rests[-1 - k] for k in range(depth))
    radius = (left_size * right_size) * (2 * U * (n + depth + 1) * (depth + 1) * n * 2.0 ** (-depth * bits))
    total = left[0] @ right[0]
    for order in range(1, depth):
        total, error = two_sum(total, sum(left[k] @ right[order - k] for k in range(order + 1)))  # type: ignore[arg-type]
        low += error
        radius += U * np.abs(low)
    if a.radius.any():
        radius += a.radius @ np.abs(b)
    return Ball(*two_sum(total, low), above(radius))


def congruence(a: Ball, v: Floats, depth: int = 4) -> Ball:
    """`v' a' v`, which has the same symmetric part as `v' a v`."""
    return matmul(matmul(a, v, depth).map(np.matrix_transpose), v, depth)
