"""A basis of a linear program, and the values and duals that it gives in exact arithmetic."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from prviewer.model.limits import LOWER, UPPER
from prviewer.model.linear.program import Program
from prviewer.numerics.digit_lifting import ROUGH_BITS, SquareSystem
from prviewer.numerics.numbers import Bools
from prviewer.numerics.rational import ZERO, Objects, Rational

_MOST_WORK = 2e10
"""Entries of the matrix times bits of the solution. A dense program with some hundreds of rows passes this."""


@dataclass(frozen=True, eq=False)
class Basis:
    """For each quantity of a program. One that is not basic rests on a limit, or at zero if it has none."""

    basic: Bools
    at_upper: Bools

    @staticmethod
    def resting(program: Program, basic: Bools, at_upper: Bools) -> Basis:
        """With nothing resting on a limit that is missing."""
        lower, upper = program.limits.present
        return Basis(basic, ~basic & upper & (at_upper | ~lower))

    @staticmethod
    def of_rows(program: Program) -> Basis:
        basic = np.arange(sum(program.matrix.shape)) >= program.width
        return Basis.resting(program, basic, np.zeros_like(basic))

    def equals(self, other: Basis) -> bool:
        return np.array_equal(self.basic, other.basic) and np.array_equal(self.at_upper, other.at_upper)


class Vertex:
    """Arrays have an entry for each quantity: the reduced cost of a row is its dual.

    `is_exact` is false if some fractions were too long, and are only approximated. With `rough` most are: that is
    enough to show that a basis is wrong.
    """

    def __init__(self, program: Program, basis: Basis, rough: bool = False) -> None:
        self.program, self.basis, self._bits = (
            program,
            basis,
            0 if rough else _MOST_WORK / (1 + len(program.matrix.rows)),
        )
        self._columns, self._rows = (
            np.flatnonzero(basis.basic[: program.width]),
            np.flatnonzero(~basis.basic[program.width :]),
        )
        square = program.matrix.take_columns(self._columns).take_rows(self._rows)
        self._system, self._transposed = SquareSystem(square), SquareSystem(square.transposed)
        self.is_exact = True
        self.values = self.values_for(Rational(np.choose(basis.at_upper, program.limits.ends)))
        self.reduced_costs = self.reduced_costs_for(program.cost.scattered(slice(program.width), len(basis.basic)))

    @property
    def duals(self) -> Rational:
        return self.reduced_costs[self.program.width :]

    def in_full(self) -> Vertex:
        """Not rough."""
        return self if self.is_exact or self._bits else Vertex(self.program, self.basis)

    def values_for(self, resting: Rational) -> Rational:
        """Of all the quantities, if those that are not basic have these."""
        matrix, width = self.program.matrix, self.program.width
        values, loose = _only(resting, ~self.basis.basic), np.flatnonzero(self.basis.basic[width:])
        left = values[width:] - matrix.times(values[:width])
        values.exact[self._columns] = self._solved(self._system, left[self._rows])
        values.exact[width + loose] = matrix.take_rows(loose).times(values[:width]).exact
        return values

    def reduced_costs_for(self, costs: Rational) -> Rational:
        """Under these costs of all the quantities."""
        matrix, width, basic = self.program.matrix, self.program.width, self.basis.basic
        duals, resting = -_only(costs[width:], basic[width:]), np.flatnonzero(~basic[:width])
        left = costs[:width] - matrix.transposed_times(duals)
        duals.exact[self._rows] = self._solved(self._transposed, left[self._columns])
        reduced = costs[resting] - matrix.take_columns(resting).transposed_times(duals)
        return Rational.concatenate([reduced.scattered(resting, width), costs[width:] + duals])

    def _solved(self, system: SquareSystem, right_side: Rational) -> Objects:
        solution, is_exact = system.solve(right_side, self._bits if self.is_exact else 0)
        self.is_exact &= is_exact
        return solution.exact

    @cached_property
    def excess(self) -> Rational:
        """How far each value lies above its upper limit, or minus how far below its lower."""
        values, limits = self.values.exact, self.program.limits
        excess = Rational.zeros(len(values))
        for end, beyond in ((LOWER, np.less), (UPPER, np.greater)):
            outside = limits.present[end] & beyond(values, limits.ends[end])
            excess.exact[outside] = values[outside] - limits.ends[end, outside]
        return self._without_noise(excess, self.values)

    @cached_property
    def gains(self) -> Rational:
        """The reduced costs that would lower the cost, and zero for the others."""
        return self._without_noise(_only(self.reduced_costs, self.would_gain(self.reduced_costs)), self.reduced_costs)

    @property
    def is_optimal(self) -> bool:
        return not (self.excess.nonzero.any() or self.gains.nonzero.any())

    def would_gain(self, reduced_costs: Rational) -> Bools:
        limits, at_upper = self.program.limits, self.basis.at_upper
        can_fall = at_upper | ~limits.present[LOWER]
        return ~limits.meet & (((reduced_costs.exact < ZERO) & ~at_upper) | ((reduced_costs.exact > ZERO) & can_fall))

    def _without_noise(self, faults: Rational, among: Rational) -> Rational:
        if self.is_exact or not faults.nonzero.any():
            return faults
        noise = np.abs(among.exact).max() / 2 ** (ROUGH_BITS // 2)
        return _only(faults, np.abs(faults.exact) > noise)


def _only(values: Rational, kept: Bools) -> Rational:
    return values[kept].scattered(kept, len(kept))
