"""Guesses, by lattice reduction, which algebraic numbers some long decimals stand for."""

import math
from collections.abc import Sequence
from itertools import count
from typing import Any

from flint import fmpq, fmpq_poly, fmpz, fmpz_mat, fmpz_poly

from prviewer.numerics import clock
from prviewer.numerics.algebraic import Field, count_roots
from prviewer.numerics.rational import ZERO, binary_order

MOST_DEGREE = 12  # a higher one needs hundreds of digits, and tells a reader little
CHANCE_BITS = 20  # for each degree, one bracket in a million holds so simple a number by chance
MOST_BITS = 4000  # a longer number is of no use to a reader, and JSON parsers refuse it
_GENERATORS = 16  # numbers that are tried as α. That of least discriminant gives the shortest coefficients


def minimal_polynomial(lower: fmpq, upper: fmpq, step: int = 1) -> tuple[int, ...] | None:
    """Of a number between the two, which have one sign, that is too simple to lie there by chance.

    Its constant is first, and its degree a multiple of `step`.
    """
    middle = (lower + upper) / 2
    bits = MOST_BITS if lower == upper else min(MOST_BITS, binary_order(middle / (upper - lower)))
    size = math.log2(abs(int(middle.p))) - math.log2(int(middle.q))
    for degree in range(step, MOST_DEGREE + 1, step):
        if _rivals([1] * (degree + 1), size) > bits - CHANCE_BITS:
            break
        clock.poll()
        coefficients = _relation(middle, degree, bits)
        polynomial = fmpz_poly(coefficients)
        if (
            _rivals(coefficients, size) <= bits - CHANCE_BITS
            and polynomial(lower) * polynomial(upper) <= 0
            and [factor.degree() for factor, _ in polynomial.factor()[1]] == [degree]
        ):
            return tuple(coefficients)
    return None


def recognised(values: Sequence[fmpq], bits: int, field: Field | None) -> list[Any] | None:
    """Numbers within about 2^-bits of these, all of one field: the given one, or else one that holds it."""
    keys = [(value * (1 << bits // 2) + fmpq(1, 3)).floor() for value in values]
    distinct, found = dict(zip(keys, values, strict=True)), dict[fmpz, Any]()
    for key, value in distinct.items():
        found[key] = _in_field(value, bits, field)
        if found[key] is None:
            others = [each for other, each in distinct.items() if other not in found][: _GENERATORS - 1]
            wider = _extension(field, value, others, bits)
            return None if wider is None else recognised(values, bits, wider)
    return [found[key] for key in keys]


def _in_field(value: fmpq, bits: int, field: Field | None) -> Any:
    if abs(value) * (1 << bits) < 1:
        return ZERO
    clock.poll()
    terms = [fmpq(1)] if field is None else [field.root(2 * bits) ** k for k in range(field.degree)]
    terms.append(-value)
    rows: Any = [
        [*(int(j == k) for j in range(len(terms))), (term * (1 << bits)).floor()] for k, term in enumerate(terms)
    ]
    *above, below, _ = shortest = fmpz_mat(rows).lll().tolist()[0]
    if not below or len(terms) * max(each.bit_length() for each in shortest) > bits - CHANCE_BITS:
        return None
    return fmpq(above[0], below) if field is None else field.number(fmpq_poly(above) / below)


def _extension(field: Field | None, value: fmpq, others: list[fmpq], bits: int) -> Field | None:
    """Most sums of α and a multiple of the value generate both. One of the values alone may, and be simpler."""
    degree, error, fields = 1 if field is None else field.degree, fmpq(1, 1 << bits), []
    alpha = None if field is None else field.root(2 * bits)
    sums, needed = ([], [value]) if alpha is None else ([alpha + value, alpha + 2 * value], [value, alpha])
    for near in (value, *others, *sums):
        polynomial = minimal_polynomial(near - error, near + error, degree) if abs(near) > error else None
        if polynomial is None and near is value and field is None:
            return None
        if polynomial is not None and len(polynomial) > degree + 1:
            fields.append(_field(polynomial, near))
    fields.sort(key=lambda each: (each.degree, abs(each.modulus.resultant(each.modulus.derivative()))))
    return next((each for each in fields if all(_in_field(v, bits, each) is not None for v in needed)), None)


def _field(polynomial: tuple[int, ...], near: fmpq) -> Field:
    """With a short interval around the root that is nearest. A quadratic field is given by a square root."""
    if len(polynomial) == 3:
        square = square_root(polynomial[1] ** 2 - 4 * polynomial[0] * polynomial[2])[1]
        return Field((-square, 0, 1), (fmpq(math.isqrt(square)), fmpq(math.isqrt(square) + 1)))
    modulus, cells = fmpq_poly(list(polynomial)), (((near * 10**k).floor(), 10**k) for k in count())
    intervals = ((fmpq(low, scale), fmpq(low + 1, scale)) for low, scale in cells)
    return Field(polynomial, next(each for each in intervals if count_roots(modulus, *each) <= 1))


def square_root(number: int) -> tuple[int, int]:
    """As a√b, with no small square left in b."""
    outside = math.prod(int(prime) ** (times // 2) for prime, times in fmpz(number).factor_smooth(16))
    return outside, number // outside**2


def _relation(x: fmpq, degree: int, bits: int) -> list[int]:
    """A polynomial whose terms at x are small, and cancel to about 2^-bits of their size."""
    scale = fmpq(2) ** (bits + 16 - binary_order(x))
    near = (x * scale).floor() / scale
    powers = [near**k for k in range(degree + 1)]
    least = min(map(abs, powers))
    weights = [(abs(power) / least * 256).floor() for power in powers]
    rows = [
        [*(weight * (j == k) for j, weight in enumerate(weights)), (power / least * 2 ** (bits + 8)).floor()]
        for k, power in enumerate(powers)
    ]
    shortest = fmpz_mat(rows).lll().tolist()[0]
    return [
        int(entry // weight) * (1 if shortest[degree] > 0 else -1)
        for entry, weight in zip(shortest, weights, strict=False)
    ]


def _rivals(coefficients: list[int], size: float) -> float:
    """log2 of the number of polynomials of this degree whose terms are no larger, at an x of 2^size."""
    largest = max(math.log2(abs(each)) + k * size for k, each in enumerate(coefficients) if each)
    return sum(1 + max(0.0, largest - k * size) for k in range(len(coefficients))) - 1
