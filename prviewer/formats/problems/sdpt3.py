"""SDPT3 problems: blk, At, C and b, with a cell for each part of the cone. That is our (P) as it stands.

SDPNAL+ adds L <= X <= U and l <= B(X) <= u, with Bt packed like At.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from prviewer.formats.common import limits
from prviewer.formats.common.layout import Layout
from prviewer.formats.common.matlab.fields import Fields, is_empty
from prviewer.formats.common.matlab.matrix import Matrix, block_diagonal_indices, is_zero, numeric, sizes
from prviewer.formats.common.messages import UNSYMMETRIC
from prviewer.formats.problems import matlab_bounds as bounds
from prviewer.model.blocks import Block, BlockKind
from prviewer.model.cones import ROOT_HALF
from prviewer.model.errors import InputError
from prviewer.model.problem import Problem, require_held, settled
from prviewer.numerics import lossless
from prviewer.numerics.dd import DD
from prviewer.numerics.numbers import Floats
from prviewer.numerics.sparse import Sparse

_KINDS = {
    "s": BlockKind.PSD,
    "q": BlockKind.LORENTZ,
    "r": BlockKind.ROTATED_LORENTZ,
    "l": BlockKind.DIAGONAL,
    "u": BlockKind.FREE,
}


def is_sdpt3(variables: Mapping[str, Any]) -> bool:
    return "blk" in variables and any(name in variables for name in ("At", "Avec", "A", "C", "b"))


def read_sdpt3(variables: Fields) -> Problem:
    cone = _parts(variables.take("blk"))
    _refuse_barriers(variables)
    blocks = [block for part in cone for block in part]
    limits.require_problem_fits(blocks, 0)
    b = _real(variables.take(_first_of(variables, "b")), "b")
    m, p = limits.require_count(b.size, "constraints"), _inequality_count(variables, cone)
    notes: list[str] = []
    rows = _Rows(cone, notes)
    rows.add_whole("C", _cells("C", variables.take(_first_of(variables, "C")), len(cone), 1), 0)
    for name, top, count in [(_first_of(variables, "At", "Avec", "A"), 1, m)] + [("Bt", 1 + m, p)] * bool(p):
        cells = _cells(name, variables.take(name), len(cone), count)
        if cells.shape[1] > 1:  # a matrix for each constraint, as SDPT3 also accepts
            rows.add_whole(name, cells, top)
        else:
            rows.add_packed(name, cells, top, count)
    c, a = rows.matrix(1 + m + p).split_first_row()
    problem = Problem.of_rows(blocks, c, a.take_rows(np.arange(m)), DD.of(b.flat()))
    if p:
        lower, upper = (bounds.bound_vector(variables, *item, notes) for item in (("l", p, -np.inf), ("u", p, np.inf)))
        problem = bounds.with_bounded_rows(problem, a.take_rows(m + np.arange(p)), lower, upper, notes)
        notes.append("Bt was read as in SDPNAL+: l <= B(X) <= u. SDPT3 would leave that out.")
    problem = _with_entry_bounds(problem, variables, cone, notes).changed(notes=tuple(dict.fromkeys(notes)))
    return problem if rows.irrational else settled(problem)


class _Rows:
    """Flat rows of data, put together from cells."""

    def __init__(self, cone: list[list[Block]], notes: list[str]) -> None:
        layouts = {index: Layout(part) for index, part in enumerate(cone) if part}
        *starts, self._length = np.cumsum([0, *(layout.length for layout in layouts.values())]).tolist()
        self._parts, self._notes = list(zip(layouts, layouts.values(), starts, strict=True)), notes
        self._pieces: list[tuple[Sparse, int, int]] = []
        self.irrational = False

    def add_whole(self, name: str, cells: NDArray[np.object_], top: int) -> None:
        for index, layout, start in self._parts:
            label = f"{name}{{{index + 1}}}"
            for row, cell in enumerate(cells[index], top):
                matrix = _real(cell, label)
                indices = block_diagonal_indices(matrix, label, layout)
                stored, symmetric = layout.stored(1, np.zeros_like(indices), indices, DD.of(matrix.values))
                self._notes += [] if symmetric else [UNSYMMETRIC]
                self._pieces.append((stored, row, start))

    def add_packed(self, name: str, cells: NDArray[np.object_], top: int, count: int) -> None:
        for index, layout, start in self._parts:
            label = f"{name}{{{index + 1}}}"
            unpacked = _packed(_real(cells[index, 0], label), label, layout, count, self._notes)
            self.irrational |= bool((unpacked.columns != layout.mirror(unpacked.columns)).any())
            self._pieces.append((unpacked, top, start))

    def matrix(self, count: int) -> Sparse:
        pieces = self._pieces
        if self.irrational:
            pieces = [
                (piece.with_values(require_held(piece.values, "C").plain), top, left) for piece, top, left in pieces
            ]
        return lossless.joined((count, self._length), pieces)


def _first_of(variables: Fields, *names: str) -> str:
    for name in names:
        if name in variables:
            return name
    raise InputError(f"an SDPT3 problem needs blk, At, C and b, but {names[0]} is missing")


def _inequality_count(variables: Fields, cone: list[list[Block]]) -> int:
    if not variables.filled("Bt"):
        return 0
    if not variables.filled("l", "u"):
        raise InputError("Bt adds constraints l <= B(X) <= u for SDPNAL+, but l and u are both missing or empty")
    cells = _cells("Bt", variables.peek("Bt"), len(cone), 1)[:, 0]
    part, cell = next((part, cell) for part, cell in zip(cone, cells, strict=True) if not is_empty(cell))
    height, width = _real(cell, "Bt").shape
    packed = sum((block.length + block.size) // 2 for block in part)
    return limits.require_count(width if height == packed else height, "constraints")


def _with_entry_bounds(problem: Problem, variables: Fields, cone: list[list[Block]], notes: list[str]) -> Problem:
    if not (given := [name for name in "LU" if variables.filled(name)]):
        return problem
    value = variables.peek(given[0])
    if not ("L" in variables and "U" in variables) and isinstance(value, Matrix) and value.size > 1:
        raise InputError(
            f"{given[0]} may be a bound on X for SDPNAL+, or some other matrix. "
            "If it is a bound, save both L and U, of which one may be []. If not, remove it"
        )
    lower, upper = np.full(problem.length, -np.inf), np.full(problem.length, np.inf)
    for name, flat, absent in (("L", lower, -np.inf), ("U", upper, np.inf)):
        if name in given:
            own = _entry_bounds(variables.take(name), name, cone, absent, notes)
            flat[: len(own)] = own
    if (bounded := bounds.with_bounded_entries(problem, lower, upper, notes)) is not problem:
        listed = " <= ".join(name for name in "LXU" if name in (*given, "X"))
        notes.append(f"As in SDPNAL+, {listed} was imposed, entry by entry. SDPT3 would leave that out.")
    return bounded


def _entry_bounds(value: object, name: str, cone: list[list[Block]], absent: float, notes: list[str]) -> Floats:
    """A cell for each part, which is empty, one number, or shaped like C. One bare number serves for all parts."""
    for_all = isinstance(value, Matrix) and value.size == 1
    cells = [value] * len(cone) if for_all else list(_cells(name, value, len(cone), 1)[:, 0])
    flats = []
    for index, (cell, part) in enumerate(zip(cells, cone, strict=True), 1):
        layout, label = Layout(part), name if for_all else f"{name}{{{index}}}"
        matrix = bounds.bound_array(cell, label, absent, notes)
        if matrix.size <= 1 or not part:
            flats.append(np.full(layout.length, matrix.flat()[0] if matrix.size else absent))
            continue
        if min(matrix.shape) > 1:  # between the blocks X is 0, so a bound there that admits 0 says nothing
            owner = np.searchsorted(np.cumsum(layout.sizes), [matrix.rows, matrix.columns], side="right")
            kept = (owner[0] == owner[1]) | (np.sign(matrix.values) != np.sign(absent))
            matrix = Matrix(matrix.shape, matrix.rows[kept], matrix.columns[kept], matrix.values[kept])
        flats.append(np.zeros(layout.length))
        flats[-1][block_diagonal_indices(matrix, label, layout)] = matrix.values
    return np.concatenate(flats)


def _real(value: object, name: str) -> Matrix:
    matrix = numeric(value, name)
    if matrix.values.imag.any():
        raise InputError(f"{name} is complex; complex problems are read in SeDuMi's format, with K.scomplex")
    return matrix.real


def _parts(blk: object) -> list[list[Block]]:
    if not isinstance(blk, np.ndarray) or blk.shape[1] < 2:
        raise InputError("blk must be a cell array with a letter and sizes in each row")
    cone = []
    for index, (letter, listed, *low_rank) in enumerate(blk, 1):
        if not isinstance(letter, str) or letter[:1] not in _KINDS:
            raise InputError(f"blk{{{index},1}} must be one of the letters {', '.join(_KINDS)}")
        if any(isinstance(ranks, Matrix) and len(ranks.values) for ranks in low_rank):
            raise InputError(f"blk{{{index},3}} announces low-rank constraints; multiply them out into At first")
        kind, orders = _KINDS[letter[0]], sizes(listed, f"blk{{{index},2}}")
        if kind is BlockKind.ROTATED_LORENTZ and 1 in orders:
            raise InputError(f"blk{{{index},2}} holds a 1, but a rotated Lorentz cone has at least 2 entries")
        cone.append([Block(kind, size) for size in ([sum(orders)] if orders and letter[0] in "lu" else orders)])
    return cone


def _refuse_barriers(variables: Fields) -> None:
    """The other options only steer the solver."""
    barriers = {"parbarrier": variables.take("parbarrier")}
    for name in ("OPTIONS", "options", "opts", "par"):
        if isinstance(variables.peek(name), dict):
            barriers[f"{name}.parbarrier"] = Fields(variables.take(name)).peek("parbarrier")
    for name, weights in barriers.items():
        if not is_zero(weights):
            raise InputError(f"{name} adds log-determinant terms, but only linear objectives are supported")


def _cells(name: str, value: Any, count: int, most_columns: int) -> NDArray[np.object_]:
    """A row of cells for each part. With one part, the cell array may be left out."""
    cells = value if isinstance(value, np.ndarray) else np.fromiter([value], dtype=object).reshape(1, 1)
    if cells.size == count:
        return cells.reshape(count, 1)
    if cells.shape != (count, most_columns) or not cells.size:
        raise InputError(f"{name} has {cells.size} cells, but blk has {count} rows")
    return cells


def _packed(matrix: Matrix, name: str, layout: Layout, m: int, notes: list[str]) -> Sparse:
    """Constraints given as upper triangles column by column, with the root of 2 off the diagonal."""
    every = np.arange(layout.length)
    lower = every[every >= layout.mirror(every)]
    if matrix.size and matrix.shape != (len(lower), m):
        if matrix.shape != (m, len(lower)):
            found = f"{matrix.shape[0]:,} by {matrix.shape[1]:,}"
            raise InputError(f"{name} is {found}, but the other variables call for {len(lower):,} by {m:,}")
        matrix = matrix.adjoint
    elif len(lower) == m > 1:
        notes.append(f"{name} is square. As in SDPT3, its columns were taken as the constraints.")
    indices = lower[matrix.rows]
    off = indices != layout.mirror(indices)
    if (np.abs(matrix.values[off]) < lossless.SMALLEST).any():
        raise InputError(f"{name} has an entry below {lossless.SMALLEST:g}, too small to divide by the root of 2")
    unscaled = lossless.scaled(DD.of(matrix.values[off]), ROOT_HALF)
    return Sparse.from_entries(
        (m, layout.length),
        np.concatenate([matrix.columns[~off], matrix.columns[off], matrix.columns[off]]),
        np.concatenate([indices[~off], indices[off], layout.mirror(indices[off])]),
        DD.concatenate([DD.of(matrix.values[~off]), unscaled, unscaled]),
    )
