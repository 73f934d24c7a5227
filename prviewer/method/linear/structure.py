"""The linear program that a user posed, recovered from the standard form, and the way between the two.

As (D), the variables are y and each entry of Z is a row. As (P), they are X, less the slacks of its rows.
Either way, a row on one variable is a bound on it.
"""

import numpy as np

from prviewer.method.linear.program import LOWER, UPPER, Limits, Program
from prviewer.model.problem import Problem, Side
from prviewer.model.solution import Solution
from prviewer.numerics.numbers import Floats, Ints
from prviewer.numerics.rational import ZERO, Rational
from prviewer.numerics.sparse import Sparse


class Structure:
    """`program` minimises <C,X> or -b'y, whichever the user posed."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem = problem.rational
        self._posed = _PosedInX(problem) if problem.side is Side.X else _PosedInY(problem)
        whole = self._posed.program
        self._singles = _lone_entries(whole.matrix.rows)
        bounds, self._owners, crossed = _tightest(whole, self._singles)
        folded = whole.matrix.rows[self._singles[~crossed[whole.matrix.columns[self._singles]]]]
        self._rows = np.setdiff1d(np.arange(whole.matrix.shape[0]), folded)
        limits = bounds.followed_by(whole.row_limits[self._rows])
        self.program = Program(whole.cost, whole.matrix.take_rows(self._rows), limits)

    def own_point(self, values: Rational, is_direction: bool = False) -> Rational:
        """The X or y of the user's side, from the program's variables."""
        return self._posed.own_point(values[: self.program.width], is_direction)

    def other_point(self, reduced_costs: Rational, duals: Rational) -> Rational:
        """A positive reduced cost is the dual of the row that set the lower bound, and a negative one of the upper."""
        matrix, rates = self._posed.program.matrix, reduced_costs.exact[: self.program.width]
        whole = duals.scattered(self._rows, matrix.shape[0])
        for end, pressing in ((LOWER, rates > ZERO), (UPPER, rates < ZERO)):
            entries = self._owners[end, pressing & (self._owners[end] >= 0)]
            whole.exact[matrix.rows[entries]] = rates[matrix.columns[entries]] / _entries(matrix)[entries]
        return whole if self._problem.side is Side.X else -whole

    def pair(self, values: Rational, reduced_costs: Rational, duals: Rational) -> Solution:
        own, other = self.own_point(values), self.other_point(reduced_costs, duals)
        return Solution(own, other) if self._problem.side is Side.X else Solution(other, own)

    def values_and_duals(self, point: Solution) -> tuple[Floats, Floats | None]:
        """The program's variables and, if the point has both sides, the duals of its rows."""
        side, (x, y) = self._problem.side, point.pair(self._problem)
        own, other = (x.hi, y.hi) if side is Side.X else (y.hi, -x.hi)
        return own[self._posed.variables], None if point.of(side.opposite) is None else other[self._rows]


class _PosedInY:
    def __init__(self, problem: Problem) -> None:
        self.variables, unbounded = np.arange(problem.m), np.zeros(problem.m, dtype=bool)
        rows = Limits.of(problem.indices.free, np.ones(problem.length, dtype=bool), Rational.of(problem.c).exact)
        limits = Limits.of(unbounded, unbounded).followed_by(rows)
        self.program = Program(-Rational.of(problem.b), problem.a.transposed, limits)

    def own_point(self, values: Rational, is_direction: bool) -> Rational:
        return values


class _PosedInX:
    """A slack is nonnegative, costs nothing, and is in one row only. A row has one at most."""

    def __init__(self, problem: Problem) -> None:
        a, free, self._problem = problem.a, problem.indices.free, problem
        lone = _lone_entries(a.columns)
        lone = lone[~(free | problem.c.nonzero)[a.columns[lone]]][::-1]
        self._slack_entries = slacks = lone[np.unique(a.rows[lone], return_index=True)[1]]
        self.variables = np.setdiff1d(np.arange(problem.length), a.columns[slacks])
        present = np.ones((2, problem.m), dtype=bool)
        present[np.where(_entries(a)[slacks] > ZERO, LOWER, UPPER), a.rows[slacks]] = False
        bounds = Limits.of(~free[self.variables], np.zeros(len(self.variables), dtype=bool))
        limits = bounds.followed_by(Limits.of(present[LOWER], present[UPPER], Rational.of(problem.b).exact))
        self.program = Program(Rational.of(problem.c[self.variables]), a.take_columns(self.variables), limits)

    def own_point(self, values: Rational, is_direction: bool) -> Rational:
        a, slacks = self._problem.a, self._slack_entries
        x = values.scattered(self.variables, self._problem.length)
        left = -a.take_rows(a.rows[slacks]).times(x)
        left = left if is_direction else left + self._problem.b[a.rows[slacks]]
        x.exact[a.columns[slacks]] = left.exact / _entries(a)[slacks]
        return x


def _entries(matrix: Sparse) -> np.ndarray:
    return Rational.of(matrix.values).exact


def _lone_entries(lines: Ints) -> Ints:
    """The entries that are alone in their row, or in their column."""
    return np.flatnonzero(np.bincount(lines)[lines] == 1)


def _tightest(program: Program, entries: Ints) -> tuple[Limits, Ints, np.ndarray]:
    """The bounds that the rows of these entries give, the entry that sets each or -1, and the variables left out.

    Those are the ones whose bounds would cross, which solvers take for an invalid problem and not an infeasible one.
    """
    matrix, own = program.matrix, program.bounds
    bounds, owners = Limits(own.ends.copy(), own.present.copy()), np.full(own.ends.shape, -1)
    factors, rows = _entries(matrix)[entries], program.row_limits[matrix.rows[entries]]
    flipped = factors < ZERO
    present, ends = (np.where(flipped, part[::-1], part) for part in (rows.present, rows.ends))
    for end in (LOWER, UPPER):
        chosen, held, is_held = entries[present[end]], bounds.ends[end], bounds.present[end]
        limits = ends[end, present[end]] / factors[present[end]]
        for entry, variable, limit in zip(chosen.tolist(), matrix.columns[chosen].tolist(), limits, strict=True):
            if not is_held[variable] or (limit > held[variable] if end == LOWER else limit < held[variable]):
                held[variable], is_held[variable], owners[end, variable] = limit, True, entry
    crossed = bounds.present.all(0) & (bounds.ends[LOWER] > bounds.ends[UPPER])
    bounds.ends[:, crossed], bounds.present[:, crossed] = own.ends[:, crossed], own.present[:, crossed]
    owners[:, crossed] = -1
    return bounds, owners, crossed
