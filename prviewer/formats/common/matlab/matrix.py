"""A numeric variable of a MATLAB file, and the checks that admit one."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from prviewer.formats.common import limits
from prviewer.formats.common.layout import Layout
from prviewer.model.errors import InputError, require_memory
from prviewer.numerics import lossless
from prviewer.numerics.dd import DD
from prviewer.numerics.numbers import Ints, Numbers

_BYTES_PER_DENSE_ENTRY = 32  # a complex double, and a copy of it
_LONGEST_TEXT = 200  # texts serve only as names, letters and statuses


@dataclass(frozen=True, eq=False)
class Matrix:
    """The nonzero entries of a numeric array, dense or sparse. Axes after the first count as columns."""

    shape: tuple[int, int]
    rows: Ints
    columns: Ints
    values: NDArray[Any]
    """Doubles, real or complex."""
    rounded: bool = False
    """Whether the file holds a 64-bit integer that no double equals."""

    @staticmethod
    def empty(shape: tuple[int, int] = (0, 0)) -> Matrix:
        return Matrix(shape, np.zeros(0, np.intp), np.zeros(0, np.intp), np.zeros(0))

    @property
    def size(self) -> int:
        return self.shape[0] * self.shape[1]

    @property
    def adjoint(self) -> Matrix:
        return Matrix(self.shape[::-1], self.columns, self.rows, self.values.conj())

    @property
    def real(self) -> Matrix:
        return Matrix(self.shape, self.rows, self.columns, self.values.real)

    @property
    def indices(self) -> Ints:
        """Where the entries lie, counting column by column."""
        return self.columns * self.shape[0] + self.rows

    def flat(self) -> NDArray[Any]:
        """Every entry, column by column."""
        require_memory(_BYTES_PER_DENSE_ENTRY * self.size, f"an array of {self.size:,} numbers")
        dense = np.zeros(self.size, dtype=self.values.dtype)
        dense[self.indices] = self.values
        return dense


def numeric(value: object, name: str) -> Matrix:
    """A variable that must be an array of finite numbers."""
    if not isinstance(value, Matrix):
        raise InputError(f"{name} is not an array of numbers")
    if value.rounded:
        raise InputError(f"{name} holds 64-bit integers that doubles cannot; save it as double, or use a text format")
    if not (fine := np.maximum(np.abs(value.values.real), np.abs(value.values.imag)) <= lossless.LARGEST).all():
        k = int(fine.argmin())
        cause = "is not a finite number" if not np.isfinite(value.values[k]) else f"is above {lossless.LARGEST:g}"
        raise InputError(f"{name}({value.rows[k] + 1}, {value.columns[k] + 1}) {cause}")
    return value


def sizes(value: object, name: str) -> list[int]:
    """The nonzero whole numbers of a variable that lists sizes or indices. It may be missing."""
    if value is None:
        return []
    numbers = numeric(value, name).values
    if numbers.imag.any() or (numbers.real % 1).any() or (numbers.real < 0).any():
        raise InputError(f"{name} must hold whole numbers that are not negative")
    return [limits.require_count(int(number), f"rows in {name}") for number in numbers.real]


def is_zero(value: object) -> bool:
    """Whether this is missing, or is an array of zeros or a cell array of those."""
    if isinstance(value, np.ndarray):
        return all(cell is not None and is_zero(cell) for cell in value.ravel())
    return value is None or (isinstance(value, Matrix) and not len(value.values))


def text_of(codes: NDArray[Any]) -> str:
    return "".join(chr(code) if ord(" ") <= code <= ord("~") else "?" for code in codes[:_LONGEST_TEXT].tolist())


def parts(values: NDArray[Any]) -> tuple[Numbers, Numbers | None]:
    """The real part, and the imaginary part if there is one."""
    return DD.of(values.real), DD.of(values.imag) if values.imag.any() else None


def block_diagonal_indices(matrix: Matrix, name: str, layout: Layout) -> Ints:
    """Where the entries of one part lie: it is a vector, or one matrix with the blocks down its diagonal."""
    order = int(layout.sizes.sum())
    if not matrix.size:
        return matrix.indices
    if matrix.size == order == layout.length == max(matrix.shape):
        return matrix.indices
    if matrix.shape != (order, order) or not layout.is_matrix.all():
        raise InputError(f"{name} is {matrix.shape[0]} by {matrix.shape[1]}, which does not fit its blocks ({layout})")
    corners = np.cumsum(layout.sizes) - layout.sizes
    block = np.searchsorted(corners, matrix.rows, side="right") - 1
    if (block != np.searchsorted(corners, matrix.columns, side="right") - 1).any():
        raise InputError(f"{name} has entries outside its blocks ({layout})")
    return layout.place(block, matrix.rows - corners[block], matrix.columns - corners[block])
