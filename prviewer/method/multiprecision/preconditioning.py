"""A rescaling in long arithmetic: the problem written again about an iterate, where it is perfectly conditioned.

    X = G X̃ G',   Z̃ = G'ZG / 2^e,   y = y₀ + 2^e T'ỹ,   Ã = T (G'AG)

G makes the iterate nearly the identity, and T makes the constraints nearly orthonormal. Both are products of
factors found in doubles, and count as exact. Double-double then serves until the next rescaling.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property, lru_cache
from typing import Any

import numpy as np

from prviewer.method.cones.layout import ConeLayout
from prviewer.method.cones.product import Stacks, inverses
from prviewer.method.kkt.projectors import triangular_inverse
from prviewer.model.blocks import Block, BlockKind
from prviewer.model.problem import Problem
from prviewer.numerics import clock
from prviewer.numerics.dd import DD
from prviewer.numerics.long import BITS, Long
from prviewer.numerics.numbers import Floats, Numbers
from prviewer.numerics.rational import Rational
from prviewer.numerics.sparse import Sparse

_KEPT_BITS = 120  # of the preconditioned data, which become double-doubles
_ORTHONORMAL = 1e3  # the condition number that passes for that


class LongData:
    """An exact core problem, grouped as the method holds it, to as many bits as are asked for."""

    def __init__(self, core: Problem) -> None:
        self.core, self.grouped = core, ConeLayout(core.plain)
        self.to_bits = lru_cache(maxsize=2)(self._to_bits)

    def _to_bits(self, bits: int) -> tuple[Long, Long, Long]:
        """A, written out, b and C."""
        a, indices = self.core.a, self.grouped.layout_indices
        values = Long.nearest(Rational.of(a.values), bits)
        limbs = np.zeros((len(values.limbs), *a.shape), dtype=np.int64)
        limbs[:, a.rows, indices[a.columns]] = values.limbs
        b, c = (Long.nearest(Rational.of(part), bits) for part in (self.core.b, self.grouped.from_core(self.core.c)))
        return Long(limbs, values.top), b, c

    def operations(self, bits: int) -> float:
        """Of one rescaling."""
        m, cone = self.core.m, self.grouped.cone
        a_limb = sum(count * n * n * (m + 4 * n + 150) for count, n in cone.groups) * max(m, 1)
        return a_limb * (bits / BITS) ** 2 / 2


@dataclass(frozen=True, eq=False)
class Preconditioned:
    """`core` is the preconditioned problem. Its points are lifted to `data.core` as `Rational` ones."""

    data: LongData
    g: list[Long]
    least_of_g: int
    """The exponent of a bound below G's singular values."""
    t: Long
    origin: Long
    unit: int

    @staticmethod
    def first(data: LongData, x_size: float, z_size: float) -> Preconditioned:
        """In which those multiples of the identity are both the identity."""
        cone, m, half = data.grouped.cone, data.core.m, math.frexp(x_size)[1] // 2
        g = [Long.of(stack, exponent=half) for stack in cone.split(cone.identity)]
        return Preconditioned(
            data, g, half, Long.of(np.eye(m)), Long.of(np.zeros(m)), 2 * half + math.frexp(z_size)[1]
        ).levelled()

    def further(self, g: Stacks, shift: int, y: Numbers, rows: Floats) -> Preconditioned:
        """About a point of `core`, whose images under `g` are near 4^shift. `rows` are the constraints there."""
        largest_inverse = max(np.linalg.norm(each, axis=(1, 2)).max() for each in inverses(g))
        least = self.least_of_g + shift - (step := math.frexp(largest_inverse)[1])
        factors = (Long.of(each, 60 + max(math.frexp(np.abs(each).max())[1] + step, 0), shift) for each in g)
        new_g = [(old @ factor).cut_below(least - 70) for old, factor in zip(self.g, factors, strict=True)]
        preconditioned = replace(self, g=new_g, least_of_g=least, origin=self._long_y(y), unit=self.unit + 4 * shift)
        return preconditioned._with_rows_made_orthonormal(rows.T, 2 * shift).levelled()

    def levelled(self) -> Preconditioned:
        """With T improved until the constraints are nearly orthonormal."""
        preconditioned = self
        while preconditioned.data.core.m:
            rows = preconditioned._rows.floats(-(order := preconditioned._rows.order))
            sizes = np.linalg.svd(rows, compute_uv=False)
            if sizes[0] < _ORTHONORMAL * sizes[-1] and abs(order) < 10:
                break
            if preconditioned.bits > 20 * self.bits:
                raise np.linalg.LinAlgError("the constraints are dependent")
            preconditioned = preconditioned._with_rows_made_orthonormal(rows, order)
        return preconditioned

    def _with_rows_made_orthonormal(self, rows: Floats, order: int) -> Preconditioned:
        """The constraints are about `rows` times 2^order."""
        if not len(rows):
            return self
        norms = np.maximum(np.abs(rows).max(1), 1e-30 * np.abs(rows).max())
        r: Any = np.linalg.qr(rows.T / norms, mode="r")
        factor = triangular_inverse(r, 1e-14).T / norms
        t = Long.of(factor, 70 + math.frexp(np.abs(factor).max() * norms.max())[1], -order) @ self.t
        return replace(self, t=t.cut_below(-60 - self._size_of_scaled_rows))

    @property
    def _size_of_scaled_rows(self) -> int:
        return 2 * max(each.order for each in self.g) + math.frexp(np.abs(self.data.core.a.values.hi).max(initial=0))[1]

    @cached_property
    def bits(self) -> int:
        """That the data need. It moves in strides, so that they are seldom converted again."""
        of_z = 2 * max(each.order for each in self.g) - self.unit
        needed = max(self._size_of_scaled_rows + self.t.order, self.t.order, of_z + max(self.origin.order, 0), 0)
        return 100 * math.ceil((needed + _KEPT_BITS + 20) / 100)

    def _scaled(self, flat: Long, exponent: int) -> Long:
        """The upper triangles of G'MG for each row M of `flat`, to within 2^exponent."""
        cone, parts = self.data.grouped.cone, []
        for g, span, (count, n) in zip(self.g, cone.spans, cone.groups, strict=True):
            half = (flat[:, span].reshape(-1, count, n, n) @ g[None]).cut_below(exponent - g.order - n.bit_length())
            i, j = np.triu_indices(n)
            parts.append((g.transposed[None] @ half).cut_below(exponent)[:, :, i, j].reshape(flat.shape[0], -1))
        return Long.concatenate(parts)

    @cached_property
    def _rows(self) -> Long:
        clock.poll()
        scaled = self._scaled(self.data.to_bits(self.bits)[0], -_KEPT_BITS - 10 - self.t.order)
        return (self.t @ scaled).cut_below(-_KEPT_BITS)

    @cached_property
    def core(self) -> Problem:
        (a, b, c), cone, exact = self.data.to_bits(self.bits), self.data.grouped.cone, self.data.core
        slack = c[None] - self.origin[None] @ a if exact.m else c[None]
        cost = self._scaled(slack, self.unit - _KEPT_BITS)[0].doubled(-self.unit)
        rows = self._rows.nearest_dd() if exact.m else DD.zeros((0, cone.dimension))
        blocks = [[Block(BlockKind.DIAGONAL, k)] if n == 1 else [Block(BlockKind.PSD, n)] * k for k, n in cone.groups]
        return Problem(
            tuple(block for group in blocks for block in group),
            cost.nearest_dd()[cone.packed_indices],
            Sparse.from_dense(rows[:, cone.packed_indices]),
            (self.t @ b[:, None])[:, 0].nearest_dd() if exact.m else DD.zeros(0),
        )

    def value(self, of_core: Fraction) -> Fraction:
        """In the user's sign, from b'y in `core`."""
        return self.data.core.user_value(self._value_at_origin + of_core * Fraction(2) ** self.unit)

    @cached_property
    def _value_at_origin(self) -> Fraction:
        return self.data.core.b.dot(self.origin.rational())

    def lift_y(self, y: Numbers) -> Numbers:
        return self._long_y(y).rational()

    def lift_x(self, x: Numbers) -> Numbers:
        return self.data.grouped.to_core(self._long_x(Long.of_dd(x)).rational())

    def polished_x(self, x: Numbers) -> Numbers:
        """Lifted, with a residual so far below its least eigenvalue that any exact correction keeps it in the cone."""
        long, cone = self._long_x(Long.of_dd(x)), self.data.grouped.cone
        if self.data.core.m:
            a, b, _ = self.data.to_bits(2 * self.bits)
            inverse = np.linalg.pinv(self.core.a.dense().hi)
            for _ in range(self.bits // 45):
                residual = self.t @ (b[:, None] - a @ long[:, None])
                step = cone.symmetric(inverse @ residual.floats(-(order := residual.order))[:, 0])
                long = (long + self._long_x(Long.of(step, exponent=order))).rounded(2 * self.bits)
        whole = self.data.grouped.to_core(long.rational())
        return whole[np.minimum(self.data.core.indices.mirror, np.arange(len(whole)))]

    def _long_y(self, y: Numbers) -> Long:
        if not len(y):
            return self.origin
        moved = self.origin + (Long.of_dd(y)[None] @ self.t)[0].doubled(self.unit)
        return moved.cut_below(self.unit - self._size_of_scaled_rows - 2 * _KEPT_BITS)

    def _long_x(self, x: Long) -> Long:
        cone = self.data.grouped.cone
        stacks = (x[span].reshape(count, n, n) for span, (count, n) in zip(cone.spans, cone.groups, strict=True))
        return Long.concatenate([(g @ each @ g.transposed).reshape(-1) for g, each in zip(self.g, stacks, strict=True)])
