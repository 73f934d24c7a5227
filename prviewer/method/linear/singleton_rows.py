"""The linear part of a polyhedral model as a `Program`, in which a row on one variable is a bound on it."""

import numpy as np

from prviewer.model.limits import LOWER, UPPER, Intervals
from prviewer.model.linear.program import Program
from prviewer.model.linear.vertex import Basis, Vertex
from prviewer.model.model import Point
from prviewer.model.problem import Problem
from prviewer.model.solution import Solution
from prviewer.numerics.numbers import Bools, Floats, Ints
from prviewer.numerics.rational import ZERO, Rational
from prviewer.numerics.sparse import Sparse


class Presolved:
    def __init__(self, problem: Problem) -> None:
        self._form, self._model = problem.form, (model := problem.model.exact)
        a, rows = model.a, model.intervals[model.width :]
        singles = np.flatnonzero(np.bincount(a.rows)[a.rows] == 1)
        bounds, self._owners, crossed = _tightest(a, model.intervals[: model.width], rows, singles)
        self._rows = np.setdiff1d(np.arange(model.height), a.rows[singles[~crossed[a.columns[singles]]]])
        cost = Rational.of(model.cost.dense()[0]).signed(model.sense)
        self.program = Program(cost, a.take_rows(self._rows), bounds.followed_by(rows[self._rows]))

    def solution(
        self, values: Rational | None, reduced_costs: Rational | None, duals: Rational | None, ray: bool = False
    ) -> Solution:
        """A positive reduced cost is the dual of the row that set the lower bound, and a negative one of the upper."""
        model, a = self._model, self._model.a
        if duals is not None and reduced_costs is not None:
            duals, pressure = duals.scattered(self._rows, model.height), reduced_costs.exact[: model.width]
            for end, pressing in ((LOWER, pressure > ZERO), (UPPER, pressure < ZERO)):
                entries = self._owners[end, pressing & (self._owners[end] >= 0)]
                duals.exact[a.rows[entries]] = pressure[a.columns[entries]] / Rational.of(a.values).exact[entries]
            duals = duals.signed(model.sense)
        return self._form.restrict(Point(None if values is None else values[: model.width], duals), ray)

    def basis(self, vertex: Vertex) -> Basis:
        """Of the model. Where a variable rests on a bound that a row has set, that row rests instead."""
        model, a, width = self._model, self._model.a, self._model.width
        basic, at_upper = np.ones(width + model.height, dtype=bool), np.zeros(width + model.height, dtype=bool)
        kept, is_pressed_up = np.append(np.arange(width), width + self._rows), vertex.reduced_costs.exact < ZERO
        basic[kept], at_upper[kept] = (
            vertex.basis.basic,
            np.where(self.program.limits.meet, is_pressed_up, vertex.basis.at_upper),
        )
        owners = np.choose(at_upper[:width], self._owners)
        entries = owners[~basic[:width] & (owners >= 0)]
        rows, variables = width + a.rows[entries], a.columns[entries]
        basic[variables], basic[rows], at_upper[rows] = True, False, at_upper[variables] == (a.values.hi[entries] > 0)
        return Basis.resting(Program.of(model), basic, at_upper)

    def crossed_limits(self) -> Solution | None:
        """The ray that a lower limit above an upper one gives, if there is such a pair."""
        model = self._model
        if not len(crossed := np.flatnonzero(model.intervals.cross)):
            return None
        unit = Rational.of(np.arange(model.width + model.height) == crossed[0])
        rays = [
            self._form.restrict(Point(None, each[model.width :], each[: model.width]), True) for each in (unit, -unit)
        ]
        return Solution.by_side(lambda side: None if (part := rays[0].of(side)) is None else part + rays[1].of(side))

    def values_and_duals(self, solution: Solution) -> tuple[Floats | None, Floats | None]:
        values, duals, _ = self._form.lift(solution.plain)
        return None if values is None else values.hi, None if duals is None else self._model.sense * duals.hi[
            self._rows
        ]


def _tightest(a: Sparse, own: Intervals, of_rows: Intervals, entries: Ints) -> tuple[Intervals, Ints, Bools]:
    """The bounds that the rows of these entries give, the entry that sets each or -1, and the variables left out.

    Those are the ones whose bounds would cross, which solvers take for an invalid problem and not an infeasible one.
    """
    bounds, owners = Intervals(own.ends.copy(), own.present.copy()), np.full(own.ends.shape, -1)
    factors, rows = Rational.of(a.values).exact[entries], of_rows[a.rows[entries]]
    present, ends = (np.where(factors < ZERO, part[::-1], part) for part in (rows.present, rows.ends))
    for end in (LOWER, UPPER):
        chosen, held, is_held = entries[present[end]], bounds.ends[end], bounds.present[end]
        limits = ends[end, present[end]] / factors[present[end]]
        for entry, variable, limit in zip(chosen.tolist(), a.columns[chosen].tolist(), limits, strict=True):
            if not is_held[variable] or (limit > held[variable] if end == LOWER else limit < held[variable]):
                held[variable], is_held[variable], owners[end, variable] = limit, True, entry
    crossed = bounds.cross
    bounds.ends[:, crossed], bounds.present[:, crossed] = own.ends[:, crossed], own.present[:, crossed]
    owners[:, crossed] = -1
    return bounds, owners, crossed
