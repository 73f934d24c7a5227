"""Each Hermitian block S + iK of Z as the PSD block [[S, -K], [K, S]]. X follows by the adjoint."""

from dataclasses import replace

import numpy as np

from prviewer.model.blocks import Block, BlockKind
from prviewer.model.problem import Problem
from prviewer.model.spectra import unsymmetric_real_form
from prviewer.numerics.dd import DD
from prviewer.numerics.numbers import Numbers
from prviewer.numerics.sparse import Sparse
from prviewer.proof.reformulations.frames import ChangeOfX


class RealForm(ChangeOfX):
    """Exact if the data are. Otherwise it serves presolve."""

    is_exact = True

    def __init__(self, problem: Problem) -> None:
        self.core, self.owners, self._embedding = problem, np.arange(len(problem.blocks)), None
        if not any(are_hermitian := [block.kind is BlockKind.HERMITIAN for block in problem.blocks]):
            return
        blocks = tuple(Block(BlockKind.PSD, 2 * b.size) if b.kind is BlockKind.HERMITIAN else b for b in problem.blocks)
        # Each entry is the mean of two stored ones. They are numbered from 1, so that the numbers can carry signs.
        numbers = DD.of(np.arange(problem.length) + 1)
        pairs = np.hstack([_sources(problem.block_of(numbers, k).hi, each) for k, each in enumerate(are_hermitian)])
        count, halves = pairs.shape[1], problem.b.of(np.sign(pairs).ravel() / 2)
        self._embedding = Sparse.from_entries(
            (count, problem.length), np.tile(np.arange(count), 2), np.abs(pairs).ravel() - 1, halves
        )
        self._doubled = np.repeat(are_hermitian, [block.length for block in blocks])
        a, c = problem.a @ self._embedding.transposed, self._embedding.times(problem.c)
        self.core = replace(problem, blocks=blocks, a=a, c=c, short_decimals=False)

    def lift_x(self, x: Numbers, ray: bool = False) -> Numbers:
        return x if self._embedding is None else self._embedding.transposed_times(x)

    def restrict_x(self, x: Numbers) -> Numbers:
        return x if self._embedding is None else self._embedding.times(x).doubled(-1 * self._doubled)

    def restrict_z(self, z: Numbers) -> Numbers:
        return z if self._embedding is None else self._embedding.times(z)


def _sources(numbers: np.ndarray, is_hermitian: bool) -> np.ndarray:
    whole = unsymmetric_real_form(numbers) if is_hermitian else numbers
    return np.stack([whole.ravel(), (whole.T if is_hermitian else whole).ravel()])
