"""Points of either side, each in double-double and with its image in one scaled space."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

import numpy as np

from prviewer.method.cones.layout import ConeLayout
from prviewer.method.cones.product import Stacks, transposed
from prviewer.method.kkt.nt_scaling import NTScaling
from prviewer.model.quality import SideMeasure
from prviewer.numerics.dd import DD
from prviewer.numerics.numbers import Floats

_IMAGE_ERROR = 1e-16  # allowed in an image, relative to its largest entry; the interior test leaves 1e-14


@dataclass(frozen=True, eq=False)
class _Point:
    problem: ConeLayout
    matrix: DD
    """X or Z."""
    image: Floats
    g: Stacks
    """The scaling of the image."""
    back: Stacks
    """F with inverse(matrix) = F inverse(image) F'."""
    value: Fraction
    residual_norm: float

    @cached_property
    def interior(self) -> bool:
        return self.problem.cone.is_interior(self.image)

    @cached_property
    def measure(self) -> SideMeasure:
        return SideMeasure(self.residual_norm, self._min_eigenvalue(), self.value)

    def _min_eigenvalue(self) -> float:
        """Doubles give it for an interior point, as the reciprocal of the largest of the inverse."""
        cone = self.problem.cone
        if not self.interior:
            return float(cone.decompose(self.matrix)[0].min())
        return -1 / cone.min_eigenvalue(-cone.congruence(cone.inverse(self.image), transposed(self.back)))


@dataclass(frozen=True, eq=False)
class Primal(_Point):
    feasible: bool
    """Whether A(X) = b to double-double accuracy."""

    @staticmethod
    def near(space: NTScaling, image: Floats) -> Primal:
        """Correct X̃ until A(X) = b, or until corrections stop helping.

        The test is on the residual, because a small correction proves nothing once Ã is ill-conditioned.
        It is updated rather than formed anew, or each correction would chase the rounding of the last.
        """
        problem, x = space.problem, space.unscale(image)
        floor, left, last_excess = problem.residual_floor(x) + 1e-300, problem.residual(x), np.inf
        while 0.5 < (excess := (np.abs(left.hi) / floor).max(initial=0)) < last_excess / 4:
            step, last_excess = space.projector.least_norm(left), excess
            change = space.unscale(step, _IMAGE_ERROR * float(np.abs(image).max()))
            in_doubles = not space.kkt.is_long and (problem.rounding_of_apply(change.hi) <= floor).all()
            left = problem.remainder(left - (problem.rounded_a @ change.hi if in_doubles else problem.apply(change)))
            x, image = x + change, image + step
        residual = problem.residual(x)
        feasible = bool((np.abs(residual.hi) <= 16 * np.maximum(floor, problem.residual_floor(x))).all())
        norm = float(np.linalg.norm(residual.hi))
        return Primal(problem, x, image, space.g, transposed(space.inverse), problem.value(x), norm, feasible)

    @property
    def strictly_feasible(self) -> bool:
        return self.feasible and self.interior


@dataclass(frozen=True, eq=False)
class Dual(_Point):
    y: DD

    @staticmethod
    def at(space: NTScaling, y: DD) -> Dual:
        z = space.problem.slack(y := space.problem.admissible(y))
        return Dual(space.problem, z, space.scale(z), space.g, space.g, space.problem.b.dot(y), 0.0, y)

    @property
    def strictly_feasible(self) -> bool:
        return self.interior


@dataclass(frozen=True, eq=False)
class Anchor:
    """One solution of each side's equations, in or out of the cone. Everything else is found relative to it.

    The feasible X̃ are `x` plus the kernel of Ã, and the feasible Z̃ are `z` plus its span.
    """

    space: NTScaling
    x: Floats
    dual: Dual

    @staticmethod
    def near(space: NTScaling, image: Floats, y: DD) -> Anchor:
        """`image` need only be a guess at a feasible X̃."""
        correction = space.projector.least_norm(space.problem.residual(space.unscale(image)))
        return Anchor(space, image + correction, Dual.at(space, y))

    @property
    def z(self) -> Floats:
        return self.dual.image

    @cached_property
    def x_in_span(self) -> Floats:
        return self.space.projector.project(self.x)

    @cached_property
    def z_in_span(self) -> Floats:
        return self.space.projector.project(self.z)

    def y_of(self, z: Floats) -> DD:
        """The y whose slack has the image `z`."""
        return self.dual.y - self.space.projector.multipliers(z - self.z)
