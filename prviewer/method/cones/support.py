"""The few entries of a large block that the constraints use. A congruence then takes one product instead of two."""

import numpy as np
from scipy.sparse import csr_array

from prviewer.method.cones.product import Cone, Stacks, join
from prviewer.method.cones.psd import Matrices
from prviewer.numerics.numbers import Floats, Ints
from prviewer.numerics.products import halved_product, symmetric_product

_SHARE = 1 / 40  # of a block's entries, below which gathering rows is quicker than a product
_SLAB = 50_000  # entries gathered at a time, to stay in cache


class _Entries:
    def __init__(self, part: Matrices, indices: Ints) -> None:
        n, self._length = part.order, part.length
        self._indices, self._rows, self._columns = indices, indices // n, indices // n**2 * n + indices % n
        self._starts = np.searchsorted(self._rows, np.arange(part.count * n + 1))
        upper = np.flatnonzero(self._rows <= self._columns)
        self._slabs = np.array_split(upper, 1 + len(upper) * n // _SLAB)

    def scaled(self, point: Floats, g: Floats) -> Floats:
        rows = g.reshape(-1, g.shape[-1])
        matrix = csr_array((point.ravel()[self._indices], self._columns, self._starts), (len(rows), len(rows)))
        return symmetric_product(g.mT, (matrix @ rows).reshape(g.shape))

    def unscaled(self, point: Floats, g: Floats) -> Floats:
        n, found = g.shape[-1], np.zeros(self._length)
        half, rows = halved_product(g, point).reshape(-1, n), g.reshape(-1, n)
        for slab in self._slabs:
            i, j = self._rows[slab], self._columns[slab]
            both = np.einsum("ij,ij->i", half[i], rows[j]) + np.einsum("ij,ij->i", half[j], rows[i])
            found[i * n + j % n] = found[j * n + i % n] = both / 2
        return found


class Support:
    def __init__(self, cone: Cone, indices: Ints) -> None:
        """`indices` may repeat, and holds the mirror image of each."""
        self._cone, used = cone, np.zeros(cone.length)
        used[indices] = 1
        self._entries = [
            _Entries(part, np.flatnonzero(marks))
            if isinstance(part, Matrices) and part.is_large and marks.mean() < _SHARE
            else None
            for part, marks in zip(cone.parts, cone.split(used), strict=True)
        ]

    def scaled(self, point: Floats, g: Stacks) -> Floats:
        """G' point G, for a point that is zero elsewhere."""
        each = zip(self._cone.parts, self._entries, self._cone.split(point), g, strict=True)
        return join(part.congruence(a, f) if few is None else few.scaled(a, f) for part, few, a, f in each)

    def unscaled(self, point: Floats, g: Stacks) -> Floats:
        """G point G', right at least at these indices."""
        each = zip(self._cone.parts, self._entries, self._cone.split(point), g, strict=True)
        return join(part.congruence(a, f.mT) if few is None else few.unscaled(a, f) for part, few, a, f in each)
