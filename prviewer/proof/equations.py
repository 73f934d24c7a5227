"""An exact solution of linear equations lies near an approximate one: how near?"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from prviewer.numerics.dd import DD
from prviewer.numerics.numbers import Floats, Ints
from prviewer.numerics.rational import Rational, simplified
from prviewer.numerics.sparse import Sparse, positions
from prviewer.proof.balls import Ball, above, sum_products
from prviewer.proof.hints import solving_plan
from prviewer.proof.hints.room import FURTHEST_MOVE
from prviewer.proof.stage_bounds import NEARLY_DEPENDENT, stage_bound
from prviewer.proof.unproved import Unproved

_MOST_CORRECTIONS = 4  # each is in doubles, so two do unless the equations are ill conditioned
_WORTH_CORRECTING = 100  # a residual within so many of its radii is mostly rounding
_GUESS_PRECISION = 10**11  # a coefficient found in doubles is taken to be right to one part in this


@dataclass(frozen=True)
class Equations:
    """Row k says that the sum of its `values * unknown[columns]` is `right_side[k]`."""

    rows: Ints
    columns: Ints
    values: Ball
    right_side: Ball
    exactly: Callable[[], Sparse | None]
    """The same rows in exact numbers, with the right side as a last column, if the data are known exactly."""

    @property
    def count(self) -> int:
        return len(self.right_side.hi)

    def residual(self, point: Ball) -> Ball:
        return self.right_side - sum_products(self.values, point[self.columns], self.rows, self.count)

    def keeping(self, entries: np.ndarray) -> "Equations":
        return replace(self, rows=self.rows[entries], columns=self.columns[entries], values=self.values[entries])


def enclose_solution(equations: Equations, point: DD, room: Floats, units: Floats) -> Ball:
    """A ball near `point` that holds an exact solution.

    Unknowns with more `room` are the ones to move. `units` are their natural sizes.
    """
    ball = Ball.exactly(point)
    residual = equations.residual(ball)
    if not residual.nonzero.any():
        return ball
    entries = solving_plan.Entries(equations.rows, equations.columns, equations.values.hi)
    plan = solving_plan.plan(entries, equations.count, room, units)
    _require_redundant(equations, plan.left_over)

    limit = FURTHEST_MOVE * (1 + np.abs(point.hi).max(initial=0))
    for _ in range(_MOST_CORRECTIONS):
        if not (np.abs(residual.hi) > _WORTH_CORRECTING * residual.radius).any():
            break
        step = plan.solve(entries, residual.hi, len(room))
        if not np.abs(step).max(initial=0) <= limit:
            raise Unproved("it is too far from meeting its equations")
        ball = Ball.exactly(ball.mid + step)
        residual = equations.residual(ball)
    return Ball(ball.hi, ball.lo, _correction_bound(equations, plan, residual.magnitude, len(room)))


def _require_redundant(equations: Equations, left_over: solving_plan.LeftOver) -> None:
    """The rows that no stage solves must follow exactly from those that are solved."""
    if not len(left_over.rows):
        return
    if (exact := equations.exactly()) is None:
        raise Unproved("its equations seem dependent, and the data are not known exactly enough to confirm that")
    longest = np.count_nonzero(left_over.coefficients, axis=1).argmax(keepdims=True)
    for chosen in longest, np.arange(len(left_over.rows)):  # a failure is far quicker to find in one row than in all
        rows = left_over._replace(rows=left_over.rows[chosen], coefficients=left_over.coefficients[chosen])
        _confirm_combinations(equations, exact, rows)


def _confirm_combinations(equations: Equations, exact: Sparse, left_over: solving_plan.LeftOver) -> None:
    i, j = np.nonzero(np.isfinite(left_over.coefficients) & (left_over.coefficients != 0))
    guesses, position = np.unique(left_over.coefficients[i, j], return_inverse=True)
    simple = Rational([simplified(guess, abs(guess) / _GUESS_PRECISION) for guess in Rational.of(guesses).exact])
    combinations = Sparse.from_entries((len(left_over.rows), equations.count), i, left_over.basis[j], simple[position])
    left = exact.take_rows(left_over.rows) + -combinations @ exact
    if np.isin(left.columns, [*np.unique(equations.columns), exact.shape[1] - 1]).any():
        raise Unproved(NEARLY_DEPENDENT)


def _correction_bound(equations: Equations, plan: solving_plan.Plan, residual: Floats, length: int) -> Floats:
    """A bound on each entry of a correction that makes the equations of all stages exact.

    A stage moves its own unknowns to solve its own rows, and must disturb no earlier stage's rows.
    """
    rows, columns, sizes = equations.rows, equations.columns, equations.values.magnitude
    bound, solved = np.zeros(length), np.zeros(equations.count, dtype=bool)
    for stage in plan.stages:
        i, j = positions(stage.rows, equations.count)[rows], positions(stage.columns, length)[columns]
        _insist(not (solved[rows] & (j >= 0)).any())
        own, disturbance = (i >= 0) & (j >= 0), np.bincount(rows, above(sizes * bound[columns]), equations.count)
        left = above(residual + disturbance)[stage.rows]
        bound[stage.columns] = stage_bound(stage, i[own], j[own], equations.values[own], left)
        solved[stage.rows] = True
    _insist(solved[plan.left_over.basis].all())
    solved[plan.left_over.rows] = True
    _insist(solved[rows].all())
    if equations.right_side.nonzero[~solved].any():
        raise Unproved("it does not meet its equations")
    _insist(np.isfinite(bound).all())  # or a pivot may be zero, which no cone would notice of a free unknown
    return bound


def _insist(plan_is_sound: bool | np.bool_) -> None:
    if not plan_is_sound:
        raise Unproved("no order was found in which to solve its equations")
