"""Exact certificates: feasible points for both sides, with one value if the optimal faces are found, or a ray."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import chain

import numpy as np

from prviewer.method.facial_reduction.lifting import Lifter, lifted_over_a_field
from prviewer.method.iteration_log import Halt, IterationLog, ShouldStop
from prviewer.method.solve import refine
from prviewer.model.footprint import has_room_if_dense
from prviewer.model.model import Point
from prviewer.model.problem import Problem, Side
from prviewer.model.result import Certificate, CertificateKind, Exact, Result, Termination
from prviewer.model.settings import Settings
from prviewer.model.solution import Solution
from prviewer.numerics import clock
from prviewer.numerics.algebraic import field_of
from prviewer.numerics.numbers import Numbers
from prviewer.numerics.rational import Rational
from prviewer.numerics.threads import one_thread
from prviewer.proof.certificates import exact_chain, replayed
from prviewer.proof.exact_cones import exposed_face
from prviewer.proof.exact_points import (
    FEW_BITS,
    Repair,
    algebraic_pair,
    exact_points_near,
    is_interior,
    rounded_points,
    sharp_pair,
    short_points_near,
    suits_number_fields,
)
from prviewer.proof.face_search import partially_reduced
from prviewer.proof.reformulations.faces import Faces
from prviewer.proof.reformulations.frames import Frame
from prviewer.proof.reformulations.real_form import RealForm
from prviewer.proof.unproved import Unproved

_DEEPER = (1e-40, 1e-100, 1e-300)
"""The tolerances at which intricate optimal faces are looked for."""

_DEEPENING_SHARE, _DEEPENING_SECONDS = 10, 10.0  # it may take so many times the run's time, or so long


def certify(result: Result, *, should_stop: ShouldStop | None = None) -> Result:
    """The same run with its `exact` points, found in what is left of its time limit."""
    if result.exact is not None and result.exact.optimum(result.problem) is not None:
        return result
    limit = result.settings.time_limit_seconds
    left = None if limit is None else max(limit - result.seconds, 0.0)
    search = _Search(result.problem, left, should_stop, result.exact)

    def work() -> None:
        faces, run = faces_of(result), result
        search.offer_chain(_conflicts_ray(result))
        search.offer_chain(result.certificates)
        search.offer(faces, _pair_of(result))
        for tolerance in _DEEPER if result.termination is Termination.OPTIMAL else ():
            if search.is_optimal or (tolerance == _DEEPER[-1] and not suits_number_fields(faces.core)):
                break
            if tolerance < result.settings.tolerance:
                seconds = max(_DEEPENING_SECONDS, _DEEPENING_SHARE * result.seconds)
                settings = Settings(tolerance=tolerance, time_limit_seconds=seconds)
                run = refine(result.problem, run, settings, should_stop=search.is_over)
                if run.termination is not Termination.OPTIMAL or run.bounding_point is None:
                    break
                search.offer_if_sharp(faces, run.bounding_point)

    return replace(result, exact=search.after(work))


def _pair_of(result: Result) -> Solution:
    """A point that is certified to be interior comes before the one behind a bound."""
    inside = {each.side: each.vector for each in result.certificates if each.kind is CertificateKind.INTERIOR_POINT}
    return Solution.by_side(lambda side: inside.get(side, (result.bounding_point or result.solution).of(side)))


def _conflicts_ray(result: Result) -> list[Certificate]:
    """It rests on fewer constraints than the run's own."""
    problem, conflict = result.problem, result.conflict
    if conflict is None or conflict.ray is None:
        return []
    ray = problem.form.restrict(Point(None, conflict.ray), ray=True).of(problem.side.opposite)
    return [] if ray is None else [Certificate(CertificateKind.RAY, problem.side, ray, False)]


def faces_of(result: Result) -> Faces:
    directions = [each for each in result.certificates if each.kind is CertificateKind.REDUCING_DIRECTION]
    return replayed(Faces(result.problem), directions)[0]


def certify_point(problem: Problem, solution: Solution) -> Exact:
    """From anyone's solution, which is not refined."""
    search = _Search(problem, None, clock.stopper())
    return search.after(lambda: search.offer(partially_reduced(Faces(problem)), solution))


