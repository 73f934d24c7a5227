"""What a run has established about the user's problem. Stages offer points here, and only what is checked is kept."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

import numpy as np

from prviewer.method.facial_reduction.lifting import Lifter
from prviewer.method.iteration_log import IterationLog
from prviewer.method.presolve.presolver import presolve
from prviewer.method.presolve.stack import Contradiction, PresolveStack
from prviewer.model import activity
from prviewer.model.activity import Activity, Gauge, during
from prviewer.model.problem import Side
from prviewer.model.quality import Quality, digits_for, in_enough_digits, measure
from prviewer.model.result import Certificate, CertificateKind, Exact, Nearby, Proof, SideDiagnosis
from prviewer.model.sensitivity import lets_past
from prviewer.model.solution import Solution
from prviewer.model.steps import DOUBLE_DOUBLE, StepKind
from prviewer.model.verdict import target_gap, true_error
from prviewer.numerics.algebraic import field_of, nearest, outward
from prviewer.numerics.dd import DD
from prviewer.numerics.decimals import DIGITS, to_decimal
from prviewer.numerics.numbers import Numbers
from prviewer.numerics.rational import Rational
from prviewer.proof.bounds import Bound, Bounds
from prviewer.proof.certificates import passes_as_ray, proved_ray
from prviewer.proof.exact_points import is_feasible
from prviewer.proof.face_search import partially_reduced, reduced_near
from prviewer.proof.prover import Feasible
from prviewer.proof.reformulations.faces import Faces

_LARGEST_ENTRY = 1e150  # of a point that is returned, so that whatever reads it can square it


class NearbyPath(NamedTuple):
    """How the nearby problem's central path was followed."""

    stack: PresolveStack
    start: Solution | None
    first_point: int
    """Of `log.measured`."""


