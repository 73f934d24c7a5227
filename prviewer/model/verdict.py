"""The one place where it is decided what a run has shown. Every front end only shows the answer."""

from dataclasses import replace
from decimal import Decimal
from fractions import Fraction

from prviewer.model.problem import Problem, Side
from prviewer.model.quality import Quality
from prviewer.model.result import (
    Certificate,
    CertificateKind,
    Nearby,
    Proof,
    Result,
    SideStatus,
    Termination,
    exclusion,
)
from prviewer.model.sensitivity import ROOT_OF_ROUNDING, error_of_rounding

_CONFIRMING = 10
"""Bounds confirm a value if they are no further apart than this many tolerances, at the problem's scale."""

_NEARBY_ERROR = 1e-12
"""A nearby problem's point may have errors as large as rounding can cause, but no larger than this."""
_NEARBY_CONFIRMING = 1e-9
"""The bounds of `nearby` allow for the rounding of the data, magnified by the size of the point."""
_SMALLEST_SHARE = Fraction(1, 10**6)  # of the data's own scale, down to which a value gets digits of its own


def verdict(run: Result, halt: Termination | None = None) -> Termination:
    """From a run's measured errors, proved bounds and checked certificates. `halt` is what cut it short."""
    own, other = (_chain(run, side) for side in (run.problem.side, run.problem.side.opposite))
    if _is_optimal(run):
        return Termination.OPTIMAL
    if not run.answers_for_nearby:
        if CertificateKind.RAY in own:
            return Termination.INFEASIBLE
        if CertificateKind.RAY in other and CertificateKind.INTERIOR_POINT in own:
            return Termination.UNBOUNDED
        if other == [CertificateKind.RAY]:  # after reducing directions, a ray leaves room for a finite optimum
            return Termination.UNBOUNDED if _has_bound(run, run.problem.side) else Termination.INFEASIBLE_OR_UNBOUNDED
    lacks_interior = CertificateKind.REDUCING_DIRECTION in (*own, *other) or run.nearby is not None
    return halt or (Termination.NO_INTERIOR if lacks_interior else Termination.STALLED)


def is_optimal_to(run: Result, tolerance: float) -> bool:
    """Whether the verdict would be `optimal` at a looser tolerance."""
    return _is_optimal(replace(run, settings=replace(run.settings, tolerance=max(tolerance, run.settings.tolerance))))


def unproved_rays(run: Result) -> list[Certificate]:
    """Those that no verdict rests on, the user's side first: suspected ones, or rays to within rounding."""
    sides = (run.diagnosis.x_side, run.diagnosis.y_side) if run.diagnosis else ()
    rays = [each for side in sides if side.status is SideStatus.UNDECIDED for each in side.certificates]
    return sorted(rays, key=lambda ray: ray.side is not run.problem.side)


def scale_of(problem: Problem, value: Decimal | Fraction) -> Fraction:
    """What an error in this value is relative to: itself, or the size that the data suggest, up to 1."""
    value = Fraction(value)
    return max(abs(value), abs(value - problem.offset)) + Fraction(2) ** min(problem.value_unit, 0)


def relative_width(problem: Problem, bounds: Proof | Nearby) -> float:
    if bounds.lower_bound is None or bounds.upper_bound is None:
        return float("inf")
    lower, upper = Fraction(bounds.lower_bound), Fraction(bounds.upper_bound)
    return float(min((upper - lower) / scale_of(problem, min(lower, upper, key=abs)), Fraction(10**300)))


def true_error(problem: Problem, quality: Quality, bounds: Proof) -> float:
    """The worst DIMACS error or, if that is larger, how far outside the bounds the point's value lies."""
    value = allowed = Fraction(quality.objective(problem.side))
    if bounds.lower_bound is not None:
        allowed = max(allowed, Fraction(bounds.lower_bound))
    if bounds.upper_bound is not None:
        allowed = min(allowed, Fraction(bounds.upper_bound))
    return max(quality.worst_error, float(min(abs(value - allowed) / scale_of(problem, allowed), Fraction(1))))


def _is_optimal(run: Result) -> bool:
    tolerance = run.settings.tolerance
    if exclusion(run) or (run.settings.data == "rounded" and unproved_rays(run)):
        return False
    if run.nearby is None or not run.answers_for_nearby:
        return (
            run.quality.worst_error <= tolerance and relative_width(run.problem, run.proof) <= _CONFIRMING * tolerance
        )
    if run.nearby.is_on_a_face:
        return run.quality.worst_error <= ROOT_OF_ROUNDING
    is_accurate = run.quality.worst_error <= max(
        tolerance, min(error_of_rounding(run.problem, run.solution), _NEARBY_ERROR)
    )
    return is_accurate and relative_width(run.problem, run.nearby) <= max(_NEARBY_CONFIRMING, _CONFIRMING * tolerance)


def _chain(run: Result, side: Side) -> list[CertificateKind]:
    """A ray that is only checked gives way to a feasible point that is proved."""
    return [each.kind for each in run.certificates if each.side is side and (each.proved or not _has_bound(run, side))]


def _has_bound(run: Result, side: Side) -> bool:
    is_upper = (side is Side.X) == (run.problem.sign > 0)
    return (run.proof.upper_bound if is_upper else run.proof.lower_bound) is not None


def target_gap(problem: Problem, value: Fraction, tolerance: float, gap: Fraction | None = None) -> Fraction:
    """Inside the tolerance by enough for the proof. `value` is the user's, and `gap` how well it is known, if not well.

    DIMACS divides the gap by 1 + 2|value|. A smaller value than 1 gets its own digits too, unless it may be zero.
    """
    size, unit = min(abs(value), abs(value - problem.offset)), Fraction(2) ** min(problem.value_unit, 0) / 10
    may_be_zero = size <= 2 * (gap or unit * Fraction(tolerance))
    floor = unit if may_be_zero else unit * _SMALLEST_SHARE
    return Fraction(tolerance) * min(Fraction(7, 10) * (1 + 2 * size), Fraction(17, 10) * max(size, floor))
