"""Facial reduction, exactly: a problem restricted, link by link, by reducing directions.

A direction gives a point S of the cone whose inner product with every feasible X (or Z) is minus its gain.
With no gain, the feasible points lie in the face orthogonal to S. With a positive one there are none: it is a ray.

The user's side is restricted first. That keeps its feasible points, and so its optimum, even across a duality gap.
Restricting the other side then frees the user's a little, but a strictly feasible point of what results
becomes feasible, at the same value, once enough of each direction is added to it (Finsler's lemma).
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property

import numpy as np

from prviewer.model.blocks import BlockKind
from prviewer.model.problem import Problem, Side
from prviewer.model.reformulation import Reformulation
from prviewer.model.result import Certificate, CertificateKind
from prviewer.model.solution import Solution
from prviewer.numerics.numbers import Ints, Numbers
from prviewer.numerics.rational import Rational
from prviewer.proof.exact_cones import exposed_face
from prviewer.proof.reformulations.frames import Frame
from prviewer.proof.reformulations.real_form import RealForm
from prviewer.proof.unproved import Unproved


@dataclass(frozen=True, eq=False)
class Face:
    frame: Frame
    direction: Rational
    """In `frame.problem`: a y if X is restricted, and an X if Z is."""

    @property
    def side(self) -> Side:
        return self.frame.side

    @property
    def exposing(self) -> Numbers:
        return -self.frame.problem.a.transposed_times(self.direction) if self.side is Side.X else self.direction

    @property
    def is_polyhedral(self) -> bool:
        """Then Finsler's lemma needs no strictly feasible point."""
        return all(self.frame.problem.blocks[index].kind is BlockKind.DIAGONAL for index in self.frame.spans)


@dataclass(frozen=True, eq=False)
class Faces:
    """The user's problem, and the faces found so far. Those of the user's side come first."""

    problem: Problem
    links: tuple[Face, ...] = ()
    real: RealForm | None = None
    """What the first link starts from."""

    @property
    def core(self) -> Problem:
        return self.links[-1].frame.core if self.links else self.problem

    def of(self, side: Side) -> list[Face]:
        return [face for face in self.links if face.side is side]

    def needs_interior(self, side: Side) -> bool:
        """Whether a point of `core` bounds the user's optimum only if it is strictly feasible."""
        return side is self.problem.side and not all(face.is_polyhedral for face in self.of(side.opposite))

    def first(self, count: int) -> Faces:
        return (
            self if count >= len(self.links) else Faces(self.problem, self.links[:count], self.real if count else None)
        )

    def cut(self, side: Side, direction: Rational) -> Faces:
        """Restricted by a reducing direction of `core`. Raises `Unproved` if it is none."""
        if self.problem.exact is None:
            raise Unproved("the data are not known exactly")
        faces = self.first(len(self.of(side))) if side is self.problem.side else self
        real = self.real or RealForm(self.problem.exact)
        if side is Side.Y and real.core is self.problem.exact:
            direction = Rational.of(self.lift_x(direction, len(faces.links)))
        elif side is Side.Y:  # by way of the user's problem, so that it and its face stay Hermitian
            direction = Rational.of(replace(faces, real=real).restrict_point(Side.X, self.lift_x(direction)))
        core = faces.core if faces.links else real.core
        exposing, gain = _exposing_and_gain(core, side, direction)
        if gain or not (spans := exposed_face(core, exposing)):
            raise Unproved("it is no reducing direction")
        return Faces(self.problem, (*faces.links, Face(Frame(core, side, spans), direction)), real)

    def lift_x(self, x: Numbers, down_to: int | None = None) -> Numbers:
        """An X of `core` as the user's, or as one of the problem that so many links leave. No direction is added."""
        for face in reversed(self.links[down_to:]):
            x = face.frame.lift_x(x)
        return self.real.lift_x(x) if self.real and down_to is None else x

    def lift(self, solution: Solution, /) -> Solution:
        return Solution(None if solution.x is None else self.lift_x(solution.x), solution.y)

    def lift_exactly(self, side: Side, point: Numbers) -> Numbers:
        return self.lift_x(Rational.of(point)) if self.links and side is Side.X else point

    def restrict(self, point: Solution, /) -> Solution:
        chain: list[Reformulation[Solution] | None] = [self.real, *(face.frame for face in self.links)]
        for each in filter(None, chain):
            point = each.restrict(point)
        return point

    def restrict_point(self, side: Side, point: Numbers) -> Numbers:
        x = self.restrict(Solution(point)).x if side is Side.X else None
        return point if x is None else x

    @cached_property
    def owners(self) -> Ints:
        """For each block of `core`, the user's block that it comes from."""
        owners = np.arange(len(self.problem.blocks))
        for face in self.links:
            owners = owners[face.frame.owners]
        return owners

    def certificates(self, side: Side) -> tuple[Certificate, ...]:
        """That side's directions in the user's problem, where they are a chain of their own."""
        blocks, chain = self.problem.blocks, []
        copies = np.array([1 + (block.kind is BlockKind.HERMITIAN) for block in blocks])
        ranks = np.array([block.rank for block in blocks]) * copies
        for count, face in enumerate(self.links):
            if face.side is side:
                above, vector = Faces(self.problem, self.links[:count], self.real), face.direction
                for index, span in face.frame.spans.items():
                    ranks[above.owners[index]] -= face.frame.problem.blocks[index].rank - np.count_nonzero(span.kept)
                left = tuple((ranks // copies).tolist())
                chain.append(
                    Certificate(
                        CertificateKind.REDUCING_DIRECTION,
                        side,
                        above.lift_x(vector) if side is Side.Y else vector,
                        True,
                        left,
                    )
                )
        return tuple(chain)


def _exposing_and_gain(problem: Problem, side: Side, direction: Rational) -> tuple[Rational, Fraction]:
    """S and the gain of a direction in an exact problem. Raises `Unproved` unless it meets its equations."""
    if side is Side.X:
        exposing, gain = -problem.a.transposed_times(direction), problem.b.dot(direction)
        residual = exposing[problem.indices.free]
    else:
        exposing, gain, residual = direction, -problem.c.dot(direction), problem.a.times(direction)
    if residual.nonzero.any():
        raise Unproved("it does not meet its equations")
    return exposing, gain
