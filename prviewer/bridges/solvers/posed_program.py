"""A linear program, or one with a diagonal quadratic objective, for a solver in doubles; and the way back."""

import numpy as np

from prviewer.method.linear.quadratic import Quadratic
from prviewer.method.linear.structure import Structure
from prviewer.model.problem import Problem, Side
from prviewer.numerics.numbers import Floats, Numbers
from prviewer.numerics.rational import Rational

Point = tuple[Floats | None, Floats | None]
"""X and y."""

_UNUSABLE = 1e300  # far above what `starts` takes for divergence, and still finite


class PosedProgram:
    """min cost'v + Σ curvature v²/2, where `program` has the cost and the limits."""

    def __init__(self, problem: Problem) -> None:
        self._problem, self._side, self._quadratic = problem, problem.side, Quadratic.of(problem)
        self._structure = Structure(self._quadratic.linear if self._quadratic else problem)
        self.program = self._structure.program
        self.curvature = self._quadratic and self._quadratic.hessian.rounded().diagonal()

    def point(self, values: Floats, duals: Floats, reduced_costs: Floats) -> Point:
        pair = self._structure.pair(*map(_exactly, (values, reduced_costs, duals)))
        pair = self._quadratic.lift(pair) if self._quadratic else pair
        x, y = pair.pair(self._problem)
        return x.hi, y.hi

    def direction(self, values: Floats) -> Point:
        """The ray along which the program is unbounded."""
        return self._ray(self._side, self._structure.own_point(_exactly(values), is_direction=True))

    def refutation(self, duals: Floats, reduced_costs: Floats) -> Point:
        """The ray that shows the program to be infeasible."""
        return self._ray(self._side.opposite, self._structure.other_point(_exactly(reduced_costs), _exactly(duals)))

    def _ray(self, side: Side, ray: Numbers) -> Point:
        whole = (self._quadratic.lift_ray(side, ray) if self._quadratic else ray).hi
        return (whole, None) if side is Side.X else (None, whole)


def _exactly(values: Floats) -> Rational:
    """What a solver that has diverged returns becomes too large to be used."""
    return Rational.of(np.nan_to_num(values, nan=_UNUSABLE))
