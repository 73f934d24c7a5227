"""HiGHS proposes bases, in doubles. Nothing that it says is trusted."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from threading import Event
from typing import Any

import highspy
import numpy as np
from scipy import sparse

from prviewer.model.limits import LOWER, UPPER, Intervals
from prviewer.model.linear.program import Program
from prviewer.model.linear.vertex import Basis, Vertex
from prviewer.numerics import clock
from prviewer.numerics.numbers import Floats, Ints
from prviewer.numerics.rational import Rational, as_floats, binary_order

_OPTIONS = {
    "output_flag": False,
    "threads": 1,
    "small_matrix_value": 1e-12,
    "primal_feasibility_tolerance": 1e-8,
    "dual_feasibility_tolerance": 1e-8,
}
_LARGEST_COST, _FURTHEST_LIMIT = 1e10, 1e15  # beyond these HiGHS fails, and they cannot matter to a vertex near by
_SCALING_PASSES = 4  # geometric scaling gains little after these
_PIVOTS_A_COLUMN = 100  # beyond which it is going round in circles
_STILL_POSITIVE = 1e-4  # of an optimum, above which what is left of it is no rounding error
_STATUSES = np.array([highspy.HighsBasisStatus(code) for code in range(4)], dtype=object)
_AT_LOWER, _BASIC, _AT_UPPER, _AT_ZERO = range(4)
_INTERRUPTS = highspy.cb.HighsCallbackType.kCallbackSimplexInterrupt, highspy.cb.HighsCallbackType.kCallbackIpmInterrupt


class Proposer:
    """HiGHS gets the equations `[A, -I] w = 0`, with every quantity as a column, in units that balance A.

    Each method returns None unless HiGHS ends on a basis that it takes for optimal.
    """

    def __init__(self, program: Program) -> None:
        self.program, matrix = program, program.matrix
        entries = as_floats(Rational.of(matrix.values).exact)
        self._units = units = _balancing_units(matrix.columns, program.width + matrix.rows, entries, sum(matrix.shape))
        entries = np.ldexp(entries, units[matrix.columns] - units[program.width + matrix.rows])
        self._matrix = sparse.csc_array((entries, (matrix.rows, matrix.columns)), matrix.shape)
        self._equations = sparse.hstack([self._matrix, -sparse.eye_array(matrix.shape[0])], format="csc")
        self._costs = np.ldexp(np.append(as_floats(program.cost.exact), np.zeros(matrix.shape[0])), units)
        self._ends = np.ldexp(program.limits.rounded(), -units)
        self._magnifications = [0, 0]

    def through_the_interior(self) -> Basis | None:
        """By an interior-point method and a crossover."""
        highs = self._loaded(self._costs, self._ends)
        highs.setOptionValue("solver", "ipx")
        return self._optimal_basis(highs)

    def by_simplex(self) -> Basis | None:
        """By the dual simplex method, which is the quicker where the costs are those of violations."""
        return self._optimal_basis(self._loaded(self._costs, self._ends))

    def rough_duals(self) -> Floats:
        """The reduced costs of all the quantities, at a vertex. They are zero if it finds none."""
        highs = self._loaded(self._costs, self._ends)
        if self._optimal_basis(highs) is None:
            return np.zeros(len(self._costs))
        return np.ldexp(highs.getSolution().col_dual, -self._units)

    def sparse_duals(self) -> Floats:
        """The same, once each row in turn has been dropped if the optimum stays positive without it."""
        highs, rows = self._loaded(self._costs, self._ends), np.arange(self.program.width, len(self._costs))
        if self._optimal_basis(highs) is None:
            return np.zeros(len(self._costs))
        duals, least = np.array(highs.getSolution().col_dual), _STILL_POSITIVE * highs.getObjectiveValue()
        for row in rows[np.argsort(np.abs(duals[rows]))].tolist():
            highs.changeColBounds(row, -np.inf, np.inf)
            if duals[row]:
                _listening(highs, highs.run)
                if highs.getModelStatus() == highspy.HighsModelStatus.kOptimal and highs.getObjectiveValue() > least:
                    duals = np.array(highs.getSolution().col_dual)
                else:
                    highs.changeColBounds(row, *self._ends[:, row])
        return np.ldexp(duals, -self._units)

    def near(self, variables: Floats, duals: Floats | None) -> Basis | None:
        """By a crossover from this point, which keeps a vertex as it is, and then the simplex method."""
        width, highs = self.program.width, self._loaded(self._costs, self._ends)
        variables = np.ldexp(variables, -self._units[:width])
        values, reduced_costs = np.append(variables, self._matrix @ variables), np.zeros(len(self._costs))
        if duals is not None:
            reduced_costs = self._costs - self._equations.T @ np.ldexp(duals, self._units[width:])
        if not (highs.getNumCol() and np.isfinite([values, reduced_costs]).all()):
            return None
        point = highspy.HighsSolution()
        point.col_value, point.col_dual = _complementary(values, reduced_costs, self._ends)
        point.row_value, point.row_dual = np.zeros(len(reduced_costs) - width), reduced_costs[width:]
        point.value_valid = point.dual_valid = True
        _listening(highs, lambda: highs.crossover(point))
        return self._optimal_basis(highs)

    def refinement(self, vertex: Vertex) -> Basis | None:
        """From this vertex, with its faults magnified until they are about 1 (Gleixner, Steffy and Wolter)."""
        units, limits = self._units, self.program.limits
        for side, faults in enumerate((vertex.excess.doubled(-units), vertex.gains.doubled(units))):
            if faults.nonzero.any():
                self._magnifications[side] = -binary_order(np.abs(faults.exact).max())
        primal, dual = self._magnifications
        room = Rational(limits.ends - vertex.values.exact).doubled(primal - units)
        costs = as_floats(vertex.reduced_costs.doubled(dual + units).exact)
        highs = self._loaded(costs, Intervals(room.exact, limits.present).rounded())
        basis, given = vertex.basis, highspy.HighsBasis()
        codes = np.select(
            [basis.basic, basis.at_upper, limits.present[LOWER]], [_BASIC, _AT_UPPER, _AT_LOWER], _AT_ZERO
        )
        given.col_status, given.row_status = _STATUSES[codes].tolist(), [_STATUSES[_AT_LOWER]] * self._matrix.shape[0]
        given.valid, given.alien = True, False
        highs.setBasis(given)
        return self._optimal_basis(highs)

    def _loaded(self, costs: Floats, ends: Floats) -> Any:
        """Empty, if the numbers are beyond what HiGHS takes."""
        highs, matrix, zeros = highspy.Highs(), self._equations, np.zeros(self._matrix.shape[0])
        for name, value in _OPTIONS.items():
            highs.setOptionValue(name, value)
        highs.setOptionValue("simplex_iteration_limit", _PIVOTS_A_COLUMN * (matrix.shape[1] + 100))
        lower, upper = np.where(ends * [[-1], [1]] > _FURTHEST_LIMIT, [[-np.inf], [np.inf]], ends)
        model = highspy.HighsLp()
        model.num_row_, model.num_col_ = matrix.shape
        model.col_cost_ = np.clip(costs, -_LARGEST_COST, _LARGEST_COST)
        model.col_lower_, model.col_upper_, model.row_lower_, model.row_upper_ = lower, upper, zeros, zeros
        entries = model.a_matrix_
        entries.start_, entries.index_, entries.value_ = matrix.indptr, matrix.indices, matrix.data
        if highs.passModel(model) == highspy.HighsStatus.kError:
            highs.clearModel()
        return highs

    def _optimal_basis(self, highs: Any) -> Basis | None:
        _listening(highs, highs.run)
        found, program = highs.getBasis(), self.program
        if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal or not found.valid:
            return None
        columns, rows = (np.array([each.value for each in part]) for part in (found.col_status, found.row_status))
        basic = columns == _BASIC
        basic[program.width :] |= rows == _BASIC
        return Basis.resting(program, basic, columns == _AT_UPPER) if np.count_nonzero(basic) == len(rows) else None


def _listening(highs: Any, work: Callable[[], object]) -> None:
    """On a thread of its own: HiGHS would swallow a Ctrl+C, and would hold the caller's thread to its `threads`."""
    cancelled = Event()

    def reply(_kind: int, _message: str, _progress: Any, answer: Any, _data: Any) -> None:
        answer.user_interrupt = cancelled.is_set()

    highs.setCallback(reply, None)
    for kind in _INTERRUPTS:
        highs.startCallback(kind)
    clock.poll()
    with ThreadPoolExecutor(1) as pool:
        try:
            clock.outcome(pool.submit(work))
        finally:
            cancelled.set()


def _complementary(values: Floats, reduced_costs: Floats, ends: Floats) -> tuple[Floats, Floats]:
    """Each value is moved to the limit that its reduced cost presses it against, or that to zero, whichever is less."""
    values, pressed = np.clip(values, *ends), np.where(reduced_costs > 0, ends[LOWER], ends[UPPER])
    rests = np.abs(values - pressed) < np.abs(reduced_costs)
    return np.where(rests, pressed, values), np.where(rests, reduced_costs, 0.0)


def _balancing_units(columns: Ints, rows: Ints, entries: Floats, count: int) -> Ints:
    """Exponents of two for the quantities, which put the largest and least entry of each line equally far from 1."""
    logs, units = np.log2(np.abs(entries)), np.zeros(count)
    for _ in range(_SCALING_PASSES):
        for lines, sign in ((rows, 1), (columns, -1)):
            scaled, high, low = logs + units[columns] - units[rows], np.full(count, -np.inf), np.full(count, np.inf)
            np.maximum.at(high, lines, scaled)
            np.minimum.at(low, lines, scaled)
            units[lines] += sign * (high[lines] + low[lines]) / 2
    return np.rint(units).astype(np.intp)
