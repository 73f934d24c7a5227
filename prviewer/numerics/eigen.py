"""Eigenvalues of double-double symmetric matrices, good far below the rounding of doubles."""

import numpy as np

from prviewer.numerics.dd import DD
from prviewer.numerics.numbers import Floats
from prviewer.numerics.products import congruence

_RESOLVED = 1e-11  # doubles give five digits of an eigenvalue this far below the largest
_WORTH_ANOTHER_ROUND = 1e-15  # of the largest; doubles resolve a smaller complement down to the noise of double-doubles


def eigh(a: DD, deeper: bool = True) -> tuple[Floats, Floats]:
    """Ascending eigenvalues and eigenvectors of a (count, n, n) stack.

    Each eigenvalue has about five correct digits or more, down to 1e-27 of the largest, and is
    right to about 1e-31 of the largest below that. Those that doubles cannot resolve are found
    again from the Schur complement of the others, formed in double-double.
    """
    if a.shape[-1] == 1:
        return a.hi[..., 0], np.ones(a.shape)
    values, vectors = np.linalg.eigh(a.hi)
    large = np.abs(values) > _RESOLVED * np.abs(values).max(-1, keepdims=True)
    if large.all():
        return values, vectors
    long_rotated, identity = congruence(a, vectors), np.eye(a.shape[-1])
    rotated = long_rotated.hi
    large_row, large_column = large[:, :, None], large[:, None, :]
    coupling = np.where(large_row & ~large_column, rotated, 0.0)
    tilt = np.linalg.solve(np.where(large_row & large_column, rotated, identity), coupling)
    schur = long_rotated.map(lambda part: np.where(~large_row & ~large_column, part, 0.0)) - coupling.mT @ tilt
    # The large ones keep their places, as distinct values that sort after all the small ones.
    spacing = 2 * np.abs(schur.hi).sum(-1).max(-1, keepdims=True) + 1e-300
    places = np.where(large, spacing * (1 + np.arange(a.shape[-1]) / a.shape[-1]), 0.0)
    schur += places[:, :, None] * identity
    again = deeper and (np.abs(schur.hi).max((1, 2)) > _WORTH_ANOTHER_ROUND * np.abs(values).max(-1)).any()
    small_values, small_vectors = eigh(schur, deeper=False) if again else np.linalg.eigh(schur.hi)
    order = np.argsort(large, axis=-1, kind="stable")
    values = np.where(np.take_along_axis(large, order, -1), np.take_along_axis(values, order, -1), small_values)
    vectors = vectors @ ((identity - tilt + tilt.mT) @ small_vectors)
    order = np.argsort(values, axis=-1)
    return np.take_along_axis(values, order, -1), np.take_along_axis(vectors, order[:, None, :], -1)
