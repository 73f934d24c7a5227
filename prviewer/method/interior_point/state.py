"""The method's state on one core problem, and its translation into the user's steps."""

from dataclasses import replace
from fractions import Fraction

import numpy as np

from prviewer.method.cones.layout import ConeLayout
from prviewer.method.cones.product import Stacks
from prviewer.method.facial_reduction.lifting import Lifter
from prviewer.method.interior_point.bracket import Bracket
from prviewer.method.interior_point.iterates import Dual, Primal
from prviewer.method.iteration_log import IterationLog
from prviewer.method.kkt.nt_scaling import NTScaling
from prviewer.method.kkt.solver import KKTSolver
from prviewer.method.presets import PRESETS
from prviewer.method.presolve.sparsity import Splitting
from prviewer.method.presolve.stack import PresolveStack
from prviewer.model.problem import Side
from prviewer.model.quality import Quality, combine
from prviewer.model.solution import Solution
from prviewer.model.steps import Factors, Probe, Rescaling, StepKind
from prviewer.model.verdict import target_gap
from prviewer.numerics.numbers import Floats, Numbers

_DOUBT = 1000
"""Times the least rounding of their values, by which the bounds that steps show are moved outward."""


class State:
    """`reduction` leads from the user's problem or, if a `lifter` is given, from its face."""

    def __init__(
        self, log: IterationLog, reduction: PresolveStack, lifter: Lifter | None = None, tolerance: float | None = None
    ) -> None:
        settings = log.settings
        self.log, self.reduction = log, reduction
        self._lifter = lifter if lifter and lifter.faces.links else None
        preset = PRESETS[settings.preset]
        self.rules = preset if settings.forecast else replace(preset, predicts=False)
        self.problem = ConeLayout(reduction.core)
        self.unscaled = NTScaling.unscaled(KKTSolver(self.problem))
        self.bracket = Bracket()
        self.usable: list[Primal] = []
        """Points that the rules accept although they are not strictly feasible."""
        self._held: tuple[Primal | None, Dual | None] = (None, None)
        self._shown: dict[Side, Fraction] = {}
        self._point = Solution() if self._lifter else log.best
        self.tolerance = tolerance or settings.tolerance

    def feasible_points(self) -> Solution:
        """Those of the bracket, above the reduction. Either may be missing."""
        primal, dual = self.bracket.primal, self.bracket.dual
        x = None if primal is None else self._point.x if primal is self._held[0] else self._lift(primal)
        return Solution(x, None if dual is None else self._point.y if dual is self._held[1] else self._lift(dual))

    def best_points(self) -> Solution:
        """The same, with the points last held in place of missing ones."""
        x, y = (best := self.feasible_points()).x, best.y
        return Solution(self._point.x if x is None else x, self._point.y if y is None else y)

    def offer(self, point: Primal | Dual) -> bool:
        """Whether the point is usable. The bracket takes it only if it is strictly feasible."""
        if self.bracket.offer(point):
            return True
        if not self.rules.usable_error:
            return False
        usable = max(point.measure.residual_norm, -point.measure.min_eigenvalue) <= self.rules.usable_error
        if usable and isinstance(point, Primal):
            self.usable.append(point)
        return usable

    def note_rescaling(
        self, cause: str, space: NTScaling, tau: float = 1, rho: float = 1, cuts: tuple[Floats, Stacks] | None = None
    ) -> None:
        """`cuts` holds each ξ, and the frames of their directions."""
        above = self._lifter.faces.owners[self.reduction.owners] if self._lifter else self.reduction.owners
        owners = [above[blocks] for blocks in self.problem.owners]
        absent = [None] * len(owners)
        xis, frames = (space.cone.split_values(cuts[0]), cuts[1]) if cuts else (absent, absent)
        matrices = space.cone.as_matrices(space.g, frames)
        factors = tuple(Factors(of, g, xi, q) for of, xi, (g, q) in zip(owners, xis, matrices, strict=True))
        self.log.note(Rescaling(cause, factors, tau, rho))

    def record(
        self, kind: StepKind, probe: Probe | None = None, primal: Primal | None = None, dual: Dual | None = None
    ) -> None:
        """A step that holds the given points, or else the best ones."""
        dual = dual or self.bracket.dual or self._held[1]
        primal = primal or self._least_error_x(dual) or self._held[0]
        x = self._point.x if primal is None or primal is self._held[0] else self._lift(primal)
        y = self._point.y if dual is None or dual is self._held[1] else self._lift(dual)
        self._held, self._point = (primal, dual), Solution(x, y)
        doubt = Fraction(min(_DOUBT * self.bracket.rounding, 1e300)) + abs(self.problem.core.offset) * _DOUBT / 2**106
        is_bracketed = self.reduction.is_exact and np.isfinite(self.bracket.gap)
        for side, value in zip(Side, (self.bracket.upper, self.bracket.lower), strict=True):
            if value != self._shown.get(side) and value is not None and is_bracketed:
                self._shown[side] = value
                self.log.show_bound(side, self.problem.core.user_value(value + (doubt if side is Side.X else -doubt)))
        point = self._lifter.roughly(self._point) if self._lifter else self._point
        is_core = self.reduction.problem is self.log.problem.plain and all(
            isinstance(each, Splitting) for each in self.reduction.reductions
        )
        quality = self._core_quality(primal, dual) if primal and dual and is_core else None
        self.log.record(kind, point, quality, probe)

    def _lift(self, point: Primal | Dual) -> Numbers:
        if isinstance(point, Dual):
            return self.reduction.lift_y(point.y)
        return self.reduction.lift_x(self.problem.to_core(point.matrix))

    def _core_quality(self, primal: Primal, dual: Dual) -> Quality:
        return combine(self.problem.core, primal.measure, dual.measure, primal.matrix.dot(dual.matrix))

    def _least_error_x(self, dual: Dual | None) -> Primal | None:
        candidates = [*self.usable, *filter(None, [self.bracket.primal])]
        if len(candidates) < 2 or dual is None:
            return candidates[-1] if candidates else None
        return min(candidates, key=lambda primal: sum(map(abs, self._core_quality(primal, dual).dimacs)))

    @property
    def goal(self) -> float:
        """The gap to aim for, unless that is lost in rounding."""
        if self.bracket.lower is None:
            return 0.0
        value, gap = self.problem.core.user_value(self.bracket.lower), min(self.bracket.gap, 1e300)
        wanted = float(target_gap(self.log.problem, value, self.tolerance, Fraction(gap)))
        return wanted if wanted > 1e-20 * (1 + abs(value)) else max(wanted, self.bracket.rounding)
