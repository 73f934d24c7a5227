"""Is every point of a ball in the cone?"""

from typing import Any

import numpy as np

from prviewer.model.blocks import Block, BlockKind
from prviewer.model.problem import Problem
from prviewer.model.spectra import head_count, reflected, unsymmetric_real_form
from prviewer.numerics import clock
from prviewer.numerics.components import block_indices
from prviewer.numerics.dd import two_sum
from prviewer.numerics.numbers import Floats, Ints
from prviewer.proof.balls import Ball, U, above, congruence, sum_products

_MOST_ROUNDS = 4  # two use up the digits of a double-double, and the others test what they leave
_CLEARLY_NEGATIVE = 1e-10  # an eigenvalue of a balanced matrix that no rounding explains


def doubtful_block(problem: Problem, flat: Ball, strict: bool) -> int | None:
    """A block that is not proved to be in its cone (if `strict`, its interior). Free blocks are passed over."""
    for block, numbers, indices in problem.indices.alike:
        if block.size and block.kind is not BlockKind.FREE:
            inside = _inside(block, flat[indices], strict)
            if not inside.all():
                return numbers[int(np.argmin(inside))]
    return None


def _inside(block: Block, stack: Ball, strict: bool) -> Any:
    n = block.size
    if block.kind is BlockKind.DIAGONAL or n == 1:
        return _nonnegative(stack, strict).all(-1)
    if block.is_matrix:
        stack = stack.map(lambda part: part.reshape(-1, n, n))
        if block.kind is BlockKind.HERMITIAN:
            stack = stack.map(unsymmetric_real_form)
        return _semidefinite_by_parts(stack, strict)
    partner = stack.map(lambda x: reflected(block, x).ravel())
    determinant = sum_products(stack.map(np.ravel), partner, np.repeat(np.arange(len(stack.hi)), n), len(stack.hi))
    return _nonnegative(stack[:, : head_count(block)], strict).all(-1) & _nonnegative(determinant, strict)


def _nonnegative(values: Ball, strict: bool) -> Any:
    return values.positive if strict else values.positive | ~values.nonzero


def _semidefinite_by_parts(m: Ball, strict: bool) -> Any:
    """Matrices that are exactly zero outside some diagonal blocks are tested on those."""
    if (parts := block_indices(m.nonzero)) is None:
        return _semidefinite(m, strict)
    count = len(m.hi)

    def inside(indices: Ints) -> Any:
        blocks = m.map(lambda part: part.reshape(count, -1)[:, indices].reshape(-1, *indices.shape[1:]))
        return _semidefinite(blocks, strict).reshape(count, -1).all(1)

    return np.all([inside(indices) for indices in parts], 0)


def _semidefinite(m: Ball, strict: bool) -> Any:
    """Whether the symmetric part of each matrix is definite, apart from rows that are exactly zero if not `strict`."""
    if np.array_equal(m.hi, m.hi.mT) and np.array_equal(m.lo, m.lo.mT):
        m = Ball(m.hi, m.lo, np.maximum(m.radius, m.radius.mT))
    else:
        m = m + m.map(np.matrix_transpose)
    if not strict:
        m = Ball(m.hi + (np.eye(m.hi.shape[-1]) * ~m.nonzero.any(-1, keepdims=True)), m.lo, m.radius)
    proved = _definite(m, depth=2)
    for turn_first in (False, True):
        if not proved.all():
            proved[~proved] = _definite(m[~proved], 4, turn_first)
    return proved


def _definite(m: Ball, depth: int, turn_first: bool = False) -> Any:
    """If V'MV is definite then so is M, whatever V is.

    With V near the eigenvectors, and the diagonal scaled to about 1, each round gains some 15 digits of
    condition. `turn_first` carries the radii through the first round, which suits a very uneven diagonal.
    """
    proved, undecided, lower = np.zeros(len(m.hi), dtype=bool), np.arange(len(m.hi)), np.tri(m.hi.shape[-1], dtype=bool)
    for round_number in range(_MOST_ROUNDS):
        clock.poll(2.0 * m.hi.size * m.hi.shape[-1])
        m = _balanced(m)
        if round_number or not turn_first:
            m = _least_member(m)
            if _all_plainly_definite(m.hi):
                proved[undecided] = True
                break
        clock.poll(15.0 * m.hi.size * m.hi.shape[-1])
        finite: Any = np.isfinite(m.hi).all((-1, -2))
        values, vectors = np.linalg.eigh(np.where(finite[:, None, None], m.hi, 0.0))
        hopeful = finite & (values[:, 0] > -_CLEARLY_NEGATIVE)
        if not hopeful.any():
            break
        undecided = undecided[hopeful]
        m = congruence(m[hopeful], vectors[hopeful], depth).map(lambda part: np.where(lower, part, part.mT))
    return proved


def _balanced(m: Ball) -> Ball:
    """D M D, with powers of two in D."""
    shifts = -(np.frexp(m.hi.diagonal(axis1=-2, axis2=-1))[1] // 2)
    scaled = m.map(lambda part: np.ldexp(part, shifts[:, :, None] + shifts[:, None, :]))
    return Ball(scaled.hi, scaled.lo, above(scaled.radius))


def _least_member(m: Ball) -> Ball:
    """A matrix below all the symmetric ones in the ball: each row's radii come off its diagonal entry."""
    shifts = above(m.radius.sum(-1) + U * np.abs(m.lo.diagonal(axis1=-2, axis2=-1)))
    return Ball(*two_sum(m.hi, m.lo - shifts[:, :, None] * np.eye(m.hi.shape[-1])), np.zeros(m.hi.shape))


def _all_plainly_definite(hi: Floats) -> bool:
    """Whether each M - LL' is strictly diagonally dominant for some L, given that |M - hi| <= U |hi|."""
    n, identity = hi.shape[-1], np.eye(hi.shape[-1], dtype=bool)
    try:
        factor: Any = np.linalg.cholesky(hi - 8 * U * (n + 3) ** 2 * identity)
    except np.linalg.LinAlgError:
        return False
    remainder, size = hi - factor @ factor.mT, np.abs(factor)
    error = U * ((n + 1) * above(size @ size.sum(-2)[:, :, None])[:, :, 0] + np.abs(hi).sum(-1))
    return bool((remainder[:, identity] > above(np.abs(np.where(identity, 0.0, remainder)).sum(-1) + error)).all())
