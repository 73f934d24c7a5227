"""The Gram matrix <A_i, W A_j W> of the scaled constraints, formed entry by entry from W = GG'.

For the indices (p, q) and (r, s) of one block, the kernel holds W_pr W_qs + W_ps W_qr. Lorentz cones and scalars
are written out and multiplied, except for the few entries that would make a sparse matrix dense.

Near an optimum of low rank, W = S + BB' for a narrow B that dwarfs S. If the problem is degenerate, the terms in B
alone square the condition number. They have low rank too, so they can be left out, and given as rows instead.
"""

import math
from typing import Any

import numpy as np
from scipy.sparse import coo_array, csr_array

from prviewer.method.cones.layout import ConeLayout
from prviewer.method.cones.product import Stacks
from prviewer.method.kkt.scaled_rows import ScaledRows
from prviewer.numerics.numbers import Floats, Ints
from prviewer.numerics.superlu import are_long

_SLAB = 50_000  # entries of a kernel formed at a time, to stay in cache
_MANY_PLACES = 60  # a block with more is worth a turn of a Python loop
_FEW_ROWS = 300  # a matrix with no more is taken as dense


class _Places:
    """The indices (block, p, q), p <= q, that some constraints use, with the constraints as rows over them."""

    def __init__(self, n: int, rows: Ints, indices: Ints, values: Floats) -> None:
        used, column = np.unique(indices, return_inverse=True)
        self.constraints, row = np.unique(rows, return_inverse=True)
        self.block, self.p, self.q = used // (n * n), used // n % n, used % n
        weights = np.where(self.p == self.q, np.sqrt(0.5), np.sqrt(2))[column]
        self.a = csr_array((values * weights, (row, column)), (len(self.constraints), len(used)))

    def of_one_block(self, *pairs: tuple[Floats, Floats]) -> Floats:
        """For the kernel U_pr V_qs + U_ps V_qr, summed over the pairs U, V."""
        half, step = np.zeros((len(self.p), len(self.constraints))), max(8, _SLAB // len(self.p))
        for u, v in pairs:
            by_indices = [w[:, at] for w in (u, v) for at in (self.p, self.q)]
            for first in range(0, len(self.p), step):
                u_p, u_q, v_p, v_q = (each[:, first : first + step] for each in by_indices)
                half[first : first + step] += (self.a @ (u_p[self.p] * v_q[self.q] + u_q[self.p] * v_p[self.q])).T
        return self.a @ half

    def split(self, g: Floats) -> tuple[Floats, Floats]:
        """The matrix of one block without its terms in B alone, and rows whose Gram matrix is those terms."""
        squares, frame = np.linalg.eigh(g.T @ g)
        squares = np.maximum(squares, 1e-16 * squares[-1])
        level = max(np.sqrt(squares[0] * squares[-1]), squares[-min(math.isqrt(4 * len(self.constraints)), len(g))])
        frame, kept = frame[:, squares > level], np.sqrt(squares[squares <= level][-1] / squares[squares > level])
        dominant = g @ frame
        small, b = g - (dominant * (1 - kept)) @ frame.T, dominant * np.sqrt(1 - kept**2)
        s, (k, j) = small @ small.T, np.triu_indices(b.shape[1])
        rows = np.empty((len(k), len(self.constraints)))
        b_p, b_q = b[self.p], b[self.q]
        for slab in np.array_split(np.arange(len(k)), 1 + len(k) * len(self.p) // _SLAB):
            rows[slab] = (self.a @ (b_p[:, k[slab]] * b_q[:, j[slab]] + b_p[:, j[slab]] * b_q[:, k[slab]])).T
        rest = s / 2 + b @ b.T
        return self.of_one_block((s, rest), (rest, s)), rows * np.where(k == j, np.sqrt(0.5), 1)[:, None]

    def of_small_blocks(self, w: Floats) -> csr_array:
        sizes = np.bincount(self.block)
        widths = sizes[self.block]
        ends = np.concatenate([[0], np.cumsum(widths)])
        i = np.repeat(np.arange(len(widths)), widths)
        j = np.arange(ends[-1]) - ends[i] + (np.cumsum(sizes) - sizes)[self.block[i]]
        k, p, q, r, s = self.block[i], self.p[i], self.q[i], self.p[j], self.q[j]
        kernel = csr_array((w[k, p, r] * w[k, q, s] + w[k, p, s] * w[k, q, r], j, ends), (len(widths),) * 2)
        return self.a @ kernel @ self.a.T


class SchurComplement:
    def __init__(self, problem: ConeLayout, rows: ScaledRows) -> None:
        self._m, self._rows, a, cone = problem.m, rows, problem.a, problem.cone
        lengths = rows.vector_lengths.astype(float)
        self._is_long = are_long(rows.vector_lengths, self._m)
        self._is_long &= self._m > _FEW_ROWS and self._is_long.sum() < self._m / 10
        sparse, dense = 100 * float((lengths[~self._is_long] ** 2).sum()), len(lengths) * self._m * (self._m + 100.0)
        self._by_blas = dense < sparse and not self._is_long.any()
        self._large: list[tuple[int, _Places]] = []
        self._small: list[tuple[int, _Places]] = []
        self.flops = (dense if self._by_blas else sparse) + 200 * float(lengths.sum())
        """Its cost, in operations at the speed of a matrix product."""
        for group, ((count, n), span) in enumerate(zip(cone.groups, cone.spans, strict=True), -len(cone.groups)):
            if n == 1:
                continue
            indices = a.columns - span.start
            here = np.flatnonzero((indices >= 0) & (a.columns < span.stop) & (indices // n % n <= indices % n))
            here = here[np.argsort(indices[here] // n**2, kind="stable")]
            blocks = indices[here] // n**2
            used, entries = (
                np.bincount(np.unique(indices[here]) // n**2, minlength=count),
                np.bincount(blocks, None, count),
            )
            large, ends = used > _MANY_PLACES, np.cumsum(entries)
            self.flops += float(np.where(large, 1, 8) @ (used * (150.0 * used + 30.0 * entries)))
            for parts, chosen in [
                *((self._large, here[ends[block] - entries[block] : ends[block]]) for block in np.flatnonzero(large)),
                (self._small, here[~large[blocks]]),
            ]:
                if len(chosen):
                    parts.append((group, _Places(n, a.rows[chosen], indices[chosen], a.values.hi[chosen])))

    @property
    def has_large_blocks(self) -> bool:
        return bool(self._large)

    def matrix(self, g: Stacks) -> tuple[Any, csr_array]:
        """A SciPy sparse array if most entries are zero, else a dense one; and the long rows that it leaves out."""
        roots = [(indices, g[group][indices.block[0]]) for group, indices in self._large]
        return self._with_others(g, [indices.of_one_block((w := root @ root.T, w)) for indices, root in roots])

    def split_matrix(self, g: Stacks) -> tuple[Floats, Floats]:
        """Dense, and with the dominant terms of the large blocks among the rows that are left out."""
        halves = [indices.split(g[group][indices.block[0]]) for group, indices in self._large]
        gram, long_rows = self._with_others(g, [matrix for matrix, _ in halves])
        left_out = [long_rows.toarray()]
        for (_, indices), (_, rows) in zip(self._large, halves, strict=True):
            left_out.append(np.zeros((len(rows), self._m)))
            left_out[-1][:, indices.constraints] = rows
        return gram if isinstance(gram, np.ndarray) else gram.toarray(), np.concatenate(left_out)

    def _with_others(self, g: Stacks, of_large: list[Floats]) -> tuple[Any, csr_array]:
        m, vectors = self._m, self._rows.vectors(g)
        w = {group: g[group] @ g[group].mT for group, _ in self._small}
        parts = [(indices.constraints, matrix) for (_, indices), matrix in zip(self._large, of_large, strict=True)]
        parts += [(indices.constraints, indices.of_small_blocks(w[group])) for group, indices in self._small]
        short = vectors.toarray() if self._by_blas else vectors[~self._is_long] if self._is_long.any() else vectors
        parts += [(np.arange(m), short.T @ short)] if vectors.shape[0] else []
        return self._sum(parts), vectors[self._is_long]

    def _sum(self, parts: list[tuple[Ints, Any]]) -> Any:
        """Of matrices on some of the constraints."""
        m = self._m
        if m > _FEW_ROWS and sum(part.size for _, part in parts) < 0.1 * m * m:
            pieces = [(at, coo_array(part)) for at, part in parts]
            rows, columns = (np.concatenate([at[piece.coords[axis]] for at, piece in pieces]) for axis in (0, 1))
            return coo_array((np.concatenate([piece.data for _, piece in pieces]), (rows, columns)), (m, m)).tocsc()
        total = np.zeros((m, m))
        for at, part in parts:
            total[... if len(at) == m else np.ix_(at, at)] += part if isinstance(part, np.ndarray) else part.toarray()
        return total
