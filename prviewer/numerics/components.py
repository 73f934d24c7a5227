"""A symmetric matrix that is really several: the diagonal blocks that it has in some order of its rows."""

from typing import Any

import numpy as np

from prviewer.numerics.numbers import Ints

_SMALL_ORDER = 60  # up to here, one call on the whole is quicker than several on its parts


def may_split(order: int) -> bool:
    return order > _SMALL_ORDER


def _components(pattern: Any) -> list[Ints] | None:
    """For each size, the rows of the blocks of that size. None unless working on them saves half the cubic cost."""
    n = len(pattern)
    if not may_split(n) or 2 * int(pattern.sum(1).max()) ** 3 > n**3:
        return None
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import connected_components

    labels = connected_components(csr_array(pattern), directed=False)[1]
    sizes, order = np.bincount(labels), np.argsort(labels, kind="stable")
    if 2 * (sizes.astype(float) ** 3).sum() > n**3:
        return None
    return [order[sizes[labels[order]] == size].reshape(-1, size) for size in np.unique(sizes)]


def block_indices(pattern: Any) -> list[Ints] | None:
    """For a stack of patterns, its blocks of each size as (count, size, size) places in a flat matrix, or None."""
    whole = pattern.any(0)
    if (found := _components(whole)) is None:
        return None
    indices = [rows[:, :, None] * len(whole) + rows[:, None, :] for rows in found]
    covered = sum(np.count_nonzero(whole.ravel()[each]) for each in indices)
    return indices if covered == np.count_nonzero(whole) else None  # proofs rely on this, and not on the search
