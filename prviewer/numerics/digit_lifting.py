"""Exact solutions of square sparse systems, digit by digit from one factorisation in doubles (Wan's lifting).

Each pass solves for the leading bits of what is left, and takes their product off an exact integer residual. When
there are twice as many bits as the common denominator has, continued fractions find it.
"""

from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property
from math import lcm

import numpy as np
from flint import fmpq, fmpz

from prviewer.numerics import clock
from prviewer.numerics.elimination import Elimination
from prviewer.numerics.numbers import Ints
from prviewer.numerics.rational import Objects, Rational
from prviewer.numerics.sparse import Sparse, largest_by

ROUGH_BITS = 300
"""Of a solution that is not exact, counted from its largest entry."""

_LIMB = 20  # bits of a piece of an entry
_HALF = 24  # bits of a piece of a digit. With those, sums of half a million products fit in 63 bits
_DIGIT = 2 * _HALF
_LEAST_GAIN = 4  # bits a pass, below which doubles are no use
_GUARD = 48  # bits by which a fraction must fit better than chance would have it
_FIRST_TRY = 160  # bits, before fractions are first looked for
_SPARE_BITS = 10 * _FIRST_TRY  # past twice Hadamard's bound, after which lifting has evidently failed
_SHORT = 4096  # bits, at which a continued fraction for every entry costs about what the lifting did


class Singular(np.linalg.LinAlgError):
    """The equations have no solution."""


class SquareSystem:
    """A `Rational` matrix that should be invertible. Where doubles cannot tell, it is eliminated in fractions."""

    def __init__(self, matrix: Sparse) -> None:
        self._matrix = matrix

    def solve(self, right_side: Rational, most_bits: float = np.inf) -> tuple[Rational, bool]:
        """The solution, and whether it is exact. If `most_bits` are too few for that, it has `ROUGH_BITS`."""
        if not right_side.nonzero.any():
            return right_side, True
        with suppress(ArithmeticError):
            if self._lifting is not None:
                return self._lifting.solve(right_side, max(most_bits, ROUGH_BITS))
        self._lifting = None
        if (solution := self._elimination.solve(right_side)) is None:
            raise Singular
        return solution, True

    @cached_property
    def _lifting(self) -> "_Lifting | None":
        with suppress(RuntimeError):  # SuperLU's word for a singular matrix
            return _Lifting(self._matrix)
        return None

    @cached_property
    def _elimination(self) -> Elimination:
        return Elimination(self._matrix, np.ones(self._matrix.shape[1]))


class _Lifting:
    """Raises `ArithmeticError` if the matrix is beyond doubles."""

    def __init__(self, matrix: Sparse) -> None:
        from scipy.sparse import csc_array, csr_array, vstack
        from scipy.sparse.linalg import splu

        self._matrix, self._size, places = matrix, matrix.shape[0], (matrix.rows, matrix.columns)
        self._multiples, entries = _whole_rows(matrix)
        rough = entries.astype(float)
        self._row_sizes = largest_by(matrix.rows, rough, self._size)
        clock.poll()
        self._factors = splu(csc_array((rough / self._row_sizes[matrix.rows], places), matrix.shape))
        self._limbs = vstack([csr_array((limb, places), matrix.shape) for limb in _limbs(entries)], format="csr")
        self._limbs.eliminate_zeros()
        self._bits_needed = 2 * float(np.log2(self._row_sizes * np.sqrt(np.bincount(matrix.rows))).sum())
        """At most, by Hadamard's bound on the determinant."""

    def solve(self, right_side: Rational, most_bits: float) -> tuple[Rational, bool]:
        scaled = right_side.exact * self._multiples
        common = lcm(*{int(value.q) for value in scaled})
        whole = np.array([int((value * common).p) for value in scaled], dtype=object)
        recogniser = _Recogniser()
        for numerators, shift, bits in self._approximations(whole):
            if (found := recogniser.fractions_near(numerators, shift)) is not None:
                found = Rational(found.exact / common)
                if self._matrix.times(found).equals(right_side).all():
                    return found, True
            if bits >= most_bits:
                spare = bits - ROUGH_BITS
                return Rational((numerators >> spare) * (fmpq(2) ** (spare - shift) / common)), False
            if shift > 2 * self._bits_needed + _SPARE_BITS:
                break
        raise ArithmeticError

    def _approximations(self, right_side: Objects) -> Iterator[tuple[Objects, int, int]]:
        """Ever longer integers, the power of two to divide them by, and how many bits they have gained."""
        residual, shift, gained, goal = right_side, 0, 0, _FIRST_TRY
        digits: list[tuple[Objects, int]] = []
        while True:
            clock.poll()
            rough = self._factors.solve(residual.astype(float) / self._row_sizes)
            if not np.isfinite(largest := np.abs(rough).max()):
                raise ArithmeticError
            at = shift + _DIGIT - int(np.frexp(largest)[1])
            gain = at - digits[-1][1] if digits else 0
            if digits and gain < _LEAST_GAIN and largest:
                raise ArithmeticError
            digit = np.rint(np.ldexp(rough, at - shift)).astype(np.int64)
            product = self._times(digit)
            residual = (residual << at - shift) - product if at >= shift else residual - (product << shift - at)
            shift, gained = max(at, shift), gained + gain
            digits.append((digit.astype(object), at))
            if (gained >= goal and at > 0) or not largest:
                digits, goal = [_joined(digits)], gained * 5 // 4 + _FIRST_TRY
                yield digits[0][0] << shift - at, shift, gained

    def _times(self, digit: Ints) -> Objects:
        halves = np.stack([digit & (1 << _HALF) - 1, digit >> _HALF], 1)
        total = 0
        for low, high in (self._limbs @ halves).reshape(-1, self._size, 2).transpose(0, 2, 1)[::-1].astype(object):
            total = (total << _LIMB) + (high << _HALF) + low
        return np.asarray(total)


