"""A quadratic program's exact optimum: once it is known which limits are tight, its conditions are linear."""

from prviewer.method.evidence import Evidence
from prviewer.method.interior_point.self_dual_embedding import CentralPath
from prviewer.method.linear.iterative_refinement import solved
from prviewer.method.linear.quadratic import Quadratic
from prviewer.method.presolve.presolver import presolve
from prviewer.method.presolve.stack import Contradiction
from prviewer.method.status import Status
from prviewer.model.activity import Activity, during
from prviewer.model.problem import Side
from prviewer.model.quality import Quality, measure
from prviewer.model.solution import Solution
from prviewer.model.steps import StepKind
from prviewer.numerics.numbers import Bools

_NEARLY_OPTIMAL = 1e-4  # the worst error of a point whose tight limits are worth a try
_SMALL_SLACKS = (1e-7, 1e-4)


@during(Activity.PIVOTING)
def solve_by_active_set(evidence: Evidence) -> Status:
    """The tight limits are guessed from the start, and then from the central path, which needs no interior."""
    evidence.restrict_to(evidence.faces.first(0))  # exact points need none of an earlier run's faces
    log, problem, tried = evidence.log, evidence.problem, set[bytes]()
    quadratic = Quadratic.of(problem)
    assert quadratic is not None
    linear, (m, length) = quadratic.linear, quadratic.linear.a.shape

    def is_optimal(tight: Bools) -> bool:
        if tight.tobytes() in tried:
            return False
        tried.add(tight.tobytes())
        values = solved(quadratic.conditions(tight)).values
        pair = quadratic.lift(Solution(values[m : m + length], values[:m]))
        if is_sharp := len({problem.value_of(*each) for each in zip(Side, pair.pair(problem), strict=True)}) == 1:
            evidence.offer_exact(pair)
        return is_sharp

    def shows_optimum(point: Solution, quality: Quality) -> bool:
        x, y = quadratic.restrict(point).pair(linear)
        return quality.worst_error <= _NEARLY_OPTIMAL and is_optimal(linear.slack(y.plain).hi < x.hi)

    def has_arrived(path: CentralPath, is_milestone: bool) -> bool:
        point = Solution(path.inner_x(), path.point(Side.Y))
        log.record(StepKind.PATH_FOLLOWING, point, quality := measure(problem, point))
        return is_milestone and shows_optimum(point, quality)

    if (start := log.given) is not None:
        slack = linear.slack(quadratic.restrict(start).pair(linear)[1].plain).hi
        guesses = [slack < size * (1 + abs(linear.c.hi)) for size in _SMALL_SLACKS if start.x is None]
        if any(map(is_optimal, guesses)) or shows_optimum(*log.measured[0]):
            return Status.CONVERGED
    if isinstance(stack := presolve(problem), Contradiction) or not stack.core.length:
        return Status.STALLED
    if start is not None:
        log.record_event(StepKind.COLD_START)
    return Status.of(CentralPath.cold(stack).follow(has_arrived))
