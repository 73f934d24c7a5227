"""Reductions made one after another, and the way back through them."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from prviewer.method.presolve.reduction import Contradiction, Reduction
from prviewer.model.problem import Problem, Side
from prviewer.model.solution import Solution
from prviewer.numerics import clock
from prviewer.numerics.dd import DD, Ints

Rewrite = Callable[[Problem], Reduction | Contradiction | None]


@dataclass(frozen=True, eq=False)
class PresolveStack:
    """A `Reduction` made of stages."""

    problem: Problem
    stages: tuple[Reduction, ...] = ()

    @property
    def core(self) -> Problem:
        return self.stages[-1].core if self.stages else self.problem

    @cached_property
    def owners(self) -> Ints:
        owners = np.arange(len(self.problem.blocks))
        for stage in self.stages:
            owners = owners[stage.owners]
        return owners

    @property
    def is_exact(self) -> bool:
        return all(stage.is_exact for stage in self.stages)

    def extended(self, stage: Reduction) -> Self:
        return replace(self, stages=(*self.stages, stage))

    def rewritten(self, rewrites: Iterable[Rewrite]) -> Self | Contradiction:
        """Extended by each rewrite that has something to do."""
        chain = self
        for rewrite in rewrites:
            clock.poll()
            stage = rewrite(chain.core)
            if isinstance(stage, Contradiction):
                return Contradiction(stage.side, chain.lift_direction(stage.side, stage.ray))
            chain = chain if stage is None else chain.extended(stage)
        return chain

    def restrict(self, start: Solution) -> Solution:
        for stage in self.stages:
            start = stage.restrict(start)
        return start

    def lift_x(self, x: DD, ray: bool = False) -> DD:
        for stage in reversed(self.stages):
            x = stage.lift_x(x, ray)
        return x

    def lift_y(self, y: DD, ray: bool = False) -> DD:
        for stage in reversed(self.stages):
            y = stage.lift_y(y, ray)
        return y

    def lift(self, point: Solution) -> Solution:
        return Solution(
            None if point.x is None else self.lift_x(point.x), None if point.y is None else self.lift_y(point.y)
        )

    def lift_point(self, side: Side, point: DD) -> DD:
        return self.lift_x(point) if side is Side.X else self.lift_y(point)

    def lift_direction(self, side: Side, vector: DD) -> DD:
        """A ray or reducing direction that speaks of `side`."""
        return self.lift_y(vector, ray=True) if side is Side.X else self.lift_x(vector, ray=True)
