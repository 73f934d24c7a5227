"""Vectors that may be reducing directions, as the data show them with no iteration."""

from collections.abc import Iterator

import numpy as np

from prviewer.model.problem import Problem

_MINOR_SLACK = 1.5  # on |Aij| <= sqrt(Aii Ajj), so that no rounding rules out a singular matrix


def semidefinite_rows(problem: Problem) -> Iterator[np.ndarray]:
    """Constraints with b = 0 whose minors of orders 1 and 2 allow them to be semidefinite: together, then singly."""
    a, indices = problem.a, problem.indices
    here = np.flatnonzero(~problem.b.nonzero[a.rows])
    if not len(here):
        return
    rows, columns, values = a.rows[here], a.columns[here], a.values.hi[here]
    keys = rows * problem.length + columns
    signs = np.sign(np.bincount(rows, values * indices.identity[columns], problem.m))
    bounds = []
    for diagonal in indices.diagonals:
        at = np.searchsorted(keys, wanted := rows * problem.length + diagonal[columns]).clip(max=len(keys) - 1)
        bounds.append(np.sqrt(np.maximum(signs[rows] * values[at], 0)) * (keys[at] == wanted))
    signs[rows[indices.free[columns] | (np.abs(values) > _MINOR_SLACK * bounds[0] * bounds[1])]] = 0
    if signs.any():
        yield -signs
        yield from (-signs * (np.arange(problem.m) == row) for row in np.flatnonzero(signs))


def zero_diagonals(problem: Problem, on_face: bool) -> Iterator[np.ndarray]:
    """Diagonal entries of Z that are zero for every y. If their whole rows are too, presolve sees to that."""
    indices = problem.indices
    used = problem.c.nonzero.copy()
    used[problem.a.columns] = True
    zero = indices.identity * ~used
    if zero.any() and (on_face or any(zero[diagonal[used]].any() for diagonal in indices.diagonals)):
        yield zero
