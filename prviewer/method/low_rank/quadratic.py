"""The problem in V, in doubles and scaled: minimise <C, VV'>/2 such that h(V) = (A(VV') - b)/2 is zero."""

from typing import Any

import numpy as np
from scipy import sparse

from prviewer.model.pattern import Pattern
from prviewer.numerics.numbers import Floats
from prviewer.numerics.sparse import largest_by

_PASSES = 8


class Quadratic:
    """Row i of the user's V is `v_units[i]` times ours, their y is `y_units` times ours. All are powers of two."""

    def __init__(self, pattern: Pattern, y: Floats | None = None) -> None:
        """The user's y, if there is one, tells the size of Z better than C does."""
        c, a, b = pattern.data()
        self.pattern, (self.m, self.order) = pattern, (a.shape[0], pattern.order)
        i, j = pattern.rows[a.columns], pattern.columns[a.columns]
        of_rows, of_v = np.ones(self.m), np.ones(self.order)
        is_scalar = np.isin(i, pattern.scalars) & (np.bincount(i, minlength=self.order)[i] < 3)
        leads = ~is_scalar | (np.bincount(a.rows, ~is_scalar, self.m) == 0)[a.rows]  # a slack follows its row
        for _ in range(_PASSES):
            of_rows /= _or_one(largest_by(a.rows, leads * a.values.hi * of_rows[a.rows] * of_v[i] * of_v[j], self.m))
            of_v /= np.sqrt(_or_one(largest_by(i, a.values.hi * of_rows[a.rows] * of_v[i] * of_v[j], self.order)))
        squares = np.bincount(a.rows, (a.values.hi * of_rows[a.rows] * of_v[i] * of_v[j]) ** 2, self.m)
        of_rows /= np.sqrt(_or_one(squares))
        sizes = np.bincount(a.rows, np.abs(a.values.hi) * of_rows[a.rows] * of_v[i] * of_v[j], self.m)
        size = _or_one(np.linalg.norm(b.hi * of_rows) / _or_one(np.linalg.norm(sizes * (b.hi != 0))))
        self.v_units, self.row_scales = _power(of_v * np.sqrt(size)), _power(of_rows / size)
        both = self.v_units[pattern.rows] * self.v_units[pattern.columns]
        z = c.hi if y is None else np.maximum(np.abs(c.hi), np.abs(c.hi - a.rounded().T @ y))
        self.value_unit = float(_power(_or_one(np.linalg.norm(z * both) / np.sqrt(self.order))))
        self.y_units = self.value_unit * self.row_scales
        self.c, self.b = c.hi * both / self.value_unit, b.hi * self.row_scales
        values = a.values.hi * self.row_scales[a.rows] * both[a.columns]
        self.adjoint = sparse.csr_array((values, (a.columns, a.rows)), a.shape[::-1])
        pairs, pair_of = np.unique(a.rows * self.order + i, return_inverse=True)
        self.owners, self.places = np.divmod(pairs, self.order)
        """Each row of a constraint's matrix that is not zero: the constraint, and which row it is."""
        self.is_long = np.bincount(self.owners, minlength=self.m) > max(np.sqrt(self.order), 50)
        """For each constraint, whether it would fill a sparse factor."""
        self._rows = sparse.csr_array((values, (pair_of, j)), (len(pairs), self.order))
        self._starts = np.searchsorted(self.owners, np.arange(self.m + 1))

    def slack(self, y: Floats) -> Any:
        graph = self.pattern.graph
        return sparse.csr_array((self.c - self.adjoint @ y, graph.indices, graph.indptr), graph.shape)

    def residual(self, v: Floats) -> Floats:
        return (np.bincount(self.owners, np.einsum("pr,pr->p", self._rows @ v, v[self.places]), self.m) - self.b) / 2

    def jacobian(self, v: Floats) -> Any:
        """Of h: its row k is A_k V, flattened."""
        rank = v.shape[1]
        columns = (rank * self.places[:, None] + np.arange(rank)).ravel().astype(np.intc)
        return sparse.csr_array(
            ((self._rows @ v).ravel(), columns, (rank * self._starts).astype(np.intc)), (self.m, v.size)
        )


def _or_one(sizes: Any) -> Any:
    return np.where(sizes > 0, sizes, 1.0)


def _power(scales: Any) -> Any:
    return np.exp2(np.rint(np.log2(scales)))
