"""Move a point that touches the boundary of the cone a little way inside."""

from functools import partial
from typing import Any, NamedTuple

import numpy as np

from prviewer.model.blocks import BlockKind
from prviewer.model.problem import Problem, Side
from prviewer.numerics import clock, eigen
from prviewer.numerics.dd import DD, EPSILON
from prviewer.numerics.numbers import Floats
from prviewer.numerics.sparse import largest_by
from prviewer.proof.hints.room import FURTHEST_MOVE, room
from prviewer.proof.subspaces import Bases, turned
from prviewer.proof.unproved import TOO_LARGE, Unproved

_MOST_DENSE_ENTRIES = 20_000_000  # 160 MB, of which several copies are held
_MOST_WORK = 8e9
"""Entries times constraints. It keeps a run that is stopped early from waiting more than a second or two."""


class Lift(NamedTuple):
    bases: Bases
    spectra: Floats
    """The point as V'MV, with its least eigenvalues raised."""
    rise: Floats
    """By how much, also in the bases."""


def suits(problem: Problem) -> bool:
    """Whether there is a matrix block, and A is small enough to factorise as a dense array."""
    has_matrix = any(block.kind is BlockKind.PSD and block.size > 1 for block in problem.blocks)
    m, entries = problem.m, problem.m * problem.length
    return has_matrix and 0 < m <= problem.length and entries <= _MOST_DENSE_ENTRIES and entries * m <= _MOST_WORK


def lift(problem: Problem, flat: DD, doubt: Floats) -> Lift:
    """Raise the eigenvalues of PSD and diagonal blocks clear of zero, and of the `doubt` in each entry."""
    if not np.isfinite(flat.hi + doubt).all():
        raise Unproved(TOO_LARGE)
    lifted = Lift([], flat.hi.copy(), np.zeros(problem.length))
    for block, _, indices in problem.indices.alike:
        if block.size and block.kind in (BlockKind.PSD, BlockKind.DIAGONAL):
            n = block.size if block.is_matrix else 1
            indices = indices.reshape(-1, n, n)
            values, vectors = clock.aside(partial(eigen.eigh, flat[indices]), 80.0 * indices.size * n)
            margin = (_row_doubts(flat.hi[indices], doubt[indices]) * vectors**2).sum(-2)
            raised = np.maximum(values, 3 * margin + 2 * np.maximum(-values[:, :1], 0))
            lifted.spectra[indices] = raised[:, None, :] * np.eye(n)
            lifted.rise[indices] = (raised - values)[:, None, :] * np.eye(n)
            lifted.bases.extend([(indices, vectors)] if n > 1 else [])
    if lifted.rise.max() > FURTHEST_MOVE * (1 + np.abs(flat.hi).max()):
        raise Unproved("it is outside the cone")
    return lifted


def _row_doubts(m: Floats, doubt: Floats) -> Floats:
    """What the test of definiteness takes off each diagonal entry."""
    diagonal = np.abs(m.diagonal(axis1=-2, axis2=-1))[:, :, None]
    roots = np.sqrt(np.maximum(diagonal, 1e-40 * diagonal.max(initial=1e-100)))
    return roots * (doubt @ (1 / roots))


def raised(problem: Problem, side: Side, point: DD) -> DD:
    """Clear of the boundary by more than its residual."""
    if side is Side.Y:
        z = problem.slack(point)
        return raised_y(problem, point, lift(problem, z, EPSILON * np.abs(z.hi)))
    sizes = largest_by(problem.a.rows, problem.a.values.hi, problem.m)
    miss = float((np.abs(problem.residual(point).hi) / np.where(sizes > 0, sizes, 1.0)).max())
    inside = raised_x(point, lift(problem, point, EPSILON * np.abs(point.hi) + miss * problem.indices.identity))
    return inside[np.minimum(problem.indices.mirror, np.arange(len(inside)))]


def raised_x(x: DD, lifted: Lift) -> DD:
    return x + turned(lifted.rise, [(indices, v.mT) for indices, v in lifted.bases])


def raised_y(problem: Problem, y: DD, lifted: Lift) -> DD:
    """A y whose Z is nearest to the lifted one, in the metric of that Z."""
    from scipy.linalg import lstsq

    free, diagonals = problem.indices.free, problem.indices.diagonals
    rooms = np.where(free, 0.0, room(lifted.spectra, diagonals, free))
    weights = 1 / np.maximum(rooms, rooms.min(initial=1, where=~free) / 100)
    first, second = diagonals
    indices = np.flatnonzero(first <= second)  # one triangle
    indices = indices[np.argsort(-weights[indices], kind="stable")]
    clock.poll(4.0 * problem.m**2 * problem.length)
    rows = turned(problem.a.dense().hi, lifted.bases)[:, indices] * weights[indices]
    sizes = np.abs(rows).max(1, initial=1e-300)
    wanted = (np.where(free, lifted.spectra, -lifted.rise) * weights)[indices]
    r: Any = np.linalg.qr(np.vstack([rows / sizes[:, None], wanted]).T, mode="r")
    return y + lstsq(np.nan_to_num(r[:, :-1]), np.nan_to_num(r[:, -1]), cond=1e-14, lapack_driver="gelsy")[0] / sizes
