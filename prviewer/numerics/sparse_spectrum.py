"""The low end of the spectrum of a large sparse symmetric matrix, from its factorisations. None of it is proved."""

from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy import linalg, sparse
from scipy.sparse.linalg import ArpackError, LinearOperator, eigsh

from prviewer.numerics import clock
from prviewer.numerics.long import Long, SparseLong
from prviewer.numerics.numbers import Floats, Ints
from prviewer.numerics.sparse import Sparse
from prviewer.numerics.superlu import Ordering, SymmetricFactors

_DENSE_ORDER = 120  # up to which LAPACK is the quicker
_NEARLY_NULL = 1e-8  # an eigenvalue of a matrix with a diagonal near 1; doubles can vouch for those above it
_MOST_ENTRIES = 10**7  # of a basis of the nearly null space


def shifted(matrix: Any, shift: float) -> Any:
    return matrix + shift * sparse.eye_array(matrix.shape[0])


def definite_factors(matrix: Any, ordering: Ordering) -> SymmetricFactors | None:
    try:
        factors = ordering.factorise(matrix)
    except np.linalg.LinAlgError:
        return None
    return factors if factors.is_symmetric and (factors.pivots > 0).all() else None


def largest(apply: Any, order: int, count: int = 1) -> tuple[Floats, Floats]:
    """Eigenvalues of a symmetric operator, to three digits and largest first, and their vectors."""

    def product(vector: Floats) -> Floats:
        clock.poll()
        return apply(vector)

    if order <= _DENSE_ORDER:
        values, vectors = np.linalg.eigh(apply(np.eye(order)))
    else:
        operator, start = LinearOperator((order, order), product, dtype=float), _random(order)
        try:
            values, vectors = eigsh(operator, count, which="LA", v0=start, tol=1e-3, maxiter=300)
        except ArpackError as error:
            raise np.linalg.LinAlgError(str(error)) from error
    return values[::-1][:count], vectors[:, ::-1][:, :count]


def lowest(matrix: Any, count: int, shift: float, ordering: Ordering) -> tuple[Floats, Floats]:
    """The least eigenvalues and their vectors, to three digits of `shift` or of the least shift to make it definite."""
    if matrix.shape[0] <= _DENSE_ORDER:
        values, vectors = np.linalg.eigh(matrix.toarray())
        return values[:count], vectors[:, :count]
    shift = max(shift, 1e-15 * abs(matrix).max(), 1e-300)
    while (factors := definite_factors(shifted(matrix, shift), ordering)) is None:
        if not np.isfinite(shift := 10 * shift):
            raise np.linalg.LinAlgError("a number has overflowed")
    values, vectors = largest(factors.solve, matrix.shape[0], count)
    return 1 / values - shift, vectors


