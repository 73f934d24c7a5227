"""Reductions made one after another, and the way back through them."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Protocol, Self

import numpy as np

from prviewer.model.problem import Problem, Side
from prviewer.model.solution import Solution
from prviewer.numerics import clock
from prviewer.numerics.numbers import Ints, Numbers


class Reduction(Protocol):
    """A problem rewritten as `core`, and the way between the two.

    `core` has no Hermitian blocks, only rotated Lorentz cones, and linearly independent constraints. It may have no
    constraints or no blocks. Its `side`, `sign` and `offset` make its values the user's.
    """

    @property
    def core(self) -> Problem: ...

    @property
    def owners(self) -> Ints:
        """For each block of `core`, the user's block that it comes from."""

    @property
    def is_exact(self) -> bool:
        """False if an equation was dropped that may not follow from the others."""

    def restrict(self, start: Solution) -> Solution:
        """The user's point as a point of `core`. Missing parts stay missing, interior ones interior."""

    def lift_x(self, x: Numbers, ray: bool = False) -> Numbers:
        """An X of `core` as the user's. A ray is lifted with b taken as zero."""

    def lift_y(self, y: Numbers, ray: bool = False) -> Numbers:
        """A y of `core` as the user's. A ray is lifted with C taken as zero."""


@dataclass(frozen=True, eq=False)
class Contradiction:
    """The equations of one side have no solution, whatever the cone."""

    side: Side
    ray: Numbers
    """In the user's problem, as `CertificateKind.RAY` describes."""


Rewrite = Callable[[Problem], Reduction | Contradiction | None]


@dataclass(frozen=True, eq=False)
class PresolveStack:
    """A `Reduction` made of several."""

    problem: Problem
    reductions: tuple[Reduction, ...] = ()

    @property
    def core(self) -> Problem:
        return self.reductions[-1].core if self.reductions else self.problem

    @cached_property
    def owners(self) -> Ints:
        owners = np.arange(len(self.problem.blocks))
        for reduction in self.reductions:
            owners = owners[reduction.owners]
        return owners

    @property
    def is_exact(self) -> bool:
        return all(reduction.is_exact for reduction in self.reductions)

    def extended(self, reduction: Reduction) -> Self:
        return replace(self, reductions=(*self.reductions, reduction))

    def rewritten(self, rewrites: Iterable[Rewrite]) -> Self | Contradiction:
        """Extended by each rewrite that has something to do."""
        stack = self
        for rewrite in rewrites:
            clock.poll()
            reduction = rewrite(stack.core)
            if isinstance(reduction, Contradiction):
                return Contradiction(reduction.side, stack.lift_direction(reduction.side, reduction.ray))
            stack = stack if reduction is None else stack.extended(reduction)
        return stack

    def restrict(self, start: Solution) -> Solution:
        for reduction in self.reductions:
            start = reduction.restrict(start)
        return start

    def lift_x(self, x: Numbers, ray: bool = False) -> Numbers:
        for reduction in reversed(self.reductions):
            x = reduction.lift_x(x, ray)
        return x

    def lift_y(self, y: Numbers, ray: bool = False) -> Numbers:
        for reduction in reversed(self.reductions):
            y = reduction.lift_y(y, ray)
        return y

    def lift(self, point: Solution) -> Solution:
        return Solution(
            None if point.x is None else self.lift_x(point.x), None if point.y is None else self.lift_y(point.y)
        )

    def lift_point(self, side: Side, point: Numbers) -> Numbers:
        return self.lift_x(point) if side is Side.X else self.lift_y(point)

    def lift_direction(self, side: Side, vector: Numbers) -> Numbers:
        """A ray or reducing direction that speaks of `side`."""
        return self.lift_y(vector, ray=True) if side is Side.X else self.lift_x(vector, ray=True)
