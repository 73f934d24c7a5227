"""Prove that an exactly feasible point lies near a given one, and bound its objective value."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property, partial
from typing import Any

import numpy as np

from prviewer.model.problem import Problem, Side
from prviewer.numerics import clock
from prviewer.numerics.dd import DD, EPSILON
from prviewer.numerics.numbers import Floats, Numbers
from prviewer.numerics.rational import Rational
from prviewer.numerics.sparse import Sparse, power_scales
from prviewer.proof import eigenbasis
from prviewer.proof.ball_cones import doubtful_block
from prviewer.proof.balls import Ball, U, dot, sum_products
from prviewer.proof.equations import Equations, enclose_solution
from prviewer.proof.exact_points import Repair, on_guessed_faces
from prviewer.proof.hints import inward
from prviewer.proof.hints.room import is_nearly_feasible, negligible_rows, room, room_of_y
from prviewer.proof.repeats import repeated_indices
from prviewer.proof.unproved import Unproved


@dataclass(frozen=True, eq=False)
class Feasible:
    """A feasible X exists whose <C,X> is at most `value`, or a feasible y whose b'y is at least that."""

    value: Fraction
    exact: Rational | None = None
    """The point itself, unless intervals only enclosed it."""
    least_eigenvalue: float | None = None
    """Of that X or Z, if the proof came by it."""


