"""Takes a direction that reduces to within the rounding of the data as exact, and solves the problem on its face.

Where the optimum is not attained, the path only comes within the root of the rounding of the value that was meant.
On the face the problem is well posed, and its value moves no more than the data do.
"""

from dataclasses import replace
from functools import cached_property

import numpy as np

from prviewer.method.facial_reduction.lifting import Lifter
from prviewer.method.interior_point.self_dual_embedding import CentralPath
from prviewer.method.presolve.presolver import presolve
from prviewer.method.presolve.stack import PresolveStack
from prviewer.model.problem import Problem, Side
from prviewer.model.quality import measure
from prviewer.model.solution import Solution
from prviewer.model.spectra import min_eigenvalue
from prviewer.numerics.dd import DD
from prviewer.numerics.numbers import Numbers
from prviewer.numerics.rational import Rational, normalised
from prviewer.numerics.sparse import Sparse, largest_by
from prviewer.proof.hints.rational_faces import roughly_exposed
from prviewer.proof.reformulations.faces import Face, Faces
from prviewer.proof.reformulations.frames import Frame
from prviewer.proof.reformulations.real_form import RealForm

_NOISE = 1e-10
"""On a face, what is this small beside its row is taken for the rounding of the data."""

_TILT = 1e-6
"""A face is known only to the root of the rounding, and so is the dependence of equations on it."""

_ROOM = 1e-11
"""A side has room if a feasible point is this far inside the cone, for its size."""
_FULL_DEPTH = 13
"""Decades. Further on, the rounding tilts the direction more than the path straightens it."""
_SOLVED = 1e-11
"""The worst error on a face that is right. One that is tilted leaves its equations further from being met."""
_ROUNDINGS = tuple(10.0**power for power in range(-20, -9))  # each gives a lift of another size


class _CleanFrame(Frame):
    @cached_property
    def data(self) -> Sparse:
        data, whole = super().data, self.problem.a.stacked(Sparse.from_dense(self.problem.c[None]))
        kept = np.abs(data.values.hi) > _NOISE * largest_by(whole.rows, whole.values.hi, whole.shape[0])[data.rows]
        return Sparse(data.shape, data.rows[kept], data.columns[kept], data.values[kept])


def points_on_faces(core: Problem) -> tuple[list[Solution], bool]:
    """Lifts of the optimum, all of one value, if a side has no room; and whether the problem on the face was solved.

    `core` has PSD blocks for cones.
    """
    faces = Faces(core.rational, (), RealForm(core.rational))
    for side in (core.side, core.side.opposite):
        while (face := _next_face(faces.core, side)) is not None:
            faces = replace(faces, links=(*faces.links, face))
    if not faces.links or not isinstance(stack := presolve(faces.core, _TILT), PresolveStack):
        return [], False
    optimum, lifter = _optimum(stack), Lifter(faces)
    is_solved = measure(faces.core, optimum).worst_error <= _SOLVED
    return [lifter.roughly(optimum, rounding) for rounding in _ROUNDINGS], is_solved


def _next_face(problem: Problem, side: Side) -> Face | None:
    stack = presolve(problem.without_objective(side), _TILT, keep_unused=True)
    if not isinstance(stack, PresolveStack) or not stack.core.length:
        return None

    def has_room(path: CentralPath) -> bool:
        if not path.is_feasible(side):
            return False
        inside = path.point(side) if side is Side.X else problem.slack(path.point(side))
        inside = normalised(inside.doubled(-(problem.units.x if side is Side.X else problem.units.z)))
        return min_eigenvalue(problem, inside) > _ROOM

    (path := CentralPath.cold(stack)).follow(lambda path, _: has_room(path) or path.depth >= _FULL_DEPTH)
    if has_room(path):
        return None
    direction = _without_gain(problem, side, path.direction(side))
    exposing = -problem.a.transposed_times(direction) if side is Side.X else direction
    spans = roughly_exposed(problem, exposing, problem.units.z if side is Side.X else problem.units.x)
    return Face(_CleanFrame(problem, side, spans), Rational.of(direction)) if spans else None


def _without_gain(problem: Problem, side: Side, direction: Numbers) -> Numbers:
    """So that no multiple of it changes the value."""
    data = (problem.b if side is Side.X else problem.c).plain
    return direction - data * DD.from_fractions([data.dot(direction) / (data.dot(data) or 1)])[0]


def _optimum(stack: PresolveStack) -> Solution:
    if not stack.core.length:
        return stack.lift(Solution(stack.core.c, stack.core.b))
    path = CentralPath.cold(stack)
    path.follow(lambda path, _: path.depth >= _FULL_DEPTH and path.gap <= abs(path.value) / 10**17)
    return Solution.by_side(path.point)
