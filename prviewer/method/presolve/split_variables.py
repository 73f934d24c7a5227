"""A free variable written as the difference of two scalars leaves (D) no interior, and is put together again."""

from dataclasses import dataclass, replace

import numpy as np

from prviewer.model.blocks import Block, BlockKind
from prviewer.model.problem import Problem
from prviewer.model.solution import Solution
from prviewer.numerics.dd import DD
from prviewer.numerics.numbers import Ints, Numbers
from prviewer.proof.repeats import repeated_indices


@dataclass(frozen=True, eq=False)
class _Merger:
    core: Problem
    owners: Ints
    kept: Ints
    plus: Ints
    minus: Ints
    """The core's X is that of the indices `kept`, and then the differences of these."""
    is_exact = True

    def restrict(self, start: Solution) -> Solution:
        x, z = start.x, start.z
        x = None if x is None else x[self.kept].followed_by(x[self.plus] - x[self.minus])
        return replace(start, x=x, z=None if z is None else z[self.kept].followed_by(z.zeros(len(self.plus))))

    def lift_x(self, x: Numbers, ray: bool = False) -> Numbers:
        """Both scalars stay clear of zero, so that a proof has room to move them."""
        x = x.plain
        free = x[len(self.kept) :]
        minus = DD.of(np.abs(free.hi).max() + np.abs(free.hi))
        parts = DD.concatenate([x[: len(self.kept)], free + minus, minus])
        return parts.scattered(np.concatenate([self.kept, self.plus, self.minus]), len(parts))

    def lift_y(self, y: Numbers, ray: bool = False) -> Numbers:
        return y


def merge_opposites(problem: Problem) -> _Merger | None:
    is_scalar = np.repeat([block.kind is BlockKind.DIAGONAL for block in problem.blocks], np.diff(problem.starts))
    if np.count_nonzero(is_scalar) < 2:
        return None
    firsts, signs = repeated_indices(problem, is_scalar)
    plus, chosen = np.unique(firsts[signs < 0], return_index=True)
    if not len(plus):
        return None
    minus = np.flatnonzero(signs < 0)[chosen]
    kept = np.setdiff1d(np.arange(problem.length), np.append(plus, minus))
    lengths = np.diff(np.searchsorted(kept, problem.starts))
    owners = np.flatnonzero(lengths)
    blocks = [
        Block(block.kind, int(lengths[index])) if (block := problem.blocks[index]).kind is BlockKind.DIAGONAL else block
        for index in owners
    ]
    indices = np.append(kept, plus)
    core = replace(
        problem,
        blocks=(*blocks, Block(BlockKind.FREE, len(plus))),
        c=problem.c[indices],
        a=problem.a.take_columns(indices),
    )
    return _Merger(core, np.append(owners, 0), kept, plus, minus)
