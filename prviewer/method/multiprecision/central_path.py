"""The path in rising precision, for a small problem on which double-double gives out."""

import math
from fractions import Fraction

import numpy as np

from prviewer.method.cones.layout import ConeLayout
from prviewer.method.cones.product import inverses
from prviewer.method.interior_point.initial_point import Interior, natural_sizes
from prviewer.method.interior_point.self_dual_embedding import CentralPath
from prviewer.method.kkt.nt_scaling import NTScaling
from prviewer.method.kkt.scaled_rows import ScaledRows
from prviewer.method.kkt.solver import KKTSolver
from prviewer.method.multiprecision.preconditioning import LongData, Preconditioned
from prviewer.method.presolve.stack import PresolveStack
from prviewer.method.status import TooLarge
from prviewer.model.problem import Problem, Side
from prviewer.numerics.dd import DD
from prviewer.numerics.numbers import Floats, Numbers

MOST_OPERATIONS = 1.5e11
"""Of one rescaling: several seconds. A problem that needs more is not followed further."""

_WIDEST = 1e5  # the spread of a scaling, or of the images, at which the next rescaling is made
_FIRST_BITS = 200  # about twice double-double
_MOST_ENTRIES = 3e7  # of the constraints written out in long numbers: about 2 GB
_MOST_SHORT_STEPS = 6  # in a row. A rescaling may yet cure them, so it is more than in double-double


def is_affordable(problem: Problem, share: float = 1.0) -> bool:
    """A cheap test, before any exact work, that is kinder than the true one."""
    conic = problem.length - int(problem.indices.free.sum())
    m = min(max(problem.m - (problem.length - conic), 1), conic)
    return (
        conic * m * (m + 150) * (_FIRST_BITS / 20) ** 2 / 2 < share * MOST_OPERATIONS
        and problem.m * problem.length < _MOST_ENTRIES
    )


class LongCentralPath(CentralPath):
    """`stack` is an exact presolve. The points that are offered are `Rational`."""

    def __init__(self, stack: PresolveStack, most_digits: int) -> None:
        self._most_digits, data = most_digits, LongData(stack.core)
        if data.operations(_FIRST_BITS) > MOST_OPERATIONS:
            raise TooLarge
        self._preconditioned = Preconditioned.first(data, *natural_sizes(data.grouped))
        space = self._unscaled()
        super().__init__(stack, space, Interior(space.g, DD.zeros(stack.core.m), space.g))

    @property
    def digits(self) -> int:
        return round(self._preconditioned.bits * math.log10(2))

    @property
    def is_spent(self) -> bool:
        too_slow = self._preconditioned.data.operations(self._preconditioned.bits) > MOST_OPERATIONS
        return max(self.digits, self.depth) > self._most_digits or self._short_steps > _MOST_SHORT_STEPS or too_slow

    @property
    def gap(self) -> Fraction:
        return super().gap * Fraction(2) ** self._preconditioned.unit

    @property
    def value(self) -> Fraction:
        return self._preconditioned.value(self._dual.value)

    def point(self, side: Side, ray: bool = False) -> Numbers:
        if side is Side.X and not ray and self.is_feasible(side):
            return self._reduction.lift_x(self._preconditioned.polished_x(self._primal.matrix))
        return super().point(side, ray)

    def _lifted(self, side: Side, point: DD, ray: bool = False) -> Numbers:
        if side is Side.Y:
            return self._reduction.lift_y(self._preconditioned.lift_y(point), ray)
        return self._reduction.lift_x(self._preconditioned.lift_x(point), ray)

    def _settle_in(self, space: NTScaling, diagonal: Floats, y: DD) -> None:
        largest, inverse = (max(np.abs(each).max() for each in stacks) for stacks in (space.g, inverses(space.g)))
        if max(largest * inverse, largest, inverse, diagonal.max(), 1 / diagonal.max()) > _WIDEST:
            shift = math.frexp(diagonal.max())[1] // 2
            self._preconditioned = self._preconditioned.further(
                space.g, shift, y, ScaledRows(space.problem).packed(space.g)
            )
            self._kappa /= 16.0**shift
            space, diagonal, y = self._unscaled(), diagonal / 4.0**shift, DD.zeros(len(y))
        super()._settle_in(space, diagonal, y)

    def _unscaled(self) -> NTScaling:
        return NTScaling.unscaled(KKTSolver(ConeLayout(self._preconditioned.core)))


def most_digits(tolerance: float) -> int:
    """Where the path is given up. An optimum that is not attained takes several times the digits that are asked for."""
    return round(250 - 6 * math.log10(tolerance))
