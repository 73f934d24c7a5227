"""The linear maps that take Lorentz cones onto themselves, each a diagonal plus low rank.

A point (p, q, w) with 2pq >= |w|² behaves as the matrix [[p, w/√2], [w/√2, q]] whose entry off the diagonal is a
vector. Any such map is a triangular congruence after an orthogonal one. Maps act on doubles and on double-doubles,
along the last axis.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from scipy.sparse import csr_array

from prviewer.numerics.dd import DD, sum_of_runs
from prviewer.numerics.numbers import Floats, Ints


class Layout:
    """Cones of any lengths in one vector: every p, then every q, then each w in turn. No w is empty."""

    def __init__(self, tails: Ints) -> None:
        self.tails, self.count = tails, len(tails)
        self.owners = np.repeat(np.arange(self.count), tails)
        """The cone of each entry of the w."""
        self.length, self._starts = 2 * self.count + len(self.owners), np.cumsum(tails) - tails

    def split(self, point: Any) -> tuple[Any, Any, Any]:
        return point[..., : self.count], point[..., self.count : 2 * self.count], point[..., 2 * self.count :]

    def join(self, p: Any, q: Any, w: Any) -> Any:
        return DD.concatenate([p, q, w], -1) if isinstance(p, DD) else np.concatenate([p, q, w], -1)

    def spread(self, values: Any) -> Any:
        """One number a cone, repeated along its w."""
        return values if len(self.owners) == self.count else values[..., self.owners]

    def sums(self, terms: Any) -> Any:
        """Over each w."""
        if len(self.owners) == self.count:
            return terms
        if not isinstance(terms, DD):
            return np.add.reduceat(terms, self._starts, axis=-1)
        starts = np.add.outer(np.arange(0, terms.hi.size, len(self.owners)), self._starts)
        return sum_of_runs(terms.reshape(-1), np.append(starts, terms.hi.size)).reshape(*terms.shape[:-1], self.count)


@dataclass(frozen=True, eq=False)
class Shear:
    """X -> LXL' for L = [[a, 0], [v/√2, b]], or for its transpose. It keeps the cone exactly, whatever the doubles."""

    layout: Layout
    a: Floats
    b: Floats
    v: Floats
    upper: bool = False

    def __call__(self, point: Any) -> Any:
        (p, q, w), spread = self.layout.split(point), self.layout.spread
        p, q, a, b = (q, p, self.b, self.a) if self.upper else (p, q, self.a, self.b)
        half = spread(p) * (self.v / 2)
        middle = w * spread(b) + half
        p, q, w = p * a * a, q * b * b + self.layout.sums(middle * self.v), (middle + half) * spread(a)
        return self.layout.join(q, p, w) if self.upper else self.layout.join(p, q, w)

    @cached_property
    def transposed(self) -> Shear:
        return replace(self, upper=not self.upper)

    @property
    def inverse(self) -> Shear:
        return replace(self, a=1 / self.a, b=1 / self.b, v=-self.v / self.layout.spread(self.a * self.b))

    def times(self, other: Shear) -> Shear:
        """Of two lower, or two upper, triangles."""
        (left, right), spread = (other, self) if self.upper else (self, other), self.layout.spread
        v = left.v * spread(right.a) + spread(left.b) * right.v
        return replace(self, a=left.a * right.a, b=left.b * right.b, v=v)

    @property
    def square(self) -> Floats:
        """LL', for a lower triangle."""
        layout = self.layout
        return layout.join(self.a**2, self.b**2 + layout.sums(self.v**2) / 2, layout.spread(self.a) * self.v)

    def matrix(self) -> csr_array:
        """The map of a lower triangle: a diagonal, and one column and one row for each cone."""
        layout, a, b = self.layout, self.layout.spread(self.a), self.layout.spread(self.b)
        p, q, w = layout.split(np.arange(layout.length))
        entries = [
            (p, p, self.a**2),
            (q, q, self.b**2),
            (w, w, a * b),
            (q, p, layout.sums(self.v**2) / 2),
            (w, layout.spread(p), a * self.v),
            (layout.spread(q), w, b * self.v),
        ]
        rows, columns, values = map(np.concatenate, zip(*entries, strict=True))
        return csr_array((values, (rows, columns)), (layout.length, layout.length))


@dataclass(frozen=True, eq=False)
class Turn:
    """X -> QXQ for Q = [[c, s], [s, -c]] in the plane of a unit vector u. It is its own inverse and its own adjoint."""

    layout: Layout
    c: Floats
    s: Floats
    h: Floats
    """√2 c u."""

    def __call__(self, point: Any) -> Any:
        (p, q, w), cc, ss = self.layout.split(point), self.c**2, self.s**2
        along = self.layout.sums(w * self.h)
        mixed, w = along * self.s, w + self.layout.spread((p - q) * self.s - along) * self.h
        return self.layout.join(p * cc + q * ss + mixed, p * ss + q * cc - mixed, w)

    def of_diagonal(self, p: Floats, q: Floats) -> Floats:
        cc, ss = self.c**2, self.s**2
        return self.layout.join(p * cc + q * ss, p * ss + q * cc, self.layout.spread((p - q) * self.s) * self.h)

    @property
    def transposed(self) -> Turn:
        return self

    inverse = transposed


@dataclass(frozen=True, eq=False)
class Automorphism:
    """A product of shears and turns. It has the operators of a stack of matrices, for which it stands."""

    steps: tuple[Any, ...]

    def __call__(self, point: Any) -> Any:
        for step in reversed(self.steps):
            point = step(point)
        return point

    def __matmul__(self, other: Automorphism) -> Automorphism:
        """A turn cancels itself, and neighbouring shears merge."""
        steps = list(self.steps)
        for step in other.steps:
            last = steps[-1] if steps else None
            if isinstance(step, Shear) and isinstance(last, Shear) and step.upper == last.upper:
                steps[-1] = last.times(step)
            elif step is last:
                steps.pop()
            else:
                steps.append(step)
        return Automorphism(tuple(steps))

    @property
    def mT(self) -> Automorphism:
        return Automorphism(tuple(step.transposed for step in reversed(self.steps)))

    @property
    def inverse(self) -> Automorphism:
        return Automorphism(tuple(step.inverse for step in reversed(self.steps)))

    @property
    def shear(self) -> Shear:
        """Of a scaling or a root, which has only one."""
        (shear,) = (step for step in self.steps if isinstance(step, Shear))
        return shear
