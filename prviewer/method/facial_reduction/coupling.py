"""The entries B that couple a face to the rest of its block, and the moves that make them small at no cost."""

from functools import cached_property

import numpy as np

from prviewer.model.problem import Side
from prviewer.numerics import clock, eigen
from prviewer.numerics.elimination import Elimination
from prviewer.numerics.numbers import Floats, Numbers
from prviewer.numerics.rational import Rational
from prviewer.numerics.sparse import Sparse
from prviewer.proof.reformulations.frames import Frame, symmetric_map

_WORTHWHILE = 10  # the factor by which a move must shrink the coupling
_MOST_UNKNOWNS = 2500  # whose Gram matrix is decomposed in a few seconds
_NULL = 1e-13  # an eigenvalue of that matrix that is only rounding
_LARGEST_ENTRY = 1e100  # of a point whose squares do not overflow
_MOST_ENTRIES = 10_000_000  # of the effects of the moves, written out


class CutMatrix:
    """The indices of M, B and P in a matrix block of which some rows are `kept`."""

    def __init__(self, start: int, kept: np.ndarray, direction: Numbers) -> None:
        indices = start + np.arange(len(kept) ** 2).reshape(len(kept), -1)
        self.m, self.b, self.p = (indices[np.ix_(*sides)] for sides in ((kept, kept), (kept, ~kept), (~kept, ~kept)))
        roots = np.sqrt(direction.hi[self.p].diagonal())
        values, vectors = np.linalg.eigh(direction.hi[self.p] / roots / roots[:, None])
        self.whitening = vectors / roots[:, None] / np.sqrt(np.maximum(values, 1e-16))
        """The coordinates in which the direction is the identity."""

    def spectrum(self, point: Numbers) -> tuple[Floats, Floats]:
        if not len(self.m):
            return np.zeros(0), np.zeros((0, 0))
        values, vectors = eigen.eigh(point.plain[self.m][None])
        return values[0], vectors[0]


class Coupling:
    """A move changes y, or the entries of X' outside the face. It keeps M, the equations and the value."""

    def __init__(self, frame: Frame, matrices: list[CutMatrix]) -> None:
        self._frame, self._matrices = frame, [matrix for matrix in matrices if matrix.b.size]
        a, upper = frame.data.take_rows(np.arange(frame.problem.m)), frame.problem.indices.upper
        if frame.side is Side.X:
            self._to_point = -a.transposed
            kept = a.take_columns(upper[frame.inside[upper]]).transposed
            self._equations = kept.stacked(Sparse.from_dense(frame.problem.b[None]))
        else:
            self._to_point = symmetric_map(frame.problem, upper[~frame.inside[upper]])
            self._equations = frame.data @ self._to_point

    def best_move(self, point: Numbers) -> Rational | None:
        """The one that makes (M + δ)^(-1/2) B least, for a point in the frame. None if it gains little."""
        if not self._matrices or not self._basis.size or not np.abs(point.hi).max() < _LARGEST_ENTRY:
            return None
        spectra, to_point, rows = [matrix.spectrum(point) for matrix in self._matrices], self._to_point.rounded(), []
        delta = 1e-8 * (max(np.abs(values).max() for values, _ in spectra) or 1.0)
        # A move whose effect is only rounding must not be magnified into one that seems to help.
        noise = 1e-9 * (abs(to_point) @ np.abs(self._basis)).max(0)
        for matrix, (values, vectors) in zip(self._matrices, spectra, strict=True):
            effects = to_point[matrix.b.ravel()] @ self._basis
            couplings = np.vstack([point.hi[matrix.b].ravel(), np.where(np.abs(effects) > noise, effects, 0.0).T])
            weighted = (vectors / np.sqrt(np.abs(values) + delta)).T @ couplings.reshape(-1, *matrix.b.shape)
            rows.append((weighted @ matrix.whitening).reshape(len(couplings), -1).T)
        system = np.vstack(rows)
        clock.poll(10.0 * system.size * min(system.shape))
        weights = np.linalg.lstsq(system[:, 1:], -system[:, 0], rcond=1e-10)[0]
        if not np.linalg.norm(system[:, 1:] @ weights + system[:, 0]) < np.linalg.norm(system[:, 0]) / _WORTHWHILE:
            return None
        move = Rational.of(self._basis @ weights)
        correction = self._elimination.solve(-self._equations.times(move))
        return None if correction is None else move + correction

    def lifted(self, move: Rational) -> Numbers:
        return move if self._frame.side is Side.X else self._frame.x_from_frame(self._to_point.times(move))

    @cached_property
    def _basis(self) -> Floats:
        """Of the moves, in doubles."""
        matrix, count = self._equations.rounded(), self._equations.shape[1]
        if count > _MOST_UNKNOWNS or count * sum(each.b.size for each in self._matrices) > _MOST_ENTRIES:
            return np.zeros((count, 0))
        matrix = matrix.multiply(1 / np.maximum(abs(matrix).max(1).toarray().reshape(-1, 1), 1e-300)).tocsr()
        gram = (matrix.T @ matrix).toarray()
        units = 1 / np.sqrt(np.where(gram.diagonal() > 0, gram.diagonal(), 1.0))
        values, vectors = clock.aside(lambda: np.linalg.eigh(gram * units * units[:, None]), 10.0 * count**3)
        return vectors[:, values < _NULL] * units[:, None]

    @cached_property
    def _elimination(self) -> Elimination:
        return Elimination(self._equations, np.ones(self._equations.shape[1]))
