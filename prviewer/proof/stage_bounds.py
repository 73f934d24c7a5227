"""Bounds on a solution d of B d = r, for every B in a ball and every |r| <= residual."""

from typing import Any

import numpy as np

from prviewer.numerics.numbers import Floats, Ints
from prviewer.proof.balls import Ball, U, above
from prviewer.proof.hints.solving_plan import SparseStage, Stage
from prviewer.proof.unproved import Unproved

NEARLY_DEPENDENT = "its equations are so nearly dependent that no exact solution could be located"

_LEAST_SCALE = 1e-300  # below this a scale is rounded by more than U
_INFLATION, _MOST_INFLATIONS = 1.25, 30  # a little at a time keeps the bound narrow; one that needs more is diverging


def stage_bound(stage: Stage | SparseStage, i: Ints, j: Ints, values: Ball, residual: Floats) -> Floats:
    """B has the entries `values` at (i, j). The stage offers hints."""
    count = len(residual)
    if isinstance(stage, SparseStage):
        return _least_norm_bound(stage, i, j, values, residual)
    if stage.inverse.ndim == 1 and np.array_equal(i, j) and len(i) == count:
        bound = np.empty(count)
        bound[i] = above(residual[i] / np.maximum(np.abs(values.hi) - values.spread, 0.0))
        return bound
    square, doubt = np.zeros((count, count)), np.zeros((count, count))
    square[i, j], doubt[i, j] = values.hi, above(values.spread + (count + 1) * U * np.abs(values.hi))
    return square_bound(square, doubt, stage.inverse.reshape(count, count), residual)


def square_bound(square: Floats, doubt: Floats, inverse: Floats, residual: Floats) -> Floats:
    """If residual + |I - BP| v < v for some matrix P and positive v, then BP is invertible and |d| <= |P| v.

    P is `inverse`. `doubt` must cover both |B - square| and the rounding of a product with `square`.
    """
    defect, inverse = above(np.abs(np.eye(len(square)) - square @ inverse)), np.abs(inverse)
    v = _INFLATION * residual
    for _ in range(_MOST_INFLATIONS):
        bound = above(inverse @ v)
        image = above(residual + defect @ v + doubt @ bound)
        if (image < v).all():
            return bound
        v = _INFLATION * image
    raise Unproved(NEARLY_DEPENDENT)


def _least_norm_bound(stage: SparseStage, i: Ints, j: Ints, values: Ball, residual: Floats) -> Floats:
    """With B scaled to M, some d has norm at most |r| / σ(M). Gershgorin's discs of MM' - FF' bound σ(M)^2."""
    from scipy.sparse import csr_array

    scales, root = stage.row_scales[i] * stage.units[j], csr_array(stage.root)
    m = csr_array((values.hi * scales, (i, j)), (len(stage.rows), len(stage.columns)))
    doubt = np.sqrt(above(np.sum(above(above(values.spread + 3 * U * np.abs(values.hi)) * scales) ** 2)))
    remainder, ones = m @ m.T - root @ root.T, np.ones(len(residual))
    error = sum((np.diff(part.indptr) + 1) * U * above(abs(part) @ above(abs(part).T @ ones)) for part in (m, root))
    least = (2 * remainder.diagonal() - above(abs(remainder) @ ones + error)).min()
    singular_value = np.sqrt(max(least, 0.0)) / 2  # the other half covers `doubt` and these last roundings
    if not (singular_value > 2 * doubt and (scales > _LEAST_SCALE).all() and (stage.units > 0).all()):
        raise Unproved(NEARLY_DEPENDENT)
    norm: Any = np.sqrt(above(np.sum(np.square(residual * stage.row_scales))))
    return above(stage.units * above(norm / singular_value))