class Prover:
    """Finds feasible points of one problem, taken as written."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        with np.errstate(all="ignore"):
            self.a, self.b, self.c = (
                Ball.of_data(data, problem.short_decimals) for data in (problem.a.values, problem.b, problem.c)
            )
        self.free, self.mirror, self.diagonals = problem.indices.free, problem.indices.mirror, problem.indices.diagonals

    def feasible(self, side: Side, point: Numbers | None, strict: bool = False, ray: bool = False) -> Feasible:
        """Raises `Unproved` if none is found. With `strict` it is in the interior. With `ray` its scale is free."""
        name, length = ("X", self.problem.length) if side is Side.X else ("y", self.problem.m)
        if point is None:
            raise Unproved(f"the solution has no {name}")
        if point.shape != (length,) or not (isinstance(point, Rational) or np.isfinite([point.hi, point.lo]).all()):
            raise Unproved(f"{name} is not a vector of {length} finite numbers")
        if not self._data_are_sound:
            raise Unproved("the problem's data are not all finite and symmetric")
        kinds = [self._in_intervals(side, point.plain, strict), self._exactly(side, point, strict, ray)]
        reasons = []
        with np.errstate(all="ignore"):
            for attempts in reversed(kinds) if isinstance(point, Rational) else kinds:
                for attempt in attempts:
                    clock.poll()
                    try:
                        return attempt()
                    except (Unproved, np.linalg.LinAlgError) as reason:
                        reasons.append(reason)
        raise Unproved(f"{name} could not be proved feasible: {reasons[0]}")

    def _in_intervals(self, side: Side, point: DD, strict: bool) -> Iterator[Callable[[], Feasible]]:
        """Cheapest and nearest first. Each is a whole proof."""
        if side is Side.X:
            flat, near, inside = point.hi, partial(self._near_x, point), partial(self._inside_x, point, strict)
        else:
            z = self._slack(Ball.exactly(point))
            flat, near = np.where(np.abs(z.hi) > z.radius, z.hi, 0.0), partial(self._near_y, point, z)
            inside = partial(self._inside_y, point, z)
        rooms, zeros = room(flat, self.diagonals, self.free), negligible_rows(flat, self.diagonals, self.free)
        yield partial(near, rooms, np.zeros(len(flat), dtype=bool) if strict else next(zeros), strict)
        if inward.suits(self.problem) and (side is Side.X or not strict):
            yield inside
        if not strict:
            yield from (partial(near, rooms, zero, strict) for zero in zeros)

    def _exactly(self, side: Side, point: Numbers, strict: bool, ray: bool) -> Iterator[Callable[[], Feasible]]:
        if not is_nearly_feasible(self.problem, side, point) or (problem := self.problem.exact) is None:
            return

        def of(exact: Rational | None) -> Feasible:
            if exact is None:
                raise Unproved("it is on no face that could be recognised")
            return Feasible(problem.value_of(side, exact), exact)

        def repaired() -> Feasible:
            repair = Repair(problem, side, point)
            return replace(of(repair.feasible(point, strict)), least_eigenvalue=repair.least_eigenvalue)

        yield repaired
        if not strict:
            yield lambda: of(next(on_guessed_faces(problem, side, point, ray), None))

    def _near_x(self, x: DD, rooms: Floats, face: Any, strict: bool) -> Feasible:
        """X is zero on `face`. It need not be symmetric: its symmetric part has the same A(X) and <C,X>."""
        x, equations = x.map(lambda part: np.where(face, 0.0, part)), self._equations_on_x
        equations = equations.keeping(~face[self.problem.a.columns]) if face.any() else equations
        ball = enclose_solution(equations, x, rooms, np.ones(len(x)))
        self._require_cone("X", ball, strict)
        return Feasible(dot(self.c, ball).ends()[1])

    @cached_property
    def _equations_on_x(self) -> Equations:
        def exactly() -> Sparse | None:
            exact = self.problem.exact
            return None if exact is None else exact.a.with_column(exact.b)

        return Equations(self.problem.a.rows, self.problem.a.columns, self.a, self.b, exactly)

    def _inside_x(self, x: DD, strict: bool) -> Feasible:
        lifted = inward.lift(self.problem, x, EPSILON * np.abs(x.hi))
        ball = Ball.exactly(x if strict else inward.raised_x(x, lifted))
        residual, rooms = self._equations_on_x.residual(ball), room(lifted.spectra, self.diagonals, self.free)
        turned, change = eigenbasis.corrected(self.problem, ball, residual, lifted.bases, rooms)
        self._require_cone("X", turned, strict)
        return Feasible((dot(self.c, ball) + change).ends()[1])

    def _inside_y(self, y: DD, z: Ball) -> Feasible:
        lifted = inward.lift(self.problem, z.mid, z.radius)
        y, rooms = inward.raised_y(self.problem, y, lifted), room(z.hi, self.diagonals, self.free)
        return self._near_y(y, self._slack(Ball.exactly(y)), rooms, np.zeros(len(rooms), dtype=bool), strict=False)

    def _near_y(self, y: DD, z: Ball, rooms: Floats, face: Any, strict: bool) -> Feasible:
        """Z is zero on `face` and on free blocks: these are equations on y."""
        a, ball = self.problem.a, Ball.exactly(y)
        zero = (face & face[self.mirror]) | self.free
        stated = zero & (self.mirror >= np.arange(len(zero)))
        if self.problem.short_decimals and stated.any():  # then the same doubles stand for the same numbers
            stated &= repeated_indices(self.problem, stated)[0] == np.arange(len(zero))

        def exactly() -> Sparse | None:
            exact = self.problem.exact
            return None if exact is None else exact.a.with_row(exact.c).transposed.take_rows(np.flatnonzero(stated))

        if (self.c.nonzero & stated).any() or stated[a.columns].any():
            chosen, row_of = stated[a.columns], np.cumsum(stated) - 1
            equations = Equations(row_of[a.columns[chosen]], a.rows[chosen], self.a[chosen], self.c[stated], exactly)
            ball = enclose_solution(equations, y, room_of_y(a, rooms, zero), power_scales(a.rows, a.values.hi, len(y)))
            z = self._slack(ball).map(lambda part: np.where(zero, 0.0, part))
        self._require_cone("C - A*y", z, strict)
        return Feasible(dot(self.b, ball).ends()[0])

    def _slack(self, y: Ball) -> Ball:
        a = self.problem.a
        return self.c - sum_products(self.a, y[a.rows], a.columns, self.problem.length)

    def _require_cone(self, name: str, flat: Ball, strict: bool) -> None:
        if (index := doubtful_block(self.problem, flat, strict)) is not None:
            raise Unproved(f"block {index + 1} of {name} is outside the cone, or too near its boundary to tell")

    @cached_property
    def _data_are_sound(self) -> bool:
        """What `Problem` promises, and the proofs rely on."""
        a, b, c = self.problem.a, self.problem.b, self.problem.c
        keys, mirrored = (a.rows * a.shape[1] + columns for columns in (a.columns, self.mirror[a.columns]))
        order = np.argsort(mirrored)
        pairs = [(keys, mirrored[order]), *((part, part[order]) for part in (a.values.hi, a.values.lo))]
        pairs += [(part, part[self.mirror]) for part in (c.hi, c.lo)]
        data = DD.concatenate([a.values.plain, b.plain, c.plain])
        numbers = np.isfinite(data.hi) & (np.abs(data.lo) <= 2 * U * np.abs(data.hi))
        return bool(numbers.all() and (keys[1:] > keys[:-1]).all() and all(np.array_equal(*pair) for pair in pairs))
