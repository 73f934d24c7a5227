"""Arrays of exact fractions."""

from __future__ import annotations

import math
import numbers
import operator
from collections.abc import Callable, Iterable, Sequence
from decimal import Context, Decimal
from fractions import Fraction
from typing import Any, NamedTuple, cast

import numpy as np
from flint import fmpq
from numpy.typing import NDArray

from prviewer.numerics.dd import DD, two_sum
from prviewer.numerics.numbers import Bools, Floats, Ints, Numbers

Objects = NDArray[np.object_]

ZERO, ONE = fmpq(0), fmpq(1)

_THIRTY_DIGITS = Context(prec=30)
_SLICE = 2048  # entries: milliseconds of arithmetic, even with thousands of digits


class Rational(Numbers):
    """`exact` holds python-flint's fractions, from which `hi` and `lo` are found on first use."""

    __slots__ = ("exact",)

    def __init__(self, exact: Any) -> None:
        self.exact: Objects = np.asarray(exact, dtype=object)

    def __getattr__(self, name: str) -> Floats:
        if name not in ("hi", "lo"):
            raise AttributeError(name)
        hi, lo, present = np.zeros(self.shape), np.zeros(self.shape), self.nonzero
        values = self.exact[present]
        head = as_floats(values)
        finite = np.isfinite(head)
        rest = as_floats(_in_slices(operator.sub, values, _fractions(np.where(finite, head, 0.0))))
        total, error = two_sum(np.where(finite, head, 0.0), np.where(finite, rest, 0.0))
        hi[present], lo[present] = np.where(finite, total, head), error
        self.hi, self.lo = hi, lo
        return hi if name == "hi" else lo

    @classmethod
    def of(cls, value: Any) -> Rational:
        """Doubles or double-doubles, taken as exact."""
        if isinstance(value, Rational):
            return value
        value = DD.of(value)
        exact = Rational(_fractions(value.hi))
        long = value.lo != 0
        exact.exact[long] = _in_slices(operator.add, exact.exact[long], _fractions(value.lo[long]))
        exact.hi, exact.lo = value.hi, value.lo
        return exact

    @staticmethod
    def of_short_decimals(data: Numbers) -> Rational:
        """Each entry is a double, or stands for a decimal of at most 30 digits. Otherwise raises ValueError."""
        if isinstance(data, Rational):
            return data
        exact, inexact = Rational.of(data.hi), data.lo != 0
        distinct, position = np.unique(data.hi[inexact] + 1j * data.lo[inexact], return_inverse=True)
        exact.exact[inexact] = Rational(
            list(map(_short_decimal, distinct.real.tolist(), distinct.imag.tolist()))
        ).exact[position]
        exact.lo = data.lo
        return exact

    @classmethod
    def zeros(cls, shape: int | tuple[int, ...]) -> Rational:
        return Rational(np.full(shape, ZERO, dtype=object))

    @staticmethod
    def from_fractions(values: Iterable[Any]) -> Rational:
        """From `Fraction`, `Decimal`, `int`, `float` or `fmpq` values."""
        return Rational([exactly(value) for value in values])

    @property
    def shape(self) -> tuple[int, ...]:
        return self.exact.shape

    @property
    def nonzero(self) -> Bools:
        return self.exact.astype(bool)

    @property
    def plain(self) -> DD:
        return DD(self.hi, self.lo)

    @property
    def transposed(self) -> Rational:
        return Rational(self.exact.swapaxes(-1, -2))

    def reshape(self, *shape: int) -> Rational:
        return Rational(self.exact.reshape(shape))

    def fractions(self) -> list[Fraction]:
        return [as_fraction(value) for value in self.exact.ravel()]

    def equals(self, other: Numbers) -> Bools:
        return self.exact == Rational.of(other).exact

    def scattered(self, indices: Any, shape: int | tuple[int, ...]) -> Rational:
        whole = Rational.zeros(shape)
        whole.exact[indices] = self.exact
        return whole

    def summed(self, index: Ints, count: int) -> Rational:
        sums = Rational.zeros(count)
        for first in range(0, len(index), _SLICE):
            np.add.at(sums.exact, index[first : first + _SLICE], self.exact[first : first + _SLICE])
        return sums

    def doubled(self, times: Any) -> Rational:
        return self * Rational(_powers_of_two(times)) if np.any(times) else Rational(self.exact.copy())

    def shortened(self, bits: int) -> Rational:
        """Each entry to so many significant bits, unless it is short already."""

        def short(value: fmpq) -> fmpq:
            if value.height_bits() <= bits:
                return value
            unit = fmpq(2) ** (binary_order(value) - bits)
            return (value / unit).floor() * unit

        return Rational([short(value) for value in self.exact.ravel()]).reshape(*self.shape)

    @classmethod
    def concatenate(cls, parts: Sequence[Numbers], axis: int = 0) -> Rational:
        return Rational(np.concatenate(list(map(_operand, parts)), axis))

    def __getitem__(self, index: Any) -> Rational:
        return Rational(self.exact[index])

    def __neg__(self) -> Rational:
        return Rational(-self.exact)

    def __add__(self, other: Any) -> Rational:
        return Rational(_in_slices(operator.add, self.exact, _operand(other)))

    def __mul__(self, other: Any) -> Rational:
        return Rational(_in_slices(operator.mul, self.exact, _operand(other)))

    def __truediv__(self, other: Any) -> Rational:
        return Rational(_in_slices(operator.truediv, self.exact, _operand(other)))

    def dot(self, other: Numbers) -> Fraction:
        other = Rational(_operand(other))
        both = self.nonzero & other.nonzero
        scaled, scale = other[both].cleared()
        terms = (self[both] * scaled).exact
        return as_fraction(sum((terms[k : k + _SLICE].sum() for k in range(0, len(terms), _SLICE)), ZERO) / scale)

    def cleared(self) -> tuple[Rational, fmpq]:
        """Times the largest denominator, and that. Exact solutions share a huge one, which costs each sum a gcd."""
        scale = max((value.q for value in self.exact), default=1) * ONE
        return self * scale, scale


