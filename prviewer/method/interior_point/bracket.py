"""The best strictly feasible points so far. Nothing else ever moves a bound."""

from fractions import Fraction

import numpy as np

from prviewer.method.interior_point.iterates import Anchor, Dual, Primal


class Bracket:
    def __init__(self) -> None:
        self.primal: Primal | None = None
        self.dual: Dual | None = None

    @property
    def lower(self) -> Fraction | None:
        return None if self.dual is None else self.dual.value

    @property
    def upper(self) -> Fraction | None:
        return None if self.primal is None else self.primal.value

    @property
    def gap(self) -> float:
        return float("inf") if self.lower is None or self.upper is None else float(self.upper - self.lower)

    @property
    def rounding(self) -> float:
        """The least that double-double rounding does to the two values and to <X,Z>."""
        if self.primal is None or self.dual is None:
            return 0.0
        problem, cone = self.primal.problem, self.primal.problem.cone
        x, z = np.abs(self.primal.matrix.hi), np.abs(self.dual.matrix.hi)
        products = cone.split_values(np.sqrt((x * z)[cone.diagonal_indices]))
        terms = 4 * np.abs(problem.c.hi) @ x + sum(float((block.sum(1) ** 2).sum()) for block in products)
        return float(2.0**-106 * terms + np.abs(self.dual.y.hi) @ problem.residual_floor(self.primal.matrix) / 2048)

    def offer(self, point: Primal | Dual) -> bool:
        """Keep the point if it narrows the bracket. False if it is not strictly feasible.

        A value beyond the other bound shows that rounding has misled one of the checks.
        """
        if not point.strictly_feasible:
            return False
        above_lower = self.lower is None or point.value > self.lower
        below_upper = self.upper is None or point.value < self.upper
        if isinstance(point, Primal):
            self.primal = point if above_lower and below_upper else self.primal
            return above_lower
        self.dual = point if above_lower and below_upper else self.dual
        return below_upper

    def anchored(self, anchor: Anchor) -> Anchor:
        """The same space, anchored at the best points as far as their images there are known."""
        space, x, dual = anchor.space, anchor.x, anchor.dual
        if self.primal is not None and self.primal.g is space.g:
            x = self.primal.image
        if self.dual is not None and self.dual.y is not dual.y:
            dual = self.dual if self.dual.g is space.g else Dual.at(space, self.dual.y)
        return anchor if x is anchor.x and dual is anchor.dual else Anchor(space, x, dual)
