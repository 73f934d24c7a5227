"""Predictor-corrector steps on the homogeneous self-dual embedding, which has a central path whatever the data.

The embedding's τ is divided out after each step, so the iterate is an ordinary X, y and Z that need not be feasible.
It tends to an optimum of any size, or grows along a ray or a reducing direction.
"""

import math
from collections.abc import Callable
from contextlib import suppress
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from prviewer.method.cones.layout import ConeLayout
from prviewer.method.interior_point.centring import step_length
from prviewer.method.interior_point.initial_point import Interior, cold
from prviewer.method.interior_point.iterates import Dual, Primal
from prviewer.method.kkt.nt_scaling import NTScaling
from prviewer.method.kkt.solver import KKTSolver
from prviewer.method.presolve.stack import Reduction
from prviewer.model import activity
from prviewer.model.activity import Gauge
from prviewer.model.problem import Side
from prviewer.model.steps import DOUBLE_DOUBLE
from prviewer.numerics import clock
from prviewer.numerics.dd import DD
from prviewer.numerics.numbers import Floats, Numbers

_DEEPEST = 30  # decades of the first residuals that double-double can follow
_ACCURATE = 1e-11  # the error of a projection that needs no second pass
_USELESS = 0.3  # and that of one that no longer gives a direction
_LEAST_LENGTH, _MOST_SHORT_STEPS = 0.02, 3  # more steps in a row that are shorter end the path
_POOR_LENGTH = 0.1  # of Mehrotra's step, below which a plain centring step does better


class _Move(NamedTuple):
    """The changes of X̃, Z̃, τ and κ. Those of X̃ and Z̃ leave out the part that merely follows τ."""

    x: Floats
    z: Floats
    tau: float
    kappa: float
    share: float
    """Of the residuals that it removes."""


