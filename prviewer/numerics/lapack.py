"""Factorisations that leave Python's lock free, so that a window stays alive beside them."""

import ctypes
from collections.abc import Callable
from functools import cache

import numpy as np
import scipy.linalg
from scipy.linalg import cython_lapack

from prviewer.numerics.numbers import Floats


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
