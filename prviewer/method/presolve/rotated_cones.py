"""Lorentz cones in the one form that the method takes: 2pq >= |w|², with a w that the data use.

A linear map E takes the user's Z to the core's, by p = z₀ + z₁ and q = (z₀ - z₁)/2, and its adjoint takes the core's X
to the user's. A cone that is left with no w is two scalars.
"""

from dataclasses import dataclass, replace

import numpy as np

from prviewer.method.presolve import algebra
from prviewer.method.presolve.sparsity import used_indices
from prviewer.model.blocks import Block, BlockKind
from prviewer.model.problem import Problem
from prviewer.model.solution import Solution
from prviewer.numerics.dd import DD
from prviewer.numerics.numbers import Floats, Ints, Numbers
from prviewer.numerics.sparse import Sparse

_HEAD = np.array([[1.0, 1.0], [0.5, -0.5]])
_KINDS = BlockKind.LORENTZ, BlockKind.ROTATED_LORENTZ


@dataclass(frozen=True, eq=False)
class _Rotation:
    core: Problem
    owners: Ints
    e: Sparse
    squares: Floats
    """The diagonal of EE', which has nothing else."""
    is_exact = True

    def restrict(self, start: Solution) -> Solution:
        x, z = (None if part is None else self.e.times(part) for part in (start.x, start.z))
        return replace(start, x=None if x is None else x.plain.map(lambda part: part / self.squares), z=z)

    def lift_x(self, x: Numbers, ray: bool = False) -> Numbers:
        return self.e.transposed_times(x)

    def lift_y(self, y: Numbers, ray: bool = False) -> Numbers:
        return y


def rotate_cones(problem: Problem) -> _Rotation | None:
    cones = [(block, numbers, indices) for block, numbers, indices in problem.indices.alike if block.kind in _KINDS]
    if not cones:
        return None
    blocks, used = list(problem.blocks), used_indices(problem)
    kept, is_head = np.ones(problem.length, dtype=bool), np.zeros(problem.length, dtype=bool)
    for block, numbers, indices in cones:
        kept[indices[:, 2:]] = used[indices[:, 2:]]
        is_head[indices[:, :1]] = block.kind is BlockKind.LORENTZ and block.size > 1
        for index, size in zip(numbers, kept[indices].sum(1).tolist(), strict=True):
            blocks[index] = Block(BlockKind.ROTATED_LORENTZ if size > 2 else BlockKind.DIAGONAL, size)
    heads = np.flatnonzero(is_head)[:, None]
    same, position = np.setdiff1d(np.flatnonzero(kept), heads + np.arange(2)), np.cumsum(kept) - 1
    e = Sparse.from_entries(
        (int(kept.sum()), problem.length),
        position[np.append(same, heads + np.array([0, 0, 1, 1]))],
        np.append(same, heads + np.array([0, 1, 0, 1])),
        DD.of(np.append(np.ones(len(same)), np.tile(_HEAD.ravel(), len(heads)))),
    )
    a = algebra.product(problem.a, e.transposed)
    core = replace(problem, blocks=tuple(blocks), c=e.times(problem.c), a=a, short_decimals=False)
    return _Rotation(core, np.arange(len(blocks)), e, np.bincount(e.rows, e.values.hi**2, e.shape[0]).astype(float))
