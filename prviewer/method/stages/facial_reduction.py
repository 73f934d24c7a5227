"""The stages that look for a ray, a face or an interior point.

Partial facial reduction takes what the data show. Phase I follows a side's own feasibility problem.
"""

import math
from contextlib import suppress

import numpy as np

from prviewer.method.conclusion import is_answered
from prviewer.method.evidence import Evidence
from prviewer.method.interior_point.self_dual_embedding import CentralPath
from prviewer.method.multiprecision.central_path import LongCentralPath, is_affordable, most_digits
from prviewer.method.presolve.presolver import presolve, presolve_exactly
from prviewer.method.presolve.stack import Contradiction
from prviewer.method.status import Status, TooLarge
from prviewer.model.activity import Activity, during
from prviewer.model.problem import Problem, Side
from prviewer.model.steps import DOUBLE_DOUBLE, StepKind
from prviewer.numerics.rational import Rational
from prviewer.proof.face_search import partially_reduced

_LEAST_DEPTH = 60
"""Decades. A ray that cannot be proved must pass its check this far along, with no feasible point in sight."""


@during(Activity.SEEKING_A_FACE)
def reduce_partially(evidence: Evidence) -> Status:
    if evidence.log.earlier is None and (start := evidence.start) is not None:
        # Solvers hand over a claim of infeasibility as a start with one side only.
        given = {side: part for side in Side if (part := start.of(side)) is not None and part.nonzero.any()}
        if len(given) == 1 and any(evidence.offer_ray(side.opposite, part) for side, part in given.items()):
            evidence.start = None
            return Status.CONVERGED
    evidence.restrict_to(partially_reduced(evidence.faces))
    return Status.CONVERGED


def phase_one(evidence: Evidence) -> Status:
    return _on_both_sides(evidence, may_go_long=False)


def long_phase_one(evidence: Evidence) -> Status:
    return _on_both_sides(evidence, may_go_long=True)


def _on_both_sides(evidence: Evidence, may_go_long: bool) -> Status:
    own, before = evidence.problem.side, (evidence.faces, len(evidence.interior))
    for side in (own, own.opposite):
        if not is_answered(evidence):
            phase_one_on(evidence, side, may_go_long)
    is_new = len(evidence.interior) == 2 and before != (evidence.faces, 2)
    return Status.NEW_FACE if is_new else Status.of(evidence.rays)


@during(Activity.SEEKING_A_FACE)
def phase_one_on(evidence: Evidence, side: Side, may_go_long: bool) -> None:
    """Until that side is strictly feasible on its face or infeasible, or the arithmetic gives out."""
    evidence.has_had_phase_one = True
    while side not in evidence.interior and side not in evidence.rays:
        precisions = (False, True) if may_go_long and is_affordable(evidence.faces.core) else (False,)
        if not any(_follow(evidence, side, is_long) for is_long in precisions):
            return


def _follow(evidence: Evidence, side: Side, is_long: bool) -> bool:
    """True if something was learnt. One side's failure leaves the other side, or more digits, to be tried."""
    problem, digits = evidence.faces.core.without_objective(side), DOUBLE_DOUBLE
    refusals, suspected_at = 0, 0.0

    def learns(path: CentralPath, is_milestone: bool) -> bool:
        nonlocal digits, refusals, suspected_at
        if path.digits > digits:
            evidence.log.record_event(StepKind.DEEPENING, digits := path.digits)
        if path.is_feasible(side) and (is_milestone or refusals < 2):
            if evidence.offer_interior(side, path.point(side)):
                return True
            refusals += 1
        if is_milestone and evidence.offer_direction(side, direction := path.direction(side)):
            return True
        if is_milestone and evidence.suspect_ray(side, direction):
            suspected_at = path.depth
        return suspected_at > _LEAST_DEPTH and suspected_at > _convincing_depth(problem) and evidence.believe_ray(side)

    with suppress(np.linalg.LinAlgError, TooLarge):
        stack = presolve_exactly(problem) if is_long else presolve(problem, keep_unused=True)
        if isinstance(stack, Contradiction):
            return stack.side is side and evidence.offer_ray(side, stack.ray)
        if not stack.core.length:
            return evidence.offer_interior(side, stack.lift_point(side, stack.core.c.zeros(0)))
        most = most_digits(evidence.log.settings.tolerance)
        path = LongCentralPath(stack, most) if is_long else CentralPath.cold(stack)
        return path.follow(learns) or (suspected_at > _LEAST_DEPTH and evidence.believe_ray(side))
    return False


def _convincing_depth(problem: Problem) -> float:
    """Data of d digits can hide a margin of 10^-2d, and so feasible points of the size 10^4d."""
    exact = problem.rational
    data = Rational.concatenate([exact.cost.values, exact.a.values, exact.b]).exact
    return _LEAST_DEPTH + 4 * math.log10(2) * max((value.height_bits() for value in data), default=0)
