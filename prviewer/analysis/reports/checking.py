"""What the terminal's check and the window's have in common."""

from dataclasses import replace

from prviewer.analysis.reports.plain import check_report
from prviewer.formats.points.fitting import doubts_about
from prviewer.method.solve import refine
from prviewer.model.problem import Problem, Side
from prviewer.model.result import Exact, Termination
from prviewer.model.settings import Settings
from prviewer.model.solution import Solution
from prviewer.numerics import clock
from prviewer.session.audit import Audit

_FOUND_DUALS = (
    "The solution has no duals, so optimal ones were found for it. "
    "The duality gap is then how far its own value is from the optimum."
)
_LETTERS = {Side.X: "(P)", Side.Y: "(D)"}
_SECONDS = 60.0  # a check is expected to be quick; without duals it still gives one bound


def completed(problem: Problem, point: Solution) -> tuple[Problem, Solution]:
    """With duals, and a note on them, if an LP solver's answer has none."""
    if doubts := doubts_about(point):
        problem = replace(problem, notes=(*problem.notes, *doubts))
    if point.factored or (point.x is not None and point.y is not None):
        return problem, point
    from prviewer.analysis.reports.checking import with_optimal_duals

    if (whole := with_optimal_duals(problem, point)) is None:
        return problem, point
    return replace(problem, notes=(*problem.notes, _FOUND_DUALS)), whole


def audit_report(problem: Problem, found: Audit, exact: Exact | None = None, complaint: str = "") -> str:
    lines = [
        f"Proved: side {_LETTERS[each.side]} has this {each.kind.replace('_', ' ')}." for each in found.certificates
    ]
    lines += [f"The session is not confirmed: {claim}." for claim in found.failed_claims]
    lines += filter(None, [found.remark, complaint])
    lines += [f"Note: {note}" for note in problem.notes]
    return "\n\n".join(filter(None, [check_report(problem, found.quality, found.proof, exact), "\n".join(lines)]))


def with_optimal_duals(problem: Problem, point: Solution) -> Solution | None:
    """The point's own side stays as it is. None unless it is a point of a named program, and duals are found."""
    own = problem.side
    lacks_duals = point.of(own) is not None and point.of(own.opposite) is None
    if not (lacks_duals and problem.has_names and problem.model.is_polyhedral):
        return None
    result = refine(problem, point, Settings(time_limit_seconds=_SECONDS), should_stop=(stopped := clock.stopper()))
    if result.termination is Termination.INTERRUPTED and not stopped():
        raise KeyboardInterrupt
    if result.termination is not Termination.OPTIMAL:
        return None
    return Solution.by_side(lambda side: (point if side is own else result.solution).of(side))