class _Search:
    def __init__(
        self, problem: Problem, seconds: float | None, should_stop: ShouldStop | None, known: Exact | None = None
    ) -> None:
        self._problem, self._limits = (
            problem,
            IterationLog(problem, None, Settings(time_limit_seconds=seconds), None, should_stop),
        )
        held = zip(Side, (known.x, known.y), strict=True) if known else ()
        self._points = {side: point for side, point in held if point is not None}
        self._infeasible: Side | None = None
        self._chain: tuple[Rational, ...] = ()

    @property
    def exact(self) -> Exact:
        points = Exact.of(self._problem, self._points.get(Side.X), self._points.get(Side.Y))
        return replace(points, infeasible=self._infeasible, chain=self._chain)

    @property
    def is_optimal(self) -> bool:
        return self.exact.optimum(self._problem) is not None

    def after(self, work: Callable[[], None]) -> Exact:
        """What has been found once `work` is done or cut short."""
        limits, halts = self._limits, suppress(Halt, KeyboardInterrupt, np.linalg.LinAlgError)
        is_too_large = self._problem.is_large_and_sparse and not has_room_if_dense(self._problem)
        with one_thread(), np.errstate(all="ignore"), clock.listening(limits.poll), limits.proving(), halts:
            if self._problem.exact is not None and not is_too_large:
                work()
        return self.exact

    def is_over(self) -> bool:
        with suppress(Halt):
            self._limits.poll()
        return self._limits.halt is not None

    def offer_chain(self, certificates: Sequence[Certificate]) -> None:
        """That of the user's own side is preferred."""
        for side in (self._problem.side, self._problem.side.opposite):
            if not self._chain and (found := exact_chain(self._problem, side, certificates)):
                self._infeasible, self._chain = side, found
                self._points = {each: point for each, point in self._points.items() if field_of(point) is None}

    def offer(self, faces: Faces, pair: Solution) -> None:
        """`pair` is of the user's problem. Zero is feasible for a side whose data are zero, and optimal if any is."""
        problem, own = self._problem.rational, self._problem.side
        zeros = [side for side, data in zip(Side, (problem.b, problem.c), strict=True) if not data.nonzero.any()]
        for side in () if self._infeasible is own else zeros:
            self._points[side] = Rational.zeros(problem.length if side is Side.X else problem.m)
        if self._chain:
            if self._infeasible is not own:
                self._offer_start_of_ray(faces.first(len(faces.of(own))), pair)
            return
        for side in zeros:
            self.offer_any(faces, pair, side.opposite, is_short=True)
        for side in () if self.is_optimal or self.offer_if_sharp(faces, pair) else Side:
            self.offer_any(faces, pair, side)

    def _offer_start_of_ray(self, faces: Faces, pair: Solution) -> None:
        """After reducing directions, only an interior point makes the problem unbounded."""
        problem, own = self._problem.rational, self._problem.side
        point = pair.of(own)
        for each in rounded_points(problem, own, point) if len(self._chain) > 1 and point is not None else ():
            if is_interior(problem, own, each):
                self._points[own] = each
                return
        self.offer_any(faces, pair, own, is_short=not problem.is_linear)

    def offer_any(self, faces: Faces, pair: Solution, side: Side, is_short: bool = False) -> None:
        """`is_short` is for a point whose value does not matter."""
        for each in dict.fromkeys([faces, faces.first(0)]):
            point = each.restrict(Solution(pair.x, pair.y)).of(side)
            if point is not None and side not in self._points:
                shortest = short_points_near(each.core.rational, side, point) if is_short else ()
                if any(
                    self._keep(each, side, x)
                    for x in chain(shortest, exact_points_near(each.core.rational, side, point))
                ):
                    return

    def offer_if_sharp(self, faces: Faces, pair: Solution) -> bool:
        core, near = faces.core.rational, faces.restrict(Solution(pair.x, pair.y))
        if (sharp := sharp_pair(core, near, FEW_BITS)) is not None:
            kept = [side for side in Side if (point := sharp.of(side)) is not None and self._keep(faces, side, point)]
            if len(kept) == 1 and not self.is_optimal:
                self._complement(kept[0])
        elif suits_number_fields(core):
            found = algebraic_pair(core, near)
            x, y = (lifted_over_a_field(faces, side, found.of(side)) for side in Side)
            if x is not None and y is not None and Exact.of(self._problem, x, y).optimum(self._problem) is not None:
                self._points = {Side.X: x, Side.Y: y}
        return self.is_optimal

    def _complement(self, side: Side) -> None:
        """Any feasible point of the other side that is orthogonal to this side's optimum is optimal."""
        real, point, other = RealForm(self._problem.rational), self._points[side], side.opposite
        flat = real.restrict_x(point) if side is Side.X else real.core.slack(point)
        frame = Frame(real.core, other, exposed_face(real.core, Rational.of(flat)))
        problem = replace(frame.core.without_objective(other), side=other)
        found = refine(problem, None, Settings(time_limit_seconds=_DEEPENING_SECONDS), should_stop=self.is_over)
        search = _Search(problem, None, None)
        if found.bounding_point is not None:
            search.offer_any(faces_of(found), found.bounding_point, other)
        if (match := search._points.get(other)) is not None:
            lifted = real.lift_x(frame.lift_x(match)) if other is Side.X else match
            with suppress(Unproved):
                self._keep(Faces(self._problem), other, Repair(self._problem.rational, other, lifted).feasible(lifted))

    def _keep(self, faces: Faces, side: Side, point: Numbers) -> bool:
        """Whether it is exactly feasible for the user's problem once it is lifted. The better point is kept."""
        problem, sign = self._problem.rational, 1 if side is Side.X else -1
        lifted = Lifter(faces).feasible(side, point)
        with suppress(Unproved):
            lifted = Repair(problem, side, lifted).feasible(lifted) if faces.links else Rational.of(lifted)
            held = self._points.get(side)
            if held is None or sign * (problem.exact_value(side, lifted) - problem.exact_value(side, held)) <= 0:
                self._points[side] = lifted
            return True
        return False
