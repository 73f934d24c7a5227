"""The eigenvalues of a point with more digits than double-double holds, each to a few digits however small."""

import math

import numpy as np

from prviewer.model.blocks import BlockKind
from prviewer.model.problem import Problem
from prviewer.model.spectra import real_form, reflected, spectra
from prviewer.numerics.long import Long
from prviewer.numerics.numbers import Floats, Numbers
from prviewer.numerics.rational import Rational, binary_order

_RESOLVED = 1e-26  # of a block's largest eigenvalue, in double-double
_LEVEL = 1e-9  # the span of the eigenvalues that one decomposition in doubles is trusted for


def long_spectra(problem: Problem, flat: Numbers, digits: int) -> list[Floats]:
    """As `spectra`. Those of a matrix are right to about 10^-digits of its largest."""
    found = spectra(problem, flat)
    if not isinstance(flat, Rational):
        return found
    for index, (block, values) in enumerate(zip(problem.blocks, found, strict=True)):
        sizes = np.abs(values)
        if (
            block.rank < 2
            or block.kind is BlockKind.DIAGONAL
            or not 0 <= sizes.min() < _RESOLVED * sizes.max() < np.inf
        ):
            continue
        part = Rational.of(problem.block_of(flat, index))
        if not block.is_matrix:
            outer, determinant = values[sizes.argmax()], (part.exact * reflected(block, part.exact)).sum()
            found[index] = np.sort([outer, float(determinant) / outer])
        elif block.kind is BlockKind.HERMITIAN:
            found[index] = _of_matrix(real_form(part), digits)[::2]
        else:
            found[index] = _of_matrix(part, digits)
    return found


def _of_matrix(matrix: Rational, digits: int) -> Floats:
    """Level by level: doubles find the largest, and the rest are those of their Schur complement."""
    order, bits = binary_order(np.abs(matrix.exact).max()), min(math.ceil(digits * math.log2(10)) + 20, 1000)
    rest = Long.nearest(matrix.doubled(-order), bits)
    found, noise = np.zeros(count := len(matrix)), np.ldexp(float(count), 10 - bits)
    while count and rest.limbs.any():
        values, vectors = np.linalg.eigh(rest.floats())
        by_size = np.argsort(-np.abs(values))
        if not (large := int(np.count_nonzero(np.abs(values) >= max(_LEVEL * np.abs(values).max(), noise)))):
            break
        found[count - large : count] = values[by_size[:large]]
        if count := count - large:
            frame = Long.of(vectors[:, by_size])
            rest = _schur_complement((frame.transposed @ rest @ frame).cut_below(-bits), large, bits)
    return np.sort(np.ldexp(found, order))


def _schur_complement(m: Long, k: int, bits: int) -> Long:
    """Of the first k rows and columns, which are nearly diagonal. Each round takes some 14 digits off the coupling."""
    a, b, c = m[:k, :k], m[:k, k:], m[k:, k:]
    for _ in range(bits // 20):
        tilt = np.linalg.solve(a.floats(), b.floats())
        if np.abs(b.floats().T @ tilt).max() <= 2.0**-bits:
            break
        t = Long.of(tilt.astype(float))
        left = (b - a @ t).cut_below(-bits)
        b, c = left, (c - t.transposed @ b - left.transposed @ t).cut_below(-bits)
    return c
