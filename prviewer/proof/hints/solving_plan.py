"""Which unknowns to solve equations for."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from prviewer.numerics import clock
from prviewer.numerics.numbers import Floats, Ints
from prviewer.numerics.sparse import largest_by, positions, power_scales
from prviewer.proof.hints import sparse_gram
from prviewer.proof.unproved import Unproved

_MOST_ROUNDS = 40  # of owned columns; a longer chain is quicker to factorise
_LEAST_PIVOT = 1 / 16  # of the largest weighted entry of its row, so that an unknown with room is the one to move
_MOST_GROWTH = 1e3  # of a move, as it is passed along the rounds: three digits of the bracket
_MOST_DENSE_ENTRIES = 40_000_000  # 320 MB
_TOO_MANY_ENTRIES = 4 * _MOST_DENSE_ENTRIES  # even with only two columns for each row
_DEPENDENT = 1e-13  # what doubles leave of a balanced row that is a combination of others
_NOISY_COEFFICIENT = 10 * _DEPENDENT
_ILL_CONDITIONED = 1e11  # so near what doubles resolve that some rows may be dependent
_REFINEMENTS = 3  # of a solve with a Gram matrix, which squares the condition
_BALANCING_PASSES = 8
_ROWS_AT_A_TIME = 50  # between two looks at the clock
_CHEAP_DENSE_WORK = 3e8
"""Below this a dense stage is preferred, for its narrower bounds."""


class Entries(NamedTuple):
    rows: Ints
    columns: Ints
    values: Floats


class Stage(NamedTuple):
    """Some equations, and as many unknowns to solve them for."""

    rows: Ints
    columns: Ints
    inverse: Floats
    """Nearly that of their square matrix; a vector if it is diagonal."""

    def solve(self, right_side: Floats) -> Floats:
        return self.inverse * right_side if self.inverse.ndim == 1 else self.inverse @ right_side


class SparseStage(NamedTuple):
    """Many short equations, solved by moving all their unknowns as little as possible."""

    rows: Ints
    columns: Ints
    row_scales: Floats
    units: Floats
    root: Any
    """A sparse F with FF' a little below the Gram matrix of the scaled rows."""
    solve: Callable[[Floats], Floats]


class LeftOver(NamedTuple):
    """Rows that seem to be `coefficients` times the rows `basis`."""

    rows: Ints
    basis: Ints
    coefficients: Floats


class Plan(NamedTuple):
    stages: list[Stage | SparseStage]
    """To be solved in order. None moves an unknown of an earlier one's rows."""
    left_over: LeftOver

    def solve(self, entries: Entries, right_side: Floats, length: int) -> Floats:
        """In doubles."""
        solution = np.zeros(length)
        for stage in self.stages:
            reached = np.bincount(entries.rows, entries.values * solution[entries.columns], len(right_side))
            solution[stage.columns] = stage.solve((right_side - reached)[stage.rows])
        return solution


def plan(entries: Entries, count: int, room: Floats, units: Floats) -> Plan:
    """Rows that own a column are solved last. Only the others need a factorisation."""
    (rows, columns, values), unsettled = entries, np.ones(count, dtype=bool)
    stages: list[Stage | SparseStage] = []
    for owned in owned_entries(rows, columns, np.abs(values) * room[columns], count, _LEAST_PIVOT, _MOST_GROWTH):
        stages.insert(0, Stage(rows[owned], columns[owned], 1 / values[owned]))
        unsettled[rows[owned]] = False
    if not (live := unsettled[rows]).any():
        return Plan(stages, LeftOver(rows[:0], rows[:0], np.zeros((0, 0))))
    (row_names, i), (column_names, j) = (np.unique(index[live], return_inverse=True) for index in (rows, columns))
    rest = Entries(i, j, values[live])
    stage, left_over = _sparse_stage(rest, units[column_names]) or _dense_stage(rest, room[column_names])
    stage = stage._replace(rows=row_names[stage.rows], columns=column_names[stage.columns])
    return Plan([stage, *stages], left_over._replace(rows=row_names[left_over.rows], basis=row_names[left_over.basis]))


