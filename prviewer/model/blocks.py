"""The cone K as the user wrote it: a list of blocks, laid end to end in one flat vector.

Every inner product is the plain dot product of two flat vectors.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum

import numpy as np

from prviewer.numerics.numbers import Ints


class BlockKind(StrEnum):
    PSD = "psd"
    """A symmetric matrix, stored whole and row by row."""
    HERMITIAN = "hermitian"
    """A Hermitian matrix S + iK, stored as the real matrix S + K, row by row."""
    DIAGONAL = "diagonal"
    """Nonnegative scalars."""
    LORENTZ = "lorentz"
    """x[0] >= ||x[1:]||."""
    ROTATED_LORENTZ = "rotated_lorentz"
    """2 x[0] x[1] >= ||x[2:]||^2, with x[0] and x[1] nonnegative."""
    FREE = "free"
    """Scalars of any sign in X, which are zero in Z."""


@dataclass(frozen=True)
class Block:
    kind: BlockKind
    size: int
    """The order of a matrix, or the length of a vector."""

    @property
    def is_matrix(self) -> bool:
        return self.kind in (BlockKind.PSD, BlockKind.HERMITIAN)

    @property
    def rank(self) -> int:
        """How many eigenvalues it has."""
        if self.kind in (BlockKind.LORENTZ, BlockKind.ROTATED_LORENTZ):
            return min(self.size, 2)
        return 0 if self.kind is BlockKind.FREE else self.size

    @property
    def length(self) -> int:
        """Indices taken in the flat vector."""
        return self.size**2 if self.is_matrix else self.size


def block_starts(blocks: Sequence[Block]) -> Ints:
    """Where each block begins in the flat vector, and then where the last one ends."""
    return np.cumsum([0, *(block.length for block in blocks)], dtype=np.intp)
