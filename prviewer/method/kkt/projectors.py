"""Projection onto the span of the scaled constraints Ã_i = G'A_iG, from one factorisation."""

from typing import Protocol

import numpy as np
from scipy.linalg import lapack, qr

from prviewer.method.cones.layout import ConeLayout
from prviewer.method.cones.product import Cone, Stacks
from prviewer.numerics.dd import DD
from prviewer.numerics.normal_equations import Solver
from prviewer.numerics.numbers import Floats
from prviewer.numerics.products import matmul

ROUNDING = 2.0**-53

_ACCURATE = 1e-7  # an error that one more pass of refinement is not worth


class Projector(Protocol):
    error: float
    """An estimate of the relative error of `project`."""
    rough_error: float

    def project(self, point: Floats) -> Floats: ...

    def project_roughly(self, point: Floats) -> Floats:
        """Cheaper, for an iteration that corrects itself."""

    def multipliers(self, point: Floats) -> DD:
        """The u with Ã*u = project(point)."""

    def least_norm(self, residual: DD) -> Floats:
        """The shortest X̃ with Ã(X̃) = residual."""


class Basis:
    """An orthonormal basis Q = Ã'T of the span, written out. For small problems."""

    def __init__(self, cone: Cone, rows: Floats) -> None:
        self._cone = cone
        self._q, r = np.linalg.qr(rows)
        self.t = triangular_inverse(r)
        self.error = self.rough_error = ROUNDING * float(np.linalg.norm(np.linalg.norm(r, axis=0)[:, None] * self.t))

    def project(self, point: Floats) -> Floats:
        return self._cone.unpack(self._q @ (self._cone.pack(point) @ self._q))

    project_roughly = project

    def multipliers(self, point: Floats) -> DD:
        return DD.of(self.t @ (self._cone.pack(point) @ self._q))

    def least_norm(self, residual: DD) -> Floats:
        return self._cone.unpack(self._q @ (residual.hi @ self.t))


class LongBasis:
    """A basis for constraints too nearly dependent for doubles.

    They are multiplied, in double-double, by the inverse of their own R, and factorised again (Rump).
    That R comes from sorted rows and pivoted columns (Powell and Reid), as the rows are steeply graded.
    """

    def __init__(self, cone: Cone, rows: DD) -> None:
        norms = np.linalg.norm(rows.hi, axis=0)
        graded = rows.hi[np.argsort(-np.abs(rows.hi / norms).max(1))] / norms
        _, r, order = qr(graded, overwrite_a=True, mode="raw", pivoting=True, check_finite=False)
        self._first = np.empty(r.shape)
        self._first[order] = triangular_inverse(r, ROUNDING**2) / norms[order, None]
        slabs = np.array_split(np.arange(len(rows)), 1 + rows.hi.size // 500_000)
        self._second = Basis(cone, np.concatenate([matmul(rows[slab], self._first).hi for slab in slabs]))
        spread = float(np.linalg.norm(norms[:, None] * self._first @ self._second.t))
        self.error = self.rough_error = self._second.error + 4 * ROUNDING**2 * spread
        self.project = self.project_roughly = self._second.project

    def multipliers(self, point: Floats) -> DD:
        return matmul(self._first, self._second.multipliers(point).hi[:, None]).reshape(-1)

    def least_norm(self, residual: DD) -> Floats:
        return self._second.least_norm(matmul(residual.reshape(1, -1), self._first).reshape(-1))


class NormalEquations:
    """Ã*(ÃÃ*)⁻¹Ã, with Ã applied as two congruences and never stored."""

    def __init__(self, problem: ConeLayout, g: Stacks, solve: Solver) -> None:
        self._problem, self._g, self._solve = problem, g, solve
        self._measure()

    def _measure(self) -> None:
        """What each pass of iterative refinement leaves of a random point, while passes are worth making."""
        rest = self._problem.noise - (first := self.project_roughly(self._problem.noise))
        errors: list[float] = []
        while not errors or errors[-1] > _ACCURATE:
            self._last_correction = self._fit(rest)
            rest -= (part := self._combine(self._last_correction))
            error = float(np.linalg.norm(part) / np.linalg.norm(first))
            if not np.isfinite(error):
                raise np.linalg.LinAlgError("the factor is singular")
            if errors and error > errors[-1] / 10:
                break
            errors.append(error)
        self._passes, self.rough_error, self.error = len(errors), errors[0], errors[-1]

    def deflate(self) -> None:
        """Solve exactly along the direction in which refinement stalled. A factor is often wrong in only a few."""
        solve, length = self._solve, np.linalg.norm(self._combine(self._last_correction))
        direction = self._last_correction / length
        image = self._apply(self._combine(direction))

        def deflated(right_side: Floats) -> Floats:
            along = direction @ right_side
            rest = solve(right_side - along * image)
            return rest + (along - image @ rest) * direction

        self._solve = deflated
        self._measure()

    def _apply(self, point: Floats) -> Floats:
        return self._problem.rounded_a @ self._problem.support.unscaled(point, self._g)

    def _fit(self, point: Floats) -> Floats:
        return self._solve(self._apply(point))

    def _combine(self, u: Floats) -> Floats:
        problem = self._problem
        return problem.cone.symmetric(problem.support.scaled(problem.rounded_adjoint @ u, self._g))

    def project_roughly(self, point: Floats) -> Floats:
        return self._combine(self._fit(point))

    def project(self, point: Floats) -> Floats:
        found = self.project_roughly(point)
        for _ in range(self._passes - 1):
            found += self.project_roughly(point - found)
        return found

    def multipliers(self, point: Floats) -> DD:
        u = self._fit(point)
        for _ in range(self._passes - 1):
            u += self._fit(point - self._combine(u))
        return DD.of(u)

    def least_norm(self, residual: DD) -> Floats:
        found = self._combine(self._solve(residual.hi))
        for _ in range(self._passes - 1):
            found += self._combine(self._solve(residual.hi - self._apply(found)))
        return found


def triangular_inverse(r: Floats, rounding: float = ROUNDING) -> Floats:
    """Of an upper triangular matrix. A pivot lost to rounding is replaced by one of the rounding's size."""
    r, floor = r.copy(), rounding * np.linalg.norm(r, axis=0) + 1e-150
    np.fill_diagonal(r, np.where(np.abs(r.diagonal()) < floor, floor, r.diagonal()))
    return lapack.dtrtri(r)[0] if len(r) else r
