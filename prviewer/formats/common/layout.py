"""Where the entries of blocks lie in a flat vector."""

from collections.abc import Sequence
from itertools import groupby

import numpy as np

from prviewer.model.blocks import Block, BlockKind, block_starts
from prviewer.numerics import lossless
from prviewer.numerics.numbers import Bools, Ints, Numbers
from prviewer.numerics.sparse import Sparse, runs


class Layout:
    """A list of blocks, as arrays. Every index starts at 0."""

    def __init__(self, blocks: Sequence[Block]) -> None:
        self.blocks = tuple(blocks)
        self.starts = block_starts(blocks)
        self.length = int(self.starts[-1])
        self.sizes = np.array([block.size for block in blocks], dtype=np.intp)
        self.is_matrix = np.array([block.is_matrix for block in blocks], dtype=bool)
        self.is_hermitian = np.array([block.kind is BlockKind.HERMITIAN for block in blocks], dtype=bool)

    def place(self, block: Ints, row: Ints, column: Ints) -> Ints:
        """The index of each entry. Entry k of a vector is given as (k, k)."""
        return self.starts[block] + row * (self.sizes * self.is_matrix)[block] + column

    def entry(self, indices: Ints) -> tuple[Ints, Ints, Ints]:
        """The block, row and column of each index."""
        block = np.searchsorted(self.starts, indices, side="right") - 1
        row, column = np.divmod(indices - self.starts[block], self.sizes[block])
        return block, np.where(self.is_matrix[block], row, column), column

    def mirror(self, indices: Ints) -> Ints:
        """The index of each entry's transpose."""
        block, row, column = self.entry(indices)
        return self.place(block, column, row)

    def in_hermitian(self, indices: Ints) -> Bools:
        return self.is_hermitian[np.searchsorted(self.starts, indices, side="right") - 1]

    def stored(
        self, count: int, rows: Ints, indices: Ints, real: Numbers, imaginary: Numbers | None = None
    ) -> tuple[Sparse, bool]:
        """`count` flat vectors of data, exactly as we store them, and whether the matrices were symmetric or Hermitian.

        Only that part of a matrix counts, and only Hermitian blocks keep imaginary parts.
        """
        shape = (count, self.length)
        matrix, symmetric = self._halves(Sparse.from_entries(shape, rows, indices, real), +1)
        if imaginary is None:
            return matrix, symmetric
        kept = self.in_hermitian(indices)
        skew, is_skew = self._halves(Sparse.from_entries(shape, rows[kept], indices[kept], imaginary[kept]), -1)
        return lossless.matrix_sum(matrix, skew), symmetric and is_skew

    def _halves(self, matrix: Sparse, sign: int) -> tuple[Sparse, bool]:
        """(M + sign M') / 2, and whether that is M itself."""
        values = matrix.values if sign > 0 else -matrix.values
        other = Sparse.from_entries(matrix.shape, matrix.rows, self.mirror(matrix.columns), values)
        if matrix.equals(other):
            return matrix, True
        total = lossless.matrix_sum(matrix, other)
        return total.with_values(lossless.halved(total.values)), False

    def stored_vector(self, real: Numbers, imaginary: Numbers | None = None) -> Numbers:
        """One flat vector of a point as we store it, from whole matrices that need not be symmetric."""
        flat = real + real[self.mirror(np.arange(self.length))]
        if imaginary is not None:
            flat += imaginary - imaginary[self._conjugates()]
        return flat.doubled(-1)

    def real_and_imaginary(self, flat: Numbers) -> tuple[Numbers, Numbers]:
        """The two parts of the matrices that a flat vector stands for."""
        if not self.is_hermitian.any():
            return flat, flat.zeros(self.length)
        across = flat[self._conjugates()]
        return (flat + across).doubled(-1), (flat - across).doubled(-1)

    def _conjugates(self) -> Ints:
        """For each index, its mirror image if it is in a Hermitian block, and otherwise itself."""
        indices = np.arange(self.length)
        return np.where(self.in_hermitian(indices), self.mirror(indices), indices)

    def indices_of(self, numbers: Sequence[int]) -> Ints:
        """All the indices of these blocks, in the order given."""
        order = np.asarray(numbers, dtype=np.intp)
        return runs(self.starts[order], np.diff(self.starts)[order])

    def packed_indices(self) -> Ints:
        """The indices of the upper triangles row by row, which mirror the lower triangles column by column."""
        indices = np.arange(self.length)
        return indices[indices <= self.mirror(indices)]

    def __str__(self) -> str:
        groups = [(block, len(list(run))) for block, run in groupby(self.blocks)]
        texts = [f"{block.kind} {block.size}" + (f" ({count} times)" if count > 1 else "") for block, count in groups]
        return ", ".join(texts if len(texts) <= 6 else [*texts[:6], "..."])
