"""A point in the user's own names and signs, as tables."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from prviewer.model.cones import Cone, ConeKind
from prviewer.model.factored import Factored
from prviewer.model.footprint import is_worth_writing_out
from prviewer.model.model import Model, Point
from prviewer.model.problem import Problem, Side
from prviewer.model.quality import on_pattern
from prviewer.model.solution import Solution
from prviewer.model.spectra import real_form
from prviewer.numerics.dd import DD
from prviewer.numerics.decimals import DIGITS
from prviewer.numerics.numbers import Ints, N, Numbers
from prviewer.numerics.rational import Rational


class Table(NamedTuple):
    title: str
    names: Sequence[str]
    columns: Mapping[str, Numbers]
    """By heading."""
    scalars: Ints | None = None
    """The model's, unless a session is too old to have one."""
    duals: Numbers = DD.zeros(0)
    """Of those scalars."""


def titles(problem: Problem) -> list[str]:
    if problem.readouts:
        return [readout.title for readout in problem.readouts]
    model = problem.model
    rows = ["Rows" if model.row_names and not model.row_cones[0].owners else "Constraints"] * bool(model.height)
    return ["Columns" if model.is_program else "Variables"] * bool(model.width) + rows


def tables(problem: Problem, point: Solution, exactly: bool = False) -> list[Table]:
    return [table(problem, point, title, exactly) for title in titles(problem)]


def table(problem: Problem, point: Solution, title: str, exactly: bool = False) -> Table:
    """To as many digits as the point has. A missing X or y counts as zero."""
    if (factored := point.compact(problem)) and not problem.has_names and not is_worth_writing_out(problem):
        return _on_pattern(problem, factored, point, title)
    x, y = (Rational.of(part) if exactly or point.digits > DIGITS else part.plain for part in point.pair(problem))
    if problem.readouts:
        readout = next(each for each in problem.readouts if each.title == title)
        return Table(title, readout.names, readout.evaluate(x, y))
    model, (values, duals, _) = problem.model, problem.form.lift(Solution(x, y))
    assert values is not None and duals is not None
    if title in ("Columns", "Variables"):
        reduced = model.reduced_costs(values, duals)
        return _listed(
            model, title, False, {"value": values} | ({"reduced cost": reduced} if model.is_program else {}), reduced
        )
    heading = "activity" if model.row_cones[0].kind is ConeKind.SCALARS else "value"
    return _listed(model, title, True, {heading: model.rows(values), "dual": duals}, duals)


def _on_pattern(problem: Problem, factored: Factored, point: Solution, title: str) -> Table:
    """Of a large matrix, only the entries that the data name, and the diagonal."""
    model, pattern, is_x = problem.model, problem.pattern, problem.side is Side.X
    (x, y, z), upper = on_pattern(problem, factored, point), pattern.rows <= pattern.columns
    if is_x == (title == "Variables"):
        columns = {"value": x[upper]} if is_x else {"value": z[upper], "dual": x[upper].signed(-problem.sign)}
        return Table(title, model.names(pattern.indices[upper] + problem.m * (not is_x)), columns)
    if not is_x:
        return Table(title, model.variable_names, {"value": y.signed(problem.sign)})
    activity = pattern.data(isinstance(x, Rational))[1].times(x)
    return Table(title, model.row_names, {"activity": activity, "dual": y.signed(problem.sign)})


def _listed(model: Model, title: str, of_rows: bool, columns: dict[str, Numbers], duals: Numbers) -> Table:
    """A matrix goes by the entries of its upper triangle; a constraint's, by those that are not always zero."""
    cones, named = (model.row_cones, model.row_names) if of_rows else (model.variable_cones, model.variable_names)
    used = np.union1d(model.a.rows, model.constant.columns) if of_rows else None
    names, parts, start = list[str](), dict[str, list[Numbers]]({heading: [] for heading in columns}), 0
    listed = [np.arange(0)]
    for cone in cones:
        scalars = np.arange(cone.length)
        if is_matrix := cone.is_matrix and start >= len(named):
            scalars = _triangle(
                cone,
                scalars if used is None else used[slice(*np.searchsorted(used, [start, start + cone.length]))] - start,
            )
        names += model.names(of_rows * model.width + start + scalars)
        listed.append(start + scalars)
        for heading, column in columns.items():
            part = column[start : start + cone.length]
            parts[heading].append(
                _entries(cone.dual if heading == "dual" else cone, part, scalars) if is_matrix else part
            )
        start += cone.length
    at = np.concatenate(listed)
    return Table(
        title,
        names,
        {heading: each[0].concatenate(each) for heading, each in parts.items()},
        of_rows * model.width + at,
        duals[at],
    )


class Matrix(NamedTuple):
    name: str
    value: Rational | None
    dual: Rational | None
    """Both are semidefinite at a feasible point. A Hermitian one is given as its real form."""


def matrices(model: Model, point: Point, ray: bool = False) -> list[Matrix]:
    """Those of an exact point, in the order of the model's cones."""
    values, duals, _ = point
    if values is not None:
        values = values.followed_by(model.rows(values, ray))
    if duals is not None:
        duals = model.reduced_costs(point.values, duals, ray).followed_by(duals).signed(model.sense)
    return [
        Matrix(cone.name, _square(cone, values, start), _square(cone.dual, duals, start))
        for cone, start in zip(model.cones, model.starts.tolist(), strict=False)
        if cone.is_matrix
    ]


def _square(cone: Cone, scalars: Numbers | None, start: int) -> Rational | None:
    if scalars is None:
        return None
    packed, shape = Rational.of(scalars[start : start + cone.length]), (cone.size, cone.size)
    if cone.is_whole:
        return real_form(packed.reshape(*shape)) if cone.kind is ConeKind.HERMITIAN_WHOLE else packed.reshape(*shape)
    (rows, columns, _), square = cone.entries(each := np.arange(cone.length)), Rational.zeros(shape)
    square.exact[rows, columns] = square.exact[columns, rows] = _entries(cone, packed, each).exact
    return square


def _triangle(cone: Cone, scalars: Ints) -> Ints:
    """Below the diagonal, a Hermitian matrix that is stored whole stands for the imaginary parts of those above."""
    rows, columns, _ = cone.entries(scalars)
    if cone.kind is ConeKind.HERMITIAN_WHOLE:
        return np.union1d(scalars, columns * cone.size + rows)
    return scalars[rows <= columns]


def _entries(cone: Cone, packed: N, scalars: Ints) -> N:
    """With none of the scaling of its packing."""
    rows, columns, _ = cone.entries(scalars)
    if cone.kind is ConeKind.HERMITIAN_WHOLE:
        across = packed[columns * cone.size + rows]
        return (across + packed[scalars] * packed.of(np.where(rows > columns, -1.0, 1.0))).doubled(-1)
    factors = cone.unscaling * (rows != columns) + (rows == columns).astype(float)
    return packed[scalars] * packed.of(factors)
