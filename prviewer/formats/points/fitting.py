"""Settling what a file of arrays leaves open, by what the problem's equations say."""

from dataclasses import replace

import numpy as np

from prviewer.model.problem import Problem
from prviewer.model.solution import Solution

DECISIVE = 1e-3
"""A file's own sign is overruled only if the other leaves less than this share of its misfit."""
LACKING = "(it may lack values)"
"""Ends the status of an answer that leaves out zeros, if what it lists does not give the objective that it states."""

_LACKING_NOTE = "The values that the answer lists do not give the objective that it states. The others count as 0."
_COMPLEMENTARY = 1e-3  # the cosine between X and Z, which even a solver that stops early gets below
_FAR = 1e-2  # of an equation's terms: ten times what printing four digits can explain


def misfit(problem: Problem, point: Solution) -> float:
    """The relative residuals of the equations that the point has the parts for."""
    total = 0.0
    if point.x is not None:
        total += np.abs(problem.residual(point.x).hi).max(initial=0) / problem.b_size
    if point.y is not None and point.z is not None:
        total += np.abs((problem.slack(point.y) - point.z).hi).max(initial=0) / problem.c_size
    return float(total)


def with_consistent_y(problem: Problem, point: Solution) -> Solution:
    """Programs differ in the sign of y. It is reversed if only then Z is plainly C - A*y."""
    if point.y is None or point.z is None:
        return point
    kept, reversed_ = (misfit(problem, Solution(None, y, point.z)) for y in (point.y, -point.y))
    return replace(point, y=-point.y) if reversed_ < DECISIVE * kept else point


def doubts_about(point: Solution) -> tuple[str, ...]:
    """Sentences for a report."""
    return (_LACKING_NOTE,) if point.origin and point.origin.status.endswith(LACKING) else ()


def seems_to_solve_another_problem(problem: Problem, point: Solution) -> bool:
    """Whether X and Z are complementary, as a solver leaves them, and yet miss the equations by far.

    The misses are relative to the terms that cancel in them, so a point printed with few digits passes.
    """
    if point.z is None or point.x is None or point.y is None:
        return False
    x, y, z, a, norm = point.x.hi, point.y.hi, point.z.hi, problem.a, np.linalg.norm
    if not abs(x @ z) < _COMPLEMENTARY * norm(x) * norm(z):
        return False
    primal_terms = np.bincount(a.rows, np.abs(a.values.hi * x[a.columns]), problem.m) + np.abs(problem.b.hi)
    dual_terms = np.bincount(a.columns, np.abs(a.values.hi * y[a.rows]), problem.length) + np.abs(problem.c.hi)
    misses = ((problem.residual(point.x), primal_terms), (problem.slack(point.y) - point.z, dual_terms))
    return any(norm(miss.hi) > _FAR * norm(terms) for miss, terms in misses)
