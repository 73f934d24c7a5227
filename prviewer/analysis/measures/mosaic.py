"""Blocks laid out as tiles of one picture, so that 150 small ones are as easy to see as one large one."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from prviewer.model.blocks import Block, BlockKind
from prviewer.model.problem import Problem
from prviewer.numerics.dd import DD
from prviewer.numerics.numbers import Floats, Ints, Numbers

_LONGEST_ROW = 12  # a longer vector would be a thin strip, so it is wrapped


@dataclass(frozen=True, eq=False)
class Mosaic:
    problem: Problem
    numbers: Sequence[int]
    indices: Ints
    """For each cell, its place in the flat vector; -1 between tiles."""

    def picture(self, flat: Floats) -> Floats:
        """NaN between tiles. A Hermitian block has real parts above its diagonal and imaginary parts below."""
        shown = np.append(flat, np.nan)
        for index in self.numbers:
            if self.problem.blocks[index].kind is BlockKind.HERMITIAN:
                stored = self.problem.block_of(DD(shown, shown), index).hi
                stored[:] = (np.triu(stored + stored.T) + np.tril(stored - stored.T, -1)) / 2
        return shown[self.indices]

    def entry(self, row: int, column: int) -> "Entry | None":
        height, width = self.indices.shape
        if not (0 <= row < height and 0 <= column < width) or (place := int(self.indices[row, column])) < 0:
            return None
        return Entry.at(self.problem, place)


@dataclass(frozen=True, eq=False)
class Entry:
    problem: Problem
    block: int
    place: int

    @staticmethod
    def at(problem: Problem, place: int) -> "Entry":
        return Entry(problem, int(np.searchsorted(problem.starts, place, "right")) - 1, place)

    @property
    def text(self) -> str:
        return f"block {self.block + 1}, entry ({', '.join(str(index + 1) for index in self.position)})"

    @property
    def position(self) -> tuple[int, ...]:
        """Row and column, or the place in a vector, from 0."""
        block, offset = self.problem.blocks[self.block], self.place - int(self.problem.starts[self.block])
        return divmod(offset, block.size) if block.is_matrix else (offset,)

    def value(self, flat: Numbers) -> float | complex:
        block = self.problem.block_of(flat, self.block).hi
        if self.problem.blocks[self.block].kind is not BlockKind.HERMITIAN:
            return float(block[self.position])
        here, mirrored = block[self.position], block[self.position[::-1]]
        return complex(here + mirrored, here - mirrored) / 2


def mosaic(problem: Problem, block: int | None = None) -> Mosaic:
    """One block or all of them, in reading order. Long vectors are wrapped into squares."""
    numbers = range(len(problem.blocks)) if block is None else [block]
    shapes = [_shape(problem.blocks[index]) for index in numbers]
    gap = 1 + max((width for _, width in shapes), default=0) // 40
    room = math.sqrt(sum((height + gap) * (width + gap) for height, width in shapes)) + 1
    room = max([room, *(width for _, width in shapes)])
    corners, top, left, bottom, right = [], 0, 0, 1, 1
    for height, width in shapes:
        if left and left + width > room:
            top, left = bottom + gap, 0
        corners.append((top, left))
        bottom, right, left = max(bottom, top + height), max(right, left + width), left + width + gap
    indices = np.full((bottom, right), -1, dtype=np.intp)
    for index, (top, left), (height, width) in zip(numbers, corners, shapes, strict=True):
        tile = problem.starts[index] + np.arange(height * width).reshape(height, width)
        indices[top : top + height, left : left + width] = np.where(tile < problem.starts[index + 1], tile, -1)
    return Mosaic(problem, numbers, indices)


def constraints_per_entry(problem: Problem) -> Floats:
    """The sparsity pattern of A: how many constraints involve each place of the flat vector."""
    return np.bincount(problem.a.columns, minlength=problem.length).astype(np.float64)


def _shape(block: Block) -> tuple[int, int]:
    width = block.size if block.is_matrix or block.size <= _LONGEST_ROW else math.ceil(math.sqrt(block.size))
    return -(-block.length // max(width, 1)), width
