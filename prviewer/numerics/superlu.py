"""SuperLU's factorisations, arranged so that a few long rows do not fill them. They raise LinAlgError if singular."""

import atexit
import weakref
from collections.abc import Callable
from concurrent.futures import Future
from functools import partial
from queue import SimpleQueue
from threading import Thread
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import SuperLU, spilu, splu

from prviewer.numerics import clock
from prviewer.numerics.numbers import Floats, Ints

_LONG_ROW = 10  # times the root of the width, which is COLAMD's rule
_ON_THE_DIAGONAL = {"diag_pivot_thresh": 0.0, "options": {"SymmetricMode": True}}
_AT_ONCE = 16  # right sides
_RELUCTANCE = 2.0**-20  # a long row is a pivot only if its entry is this much better than any other


def are_long(lengths: Ints, width: int) -> Any:
    """Whether rows with so many entries are best left to the end."""
    return lengths > _LONG_ROW * np.sqrt(width)


class SymmetricFactors(NamedTuple):
    """LDL', held as LU, of a matrix whose rows and columns were taken in this order."""

    lu: "_Kept"
    order: Ints
    position: Ints

    def solve(self, right_sides: Floats) -> Floats:
        return self.lu.solve(right_sides[self.order])[self.position]

    @property
    def pivots(self) -> Floats:
        """Row by row. They mean nothing unless `is_symmetric`."""
        return self.lu.U.diagonal()[self.lu.perm_c][self.position]

    @property
    def is_symmetric(self) -> bool:
        """False if a pivot on the diagonal was exactly zero."""
        return np.array_equal(self.lu.perm_r, self.lu.perm_c)

    def root(self) -> Any:
        """A sparse F whose FF' is the matrix, if that is definite."""
        return self.lu.L.multiply(np.sqrt(self.lu.U.diagonal())).tocsr()[self.lu.perm_c[self.position]]


class Ordering:
    """A minimum-degree ordering, kept from one symmetric matrix to the next unless that has more entries."""

    def __init__(self, order: Ints | None = None) -> None:
        """An `order` that is given is always kept."""
        self._order: Ints = np.zeros(0, np.intp) if order is None else order
        self._entries = -1.0 if order is None else np.inf

    def factorise(self, matrix: Any) -> SymmetricFactors:
        matrix = sparse.csc_array(matrix)
        if matrix.nnz > self._entries:
            self._order, self._entries = minimum_degree(matrix), matrix.nnz
        lu = _checked(splu, matrix[self._order][:, self._order], permc_spec="NATURAL", **_ON_THE_DIAGONAL)
        return SymmetricFactors(lu, self._order, np.argsort(self._order))


class BorderedFactors:
    """Of a symmetric CSR array, whose few long rows are left to a dense Schur complement."""

    def __init__(self, matrix: Any, is_long: Any, ordering: Ordering) -> None:
        self._short, self._long = np.flatnonzero(~is_long), np.flatnonzero(is_long)
        self._inner = ordering.factorise(matrix[self._short][:, self._short] if is_long.any() else matrix)
        self._border, schur = matrix[self._long][:, self._short], matrix[self._long][:, self._long].toarray()
        for first in range(0, len(schur), _AT_ONCE):
            clock.poll()
            piece = slice(first, first + _AT_ONCE)
            schur[:, piece] -= self._border @ self._inner.solve(self._border[piece].toarray().T)
        self._values, self._vectors = np.linalg.eigh(schur)

    @property
    def positives(self) -> int:
        """How many eigenvalues are, or -1 if that cannot be told."""
        return int((self._inner.pivots > 0).sum() + (self._values > 0).sum()) if self._inner.is_symmetric else -1

    def solve(self, right_side: Floats) -> Floats:
        found, right = np.zeros(len(right_side)), right_side[self._short]
        if len(self._long):
            rest = right_side[self._long] - self._border @ self._inner.solve(right)
            found[self._long] = self._vectors @ (rest @ self._vectors / self._values)
        found[self._short] = self._inner.solve(right - self._border.T @ found[self._long])
        return found


def pivoted_lu(matrix: sparse.csr_array) -> Callable[[Floats], Floats]:
    """Solves with any square matrix whose rows are of like size."""
    scales = np.where(are_long(np.diff(matrix.indptr), matrix.shape[1]), _RELUCTANCE, 1.0)
    lu = _checked(splu, sparse.diags_array(scales) @ matrix, relax=1, panel_size=4)
    return lambda right_side: lu.solve(scales * right_side)


def minimum_degree(matrix: sparse.csc_array) -> Ints:
    """SuperLU gives its ordering only with factors, so it is asked for the cheapest. Long rows would slow it."""
    is_long = are_long(np.diff(matrix.indptr), matrix.shape[0])
    if not len(short := np.flatnonzero(~is_long)):
        return np.arange(len(is_long))
    pattern = (matrix[short][:, short] != 0) + len(short) * sparse.eye_array(len(short))
    found = _checked(spilu, pattern, drop_tol=1, fill_factor=1, permc_spec="MMD_AT_PLUS_A", **_ON_THE_DIAGONAL)
    return np.append(short[np.argsort(found.perm_c)], np.flatnonzero(is_long))


def _checked(factorise: Callable[..., SuperLU], matrix: Any, **options: Any) -> "_Kept":
    matrix = matrix.tocsc()
    matrix.indices, matrix.indptr = matrix.indices.astype(np.intc), matrix.indptr.astype(np.intc)
    try:
        return _Kept(partial(factorise, matrix, **options))
    except RuntimeError as error:
        raise (MemoryError if "malloc" in str(error).lower() else np.linalg.LinAlgError)(str(error)) from error


_keepers = weakref.WeakKeyDictionary[Thread, Callable[[], object]]()


@atexit.register
def _free_what_is_left() -> None:
    """Python would do it on the main thread, and then print an error."""
    for keeper, drop in list(_keepers.items()):
        drop()
        keeper.join()


class _Kept:
    """Stands for a `SuperLU`. SciPy frees one only on the thread that made it, so each has a thread to do both."""

    def __init__(self, factorise: Callable[[], SuperLU]) -> None:
        self._held: list[SuperLU] = []
        made, dropped = Future[None](), SimpleQueue[None]()
        keeper = Thread(target=_keep, args=(factorise, self._held, made, dropped), daemon=True)
        _keepers[keeper] = weakref.finalize(self, dropped.put, None)
        keeper.start()
        clock.outcome(made)  # no estimate foresees the fill

    def __getattr__(self, name: str) -> Any:
        return getattr(self._held[0], name)


def _keep(
    factorise: Callable[[], SuperLU], held: list[SuperLU], made: Future[None], dropped: SimpleQueue[None]
) -> None:
    try:
        held.append(factorise())
    except Exception as error:
        made.set_exception(error)
    else:
        made.set_result(None)
        dropped.get()
        held.clear()
