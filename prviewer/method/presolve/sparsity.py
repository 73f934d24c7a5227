"""What the pattern of the data lets go: rows of Z that are zero for every y, and entries between parts of a block.

Zero rows leave (D) no interior. A PSD block whose rows fall into groups that no datum joins is several blocks.
X is zero in all that is dropped.
"""

from dataclasses import dataclass, replace

import numpy as np

from prviewer.model.blocks import Block, BlockKind
from prviewer.model.problem import Problem
from prviewer.model.solution import Solution
from prviewer.numerics.components import block_indices, may_split
from prviewer.numerics.numbers import Ints, Numbers


def used_indices(problem: Problem) -> np.ndarray:
    """Where C or some A_i is not zero."""
    used = problem.c.nonzero.copy()
    used[problem.a.columns] = True
    return used


@dataclass(frozen=True, eq=False)
class Selection:
    core: Problem
    owners: Ints
    indices: Ints
    length: int
    is_exact = True

    def restrict(self, start: Solution) -> Solution:
        x, z = (None if part is None else part[self.indices] for part in (start.x, start.z))
        return replace(start, x=x, z=z)

    def lift_x(self, x: Numbers, ray: bool = False) -> Numbers:
        return x.scattered(self.indices, self.length)

    def lift_y(self, y: Numbers, ray: bool = False) -> Numbers:
        return y


def drop_unused(problem: Problem) -> Selection | None:
    kept, blocks = used_indices(problem), []
    for block, start in zip(problem.blocks, problem.starts.tolist(), strict=False):
        rows = part = kept[start : start + block.length]
        if block.is_matrix:
            rows = part.reshape(block.size, block.size).max(0, initial=False)
            part[:] = (rows[:, None] & rows).ravel()
        elif block.kind is BlockKind.ROTATED_LORENTZ:
            part[:] = True
        blocks.append(Block(block.kind, int(np.count_nonzero(rows))))
    owners, indices = np.flatnonzero([block.size for block in blocks]), np.flatnonzero(kept)
    if len(indices) == problem.length and len(owners) == len(blocks):
        return None
    core = replace(
        problem,
        blocks=tuple(blocks[index] for index in owners),
        c=problem.c[indices],
        a=problem.a.take_columns(indices),
    )
    return Selection(core, owners, indices, problem.length)


class Splitting(Selection):
    """A point of its core has the same errors as its lift."""


def split_blocks(problem: Problem) -> Splitting | None:
    used, parts = used_indices(problem), dict[int, list[Ints]]()
    for block, numbers, indices in problem.indices.alike:
        if block.kind is BlockKind.PSD and may_split(block.size):
            found = (block_indices(used[own].reshape(1, block.size, block.size)) for own in indices)
            parts |= {index: stacks for index, stacks in zip(numbers, found, strict=True) if stacks}
    if not parts:
        return None
    pieces = []
    for index, (block, start) in enumerate(zip(problem.blocks, problem.starts, strict=False)):
        if index not in parts:
            pieces.append((index, block, start + np.arange(block.length)))
        for stack in parts.get(index, ()):
            if (size := stack.shape[-1]) == 1:
                pieces.append((index, Block(BlockKind.DIAGONAL, len(stack)), start + stack.ravel()))
            else:
                pieces += [(index, Block(BlockKind.PSD, size), start + each.ravel()) for each in stack]
    owners, blocks, kept = zip(*pieces, strict=True)
    indices = np.concatenate(kept)
    core = replace(problem, blocks=blocks, c=problem.c[indices], a=problem.a.take_columns(indices))
    return Splitting(core, np.array(owners), indices, problem.length)
