"""The value among points of moderate size, which is the one that the author of rounded data meant.

Where a side has no interior, a change in the last bits of the data can move the optimum far, by way of huge points.
A path that keeps its residuals in step with its gap stays away from those for as long as it can.
"""

from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np

from prviewer.method.evidence import Evidence, NearbyPath
from prviewer.method.interior_point.initial_point import cold, completed, lifted
from prviewer.method.interior_point.self_dual_embedding import CentralPath
from prviewer.method.interior_point.state import State
from prviewer.method.nearby.best_point import narrowest, sharpened
from prviewer.method.presolve.presolver import presolve
from prviewer.method.presolve.stack import Contradiction
from prviewer.method.status import Status
from prviewer.model.activity import Activity, during
from prviewer.model.problem import Side
from prviewer.model.quality import measure
from prviewer.model.result import Certificate, CertificateKind
from prviewer.model.solution import Solution
from prviewer.model.steps import StepKind
from prviewer.proof.certificates import passes_as_ray
from prviewer.proof.nearby import Jansson

_ROUNDING = 1e-15  # what computing in doubles leaves of an exact dependence
_DEFECT_OF_ROUNDING = 1e-12  # by which a ray may fail for data that were rounded to doubles
_PATIENCE = 12  # steps in which the bounds do not narrow


@during(Activity.FOLLOWING_THE_PATH)
def solve(evidence: Evidence) -> Status:
    """Follow the path of the whole problem, from the start and if need be from nothing. Sets `evidence.nearby`."""
    log = evidence.log
    stack = presolve(evidence.problem, _ROUNDING if evidence.problem.looks_rounded else 0.0)
    if isinstance(stack, Contradiction):
        return Status.STALLED
    if not stack.core.length:
        log.record(StepKind.CENTRING, stack.lift(Solution(stack.core.c, stack.core.b)))
    else:
        path = NearbyPath(stack, log.given, len(log.measured))
        if not _follow(evidence, path) and path.start is not None:
            log.record_event(StepKind.COLD_START)
            _follow(evidence, path := path._replace(start=None))
        evidence.nearby_path = path
    with log.proving():
        evidence.nearby = None if evidence.rays_as_meant else narrowest(evidence.problem, log.measured)
    return Status.of(evidence.nearby)


def solve_instead(evidence: Evidence) -> Status:
    """Before the problem as written, whose bounds are then not sought if the settings ask for the nearby one."""
    status = solve(evidence)
    evidence.is_settled_as_meant = status is Status.CONVERGED and evidence.log.settings.data == "rounded"
    return Status.FINAL if evidence.is_settled_as_meant else status


@during(Activity.FOLLOWING_THE_PATH)
def solve_on_its_face(evidence: Evidence) -> Status:
    """For a value nearer to the one that was meant than the path comes."""
    problem, log, nearby, path = evidence.problem, evidence.log, evidence.nearby, evidence.nearby_path
    assert nearby is not None and path is not None
    _follow(evidence, path, eagerly=True)
    if best := sharpened(problem, path.stack, nearby, log.measured[path.first_point :]):
        log.record(StepKind.FACIAL_REDUCTION, best.point, best.quality)
        evidence.nearby_point = best.point
        evidence.nearby = replace(
            nearby, objective=best.quality.objective(problem.side), is_on_a_face=best.is_on_the_face
        )
    return Status.of(best)


def _follow(evidence: Evidence, along: NearbyPath, eagerly: bool = False) -> bool:
    """Whether it came near an optimum, or to a ray. It ends when neither its errors nor its bounds shrink."""
    log, problem, stack = evidence.log, evidence.problem, along.stack
    state, jansson = State(log, stack), Jansson(problem)
    least_width, least_error, idle, gap = np.inf, np.inf, 0, np.inf

    def has_ended(path: CentralPath, is_milestone: bool) -> bool:
        nonlocal least_width, least_error, idle, gap
        if is_milestone and problem.looks_rounded and _is_ray_as_meant(evidence, path):
            return True
        y = path.point(Side.Y)
        points = [
            (each, measure(problem, each)) for each in (Solution(path.inner_x(), y), Solution(path.point(Side.X), y))
        ]
        point, quality = min(points, key=lambda each: each[1].worst_error)
        log.record(StepKind.PATH_FOLLOWING, point, quality)
        width, error = jansson.estimated_width(point, quality), quality.worst_error
        is_closing = eagerly and path.gap < 0.9 * gap and error < 1e3 * least_error
        gains, gap = width < 0.9 * least_width or error < 0.9 * least_error or is_closing, float(path.gap)
        idle = 0 if gains else idle + (eagerly or least_width < np.inf)
        least_width, least_error = min(least_width, width), min(least_error, error)
        return idle > _PATIENCE or error < log.settings.tolerance / 10

    with suppress(np.linalg.LinAlgError):  # a start that cannot be factorised is dropped
        start = cold(state.problem, roominess=1e4 if eagerly else 1)
        if along.start is not None:
            start = lifted(state.problem, completed(state.unscaled, stack.restrict(along.start.plain)), 1e-17)
        CentralPath(stack, state.unscaled, start, partial(state.note_rescaling, "newton")).follow(has_ended, eagerly)
    return least_width < np.inf or bool(evidence.rays_as_meant)


def _is_ray_as_meant(evidence: Evidence, path: CentralPath) -> bool:
    """Rounding can break a ray on the boundary of the cone, and leave only huge feasible points."""
    for side in Side:
        if side not in evidence.rays and passes_as_ray(
            evidence.problem, side, ray := path.direction(side), _DEFECT_OF_ROUNDING
        ):
            evidence.rays_as_meant[side] = Certificate(CertificateKind.RAY, side, ray, False)
    return bool(evidence.rays_as_meant)
