"""Exact arithmetic in a real number field Q(α). Its numbers mix with fractions, and may stand in a `Rational`."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction
from functools import total_ordering
from itertools import pairwise
from typing import Any

import numpy as np
from flint import fmpq, fmpq_poly, fmpz

from prviewer.numerics import clock
from prviewer.numerics.rational import ONE, ZERO, Objects, Rational, as_fraction, binary_order

_BOUND_DIGITS = 320


class Field:
    """α is the one root of `polynomial`, whose constant is first, inside `interval`. Otherwise raises ValueError."""

    def __init__(self, polynomial: tuple[int, ...], interval: tuple[fmpq, fmpq]) -> None:
        self.polynomial, self.interval, self.modulus = polynomial, interval, fmpq_poly(list(polynomial))
        self.degree, self._bracket = len(polynomial) - 1, interval
        self._roots: dict[int, fmpq] = {}
        self.slope_bits = int(self.degree**2 * (max(map(abs, interval)).ceil() + 1) ** self.degree).bit_length()
        """Near α, no polynomial of lower degree whose coefficients are at most 1 is as steep as 2 to this power."""
        if self.degree < 2 or [factor.degree() for factor, _ in self.modulus.factor()[1]] != [self.degree]:
            raise ValueError("the polynomial is not the minimal one of an irrational number")
        if count_roots(self.modulus, *interval) != 1:
            raise ValueError("the interval does not hold exactly one root")

    def __reduce__(self) -> tuple[Any, ...]:
        return Field, (self.polynomial, self.interval)

    def number(self, coefficients: Any) -> Any:
        """From those of 1, α, α², ... A rational number is always a plain fraction."""
        reduced = fmpq_poly(coefficients) % self.modulus
        return Algebraic(self, reduced) if reduced.degree() > 0 else reduced[0]

    def numbers(self, coefficients: Rational) -> Rational:
        """From a row for each power of α."""
        return Rational([self.number(column) for column in coefficients.exact.T.tolist()])

    def coefficients(self, numbers: Rational) -> Rational:
        parts = [_polynomial(each) for each in numbers.exact]
        return Rational([[part[k] for part in parts] for k in range(self.degree)])

    def multiplication(self, number: Any) -> Objects:
        """The matrix that takes any number's coefficients to those of its product with this one."""
        products = [_polynomial(number).left_shift(k) % self.modulus for k in range(self.degree)]
        return np.array([[each[k] for each in products] for k in range(self.degree)], dtype=object)

    def root(self, bits: int) -> fmpq:
        """α to within 2^-bits."""
        if bits not in self._roots:
            (low, high), unit = self._bracket, fmpq(1, 1 << bits)
            is_rising = self.modulus(high) > 0
            while high - low > unit:
                middle = (low + high) / 2
                low, high = (low, middle) if (self.modulus(middle) > 0) == is_rising else (middle, high)
            self._bracket, self._roots[bits] = (low, high), (high / unit).floor() * unit
        return self._roots[bits]


