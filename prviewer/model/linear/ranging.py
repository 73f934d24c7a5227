"""The ranges of costs and limits over which an optimal basis stays optimal, in exact arithmetic."""

from typing import Any

import numpy as np

from prviewer.model.limits import LOWER, UPPER, Intervals
from prviewer.model.linear.program import Program
from prviewer.model.linear.vertex import Basis, Vertex
from prviewer.model.model import Model
from prviewer.numerics import clock
from prviewer.numerics.numbers import Bools
from prviewer.numerics.rational import ZERO, Objects, Rational


def work_of(model: Model) -> int:
    """Rows times entries, since each row takes two exact solves. A million take some seconds."""
    return model.height * (len(model.a.rows) + model.width + model.height)


def ranges(model: Model, basis: Basis) -> Intervals | None:
    """Of each column's cost, and of each row's nearer limit. None if the fractions are too long."""
    vertex = Vertex(program := Program.of(model), basis)
    limits, values, count = program.limits, vertex.values.exact, len(basis.basic)
    room = Intervals(limits.ends - values, limits.present & basis.basic)
    priced = ~basis.basic & ~limits.meet
    signs = np.stack([priced & ~basis.at_upper, priced & (basis.at_upper | ~limits.present[LOWER])])
    margins = Intervals(np.stack([-vertex.reduced_costs.exact] * 2), signs)
    found = Intervals.of(*np.zeros((2, count), dtype=bool))
    for k, is_basic in enumerate(basis.basic.tolist()):
        clock.poll()
        unit = Rational.of(np.arange(count) == k)
        if k < model.width:
            rates = vertex.reduced_costs_for(unit) if is_basic else unit
            base, steps = model.sense * program.cost.exact[k], _steps(margins, rates.signed(model.sense))
        elif not is_basic:
            own = room.present.copy()
            own[:, k] = limits.present[:, k] & ~limits.meet[k] & np.array([basis.at_upper[k], ~basis.at_upper[k]])
            base, steps = values[k], _steps(Intervals(room.ends, own), vertex.values_for(unit))
        else:
            base, steps = values[k], _of_a_loose_row(room.ends[:, k], limits.present[:, k], limits.meet[k])
        for end, step in enumerate(steps):
            if step is not None:
                found.ends[end, k], found.present[end, k] = base + step, True
    return found if vertex.is_exact and vertex.is_optimal else None


def _steps(room: Intervals, rates: Rational) -> tuple[Any, Any]:
    """The least and the greatest multiple of the rates that stays within the room. None is no limit."""
    moving = np.flatnonzero(rates.nonzero)
    rate = rates.exact[moving]
    ratios, present = room.ends[:, moving] / rate, room.present[:, moving]
    is_ahead = np.stack([rate < ZERO, rate > ZERO])
    return max(ratios[present & ~is_ahead], default=None), min(ratios[present & is_ahead], default=None)


def _of_a_loose_row(room: Objects, present: Bools, is_equation: bool) -> tuple[Any, Any]:
    """Its limit can come up to its value, and go away without end."""
    is_upper = present[UPPER] and not (present[LOWER] and -room[LOWER] < room[UPPER])
    return ZERO if is_upper else None, ZERO if is_equation or (present[LOWER] and not is_upper) else None
