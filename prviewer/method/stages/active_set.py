"""A quadratic program's exact optimum: once it is known which limits are tight, its conditions are linear."""

from collections.abc import Iterator

from prviewer.method.evidence import Evidence
from prviewer.method.interior_point.self_dual_embedding import CentralPath
from prviewer.method.linear.iterative_refinement import solved
from prviewer.method.linear.program import Bools
from prviewer.method.linear.quadratic import Quadratic
from prviewer.method.presolve.presolver import presolve
from prviewer.method.presolve.reduction import Contradiction
from prviewer.method.stages.phase_one import milestones
from prviewer.model.activity import Activity, during
from prviewer.model.problem import Side
from prviewer.model.quality import Quality, measure
from prviewer.model.solution import Solution
from prviewer.model.steps import StepKind

_NEARLY_OPTIMAL = 1e-4  # the worst error of a point whose tight limits are worth a try
_SMALL_SLACKS = (1e-7, 1e-4)


@during(Activity.PIVOTING)
def finish_quadratic(evidence: Evidence, quadratic: Quadratic) -> None:
    problem, tried = evidence.problem, set[bytes]()
    m, length = quadratic.linear.a.shape
    for tight in _guesses(evidence, quadratic):
        if tight.tobytes() not in tried:
            tried.add(tight.tobytes())
            values = solved(quadratic.conditions(tight)).values
            pair = quadratic.lift(Solution(values[m : m + length], values[:m]))
            if len({problem.value_of(*each) for each in zip(Side, pair.pair(problem), strict=True)}) == 1:
                return evidence.offer_exact(pair)
    return None


def _guesses(evidence: Evidence, quadratic: Quadratic) -> Iterator[Bools]:
    """A limit seems tight if its slack is less than its dual or, in a start that has no duals, if it is small."""
    linear, start = quadratic.linear, evidence.log.given
    if start is not None and start.x is None and start.y is not None:
        slack = linear.slack(quadratic.restrict(start).pair(linear)[1].plain).hi
        yield from (slack < size * (1 + abs(linear.c.hi)) for size in _SMALL_SLACKS)
    for point, quality in _ever_nearer(evidence):
        if quality.worst_error <= _NEARLY_OPTIMAL:
            x, y = quadratic.restrict(point).pair(linear)
            yield linear.slack(y.plain).hi < x.hi


def _ever_nearer(evidence: Evidence) -> Iterator[tuple[Solution, Quality]]:
    """The start, and then points along the central path, which needs no interior."""
    log, problem = evidence.log, evidence.problem
    if log.given is not None:
        yield log.measured[0]
    if isinstance(chain := presolve(problem), Contradiction) or not chain.core.length:
        return
    if log.given is not None:
        log.record_event(StepKind.COLD_START)
    for is_milestone in milestones(path := CentralPath.cold(chain)):
        point = Solution(path.inner_x(), path.point(Side.Y))
        log.record(StepKind.PATH_FOLLOWING, point, quality := measure(problem, point))
        if is_milestone:
            yield point, quality
