"""Dependent equations are dropped, and nearly dependent ones are replaced by what they add."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from scipy.linalg import cho_solve
from scipy.linalg.lapack import dpstrf
from scipy.sparse import csr_array

from prviewer.method.presolve import algebra
from prviewer.method.presolve.stack import Contradiction
from prviewer.model.problem import Problem, Side
from prviewer.model.solution import Solution
from prviewer.numerics import clock
from prviewer.numerics.elimination import Elimination
from prviewer.numerics.numbers import Floats, Ints, Numbers
from prviewer.numerics.rational import Rational
from prviewer.numerics.sparse import Sparse, largest_by
from prviewer.proof.hints import sparse_gram
from prviewer.proof.hints.solving_plan import owned_entries

_NEARLY_DEPENDENT = 1e-5
"""A row at a smaller angle than this to the span of the others is looked at in double-double."""

_LEAST_ROUNDING = 1e-19
"""A relative mismatch below this is not what rounding to doubles leaves of an exact dependence."""


@dataclass(frozen=True, eq=False)
class RowBasis:
    """Clearly independent equations with the solutions of the given ones."""

    matrix: Sparse
    right_side: Numbers
    combinations: Sparse
    """The new rows from the given ones."""
    multipliers: Sparse
    """Multipliers of the new rows from multipliers of the given ones."""
    is_exact: bool = True
    """False if a row was nearly dependent, but left something: what became of it is then not exact."""


def row_basis(matrix: Sparse, right_side: Numbers, rounding: float) -> RowBasis | Numbers:
    """A basis of the equations, or multipliers u with `u @ matrix = 0` and `u @ right_side > 0`."""
    identity = Sparse.diagonal(np.ones(matrix.shape[0]))
    basis = RowBasis(matrix, right_side, identity, identity)
    while (found := _nearest_combinations(basis.matrix)) is not None:
        clock.poll()
        suspects, w = found
        identity = Sparse.diagonal(np.ones(w.shape[0]))
        combinations = algebra.product(algebra.added(identity, w.rows, w.columns, -w.values), basis.combinations)
        multipliers = algebra.product(algebra.added(identity, w.columns, w.rows, w.values), basis.multipliers)
        rows = algebra.product(combinations, matrix, noise=0)
        sides = algebra.product(combinations, Sparse.from_dense(right_side[:, None]), noise=0).dense().reshape(-1)

        row_left, side_left, side_left_overall = _remainders(matrix, right_side, combinations, rows, sides)
        vanished = suspects & (row_left <= algebra.NOISE)
        clashing = vanished & (side_left > algebra.NOISE) & ~_is_rounding(side_left, rounding)
        if clashing.any():
            worst = np.argmax(np.where(clashing, side_left, 0))
            return combinations.take_rows(np.array([worst])).dense()[0] * np.sign(sides.hi[worst])
        dropped = vanished | (suspects & _is_rounding(row_left, rounding) & (side_left_overall <= rounding))
        kept = np.flatnonzero(~dropped)
        basis = RowBasis(
            rows.take_rows(kept),
            sides[kept],
            combinations.take_rows(kept),
            multipliers.take_rows(kept),
            basis.is_exact and not (row_left + side_left)[suspects].any(),
        )
    return basis


def _is_rounding(mismatch: Floats, rounding: float) -> np.ndarray:
    return (mismatch >= _LEAST_ROUNDING) & (mismatch <= rounding)


def _remainders(
    matrix: Sparse, right_side: Numbers, combinations: Sparse, rows: Sparse, sides: Numbers
) -> tuple[Floats, Floats, Floats]:
    """How much each combination leaves: of the rows, of their right sides, and of the largest right side.

    Each is relative, and blind to the scaling of rows. The first is also blind to that of columns.
    """
    scales, weights = algebra.row_scales(matrix), abs(combinations.rounded())
    column_sizes = largest_by(matrix.columns, matrix.values.hi * scales[matrix.rows], matrix.shape[1])
    sizes, left = weights @ (1 / scales), np.abs(sides.hi)
    return (
        largest_by(rows.rows, rows.values.hi / column_sizes[rows.columns], rows.shape[0]) / sizes,
        left / np.maximum(weights @ np.abs(right_side.hi), 1e-300),
        left / (sizes * np.abs(right_side.hi * scales).max(initial=1e-200)),
    )


def _nearest_combinations(matrix: Sparse) -> tuple[np.ndarray, Sparse] | None:
    """Which rows lie near the span of the others, and a square W whose rows combine those others to match."""
    m = matrix.shape[0]
    unsettled = np.ones(m, dtype=bool)
    for entries in owned_entries(matrix.rows, matrix.columns, np.abs(matrix.values.hi), m, least=1e-3):
        unsettled[matrix.rows[entries]] = False
    if not unsettled.any():
        return None
    rest, scales = np.flatnonzero(unsettled), algebra.row_scales(matrix)
    matrix = algebra.scaled_rows(matrix, scales)
    clear, solve = _clear_rows(matrix.rounded()[rest])
    if len(clear) == len(rest):
        return None
    clear, doubtful = rest[clear], np.delete(rest, clear)
    spanning = matrix.take_rows(clear)
    rounded = spanning.rounded()
    w = algebra.refined_solution(
        spanning, matrix.take_rows(doubtful), lambda left: solve((rounded @ left.rounded().T).toarray()).T
    )
    rows, columns = doubtful[w.rows], clear[w.columns]
    w = Sparse.from_entries((m, m), rows, columns, w.values * (scales[columns] / scales[rows]))
    return np.isin(np.arange(m), doubtful), w


def _clear_rows(rows: csr_array) -> tuple[Ints, Callable[[Floats], Floats]]:
    """As many clearly independent rows as there are, and a solver for their Gram matrix."""
    used = np.unique(rows.indices)
    if sparse_gram.suits(rows.shape[0], rows.indices) and (split := sparse_gram.split(rows)) is not None:
        return split.clear, split.factors.solve
    if rows.nnz < 0.05 * rows.shape[0] * len(used):
        gram = (rows @ rows.T).toarray()
    else:
        dense = rows[:, used].toarray()
        gram = dense @ dense.T
    clock.poll(len(gram) ** 3.0)
    lengths = np.sqrt(np.where(gram.diagonal() > 0, gram.diagonal(), 1.0))
    factor, order, rank, _ = dpstrf(gram / lengths / lengths[:, None], tol=_NEARLY_DEPENDENT**2, lower=True)
    clear = order[:rank].astype(np.intp) - 1
    return clear, lambda sides: cho_solve((np.tril(factor[:rank, :rank]) * lengths[clear, None], True), sides)


@dataclass(frozen=True, eq=False)
class _Recombination:
    core: Problem
    owners: Ints
    basis: RowBasis

    @property
    def is_exact(self) -> bool:
        return self.basis.is_exact

    def restrict(self, start: Solution) -> Solution:
        return start if start.y is None else replace(start, y=self.basis.multipliers.times(start.y))

    def lift_x(self, x: Numbers, ray: bool = False) -> Numbers:
        return x

    def lift_y(self, y: Numbers, ray: bool = False) -> Numbers:
        return self.basis.combinations.transposed_times(y)


def drop_dependent(problem: Problem, rounding: float) -> _Recombination | Contradiction | None:
    basis = row_basis(problem.a, problem.b, rounding)
    if isinstance(basis, Numbers):
        return Contradiction(Side.X, basis)
    if basis.matrix is problem.a:
        return None
    core = replace(problem, a=basis.matrix, b=basis.right_side, short_decimals=False)
    return _Recombination(core, np.arange(len(problem.blocks)), basis)


def drop_dependent_exactly(problem: Problem) -> _Recombination | Contradiction | None:
    """For `Rational` data."""
    a = problem.a.take_columns(problem.indices.upper)
    kept = Elimination(a, np.ones(a.shape[1])).independent_rows
    if len(kept) == problem.m:
        return None
    if (ray := exact_contradiction(a, problem.b)) is not None:
        return Contradiction(Side.X, ray)
    choice = Sparse((len(kept), problem.m), np.arange(len(kept)), kept, Rational.of(np.ones(len(kept))))
    core = replace(problem, a=problem.a.take_rows(kept), b=problem.b[kept])
    return _Choice(core, np.arange(len(problem.blocks)), RowBasis(core.a, core.b, choice, choice), a)


@dataclass(frozen=True, eq=False)
class _Choice(_Recombination):
    rows: Sparse
    """All those that were given."""

    def restrict(self, start: Solution) -> Solution:
        if start.y is None:
            return start
        kept = (self.basis.combinations @ self.rows).transposed
        y = Elimination(kept, np.ones(kept.shape[1])).solve(
            Rational.of(self.rows.transposed_times(Rational.of(start.y)))
        )
        return replace(start, y=y and y.plain)


def exact_contradiction(matrix: Sparse, right_side: Numbers) -> Rational | None:
    """Multipliers u with `u @ matrix = 0` and `u @ right_side = 1`, if there are any."""
    equations = matrix.transposed.stacked(Sparse.from_dense(right_side[None]))
    wanted = Rational.of(np.arange(equations.shape[0]) == matrix.shape[1])
    return Elimination(equations, np.ones(len(right_side))).solve(wanted)
