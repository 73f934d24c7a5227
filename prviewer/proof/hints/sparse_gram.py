"""Sparse factorisations of A A', for many short equations."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from prviewer.numerics.numbers import Floats, Ints

if TYPE_CHECKING:
    from scipy.sparse import csr_array, sparray

    from prviewer.numerics.superlu import SymmetricFactors

_FEWEST_ROWS = 300  # fewer are quicker as a dense array
_SMALL_PIVOT = 1e-8  # of its diagonal entry: half the digits of a double are gone
_MOST_SPLITS = 5  # each is a factorisation, without the rows that the last one doubted
_MOST_DENSE_ROWS = 6000  # whose inverse takes 290 MB
_DENSE_SPEEDUP = 50  # of BLAS over a sparse product, for each operation
_INVERSE_ITERATIONS = 6  # give the least eigenvalue roughly, and the shares of it that are tried allow for that


class Split(NamedTuple):
    """Rows that are clearly independent, the factors of their Gram matrix, and the other rows."""

    clear: Ints
    factors: SymmetricFactors
    doubtful: Ints


def suits(count: int, columns: Ints) -> bool:
    """Whether `count` rows with entries in these columns are many, and meet few others."""
    return count >= _FEWEST_ROWS and (np.bincount(columns).astype(float) ** 2).sum() < count**2 * 2


def split(matrix: csr_array) -> Split | None:
    """For rows whose largest entries are near 1. None if the factorisation breaks down."""
    m = matrix.shape[0]
    gram, clear = matrix @ matrix.T, np.flatnonzero(np.diff(matrix.indptr))
    for _ in range(_MOST_SPLITS):
        part = gram[clear][:, clear]
        factors = _factorised(part, -1e-15 * part.diagonal()) if len(clear) else None
        if factors is None:
            break
        small = (factors.pivots < _SMALL_PIVOT * part.diagonal()).nonzero()[0]
        if not len(small):
            return Split(clear, factors, np.setdiff1d(np.arange(m), clear))
        clear = np.delete(clear, small)
    return None


def fills_in(factors: SymmetricFactors) -> bool:
    """Whether a product of the factors costs more than a dense inverse of a size that fits in memory."""
    m = len(factors.order)
    return m < _MOST_DENSE_ROWS and (np.diff(factors.lu.L.indptr).astype(float) ** 2).sum() > m**3 / _DENSE_SPEEDUP


def shifted_root(matrix: csr_array, factors: SymmetricFactors) -> sparray | None:
    """F such that A A' - F F' is nearly a multiple of the identity, and a fair share of the least eigenvalue."""
    vector = np.random.default_rng(0).normal(size=matrix.shape[0])
    for _ in range(_INVERSE_ITERATIONS):
        vector = factors.solve(vector / np.linalg.norm(vector))
    for share in (0.5, 0.03, 0.001):
        shifted = _factorised(matrix @ matrix.T, np.full(len(vector), share / np.linalg.norm(vector)))
        if shifted is not None and (shifted.pivots > 0).all():
            return shifted.root()
    return None


def _factorised(gram: sparray, shifts: Floats) -> SymmetricFactors | None:
    """Of `gram` less a diagonal, with pivots on the diagonal."""
    from scipy.sparse import diags_array

    from prviewer.numerics.superlu import Ordering

    try:
        factors = Ordering().factorise(gram - diags_array(shifts))
    except np.linalg.LinAlgError:
        return None
    return factors if factors.is_symmetric else None
