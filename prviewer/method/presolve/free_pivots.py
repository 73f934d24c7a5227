"""Which entries of y to solve independent equations for, and the factors of their square matrix."""

import heapq
from collections import defaultdict
from collections.abc import Callable

import numpy as np
from scipy.linalg import lu_factor, lu_solve
from scipy.sparse.linalg import splu

from prviewer.numerics import clock
from prviewer.numerics.numbers import Floats, Ints
from prviewer.numerics.sparse import Sparse

_SPARSE_SHARE, _CHEAP_DENSE_WORK = 0.05, 5e7  # with more entries, or less work, LAPACK is the quicker

_THRESHOLD = 0.25
"""A pivot is at least this share of the largest entry of its equation."""


def choose_pivots(equations: Sparse, fill: Ints) -> Ints:
    """Short equations go first, and entries of y whose constraints have little `fill` are preferred."""
    if not equations.shape[0]:
        return equations.columns
    pivots = _by_sparse_elimination(equations, fill.tolist()) if _is_sparse(equations) else None
    return _by_dense_elimination(equations, fill) if pivots is None else pivots


def solver(square: Sparse) -> Callable[[Floats, bool], Floats]:
    """A function of the right sides, and of whether to transpose the matrix."""
    if not square.shape[0]:
        return lambda sides, transposed: sides
    if _is_sparse(square):
        matrix = square.rounded().tocsc()
        matrix.indices, matrix.indptr = matrix.indices.astype(np.intc), matrix.indptr.astype(np.intc)
        sparse = splu(matrix)
        return lambda sides, transposed: sparse.solve(sides, "T" if transposed else "N")
    dense = lu_factor(square.dense().hi)
    return lambda sides, transposed: lu_solve(dense, sides, trans=int(transposed), check_finite=False)


def _is_sparse(matrix: Sparse) -> bool:
    """And large enough for that to matter."""
    count, length = matrix.shape
    return len(matrix.rows) < _SPARSE_SHARE * count * length and count**2 * length > _CHEAP_DENSE_WORK


def _by_dense_elimination(equations: Sparse, fill: Ints) -> Ints:
    used = np.unique(equations.columns)
    dense = equations.rounded()[np.argsort(np.bincount(equations.rows), kind="stable")][:, used].toarray()
    leaning = np.maximum(fill[used].min() / fill[used], 1e-2)
    for step, row in enumerate(lu_factor((dense * leaning).T)[1]):
        used[[step, row]] = used[[row, step]]
    return used[: len(dense)]


def _by_sparse_elimination(equations: Sparse, fill: list[int]) -> Ints | None:
    """Markowitz's rule. None if the equations fill in so much that LAPACK is the quicker."""
    count, length = equations.shape
    rows: list[dict[int, float]] = [{} for _ in range(count)]
    users: dict[int, set[int]] = defaultdict(set)
    for i, j, value in zip(
        *(v.tolist() for v in (equations.rows, equations.columns, equations.values.hi)), strict=True
    ):
        rows[i][j] = value
        users[j].add(i)
    queue, pivots = sorted((len(row), i) for i, row in enumerate(rows)), []
    allowance = 100_000 + count**2 * length / 2000
    while queue and allowance > 0:
        clock.poll()
        size, i = heapq.heappop(queue)
        if size != len(row := rows[i]):
            continue
        least = _THRESHOLD * max(map(abs, row.values()))
        _, _, j = min((len(users[j]) + fill[j], -abs(value), j) for j, value in row.items() if abs(value) >= least)
        pivots.append(j)
        rows[i] = {}
        for column in row:
            users[column].remove(i)
        pivot = row.pop(j)
        for k in users.pop(j):
            other, allowance = rows[k], allowance - size
            factor = other.pop(j) / pivot
            for column, value in row.items():
                other[column] = other.get(column, 0.0) - factor * value
                users[column].add(k)
            if not any(other.values()):
                return None
            heapq.heappush(queue, (len(other), k))
    return np.array(pivots, dtype=np.intp) if len(pivots) == count else None
