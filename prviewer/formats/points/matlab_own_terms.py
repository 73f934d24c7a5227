"""MATLAB points that give only the user's own variables, for a problem whose reader added slacks and equations."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from prviewer.formats.common.layout import Layout
from prviewer.formats.common.matlab.fields import Fields
from prviewer.formats.common.messages import EQUAL_BOUNDS
from prviewer.formats.points.matlab_points import X_NAMES, origin_of, read_point
from prviewer.model.blocks import BlockKind
from prviewer.model.errors import InputError
from prviewer.model.model import Point
from prviewer.model.problem import Problem, Side
from prviewer.model.solution import Solution
from prviewer.numerics.dd import DD
from prviewer.numerics.numbers import Numbers
from prviewer.numerics.rational import Rational

_MOST_SLACK_BLOCKS = 2  # of SDPNAL+'s Bt, and of its L and U


def read_matlab_point(values: Mapping[str, Any], variables: Mapping[str, Any], problem: Problem) -> Solution:
    """The point in `values`, in the terms of the problem's file if it fits those, and else in those of (P) and (D)."""
    fields = Fields(values)
    if (point := _of_named_program(fields, problem) or _of_mosek(fields, problem)) is not None:
        return replace(point, origin=origin_of(values, variables))
    try:
        return read_point(values, variables, problem)
    except InputError:
        if (point := _before_bounds(values, variables, problem)) is None:
            raise
        return point


def _of_named_program(fields: Fields, problem: Problem) -> Solution | None:
    """The columns' values and the rows' duals. A file that has cells X is in the terms of (P)."""
    name, (rows, columns) = "xx" if "xx" in fields else "x", problem.model.a.shape
    if (
        not problem.model.is_program
        or "X" in fields
        or fields.size(name) != columns
        or fields.size("y") not in (0, rows)
    ):
        return None
    values, duals = (Rational.of(fields.real(each).flat()) for each in (name, "y"))
    return problem.form.restrict(Point(values, duals if len(duals) == rows else None)).plain


def _of_mosek(fields: Fields, problem: Problem) -> Solution | None:
    """Mosek's xx and barx, unless they are the whole X of a minimum, whose Z the file then gives as well."""
    names = [readout.names for readout in problem.readouts if readout.title == "Variables"]
    scalars = len(problem.model.variable_names) if problem.reformulation else sum(map(len, names))
    if not problem.has_names or not fields.filled("xx", "barx") or fields.size("xx") != scalars:
        return None
    own = np.append(fields.real("xx").flat(), fields.real("barx").flat())
    if problem.side is Side.Y:
        return Solution(y=DD.of(problem.sign * own)) if len(own) == problem.m else None
    layout, y = Layout(problem.blocks), fields.real("y").flat()
    indices = layout.packed_indices()
    has_y = len(y) == problem.m
    if len(own) > len(indices) or (len(own) == len(indices) and has_y and problem.sign > 0):
        return None
    if layout.is_matrix[layout.entry(indices[: fields.size("xx")])[0]].any():  # CBF's scalars may be scaled entries
        return None
    x = np.zeros(indices[len(own)] if len(own) < len(indices) else layout.length)
    if (mirrors := layout.mirror(indices[: len(own)])).max() >= len(x) or not _are_slacks(problem, len(x)):
        return None
    x[indices[: len(own)]] = x[mirrors] = own
    return Solution(_with_slacks(problem, DD.of(x)), DD.of(problem.sign * y) if has_y else None)


def _before_bounds(values: Mapping[str, Any], variables: Mapping[str, Any], problem: Problem) -> Solution | None:
    """X without the last blocks, if bounds put slacks there. Its y lacks their multipliers, and is left out."""
    primal = {name: values[name] for name in X_NAMES if name in values}
    for count in _own_block_counts(problem):
        length = int(problem.starts[count])
        own = Problem(problem.blocks[:count], problem.c[:length], problem.a.take_columns(np.arange(length)), problem.b)
        with suppress(InputError):
            point = read_point(primal, variables, own)
            return replace(point, x=_with_slacks(problem, point.pair(own)[0]))
    return None


def _own_block_counts(problem: Problem) -> Iterator[int]:
    """How many of the blocks may be the file's own. Bounds that meet add equations, but no slacks."""
    if EQUAL_BOUNDS in problem.notes:
        yield len(problem.blocks)
    for count in range(len(problem.blocks) - 1, 0, -1)[:_MOST_SLACK_BLOCKS]:
        if problem.side is Side.Y or problem.blocks[count].kind is not BlockKind.DIAGONAL:
            return
        if _are_slacks(problem, int(problem.starts[count])):
            yield count


def _are_slacks(problem: Problem, first: int) -> bool:
    """Whether each place from this one on costs nothing and lies in one equation, with a plain coefficient."""
    counts = np.bincount(problem.a.columns, minlength=problem.length)[first:]
    sizes = np.abs(problem.a.values.hi[problem.a.columns >= first])
    return bool((counts == 1).all() and ((sizes >= 0.5) & (sizes <= 1)).all() and not problem.c[first:].nonzero.any())


def _with_slacks(problem: Problem, own: Numbers) -> Numbers:
    """The whole X, whose further places take the least values that meet their equations."""
    problem, own = problem.plain, own.plain
    slacks = problem.a.take_columns(np.arange(len(own), problem.length))
    missing = problem.residual(DD.concatenate([own, DD.zeros(slacks.shape[1])]))
    weights = np.bincount(slacks.rows, slacks.values.hi**2, problem.m)
    return DD.concatenate([own, slacks.transposed_times(missing / np.where(weights > 0, weights, 1))])
