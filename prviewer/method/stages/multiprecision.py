"""The stages beyond double-double, for when the tolerance asks for them or the proof does not close without."""

from copy import copy
from functools import partial

from prviewer.method.evidence import Evidence
from prviewer.method.facial_reduction.lifting import lifted_over_a_field
from prviewer.method.interior_point.self_dual_embedding import CentralPath
from prviewer.method.multiprecision.central_path import LongCentralPath, most_digits
from prviewer.method.multiprecision.chord import chord_steps
from prviewer.method.presolve.presolver import presolve_exactly
from prviewer.method.presolve.stack import Contradiction
from prviewer.method.status import Status
from prviewer.model.activity import Activity, during
from prviewer.model.problem import Side
from prviewer.model.quality import digits_for
from prviewer.model.solution import Solution
from prviewer.model.steps import DOUBLE_DOUBLE, StepKind
from prviewer.model.verdict import target_gap
from prviewer.numerics.algebraic import field_of, nearest
from prviewer.numerics.rational import Rational
from prviewer.proof.exact_points import algebraic_pair, sharp_pair, suits_number_fields


def round_to_optimum(evidence: Evidence) -> Status:
    """A linear program's optimal faces are rational, so a nearly optimal pair rounds to an exactly optimal one."""
    core, near = evidence.faces.core.exact, evidence.projected
    if pair := core and near and sharp_pair(core, near):
        evidence.offer(pair, digits_for(evidence.log.settings.tolerance))
    return Status.of(pair)


@during(Activity.DEEPENING)
def take_chord_steps(evidence: Evidence) -> Status:
    """From the strictly feasible pair that projection left near the optimum."""
    stack, near = presolve_exactly(evidence.faces.core), evidence.projected
    if isinstance(stack, Contradiction) or not stack.core.length or near is None or near.y is None:
        return Status.STALLED
    on_step = partial(evidence.log.record_event, StepKind.DEEPENING)
    if pair := chord_steps(stack.core, stack.restrict(near), evidence.target_gap(near.y), on_step):
        evidence.offer(stack.lift(pair), digits_for(evidence.log.settings.tolerance))
    return Status.of(pair)


@during(Activity.DEEPENING)
def follow_the_path(evidence: Evidence) -> Status:
    """In rising precision, until both sides are feasible and the gap is small enough."""
    stack, tolerance = presolve_exactly(evidence.faces.core), evidence.log.settings.tolerance
    if isinstance(stack, Contradiction) or not stack.core.length:
        return Status.of(evidence.offer_presolved(stack, digits_for(tolerance)))
    feasible, digits = dict[Side, CentralPath](), DOUBLE_DOUBLE

    algebraic = dict[Side, Rational]()

    def best_points() -> Solution:
        return Solution.by_side(
            lambda side: algebraic.get(side, feasible[side].point(side) if side in feasible else None)
        )

    def is_optimal(path: CentralPath, is_milestone: bool) -> bool:
        nonlocal digits
        feasible.update({side: copy(path) for side in Side if path.is_feasible(side)})
        if path.digits > digits:
            pair = Solution(path.inner_x(), path.point(Side.Y))
            evidence.record_unproved(StepKind.DEEPENING, pair, digits := path.digits)
        path.holds_gap = path.gap <= target_gap(evidence.problem, path.value, tolerance) / 2
        if is_milestone and path.holds_gap and {*feasible, *evidence.interior} != {*Side}:
            algebraic.update(_on_irrational_faces(evidence, Solution(path.inner_x(), path.point(Side.Y))))
        return path.holds_gap and all(side in algebraic or path.is_feasible(side) for side in Side)

    path = LongCentralPath(stack, most_digits(tolerance))
    evidence.pending = best_points
    has_converged = path.follow(is_optimal)
    if feasible or algebraic:
        evidence.offer(best_points(), path.digits if algebraic else max(each.digits for each in feasible.values()))
    return Status.of(has_converged)


def _on_irrational_faces(evidence: Evidence, near: Solution) -> dict[Side, Rational]:
    """Fractions next to the points over a number field that a nearly optimal pair approaches, if those are proved."""
    faces = evidence.faces
    found = algebraic_pair(faces.core.rational, near) if suits_number_fields(faces.core) else Solution()
    points = {side: Rational.of(point) for side in Side if (point := found.of(side)) is not None}
    return {
        side: nearest(point)
        for side, point in (points.items() if field_of(*points.values()) else ())
        if evidence.offer_algebraic(side, lifted_over_a_field(faces, side, point))
    }
