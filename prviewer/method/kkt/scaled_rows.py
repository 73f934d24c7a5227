"""The scaled constraints G'A_iG, written out as the columns of a matrix."""

from collections.abc import Iterator

import numpy as np
from scipy.sparse import csc_array, csr_array, vstack

from prviewer.method.cones.layout import ConeLayout
from prviewer.method.cones.product import Stacks
from prviewer.method.cones.psd import times
from prviewer.numerics.dd import DD
from prviewer.numerics.numbers import Floats, Ints
from prviewer.numerics.products import congruence

_CHUNK = 200_000  # entries scaled at a time, to stay in cache


class _Pieces:
    """The nonzero blocks of the constraints, among blocks of one order."""

    def __init__(self, problem: ConeLayout, group: int) -> None:
        (count, self.n), span, a = problem.cone.groups[group], problem.cone.spans[group], problem.a
        self.count, self.first = count, int(problem.cone.packed_indices[span.start])
        here = (a.columns >= span.start) & (a.columns < span.stop)
        block, place = np.divmod(a.columns[here] - span.start, self.n**2)
        keys = a.rows[here] * count + block  # ascending
        is_first = np.diff(keys, prepend=-1) > 0
        self.constraints, self.blocks = np.divmod(keys[is_first], count)
        self.indices, self.values = (np.cumsum(is_first) - 1) * self.n**2 + place, a.values[here]
        self.upper = np.flatnonzero(np.tri(self.n, dtype=bool).T)
        self.weights = np.where(self.upper % (self.n + 1) == 0, 1.0, np.sqrt(2))

    def chunks(self) -> Iterator[tuple[Ints, Ints, DD]]:
        size = self.n**2
        step = max(1, _CHUNK // size)
        for first in range(0, len(self.blocks), step):
            last = min(first + step, len(self.blocks))
            entries = slice(*np.searchsorted(self.indices, [first * size, last * size]))
            dense, at = DD.zeros((last - first) * size), self.indices[entries] - first * size
            dense.hi[at], dense.lo[at] = self.values.hi[entries], self.values.lo[entries]
            yield self.constraints[first:last], self.blocks[first:last], dense.reshape(-1, self.n, self.n)

    def scaled(self, g: Floats) -> Iterator[tuple[Ints, Ints, Floats]]:
        for constraints, blocks, dense in self.chunks():
            f = g[blocks] if len(g) > 1 else g
            whole = times(times(f.mT, dense.hi), f).reshape(len(blocks), -1)
            yield constraints, blocks, whole.take(self.upper, axis=1) * self.weights

    def sparse(self, g: Floats, m: int) -> csr_array:
        size = len(self.upper)
        parts = [(np.zeros(0, np.intp), np.zeros(0, np.intp), np.zeros((0, size))), *self.scaled(g)]
        constraints, blocks, values = map(np.concatenate, zip(*parts, strict=True))
        indices = (blocks[:, None] * size + np.arange(size)).ravel(), np.repeat(constraints, size)
        return csr_array((values.ravel(), indices), (self.count * size, m))

    def view(self, rows: Floats) -> Floats:
        """This order's share of packed rows, by constraint and block."""
        return rows[:, self.first : self.first + self.count * len(self.upper)].reshape(len(rows), self.count, -1)


class ScaledRows:
    """Column i is G'A_iG, packed as `Cone.pack` does. The Lorentz cones and the scalars, the vectors, come first."""

    def __init__(self, problem: ConeLayout) -> None:
        cone, self._shape = problem.cone, (problem.cone.dimension, problem.m)
        self._groups = {
            index - len(cone.groups): _Pieces(problem, index) for index, (_, n) in enumerate(cone.groups) if n > 1
        }
        """By their index among the factors."""
        self._cones = self._scalars = None
        if cone.lorentz:
            self._long_cones = problem.a.take_columns(np.arange(cone.lorentz.length))
            self._cones = self._long_cones.rounded().T.tocsr()
        if cone.groups and cone.groups[0][1] == 1:
            self._span, self._index = cone.spans[0], -len(cone.groups)
            self._long_scalars = problem.a.take_columns(np.arange(self._span.start, self._span.stop))
            self._scalars = self._long_scalars.rounded().T.tocsr()
        generic = cone.multiple(1.0)
        if cone.lorentz:
            generic[0] = cone.lorentz.root(cone.lorentz.identity + cone.split(problem.noise)[0] / cone.length)
        self.vector_lengths = np.diff(self.vectors(generic).indptr)
        """How many constraints each entry of the vectors has, in any scaling."""
        matrices, entries = self._groups.values(), int(self.vector_lengths.sum())
        self.flops = 200.0 * entries + sum(len(each.blocks) * (4.0 * each.n + 200.0) * each.n**2 for each in matrices)
        self.nonzeros = entries + sum(len(each.blocks) * len(each.upper) for each in matrices)

    def vectors(self, g: Stacks) -> csr_array:
        """Their rows, but for a last turn of the Lorentz cones, which changes no inner product."""
        parts = [csr_array((0, self._shape[1]))]
        if self._cones is not None:
            parts.append(g[0].shear.matrix().T.tocsr() @ self._cones)
        if self._scalars is not None:
            rows, weights = self._scalars, g[self._index].ravel() ** 2
            parts.append(
                csr_array((rows.data * weights.repeat(np.diff(rows.indptr)), rows.indices, rows.indptr), rows.shape)
            )
        return parts[-1] if len(parts) < 3 else vstack(parts, format="csr")

    def sparse(self, g: Stacks) -> csc_array:
        """With no last turn either."""
        matrices = (pieces.sparse(g[index], self._shape[1]) for index, pieces in self._groups.items())
        return vstack([self.vectors(g), *matrices], format="csr").tocsc()

    def packed(self, g: Stacks) -> Floats:
        """In Fortran order."""
        rows = np.zeros(self._shape[::-1])
        if self._cones is not None:
            rows[:, : self._cones.shape[0]] = g[0].mT(self._cones.toarray().T)
        if self._scalars is not None:
            rows[:, self._span] = self._scalars.toarray().T * g[self._index].ravel() ** 2
        for index, pieces in self._groups.items():
            for constraints, blocks, scaled in pieces.scaled(g[index]):
                pieces.view(rows)[constraints, blocks] = scaled
        return rows.T

    def packed_long(self, g: Stacks) -> DD:
        rows = DD.zeros(self._shape[::-1])
        if self._cones is not None:
            step, span = max(1, _CHUNK // self._cones.shape[0]), slice(self._cones.shape[0])
            for chosen in np.split(np.arange(len(rows)), range(step, len(rows), step)):
                scaled = g[0].mT(self._long_cones.take_rows(chosen).dense())
                rows.hi[chosen, span], rows.lo[chosen, span] = scaled.hi, scaled.lo
        if self._scalars is not None:
            a, factors = self._long_scalars, g[self._index].ravel()[self._long_scalars.columns]
            scaled, indices = a.values * factors * factors, (a.rows, self._span.start + a.columns)
            rows.hi[indices], rows.lo[indices] = scaled.hi, scaled.lo
        for index, pieces in self._groups.items():
            for constraints, blocks, dense in pieces.chunks():
                factors = g[index][blocks] if pieces.count > 1 else g[index]
                scaled = congruence(dense, factors).reshape(len(blocks), -1)[:, pieces.upper] * pieces.weights
                pieces.view(rows.hi)[constraints, blocks] = scaled.hi
                pieces.view(rows.lo)[constraints, blocks] = scaled.lo
        return rows.transposed
