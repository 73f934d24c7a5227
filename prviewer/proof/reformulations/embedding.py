"""Where the scalars of a model's cones lie in the blocks of Z. Free ones have no place there."""

from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from prviewer.model.blocks import Block, BlockKind
from prviewer.model.cones import Cone, ConeKind, cone_starts
from prviewer.model.problem import require_held
from prviewer.numerics import lossless
from prviewer.numerics.dd import DD
from prviewer.numerics.numbers import Ints, N, Numbers
from prviewer.numerics.rational import Rational
from prviewer.numerics.sparse import Sparse


class Embedding:
    """E, a matrix of signs that places the scalars and then a diagonal one that unscales them. E'E is diagonal."""

    def __init__(self, cones: Sequence[Cone]) -> None:
        self.blocks, self.is_irrational = _blocks(cones), any(cone.is_irrational for cone in cones)
        """With the root of 2 in E, data are known to 2^-104 of their size."""
        length, sources = sum(block.length for block in self.blocks), cone_starts(cones)
        targets = np.cumsum([0, *(block.length if (block := cone.block) else 0 for cone in cones)])
        alike, factors = defaultdict[Cone, list[int]](list), DD.of(np.ones(length))
        for number, cone in enumerate(cones):
            alike[cone] += [number] * bool(cone.block)
        parts = [(np.arange(0), np.arange(0), np.zeros(0))]
        for cone, numbers in alike.items():
            scalars, indices, signs, off = _placing(cone)
            indices = targets[numbers, None] + indices
            parts.append((indices.ravel(), (sources[numbers, None] + scalars).ravel(), np.tile(signs, len(numbers))))
            factors.hi[indices[:, off]], factors.lo[indices[:, off]] = cone.unscaling.hi, cone.unscaling.lo
        rows, columns, entries = map(np.concatenate, zip(*parts, strict=True))
        self._placing = Sparse.from_entries((length, int(sources[-1])), rows, columns, DD.of(entries))
        self._factors = factors
        self.matrix = self._placing.with_values(factors[self._placing.rows] * self._placing.values)

    def held(self, data: Numbers) -> Numbers:
        """As the standard form holds them."""
        return require_held(data, "the problem").plain if self.is_irrational else data

    def of_data(self, data: Sparse) -> Sparse:
        if not self.is_irrational:
            return lossless.product(self.matrix, data)
        # A real and an imaginary part may cancel, so their sum is exact, and only then is it rounded and scaled.
        is_summed = any(block.kind is BlockKind.HERMITIAN for block in self.blocks)
        placed = lossless.product(lossless.exact_matrix(self._placing) if is_summed else self._placing, data)
        return placed.with_values(lossless.scaled(self._factors[placed.rows], self.held(placed.values).plain))

    def adjoint(self, x: N) -> N:
        return self._like(x).transposed_times(x)

    def preimage(self, scalars: N) -> N:
        """The X whose `adjoint` they are."""
        squares = np.bincount(self.matrix.columns, self.matrix.values.hi**2, len(scalars))
        return self._like(scalars).times(scalars.doubled(-np.rint(np.log2(squares + (squares == 0))).astype(np.intp)))

    def _like(self, point: Numbers) -> Sparse:
        return self._exact if isinstance(point, Rational) else self.matrix

    @cached_property
    def _exact(self) -> Sparse:
        return self.matrix.with_values(Rational.of(self.matrix.values))


def _blocks(cones: Sequence[Cone]) -> tuple[Block, ...]:
    """Neighbouring scalars share a block. With no constraint at all, 0 = 0 stands in."""
    blocks: list[Block] = []
    for block in filter(None, (cone.block for cone in cones)):
        joins = block.kind in (BlockKind.FREE, BlockKind.DIAGONAL) and blocks and blocks[-1].kind is block.kind
        blocks.append(Block(block.kind, block.size + blocks.pop().size) if joins else block)
    return tuple(blocks) or (Block(BlockKind.FREE, 1),)


def _placing(cone: Cone) -> tuple[Ints, Ints, np.ndarray, np.ndarray]:
    """Scalars, their indices in the block, their signs, and whether they are scaled. K is skew in S + K."""
    each = np.arange(cone.length)
    if cone.is_whole or not cone.is_matrix:
        return each, each, np.full(len(each), -1.0 if cone.kind is ConeKind.NONPOSITIVE else 1.0), each < 0
    i, j, imaginary = cone.entries(each)
    off = i != j
    indices, signs = np.append(i * cone.size + j, (j * cone.size + i)[off]), np.where(imaginary[off], -1.0, 1.0)
    return np.append(each, each[off]), indices, np.append(np.ones(len(each)), signs), np.append(off, off[off])
