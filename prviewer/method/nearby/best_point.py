"""Which of a run's points stands for the nearby problem."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from prviewer.method.nearby.approximate_faces import points_on_faces
from prviewer.method.presolve.arrows import as_arrows
from prviewer.method.presolve.stack import PresolveStack
from prviewer.model.problem import Problem
from prviewer.model.quality import Quality, measure
from prviewer.model.result import Nearby
from prviewer.model.sensitivity import ROOT_OF_ROUNDING
from prviewer.model.solution import Solution
from prviewer.model.verdict import scale_of
from prviewer.numerics.numbers import Numbers
from prviewer.proof.nearby import Jansson
from prviewer.proof.unproved import Unproved

Measured = tuple[Solution, Quality]

_ON_THE_FACE = 1e-13  # some hundreds of roundings of doubles
_WINDOW = 10  # times the narrowest conditional bounds, within which accuracy decides


def narrowest(problem: Problem, points: list[Measured]) -> Nearby | None:
    """From the most accurate of the points whose conditional bounds are about the narrowest."""
    jansson = Jansson(problem)
    widths = [jansson.estimated_width(*each) for each in points]
    narrow = [each for each, width in zip(points, widths, strict=True) if width <= _WINDOW * min(widths) < np.inf]
    with suppress(Unproved):
        return jansson.nearby(min(narrow, key=lambda each: each[1].worst_error)[0]) if narrow else None
    return None


class Sharpened(NamedTuple):
    point: Solution
    quality: Quality
    is_on_the_face: bool
    """Whether it has the value on the face that was meant."""


def sharpened(problem: Problem, stack: PresolveStack, nearby: Nearby, path: list[Measured]) -> Sharpened | None:
    """The point that is best both in its errors and in the value on the face that was meant."""
    scale, side = scale_of(problem, nearby.objective), problem.side
    stack = stack if (arrows := as_arrows(stack.core)) is None else stack.extended(arrows)
    points, is_solved = points_on_faces(stack.core)
    lifts = [(point, measure(problem, point)) for point in map(stack.lift, points)]
    if not lifts or not nearby.lower_bound <= (meant := lifts[0][1].objective(side)) <= nearby.upper_bound:
        return None

    def excess(quality: Quality) -> float:
        return float(Fraction(quality.objective(side) - meant) / scale)

    def is_on_the_face(quality: Quality) -> bool:
        return is_solved and abs(excess(quality)) <= _ON_THE_FACE and quality.worst_error <= ROOT_OF_ROUNDING

    mixes = [*_crossings(path, excess), *_crossings(path, lambda quality: quality.dimacs[4])]
    nearest = min(path, key=lambda each: each[1].worst_error, default=lifts[0])[0]
    mixes += [Solution(lifts[0][0].x, nearest.y), Solution(nearest.x, lifts[0][0].y)]  # one side is on the face
    candidates = [*path, *lifts, *((point, measure(problem, point)) for point in mixes)]
    candidates = [each for each in candidates if nearby.lower_bound <= each[1].objective(side) <= nearby.upper_bound]
    best = min(
        candidates, key=lambda each: (not is_on_the_face(each[1]), max(each[1].worst_error, abs(excess(each[1]))))
    )
    return Sharpened(*best, is_on_the_face(best[1]))


def _crossings(path: list[Measured], of: Callable[[Quality], float]) -> Iterator[Solution]:
    """Where a nearly linear function changes sign between two steps."""
    for (first, before), (second, after) in pairwise((point, of(quality)) for point, quality in path):
        if before * after < 0:
            share = before / (before - after)
            yield Solution(_between(first.x, second.x, share), _between(first.y, second.y, share))


def _between(first: Numbers | None, second: Numbers | None, share: float) -> Numbers | None:
    return None if first is None or second is None else first.plain + (second.plain - first.plain) * share
