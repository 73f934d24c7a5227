"""The numbers in any array that a user may hand over, checked and kept exact."""

from __future__ import annotations

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from decimal import Decimal
from numbers import Number
from typing import Any

import numpy as np
from flint import fmpq, fmpz
from numpy.typing import NDArray

from prviewer.formats.common.words import NUMBER
from prviewer.model.errors import InputError
from prviewer.numerics import decimals, lossless
from prviewer.numerics.dd import DD
from prviewer.numerics.numbers import Ints, Numbers
from prviewer.numerics.rational import Rational, exactly

_LARGEST = exactly(lossless.LARGEST)


class MisfitError(InputError):
    """An array has the wrong size for the problem."""


def is_sparse(value: Any) -> bool:
    """Whether this is a SciPy sparse matrix or array, told without importing SciPy."""
    return hasattr(value, "tocoo")


@dataclass(frozen=True, eq=False)
class Nonzeros:
    """The nonzero entries of an array, in the forms of `lossless`. Places count through it row by row."""

    shape: tuple[int, ...]
    indices: Ints
    real: Numbers
    imaginary: Numbers | None

    @staticmethod
    def of(value: Any, label: str) -> Nonzeros:
        """From an array, a sparse array, nested lists or a scalar. `label` names it in messages."""
        if is_sparse(value):
            entries = value.tocoo(copy=True)
            if entries.dtype == bool:  # whose repeats do not add up
                entries.sum_duplicates()
            shape, indices, numbers = entries.shape, np.ravel_multi_index(entries.coords, entries.shape), entries.data
        else:
            array = _as_array(value, label)
            shape, indices = array.shape, np.flatnonzero(array != 0)
            numbers = array.ravel()[indices]
        parts = [_exact(part, label) for part in _real_and_imaginary(numbers)]
        if (np.diff(indices) <= 0).any() and (np.diff(np.sort(indices)) == 0).any():
            indices, position = np.unique(indices, return_inverse=True)
            parts = [lossless.summed(part, position, len(indices)) for part in parts]
        kept = np.flatnonzero(np.any([part.nonzero for part in parts], axis=0))
        is_complex = len(parts) > 1 and parts[1].nonzero.any()
        return Nonzeros(shape, indices[kept], parts[0][kept], parts[1][kept] if is_complex else None)

    @staticmethod
    def none(length: int) -> Nonzeros:
        return Nonzeros((length,), np.zeros(0, dtype=np.intp), DD.zeros(0), None)

    @staticmethod
    def stacked(parts: Sequence[Nonzeros], width: int) -> Nonzeros:
        """The parts end to end, as rows of this width."""
        starts = np.cumsum([0, *(part.size for part in parts)])
        indices = np.concatenate([part.indices + start for part, start in zip(parts, starts, strict=False)])
        imaginary = None
        if any(part.imaginary for part in parts):
            imaginary = lossless.concatenated([part.imaginary or DD.zeros(len(part.indices)) for part in parts])
        real = lossless.concatenated([part.real for part in parts])
        return Nonzeros((int(starts[-1]) // width, width), indices, real, imaginary)

    @property
    def size(self) -> int:
        return math.prod(self.shape)

    def flattened(self) -> Nonzeros:
        return replace(self, shape=(self.size,))

    def dense(self) -> Numbers:
        """The real parts, as a flat vector."""
        return self.real.scattered(self.indices, self.size)


def exact_fraction(value: Any, label: str) -> fmpq:
    """One finite number of any type, or its text."""
    try:
        if isinstance(value, str | Decimal):
            number = _of_text(str(value).strip().replace("_", ""), label)
        elif hasattr(value, "denominator"):
            number = fmpq(int(value.numerator), int(value.denominator))
        elif hasattr(value, "_mpf_"):  # of mpmath and SymPy, whose text is rounded
            sign, mantissa, exponent, bits = value._mpf_
            if bits < 0 or abs(exponent + bits) > 10 * decimals.MOST_DIGITS:
                raise ValueError
            number = (-1) ** sign * int(mantissa) * fmpq(2) ** int(exponent)
        else:
            plain = value.item() if isinstance(value, np.generic | np.ndarray) else value
            number = fmpq(*map(int, plain.as_integer_ratio()))
    except InputError:
        raise
    except (ValueError, ArithmeticError, AttributeError):
        raise InputError(f"{label} holds {value!r:.40}, which is not a finite number") from None
    if abs(number) > _LARGEST and Rational([abs(number)]).hi[0] > lossless.LARGEST:
        raise InputError(f"{label} holds a number above the limit of {lossless.LARGEST:g}")
    return number


def _of_text(word: str, label: str) -> fmpq:
    if not NUMBER.fullmatch(word):
        raise ValueError
    plain = word.lower().replace("d", "e")
    with suppress(OverflowError):
        if (number := decimals.exact_value(plain)) or not decimals.significant_digits(plain):
            return number
    raise InputError(f"{label} holds {word:.40}, which is far outside the range of sizes")


def are_doubles(numbers: NDArray[Any]) -> bool:
    """Whether doubles hold every entry of an array of integers or of real floats."""
    if numbers.dtype.itemsize < 8 or (numbers.dtype.kind, numbers.dtype.itemsize) == ("f", 8):
        return True
    with np.errstate(over="ignore", under="ignore"):
        doubles = numbers.astype(np.float64)
    if numbers.dtype.kind == "f":
        return np.array_equal(doubles, numbers, equal_nan=True)
    long = np.abs(doubles) >= 2**53
    return bool(doubles[long].tolist() == numbers[long].tolist())


def _as_array(value: Any, label: str) -> NDArray[Any]:
    try:
        array = np.asarray(value)
        if array.dtype.kind in "US" or (array.dtype.kind in "fc" and _may_have_rounded(value, array)):
            array = np.asarray(value, dtype=object)
    except (ValueError, TypeError):
        raise InputError(f"{label} is not an array of numbers: its parts differ in size") from None
    if array.dtype.kind not in "biufcO" or (array.dtype == object and not all(map(_is_scalar, array.flat))):
        raise InputError(f"{label} is not an array of numbers")
    return array


def _is_scalar(value: Any) -> bool:
    return isinstance(value, Number | str | np.generic | fmpq | fmpz)


def _may_have_rounded(value: Any, array: NDArray[Any]) -> bool:
    """Whether NumPy may have turned long integers in a list into floats."""
    return isinstance(value, list | tuple) and bool((np.abs(array) >= 2**53).any())


def _real_and_imaginary(numbers: NDArray[Any]) -> Sequence[NDArray[Any]]:
    """The second is left out for a real type."""
    if numbers.dtype == object and any(isinstance(number, complex | np.complexfloating) for number in numbers):
        parts = [(v.real, v.imag) if isinstance(v, complex | np.complexfloating) else (v, 0) for v in numbers]
        return list(np.array(parts, dtype=object).T)
    return (numbers.real, numbers.imag) if numbers.dtype.kind == "c" else (numbers,)


def _exact(numbers: NDArray[Any], label: str) -> Numbers:
    if numbers.dtype == object or not are_doubles(numbers):
        return lossless.simplest(Rational([exact_fraction(number, label) for number in numbers]))
    doubles = numbers.astype(np.float64)
    if not (fine := np.abs(doubles) <= lossless.LARGEST).all():
        exact_fraction(float(doubles[fine.argmin()]), label)
    return DD.of(doubles)
