"""What CVXPY's user gets of a run: doubles, and how well they meet the model."""

from dataclasses import dataclass

import numpy as np

from prviewer.bridges.cvxpy.translation import Translation
from prviewer.model.result import Result
from prviewer.model.solution import Solution
from prviewer.model.spectra import min_eigenvalue
from prviewer.model.verdict import scale_of
from prviewer.numerics.dd import DD
from prviewer.numerics.numbers import Bools, Floats

MET = 1e-9
"""A tenth of what solvers that work in doubles call feasible."""

_NEAR = 1e-6  # the worst error of a step whose point may serve in place of the best


@dataclass(frozen=True, eq=False)
class Doubles:
    variables: Floats
    duals: Floats
    miss: float
    """Of the constraints, against their size."""
    drift: float
    """Of their value from the run's, at the problem's own scale."""

    @property
    def are_met(self) -> bool:
        return max(self.miss, self.drift) <= MET


def in_doubles(translation: Translation, result: Result, visible: Bools) -> Doubles:
    """The best point, which has the most correct bits, unless it is too large to survive rounding.

    Variables that are not `visible` are CVXPY's own. It discards them, so their rounding harms nothing.
    """
    best = _rounded(translation, result, result.solution, visible)
    if best.are_met:
        return best
    points = [result.solution_for_doubles, *(step.point for step in result.steps if step.quality.worst_error <= _NEAR)]
    others = (_rounded(translation, result, point, visible) for point in points if point and _is_whole(point))
    return min([best, *others], key=lambda each: (max(each.miss, MET), each.drift))


def _is_whole(point: Solution) -> bool:
    return point.x is not None and point.y is not None


@np.errstate(all="ignore")
def _rounded(translation: Translation, result: Result, point: Solution, visible: Bools) -> Doubles:
    long, duals = translation.read(point)
    miss, drift = _misses(translation, DD(long.hi, np.where(visible, 0.0, long.lo)), result)
    return Doubles(long.hi, duals.hi, miss, drift)


def _misses(translation: Translation, variables: DD, result: Result) -> tuple[float, float]:
    model, objective = translation.as_stated, float(result.objective)
    slack = model.slack(variables)
    if not np.isfinite([*slack.hi, *variables.hi, objective]).all():
        return np.inf, np.inf
    outside = max(np.abs(slack.hi[: translation.program.dims.zero]).max(initial=0), -min_eigenvalue(model, slack))
    terms = np.abs(model.a.rounded()).T @ np.abs(variables.hi)
    size = np.minimum(np.abs(model.c.hi), terms).max(initial=0)  # a limit that is far off excuses nothing
    value = float(model.user_value(model.b.dot(variables)))
    cancellation = 2.0**-54 * float(np.abs(model.b.hi) @ np.abs(variables.hi))  # CVXPY adds up the value in doubles
    scale = min(1 + abs(objective), float(scale_of(result.problem, result.objective)))
    return float(outside / (1 + size)), float(np.divide(abs(value - objective) + cancellation, scale))
