"""The sets that a model's variables and rows lie in, each over a run of consecutive scalars."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from enum import StrEnum
from fractions import Fraction
from itertools import groupby

import numpy as np

from prviewer.model.blocks import Block, BlockKind
from prviewer.numerics.dd import DD
from prviewer.numerics.numbers import Bools, Ints
from prviewer.numerics.sparse import Sparse

ROOT_HALF = DD.from_fractions([Fraction(math.isqrt(2 << 400), 2 << 200)])[0]


class ConeKind(StrEnum):
    """A matrix is packed as its lower triangle, column by column, unless its kind says otherwise."""

    SCALARS = "scalars"
    """No cone at all: each scalar has the limits that the model lists for it."""
    FREE = "free"
    ZERO = "zero"
    NONNEGATIVE = "nonnegative"
    NONPOSITIVE = "nonpositive"
    LORENTZ = "lorentz"
    ROTATED_LORENTZ = "rotated_lorentz"
    PSD = "psd"
    PSD_DOUBLED = "psd_doubled"
    """For variables. Entries off the diagonal are doubled, so that a coefficient counts for both triangles."""
    PSD_SVEC = "psd_svec"
    """Entries off the diagonal are multiplied by the root of 2."""
    PSD_SVEC_UPPER = "psd_svec_upper"
    """The same, but packed as the upper triangle, column by column."""
    HERMITIAN_SVEC = "hermitian_svec"
    """Like the last, with the real and then the imaginary part of each entry off the diagonal."""
    PSD_WHOLE = "psd_whole"
    HERMITIAN_WHOLE = "hermitian_whole"
    """These two are not packed, but stored as a block of X is."""


_ROOTED = (ConeKind.PSD_SVEC, ConeKind.PSD_SVEC_UPPER, ConeKind.HERMITIAN_SVEC)
_TRIANGLES = (ConeKind.PSD, ConeKind.PSD_DOUBLED, ConeKind.PSD_SVEC, ConeKind.PSD_SVEC_UPPER)
_DUAL_PAIRS = ((ConeKind.FREE, ConeKind.ZERO), (ConeKind.PSD, ConeKind.PSD_DOUBLED))
_DUALS = {one: other for pair in _DUAL_PAIRS for one, other in (pair, pair[::-1])}
_BLOCK_KINDS = {
    ConeKind.ZERO: BlockKind.FREE,
    ConeKind.NONNEGATIVE: BlockKind.DIAGONAL,
    ConeKind.NONPOSITIVE: BlockKind.DIAGONAL,
    ConeKind.LORENTZ: BlockKind.LORENTZ,
    ConeKind.ROTATED_LORENTZ: BlockKind.ROTATED_LORENTZ,
    **dict.fromkeys((*_TRIANGLES, ConeKind.PSD_WHOLE), BlockKind.PSD),
    **dict.fromkeys((ConeKind.HERMITIAN_SVEC, ConeKind.HERMITIAN_WHOLE), BlockKind.HERMITIAN),
}


@dataclass(frozen=True)
class Cone:
    kind: ConeKind
    length: int
    """How many scalars it holds."""
    name: str = field(default="", compare=False)
    owners: tuple[str, ...] = field(default=(), compare=False)
    """The constraints of a modelling language that it stands for."""
    is_auxiliary: bool = field(default=False, compare=False)
    """Whether it only defines an atom of theirs."""
    is_complex: bool = field(default=False, compare=False)
    """Whether it is the real form of their Hermitian matrix, with twice its order and rank."""

    @property
    def dual(self) -> Cone:
        return replace(self, kind=_DUALS.get(self.kind, self.kind))

    @property
    def block(self) -> Block | None:
        """Of Z, if these scalars are entries of Z. Free ones have none."""
        return Block(_BLOCK_KINDS[self.kind], self.size) if self.kind in _BLOCK_KINDS and self.length else None

    @property
    def is_matrix(self) -> bool:
        return _BLOCK_KINDS.get(self.kind) in (BlockKind.PSD, BlockKind.HERMITIAN)

    @property
    def is_whole(self) -> bool:
        return self.kind in (ConeKind.PSD_WHOLE, ConeKind.HERMITIAN_WHOLE)

    @property
    def is_polyhedral(self) -> bool:
        """Whether it only limits each scalar."""
        return self.length < 2 or not (self.is_matrix or self.kind in (ConeKind.LORENTZ, ConeKind.ROTATED_LORENTZ))

    @property
    def is_irrational(self) -> bool:
        return self.kind in _ROOTED and self.size > 1

    @property
    def size(self) -> int:
        """The order of a matrix, or the length of a vector."""
        return math.isqrt(self.length * (1 + (self.kind in _TRIANGLES))) if self.is_matrix else self.length

    @property
    def is_possible(self) -> bool:
        """Whether a cone of this kind can have this length."""
        if self.is_matrix:
            return self.length == (self.size * (self.size + 1) // 2 if self.kind in _TRIANGLES else self.size**2)
        return self.kind is not ConeKind.ROTATED_LORENTZ or self.length >= 2

    @property
    def unscaling(self) -> DD:
        """What a scalar off the diagonal is multiplied by to give its entry."""
        return ROOT_HALF if self.kind in _ROOTED else DD.of(0.5 if self.kind is ConeKind.PSD_DOUBLED else 1.0)

    @property
    def diagonal(self) -> Ints:
        """The scalars that are 1 in its identity."""
        if not self.is_matrix:
            return np.arange(2 if self.kind is ConeKind.ROTATED_LORENTZ else 1)
        rows, columns, _ = self.entries(np.arange(self.length))
        return np.flatnonzero(rows == columns)

    def copied(self) -> tuple[Cone, Sparse]:
        """A cone of rows that says the same as this one of variables, and the rows. None of them repeats another."""
        each = np.arange(self.length)
        if self.kind is not ConeKind.PSD_WHOLE and self.kind is not ConeKind.PSD_DOUBLED:
            return self, Sparse.selection(each, self.length)
        i, j = np.triu_indices(self.size)
        if self.kind is ConeKind.PSD_DOUBLED:
            return self.dual, Sparse.diagonal(np.where(i == j, 1, 0.5))
        pairs = np.tile(np.arange(len(i)), 2), np.append(i * self.size + j, j * self.size + i)
        means = Sparse.from_entries((len(i), self.length), *pairs, DD.of(np.full(2 * len(i), 0.5)))
        return Cone(ConeKind.PSD, len(i), self.name), means

    def names(self, scalars: Ints) -> list[str]:
        """Entries count from 1."""
        if self.length == 1 or not self.is_matrix:
            return [f"{self.name}[{k + 1}]" if self.length > 1 else self.name for k in scalars.tolist()]
        entries = zip(*(part.tolist() for part in self.entries(scalars)), strict=True)
        return [
            f"{'Im ' * (imaginary or i > j)}{self.name}[{min(i, j) + 1},{max(i, j) + 1}]" for i, j, imaginary in entries
        ]

    def entries(self, scalars: Ints) -> tuple[Ints, Ints, Bools]:
        """For a matrix: the row and the column of each of these scalars, and whether it is an imaginary part."""
        n, real = self.size, np.zeros(len(scalars), dtype=bool)
        if self.is_whole:
            return scalars // n, scalars % n, real
        each = np.arange(n)
        if self.kind in (ConeKind.PSD_SVEC_UPPER, ConeKind.HERMITIAN_SVEC):
            parts = 1 + (self.kind is ConeKind.HERMITIAN_SVEC)
            starts = each**2 if parts == 2 else each * (each + 1) // 2
            column = np.searchsorted(starts, scalars, side="right") - 1
            row, part = np.divmod(scalars - starts[column], parts)
            return row, column, part == 1
        starts = each * n - each * (each - 1) // 2
        row = np.searchsorted(starts, scalars, side="right") - 1
        return row, row + scalars - starts[row], real


def cone_starts(cones: Sequence[Cone]) -> Ints:
    """Where each begins, and then where the last one ends."""
    return np.cumsum([0, *(cone.length for cone in cones)], dtype=np.intp)


def are_of_kind(cones: Sequence[Cone], *kinds: ConeKind) -> Bools:
    """For each scalar."""
    return np.repeat(np.array([cone.kind in kinds for cone in cones], dtype=bool), np.diff(cone_starts(cones)))


def runs_of(kinds: Sequence[ConeKind]) -> list[Cone]:
    """Scalars of these kinds, as few cones."""
    return [Cone(kind, len(list(run))) for kind, run in groupby(kinds)]
