"""Gathers what a run knows into a result, for the verdict to judge."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction

import numpy as np

from prviewer.method import messages
from prviewer.method.evidence import Evidence
from prviewer.method.feasibility import certificates_of, diagnosis_of
from prviewer.method.iteration_log import Halt, IterationLog
from prviewer.model.activity import Activity, during
from prviewer.model.problem import Problem, Side
from prviewer.model.quality import Quality, digits_for, measure, rounding_loss
from prviewer.model.result import Nearby, Proof, Result, Termination
from prviewer.model.sensitivity import MANY_ROUNDINGS, change_of_errors, change_of_value, infeasibility
from prviewer.model.solution import Solution
from prviewer.model.steps import Step
from prviewer.model.verdict import relative_width, scale_of, verdict
from prviewer.numerics import clock
from prviewer.numerics.decimals import DIGITS
from prviewer.proof.hints.spare_points import spare_points
from prviewer.proof.nearby import values_by_size

_ANOTHER_OPTIMUM = 1e-13  # from which the optimum on a face is not that of the data as written
_ANOTHER_VALUE = 1e-3  # conditional bounds can be so wide as to hold a value that is plainly not the nearby problem's
_ORDINARY_ERROR = 1e-9  # rounding a well-posed problem's solution costs less than this
_ON_A_FACE = 1e-14  # and a lift from a face is worth trying for anything above this


def is_answered(evidence: Evidence) -> bool:
    """Whether the data as written need no more work."""
    if evidence.rays:
        own = evidence.problem.side
        is_feasible = own in evidence.interior or (own in evidence.bounds.best and not evidence.faces.links)
        return own in evidence.rays or is_feasible
    return len(evidence.bounds.best) == 2 and verdict(_facts(evidence, None)) is Termination.OPTIMAL


@during(Activity.CONCLUDING)
def conclude(evidence: Evidence) -> Result:
    log = evidence.log
    if evidence.unchecked is not None:
        return _as_it_was(evidence.unchecked, log)
    with _while_time_lasts(log):
        _prove_what_is_left(evidence)
    with clock.listening(None):
        result = _facts(evidence, _nearby_if_it_adds(evidence))
        certificates, for_doubles = certificates_of(evidence, with_interiors=False), None
    with _while_time_lasts(log):
        certificates = certificates_of(evidence, with_interiors=True)
        for_doubles = best_in_doubles(evidence, result.solution, result.quality)
    with clock.listening(None):
        result = replace(
            result,
            steps=tuple(_within(step, result.proof) for step in log.steps),
            activity=tuple(log.activity),
            certificates=certificates,
            diagnosis=diagnosis_of(evidence, certificates),
            solution_for_doubles=for_doubles,
            values_by_size=values_by_size(evidence.problem, log.measured) if result.nearby else (),
        )
        return _judged(result, log)


def so_far(evidence: Evidence) -> Result:
    """What is proved between two stages."""
    result, certificates = _facts(evidence, _nearby_if_it_adds(evidence)), certificates_of(evidence, False)
    steps = tuple(_within(step, result.proof) for step in result.steps)
    return replace(result, steps=steps, certificates=certificates, diagnosis=diagnosis_of(evidence, certificates))


def _as_it_was(earlier: Result, log: IterationLog) -> Result:
    """A run that ends before it has checked the earlier one adds nothing to it, and takes nothing away."""
    log.notes.append("What is said to be proved is the earlier run's claim: this one ended before it had checked it.")
    with clock.listening(None):
        return _judged(
            replace(earlier, settings=log.settings, steps=tuple(log.steps), activity=tuple(log.activity)), log
        )


def _judged(result: Result, log: IterationLog) -> Result:
    result = replace(result, termination=verdict(result, log.halt), seconds=log.seconds)
    return replace(result, message=" ".join([messages.of_run(result), *log.notes]))


@contextmanager
def _while_time_lasts(log: IterationLog) -> Iterator[None]:
    try:
        with log.proving(), suppress(Halt, np.linalg.LinAlgError):
            yield
    except KeyboardInterrupt:
        log.end(Termination.INTERRUPTED)


@during(Activity.PROVING)
def _prove_what_is_left(evidence: Evidence) -> None:
    """The points of a stage that was cut short, and then the best of the steps."""
    log, bounds = evidence.log, evidence.bounds
    if evidence.pending is not None:
        evidence.offer(evidence.pending())
    for side in () if is_answered(evidence) or evidence.is_settled_as_meant else Side:
        is_open = side not in evidence.rays and side not in bounds.best
        if is_open and log.best.compact(evidence.problem) is None and (point := log.best.of(side)) is not None:
            bounds.offer(evidence.faces.first(0), side, point)
        bounds.offer_all(side, spare_points(evidence.problem, side, log.steps) if side not in evidence.rays else ())


def _nearby_if_it_adds(evidence: Evidence) -> Nearby | None:
    """It does if the bounds as written are missing, wide or elsewhere, and rounding can account for a ray."""
    nearby, problem = evidence.nearby or evidence.earlier_nearby, evidence.problem
    if nearby is None or (evidence.log.settings.data != "rounded" and relative_width(problem, nearby) > 1):
        return None
    if evidence.rays:
        return nearby if _rounding_explains_rays(evidence, nearby) else None
    if not is_answered(evidence):
        return nearby
    written = evidence.best_point(evidence.bounds.proof(DIGITS))[1].objective(problem.side)
    distance = Fraction(abs(written - nearby.objective)) / scale_of(problem, written)
    is_elsewhere = distance > (_ANOTHER_OPTIMUM if nearby.is_on_a_face else _ANOTHER_VALUE)
    return nearby if is_elsewhere or not nearby.lower_bound <= written <= nearby.upper_bound else None


def _rounding_explains_rays(evidence: Evidence, nearby: Nearby) -> bool:
    """The point must get past them, and one of its size must be feasible to within the rounding of the data."""
    problem = evidence.problem

    def is_feasible(side: Side) -> bool:
        allowed = MANY_ROUNDINGS * change_of_errors(problem, nearby.point, side)
        close = (point.of(side) for point, quality in evidence.log.measured if infeasibility(quality, side) <= allowed)
        return any(part is not None and np.abs(part.hi).max(initial=0) <= nearby.size for part in close)

    return (
        problem.looks_rounded
        and all(map(is_feasible, evidence.rays))
        and evidence.rounding_lets_past_rays(nearby.point)
    )


def _is_meant(evidence: Evidence, nearby: Nearby) -> bool:
    """The nearby problem is the answer only if rounding can account for the difference. On exact data it is a trap."""
    problem = evidence.problem
    if evidence.log.settings.data != "rounded" or not problem.looks_rounded:
        return False
    if evidence.rays or not is_answered(evidence):
        return True
    point, quality = evidence.best_point(evidence.bounds.proof(DIGITS))
    change = abs(quality.objective(problem.side) - nearby.objective)
    return not MANY_ROUNDINGS * change_of_value(problem, point, nearby.point) < change


def _facts(evidence: Evidence, nearby: Nearby | None) -> Result:
    """A result with no verdict yet."""
    log, problem, earlier = evidence.log, evidence.problem, evidence.log.earlier
    tolerance = log.settings.tolerance
    proof = evidence.bounds.proof(digits := max(digits_for(tolerance), _digits_of(earlier)))
    if nearby is not None and _is_meant(evidence, nearby):
        is_given = nearby is evidence.earlier_nearby and nearby.objective == log.measured[0][1].objective(problem.side)
        solution = log.measured[0][0] if is_given else evidence.nearby_point or nearby.point
        quality = measure(problem, solution)
        proof = _without_what_excludes(proof, nearby.objective)
    else:
        solution, quality = evidence.best_point(proof)
        claimed = earlier.proof if earlier else Proof()
        quality = _inside(claimed, proof, problem, quality, tolerance)
        proof = _widened(problem, proof, quality.objective(problem.side), tolerance, claimed)
    return Result(
        problem,
        log.start,
        log.settings,
        log.steps,
        Termination.STALLED,
        "",
        solution,
        quality,
        proof.lower_bound,
        proof.upper_bound,
        proof,
        log.seconds,
        log.probes + (earlier.probes if earlier else 0),
        sum(len(step.rescalings) for step in log.steps),
        bounding_point=evidence.bounding_point().changed(
            digits=max(digits, solution.digits if solution.factored else 0)
        ),
        nearby=nearby,
        exact=evidence.exact,
    )


def _digits_of(earlier: Result | None) -> int:
    """A run that is continued to a looser tolerance keeps its long bounds."""
    return earlier.bounding_point.digits if earlier and earlier.bounding_point else 0


def _widened(problem: Problem, proof: Proof, value: Decimal, tolerance: float, earlier: Proof) -> Proof:
    """The proof may have moved the point by a hair. Bounds stay true when they are widened to hold its value."""
    lower, upper = proof.lower_bound, proof.upper_bound
    hair = max(
        Fraction(tolerance) * scale_of(problem, value),
        0 if lower is None or upper is None else Fraction(upper - lower) / 100,
    )
    if _clipped(value, earlier, proof) != value:
        return proof
    if lower is not None and 0 < lower - value <= hair:
        return replace(proof, lower_bound=value)
    return replace(proof, upper_bound=value) if upper is not None and 0 < value - upper <= hair else proof


def _inside(earlier: Proof, proof: Proof, problem: Problem, quality: Quality, tolerance: float) -> Quality:
    """A bound of an earlier run is never widened. A value that it excludes by a hair is rounded to it instead."""
    value = quality.objective(problem.side)
    clipped = _clipped(value, earlier, proof)
    if abs(Fraction(clipped) - Fraction(value)) > Fraction(tolerance) * scale_of(problem, value):
        return quality
    return replace(quality, objective_x=clipped) if problem.side is Side.X else replace(quality, objective_y=clipped)


def _clipped(value: Decimal, claimed: Proof, proof: Proof) -> Decimal:
    """To those of the claimed bounds that the proof bears out."""
    if claimed.lower_bound is not None and proof.lower_bound is not None and claimed.lower_bound <= proof.lower_bound:
        value = max(value, claimed.lower_bound)
    if claimed.upper_bound is not None and proof.upper_bound is not None and claimed.upper_bound >= proof.upper_bound:
        value = min(value, claimed.upper_bound)
    return value


def _without_what_excludes(proof: Proof, value: Decimal) -> Proof:
    """A bound of the data as written that excludes the value of the data as meant is told in words instead."""
    if proof.lower_bound is not None and proof.lower_bound > value:
        return replace(proof, lower_bound=None, why_no_lower=messages.as_written("at least", proof.lower_bound))
    if proof.upper_bound is not None and proof.upper_bound < value:
        return replace(proof, upper_bound=None, why_no_upper=messages.as_written("at most", proof.upper_bound))
    return proof


def _within(step: Step, proof: Proof) -> Step:
    """A step keeps only as much of its bounds as the proof bears out."""
    lower = None if None in (step.lower_bound, proof.lower_bound) else min(step.lower_bound, proof.lower_bound)  # type: ignore[type-var]
    upper = None if None in (step.upper_bound, proof.upper_bound) else max(step.upper_bound, proof.upper_bound)  # type: ignore[type-var]
    unchanged = (lower, upper) == (step.lower_bound, step.upper_bound)
    return step if unchanged else replace(step, lower_bound=lower, upper_bound=upper)


def best_in_doubles(evidence: Evidence, best: Solution, quality: Quality) -> Solution | None:
    """The point with the least error after rounding. None if the best one will do."""
    log, problem = evidence.log, evidence.problem

    def error(point: Solution) -> float:
        clock.poll()
        return measure(problem, point.rounded(problem)).worst_error

    if not log.steps or evidence.rays or best.factored:
        return None
    enough = min(log.steps[0].quality.worst_error / 2, _ON_A_FACE if evidence.faces.links else _ORDINARY_ERROR)
    if best.z is None and quality.worst_error + 2.0**-51 * rounding_loss(problem, best) <= enough:
        return None
    if (least := error(chosen := best)) <= enough:
        return None
    others = [log.steps[0].point, log.earlier.solution_for_doubles if log.earlier else None]
    if evidence.last_pair is not None and evidence.last_pair[0].faces.links:
        others.append(evidence.last_pair[0].for_doubles(evidence.last_pair[1]))
    for point in filter(None, others):
        if (rounded := error(point)) < least:
            least, chosen = rounded, point
    for step in sorted(log.steps, key=lambda step: step.quality.worst_error):
        if step.quality.worst_error < least and (rounded := error(step.point)) < least:
            least, chosen = rounded, step.point
    return None if chosen is best else chosen.rounded(problem)
