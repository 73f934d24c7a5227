"""A model that its user wrote in standard form, as SDPA, SeDuMi and SDPT3 files and arrays are. It shares the data."""

from functools import cached_property

import numpy as np

from prviewer.model.blocks import BlockKind
from prviewer.model.cones import Cone, ConeKind
from prviewer.model.limits import EQUAL, Limits
from prviewer.model.model import Model, Point
from prviewer.model.problem import Problem, Side
from prviewer.model.rounded_data import doubts_of
from prviewer.model.solution import Solution
from prviewer.numerics.numbers import Floats, Ints, Numbers
from prviewer.numerics.sparse import Sparse

_KINDS = {
    BlockKind.PSD: ConeKind.PSD_WHOLE,
    BlockKind.HERMITIAN: ConeKind.HERMITIAN_WHOLE,
    BlockKind.DIAGONAL: ConeKind.NONNEGATIVE,
    BlockKind.LORENTZ: ConeKind.LORENTZ,
    BlockKind.ROTATED_LORENTZ: ConeKind.ROTATED_LORENTZ,
    BlockKind.FREE: ConeKind.FREE,
}


class AsWritten:
    """As (P), the variables are X and the rows A(X). As (D), they are y in the user's sign, and Z."""

    def __init__(self, problem: Problem) -> None:
        self.core = problem

    @cached_property
    def model(self) -> Model:
        problem = self.core if self.core.short_decimals else self.core.rational
        m, scalars, is_x = problem.m, [Cone(ConeKind.SCALARS, problem.m)], problem.side is Side.X
        letter = "c" if is_x else "x" if problem.source else "y"  # the only such files are SDPA's
        names = [f"{letter}{k + 1}" for k in range(m)]
        cones = [
            Cone(_KINDS[block.kind], block.length, f"X{k}" if is_x else f"block {k}")
            for k, block in enumerate(problem.blocks, 1)
        ]
        if is_x:
            limits = Limits(problem.length + np.arange(m), np.full(m, EQUAL), problem.b)
            data = problem.cost.signed(problem.sign), problem.a, Sparse.zeros((1, m)), limits
            return Model(cones, scalars, *data, problem.is_maximum, problem.offset, row_names=names)
        cones = [cone.dual if cone.kind is ConeKind.FREE else cone for cone in cones]
        data = (
            Sparse.from_dense(problem.b[None]),
            problem.a.transposed.signed(-problem.sign),
            problem.cost,
            Limits.none(),
        )
        return Model(scalars, cones, *data, problem.is_maximum, problem.offset, variable_names=names)

    @property
    def doubts(self) -> tuple[Floats, Floats, Floats]:
        cost = self.core.cost
        of_c = np.bincount(cost.columns, doubts_of(cost.values), self.core.length).astype(float)
        return of_c, doubts_of(self.core.a.values), doubts_of(self.core.b)

    @property
    def scalars(self) -> tuple[Ints, Ints]:
        length, m, is_x = self.core.length, self.core.m, self.core.side is Side.X
        return np.arange(length) + m * (not is_x), np.arange(m) + length * is_x

    def restrict(self, point: Point, /, ray: bool = False) -> Solution:
        if self.core.side is Side.X:
            return Solution(point.values, _signed(point.duals, self.core.sign))
        return Solution(_signed(point.duals, -self.core.sign), _signed(point.values, self.core.sign))

    def lift(self, solution: Solution, /, ray: bool = False) -> Point:
        if self.core.side is Side.X:
            return Point(solution.x, _signed(solution.y, self.core.sign))
        return Point(_signed(solution.y, self.core.sign), _signed(solution.x, -self.core.sign))


def _signed(part: Numbers | None, sign: int) -> Numbers | None:
    return None if part is None else part.signed(sign)
