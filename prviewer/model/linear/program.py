"""A linear program with limits on its variables and on its rows, in exact fractions."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from prviewer.model.limits import LOWER, Intervals
from prviewer.model.model import Model
from prviewer.numerics.rational import Rational
from prviewer.numerics.sparse import Sparse


@dataclass(frozen=True, eq=False)
class Program:
    """min cost'v. Its quantities, each within `limits`, are the variables v and then the rows, `matrix @ v`."""

    cost: Rational
    matrix: Sparse
    limits: Intervals

    @staticmethod
    def of(model: Model) -> Program:
        """The linear part of a polyhedral one."""
        return Program(Rational.of(model.exact.cost.dense()[0]).signed(model.sense), model.exact.a, model.intervals)

    @property
    def width(self) -> int:
        return self.matrix.shape[1]

    @property
    def bounds(self) -> Intervals:
        return self.limits[: self.width]

    @property
    def row_limits(self) -> Intervals:
        return self.limits[self.width :]

    def elastic(self) -> Program:
        """The least total violation of the rows. If that is positive, its duals refute this program."""
        ends, rows = np.nonzero(self.row_limits.present)
        matrix, count = self.matrix, len(rows)
        stretched = Sparse.from_entries(
            (matrix.shape[0], self.width + count),
            np.append(matrix.rows, rows),
            np.append(matrix.columns, self.width + np.arange(count)),
            Rational.concatenate([matrix.values, Rational.of(np.where(ends == LOWER, 1.0, -1.0))]),
        )
        nonnegative = Intervals.of(np.ones(count, dtype=bool), np.zeros(count, dtype=bool))
        cost = Rational.of(np.repeat([0.0, 1.0], [self.width, count]))
        return Program(cost, stretched, self.bounds.followed_by(nonnegative, self.row_limits))

    def directions(self) -> Program:
        """Those that never meet a limit, within a box. If its value is negative, its solution is a ray."""
        reach = Rational.of(np.where(self.bounds.present, 0.0, [[-1.0], [1.0]]))
        box = Intervals(reach.exact, np.ones(reach.shape, dtype=bool))
        return replace(self, limits=box.followed_by(Intervals.of(*self.row_limits.present)))
