"""Proves rational matrices positive definite, however small their least eigenvalues.

If V'MV is strictly diagonally dominant with a positive diagonal, M is definite, whatever V is. Each round
multiplies V by eigenvectors found in doubles, which takes some 15 digits off the condition of what is left.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from flint import fmpq

from prviewer.numerics import clock
from prviewer.numerics.elimination import independent_columns
from prviewer.numerics.long import Long
from prviewer.numerics.numbers import Floats, Ints
from prviewer.numerics.rational import Rational, binary_order

_FEWEST_BITS, _MOST_BITS = 180, 5000  # from a little over a double-double's to five times the least tolerance's
_FURTHEST_STRETCH = 40  # bits in one round, which keeps the factors of V short
_NEEDED_SHARE = 0.7  # of the bits of its entries, as a long point is held to about the bits that it needs
_LARGEST_BALANCED = fmpq(8)  # a balanced diagonal is below this, and so then is all of a definite matrix
_SUM_MARGIN = 1.01  # covers the rounding of entries to doubles, and of their sums
_LEAST_DIAGONAL = 1 / 16  # keeps underflow out of the test, and V'MV near the identity
_CLEARLY_NEGATIVE = 1e-10  # an eigenvalue of a balanced matrix that no rounding of doubles explains
_HARMLESS_DOUBT = -2 * _FURTHEST_STRETCH - 60  # bits; an error below this is lost in doubles, however it is stretched


@dataclass(frozen=True, eq=False)
class Whitening:
    """For a stack of matrices M, the V = 2^shifts times a product of factors that make V'MV nearly the identity."""

    definite: Any
    """For each matrix, whether it is proved so. For the others V means nothing."""
    shifts: Ints
    factors: list[Long]

    def whitened(self, columns: Rational) -> Long:
        """V' times a stack of matrices, to some 60 bits."""
        bits = 100 + sum(max(factor.order, 0) for factor in self.factors)
        product = Long.nearest(columns.doubled(self.shifts[:, :, None]), bits)
        for factor in self.factors:
            product = (factor.transposed @ product).rounded(bits)
        return product

    def least_eigenvalues(self) -> Floats:
        """To a few digits, as the reciprocals of the largest of VV'."""
        exponents = self.shifts.max(1)
        v = np.ldexp(np.eye(self.shifts.shape[1]), (self.shifts - exponents[:, None])[:, :, None])
        for factor in self.factors:
            v = v @ factor.floats()
            sizes = np.frexp(np.abs(v).max((1, 2)))[1]
            v, exponents = np.ldexp(v, -sizes[:, None, None]), exponents + sizes
        return np.ldexp(np.linalg.norm(v, 2, axis=(1, 2)) ** -2, -2 * exponents)


def whitening(matrices: Rational) -> Whitening:
    """For a (count, n, n) stack of symmetric matrices, in as many bits as it takes to tell."""
    count, n, _ = matrices.shape
    diagonals = matrices.exact.diagonal(axis1=1, axis2=2)
    shifts = -(np.array([binary_order(value) for value in diagonals.ravel()]).reshape(count, n) // 2)
    clock.poll(2e4 * matrices.exact.size)
    balanced = matrices.doubled(shifts[:, :, None] + shifts[:, None, :])
    possible: Any = (diagonals > 0).all(1) & (np.abs(balanced.exact) < _LARGEST_BALANCED).all((1, 2))
    heights = [value.height_bits() for value in diagonals.ravel()[:: 1 + count * n // 50]]
    first = int(np.clip(_NEEDED_SHARE * np.median(heights), _FEWEST_BITS, _MOST_BITS / 4))
    for bits in (first * 3**tries for tries in range(4) if first * 3**tries <= _MOST_BITS):
        balanced.exact[~possible] = Rational.of(np.eye(n)).exact
        definite, refuted, factors = _whitened(balanced, bits)
        possible &= ~refuted
        if bits == first:
            for index in np.flatnonzero(possible & ~definite):
                possible[index] = len(independent_columns(balanced[index])) == n
        if (definite | ~possible).all():
            break
    return Whitening(definite & possible, shifts, factors)


def _whitened(matrices: Rational, bits: int) -> tuple[Any, Any, list[Long]]:
    """Which are proved definite, which seem not to be for another reason than the lack of bits, and the factors."""
    count, n, _ = matrices.shape
    identity, factors = np.eye(n)[None], list[Long]()
    hopeful, refuted = np.ones(count, dtype=bool), np.zeros(count, dtype=bool)
    m, error, doubt = Long.nearest(matrices, bits), -bits, -bits
    while True:
        m = m - Long.of(n * identity[:1], 20, error)  # no entry is off by 2^error, so the true V'MV is above this
        rough = m.floats()
        diagonal, sizes = rough.diagonal(axis1=1, axis2=2), np.maximum(np.abs(rough), np.abs(rough.mT))
        dominant = ((_SUM_MARGIN * sizes.sum(2) < 2 * diagonal) & (diagonal > _LEAST_DIAGONAL)).all(1)
        if (dominant | ~hopeful).all() or error > 0:
            root = np.linalg.cholesky(np.where(dominant[:, None, None], (rough + rough.mT) / 2, identity))
            return dominant, refuted, [*factors, Long.of(np.linalg.inv(root).mT.astype(float), 20)]
        clock.poll(10.0 * count * n**3)
        roots = np.sqrt(np.maximum(np.abs(diagonal), 4.0**-_FURTHEST_STRETCH))
        values, vectors = np.linalg.eigh(rough / roots[:, :, None] / roots[:, None, :])
        lost = hopeful & (values[:, 0] < -_CLEARLY_NEGATIVE)
        hopeful, refuted = hopeful & ~lost, refuted | (lost & (doubt < _HARMLESS_DOUBT))
        v = hopeful[:, None, None] * vectors / roots[:, :, None] / np.sqrt(np.abs(values) + 1e-14)[:, None, :]
        stretch = max(int(np.frexp(np.abs(v).max())[1]), 0)
        factors.append(Long.of(v, 30 + stretch))
        error, doubt = error + max(stretch, 8), doubt + max(2 * stretch, 8)  # stretched directions need fewer bits
        m = (factors[-1].transposed @ m @ factors[-1]).cut_below(error)
