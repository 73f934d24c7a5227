"""An array of double-doubles or of exact fractions: what code may assume that serves for both.

The two kinds never mix. Arithmetic between them raises TypeError, so an exact number becomes inexact only through
`plain`, `hi` or `rounded`, and an inexact one is taken for exact only through `Rational.of`.
"""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Sequence
from fractions import Fraction
from typing import TYPE_CHECKING, Any, NoReturn, Self, TypeVar

import numpy as np
from numpy.typing import NDArray

if TYPE_CHECKING:
    from prviewer.numerics.dd import DD

Floats = NDArray[np.float64]
Ints = NDArray[np.intp]
Bools = NDArray[np.bool_]
N = TypeVar("N", bound="Numbers")


class Numbers:
    """`hi` holds the nearest doubles, and `hi + lo` the nearest double-doubles."""

    __slots__ = ("hi", "lo")
    __array_ufunc__ = None  # makes `ndarray * Numbers` use our operators
    hi: Floats
    lo: Floats

    @classmethod
    @abstractmethod
    def of(cls, value: Any) -> Self:
        """Doubles, taken as exact."""

    @classmethod
    @abstractmethod
    def zeros(cls, shape: int | tuple[int, ...]) -> Self: ...

    @classmethod
    @abstractmethod
    def concatenate(cls, parts: Sequence[Numbers], axis: int = 0) -> Self: ...

    @property
    @abstractmethod
    def shape(self) -> tuple[int, ...]: ...

    @property
    @abstractmethod
    def nonzero(self) -> Bools: ...

    @property
    @abstractmethod
    def plain(self) -> DD: ...

    @property
    @abstractmethod
    def transposed(self) -> Self:
        """The last two axes swapped."""

    @abstractmethod
    def reshape(self, *shape: int) -> Self: ...

    @abstractmethod
    def scattered(self, indices: Any, shape: int | tuple[int, ...]) -> Self:
        """An array of zeros with these values at `indices`."""

    @abstractmethod
    def summed(self, index: Ints, count: int) -> Self:
        """Entry k of the result is the sum of the entries whose index is k."""

    @abstractmethod
    def doubled(self, times: Any) -> Self:
        """Each entry multiplied by a power of two."""

    @abstractmethod
    def equals(self, other: Numbers) -> Bools: ...

    @abstractmethod
    def fractions(self) -> list[Fraction]: ...

    @abstractmethod
    def dot(self, other: Numbers) -> Fraction: ...

    @abstractmethod
    def __getitem__(self, index: Any) -> Self: ...

    @abstractmethod
    def __neg__(self) -> Self: ...

    @abstractmethod
    def __add__(self, other: Any) -> Self: ...

    @abstractmethod
    def __mul__(self, other: Any) -> Self: ...

    def __sub__(self, other: Any) -> Self:
        return self + -other

    def __len__(self) -> int:
        return self.shape[0]

    def __array__(self, *_: Any, **__: Any) -> NoReturn:
        raise TypeError(f"an array of {type(self).__name__} is used as one of another kind")

    def signed(self, sign: int) -> Self:
        return self if sign > 0 else -self

    def followed_by(self, *others: Numbers) -> Self:
        return self.concatenate([self, *others])

    def rounded(self) -> DD:
        """The nearest doubles."""
        return self.plain.of(self.hi)
