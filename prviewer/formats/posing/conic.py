"""Problems as modelling formats state them, posed as our (P) or our (D) without changing a digit.

    minimise or maximise  c'v + offset   such that   A v + constant in the row cones,  v in the variable cones

As (D), the variables v are y and each cone is a block of Z. As (P), the same is done to the dual
problem, so that the variables and then the rows' slacks are the blocks of X.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum, auto
from fractions import Fraction
from functools import cached_property

import numpy as np

from prviewer.formats.common import limits, lossless
from prviewer.formats.common.layout import ROOT_HALF, Layout
from prviewer.formats.common.sparse_data import column, identity, joined, negated, product, zeros
from prviewer.model.blocks import Block, BlockKind
from prviewer.model.problem import Problem, Side
from prviewer.numerics.dd import DD
from prviewer.numerics.numbers import Ints, Numbers
from prviewer.numerics.sparse import Sparse


class ConeKind(Enum):
    """A matrix is packed as its lower triangle, column by column. Its kinds differ in scaling, or say otherwise."""

    FREE = auto()
    ZERO = auto()
    NONNEGATIVE = auto()
    NONPOSITIVE = auto()
    LORENTZ = auto()
    ROTATED_LORENTZ = auto()
    PSD = auto()
    PSD_DOUBLED = auto()
    """Entries off the diagonal are doubled, so that a coefficient counts for both triangles.

    It is for variables only: what is halved is then their own identity matrix, and never a datum.
    """
    PSD_SVEC = auto()
    """Entries off the diagonal are multiplied by the root of 2."""
    PSD_SVEC_UPPER = auto()
    """The same, but packed as the upper triangle, column by column."""
    HERMITIAN_SVEC = auto()
    """Like the last, with the real and then the imaginary part of each entry off the diagonal."""


_ROOTED = (ConeKind.PSD_SVEC, ConeKind.PSD_SVEC_UPPER, ConeKind.HERMITIAN_SVEC)
_UNSCALING = {ConeKind.PSD: DD.of(1.0), ConeKind.PSD_DOUBLED: DD.of(0.5), **dict.fromkeys(_ROOTED, ROOT_HALF)}
_DUAL_PAIRS = ((ConeKind.FREE, ConeKind.ZERO), (ConeKind.PSD, ConeKind.PSD_DOUBLED))
_DUALS = {one: other for pair in _DUAL_PAIRS for one, other in (pair, pair[::-1])}
_BLOCK_KINDS = {
    ConeKind.ZERO: BlockKind.FREE,
    ConeKind.NONNEGATIVE: BlockKind.DIAGONAL,
    ConeKind.NONPOSITIVE: BlockKind.DIAGONAL,
    ConeKind.LORENTZ: BlockKind.LORENTZ,
    ConeKind.ROTATED_LORENTZ: BlockKind.ROTATED_LORENTZ,
    **dict.fromkeys(_UNSCALING, BlockKind.PSD),
    ConeKind.HERMITIAN_SVEC: BlockKind.HERMITIAN,
}


@dataclass(frozen=True)
class Cone:
    kind: ConeKind
    length: int
    """How many scalars it holds."""

    @property
    def dual(self) -> Cone:
        return Cone(_DUALS.get(self.kind, self.kind), self.length)

    @property
    def size(self) -> int:
        """The order of a matrix, or the length of a vector."""
        if self.kind is ConeKind.HERMITIAN_SVEC:
            return math.isqrt(self.length)
        return math.isqrt(2 * self.length) if self.kind in _UNSCALING else self.length

    @property
    def is_possible(self) -> bool:
        """Whether a cone of this kind can have this length."""
        if self.kind is ConeKind.HERMITIAN_SVEC:
            return self.size**2 == self.length
        if self.kind in _UNSCALING:
            return self.size * (self.size + 1) == 2 * self.length
        return self.kind is not ConeKind.ROTATED_LORENTZ or self.length >= 2


@dataclass(frozen=True, eq=False)
class ConicModel:
    variable_cones: Sequence[Cone]
    row_cones: Sequence[Cone]
    c: Numbers
    a: Sparse
    constant: Numbers
    maximise: bool = False
    offset: Fraction = Fraction(0)

    @cached_property
    def is_irrational(self) -> bool:
        """Whether the root of 2 enters the standard form, whose data are then known to 2^-104 of their size."""
        return any(cone.kind in _ROOTED and cone.size > 1 for cone in (*self.variable_cones, *self.row_cones))

    def held(self, values: Numbers) -> Numbers:
        """Exact data as the standard form holds them."""
        return lossless.require_held(values, "the problem").plain if self.is_irrational else values


@dataclass(frozen=True, eq=False)
class Posed:
    """A model in standard form, with the matrices that take the vector (X, y, 1) back to it."""

    problem: Problem
    variables: Sparse
    duals: Sparse
    """For each row, how fast the optimum grows with its right-hand side."""

    def affine(self, matrix: Sparse, of: Sparse, constant: Numbers) -> Sparse:
        """The readout for `matrix @ of + constant`."""
        part, last = product(matrix, of), of.shape[1] - 1
        return joined(part.shape, [(part, 0, 0), (column(constant), 0, last)])


def best_side(model: ConicModel) -> Side:
    """The standard form that the model is already in, or else the one with fewer constraints."""
    variable_kinds, row_kinds = (
        {cone.kind for cone in cones if cone.length} for cones in (model.variable_cones, model.row_cones)
    )
    if row_kinds <= {ConeKind.ZERO} and ConeKind.FREE not in variable_kinds:
        return Side.X
    if variable_kinds <= {ConeKind.FREE} and ConeKind.ZERO not in row_kinds:
        return Side.Y
    return Side.X if model.a.shape[0] < model.a.shape[1] else Side.Y


def pose(model: ConicModel, side: Side) -> Posed:
    if side is Side.Y:
        sign = 1 if model.maximise else -1
        cones, variable_cones = list(model.row_cones), list(model.variable_cones)
        linear, constant, objective, orientation = negated(model.a, sign < 0), model.constant, model.c, sign
    else:
        sign = -1 if model.maximise else 1
        cones, variable_cones = ([cone.dual for cone in part] for part in (model.variable_cones, model.row_cones))
        linear, constant = negated(model.a.transposed), model.c if sign > 0 else -model.c
        objective, orientation = -model.constant, 1
    # Now: maximise objective'y, with `linear @ y + constant` in `cones` and `orientation * y` in `variable_cones`.
    count, m = linear.shape
    blocks, placing, scaling = _embedding([*cones, *variable_cones], m)
    embedding = product(scaling, placing)

    def embedded(data: Sparse) -> Sparse:
        if not model.is_irrational:
            return product(embedding, data)
        # A real and an imaginary part may cancel, so their sum is exact, and only then is it rounded and scaled.
        is_summed = any(block.kind is BlockKind.HERMITIAN for block in blocks)
        placed = product(placing.with_values(lossless.exact(placing.values)) if is_summed else placing, data)
        return product(scaling, placed.with_values(model.held(placed.values)))

    every_row = joined((count + m, m), [(linear, 0, 0), (negated(identity(m), orientation < 0), count, 0)])
    a = negated(embedded(every_row)).transposed
    c = embedded(joined((count + m, 1), [(column(constant), 0, 0)])).dense().reshape(-1)
    problem = Problem(blocks, c, a, model.held(objective), side, sign, model.offset)

    width = problem.length + m + 1
    from_y = joined((m, width), [(negated(identity(m), sign < 0), 0, problem.length)])
    from_x = product(joined((count, count + m), [(identity(count), 0, 0)]), embedding.transposed)
    from_x = joined((count, width), [(from_x, 0, 0)])
    return Posed(problem, from_y, negated(from_x, sign > 0)) if side is Side.Y else Posed(problem, from_x, from_y)


def _embedding(cones: Sequence[Cone], m: int) -> tuple[tuple[Block, ...], Sparse, Sparse]:
    """The blocks of Z, a matrix of signs that puts the cones' scalars in them, and a diagonal one that unscales them.

    Free scalars have no place there.
    """
    blocks: list[Block] = []
    for cone in cones:
        if cone.kind is not ConeKind.FREE and cone.length:
            kind = _BLOCK_KINDS[cone.kind]
            joins = kind in (BlockKind.FREE, BlockKind.DIAGONAL) and blocks and blocks[-1].kind is kind
            blocks.append(Block(kind, cone.size + (blocks.pop().size if joins else 0)))
    blocks = blocks or [Block(BlockKind.FREE, 1)]  # with no constraint at all, 0 = 0 stands in
    limits.require_problem_fits(blocks, m)
    layout, lengths = Layout(blocks), [cone.length for cone in cones]

    def spread(values: Sequence[float]) -> np.ndarray:
        return np.repeat(np.array(values, dtype=float), lengths)

    scalars = np.flatnonzero(spread([cone.kind is not ConeKind.FREE for cone in cones]))
    if not len(scalars):
        return tuple(blocks), zeros((layout.length, sum(lengths))), identity(layout.length)
    indices = _packing(layout, [cone.kind for cone in cones if cone.kind in _UNSCALING and cone.length])
    mirrors = layout.mirror(indices)
    off = indices != mirrors
    unscaling = [_UNSCALING.get(cone.kind, _UNSCALING[ConeKind.PSD]) for cone in cones]
    factors = DD(spread([float(f.hi) for f in unscaling]), spread([float(f.lo) for f in unscaling]))
    signs = spread([-1 if cone.kind is ConeKind.NONPOSITIVE else 1 for cone in cones])[scalars]
    signs = np.append(np.where(indices > mirrors, -1.0, signs), np.ones(off.sum()))
    targets, sources = np.append(indices, mirrors[off]), np.append(scalars, scalars[off])
    placing = Sparse.from_entries((layout.length, sum(lengths)), targets, sources, DD.of(signs))
    every, owners = np.arange(layout.length), np.zeros(layout.length, dtype=np.intp)
    owners[targets] = sources
    on = every == layout.mirror(every)
    diagonal = DD(np.where(on, 1.0, factors.hi[owners]), np.where(on, 0.0, factors.lo[owners]))
    return tuple(blocks), placing, Sparse((layout.length,) * 2, every, every, diagonal)


def _packing(layout: Layout, matrix_kinds: Sequence[ConeKind]) -> Ints:
    """The place of each scalar. That of an imaginary part is below the diagonal, where it counts negatively."""
    indices = np.arange(layout.length)
    block, row, column_of = layout.entry(indices)
    by_columns = np.zeros(len(layout.blocks), dtype=bool)
    by_columns[layout.is_matrix] = [kind in (ConeKind.PSD_SVEC_UPPER, ConeKind.HERMITIAN_SVEC) for kind in matrix_kinds]
    low, high = np.minimum(row, column_of), np.maximum(row, column_of)
    ranks = np.where(by_columns[block], layout.place(block, high, low), indices)
    kept = (row <= column_of) | layout.is_hermitian[block]
    return indices[kept][np.argsort(ranks[kept], kind="stable")]
