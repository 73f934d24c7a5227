"""Exactly feasible points near given ones. `Repair` checks each, on the face where it is found."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from fractions import Fraction
from functools import cached_property
from itertools import islice

import numpy as np

from prviewer.model.blocks import BlockKind
from prviewer.model.problem import Problem, Side
from prviewer.model.solution import Solution
from prviewer.numerics.algebraic import Field, field_of, nearest
from prviewer.numerics.elimination import Elimination, FieldElimination
from prviewer.numerics.numbers import Numbers
from prviewer.numerics.rational import Rational
from prviewer.numerics.sparse import Sparse
from prviewer.proof.exact_cones import require_in_cone
from prviewer.proof.hints import inward
from prviewer.proof.hints.rational_faces import algebraic_faces, guessed_faces, roundings
from prviewer.proof.hints.room import room_of_unknowns
from prviewer.proof.reformulations.frames import Frame, symmetric_map
from prviewer.proof.reformulations.real_form import RealForm
from prviewer.proof.subspaces import Span
from prviewer.proof.unproved import Unproved

_BITS, FEW_BITS = (0, 8, 40), (0, 2, 4, 6, 8, 12, 16, 40)
"""A point that has room is rounded to so many bits first. The finer ladder keeps certificates short."""

_NEAR_BITS = 200
_MOST_ALGEBRAIC_ENTRIES = 20_000  # each operation in a number field takes microseconds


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
    def _elimination(self) -> Elimination | FieldElimination:
        (matrix, right_side), room = self._equations, room_of_unknowns(self._problem, self._side, self._near)
        field = field_of(Rational.of(matrix.values), Rational.of(right_side))
        return Elimination(matrix, room) if field is None else FieldElimination(matrix, room, field)


def exact_points_near(problem: Problem, side: Side, point: Numbers) -> Iterator[Rational]:
    """Feasible points of an exact problem: `point` corrected, then moved inward and corrected, then on its faces."""
    repair = Repair(problem, side, point)
    with suppress(Unproved):
        yield repair.feasible(point)
    with suppress(Unproved):
        if inward.suits(problem):
            yield repair.feasible(inward.raised(problem.plain, side, point.plain))
    yield from on_guessed_faces(problem, side, point)


def rounded_points(problem: Problem, side: Side, point: Numbers) -> Iterator[Rational]:
    """Those of its ever finer roundings that are feasible once they are corrected."""
    return _FacesNear(problem, side, point, False).points_on({}, FEW_BITS)


def short_points_near(problem: Problem, side: Side, point: Numbers) -> Iterator[Rational]:
    """Feasible points with few digits, whatever their value. Those inside the cone are first."""
    yield from islice(rounded_points(problem, side, point), 1)
    yield from on_guessed_faces(problem, side, point, ladder=FEW_BITS)


def is_feasible(problem: Problem, side: Side, point: Numbers) -> bool:
    """As it stands. It may be over a number field."""
    point = Rational.of(point)
    residual = problem.residual(point) if side is Side.X else problem.slack(point)[problem.indices.free]
    with suppress(Unproved):
        require_in_cone(problem, point if side is Side.X else problem.slack(point))
        return not residual.nonzero.any()
    return False


def is_interior(problem: Problem, side: Side, point: Rational) -> bool:
    """Whether a feasible point is inside each cone that is more than signs, as Slater's condition asks."""
    flat = point if side is Side.X else problem.slack(point)
    scalars = np.repeat([block.kind is BlockKind.DIAGONAL for block in problem.blocks], np.diff(problem.starts))
    with suppress(Unproved):
        require_in_cone(problem, flat + scalars, strict=True)
        return True
    return False


def on_guessed_faces(
    problem: Problem, side: Side, point: Numbers, is_direction: bool = False, ladder: Sequence[int] | None = None
) -> Iterator[Rational]:
    """Feasible points of an exact problem, each on a face that `point` seems to approach.

    A direction is a point of a problem whose b, or C, is zero. It is never returned as zero.
    """
    faces = _FacesNear(problem, side, point, is_direction)
    for spans in guessed_faces(*faces.seen):
        yield from islice(faces.points_on(spans, ladder or _BITS[not is_direction :]), 1)


def algebraic_points(
    problem: Problem, side: Side, point: Numbers, field: Field | None = None, is_direction: bool = False
) -> Iterator[Rational]:
    """The same for a long point, over a number field that holds the given one. The shortest are first."""
    if suits_number_fields(problem):
        faces = _FacesNear(problem, side, point, is_direction)
        with suppress(np.linalg.LinAlgError):
            for spans in algebraic_faces(*faces.seen, field):
                yield from faces.points_on(spans, FEW_BITS)


def suits_number_fields(problem: Problem) -> bool:
    return not problem.is_linear and problem.length <= _MOST_ALGEBRAIC_ENTRIES and problem.exact is not None


class _FacesNear:
    def __init__(self, problem: Problem, side: Side, point: Numbers, is_direction: bool) -> None:
        self._real, self._side, self._is_direction = RealForm(problem), side, is_direction
        core, self._point = self._real.core, self._real.restrict_x(point) if side is Side.X else point
        flat, units = (self._point, core.units.x) if side is Side.X else (core.slack(point), core.units.z)
        self.seen = core, flat, units, is_direction
        """What a face is guessed from."""

    def points_on(self, spans: dict[int, Span], ladder: Sequence[int]) -> Iterator[Rational]:
        is_x = self._side is Side.X
        try:
            frame = Frame(self._real.core, self._side, spans)
        except Unproved:
            return
        near = frame.restrict_x(self._point) if is_x else self._point
        near = nearest(near, _NEAR_BITS) if isinstance(near, Rational) and field_of(near) else near
        repair, units = Repair(frame.core, self._side, near), frame.core.units
        for rounded in roundings(near, units.x if is_x else units.y, ladder, self._is_direction):
            with suppress(Unproved):
                found = repair.feasible(rounded)
                if found.nonzero.any() or not self._is_direction:
                    yield Rational.of(self._real.lift_x(frame.lift_x(found))) if is_x else found


def sharp_pair(problem: Problem, pair: Solution, ladder: Sequence[int] | None = None) -> Solution | None:
    """Exactly feasible points with one value, if the faces that a nearly optimal pair approaches are rational."""
    if pair.x is None or pair.y is None:
        return None
    xs: dict[Fraction, Rational] = {}
    for y in on_guessed_faces(problem, Side.Y, pair.y, ladder=ladder):
        xs = xs or {problem.c.dot(x): x for x in islice(on_guessed_faces(problem, Side.X, pair.x, ladder=ladder), 2)}
        if (x := xs.get(problem.b.dot(y))) is not None:
            return Solution(x, y)
    return None


def algebraic_pair(problem: Problem, pair: Solution) -> Solution:
    """Feasible points over one number field, where they are found. Zero is taken if a side's data are zero."""

    def near(side: Side, field: Field | None) -> Rational | None:
        if not (problem.b if side is Side.X else problem.c).nonzero.any():
            return Rational.zeros(problem.length if side is Side.X else problem.m)
        point = pair.of(side)
        return None if point is None else next(algebraic_points(problem, side, point, field), None)

    x = near(Side.X, None)
    y = near(Side.Y, field := field_of(x))
    return Solution(x if field is None or field_of(y) in (None, field) else near(Side.X, field_of(y)), y)
