"""The front door of the method. Every problem takes this one road, and a stage with nothing to do costs nothing."""

import numpy as np

from prviewer.method.conclusion import conclude, is_answered
from prviewer.method.evidence import Evidence
from prviewer.method.iteration_log import Halt, IterationLog, OnStep, ShouldStop
from prviewer.method.multiprecision.central_path import AN_ASIDE, is_affordable
from prviewer.method.stages.multiprecision import deepen
from prviewer.method.stages.nearby_problem import find_plateau, needs_plateau, needs_plateau_first
from prviewer.method.stages.partial_facial_reduction import reduce_at_a_glance, resume
from prviewer.method.stages.phase_one import examine
from prviewer.method.stages.projection import project_on_faces
from prviewer.method.stages.simplex import finish_on_a_vertex
from prviewer.method.thread_count import threads_for
from prviewer.model.footprint import require_room_to_refine
from prviewer.model.problem import Problem
from prviewer.model.result import Result, Termination
from prviewer.model.rounded_data import looks_rounded
from prviewer.model.settings import Settings
from prviewer.model.solution import Solution
from prviewer.numerics import clock
from prviewer.numerics.threads import using_threads


def refine(
    problem: Problem,
    start: Solution | Result | None = None,
    settings: Settings | None = None,
    *,
    on_step: OnStep | None = None,
    should_stop: ShouldStop | None = None,
) -> Result:
    """Refine `start`, or solve from nothing, or continue an earlier result. The outcome is never worse.

    `on_step` gets each new step. `should_stop` is asked often, and may block to pause the run.
    A limit, a stop and Ctrl+C all return the best point so far.
    """
    require_room_to_refine(problem)
    with using_threads(threads_for(problem, settings or Settings())), np.errstate(all="ignore"):
        log = IterationLog(problem, start, settings or Settings(), on_step, should_stop)
        evidence = Evidence(log)
        with clock.listening(log.poll), log.recording():
            try:
                log.begin()
                _pipeline(evidence)
            except Halt as halt:
                log.end(halt.termination)
            except KeyboardInterrupt:
                log.end(Termination.INTERRUPTED)
            except np.linalg.LinAlgError:
                log.end(Termination.NUMERICAL_ERROR)
            return conclude(evidence)


def _pipeline(evidence: Evidence) -> None:
    start = evidence.log.given
    resume(evidence)
    if not is_answered(evidence):
        finish_on_a_vertex(evidence)
    if not is_answered(evidence):
        start = reduce_at_a_glance(evidence)
        if needs_plateau_first(evidence):
            find_plateau(evidence)
            if evidence.nearby and evidence.log.settings.data == "rounded":
                evidence.is_settled_as_meant = True
                return
        project_on_faces(evidence, start)  # scale, presolve, centre, project and rescale, prove
        if _is_left_to_the_paper(evidence):
            return
        _examine_and_project(evidence, start, in_long_arithmetic=False)
    if needs_plateau(evidence):
        find_plateau(evidence)
    if _is_worth_long_arithmetic(evidence):
        _examine_and_project(evidence, start, in_long_arithmetic=True)
        deepen(evidence)


def _examine_and_project(evidence: Evidence, start: Solution | None, in_long_arithmetic: bool) -> None:
    own, before = evidence.problem.side, (evidence.faces, len(evidence.interior))
    for side in (own, own.opposite):
        if not is_answered(evidence):
            examine(evidence, side, in_long_arithmetic)
    if not is_answered(evidence) and len(evidence.interior) == 2 and before != (evidence.faces, 2):
        project_on_faces(evidence, start if evidence.faces is not before[0] else None, evidence.interior_on_face())


def _is_left_to_the_paper(evidence: Evidence) -> bool:
    """Its algorithm has run, and has ended as it would."""
    log = evidence.log
    return (
        log.settings.preset == "paper"
        and len(evidence.bounds.best) == 2
        and (log.best_quality.worst_error > log.settings.tolerance or is_answered(evidence))
    )


def _is_worth_long_arithmetic(evidence: Evidence) -> bool:
    is_an_aside = (
        evidence.log.settings.data == "rounded" and evidence.nearby is not None and looks_rounded(evidence.problem)
    )
    is_open = not is_answered(evidence) and not evidence.rays_as_meant
    return is_open and is_affordable(evidence.faces.core, AN_ASIDE if is_an_aside else 1.0)
