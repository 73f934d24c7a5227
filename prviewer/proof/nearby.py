"""Bounds on the condition that optimal points of moderate size exist, from any pair of points (Jansson).

If Z + δe is in the cone, every feasible X of size at most R has <C,X> >= b'y - δR. If X is in the cone with the
residual r, every feasible y of size at most R has b'y <= <C,X> + R‖r‖. The doubt in the data adds to δ and r.
The size of y is its norm. That of X is its trace, <e,X>, plus the absolute values of its free variables.
"""

from collections.abc import Iterable
from decimal import ROUND_CEILING, ROUND_FLOOR
from fractions import Fraction

import numpy as np

from prviewer.model.problem import Problem, Side
from prviewer.model.quality import Quality
from prviewer.model.result import Nearby
from prviewer.model.solution import Solution
from prviewer.model.spectra import min_eigenvalue
from prviewer.numerics.dd import DD
from prviewer.numerics.decimals import to_decimal
from prviewer.numerics.numbers import Floats
from prviewer.proof.ball_cones import doubtful_block
from prviewer.proof.balls import Ball, above, dot, sum_products
from prviewer.proof.unproved import TOO_LARGE, Unproved

ROOM = 3
"""The size allowed for optimal points, over that of the given ones."""

_NEARLY_OPTIMAL = 1e-4  # the worst error above which a point's value says little of the optimum
_MOST_RAISES = 30  # of δ, fourfold each, which is far more than its estimate is ever short by
_LARGEST_SIZE = 1e100  # so that a product of three such numbers is still a double


def size_of(problem: Problem, point: Solution) -> float:
    x, y = (part.hi for part in point.pair(problem))
    return max(float(np.abs(x) @ (problem.indices.identity + problem.indices.free)), float(np.linalg.norm(y)))


def values_by_size(problem: Problem, points: Iterable[tuple[Solution, Quality]]) -> tuple[tuple[float, float], ...]:
    """For each size, to a factor of two, the value of the most accurate point, if that is nearly optimal."""
    best: dict[int, tuple[float, float, float]] = {}
    for point, quality in points:
        if quality.worst_error <= _NEARLY_OPTIMAL and 0 < (size := size_of(problem, point)) < np.inf:
            entry, key = (quality.worst_error, size, float(quality.objective(problem.side))), int(np.log2(size))
            best[key] = min(entry, best.get(key, entry))
    return tuple(sorted((size, value) for _, size, value in best.values()))


class Jansson:
    def __init__(self, problem: Problem) -> None:
        self._problem, self._doubts = problem, problem.doubts
        balls = (Ball.of_data(data, problem.short_decimals) for data in (problem.c, problem.a.values, problem.b))
        self._c, self._a, self._b = (
            Ball(ball.hi, ball.lo, above(ball.radius + doubt, ball.radius + doubt > 0))
            for ball, doubt in zip(balls, self._doubts, strict=True)
        )

    def estimated_width(self, point: Solution, quality: Quality) -> float:
        """Of the bounds that a point would give. Infinite unless it is nearly optimal."""
        if not quality.worst_error <= _NEARLY_OPTIMAL:
            return np.inf
        problem, errors = self._problem, np.abs(quality.dimacs)
        infeasibility = (errors[0] + errors[1]) * problem.b_size + (errors[2] + errors[3]) * problem.c_size
        gap, size = abs(float(quality.objective_x - quality.objective_y)), ROOM * size_of(problem, point)
        x, y = (np.abs(part.hi) for part in point.pair(problem))
        (c, a, b), rows, columns = self._doubts, problem.a.rows, problem.a.columns
        of_z = np.bincount(problem.indices.diagonals[0], c + np.bincount(columns, a * y[rows], len(x)), 1).max()
        of_x = np.linalg.norm(b + np.bincount(rows, a * x[columns], len(y)))
        return float(np.nan_to_num(gap + size * (infeasibility + of_z + of_x + 1e-30 * size), nan=np.inf))

    def nearby(self, point: Solution) -> Nearby:
        """Raises `Unproved`."""
        problem, a, indices = self._problem, self._problem.a, self._problem.indices
        x, y = (part.plain for part in point.pair(problem))
        if not (size := ROOM * size_of(problem, point) + 1e-300) < _LARGEST_SIZE:
            raise Unproved(TOO_LARGE)
        written = to_decimal(Fraction(size), ROUND_CEILING, 1)
        z = self._c - sum_products(self._a, Ball.exactly(y)[a.rows], a.columns, problem.length)
        delta = max(_finite(self._lift(z)), _finite(z.magnitude[indices.free].max(initial=0)))
        lower = dot(self._b, Ball.exactly(y)).ends()[0] - Fraction(written) * delta
        inside = Ball.exactly(x) + _doubles(self._lift(Ball.exactly(x)) * indices.identity)
        residual = (self._b - sum_products(self._a, inside[a.columns], a.rows, problem.m)).magnitude
        norm = above(np.sqrt(above(residual @ residual, False)), residual.any())
        upper = dot(self._c, inside).ends()[1] + Fraction(written) * _finite(float(norm))
        value = problem.value_of(problem.side, x if problem.side is Side.X else y)
        low, high = sorted(map(problem.user_value, (min(lower, upper, value), max(lower, upper, value))))
        objective = to_decimal(problem.user_value(value))
        return Nearby(objective, to_decimal(low, ROUND_FLOOR), to_decimal(high, ROUND_CEILING), written, Solution(x, y))

    def _lift(self, flat: Ball) -> float:
        """A δ for which all of `flat` + δe is in the cone."""
        problem, first = self._problem, self._problem.indices.diagonals[0]
        spread = np.bincount(first, np.where(problem.indices.free, 0.0, flat.radius), 1).max()
        delta = float(max(spread - min_eigenvalue(problem, flat.mid), 0.0) * 1.5)
        for _ in range(_MOST_RAISES):
            if doubtful_block(problem, flat + _doubles(delta * problem.indices.identity), False) is None:
                return delta
            delta = max(4 * delta, 1e-30 * float(np.abs(flat.hi).max()))
        raise Unproved("it is outside the cone")


def _doubles(values: Floats) -> Ball:
    return Ball.exactly(DD.of(values))


def _finite(bound: float) -> Fraction:
    if not np.isfinite(bound):
        raise Unproved(TOO_LARGE)
    return Fraction(bound)
