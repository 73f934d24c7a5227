"""The optimality conditions of a convex quadratic program, which are linear once it is known which limits are tight."""

import numpy as np

from prviewer.model.limits import LOWER, Intervals
from prviewer.model.linear.program import Program
from prviewer.model.model import Model
from prviewer.numerics.numbers import Bools
from prviewer.numerics.rational import Rational
from prviewer.numerics.sparse import Sparse


def conditions(model: Model, tight: Bools) -> Program:
    """In the variables and then a multiplier for each end of `model.intervals`: feasibility and stationarity.

    The cost is the sum of the slacks at the `tight` ends and of the multipliers at the others, less a constant.
    If that sum is 0 they are optimal. `model` is exact.
    """
    assert model.quadratic is not None
    intervals, width = model.intervals, model.width
    ends, scalars = np.nonzero(intervals.present)
    own = Sparse.diagonal(np.ones(width))
    gradients = Sparse.selection(scalars, width + model.height).with_values(
        Rational.of(np.where(ends == LOWER, 1.0, -1.0))
    )
    gradients = gradients @ own.with_values(Rational.of(own.values)).stacked(model.a)
    curvature = model.quadratic.signed(model.sense).stacked(-gradients).transposed
    matrix = Sparse((model.height, curvature.shape[1]), model.a.rows, model.a.columns, model.a.values).stacked(
        curvature
    )
    tight, has_slack = tight[ends, scalars], ~intervals.meet[scalars]
    cost = gradients.transposed_times(Rational.of(tight & has_slack)).followed_by(Rational.of(~tight & has_slack))
    every, gradient = np.ones(width, dtype=bool), Rational.of(model.cost.dense()[0]).signed(-model.sense)
    multipliers = Intervals.of(np.ones(len(ends), dtype=bool), np.zeros(len(ends), dtype=bool))
    limits = intervals[:width].followed_by(multipliers, intervals[width:], Intervals.of(every, every, gradient.exact))
    return Program(cost, matrix, limits)
