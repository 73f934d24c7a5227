"""For each side of a problem: is there a strictly feasible point, and how much room is there about it?"""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

import numpy as np

from prviewer.method import messages
from prviewer.method.conclusion import conclude, is_answered
from prviewer.method.conflicts.explanation import explained, find_conflict
from prviewer.method.diagnosis.auxiliary import Auxiliary
from prviewer.method.evidence import Evidence
from prviewer.method.feasibility import interior_point, side_diagnosis
from prviewer.method.interior_point.state import State
from prviewer.method.iteration_log import Halt, IterationLog, OnStep, ShouldStop
from prviewer.method.multiprecision.central_path import is_affordable
from prviewer.method.presolve.presolver import presolve
from prviewer.method.presolve.stack import Contradiction, PresolveStack
from prviewer.method.rescaling.algorithm import project_and_rescale
from prviewer.method.stages.facial_reduction import phase_one_on
from prviewer.method.stages.multiprecision import follow_the_path
from prviewer.method.status import TooLarge
from prviewer.method.thread_count import threads_for
from prviewer.model.conflict import Conflict
from prviewer.model.footprint import require_room_to_refine
from prviewer.model.model import Point
from prviewer.model.problem import Problem, Side
from prviewer.model.result import Diagnosis, Result, SideDiagnosis, SideStatus, Termination
from prviewer.model.settings import Settings
from prviewer.model.solution import Solution
from prviewer.numerics import clock
from prviewer.numerics.decimals import DIGITS
from prviewer.numerics.threads import using_threads
from prviewer.proof.face_search import partially_reduced

OnRun = Callable[[Side, Problem], object]

NO_MARGIN = 1e-14
"""A side with less room than this has no interior to working precision."""

_FEW = 20  # constraints, with which both sides are measured in no time
_SETTLED = 0.999  # the ratio of the bounds on a margin that is known to three digits
_NOTHING = 1e-25  # a margin that double-double cannot tell from zero
_EFFORT = 1e-2  # the share of a run's long arithmetic that a margin is worth
_TOLERANCES = (1e-8, 1e-16, 1e-26)  # each is tried only if the one before leaves the margin open


def diagnose(
    problem: Problem,
    settings: Settings | None = None,
    *,
    on_run: OnRun | None = None,
    on_step: OnStep | None = None,
    should_stop: ShouldStop | None = None,
) -> Diagnosis:
    """Find whether each side is strictly feasible, infeasible or without interior, with certificates.

    An infeasible problem gets its `conflict`; others get `never_strict`, `dependent` and `runaway`.

    `on_run(side, auxiliary_problem)` is called before each auxiliary run, whose steps then go to
    `on_step`. The limits in `settings` count all runs together; its tolerance and preset are not
    used. A limit, a stop or Ctrl+C leaves undecided what has not been decided by then.
    """
    if problem.is_large_and_sparse:
        require_room_to_refine(problem, dense=True)
    with using_threads(threads_for(problem, settings or Settings())), np.errstate(all="ignore"):
        limits = IterationLog(
            problem, None, replace(settings or Settings(), tolerance=1e-16, preset="default"), None, should_stop
        )
        with clock.listening(limits.poll):
            conflict = find_conflict(limits) if problem.is_linear and problem.model.is_polyhedral else None
            if not (conflict and problem.m > _FEW and (sides := _settled_by(conflict, limits))):
                sides = [_Examiner(limits, side, on_run, on_step).diagnosis() for side in Side]
            return explained(Diagnosis(*sides, conflict=conflict), limits)


def _settled_by(conflict: Conflict, limits: IterationLog) -> list[SideDiagnosis] | None:
    """A linear program's conflict has its ray, and the room of the dual would take far longer to measure."""
    problem, own = limits.problem, limits.problem.side
    with clock.listening(None):
        evidence = Evidence(IterationLog(problem, None, limits.settings))
        ray = problem.form.restrict(Point(None, conflict.ray), ray=True).of(own.opposite)
        if ray is None or not evidence.offer_ray(own, ray):
            return None
        passed_over = SideDiagnosis(SideStatus.UNDECIDED, 0.0, "It was not examined, as your problem is infeasible.")
        return [side_diagnosis(evidence, own, evidence.rays[own]) if side is own else passed_over for side in Side]


