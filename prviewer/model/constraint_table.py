"""The tables of values, with limits, slacks and statuses, the ranks of cones, and a linear program's ranges."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from prviewer.model.footprint import is_worth_writing_out
from prviewer.model.limits import LOWER, UPPER, Intervals
from prviewer.model.linear.ranging import ranges, work_of
from prviewer.model.problem import Problem, Side
from prviewer.model.solution import Solution
from prviewer.model.spectra import spectra
from prviewer.model.values import Table, tables
from prviewer.numerics.decimals import texts
from prviewer.numerics.numbers import Floats, Ints
from prviewer.numerics.rational import Rational

if TYPE_CHECKING:
    from prviewer.model.result import Exact, Result

HEADINGS = ("lower", "upper", "slack", "status", "range low", "range high", "rank")
"""They follow those of the values, in this order."""
STATUSES = BINDING, SLACK, DEGENERATE, NEVER_STRICT = "binding", "slack", "degenerate", "never strict"

_MOST_NAMED = 2000  # variables and rows, among which the first few names still tell something
QUICK = 5e5
"""The work that the ranges on a page to look at are worth."""
_NEAR = 1e-4  # the worst error beyond which a point does not show which constraints bind
_APART = 1e4  # the ratio of a small slack and a small dual, within which both are taken to vanish

_ranges: WeakKeyDictionary[Exact, Intervals | None] = WeakKeyDictionary()


class Sheet(NamedTuple):
    title: str
    names: Sequence[str]
    columns: dict[str, list[str]]
    """By heading, with all digits. A cell that does not apply is empty."""


def sheets(result: Result, most_work: float = 1e7) -> list[Sheet]:
    """Of the best point, or of an exact linear or quadratic optimum. Ranges are left out if they take more work."""
    problem, exact, point, error = result.problem, result.exact, result.solution, result.quality.worst_error
    if exact and exact.sharp and not problem.readouts and problem.model.is_polyhedral:
        point, error = Solution(exact.x, exact.y, digits=point.digits), 0.0
    error = np.inf if result.termination.answered and result.termination != "optimal" else error
    found = []
    for table in tables(problem, point, exactly=not error):
        columns = {heading: texts(values, point.digits) for heading, values in table.columns.items()}
        found.append(Sheet(table.title, table.names, columns | _of_limits(result, table, error, most_work)))
    cones = (
        _of_cones(result, point, error) if error <= _NEAR and not problem.readouts and cone_of_block(problem) else None
    )
    return [*found, cones] if cones and cones.names else found


def tight(result: Result) -> dict[str, list[str]]:
    """The names of the binding and of the degenerate inequalities and cones, at the optimum of a small named model."""
    problem, found = result.problem, dict[str, list[str]]({BINDING: [], DEGENERATE: []})
    if result.termination == "optimal" and problem.has_names and problem.model.starts[-1] <= _MOST_NAMED:
        for _, names, columns in sheets(result, most_work=0):
            for k, status in enumerate(columns.get("status", ())):
                if status in found and ("lower" not in columns or columns["lower"][k] != columns["upper"][k]):
                    found[status].append(names[k])
    return {status: names for status, names in found.items() if names}


def cone_of_block(problem: Problem) -> dict[int, int]:
    """For each block that is one of the model's cones, and more than limits, that cone's number."""
    if not problem.length or not is_worth_writing_out(problem):
        return {}
    model, firsts = problem.model, problem.form.scalars[0][problem.starts[:-1].clip(max=problem.length - 1)]
    numbers = {block: model.cone_of(scalar) for block, scalar in enumerate(firsts.tolist()) if scalar >= 0}
    return {block: number for block, number in numbers.items() if not model.cones[number].is_polyhedral}


def _of_limits(result: Result, table: Table, error: float, most_work: float) -> dict[str, list[str]]:
    model, digits, scalars = result.problem.model, result.solution.digits, table.scalars
    if scalars is None or not len(at := np.flatnonzero(model.intervals.present[:, scalars].any(0) | model.is_program)):
        return {}
    scalars, values = scalars[at], Rational.of(next(iter(table.columns.values()))[at])
    constant = Rational.of(model.exact.constant.values).scattered(
        model.width + model.constant.columns, model.starts[-1]
    )[scalars]

    def ends(intervals: Intervals) -> list[list[str]]:
        cells = (texts(Rational(each) + constant, digits) for each in intervals.ends)
        return [np.where(*each).tolist() for each in zip(intervals.present, cells, ("-inf", "inf"), strict=True)]

    limits = model.intervals[scalars]
    above, below = (values - constant).exact - limits.ends[LOWER], limits.ends[UPPER] - (values - constant).exact
    slack = Rational(np.where(limits.present[LOWER] & (~limits.present[UPPER] | (above < below)), above, below))
    is_limited, duals = limits.present.any(0), table.duals[at]
    status = np.where(limits.meet, BINDING, _statuses(slack.hi, duals.hi, error))
    cells = [*ends(limits), np.where(is_limited, texts(slack, digits), "inf").tolist()]
    if error <= _NEAR:
        cells.append(
            _marked(result, [table.names[k] for k in at.tolist()], np.where(is_limited, status, SLACK).tolist())
        )
    if not error and (exact := result.exact) and exact.basis and work_of(model) <= most_work:
        if exact not in _ranges:
            _ranges[exact] = ranges(model, exact.basis)
        cells += ends(found[scalars]) if (found := _ranges[exact]) else []
    return {heading: _spread(column, at, len(table.names)) for heading, column in zip(HEADINGS, cells, strict=False)}


def _of_cones(result: Result, point: Solution, error: float) -> Sheet:
    """A cone's slack is its least eigenvalue, and its dual the largest of its dual matrix."""
    problem, model = result.problem, result.problem.model
    x, _, z = point.plain.parts(problem)
    own, other = (spectra(problem, each) for each in ((x, z) if problem.side is Side.X else (z, x)))
    names, columns = [], dict[str, list[str]]({"dual": [], "slack": [], "status": [], "rank": []})
    for block, number in cone_of_block(problem).items():
        if not model.cones[number].is_auxiliary:
            pairs = _statuses(own[block], other[block][::-1], error)
            rank = np.count_nonzero(pairs == SLACK) // (1 + model.cones[number].is_complex)
            status = next(each for each in (DEGENERATE, BINDING, SLACK) if each in pairs)
            cells = (f"{other[block][-1]:.14e}", f"{own[block][0]:.14e}", status, str(rank))
            names.append(model.cone_name(number))
            for column, cell in zip(columns.values(), cells, strict=True):
                column.append(cell)
    return Sheet("Cones", names, columns | {"status": _marked(result, names, columns["status"])})


def _statuses(slacks: Floats, duals: Floats, error: float) -> np.ndarray:
    """Of each pair one vanishes, as the error does. If both do, they fall only as its square root."""
    slacks, duals = (np.maximum(np.abs(each), error) for each in (slacks, duals))
    least, most = np.minimum(slacks, duals), np.maximum(slacks, duals)
    both_vanish = (most <= np.cbrt(error)) & (most <= _APART * least)
    return np.select([both_vanish, slacks < duals], [DEGENERATE, BINDING], SLACK)


def _marked(result: Result, names: list[str], statuses: list[str]) -> list[str]:
    never = set(result.diagnosis.never_strict if result.diagnosis else ())
    return [NEVER_STRICT if name in never else status for name, status in zip(names, statuses, strict=True)]


def _spread(cells: list[str], at: Ints, count: int) -> list[str]:
    column = np.full(count, "", dtype=object)
    column[at] = cells
    return column.tolist()
