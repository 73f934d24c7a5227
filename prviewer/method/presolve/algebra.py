"""Products, selections and linear solves of sparse double-double matrices."""

from collections.abc import Callable

import numpy as np

from prviewer.numerics import clock
from prviewer.numerics.dd import DD, sum_by_index
from prviewer.numerics.numbers import Floats, Ints, Numbers
from prviewer.numerics.products import matmul
from prviewer.numerics.rational import Rational
from prviewer.numerics.sparse import Sparse, power_scales

NOISE = 1e-26
"""What is left of a sum that cancels this far is rounding error, and is made exactly zero.

The method is blind to scale, so it would take such an entry for a constraint.
"""

_BATCH_ENTRIES = 1_000_000  # of a dense step of refinement, to keep it small
_CONVERGED, _NEARLY_CONVERGED = 1e-32, 1e-29  # relative steps: one of the first ends it, or two of the second


def scaled_rows(a: Sparse, powers_of_two: Floats) -> Sparse:
    return Sparse(a.shape, a.rows, a.columns, a.values.plain.map(lambda part: part * powers_of_two[a.rows]))


def added(a: Sparse, rows: Ints, columns: Ints, values: Numbers) -> Sparse:
    """`a` with more entries."""
    return a + Sparse.from_entries(a.shape, rows, columns, values)


def row_scales(a: Sparse) -> Floats:
    """Powers of two that bring the largest entry of each row near 1."""
    return power_scales(a.rows, a.values.hi, a.shape[0])


def product(a: Sparse, b: Sparse, noise: float = NOISE) -> Sparse:
    """`a @ b`, without the entries that cancel to `noise` of their terms."""
    if isinstance(a.values, Rational) and isinstance(b.values, Rational):
        return a @ b
    counts = np.bincount(b.rows, minlength=b.shape[0])[a.columns]
    (rows, inner), width = a.shape, min(b.shape[1], len(b.columns))
    # In units of one term of the sparse product.
    dense_cost = rows * inner * width / 200 + (rows * inner + inner * width + rows * width) / 2
    clock.poll(5e3 * min(dense_cost, float(counts.sum())))
    if dense_cost < counts.sum():
        return _dense_product(a, b, noise)
    left, right = a.terms(b)
    terms = a.values.plain[left] * b.values.plain[right]
    keys, position = np.unique(a.rows[left] * b.shape[1] + b.columns[right], return_inverse=True)
    sums = sum_by_index(terms, position, len(keys))
    kept = np.abs(sums.hi) > noise * np.bincount(position, np.abs(terms.hi), len(keys))
    row_of, column_of = np.divmod(keys[kept], max(b.shape[1], 1))
    return Sparse((rows, b.shape[1]), row_of, column_of, sums[kept])


def _dense_product(a: Sparse, b: Sparse, noise: float) -> Sparse:
    used, scales = np.unique(b.columns), row_scales(b)
    left, right = (
        a.dense().plain.map(lambda part: part / scales),
        scaled_rows(b, scales).take_columns(used).dense().plain,
    )
    sums = matmul(left, right)
    rows, columns = np.nonzero(np.abs(sums.hi) > noise * (np.abs(left.hi) @ np.abs(right.hi)))
    return Sparse((a.shape[0], b.shape[1]), rows, used[columns], sums[rows, columns])


def refined_solution(a: Sparse, b: Sparse, roughly: Callable[[Sparse], Floats]) -> Sparse:
    """W with `W @ a` nearest to `b`, from a function that solves this in doubles for any right side."""
    filled, batch = np.unique(b.rows), max(_BATCH_ENTRIES // max(a.shape[0], 1), 1)
    batches = [filled[first : first + batch] for first in range(0, len(filled), batch)]
    parts = [_refined_batch(a, b.take_rows(rows), roughly) for rows in batches]
    rows = np.concatenate([filled[:0], *(rows[part.rows] for rows, part in zip(batches, parts, strict=True))])
    columns = np.concatenate([filled[:0], *(part.columns for part in parts)])
    return Sparse((b.shape[0], a.shape[0]), rows, columns, DD.concatenate([part.values for part in parts]))


def _refined_batch(a: Sparse, b: Sparse, roughly: Callable[[Sparse], Floats]) -> Sparse:
    step = roughly(b)
    largest, last = np.abs(step).max(-1, initial=1e-300), 1.0
    w = Sparse.zeros(step.shape)
    for _ in range(12):
        rows, columns = np.nonzero(np.abs(step) > 1e-17 * last * largest[:, None])  # the rest is rounding error
        w = added(w, rows, columns, DD.of(step[rows, columns]))
        reached = product(w, a, noise=0)
        step = roughly(added(b, reached.rows, reached.columns, -reached.values))
        change = float((np.abs(step).max(-1, initial=0) / largest).max())
        if change < _CONVERGED or change > last / 2 or max(change, last) < _NEARLY_CONVERGED:
            break
        last = change
    kept = np.abs(w.values.hi) > NOISE * largest[w.rows]
    return Sparse(w.shape, w.rows[kept], w.columns[kept], w.values[kept])
