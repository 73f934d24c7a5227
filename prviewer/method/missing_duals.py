"""Optimal duals for an answer that has none, so that it can be checked from both sides."""

from prviewer.method.solve import refine
from prviewer.model.problem import Problem
from prviewer.model.result import Termination
from prviewer.model.settings import Settings
from prviewer.model.solution import Solution

_SECONDS = 60.0  # a check is expected to be quick; without duals it still gives one bound


def with_optimal_duals(problem: Problem, point: Solution) -> Solution | None:
    """The point's own side stays as it is. None unless it is a point of a named program, and duals are found."""
    own = problem.side
    lacks_duals = point.of(own) is not None and point.of(own.opposite) is None
    if not (lacks_duals and problem.has_names and problem.model.is_polyhedral):
        return None
    result = refine(problem, point, Settings(time_limit_seconds=_SECONDS))
    if result.termination is Termination.INTERRUPTED:
        raise KeyboardInterrupt
    if result.termination is not Termination.OPTIMAL:
        return None
    return Solution.by_side(lambda side: (point if side is own else result.solution).of(side))
