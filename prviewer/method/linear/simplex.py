"""The primal simplex method in exact arithmetic, for what doubles cannot see."""

from collections.abc import Iterator

import numpy as np

from prviewer.method.linear.vertex import Basis, Vertex
from prviewer.model.limits import LOWER, UPPER
from prviewer.numerics import clock
from prviewer.numerics.rational import ONE, ZERO, Rational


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
