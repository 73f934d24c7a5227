"""The units in which a problem's data are all about 1, whatever units they were written in.

Each constraint, each scalar, each Lorentz cone, and each row and column of a matrix or head of a rotated cone
has a power of two, as have b and C. A least-squares fit of the logarithms (Curtis and Reid) depends on no units.
Passes that bring the largest entries to 1 (Ruiz) then undo the pull of entries that are merely tiny.
"""

from dataclasses import dataclass

import numpy as np

from prviewer.numerics.numbers import Floats, Ints, Numbers
from prviewer.numerics.sparse import Sparse

_MODEST = 16
"""Powers of two. If the largest entry of every row and column is within this of 1, no units are looked for."""

_WIDEST = 100
"""Unless the entries themselves span more than this."""

_HARMLESS = 24
"""Units that are spread no wider than this are not worth a scaling, which would spoil the shape of a start's errors."""

_PASSES = 6


@dataclass(frozen=True, eq=False)
class Units:
    """Exponents of two: X is about 2^x, y about 2^y, Z about 2^(value - x), and the objective about 2^value."""

    x: Ints
    y: Ints
    value: int

    @property
    def z(self) -> Ints:
        return self.value - self.x

    def sharing_value(self) -> tuple[Ints, Ints]:
        """Units for X and y in which the constraints are about 1, and X and Z are both about the root of the value."""
        return self.x - self.value // 2, self.y - (self.value + 1) // 2

    @property
    def are_harmless(self) -> bool:
        return max(int(np.ptp(part)) if len(part) else 0 for part in (self.x, self.y)) <= _HARMLESS and all(
            np.abs(part).max(initial=0) <= 2 * _HARMLESS for part in (self.x, self.y, self.z)
        )


def natural_units(diagonals: tuple[Ints, Ints], a: Sparse, b: Numbers, c: Numbers) -> Units:
    (m, length), (first, second) = a.shape, diagonals
    # The matrix [[A, b], [C, 0]] has a node for each row, and two for each column: an entry's row and its column.
    heads = np.flatnonzero(first == np.arange(length))
    node = np.zeros(length, np.intp)
    node[heads] = m + 2 + np.arange(len(heads))
    data = np.abs(np.concatenate([a.values.hi, c.hi, b.hi]))
    columns = np.concatenate([a.columns, np.arange(length)])
    rows = np.concatenate([a.rows, np.full(length, m), np.arange(m)])
    left, right = (np.append(node[each][columns], np.full(m, m + 1)) for each in (first, second))
    kept = np.flatnonzero((data > 0) & np.isfinite(data) & (left <= right))
    ends, logs, count = np.stack([rows[kept], left[kept], right[kept]]), np.log2(data[kept]), m + 2 + len(heads)
    shifts = np.zeros(count)
    if np.abs(_largest(ends, logs, shifts)).max() > _MODEST or (len(logs) and np.ptp(logs) > _WIDEST):
        shifts = _fitted(ends, logs, count)
        for _ in range(_PASSES):
            shifts -= _largest(ends, logs, shifts) * np.where(np.arange(count) <= m, 1 / 2, 1 / 4)
    whole, of_b = np.rint(shifts).astype(np.intp), round(2 * shifts[m + 1])
    return Units(whole[node[first]] + whole[node[second]] - of_b, whole[:m] - whole[m], -of_b - int(whole[m]))


def _largest(ends: Ints, logs: Floats, shifts: Floats) -> Floats:
    """The largest shifted logarithm at each node; 0 if it has no entry."""
    largest, shifted = np.full(len(shifts), -np.inf), logs + shifts[ends].sum(0) if shifts.any() else logs
    for nodes in ends:
        np.maximum.at(largest, nodes, shifted)
    return np.where(np.isfinite(largest), largest, 0)


def _fitted(ends: Ints, logs: Floats, count: int) -> Floats:
    """The shifts of the nodes that make the sum of squares of the shifted logarithms least."""
    from scipy.sparse import csr_array, diags_array
    from scipy.sparse.linalg import cg

    incidence = csr_array((np.ones(ends.size), ends.T.ravel(), np.arange(0, ends.size + 1, 3)), (len(logs), count))
    normal = (incidence.T @ incidence + diags_array(np.full(count, 1e-9))).tocsr()
    return cg(normal, -(incidence.T @ logs), rtol=1e-7, maxiter=500, M=diags_array(1 / normal.diagonal()))[0]
