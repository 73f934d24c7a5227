"""Membership of the cone, and the face that a point of it exposes, in exact arithmetic."""

from typing import Any

import numpy as np

from prviewer.model.blocks import Block, BlockKind
from prviewer.model.problem import Problem
from prviewer.model.spectra import head_count, least_of_vectors, real_matrices, reflected
from prviewer.numerics.algebraic import field_of, squares
from prviewer.numerics.definite import whitening
from prviewer.numerics.elimination import echelon, independent_columns, preferred_columns
from prviewer.numerics.rational import ZERO, Objects, Rational
from prviewer.proof.subspaces import Span
from prviewer.proof.unproved import Unproved


def require_in_cone(problem: Problem, flat: Rational, strict: bool = False) -> float:
    """With `strict`, in the interior. Free blocks are passed over. Returns about the least eigenvalue."""
    least = np.inf
    for block, _, indices in problem.indices.alike:
        if block.kind is BlockKind.FREE or not block.size:
            continue
        stack = flat[indices]
        if block.is_matrix and block.size > 1:
            matrices = real_matrices(block, stack)
            _require((matrices.exact == matrices.exact.mT).all())
            if field_of(matrices) is not None:
                _require(not strict and all(map(_is_semidefinite, matrices.exact)))
                least = 0.0
                continue
            found = whitening(matrices)
            least = min(least, found.least_eigenvalues().min() if found.definite.all() else 0.0)
            for index in np.flatnonzero(~found.definite):
                _require(not strict)
                _null_space(matrices[index])
        else:
            margins = _margins(block, stack.exact)
            _require((margins > 0 if strict else margins >= 0).all())
            least = min(least, least_of_vectors(block, stack))
    return float(least)


def require_face(block: Block, span: Span) -> None:
    """Any subspace gives a face of the PSD cone, but a Lorentz cone has only its edges and its tip."""
    _require(block.kind is not BlockKind.FREE)
    _require(span.rest is None or (block.kind is not BlockKind.DIAGONAL and isinstance(span.rest, Rational)))
    if block.kind in (BlockKind.LORENTZ, BlockKind.ROTATED_LORENTZ) and span.kept.any():
        edge = Rational.of(span.kept).exact
        _require(np.count_nonzero(span.kept) == 1)
        edge[~span.kept] = ZERO if span.rest is None else span.rest.exact[:, 0]
        _require((_margins(block, edge[None]) >= 0).all())


def exposed_face(problem: Problem, flat: Rational) -> dict[int, Span]:
    """The points of the cone that are orthogonal to `flat`, which must be in it. Whole blocks are left out."""
    spans = {}
    for block, numbers, indices in problem.indices.alike:
        touched = flat.nonzero[indices].any(1) & (block.kind is not BlockKind.FREE)
        for at in np.flatnonzero(touched):
            spans[numbers[at]] = _exposed(block, flat[indices[at]])
    return spans


def _exposed(block: Block, part: Rational) -> Span:
    if block.is_matrix and block.size > 1:
        _require(block.kind is BlockKind.PSD)
        return _null_space(part.reshape(block.size, block.size))
    margins = _margins(block, part.exact[None])[0]
    _require((margins >= 0).all())
    if block.kind is BlockKind.DIAGONAL or block.size == 1:
        return Span(~part.nonzero)
    if margins[-1] > 0:
        return Span(np.zeros(block.size, dtype=bool))
    edge = reflected(block, part.exact)
    kept = np.arange(block.size) == (block.kind is BlockKind.ROTATED_LORENTZ and edge[1] > edge[0])
    return Span(kept, Rational(edge[~kept, None] / edge[kept]))


def _margins(block: Block, stack: Any) -> Any:
    """Numbers that are all nonnegative just if the block is in its cone. A Lorentz cone's determinant is the last."""
    if block.kind is BlockKind.DIAGONAL or block.size == 1:
        return stack
    determinant = (stack * reflected(block, stack)).sum(-1, keepdims=True)
    return np.concatenate([stack[:, : head_count(block)], determinant], -1)


def _null_space(matrix: Rational) -> Span:
    """A symmetric M with columns P that span the rest is R M[P,P] R', so it is semidefinite if M[P,P] is definite."""
    _require((matrix.exact == matrix.exact.T).all() and (matrix.exact.diagonal() >= ZERO).all())
    used = np.flatnonzero(matrix.nonzero.any(0))
    part, kept = matrix[np.ix_(used, used)], np.ones(len(matrix), dtype=bool)
    if np.count_nonzero(part.nonzero) == np.count_nonzero(part.nonzero.diagonal()):
        kept[used] = False
        return Span(kept)
    pivots, basis = np.arange(len(used)), part[:, :0]
    if len(independent_columns(part)) < len(used):
        pivots, basis = echelon(part, preferred_columns(part))
        basis = basis[np.argsort(pivots)]
    _require(whitening(part[np.ix_(pivots, pivots)][None]).definite.all())
    kept[used[pivots]] = False
    if len(pivots) == len(used):
        return Span(kept)
    return Span(kept, -basis.scattered((slice(None), used), (len(pivots), len(matrix)))[:, kept])


def _is_semidefinite(matrix: Objects) -> bool:
    try:
        list(squares(matrix))
    except ValueError:
        return False
    return True


def _require(holds: Any) -> None:
    if not holds:
        raise Unproved("it is outside the cone")
