"""Scaling by powers of two, which is exact, so that no result depends on the units of the data."""

from dataclasses import dataclass, replace

import numpy as np

from prviewer.model.problem import Problem
from prviewer.model.solution import Solution
from prviewer.numerics.numbers import Ints, Numbers


@dataclass(frozen=True, eq=False)
class _Scaled:
    core: Problem
    owners: Ints
    x_units: Ints
    y_units: Ints
    is_exact = True

    def restrict(self, start: Solution) -> Solution:
        parts = (start.x, -self.x_units), (start.y, -self.y_units), (start.z, self.x_units)
        x, y, z = (None if part is None else part.doubled(times) for part, times in parts)
        return replace(start, x=x, y=y, z=z)

    def lift_x(self, x: Numbers, ray: bool = False) -> Numbers:
        return x.doubled(self.x_units)

    def lift_y(self, y: Numbers, ray: bool = False) -> Numbers:
        return y.doubled(self.y_units)


def scale(problem: Problem) -> _Scaled | None:
    """The constraints come to about 1. Values stay as they are, so X and Z share the size of the objective."""
    if problem.units.are_harmless:
        return None
    x_units, y_units = problem.units.sharing_value()
    core = replace(problem.scaled(x_units, y_units))
    return _Scaled(core, np.arange(len(problem.blocks)), x_units, y_units)
