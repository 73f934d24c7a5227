"""Centre, project and rescale, and prove, on ever smaller faces until one has an interior."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from prviewer.method.conclusion import is_answered
from prviewer.method.evidence import Evidence
from prviewer.method.interior_point.centring import Stuck
from prviewer.method.interior_point.state import State
from prviewer.method.multiprecision.central_path import is_affordable
from prviewer.method.presolve.reduction import Contradiction
from prviewer.method.presolve.stack import PresolveStack
from prviewer.method.rescaling.algorithm import project_and_rescale
from prviewer.method.stages.multiprecision import deepen_optimum
from prviewer.method.stages.phase_one import learn_from
from prviewer.model.problem import Side
from prviewer.model.solution import Solution
from prviewer.model.steps import StepKind

_ROOM = 1e-5  # of its size, which a start that is too near the boundary for its errors is given


def project_on_faces(evidence: Evidence, start: Solution | None, inside: Solution | None = None) -> None:
    """`start` is a point of the user's problem, and `inside` a strictly feasible pair of the present face."""
    while (faces := evidence.faces) and not evidence.rays:
        chain = evidence.presolved
        if isinstance(chain, Contradiction):
            evidence.offer_ray(chain.side, chain.ray)
            return
        if not chain.core.length:
            evidence.offer(chain.lift(Solution(chain.core.c, chain.core.b)))
            return
        for given in _starts(evidence, chain, start, inside):
            run = State(evidence.log, chain, evidence.lifter)
            evidence.pending = run.best_points
            stuck = project_and_rescale(run, given, partial(_learnt_from, evidence, run))
            if stuck is None:
                evidence.offer(run.best_points())
                deepen_optimum(evidence, run.best_points())
                _use_up_double_double(evidence, run)
                return
            if evidence.faces is not faces or evidence.rays or _learnt_from(evidence, run, stuck):
                break
            evidence.offer(run.feasible_points())
            if not stuck.crawled and inside is None:
                return
        else:
            return
        inside = None


def _starts(
    evidence: Evidence, chain: PresolveStack, start: Solution | None, inside: Solution | None
) -> Iterator[Solution | None]:
    """The start, as it is and then further from the boundary. It is dropped only if neither will centre."""
    if start is not None:
        yield (given := chain.restrict(evidence.faces.restrict(start).plain))
        if given.x is not None and given.y is not None:
            x, y, z = given.parts(chain.core)
            x, z = (part + _ROOM * np.abs(part.hi).max() * chain.core.indices.identity for part in (x, z))
            yield Solution(x, y, z)
        evidence.log.record_event(StepKind.COLD_START)
    yield inside and chain.restrict(inside.plain)


def _use_up_double_double(evidence: Evidence, run: State) -> None:
    """The engine left the last digits to long arithmetic. If that cannot have them, it goes on itself."""
    if (
        run.tolerance > evidence.log.settings.tolerance
        and not is_answered(evidence)
        and not is_affordable(evidence.faces.core)
    ):
        further = State(evidence.log, run.reduction, evidence.lifter)
        further.tolerance, evidence.pending = evidence.log.settings.tolerance, further.best_points
        project_and_rescale(further, run.reduction.restrict(run.best_points()))
        evidence.offer(further.best_points())


def _learnt_from(evidence: Evidence, run: State, stuck: Stuck) -> bool:
    """Where a side has no room, the other side's iterate grows along the direction that shows it."""
    for side in (evidence.problem.side, evidence.problem.side.opposite):
        vector = stuck.y if side is Side.X else run.problem.to_core(stuck.x)
        direction = run.reduction.lift_y(vector, ray=True) if side is Side.X else run.reduction.lift_x(vector, ray=True)
        if side in stuck.sides and learn_from(evidence, side, direction):
            return True
    return False
