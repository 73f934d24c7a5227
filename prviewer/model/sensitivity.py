"""What a change of the data within their rounding can do, to first order. Rounding explains that much and no more."""

import math
from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from prviewer.model.problem import Problem, Side
from prviewer.model.quality import Quality
from prviewer.model.result import Certificate
from prviewer.model.solution import Solution
from prviewer.numerics.dd import DD
from prviewer.numerics.numbers import Floats
from prviewer.numerics.rational import normalised

MANY_ROUNDINGS = 100
"""Data that were computed are off by several units in their last place, and their effects add up."""
ROOT_OF_ROUNDING = 1e-7
"""The error that may be left where one side has no interior, the other no optimum, and the data are doubles."""


def change_of_value(problem: Problem, *points: Solution) -> float:
    """In the value that any X and any y among these give together."""
    (c, a, b), (x, y) = problem.doubts, _largest(problem, *points)
    return float(c @ x + b @ y + a @ (y[problem.a.rows] * x[problem.a.columns]))


def change_of_errors(problem: Problem, point: Solution, side: Side) -> float:
    """In that side's DIMACS errors."""
    (c, a, b), (x, y), rows, columns = problem.doubts, _largest(problem, point), problem.a.rows, problem.a.columns
    if side is Side.X:
        return float(np.linalg.norm(b + np.bincount(rows, a * x[columns], len(b)))) / problem.b_size
    return float(np.linalg.norm(c + np.bincount(columns, a * y[rows], len(c)))) / problem.c_size


def infeasibility(quality: Quality, side: Side) -> float:
    return max(quality.dimacs[:2] if side is Side.X else quality.dimacs[2:4])


def error_of_rounding(problem: Problem, point: Solution) -> float:
    """The worst DIMACS error that is no sign against a point."""
    of_gap = change_of_value(problem, point) / (1 + 2 * abs(float(problem.value_of(Side.Y, point.pair(problem)[1]))))
    return MANY_ROUNDINGS * max(of_gap, *(change_of_errors(problem, point, side) for side in Side))


def of_natural_size(problem: Problem) -> Solution:
    """With every entry as large as the data suggest. It stands for points that a change of the data may let in."""
    return Solution(DD.of(np.ldexp(1.0, problem.units.x)), DD.of(np.ldexp(1.0, problem.units.y)))


def lets_past(problem: Problem, chain: Sequence[Certificate], point: Solution) -> bool:
    """Whether rounding could let this point past a ray, or past the reducing directions before it."""
    *directions, ray = chain
    gain = abs(problem.value_of(ray.side.opposite, normalised(ray.vector)))
    is_upset = any(exposure(problem, each, point) > 0 for each in directions)
    return is_upset or not gain > MANY_ROUNDINGS * exposure(problem, ray, point)


def exposure(problem: Problem, certificate: Certificate, point: Solution) -> float:
    """The change in what a ray or a reducing direction, of size 1, says of this point."""
    vector, is_of_x = normalised(certificate.vector), certificate.side is Side.X
    alone, own = (Solution(y=vector), Solution(point.x)) if is_of_x else (Solution(vector), Solution(y=point.y))
    return change_of_value(problem, alone, own) - change_of_value(problem, own)


def surviving_digits(problem: Problem, value: Fraction, *points: Solution) -> int | None:
    """Of a value that these points give. None if the rounding does not move it, or if it is zero."""
    if not value or not problem.looks_rounded or not 0 < (change := change_of_value(problem, *points)) < math.inf:
        return None
    return max(math.floor(math.log10(abs(float(value)) + 1e-300) - math.log10(change)), 0)


def _largest(problem: Problem, *points: Solution) -> tuple[Floats, Floats]:
    xs, ys = zip(*(point.pair(problem) for point in points), strict=True)
    return np.abs([x.hi for x in xs]).max(0), np.abs([y.hi for y in ys]).max(0)
