"""The stages that hold X as a factor, and form no matrix of the order of a block."""

from collections.abc import Iterator

import numpy as np

from prviewer.method.conclusion import is_answered
from prviewer.method.evidence import Evidence
from prviewer.method.low_rank.chord import towards_inner, with_margins
from prviewer.method.low_rank.cliques import CliquePath, Inner
from prviewer.method.low_rank.descent import Descent
from prviewer.method.low_rank.newton import Work
from prviewer.method.low_rank.quadratic import Quadratic
from prviewer.method.status import Status
from prviewer.model.activity import Activity, Gauge, during, report
from prviewer.model.factored import Factored
from prviewer.model.problem import Side
from prviewer.model.quality import digits_for, measure
from prviewer.model.solution import Solution
from prviewer.model.steps import StepKind
from prviewer.model.verdict import target_gap
from prviewer.numerics.dd import DD
from prviewer.numerics.numbers import Floats

_ROOM_TO_MEND = 1e-4  # of the tolerance: the residual is that much smaller again than the diagonal that mends it
_NEAR = 1e-5  # the error from which the next method may take over
_ACCURATE = 1e-10  # and that which a small move towards the interior can make good
_PROGRESS = 100  # the fall of the error on the cliques that is worth a step of the run


@during(Activity.FOLLOWING_THE_PATH)
def solve_on_cliques(evidence: Evidence, allowed: float) -> Status:
    """And then in factors, from the completion of the last X."""
    quadratic, shown = Quadratic(evidence.problem.pattern), np.inf
    path = CliquePath(quadratic)
    for _ in path.steps():
        report(Gauge.ERRORS_LEFT, path.error)
        if path.error < min(shown / _PROGRESS, 1):
            _record(evidence, StepKind.PATH_FOLLOWING, quadratic, path.factor(), path.y)
            shown = path.error
    if not path.error < _NEAR:
        return Status.STALLED
    quadratic = Quadratic(quadratic.pattern, y := path.y * quadratic.y_units)
    descent = Descent(Work(quadratic, allowed, is_stuck=True), path.factor(), y / quadratic.y_units)
    return _finish(evidence, descent, path)


def solve_in_factors(evidence: Evidence, v: Floats | None, y: Floats | None, allowed: float) -> Status:
    """From this V and y, if there are any. Raises `TooLarge` once its estimated cost is above `allowed`."""
    quadratic = Quadratic(evidence.problem.pattern, y)
    scaled = None if v is None else v / quadratic.v_units[:, None], None if y is None else y / quadratic.y_units
    return _finish(evidence, Descent(Work(quadratic, allowed), *scaled))


@during(Activity.LOW_RANK)
def _finish(evidence: Evidence, descent: Descent, path: CliquePath | None = None) -> Status:
    problem, quadratic, tolerance = evidence.problem, descent.quadratic, evidence.log.settings.tolerance
    for _ in descent.rounds():
        _record(evidence, StepKind.LOW_RANK, quadratic, descent.v, descent.y, descent.least)
    value = problem.user_value(problem.value_of(Side.Y, DD.of(descent.y * quadratic.y_units)))
    narrow = float(target_gap(problem, value, tolerance) / 4)
    wide = 20 * max(descent.error, 1e-15) * quadratic.value_unit * float(np.vdot(descent.v, descent.v))
    digits, where = digits_for(tolerance * _ROOM_TO_MEND), "on a factor"

    def inners(*which: int) -> Iterator[Inner]:
        for inner in filter(None, map(path.inner, which)) if path else ():
            yield inner._replace(y=inner.y * (path or descent).quadratic.y_units / quadratic.y_units)

    def pairs() -> Iterator[Solution]:
        """From the narrowest bounds to the widest."""
        if descent.error < _NEAR:
            yield from with_margins(descent, narrow, digits)
        for inner in inners(0) if descent.error < _ACCURATE else ():
            yield from towards_inner(descent, narrow, digits, inner)
        for gap in (wide, 1000 * wide) if descent.error < _NEAR else ():
            yield from with_margins(descent, gap, digits)
        yield from (_point(quadratic, *inner) for inner in inners(-2, -4, -6, 0))

    if not any(map(evidence.offer_factored, pairs())):
        return Status.STALLED
    if path is not None:
        where = f"on {len(problem.pattern.clique_tree[0]):,} cliques, and then {where}"
    evidence.log.notes.append(f"It worked {where}, X = VV', of rank {descent.v.shape[1]}.")
    return Status.of(is_answered(evidence))


def _record(
    evidence: Evidence, kind: StepKind, quadratic: Quadratic, v: Floats, y: Floats, least: float | None = None
) -> None:
    """`least` is the least eigenvalue of the scaled Z, if that is known."""
    point, units = _point(quadratic, v, np.zeros(len(v)), y), quadratic.v_units
    least = None if least is None or np.ptp(units) else least * quadratic.value_unit / units[0] ** 2
    evidence.log.record(kind, point, measure(evidence.problem, point, (None, least)))


def _point(quadratic: Quadratic, v: Floats, d: Floats, y: Floats) -> Solution:
    units = quadratic.v_units
    x = Factored(quadratic.pattern.problem.blocks, DD.of(v * units[:, None]), DD.of(d * units**2))
    return Solution.of_factor(x, DD.of(y * quadratic.y_units))