class CentralPath:
    """`space` holds the core of `reduction`, and the points that are offered are those of the problem above it."""

    def __init__(
        self,
        reduction: Reduction,
        space: NTScaling,
        start: Interior,
        on_space: Callable[[NTScaling], None] | None = None,
    ) -> None:
        self._reduction, self._on_space = reduction, on_space
        self.depth = 0.0
        """By how many decades the embedding's residuals have fallen."""
        self.holds_gap = False
        """Whether the gap is small enough, so that a step prefers to become feasible."""
        self._short_steps = 0
        self._arrive(space, start)
        self._kappa = float(np.mean(self._diagonal**2))

    @staticmethod
    def cold(reduction: Reduction) -> "CentralPath":
        space = NTScaling.unscaled(KKTSolver(ConeLayout(reduction.core)))
        return CentralPath(reduction, space, cold(space.problem, roominess=1))

    @property
    def digits(self) -> int:
        return DOUBLE_DOUBLE

    @property
    def is_spent(self) -> bool:
        return (
            self.depth > _DEEPEST or self._short_steps > _MOST_SHORT_STEPS or not self._space.projector.error < _USELESS
        )

    @property
    def gap(self) -> Fraction:
        """<X,Z>."""
        return Fraction(float(self._diagonal @ self._diagonal))

    @property
    def value(self) -> Fraction:
        """b'y in the user's sign."""
        return self._space.problem.core.user_value(self._dual.value)

    def is_feasible(self, side: Side) -> bool:
        return (self._primal if side is Side.X else self._dual).strictly_feasible

    def point(self, side: Side, ray: bool = False) -> Numbers:
        """y, or an X that meets its equations but may be outside the cone."""
        return self._lifted(side, self._primal.matrix if side is Side.X else self._dual.y, ray)

    def inner_x(self) -> Numbers:
        """An X that is inside the cone but may miss its equations."""
        return self._lifted(Side.X, self._space.unscale(self._space.cone.diagonal(self._diagonal)))

    def direction(self, side: Side) -> Numbers:
        """What would be a ray or a reducing direction for `side`, if the iterate is growing along one."""
        return self.point(side.opposite, ray=True)

    def follow(self, has_arrived: Callable[["CentralPath", bool], object], eagerly: bool = False) -> bool:
        """Step until `has_arrived` says so of an iterate. False if the path or the arithmetic gives out first.

        It is also told of each milestone: the last iterate, or one far enough along for a new guess to be worth making.
        """
        next_milestone = 3.0
        with suppress(np.linalg.LinAlgError):
            while not has_arrived(self, is_milestone := self.is_spent or self.depth >= next_milestone):
                if self.is_spent:
                    return False
                next_milestone = 1.3 * self.depth + 2 if is_milestone else next_milestone
                self._step_eagerly() if eagerly else self._step()
            return True
        return False

    def _step(self) -> None:
        clock.poll()
        move, length = self._towards_feasible()
        if all(map(self.is_feasible, Side)) or length < (0.3 if self.holds_gap else 1):
            move, length = self._predicted_and_corrected()
        self._short_steps = self._short_steps + 1 if length < _LEAST_LENGTH else 0
        self.depth -= math.log10(max(1 - length * (move.share - move.tau), 0.05))
        space, point, tau = self._space, self._space.cone.diagonal(self._diagonal), 1 + length * move.tau
        y = self._dual.y + self._multipliers(move.share * (self._dual.image - point) - move.z) * (length / tau)
        x_root, z_root = (space.cone.roots(point + change * (length / tau)) for change in (move.x, move.z))
        self._kappa = (self._kappa + length * move.kappa) / tau
        self._arrive(space, Interior(x_root, y, z_root))

    def _step_eagerly(self) -> None:
        """With τ fixed, and each side as far as it can go. Residuals then fall faster than the gap."""
        clock.poll()
        space, point = self._space, self._space.cone.diagonal(self._diagonal)
        move, _ = self._predicted_and_corrected(eager=True)
        x_length, z_length = (step_length(space.cone, self._diagonal, change) for change in (move.x, move.z))
        self.depth -= math.log10(max(1 - min(x_length, z_length), 0.5))
        y = self._dual.y + self._multipliers(self._dual.image - point - move.z) * z_length
        self._arrive(
            space, Interior(space.cone.roots(point + x_length * move.x), y, space.cone.roots(point + z_length * move.z))
        )
        self._kappa = float(np.mean(self._diagonal**2))

    def _multipliers(self, change: Floats) -> DD:
        """The change of y that takes this from Z̃. An ill-conditioned projection is made good from its residual."""
        space = self._space
        u = space.projector.multipliers(change)
        for _ in range(2 if space.projector.error > _ACCURATE else 0):
            u = u + space.projector.multipliers(change - space.scale(space.problem.c - space.problem.slack(u)))
        return u

    def _lifted(self, side: Side, point: DD, ray: bool = False) -> Numbers:
        if side is Side.Y:
            return self._reduction.lift_y(point, ray)
        return self._reduction.lift_x(self._space.problem.to_core(point), ray)

    def _arrive(self, space: NTScaling, iterate: Interior) -> None:
        factors, diagonal = space.cone.balance(iterate.x_root, iterate.z_root, space.g)
        self._settle_in(space.rescaled(factors), diagonal, iterate.y)
        activity.report(Gauge.ERRORS_LEFT, 10.0**-self.depth)

    def _settle_in(self, space: NTScaling, diagonal: Floats, y: DD) -> None:
        """X̃ and Z̃ are both this diagonal."""
        if self._on_space is not None:
            self._on_space(space)
        primal, dual = Primal.near(space, space.cone.diagonal(diagonal)), Dual.at(space, y)
        if not np.isfinite(primal.image + dual.image).all():
            raise np.linalg.LinAlgError("a point has overflowed")
        self._space, self._diagonal, self._primal, self._dual = space, diagonal, primal, dual

    @property
    def _mu(self) -> float:
        return float(self._diagonal @ self._diagonal + self._kappa) / (len(self._diagonal) + 1)

    def _towards_feasible(self) -> tuple[_Move, float]:
        """Newton's step to the central point of the same μ, with τ fixed."""
        cone, x, z = self._space.cone, self._primal.image, self._dual.image
        point, total = cone.diagonal(self._diagonal), cone.diagonal(self._diagonal + self._mu / self._diagonal)
        z = z + self._space.projector.project(total - x - z)
        move = _Move(total - z - point, z - point, 0.0, self._mu - self._kappa, 1.0)
        return move, self._step_length(move)

    def _predicted_and_corrected(self, eager: bool = False) -> tuple[_Move, float]:
        """Mehrotra's step. The three Newton equations leave one unknown, the share of the residuals."""
        cone, diagonal, kappa = self._space.cone, self._diagonal, self._kappa
        point, x, z = cone.diagonal(diagonal), self._primal.image, self._dual.image

        def in_kernel(vector: Floats) -> Floats:
            return vector - self._space.projector.project(vector)

        x_slope = x - point - in_kernel(point + z)
        z_slope = -2 * point - x_slope

        def towards(total: Floats, of_kappa: float, cut: float) -> _Move:
            cut = 1.0 if eager else cut
            x_part = in_kernel(total := total + 2 * cut * point)
            wanted = x @ (total - x_part) + z @ x_part + 2 * kappa * cut + of_kappa
            slope = x @ (z - point - z_slope) - z @ (x_slope + point) + kappa
            share, of_kappa = (1.0, 0.0) if eager else (float(wanted / slope), of_kappa)
            dx, dz, tau = x_part + share * x_slope, total - x_part + share * z_slope, share - cut
            return _Move(dx, dz, float(tau), float(of_kappa - kappa * tau), float(share))

        first = towards(-point, -kappa, 1.0)
        sigma = max(0.02, (1 - self._step_length(first)) ** 2)
        dx, dz = (change + first.tau * point for change in (first.x, first.z))
        second_order = 2 * cone.jordan_product(dx, dz) / cone.outer(np.add, diagonal)
        centre = cone.diagonal(sigma * self._mu / diagonal) - point
        move = towards(centre - second_order, sigma * self._mu - kappa - first.tau * first.kappa, 1 - sigma)
        if (length := self._step_length(move)) < _POOR_LENGTH and not eager:
            move = towards(cone.diagonal(self._mu / diagonal / 2) - point, self._mu / 2 - kappa, 1 / 2)
            length = self._step_length(move)
        return move, length

    def _step_length(self, move: _Move) -> float:
        cone, point = self._space.cone, self._space.cone.diagonal(self._diagonal)
        lengths = (step_length(cone, self._diagonal, change + move.tau * point) for change in (move.x, move.z))
        return min(*lengths, -0.9 / min(move.tau, move.kappa / self._kappa, -0.9))