class _Recogniser:
    """Entries mostly share a denominator, which is built up as they come.

    But independent parts of a system have their own, whose product is long. So a short fraction may start afresh.
    """

    def __init__(self) -> None:
        self._hardest = 0

    def fractions_near(self, integers: Objects, shift: int) -> Rational | None:
        """For `integers / 2^shift`, whose last digit is in doubt."""
        one, shared, denominators = fmpz(1) << shift, fmpz(1), {}
        for index in np.roll(np.arange(len(integers)), -self._hardest).tolist():
            clock.poll()
            found = _denominator_of(integers[index], one, shared)
            if found is None and shift <= _SHORT:
                found = _denominator_of(integers[index], one, fmpz(1))
            if found is None:
                self._hardest = index
                return None
            denominators[index] = shared = found

        def nearest(index: int) -> fmpq:
            clock.poll()
            return fmpq((integers[index] * denominators[index] + (one >> 1)) >> shift, denominators[index])

        return Rational(list(map(nearest, range(len(integers)))))


def _whole_rows(matrix: Sparse) -> tuple[Objects, Objects]:
    """The least multiple of each row that makes it whole, and the entries then."""
    values, multiples = Rational.of(matrix.values).exact, np.ones(matrix.shape[0], dtype=object)
    denominators = np.array([int(value.q) for value in values], dtype=object)
    np.lcm.at(multiples, matrix.rows, denominators)
    return multiples, np.array([int(value.p) for value in values], dtype=object) * (
        multiples[matrix.rows] // denominators
    )


def _limbs(integers: Objects) -> Iterator[Ints]:
    """Least significant first."""
    signs, sizes = np.where(integers < 0, -1, 1), np.abs(integers)
    while sizes.any():
        yield signs * (sizes & (1 << _LIMB) - 1).astype(np.int64)
        sizes = sizes >> _LIMB


def _joined(digits: list[tuple[Objects, int]]) -> tuple[Objects, int]:
    """The sum of integers over growing powers of two, by halves so that few of the additions are long."""
    if len(digits) == 1:
        return digits[0]
    clock.poll()
    (high, at), (low, last) = _joined(digits[: len(digits) // 2]), _joined(digits[len(digits) // 2 :])
    return (high << last - at) + low, last


def _denominator_of(integer: int, one: fmpz, factor: fmpz) -> fmpz | None:
    """The least multiple of `factor` that fits `integer / one`, by continued fractions, unless it may fit by chance."""
    larger, smaller, before, multiple = one, integer * factor % one, fmpz(0), fmpz(1)
    smaller, doubt = min(smaller, one - smaller), factor.bit_length() + _DIGIT
    while smaller.bit_length() > multiple.bit_length() + doubt:
        quotient, rest = divmod(larger, smaller)
        larger, smaller, before, multiple = smaller, rest, multiple, before + quotient * multiple
    return factor * multiple if 2 * multiple.bit_length() + doubt + _GUARD < one.bit_length() else None
