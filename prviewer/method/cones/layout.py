"""A core problem with its blocks regrouped as the parts of a `Cone`, which is how the method holds it."""

from fractions import Fraction
from functools import cached_property

import numpy as np

from prviewer.method.cones.free_columns import FreeColumns
from prviewer.method.cones.lorentz import LorentzCones
from prviewer.method.cones.product import Cone
from prviewer.method.cones.support import Support
from prviewer.model.blocks import BlockKind
from prviewer.model.problem import Problem
from prviewer.numerics.dd import DD
from prviewer.numerics.numbers import Floats, Ints, N
from prviewer.numerics.sparse import Sparse


class ConeLayout:
    """`core` has PSD blocks, diagonal ones and rotated Lorentz cones with a tail, and at least one of these.

    Each diagonal entry becomes a block. Free variables are no part of a point: they follow from the rest of X.
    """

    def __init__(self, core: Problem) -> None:
        self.core, self.m, self.b = core, core.m, core.b.plain
        self.cone, self.owners, order = _regrouped(core)
        self._from_core, self._free_indices = np.split(order, [self.cone.length])
        self.layout_indices = np.argsort(order)
        self.a = core.a.take_columns(self._from_core)
        self.c = self.from_core(core.c.plain)
        self.free = FreeColumns(core) if len(self._free_indices) else None
        self.support, self.rounded_a = Support(self.cone, self.a.columns), self.a.rounded()
        self.rounded_adjoint = self.rounded_a.T
        weights = 1.0 + np.sign(self.cone.mirror - np.arange(self.cone.length))
        kept = np.flatnonzero(weights[self.a.columns])
        rows, columns = self.a.rows[kept], self.a.columns[kept]
        self._triangle = Sparse(
            self.a.shape, rows, columns, self.a.values.plain[kept].map(lambda v: v * weights[columns])
        )
        """The upper triangles, with the entries off the diagonal doubled."""

    def from_core(self, point: N) -> N:
        return point[self._from_core]

    def to_core(self, x: N) -> N:
        if self.free is not None:
            x = x.followed_by(self.free.fitted(self.b - self.apply(x.plain))[0])
        return x[self.layout_indices]

    def residual(self, x: DD) -> DD:
        """b - A(X)."""
        return self.remainder(self.b - self.apply(x))

    def remainder(self, residual: DD) -> DD:
        """What free variables cannot take up."""
        return residual if self.free is None else self.free.fitted(residual)[1]

    def value(self, x: DD) -> Fraction:
        """<C,X>."""
        return self.c.dot(x) + (0 if self.free is None else self.free.cost(self.b - self.apply(x)))

    def admissible(self, y: DD) -> DD:
        """The nearest y whose slack is zero where X is free."""
        return y if self.free is None else self.free.met_near(y)

    def apply(self, x: DD) -> DD:
        """A(X) for an exactly symmetric X."""
        return self._triangle.times(x)

    def slack(self, y: DD) -> DD:
        """C - A*y."""
        triangle = self._triangle.transposed_times(y)
        return self.c - triangle.map(self.cone.symmetric)

    @cached_property
    def row_norms(self) -> Floats:
        return np.sqrt(np.bincount(self.core.a.rows, self.core.a.values.hi**2, self.m))

    @cached_property
    def noise(self) -> Floats:
        """A fixed random point, on which the error of a projection is measured."""
        return self.cone.symmetric(np.random.default_rng(0).random(self.cone.length) - 0.5)

    @cached_property
    def _magnitudes(self) -> Floats:
        return abs(self.rounded_a)

    def rounding_of_apply(self, x: Floats) -> Floats:
        """For each row, about the error of A(X) in doubles. An estimate, not a bound."""
        return 2.0**-52 * (self._magnitudes @ np.abs(x))

    def residual_floor(self, x: DD) -> Floats:
        """For each row, the residual that double-double cannot tell from zero."""
        sizes = self.cone.outer(np.multiply, np.sqrt(np.abs(x.hi[self.cone.diagonal_indices])))
        floor = 2.0**-101 * (self._magnitudes @ sizes + np.abs(self.b.hi))
        return floor if self.free is None else self.free.spread(floor)


def _regrouped(core: Problem) -> tuple[Cone, list[Ints], Ints]:
    """The cone, the core's block behind each block of each part, and the core's indices in order, free ones last."""
    lengths, kinds = np.diff(core.starts), np.array([block.kind.value for block in core.blocks])
    is_lorentz, is_free = kinds == BlockKind.ROTATED_LORENTZ.value, kinds == BlockKind.FREE.value
    orders = np.array([block.size if block.is_matrix else 1 for block in core.blocks])
    counts = np.where(is_lorentz | is_free, 0, lengths // np.maximum(orders, 1) ** 2)
    present = np.unique(orders[counts > 0]).tolist()
    owners = [np.repeat(np.flatnonzero(orders == n), counts[orders == n]) for n in present]
    lorentz = LorentzCones(lengths[is_lorentz] - 2) if is_lorentz.any() else None
    cone = Cone([(len(each), n) for each, n in zip(owners, present, strict=True)], lorentz)
    keys = np.repeat(np.select([is_lorentz, is_free], [0, orders.max() + 1], orders), lengths)
    heads = core.starts[:-1][is_lorentz]
    keys[heads], keys[heads + 1] = -2, -1
    return cone, [np.flatnonzero(is_lorentz)] * (lorentz is not None) + owners, np.argsort(keys, kind="stable")
