"""A PSD block whose rows fall into groups that no datum joins is several blocks. X is zero between them."""

from dataclasses import replace

import numpy as np

from prviewer.method.presolve.zero_rows import Selection, used_indices
from prviewer.model.blocks import Block, BlockKind
from prviewer.model.problem import Problem
from prviewer.numerics.components import block_indices, may_split
from prviewer.numerics.numbers import Ints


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
