"""Other points of a run to try when its best one proves too little."""

from collections.abc import Iterator, Sequence
from decimal import Decimal

from prviewer.model.problem import Problem, Side
from prviewer.model.steps import Step
from prviewer.numerics.numbers import Numbers

_WIDENINGS = (1, 30, 1000, 100_000)  # of the bracket, which each try gives up for a point deeper in the cone


def spare_points(problem: Problem, side: Side, steps: Sequence[Step]) -> Iterator[Numbers]:
    """Points of ever worse value, and ever deeper in the cone.

    First the most accurate, if it beats this side's last bound. Then the point that set that bound, and
    points ever nearer an earlier one.
    """
    steps = [step for step in steps if step.point.compact(problem) is None]
    is_upper = (side is Side.X) == (problem.sign > 0)
    behind: dict[Decimal, Numbers] = {}
    for step in steps:
        bound = step.upper_bound if is_upper else step.lower_bound
        if bound is not None and (point := step.point.of(side)) is not None:
            behind.setdefault(bound, point)
    best = min(steps, key=lambda step: step.quality.worst_error, default=None)
    if best is not None and (point := best.point.of(side)) is not None:
        value = best.quality.objective(side)
        if all(point is not other and (value < bound) == is_upper for bound, other in behind.items()):
            yield point
    if not behind:
        return
    recent = list(behind.items())[-4:]
    (inner_bound, inner), (last_bound, last) = recent[0], recent[-1]
    yield last
    lower, upper, reach = steps[-1].lower_bound, steps[-1].upper_bound, abs(float(inner_bound - last_bound))
    width = max(0.0 if lower is None or upper is None else float(upper - lower), 1e-28 * abs(float(last_bound)))
    shares = [times * width / reach for times in _WIDENINGS if 0 < times * width < reach]
    yield from (last.plain + (inner.plain - last.plain) * share for share in shares)
    yield inner
