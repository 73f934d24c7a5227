"""Brings a point that is in the cone on a face into the whole cone, by adding the reducing direction.

In the face's frame the point is [[M, B], [B', P]] with M semidefinite, and the direction is [[0, 0], [0, W]].
Adding t times the direction leaves the point outside the cone by at most δ once tW + P ⪰ B'(M + δ)⁻¹B.
If the optimum is not attained, t grows as the error falls.
"""

import math
from bisect import bisect_left
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np
from flint import fmpq

from prviewer.method.facial_reduction.coupling import Coupling, CutMatrix
from prviewer.model.blocks import Block, BlockKind
from prviewer.model.problem import Side
from prviewer.model.spectra import reflected
from prviewer.numerics.definite import whitening
from prviewer.numerics.numbers import Numbers
from prviewer.numerics.rational import ONE, ZERO, Rational, binary_order, exactly
from prviewer.proof.reformulations.faces import Face


class Completion:
    """Works on the side that `face` does not restrict: on y if it restricts X, and on X if it restricts Z."""

    def __init__(self, face: Face) -> None:
        self._face, frame = face, face.frame
        self._exposing = Rational.of(face.exposing)
        self._direction = self._in_frame(self._exposing)
        self._matrices: list[CutMatrix] = []
        self._lorentz: list[tuple[Block, slice]] = []
        self._scalars = np.zeros(frame.problem.length, dtype=bool)
        for index, span in frame.spans.items():
            block, indices = frame.problem.blocks[index], slice(*frame.problem.starts[index : index + 2])
            if block.kind is BlockKind.DIAGONAL or block.size == 1:
                self._scalars[indices] = ~span.kept
            elif block.is_matrix:
                self._matrices.append(CutMatrix(indices.start, span.kept, self._direction))
            else:
                self._lorentz.append((block, indices))

    def tidied(self, vector: Rational, bits: int) -> Rational:
        """With B as small as the equations allow where M is small, so that an optimum that is attained is found so."""
        for _ in range(2 if self._matrices else 0):
            if (move := self._coupling.best_move(self._in_frame(self._in_cone(vector.plain)))) is None:
                break
            vector = vector + self._coupling.lifted(move.shortened(bits))
        return vector

    def roughly(self, vector: Numbers, rounding: float) -> Numbers:
        """For a point that will be held with this relative error, which limits t."""
        flat = self._in_cone(vector)
        point, lost = self._in_frame(flat), rounding * float(np.linalg.norm(self._exposing.hi))
        needs = [_rough_multiple(matrix, point, lost) for matrix in self._matrices]
        needs += [(-point.hi[self._scalars] / self._direction.hi[self._scalars]).max(initial=0)]
        for block, indices in self._lorentz:
            if np.isfinite(size := float(np.abs(flat.hi[indices]).max())):
                delta = exactly(math.sqrt(rounding) * size)
                needs.append(
                    float(_lorentz_multiple(block, Rational.of(flat[indices]), self._exposing[indices], delta))
                )
        t = max(needs)
        return vector + self._face.direction.plain * float(np.ldexp(1.0, np.frexp(1.5 * t)[1])) if t > 0 else vector

    def exactly(self, vector: Rational, allowance: Fraction) -> Rational:
        """Inside the cone if M is definite, and otherwise outside it by about the allowance."""
        flat, delta = Rational.of(self._in_cone(vector)), exactly(allowance)
        point = Rational.of(self._in_frame(flat))
        needs = [_exact_multiple(matrix, point, self._direction, delta) for matrix in self._matrices]
        values, slopes = point.exact[self._scalars], Rational.of(self._direction).exact[self._scalars]
        needs += [(-value or ONE) / slope for value, slope in zip(values, slopes, strict=True)]
        needs += [
            _lorentz_multiple(block, flat[indices], self._exposing[indices], delta) for block, indices in self._lorentz
        ]
        t = max(needs)
        return vector + self._face.direction.doubled(binary_order(t) + 2) if t > 0 else vector

    @cached_property
    def _coupling(self) -> Coupling:
        return Coupling(self._face.frame, self._matrices)

    def _in_cone(self, vector: Numbers) -> Numbers:
        return self._face.frame.problem.slack(vector) if self._face.side is Side.X else vector

    def _in_frame(self, flat: Numbers) -> Numbers:
        return self._face.frame.z_in_frame(flat) if self._face.side is Side.X else self._face.frame.x_in_frame(flat)


def _rough_multiple(matrix: CutMatrix, point: Numbers, lost: float) -> float:
    """For the least δ that is above `lost` times t, the error of adding the direction."""
    values, vectors = matrix.spectrum(point)
    w = matrix.whitening
    b, p, values = vectors.T @ point.hi[matrix.b] @ w, w.T @ point.hi[matrix.p] @ w, values - values.min(initial=0)

    def needed(delta: Any) -> float:
        return float(np.linalg.eigvalsh(b.T / (values + delta) @ b - p)[-1])

    size = float(np.abs(point.hi[np.append(matrix.m, matrix.b)]).max(initial=0))  # M alone may vanish at an optimum
    deltas = (size or 1.0) * np.ldexp(1.0, np.arange(-130, 10))
    return needed(
        deltas[bisect_left(range(len(deltas) - 1), True, key=lambda k: lost * needed(deltas[k]) <= deltas[k])]
    )


def _exact_multiple(matrix: CutMatrix, point: Rational, direction: Numbers, delta: fmpq) -> fmpq:
    by_w = whitening(Rational.of(direction[matrix.p])[None])
    needed = by_w.whitened(by_w.whitened(point[matrix.p][None]).transposed.rational())
    t = len(matrix.p) * fmpq(2) ** needed.order
    if not point.nonzero[matrix.b].any():
        return t
    m, identity = point[matrix.m], Rational.of(np.eye(len(matrix.m))).exact
    for shift in (ZERO, *(delta * 16**power for power in range(0, 4)), np.abs(m.exact).sum() + delta):
        if (by_m := whitening(Rational(m.exact + shift * identity)[None])).definite.all():
            break
    coupling = by_w.whitened(by_m.whitened(point[matrix.b][None]).transposed.rational())
    norm = np.linalg.norm(coupling.floats(-coupling.order)[0], 2)
    return t + exactly(float(norm) ** 2) * fmpq(4) ** coupling.order


def _lorentz_multiple(block: Block, point: Rational, direction: Rational, delta: fmpq) -> Any:
    v, s = point.exact, direction.exact
    reach, determinant = 4 * (np.abs(v).sum() + delta or ONE) / np.abs(s).sum(), s @ reflected(block, s)
    if determinant > 0:
        return reach * np.abs(s).sum() ** 2 / determinant
    slope = v @ reflected(block, s)
    return reach + abs(v @ reflected(block, v)) / (slope if slope > 0 else (delta or ONE) * np.abs(s).sum())
