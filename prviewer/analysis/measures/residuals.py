"""How far a point is from meeting each constraint, and what is left of its accuracy in doubles."""

from dataclasses import dataclass

import numpy as np

from prviewer.analysis.measures.statistics import row_norms
from prviewer.analysis.selection import whole_parts
from prviewer.analysis.wording.terms import names_of
from prviewer.model.problem import Problem
from prviewer.model.quality import measure, on_pattern
from prviewer.model.solution import Solution
from prviewer.numerics.numbers import Floats, Ints
from prviewer.numerics.rational import Rational


@dataclass(frozen=True, eq=False)
class Residuals:
    names: list[str]
    values: Floats
    relative: Floats
    """Each one's size against the sum of the sizes of its terms. Rounding the point to doubles leaves about 1e-16."""
    norms: Floats
    multipliers: Floats

    def worst_first(self) -> Ints:
        return np.argsort(-np.abs(self.values), kind="stable")


def residuals(problem: Problem, point: Solution) -> Residuals:
    """b_i - <A_i, X>, in as many digits as the point has."""
    if (factored := point.compact(problem)) is not None:
        x, y, _ = on_pattern(problem, factored, point)
        _, a, b = problem.pattern.data(isinstance(x, Rational))
        values = (b - a.times(x)).hi
    else:
        data, x, y, _ = whole_parts(problem, point)
        a, values = problem.a, data.residual(x).hi
    terms = np.abs(problem.b.hi) + np.bincount(a.rows, np.abs(a.values.hi * x.hi[a.columns]), problem.m)
    names = list(map(names_of(problem).constraint, range(problem.m)))
    return Residuals(names, values, _relative(values, terms), row_norms(problem), y.hi)


def violations(problem: Problem, point: Solution) -> Residuals:
    """For a program whose columns are y: by how much they miss each of its rows and bounds."""
    data, x, y, _ = whole_parts(problem, point)
    named = names_of(problem).indices
    a, slack, indices = problem.a, data.slack(y).hi, np.array(sorted(named), np.intp)
    values = np.where(problem.indices.free, slack, np.minimum(slack, 0))
    terms = np.abs(problem.c.hi) + np.bincount(a.columns, np.abs(a.values.hi * y.hi[a.rows]), problem.length)
    norms = np.zeros(problem.length)
    np.hypot.at(norms, a.columns, a.values.hi)
    columns = values, _relative(values, terms), norms, x.hi
    return Residuals([named[place] for place in indices.tolist()], *(column[indices] for column in columns))


def _relative(values: Floats, terms: np.ndarray) -> Floats:
    return np.abs(values) / np.where(terms > 0, terms, 1.0)


def error_in_doubles(problem: Problem, solution: Solution) -> float:
    """The worst DIMACS error once X, y and Z are each rounded to the nearest doubles."""
    return measure(problem, solution.rounded(problem)).worst_error
