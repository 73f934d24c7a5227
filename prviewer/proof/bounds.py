"""Bounds on the optimum, proved from a solution that is not trusted.

Any feasible y has b'y <= optimum, and any feasible X has optimum <= <C,X>. That holds on a face too.
"""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from decimal import ROUND_CEILING, ROUND_FLOOR
from fractions import Fraction
from functools import cached_property
from time import perf_counter

import numpy as np

from prviewer.model.factored import Factored
from prviewer.model.footprint import is_worth_writing_out
from prviewer.model.problem import Problem, Side
from prviewer.model.result import Proof
from prviewer.model.solution import Solution
from prviewer.model.steps import Step
from prviewer.numerics.clock import OutOfTime
from prviewer.numerics.decimals import to_decimal
from prviewer.numerics.numbers import Numbers
from prviewer.proof.hints.spare_points import spare_points
from prviewer.proof.prover import Feasible, Prover
from prviewer.proof.reformulations.faces import Faces
from prviewer.proof.unproved import Unproved


@dataclass(frozen=True, eq=False)
class Bound:
    value: Fraction
    faces: Faces
    side: Side
    given: Numbers | Factored
    """What the proof was given."""

    @cached_property
    def point(self) -> Numbers:
        """The same in the user's problem, with no direction added."""
        return self.faces.lift_exactly(self.side, self.on_face)

    @property
    def on_face(self) -> Numbers:
        return self.given.dense() if isinstance(self.given, Factored) else self.given

    @property
    def held(self) -> Numbers | Factored:
        """As `point`, but a factor stays one."""
        return self.given if isinstance(self.given, Factored) else self.point


class Bounds:
    """The best that has been proved on each side, and otherwise why nothing has."""

    def __init__(self, problem: Problem, why_not: str = "no point was found to prove one from") -> None:
        self.problem, self.seconds = problem, 0.0
        self.best: dict[Side, Bound] = {}
        self.why_not = dict.fromkeys(Side, why_not)
        self._provers: dict[Problem, Prover] = {}

    def offer(self, faces: Faces, side: Side, point: Numbers | None, strict: bool = False) -> Feasible | None:
        """`point` is one of `faces.core`. Returns None if nothing is proved."""
        began = perf_counter()
        if faces.core not in self._provers:
            self._provers[faces.core] = Prover(faces.core)
        try:
            feasible = self._provers[faces.core].feasible(side, point, strict or faces.needs_interior(side))
        except Unproved as reason:
            self.why_not[side] = str(reason)
            return None
        finally:
            self.seconds += perf_counter() - began
        if point is not None and self.is_improved_by(side, feasible.value):
            self.best[side] = Bound(feasible.value, faces, side, point)
        return feasible

    def offer_factored(self, pair: Solution) -> dict[Side, Feasible]:
        """A point of the user's problem that is to be proved with no dense matrix. Returns what is proved."""
        from prviewer.proof.factors import FactorProver

        began, found, prover = perf_counter(), dict[Side, Feasible](), None
        for side, point in ((Side.X, pair.factored), (Side.Y, pair.y)):
            try:
                if point is None:
                    raise Unproved(f"the solution has no {'X' if side is Side.X else 'y'}")
                prover = prover or FactorProver(self.problem)
                with np.errstate(all="ignore"):
                    if isinstance(point, Factored):
                        found[side] = prover.feasible_x(point)
                    else:
                        found[side] = prover.feasible_y(point, pair.digits)
            except (Unproved, np.linalg.LinAlgError) as reason:
                self.why_not[side] = str(reason)
                continue
            if self.is_improved_by(side, found[side].value):
                self.best[side] = Bound(found[side].value, Faces(self.problem), side, point)
        self.seconds += perf_counter() - began
        return found

    @property
    def is_factored(self) -> bool:
        return Side.X in self.best and isinstance(self.best[Side.X].given, Factored)

    def points(self) -> Solution:
        """Those behind the bounds."""
        x, y = (self.best.get(side) for side in Side)
        return Solution.of_factor(x.held if x else None, y.point if y else None)

    def offer_all(self, side: Side, points: Iterable[Numbers]) -> None:
        """Points of the user's problem, of ever worse value. The reason for a failure stays that of an earlier one."""
        why_not = self.why_not[side]
        for point in points:
            with suppress(ArithmeticError, ValueError):
                if not self.is_improved_by(side, self.problem.value_of(side, point)) or self.offer(
                    Faces(self.problem), side, point
                ):
                    break
        self.why_not[side] = why_not

    def is_improved_by(self, side: Side, value: Fraction) -> bool:
        return side not in self.best or (
            value < self.best[side].value if side is Side.X else value > self.best[side].value
        )

    def bears_out(self, side: Side, claimed: Proof) -> bool:
        """Whether that side is proved, and to no less than is claimed."""
        if side not in self.best:
            return False
        value = self.problem.user_value(self.best[side].value)
        if (side is Side.X) == (self.problem.sign > 0):
            return claimed.upper_bound is None or value <= Fraction(claimed.upper_bound)
        return claimed.lower_bound is None or value >= Fraction(claimed.lower_bound)

    def proof(self, digits: int) -> Proof:
        """In the user's sign, rounded outward."""
        lower, upper = self.problem.user_bracket(
            *(self.best[s].value if s in self.best else None for s in (Side.Y, Side.X))
        )
        why_not = ["" if side in self.best else self.why_not[side] for side in (Side.Y, Side.X)[:: self.problem.sign]]
        return Proof(
            None if lower is None else to_decimal(lower, ROUND_FLOOR, digits),
            None if upper is None else to_decimal(upper, ROUND_CEILING, digits),
            why_not[0],
            why_not[1],
            self.seconds,
        )

    def offer_on_any_face(self, faces: Faces, solution: Solution) -> None:
        """A solution of the user's problem: on the last face, and on ever earlier ones until it proves a bound."""
        is_compact = solution.compact(self.problem) is not None
        proved = self.offer_factored(solution) if is_compact else {}
        for side in Side:
            if side in proved or (is_compact and not is_worth_writing_out(self.problem)):
                continue
            point = Solution(solution.x) if side is Side.X else solution
            for count in range(len(faces.links), -1, -1):
                if self.offer(each := faces.first(count), side, each.restrict(point).of(side)):
                    break


def prove(problem: Problem, solution: Solution, steps: Sequence[Step] = (), faces: Faces | None = None) -> Proof:
    """The bounds that X and y prove for the problem as written, in the user's sign. Z is not used.

    Given the `steps` of a run, points that set its bounds are tried too, if they might prove more.
    """
    bounds = Bounds(problem)
    try:
        bounds.offer_on_any_face(faces or Faces(problem), solution.changed(z=None))
        for side in Side:
            bounds.offer_all(side, spare_points(problem, side, steps))
    except OutOfTime:
        bounds.why_not = dict.fromkeys(Side, "time ran out")
    return bounds.proof(solution.digits)