class _Examiner:
    """`limits` lends its clock and its counts."""

    def __init__(self, limits: IterationLog, side: Side, on_run: OnRun | None, on_step: OnStep | None) -> None:
        self._limits, self._side, self._on_run, self._on_step = limits, side, on_run, on_step
        problem = replace(limits.problem.without_objective(side), side=side)
        with clock.listening(None):
            self._evidence = Evidence(IterationLog(problem, None, limits.settings))
        self._name = messages.subject(limits.problem, side)
        self._least, self._most = 0.0, 1.0
        self._run: Result | None = None

    def diagnosis(self) -> SideDiagnosis:
        evidence, side = self._evidence, self._side
        try:
            self._limits.poll()
            with suppress(np.linalg.LinAlgError):
                self._measure_margin()
            if side not in evidence.interior and side not in evidence.rays:
                evidence.restrict_to(partially_reduced(evidence.faces, side))
                phase_one_on(evidence, side, may_go_long=True)
        except Halt as halt:
            self._limits.end(halt.termination)
        except KeyboardInterrupt:
            self._limits.end(Termination.INTERRUPTED)
        evidence.log.halt = self._limits.halt
        with clock.listening(None):
            return replace(
                self._with_margin(
                    side_diagnosis(
                        evidence, side, evidence.rays.get(side) or evidence.faces.certificates(side), self._name
                    )
                ),
                run=self._run,
            )

    def _with_margin(self, found: SideDiagnosis) -> SideDiagnosis:
        side, is_thin = self._side, self._most <= NO_MARGIN
        if found.status is SideStatus.STRICTLY_FEASIBLE:
            inside = (interior_point(self._evidence, side),)
            if is_thin:
                return SideDiagnosis(SideStatus.NO_INTERIOR, self._most, messages.thin(self._name, self._most), inside)
            return replace(
                found,
                margin=self._least,
                message=messages.strictly_feasible(self._name, self._least),
                certificates=inside,
            )
        if found.status is SideStatus.UNDECIDED and is_thin:
            return SideDiagnosis(SideStatus.NO_INTERIOR, self._most, messages.seems_thin(self._name, self._most))
        return found

    def _measure_margin(self) -> None:
        evidence, side, limits = self._evidence, self._side, self._limits
        stack = presolve(evidence.problem, keep_unused=True, psd_only=True)
        if isinstance(stack, Contradiction):
            return
        auxiliary = Auxiliary(stack.core, side, evidence.problem.name)
        if self._on_run is not None:
            self._on_run(side, auxiliary.problem)
        counts = {"max_probes": limits.probes, "max_rescalings": limits.rescalings}
        left = {
            name: max(most - used, 0)
            for name, used in counts.items()
            if (most := getattr(limits.settings, name)) is not None
        }
        log = IterationLog(auxiliary.problem, auxiliary.start, replace(limits.settings, **left), self._on_step)  # type: ignore[arg-type]
        inner = Evidence(log)
        with log.recording():
            try:
                log.begin()
                pair = self._solve(auxiliary, inner)
            finally:
                limits.probes += log.probes
                limits.rescalings += log.rescalings
                with limits.proving():
                    self._run = conclude(inner) if log.steps else None
        if self._least > 0:
            evidence.offer_interior(side, stack.lift_point(side, auxiliary.interior_point(pair)))
        else:
            evidence.offer_direction(side, stack.lift_direction(side, auxiliary.direction(pair)))

    def _solve(self, auxiliary: Auxiliary, inner: Evidence) -> Solution:
        log, stack, pair = inner.log, presolve(auxiliary.problem), auxiliary.start
        for tolerance in _TOLERANCES if isinstance(stack, PresolveStack) else ():
            assert isinstance(stack, PresolveStack)
            log.settings, run = replace(log.settings, tolerance=tolerance), State(log, stack)
            inner.pending = run.best_points
            project_and_rescale(run, stack.restrict(pair))
            inner.offer(pair := run.best_points())
            if tolerance == _TOLERANCES[-1] and is_affordable(auxiliary.problem, _EFFORT) and not is_answered(inner):
                with suppress(np.linalg.LinAlgError, TooLarge):
                    follow_the_path(inner)
            proof = inner.bounds.proof(DIGITS)
            self._least, self._most = auxiliary.margins(proof.lower_bound, proof.upper_bound)
            if self._least > _SETTLED * self._most or (not self._least and self._most <= _NOTHING):
                break
        return pair
