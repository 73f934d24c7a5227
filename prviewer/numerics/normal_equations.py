"""Three ways to solve B'B u = v for a tall matrix B. Each raises LinAlgError if rounding has made it singular."""

import ctypes
from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np
import scipy.linalg
from scipy import sparse
from scipy.linalg import blas, cython_lapack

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


@cache
def _routine(name: str, argument_count: int) -> Callable[..., None] | None:
    """A LAPACK routine by its C address, or None if its integers are not C ints."""
    capsule = cython_lapack.__pyx_capi__[name]
    name_of = ctypes.PYFUNCTYPE(ctypes.c_char_p, ctypes.py_object)(("PyCapsule_GetName", ctypes.pythonapi))
    address_of = ctypes.PYFUNCTYPE(ctypes.c_void_p, ctypes.py_object, ctypes.c_char_p)(
        ("PyCapsule_GetPointer", ctypes.pythonapi)
    )
    signature = name_of(capsule)
    if not signature.startswith(b"void (int *"):
        return None
    return ctypes.CFUNCTYPE(None, *[ctypes.c_void_p] * argument_count)(address_of(capsule, signature))


def triangular_factor(a: Floats) -> Floats:
    """R of the Householder QR of a tall matrix, in Fortran order. `a` may be overwritten."""
    a = np.asfortranarray(a, dtype=np.float64)
    height, width = a.shape
    dgeqrt = _routine("dgeqrt", 9)  # up to twice as fast as the dgeqrf behind scipy.linalg.qr
    if dgeqrt is None:
        return np.asfortranarray(scipy.linalg.qr(a, overwrite_a=True, mode="raw", check_finite=False)[1])
    panel = min(96, width)
    t, work = np.empty(panel * width), np.empty(panel * width)
    rows, columns, block, info = (ctypes.byref(ctypes.c_int(value)) for value in (height, width, panel, 0))
    dgeqrt(rows, columns, block, a.ctypes, rows, t.ctypes, block, work.ctypes, info)
    return np.tril(a[:width].T).T
