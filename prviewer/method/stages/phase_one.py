"""The last resort for a side that will not centre: follow its feasibility problem to an interior, a ray or a face."""

from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from prviewer.method.evidence import Evidence
from prviewer.method.interior_point.self_dual_embedding import CentralPath
from prviewer.method.multiprecision.central_path import LongCentralPath, is_affordable, most_digits
from prviewer.method.presolve.presolver import presolve, presolve_exactly
from prviewer.method.presolve.reduction import Contradiction
from prviewer.model.activity import Activity, during
from prviewer.model.problem import Side
from prviewer.model.steps import DOUBLE_DOUBLE, StepKind
from prviewer.numerics.dd import DD
from prviewer.proof.face_search import reduced_near, visibly_reduced

_CONVINCING_DEPTH = 60
"""Decades. A ray that cannot be proved is believed only if no feasible point has appeared by then."""


@during(Activity.SEEKING_A_FACE)
def examine(evidence: Evidence, side: Side, in_long_arithmetic: bool) -> None:
    """Until that side is strictly feasible on its face or infeasible, or the arithmetic gives out."""
    evidence.examined = True
    while side not in evidence.interior and side not in evidence.rays:
        faces = evidence.faces
        for is_long in (False, True)[: 1 + (in_long_arithmetic and is_affordable(faces.core))]:
            with suppress(np.linalg.LinAlgError):
                if _follow(
                    evidence, side, is_long, is_last=is_long or not (in_long_arithmetic and is_affordable(faces.core))
                ):
                    break
        else:
            return


@during(Activity.SEEKING_A_FACE)
def learn_from(evidence: Evidence, side: Side, direction: DD) -> bool:
    """Whether an exact ray or reducing direction lies near a rough one."""
    if evidence.offer_ray(side, direction):
        return True
    if (faces := reduced_near(evidence.faces, side, direction)) is not None:
        evidence.restrict_to(visibly_reduced(faces, side))
    return faces is not None


def milestones(path: CentralPath, eagerly: bool = False) -> Iterator[bool]:
    """Steps along the path to its end, and says where it has come far enough for a new guess to be worth making."""
    next_depth = 3.0
    while not path.is_spent:
        yield (reached := path.depth >= next_depth)
        next_depth = 1.3 * path.depth + 2 if reached else next_depth
        path.step_eagerly() if eagerly else path.step()
    yield True


def _follow(evidence: Evidence, side: Side, is_long: bool, is_last: bool) -> bool:
    """True if something was learnt."""
    problem = evidence.faces.core.without_objective(side)
    chain = presolve_exactly(problem) if is_long else presolve(problem, keep_unused=True)
    if isinstance(chain, Contradiction):
        return chain.side is side and evidence.offer_ray(side, chain.ray)
    if not chain.core.length:
        return evidence.offer_interior(side, chain.lift_point(side, chain.core.c.zeros(0)))
    path = LongCentralPath(chain, most_digits(evidence.log.settings.tolerance)) if is_long else CentralPath.cold(chain)
    digits, refusals = DOUBLE_DOUBLE, 0
    with suppress(np.linalg.LinAlgError):
        for is_milestone in milestones(path):
            if path.digits > digits:
                evidence.log.record_event(StepKind.DEEPENING, digits := path.digits)
            if path.is_feasible(side) and (is_milestone or refusals < 2):
                if evidence.offer_interior(side, path.point(side)):
                    return True
                refusals += 1
            if is_milestone and learn_from(evidence, side, direction := path.direction(side)):
                return True
            if (
                is_milestone
                and path.depth > _CONVINCING_DEPTH
                and evidence.offer_ray(side, direction, if_only_checked=True)
            ):
                return True
    return is_last and evidence.offer_ray(side, path.direction(side), if_only_checked=True)