def _in_slices(entrywise: Callable[..., Any], *operands: Any) -> Any:
    """NumPy holds Python's lock through a whole loop over objects, which would freeze a window. So keep each short."""
    if all(getattr(each, "size", 1) <= _SLICE for each in operands):
        return entrywise(*operands)
    arrays = [np.asarray(each, dtype=object) for each in operands]
    size = math.prod(shape := np.broadcast_shapes(*(each.shape for each in arrays)))
    flat = [np.broadcast_to(each, shape).ravel() for each in arrays]
    parts = [entrywise(*(each[first : first + _SLICE] for each in flat)) for first in range(0, size, _SLICE)]
    return np.concatenate(parts).reshape(shape)


def _operand(value: Any) -> Any:
    if isinstance(value, Rational):
        return value.exact
    if isinstance(value, np.ndarray) and value.dtype.kind in "ib":
        return value.astype(np.intp).astype(object)
    if not isinstance(value, int | fmpq):
        raise TypeError(f"exact fractions are mixed with {type(value).__name__}")
    return value


def exactly(value: Any) -> fmpq:
    return value if isinstance(value, fmpq) else fmpq(*value.as_integer_ratio())


@numbers.Rational.register
class _LowestTerms(NamedTuple):
    """`Fraction` takes these as they are. Its own gcd is quadratic, and hears no signal."""

    numerator: int
    denominator: int


def as_fraction(value: fmpq) -> Fraction:
    return Fraction(cast(numbers.Rational, _LowestTerms(int(value.p), int(value.q))))


def as_float(value: Fraction) -> float:
    """Infinite if it is too large."""
    try:
        return float(value)
    except OverflowError:
        return math.inf if value > 0 else -math.inf


def binary_order(value: fmpq) -> int:
    """About log2 |value|, to within 1, however large or small it is."""
    return int(value.p.bit_length() - value.q.bit_length())


def as_floats(values: Objects) -> Floats:
    """Each to within a unit in its last place, or infinite."""
    try:
        return _in_slices(lambda part: part.astype(np.float64), values)
    except OverflowError:
        return np.array([as_float(as_fraction(value)) for value in values])


def _fractions(doubles: Floats) -> Objects:
    if not np.isfinite(doubles).all():
        raise np.linalg.LinAlgError("a number has overflowed")
    exact, present = np.full(doubles.shape, ZERO, dtype=object), doubles != 0
    mantissas, exponents = np.frexp(doubles[present])
    whole = np.ldexp(mantissas, 53).astype(np.int64).astype(object)
    exact[present] = _in_slices(operator.mul, _powers_of_two(exponents - 53), whole)
    return exact


def _powers_of_two(exponents: Any) -> Objects:
    distinct, position = np.unique(exponents, return_inverse=True)
    powers = np.array([fmpq(2) ** power for power in distinct.tolist()], dtype=object)
    return powers[position.reshape(np.shape(exponents))]


def _short_decimal(hi: float, lo: float) -> fmpq:
    decimal = exactly(_THIRTY_DIGITS.add(Decimal(hi), Decimal(lo)))
    if abs(decimal - exactly(hi) - exactly(lo)) * 2**104 > abs(decimal):
        raise ValueError("a number is neither a double nor a short decimal")
    return decimal


def normalised(point: Numbers) -> Numbers:
    """Times the power of two that brings its largest entry near 1."""
    if isinstance(point, Rational):
        return point.doubled(-binary_order(max(np.abs(point.exact).ravel(), default=ZERO)))
    return point.doubled(-np.frexp(np.abs(point.hi).max(initial=0))[1])


def simplified(value: fmpq, tolerance: fmpq) -> fmpq:
    """The first convergent of its continued fraction that is within `tolerance` of `value`."""
    numerator, denominator = int(value.p), int(value.q)
    (p, q), (earlier_p, earlier_q), allowed = (1, 0), (0, 1), tolerance * value.q
    while True:
        whole, (numerator, denominator) = numerator // denominator, (denominator, numerator % denominator)
        (p, q), (earlier_p, earlier_q) = (whole * p + earlier_p, whole * q + earlier_q), (p, q)
        if denominator <= allowed * q:
            return fmpq(p, q)
