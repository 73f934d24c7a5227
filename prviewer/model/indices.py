"""What each index of a flat vector is to its cone. The prover relies on `free` and `mirror`."""

from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from prviewer.model.blocks import Block, BlockKind, block_starts
from prviewer.numerics.numbers import Bools, Floats, Ints


class Indices:
    def __init__(self, blocks: Sequence[Block]) -> None:
        starts, numbers = block_starts(blocks), defaultdict[Block, list[int]](list)
        for index, block in enumerate(blocks):
            numbers[block].append(index)
        self.length = int(starts[-1])
        self.alike = [(block, each, starts[each][:, None] + np.arange(block.length)) for block, each in numbers.items()]
        """Each shape of block, the blocks that have it, and a row of indices for each of those."""

    @cached_property
    def free(self) -> Bools:
        free = np.zeros(self.length, dtype=bool)
        for block, _, indices in self.alike:
            free[indices] = block.kind is BlockKind.FREE
        return free

    @cached_property
    def mirror(self) -> Ints:
        """The permutation that transposes each PSD block."""
        mirror = np.arange(self.length)
        for block, _, indices in self.alike:
            if block.kind is BlockKind.PSD:
                mirror[indices] = indices.reshape(-1, block.size, block.size).mT.reshape(indices.shape)
        return mirror

    @cached_property
    def upper(self) -> Ints:
        """One of each pair of mirror images."""
        return np.flatnonzero(self.mirror >= np.arange(self.length))

    @cached_property
    def diagonals(self) -> tuple[Ints, Ints]:
        """For each index, two whose entries bound it in the cone: X_ii and X_jj for X_ij."""
        first, second = np.arange(self.length), np.arange(self.length)
        for block, _, indices in self.alike:
            if block.is_matrix:
                diagonal = indices[:, :: block.size + 1]
                first[indices], second[indices] = diagonal.repeat(block.size, 1), np.tile(diagonal, block.size)
            elif block.kind is BlockKind.LORENTZ:
                first[indices] = second[indices] = indices[:, :1]
            elif block.kind is BlockKind.ROTATED_LORENTZ:
                first[indices[:, 2:]], second[indices[:, 2:]] = indices[:, :1], indices[:, 1:2]
        return first, second

    @cached_property
    def identity(self) -> Floats:
        """A point inside the cone, and zero in free blocks."""
        first, second = self.diagonals
        return ((first == second) & (first == np.arange(self.length)) & ~self.free).astype(float)