@total_ordering
class Algebraic:
    """An irrational number of a field, as a polynomial in α."""

    __slots__ = ("field", "polynomial")

    def __init__(self, field: Field, polynomial: fmpq_poly) -> None:
        self.field, self.polynomial = field, polynomial

    def __reduce__(self) -> tuple[Any, ...]:
        return self.field.number, (self.polynomial.coeffs(),)

    def _of(self, other: Any) -> Any:
        if isinstance(other, Algebraic) and other.field is self.field:
            return other.polynomial
        if not isinstance(other, int | fmpz | fmpq):
            raise TypeError(f"a number of one field is mixed with {type(other).__name__}")
        return other

    def __add__(self, other: Any) -> Any:
        return self.field.number(self.polynomial + self._of(other))

    def __mul__(self, other: Any) -> Any:
        return self.field.number(self.polynomial * self._of(other))

    __radd__, __rmul__ = __add__, __mul__

    def __neg__(self) -> Algebraic:
        return Algebraic(self.field, -self.polynomial)

    def __sub__(self, other: Any) -> Any:
        return self + -other

    def __rsub__(self, other: Any) -> Any:
        return -self + other

    def __truediv__(self, other: Any) -> Any:
        return self * (ONE / other)

    def __rtruediv__(self, other: Any) -> Any:
        return self.field.number(self.polynomial.xgcd(self.field.modulus)[1] * self._of(other))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Algebraic) and self.polynomial == self._of(other)

    def __hash__(self) -> int:
        return hash(str(self.polynomial))

    def __lt__(self, other: Any) -> bool:
        return bool(bracket(self - other, 1)[0] < 0)

    def __float__(self) -> float:
        return float(bracket(self, 64)[0])

    @property
    def q(self) -> fmpz:
        """The common denominator."""
        return self.polynomial.denom()


def bracket(number: Any, bits: int) -> tuple[fmpq, fmpq]:
    """Fractions of its own sign on either side of it, which agree to so many bits."""
    if not isinstance(number, Algebraic):
        return number * ONE, number * ONE
    field, whole, used = number.field, number.polynomial.numer(), bits + 192
    slope_bits = whole.height_bits() + field.slope_bits
    while True:
        value, error = whole(field.root(used)), fmpq(1 << slope_bits, 1 << used)
        if error * (4 << bits) < abs(value):
            return (value - error) / number.q, (value + error) / number.q
        used *= 2


def outward(number: Any) -> tuple[Fraction, Fraction]:
    """The number twice if it is rational, and otherwise decimals on either side that serve any tolerance."""
    low, high = bracket(number, 4 * _BOUND_DIGITS)
    if low != high:
        scale = fmpq(10) ** (_BOUND_DIGITS - binary_order(low) * 3 // 10)
        low, high = (low * scale).floor() / scale, (high * scale).ceil() / scale
    return as_fraction(low), as_fraction(high)


def nearest(numbers: Rational, bits: int = 1100) -> Rational:
    """Plain fractions, to so many bits. By default they serve any tolerance, and let the numbers be recognised."""
    return Rational([bracket(each, bits)[0] for each in numbers.exact]).shortened(bits)


def field_of(*arrays: Rational | None) -> Field | None:
    """None if all are rational."""
    entries: Iterator[Any] = (each for array in arrays if array is not None for each in array.exact.flat)
    return next((each.field for each in entries if isinstance(each, Algebraic)), None)


def count_roots(polynomial: fmpq_poly, low: fmpq, high: fmpq) -> int:
    """Sturm's theorem, for a polynomial with no rational root."""
    chain = [polynomial, polynomial.derivative()]
    while chain[-1].degree() > 0:
        chain.append(-(chain[-2] % chain[-1]))
    signs = ([value > 0 for each in chain if (value := each(end))] for end in (low, high))
    below, above = (sum(one != other for one, other in pairwise(row)) for row in signs)
    return below - above


def squares(matrix: Objects) -> Iterator[tuple[Any, Objects]]:
    """A symmetric matrix as the sum of d ll', in its own order of rows. Raises ValueError unless it is semidefinite."""
    rest = matrix.copy()
    for k, row in enumerate(rest):
        used = k + np.flatnonzero(row[k:].astype(bool))
        if len(used):
            if not (pivot := row[k]) > 0:
                raise ValueError("the matrix is not semidefinite")
            column = np.full(len(rest), ZERO, dtype=object)
            column[used] = row[used] * np.array(ONE / pivot)
            for at, i in enumerate(used[1:], 1):
                clock.poll()
                rest[i, used[at:]] -= column[used[at:]] * row[i : i + 1]
            yield pivot, column


def _polynomial(number: Any) -> fmpq_poly:
    return number.polynomial if isinstance(number, Algebraic) else fmpq_poly([number])
