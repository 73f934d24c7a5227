"""The cone as a product of parts: all the Lorentz cones, and then the PSD blocks of each order.

A point is a flat vector that holds whole matrices, so inner products are dot products.
"""

from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np

from prviewer.method.cones.automorphisms import Automorphism
from prviewer.method.cones.lorentz import LorentzCones
from prviewer.method.cones.psd import Matrices, Operation, Scalars, inverse, times
from prviewer.numerics.dd import DD
from prviewer.numerics.numbers import Floats, Ints

Stacks = list[Any]
"""Factors or frames, one for each part: a (count, n, n) array, or an `Automorphism` of the Lorentz cones."""


def join(parts: Iterable[Floats]) -> Floats:
    flat = [part.ravel() for part in parts]
    return flat[0] if len(flat) == 1 else np.concatenate(flat)


class Cone:
    def __init__(self, groups: Sequence[tuple[int, int]], lorentz: LorentzCones | None = None) -> None:
        """`groups` holds the (count, order) pairs of the PSD blocks."""
        self.groups, self.lorentz = list(groups), lorentz
        matrices = [(Scalars if n == 1 else Matrices)(count, n) for count, n in groups]
        self.parts: Sequence[Matrices | LorentzCones] = [lorentz, *matrices] if lorentz else matrices
        self._spans = _end_to_end(part.length for part in self.parts)
        self.spans = self._spans[lorentz is not None :]
        """Of the `groups`."""
        self._ranks = _end_to_end(part.count * part.order for part in self.parts)
        self.length, self.rank = self._spans[-1].stop, self._ranks[-1].stop
        self.dimension = sum(part.dimension for part in self.parts)
        self.diagonal_indices = np.concatenate(
            [at.start + part.diagonal_indices for part, at in self._with(self._spans)]
        )
        self.identity = self.diagonal(np.ones(self.rank))

    def _with(self, *lists: Sequence[Any]) -> Iterator[tuple[Any, ...]]:
        return zip(self.parts, *lists, strict=True)

    def split(self, point: Floats | DD) -> list[Any]:
        return [point[span].reshape(*part.shape) for part, span in self._with(self._spans)]

    def split_values(self, values: Floats) -> list[Floats]:
        """Eigenvalues as one (count, order) array for each part."""
        return [values[span].reshape(part.count, part.order) for part, span in self._with(self._ranks)]

    def diagonal(self, values: Floats) -> Floats:
        point = np.zeros(self.length)
        point[self.diagonal_indices] = values
        return point

    def symmetric(self, point: Floats) -> Floats:
        return join(part.symmetric(a) for part, a in self._with(self.split(point)))

    def outer(self, operation: Operation, values: Floats) -> Floats:
        """The point whose entry (i, j) is `operation(values[i], values[j])`, for a symmetric operation."""
        return join(part.outer(operation, v) for part, v in self._with(self.split_values(values)))

    def jordan_product(self, left: Floats, right: Floats) -> Floats:
        """(AB + BA)/2."""
        return join(part.jordan_product(a, b) for part, a, b in self._with(self.split(left), self.split(right)))

    def inverse(self, point: Floats) -> Floats:
        return join(part.inverse(a) for part, a in self._with(self.split(point)))

    def largest_row_sum(self, squares: Floats) -> float:
        """Of a point whose entries are the squares of another's."""
        return max(part.largest_row_sum(a) for part, a in self._with(self.split(squares)))

    def min_eigenvalue(self, point: Floats) -> float:
        return min(part.min_eigenvalue(a) for part, a in self._with(self.split(point)))

    def decompose(self, point: Floats | DD) -> tuple[Floats, Stacks]:
        """All eigenvalues, and the frames whose columns are the eigenvectors. Double-doubles give far smaller ones."""
        is_long = isinstance(point, DD)
        pairs = [(part.decompose_long if is_long else part.decompose)(a) for part, a in self._with(self.split(point))]
        return join(values for values, _ in pairs), [frame for _, frame in pairs]

    def compose(self, values: Floats, frames: Stacks) -> Floats:
        return join(part.compose(v, q) for part, v, q in self._with(self.split_values(values), frames))

    def congruence(self, point: Floats, factors: Stacks) -> Floats:
        """F' point F, block by block."""
        return join(part.congruence(a, f) for part, a, f in self._with(self.split(point), factors))

    def long_congruence(self, point: DD, factors: Stacks, magnification: float = np.inf) -> DD:
        """At least so many times more accurately than in doubles, up to double-double."""
        found = (part.long_congruence(a, f, magnification) for part, a, f in self._with(self.split(point), factors))
        return DD.concatenate([each.reshape(-1) for each in found])

    def square(self, factors: Stacks) -> Floats:
        """FF'."""
        return join(part.square(f) for part, f in self._with(factors))

    def multiple(self, root: float) -> Stacks:
        """The identity factor, times `root`."""
        return [part.multiple(root) for part in self.parts]

    def stretched(self, frames: Stacks, values: Floats) -> Stacks:
        """A root of the point with these frames whose eigenvalues are the squares of `values`."""
        return [part.stretched(q, v) for part, q, v in self._with(frames, self.split_values(values))]

    def stretch(self, values: Floats, frames: Stacks, g: Stacks) -> tuple[Stacks, Stacks]:
        """Such a root that turns little and can follow the scaling `g`, and the transpose of its inverse."""
        pairs = [part.stretch(*each) for part, *each in self._with(self.split_values(values), frames, g)]
        return [forth for forth, _ in pairs], [back for _, back in pairs]

    def balance(self, x_root: Stacks, z_root: Stacks, g: Stacks) -> tuple[Stacks, Floats]:
        """Nesterov-Todd: the factors to follow `g` that make X̃ = LL' and Z̃ = RR' one diagonal, and that diagonal."""
        pairs = [part.balance(*each) for part, *each in self._with(x_root, z_root, g)]
        return [factor for factor, _ in pairs], join(values for _, values in pairs)

    def mean_squares(self, factors: Stacks) -> Floats:
        """Of each block's singular values."""
        return join(part.mean_squares(f) for part, f in self._with(factors))

    def largest_entry(self, factors: Stacks) -> float:
        return max(part.largest_entry(f) for part, f in self._with(factors))

    def as_matrices(self, g: Stacks, frames: Stacks) -> list[tuple[Floats, Floats | None]]:
        """A scaling and the frames of its cuts, which may be None, as the history keeps them."""
        return [part.as_matrices(*each) for part, *each in self._with(g, frames)]

    def roots(self, point: Floats) -> Stacks:
        """Cholesky factors. Raises LinAlgError unless the point is interior."""
        if not np.isfinite(point).all():
            raise np.linalg.LinAlgError("a point has overflowed")
        return [part.root(a) for part, a in self._with(self.split(point))]

    def cholesky(self, point: Floats, margin: float = 0.0) -> Stacks | None:
        """Factors of `point - margin * e`, or None if that is not interior."""
        try:
            return self.roots(point - margin * self.identity if margin else point)
        except np.linalg.LinAlgError:
            return None

    def is_interior(self, point: Floats, margin: float = 1e-14) -> bool:
        """Whether every eigenvalue is above `margin` times the largest entry."""
        return self.cholesky(point, margin * float(np.abs(point).max())) is not None

    @cached_property
    def extended(self) -> "Cone":
        """With the two scalars τ and ρ of a probe's model at the end."""
        return Cone([*self.groups, (2, 1)], self.lorentz)

    @cached_property
    def mirror(self) -> Ints:
        """The permutation that transposes each matrix."""
        return np.concatenate([span.start + part.mirror() for part, span in self._with(self._spans)])

    @cached_property
    def _packing(self) -> tuple[Ints, Ints, Floats]:
        upper = np.flatnonzero(self.mirror >= np.arange(self.length))
        lower, source = self.mirror[upper], np.empty(self.length, np.intp)
        source[upper] = source[lower] = np.arange(len(upper))
        return upper, source, np.where(upper == lower, 1.0, np.sqrt(2))

    @property
    def packed_indices(self) -> Ints:
        """For each index, where it or its mirror image is among the upper triangles."""
        return self._packing[1]

    def pack(self, point: Floats) -> Floats:
        """The upper triangles, weighted so that inner products are kept (svec)."""
        upper, _, weights = self._packing
        return point[upper] * weights

    def unpack(self, packed: Floats) -> Floats:
        _, source, weights = self._packing
        return (packed / weights)[source]


def transposed(stacks: Stacks) -> Stacks:
    return [a.mT for a in stacks]


def inverses(stacks: Stacks) -> Stacks:
    return [a.inverse if isinstance(a, Automorphism) else inverse(a) for a in stacks]


def products(left: Stacks, right: Stacks) -> Stacks:
    return [a @ b if isinstance(a, Automorphism) else times(a, b) for a, b in zip(left, right, strict=True)]


def _end_to_end(lengths: Iterable[int]) -> list[slice]:
    return [slice(*ends) for ends in pairwise(np.cumsum([0, *lengths]).tolist())]
