"""A linear program with limits on its variables and on its rows, in exact fractions."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from prviewer.numerics.numbers import Bools, Floats, Ints
from prviewer.numerics.rational import ZERO, Objects, Rational, as_floats
from prviewer.numerics.sparse import Sparse

LOWER, UPPER = 0, 1


@dataclass(frozen=True, eq=False)
class Limits:
    """Both arrays have a row of lower limits and a row of upper ones. A limit that is missing is held as zero."""

    ends: Objects
    present: Bools

    @staticmethod
    def of(lower: Bools, upper: Bools, value: Objects | None = None) -> Limits:
        """Where there is a limit, it is `value`, or zero."""
        present, zero = np.stack([lower, upper]), np.array(ZERO)
        return Limits(np.where(present, zero if value is None else value, zero), present)

    def __getitem__(self, index: slice | Ints) -> Limits:
        return Limits(self.ends[:, index], self.present[:, index])

    def followed_by(self, *others: Limits) -> Limits:
        parts = (self, *others)
        return Limits(np.hstack([part.ends for part in parts]), np.hstack([part.present for part in parts]))

    @cached_property
    def meet(self) -> Bools:
        return self.present.all(0) & (self.ends[LOWER] == self.ends[UPPER])

    def rounded(self) -> Floats:
        """With infinities for those that are missing."""
        return np.where(self.present, as_floats(self.ends.ravel()).reshape(2, -1), [[-np.inf], [np.inf]])


@dataclass(frozen=True, eq=False)
class Program:
    """min cost'v. Its quantities, each within `limits`, are the variables v and then the rows, `matrix @ v`."""

    cost: Rational
    matrix: Sparse
    limits: Limits

    @property
    def width(self) -> int:
        return self.matrix.shape[1]

    @property
    def bounds(self) -> Limits:
        return self.limits[: self.width]

    @property
    def row_limits(self) -> Limits:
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
        nonnegative = Limits.of(np.ones(count, dtype=bool), np.zeros(count, dtype=bool))
        cost = Rational.of(np.repeat([0.0, 1.0], [self.width, count]))
        return Program(cost, stretched, self.bounds.followed_by(nonnegative, self.row_limits))

    def directions(self) -> Program:
        """Those that never meet a limit, within a box. If its value is negative, its solution is a ray."""
        reach = Rational.of(np.where(self.bounds.present, 0.0, [[-1.0], [1.0]]))
        box = Limits(reach.exact, np.ones(reach.shape, dtype=bool))
        return replace(self, limits=box.followed_by(Limits.of(*self.row_limits.present)))
