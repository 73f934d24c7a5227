"""Three ways to solve B'B u = v for a tall matrix B. Each raises LinAlgError if rounding has made it singular."""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import sparse
from scipy.linalg import blas

from prviewer.numerics.numbers import Floats
from prviewer.numerics.superlu import Ordering, pivoted_lu

Solver = Callable[[Floats], Floats]


def by_triangular_factor(r: Floats) -> Solver:
    """From R with R'R = B'B, in Fortran order."""
    return lambda v: blas.dtrsv(r, blas.dtrsv(r, v, trans=1))


def by_cholesky(gram: Any, long_rows: Any, ordering: Ordering) -> Solver:
    """From B'B, dense or sparse, less some rows of B. Its error grows with the square of B's condition number."""
    if not sparse.issparse(gram):
        rest = long_rows.toarray()
        return by_triangular_factor(np.linalg.cholesky(gram + rest.T @ rest if len(rest) else gram).T)
    if count := long_rows.shape[0]:
        gram = sparse.block_array([[gram, long_rows.T], [long_rows, -sparse.eye_array(count)]])
    factors = ordering.factorise(gram)
    return lambda v: factors.solve(np.append(v, np.zeros(count)))[: len(v)]


def by_augmented_lu(b: sparse.csc_array, free: Any = None) -> Solver:
    """From a sparse B, about as accurately as by QR: a small diagonal makes the LU pivot on B itself (Björck).

    Given the columns F of free variables, it solves B'B u + F t = v and F'u = 0.
    """
    small, diagonal, norms = 1e-8, np.ones(b.shape[0]), np.sqrt(b.multiply(b).sum(0))
    scales = 1 / np.where(norms > 0, norms, norms.max())
    b = b @ sparse.diags_array(scales)
    if free is not None:
        free = free.T @ sparse.diags_array(scales)
        b = sparse.vstack([b, sparse.diags_array(1 / np.sqrt(free.multiply(free).sum(1))) @ free])
        diagonal = np.append(diagonal, np.zeros(free.shape[0]))
    solve = pivoted_lu(sparse.block_array([[sparse.diags_array(small * diagonal), b], [b.T, None]], format="csr"))
    return lambda v: -scales * solve(np.concatenate([np.zeros(len(diagonal)), scales * v]))[len(diagonal) :] / small