class Evidence:
    """Points that are offered are those of `faces.core`."""

    def __init__(self, log: IterationLog) -> None:
        self.log, self.problem = log, log.problem
        self.faces = Faces(self.problem)
        self.bounds = Bounds(self.problem)
        self.interior: dict[Side, Bound] = {}
        """Points that are proved strictly feasible on their side's face."""
        self.rays: dict[Side, tuple[Certificate, ...]] = {}
        """Each after the reducing directions that lead to it."""
        self.suspected_rays: dict[Side, tuple[Certificate, ...]] = {}
        self.rays_as_meant: dict[Side, Certificate] = {}
        """Rays to within the rounding of the data. They show nothing of the data as written."""
        self.start = log.given
        """The point of the user's problem to go on from."""
        self.start_tried_on: Faces | None = None
        self.projected: Solution | None = None
        """The pair that projection and rescaling converged to on this face."""
        self.has_had_phase_one = False
        self.nearby_path: NearbyPath | None = None
        self.nearby: Nearby | None = None
        self.is_settled_as_meant = False
        """Whether `nearby` is the answer, and bounds for the data as written are too costly to seek."""
        self.exact: Exact | None = None
        self.nearby_point: Solution | None = None
        """The point that has the objective of `nearby`, if that is not the one behind its bounds."""
        self.unchecked = log.earlier if log.earlier and log.earlier.problem.has_data_of(self.problem) else None
        """The run on this problem that is continued, until its claims have been checked again."""
        self.earlier_nearby: Nearby | None = None
        self.earlier_sides: dict[Side, SideDiagnosis] = {}
        """These two passed that check. They stand unless this run finds its own."""
        self.last_pair: tuple[Lifter, Solution] | None = None
        """The latest that was offered with both its parts."""
        self.pending: Callable[[], Solution] | None = None
        """The best points of the stage in hand, to be proved if it is cut short."""
        self._remeasured: dict[Solution, tuple[Solution, Quality]] = {}

    @cached_property
    def lifter(self) -> Lifter:
        return Lifter(self.faces)

    @cached_property
    def presolved(self) -> PresolveStack | Contradiction:
        return presolve(self.faces.core)

    def restrict_to(self, faces: Faces) -> None:
        if faces.links == self.faces.links:
            return
        for side in Side:
            if faces.of(side) != self.faces.of(side):
                self.interior.pop(side, None)
        own = self.problem.side
        if faces.of(own) != self.faces.of(own) and len(self.rays.get(own.opposite, ())) > 1:
            del self.rays[own.opposite]  # on the smaller face there may be a finite optimum after all
        self.faces, self.pending, self.projected = faces, None, None
        for of_the_old_face in ("lifter", "presolved"):
            self.__dict__.pop(of_the_old_face, None)
        activity.report(Gauge.FACES, len(faces.links))

    def target_gap(self, y: Numbers) -> Fraction:
        """For an optimum near the value of this point."""
        core = self.faces.core
        return target_gap(self.problem, core.user_value(core.value_of(Side.Y, y)), self.log.settings.tolerance)

    def interior_on_face(self) -> Solution:
        return self.faces.restrict(Solution.by_side(lambda side: self.interior[side].point))

    @during(Activity.PROVING)
    def offer_ray(self, side: Side, vector: Numbers) -> bool:
        """Whether it proves that side to be infeasible."""
        if (ray := proved_ray(self.faces.core, side, vector)) is not None:
            self.rays[side] = self._chain(side, ray, proved=True)
        return ray is not None

    def suspect_ray(self, side: Side, vector: Numbers) -> bool:
        """Whether it passes the check of a ray that may be irrational. No verdict rests on it until it is believed."""
        if passes := passes_as_ray(self.faces.core, side, vector):
            self.suspected_rays[side] = self._chain(side, vector, proved=False)
        return passes

    def believe_ray(self, side: Side) -> bool:
        """Call once long arithmetic has failed to refute it. A proved point, the start included, still does."""
        if side in self.suspected_rays and side not in self.bounds.best:
            self.bounds.offer(self.faces.first(0), side, self.log.best.of(side))
        if side in self.suspected_rays and side not in self.bounds.best:
            self.rays[side] = self.suspected_rays.pop(side)
        return side in self.rays

    def _chain(self, side: Side, ray: Numbers, proved: bool) -> tuple[Certificate, ...]:
        lifted = self.faces.lift_exactly(side.opposite, ray)
        return *self.faces.certificates(side), Certificate(CertificateKind.RAY, side, lifted, proved)

    @during(Activity.SEEKING_A_FACE)
    def offer_direction(self, side: Side, direction: Numbers) -> bool:
        """Whether an exact ray or reducing direction lies near this rough one."""
        if self.offer_ray(side, direction):
            return True
        if (faces := reduced_near(self.faces, side, direction)) is not None:
            self.restrict_to(partially_reduced(faces, side))
        return faces is not None

    def offer_presolved(self, stack: PresolveStack | Contradiction, digits: int = DOUBLE_DOUBLE) -> bool:
        """What presolve has found by itself: a contradiction, or the one point that it leaves."""
        if isinstance(stack, Contradiction):
            return self.offer_ray(stack.side, stack.ray)
        self.offer(stack.lift(Solution(stack.core.c, stack.core.b)), digits)
        return True

    def offer_interior(self, side: Side, point: Numbers) -> bool:
        with self.log.proving():
            return self._proved(side, point, strict=True) is not None

    def offer_feasible(self, side: Side, point: Numbers | None) -> Feasible | None:
        with self.log.proving():
            return self._proved(side, point, strict=False)

    @during(Activity.PROVING)
    def offer_exact(self, pair: Solution) -> None:
        """An optimal pair in fractions, before any face is taken."""
        x, y = (self.offer_feasible(side, pair.of(side)) for side in Side)
        if x and y and x.exact is not None and y.exact is not None:
            self.exact = Exact(x.exact, y.exact, *self.problem.user_bracket(y.value, x.value))
        if _fits(pair) and not self.log.is_finished_already:
            point = in_enough_digits(self.problem, pair, self.log.settings.tolerance)
            quality = measure(self.problem, point)
            if self.exact is not None and self.exact.sharp and self.exact.lower_bound is not None:
                value = to_decimal(self.exact.lower_bound, digits=digits_for(self.log.settings.tolerance))
                quality = replace(quality, objective_x=value, objective_y=value)  # the point only rounds the exact one
            digits = point.digits if point.digits > DIGITS else DOUBLE_DOUBLE
            self.log.record(StepKind.EXACT_SOLVE, point, quality, digits=digits)

    @during(Activity.PROVING)
    def offer_algebraic(self, side: Side, point: Rational | None) -> bool:
        """An exact point of the user's problem over a number field, as a side with an irrational face needs."""
        if point is None or self.problem.exact is None or not is_feasible(self.problem.exact, side, point):
            return False
        value = outward(self.problem.exact_value(side, point))[side is Side.X]
        if self.bounds.is_improved_by(side, value):
            self.bounds.best[side] = Bound(value, self.faces.first(0), side, nearest(point))
            self.log.show_bound(side, self.problem.user_value(value))
        other = None if self.exact is None else self.exact.y if side is Side.X else self.exact.x
        other = other if field_of(other) is None or field_of(point) in (None, field_of(other)) else None
        self.exact = Exact.of(self.problem, *((point, other) if side is Side.X else (other, point)))
        return True

    @during(Activity.PROVING)
    def offer(self, pair: Solution, digits: int = DOUBLE_DOUBLE) -> None:
        """Prove what it can of nearly optimal points. If that gives a better point than the steps hold, record it."""
        self.pending = None
        with self.log.proving():
            given = {side: self._best_of(side, pair.of(side)) for side in Side}
            found = {side: self._feasible(side, given[side]) for side in Side}
            exact = {side: each.exact for side, each in found.items() if each and each.exact is not None}
            best = Solution.by_side((given | exact).get)
            if best.x is None or best.y is None:
                return
            self.last_pair = self.lifter, best
            is_new = self.faces.links or best.x is not pair.x or best.y is not pair.y or digits > DOUBLE_DOUBLE
            if is_new or len(self.log.steps) < 2:
                self._record(best, digits, [each.least_eigenvalue if each else None for each in found.values()])

    @during(Activity.PROVING)
    def offer_factored(self, pair: Solution) -> bool:
        """A pair of the user's problem. It is recorded if both sides are proved."""
        with self.log.proving():
            found = self.bounds.offer_factored(pair)
            for side, feasible in found.items():
                self.log.show_bound(side, self.problem.user_value(feasible.value))
            if len(found) == 2:
                quality = measure(self.problem, pair, (None, found[Side.Y].least_eigenvalue))
                self.log.record(
                    StepKind.LOW_RANK, pair, quality, digits=pair.digits if pair.digits > DIGITS else DOUBLE_DOUBLE
                )
        return len(found) == 2

    def best_point(self, proof: Proof) -> tuple[Solution, Quality]:
        """Of those that the bounds allow, the one with the least error. Its errors are true however large it is."""
        problem, best = self.problem, None
        latest_first = self.log.measured[::-1]
        for point, quality in sorted(latest_first, key=lambda each: true_error(problem, each[1], proof)):
            if best is not None and true_error(problem, quality, proof) >= true_error(problem, best[1], proof):
                break
            if (factored := point.compact(problem)) is not None:
                y = DD.zeros(problem.m) if point.y is None else point.y
                self._remeasured.setdefault(point, (Solution.of_factor(factored, y, point.digits), quality))
            elif point not in self._remeasured:
                accuracy = max(quality.worst_error, self.log.settings.tolerance)
                long = point if point.digits > DIGITS else in_enough_digits(problem, point, accuracy)
                needs_more = long.digits > point.digits and point.z is None and _fits(point)
                whole = Solution(*point.pair(problem), point.z, digits=point.digits)
                self._remeasured[point] = (long, measure(problem, long)) if needs_more else (whole, quality)
            best = min(
                best or self._remeasured[point],
                self._remeasured[point],
                key=lambda each: true_error(problem, each[1], proof),
            )
        assert best is not None
        return best

    def rounding_lets_past_rays(self, point: Solution) -> bool:
        return all(lets_past(self.problem, chain, point) for chain in self.rays.values())

    def bounding_point(self) -> Solution:
        """What the proof was given: with no reducing direction added, which can make the best point huge."""
        return self.bounds.points()

    def record_unproved(self, kind: StepKind, pair: Solution, digits: int) -> None:
        """A step of a long stage, in the digits that the tolerance asks for."""
        point = self.lifter.roughly(pair) if self.faces.links else pair
        if _fits(point):
            self.log.record(
                kind,
                in_enough_digits(self.problem, point, max(self.log.settings.tolerance, 10.0**-digits)),
                digits=digits,
            )

    def _record(self, pair: Solution, digits: int, least_eigenvalues: list[float | None]) -> None:
        tolerance = self.log.settings.tolerance
        point = self.lifter.exactly(pair, tolerance)
        if not _fits(point):
            with suppress(np.linalg.LinAlgError):
                point = self.lifter.roughly(pair)
        if _fits(point):
            point = in_enough_digits(self.problem, point, tolerance)
            kind = StepKind.FACIAL_REDUCTION if digits == DOUBLE_DOUBLE else StepKind.DEEPENING
            quality = measure(self.problem, point, (None, None) if self.faces.links else least_eigenvalues)
            self.log.record(kind, point, quality, digits=max(digits, point.digits if point.digits > DIGITS else 0))

    def _best_of(self, side: Side, point: Numbers | None) -> Numbers | None:
        """Zero is optimal for X if b is zero, and for y if C is."""
        core = self.faces.core
        data, length = (core.b, core.length) if side is Side.X else (core.c, core.m)
        return point if data.nonzero.any() or self.faces.needs_interior(side) else DD.zeros(length)

    def _feasible(self, side: Side, point: Numbers | None) -> Feasible | None:
        if point is None:
            return None
        is_open = self.faces.links and side not in self.interior
        return (self._proved(side, point, strict=True) if is_open else None) or self._proved(side, point, strict=False)

    @during(Activity.PROVING)
    def _proved(self, side: Side, point: Numbers | None, strict: bool) -> Feasible | None:
        if (feasible := self.bounds.offer(self.faces, side, point, strict)) is not None:
            self.log.show_bound(side, self.problem.user_value(feasible.value))
            self.suspected_rays.pop(side, None)
            if strict and point is not None:
                self.interior[side] = Bound(feasible.value, self.faces, side, point)
        return feasible


def _fits(point: Solution) -> bool:
    return all(part is not None and np.abs(part.hi).max(initial=0) < _LARGEST_ENTRY for part in (point.x, point.y))
