"""An X that is held as VV' plus a diagonal, in room that grows only with its order."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from prviewer.model.blocks import Block, block_starts
from prviewer.model.errors import require_memory
from prviewer.model.pattern import Pattern, row_starts, rows_and_columns
from prviewer.model.problem import BYTES_PER_INDEX
from prviewer.numerics.dd import DD
from prviewer.numerics.decimals import DIGITS
from prviewer.numerics.long import Long, row_products
from prviewer.numerics.numbers import Ints, Numbers
from prviewer.numerics.rational import Rational

_AT_ONCE = 1 << 16


def bits_for(digits: int) -> int:
    return math.ceil(max(digits, DIGITS) * math.log2(10)) + 7


@dataclass(frozen=True, eq=False)
class Factored:
    """V has a row for each row of each block. A block of X is that block of VV' + diag(d), or its diagonal."""

    blocks: tuple[Block, ...]
    v: Numbers
    d: Numbers

    @staticmethod
    def zero(blocks: tuple[Block, ...]) -> Factored:
        order = int(row_starts(blocks)[-1])
        return Factored(blocks, DD.zeros((order, 1)), DD.zeros(order))

    def factor_of(self, block: int) -> Numbers:
        """Without its columns of zeros, unless it has no others."""
        rows = self.v[slice(*row_starts(self.blocks)[block : block + 2])]
        return rows[:, np.flatnonzero(used) if (used := rows.nonzero.any(0)).any() else np.arange(1)]

    @property
    def long(self) -> Long:
        """V in fixed point, with about as many bits as it has."""
        if not isinstance(self.v, Rational):
            return Long.of_dd(self.v, bits_for(DIGITS))
        return Long.nearest(self.v, max(bits_for(DIGITS), *(each.height_bits() for each in self.v.exact.ravel())))

    def on_pattern(self, pattern: Pattern, exact: bool) -> Numbers:
        """If `exact`, these are the entries of a matrix of this very form, whose V is `long`."""
        upper = np.flatnonzero(pattern.rows <= pattern.columns)
        entries = self._entries(self.long, pattern.rows[upper], pattern.columns[upper], exact)
        return entries[np.searchsorted(upper, np.minimum(np.arange(len(pattern)), pattern.mirror))]

    def entries(self) -> Callable[[Ints], Numbers]:
        """Gives those of the flat vector at any indices."""
        long, exact = self.long, isinstance(self.v, Rational)
        return lambda indices: self._entries(long, *rows_and_columns(self.blocks, indices), exact)

    def at(self, indices: Ints) -> Numbers:
        return self.entries()(indices)

    def dense(self) -> Numbers:
        length, entries = int(block_starts(self.blocks)[-1]), self.entries()
        require_memory(BYTES_PER_INDEX * length, f"writing out {length:,} entries of X")
        firsts = range(0, length, _AT_ONCE)
        return self.v.concatenate([entries(np.arange(first, min(first + _AT_ONCE, length))) for first in firsts])

    def _entries(self, v: Long, rows: Ints, columns: Ints, exact: bool) -> Numbers:
        products, diagonal = row_products(v, rows, columns), np.flatnonzero(rows == columns)
        if not exact:
            return products.nearest_dd() + self.d.plain[rows[diagonal]].scattered(diagonal, len(rows))
        entries = products.rational()
        entries.exact[diagonal] += Rational.of(self.d).exact[rows[diagonal]]
        return entries