@dataclass(frozen=True, eq=False)
class Deflation:
    """A matrix M that is semidefinite as far as doubles can tell, in a basis that sets its nearly null space apart.

    The basis is the unit vectors of `rest`, and columns B that are the identity in the other rows, with MB nearly zero
    in those of `rest`. M is `matrix` with row and column i multiplied by 2^shifts[i], and rounded to so many bits.
    """

    matrix: Sparse
    bits: int

    @cached_property
    def shifts(self) -> Ints:
        rough = self.matrix.rounded()
        sizes = np.maximum(np.abs(rough.diagonal()), 1e-12 * abs(rough).sum(1))
        return -(np.frexp(sizes)[1] // 2).astype(np.intp)

    @cached_property
    def balanced(self) -> Sparse:
        matrix = self.matrix
        return matrix.with_values(matrix.values.doubled(self.shifts[matrix.rows] + self.shifts[matrix.columns]))

    @cached_property
    def rest(self) -> Ints:
        rough, order = self.balanced.rounded(), self.matrix.shape[0]
        factors = Ordering().factorise(shifted(rough, -_NEARLY_NULL))
        if not (nullity := int((factors.pivots <= 0).sum())):
            return np.arange(order)
        if nullity * order > _MOST_ENTRIES or nullity == order:
            raise np.linalg.LinAlgError("too many eigenvalues are near zero")
        vectors = _random(order, min(nullity + 4, order))
        for _ in range(3):
            vectors = linalg.qr(factors.solve(vectors), mode="economic")[0]
        null = vectors @ np.linalg.eigh(vectors.T @ (rough @ vectors))[1][:, :nullity]
        return np.sort(linalg.qr(null.T, mode="r", pivoting=True)[1][nullity:]).astype(np.intp)

    @cached_property
    def large_part(self) -> Any:
        return self.balanced.rounded()[self.rest][:, self.rest]

    @cached_property
    def factors(self) -> SymmetricFactors:
        if (factors := definite_factors(self.large_part, Ordering())) is None:
            raise np.linalg.LinAlgError("the matrix is not semidefinite")
        return factors

    @cached_property
    def others(self) -> Ints:
        return np.setdiff1d(np.arange(self.matrix.shape[0]), self.rest)

    @cached_property
    def rough_basis(self) -> Floats:
        """B in doubles."""
        basis = np.zeros((self.matrix.shape[0], len(self.others)))
        basis[self.others, np.arange(len(self.others))] = 1
        basis[self.rest] = -self.factors.solve(self.balanced.rounded()[self.rest][:, self.others].toarray())
        return basis

    @cached_property
    def basis_and_image(self) -> tuple[Long, Long]:
        """B, and MB exactly."""
        rest, long = self.rest, SparseLong(self.balanced, self.bits)
        basis, before = Long.of(self.rough_basis), np.inf
        while True:
            image = long.exactly_times(basis)
            size = image[rest].trimmed.order
            if 2 * size < 10 - self.bits or size > before - 4 or not image[rest].limbs.any():
                return basis, image
            step = np.zeros(basis.shape)
            step[rest] = -self.factors.solve(image[rest].floats(-size))
            basis, before = basis + Long.of(step, 40, size), size

    @cached_property
    def small_part(self) -> Long:
        """B'MB exactly."""
        basis, image = self.basis_and_image
        return basis.transposed @ image

    def least_eigenvalues(self) -> Floats:
        """Of `matrix`, however small they are: those that are near zero, or else the least."""
        scales = np.ldexp(1.0, self.shifts)
        if len(self.rest) == len(scales):
            inverse = largest(lambda v: (scales * self.factors.solve((scales * v.T).T).T).T, len(scales))
            return 1 / inverse[0]
        root = linalg.qr(scales[:, None] * self.basis_and_image[0].floats(), mode="economic")[1]
        inverse_root, size = np.linalg.inv(root), self.small_part.order
        return np.ldexp(np.linalg.eigvalsh(inverse_root.T @ self.small_part.floats(-size) @ inverse_root), size)


def least_eigenvalue(matrix: Sparse, bits: int) -> float:
    """Doubles find it, unless it is too near zero for them."""
    deflation, ordering, rough = Deflation(matrix, bits), Ordering(), matrix.rounded()
    if definite_factors(shifted(deflation.balanced.rounded(), _NEARLY_NULL / 1000), ordering) is not None:
        try:
            return float(deflation.least_eigenvalues()[0])
        except np.linalg.LinAlgError:
            pass
    top = abs(rough).sum(1).max() or 1.0
    above = top - largest(lambda vector: top * vector - rough @ vector, rough.shape[0])[0][0]
    return float(lowest(rough, 1, -2 * above, ordering)[0][0])


def low_end(matrix: Sparse, count: int, bits: int) -> Floats:
    """So many of the least eigenvalues, repeated ones included, by subspace iteration."""
    rough, order = matrix.rounded(), matrix.shape[0]
    vectors = np.eye(order) if order <= _DENSE_ORDER else _random(order, min(2 * count, order))
    scale, least = abs(rough).max(), least_eigenvalue(matrix, bits)
    if order > _DENSE_ORDER:
        solve = Ordering().factorise(shifted(rough, max(-2 * least, 1e-9 * scale))).solve
        for _ in range(20):
            clock.poll()
            vectors = linalg.qr(solve(vectors), mode="economic")[0]
    values = np.linalg.eigvalsh(vectors.T @ (rough @ vectors))[:count]
    if abs(least) < 1e-13 * scale:
        with suppress(np.linalg.LinAlgError):
            small = Deflation(matrix, bits).least_eigenvalues()[:count]
            values[: len(small)] = small
    return values


def _random(*shape: int) -> Floats:
    return np.random.default_rng(0).standard_normal(shape)
