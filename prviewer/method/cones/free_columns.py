"""Free variables that presolve has left, because eliminating them would make a sparse problem dense."""

from fractions import Fraction

import numpy as np

from prviewer.method.presolve import algebra
from prviewer.model.problem import Problem
from prviewer.numerics.dd import DD
from prviewer.numerics.normal_equations import by_augmented_lu
from prviewer.numerics.numbers import Floats
from prviewer.numerics.superlu import Ordering, are_long

_MOST_PASSES = 6  # of refinement, each of which gains five digits or more


class FreeColumns:
    """The independent columns F of A that belong to free variables, whose costs g make the equations F'y = g."""

    def __init__(self, core: Problem) -> None:
        indices = np.flatnonzero(core.indices.free)
        self._columns, self._costs = core.a.take_columns(indices), core.c[indices]
        self._equations, self.rounded = self._columns.transposed, self._columns.rounded()
        self._scales = algebra.row_scales(core.a)
        self._weighted = self.rounded.multiply(self._scales[:, None] ** 2).tocsr()
        if are_long(np.diff(self.rounded.indptr), len(indices)).any():
            self._solve = by_augmented_lu(self.rounded.multiply(self._scales[:, None]).tocsc())
        else:
            self._solve = Ordering().factorise(self.rounded.T @ self._weighted).solve
        self._origin = self.met_near(DD.zeros(core.m))

    def fitted(self, residual: DD) -> tuple[DD, DD]:
        """The free variables that take up most of a residual, and what they leave of it."""
        found, least = DD.zeros(len(self._costs)), 0.0
        for _ in range(_MOST_PASSES):
            step = self._solve(self._weighted.T @ residual.hi)
            found, size = found + step, float(np.abs(step).max())
            residual = residual - (self._columns.times(DD.of(step)) if size > least else self.rounded @ step)
            least = least or 1e-16 * size
            if size <= 1e-3 * least or np.abs(self.rounded @ step).max() < 1e-3 * np.abs(residual.hi).max():
                break
        return found, residual

    def cost(self, residual: DD) -> Fraction:
        """Of the free variables that take up all of a residual."""
        return self._origin.dot(residual)

    def met_near(self, y: DD) -> DD:
        """The nearest solution of the equations."""
        for _ in range(_MOST_PASSES):
            step = self._weighted @ self._solve((self._costs - self._equations.times(y)).hi)
            y = y + step
            if np.abs(step).max() <= 1e-21 * np.abs(y.hi).max():
                break
        return y

    def spread(self, errors: Floats) -> Floats:
        """A fit carries the rounding errors of one row to all the others."""
        return (errors * self._scales).max() / self._scales
