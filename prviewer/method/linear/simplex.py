"""From a basis that HiGHS proposes to an exact vertex: iterative refinement, and then exact simplex pivots."""

from collections.abc import Callable, Iterator
from itertools import islice
from typing import TYPE_CHECKING

import numpy as np

from prviewer.model.limits import LOWER, UPPER
from prviewer.model.linear.program import Program
from prviewer.model.linear.vertex import Basis, Vertex
from prviewer.numerics import clock
from prviewer.numerics.rational import ONE, ZERO, Rational

if TYPE_CHECKING:
    from prviewer.method.linear.highs import Proposer

OnVertex = Callable[[Vertex], object]

_MOST_REFINEMENTS, _MOST_PIVOTS = 12, 1000  # refinements gain some 8 digits each; exact pivots are slow


def proposer_for(program: Program) -> "Proposer":
    """HiGHS is loaded only now, since its library may clash with that of OR-Tools."""
    from prviewer.method.linear.highs import Proposer

    return Proposer(program)


def solved(program: Program) -> Vertex:
    """It is optimal unless there is none or the pivots run out."""
    proposer = proposer_for(program)
    return pivoted(refined(proposer, proposer.through_the_interior() or Basis.of_rows(program)))


def refined(proposer: "Proposer", basis: Basis, on_vertex: OnVertex = lambda _: None) -> Vertex:
    """The last vertex that HiGHS leads to. If it is optimal, it is solved for in full."""
    for _ in range(_MOST_REFINEMENTS):
        on_vertex(vertex := Vertex(proposer.program, basis, rough=True))
        vertex = vertex.in_full() if vertex.is_optimal else vertex
        if vertex.is_optimal or (better := proposer.refinement(vertex)) is None or better.equals(basis):
            break
        basis = better
    return vertex


def pivoted(vertex: Vertex, on_vertex: OnVertex = lambda _: None) -> Vertex:
    last = vertex.in_full()
    for each in islice(pivots(last), _MOST_PIVOTS):
        on_vertex(last := each)
    return last


def pivots(vertex: Vertex) -> Iterator[Vertex]:
    """Each vertex after this exact one, until one is optimal or shows that none is.

    While values lie beyond their limits, the cost is the sum of those excesses. After a pivot that
    goes nowhere, Bland's rule chooses, so that no basis comes twice.
    """
    is_stuck = False
    while True:
        clock.poll()
        beyond = np.sign(vertex.excess.exact).astype(float)
        reduced_costs = vertex.reduced_costs_for(Rational.of(beyond)) if beyond.any() else vertex.reduced_costs
        if not len(gaining := np.flatnonzero(vertex.would_gain(reduced_costs))):
            return
        entering = gaining[0 if is_stuck else np.argmax(np.abs(reduced_costs.exact[gaining]))]
        move = Rational([ONE if reduced_costs.exact[entering] < ZERO else -ONE]).scattered(
            [entering], len(reduced_costs)
        )
        if (stop := _first_stop(vertex, vertex.values_for(move), beyond)) is None:
            return
        distance, leaving, end = stop
        basic, at_upper = vertex.basis.basic.copy(), vertex.basis.at_upper.copy()
        basic[entering] = True
        basic[leaving], at_upper[leaving] = False, end == UPPER
        vertex, is_stuck = Vertex(vertex.program, Basis.resting(vertex.program, basic, at_upper)), not distance
        yield vertex


def _first_stop(vertex: Vertex, direction: Rational, beyond: np.ndarray) -> tuple[object, int, int] | None:
    """How far the values can go, which of them then meets a limit, and which limit. One from beyond stops on entry."""
    limits, moving = vertex.program.limits, np.flatnonzero(direction.nonzero)
    rising, side = direction.exact[moving] > ZERO, beyond[moving]
    ends = np.where(np.where(side == 0, rising, side > 0), UPPER, LOWER)
    stops = limits.present[ends, moving] & ((side == 0) | (rising == (side < 0)))
    moving, ends = moving[stops], ends[stops]
    distances = (limits.ends[ends, moving] - vertex.values.exact[moving]) / direction.exact[moving]
    return min(zip(distances, moving.tolist(), ends.tolist(), strict=True), default=None)
