"""Choose which points of a long curve to draw, so that drawing costs the same however long the run."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from prviewer.numerics.numbers import Bools, Floats, Ints


def thinned(x: Floats, y: Floats, left: float, right: float, columns: int) -> Ints:
    """The indices that matter between `left` and `right`, when that span is cut into `columns` equal parts.

    Each part keeps its lowest and highest point, so no spike is lost. So do the ends, and the edges of gaps.
    """
    first = max(int(np.searchsorted(x, left)) - 1, 0)
    stop = min(int(np.searchsorted(x, right, "right")) + 1, len(x))
    if stop - first <= 2 * columns or right <= left:
        return np.arange(first, stop)
    values = y[first:stop]
    column = np.floor((x[first:stop] - left) * (columns / (right - left)))
    begins_part, missing = _begins_run(column), np.isnan(values)
    starts, group = np.flatnonzero(begins_part), np.cumsum(begins_part) - 1
    after_edge = np.flatnonzero(missing[1:] != missing[:-1]) + 1
    kept = np.zeros(len(values), dtype=bool)
    kept[[0, -1]] = True
    for candidates in (
        np.flatnonzero(values == np.fmin.reduceat(values, starts)[group]),
        np.flatnonzero(values == np.fmax.reduceat(values, starts)[group]),
        after_edge,
        after_edge - 1,
    ):
        kept[candidates[_begins_run(group[candidates])]] = True
    return first + np.flatnonzero(kept)


def _begins_run(values: NDArray[Any]) -> Bools:
    """Whether each value differs from the one before it."""
    begins = np.ones(len(values), dtype=bool)
    begins[1:] = values[1:] != values[:-1]
    return begins
