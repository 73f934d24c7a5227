"""The two auxiliary problems, whose optimum says how much room a side has inside its cone.

Both are strictly feasible on both sides whatever the data, so projection and rescaling solves them.
With ē the identity of K × R₊ and Â(X, τ) = A(X) - τb:

    side x:  min α  s.t.  Â s + (1-α) Â ē = 0,  <ē,s> ≤ r+1,  s in K × R₊,  α ≥ 0
    side y:  min λ  s.t.  A(X) = λ A(e),  <C,X> + σ = λ(<C,e> + 1),  <e,X> + σ = 1,  X in K,  σ, λ ≥ 0

The margin is 1 - α or λ. First b or C is scaled by a power of two, so that its units do not matter.
"""

from decimal import Decimal
from fractions import Fraction

import numpy as np

from prviewer.method.presolve import algebra
from prviewer.model.blocks import Block, BlockKind
from prviewer.model.problem import Problem, Side
from prviewer.model.solution import Solution
from prviewer.numerics.dd import DD
from prviewer.numerics.numbers import Ints
from prviewer.numerics.sparse import Sparse


class Auxiliary:
    """The auxiliary problem of one side of `core`, which has only PSD and diagonal blocks."""

    def __init__(self, core: Problem, side: Side, name: str) -> None:
        self.core, self.side, self._e = core, side, core.indices.identity
        row_scales = algebra.row_scales(core.a)
        size = np.abs(core.b.hi * row_scales if side is Side.X else core.c.hi).max(initial=0)
        self._unit = float(np.ldexp(1.0, np.frexp(size)[1] - 1)) if size else 1.0
        self._name = f"{name or 'the problem'}, auxiliary for {'(P)' if side is Side.X else '(D)'}"
        self.problem, self.start = self._for_x() if side is Side.X else self._for_y()

    def _for_x(self) -> tuple[Problem, Solution]:
        """Its scalars are τ, α and the slack of the last row."""
        core, e, count = self.core, self._e, self._e.sum() + 1
        b = core.b.plain / self._unit
        at_identity = core.a.times(DD.of(e)) - b
        last_row = DD.of([*e, 1, 0, 1])
        problem = self._assemble([-b, -at_identity, DD.zeros(core.m)], [last_row], [-at_identity, DD.of([count])])
        return problem, Solution(DD.of([*e / 2, 0.5, 1.5, count / 2]), DD.of([0] * core.m + [-1]))

    def _for_y(self) -> tuple[Problem, Solution]:
        """Its scalars are σ and λ."""
        core, e = self.core, DD.of(self._e)
        c = core.c.plain / self._unit
        cost_row = DD.concatenate([c, DD.from_fractions([Fraction(1), -c.dot(e) - 1])])
        columns, rows = [DD.zeros(core.m), -core.a.times(e)], [cost_row, DD.of([*self._e, 1, 0])]
        problem = self._assemble(columns, rows, [DD.zeros(core.m + 1), DD.of([1])])
        return problem, Solution(DD.of([*self._e, 1, 1]) / (self._e.sum() + 1), DD.of([0] * (core.m + 1) + [-1]))

    def _assemble(self, columns: list[DD], rows: list[DD], right_side: list[DD]) -> Problem:
        """A bordered by more columns and rows. The objective is the second new variable."""
        a, (m, length) = self.core.a, self.core.a.shape
        shape = (m + len(rows), length + len(columns))
        parts: list[tuple[Ints, Ints, DD]] = [(a.rows, a.columns, a.values.plain)]
        parts += [(np.arange(m), np.full(m, length + k), column) for k, column in enumerate(columns)]
        parts += [(np.full(shape[1], m + k), np.arange(shape[1]), row) for k, row in enumerate(rows)]
        i, j, values = zip(*parts, strict=True)
        return Problem(
            (*self.core.blocks, Block(BlockKind.DIAGONAL, len(columns))),
            DD.of(np.arange(shape[1]) == length + 1),
            Sparse.from_entries(shape, np.concatenate(i), np.concatenate(j), DD.concatenate(values)),
            DD.concatenate(right_side),
            name=self._name,
        )

    def margins(self, lower: Decimal | None, upper: Decimal | None) -> tuple[float, float]:
        """Bounds on the margin from bounds on the optimum."""
        low, high = Fraction(lower or 0), Fraction(2 if upper is None else upper)
        low, high = (1 - high, 1 - low) if self.side is Side.X else (low, high)
        return max(float(low), 0.0), min(max(float(high), 0.0), 1.0)

    def interior_point(self, solution: Solution) -> DD:
        """The X or y of `core` that a solution with a positive margin stands for."""
        (x, y), (m, length) = (part.plain for part in solution.pair(self.problem)), self.core.a.shape
        if self.side is Side.Y:
            return y[:m] / -y[m] * self._unit
        margin = 1.0 - x[length + 1]
        return (x[:length] + margin * self._e) / (x[length] + margin) * self._unit

    def direction(self, solution: Solution) -> DD:
        """The rough ray or reducing direction that a solution with no margin stands for."""
        x, y = (part.plain for part in solution.pair(self.problem))
        return y[: self.core.m] if self.side is Side.X else x[: self.core.length]
