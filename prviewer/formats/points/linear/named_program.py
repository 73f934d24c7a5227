"""The named program of an MPS or LP file, recovered from its problem, and the way from its terms to X and y.

Its quantities are the columns and then the rows. The rate of one is its reduced cost or dual, in the user's sense.
"""

from dataclasses import dataclass

import numpy as np

from prviewer.formats.common import lossless
from prviewer.formats.common.sparse_data import zeros
from prviewer.model.blocks import BlockKind
from prviewer.model.errors import InputError
from prviewer.model.problem import Problem, Side
from prviewer.model.solution import Solution
from prviewer.numerics.numbers import Bools, Ints, Numbers
from prviewer.numerics.rational import ONE, Rational

_TABLES = {"Columns": {"value", "reduced cost"}, "Rows": {"activity", "dual"}}


@dataclass(frozen=True, eq=False)
class _Limits:
    """The finite limits that have a multiplier in (X, y)."""

    owners: Ints
    """The quantity that each one limits."""
    directions: Ints
    """+1 for a lower limit, -1 for an upper one and 0 for an equation."""
    values: Rational
    coordinates: Ints
    """Where its multiplier lies in (X, y)."""
    signs: Ints
    """That of the multiplier in its owner's rate."""


class NamedProgram:
    def __init__(self, problem: Problem) -> None:
        tables = {each.title: each for each in problem.readouts if set(each.fields) == _TABLES.get(each.title)}
        if "Columns" not in tables:
            raise InputError("it is an LP solver's answer, which fits only a problem from an MPS or LP file")
        self._problem, self._width = problem.rational, problem.length + problem.m + 1
        self.columns, self.rows = tables["Columns"].names, tables["Rows"].names if "Rows" in tables else ()
        fields = {heading: matrix for table in tables.values() for heading, matrix in table.fields.items()}
        nothing = zeros((0, self._width))
        self._values, self._reduced_costs, activities, self._duals = (
            matrix.with_values(lossless.exact(matrix.values))
            for matrix in (fields.get(name, nothing) for name in ("value", "reduced cost", "activity", "dual"))
        )
        self.matrix = activities @ self._values.transposed
        self.sense = problem.sign if problem.side is Side.X else -problem.sign
        """+1 when minimising."""
        self.offset = float(problem.offset)
        self._heads = problem.starts[:-1][[block.kind is BlockKind.ROTATED_LORENTZ for block in problem.blocks]]
        self.is_quadratic = bool(len(self._heads))
        self._limits = limits = self._limits_in_x() if problem.side is Side.X else self._limits_in_y()

        shape = (2, len(self.columns) + len(self.rows))
        self.ends, self.has_end = Rational.zeros(shape), np.zeros(shape, dtype=bool)
        """The lower and then the upper limit of each quantity, and whether it is finite."""
        if problem.side is Side.X:
            self.has_end[0, : len(self.columns)] = ~problem.indices.free[self._values.columns]
        for end, chosen in enumerate((limits.directions >= 0, limits.directions <= 0)):
            self.ends.exact[end, limits.owners[chosen]] = limits.values.exact[chosen]
            self.has_end[end, limits.owners[chosen]] = True
        self.binding: Bools = self.has_end[0, len(self.columns) :] | self.has_end[1, len(self.columns) :]
        """For each row, whether it has a limit. Most programs drop the others."""

    def _limits_in_y(self) -> _Limits:
        """Each is an entry of Z."""
        problem, duals, a = self._problem, self._duals, self._problem.a
        taken = np.append(duals.columns, self._heads[:, None] + np.arange(3))
        bounds = np.flatnonzero(~np.isin(a.columns, taken))
        indices = np.append(duals.columns, a.columns[bounds])
        facing = np.append(self.sense * _signs(duals.values), -problem.sign * _signs(a.values[bounds]))
        owners = np.append(len(self.columns) + duals.rows, a.rows[bounds])
        values = _times(problem.c[indices], -facing)
        return _Limits(owners, facing * ~problem.indices.free[indices], values, indices, self.sense * facing)

    def _limits_in_x(self) -> _Limits:
        """Each is an equation, with a slack unless it was one already."""
        problem, a, each = self._problem, self._problem.a, np.arange(self._problem.m)
        columns = np.full(problem.length, -1)
        columns[self._values.columns] = self._values.rows
        is_slack, owners, directions = columns[a.columns] < 0, np.zeros_like(each), np.zeros_like(each)
        owners[a.rows[~is_slack]] = columns[a.columns[~is_slack]]
        owners[self._duals.columns - problem.length] = len(self.columns) + self._duals.rows
        directions[a.rows[is_slack]] = -_signs(a.values[is_slack])
        return _Limits(
            owners, directions, Rational.of(problem.b), problem.length + each, np.full_like(each, self.sense)
        )

    def rates(self, values: Rational, duals: Rational) -> Rational:
        """Of all the quantities, from the columns' values and the rows' duals."""
        point = self._flat(values, duals.scattered(slice(len(values), None), len(values) + len(duals)))
        return Rational.concatenate([self._reduced_costs.times(point), duals])

    def point(self, values: Rational, duals: Rational | None) -> Solution:
        """Without duals, it has only the user's own side."""
        problem, a = self._problem, self._problem.a
        rates = Rational.zeros(self.ends.shape[1]) if duals is None else self.rates(values, duals)
        flat = self._flat(values, rates)
        x, y = flat[: problem.length], flat[problem.length : -1]
        if problem.side is Side.X:
            slacks = np.flatnonzero(~np.isin(a.columns, self._values.columns))
            x.exact[a.columns[slacks]] = _times(problem.residual(x)[a.rows[slacks]], _signs(a.values[slacks])).exact
        elif self.is_quadratic:
            self._complete_squares(x, y)
        return Solution.by_side(
            lambda side: None if duals is None and side is not problem.side else x if side is Side.X else y
        )

    def _flat(self, values: Rational, rates: Rational) -> Rational:
        """(X, y, 1). Of two limits, the one that a rate presses against takes it; a lone one takes it anyhow."""
        limits, flat = self._limits, self._values.transposed_times(values)
        own = rates[limits.owners]
        is_idle = (np.bincount(limits.owners)[limits.owners] > 1) & (_signs(own) * self.sense != limits.directions)
        flat.exact[limits.coordinates] = _times(own, limits.signs * ~is_idle).exact
        flat.exact[-1] = ONE
        return flat

    def _complete_squares(self, x: Rational, y: Rational) -> None:
        """Each term d t of the objective has (t, 1, u) in a cone. Then t = u²/2, and X is d (1, t, -u) there."""
        problem, heads, count = self._problem, self._heads, len(self.columns)
        u, weights = problem.slack(y)[heads + 2], _times(problem.b[count:], np.array(self.sense))
        heights = Rational(u.exact * u.exact / 2)
        y.exact[count:] = heights.exact * problem.sign
        for offset, part in enumerate((weights, weights * heights, -(weights * u))):
            x.exact[heads + offset] = part.exact


def _signs(values: Numbers) -> Ints:
    return np.sign(values.hi).astype(np.intp)


def _times(values: Numbers, signs: Ints) -> Rational:
    return Rational(Rational.of(values).exact * signs.astype(object))
