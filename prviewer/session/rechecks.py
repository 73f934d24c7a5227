"""The claims of a saved run that its own numbers settle at once. Each function yields those that are false."""

import sys
from collections.abc import Iterator
from contextlib import suppress
from decimal import Decimal
from fractions import Fraction
from operator import le

import numpy as np

from prviewer.model.problem import Side
from prviewer.model.quality import Quality, error_names, measure, on_pattern, rounding_loss
from prviewer.model.result import (
    Certificate,
    Exact,
    Result,
)
from prviewer.model.solution import Solution
from prviewer.model.verdict import scale_of
from prviewer.numerics.decimals import DIGITS, to_decimal
from prviewer.numerics.rational import Rational
from prviewer.proof.certificates import is_chain
from prviewer.proof.exact_points import is_feasible
from prviewer.proof.nearby import Jansson
from prviewer.proof.unproved import Unproved

_REPEATABLE = 1e-24
"""Another machine's BLAS may move a number by this share of the problem's scale, unless the run claims more digits."""

_ERROR_FACTOR = 1.1
"""Errors are told to two digits, so one that is this much larger when measured again is the same."""

_NOISY_DIGITS = 4
"""The last digits of a point, which the sums in a measurement may spoil."""

_SHARE_OF_NEARBY_WIDTH = Fraction(1, 100)
"""Those bounds are rounded outward, and a move this small beside their width says nothing new."""


def repeatable_share(saved: Result) -> Fraction:
    """How far a number may move when computed again, as a share of the problem's scale: well within the tolerance."""
    return Fraction(min(_REPEATABLE, saved.settings.tolerance / 100))


def false_measures(saved: Result, of_solution: Quality) -> Iterator[str]:
    yield from _false_quality(saved, "", saved.solution, saved.quality, of_solution)
    if (start := saved.start) is not None:
        yield from _false_quality(saved, "start's ", start, saved.steps[0].quality, measure(saved.problem, start))


def _false_quality(saved: Result, whose: str, point: Solution, told: Quality, found: Quality) -> Iterator[str]:
    problem, last_place = saved.problem, Fraction(10) ** (_NOISY_DIGITS - max(point.digits, DIGITS))
    if (factored := point.compact(problem)) is not None:
        cost, pair = problem.pattern.data()[0], on_pattern(problem, factored, point)[:2]
    else:
        cost, pair = problem.c, point.pair(problem)
    for side, data, part in zip(Side, (cost, problem.b), pair, strict=True):
        terms = Fraction(min(np.nan_to_num(np.abs(data.hi) @ np.abs(part.hi)), sys.float_info.max)) + abs(
            problem.offset
        )
        slack = repeatable_share(saved) * scale_of(problem, found.objective(side)) + last_place * terms
        if told.objective(side) in (saved.lower_bound, saved.upper_bound):  # a continued run may round it to a bound
            slack += Fraction(saved.settings.tolerance) * scale_of(problem, found.objective(side))
        if abs(excess(told.objective(side), found.objective(side))) > slack:
            yield f"its {whose}objective is not that of its point"
            break
    noise = float(last_place) * max(rounding_loss(problem, point), 1.0)
    errors = zip(("worst error", *error_names(problem)), _errors(told), _errors(found), strict=True)
    for name, claimed, true in errors:
        if not true <= _ERROR_FACTOR * claimed + noise:
            yield f"its {whose}{name} is {true:.1e}, not {claimed:.1e}"
            break


def false_certificates(claims: list[Certificate], passed: list[Certificate]) -> Iterator[str]:
    for claim in claims:
        found = (each for each in passed if each.vector is claim.vector and each.kind is claim.kind and each.proved)
        if claim.proved and not any(all(map(le, each.face, claim.face)) for each in found):
            yield f"its {claim.kind.replace('_', ' ')} for side {claim.side} is not proved"


def false_nearby(saved: Result) -> Iterator[str]:
    if (claimed := saved.nearby) is None:
        return
    with suppress(Unproved):
        found = Jansson(saved.problem).nearby(claimed.point)
        problem, side = saved.problem, saved.problem.side
        parts = [
            part
            for step in saved.steps
            if (part := step.point.of(side)) is not None and step.quality.objective(side) == claimed.objective
        ]
        values = [found.objective, *(to_decimal(problem.user_value(problem.value_of(side, part))) for part in parts)]
        excesses = (
            min(abs(excess(claimed.objective, value)) for value in values),
            excess(claimed.objective, found.upper_bound),
            excess(found.lower_bound, claimed.objective),
            excess(claimed.lower_bound, found.lower_bound),
            excess(found.upper_bound, claimed.upper_bound),
        )
        if (
            claimed.size <= found.size
            and max(excesses) <= excess(found.upper_bound, found.lower_bound) * _SHARE_OF_NEARBY_WIDTH
        ):
            return
    yield "its point does not prove its bounds among points of moderate size"


def false_exact(saved: Result) -> Iterator[str]:
    if (exact := saved.exact) is None:
        return
    problem, points = saved.problem.exact, dict[Side, Rational]()
    for side, point in zip(Side, (exact.x, exact.y), strict=True):
        if point is not None and problem and is_feasible(problem, side, point):
            points[side] = point
        elif point is not None:
            yield f"its exact point for side {side} is not feasible"
    found = Exact.of(saved.problem, points.get(Side.X), points.get(Side.Y))
    if (found.lower_bound, found.upper_bound) != (exact.lower_bound, exact.upper_bound):
        yield "its exact points do not give its exact bounds"
    if exact.infeasible and not (problem and is_chain(problem, exact.infeasible, exact.chain)):
        yield f"its exact ray does not prove side {exact.infeasible} infeasible"


def _errors(quality: Quality) -> list[float]:
    return [quality.worst_error, *map(abs, quality.dimacs)]


def excess(first: Decimal, second: Decimal) -> Fraction:
    """With none of the rounding of `Decimal`'s own subtraction."""
    return Fraction(first) - Fraction(second)
