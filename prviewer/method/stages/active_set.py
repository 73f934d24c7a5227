"""A quadratic program's exact optimum: once it is known which limits are tight, its conditions are linear."""

import numpy as np

from prviewer.method.evidence import Evidence
from prviewer.method.interior_point.self_dual_embedding import CentralPath
from prviewer.method.linear.optimality_conditions import conditions
from prviewer.method.linear.simplex import solved
from prviewer.method.presolve.presolver import presolve
from prviewer.method.presolve.stack import Contradiction
from prviewer.method.status import Status
from prviewer.model.activity import Activity, during
from prviewer.model.limits import LOWER
from prviewer.model.model import Point
from prviewer.model.problem import Problem, Side
from prviewer.model.quality import Quality, measure
from prviewer.model.solution import Solution
from prviewer.model.steps import StepKind
from prviewer.numerics.numbers import Bools, Floats

_NEARLY_OPTIMAL = 1e-4  # the worst error of a point whose tight limits are worth a try
_SMALL_SLACKS = (1e-7, 1e-4)


@during(Activity.PIVOTING)
def solve_by_active_set(evidence: Evidence) -> Status:
    """The tight limits are guessed from the start, and then from the central path, which needs no interior."""
    evidence.restrict_to(evidence.faces.first(0))  # exact points need none of an earlier run's faces
    log, problem, tried = evidence.log, evidence.problem, set[bytes]()
    model, (ends, scalars) = problem.model.exact, np.nonzero(problem.model.exact.intervals.present)

    def is_optimal(tight: Bools) -> bool:
        if tight.tobytes() in tried:
            return False
        tried.add(tight.tobytes())
        found = solved(conditions(model, tight)).values
        multipliers = found[model.width : model.width + len(ends)] * np.where(ends == LOWER, model.sense, -model.sense)
        duals = multipliers.summed(scalars, model.width + model.height)[model.width :]
        pair = problem.form.restrict(Point(found[: model.width], duals))
        if is_sharp := len({problem.value_of(*each) for each in zip(Side, pair.pair(problem), strict=True)}) == 1:
            evidence.offer_exact(pair)
        return is_sharp

    def shows_optimum(point: Solution, quality: Quality) -> bool:
        return quality.worst_error <= _NEARLY_OPTIMAL and is_optimal(np.less(*_slacks_and_multipliers(problem, point)))

    def has_arrived(path: CentralPath, is_milestone: bool) -> bool:
        point = Solution(path.inner_x(), path.point(Side.Y))
        log.record(StepKind.PATH_FOLLOWING, point, quality := measure(problem, point))
        return is_milestone and shows_optimum(point, quality)

    if (start := log.given) is not None:
        slacks, sizes = _slacks_and_multipliers(problem, start)[0], 1 + np.abs(model.intervals.rounded())
        guesses = [slacks < share * sizes for share in _SMALL_SLACKS if start.x is None]
        if any(map(is_optimal, guesses)) or shows_optimum(*log.measured[0]):
            return Status.CONVERGED
    if isinstance(stack := presolve(problem), Contradiction) or not stack.core.length:
        return Status.STALLED
    if start is not None:
        log.record_event(StepKind.COLD_START)
    return Status.of(CentralPath.cold(stack).follow(has_arrived))


def _slacks_and_multipliers(problem: Problem, point: Solution) -> tuple[Floats, Floats]:
    """At both ends of each of the model's intervals."""
    model, (values, duals, _) = problem.model, problem.form.lift(Solution(*point.plain.pair(problem)))
    assert values is not None and duals is not None
    scalars, pressures = (
        np.append(values.hi, model.rows(values, ray=True).hi),
        np.append(model.reduced_costs(values, duals).hi, duals.hi),
    )
    facing = np.array([[1], [-1]])
    return facing * (scalars - model.exact.intervals.rounded()), facing * model.sense * pressures
