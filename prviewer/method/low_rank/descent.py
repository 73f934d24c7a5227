"""Burer and Monteiro's augmented Lagrangian, by damped Newton steps that follow the curve of the constraints.

The rank rises by Z's negative eigenvectors, and falls as columns die. All is in doubles.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np

from prviewer.method.low_rank.alignment import aligned
from prviewer.method.low_rank.newton import Newton, Tangent, Work, factorising_cost
from prviewer.numerics.numbers import Floats
from prviewer.numerics.sparse_spectrum import lowest
from prviewer.numerics.superlu import Ordering

_FIRST_RANKS = 6, 20  # between these, the root of the largest clique's order is a fair guess
_FIRST_PENALTY, _MOST_PENALTY = 1.0, 1e8
_ACCURACY = 1e-12
_MOST_TURNS = 3
_NEAR = 1e-8  # a gradient at which Z's null space shows
_STEPS_A_ROUND, _PATIENCE = 15, 10
_DEAD = 1e-7, 1e-3  # a column's share of the largest; between these, the error decides
_LENGTHS = 1, 1 / 2, 1 / 4, 1 / 16, 1 / 64
_CORRECTIONS = 8


class Descent:
    def __init__(self, work: Work, v: Floats | None, y: Floats | None) -> None:
        self.work, self.quadratic = work, work.quadratic
        self.y = np.zeros(self.quadratic.m) if y is None else y
        if v is None:
            rank = int(np.clip(1.2 * np.sqrt(work.fill.max()), *_FIRST_RANKS))
            self.v = np.random.default_rng(0).standard_normal((self.quadratic.order, rank)) / rank**0.5
            self.error, self.penalty = 1.0, _FIRST_PENALTY
        else:
            self.v = v
            self.error = float(np.clip(self._size(self.quadratic.residual(v)), 1e-8, 1))
            self.penalty = min(1 / self.error, _MOST_PENALTY / 100)
        self.shift, self.radius, self.least = self.error, np.inf, 0.0
        self._orderings = [Ordering() for _ in self.quadratic.pattern.components]
        self._compress()

    def rounds(self) -> Iterator[None]:
        """Until V and y are as accurate as doubles allow, or stop improving."""
        best, idle, turns = np.inf, 0, 0
        while idle < _PATIENCE:
            gradient = self._minimise(max(self.error / 100, _ACCURACY / 2))
            self._compress()
            infeasibility, z = self._size(self.quadratic.residual(self.v)), self.quadratic.slack(self.y)
            directions = self._negative_directions(z, max(3 * gradient, _ACCURACY))
            self.error = max(gradient, infeasibility, -self.least)
            yield
            if gradient < _NEAR and turns < _MOST_TURNS and (turned := aligned(self.quadratic, self.v, z)) is not None:
                self.v, turns = turned, turns + 1
                continue
            if max(gradient, infeasibility) < _ACCURACY and not directions.shape[1]:
                return
            best, idle = (self.error, 0) if self.error < best / 2 else (best, idle + (3 if best < _NEAR else 1))
            self.work.is_stuck |= idle > 0
            if directions.shape[1]:
                self._raise_rank(z, directions)
            self.radius = np.inf if directions.shape[1] else self.radius
            if infeasibility > self.error / 100:
                self.penalty = min(10 * self.penalty, _MOST_PENALTY)

    def _size(self, vector: Floats) -> float:
        return float(np.linalg.norm(vector)) / max(float(np.linalg.norm(self.v)), 1.0)

    def _minimise(self, goal: float) -> float:
        """The augmented Lagrangian, and then moves y. Returns the size of the gradient that is left."""
        quadratic, z = self.quadratic, self.quadratic.slack(self.y)
        for steps in range(_STEPS_A_ROUND + 1):
            tangent, h = Tangent(self.work, self.v, self.penalty), quadratic.residual(self.v)
            gradient = np.concatenate([(z @ self.v).ravel(), -h / tangent.slope])
            w = tangent.multipliers(gradient)
            gradient -= tangent.spread(w)
            size = self._size(gradient[: self.v.size])
            is_done = steps and size < goal and self._size(gradient) < max(goal, 1e-14 / tangent.slope)
            if (
                is_done
                or steps == _STEPS_A_ROUND
                or not self._step(tangent, z, quadratic.slack(self.y + w), gradient, h)
            ):
                break
        self.y = self.y + w
        return size

    def _step(self, tangent: Tangent, z: Any, curved: Any, gradient: Floats, h: Floats) -> bool:
        """Whether any step descends."""
        shift, scalars = self.shift, self.quadratic.pattern.diagonal[self.quadratic.pattern.scalars]
        curved.data[scalars] = np.abs(curved.data[scalars])  # so that no one scalar calls for a shift of all
        while shift < 1e12 and gradient.any():
            newton = Newton(tangent, curved, shift)
            step = newton.solve(gradient, 0 * h, 0.1, self.radius)
            gain, change = -float(gradient @ step), step[: self.v.size].reshape(self.v.shape)
            for length in _LENGTHS if gain > 0 and (newton.is_convex or not newton.is_direct) else ():
                moved, foretold = self.v + length * change, h + length * (tangent.jacobian @ change.ravel())
                if newton.is_direct or (self.work.is_stuck and not tangent.is_orthogonal):
                    moved, foretold = self._corrected(newton, moved, foretold, length * gain)
                moved = self._retracted(moved, foretold, length * gain)
                if (found := self._gain(z, self.v, moved, h) + self._noise) > length * gain / 10:
                    size = length * float(np.linalg.norm(step))
                    self.radius = max(self.radius, 2 * size) if length == 1 and found > gain / 3 else size
                    factor = 2 if length < 1 or not newton.is_convex else 1 / 5 if found > gain / 3 else 1
                    self.v, self.shift = moved, max(shift * factor, 10 * _ACCURACY)
                    return True
            shift = max(4 * shift, float(np.linalg.norm(gradient)) / self.radius / 10)
        return False

    @property
    def _noise(self) -> float:
        return 1e-30 * self.penalty * float(np.vdot(self.v, self.v))

    def _gain(self, z: Any, v: Floats, moved: Floats, h: Floats) -> float:
        after = self.quadratic.residual(moved)
        return float(np.vdot(v - moved, z @ (v + moved)) + self.penalty * (h - after) @ (h + after)) / 2

    def _corrected(self, newton: Newton, v: Floats, h: Floats, gain: float) -> tuple[Floats, Floats]:
        """Second-order corrections. Unlike the shortest moves, they go where the objective hardly changes."""
        miss = self.quadratic.residual(v) - h
        for _ in range(_CORRECTIONS if newton.is_direct else 2):
            if miss @ miss < max(gain / 100, self._noise):
                break
            step = newton.solve(np.zeros(v.size + len(h)), miss, 0.1, self.radius)
            moved, foretold = v + step[: v.size].reshape(v.shape), h - newton.tangent.slope * step[v.size :]
            left = self.quadratic.residual(moved) - foretold
            if not left @ left < miss @ miss / 2:
                break
            v, h, miss = moved, foretold, left
        return v, h

    def _retracted(self, v: Floats, h: Floats, gain: float) -> Floats:
        """Gauss-Newton steps to where the residual is as the linear model foretold."""
        before = np.inf
        for _ in range(_CORRECTIONS):
            miss = self.quadratic.residual(v) - h
            if not max(gain / 100, self._noise) < (loss := self.penalty * float(miss @ miss)) < before:
                break
            tangent, before = Tangent(self.work, v, self.penalty), loss
            w = tangent.solve_gram(miss)
            v, h = v - (tangent.jacobian.T @ w).reshape(v.shape), h + w / self.penalty
        return v

    def _compress(self) -> None:
        """Each component gets orthogonal columns, and no more of them than its rank."""
        pattern, v = self.quadratic.pattern, np.zeros(self.v.shape)
        v[pattern.scalars, 0] = np.linalg.norm(self.v[pattern.scalars], axis=1)
        for rows in pattern.components:
            _, weights, turn = np.linalg.svd(self.v[rows], full_matrices=False)
            alive = turn[weights > np.clip(self.error, *_DEAD) * weights[0]]
            v[rows, : len(alive)] = self.v[rows] @ alive.T
        self.v = v[:, : max(int(v.any(0).sum()), 1)].copy()

    def _negative_directions(self, z: Any, noise: float) -> Floats:
        """Those that the errors of V do not explain. Also notes the least eigenvalue."""
        pattern, count = self.quadratic.pattern, 2 + self.v.shape[1] // 2
        directions, scalars = np.zeros((pattern.order, count)), z.diagonal()[pattern.scalars]
        shift, self.least = max(noise, -self.least / 10), scalars.min(initial=np.inf)
        directions[pattern.scalars, 0] = np.sqrt(
            -scalars * (scalars < -noise) * (self.v[pattern.scalars, 0] ** 2 < -scalars)
        )
        self.work.spend(3 * factorising_cost(self.work.fill))
        for rows, ordering in zip(pattern.components, self._orderings, strict=True):
            own, v = z[rows][:, rows], self.v[rows]
            span = v[:, v.any(0)] / np.linalg.norm(v[:, v.any(0)], axis=0)
            explained = max(noise, -3 * np.linalg.eigvalsh(span.T @ (own @ span)).min(initial=0))
            values, vectors = lowest(own, count, max(shift, explained), ordering)
            directions[rows, : len(values)] = vectors * np.sqrt(-values * (values < -explained))
            self.least = min(self.least, values[0])
        return directions[:, directions.any(0)]

    def _raise_rank(self, z: Any, directions: Floats) -> None:
        v, h = np.hstack([self.v, 0 * directions]), self.quadratic.residual(self.v)
        change = np.hstack([0 * self.v, directions / np.abs(directions).max()]) * max(np.abs(v).max(), 1.0)
        for _ in range(20):
            change /= 2
            gain = -float(np.vdot(change, z @ change)) / 2
            if self._gain(z, v, moved := self._retracted(v + change, h, gain), h) > gain / 3:
                self.v, self.shift = moved, max(self.shift, -self.least)
                self._compress()
                break
