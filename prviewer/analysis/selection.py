"""The moment of a run that is being looked at: one of its steps, or its end."""

from dataclasses import dataclass
from decimal import Decimal

from prviewer.model.problem import Problem
from prviewer.model.quality import Quality
from prviewer.model.result import Result, Termination
from prviewer.model.solution import Solution
from prviewer.model.steps import Step, StepKind
from prviewer.numerics.numbers import Numbers
from prviewer.numerics.rational import Rational

_NEAR = 1e-4  # what a first-order solver calls solved
_ACCURATE = 1e-12  # an eigenvalue that vanishes is at worst its square root, six decades below those that stay
_WITHOUT_OPTIMUM = (Termination.INFEASIBLE, Termination.UNBOUNDED, Termination.INFEASIBLE_OR_UNBOUNDED)


@dataclass(frozen=True, eq=False)
class Selection:
    result: Result
    index: int
    """The step; the last one where the best point is selected."""
    point: Solution
    quality: Quality
    lower_bound: Decimal | None
    upper_bound: Decimal | None
    step_index: int | None
    """As it was asked for."""

    @property
    def label(self) -> str:
        if self.step_index is None:
            return "Best point" if self.seeks_optimum else "Closest attempt"
        return f"Step {self.index}" if self.index or self.result.start is None else "The start"

    @property
    def is_last(self) -> bool:
        return self.index == len(self.result.steps) - 1

    @property
    def has_point(self) -> bool:
        """False at step 0 of a run with no start."""
        start = self.result.start
        given = start is not None and bool(start.given)
        return given or self.index > 0 or self.result.termination.answered

    @property
    def exact_optimum(self) -> Solution | None:
        """The fractions behind the best point of a linear or quadratic program, if they are known."""
        exact, blocks = self.result.exact, self.result.problem.blocks
        if self.step_index is not None or exact is None or not exact.sharp or exact.field:
            return None
        return None if any(block.is_matrix and block.size > 1 for block in blocks) else Solution(exact.x, exact.y)

    @property
    def start_dropped_at(self) -> int | None:
        """The step, up to this one, at which the run began again from nothing."""
        steps = self.result.steps
        return next((index for index in range(self.index + 1) if steps[index].kind is StepKind.COLD_START), None)

    @property
    def seeks_optimum(self) -> bool:
        return may_have_optimum(self.result)

    @property
    def is_near_optimum(self) -> bool:
        """Whether the errors are small enough for the point to look like a solution."""
        return self.seeks_optimum and self.quality.worst_error <= _NEAR

    @property
    def is_accurate(self) -> bool:
        """Whether an eigenvalue that looks like zero is likely to be one."""
        return self.quality.worst_error <= _ACCURATE

    def earlier(self, factor: float) -> Step | None:
        """The latest step before this one whose worst error was `factor` times larger."""
        steps, error = self.result.steps[: self.index + 1], self.quality.worst_error
        if self.step_index is None:  # the run may have wandered off after its best point
            steps = steps[: 1 + min(range(len(steps)), key=lambda index: steps[index].quality.worst_error)]
        return next((step for step in reversed(steps) if step.quality.worst_error > factor * error), None)


def may_have_optimum(result: Result) -> bool:
    """False once the run has shown that there is none."""
    return result.termination not in _WITHOUT_OPTIMUM


def whole_parts(problem: Problem, point: Solution) -> tuple[Problem, Numbers, Numbers, Numbers]:
    """The data, X, y and Z: in fractions if the point is, so that no arithmetic on them loses its digits."""
    x, y = point.pair(problem)
    if not (isinstance(x, Rational) or isinstance(y, Rational)):
        return problem, *point.parts(problem)
    z = None if point.z is None else Rational.of(point.z)
    return problem.rational, *Solution(Rational.of(x), Rational.of(y), z).parts(problem.rational)


def select(result: Result, step_index: int | None) -> Selection:
    """None selects the best point. The last step has the result's proved bounds, where there are any."""
    last = len(result.steps) - 1
    if step_index is None:
        return Selection(result, last, result.solution, result.quality, result.lower_bound, result.upper_bound, None)
    index = min(step_index, last) if step_index >= 0 else max(0, last + 1 + step_index)
    step = result.steps[index]
    lower = result.lower_bound if index == last and result.lower_bound is not None else step.lower_bound
    upper = result.upper_bound if index == last and result.upper_bound is not None else step.upper_bound
    return Selection(result, index, step.point, step.quality, lower, upper, index)
