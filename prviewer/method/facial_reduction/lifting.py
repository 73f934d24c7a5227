"""The way back from a face. The side that was restricted lifts as it is, and the other is completed."""

import math
from collections.abc import Callable
from fractions import Fraction

from prviewer.method.facial_reduction.completion import Completion
from prviewer.model.problem import Side
from prviewer.model.solution import Solution
from prviewer.numerics.numbers import Numbers
from prviewer.numerics.rational import Rational
from prviewer.proof.exact_points import is_feasible
from prviewer.proof.reformulations.faces import Faces

_MULTIPLES = (0, 1, 10, 1000, 10**6, 10**12)
DOUBLE_DOUBLE, DOUBLE = 2.0**-105, 2.0**-54
"""The relative errors with which a point may be held."""


class Lifter:
    """Takes points of `faces.core` to the user's problem."""

    def __init__(self, faces: Faces) -> None:
        self.faces = faces
        self._completions = [Completion(face) for face in faces.links]

    def roughly(self, point: Solution, rounding: float = DOUBLE_DOUBLE) -> Solution:
        """Quickly, in double-double, and as near to the cone as a point with that rounding can come."""
        return self._both(
            point, lambda completion, vector: completion.roughly(vector, rounding), lambda part: part.plain
        )

    def exactly(self, point: Solution, tolerance: float) -> Solution:
        """Strictly feasible parts become feasible, however large that makes them."""
        return self._both(point, self._exact_step(tolerance), Rational.of)

    def for_doubles(self, point: Solution) -> Solution:
        def completed(completion: Completion, vector: Numbers) -> Numbers:
            return completion.roughly(completion.tidied(Rational.of(vector), 120).plain, DOUBLE)

        return self._both(point, completed, lambda part: part.plain)

    def feasible(self, side: Side, point: Numbers) -> Numbers:
        """With nothing rounded, so that an exactly feasible point stays so."""
        return self._lifted(
            side, Rational.of(point), lambda each, vector: each.exactly(Rational.of(vector), Fraction(0))
        )

    def _exact_step(self, tolerance: float) -> Callable[[Completion, Numbers], Numbers]:
        allowance, bits = Fraction(tolerance) / 1000, 200 - 3 * math.floor(math.log2(tolerance))
        return lambda completion, vector: completion.exactly(completion.tidied(Rational.of(vector), bits), allowance)

    def _both(
        self, point: Solution, step: Callable[[Completion, Numbers], Numbers], held: Callable[[Numbers], Numbers]
    ) -> Solution:
        if not self._completions:
            return point
        x, y = (None if (part := point.of(side)) is None else self._lifted(side, held(part), step) for side in Side)
        return Solution(x, y)

    def _lifted(self, side: Side, vector: Numbers, step: Callable[[Completion, Numbers], Numbers]) -> Numbers:
        for face, completion in zip(self.faces.links[::-1], self._completions[::-1], strict=True):
            vector = face.frame.lift_x(vector) if side is Side.X else vector
            vector = vector if face.side is side else step(completion, vector)
        return self.faces.real.lift_x(vector) if self.faces.real and side is Side.X else vector


def lifted_over_a_field(faces: Faces, side: Side, point: Numbers | None) -> Rational | None:
    """None unless it is feasible for the user's problem, once multiples of the other side's directions are added."""
    if point is None:
        return None
    for face in reversed(faces.links):
        point = face.frame.lift_x(point) if side is Side.X else point
        above = face.frame.problem
        if face.side is not side:
            candidates = (point + face.direction * multiple for multiple in _MULTIPLES)
            point = next((each for each in candidates if is_feasible(above, side, each)), point)
    point = faces.real.lift_x(point) if faces.real and side is Side.X else point
    return Rational.of(point) if is_feasible(faces.problem.rational, side, point) else None
