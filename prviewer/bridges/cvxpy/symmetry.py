"""Constraints that CVXPY states twice.

It states an equation between symmetric matrices entry by entry, so rounding can set the two
triangles at odds. And any split of the dual between them is optimal, though only the even one is
a symmetric matrix. The same goes for a skew imaginary part, and for the duals of the two copies of
a Hermitian matrix in a real PSD cone.
"""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from cvxpy.constraints import SvecPSD, Zero
from scipy import sparse

from prviewer.bridges.cvxpy.translation import Program
from prviewer.numerics.numbers import Floats, Ints

_ROUNDING = 1e-14  # products such as A P A' are symmetric only to within this
_EVENED = (
    "The two triangles of an equation between symmetric or Hermitian matrices differed by rounding. "
    'Their mean was taken, and the bounds hold for that; data="exact" keeps both.'
)


def with_even_equations(a: Any, b: Floats, constraints: Sequence[Any]) -> tuple[Any, Floats, tuple[str, ...]]:
    """A, b and a note, with the mean for both triangles of each equation that is symmetric or skew but for rounding."""
    data = sparse.hstack([a, sparse.csr_array(b[:, None])], format="csr")
    twins, signs = np.arange(len(b)), np.ones(len(b))
    for constraint, rows in _with_rows(constraints):
        if (transposed := _transposition(constraint)) is not None and np.isfinite(b[rows]).all():
            own = data[rows]
            allowed = _ROUNDING * abs(own).max(axis=0).toarray()
            for sign in (1, -1):
                apart = abs(own - sign * own[transposed]).max(axis=0).toarray()
                if apart.any() and (apart <= allowed).all():
                    twins[rows], signs[rows] = rows.start + transposed, sign
    if (twins == np.arange(len(b))).all():
        return a, b, ()
    even = data / 2 + sparse.diags_array(signs / 2) @ data[twins]
    return even[:, :-1], even[:, [-1]].toarray().ravel(), (_EVENED,)


def symmetrised(duals: Floats, program: Program, constraints: Sequence[Any]) -> Floats:
    """Each constraint's dual becomes its mean with a mirror image, if A'z and b'z stay as they are."""
    data = sparse.diags_array(program.weights) @ sparse.hstack([program.a, sparse.csr_array(program.b[:, None])])
    data, duals = data.tocsr(), duals.copy()
    for constraint, rows in _with_rows(constraints):
        for image in _mirror_images(constraint, duals[rows]):
            own, mean = data[rows].T, (duals[rows] + image) / 2
            if (np.abs(own @ (mean - duals[rows])) <= _ROUNDING * (abs(own) @ np.abs(duals[rows]))).all():
                duals[rows] = mean
                break
    return duals


def _with_rows(constraints: Sequence[Any]) -> Iterator[tuple[Any, slice]]:
    first = 0
    for constraint in constraints:
        yield constraint, slice(first, first := first + constraint.size)


def _transposition(constraint: Any) -> Ints | None:
    """For an equation between square matrices, the row that mirrors each of its rows."""
    shape = constraint.shape
    if not isinstance(constraint, Zero) or len(shape) < 2 or not shape[-1] == shape[-2] > 1:
        return None
    return np.arange(constraint.size).reshape(shape, order="F").mT.ravel("F")


def _mirror_images(constraint: Any, dual: Floats) -> Iterator[Floats]:
    if (transposed := _transposition(constraint)) is not None:
        yield from (dual[transposed], -dual[transposed])
    elif isinstance(constraint, SvecPSD) and len(orders := constraint.cone_sizes()) == 1 and orders[0] % 2 == 0:
        order, half = orders[0], orders[0] // 2
        matrix, (row, column) = np.zeros((order, order)), np.triu_indices(order)
        matrix[row, column] = matrix[column, row] = dual
        top, bottom = matrix[:half], matrix[half:]
        yield np.block([[bottom[:, half:], -bottom[:, :half]], [-top[:, half:], top[:, :half]]])[row, column]
