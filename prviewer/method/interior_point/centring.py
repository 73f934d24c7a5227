"""Newton steps that turn a start into a strictly feasible, well-centred pair."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from prviewer.method.cones.product import Cone
from prviewer.method.interior_point.initial_point import Interior
from prviewer.method.interior_point.iterates import Anchor, Dual, Primal
from prviewer.method.interior_point.state import State
from prviewer.method.kkt.nt_scaling import NTScaling
from prviewer.model import activity
from prviewer.model.activity import Activity, Gauge, during
from prviewer.model.problem import Side
from prviewer.model.steps import StepKind
from prviewer.numerics.dd import DD
from prviewer.numerics.numbers import Floats

_GROWTH = 300  # of an iterate that is still outside the cone, at which a face is looked for
_TO_THE_BOUNDARY = 0.9  # the share of the way that a step may go
_LONG_ENOUGH = 0.5  # a step length for which μ need not be raised
_CRAWL_STEPS, _CRAWL_LENGTH = 4, 0.2  # so many steps that together reach less are getting nowhere
_SETTLING_STEPS = 3  # before them, a strained factorisation is the start's fault and not the problem's
_MOST_STRAINED_STEPS = 6  # on a small problem, where they are cheap
_CENTRED = 0.1  # the least eigenvalue of XZ over their mean


def step_length(cone: Cone, diagonal: Floats, step: Floats) -> float:
    """The share of `step`, at most 1, that takes a diagonal point nine tenths of the way to the boundary."""
    worst = cone.min_eigenvalue(step / cone.outer(np.multiply, np.sqrt(diagonal)))
    return _TO_THE_BOUNDARY / max(-worst, _TO_THE_BOUNDARY)


class Stuck(NamedTuple):
    """Where centring gave up."""

    sides: list[Side]
    """Those that had not become strictly feasible."""
    x: DD
    y: DD
    crawled: bool
    """Steps stayed short: the start is too small for its errors, or a side is infeasible.

    Otherwise the errors shrank to almost nothing, or the scaling degenerated, and still a side was not inside the cone.
    """


@during(Activity.CENTRING)
def centre(
    state: State,
    space: NTScaling,
    start: Interior,
    cause: str = "start",
    most_steps: int = 60,
    least_error: float = 1e-11,
    least_length: float = 0.0,
    leaves: Callable[[Stuck], bool] = lambda _: False,
) -> Anchor | Stuck:
    """`start` is given in `space`, feasible or not. It is given up once only `least_error` of its errors is left.

    `leaves` is asked whenever the iterate has grown much, which hints at a face.
    """
    cone, (x_root, y, z_root), lengths, strained = space.cone, start, list[float](), 0
    least_sizes = np.full(2, np.inf)
    while True:
        factors, diagonal = cone.balance(x_root, z_root, space.g)
        space, point = space.rescaled(factors), cone.diagonal(diagonal)
        state.note_rescaling("newton" if lengths else cause, space)
        primal, dual = Primal.near(space, point), Dual.at(space, y)
        anchor = Anchor(space, primal.image, dual)
        outside = [side for side in Side if not state.bracket.offer(primal if side is Side.X else dual)]
        both_feasible = not outside
        centred = both_feasible and diagonal.min() ** 2 > _CENTRED * np.mean(diagonal**2)
        for gauge, each in zip((Gauge.EIGENVALUE_X, Gauge.EIGENVALUE_Z), (primal, dual), strict=True):
            if not each.interior:
                activity.report(gauge, cone.min_eigenvalue(each.matrix.hi))
        if lengths or centred:
            state.record(StepKind.CENTRING, *(() if both_feasible else (None, primal, dual)))
        if centred:
            return anchor
        error_left = math.prod(max(1 - length, 0.01) for length in lengths)
        strained += len(lengths) >= _SETTLING_STEPS and space.kkt.is_strained(space.projector)
        is_crawling = len(lengths) >= _CRAWL_STEPS and sum(lengths[-_CRAWL_STEPS:]) < _CRAWL_LENGTH
        crawled = len(lengths) == most_steps or (bool(outside) and is_crawling)
        is_spent = error_left < least_error or strained > _MOST_STRAINED_STEPS * space.kkt.small
        if crawled or (outside and is_spent):
            return Stuck(outside, space.unscale(point), y, crawled)
        sizes = np.array([cone.largest_entry(stacks) ** 2 for stacks in (space.inverse, space.g)])
        least_sizes = np.minimum(least_sizes, sizes := sizes * diagonal.mean())
        if grown := [
            side for side, grew in zip(Side, sizes > _GROWTH * least_sizes, strict=True) if grew and side in outside
        ]:
            if leaves(stuck := Stuck(grown, space.unscale(point), y, False)):
                return stuck
            least_sizes = sizes
        length, x, z = _newton_step(anchor, diagonal)
        if length < least_length:
            return Stuck(outside, space.unscale(point), y, crawled=True)
        lengths.append(length)
        y += (anchor.y_of(z) - y) * length
        x_root, z_root = (cone.roots(point + length * (target - point)) for target in (x, z))


def _newton_step(anchor: Anchor, diagonal: Floats) -> tuple[float, Floats, Floats]:
    """The feasible X̃ and Z̃ whose sum is Λ + μ/Λ, and how far towards them one can go.

    A short step means that the point is too near the boundary for its errors, so μ is then raised.
    """
    cone, project = anchor.space.cone, anchor.space.projector.project
    point, pull = cone.diagonal(diagonal), cone.diagonal(np.mean(diagonal**2) / diagonal)
    z_at_zero, z_pull = anchor.z + project(point - anchor.x - anchor.z), project(pull)
    best = 0.0, point, point
    for growth in 1, 4, 16, 64, 256:
        z = z_at_zero + growth * z_pull
        x = point + growth * pull - z
        length = min(step_length(cone, diagonal, x - point), step_length(cone, diagonal, z - point))
        if length > 2 * best[0]:
            best = length, x, z
        if best[0] >= _LONG_ENOUGH:
            break
    return best
