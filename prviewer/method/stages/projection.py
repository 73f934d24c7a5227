"""Presolve, centre, project and rescale, and prove, on the present face."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from prviewer.method.conclusion import is_answered
from prviewer.method.evidence import Evidence
from prviewer.method.interior_point.centring import Stuck
from prviewer.method.interior_point.state import State
from prviewer.method.presolve.stack import Contradiction, PresolveStack
from prviewer.method.rescaling.algorithm import project_and_rescale
from prviewer.method.status import Status
from prviewer.model.problem import Side
from prviewer.model.solution import Solution
from prviewer.model.steps import StepKind

_ROOM = 1e-5  # of its size, which a start that is too near the boundary for its errors is given


def project(evidence: Evidence, tolerance: float) -> Status:
    status, log = _from_each_start(evidence, tolerance), evidence.log
    is_as_published = log.settings.preset == "paper" and not evidence.has_had_phase_one
    if is_as_published and status is not Status.NEW_FACE and len(evidence.bounds.best) == 2:
        has_ended = log.best_quality.worst_error > log.settings.tolerance or is_answered(evidence)
        return Status.FINAL if has_ended else status
    return status


def project_further(evidence: Evidence) -> Status:
    """From the pair that `project` ended with, as far towards the tolerance as double-double goes."""
    stack, pair = evidence.presolved, evidence.projected
    assert isinstance(stack, PresolveStack) and pair is not None
    state = _state(evidence, stack, evidence.log.settings.tolerance)
    stuck = project_and_rescale(state, stack.restrict(pair))
    evidence.offer(state.best_points())
    return Status.of(stuck is None)


def _from_each_start(evidence: Evidence, tolerance: float) -> Status:
    faces, stack, evidence.projected = evidence.faces, evidence.presolved, None
    if isinstance(stack, Contradiction) or not stack.core.length:
        return Status.of(evidence.offer_presolved(stack))
    inside = evidence.interior_on_face() if len(evidence.interior) == 2 else None
    for start in _starts(evidence, stack, inside):
        state = _state(evidence, stack, tolerance)
        if (stuck := project_and_rescale(state, start, partial(_shows_a_face, evidence, state))) is None:
            evidence.projected = state.best_points()
            evidence.offer(evidence.projected)
            return Status.CONVERGED
        if evidence.faces is not faces or evidence.rays or _shows_a_face(evidence, state, stuck):
            return Status.CONVERGED if evidence.rays else Status.NEW_FACE
        evidence.offer(state.feasible_points())
        if not stuck.crawled and inside is None:
            break
    return Status.STALLED


def _state(evidence: Evidence, stack: PresolveStack, tolerance: float) -> State:
    state = State(evidence.log, stack, evidence.lifter, tolerance)
    evidence.pending = state.best_points
    return state


def _starts(evidence: Evidence, stack: PresolveStack, inside: Solution | None) -> Iterator[Solution | None]:
    """The start, as it is and then further from the boundary. It is dropped only if neither will centre."""
    if evidence.start is not None and evidence.start_tried_on is not evidence.faces:
        evidence.start_tried_on = evidence.faces
        yield (given := stack.restrict(evidence.faces.restrict(evidence.start).plain))
        if given.x is not None and given.y is not None:
            x, y, z = given.parts(stack.core)
            x, z = (part + _ROOM * np.abs(part.hi).max() * stack.core.indices.identity for part in (x, z))
            yield Solution(x, y, z)
        evidence.log.record_event(StepKind.COLD_START)
    yield inside and stack.restrict(inside.plain)


def _shows_a_face(evidence: Evidence, state: State, stuck: Stuck) -> bool:
    """Or a ray. Where a side has no room, the other side's iterate grows along the direction that shows it."""
    for side in (evidence.problem.side, evidence.problem.side.opposite):
        vector = stuck.y if side is Side.X else state.problem.to_core(stuck.x)
        if side in stuck.sides and evidence.offer_direction(side, state.reduction.lift_direction(side, vector)):
            return True
    return False
