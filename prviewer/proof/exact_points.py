"""Exactly feasible rational points near given ones. `Repair` checks each, on the face where it is found."""

from collections.abc import Iterator
from contextlib import suppress
from fractions import Fraction
from functools import cached_property
from itertools import islice

import numpy as np

from prviewer.model.problem import Problem, Side
from prviewer.model.solution import Solution
from prviewer.numerics.elimination import Elimination
from prviewer.numerics.numbers import Numbers
from prviewer.numerics.rational import Rational
from prviewer.numerics.sparse import Sparse
from prviewer.proof.exact_cones import require_in_cone
from prviewer.proof.hints import inward
from prviewer.proof.hints.rational_faces import guessed_faces, roundings
from prviewer.proof.hints.room import room_of_unknowns
from prviewer.proof.reformulations.frames import Frame, symmetric_map
from prviewer.proof.reformulations.real_form import RealForm
from prviewer.proof.unproved import Unproved


class Repair:
    """Makes points like `near` meet the equations of their side: A(X) = b, or Z = 0 on free blocks."""

    def __init__(self, problem: Problem, side: Side, near: Numbers) -> None:
        """`problem` must be exact."""
        self._problem, self._side, self._near = problem, side, near
        self.least_eigenvalue = 0.0
        """Of the last point that was found feasible."""

    def feasible(self, point: Numbers, strict: bool = False) -> Rational:
        """Raises `Unproved` unless the corrected point is in the cone, or with `strict` in its interior."""
        problem, point, (equations, right_side) = self._problem, Rational.of(point), self._equations
        unknowns = point[problem.indices.upper] if self._side is Side.X else point
        residual = Rational.of(right_side - equations.times(unknowns))
        if residual.nonzero.any():
            if (correction := self._elimination.solve(residual)) is None:
                raise Unproved("it does not meet its equations")
            unknowns = unknowns + correction
        point = self._spread.times(unknowns) if self._side is Side.X else unknowns
        self.least_eigenvalue = require_in_cone(
            problem, point if self._side is Side.X else problem.slack(point), strict
        )
        return point

    @cached_property
    def _spread(self) -> Sparse:
        return symmetric_map(self._problem, self._problem.indices.upper)

    @cached_property
    def _equations(self) -> tuple[Sparse, Numbers]:
        problem, free = self._problem, np.flatnonzero(self._problem.indices.free)
        if self._side is Side.X:
            return problem.a @ self._spread, problem.b
        return problem.a.take_columns(free).transposed, problem.c[free]

    @cached_property
    def _elimination(self) -> Elimination:
        return Elimination(self._equations[0], room_of_unknowns(self._problem, self._side, self._near))


def exact_points_near(problem: Problem, side: Side, point: Numbers) -> Iterator[Rational]:
    """Feasible points of an exact problem: `point` corrected, then moved inward and corrected, then on its faces."""
    repair = Repair(problem, side, point)
    with suppress(Unproved):
        yield repair.feasible(point)
    with suppress(Unproved):
        if inward.suits(problem):
            yield repair.feasible(inward.raised(problem.plain, side, point.plain))
    yield from on_guessed_faces(problem, side, point)


def on_guessed_faces(problem: Problem, side: Side, point: Numbers, is_direction: bool = False) -> Iterator[Rational]:
    """Feasible points of an exact problem, each on a face that `point` seems to approach.

    A direction is a point of a problem whose b, or C, is zero. It is never returned as zero.
    """
    real = RealForm(problem)
    problem, point = real.core, real.restrict_x(point) if side is Side.X else point
    units = problem.units.x if side is Side.X else problem.units.z
    for spans in guessed_faces(problem, point if side is Side.X else problem.slack(point), units, is_direction):
        try:
            frame = Frame(problem, side, spans)
        except Unproved:
            continue
        near = frame.restrict_x(point) if side is Side.X else point
        repair = Repair(frame.core, side, near)
        natural = frame.core.units.x if side is Side.X else frame.core.units.y
        for rounded in roundings(near, natural, is_direction):
            with suppress(Unproved):
                found = repair.feasible(rounded)
                if found.nonzero.any() or not is_direction:
                    yield Rational.of(real.lift_x(frame.lift_x(found))) if side is Side.X else found
                    break


def sharp_pair(problem: Problem, pair: Solution) -> Solution | None:
    """Exactly feasible points with one value, if the faces that a nearly optimal pair approaches are rational."""
    if pair.x is None or pair.y is None:
        return None
    xs: dict[Fraction, Rational] = {}
    for y in on_guessed_faces(problem, Side.Y, pair.y):
        xs = xs or {problem.c.dot(x): x for x in islice(on_guessed_faces(problem, Side.X, pair.x), 2)}
        if (x := xs.get(problem.b.dot(y))) is not None:
            return Solution(x, y)
    return None