def _sparse_stage(entries: Entries, units: Floats) -> tuple[SparseStage, LeftOver] | None:
    count, values = entries.rows.max() + 1, entries.values * units[entries.columns]
    if count**2 * len(units) < _CHEAP_DENSE_WORK or not sparse_gram.suits(count, entries.columns):
        return None
    from scipy.sparse import csr_array

    scales = power_scales(entries.rows, values, count)
    matrix = csr_array((values * scales[entries.rows], (entries.rows, entries.columns)))
    if (split := sparse_gram.split(matrix)) is None or sparse_gram.fills_in(split.factors):
        return None
    clear, factors, doubtful = split
    spanning, others = matrix[clear], matrix[doubtful]
    if (
        len(doubtful) * len(units) > _MOST_DENSE_ENTRIES
        or (root := sparse_gram.shifted_root(spanning, factors)) is None
    ):
        return None
    coefficients, left = np.zeros((len(doubtful), len(clear))), others.toarray()
    for _ in range(_REFINEMENTS):
        for slab in np.array_split(np.arange(len(left)), 1 + len(left) // _ROWS_AT_A_TIME):
            clock.poll()
            coefficients[slab] += factors.solve(spanning @ left[slab].T).T
        left = others - coefficients @ spanning
    if np.abs(left).max(initial=0) > _DEPENDENT:
        return None
    coefficients *= (np.abs(coefficients) > _NOISY_COEFFICIENT) * scales[clear] / scales[doubtful, None]

    def solve(right_side: Floats) -> Floats:
        return units * (spanning.T @ factors.solve(right_side * scales[clear]))

    stage = SparseStage(clear, np.arange(len(units)), scales[clear], units, root, solve)
    return stage, LeftOver(doubtful, clear, coefficients)


def _dense_stage(entries: Entries, room: Floats) -> tuple[Stage, LeftOver]:
    dense, columns = _promising_columns(entries, room)
    rows = np.arange(len(dense))
    left_over = LeftOver(rows[:0], rows, np.zeros((0, len(rows))))
    stage = square_stage(dense, room[columns]) if len(rows) <= len(columns) else None
    if stage is None or not _condition(dense[:, stage.columns], stage.inverse) < _ILL_CONDITIONED:
        left_over = _dependent_rows(dense)
        if stage is None or len(left_over.rows):
            stage = square_stage(dense[left_over.basis], room[columns])
    return Stage(left_over.basis, columns[stage.columns], stage.inverse), left_over


def _condition(square: Floats, inverse: Floats) -> float:
    """Near the spectral radius of |B| |B^-1|, which no scaling changes."""
    square, inverse = np.abs(square), np.abs(inverse)
    v = square @ (inverse @ square.sum(1))
    return float((square @ (inverse @ v) / v).max())


def _dependent_rows(dense: Floats) -> LeftOver:
    """By pivoted QR, once rows and columns are scaled so that their entries have geometric means near 1."""
    from scipy.linalg import qr, solve_triangular

    clock.poll(10.0 * dense.size * len(dense))
    present = dense != 0
    logs, row_logs = np.log(np.where(present, np.abs(dense), 1.0)), np.zeros(len(dense))
    for _ in range(_BALANCING_PASSES):
        column_logs = (logs.sum(0) - row_logs @ present) / present.sum(0)
        row_logs = (logs.sum(1) - present @ column_logs) / np.maximum(present.sum(1), 1)
    balanced = dense / np.exp(row_logs)[:, None]
    balanced /= np.abs(balanced).max(0)
    largest = np.abs(balanced).max(1, initial=1e-300)
    r, order = qr(np.nan_to_num(balanced.T / largest), mode="r", pivoting=True)
    rank, sizes = np.count_nonzero(np.abs(r.diagonal()) > _DEPENDENT * abs(r[0, 0])), largest * np.exp(row_logs)
    by_row = np.argsort(order[:rank])
    basis, dependent = order[by_row], order[rank:]
    coefficients = solve_triangular(r[:rank, :rank], r[:rank, rank:])[by_row].T
    significant = np.abs(coefficients) > _DEPENDENT
    return LeftOver(dependent, basis, significant * coefficients * sizes[dependent, None] / sizes[basis])


def _promising_columns(entries: Entries, room: Floats) -> tuple[Floats, Ints]:
    """A dense matrix and its columns. If not all fit, those are kept that rank high in some row."""
    (i, j, values), count, columns = entries, int(entries.rows.max()) + 1, np.arange(len(room))
    most = max(_MOST_DENSE_ENTRIES // count, 2 * count)
    if count * min(most, len(room)) > _TOO_MANY_ENTRIES:
        raise Unproved("its equations are too many to check")
    if len(room) > most:
        order = np.lexsort((-np.abs(values) * room[j], i))
        best_rank = np.full(len(room), len(i))
        np.minimum.at(best_rank, j[order], np.arange(len(i)) - np.searchsorted(i[order], i[order]))
        columns = np.argsort(best_rank, kind="stable")[:most]
        j = positions(columns, len(room))[j]
        i, values, j = i[j >= 0], values[j >= 0], j[j >= 0]
    dense = np.zeros((count, len(columns)))
    dense[i, j] = values
    return dense, columns


def square_stage(dense: Floats, room: Floats) -> Stage:
    """All the rows, and the columns that partial pivoting picks when each is weighted by its room."""
    from scipy.linalg.lapack import dgetrf

    clock.poll(3.0 * dense.size * len(dense))
    count, order = len(dense), list(range(dense.shape[1]))
    for step, other in enumerate(dgetrf((dense * room).T, overwrite_a=True)[1].tolist()):
        order[step], order[other] = order[other], order[step]
    columns = np.array(order[:count])
    square = dense[:, columns] * room[columns]
    sizes = np.abs(square).max(1)
    try:
        inverse: Any = room[columns, None] * np.linalg.inv(square / sizes[:, None]) / sizes
    except np.linalg.LinAlgError:
        inverse = np.full((count, count), np.nan)
    return Stage(np.arange(count), columns, inverse)


def owned_entries(
    rows: Ints, columns: Ints, sizes: Floats, count: int, least: float, most_growth: float = np.inf
) -> list[Ints]:
    """Rounds of entries, one a row, each alone in its column once the rows of earlier rounds are gone.

    An entry counts only if it is at least `least` times the largest of its row, and if a move of its unknown
    is passed on to those of earlier rounds at no more than `most_growth` times the size.
    """
    largest, settled = largest_by(rows, sizes, count), np.zeros(count, dtype=bool)
    large, live = sizes >= least * largest[rows], np.arange(len(rows))
    rounds: list[Ints] = []
    growth, passed_on = np.ones(columns.max(initial=0) + 1), np.zeros(count)
    while len(live) and len(rounds) < _MOST_ROUNDS:
        owned = live[large[live] & (np.bincount(columns[live])[columns[live]] == 1)]
        if not len(owned := owned[growth[columns[owned]] <= most_growth]):
            break
        owned = owned[np.argsort(-sizes[owned], kind="stable")]
        rounds.append(owned[np.unique(rows[owned], return_index=True)[1]])
        settled[rows[owned]] = True
        passed_on[rows[rounds[-1]]] = growth[columns[rounds[-1]]] / np.maximum(sizes[rounds[-1]], 1e-300)
        gone, live = live[settled[rows[live]]], live[~settled[rows[live]]]
        growth += np.bincount(columns[gone], sizes[gone] * passed_on[rows[gone]], len(growth))
    return rounds
