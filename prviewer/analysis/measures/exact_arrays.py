"""An exact certificate as the vectors and matrices that a reader would print."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from prviewer.model.problem import Problem, Side
from prviewer.model.result import Exact
from prviewer.model.solution import Solution
from prviewer.model.values import matrices
from prviewer.numerics.algebraic import Algebraic, squares
from prviewer.numerics.rational import Objects, Rational


class Array(NamedTuple):
    title: str
    entries: Objects
    """A matrix, or a column."""
    names: list[str] | None = None
    """Of a column's rows."""
    is_semidefinite: bool = False
    """A later link of a chain is so only on a face."""

    def factors(self) -> tuple[Objects, Objects]:
        """L, and the diagonal of D as a row."""
        terms = list(squares(self.entries))
        return np.array([column for _, column in terms]).T, np.array([[d for d, _ in terms]])


def exact_arrays(problem: Problem, exact: Exact) -> Iterator[Array]:
    """The points, and then the directions. Whatever is zero is left out."""
    model, points = problem.model, {"": Solution(exact.x, exact.y)}
    for number, each in enumerate(exact.chain, 1):
        lead = "ray: " if number == len(exact.chain) else f"reducing direction {number}: "
        points[lead] = Solution(y=each) if exact.infeasible is Side.X else Solution(x=each)
    in_matrix = np.repeat([cone.is_matrix for cone in model.cones], np.diff(model.starts))
    for lead, solution in points.items():
        point, arrays = problem.form.lift(solution, ray=bool(lead)), list[Array]()
        is_in_cone = lead in list(points)[:2]
        for name, value, dual in matrices(model, point, ray=bool(lead)):
            parts = {name or "matrix": value, f"dual of {name or 'matrix'}": dual}
            arrays += [
                Array(lead + title, part.exact, None, is_in_cone) for title, part in parts.items() if part is not None
            ]
        for title, vector, first in (("variables", point.values, 0), ("duals", point.duals, model.width)):
            if vector is not None:
                own = np.flatnonzero(~in_matrix[first : first + len(vector)])
                arrays.append(Array(lead + title, Rational.of(vector).exact[own, None], model.names(first + own)))
        yield from (each for each in arrays if each.entries.astype(bool).any())


def number_text(value: Any) -> str:
    """Such as "3/2 α^2 - α + 1"."""
    return polynomial_text(value.polynomial.coeffs()) if isinstance(value, Algebraic) else str(value)


def polynomial_text(coefficients: Any, letter: str = "α") -> str:
    powers = ["", letter, *(f"{letter}^{k}" for k in range(2, len(coefficients)))]
    terms = [(c, power) for c, power in zip(coefficients, powers, strict=False) if c][::-1]
    words = (
        f"{'-' if c < 0 else '+'} {power if power and abs(c) == 1 else f'{abs(c)} {power}'.strip()}"
        for c, power in terms
    )
    return " ".join(words).removeprefix("+ ").replace("- ", "-", terms[0][0] < 0)


def field_text(exact: Exact) -> str:
    if (field := exact.field) is None:
        return ""
    return (
        f"α is the root of {polynomial_text(field.polynomial, 'x')} between {field.interval[0]} and {field.interval[1]}"
    )
